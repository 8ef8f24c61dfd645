/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "device/gststdbinding.h"

#include "common/device/discover.h"
#include "common/device/media/edid.h"
#include "common/device/media/media.h"
#include "common/device/norm.h"
#include "common/device/vbi-format.h"
#include "device/gststdcard.h"
#include "shared/gststddebug.h"

/* How long the reports of a closed device are kept, in microseconds. */
#define REPORTS_LIFETIME G_USEC_PER_SEC

struct GstStdBinding {
  StdRole role;
  GstStdReleaseFunc release;
  gpointer user_data;

  GstStdCard *card;
  char *opened_as; /* "device", when it was opened */

  /* Under the card's lock. */
  gboolean active;
  gboolean needs_edid; /* the node or the port is new */
  StdStandard asked, applied; /* when the standard was last set */
  v4l2_std_id stated; /* for a device without standards */

  /* Under this lock, which is taken after the card's. The node and the tuning
   * change only under both, so either is enough to read them. */
  GMutex lock;
  GstStdSettings settings;
  gint needs_tuning; /* atomic */
  StdNode *node;
  StdTuning tuning;
  StdIdentity identity;
  char *path;
  GstStructure *reports; /* of the closed device; those not yet asked for */
  gint64 reports_expire;
};

GstStdBinding *
gst_std_binding_new (
    StdRole role, GstStdReleaseFunc release, gpointer user_data)
{
  GstStdBinding *self = g_new (GstStdBinding, 1);

  *self = (GstStdBinding){ .role = role,
    .release = release,
    .user_data = user_data,
    .settings = gst_std_settings_default () };
  g_mutex_init (&self->lock);
  return self;
}

void
gst_std_binding_free (GstStdBinding *self)
{
  gst_std_binding_close (self);
  gst_std_settings_clear (&self->settings);
  gst_clear_structure (&self->reports);
  g_mutex_clear (&self->lock);
  g_free (self);
}

GstStdSettings
gst_std_binding_get_settings (GstStdBinding *self)
{
  g_autoptr (GMutexLocker) locker G_GNUC_UNUSED =
      g_mutex_locker_new (&self->lock);

  return gst_std_settings_copy (&self->settings);
}

StdTuning
gst_std_binding_get_tuning (GstStdBinding *self)
{
  g_autoptr (GMutexLocker) locker G_GNUC_UNUSED =
      g_mutex_locker_new (&self->lock);

  return std_tuning_copy (&self->tuning);
}

StdNode *
gst_std_binding_get_node (GstStdBinding *self)
{
  g_autoptr (GMutexLocker) locker G_GNUC_UNUSED =
      g_mutex_locker_new (&self->lock);

  return self->node ? std_node_ref (self->node) : NULL;
}

/* The node, or if the device is closed one that is opened for the caller. */
static StdNode *
peek_node (GstStdBinding *self)
{
  g_autofree char *device = NULL;
  gboolean closed;

  g_mutex_lock (&self->lock);
  closed = !self->path;
  device = g_strdup (self->settings.device);
  g_mutex_unlock (&self->lock);
  return closed ? std_discover_peek (device, self->role, NULL)
                : gst_std_binding_get_node (self);
}

char *
gst_std_binding_describe (GstStdBinding *self)
{
  g_autoptr (GMutexLocker) locker G_GNUC_UNUSED =
      g_mutex_locker_new (&self->lock);

  return g_strdup_printf (
      "%s (%s)", self->path ? self->path : "the device", self->identity.card);
}

gboolean
gst_std_binding_set_property (
    GstStdBinding *self, guint id, const GValue *value)
{
  g_autoptr (GMutexLocker) locker G_GNUC_UNUSED =
      g_mutex_locker_new (&self->lock);
  g_auto (GstStdSettings) before = gst_std_settings_copy (&self->settings);
  const GstStdSettings *after = &self->settings;

  if (!gst_std_settings_set (&self->settings, id, value))
    return FALSE;
  gst_clear_structure (&self->reports);
  if (before.norm != after->norm || g_strcmp0 (before.port, after->port) != 0 ||
      g_strcmp0 (before.standard, after->standard) != 0)
    g_atomic_int_set (&self->needs_tuning, TRUE);
  return TRUE;
}

static gboolean
take_report (GstStdBinding *self, const char *name, GValue *value)
{
  g_autoptr (GMutexLocker) locker G_GNUC_UNUSED =
      g_mutex_locker_new (&self->lock);

  if (!self->reports || g_get_monotonic_time () > self->reports_expire ||
      !gst_structure_has_field (self->reports, name))
    return FALSE;
  g_value_copy (gst_structure_get_value (self->reports, name), value);
  gst_structure_remove_field (self->reports, name);
  return TRUE;
}

/* Some cards take seconds to open, so one open answers a reading of every
 * property. To read the same one again opens the device again. */
static void
report_closed (GstStdBinding *self, const char *name, GValue *value)
{
  g_auto (GstStdSettings) settings = gst_std_binding_get_settings (self);
  g_autoptr (StdNode) node = NULL;
  GstStructure *reports;

  if (take_report (self, name, value))
    return;
  node = peek_node (self);
  reports = gst_std_settings_report_all (&settings, node, self->role);
  g_value_copy (gst_structure_get_value (reports, name), value);
  gst_structure_remove_field (reports, name);
  g_clear_pointer (&node, std_node_unref);

  g_mutex_lock (&self->lock);
  gst_clear_structure (&self->reports);
  self->reports = reports;
  self->reports_expire = g_get_monotonic_time () + REPORTS_LIFETIME;
  g_mutex_unlock (&self->lock);
}

gboolean
gst_std_binding_peek_signal (GstStdBinding *self)
{
  g_autoptr (StdNode) node = gst_std_binding_get_node (self);
  g_auto (GValue) value = G_VALUE_INIT;
  StdPort port;

  if (node)
    return std_port_get (node, self->role, &port, NULL) && port.has_signal;
  report_closed (self, "signal", g_value_init (&value, G_TYPE_BOOLEAN));
  return g_value_get_boolean (&value);
}

gboolean
gst_std_binding_get_property (GstStdBinding *self, guint id, GValue *value)
{
  g_auto (GstStdSettings) settings = gst_std_binding_get_settings (self);
  g_auto (StdTuning) tuning = gst_std_binding_get_tuning (self);
  g_autoptr (StdNode) node = gst_std_binding_get_node (self);
  const char *report = gst_std_settings_report_name (id);

  if (node && !settings.device)
    settings.device = g_strdup (node->path);
  if (!report)
    return gst_std_settings_get (&settings, id, value);

  if (node)
    gst_std_settings_report (&settings, node, self->role, &tuning, id, value);
  else
    report_closed (self, report, value);
  return TRUE;
}

void
gst_std_binding_lock (GstStdBinding *self)
{
  g_mutex_lock (&self->card->lock);
}

void
gst_std_binding_unlock (GstStdBinding *self)
{
  g_mutex_unlock (&self->card->lock);
}

/* Takes the reference to @node. Without one, the identity is kept. */
static void
store_node (GstStdBinding *self, StdNode *node)
{
  g_autoptr (StdNode) old G_GNUC_UNUSED = self->node;

  g_mutex_lock (&self->lock);
  self->node = node;
  gst_clear_structure (&self->reports);
  if (node) {
    self->identity = node->identity;
    g_free (self->path);
    self->path = g_strdup (node->path);
  }
  g_mutex_unlock (&self->lock);
}

static gboolean
read_tuning (GstStdBinding *self, GError **error)
{
  g_auto (StdTuning) tuning = { 0 };

  if (!std_tuning_read (&tuning, self->node, self->role, error))
    return FALSE;
  std_tuning_state (&tuning, self->node, self->stated);
  GST_DEBUG ("%s is on %u \"%s\" in %s, %s a signal", self->node->path,
      tuning.port.index, tuning.port.name,
      tuning.standard.name[0] ? tuning.standard.name : "no standard",
      tuning.port.has_signal ? "with" : "without");
  g_mutex_lock (&self->lock);
  std_tuning_clear (&self->tuning);
  self->tuning = std_tuning_copy (&tuning);
  g_mutex_unlock (&self->lock);
  return TRUE;
}

/* The card's element for the other medium, an active one if there is. */
static GstStdBinding *
find_sibling (const GstStdBinding *self)
{
  GstStdBinding *sibling = NULL;

  for (guint i = 0; i < self->card->members->len; i++) {
    GstStdBinding *member = self->card->members->pdata[i];

    if (member->role != self->role && (!sibling || member->active))
      sibling = member;
  }
  return sibling;
}

gpointer
gst_std_binding_get_sibling (GstStdBinding *self)
{
  const GstStdBinding *sibling = find_sibling (self);

  return sibling ? sibling->user_data : NULL;
}

gpointer
gst_std_binding_get_partner (GstStdBinding *self)
{
  const GstStdBinding *sibling = find_sibling (self);

  return sibling && sibling->active ? sibling->user_data : NULL;
}

/* Another element of the same medium keeps its buffers, so this one gets the
 * driver's EBUSY. */
void
gst_std_binding_release_card (GstStdBinding *self)
{
  for (guint i = 0; i < self->card->members->len; i++) {
    const GstStdBinding *member = self->card->members->pdata[i];

    if (member == self || member->role != self->role)
      member->release (member->user_data);
  }
}

static gboolean
release_buffers (GstStdBinding *self, GError **error)
{
  gst_std_binding_release_card (self);
  return self->role != STD_ROLE_VIDEO_CAPTURE ||
      std_queue_check_free (self->node, error);
}

static gboolean
select_port (GstStdBinding *self, guint index, GError **error)
{
  if (index == self->tuning.port.index)
    return TRUE;
  self->needs_edid = TRUE;
  GST_INFO ("Selecting connector %u of %s", index, self->node->path);
  return release_buffers (self, error) &&
      std_port_set (self->node, self->role, index, error) &&
      read_tuning (self, error);
}

gboolean
gst_std_binding_has_standard (GstStdBinding *self, const StdStandard *standard)
{
  const StdStandard *current = &self->tuning.standard;

  return std_standard_equal (standard, current) ||
      (std_standard_equal (standard, &self->asked) &&
          std_standard_equal (current, &self->applied));
}

gboolean
gst_std_binding_set_standard (
    GstStdBinding *self, const StdStandard *standard, GError **error)
{
  StdStandard applied;

  if (gst_std_binding_has_standard (self, standard))
    return TRUE;
  GST_INFO ("Setting %s from %s to %s", self->node->path,
      self->tuning.standard.name, standard->name);
  if (!release_buffers (self, error) ||
      !std_standard_set (self->node, &self->tuning.port, self->tuning.offered,
          standard, &applied, error))
    return FALSE;
  self->asked = *standard;
  self->applied = applied;
  return read_tuning (self, error);
}

/* Only an analog port has VBI, so an element that was given none takes the
 * first, unless that would disturb the video. */
static gboolean
select_vbi_port (GstStdBinding *self, gboolean may_change, GError **error)
{
  g_autoptr (GArray) ports = NULL;

  if (self->tuning.port.kind == STD_SIGNAL_ANALOG)
    return TRUE;

  ports = std_port_list (self->node, self->role);
  for (guint i = 0; may_change && i < ports->len; i++) {
    if (g_array_index (ports, StdPort, i).kind == STD_SIGNAL_ANALOG)
      return select_port (self, i, error);
  }
  g_set_error (error, STD_ERROR, STD_ERROR_SETTINGS,
      "\"%s\" of %s (%s) carries no VBI. Select a composite, S-Video or tuner "
      "connector.",
      self->tuning.port.name, self->node->path, self->node->identity.card);
  return FALSE;
}

static gboolean
refuse_conflict (const GstStdBinding *self, const char *what, const char *own,
    const char *other, GError **error)
{
  g_set_error (error, STD_ERROR, STD_ERROR_SETTINGS,
      "The card of %s has one %s for both video and VBI, but one element asks "
      "for \"%s\" and the other for \"%s\". Set it on just one.",
      self->node->path, what, own, other);
  return FALSE;
}

static gboolean
tune_port (GstStdBinding *self, const GstStdSettings *own,
    const GstStdSettings *other, gboolean other_active, GError **error)
{
  g_autoptr (GArray) ports = std_port_list (self->node, self->role);
  StdPort port, conflicting;

  /* The only input needs no selecting, whatever the user calls it. */
  if (own->port && (self->role != STD_ROLE_VIDEO_CAPTURE || ports->len > 1)) {
    if (!std_port_find (self->node, self->role, own->port, &port, error))
      return FALSE;
    if (other->port &&
        std_port_find (
            self->node, self->role, other->port, &conflicting, NULL) &&
        conflicting.index != port.index)
      return refuse_conflict (
          self, "connector", port.name, conflicting.name, error);
    if (!select_port (self, port.index, error))
      return FALSE;
  }
  return !std_role_is_vbi (self->role) ||
      select_vbi_port (
          self, !own->port && !other->port && !other_active, error);
}

static gboolean
find_pinned (const GstStdBinding *self, const GstStdSettings *settings,
    StdStandard *standard, GError **error)
{
  return std_tuning_find (&self->tuning, self->node,
      settings->standard ? 0 : settings->norm, settings->standard, standard,
      error);
}

/* Whether the device captures video and none of its inputs has standards. */
static gboolean
lacks_standards (const GstStdBinding *self)
{
  g_autoptr (GArray) ports = NULL;

  if (self->role != STD_ROLE_VIDEO_CAPTURE ||
      self->tuning.port.kind != STD_SIGNAL_FREE)
    return FALSE;
  ports = std_port_list (self->node, self->role);
  for (guint i = 0; i < ports->len; i++) {
    if (g_array_index (ports, StdPort, i).kind != STD_SIGNAL_FREE)
      return FALSE;
  }
  return TRUE;
}

static gboolean
state_standard (
    GstStdBinding *self, const GstStdSettings *settings, GError **error)
{
  const v4l2_std_id id = settings->standard
      ? std_norm_from_name (settings->standard)
      : (v4l2_std_id) MAX (settings->norm, GST_STD_NORM_NONE);

  /* An unknown name gets the error that lists the device's standards. */
  if (settings->standard && id == 0)
    return find_pinned (self, settings, &(StdStandard){ 0 }, error);
  if (id == self->stated)
    return TRUE;

  GST_INFO ("%s has no standards; taking its signal for %s", self->node->path,
      id ? std_norm_name (id) : "a webcam's");
  gst_std_binding_release_card (self);
  self->stated = id;
  return read_tuning (self, error);
}

static gboolean
tune_standard (GstStdBinding *self, const GstStdSettings *own,
    const GstStdSettings *other, GError **error)
{
  StdStandard standard, conflicting;

  if (lacks_standards (self))
    return state_standard (self, own, error);
  if (!gst_std_settings_pin (own))
    return TRUE;
  if (!find_pinned (self, own, &standard, error))
    return FALSE;

  if (gst_std_settings_pin (other) &&
      find_pinned (self, other, &conflicting, NULL)) {
    if (!(standard.id & conflicting.id))
      return refuse_conflict (
          self, "standard", standard.name, conflicting.name, error);
    /* PAL and PAL-I agree, on PAL-I. */
    std_standard_from_id (
        &standard, standard.id & conflicting.id, self->tuning.offered);
  }

  return gst_std_binding_set_standard (self, &standard, error);
}

/* Sets what must be right before the selected input can give a signal: a
 * board's links and pads, and the EDID. */
static gboolean
prepare_input (GstStdBinding *self, const GstStdSettings *own, GError **error)
{
  g_autofree char *route = NULL;

  if (!std_media_prepare (
          self->node, !own->standard && own->norm == GST_STD_NORM_NONE, error))
    return FALSE;
  if ((route = std_media_describe (self->node)))
    GST_DEBUG ("%s captures through %s", self->node->path, route);
  if (self->role != STD_ROLE_VIDEO_CAPTURE || !self->needs_edid)
    return TRUE;
  self->needs_edid = FALSE;
  return std_edid_prepare (self->node, &self->tuning.port, own->edid, error);
}

gboolean
gst_std_binding_tune (GstStdBinding *self, GError **error)
{
  GstStdBinding *sibling = find_sibling (self);
  g_auto (GstStdSettings) other = sibling
      ? gst_std_binding_get_settings (sibling)
      : gst_std_settings_default ();
  g_auto (GstStdSettings) own = { 0 };

  g_atomic_int_set (&self->needs_tuning, FALSE);
  own = gst_std_binding_get_settings (self);
  return read_tuning (self, error) &&
      tune_port (self, &own, &other, sibling && sibling->active, error) &&
      prepare_input (self, &own, error) &&
      tune_standard (self, &own, &other, error);
}

gboolean
gst_std_binding_needs_tuning (GstStdBinding *self)
{
  return g_atomic_int_get (&self->needs_tuning);
}

gboolean
gst_std_binding_chooses (GstStdBinding *self)
{
  GstStdBinding *sibling = find_sibling (self);
  g_auto (GstStdSettings) own = gst_std_binding_get_settings (self);
  g_auto (GstStdSettings) other = sibling
      ? gst_std_binding_get_settings (sibling)
      : gst_std_settings_default ();

  return gst_std_settings_are_auto (&own) && !gst_std_settings_pin (&other) &&
      !(sibling && sibling->active && std_role_is_vbi (self->role));
}

void
gst_std_binding_set_active (GstStdBinding *self, gboolean active)
{
  self->active = active;
}

gboolean
gst_std_binding_open (GstStdBinding *self, GError **error)
{
  g_auto (GstStdSettings) settings = gst_std_binding_get_settings (self);
  gboolean tuned;

  if (!self->node || g_strcmp0 (settings.device, self->opened_as) != 0) {
    StdNode *node;

    gst_std_binding_close (self);
    if (!(node = std_discover_open (settings.device, self->role, error)))
      return FALSE;
    GST_INFO ("Opened %s for %s: %s, driver %s, at %s", node->path,
        std_role_name (self->role), node->identity.card, node->identity.driver,
        node->identity.bus_info);
    self->opened_as = g_strdup (settings.device);
    self->card = gst_std_card_obtain (node, self->role);
    store_node (self, node);
  }

  gst_std_binding_lock (self);
  self->needs_edid = TRUE;
  if (!g_ptr_array_find (self->card->members, self, NULL))
    g_ptr_array_add (self->card->members, self);
  tuned = gst_std_binding_tune (self, error);
  /* An active video element may have set its width and have no buffers yet. */
  if (tuned && self->role == STD_ROLE_VBI_CAPTURE &&
      !gst_std_binding_get_partner (self))
    std_vbi_check_video_width (self->node, TRUE, NULL);
  gst_std_binding_unlock (self);

  if (!tuned)
    gst_std_binding_close (self);
  return tuned;
}

void
gst_std_binding_close (GstStdBinding *self)
{
  if (!self->card)
    return;

  gst_std_binding_lock (self);
  if (self->node && self->role == STD_ROLE_VBI_CAPTURE)
    std_vbi_reset_lines (self->node);
  self->stated = 0;
  g_ptr_array_remove (self->card->members, self);
  store_node (self, NULL);
  gst_std_binding_unlock (self);
  g_clear_pointer (&self->card, gst_std_card_release);
  g_clear_pointer (&self->opened_as, g_free);

  g_mutex_lock (&self->lock);
  std_tuning_clear (&self->tuning);
  g_clear_pointer (&self->path, g_free);
  g_mutex_unlock (&self->lock);
}

void
gst_std_binding_reopen (GstStdBinding *self)
{
  if (self->node)
    std_node_reopen (self->node);
}

void
gst_std_binding_disconnect (GstStdBinding *self)
{
  store_node (self, NULL);
}

gboolean
gst_std_binding_reconnect (GstStdBinding *self)
{
  const GstStdBinding *sibling = find_sibling (self);
  const StdStandard standard = self->tuning.standard;
  const guint port = self->tuning.port.index;
  StdNode *node = std_discover_again (&self->identity, self->path, self->role);

  if (!node)
    return FALSE;
  store_node (self, node);
  self->needs_edid = TRUE;
  if (!read_tuning (self, NULL)) {
    store_node (self, NULL);
    return FALSE;
  }

  /* Whichever comes back first restores the card. What fails here fails again,
   * with its reason, when the stream starts. */
  if (!(sibling && sibling->active && sibling->node &&
          std_node_is_plugged (sibling->node)) &&
      select_port (self, port, NULL) && standard.kind != STD_SIGNAL_FREE)
    gst_std_binding_set_standard (self, &standard, NULL);
  return TRUE;
}
