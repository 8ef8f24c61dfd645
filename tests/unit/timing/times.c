/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The start times that a timeline gives. */
#include <math.h>

#include "rig.h"
#include "suites.h"

#define SPIKE (12 * MS)
/* Of stamps 0-4 ms late, without and with the spikes. */
#define MEAN_LATENESS (2 * MS)
#define MEAN_SPIKY_LATENESS (MEAN_LATENESS + 480 * US)

typedef void (*Upset) (Rig *rig, Capture *capture);

/* The rms error between frames over the next @buffers. */
static gdouble
step_error (Rig *rig, guint buffers, Upset upset)
{
  gint64 previous = rig_run (rig, 1);
  Spread steps = { 0 };

  for (guint i = 0; i < buffers; i++) {
    Capture capture = rig_capture (rig);

    if (upset && i == 10)
      upset (rig, &capture);

    const gint64 error = rig_expect (rig, &capture).slot.start - capture.start;
    spread_add (&steps, error - previous);
    previous = error;
  }
  return spread_rms (&steps);
}

/* Seconds 3 to 6 are the hardest, so they are judged by themselves. */
static void
check_jitter (const char *name, Stamps stamps, Upset upset, guint n_seeds)
{
  const StdCadence *cadences[] = { &pal, &ntsc };
  Spread early = { 0 }, late = { 0 };

  for (guint seed = 0; seed < seeds (n_seeds); seed++) {
    const StdCadence *cadence = cadences[seed % 2];
    const guint three_seconds = 3 * cadence->fps_n / cadence->fps_d;
    g_auto (Rig) rig = rig_new (cadence, seed);

    rig.stamps = stamps;
    rig.sequence = seed % N_SEQUENCES;
    rig.spike = SPIKE;
    rig.ppm = g_rand_double_range (rig.rand, -100, 100);
    rig_run (&rig, three_seconds);
    spread_add (&early, step_error (&rig, three_seconds, upset));
    spread_add (&late, step_error (&rig, 8 * three_seconds, NULL));
    g_assert_cmpuint (rig.disconts, ==, 1);
    g_assert_cmpfloat_with_epsilon (
        rig_run (&rig, 1), MEAN_SPIKY_LATENESS, 2 * MS);
  }
  g_test_message ("%s: 3-6 s %.1f us rms (worst seed %.1f), 6-30 s %.1f (%.1f)",
      name, spread_rms (&early) / US, early.max / US, spread_rms (&late) / US,
      late.max / US);
  g_assert_cmpfloat (early.max, <=, 40 * US);
  g_assert_cmpfloat (late.max, <=, 40 * US);
}

static void
stamp_back (Rig *rig, Capture *capture)
{
  capture->arrival.timestamp -= 500 * MS;
}

/* Between the stamp and the dequeue, by 20 ms to an hour either way. */
static void
step_wall_clock (Rig *rig, Capture *capture)
{
  const gint64 step = 20 * MS * exp (g_rand_double_range (rig->rand, 0, 12));

  rig->wall_lead += g_rand_boolean (rig->rand) ? step : -step;
}

static void
test_jitter (void)
{
  check_jitter ("monotonic", STAMPS_MONOTONIC, NULL, 100);
  check_jitter ("one 500 ms back", STAMPS_MONOTONIC, stamp_back, 100);
  check_jitter ("wall clock", STAMPS_WALL_CLOCK, NULL, 100);
  check_jitter ("wall clock stepped", STAMPS_WALL_CLOCK, step_wall_clock, 100);
}

static void
test_kinds_of_stamp (void)
{
  static const struct {
    const char *name;
    StdTimestampKind kind;
  } kinds[N_STAMPS] = {
    [STAMPS_MONOTONIC] = { "monotonic", STD_TIMESTAMP_MONOTONIC },
    [STAMPS_UNFLAGGED] = { "unflagged", STD_TIMESTAMP_MONOTONIC },
    [STAMPS_START_OF_EXPOSURE] = { "start of exposure",
        STD_TIMESTAMP_MONOTONIC },
    [STAMPS_WALL_CLOCK] = { "wall clock", STD_TIMESTAMP_WALL_CLOCK },
    [STAMPS_WRAP_64] = { "64-bit wrap", STD_TIMESTAMP_FOREIGN },
    [STAMPS_WRAP_32] = { "32-bit wrap", STD_TIMESTAMP_FOREIGN },
    [STAMPS_SECOND_EARLY] = { "a second early", STD_TIMESTAMP_FOREIGN },
    [STAMPS_ZERO] = { "zero", STD_TIMESTAMP_USELESS },
    [STAMPS_CONSTANT] = { "constant", STD_TIMESTAMP_USELESS },
    [STAMPS_READ] = { "read()", STD_TIMESTAMP_USELESS },
  };

  for (Stamps stamps = 0; stamps < N_STAMPS; stamps++) {
    g_auto (Rig) rig = rig_new (&pal, stamps);

    rig.stamps = stamps;
    rig.start += STD_SECOND;
    g_assert_cmpfloat_with_epsilon (rig_run (&rig, 1), MEAN_LATENESS, 3 * MS);

    const Capture capture = rig_capture (&rig);
    g_assert_cmpint (
        rig_expect (&rig, &capture).timestamp_kind, ==, kinds[stamps].kind);
    if (stamps != STAMPS_CONSTANT)
      check_jitter (kinds[stamps].name, stamps, NULL, 10);
  }
}

/* vivid stamps the end of a frame nine tenths of a frame before it comes. */
static void
test_future_stamps (void)
{
  g_auto (Rig) rig = rig_new (&pal, 1);

  rig.sequence = SEQUENCE_STUCK;
  for (guint i = 0; i < 200; i++) {
    Capture capture = rig_capture (&rig);

    capture.done -= 36 * MS;
    if (i >= 100 && i < 150)
      capture.arrival.timestamp = 0;

    const StdTiming timing = rig_expect (&rig, &capture);
    g_assert_cmpint (timing.timestamp_kind == STD_TIMESTAMP_MONOTONIC, ==,
        i < 100 || i >= 150);
    g_assert_cmpfloat_with_epsilon (
        timing.driver_start - capture.start, MEAN_LATENESS, 2100 * US);
  }
}

static void
test_bad_stamps (void)
{
  for (Sequence sequence = 0; sequence < N_SEQUENCES; sequence++) {
    g_auto (Rig) rig = rig_new (&pal, sequence);

    rig.sequence = sequence;
    rig_run (&rig, 100);
    for (guint fault = 0; fault < 6; fault++) {
      const Capture good = rig_capture (&rig);
      Capture bad = rig_capture (&rig);
      const gint64 stamps[] = { 0, bad.done + 5 * STD_SECOND,
        bad.done - STD_SECOND, good.arrival.timestamp, G_MININT64, G_MAXINT64 };

      StdTiming timing = rig_expect (&rig, &good);
      g_assert_cmpint (timing.timestamp_kind, ==, STD_TIMESTAMP_MONOTONIC);
      g_assert_cmpint (
          timing.driver_start, ==, good.arrival.timestamp - 40 * MS);

      bad.arrival.timestamp = stamps[fault];
      timing = rig_expect (&rig, &bad);
      g_assert_cmpint (timing.timestamp_kind, ==, STD_TIMESTAMP_USELESS);
      g_assert_cmpfloat_with_epsilon (
          timing.driver_start, bad.done - 40 * MS, 100 * US);
      g_assert_cmpfloat_with_epsilon (
          timing.slot.start - bad.start, MEAN_LATENESS, MS);
    }
    g_assert_cmpuint (rig.disconts, ==, 1);
  }
}

static void
test_frozen_stamps (void)
{
  g_auto (Rig) rig = rig_new (&pal, 1);

  rig_run (&rig, 100);
  rig.stamps = STAMPS_CONSTANT;
  g_assert_cmpfloat_with_epsilon (rig_run (&rig, 250), MEAN_LATENESS, MS);
  rig.stamps = STAMPS_MONOTONIC;
  g_assert_cmpfloat_with_epsilon (rig_run (&rig, 1), MEAN_LATENESS, MS);
  g_assert_cmpuint (rig.disconts, ==, 1);
}

static void
test_six_hours (void)
{
  static const gdouble rates[] = { 100, -100, 1000, -1000 };

  for (guint seed = 0; seed < seeds (G_N_ELEMENTS (rates)); seed++) {
    g_auto (Rig) rig = rig_new (&pal, seed);
    const gdouble rate = rates[seed % G_N_ELEMENTS (rates)];
    Spread error = { 0 }, rate_error = { 0 };

    rig.sequence = SEQUENCE_DELIVERIES;
    rig.spike = SPIKE;
    for (guint second = 0; second < 6 * 3600; second++) {
      rig.ppm = rate + 20 * sin (second * 2 * G_PI / 600);
      for (guint i = 0; i < 25; i++) {
        const gint64 offset = rig_run (&rig, 1);

        if (second >= 10)
          spread_add (&error, offset);
      }
      if (second >= 60)
        spread_add (
            &rate_error, std_timeline_get_rate_ppm (rig.timeline) - rig.ppm);
    }

    const gdouble reach = spread_reach (&error, MEAN_SPIKY_LATENESS);
    g_test_message ("%+.0f ppm: within %.2f ms, rate to %.1f ppm rms", rate,
        reach / MS, spread_rms (&rate_error));
    g_assert_cmpfloat (reach, <, MS);
    g_assert_cmpfloat (spread_rms (&rate_error), <, 15);
    g_assert_cmpuint (rig.disconts, ==, 1);
    g_assert_cmpfloat_with_epsilon (
        std_timeline_get_jitter (rig.timeline), 3.7 * MS, 0.8 * MS);
  }
}

/* A deck without a time base corrector: 0.3% off, and hunting. */
static void
test_tape_deck (void)
{
  Spread error = { 0 };

  for (guint seed = 0; seed < seeds (10); seed++) {
    g_auto (Rig) rig = rig_new (&pal, seed);

    rig.sequence = SEQUENCE_DELIVERIES;
    for (guint i = 0; i < 25 * 120; i++) {
      rig.ppm = (seed % 2 ? 3000 : -3000) + 500 * sin (i * 2 * G_PI / 750);

      const gint64 offset = rig_run (&rig, 1);
      if (i >= 250)
        spread_add (&error, offset);
    }
    g_assert_cmpuint (rig.disconts, ==, 1);
  }
  g_test_message ("within %.2f ms", spread_reach (&error, MEAN_LATENESS) / MS);
  g_assert_cmpfloat (spread_reach (&error, MEAN_LATENESS), <, 4 * MS);
}

static void
test_phase_jump (void)
{
  Spread error = { 0 };

  for (guint seed = 0; seed < seeds (100); seed++) {
    g_auto (Rig) rig = rig_new (&pal, seed);

    rig.sequence = seed % N_SEQUENCES;
    rig_run (&rig, 250);
    rig.start += seed % 2 ? 20 * MS : -20 * MS;
    rig_run (&rig, 49);
    for (guint i = 0; i < 100; i++)
      spread_add (&error, rig_run (&rig, 1));
    g_assert_cmpuint (rig.disconts, ==, 2);
  }
  g_test_message (
      "after 2 s: within %.2f ms", spread_reach (&error, MEAN_LATENESS) / MS);
  g_assert_cmpfloat (spread_reach (&error, MEAN_LATENESS), <, MS);
}

static void
test_small_jump_is_slewed (void)
{
  g_auto (Rig) rig = rig_new (&pal, 1);
  gint64 previous = rig_run (&rig, 250);

  rig.start += 8 * MS;
  previous -= 8 * MS;
  for (guint i = 0; i < 75; i++) {
    const gint64 error = rig_run (&rig, 1);

    g_assert_cmpint (ABS (error - previous), <, 1100 * US);
    previous = error;
  }
  g_assert_cmpfloat_with_epsilon (previous, MEAN_LATENESS, MS);
  g_assert_cmpuint (rig.disconts, ==, 1);
}

static void
test_webcam (void)
{
  const StdCadence webcam = { 30, 1, FALSE };
  g_auto (Rig) rig = rig_new (&webcam, 1);

  rig.stamps = STAMPS_START_OF_EXPOSURE;
  for (guint i = 0; i < 500; i++) {
    /* The exposure grows as the light fades. */
    rig.start += g_rand_int_range (rig.rand, 0, 150) * MS;
    rig_lose (&rig, i % 50 == 49 ? 3 : 0);

    const Capture capture = rig_capture (&rig);
    g_assert_cmpint (
        rig_expect (&rig, &capture).slot.start, ==, capture.arrival.timestamp);
  }
  g_assert_cmpuint (rig.lost, ==, 30);
  g_assert_cmpint (std_timeline_deadline (rig.timeline, 0), ==, STD_TIME_NONE);
}

static void
check_unknown_rate (guint fps_n, guint fps_d)
{
  const StdCadence unknown = { fps_n, fps_d, TRUE };
  g_autoptr (StdTimeline) timeline = std_timeline_new (&unknown);

  g_assert_cmpint (
      std_timeline_predict (timeline, 0, FALSE).start, ==, STD_TIME_NONE);
  for (guint i = 0; i < 4; i++) {
    const gint64 time = STD_SECOND + i * i * 70 * MS;
    const StdArrival arrival = { .monotonic = time, .waited = TRUE };

    if (i == 2)
      std_timeline_restart (timeline);

    const StdSlot slot = std_timeline_push (timeline, &arrival).slot;
    g_assert_cmpuint (slot.number, ==, i);
    g_assert_cmpint (slot.start, ==, time);
    g_assert_cmpint (slot.duration, ==, 0);
  }
}

static void
test_unknown_rate (void)
{
  check_unknown_rate (0, 1);
  check_unknown_rate (25, 0);
  check_unknown_rate (G_MAXUINT, 1);
  check_unknown_rate (1, G_MAXUINT);
}

static void
test_span (void)
{
  /* Thirty years. */
  const guint64 frames = G_GUINT64_CONSTANT (30000) * 1000000;

  g_assert_cmpint (std_cadence_span (&ntsc, 2), ==, 33366666);
  g_assert_cmpint (
      std_cadence_span (&ntsc, 2 * frames), ==, 1001000000 * STD_SECOND);
}

void
add_time_tests (void)
{
  g_test_add_func ("/times/jitter", test_jitter);
  g_test_add_func ("/times/kinds-of-stamp", test_kinds_of_stamp);
  g_test_add_func ("/times/future-stamps", test_future_stamps);
  g_test_add_func ("/times/bad-stamps", test_bad_stamps);
  g_test_add_func ("/times/frozen-stamps", test_frozen_stamps);
  g_test_add_func ("/times/six-hours", test_six_hours);
  g_test_add_func ("/times/tape-deck", test_tape_deck);
  g_test_add_func ("/times/phase-jump", test_phase_jump);
  g_test_add_func ("/times/small-jump-is-slewed", test_small_jump_is_slewed);
  g_test_add_func ("/times/webcam", test_webcam);
  g_test_add_func ("/times/unknown-rate", test_unknown_rate);
  g_test_add_func ("/times/span", test_span);
}
