/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The frame numbers that a timeline gives. */
#include <math.h>

#include "rig.h"
#include "suites.h"

static gboolean
one_in (Rig *rig, gint n)
{
  return g_rand_int_range (rig->rand, 0, n) == 0;
}

static void
run_with_loss (Rig *rig, guint buffers)
{
  for (guint i = 0; i < buffers; i++) {
    while (rig->passed && one_in (rig, 10))
      rig_lose (rig, 1);

    const Capture capture = rig_capture (rig);
    if (rig->passed < 10)
      rig_dequeue (rig, &capture);
    else
      rig_expect (rig, &capture);
  }
}

/* Dequeues whatever comes of @buffers. */
static void
run_unchecked (Rig *rig, guint buffers)
{
  for (guint i = 0; i < buffers; i++) {
    const Capture capture = rig_capture (rig);

    rig_dequeue (rig, &capture);
  }
}

static void
test_random_loss (void)
{
  const StdCadence *cadences[] = { &pal, &ntsc, &pal_fields, &ntsc_fields,
    &hd60 };

  for (guint seed = 0; seed < seeds (1000); seed++) {
    g_auto (Rig) rig = rig_new (cadences[seed / N_SEQUENCES % 5], seed);

    rig.sequence = seed % N_SEQUENCES;
    rig.stamps = g_rand_int_range (rig.rand, 0, N_STAMPS);
    rig.start += STD_SECOND;
    /* Anywhere, or just short of the wrap. */
    rig.sequence_base = seed % 2 ? g_rand_int (rig.rand) : (guint32) -128;
    rig.ppm = g_rand_double_range (rig.rand, -1000, 1000);
    run_with_loss (&rig, 500);
  }
}

static void
test_sequence_wrap (void)
{
  g_auto (Rig) rig = rig_new (&pal_fields, 1);

  rig.sequence_base = (guint32) -128;
  rig_run (&rig, 300);

  /* vivid halves a 32-bit count of fields, so that it wraps at 2^31. */
  rig.sequence_base += 1U << 31;
  rig_run (&rig, 300);
  g_assert_cmpuint (rig.disconts, ==, 1);
}

/* vivid does this when its thread is woken twice within one frame. */
static void
test_frame_delivered_twice (void)
{
  for (guint variant = 0; variant < 4; variant++) {
    StdCadence cadence = variant % 2 ? pal : pal_fields;

    g_auto (Rig) rig = rig_new (&cadence, variant);
    if (variant < 2)
      rig_run (&rig, 20);
    else
      run_with_loss (&rig, 1000);
    for (guint i = 0; i < 10; i++) {
      Capture capture = rig_capture (&rig);

      rig_expect (&rig, &capture);
      capture_delay (&capture, 10 * MS);
      g_assert_true (rig_dequeue (&rig, &capture).surplus);
      g_assert_cmpfloat_with_epsilon (rig_run (&rig, 20), 2 * MS, MS);
    }

    /* A sequence that sticks may cost one frame, but not the recording. */
    rig.sequence = SEQUENCE_STUCK;
    run_unchecked (&rig, 100);
    g_assert_cmpuint (rig.surplus, <=, 10 + 2 / std_cadence_stride (&cadence));
  }
}

/* em28xx zeroes its counter when VBI starts, and then counts both streams. */
static void
test_shared_counter (void)
{
  for (guint seed = 0; seed < seeds (100); seed++) {
    g_auto (Rig) rig = rig_new (seed % 2 ? &pal : &ntsc, seed);

    for (guint turn = 0; turn < 6; turn++) {
      rig.sequence = turn % 2 ? SEQUENCE_SHARED : SEQUENCE_DELIVERIES;
      if (turn % 4 == 1)
        rig.deliveries = 0;
      run_with_loss (&rig, 100);
    }
  }
}

static void
test_bursts (void)
{
  static const guint bursts[] = { 1, 5, 300 };

  for (guint seed = 0; seed < seeds (100); seed++) {
    g_auto (Rig) rig = rig_new (seed % 4 < 2 ? &pal : &ntsc, seed);

    rig.sequence = seed % N_SEQUENCES;
    rig.stamps = seed % 3 ? STAMPS_MONOTONIC : STAMPS_READ;
    rig.late_timeout = seed % 2 ? 20 * MS : 0;
    rig.ppm = g_rand_double_range (rig.rand, -1000, 1000);
    for (guint i = 0; i < G_N_ELEMENTS (bursts); i++) {
      rig_run (&rig, 100);
      rig_lose (&rig, bursts[i]);
    }
    rig_run (&rig, 100);
    g_assert_cmpuint (rig.late_timeout ? rig.claimed : rig.lost, ==, 306);
    g_assert_cmpuint (rig.lost + rig.claimed, ==, 306);
  }
}

static void
test_fillers_are_on_time (void)
{
  g_auto (Rig) rig = rig_new (&ntsc, 1);

  g_assert_cmpint (std_timeline_deadline (rig.timeline, 0), ==, STD_TIME_NONE);
  rig.ppm = 1000;
  rig_run (&rig, 1000);
  for (guint i = 0; i < 300; i++) {
    const Capture missed = rig_capture (&rig);
    const StdSlot predicted =
        std_timeline_predict (rig.timeline, missed.number, FALSE);

    g_assert_cmpfloat_with_epsilon (std_timeline_deadline (rig.timeline, MS),
        predicted.start + predicted.duration + MS, 100 * US);
    g_assert_cmpint (
        std_timeline_claim (rig.timeline).start, ==, predicted.start);
    g_assert_cmpfloat_with_epsilon (predicted.start - missed.start, 2 * MS, MS);
  }
}

/* Frames that always come later than the source's late_timeout are not overdue.
 */
static void
test_slow_handover (void)
{
  g_auto (Rig) rig = rig_new (&pal, 1);

  rig.late_timeout = 20 * MS;
  for (guint i = 0; i < 400; i++) {
    Capture capture = rig_capture (&rig);

    capture.done += (i < 200 ? 100 : 200) * MS;
    if (i < 200 || i >= 220)
      rig_expect (&rig, &capture);
    else
      rig_dequeue (&rig, &capture);
  }
}

typedef struct {
  guint cuts;
  gint64 spike;
  /* The deck is off by @ppm, and hunts by @hunting every 30 s. */
  gdouble ppm, hunting;
} Tape;

/* Each cut loses some frames and comes back at any phase. Returns how far, in
 * frames, the count was at worst from the time at the end of a scene. */
static gdouble
play_tapes (const char *name, const Tape *tape, guint n_seeds)
{
  Spread error = { 0 };

  for (guint seed = 0; seed < seeds (n_seeds); seed++) {
    g_auto (Rig) rig = rig_new (&pal, seed);
    gdouble jumps = 0;

    rig.sequence = seed % N_SEQUENCES;
    rig.late_timeout = seed % 2 ? 20 * MS : 0;
    rig.spike = tape->spike;
    rig.ppm = tape->ppm;
    run_unchecked (&rig, 50);
    for (guint cut = 0; cut < tape->cuts; cut++) {
      rig_lose (&rig, cut % 3 ? g_rand_int_range (rig.rand, 0, 30) : 0);

      const gdouble jump = g_rand_double_range (rig.rand, -20 * MS, 20 * MS);
      rig.start += jump;
      jumps += jump;
      for (guint i = 0; i < 250; i++) {
        rig.ppm = tape->ppm + tape->hunting * sin (rig.position * G_PI / 750);
        run_unchecked (&rig, 1);
      }

      const gdouble elapsed = rig.position / 2.0 + jumps / (40 * MS);
      spread_add (&error, rig.last.number + 1 - elapsed);
    }
  }
  g_test_message (
      "%s: count within %.2f frames", name, spread_reach (&error, 0));
  return spread_reach (&error, 0);
}

static void
test_tape_cuts (void)
{
  g_assert_cmpfloat (play_tapes ("100 cuts", &(Tape){ 100 }, 20), <, 1);
}

/* The limits in docs/timing.md: the less surely a source's rate can be known,
 * the less surely can its jumps. Left alone, they would add up to 8 frames. */
static void
test_harder_tapes (void)
{
  g_assert_cmpfloat (play_tapes ("500 cuts", &(Tape){ 500 }, 5), <, 1.5);
  g_assert_cmpfloat (
      play_tapes ("spikes, 1000 ppm", &(Tape){ 100, 12 * MS, 1000 }, 10), <,
      1.5);
  g_assert_cmpfloat (
      play_tapes ("hunting", &(Tape){ 100, 0, 3000, 500 }, 10), <, 2);
}

/* Holds up the driver for @delay; the buffers it owes then come at once. */
static void
stall_driver (Rig *rig, gint64 delay)
{
  Capture capture = rig_capture (rig);
  const gint64 resume = capture.done + delay;

  for (guint i = 0; capture.done < resume; i++) {
    capture_delay (&capture, resume + i * 20 * US - capture.done);
    rig_dequeue (rig, &capture);
    capture = rig_capture (rig);
  }
  rig_dequeue (rig, &capture);
}

static void
test_late_then_early (void)
{
  for (guint delay = 1; delay < 700; delay += 3) {
    g_auto (Rig) rig = rig_new (&pal, delay);

    rig.sequence = delay % N_SEQUENCES;
    rig.late_timeout = delay % 2 ? 20 * MS : 0;
    rig_run (&rig, 100);
    stall_driver (&rig, delay * MS);
    g_assert_cmpfloat_with_epsilon (rig_run (&rig, 1), 2 * MS, 2 * MS);
    g_assert_cmpuint (rig.surplus, ==, rig.lost + rig.claimed);

    /* Off the grid, a late buffer is not even taken for a loss. */
    if (!rig.late_timeout && delay < 400 && ABS ((gint) delay % 40 - 20) < 8)
      g_assert_cmpuint (rig.lost, ==, 0);
    rig_run (&rig, 50);
  }
}

static void
test_blocked_consumer (void)
{
  const guint queue_depth = 12;

  for (guint seed = 0; seed < seeds (4 * N_SEQUENCES * N_STAMPS); seed++) {
    g_auto (Rig) rig = rig_new (&pal, seed);
    const guint blocked = g_rand_int_range (rig.rand, 1, seed % 2 ? 20 : 300);
    const guint waiting = MIN (blocked, queue_depth);

    rig.sequence = seed % N_SEQUENCES;
    rig.stamps = seed / N_SEQUENCES % N_STAMPS;
    rig.late_timeout = 20 * MS;
    rig.start += STD_SECOND;
    rig_run (&rig, 100);
    rig.now += blocked * 40 * MS + 10 * MS;
    for (guint i = 0; i < waiting; i++)
      g_assert_cmpfloat_with_epsilon (rig_run (&rig, 1), 2 * MS, 1.5 * MS);
    rig_lose (&rig, blocked - waiting);
    rig_run (&rig, 50);
    g_assert_cmpuint (rig.lost + rig.claimed, ==, blocked - waiting);
  }
}

/* A sink that waits for each frame's time keeps the source behind for good. */
static void
test_consumer_always_behind (void)
{
  g_auto (Rig) rig = rig_new (&pal, 1);

  rig.stamps = STAMPS_READ;
  for (guint i = 0; i < 500; i++) {
    g_assert_cmpfloat_with_epsilon (rig_run (&rig, 1), 2 * MS, 2.1 * MS);
    rig.now = rig.last.start + 200 * MS;
  }
}

/* With no stamps and a consumer that never catches up, losses show only once
 * the delay is more than any queue could hold. */
static void
test_consumer_too_slow (void)
{
  g_auto (Rig) rig = rig_new (&pal, 1);

  rig.stamps = STAMPS_READ;
  for (guint i = 0; i < 500; i++) {
    run_unchecked (&rig, 1);
    rig.now += 80 * MS;
    rig_lose (&rig, i > 4);
    g_assert_cmpint (rig.now - rig.last.start, <, 2 * STD_SECOND);
  }
}

/* As vivid's thread does on a starved machine: it wakes late, numbers the
 * frame by the nearest time, and may be held up again before it stamps it.
 * Returns the losses reported beyond the sequence's, and in @first_delay how
 * many frames late the first stamp was. @misnumbered counts the frames after
 * the hundredth that are dropped, or out of step with the one before. */
static gint64
run_starved_vivid (Rig *rig, gint64 *first_delay, guint *misnumbered)
{
  guint64 skipped = 0;
  gint64 last_error = 0;

  for (guint i = 0; i < 1000; i++) {
    const gint64 now = rig->now;
    const gdouble wake = MAX (rig->start + 40 * MS, now) +
        g_rand_double (rig->rand) * (one_in (rig, 10) ? 60 * MS : 8 * MS);
    const guint missed = i ? llround ((wake - rig->start) / (40 * MS)) - 1 : 0;

    rig_lose (rig, missed);
    skipped += missed;

    Capture capture = rig_capture (rig);
    capture.done = wake +
        g_rand_double (rig->rand) * (one_in (rig, 30) ? 150 * MS : 10 * MS);
    capture.arrival.timestamp = capture.done + 36 * MS;
    if (i == 0)
      *first_delay = llround ((capture.done - rig->start) / (40 * MS));

    const StdTiming timing = rig_dequeue (rig, &capture);
    const gint64 error = timing.slot.number - capture.number;
    *misnumbered += i >= 100 && (timing.surplus || error != last_error);
    last_error = timing.surplus ? last_error : error;
  }
  return rig->lost - skipped;
}

static void
test_starved_vivid (void)
{
  guint beyond_one = 0, misnumbered = 0;

  for (guint seed = 0; seed < seeds (100); seed++) {
    g_auto (Rig) rig = rig_new (&pal, seed);
    gint64 first_delay = 0;

    /* Time begins at the first stamp. Frames lost while that was held up look
     * like a sequence that has started anew. */
    const gint64 off = run_starved_vivid (&rig, &first_delay, &misnumbered);
    g_assert_cmpint (off, <=, 1);
    g_assert_cmpint (off, >=, -MAX (first_delay, 1));
    beyond_one += off < -1;
  }
  g_test_message (
      "%u runs missed frames behind a late first stamp", beyond_one);
  g_assert_cmpuint (misnumbered, ==, 0);
}

static void
test_real_intervals (void)
{
  const char *folder = g_getenv ("V4L2STD_SAMPLES");
  g_autofree char *text = NULL;

  if (!folder) {
    g_test_skip ("V4L2STD_SAMPLES is not set");
    return;
  }

  g_autofree char *path =
      g_build_filename (folder, "frame-intervals.txt", NULL);
  g_assert_true (g_file_get_contents (path, &text, NULL, NULL));
  g_auto (GStrv) lines = g_strsplit (g_strstrip (text), "\n", -1);
  g_assert_cmpuint (g_strv_length (lines), >, 200);

  for (Sequence sequence = 0; sequence < N_SEQUENCES; sequence++) {
    g_auto (Rig) rig = rig_new (&pal, 1);
    Spread steps = { 0 };
    gint64 delay = 0;

    rig.sequence = sequence;
    rig.jitter = 0;
    for (guint i = 0; lines[i]; i++) {
      const gint64 previous = rig.last.start;
      Capture capture = rig_capture (&rig);

      delay += llround (g_ascii_strtod (lines[i], NULL) * 1e9) - 40 * MS;
      capture_delay (&capture, delay);
      rig_expect (&rig, &capture);
      if (i >= 75)
        spread_add (&steps, rig.last.start - previous - 40 * MS);
    }
    g_test_message ("%.0f us rms in, %.1f out",
        (gdouble) std_timeline_get_jitter (rig.timeline) / US,
        spread_rms (&steps) / US);
    g_assert_cmpuint (rig.disconts, ==, 1);
    g_assert_cmpfloat (spread_rms (&steps), <, 40 * US);
  }
}

static void
test_restart (void)
{
  for (guint seed = 0; seed < seeds (50); seed++) {
    g_auto (Rig) rig = rig_new (seed % 3 ? &ntsc : &pal_fields, seed);

    rig.sequence = seed % N_SEQUENCES;
    rig.late_timeout = seed % 2 ? 20 * MS : 0;
    for (guint round = 0; round < 10; round++) {
      run_with_loss (&rig, 50);
      std_timeline_restart (rig.timeline);
      rig_lose (&rig, g_rand_int_range (rig.rand, 0, 200));
      rig.sequence_base = g_rand_int (rig.rand);

      const Capture capture = rig_capture (&rig);
      const StdTiming timing = rig_expect (&rig, &capture);
      g_assert_true (timing.discont);
      g_assert_cmpfloat_with_epsilon (
          timing.slot.start - capture.start, 2 * MS, 2100 * US);
    }
  }
}

static void
test_change_of_standard (void)
{
  for (guint seed = 0; seed < seeds (20); seed++) {
    g_auto (Rig) rig = rig_new (seed % 4 < 2 ? &pal : &hd60, seed);

    rig.late_timeout = seed % 2 ? 20 * MS : 0;
    rig_run (&rig, 100);
    std_timeline_set_cadence (rig.timeline, &ntsc);
    rig_lose (&rig, seed);
    rig_run (&rig, 90);
    g_assert_cmpint (rig.last.duration, ==, 33366666);
    g_assert_cmpfloat_with_epsilon (rig_run (&rig, 1), 2 * MS, MS);
    g_assert_cmpuint (rig.lost + rig.claimed, ==, seed);
  }
}

/* The wrong standard, or a device that runs as fast as it is read. */
static void
test_faster_than_stated (void)
{
  static const gdouble speeds[] = { 1.2, 2, 1000 };

  for (guint i = 0; i < G_N_ELEMENTS (speeds); i++) {
    g_auto (Rig) rig = rig_new (&pal, i);

    rig.ppm = (speeds[i] - 1) * 1e6;
    rig.jitter = 0;
    rig_run (&rig, 5000);
    g_assert_cmpuint (rig.disconts, ==, 1);
    if (speeds[i] < 4)
      g_assert_cmpint (ABS (rig_run (&rig, 1)), <, 250 * MS);
  }
}

/* The other line standard, through a device that cannot tell. */
static void
test_other_rate (void)
{
  Spread frames = { 0 };

  for (guint seed = 0; seed < seeds (100); seed++) {
    StdCadence cadence = seed % 2 ? pal : ntsc;
    const guint32 stated = cadence.fps_n;
    const gdouble ppm = ((seed % 2 ? 1200.0 / 1001 : 1001.0 / 1200) - 1) * 1e6;
    guint changed_at = 0;

    cadence.analog = TRUE;
    g_auto (Rig) rig = rig_new (&cadence, seed);
    rig.sequence = seed % N_SEQUENCES;
    rig.jitter = 8 * MS;
    rig.late_timeout = seed % 4 < 2 ? 66 * MS : 0;
    rig.ppm = ppm;
    for (guint i = 0; i < 100; i++) {
      const Capture capture = rig_capture (&rig);

      if (rig_expect (&rig, &capture).rate_changed) {
        g_assert_cmpuint (changed_at, ==, 0);
        changed_at = i;
      }
      /* The rig takes its nominal rate from the timeline. */
      rig.ppm =
          std_timeline_get_cadence (rig.timeline)->fps_n == stated ? ppm : 0;
    }
    g_assert_cmpuint (changed_at, >, 0);
    spread_add (&frames, changed_at);
    g_assert_cmpuint (
        std_timeline_get_cadence (rig.timeline)->fps_n, !=, stated);
    g_assert_cmpfloat_with_epsilon (rig_run (&rig, 1), 4 * MS, 3 * MS);
  }
  g_test_message ("Known after %.1f frames, and %.0f at most",
      frames.sum / frames.count, frames.max);
  g_assert_cmpfloat (frames.max, <=, 30);
}

static void
test_no_false_rate (void)
{
  for (guint seed = 0; seed < seeds (100); seed++) {
    StdCadence cadence = seed % 2 ? pal : ntsc;

    cadence.analog = TRUE;
    g_auto (Rig) rig = rig_new (&cadence, seed);
    rig.jitter = 8 * MS;
    rig.spike = 12 * MS;
    const gdouble speed = g_rand_double_range (rig.rand, 0.97, 1.03);
    for (guint i = 0; i < 1000; i++) {
      /* The rig takes its nominal rate from the timeline. */
      rig.ppm = (speed *
                        std_cadence_span (
                            std_timeline_get_cadence (rig.timeline), 2) /
                        std_cadence_span (&cadence, 2) -
                    1) *
          1e6;
      rig_lose (&rig, i > 0 && one_in (&rig, 6));
      rig.start += one_in (&rig, 100) ? 15 * MS : 0;

      const Capture capture = rig_capture (&rig);
      g_assert_false (rig_dequeue (&rig, &capture).rate_changed);
    }
  }
}

/* With read(), em28xx gives every second frame, in USB transfers of 8 ms. */
static void
test_every_second_frame (void)
{
  for (guint seed = 0; seed < seeds (100); seed++) {
    g_auto (Rig) rig = rig_new (seed % 2 ? &pal : &ntsc, seed);

    rig.stamps = STAMPS_READ;
    rig.jitter = 8 * MS;
    for (guint i = 0; i < 100; i++) {
      rig_run (&rig, 1);
      rig_lose (&rig, 1);
    }
  }
}

/* em28xx completes a buffer when the next frame begins, whenever that is. */
static void
test_completed_late (void)
{
  for (guint seed = 0; seed < seeds (100); seed++) {
    StdCadence cadence = seed % 2 ? pal : ntsc;

    cadence.completes_late = TRUE;
    g_auto (Rig) rig = rig_new (&cadence, seed);
    rig.sequence = seed % 4 < 2 ? SEQUENCE_DELIVERIES : SEQUENCE_SHARED;
    for (guint loss = 1; loss < 100; loss *= 3) {
      rig_run (&rig, 50);

      Capture capture = rig_capture (&rig);
      const gdouble end = rig.start;
      rig_lose (&rig, loss);
      capture_delay (&capture, llround (rig.start - end));

      const StdTiming timing = rig_expect (&rig, &capture);
      g_assert_true (timing.loss_follows);
      g_assert_cmpfloat_with_epsilon (
          timing.driver_start - capture.start, 2 * MS, 2 * MS);
    }
    rig_run (&rig, 50);
    g_assert_cmpuint (rig.lost, ==, 1 + 3 + 9 + 27 + 81);
  }
}

/* The rig's own checks must hold whatever a driver says. */
static void
test_nonsense (void)
{
  for (guint seed = 0; seed < seeds (100); seed++) {
    StdCadence cadence = seed % 2 ? pal : ntsc_fields;

    cadence.steady = seed % 5 != 0;
    cadence.completes_late = seed % 3 == 0;
    g_auto (Rig) rig = rig_new (&cadence, seed);
    rig.late_timeout = cadence.steady && seed % 4 < 2 ? 20 * MS : 0;

    for (guint i = 0; i < 1000; i++) {
      Capture capture = rig_capture (&rig);
      const gint64 junk = (guint64) g_rand_int (rig.rand) << 32;

      if (one_in (&rig, 10))
        capture.arrival.timestamp += junk >> g_rand_int_range (rig.rand, 1, 45);
      if (one_in (&rig, 20))
        capture.arrival.sequence = g_rand_int (rig.rand);
      if (one_in (&rig, 20))
        capture.arrival.field = g_rand_int_range (rig.rand, 0, 12);
      if (one_in (&rig, 100))
        rig.stamps = g_rand_int_range (rig.rand, 0, STAMPS_WRAP_64);
      if (one_in (&rig, 100))
        rig.start += g_rand_int_range (rig.rand, -15, 300) * MS;
      if (one_in (&rig, 100))
        rig.now += g_rand_int_range (rig.rand, 0, 500) * MS;
      if (one_in (&rig, 300))
        std_timeline_restart (rig.timeline);
      rig_dequeue (&rig, &capture);
    }
    run_unchecked (&rig, 200);
    g_assert_cmpfloat_with_epsilon (
        rig.last.start + rig.last.duration, rig.start, 10 * MS);
  }
}

void
add_number_tests (void)
{
  g_test_add_func ("/numbers/random-loss", test_random_loss);
  g_test_add_func ("/numbers/sequence-wrap", test_sequence_wrap);
  g_test_add_func ("/numbers/delivered-twice", test_frame_delivered_twice);
  g_test_add_func ("/numbers/shared-counter", test_shared_counter);
  g_test_add_func ("/numbers/bursts", test_bursts);
  g_test_add_func ("/numbers/fillers-are-on-time", test_fillers_are_on_time);
  g_test_add_func ("/numbers/slow-handover", test_slow_handover);
  g_test_add_func ("/numbers/tape-cuts", test_tape_cuts);
  g_test_add_func ("/numbers/harder-tapes", test_harder_tapes);
  g_test_add_func ("/numbers/late-then-early", test_late_then_early);
  g_test_add_func ("/numbers/blocked-consumer", test_blocked_consumer);
  g_test_add_func ("/numbers/always-behind", test_consumer_always_behind);
  g_test_add_func ("/numbers/consumer-too-slow", test_consumer_too_slow);
  g_test_add_func ("/numbers/starved-vivid", test_starved_vivid);
  g_test_add_func ("/numbers/real-intervals", test_real_intervals);
  g_test_add_func ("/numbers/restart", test_restart);
  g_test_add_func ("/numbers/change-of-standard", test_change_of_standard);
  g_test_add_func ("/numbers/faster-than-stated", test_faster_than_stated);
  g_test_add_func ("/numbers/other-rate", test_other_rate);
  g_test_add_func ("/numbers/no-false-rate", test_no_false_rate);
  g_test_add_func ("/numbers/every-second-frame", test_every_second_frame);
  g_test_add_func ("/numbers/completed-late", test_completed_late);
  g_test_add_func ("/numbers/nonsense", test_nonsense);
}
