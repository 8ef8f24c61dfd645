/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "output/gststdtransmitter.h"

#include <errno.h>
#include <string.h>

#include "shared/gststddebug.h"

/* How often to try a driver that cannot be polled to any purpose. */
#define NAP (4 * STD_MSECOND)
/* More wakes in a row than a frame's first field explains. */
#define MAX_IDLE_WAKES 3
#define MAX_REFUSALS 100

void
gst_std_transmitter_wake (GstStdTransmitter *self)
{
  gst_poll_set_flushing (self->poll, TRUE);
}

void
gst_std_transmitter_drop (
    GstStdTransmitter *self, GstStdDrop reason, GstClockTime running_time)
{
  gst_std_account_drop (
      &self->account, &self->messages, self->element, reason, running_time);
}

/* The oldest frame with the driver is on the wire; the others never get there.
 */
static void
write_off_sent (GstStdTransmitter *self, GstStdDrop reason)
{
  for (guint i = 1; i < self->n_sent; i++) {
    if (self->sent[i].counted) {
      self->account.rendered--;
      gst_std_transmitter_drop (self, reason, self->sent[i].running_time);
    }
  }
  self->n_sent = 0;
}

static void
close_outlet (GstStdTransmitter *self, GstStdDrop reason)
{
  gboolean pins_file;

  if (!self->outlet)
    return;
  gst_std_transmitter_wake (self);
  g_mutex_lock (&self->polling);
  if (self->pollfd.fd >= 0)
    gst_poll_remove_fd (self->poll, &self->pollfd);
  gst_poll_fd_init (&self->pollfd);
  g_mutex_unlock (&self->polling);

  write_off_sent (self, reason);
  self->earlier_repeats = self->account.repeated;
  pins_file = gst_std_outlet_get_mode (self->outlet) == GST_STD_IO_RW;
  g_clear_pointer (&self->outlet, gst_std_outlet_free);
  g_clear_pointer (&self->schedule, std_schedule_free);
  g_clear_pointer (&self->node, std_node_unref);
  if (pins_file)
    gst_std_binding_reopen (self->binding);
}

static void
on_release (gpointer user_data)
{
  GstStdTransmitter *self = user_data;

  if (self->outlet)
    std_watchdog_stopped (&self->watchdog, gst_std_monotonic_now ());
  close_outlet (self, GST_STD_DROP_RECONFIGURE);
}

GstStdTransmitter *
gst_std_transmitter_new (GstElement *element, StdRole role,
    GstStdConfigureFunc configure, GstStdDrawFunc draw)
{
  GstStdTransmitter *self = g_new0 (GstStdTransmitter, 1);

  self->element = element;
  self->role = role;
  self->configure = configure;
  self->binding = gst_std_binding_new (role, on_release, self);
  self->stock = gst_std_stock_new ();
  self->clock = gst_std_clock_new ("GstStdOutputClock");
  self->options = (GstStdOutletOptions){
    .stock = self->stock, .draw = draw, .element = element
  };
  self->poll = gst_poll_new (TRUE);
  gst_poll_fd_init (&self->pollfd);
  g_mutex_init (&self->polling);
  return self;
}

void
gst_std_transmitter_free (GstStdTransmitter *self)
{
  gst_std_binding_free (self->binding);
  gst_object_unref (self->stock);
  gst_object_unref (self->clock);
  gst_poll_free (self->poll);
  g_mutex_clear (&self->polling);
  g_free (self);
}

void
gst_std_transmitter_begin (GstStdTransmitter *self)
{
  g_auto (GstStdSettings) settings =
      gst_std_binding_get_settings (self->binding);

  std_watchdog_init (&self->watchdog, settings.reconnect_timeout);
  self->options.mode = settings.io_mode;
  self->options.buffers = settings.buffers;
  self->account = (GstStdAccount){ 0 };
  self->fates.count = 0;
  self->earlier_repeats = 0;
  self->refusals = 0;
  self->has_played = self->warned_of_refusal = self->lost = FALSE;
}

void
gst_std_transmitter_end (GstStdTransmitter *self)
{
  /* Frames that a stop cuts off are not a fault. */
  self->n_sent = 0;
  close_outlet (self, GST_STD_DROP_RECONFIGURE);
  g_clear_error (&self->trouble);
  self->configured = FALSE;
  gst_std_binding_set_active (self->binding, FALSE);
}

static void
note_failure (GstStdTransmitter *self, const GError *error)
{
  const gint64 now = gst_std_monotonic_now ();

  GST_INFO_OBJECT (self->element, "%s", error->message);
  if (g_error_matches (error, STD_ERROR, STD_ERROR_GONE)) {
    close_outlet (self, GST_STD_DROP_UNPLUGGED);
    gst_std_binding_disconnect (self->binding);
    std_watchdog_gone (&self->watchdog, now);
  } else {
    close_outlet (self, GST_STD_DROP_ERROR);
    /* Only closing the file is sure to free a failing driver's buffers. */
    gst_std_binding_reopen (self->binding);
    std_watchdog_failed (&self->watchdog, now);
    /* One warning for a spell of trouble, however often it is retried. */
    if (!self->trouble)
      gst_std_message_queue_warning (
          &self->messages, self->element, "%s Restarting.", error->message);
  }
  g_clear_error (&self->trouble);
  self->trouble = g_error_copy (error);
  gst_std_transmitter_wake (self);
}

static gboolean
open_outlet (GstStdTransmitter *self, GError **error)
{
  g_autoptr (StdNode) node = gst_std_binding_get_node (self->binding);

  if (!gst_std_binding_tune (self->binding, error) ||
      !self->configure (
          self->element, node, self->strides, &self->format, error))
    return FALSE;

  if (self->import == GST_STD_IMPORT_CHOSEN) {
    GstStdOutletOptions importing = self->options;

    importing.mode = GST_STD_IO_DMABUF_IMPORT;
    self->outlet = gst_std_outlet_new (node, &self->format, &importing, NULL);
  }
  if (!self->outlet)
    self->outlet =
        gst_std_outlet_new (node, &self->format, &self->options, error);
  if (!self->outlet)
    return FALSE;

  self->node = g_steal_pointer (&node);
  self->schedule = std_schedule_new (
      &self->format.cadence, gst_std_outlet_get_pacing (self->outlet));
  self->account.io_mode = gst_std_outlet_get_mode (self->outlet);
  GST_INFO_OBJECT (self->element, "playing through %s with io-mode=%s",
      self->node->path, gst_std_io_mode_name (self->account.io_mode));
  std_watchdog_started (&self->watchdog, gst_std_monotonic_now (),
      self->format.cadence.steady ? std_schedule_get_period (self->schedule)
                                  : 0);
  gst_std_transmitter_wake (self);
  return TRUE;
}

void
gst_std_transmitter_reopen (GstStdTransmitter *self)
{
  g_autoptr (GError) error = NULL;

  close_outlet (self, GST_STD_DROP_RECONFIGURE);
  if (!open_outlet (self, &error))
    note_failure (self, error);
}

gboolean
gst_std_transmitter_configure (
    GstStdTransmitter *self, guint depth, GError **error)
{
  g_autoptr (GError) failure = NULL;

  on_release (self);
  self->options.depth = depth;
  self->import = GST_STD_IMPORT_UNTRIED;
  memset (self->strides, 0, sizeof self->strides);
  self->has_sent = FALSE;
  self->configured = TRUE;
  gst_std_binding_set_active (self->binding, TRUE);
  if (self->watchdog.state == STD_WATCHDOG_GONE || open_outlet (self, &failure))
    return TRUE;

  if (g_error_matches (failure, STD_ERROR, STD_ERROR_GONE) ||
      g_error_matches (failure, STD_ERROR, STD_ERROR_DRIVER)) {
    note_failure (self, failure);
    return TRUE;
  }
  self->configured = FALSE;
  g_propagate_error (error, g_steal_pointer (&failure));
  return FALSE;
}

void
gst_std_transmitter_adapt (GstStdTransmitter *self, GstBuffer *buffer)
{
  const GstVideoMeta *meta = gst_buffer_get_video_meta (buffer);
  const GstStdIoMode mode = self->options.mode;
  gboolean changed;

  if (self->import != GST_STD_IMPORT_UNTRIED || !self->outlet)
    return;
  changed = mode == GST_STD_IO_AUTO &&
      gst_std_outlet_could_import (self->outlet, buffer);
  self->import = changed ? GST_STD_IMPORT_CHOSEN : GST_STD_IMPORT_DECLINED;

  if (meta && self->format.direct &&
      (changed || mode == GST_STD_IO_USERPTR ||
          mode == GST_STD_IO_DMABUF_IMPORT)) {
    for (guint i = 0; i < meta->n_planes; i++) {
      self->strides[i] = MAX (meta->stride[i], 0);
      changed |= meta->stride[i] != self->format.layout.strides[i];
    }
  }
  if (changed)
    gst_std_transmitter_reopen (self);
}

static void
note_returned (GstStdTransmitter *self, const StdBuffer *returned)
{
  /* Our own stamp, handed back, measures nothing. */
  const gboolean echo = (returned->flags & V4L2_BUF_FLAG_TIMESTAMP_MASK) ==
      V4L2_BUF_FLAG_TIMESTAMP_COPY;
  const StdArrival arrival = { .stamped = TRUE,
    .stamp = echo ? 0 : returned->stamp,
    .flags = returned->flags,
    .sequence = returned->sequence,
    .monotonic = gst_std_monotonic_now (),
    .realtime = gst_std_realtime_now (),
    .waited = TRUE };
  StdCadence frames = self->format.cadence;
  StdSlot slot;

  memmove (self->sent, self->sent + 1, --self->n_sent * sizeof self->sent[0]);
  self->account.corrupted += (returned->flags & V4L2_BUF_FLAG_ERROR) != 0;
  std_watchdog_frame (&self->watchdog, arrival.monotonic);
  g_clear_error (&self->trouble);

  if (std_schedule_get_depth (self->schedule) == 0 ||
      !std_schedule_returned (self->schedule, &arrival, &slot))
    return;
  frames.first_field = V4L2_FIELD_ANY;
  gst_std_clock_steer (self->clock, &frames, &slot, 0);
  self->account.rate_ppm = std_schedule_get_rate_ppm (self->schedule);
  self->account.repeated =
      self->earlier_repeats + std_schedule_get_repeats (self->schedule);
}

static void
collect (GstStdTransmitter *self)
{
  g_autoptr (GError) error = NULL;
  StdIoResult result;
  StdBuffer returned;

  while ((result = gst_std_outlet_pop (self->outlet, &returned, &error)) ==
      STD_IO_DONE) {
    self->idle_wakes = 0;
    note_returned (self, &returned);
  }
  if (result == STD_IO_FAILED)
    note_failure (self, error);
}

static void
note_sent (GstStdTransmitter *self, const GstStdCue *cue, const StdPlan *plan,
    gboolean copied)
{
  const gboolean counted =
      cue->kind == STD_CUE_FRAME || cue->kind == STD_CUE_ESSENTIAL;

  self->sent[self->n_sent].counted = counted;
  self->sent[self->n_sent++].running_time = cue->running_time;
  self->account.rendered += counted;
  if (cue->kind != STD_CUE_FILLER) {
    self->account.copied += copied && !cue->again;
    self->has_played = self->has_sent = TRUE;
    self->refusals = 0;
  }
  std_schedule_queued (self->schedule, gst_std_monotonic_now (), plan);
}

/* A stream that has worked outlives a few frames that do not. */
static void
note_refusal (GstStdTransmitter *self, const GError *error)
{
  if (!self->has_played || ++self->refusals >= MAX_REFUSALS) {
    gst_std_message_queue_error (&self->messages, self->element, error);
    self->lost = TRUE;
  } else if (!self->warned_of_refusal) {
    gst_std_message_queue_warning (
        &self->messages, self->element, "Dropping frames: %s", error->message);
    self->warned_of_refusal = TRUE;
  }
}

GstStdPush
gst_std_transmitter_send (
    GstStdTransmitter *self, const GstStdCue *cue, const StdPlan *plan)
{
  g_autoptr (GError) error = NULL;
  GstStdPush result = GST_STD_PUSH_FULL;

  if (self->n_sent < G_N_ELEMENTS (self->sent))
    result = gst_std_outlet_push (self->outlet, cue, plan->start, &error);

  if (result == GST_STD_PUSH_DIRECT || result == GST_STD_PUSH_COPIED) {
    note_sent (self, cue, plan, result == GST_STD_PUSH_COPIED);
    if (gst_std_outlet_get_pacing (self->outlet) != STD_PACING_MEASURED)
      collect (self);
  } else if (result != GST_STD_PUSH_FULL &&
      self->options.mode == GST_STD_IO_AUTO &&
      self->account.io_mode == GST_STD_IO_DMABUF_IMPORT &&
      (result == GST_STD_PUSH_REFUSED || !self->has_sent)) {
    GST_INFO_OBJECT (self->element, "copying instead: %s", error->message);
    self->import = GST_STD_IMPORT_DECLINED;
    gst_std_transmitter_reopen (self);
    result = GST_STD_PUSH_FULL;
  } else if (result == GST_STD_PUSH_REFUSED) {
    note_refusal (self, error);
  } else if (result == GST_STD_PUSH_FAILED) {
    note_failure (self, error);
  }
  return result;
}

/* An output has no signal to lose, but an idle one shows in no other way that
 * it was unplugged. */
static void
read_status (GstStdTransmitter *self, gint64 now)
{
  g_autoptr (GError) error = NULL;
  StdPort port;

  if (std_port_read (self->node, self->role, 0, &port) == ENODEV) {
    std_node_fail (self->node, ENODEV, "play", &error);
    note_failure (self, error);
  } else {
    std_watchdog_status (&self->watchdog, now, TRUE);
  }
}

static void
report_signal (GstStdTransmitter *self)
{
  g_autofree char *device = gst_std_binding_describe (self->binding);
  g_autofree char *cause = g_strdup_printf ("%s %s.", device,
      self->watchdog.state == STD_WATCHDOG_GONE ? "was unplugged"
                                                : "has stopped taking frames");

  gst_std_message_queue_signal (
      &self->messages, self->element, self->watchdog.present ? NULL : cause);
}

static void
give_up (GstStdTransmitter *self)
{
  g_autofree char *device = gst_std_binding_describe (self->binding);

  if (self->watchdog.state == STD_WATCHDOG_GONE) {
    g_clear_error (&self->trouble);
    self->trouble = g_error_new (STD_ERROR, STD_ERROR_GONE,
        "%s was unplugged and did not come back in time. Raise "
        "\"reconnect-timeout\" to wait longer.",
        device);
  }
  gst_std_message_queue_error (&self->messages, self->element, self->trouble);
  self->lost = TRUE;
}

/* Many drivers keep a frame until another is queued behind it. */
static gboolean
is_owed_a_frame (const GstStdTransmitter *self)
{
  return self->n_sent > (self->account.io_mode == GST_STD_IO_RW ? 0 : 1);
}

gboolean
gst_std_transmitter_serve (GstStdTransmitter *self, gint64 *deadline)
{
  if (self->outlet && !is_owed_a_frame (self))
    std_watchdog_reset_timeout (&self->watchdog, gst_std_monotonic_now ());
  if (self->outlet)
    collect (self);

  while (self->configured && !self->lost) {
    const gint64 now = gst_std_monotonic_now ();
    gint64 next;

    switch (std_watchdog_next (&self->watchdog, now, &next)) {
      case STD_ACTION_WAIT:
        *deadline = MIN (*deadline, next);
        return FALSE;
      case STD_ACTION_START:
        gst_std_transmitter_reopen (self);
        self->account.restarts += self->outlet != NULL;
        break;
      case STD_ACTION_STOP:
        close_outlet (self, GST_STD_DROP_STALL);
        break;
      case STD_ACTION_READ_STATUS:
        read_status (self, now);
        break;
      case STD_ACTION_READ_STANDARD:
        std_watchdog_standard (&self->watchdog, now, STD_FINDING_NOTHING, 0);
        break;
      case STD_ACTION_REPORT_SIGNAL:
        report_signal (self);
        break;
      case STD_ACTION_RECONNECT:
        if (!gst_std_binding_reconnect (self->binding))
          break;
        std_watchdog_returned (&self->watchdog, now);
        return TRUE;
      case STD_ACTION_GIVE_UP:
        give_up (self);
        break;
    }
  }
  return FALSE;
}

void
gst_std_transmitter_unlock (GstStdTransmitter *self)
{
  GstStdMessageQueue messages = self->messages;

  self->messages = (GstStdMessageQueue){ 0 };
  gst_std_binding_unlock (self->binding);
  gst_std_message_queue_post (&messages, self->element);
}

/* An idle output polls as an error, so the file is listened to only while it
 * has a buffer to return. */
static void
listen_to_file (GstStdTransmitter *self, gboolean listen)
{
  if (listen && self->pollfd.fd < 0) {
    self->pollfd.fd = self->node->fd;
    gst_poll_add_fd (self->poll, &self->pollfd);
    gst_poll_fd_ctl_write (self->poll, &self->pollfd, TRUE);
  } else if (!listen && self->pollfd.fd >= 0) {
    gst_poll_remove_fd (self->poll, &self->pollfd);
    gst_poll_fd_init (&self->pollfd);
  }
}

void
gst_std_transmitter_wait (GstStdTransmitter *self, gint64 deadline)
{
  const gboolean busy = self->outlet && gst_std_outlet_is_busy (self->outlet);
  const gboolean listen = busy && self->idle_wakes < MAX_IDLE_WAKES &&
      self->account.io_mode != GST_STD_IO_RW;
  const gint64 now = gst_std_monotonic_now ();
  gboolean ready;

  if (self->messages.queue.length > 0) {
    gst_std_transmitter_unlock (self);
    gst_std_binding_lock (self->binding);
    return;
  }
  if (busy && !listen)
    deadline = MIN (deadline, now + NAP);

  g_mutex_lock (&self->polling);
  listen_to_file (self, listen);
  gst_std_binding_unlock (self->binding);
  ready = gst_poll_wait (self->poll,
              deadline == G_MAXINT64 ? GST_CLOCK_TIME_NONE
                                     : (guint64) MAX (deadline - now, 0)) > 0;
  g_mutex_unlock (&self->polling);

  gst_std_binding_lock (self->binding);
  gst_poll_set_flushing (self->poll, FALSE);
  self->idle_wakes = ready ? self->idle_wakes + 1 : 0;
}
