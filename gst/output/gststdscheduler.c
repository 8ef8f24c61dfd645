/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "output/gststdscheduler.h"

#include "shared/gststddebug.h"
#include "timing/gststdnow.h"

#undef GST_CAT_DEFAULT
#define GST_CAT_DEFAULT gst_std_debug_category (self->element)

/* Some drivers start only when they have several buffers. If none has come back
 * after this many frames, the last picture is queued again. */
#define PRIMING_DELAY 3
/* How soon to retry when no buffer was free, which no event announces. */
#define RETRY (4 * STD_MSECOND)
#define NEVER G_MAXINT64

static const GstStdOutputFrame filler = { .kind = STD_FRAME_FILLER };

struct GstStdScheduler {
  GstElement *element;
  GstStdOutputDevice *device;
  GstStdBinding *binding;
  gboolean vbi;
  GThread *thread;

  /* Under the binding's lock. */
  gboolean stopping;
  GstStdOutputFrame last; /* the picture being shown, if it has buffers */
  guint fillers; /* fillers and resent pictures since the last new frame */
  gint64 sent_at;
  gint64 last_start; /* of the last new frame, at the latest */

  /* Under this lock, which is taken after the binding's. To remove a frame or
   * to change the depth takes both. */
  GMutex lock;
  GCond changed;
  GQueue frames;
  guint depth; /* the most frames that wait here, and that the driver has */
  gboolean flushing, failed, running;
  gint64 started_at, shown_at; /* of the last frame; NEVER while unknown */
};

GstStdScheduler *
gst_std_scheduler_new (
    GstElement *element, GstStdOutputDevice *device, gboolean vbi)
{
  GstStdScheduler *self = g_new (GstStdScheduler, 1);

  *self = (GstStdScheduler){ element, device,
    gst_std_output_device_get_binding (device), vbi };
  g_mutex_init (&self->lock);
  g_cond_init (&self->changed);
  return self;
}

void
gst_std_scheduler_free (GstStdScheduler *self)
{
  g_mutex_clear (&self->lock);
  g_cond_clear (&self->changed);
  g_free (self);
}

static const GstStdOutputFrame *
ref_frame (const GstStdOutputFrame *frame)
{
  for (guint i = 0; i < G_N_ELEMENTS (frame->buffers) && frame->buffers[i]; i++)
    gst_buffer_ref (frame->buffers[i]);
  return frame;
}

/* Everything from here to run() needs the binding's lock. */

static StdSchedule *
get_schedule (const GstStdScheduler *self)
{
  return gst_std_output_device_get_schedule (self->device);
}

static void
clear_frame (GstStdScheduler *self, GstStdOutputFrame *frame)
{
  gst_std_output_device_release (self->device, &frame->buffers[0]);
  gst_std_output_device_release (self->device, &frame->buffers[1]);
}

static const GstStdOutputFrame *
peek_frame (GstStdScheduler *self)
{
  const GstStdOutputFrame *frame;

  g_mutex_lock (&self->lock);
  frame = g_queue_peek_head (&self->frames);
  g_mutex_unlock (&self->lock);
  return frame;
}

static void
remove_frames (GstStdScheduler *self, guint count)
{
  g_mutex_lock (&self->lock);
  for (; count > 0 && self->frames.length > 0; count--) {
    g_autofree GstStdOutputFrame *frame = g_queue_pop_head (&self->frames);

    clear_frame (self, frame);
  }
  g_mutex_unlock (&self->lock);
}

static StdPlan
plan_frame (GstStdScheduler *self, gint64 now, StdFrameKind kind, gint64 due)
{
  g_autoptr (GstClock) clock = gst_element_get_clock (self->element);

  std_schedule_set_locked (get_schedule (self),
      clock == GST_CLOCK_CAST (gst_std_output_device_get_clock (self->device)));
  return std_schedule_plan (get_schedule (self), now, kind, due);
}

static gboolean
has_room (const GstStdScheduler *self)
{
  const StdSchedule *schedule = get_schedule (self);

  return schedule && std_schedule_get_depth (schedule) < self->depth;
}

/* Returns FALSE if it has to be tried again. */
static gboolean
send_frame (
    GstStdScheduler *self, const GstStdOutputFrame *frame, const StdPlan *plan)
{
  const gint64 margin = std_schedule_get_uncertainty (get_schedule (self));
  const GstStdPush result =
      gst_std_output_device_send (self->device, frame, plan);

  if (result != GST_STD_PUSH_DIRECT && result != GST_STD_PUSH_COPIED)
    return result == GST_STD_PUSH_REFUSED;

  self->sent_at = gst_std_monotonic_now ();
  if (frame->kind == STD_FRAME_FILLER || frame->resent) {
    self->fillers++;
    return TRUE;
  }
  self->fillers = 0;
  self->last_start = plan->start + margin;
  if (frame->pause_after && get_schedule (self))
    std_schedule_interrupt (get_schedule (self));
  clear_frame (self, &self->last);
  if (!self->vbi && frame->kind != STD_FRAME_UNDROPPABLE) {
    self->last = *ref_frame (frame);
    self->last.kind = STD_FRAME_PREROLL;
    self->last.resent = TRUE;
  }
  return TRUE;
}

/* Moves @due to the slot that the picture got. The video's decision is awaited
 * until 1.25 frames before @due, which @deadline is lowered to. */
static StdSlotStatus
follow_video (GstStdScheduler *self, gint64 now, gint64 *due, gint64 *deadline)
{
  const gint64 limit =
      *due - std_schedule_get_period (get_schedule (self)) * 5 / 4;
  const StdSlotStatus status =
      gst_std_output_device_find_video_slot (self->device, *due, due);

  if (status != STD_SLOT_PENDING)
    return status;
  if (now >= limit)
    return STD_SLOT_NO_VIDEO;
  *deadline = MIN (*deadline, limit);
  return status;
}

/* For a frame that the device cannot take now: drops it once it is due. */
static gboolean
drop_if_overdue (GstStdScheduler *self, const GstStdOutputFrame *frame,
    gint64 now, gint64 *deadline)
{
  if (frame->due == STD_TIME_NONE || frame->kind != STD_FRAME_NORMAL)
    return FALSE;
  if (now < frame->due) {
    *deadline = MIN (*deadline, frame->due);
    return FALSE;
  }
  gst_std_output_device_drop (self->device, frame,
      gst_std_output_device_get_drop_reason (self->device));
  return TRUE;
}

/* Returns TRUE when @frame has been sent or dropped. Otherwise @reserved_from
 * is the start of the first slot that it may need. */
static gboolean
schedule_frame (GstStdScheduler *self, const GstStdOutputFrame *frame,
    gint64 *reserved_from, gint64 *deadline)
{
  const gint64 now = gst_std_monotonic_now ();
  StdSlotStatus video = STD_SLOT_NO_VIDEO;
  gint64 due = frame->due;
  StdPlan plan;

  if (!gst_std_output_device_prepare (self->device, frame))
    return drop_if_overdue (self, frame, now, deadline);

  *reserved_from = G_MININT64;
  if (self->vbi && due != STD_TIME_NONE)
    video = follow_video (self, now, &due, deadline);
  if (video == STD_SLOT_PENDING) {
    *reserved_from = due + std_schedule_get_period (get_schedule (self)) / 4;
    return FALSE;
  }

  plan = plan_frame (self, now, frame->kind, due);
  if (!self->vbi && due != STD_TIME_NONE)
    gst_std_output_device_log_slot (self->device, &plan);
  GST_LOG_OBJECT (self->element,
      "%" GST_TIME_FORMAT " is due in %" G_GINT64_FORMAT
      " us, is queued in %" G_GINT64_FORMAT " and starts in %" G_GINT64_FORMAT,
      GST_TIME_ARGS (frame->running_time),
      due == STD_TIME_NONE ? 0 : (frame->due - now) / 1000,
      (plan.queue_at - now) / 1000, (plan.start - now) / 1000);
  if (plan.drop)
    std_schedule_dropped (get_schedule (self), &plan);
  if (plan.drop || video == STD_SLOT_DROPPED) {
    gst_std_output_device_drop (
        self->device, frame, now < frame->due ? STD_LOSS_DRIFT : STD_LOSS_LATE);
    return TRUE;
  }
  if (plan.queue_at > now) {
    *reserved_from = plan.start;
    *deadline = MIN (*deadline, plan.queue_at);
    return FALSE;
  }

  if (has_room (self) && send_frame (self, frame, &plan))
    return TRUE;
  if (has_room (self))
    *deadline = MIN (*deadline, now + RETRY);
  return drop_if_overdue (self, frame, now, deadline);
}

static void
schedule_filler (GstStdScheduler *self, gint64 reserved_from, gint64 *deadline)
{
  const StdSchedule *schedule = get_schedule (self);
  const gint64 period = std_schedule_get_period (schedule);
  const gint64 now = gst_std_monotonic_now ();
  StdPlan plan = plan_frame (self, now, STD_FRAME_FILLER, STD_TIME_NONE);

  /* Until the slots are measured, a second filler might take a frame's. */
  if (std_schedule_get_depth (schedule) > 0 &&
      !std_schedule_is_measured (schedule))
    plan.queue_at = self->sent_at + PRIMING_DELAY * period;
  if (plan.start + period * 7 / 8 > reserved_from || !has_room (self))
    return;
  if (plan.queue_at <= now)
    plan.queue_at = send_frame (self, &filler, &plan) ? now : now + RETRY;
  *deadline = MIN (*deadline, plan.queue_at);
}

static gboolean
needs_priming (const GstStdScheduler *self)
{
  const StdSchedule *schedule = get_schedule (self);

  return self->last.buffers[0] &&
      (std_schedule_get_last_start (schedule) == STD_TIME_NONE ||
          (std_schedule_get_pacing (schedule) == STD_PACING_MEASURED &&
              !std_schedule_is_measured (schedule)));
}

/* Resends the last picture until the driver shows it, also after a restart. */
static void
prime (GstStdScheduler *self, gint64 *deadline)
{
  const gint64 delay =
      PRIMING_DELAY * std_schedule_get_period (get_schedule (self));
  const gint64 now = gst_std_monotonic_now ();

  if (now >= self->sent_at + delay) {
    const StdPlan plan =
        plan_frame (self, now, STD_FRAME_PREROLL, STD_TIME_NONE);

    GST_DEBUG_OBJECT (self->element, "Queueing the last picture again");
    send_frame (self, &self->last, &plan);
    self->sent_at = now;
  }
  *deadline = MIN (*deadline, self->sent_at + delay);
}

static void
schedule_all (GstStdScheduler *self, gint64 *deadline)
{
  gint64 reserved_from = NEVER;
  const GstStdOutputFrame *frame;

  while (!gst_std_output_device_has_failed (self->device) &&
      (frame = peek_frame (self)) &&
      schedule_frame (self, frame, &reserved_from, deadline)) {
    remove_frames (self, 1);
    reserved_from = NEVER;
  }

  if (gst_std_output_device_has_failed (self->device) ||
      !gst_std_output_device_prepare (self->device, &filler))
    return;
  if (self->vbi)
    schedule_filler (self, reserved_from, deadline);
  else if (reserved_from == NEVER && needs_priming (self))
    prime (self, deadline);
}

/* When the last frame will have been shown in full; NEVER until the driver
 * returns another buffer. Some drivers never return their last one, so its end
 * is estimated from its start. */
static gint64
find_shown_at (const GstStdScheduler *self, const StdSchedule *schedule)
{
  const guint depth = std_schedule_get_depth (schedule);
  const gint64 period = std_schedule_get_period (schedule);

  if (std_schedule_get_pacing (schedule) == STD_PACING_ESTIMATED)
    return self->fillers == 0 && gst_std_output_device_is_busy (self->device)
        ? NEVER
        : self->last_start + period;
  if (depth <= self->fillers)
    return 0;
  if (depth > 1 || needs_priming (self))
    return NEVER;
  return std_schedule_get_last_start (schedule) + period * 3 / 2;
}

/* Wakes the streaming thread. After a failure it learns nothing until the error
 * has been posted, so that this comes before EOS, the end of preroll and
 * upstream's "internal data stream error". */
static void
publish_progress (GstStdScheduler *self)
{
  const StdSchedule *schedule = get_schedule (self);
  const gboolean failed = gst_std_output_device_has_failed (self->device);

  if (failed &&
      gst_std_output_device_get_messages (self->device)->queue.length > 0)
    return;

  g_mutex_lock (&self->lock);
  self->failed = failed;
  self->running = schedule != NULL;
  self->started_at = self->shown_at = NEVER;
  if (self->frames.length == 0) {
    self->started_at = self->last_start;
    self->shown_at = schedule ? find_shown_at (self, schedule) : 0;
  }
  g_cond_broadcast (&self->changed);
  g_mutex_unlock (&self->lock);
}

static gpointer
run (gpointer data)
{
  GstStdScheduler *self = data;

  gst_std_binding_lock (self->binding);
  while (!self->stopping) {
    gint64 deadline = NEVER;

    gst_std_output_device_serve (self->device, &deadline);
    schedule_all (self, &deadline);
    publish_progress (self);
    gst_std_output_device_wait (self->device, deadline);
  }
  gst_std_output_device_unlock (self->device);
  return NULL;
}

void
gst_std_scheduler_start (GstStdScheduler *self)
{
  gst_std_binding_lock (self->binding);
  gst_std_output_device_begin (self->device);
  self->stopping = FALSE;
  publish_progress (self);
  gst_std_output_device_unlock (self->device);
  self->thread = g_thread_new (self->vbi ? "vbisink" : "videosink", run, self);
}

void
gst_std_scheduler_stop (GstStdScheduler *self)
{
  gst_std_binding_lock (self->binding);
  self->stopping = TRUE;
  gst_std_output_device_wake (self->device);
  gst_std_binding_unlock (self->binding);
  g_thread_join (g_steal_pointer (&self->thread));

  gst_std_binding_lock (self->binding);
  remove_frames (self, G_MAXUINT);
  clear_frame (self, &self->last);
  gst_std_output_device_end (self->device);
  gst_std_output_device_unlock (self->device);
}

gboolean
gst_std_scheduler_configure_and_unlock (
    GstStdScheduler *self, guint depth, GError **error)
{
  gboolean configured;

  remove_frames (self, G_MAXUINT);
  clear_frame (self, &self->last);
  g_mutex_lock (&self->lock);
  self->depth = depth;
  g_mutex_unlock (&self->lock);
  configured = gst_std_output_device_configure (self->device, depth, error);
  publish_progress (self);
  gst_std_output_device_unlock (self->device);
  return configured;
}

static GstFlowReturn
get_flow (const GstStdScheduler *self)
{
  if (self->failed)
    return GST_FLOW_ERROR;
  return self->flushing ? GST_FLOW_FLUSHING : GST_FLOW_OK;
}

GstFlowReturn
gst_std_scheduler_submit (GstStdScheduler *self, const GstStdOutputFrame *frame)
{
  const gboolean preroll = frame->kind == STD_FRAME_PREROLL;
  GstFlowReturn flow;

  g_mutex_lock (&self->lock);
  /* Without a due time only the device paces the stream, so one frame waits. */
  while ((flow = get_flow (self)) == GST_FLOW_OK && !preroll &&
      self->frames.length >= (frame->due == STD_TIME_NONE ? 1 : self->depth))
    g_cond_wait (&self->changed, &self->lock);
  /* GstBaseSink does not repeat a preroll, and render skips its frame. */
  if (preroll && flow == GST_FLOW_FLUSHING)
    flow = GST_FLOW_OK;
  if (flow == GST_FLOW_OK) {
    g_queue_push_tail (
        &self->frames, g_memdup2 (ref_frame (frame), sizeof *frame));
    self->started_at = self->shown_at = NEVER;
  }
  g_mutex_unlock (&self->lock);
  gst_std_output_device_wake (self->device);
  return flow;
}

static GstFlowReturn
wait_until (GstStdScheduler *self, const gint64 *time, gboolean while_stopped)
{
  GstFlowReturn flow;

  g_mutex_lock (&self->lock);
  while ((flow = get_flow (self)) == GST_FLOW_OK &&
      (self->running || while_stopped) && *time > gst_std_monotonic_now ()) {
    if (*time == NEVER)
      g_cond_wait (&self->changed, &self->lock);
    else
      g_cond_wait_until (&self->changed, &self->lock, *time / 1000 + 1);
  }
  g_mutex_unlock (&self->lock);
  return flow;
}

GstFlowReturn
gst_std_scheduler_wait_started (GstStdScheduler *self)
{
  return wait_until (self, &self->started_at, FALSE);
}

GstFlowReturn
gst_std_scheduler_wait_shown (GstStdScheduler *self)
{
  return wait_until (self, &self->shown_at, TRUE);
}

void
gst_std_scheduler_set_flushing (GstStdScheduler *self, gboolean flushing)
{
  g_mutex_lock (&self->lock);
  self->flushing = flushing;
  g_cond_broadcast (&self->changed);
  g_mutex_unlock (&self->lock);
}

static void
copy_buffers (gpointer data, gpointer user_data)
{
  GstStdOutputFrame *frame = data;
  const GstStdScheduler *self = user_data;

  for (guint i = 0; i < G_N_ELEMENTS (frame->buffers) && frame->buffers[i];
       i++) {
    GstBuffer *copy = gst_buffer_copy_deep (frame->buffers[i]);

    if (copy) {
      gst_std_output_device_release (self->device, &frame->buffers[i]);
      frame->buffers[i] = copy;
    }
  }
}

void
gst_std_scheduler_return_buffers (GstStdScheduler *self)
{
  gst_std_binding_lock (self->binding);
  if (!gst_std_output_device_imports (self->device)) {
    g_mutex_lock (&self->lock);
    g_queue_foreach (&self->frames, copy_buffers, self);
    g_mutex_unlock (&self->lock);
    copy_buffers (&self->last, self);
  }
  gst_std_output_device_unlock (self->device);
}

void
gst_std_scheduler_interrupt (GstStdScheduler *self, gboolean flush)
{
  gst_std_binding_lock (self->binding);
  if (flush) {
    remove_frames (self, G_MAXUINT);
    gst_std_output_device_log_slot (self->device, NULL);
  }
  if (get_schedule (self))
    std_schedule_interrupt (get_schedule (self));
  g_mutex_lock (&self->lock);
  if (self->frames.tail)
    ((GstStdOutputFrame *) self->frames.tail->data)->pause_after = TRUE;
  g_mutex_unlock (&self->lock);
  publish_progress (self);
  gst_std_output_device_unlock (self->device);
}
