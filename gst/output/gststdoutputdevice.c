/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "output/gststdoutputdevice.h"

#include <string.h>

#include "device/gststdrecovery.h"
#include "shared/gststddebug.h"

#undef GST_CAT_DEFAULT
#define GST_CAT_DEFAULT gst_std_debug_category (self->element)

/* How often to try a driver for which poll() is of no use. */
#define POLL_INTERVAL (4 * STD_MSECOND)
/* Wake-ups with no frame that show such a driver. A first field causes one.
 */
#define MAX_IDLE_WAKES 3
#define MAX_REFUSALS 100

typedef enum {
  IMPORT_UNDECIDED,
  IMPORT_CHOSEN,
  IMPORT_DECLINED,
} Import;

struct GstStdOutputDevice {
  GstElement *element;
  const GstStdOutputFuncs *funcs;
  GstStdStats *stats;
  GstStdRecovery *recovery;
  GstStdBinding *binding;
  GstStdClock *clock;

  /* The rest is under the binding's lock. */
  GstStdOutputQueueSpec spec;
  gboolean configured, failed;
  gboolean has_played, has_sent; /* at all, and with these caps */
  guint refusals; /* in a row */
  gboolean warned_of_refusal;
  StdSlotLog slots;
  StdStandard standard; /* at the last start */
  gboolean standard_changed; /* and not yet notified */

  /* Decided by the first frame after new caps. */
  Import import;
  guint32 strides[STD_MAX_PLANES];

  /* While the output runs. The format and the mode stay afterwards. */
  GstStdOutputQueue *queue;
  StdSchedule *schedule;
  GstStdOutputFormat format;
  GstStdIoMode mode;
  guint idle_wakes;
  struct {
    gboolean rendered;
    GstClockTime running_time;
  } sent[STD_SCHEDULE_CAPACITY]; /* with the driver, oldest first */
  guint n_sent;
};

static StdLoss
drop_reason_of (StdLoss loss)
{
  return std_loss_applies (loss, TRUE) ? loss : STD_LOSS_STALL;
}

static void
report_drop (
    GstStdOutputDevice *self, StdLoss reason, GstClockTime running_time)
{
  gst_std_stats_drop (self->stats,
      gst_std_recovery_get_messages (self->recovery), reason, running_time);
}

static gboolean
stop (gpointer user_data, StdLoss reason)
{
  GstStdOutputDevice *self = user_data;

  /* The oldest frame with the driver is being shown; the others never are. */
  for (guint i = 1; i < self->n_sent; i++) {
    if (self->sent[i].rendered) {
      gst_std_stats_count (self->stats, GST_STD_COUNT_DELIVERED, -1);
      report_drop (self, drop_reason_of (reason), self->sent[i].running_time);
    }
  }
  self->n_sent = 0;
  g_clear_pointer (&self->queue, gst_std_output_queue_free);
  g_clear_pointer (&self->schedule, std_schedule_free);
  return self->mode == GST_STD_IO_RW;
}

GstStdOutputDevice *
gst_std_output_device_new (GstElement *element, StdRole role,
    const GstStdOutputFuncs *funcs, gpointer user_data, GstStdStats *stats)
{
  static const GstStdRecoveryFuncs recovery_funcs = { .stop = stop };
  GstStdOutputDevice *self = g_new (GstStdOutputDevice, 1);

  *self = (GstStdOutputDevice){ element, funcs, stats,
    gst_std_recovery_new (element, role, &recovery_funcs, self),
    .clock = gst_std_clock_new ("GstStdOutputClock"),
    .spec = { .sink_buffers = gst_std_sink_buffers_new (),
        .copy = funcs->copy,
        .user_data = user_data,
        .element = element } };
  self->binding = gst_std_recovery_get_binding (self->recovery);
  self->spec.released = gst_std_recovery_get_released (self->recovery);
  return self;
}

void
gst_std_output_device_free (GstStdOutputDevice *self)
{
  gst_std_recovery_free (self->recovery);
  gst_object_unref (self->spec.sink_buffers);
  gst_object_unref (self->clock);
  g_free (self);
}

GstStdBinding *
gst_std_output_device_get_binding (GstStdOutputDevice *self)
{
  return self->binding;
}

GstStdSinkBuffers *
gst_std_output_device_get_buffers (GstStdOutputDevice *self)
{
  return self->spec.sink_buffers;
}

GstStdClock *
gst_std_output_device_get_clock (GstStdOutputDevice *self)
{
  return self->clock;
}

GstStdMessageQueue *
gst_std_output_device_get_messages (GstStdOutputDevice *self)
{
  return gst_std_recovery_get_messages (self->recovery);
}

StdSchedule *
gst_std_output_device_get_schedule (GstStdOutputDevice *self)
{
  return self->schedule;
}

gboolean
gst_std_output_device_is_busy (GstStdOutputDevice *self)
{
  return self->n_sent > 0;
}

gboolean
gst_std_output_device_imports (GstStdOutputDevice *self)
{
  return self->mode == GST_STD_IO_DMABUF_IMPORT;
}

gboolean
gst_std_output_device_has_failed (GstStdOutputDevice *self)
{
  return self->failed;
}

void
gst_std_output_device_opened (GstStdOutputDevice *self)
{
  if (self->funcs->opened)
    self->funcs->opened (self->spec.user_data);
}

void
gst_std_output_device_begin (GstStdOutputDevice *self)
{
  g_auto (GstStdSettings) settings =
      gst_std_binding_get_settings (self->binding);

  gst_std_recovery_begin (self->recovery);
  gst_std_stats_reset (self->stats);
  self->spec.mode = settings.io_mode;
  self->spec.buffers = settings.buffers;
  self->mode = GST_STD_IO_AUTO;
  self->standard = (StdStandard){ 0 };
  self->slots.count = self->refusals = 0;
  self->has_played = self->warned_of_refusal = self->failed = FALSE;
}

void
gst_std_output_device_end (GstStdOutputDevice *self)
{
  /* Frames that a state change cuts off are not reported as dropped. */
  self->n_sent = 0;
  self->configured = FALSE;
  gst_std_recovery_end (self->recovery);
}

static gboolean
start (GstStdOutputDevice *self, GError **error)
{
  g_autoptr (StdNode) node = gst_std_binding_get_node (self->binding);
  const GstStdOutputFormat *format = &self->format;

  if (!gst_std_binding_tune (self->binding, error) ||
      !self->funcs->set_format (
          self->spec.user_data, node, self->strides, &self->format, error))
    return FALSE;

  if (self->import == IMPORT_CHOSEN) {
    GstStdOutputQueueSpec importing = self->spec;

    importing.mode = GST_STD_IO_DMABUF_IMPORT;
    self->queue = gst_std_output_queue_new (node, format, &importing, NULL);
  }
  if (!self->queue)
    self->queue = gst_std_output_queue_new (node, format, &self->spec, error);
  if (!self->queue)
    return FALSE;

  g_auto (StdTuning) tuning = gst_std_binding_get_tuning (self->binding);

  self->standard_changed |=
      !std_standard_equal (&tuning.standard, &self->standard);
  self->standard = tuning.standard;
  self->schedule = std_schedule_new (
      &format->cadence, gst_std_output_queue_get_pacing (self->queue));
  self->mode = gst_std_output_queue_get_mode (self->queue);
  gst_std_stats_set_stream (self->stats, self->mode, self->spec.depth);
  GST_INFO_OBJECT (self->element,
      "Playing through \"%s\" of %s (%s), standard \"%s\", io-mode=%s",
      tuning.port.name, node->path, node->identity.driver, tuning.standard.name,
      gst_std_io_mode_name (self->mode));
  gst_std_recovery_started (self->recovery,
      format->cadence.steady ? std_schedule_get_period (self->schedule) : 0, 0);
  gst_std_recovery_wake (self->recovery);
  return TRUE;
}

static void
restart (GstStdOutputDevice *self, const char *why)
{
  g_autoptr (GError) error = NULL;

  GST_INFO_OBJECT (self->element, "Restarting: %s", why);
  if (self->queue)
    gst_std_recovery_stop (self->recovery, 0);
  if (!start (self, &error))
    gst_std_recovery_fail (self->recovery, error);
}

gboolean
gst_std_output_device_configure (
    GstStdOutputDevice *self, guint depth, GError **error)
{
  const StdWatchdog *watchdog = gst_std_recovery_get_watchdog (self->recovery);
  g_autoptr (GError) failure = NULL;

  if (self->queue)
    gst_std_recovery_stop (self->recovery, 0);
  self->spec.depth = depth;
  self->import = IMPORT_UNDECIDED;
  memset (self->strides, 0, sizeof self->strides);
  self->has_sent = FALSE;
  self->configured = TRUE;
  gst_std_binding_set_active (self->binding, TRUE);
  if (watchdog->state == STD_WATCHDOG_GONE || start (self, &failure))
    return TRUE;

  if (g_error_matches (failure, STD_ERROR, STD_ERROR_GONE) ||
      g_error_matches (failure, STD_ERROR, STD_ERROR_DRIVER)) {
    gst_std_recovery_fail (self->recovery, failure);
    return TRUE;
  }
  self->configured = FALSE;
  g_propagate_error (error, g_steal_pointer (&failure));
  return FALSE;
}

/* Lets the first @buffer of a stream choose the I/O mode and the strides. */
static void
adapt_to_upstream (GstStdOutputDevice *self, GstBuffer *buffer)
{
  const GstVideoMeta *meta = gst_buffer_get_video_meta (buffer);
  const GstStdIoMode mode = self->spec.mode;
  const gboolean import = mode == GST_STD_IO_AUTO &&
      gst_std_output_queue_could_import (self->queue, buffer);
  gboolean other_strides = FALSE;

  self->import = import ? IMPORT_CHOSEN : IMPORT_DECLINED;
  if (meta && self->format.direct &&
      (import || gst_std_io_mode_can_import (mode))) {
    for (guint i = 0; i < meta->n_planes; i++) {
      self->strides[i] = MAX (meta->stride[i], 0);
      other_strides |= meta->stride[i] != self->format.layout.strides[i];
    }
  }
  if (import || other_strides)
    restart (
        self, import ? "upstream gives DMABUFs" : "upstream has other strides");
}

gboolean
gst_std_output_device_prepare (
    GstStdOutputDevice *self, const GstStdOutputFrame *frame)
{
  if (self->queue && self->import == IMPORT_UNDECIDED && frame->buffers[0])
    adapt_to_upstream (self, frame->buffers[0]);
  if (self->queue && self->funcs->can_send &&
      !self->funcs->can_send (self->spec.user_data, frame))
    restart (self, "the frame needs another format");
  return self->queue != NULL;
}

static void
frame_returned (GstStdOutputDevice *self, const StdBuffer *returned)
{
  /* Such a driver hands our own timestamp back, which measures nothing. */
  const gboolean copied = (returned->flags & V4L2_BUF_FLAG_TIMESTAMP_MASK) ==
      V4L2_BUF_FLAG_TIMESTAMP_COPY;
  const StdArrival arrival = { .timestamped = TRUE,
    .timestamp = copied ? 0 : returned->timestamp,
    .flags = returned->flags,
    .sequence = returned->sequence,
    .monotonic = gst_std_monotonic_now (),
    .realtime = gst_std_realtime_now (),
    .waited = TRUE };
  const guint64 repeats = std_schedule_get_repeats (self->schedule);
  StdCadence frames = self->format.cadence;
  StdSlot slot;

  GST_LOG_OBJECT (self->element,
      "Dequeued buffer %u: sequence %u, timestamp %" G_GINT64_FORMAT
      ", flags 0x%x",
      returned->index, returned->sequence, returned->timestamp,
      returned->flags);
  memmove (self->sent, self->sent + 1, --self->n_sent * sizeof self->sent[0]);
  if (returned->flags & V4L2_BUF_FLAG_ERROR)
    gst_std_stats_count (self->stats, GST_STD_COUNT_CORRUPTED, 1);
  gst_std_recovery_frame (self->recovery, arrival.monotonic);
  if (std_schedule_get_depth (self->schedule) == 0)
    return;

  if (std_schedule_returned (self->schedule, &arrival, &slot)) {
    frames.first_field = V4L2_FIELD_ANY;
    gst_std_clock_steer (self->clock, &frames, &slot, 0);
    gst_std_stats_set_timing (
        self->stats, std_schedule_get_rate_ppm (self->schedule), 0);
  }
  gst_std_stats_count (self->stats, GST_STD_COUNT_REPEATED,
      (gint64) (std_schedule_get_repeats (self->schedule) - repeats));
}

static void
dequeue (GstStdOutputDevice *self)
{
  g_autoptr (GError) error = NULL;
  StdIoResult result;
  StdBuffer returned;

  while ((result = gst_std_output_queue_pop (self->queue, &returned, &error)) ==
      STD_IO_DONE) {
    self->idle_wakes = 0;
    frame_returned (self, &returned);
  }
  if (result == STD_IO_FAILED)
    gst_std_recovery_fail (self->recovery, error);
}

static gboolean
is_stream_frame (const GstStdOutputFrame *frame)
{
  return frame->kind == STD_FRAME_NORMAL ||
      frame->kind == STD_FRAME_UNDROPPABLE;
}

static void
frame_sent (GstStdOutputDevice *self, const GstStdOutputFrame *frame,
    const StdPlan *plan, gboolean copied)
{
  self->sent[self->n_sent].rendered = is_stream_frame (frame);
  self->sent[self->n_sent++].running_time = frame->running_time;
  if (is_stream_frame (frame))
    gst_std_stats_count (self->stats, GST_STD_COUNT_DELIVERED, 1);
  if (frame->kind != STD_FRAME_FILLER) {
    if (copied && !frame->resent)
      gst_std_stats_count (self->stats, GST_STD_COUNT_COPIED, 1);
    self->has_played = self->has_sent = TRUE;
    self->refusals = 0;
  }
  std_schedule_queued (self->schedule, gst_std_monotonic_now (), plan);
  if (std_schedule_get_pacing (self->schedule) != STD_PACING_MEASURED)
    dequeue (self);
}

/* An error if no frame has played yet, or if none does any more. */
static void
frame_refused (GstStdOutputDevice *self, const GstStdOutputFrame *frame,
    const GError *error)
{
  GstStdMessageQueue *messages = gst_std_recovery_get_messages (self->recovery);

  GST_DEBUG_OBJECT (self->element, "Unusable frame: %s", error->message);
  if (!self->has_played || ++self->refusals >= MAX_REFUSALS) {
    gst_std_message_queue_error (messages, self->element, error);
    self->failed = TRUE;
  } else if (!self->warned_of_refusal) {
    gst_std_message_queue_warning (
        messages, self->element, "Dropping frames: %s", error->message);
    self->warned_of_refusal = TRUE;
  }
  if (is_stream_frame (frame))
    report_drop (self, STD_LOSS_UNUSABLE, frame->running_time);
}

GstStdPush
gst_std_output_device_send (GstStdOutputDevice *self,
    const GstStdOutputFrame *frame, const StdPlan *plan)
{
  g_autoptr (GError) error = NULL;
  const GstStdPush result = self->n_sent < G_N_ELEMENTS (self->sent)
      ? gst_std_output_queue_push (self->queue, frame, plan->start, &error)
      : GST_STD_PUSH_FULL;

  if (result == GST_STD_PUSH_DIRECT || result == GST_STD_PUSH_COPIED) {
    frame_sent (self, frame, plan, result == GST_STD_PUSH_COPIED);
  } else if (result == GST_STD_PUSH_FULL) {
    GST_LOG_OBJECT (self->element, "No buffer is free");
  } else if (self->import == IMPORT_CHOSEN &&
      self->mode == GST_STD_IO_DMABUF_IMPORT &&
      (result == GST_STD_PUSH_REFUSED || !self->has_sent)) {
    self->import = IMPORT_DECLINED;
    restart (self, error->message);
    return GST_STD_PUSH_FULL;
  } else if (result == GST_STD_PUSH_REFUSED) {
    frame_refused (self, frame, error);
  } else {
    gst_std_recovery_fail (self->recovery, error);
  }
  return result;
}

void
gst_std_output_device_drop (
    GstStdOutputDevice *self, const GstStdOutputFrame *frame, StdLoss reason)
{
  if (self->funcs->skip)
    self->funcs->skip (self->spec.user_data, frame);
  report_drop (self, reason, frame->running_time);
}

StdLoss
gst_std_output_device_get_drop_reason (GstStdOutputDevice *self)
{
  const StdWatchdog *watchdog = gst_std_recovery_get_watchdog (self->recovery);

  return self->queue && watchdog->state == STD_WATCHDOG_STARTING &&
          watchdog->present
      ? STD_LOSS_STALL
      : drop_reason_of (std_watchdog_loss (watchdog));
}

static GstStdOutputDevice *
get_partner (const GstStdOutputDevice *self)
{
  return gst_std_recovery_get_user_data (
      gst_std_binding_get_partner (self->binding));
}

void
gst_std_output_device_log_slot (GstStdOutputDevice *self, const StdPlan *plan)
{
  GstStdOutputDevice *vbi = get_partner (self);

  if (!plan) {
    self->slots.count = 0;
    return;
  }
  std_slot_log_add (&self->slots, plan);
  if (vbi)
    gst_std_output_device_wake (vbi);
}

StdSlotStatus
gst_std_output_device_find_video_slot (
    GstStdOutputDevice *self, gint64 due, gint64 *start)
{
  const GstStdOutputDevice *video = get_partner (self);

  return video && video->queue
      ? std_slot_log_find (
            &video->slots, due, std_schedule_get_period (self->schedule), start)
      : STD_SLOT_NO_VIDEO;
}

void
gst_std_output_device_serve (GstStdOutputDevice *self, gint64 *deadline)
{
  /* Many drivers keep a frame until another is queued, which is no stall. */
  if (self->queue && self->n_sent <= (self->mode == GST_STD_IO_RW ? 0 : 1))
    gst_std_recovery_reset_timeout (self->recovery);
  if (self->queue)
    dequeue (self);

  while (self->configured && !self->failed) {
    switch (gst_std_recovery_serve (
        self->recovery, gst_std_monotonic_now (), deadline)) {
      case GST_STD_RECOVERY_WAIT:
        return;
      case GST_STD_RECOVERY_START:
        restart (self, "the output is stopped");
        gst_std_stats_count (
            self->stats, GST_STD_COUNT_RESTARTS, self->queue != NULL);
        break;
      case GST_STD_RECOVERY_RETURNED:
        gst_std_output_device_unlock (self);
        gst_std_output_device_opened (self);
        gst_std_binding_lock (self->binding);
        break;
      case GST_STD_RECOVERY_GAVE_UP:
        self->failed = TRUE;
        break;
    }
  }
}

void
gst_std_output_device_release (GstStdOutputDevice *self, GstBuffer **buffer)
{
  if (*buffer)
    g_ptr_array_add (self->spec.released, g_steal_pointer (buffer));
}

void
gst_std_output_device_unlock (GstStdOutputDevice *self)
{
  const gboolean notify = self->standard_changed;

  self->standard_changed = FALSE;
  gst_std_recovery_unlock (self->recovery);
  if (notify)
    g_object_notify (G_OBJECT (self->element), "current-norm");
}

void
gst_std_output_device_wait (GstStdOutputDevice *self, gint64 deadline)
{
  const gboolean has_messages =
      gst_std_recovery_get_messages (self->recovery)->queue.length > 0;
  gboolean poll_device;
  GstClockTime timeout = GST_CLOCK_TIME_NONE;

  /* A thread that changes anything meanwhile also ends the wait below. */
  if (has_messages || self->standard_changed || self->spec.released->len > 0) {
    gst_std_output_device_unlock (self);
    gst_std_binding_lock (self->binding);
  }
  if (has_messages)
    return;

  /* An output with no buffer queued polls as an error. */
  poll_device = self->n_sent > 0 && self->idle_wakes < MAX_IDLE_WAKES &&
      self->mode != GST_STD_IO_RW;
  const gint64 left = deadline - gst_std_monotonic_now ();

  if (deadline != G_MAXINT64)
    timeout = MAX (left, 0);
  if (self->n_sent > 0 && !poll_device)
    timeout = MIN (timeout, POLL_INTERVAL);
  if (gst_std_recovery_wait (self->recovery, timeout, poll_device))
    self->idle_wakes++;
  else
    self->idle_wakes = 0;
}

void
gst_std_output_device_wake (GstStdOutputDevice *self)
{
  gst_std_recovery_wake (self->recovery);
}
