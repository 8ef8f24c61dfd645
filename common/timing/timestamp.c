/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/timing/timestamp.h"

/* The longest a driver may take to hand over a frame that has ended. */
#define MAX_HANDOVER (250 * STD_MSECOND)
/* How old a stream's first timestamp may be. */
#define MAX_FIRST_AGE (500 * STD_MSECOND)
/* A smaller change between the two system clocks is the noise of reading
 * them. */
#define MIN_WALL_STEP STD_MSECOND
/* A foreign clock may run slow by one part in this many. */
#define FOREIGN_DRIFT 2000

/* The monotonic times that a timestamp can have. */
typedef struct {
  gint64 earliest, latest;
} Window;

/* Timestamps come from the driver, so arithmetic on them has to wrap. */
static gint64
difference (gint64 a, gint64 b)
{
  return (gint64) ((guint64) a - (guint64) b);
}

static gboolean
contains (Window window, gint64 time)
{
  return time >= window.earliest && time <= window.latest;
}

static gint64
wall_lead (const StdArrival *arrival)
{
  return arrival->realtime - arrival->monotonic;
}

static Window
plausible_window (
    const StdTimestampReader *self, const StdArrival *arrival, gint64 period)
{
  Window window = {
    .earliest = self->believed + 1,
    .latest = arrival->monotonic + MAX (period, 40 * STD_MSECOND) * 9 / 8,
  };

  /* A buffer can sit in the queue for any time, but not one that was waited
   * for: that was finished after the previous dequeue. */
  if (!self->started)
    window.earliest = arrival->monotonic - period - MAX_FIRST_AGE;
  else if (arrival->waited)
    window.earliest =
        MAX (window.earliest, self->previous.monotonic - period - MAX_HANDOVER);
  /* Nor does a backlog make timestamps that were too old all along right. */
  else if (self->kind == STD_TIMESTAMP_FOREIGN)
    window.earliest = MAX (window.earliest, self->foreign + 1);
  return window;
}

/* The flags are no guide to the clock: old drivers set none, and uvcvideo
 * says monotonic when it is told to use the wall clock. */
static StdTimestampKind
find_known_clock (const StdTimestampReader *self, const StdArrival *arrival,
    Window window, gint64 *time)
{
  *time = arrival->timestamp;
  if (contains (window, *time))
    return STD_TIMESTAMP_MONOTONIC;

  /* Buffers stamped before a step may be dequeued after it. */
  const Window before_step = { window.earliest, self->wall_stepped };
  *time = difference (arrival->timestamp, self->old_wall_lead);
  if (self->wall_stepped && contains (before_step, *time))
    return STD_TIMESTAMP_WALL_CLOCK;

  *time = difference (arrival->timestamp, wall_lead (arrival));
  return contains (window, *time) ? STD_TIMESTAMP_WALL_CLOCK
                                  : STD_TIMESTAMP_USELESS;
}

/* Carries the previous timestamp's time on by the interval. No timestamp lies
 * after its dequeue, so the promptest dequeue fixes the clock's origin. */
static StdTimestampKind
follow_foreign_clock (StdTimestampReader *self, const StdArrival *arrival,
    Window window, gint64 ideal, gint64 *time)
{
  const gint64 interval =
      difference (arrival->timestamp, self->previous.timestamp);
  const gint64 previous = self->foreign;

  self->foreign = ideal;
  if (!previous || interval <= 0 || interval > window.latest - previous)
    return STD_TIMESTAMP_USELESS;

  *time = MIN (previous + interval + interval / FOREIGN_DRIFT, ideal);
  if (*time < window.earliest)
    return STD_TIMESTAMP_USELESS;
  self->foreign = *time;
  return STD_TIMESTAMP_FOREIGN;
}

StdReading
std_timestamp_reader_read (StdTimestampReader *self, const StdCadence *cadence,
    const StdArrival *arrival)
{
  const gint64 period = std_cadence_span (cadence, 2);
  const gint64 duration = period * std_cadence_stride (cadence) / 2;
  const gboolean at_start = (arrival->flags & V4L2_BUF_FLAG_TSTAMP_SRC_MASK) ==
      V4L2_BUF_FLAG_TSTAMP_SRC_SOE;
  const gint64 into_frame = at_start ? 0 : duration;
  const Window window = plausible_window (self, arrival, period);
  StdReading reading = {
    .start = arrival->monotonic - self->delay - duration,
    .prompt = arrival->waited,
  };
  gint64 time = 0;

  if (self->started &&
      ABS (wall_lead (arrival) - wall_lead (&self->previous)) > MIN_WALL_STEP) {
    self->old_wall_lead = wall_lead (&self->previous);
    self->wall_stepped = arrival->monotonic;
  }

  if (arrival->timestamped && arrival->timestamp != 0 &&
      arrival->timestamp != self->previous.timestamp) {
    reading.kind = find_known_clock (self, arrival, window, &time);
    if (reading.kind == STD_TIMESTAMP_USELESS) {
      reading.kind = follow_foreign_clock (
          self, arrival, window, reading.start + into_frame, &time);
    } else {
      /* The least delay is the usual one; the rest is backlog. */
      const gint64 delay = arrival->monotonic - (time - into_frame + duration);

      if (!self->believed || delay < self->delay)
        self->delay = MIN (delay, MAX_HANDOVER);
      else if (arrival->waited)
        self->delay += (MIN (delay, MAX_HANDOVER) - self->delay) / 8;
      self->believed = time;
      self->foreign = 0;
    }
  } else {
    self->foreign = 0;
  }

  if (reading.kind != STD_TIMESTAMP_USELESS) {
    reading.start = time - into_frame;
    reading.prompt = TRUE;
  }
  self->started = TRUE;
  self->kind = reading.kind;
  self->previous = *arrival;
  return reading;
}
