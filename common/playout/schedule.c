/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/playout/schedule.h"

#include "common/timing/timeline.h"

#define LIKELY_PERIOD (40 * STD_MSECOND)
/* A correction is undone only when the error exceeds half a frame by a frame
 * divided by this. */
#define HYSTERESIS 8
/* Unmeasured writes may come closer than a period by one part in this many, so
 * that they keep up with a faster clock and recover from a late one. */
#define CATCH_UP 64

typedef struct {
  gint64 queued_at;
  gboolean pause_after;
} Entry;

struct StdSchedule {
  StdPacing pacing;
  gint64 period;
  gboolean alternate, locked;

  /* The frames with the driver, oldest first. */
  Entry entries[STD_SCHEDULE_CAPACITY];
  guint first, depth;

  /* The frame that came back last. Without measurements, only its start. */
  StdTimeline *timeline;
  gboolean measured, paused;
  StdSlot last;
  gint64 repeats;

  /* The newest frame: whether it had a due time, and how late it was put. */
  gboolean timed;
  gint64 error;
  gboolean just_corrected;
};

StdSchedule *
std_schedule_new (const StdCadence *cadence, StdPacing pacing)
{
  StdSchedule *self = g_new0 (StdSchedule, 1);
  StdCadence frames = *cadence;

  frames.first_field = V4L2_FIELD_ANY;
  self->pacing = pacing;
  self->period = cadence->fps_n ? std_cadence_span (cadence, 2) : LIKELY_PERIOD;
  self->alternate = std_cadence_is_alternate (cadence);
  self->timeline = std_timeline_new (&frames);
  self->last.start = STD_TIME_NONE;
  return self;
}

void
std_schedule_free (StdSchedule *self)
{
  std_timeline_free (self->timeline);
  g_free (self);
}

void
std_schedule_set_locked (StdSchedule *self, gboolean locked)
{
  self->locked = locked;
}

static gint64
start_of (const StdSchedule *self, guint64 number)
{
  return std_timeline_predict (self->timeline, number, FALSE).start;
}

/* The first measured slot after @time, but none before the last one used. */
static guint64
number_after (const StdSchedule *self, gint64 time)
{
  guint64 number = self->last.number;

  /* After a long pause the nominal period is a few frames out, hence twice. */
  for (guint i = 0; i < 2; i++) {
    const gint64 step = (time - start_of (self, number)) / self->period;

    number = MAX ((gint64) number + step, (gint64) self->last.number);
  }
  while (start_of (self, number) <= time)
    number++;
  return number;
}

/* When a frame starts that is queued at @time behind one starting at @previous.
 * Where the slots lie unknown, the best guess is half a frame away. */
static gint64
start_behind (const StdSchedule *self, gint64 previous, gint64 time)
{
  if (previous != STD_TIME_NONE)
    time = MAX (time, previous + self->period / 2);
  return self->measured ? start_of (self, number_after (self, time))
                        : time + self->period / 2;
}

static guint
index_of (const StdSchedule *self, guint age)
{
  return (self->first + age) % STD_SCHEDULE_CAPACITY;
}

/* Recomputed from the last measurement, so that estimates do not accumulate. */
gint64
std_schedule_get_last_start (const StdSchedule *self)
{
  gint64 start = self->last.start;

  for (guint i = 0; i < self->depth; i++) {
    const gint64 queued_at = self->entries[index_of (self, i)].queued_at;

    start = self->pacing == STD_PACING_NONE
        ? queued_at
        : start_behind (self, start, queued_at);
  }
  return start;
}

/* How far a frame may be from its due time. Drift is corrected at half a frame
 * exactly, but a correction leaves the error at the opposite limit, where noise
 * would undo it at once. */
static gint64
tolerance (const StdSchedule *self)
{
  return self->period / 2 +
      (self->locked || self->just_corrected ? self->period / HYSTERESIS : 0);
}

/* How long before its slot a frame can go to an idle driver. Some drivers start
 * a field in any field's slot. */
static gint64
advance (const StdSchedule *self)
{
  return self->period * 3 / (self->alternate ? 8 : 4);
}

static void
plan_measured (const StdSchedule *self, gint64 now, StdPlan *plan)
{
  const gint64 previous = std_schedule_get_last_start (self);
  const gint64 half = self->period / 2;

  plan->start = start_behind (self, previous, now);
  if (plan->kind == STD_FRAME_FILLER)
    plan->queue_at = plan->start - advance (self);
  if (plan->due == STD_TIME_NONE)
    return;

  /* A late frame is still better than a repeat, so it is dropped only where
   * another is waiting to be shown. */
  plan->drop = plan->start - plan->due > tolerance (self) && previous > now;

  if (self->measured) {
    if (plan->due - plan->start > tolerance (self))
      plan->start = start_behind (self, previous, plan->due - half);
    if (plan->start - previous > self->period + half)
      plan->queue_at = plan->start - advance (self);
  } else if (!self->timed || previous + half <= now ||
      plan->due - plan->start > half) {
    /* Whatever the phase, the next slot after this moment is the nearest. */
    plan->start = MAX (plan->start, plan->due);
    plan->queue_at = plan->due - half;
  }
}

/* Nothing is written ahead, since nothing would show when it had left. */
static void
plan_estimated (const StdSchedule *self, gint64 now, StdPlan *plan)
{
  const gint64 half = self->period / 2;
  const gint64 previous = self->last.start;
  gint64 first_free =
      previous == STD_TIME_NONE ? now + half : previous + self->period;

  if (plan->due == STD_TIME_NONE) {
    plan->start = first_free >= now ? first_free : now + half;
  } else {
    first_free -= self->period / CATCH_UP;
    plan->start = MAX (MAX (first_free, plan->due), now);
    plan->drop = first_free - plan->due > half + self->period / HYSTERESIS &&
        first_free - half > now;
  }
  plan->queue_at = plan->start - half;
}

StdPlan
std_schedule_plan (
    const StdSchedule *self, gint64 now, StdFrameKind kind, gint64 due)
{
  StdPlan plan = { .kind = kind, .due = due, .queue_at = now, .start = now };

  if (self->pacing == STD_PACING_MEASURED)
    plan_measured (self, now, &plan);
  else if (self->pacing == STD_PACING_ESTIMATED)
    plan_estimated (self, now, &plan);
  else
    plan.queue_at = plan.start = MAX (due, now);
  plan.drop &= kind == STD_FRAME_NORMAL;
  return plan;
}

static void
follow_error (StdSchedule *self, const StdPlan *plan)
{
  const gint64 half = self->period / 2, margin = self->period / HYSTERESIS;
  const gint64 error = plan->start - plan->due;

  if (ABS (error) < half - margin)
    self->just_corrected = FALSE;
  /* A repeat for drift. A frame that merely came late is further out. */
  else if (error - self->error > half && error <= half)
    self->just_corrected = TRUE;
  self->error = error;
}

void
std_schedule_dropped (StdSchedule *self, const StdPlan *plan)
{
  if (plan->start - plan->due <= self->period / 2 + self->period / HYSTERESIS)
    self->just_corrected = TRUE;
}

void
std_schedule_queued (StdSchedule *self, gint64 now, const StdPlan *plan)
{
  g_return_if_fail (self->depth < STD_SCHEDULE_CAPACITY);

  if (self->pacing == STD_PACING_ESTIMATED) {
    self->last.start = plan->start;
    return;
  }

  /* Empty slots before and after a preroll frame are no repeats. Drivers differ
   * in which buffer reports them, so both are marked. */
  if (plan->kind == STD_FRAME_PREROLL)
    std_schedule_interrupt (self);
  self->entries[index_of (self, self->depth++)] =
      (Entry){ now, plan->kind == STD_FRAME_PREROLL };
  self->timed = plan->due != STD_TIME_NONE;
  if (self->timed)
    follow_error (self, plan);
}

void
std_schedule_interrupt (StdSchedule *self)
{
  if (self->depth > 0)
    self->entries[index_of (self, self->depth - 1)].pause_after = TRUE;
  else
    self->paused = TRUE;
}

/* The frame's last field began half a frame after the frame. */
static StdArrival
as_frame (const StdSchedule *self, const StdArrival *arrival)
{
  StdArrival frame = *arrival;

  if (self->alternate && frame.timestamp > self->period &&
      frame.flags & V4L2_BUF_FLAG_TSTAMP_SRC_SOE)
    frame.timestamp -= self->period / 2;
  return frame;
}

gboolean
std_schedule_returned (
    StdSchedule *self, const StdArrival *arrival, StdSlot *slot)
{
  g_return_val_if_fail (self->depth > 0, FALSE);

  const Entry entry = self->entries[self->first];
  const gboolean paused = self->paused || entry.pause_after;

  self->first = index_of (self, 1);
  self->depth--;
  self->paused = entry.pause_after;
  if (self->pacing != STD_PACING_MEASURED) {
    self->last.start = entry.queued_at;
    return FALSE;
  }

  const StdArrival frame = as_frame (self, arrival);
  const StdTiming timing = std_timeline_push (self->timeline, &frame);
  guint64 number = timing.surplus ? self->last.number : timing.slot.number;

  if (self->measured) {
    /* A frame cannot precede its queueing, even while the timeline has not yet
     * confirmed the gap. */
    number =
        MAX (number, number_after (self, entry.queued_at - self->period / 8));
    if (!paused)
      self->repeats += (gint64) (number - self->last.number) - 1;
    self->repeats = MAX (self->repeats, 0);
  }
  self->measured = TRUE;
  self->last = std_timeline_predict (self->timeline, number, FALSE);
  *slot = timing.slot;
  return !timing.surplus;
}

StdPacing
std_schedule_get_pacing (const StdSchedule *self)
{
  return self->pacing;
}

guint
std_schedule_get_depth (const StdSchedule *self)
{
  return self->depth;
}

gboolean
std_schedule_is_measured (const StdSchedule *self)
{
  return self->measured;
}

gint64
std_schedule_get_uncertainty (const StdSchedule *self)
{
  return self->measured || self->pacing == STD_PACING_NONE ? 0
                                                           : self->period / 2;
}

gint64
std_schedule_get_period (const StdSchedule *self)
{
  return self->period;
}

guint64
std_schedule_get_repeats (const StdSchedule *self)
{
  return self->repeats;
}

gdouble
std_schedule_get_rate_ppm (const StdSchedule *self)
{
  return std_timeline_get_rate_ppm (self->timeline);
}
