/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "capture/gststdsrcstandard.h"

#include "shared/gststddebug.h"
#include "timing/gststdnow.h"

#undef GST_CAT_DEFAULT
#define GST_CAT_DEFAULT gst_std_debug_category (self->element)

#define BUSY_RETRY (5 * STD_SECOND)
#define MAX_TRIES 3

/* Why a standard that is on the wire is not followed. */
typedef enum {
  REFUSED_NOTHING,
  REFUSED_BY_PROPERTY,
  REFUSED_BY_MUXER,
  REFUSED_BY_CAPS,
  REFUSED_BY_DRIVER,
} Refusal;

struct GstStdSrcStandard {
  GstStdBaseSrc *src;
  GstElement *element; /* the same */
  const GstStdStreamFuncs *funcs;
  GstStdRecovery *recovery;
  GstStdBinding *binding;
  GstStdMessageQueue *messages;
  gint committed; /* atomic */

  StdFormat format; /* of raw video: what the caps were made from */
  v4l2_std_id initial; /* what the device was set to at first */
  v4l2_std_id measured; /* the standards with the frames' rate, or 0 */
  gboolean by_rate; /* that rate showed the change which is to come */
  Refusal refusal;
  StdStandard refused;
  gint64 refused_until;

  /* For the length of one call. */
  StdNode *node;
  StdTuning tuning;
  GstStdFormatRequest *request;
  gboolean keep_caps, interrupted;
};

GstStdSrcStandard *
gst_std_src_standard_new (GstStdBaseSrc *src, const GstStdStreamFuncs *funcs,
    GstStdRecovery *recovery)
{
  GstStdSrcStandard *self = g_new (GstStdSrcStandard, 1);

  *self = (GstStdSrcStandard){ src, GST_ELEMENT (src), funcs, recovery,
    gst_std_recovery_get_binding (recovery),
    gst_std_recovery_get_messages (recovery) };
  return self;
}

void
gst_std_src_standard_free (GstStdSrcStandard *self)
{
  g_free (self);
}

void
gst_std_src_standard_commit (GstStdSrcStandard *self)
{
  g_atomic_int_set (&self->committed, TRUE);
}

static void
forget_device (GstStdSrcStandard *self)
{
  g_clear_pointer (&self->node, std_node_unref);
  std_tuning_clear (&self->tuning);
}

static void
read_device (GstStdSrcStandard *self)
{
  forget_device (self);
  self->node = gst_std_binding_get_node (self->binding);
  self->tuning = gst_std_binding_get_tuning (self->binding);
  if (!self->initial)
    self->initial = self->tuning.standard.id;
}

/* Asked anew each time, since a muxer can come and go. Unlocked. */
static gboolean
must_keep_caps (GstStdSrcStandard *self)
{
  return g_atomic_int_get (&self->committed) &&
      self->funcs->get_policy (self->src).keep_caps;
}

/* The measured rate decides where the driver cannot tell, or where it "detects"
 * whatever it is set to. */
static StdDetection
detect (GstStdSrcStandard *self, gboolean ask_driver, StdStandard *found)
{
  const StdTuning *tuning = &self->tuning;
  const StdDetection detection = ask_driver
      ? std_standard_detect (self->node, tuning->offered, &tuning->port,
            &tuning->standard, found)
      : STD_DETECTED_NOTHING;

  if (!self->measured || !tuning->standard.id ||
      detection == STD_DETECTED_OTHER)
    return detection;
  self->by_rate = !(self->measured & tuning->standard.id);
  if (!self->by_rate)
    return STD_DETECTED_SAME;
  std_standard_guess (tuning->offered, self->initial, self->measured, found);
  return STD_DETECTED_OTHER;
}

static gboolean
is_refused (const GstStdSrcStandard *self, const StdStandard *standard)
{
  return self->refusal != REFUSED_NOTHING &&
      (self->refusal != REFUSED_BY_MUXER || self->keep_caps) &&
      gst_std_monotonic_now () < self->refused_until &&
      std_standard_equal (standard, &self->refused);
}

/* @failure is the driver's, if that is the reason. */
static void
refuse (GstStdSrcStandard *self, const StdStandard *found,
    const StdStandard *kept, Refusal refusal, const GError *failure)
{
  self->refusal = refusal;
  self->refused = *found;
  self->refused_until = g_error_matches (failure, STD_ERROR, STD_ERROR_BUSY)
      ? gst_std_monotonic_now () + BUSY_RETRY
      : G_MAXINT64;

  if (refusal == REFUSED_BY_PROPERTY) {
    gst_std_message_queue_warning (self->messages, self->element,
        "The signal looks like %s, but the standard is pinned to %s and stays "
        "so. Set norm=auto to follow the signal.",
        found->name, kept->name);
    return;
  }
  gst_std_message_queue_warning (self->messages, self->element,
      "The signal is now %s, but capture goes on as %s. %s", found->name,
      kept->name,
      failure ? failure->message
          : refusal == REFUSED_BY_MUXER
          ? "A muxer is downstream, and would end the recording at new caps. "
            "Set wait-for-signal=true to start in the tape's standard. To "
            "follow later changes, convert to one size, rate and field order "
            "before the encoder, and set renegotiate=always."
          : "Downstream cannot take the new caps. To follow such changes, put "
            "videoscale and videorate after the source.");
}

/* Setting the format. */

static gboolean
set_standard (
    GstStdSrcStandard *self, const StdStandard *standard, GError **error)
{
  const StdStandard wanted = *standard;
  const gboolean done =
      gst_std_binding_set_standard (self->binding, &wanted, error);

  GST_DEBUG_OBJECT (
      self->element, "%s %s", done ? "Set" : "Could not set", wanted.name);
  read_device (self);
  return done;
}

/* The subclass drops the lock to emit a signal, and meanwhile the card's other
 * element may change the standard. */
static gboolean
call_set_format (GstStdSrcStandard *self, GstCaps *allowed, GError **error)
{
  GstStdFormatRequest *request = self->request;
  gboolean done;

  request->generation = gst_std_recovery_get_generation (self->recovery);
  done = self->funcs->set_format (
      self->src, self->node, &self->tuning, allowed, &request->stream, error);
  self->interrupted |=
      request->generation != gst_std_recovery_get_generation (self->recovery);
  return done;
}

/* Some cards take no new format while their other medium streams. */
static gboolean
set_format_within (GstStdSrcStandard *self, GstCaps *allowed, GError **error)
{
  g_autoptr (GError) failure = NULL;

  if (call_set_format (self, allowed, &failure))
    return TRUE;
  if (g_error_matches (failure, STD_ERROR, STD_ERROR_BUSY) &&
      gst_std_binding_get_partner (self->binding)) {
    GST_DEBUG_OBJECT (self->element, "Stopping the card's other stream");
    gst_std_binding_release_card (self->binding);
    return call_set_format (self, allowed, error);
  }
  if (failure)
    g_propagate_error (error, g_steal_pointer (&failure));
  return FALSE;
}

/* FALSE without an error if nothing suits. */
static gboolean
set_format (GstStdSrcStandard *self, GError **error)
{
  const GstStdFormatRequest *request = self->request;

  /* A restart is no reason for other caps, but a new colorimetry is. */
  if (request->current &&
      (self->keep_caps ||
          std_standard_same_picture (
              &request->streamed, &self->tuning.standard)) &&
      gst_caps_can_intersect (request->current, request->peer)) {
    g_autoptr (GstCaps) same = gst_caps_copy (request->current);

    if (!self->keep_caps) {
      gst_structure_remove_field (
          gst_caps_get_structure (same, 0), "colorimetry");
      gst_caps_take (&same, gst_caps_intersect (same, request->peer));
    }
    if (set_format_within (self, same, error))
      return TRUE;
    if (*error || self->keep_caps)
      return FALSE;
  }
  return set_format_within (self, request->peer, error);
}

static gboolean
can_intersect (const GstStdSrcStandard *self, const StdStandard *standard,
    gboolean native, GstCaps *peer)
{
  g_autoptr (GstCaps) caps =
      self->funcs->probe_caps (self->src, self->node, standard, native);

  return gst_caps_can_intersect (caps, peer);
}

/* Only an analog standard is set because of the caps. */
static const StdStandard *
find_alternative (const GstStdSrcStandard *self, gboolean native)
{
  const StdStandard *other;

  for (guint i = 0; (other = std_tuning_next_other (&self->tuning, &i));) {
    if (other->kind == STD_SIGNAL_ANALOG &&
        can_intersect (self, other, native, self->request->peer)) {
      GST_DEBUG_OBJECT (self->element, "Downstream asks for %s", other->name);
      return other;
    }
  }
  return NULL;
}

/* The signal has another standard. If that cannot be set, a running recording
 * goes on in the old one. */
static gboolean
follow_signal (
    GstStdSrcStandard *self, const StdStandard *found, GError **error)
{
  const GstStdFormatRequest *request = self->request;
  const StdStandard before = self->tuning.standard;
  g_autoptr (GError) failure = NULL;

  GST_INFO_OBJECT (
      self->element, "The signal is %s, not %s", found->name, before.name);
  if (set_standard (self, found, &failure) && set_format (self, &failure)) {
    if (self->by_rate && request->current)
      gst_std_message_queue_warning (self->messages, self->element,
          "Frames arrived at the rate of %s while %s was set to %s, so their "
          "picture was wrong. Capture goes on as %s. Set wait-for-signal=true "
          "or \"norm\" to start in the right standard.",
          found->name, self->node->path, before.name, found->name);
    self->by_rate = FALSE;
    return TRUE;
  }
  if (!request->current ||
      (g_error_matches (failure, STD_ERROR, STD_ERROR_BUSY)
              ? request->retry_on_busy
              : failure && failure->code != STD_ERROR_SETTINGS)) {
    if (failure)
      g_propagate_error (error, g_steal_pointer (&failure));
    return FALSE;
  }

  refuse (self, found, &before,
      failure               ? REFUSED_BY_DRIVER
          : self->keep_caps ? REFUSED_BY_MUXER
                            : REFUSED_BY_CAPS,
      failure);
  return (before.kind == STD_SIGNAL_FREE ||
             set_standard (self, &before, error)) &&
      set_format (self, error);
}

/* Nothing of the current standard suits downstream. Some drivers "detect"
 * whatever they are set to, so another is tried unless the signal denies it. */
static gboolean
try_alternative (GstStdSrcStandard *self, GError **error)
{
  const StdStandard *alternative = find_alternative (self, FALSE);
  const StdStandard before = self->tuning.standard;
  StdStandard found;

  if (!alternative || !set_standard (self, alternative, error))
    return FALSE;
  if (detect (self, TRUE, &found) != STD_DETECTED_OTHER &&
      set_format (self, error))
    return TRUE;
  set_standard (self, &before, NULL);
  return FALSE;
}

/* The card was left in a standard that the running recording cannot use. */
static gboolean
restore_streamed (GstStdSrcStandard *self, GError **error)
{
  const StdStandard *streamed = &self->request->streamed;

  return streamed->kind == STD_SIGNAL_ANALOG &&
      self->tuning.port.kind == STD_SIGNAL_ANALOG &&
      !std_standard_same_picture (streamed, &self->tuning.standard) &&
      set_standard (self, streamed, NULL) && set_format (self, error);
}

/* A driver that reports neither signal nor standard may complete no frame in
 * the wrong one. So while a wait for the signal gets none, the two numbers of
 * lines are tried in turn. */
static void
probe_other_lines (GstStdSrcStandard *self)
{
  const StdWatchdog *watchdog = gst_std_recovery_get_watchdog (self->recovery);
  StdStandard other;

  if (watchdog->present || !self->tuning.port.has_signal ||
      !find_alternative (self, TRUE))
    return;
  std_standard_guess (self->tuning.offered, self->initial,
      self->tuning.standard.id & V4L2_STD_625_50 ? V4L2_STD_525_60
                                                 : V4L2_STD_625_50,
      &other);
  /* The stop keeps the timeout for a first frame from growing. */
  if (set_standard (self, &other, NULL))
    gst_std_recovery_stop (self->recovery, 0);
}

/* With norm=auto the signal decides, and failing that the caps. */
static gboolean
choose_standard (GstStdSrcStandard *self, GError **error)
{
  const GstStdFormatRequest *request = self->request;
  const gboolean caps_decide = !request->current ||
      !gst_caps_can_intersect (request->current, request->peer);
  const StdStandard *alternative;
  StdStandard found;
  const StdDetection detection = detect (self, TRUE, &found);

  if (detection == STD_DETECTED_OTHER && !is_refused (self, &found))
    return follow_signal (self, &found, error);

  if (detection == STD_DETECTED_NOTHING && request->provisional)
    probe_other_lines (self);

  /* A receiver wants the exact timings, even of a picture that it has. */
  if (detection == STD_DETECTED_SAME && self->tuning.port.kind == STD_SIGNAL_DV)
    set_standard (self, &found, NULL);

  if (caps_decide && detection != STD_DETECTED_SAME &&
      !can_intersect (self, &self->tuning.standard, TRUE, request->peer) &&
      (alternative = find_alternative (self, TRUE)) &&
      !set_standard (self, alternative, error))
    return FALSE;
  if (!set_format (self, error) &&
      (*error ||
          !(caps_decide ? try_alternative (self, error)
                        : restore_streamed (self, error))))
    return FALSE;

  if (!request->current && !request->provisional &&
      detection == STD_DETECTED_NOTHING &&
      self->tuning.port.kind == STD_SIGNAL_ANALOG) {
    gst_std_message_queue_info (self->messages, self->element,
        "The standard cannot be detected, since %s, so %s is used. If the "
        "picture rolls or has no colour, set \"norm\".",
        self->tuning.port.has_signal ? "the driver does not tell"
                                     : "there is no signal",
        self->tuning.standard.name);
  }
  return TRUE;
}

static void
set_mismatch_error (const GstStdSrcStandard *self, GError **error)
{
  const StdStandard *standard = &self->tuning.standard;
  g_autoptr (GstCaps) offered = self->funcs->probe_caps (
      self->src, self->node, standard, standard->kind != STD_SIGNAL_FREE);
  g_autoptr (GstCaps) best = gst_caps_is_empty (offered)
      ? gst_caps_ref (offered)
      : gst_caps_copy_nth (offered, 0);
  g_autofree char *text = gst_caps_to_string (best);

  g_set_error (error, GST_CORE_ERROR, GST_CORE_ERROR_NEGOTIATION,
      "Downstream takes nothing that %s (%s) gives from \"%s\"%s%s, such as "
      "%s. Relax the caps, or convert after the source.",
      self->node->path, self->node->identity.card, self->tuning.port.name,
      standard->name[0] ? " in " : "", standard->name, text);
}

/* Once frames have gone out, a property that cannot be followed is no reason to
 * stop, and neither is a device that has forgotten its pinned standard. */
static gboolean
apply_properties (GstStdSrcStandard *self, GError **error)
{
  const gboolean running = self->request->current != NULL;
  g_auto (GstStdSettings) settings =
      gst_std_binding_get_settings (self->binding);
  g_autoptr (GError) failure = NULL;
  StdStandard actual;

  read_device (self);
  if (running && gst_std_settings_pin (&settings) &&
      std_standard_get (self->node, &self->tuning.port, self->tuning.offered,
          &actual, NULL) &&
      !std_standard_equal (&actual, &self->tuning.standard)) {
    gst_std_message_queue_warning (self->messages, self->element,
        "%s fell back to %s. Restoring %s.", self->node->path, actual.name,
        self->tuning.standard.name);
  }

  if (!gst_std_binding_tune (self->binding, &failure)) {
    if (!running || failure->code != STD_ERROR_SETTINGS) {
      g_propagate_error (error, g_steal_pointer (&failure));
      return FALSE;
    }
    gst_std_message_queue_warning (
        self->messages, self->element, "%s", failure->message);
  }
  read_device (self);
  GST_DEBUG_OBJECT (self->element, "Input \"%s\" is set to %s, with %s signal",
      self->tuning.port.name, self->tuning.standard.name,
      self->tuning.port.has_signal ? "a" : "no");
  return TRUE;
}

gboolean
gst_std_src_standard_set_format (
    GstStdSrcStandard *self, GstStdFormatRequest *request, GError **error)
{
  g_autoptr (GError) failure = NULL;
  gboolean done = FALSE;

  self->request = request;
  self->keep_caps = must_keep_caps (self);
  gst_std_binding_lock (self->binding);
  for (guint i = 0; i == 0 || (self->interrupted && i < MAX_TRIES); i++) {
    self->interrupted = FALSE;
    g_clear_error (&failure);
    gst_clear_caps (&request->stream.caps);
    done = apply_properties (self, &failure) &&
        (gst_std_binding_chooses (self->binding)
                ? choose_standard (self, &failure)
                : set_format (self, &failure));
  }
  if (!done && !failure)
    set_mismatch_error (self, &failure);
  request->standard = self->tuning.standard;
  self->format = request->stream.format;
  /* The new stream is measured afresh. */
  self->measured = done ? 0 : self->measured;
  forget_device (self);
  gst_std_recovery_unlock (self->recovery);

  if (!done)
    g_propagate_error (error, g_steal_pointer (&failure));
  return done;
}

/* Checks while streaming. */

void
gst_std_src_standard_set_measured (
    GstStdSrcStandard *self, const StdCadence *cadence)
{
  GST_INFO_OBJECT (self->element, "Frames arrive at %u/%u a second",
      cadence->fps_n, cadence->fps_d);
  self->measured = cadence->fps_d == 1 ? V4L2_STD_625_50 : V4L2_STD_525_60;
  gst_std_binding_lock (self->binding);
  gst_std_recovery_recheck (self->recovery);
  gst_std_binding_unlock (self->binding);
}

void
gst_std_src_standard_set_peer_caps (GstStdSrcStandard *self, GstCaps *peer)
{
  if (self->refusal != REFUSED_BY_CAPS)
    return;
  read_device (self);
  if (self->node && can_intersect (self, &self->refused, FALSE, peer))
    self->refusal = REFUSED_NOTHING;
  forget_device (self);
}

static gboolean
may_change_caps (GstStdSrcStandard *self)
{
  gst_std_binding_unlock (self->binding);
  self->keep_caps = must_keep_caps (self);
  gst_std_binding_lock (self->binding);
  return !self->keep_caps;
}

static gboolean
has_other_colorimetry (const GstStdSrcStandard *self)
{
  const StdFormat *known = &self->format;
  StdFormat now;

  return known->fourcc != 0 &&
      std_format_get (self->node, STD_ROLE_VIDEO_CAPTURE, &now, NULL) &&
      (now.colorspace != known->colorspace || now.encoding != known->encoding ||
          now.quantization != known->quantization ||
          now.transfer != known->transfer);
}

static StdFinding
check_signal (GstStdSrcStandard *self, gboolean doubtful, StdStandard *found)
{
  g_auto (GstStdSettings) settings =
      gst_std_binding_get_settings (self->binding);
  const StdStandard *current = &self->tuning.standard;
  const gboolean chooses = gst_std_binding_chooses (self->binding);
  StdDetection detection;

  /* The card's other element looks after the standard. */
  if (!chooses && gst_std_settings_are_auto (&settings))
    return STD_FINDING_NOTHING;

  detection = detect (self, chooses || gst_std_settings_pin (&settings), found);
  if (detection == STD_DETECTED_SAME ||
      (chooses && self->refusal == REFUSED_BY_PROPERTY))
    self->refusal = REFUSED_NOTHING;
  if (chooses && detection == STD_DETECTED_LATER && doubtful &&
      may_change_caps (self))
    return STD_FINDING_BLOCKED;
  if (detection != STD_DETECTED_OTHER ||
      gst_std_binding_has_standard (self->binding, found))
    return STD_FINDING_NOTHING;

  may_change_caps (self);
  if (is_refused (self, found))
    return STD_FINDING_NOTHING;
  if (!chooses)
    refuse (self, found, current, REFUSED_BY_PROPERTY, NULL);
  else if (self->keep_caps && found->kind == STD_SIGNAL_ANALOG &&
      !std_standard_same_picture (found, current))
    refuse (self, found, current, REFUSED_BY_MUXER, NULL);
  else
    return STD_FINDING_CHANGE;
  return STD_FINDING_NOTHING;
}

StdFinding
gst_std_src_standard_check (GstStdSrcStandard *self, guint64 *key)
{
  const StdWatchdog *watchdog = gst_std_recovery_get_watchdog (self->recovery);
  const gboolean doubtful = std_watchdog_expects_change (watchdog);
  StdStandard found = { 0 };
  StdFinding finding;

  read_device (self);
  self->tuning.port.has_signal = watchdog->status;
  if ((std_standard_get (self->node, &self->tuning.port, self->tuning.offered,
           &found, NULL) &&
          !std_standard_equal (&found, &self->tuning.standard)) ||
      (doubtful && has_other_colorimetry (self) && may_change_caps (self)))
    finding = STD_FINDING_CHANGE;
  else
    finding = check_signal (self, doubtful, &found);
  forget_device (self);

  if (finding == STD_FINDING_CHANGE)
    GST_DEBUG_OBJECT (self->element, "A change, to %s", found.name);
  else if (finding == STD_FINDING_BLOCKED)
    GST_DEBUG_OBJECT (self->element, "The driver detects only when stopped");
  *key = std_standard_key (&found);
  return finding;
}

GstCaps *
gst_std_src_standard_probe_caps (
    GstStdBaseSrc *src, const GstStdStreamFuncs *funcs, GstStdBinding *binding)
{
  g_auto (GstStdSettings) settings = gst_std_binding_get_settings (binding);
  g_auto (StdTuning) tuning = gst_std_binding_get_tuning (binding);
  g_autoptr (StdNode) node = gst_std_binding_get_node (binding);
  const StdStandard *other;
  GstCaps *caps;

  if (!node || !tuning.offered)
    return NULL;

  caps = gst_caps_new_empty ();
  for (gint native = 1; native >= 0; native--) {
    gst_caps_append (
        caps, funcs->probe_caps (src, node, &tuning.standard, native));
    for (guint i = 0; (other = std_tuning_next_other (&tuning, &i));) {
      if (other->kind == STD_SIGNAL_ANALOG &&
          gst_std_settings_are_auto (&settings))
        gst_caps_append (caps, funcs->probe_caps (src, node, other, native));
    }
  }
  return caps;
}
