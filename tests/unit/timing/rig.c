/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "rig.h"

#include <math.h>

#define BOOT_TIME (5000 * STD_SECOND)
#define WAKE_TIME (50 * US)

const StdCadence pal = { 25, 1, TRUE };
const StdCadence ntsc = { 30000, 1001, TRUE };
const StdCadence pal_fields = { 25, 1, TRUE, V4L2_FIELD_TOP };
const StdCadence ntsc_fields = { 30000, 1001, TRUE, V4L2_FIELD_BOTTOM };
const StdCadence hd60 = { 60, 1, TRUE };

Rig
rig_new (const StdCadence *cadence, guint32 seed)
{
  return (Rig){
    .jitter = 4 * MS,
    .wall_lead = 1700000000 * STD_SECOND,
    .now = BOOT_TIME,
    .start = BOOT_TIME,
    .timeline = std_timeline_new (cadence),
    .seed = seed,
    .rand = g_rand_new_with_seed (seed),
  };
}

void
rig_clear (Rig *rig)
{
  std_timeline_free (rig->timeline);
  g_rand_free (rig->rand);
}

void
rig_lose (Rig *rig, guint buffers)
{
  const StdCadence *cadence = std_timeline_get_cadence (rig->timeline);
  const guint fields = buffers * std_cadence_stride (cadence);

  rig->position += fields;
  rig->start +=
      fields * 0.5e9 * cadence->fps_d / cadence->fps_n / (1 + rig->ppm * 1e-6);
}

static guint32
sequence_of (const Rig *rig)
{
  switch (rig->sequence) {
    case SEQUENCE_HONEST:
      return rig->position / 2;
    case SEQUENCE_FIELDS:
      return rig->position;
    case SEQUENCE_STUCK:
      return 0;
    default:
      return rig->deliveries;
  }
}

static gint64
stamp_of (const Rig *rig, gint64 time)
{
  const gint64 seconds = (time - BOOT_TIME) / STD_SECOND - 16;
  const gint64 microseconds = time % STD_SECOND / US;

  switch (rig->stamps) {
    case STAMPS_WALL_CLOCK:
      return time + rig->wall_lead;
    case STAMPS_WRAP_64:
      return std_timestamp_from_timeval (
          G_MAXINT64 / STD_SECOND + seconds, microseconds);
    case STAMPS_WRAP_32:
      return std_timestamp_from_timeval (
          (gint32) (G_MAXINT32 + seconds), microseconds);
    case STAMPS_SECOND_EARLY:
      return time - STD_SECOND;
    case STAMPS_ZERO:
      return 0;
    case STAMPS_CONSTANT:
      return BOOT_TIME;
    default:
      return time / US * US;
  }
}

Capture
rig_capture (Rig *rig)
{
  const StdCadence *cadence = std_timeline_get_cadence (rig->timeline);
  const gint64 lateness = g_rand_double (rig->rand) * rig->jitter +
      (g_rand_int_range (rig->rand, 0, 25) == 0 ? rig->spike : 0);
  Capture capture = {
    .arrival.timestamped = rig->stamps != STAMPS_READ,
    .arrival.sequence = rig->sequence_base + sequence_of (rig),
    .arrival.field = V4L2_FIELD_INTERLACED,
    .number = rig->position / 2,
    .second_field = rig->position % 2,
    .start = llround (rig->start),
  };
  StdArrival *arrival = &capture.arrival;

  rig->deliveries += rig->sequence == SEQUENCE_SHARED ? 2 : 1;
  rig_lose (rig, 1);
  capture.done = llround (rig->start) + lateness;

  if (std_cadence_is_alternate (cadence))
    arrival->field =
        capture.second_field == (cadence->first_field == V4L2_FIELD_TOP)
        ? V4L2_FIELD_BOTTOM
        : V4L2_FIELD_TOP;
  if (rig->stamps != STAMPS_UNFLAGGED)
    arrival->flags = V4L2_BUF_FLAG_TIMESTAMP_MONOTONIC;
  arrival->timestamp = stamp_of (rig, capture.done);
  if (rig->stamps == STAMPS_START_OF_EXPOSURE) {
    arrival->flags |= V4L2_BUF_FLAG_TSTAMP_SRC_SOE;
    arrival->timestamp = capture.start + lateness;
  }
  return capture;
}

void
capture_delay (Capture *capture, gint64 delay)
{
  capture->done += delay;
  capture->arrival.timestamp += delay;
}

static guint64
position_of (const StdSlot *slot)
{
  return 2 * slot->number + slot->second_field;
}

static guint64
next_position (const Rig *rig)
{
  return position_of (&rig->last) +
      std_cadence_stride (std_timeline_get_cadence (rig->timeline));
}

static void
send_slot (Rig *rig, const StdSlot *slot)
{
  if (rig->passed) {
    g_assert_cmpuint (position_of (slot), ==, next_position (rig));
    g_assert_cmpint (slot->start, >, rig->last.start);
  }
  rig->last = *slot;
}

void
rig_wait (Rig *rig, gint64 time)
{
  while (rig->late_timeout && rig->passed &&
      std_timeline_deadline (rig->timeline, rig->late_timeout) < time) {
    const StdSlot slot = std_timeline_claim (rig->timeline);

    send_slot (rig, &slot);
    rig->claimed++;
  }
}

/* Sends the slots before @timing's, as a source does that fills. */
static void
fill (Rig *rig, const StdTiming *timing)
{
  guint64 frames = 0;

  while (rig->passed && next_position (rig) < position_of (&timing->slot)) {
    const guint64 position = next_position (rig);
    const StdSlot slot =
        std_timeline_predict (rig->timeline, position / 2, position % 2);

    send_slot (rig, &slot);
    frames += !slot.second_field && slot.number < timing->slot.number;
    g_assert_true (timing->discont);
    g_assert_cmpint (timing->driver_start, >, slot.start);
  }
  g_assert_cmpuint (timing->lost, ==, frames);
}

StdTiming
rig_dequeue (Rig *rig, const Capture *capture)
{
  StdArrival arrival = capture->arrival;

  arrival.waited = capture->done > rig->now;
  if (arrival.waited)
    rig_wait (rig, capture->done);
  arrival.monotonic = rig->now = MAX (rig->now, capture->done) + WAKE_TIME;
  arrival.realtime = rig->now + rig->wall_lead;

  const StdTiming timing = std_timeline_push (rig->timeline, &arrival);
  if (timing.surplus) {
    rig->surplus++;
    return timing;
  }

  fill (rig, &timing);
  send_slot (rig, &timing.slot);
  g_assert_cmpint (timing.driver_start, >, rig->last_driver_start);
  rig->last_driver_start = timing.driver_start;
  rig->passed++;
  rig->lost += timing.lost;
  rig->disconts += timing.discont;
  return timing;
}

StdTiming
rig_expect (Rig *rig, const Capture *capture)
{
  const StdTiming timing = rig_dequeue (rig, capture);

  if (timing.surplus || timing.slot.number != capture->number)
    g_test_message ("seed %u, sequence %d, stamps %d", rig->seed, rig->sequence,
        rig->stamps);
  g_assert_false (timing.surplus);
  g_assert_cmpuint (timing.slot.number, ==, capture->number);
  g_assert_cmpint (timing.slot.second_field, ==, capture->second_field);
  return timing;
}

gint64
rig_run (Rig *rig, guint buffers)
{
  gint64 error = 0;

  for (guint i = 0; i < buffers; i++) {
    const Capture capture = rig_capture (rig);

    error = rig_expect (rig, &capture).slot.start - capture.start;
  }
  return error;
}

guint
seeds (guint quick)
{
  return g_test_thorough () ? 10 * quick : quick;
}

void
spread_add (Spread *spread, gdouble value)
{
  spread->min = spread->count ? MIN (spread->min, value) : value;
  spread->max = spread->count ? MAX (spread->max, value) : value;
  spread->sum += value;
  spread->squares += value * value;
  spread->count++;
}

gdouble
spread_rms (const Spread *spread)
{
  return sqrt (spread->squares / spread->count);
}

gdouble
spread_reach (const Spread *spread, gdouble centre)
{
  return MAX (spread->max - centre, centre - spread->min);
}
