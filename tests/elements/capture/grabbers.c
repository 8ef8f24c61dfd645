/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the drivers of common grabbers do while they stream. */
#include "rig.h"

#define BOTH "stdsrc name=src %s ! fakesink vbisrc name=vbi %s ! fakesink"
#define NTSC_PERIOD (1001 * GST_SECOND / 30000)

static guint64
drop_field (Rig *rig, const char *field)
{
  return structure_uint64 (
      rig_message (rig, &rig->src, "v4l2std-drop", 0), field);
}

/* No buffer leaves later than the latency that the source reports with a fill.
 */
static void
assert_live (const Track *track)
{
  for (guint i = 0; i < track->shots->len; i++) {
    const Shot *shot = SHOT (*track, i);

    assert_equals_uint64 (shot->offset, i);
    fail_unless (shot->sent_at <= shot->pts + 7 * PAL_PERIOD / 2,
        "Frame %u left %" GST_TIME_FORMAT " after its start", i,
        GST_TIME_ARGS (shot->sent_at - shot->pts));
  }
  fail_if (LAST_SHOT (*track)->flags & GST_BUFFER_FLAG_GAP);
}

static const char *const querystd_cards[] = { "em28xx", "em28xx-tvp5150",
  "stk1160" };

GST_START_TEST (a_lost_signal_shows_in_the_detected_standard)
{
  g_autofree char *card = g_strconcat (querystd_cards[__i__],
      ",on-loss=frames,signal=PAL,@50,signal=none,for=75", NULL);
  g_autoptr (Rig) rig =
      rig_new (card, "stdsrc name=src no-signal=drop ! fakesink");

  rig_run (rig, 10);
  rig_assert_signals (rig, &rig->src, "01");
  fail_unless (ABS ((gint) track_stat (&rig->src, "lost-no-signal") - 75) <= 8);
  assert_equals_uint64 (track_stat (&rig->src, "restarts"), 0);
}
GST_END_TEST

GST_START_TEST (a_tape_without_colour_has_a_signal_until_it_ends)
{
  g_autofree char *card = g_strconcat (querystd_cards[__i__],
      ",colour-unlocked,on-loss=frames,norm=PAL,signal=PAL,@75,signal=none,for="
      "50",
      NULL);
  g_autoptr (Rig) rig =
      rig_new (card, "stdsrc name=src no-signal=drop ! fakesink");

  rig_run (rig, 12);
  rig_assert_signals (rig, &rig->src, "01");
  track_assert_numbers (&rig->src);
  assert_equals_uint64 (track_stat (&rig->src, "lost"), 50);
  assert_equals_uint64 (track_stat (&rig->src, "lost-no-signal"), 50);
}
GST_END_TEST

static const struct {
  const char *fault, *properties;
  guint first, lost, surplus;
} held_back[] = {
  { "lose=1", "", 50, 1, 0 },
  { "lose=5", "", 50, 5, 0 },
  { "lose=5", "timestamps=driver", 50, 5, 0 },
  { "lose=1", "fill=repeat", 50, 1, 0 },
  /* Its filler or gap has gone out before it comes. */
  { "lose=5", "fill=repeat", 49, 6, 1 },
  { "stall,for=20", "", 49, 21, 1 },
};

GST_START_TEST (the_last_picture_before_a_loss_keeps_its_number)
{
  g_autofree char *card =
      g_strconcat ("em28xx,signal=PAL,@50,", held_back[__i__].fault, NULL);
  g_autoptr (Rig) rig = rig_new (card, BOTH, held_back[__i__].properties, "");
  gint64 shift;

  rig_run (rig, 4);
  track_assert_numbers (&rig->src);
  shift = SHOT (rig->src, 0)->mark.frame;
  assert_equals_uint64 (
      drop_field (rig, "offset") + shift, held_back[__i__].first);
  assert_equals_uint64 (track_stat (&rig->src, "lost"), held_back[__i__].lost);
  assert_equals_uint64 (
      track_stat (&rig->src, "surplus"), held_back[__i__].surplus);
  for (guint i = 0; i < rig->src.shots->len; i++) {
    const Shot *shot = SHOT (rig->src, i);

    fail_unless (ABS (GST_CLOCK_DIFF (
                     SHOT (rig->src, 0)->pts + shot->offset * PAL_PERIOD,
                     shot->pts)) < GST_MSECOND);
  }
}
GST_END_TEST

GST_START_TEST (the_first_picture_after_an_overrun_is_not_taken_for_an_old_one)
{
  g_autoptr (Rig) rig =
      rig_new ("em28xx", "stdsrc name=src ! fakesink name=sink");

  rig_dawdle (rig, "sink", 20, 20, GST_SECOND);
  rig_run (rig, 3);
  track_assert_numbers (&rig->src);
  fail_unless (track_stat (&rig->src, "lost-consumer") >= 15);
}
GST_END_TEST

GST_START_TEST (a_slow_restart_is_not_spent_on_a_short_outage)
{
  g_autoptr (Rig) rig = rig_new (
      "em28xx-tvp5150,signal=PAL,@25,stall,for=30", BOTH, "fill=repeat", "");

  rig_run (rig, 12);
  assert_equals_uint64 (track_stat (&rig->src, "lost"), 31);
  assert_equals_uint64 (track_stat (&rig->src, "restarts"), 0);
  assert_live (&rig->src);
}
GST_END_TEST

static const char *const slow_recoveries[] = { "hang", "queue-error",
  "unplug,for=25", "signal=SECAM,querystd=exact",
  /* Away for 5 s, and probed for 5 s more. */
  "unplug,for=250" };

GST_START_TEST (fillers_stay_live_through_a_slow_open_or_start)
{
  g_autofree char *card = g_strconcat (
      "em28xx-tvp5150,signal=PAL,@25,", slow_recoveries[__i__ / 2], NULL);
  g_autoptr (Rig) rig =
      rig_new (card, "stdsrc name=src fill=black ! fakesink %s",
          __i__ % 2 ? "vbisrc name=vbi ! fakesink" : "");

  rig->src.unmapped = TRUE;
  rig_run (rig, 24);
  fail_unless (track_stat (&rig->src, "restarts") >= 1);
  assert_live (&rig->src);
}
GST_END_TEST

GST_START_TEST (a_source_can_be_stopped_in_a_slow_start)
{
  g_autoptr (Rig) rig = rig_new ("generic,start-time=2s,@25,queue-error",
      "stdsrc name=src fill=black ! fakesink");
  g_autoptr (GstPad) pad = gst_element_get_static_pad (rig->src.element, "src");

  rig_play (rig, 3.5);
  gst_pad_send_event (pad, gst_event_new_reconfigure ());
  rig_play (rig, 0.5);
  gst_element_send_event (rig->pipeline->pipeline, gst_event_new_eos ());
  rig_run (rig, 0.1);
  fail_unless (rig->src.eos && track_stat (&rig->src, "filled") >= 20);
}
GST_END_TEST

GST_START_TEST (video_and_vbi_start_in_turn)
{
  g_autoptr (Rig) rig = rig_new ("em28xx,start-time=10ms,start-race", BOTH,
      __i__ ? "io-mode=rw" : "", __i__ ? "io-mode=rw" : "");

  rig_run (rig, 2);
  track_assert_numbers (&rig->src);
  fail_unless (rig->src.shots->len >= 20 && rig->vbi.shots->len >= 20);
  assert_equals_uint64 (track_stat (&rig->src, "restarts"), 0);
  assert_equals_uint64 (track_stat (&rig->vbi, "restarts"), 0);
}
GST_END_TEST

static const struct {
  const char *card, *source, *warning;
  GstClockTime period;
  guint height;
} wrong_rates[] = {
  { "norm=0xf900,signal=PAL", "", "at the rate of PAL", PAL_PERIOD, 576 },
  { "norm=PAL,signal=NTSC", "", "at the rate of NTSC", NTSC_PERIOD, 480 },
  { "signal=PAL", "norm=NTSC", "looks like PAL", PAL_PERIOD, 480 },
  { "signal=PAL", "norm=NTSC fill=repeat", "looks like PAL", PAL_PERIOD, 480 },
  { "signal=NTSC", "norm=PAL fill=black", "looks like NTSC", NTSC_PERIOD, 576 },
  { "signal=PAL", "norm=none", "looks like PAL", PAL_PERIOD, 480 },
  { "signal=PAL", "fill=repeat ! matroskamux", "is now PAL", PAL_PERIOD, 480 },
};

GST_START_TEST (a_rate_that_contradicts_the_standard_is_named)
{
  g_autofree char *card =
      g_strconcat ("usbtv,jitter=4ms,", wrong_rates[__i__].card, NULL);
  g_autoptr (Rig) rig = rig_new (
      card, "stdsrc name=src %s ! fakesink", wrong_rates[__i__].source);
  const Shot *last;

  rig_run (rig, 6);
  last = LAST_SHOT (rig->src);
  assert_equals_int (rig_count (rig, GST_MESSAGE_WARNING, NULL), 1);
  assert_equals_int (
      rig_count (rig, GST_MESSAGE_WARNING, wrong_rates[__i__].warning), 1);
  assert_equals_uint64 (track_stat (&rig->src, "lost"),
      track_stat (&rig->src, "lost-reconfigure"));
  assert_equals_uint64 (track_stat (&rig->src, "surplus"), 0);
  assert_equals_uint64 (last->duration, wrong_rates[__i__].period);
  assert_equals_int (g_value_get_int (gst_structure_get_value (
                         gst_caps_get_structure (last->caps, 0), "height")),
      wrong_rates[__i__].height);
  fail_unless (last->sent_at - last->pts < last->duration + 8 * GST_MSECOND);
}
GST_END_TEST

GST_START_TEST (lost_frames_are_not_taken_for_another_rate)
{
  /* On average, 25 frames a second come. */
  g_autoptr (Rig) rig = rig_new ("usbtv,signal=NTSC,jitter=4ms,@10,loss=17%",
      "stdsrc name=src ! fakesink");

  rig_run (rig, 20);
  track_assert_numbers (&rig->src);
  test_pipeline_expect_clean (rig->pipeline);
}
GST_END_TEST

GST_START_TEST (a_driver_that_refuses_without_a_signal_is_waited_for)
{
  g_autoptr (Rig) rig = rig_new ("hdpvr,signal=PAL,@25,signal=none,for=1500",
      "stdsrc name=src reconnect-timeout=0 ! fakesink");

  rig->src.unmapped = TRUE;
  rig_run (rig, 65);
  rig_assert_signals (rig, &rig->src, "01");
  fail_unless (LAST_SHOT (rig->src)->pts > 64 * GST_SECOND);
}
GST_END_TEST

GST_START_TEST (a_loopback_device_survives_a_deep_queue)
{
  g_autoptr (Rig) rig = rig_new ("v4l2loopback-capture,max-buffers=8",
      "stdsrc name=src ! fakesink name=sink");
  GQueue *held = rig_hold (rig, "sink", 20);

  rig_run (rig, 4);
  rig_release (held);
  fail_unless (rig->src.shots->len >= 95);
  assert_equals_uint64 (track_stat (&rig->src, "restarts"), 0);
  test_pipeline_expect_clean (rig->pipeline);
}
GST_END_TEST

void
add_grabber_tests (Suite *suite)
{
  TCase *tcase = rig_case (suite, "grabber");

  tcase_add_loop_test (tcase, a_lost_signal_shows_in_the_detected_standard, 0,
      G_N_ELEMENTS (querystd_cards));
  tcase_add_loop_test (tcase, a_tape_without_colour_has_a_signal_until_it_ends,
      0, G_N_ELEMENTS (querystd_cards));
  tcase_add_loop_test (tcase, the_last_picture_before_a_loss_keeps_its_number,
      0, G_N_ELEMENTS (held_back));
  tcase_add_test (
      tcase, the_first_picture_after_an_overrun_is_not_taken_for_an_old_one);
  tcase_add_test (tcase, a_slow_restart_is_not_spent_on_a_short_outage);
  tcase_add_loop_test (tcase, fillers_stay_live_through_a_slow_open_or_start, 0,
      2 * G_N_ELEMENTS (slow_recoveries));
  tcase_add_test (tcase, a_source_can_be_stopped_in_a_slow_start);
  tcase_add_loop_test (tcase, video_and_vbi_start_in_turn, 0, 2);
  tcase_add_loop_test (tcase, a_rate_that_contradicts_the_standard_is_named, 0,
      G_N_ELEMENTS (wrong_rates));
  tcase_add_test (tcase, lost_frames_are_not_taken_for_another_rate);
  tcase_add_test (tcase, a_driver_that_refuses_without_a_signal_is_waited_for);
  tcase_add_test (tcase, a_loopback_device_survives_a_deep_queue);
}
