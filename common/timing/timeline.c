/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/timing/timeline.h"

#include <math.h>

#include "common/timing/fit.h"
#include "common/timing/frame-counter.h"
#include "common/timing/rate-check.h"

/* How many frames the count may be off the long-term line. A cut adds at most
 * MAX_CUT; beyond the two together, it is the rate that has changed. */
#define MAX_SLIP 0.6
#define MAX_CUT 1.5
/* The drift counts for less until the clock has had this long to learn it. */
#define BASELINE_RAMP (60 * STD_SECOND)
/* For so many buffers after a jump, the clock is still finding its size. */
#define SETTLING_POINTS 50
/* A restart within this many frames of the old phase has kept it. */
#define SAME_PHASE 0.2
#define JITTER_MEMORY 1024

/* Positions count fields, two to a frame, in every mode. */
typedef struct {
  gint64 position, start;
} Mark;

/* Where frames would start had there been no cut: from (x, y), at the frame
 * clock's mean drift. Unset while it has no weight. */
typedef struct {
  gint64 x, y;
  gdouble drift, weight;
} Baseline;

struct StdTimeline {
  StdCadence cadence;
  gint64 frame_span, buffer_span; /* nominal */
  gboolean started, restarted;

  StdTimestampReader reader;
  StdFrameCounter counter;
  StdRateCheck rate_check;
  /* Of a buffer at the other analog rate, or 0 if there is none. */
  gint64 other_period;
  /* Start times against the nominal time since position @origin. */
  StdFit clock;
  gint64 origin;
  Baseline baseline;

  /* The previous buffer, with its reading, whether or not it was surplus. */
  Mark arrived;
  guint32 sequence;
  gboolean prompt;

  /* The last two slots given out, and the first that is free. */
  Mark earlier, latest;
  gint64 next;
  gint64 driver_start;
  gboolean discont;

  gdouble jitter_squared;
  guint jitter_points;
};

static gint64
span (const StdTimeline *self, gint64 fields)
{
  const gint64 time = std_cadence_span (&self->cadence, ABS (fields));

  return fields < 0 ? -time : time;
}

static gint64
nominal_time (const StdTimeline *self, gint64 position)
{
  return span (self, position - self->origin);
}

/* The length of a frame as measured. */
static gdouble
period (const StdTimeline *self)
{
  return self->frame_span * (1 + self->clock.drift);
}

/* The least time between slots @fields apart. */
static gint64
least_span (const StdTimeline *self, gint64 fields)
{
  return self->cadence.steady ? MAX (fields * self->frame_span / 8, fields)
                              : fields;
}

static gint64
start_of (const StdTimeline *self, gint64 position)
{
  const Mark *earlier = &self->earlier, *latest = &self->latest;
  const gint64 ahead = position - latest->position;

  if (ahead > 0)
    return MAX (std_fit_smooth (&self->clock, nominal_time (self, position)),
        latest->start + least_span (self, ahead));
  if (position <= earlier->position)
    return earlier->start + span (self, position - earlier->position);

  return latest->start +
      llround ((gdouble) ahead * (latest->start - earlier->start) /
          (latest->position - earlier->position));
}

static StdSlot
make_slot (const StdTimeline *self, Mark mark)
{
  return (StdSlot){ mark.position / 2, mark.position % 2, mark.start,
    self->buffer_span };
}

static StdSlot
slot_at (const StdTimeline *self, gint64 position)
{
  return make_slot (self,
      (Mark){ position,
          self->started ? start_of (self, position) : STD_TIME_NONE });
}

static StdSlot
give_out (StdTimeline *self, gint64 position)
{
  const Mark mark = { position, start_of (self, position) };

  self->earlier = self->latest;
  self->latest = mark;
  self->next = position + std_cadence_stride (&self->cadence);
  return make_slot (self, mark);
}

/* The first position from @from on that a buffer holding @field can have. */
static gint64
first_position (const StdTimeline *self, gint64 from, guint32 field)
{
  if (!std_cadence_is_alternate (&self->cadence))
    return from + (from & 1);
  if (field != V4L2_FIELD_TOP && field != V4L2_FIELD_BOTTOM)
    return from;
  return from + ((from & 1) != (field != self->cadence.first_field));
}

static gint64
begin (StdTimeline *self, const StdArrival *arrival, const StdReading *reading)
{
  const gint64 position = first_position (self, 0, arrival->field);

  std_fit_init (&self->clock, nominal_time (self, position), reading->start);
  self->latest =
      (Mark){ position - 2, reading->start - MAX (self->frame_span, 2) };
  self->driver_start = self->latest.start;
  self->started = TRUE;
  return position;
}

static gint64
baseline_at (const Baseline *line, gint64 x)
{
  return line->y + (x - line->x) + llround ((x - line->x) * line->drift);
}

static void
extend_baseline (StdTimeline *self)
{
  const StdFit *clock = &self->clock;
  Baseline *line = &self->baseline;

  if (line->weight == 0)
    *line = (Baseline){ clock->x, clock->y };

  const gdouble age = MIN ((clock->x - line->x + 1.0) / BASELINE_RAMP, 1);
  const gdouble weight = age * age;

  line->weight += weight;
  line->drift += (clock->drift - line->drift) * weight / line->weight;
  /* These moves follow a hunting deck, and are no part of a cut. */
  if (std_fit_is_wandering (clock) && clock->points > SETTLING_POINTS)
    line->y += clock->moved;
}

/* Each cut on a tape moves the phase by part of a frame. Once the parts add up,
 * a number is skipped or used twice, so that the count stays with the elapsed
 * time. Returns that change in frames, at least @least, for a buffer at
 * @position that begins at @start. */
static gint64
absorb_slip (StdTimeline *self, gint64 position, gint64 start, gint64 least)
{
  Baseline *line = &self->baseline;
  const gdouble slip =
      (start - baseline_at (line, nominal_time (self, position))) /
      period (self);

  if (fabs (slip) > MAX_SLIP + MAX_CUT)
    line->weight = 0;
  if (line->weight == 0 || fabs (slip) <= MAX_SLIP)
    return 0;
  return MAX (llround (slip), least);
}

/* After a restart only the time says where the stream has got to. */
static gint64
resume (StdTimeline *self, const StdArrival *arrival, const StdReading *reading)
{
  gint64 position = first_position (self, self->next, arrival->field);

  if (self->cadence.fps_n != 0) {
    const gint64 late = reading->start -
        std_fit_line (&self->clock, nominal_time (self, position));
    const gint64 lost = MAX (llround (late / period (self)), 0);
    const gint64 jump = late - llround (lost * period (self));

    position += 2 * lost;
    if (ABS (jump) > SAME_PHASE * period (self))
      position +=
          2 * absorb_slip (self, position, reading->start, lost ? -1 : 0);
  }
  std_fit_anchor (&self->clock, nominal_time (self, position), reading->start);
  return position;
}

static gint64
count (StdTimeline *self, const StdArrival *arrival, const StdReading *reading)
{
  const Mark *previous = &self->arrived;
  const gint64 position =
      first_position (self, previous->position + 1, arrival->field);
  /* With no stated rate, any likely one serves to vet the sequence. */
  const gdouble unit = self->cadence.fps_n ? period (self) : 10 * STD_MSECOND;
  const gint64 due = std_fit_line (&self->clock, nominal_time (self, position));
  const StdFrameEvidence evidence = {
    .fields = position - previous->position,
    .frames = position / 2 - previous->position / 2,
    .sequence_step =
        arrival->timestamped ? arrival->sequence - self->sequence : 0,
    .interval = (reading->start - previous->start) / unit,
    .lateness = (reading->start - due) / unit,
    .noise = self->clock.noise / unit,
    .prompt = reading->prompt,
    .young = self->clock.points < STD_FIT_WINDOW,
    .claimed = position < self->next,
  };

  if (!self->cadence.steady)
    return position + 2 * std_frame_count_by_sequence (&evidence);
  return position + 2 * std_frame_counter_count (&self->counter, &evidence);
}

static void
measure_jitter (StdTimeline *self, gint64 position, const StdReading *reading)
{
  if (!reading->prompt || !self->prompt)
    return;

  const gdouble error = reading->start - self->arrived.start -
      (position - self->arrived.position) * period (self) / 2;

  self->jitter_points = MIN (self->jitter_points + 1, JITTER_MEMORY);
  self->jitter_squared +=
      (error * error - self->jitter_squared) / self->jitter_points;
}

/* Shows the reading to the frame clock. Returns the buffer's final position. */
static gint64
follow (StdTimeline *self, gint64 position, const StdReading *reading)
{
  const gint64 x = nominal_time (self, position);
  const gboolean locked = std_fit_is_locked (&self->clock);

  if (!self->cadence.steady) {
    std_fit_anchor (&self->clock, x, reading->start);
    return position;
  }
  /* An upper bound says something only when the clock is beyond it. */
  if (!reading->prompt && reading->start >= std_fit_line (&self->clock, x))
    return position;

  const gboolean jumped = std_fit_add (&self->clock, x, reading->start);
  const gint64 moved = self->clock.moved;

  if ((jumped && ABS (moved) > period (self) / 4) ||
      fabs (self->clock.lag) > period (self)) {
    std_fit_snap (&self->clock);
    self->discont |= locked;
  }

  if (std_fit_is_locked (&self->clock))
    extend_baseline (self);
  /* Jump upon jump is no cut, but a device that is not at its stated rate. */
  if (!jumped || !locked)
    return position;

  const gint64 fields = 2 * absorb_slip (self, position, self->clock.y, -1);
  std_fit_shift (&self->clock, span (self, fields));
  return position + fields;
}

static gint64
place (StdTimeline *self, const StdArrival *arrival, const StdReading *reading)
{
  if (!self->started)
    return begin (self, arrival, reading);
  if (self->restarted)
    return resume (self, arrival, reading);

  const gint64 position = count (self, arrival, reading);
  /* A repeat, or a frame that was wrongly counted as lost, has no phase. */
  if (position <= self->arrived.position)
    return position;
  if (self->cadence.fps_n != 0)
    measure_jitter (self, position, reading);
  return follow (self, position, reading);
}

static void
set_rate (StdTimeline *self, const StdCadence *cadence)
{
  StdCadence other = *cadence;

  self->cadence = *cadence;
  self->frame_span = std_cadence_span (cadence, 2);
  self->buffer_span = std_cadence_span (cadence, std_cadence_stride (cadence));
  self->other_period =
      cadence->analog && cadence->steady && std_cadence_swap_rate (&other)
      ? std_cadence_span (&other, std_cadence_stride (&other))
      : 0;
}

static StdRateVerdict
check_rate (StdTimeline *self, const StdReading *reading)
{
  if (self->other_period == 0 || !reading->prompt)
    return STD_RATE_KEEP;
  return std_rate_check_add (
      &self->rate_check, reading->start, self->buffer_span, self->other_period);
}

/* Goes on at the other rate with no frame lost. Returns the buffer's position.
 */
static gint64
swap_rate (
    StdTimeline *self, const StdArrival *arrival, const StdReading *reading)
{
  StdCadence cadence = self->cadence;

  std_cadence_swap_rate (&cadence);
  set_rate (self, &cadence);
  self->origin = first_position (self, self->next, arrival->field);
  self->baseline.weight = 0;
  self->discont = TRUE;
  std_fit_init (&self->clock, 0, reading->start);
  std_frame_counter_restart (&self->counter);
  return self->origin;
}

/* Whether the buffer that seems to belong at @position holds the frame after
 * the previous one, and waited through a loss for the next to begin. It does
 * not if the frames were lost because the driver had no buffer, which is the
 * usual reason with read(). */
static gboolean
was_held_back (const StdTimeline *self, const StdArrival *arrival,
    const StdReading *reading, gint64 position)
{
  const Mark *previous = &self->arrived;

  return self->cadence.completes_late && arrival->timestamped &&
      !self->restarted && position > previous->position + 2 &&
      reading->start - previous->start > span (self, 3) &&
      arrival->queued_at < previous->start + self->frame_span;
}

StdTiming
std_timeline_push (StdTimeline *self, const StdArrival *arrival)
{
  const StdReading reading =
      std_timestamp_reader_read (&self->reader, &self->cadence, arrival);
  const StdRateVerdict verdict = check_rate (self, &reading);
  const gint64 by_time = verdict == STD_RATE_SWAP
      ? swap_rate (self, arrival, &reading)
      : place (self, arrival, &reading);
  const gboolean held_back = was_held_back (self, arrival, &reading, by_time);
  const gint64 position = held_back ? self->arrived.position + 2 : by_time;
  StdTiming timing = {
    .timestamp_kind = reading.kind,
    .surplus = position < self->next,
    .loss_follows = held_back,
    .rate_changed = verdict == STD_RATE_CONFIRMED,
  };

  self->restarted = FALSE;
  self->arrived = (Mark){ by_time, reading.start };
  self->sequence = arrival->sequence;
  self->prompt = reading.prompt;
  if (timing.surplus)
    return timing;

  const gboolean skipped = position > self->next;
  timing.lost = MAX (position / 2 - (self->next + 1) / 2, 0);
  timing.discont = self->discont || skipped;
  timing.slot = give_out (self, position);
  self->discont = FALSE;

  /* Fillers for the skipped slots have smoothed times, and come first. */
  if (skipped)
    self->driver_start = MAX (self->driver_start,
        start_of (self, position - std_cadence_stride (&self->cadence)));
  timing.driver_start = self->driver_start =
      MAX (reading.prompt && !held_back ? reading.start : timing.slot.start,
          self->driver_start + 1);
  return timing;
}

StdSlot
std_timeline_predict (
    const StdTimeline *self, guint64 number, gboolean second_field)
{
  return slot_at (self, 2 * number + (second_field != FALSE));
}

gint64
std_timeline_deadline (const StdTimeline *self, gint64 late_timeout)
{
  if (!self->started || !self->cadence.steady)
    return STD_TIME_NONE;

  /* Frames that come ever later are on their way, not missing. */
  const gint64 latest = self->arrived.position == self->latest.position &&
          self->prompt && !self->counter.long_interval
      ? MAX (self->latest.start, self->arrived.start - self->frame_span / 2)
      : self->latest.start;

  /* The next slot ends two after the latest began. Without the driver's usual
   * delay, a slow one would have every frame given up just before it came. */
  return latest + 2 * self->buffer_span + MAX (self->reader.delay, 0) +
      late_timeout;
}

StdSlot
std_timeline_claim (StdTimeline *self)
{
  const StdSlot slot = give_out (self, self->next);

  self->driver_start = MAX (self->driver_start, slot.start);
  return slot;
}

void
std_timeline_restart (StdTimeline *self)
{
  self->restarted = self->discont = TRUE;
  self->reader = (StdTimestampReader){ 0 };
  std_frame_counter_restart (&self->counter);
}

/* From one frame an hour to 10,000 a second. */
static gboolean
rate_is_credible (const StdCadence *cadence)
{
  const guint64 n = cadence->fps_n, d = cadence->fps_d;

  return n != 0 && n <= 10000 * d && d <= 3600 * n;
}

void
std_timeline_set_cadence (StdTimeline *self, const StdCadence *cadence)
{
  const gint64 next = self->next + (self->next & 1);
  const gint64 start = slot_at (self, next).start;
  const StdCadence unknown = { 0, 1, FALSE, cadence->first_field };
  Baseline *line = &self->baseline;

  /* The slip carries over, but the drift is learnt anew. */
  line->y = baseline_at (line, nominal_time (self, next));
  line->x = 0;
  line->weight = MIN (line->weight, G_MINFLOAT);

  set_rate (self, rate_is_credible (cadence) ? cadence : &unknown);
  if (self->started) {
    self->origin = self->next = next;
    std_fit_init (&self->clock, 0, start);
  }
  self->counter = (StdFrameCounter){ 0 };
  self->rate_check = (StdRateCheck){ 0 };
  std_timeline_restart (self);
}

StdTimeline *
std_timeline_new (const StdCadence *cadence)
{
  StdTimeline *self = g_new0 (StdTimeline, 1);

  std_timeline_set_cadence (self, cadence);
  return self;
}

void
std_timeline_free (StdTimeline *self)
{
  g_free (self);
}

const StdCadence *
std_timeline_get_cadence (const StdTimeline *self)
{
  return &self->cadence;
}

gboolean
std_timeline_is_rate_in_doubt (const StdTimeline *self)
{
  return self->rate_check.unconfirmed;
}

gdouble
std_timeline_get_rate_ppm (const StdTimeline *self)
{
  return (1 / (1 + self->clock.drift) - 1) * 1e6;
}

gint64
std_timeline_get_jitter (const StdTimeline *self)
{
  return llround (sqrt (self->jitter_squared));
}
