/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "capture/gststdnegotiation.h"

typedef struct {
  GstStdNegotiation *job;
  GstStdBaseSrcClass *klass;
  GstStdBinding *binding;
  StdTuning tuning;
} Attempt;

static void
refresh (Attempt *self)
{
  std_tuning_clear (&self->tuning);
  self->tuning = gst_std_binding_get_tuning (self->binding);
}

static gboolean
set_standard (Attempt *self, const StdStandard *standard, GError **error)
{
  const StdStandard wanted = *standard;
  const gboolean done =
      gst_std_binding_set_standard (self->binding, &wanted, error);

  refresh (self);
  return done;
}

static StdDetection
detect (Attempt *self, StdStandard *found)
{
  g_autoptr (StdNode) node = gst_std_binding_get_node (self->binding);

  return std_standard_detect (node, self->tuning.offered, &self->tuning.port,
      &self->tuning.standard, found);
}

/* Some cards take no new format while their other medium streams. */
static gboolean
set_format (Attempt *self, GstCaps *allowed, GError **error)
{
  GstStdNegotiation *job = self->job;
  g_autoptr (StdNode) node = gst_std_binding_get_node (self->binding);
  g_autoptr (GError) failure = NULL;

  if (self->klass->set_format (
          job->src, node, &self->tuning, allowed, &job->stream, &failure))
    return TRUE;
  if (g_error_matches (failure, STD_ERROR, STD_ERROR_BUSY) &&
      gst_std_binding_get_partner (self->binding)) {
    gst_std_binding_release_card (self->binding);
    return self->klass->set_format (
        job->src, node, &self->tuning, allowed, &job->stream, error);
  }
  if (failure)
    g_propagate_error (error, g_steal_pointer (&failure));
  return FALSE;
}

/* FALSE without an error if nothing suits. */
static gboolean
choose (Attempt *self, GError **error)
{
  GstStdNegotiation *job = self->job;
  const gboolean same_picture =
      std_standard_same_picture (&job->streamed, &self->tuning.standard);
  g_autoptr (GError) failure = NULL;

  /* A restart is no reason for other caps, but other colours are. */
  if (job->current && (job->keep_caps || same_picture) &&
      gst_caps_can_intersect (job->current, job->peer)) {
    g_autoptr (GstCaps) same = gst_caps_copy (job->current);

    if (!job->keep_caps) {
      gst_structure_remove_field (
          gst_caps_get_structure (same, 0), "colorimetry");
      gst_caps_take (&same, gst_caps_intersect (same, job->peer));
    }
    if (set_format (self, same, &failure))
      return TRUE;
    if (failure)
      g_propagate_error (error, g_steal_pointer (&failure));
    if ((error && *error) || job->keep_caps)
      return FALSE;
  }
  return set_format (self, job->peer, error);
}

static gboolean
suits (const Attempt *self, const StdStandard *standard, gboolean native)
{
  g_autoptr (StdNode) node = gst_std_binding_get_node (self->binding);
  g_autoptr (GstCaps) caps =
      self->klass->probe_caps (self->job->src, node, standard, native);

  return gst_caps_can_intersect (caps, self->job->peer);
}

/* Whether entry @index is the first with its picture, and that picture is not
 * the current one. Only analog standards are set on downstream's word. */
static gboolean
is_alternative (const StdTuning *tuning, guint index)
{
  const StdStandard *entry =
      &g_array_index (tuning->offered, StdStandard, index);

  for (guint i = 0; i < index; i++) {
    if (std_standard_same_picture (
            entry, &g_array_index (tuning->offered, StdStandard, i)))
      return FALSE;
  }
  return entry->kind == STD_SIGNAL_ANALOG &&
      !std_standard_same_picture (entry, &tuning->standard);
}

static const StdStandard *
find_alternative (const Attempt *self, gboolean native)
{
  for (guint i = 0; i < self->tuning.offered->len; i++) {
    const StdStandard *entry =
        &g_array_index (self->tuning.offered, StdStandard, i);

    if (is_alternative (&self->tuning, i) && suits (self, entry, native))
      return entry;
  }
  return NULL;
}

/* The signal has another standard. A running recording matters more than
 * following it. */
static gboolean
follow (Attempt *self, const StdStandard *found, GError **error)
{
  GstStdNegotiation *job = self->job;
  const StdStandard before = self->tuning.standard;
  g_autoptr (GError) failure = NULL;
  const char *why;
  gboolean busy;

  if (set_standard (self, found, &failure) && choose (self, &failure))
    return TRUE;
  busy = g_error_matches (failure, STD_ERROR, STD_ERROR_BUSY);
  if (!job->current ||
      (busy ? job->patient : failure && failure->code != STD_ERROR_SETTINGS)) {
    if (failure)
      g_propagate_error (error, g_steal_pointer (&failure));
    return FALSE;
  }

  gst_std_lookout_refuse (
      gst_std_capture_get_lookout (job->capture), found, busy);
  why = job->keep_caps
      ? GST_STD_KEPT_FOR_MUXER
      : "Downstream cannot take the new caps. To follow such changes, put "
        "videoscale and videorate after the source.";
  gst_std_lookout_explain (found, &before, failure ? failure->message : why,
      &job->messages, GST_ELEMENT (job->src));
  return (before.kind == STD_SIGNAL_FREE ||
             set_standard (self, &before, error)) &&
      choose (self, error);
}

/* Nothing of the current standard suits downstream. Some drivers "detect"
 * whatever they are set to, so another is tried unless the signal denies it. */
static gboolean
try_alternative (Attempt *self, GError **error)
{
  const StdStandard *alternative = find_alternative (self, FALSE);
  const StdStandard before = self->tuning.standard;
  StdStandard found;

  if (!alternative || !set_standard (self, alternative, error))
    return FALSE;
  if (detect (self, &found) != STD_DETECTED_OTHER && choose (self, error))
    return TRUE;
  set_standard (self, &before, NULL);
  return FALSE;
}

/* The card was left in a standard that the running recording cannot use. */
static gboolean
go_back (Attempt *self, GError **error)
{
  const StdStandard *streamed = &self->job->streamed;

  return streamed->kind == STD_SIGNAL_ANALOG &&
      self->tuning.port.kind == STD_SIGNAL_ANALOG &&
      !std_standard_same_picture (streamed, &self->tuning.standard) &&
      set_standard (self, streamed, NULL) && choose (self, error);
}

static gboolean
settle (Attempt *self, GError **error)
{
  const gboolean caps_decide = !self->job->current ||
      !gst_caps_can_intersect (self->job->current, self->job->peer);
  const StdStandard *alternative;
  StdDetection detection;
  StdStandard found;

  if (!gst_std_binding_chooses (self->binding))
    return choose (self, error);

  detection = detect (self, &found);
  if (detection == STD_DETECTED_OTHER &&
      !gst_std_lookout_has_refused (
          gst_std_capture_get_lookout (self->job->capture), &found))
    return follow (self, &found, error);

  /* A receiver wants the exact timings, even of a picture that it has. */
  if (detection == STD_DETECTED_SAME && self->tuning.port.kind == STD_SIGNAL_DV)
    set_standard (self, &found, NULL);

  if (caps_decide && detection != STD_DETECTED_SAME &&
      !suits (self, &self->tuning.standard, TRUE) &&
      (alternative = find_alternative (self, TRUE)) &&
      !set_standard (self, alternative, error))
    return FALSE;
  if (!choose (self, error) &&
      (*error ||
          !(caps_decide ? try_alternative (self, error)
                        : go_back (self, error))))
    return FALSE;

  if (!self->job->current && detection == STD_DETECTED_NOTHING &&
      self->tuning.port.kind == STD_SIGNAL_ANALOG) {
    gst_std_message_queue_info (&self->job->messages,
        GST_ELEMENT (self->job->src),
        "The standard cannot be detected, since %s, so %s is used. If the "
        "picture rolls or has no colour, set \"norm\".",
        self->tuning.port.has_signal ? "the driver does not tell"
                                     : "there is no signal",
        self->tuning.standard.name);
  }
  return TRUE;
}

static void
explain (const Attempt *self, GError **error)
{
  g_autoptr (StdNode) node = gst_std_binding_get_node (self->binding);
  const StdStandard *standard = &self->tuning.standard;
  g_autoptr (GstCaps) offer = self->klass->probe_caps (
      self->job->src, node, standard, standard->kind != STD_SIGNAL_FREE);
  g_autoptr (GstCaps) best = gst_caps_is_empty (offer)
      ? gst_caps_ref (offer)
      : gst_caps_copy_nth (offer, 0);
  g_autofree char *text = gst_caps_to_string (best);

  g_set_error (error, GST_CORE_ERROR, GST_CORE_ERROR_NEGOTIATION,
      "Downstream takes nothing that %s (%s) gives from \"%s\"%s%s, such as "
      "%s. Relax the caps, or convert after the source.",
      node->path, node->identity.card, self->tuning.port.name,
      standard->name[0] ? " in " : "", standard->name, text);
}

/* Once frames have gone out, a property that cannot be followed is no reason to
 * stop, and neither is a device that has forgotten its pinned standard. */
static gboolean
tune (Attempt *self, GError **error)
{
  GstStdNegotiation *job = self->job;
  g_auto (GstStdSettings) settings =
      gst_std_binding_get_settings (self->binding);
  g_autoptr (StdNode) node = gst_std_binding_get_node (self->binding);
  g_autoptr (GError) failure = NULL;
  StdStandard drifted;

  refresh (self);
  if (job->current && gst_std_settings_pin (&settings) &&
      std_standard_get (
          node, &self->tuning.port, self->tuning.offered, &drifted, NULL) &&
      !std_standard_equal (&drifted, &self->tuning.standard)) {
    gst_std_message_queue_warning (&job->messages, GST_ELEMENT (job->src),
        "%s fell back to %s. Restoring %s.", node->path, drifted.name,
        self->tuning.standard.name);
  }

  if (!gst_std_binding_tune (self->binding, &failure)) {
    if (!job->current || failure->code != STD_ERROR_SETTINGS) {
      g_propagate_error (error, g_steal_pointer (&failure));
      return FALSE;
    }
    gst_std_message_queue_warning (
        &job->messages, GST_ELEMENT (job->src), "%s", failure->message);
  }
  refresh (self);
  return TRUE;
}

gboolean
gst_std_negotiation_run (GstStdNegotiation *self, GError **error)
{
  Attempt attempt = { self, GST_STD_BASE_SRC_GET_CLASS (self->src),
    gst_std_capture_get_binding (self->capture) };
  g_autoptr (GError) failure = NULL;
  gboolean done;

  gst_std_binding_lock (attempt.binding);
  done = tune (&attempt, &failure) && settle (&attempt, &failure);
  if (!done && !failure)
    explain (&attempt, &failure);
  gst_std_capture_get_lookout (self->capture)->format = self->stream.format;
  gst_std_capture_get_lookout (self->capture)->keep_caps = self->keep_caps;
  self->standard = attempt.tuning.standard;
  self->generation = gst_std_capture_get_generation (self->capture);
  gst_std_binding_unlock (attempt.binding);

  std_tuning_clear (&attempt.tuning);
  if (!done)
    g_propagate_error (error, g_steal_pointer (&failure));
  return done;
}

GstCaps *
gst_std_negotiation_offer (GstStdBaseSrc *src)
{
  const GstStdBaseSrcClass *klass = GST_STD_BASE_SRC_GET_CLASS (src);
  GstStdBinding *binding = gst_std_base_src_get_binding (src);
  g_auto (GstStdSettings) settings = gst_std_binding_get_settings (binding);
  g_auto (StdTuning) tuning = gst_std_binding_get_tuning (binding);
  g_autoptr (StdNode) node = gst_std_binding_get_node (binding);
  GstCaps *caps;

  if (!node || !tuning.offered)
    return NULL;

  caps = gst_caps_new_empty ();
  for (gint native = 1; native >= 0; native--) {
    gst_caps_append (
        caps, klass->probe_caps (src, node, &tuning.standard, native));
    for (guint i = 0;
         gst_std_settings_are_auto (&settings) && i < tuning.offered->len;
         i++) {
      if (is_alternative (&tuning, i))
        gst_caps_append (caps,
            klass->probe_caps (src, node,
                &g_array_index (tuning.offered, StdStandard, i), native));
    }
  }
  return caps;
}
