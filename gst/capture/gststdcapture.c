/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "capture/gststdcapture.h"

#include <errno.h>

#include "common/device/event.h"
#include "shared/gststddebug.h"
#include "timing/gststdclock.h"

/* A shorter poll found its frame ready. */
#define REAL_WAIT STD_MSECOND
/* How often to look for buffers that downstream has given back to its pool, and
 * at a driver that polls as ready with nothing to give. */
#define NAP (5 * STD_MSECOND)
#define FALSE_WAKES_TO_NAP 3

typedef enum {
  SIGNAL_UNWATCHED,
  SIGNAL_ABSENT,
  SIGNAL_PRESENT,
} Signal;

struct GstStdCapture {
  GstElement *element;
  StdRole role;
  GstStdBinding *binding;
  GstPoll *poll;
  gint signal; /* atomic */

  /* Held while the file is polled, and taken after the binding's lock. To poll
   * a queue without buffers would start read() emulation on it. */
  GMutex polling;

  /* Under the binding's lock. */
  StdWatchdog watchdog;
  GstStdCaptureQueue *reader;
  StdNode *node; /* the reader's */
  GstPollFD pollfd;
  guint generation;
  GstStdLookout lookout;
  GError *trouble; /* the last failure since the last frame */
  GstStdMessageQueue messages;

  /* The streaming thread's own. */
  gint64 wake_at, idle_since;
  guint false_wakes;
  gboolean confirmed, ended;
};

static void
close_stream (GstStdCapture *self)
{
  gboolean pins_file;

  if (!self->reader)
    return;
  g_mutex_lock (&self->polling);
  gst_poll_remove_fd (self->poll, &self->pollfd);
  g_mutex_unlock (&self->polling);

  pins_file = gst_std_capture_queue_pins_file (self->reader);
  g_clear_pointer (&self->reader, gst_std_capture_queue_free);
  g_clear_pointer (&self->node, std_node_unref);
  if (pins_file)
    gst_std_binding_reopen (self->binding);
}

static void
on_release (gpointer user_data)
{
  GstStdCapture *self = user_data;

  self->generation++;
  if (self->reader)
    std_watchdog_stopped (&self->watchdog, gst_std_monotonic_now ());
  close_stream (self);
}

GstStdCapture *
gst_std_capture_new (GstElement *element, StdRole role)
{
  GstStdCapture *self = g_new0 (GstStdCapture, 1);

  self->element = element;
  self->role = role;
  self->binding = gst_std_binding_new (role, on_release, self);
  self->poll = gst_poll_new (TRUE);
  g_mutex_init (&self->polling);
  return self;
}

void
gst_std_capture_free (GstStdCapture *self)
{
  gst_std_binding_free (self->binding);
  gst_poll_free (self->poll);
  g_mutex_clear (&self->polling);
  g_free (self);
}

GstStdBinding *
gst_std_capture_get_binding (GstStdCapture *self)
{
  return self->binding;
}

static void
unlock_and_post (GstStdCapture *self)
{
  GstStdMessageQueue messages = self->messages;

  self->messages = (GstStdMessageQueue){ 0 };
  gst_std_binding_unlock (self->binding);
  gst_std_message_queue_post (&messages, self->element);
}

void
gst_std_capture_begin (GstStdCapture *self)
{
  g_auto (GstStdSettings) settings =
      gst_std_binding_get_settings (self->binding);

  gst_std_binding_lock (self->binding);
  std_watchdog_init (&self->watchdog, settings.reconnect_timeout);
  self->lookout = (GstStdLookout){ 0 };
  self->ended = FALSE;
  self->wake_at = 0;
  gst_std_binding_set_active (self->binding, TRUE);
  gst_std_binding_unlock (self->binding);
}

void
gst_std_capture_end (GstStdCapture *self)
{
  gst_std_binding_lock (self->binding);
  close_stream (self);
  g_clear_error (&self->trouble);
  gst_std_binding_set_active (self->binding, FALSE);
  gst_std_binding_unlock (self->binding);
  g_atomic_int_set (&self->signal, SIGNAL_UNWATCHED);
}

void
gst_std_capture_set_flushing (GstStdCapture *self, gboolean flushing)
{
  gst_poll_set_flushing (self->poll, flushing);
}

guint
gst_std_capture_get_generation (const GstStdCapture *self)
{
  return self->generation;
}

GstStdLookout *
gst_std_capture_get_lookout (GstStdCapture *self)
{
  return &self->lookout;
}

static void
note_failure (GstStdCapture *self, const GError *error)
{
  const gint64 now = gst_std_monotonic_now ();
  const gboolean gone = g_error_matches (error, STD_ERROR, STD_ERROR_GONE);

  GST_WARNING_OBJECT (self->element, "%s", error->message);
  close_stream (self);
  if (gone) {
    gst_std_binding_disconnect (self->binding);
    std_watchdog_gone (&self->watchdog, now);
  } else {
    /* Which frees the buffers even if the driver would not. */
    gst_std_binding_reopen (self->binding);
    std_watchdog_failed (&self->watchdog, now);
  }

  /* One warning for a spell of trouble, however often it is retried. */
  if (!self->trouble && !gone)
    gst_std_message_queue_warning (
        &self->messages, self->element, "%s Restarting.", error->message);
  g_clear_error (&self->trouble);
  self->trouble = g_error_copy (error);
  self->wake_at = 0;
}

void
gst_std_capture_fail (GstStdCapture *self, const GError *error)
{
  gst_std_binding_lock (self->binding);
  note_failure (self, error);
  unlock_and_post (self);
}

gboolean
gst_std_capture_start (GstStdCapture *self, const GstStdCaptureQueueSpec *spec,
    gint64 period, guint generation, GstStdIoMode *mode, guint *depth,
    GError **error)
{
  g_auto (StdTuning) tuning = gst_std_binding_get_tuning (self->binding);
  g_autoptr (StdNode) node = NULL;
  gboolean started;

  gst_std_binding_lock (self->binding);
  node = gst_std_binding_get_node (self->binding);
  if (generation == self->generation)
    self->reader = gst_std_capture_queue_new (node, spec, error);

  started = self->reader != NULL;
  if (started) {
    self->node = std_node_ref (node);
    self->pollfd = (GstPollFD) GST_POLL_FD_INIT;
    self->pollfd.fd = node->fd;
    gst_poll_add_fd (self->poll, &self->pollfd);
    gst_poll_fd_ctl_read (self->poll, &self->pollfd, TRUE);
    gst_poll_fd_ctl_pri (self->poll, &self->pollfd,
        std_source_change_subscribe (node, tuning.port.index));
    std_watchdog_started (&self->watchdog, gst_std_monotonic_now (), period);
    *mode = gst_std_capture_queue_get_mode (self->reader);
    *depth = gst_std_capture_queue_get_depth (self->reader);
  }
  self->wake_at = 0;
  gst_std_binding_unlock (self->binding);
  return started;
}

void
gst_std_capture_stop (GstStdCapture *self, gint64 delay)
{
  gst_std_binding_lock (self->binding);
  close_stream (self);
  std_watchdog_stopped (&self->watchdog, gst_std_monotonic_now () + delay);
  self->wake_at = 0;
  gst_std_binding_unlock (self->binding);
}

static void
read_status (GstStdCapture *self, gint64 now)
{
  g_auto (StdTuning) tuning = gst_std_binding_get_tuning (self->binding);
  g_autoptr (GError) error = NULL;
  StdPort port;

  if (std_port_read (self->node, self->role, tuning.port.index, &port) ==
      ENODEV) {
    std_node_fail (self->node, ENODEV, "read the input's status", &error);
    note_failure (self, error);
  } else {
    std_watchdog_status (&self->watchdog, now, port.has_signal);
    self->confirmed = port.has_signal;
  }
}

static void
report_signal (GstStdCapture *self)
{
  static const char *const causes[] = {
    [STD_WATCHDOG_STOPPED] = "cannot be restarted",
    [STD_WATCHDOG_STARTING] = "timed out before its first frame",
    [STD_WATCHDOG_FLOWING] = "has stopped giving frames",
    [STD_WATCHDOG_GONE] = "was unplugged",
  };
  g_autofree char *device = gst_std_binding_describe (self->binding);
  const StdWatchdog *watchdog = &self->watchdog;
  g_autofree char *cause = NULL;

  if (!watchdog->present) {
    cause = g_strdup_printf ("%s %s.", device,
        watchdog->status || watchdog->state == STD_WATCHDOG_GONE
            ? causes[watchdog->state]
            : "has no signal on its input");
  }
  gst_std_message_queue_signal (&self->messages, self->element, cause);
}

static void
give_up (GstStdCapture *self)
{
  g_autofree char *device = gst_std_binding_describe (self->binding);
  g_autoptr (GError) error = NULL;

  if (self->watchdog.state == STD_WATCHDOG_GONE) {
    error = g_error_new (STD_ERROR, STD_ERROR_GONE,
        "%s was unplugged and did not come back in time. Raise "
        "\"reconnect-timeout\" to wait longer.",
        device);
  }
  gst_std_message_queue_error (
      &self->messages, self->element, error ? error : self->trouble);
}

/* Does what the watchdog says, up to the first thing that is the caller's job.
 * With @busy the caller has a frame to pass on first. */
static GstStdCaptureResult
serve (GstStdCapture *self, gboolean busy)
{
  for (;;) {
    const gint64 now = gst_std_monotonic_now ();
    const StdAction action =
        std_watchdog_next (&self->watchdog, now, &self->wake_at);

    switch (action) {
      case STD_ACTION_WAIT:
        return GST_STD_CAPTURE_NOTHING;
      case STD_ACTION_START:
        self->wake_at = 0;
        return GST_STD_CAPTURE_START;
      case STD_ACTION_STOP:
        GST_INFO_OBJECT (self->element, "Restarting: %s",
            std_loss_name (std_watchdog_loss (&self->watchdog)));
        close_stream (self);
        break;
      case STD_ACTION_READ_STATUS:
        read_status (self, now);
        break;
      case STD_ACTION_READ_STANDARD:
        gst_std_lookout_look (&self->lookout, self->binding, &self->watchdog,
            &self->messages, self->element);
        break;
      case STD_ACTION_REPORT_SIGNAL:
        report_signal (self);
        break;
      case STD_ACTION_RECONNECT:
        if (!gst_std_binding_reconnect (self->binding))
          break;
        GST_INFO_OBJECT (self->element, "The device is back");
        std_watchdog_returned (&self->watchdog, now);
        self->wake_at = 0;
        return GST_STD_CAPTURE_RETURNED;
      case STD_ACTION_GIVE_UP:
        self->wake_at = 0;
        if (!busy)
          give_up (self);
        return GST_STD_CAPTURE_LOST;
    }
  }
}

/* Drops the binding's lock meanwhile, so the reader may be gone afterwards. */
static gboolean
wait_for_device (GstStdCapture *self, gint64 deadline, gboolean *flushing)
{
  const gint64 before = gst_std_monotonic_now ();
  const gboolean napping =
      self->reader && self->false_wakes >= FALSE_WAKES_TO_NAP;
  const gboolean streaming = self->reader != NULL;
  const gint64 timeout =
      CLAMP (deadline, before, before + (napping ? NAP : STD_SECOND)) - before;
  gint ready;

  if (streaming)
    g_mutex_lock (&self->polling);
  gst_std_binding_unlock (self->binding);

  if (napping)
    g_usleep (timeout / GST_USECOND);
  ready = gst_poll_wait (self->poll, napping ? 0 : timeout);
  *flushing = ready < 0 && errno == EBUSY;

  if (streaming)
    g_mutex_unlock (&self->polling);
  gst_std_binding_lock (self->binding);
  return self->reader && !*flushing && ready > 0;
}

static gboolean
take_frame (GstStdCapture *self, gint64 asked_at, GstStdCaptured *captured)
{
  g_autoptr (GError) error = NULL;
  StdIoResult result;

  if (gst_poll_fd_has_pri (self->poll, &self->pollfd) &&
      std_source_change_take (self->node))
    std_watchdog_source_change (&self->watchdog, gst_std_monotonic_now ());

  result = gst_std_capture_queue_read (self->reader, &captured->frame, &error);
  self->false_wakes = result == STD_IO_AGAIN ? self->false_wakes + 1 : 0;
  self->ended = result == STD_IO_END ||
      (result == STD_IO_DONE &&
          captured->frame.driver.flags & V4L2_BUF_FLAG_LAST);
  if (result == STD_IO_FAILED)
    note_failure (self, error);
  /* An empty last buffer only marks the end. */
  if (result != STD_IO_DONE || (self->ended && !captured->frame.buffer))
    return FALSE;

  captured->monotonic = gst_std_monotonic_now ();
  captured->realtime = gst_std_realtime_now ();
  captured->waited = captured->monotonic - asked_at >= REAL_WAIT;
  captured->absence = (GstStdAbsence){ std_watchdog_loss (&self->watchdog),
    captured->frame.room_since };
  if (self->watchdog.status)
    captured->sight =
        self->confirmed ? GST_STD_SIGHT_CONFIRMED : GST_STD_SIGHT_ASSUMED;
  else
    captured->sight =
        self->watchdog.present ? GST_STD_SIGHT_BLIND : GST_STD_SIGHT_LOST;
  self->confirmed = FALSE;
  std_watchdog_frame (&self->watchdog, captured->monotonic);
  g_clear_error (&self->trouble);
  return TRUE;
}

/* A mistyped input must not end a recording. */
static void
follow_properties (GstStdCapture *self)
{
  g_autoptr (GError) error = NULL;

  if (!self->reader || !gst_std_binding_needs_tuning (self->binding))
    return;
  self->lookout.refused_until = 0;
  if (!gst_std_binding_tune (self->binding, &error))
    gst_std_message_queue_warning (
        &self->messages, self->element, "%s", error->message);
}

GstStdCaptureResult
gst_std_capture_pull (
    GstStdCapture *self, gint64 deadline, GstStdCaptured *captured)
{
  gboolean hungry = FALSE, flushing = FALSE, got = FALSE;
  GstStdCaptureResult result = GST_STD_CAPTURE_FLUSHING;
  g_autoptr (GError) error = NULL;

  if (self->ended)
    return GST_STD_CAPTURE_END;
  if (self->idle_since == 0)
    self->idle_since = gst_std_monotonic_now ();

  gst_std_binding_lock (self->binding);
  follow_properties (self);
  if (self->reader &&
      !gst_std_capture_queue_refill (self->reader, &hungry, &error))
    note_failure (self, error);
  if (hungry) {
    std_watchdog_reset_timeout (&self->watchdog, gst_std_monotonic_now ());
    deadline = MIN (deadline, gst_std_monotonic_now () + NAP);
  }
  /* The card's other element may have stopped us. */
  if (!self->reader && self->watchdog.state == STD_WATCHDOG_STOPPED)
    self->wake_at = MIN (self->wake_at, MAX (self->watchdog.retry_at, 0));

  if (wait_for_device (self, MIN (deadline, self->wake_at), &flushing))
    got = take_frame (self, self->idle_since, captured);
  else
    self->false_wakes = 0;
  if (!flushing)
    result = serve (self, got);

  g_atomic_int_set (
      &self->signal, self->watchdog.present ? SIGNAL_PRESENT : SIGNAL_ABSENT);
  unlock_and_post (self);

  if (got || flushing)
    self->idle_since = 0;
  return got ? GST_STD_CAPTURE_FRAME : result;
}

GstStdAbsence
gst_std_capture_get_absence (GstStdCapture *self)
{
  GstStdAbsence absence;

  gst_std_binding_lock (self->binding);
  absence = (GstStdAbsence){ std_watchdog_loss (&self->watchdog),
    self->reader ? gst_std_capture_queue_get_room_since (self->reader) : 0 };
  gst_std_binding_unlock (self->binding);
  return absence;
}

gboolean
gst_std_capture_has_signal (GstStdCapture *self)
{
  const Signal signal = g_atomic_int_get (&self->signal);
  g_autoptr (StdNode) node = NULL;
  StdPort port;

  if (signal != SIGNAL_UNWATCHED)
    return signal == SIGNAL_PRESENT;
  node = gst_std_binding_peek_node (self->binding);
  return node && std_port_get (node, self->role, &port, NULL) &&
      port.has_signal;
}
