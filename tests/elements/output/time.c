/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* When frames leave. */
#include <math.h>

#include "rig.h"

/* Stamps come in whole microseconds, and the slots are fitted to them. */
#define SLACK (100 * GST_USECOND)

typedef struct {
  guint repeats, drops;
  gint64 worst; /* distance from the due time */
  guint longest; /* run of repeats or drops */
} Verdict;

/* Frame 0 is on the wire from preroll on, so the count starts after it. */
static Verdict
judge (SimCard *card, gint64 origin, gdouble period)
{
  g_autoptr (GArray) shown = sim_take_shown (card, SIM_VIDEO);
  const SimShown *previous = NULL;
  Verdict verdict = { 0 };

  for (guint i = 0; i < shown->len; i++) {
    const SimShown *frame = SHOWN (shown, i);

    if (frame->repeated || frame->mark.frame == 0)
      continue;
    verdict.worst = MAX (verdict.worst,
        ABS (frame->time - origin - llround (frame->mark.frame * period)));
    if (previous) {
      const guint repeats = frame->frame - previous->frame - 1;
      const guint drops = frame->mark.frame - previous->mark.frame - 1;

      fail_if (frame->mark.frame <= previous->mark.frame);
      verdict.repeats += repeats;
      verdict.drops += drops;
      verdict.longest = MAX (verdict.longest, MAX (repeats, drops));
    }
    previous = frame;
  }
  fail_if (!previous);
  return verdict;
}

static const char *const drivers[] = {
  "",
  ",keep-last",
  ",keep-last,max-buffers=2",
  ",sequence=deliveries,soe",
  ",sequence=stuck,stamps=zero",
  ",stamps=wall,keep-last",
  ",io=rw",
};

GST_START_TEST (frames_leave_within_half_a_frame)
{
  for (guint phase = 0; phase < 40; phase += 7) {
    const gboolean ntsc = phase % 2;
    const gdouble period = ntsc ? 1001e9 / 30000 : PAL_FRAME;

    sim_reset ();
    SimCard *card = sim_add (CARD "%s", drivers[__i__]);
    g_autoptr (TestPipeline) pipeline =
        test_pipeline_new (SOURCE SINK, 50, ntsc ? TINY_NTSC : TINY_PAL);

    mark_frames (pipeline);
    test_pipeline_set_state (pipeline, GST_STATE_PAUSED);
    g_usleep (phase * 1000);
    test_pipeline_set_state (pipeline, GST_STATE_PLAYING);
    test_pipeline_wait_eos (pipeline, TEST_TIMEOUT);

    const Verdict verdict = judge (card, time_origin (pipeline), period);
    ck_assert_int_le (verdict.worst, period / 2 + SLACK);
    ck_assert_uint_eq (verdict.drops + verdict.repeats, 0);
    ck_assert_uint_eq (get_stat (pipeline, "rendered"), 50);
    ck_assert_uint_eq (get_stat (pipeline, "repeated"), 0);
    test_pipeline_expect_clean (pipeline);
  }
}
GST_END_TEST;

GST_START_TEST (drift_costs_only_what_it_must)
{
  const char *setting = g_getenv ("V4L2STD_DRIFT_MINUTES");
  const gint frames =
      25 * 60 * (setting ? g_ascii_strtoll (setting, NULL, 10) : 2);
  /* The short run drifts faster, to need as many as three corrections. */
  const gint ppm = (__i__ ? 1 : -1) * (setting ? 200 : 1000);
  SimCard *card = sim_add (CARD ",keep-last,ppm=%d", ppm);
  g_autoptr (TestPipeline) pipeline = play (frames, TINY_PAL, SINK);
  const Verdict verdict = judge (card, time_origin (pipeline), PAL_FRAME);

  if (setting)
    g_print ("%s minutes at %+d ppm: measured %+.2f ppm, %u repeats, %u drops, "
             "at most %.3f ms from the PTS\n",
        setting, ppm, get_rate_ppm (pipeline), verdict.repeats, verdict.drops,
        verdict.worst / 1e6);
  ck_assert_uint_eq (ppm > 0 ? verdict.drops : verdict.repeats, 0);
  fail_if (
      fabs (verdict.drops + verdict.repeats - frames * 1e-6 * abs (ppm)) > 1);
  ck_assert_uint_eq (verdict.longest, 1);
  ck_assert_int_le (verdict.worst, PAL_FRAME / 2 + SLACK);

  ck_assert_uint_eq (get_stat (pipeline, "repeated"), verdict.repeats);
  ck_assert_uint_eq (get_stat (pipeline, "dropped-drift"), verdict.drops);
  ck_assert_uint_eq (
      test_pipeline_count (pipeline, GST_MESSAGE_QOS, NULL), verdict.drops);
  expect_account (pipeline, frames);
  fail_if (fabs (get_rate_ppm (pipeline) - ppm) > 1);
}
GST_END_TEST;

GST_START_TEST (own_clock_needs_no_correction)
{
  SimCard *card = sim_add (CARD ",jitter=3ms,ppm=%d", __i__ ? 1000 : -1000);
  g_autoptr (TestPipeline) pipeline =
      play (2000, TINY_PAL, SINK "provide-clock=true");
  g_autoptr (GstClock) used = gst_element_get_clock (pipeline->pipeline);
  g_autoptr (GstClock) offered =
      gst_element_provide_clock (test_pipeline_get (pipeline, "sink"));
  const Verdict verdict = judge (card, 0, PAL_FRAME);

  fail_if (used != offered);
  ck_assert_uint_eq (verdict.drops + verdict.repeats, 0);
  ck_assert_uint_eq (get_stat (pipeline, "rendered"), 2000);
  ck_assert_uint_eq (get_stat (pipeline, "repeated"), 0);
}
GST_END_TEST;

/* A bin remembers that it found no clock, or which one it found. */
GST_START_TEST (provide_clock_counts_after_a_first_run)
{
  sim_add (CARD);
  g_autoptr (TestPipeline) pipeline =
      play (3, TINY_PAL, __i__ ? "( " SINK ")" : SINK);
  GstElement *sink = test_pipeline_get (pipeline, "sink");

  for (gint provide = TRUE; provide >= FALSE; provide--) {
    test_pipeline_set_state (pipeline, GST_STATE_READY);
    g_object_set (sink, "provide-clock", provide, NULL);
    test_pipeline_set_state (pipeline, GST_STATE_PLAYING);

    g_autoptr (GstClock) used = gst_element_get_clock (pipeline->pipeline);
    ck_assert_str_eq (GST_OBJECT_NAME (used),
        provide ? "GstStdOutputClock" : "GstSystemClock");
  }
}
GST_END_TEST;

GST_START_TEST (queueing_ahead_is_latency)
{
  static const struct {
    const char *options;
    GstClockTimeDiff latency, shift;
  } cases[] = {
    { "", 2 * PAL_FRAME },
    { "queue-ahead=5", 5 * PAL_FRAME },
    { "render-delay=120000000", 5 * PAL_FRAME, -3 * PAL_FRAME },
    { "ts-offset=200000000", 2 * PAL_FRAME, 5 * PAL_FRAME },
  };
  SimCard *card = sim_add (CARD);
  g_autofree char *sink = g_strconcat (SINK, cases[__i__].options, NULL);
  g_autoptr (TestPipeline) pipeline = play (30, TINY_PAL, sink);
  const gint64 origin = time_origin (pipeline);

  ck_assert_int_eq (origin - gst_element_get_base_time (pipeline->pipeline),
      cases[__i__].latency);
  ck_assert_int_le (judge (card, origin + cases[__i__].shift, PAL_FRAME).worst,
      PAL_FRAME / 2 + SLACK);
  ck_assert_uint_eq (get_stat (pipeline, "dropped"), 0);
}
GST_END_TEST;

/* Two seconds of each. */
GST_START_TEST (other_rates_keep_their_time)
{
  static const gint rates[] = { 5, 24, 30, 60 };
  const gint rate = rates[__i__ / 2];
  SimCard *card = sim_add (CARD "%s", drivers[__i__ % 2]);
  g_autofree char *caps = g_strdup_printf (TINY ",framerate=%d/1", rate);
  g_autoptr (TestPipeline) pipeline = play (2 * rate, caps, SINK);
  const Verdict verdict = judge (card, time_origin (pipeline), 1e9 / rate);

  ck_assert_int_le (verdict.worst, PAL_FRAME * 5 / 8 + SLACK);
  ck_assert_uint_eq (rate < 25 ? verdict.drops : verdict.repeats, 0);
  /* Preroll and the last frame may each have a slot outside the two seconds. */
  ck_assert_uint_ge (get_stat (pipeline, "rendered"), 2 * MIN (rate, 25));
  ck_assert_uint_le (get_stat (pipeline, "rendered"), 2 * MIN (rate, 25) + 2);
  expect_account (pipeline, 2 * (guint64) rate);
  test_pipeline_expect_clean (pipeline);
}
GST_END_TEST;

GST_START_TEST (videorate_is_asked_for_the_standards_rate)
{
  sim_add (CARD);
  g_autoptr (TestPipeline) pipeline =
      play (50, TINY ",framerate=50/1", "videorate ! " SINK "norm=PAL");

  ck_assert_uint_ge (get_stat (pipeline, "rendered"), 25);
  ck_assert_uint_eq (get_stat (pipeline, "dropped"), 0);
}
GST_END_TEST;

GST_START_TEST (live_source_loses_nothing)
{
  SimCard *card = sim_add (CARD ",keep-last");
  g_autoptr (TestPipeline) pipeline = test_pipeline_new (
      "videotestsrc name=src is-live=true num-buffers=50 ! " TINY_PAL
      " ! queue ! " SINK);

  mark_frames (pipeline);
  test_pipeline_set_state (pipeline, GST_STATE_PLAYING);
  test_pipeline_wait_eos (pipeline, TEST_TIMEOUT);
  expect_all_frames (card, 50);
}
GST_END_TEST;

static GstPadProbeReturn
note_lateness (GstPad *pad, GstPadProbeInfo *probe, gpointer data)
{
  GstClockTimeDiff *worst = data, lateness;

  if (GST_EVENT_TYPE (probe->data) == GST_EVENT_QOS) {
    gst_event_parse_qos (probe->data, NULL, NULL, &lateness, NULL);
    *worst = MAX (*worst, lateness);
  }
  return GST_PAD_PROBE_OK;
}

GST_START_TEST (a_hold_up_is_counted_and_made_good)
{
  SimCard *card = sim_add (CARD "%s", drivers[__i__]);
  g_autoptr (TestPipeline) pipeline =
      test_pipeline_launch (APPSRC "caps=\"" TINY_PAL "\" ! " SINK);
  g_autoptr (GstPad) pad =
      gst_element_get_static_pad (test_pipeline_get (pipeline, "src"), "src");
  GstClockTimeDiff lateness = 0;

  gst_pad_add_probe (
      pad, GST_PAD_PROBE_TYPE_EVENT_UPSTREAM, note_lateness, &lateness, NULL);
  for (guint i = 0; i < 60; i++) {
    if (i == 20)
      sleep_frames (12);
    if (i == 40) {
      const Verdict verdict = judge (card, 0, PAL_FRAME);

      ck_assert_uint_ge (verdict.repeats, 7);
      ck_assert_uint_eq (verdict.drops, verdict.repeats);
      ck_assert_uint_eq (get_stat (pipeline, "repeated"), verdict.repeats);
      ck_assert_uint_eq (get_stat (pipeline, "dropped"), verdict.drops);
    }
    push (pipeline, "src", tiny_frame (i));
  }
  finish (pipeline);

  ck_assert_int_le (judge (card, time_origin (pipeline), PAL_FRAME).worst,
      PAL_FRAME / 2 + SLACK);
  ck_assert_int_gt (lateness, 7 * PAL_FRAME);
  ck_assert_uint_gt (get_stat (pipeline, "dropped-late"), 0);
  expect_account (pipeline, 60);
}
GST_END_TEST;

GST_START_TEST (a_stream_that_is_always_late_still_plays)
{
  SimCard *card = sim_add (CARD ",keep-last");
  g_autoptr (TestPipeline) pipeline =
      test_pipeline_launch (APPSRC "caps=\"" TINY_PAL "\" ! " SINK);

  for (guint i = 0; i < 40; i++) {
    push (pipeline, "src", tiny_frame (i));
    sleep_frames (i == 5 ? 10 : 1);
  }
  finish (pipeline);
  expect_all_frames (card, 40);
}
GST_END_TEST;

GST_START_TEST (without_sync_the_output_sets_the_pace)
{
  SimCard *card = sim_add (CARD "%s,ppm=-5000", drivers[__i__]);
  g_autoptr (TestPipeline) pipeline = play (150, TINY_PAL, SINK "sync=false");

  sleep_frames (2);
  expect_all_frames (card, 150);
  ck_assert_uint_eq (get_stat (pipeline, "repeated"), 0);
}
GST_END_TEST;

GST_START_TEST (eos_follows_the_last_frame)
{
  static const char *const kinds[] = { "", ",keep-last", ",io=rw",
    ",keep-last,min-queued=3" };

  for (gint frames = 1; frames < 20; frames += 17) {
    sim_reset ();
    SimCard *card = sim_add (CARD "%s", kinds[__i__]);
    g_autoptr (TestPipeline) pipeline = play (frames, TINY_PAL, SINK);
    g_autoptr (GArray) shown = take_fresh (card, SIM_VIDEO);
    guint i = 0;

    while (i < shown->len && SHOWN (shown, i)->mark.frame != (guint) frames - 1)
      i++;
    ck_assert_uint_lt (i, shown->len);
    ck_assert_int_ge (sim_now () - SHOWN (shown, i)->time, PAL_FRAME);
    ck_assert_int_lt (sim_now () - SHOWN (shown, i)->time, 6 * PAL_FRAME);
    expect_account (pipeline, frames);
  }
}
GST_END_TEST;

/* Readers of a loopback device see the stamps as they were queued. */
GST_START_TEST (stamps_are_the_monotonic_due_times)
{
  SimCard *card = sim_add (__i__ ? "v4l2loopback" : CARD);
  g_autoptr (TestPipeline) pipeline = play (20, TINY_PAL, SINK);
  g_autoptr (GArray) shown = take_fresh (card, SIM_VIDEO);

  ck_assert_uint_eq (shown->len, 20);
  for (guint i = 1; i < shown->len; i++) {
    const gint64 due = time_origin (pipeline) + i * PAL_FRAME;

    ck_assert_int_le (ABS (SHOWN (shown, i)->stamp - due),
        (__i__ ? 0 : PAL_FRAME / 2) + SLACK);
  }
}
GST_END_TEST;

void
add_time_tests (TCase *tests)
{
  tcase_add_loop_test (
      tests, frames_leave_within_half_a_frame, 0, G_N_ELEMENTS (drivers));
  tcase_add_loop_test (tests, drift_costs_only_what_it_must, 0, 2);
  tcase_add_loop_test (tests, own_clock_needs_no_correction, 0, 2);
  tcase_add_loop_test (tests, provide_clock_counts_after_a_first_run, 0, 2);
  tcase_add_loop_test (tests, queueing_ahead_is_latency, 0, 4);
  tcase_add_loop_test (tests, other_rates_keep_their_time, 0, 8);
  tcase_add_test (tests, videorate_is_asked_for_the_standards_rate);
  tcase_add_test (tests, live_source_loses_nothing);
  tcase_add_loop_test (tests, a_hold_up_is_counted_and_made_good, 0, 2);
  tcase_add_test (tests, a_stream_that_is_always_late_still_plays);
  tcase_add_loop_test (
      tests, without_sync_the_output_sets_the_pace, 0, G_N_ELEMENTS (drivers));
  tcase_add_loop_test (tests, eos_follows_the_last_frame, 0, 4);
  tcase_add_loop_test (tests, stamps_are_the_monotonic_due_times, 0, 2);
}
