/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "device/gststdrecovery.h"

#include <errno.h>

#include "common/device/driver.h"
#include "common/device/event.h"
#include "common/device/media/edid.h"
#include "common/device/media/media.h"
#include "shared/gststddebug.h"
#include "timing/gststdnow.h"

#undef GST_CAT_DEFAULT
#define GST_CAT_DEFAULT gst_std_debug_category (self->element)

struct GstStdRecovery {
  GstElement *element;
  StdRole role;
  const GstStdRecoveryFuncs *funcs;
  gpointer user_data;
  GstStdBinding *binding;

  /* Held while the file is polled, and taken after the binding's lock. To poll
   * a queue without buffers would start read() or write() emulation on it. */
  GMutex polling;
  GstPoll *poll;
  GstPollFD pollfd; /* -1 while it is not in the set */
  GstPollFD events; /* the same, or a sub-device's file; -1 without events */

  /* Under the binding's lock. */
  StdWatchdog watchdog;
  GstStdMessageQueue messages;
  GPtrArray *released;
  StdNode *node; /* while the stream runs */
  guint port, generation;
  gboolean has_events;
  GError *last_error; /* since the last frame */
  gboolean gave_up;
};

void
gst_std_recovery_wake (GstStdRecovery *self)
{
  gst_poll_set_flushing (self->poll, TRUE);
}

/* Needs the polling mutex. */
static void
set_polled (GstStdRecovery *self, gboolean polled)
{
  const gboolean output = std_role_is_output (self->role);

  if (polled && self->pollfd.fd < 0) {
    self->pollfd.fd = self->node->fd;
    gst_poll_add_fd (self->poll, &self->pollfd);
    gst_poll_fd_ctl_read (self->poll, &self->pollfd, !output);
    gst_poll_fd_ctl_write (self->poll, &self->pollfd, output);
    if (self->has_events) {
      self->events.fd = std_media_get_event_fd (self->node);
      gst_poll_add_fd (self->poll, &self->events);
      gst_poll_fd_ctl_pri (self->poll, &self->events, TRUE);
    }
  } else if (!polled && self->pollfd.fd >= 0) {
    if (self->events.fd >= 0 && self->events.fd != self->pollfd.fd)
      gst_poll_remove_fd (self->poll, &self->events);
    gst_poll_fd_init (&self->events);
    gst_poll_remove_fd (self->poll, &self->pollfd);
    gst_poll_fd_init (&self->pollfd);
  }
}

static void
stop_stream (GstStdRecovery *self, StdLoss reason)
{
  gboolean needs_reopen = reason == STD_LOSS_ERROR;

  if (self->node) {
    GST_DEBUG_OBJECT (
        self->element, "Stopping the stream: %s", std_loss_name (reason));
    gst_std_recovery_wake (self);
    g_mutex_lock (&self->polling);
    set_polled (self, FALSE);
    g_mutex_unlock (&self->polling);
    needs_reopen |= self->funcs->stop (self->user_data, reason);
    g_clear_pointer (&self->node, std_node_unref);
  }
  /* Only closing the file is sure to free a failing driver's buffers. */
  if (needs_reopen)
    gst_std_binding_reopen (self->binding);
}

void
gst_std_recovery_stop (GstStdRecovery *self, gint64 delay)
{
  stop_stream (self, STD_LOSS_RECONFIGURE);
  std_watchdog_stopped (&self->watchdog, gst_std_monotonic_now () + delay);
}

static void
on_release (gpointer user_data)
{
  GstStdRecovery *self = user_data;

  self->generation++;
  if (self->node)
    gst_std_recovery_stop (self, 0);
}

GstStdRecovery *
gst_std_recovery_new (GstElement *element, StdRole role,
    const GstStdRecoveryFuncs *funcs, gpointer user_data)
{
  GstStdRecovery *self = g_new (GstStdRecovery, 1);

  *self = (GstStdRecovery){ element, role, funcs, user_data,
    gst_std_binding_new (role, on_release, self), .poll = gst_poll_new (TRUE),
    .pollfd = GST_POLL_FD_INIT, .events = GST_POLL_FD_INIT,
    .released = g_ptr_array_new () };
  g_mutex_init (&self->polling);
  return self;
}

void
gst_std_recovery_free (GstStdRecovery *self)
{
  gst_std_binding_free (self->binding);
  g_ptr_array_unref (self->released);
  gst_poll_free (self->poll);
  g_mutex_clear (&self->polling);
  g_free (self);
}

GstStdBinding *
gst_std_recovery_get_binding (GstStdRecovery *self)
{
  return self->binding;
}

const StdWatchdog *
gst_std_recovery_get_watchdog (GstStdRecovery *self)
{
  return &self->watchdog;
}

GstStdMessageQueue *
gst_std_recovery_get_messages (GstStdRecovery *self)
{
  return &self->messages;
}

GPtrArray *
gst_std_recovery_get_released (GstStdRecovery *self)
{
  return self->released;
}

gpointer
gst_std_recovery_get_user_data (const GstStdRecovery *self)
{
  return self ? self->user_data : NULL;
}

guint
gst_std_recovery_get_generation (const GstStdRecovery *self)
{
  return self->generation;
}

void
gst_std_recovery_unlock (GstStdRecovery *self)
{
  GstStdMessageQueue messages = self->messages;
  gsize n_buffers;
  g_autofree gpointer *buffers = g_ptr_array_steal (self->released, &n_buffers);

  self->messages = (GstStdMessageQueue){ 0 };
  gst_std_binding_unlock (self->binding);
  gst_std_message_queue_post (&messages, self->element);
  for (gsize i = 0; i < n_buffers; i++)
    gst_buffer_unref (buffers[i]);
}

void
gst_std_recovery_begin (GstStdRecovery *self)
{
  g_auto (GstStdSettings) settings =
      gst_std_binding_get_settings (self->binding);

  std_watchdog_init (&self->watchdog, settings.reconnect_timeout);
  self->gave_up = FALSE;
}

void
gst_std_recovery_end (GstStdRecovery *self)
{
  stop_stream (self, STD_LOSS_RECONFIGURE);
  g_clear_error (&self->last_error);
  gst_std_binding_set_active (self->binding, FALSE);
}

void
gst_std_recovery_started (GstStdRecovery *self, gint64 period, gint64 cost)
{
  g_auto (StdTuning) tuning = gst_std_binding_get_tuning (self->binding);
  const GstStdRecovery *partner = gst_std_binding_get_partner (self->binding);

  self->node = gst_std_binding_get_node (self->binding);
  self->port = tuning.port.index;
  self->has_events = !std_role_is_output (self->role) &&
      std_source_change_subscribe (self->node, self->port);
  /* On many cards only the first of the two streams is slow to start. */
  std_watchdog_start_cost (
      &self->watchdog, MAX (cost, partner ? partner->watchdog.start_cost : 0));
  std_watchdog_started (&self->watchdog, gst_std_monotonic_now (), period);
}

void
gst_std_recovery_fail (GstStdRecovery *self, const GError *error)
{
  const gint64 now = gst_std_monotonic_now ();

  GST_WARNING_OBJECT (self->element, "%s", error->message);
  if (g_error_matches (error, STD_ERROR, STD_ERROR_GONE)) {
    stop_stream (self, STD_LOSS_UNPLUGGED);
    gst_std_binding_disconnect (self->binding);
    std_watchdog_gone (&self->watchdog, now);
  } else if (g_error_matches (error, STD_ERROR, STD_ERROR_NO_SIGNAL)) {
    stop_stream (self, STD_LOSS_NO_SIGNAL);
    std_watchdog_no_signal (&self->watchdog, now);
  } else {
    stop_stream (self, STD_LOSS_ERROR);
    std_watchdog_failed (&self->watchdog, now);
    /* Retries that fail too give no further warning. */
    if (!self->last_error)
      gst_std_message_queue_warning (
          &self->messages, self->element, "%s Restarting.", error->message);
  }
  g_clear_error (&self->last_error);
  self->last_error = g_error_copy (error);
  gst_std_recovery_wake (self);
}

void
gst_std_recovery_picture (GstStdRecovery *self, gint64 now, gboolean is_picture)
{
  std_watchdog_picture (&self->watchdog, now, is_picture);
}

StdSignalState
gst_std_recovery_frame (GstStdRecovery *self, gint64 now)
{
  if (self->last_error)
    g_clear_error (&self->last_error);
  return std_watchdog_frame (&self->watchdog, now);
}

void
gst_std_recovery_reset_timeout (GstStdRecovery *self)
{
  std_watchdog_reset_timeout (&self->watchdog, gst_std_monotonic_now ());
}

void
gst_std_recovery_recheck (GstStdRecovery *self)
{
  std_watchdog_source_change (&self->watchdog, gst_std_monotonic_now ());
}

/* An output has no signal to lose, but an idle one shows in no other way that
 * it was unplugged. */
static void
read_status (GstStdRecovery *self, gint64 now)
{
  const gboolean output = std_role_is_output (self->role);
  const gboolean before = self->watchdog.status;
  const GstStdRecovery *partner = gst_std_binding_get_partner (self->binding);
  const GstStdRecovery *video =
      partner && std_role_is_vbi (self->role) ? partner : self;
  g_autoptr (GError) error = NULL;
  StdPort port;

  if (std_port_read (self->node, self->role, self->port, &port) == ENODEV) {
    std_node_fail (self->node, ENODEV,
        output ? "play" : "read the input's status", &error);
    gst_std_recovery_fail (self, error);
    return;
  }
  if (!port.has_signal &&
      self->node->driver->signal == STD_DRIVER_SIGNAL_QUERYSTD)
    std_watchdog_unlocked (&self->watchdog, now, &video->watchdog);
  else
    std_watchdog_status (&self->watchdog, now, port.has_signal);
  if (self->watchdog.status != before)
    GST_DEBUG_OBJECT (
        self->element, "The input has %s signal", before ? "no" : "a");
  if (std_media_must_restart_for_signal (self->node)) {
    GST_DEBUG_OBJECT (self->element, "Stopping to look for a signal");
    gst_std_recovery_stop (self, 0);
  }
}

static void
check_standard (GstStdRecovery *self)
{
  guint64 key = 0;
  const StdFinding finding = self->funcs->check_standard
      ? self->funcs->check_standard (self->user_data, &key)
      : STD_FINDING_NOTHING;

  std_watchdog_standard (
      &self->watchdog, gst_std_monotonic_now (), finding, key);
}

static const char *
describe_outage (const GstStdRecovery *self)
{
  if (self->watchdog.state == STD_WATCHDOG_GONE)
    return "was unplugged";
  if (std_role_is_output (self->role))
    return "has stopped taking frames";
  if (!self->watchdog.status)
    return self->watchdog.unlocked && std_role_is_vbi (self->role)
        ? "has no signal on its input, or one without colour"
        : "has no signal on its input";
  if (self->watchdog.state == STD_WATCHDOG_STOPPED)
    return "cannot be restarted";
  return self->watchdog.state == STD_WATCHDOG_STARTING
      ? "timed out before its first frame"
      : "has stopped giving frames";
}

static void
report_signal (GstStdRecovery *self)
{
  g_autofree char *device = gst_std_binding_describe (self->binding);
  g_auto (StdTuning) tuning = gst_std_binding_get_tuning (self->binding);
  g_autofree char *cause = self->watchdog.present
      ? NULL
      : g_strdup_printf ("%s %s.%s", device, describe_outage (self),
            self->node && !self->watchdog.status
                ? std_edid_advise (self->node, &tuning.port)
                : "");

  if (!cause || !self->funcs->is_waiting ||
      !self->funcs->is_waiting (self->user_data) ||
      self->watchdog.state == STD_WATCHDOG_GONE) {
    gst_std_message_queue_signal (&self->messages, self->element, cause);
    return;
  }
  gst_std_message_queue_add (&self->messages, self->element,
      gst_structure_new (
          "v4l2std-signal", "present", G_TYPE_BOOLEAN, FALSE, NULL));
  gst_std_message_queue_info (
      &self->messages, self->element, "Waiting for a signal: %s", cause);
}

static void
report_colour (GstStdRecovery *self)
{
  g_autofree char *device = gst_std_binding_describe (self->binding);

  gst_std_message_queue_warning (&self->messages, self->element,
      "%s gives a picture, but finds no colour in it. Unless the tape is black "
      "and white, set \"norm\" to its colour system.",
      device);
}

static void
give_up (GstStdRecovery *self)
{
  g_autofree char *device = gst_std_binding_describe (self->binding);

  if (self->watchdog.state == STD_WATCHDOG_GONE) {
    g_clear_error (&self->last_error);
    self->last_error = g_error_new (STD_ERROR, STD_ERROR_GONE,
        "%s was unplugged and did not come back in time. Raise "
        "\"reconnect-timeout\" to wait longer.",
        device);
  }
  gst_std_message_queue_error (
      &self->messages, self->element, self->last_error);
  self->gave_up = TRUE;
}

GstStdRecoveryResult
gst_std_recovery_serve (GstStdRecovery *self, gint64 now, gint64 *deadline)
{
  for (; !self->gave_up; now = gst_std_monotonic_now ()) {
    gint64 next;

    switch (std_watchdog_next (&self->watchdog, now, &next)) {
      case STD_ACTION_WAIT:
        *deadline = MIN (*deadline, next);
        return GST_STD_RECOVERY_WAIT;
      case STD_ACTION_START:
        return GST_STD_RECOVERY_START;
      case STD_ACTION_STOP:
        stop_stream (self,
            self->watchdog.changed ? STD_LOSS_RECONFIGURE : STD_LOSS_STALL);
        break;
      case STD_ACTION_READ_STATUS:
        read_status (self, now);
        break;
      case STD_ACTION_READ_STANDARD:
        check_standard (self);
        break;
      case STD_ACTION_REPORT_SIGNAL:
        report_signal (self);
        break;
      case STD_ACTION_REPORT_COLOUR:
        report_colour (self);
        break;
      case STD_ACTION_RECONNECT:
        GST_LOG_OBJECT (self->element, "Looking for the unplugged device");
        if (!gst_std_binding_reconnect (self->binding))
          break;
        GST_INFO_OBJECT (self->element, "The device is back");
        std_watchdog_returned (&self->watchdog, now);
        return GST_STD_RECOVERY_RETURNED;
      case STD_ACTION_GIVE_UP:
        give_up (self);
        break;
    }
  }
  return GST_STD_RECOVERY_GAVE_UP;
}

gboolean
gst_std_recovery_wait (
    GstStdRecovery *self, GstClockTime timeout, gboolean poll_device)
{
  gboolean woken;
  gint ready;

  g_mutex_lock (&self->polling);
  set_polled (self, poll_device && self->node);
  gst_std_binding_unlock (self->binding);
  ready = gst_poll_wait (self->poll, timeout);
  woken = ready < 0 && errno == EBUSY;
  g_mutex_unlock (&self->polling);

  if (woken)
    gst_poll_set_flushing (self->poll, FALSE);
  gst_std_binding_lock (self->binding);
  if (ready <= 0 || self->pollfd.fd < 0)
    return FALSE;

  if (self->events.fd >= 0 && gst_poll_fd_has_pri (self->poll, &self->events) &&
      std_source_change_take (self->node)) {
    GST_DEBUG_OBJECT (self->element, "The driver reports a source change");
    gst_std_recovery_recheck (self);
  }
  return TRUE;
}
