/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The signal goes, comes back, or changes its standard. */
#include <fcntl.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "rig.h"

#define BOTH "stdsrc name=src %s ! fakesink vbisrc name=vbi ! fakesink"

static GstClockTime
signal_time (Rig *rig, guint n)
{
  return structure_uint64 (
      rig_message (rig, &rig->src, "v4l2std-signal", n), "running-time");
}

/* From 2 s to 5 s. */
static const char *const outages[] = {
  "generic,@50,signal=none,for=75",
  "generic,events=no,@52,signal=none,for=73",
  "generic,events=no,status=no-sync,@50,signal=none,for=75",
  "generic,fail=SUBSCRIBE_EVENT:EINVAL:always,@50,signal=none,for=75",
  "saa7134,@50,signal=none,for=75",
  "cx88,on-loss=stop,@50,signal=none,for=75",
  "cx88,@50,stall,for=75",
  "bttv,@50,flap=2,for=75",
  "bttv,@50,flap=3,for=75",
};

GST_START_TEST (an_outage_is_one_prompt_pair_of_messages)
{
  g_autoptr (Rig) rig = rig_new (outages[__i__], BOTH, "");
  const GstClockTime delay =
      strstr (outages[__i__], "flap") ? GST_SECOND : 500 * GST_MSECOND;

  rig_run (rig, 8);
  rig_assert_signals (rig, &rig->src, "01");
  rig_assert_signals (rig, &rig->vbi, "01");
  fail_unless (signal_time (rig, 0) >= 2 * GST_SECOND &&
          signal_time (rig, 0) <= 2 * GST_SECOND + delay,
      "%" GST_TIME_FORMAT, GST_TIME_ARGS (signal_time (rig, 0)));
  fail_unless (signal_time (rig, 1) >= 5 * GST_SECOND &&
          signal_time (rig, 1) <= 5500 * GST_MSECOND,
      "%" GST_TIME_FORMAT, GST_TIME_ARGS (signal_time (rig, 1)));
  assert_equals_int (rig_count (rig, GST_MESSAGE_WARNING, "Signal lost"), 2);
  assert_equals_int (rig_count (rig, GST_MESSAGE_INFO, "Signal recovered"), 2);
  assert_equals_int (rig->src.n_caps, 1);
  track_assert_numbers (&rig->src);
  fail_unless (LAST_SHOT (rig->src)->offset >= 198);
}
GST_END_TEST

GST_START_TEST (a_glitch_is_no_outage)
{
  g_autoptr (Rig) rig =
      rig_new ("generic,@50,signal=none,for=2,@100,lose=5", BOTH, "");

  rig_run (rig, 6);
  rig_assert_signals (rig, &rig->src, "");
  assert_equals_uint64 (track_stat (&rig->src, "restarts"), 0);
}
GST_END_TEST

static const struct {
  const char *properties;
  gboolean passes, fills;
} policies[] = { { "", TRUE, FALSE }, { "no-signal=drop", FALSE, FALSE },
  { "no-signal=drop fill=black", FALSE, TRUE } };

GST_START_TEST (frames_without_signal_follow_the_policy)
{
  g_autoptr (Rig) rig = rig_new ("generic,@25,signal=none,for=250",
      "stdsrc name=src %s ! fakesink", policies[__i__].properties);
  gboolean present = TRUE;
  guint flagged, blue = 0;

  rig_play (rig, 5);
  g_object_get (rig->src.element, "signal", &present, NULL);
  fail_if (present);
  rig_run (rig, 8);

  for (guint i = 0; i < rig->src.shots->len; i++) {
    const Shot *shot = SHOT (rig->src, i);

    blue += shot->marked && shot->mark.no_signal;
  }
  flagged = track_count_flagged (&rig->src, GST_BUFFER_FLAG_GAP);
  fail_unless (policies[__i__].passes ? blue == 250 : blue <= 12, "%u", blue);
  fail_unless (policies[__i__].passes || policies[__i__].fills
          ? flagged >= 238 && flagged <= 254
          : flagged == 0,
      "%u", flagged);
  assert_equals_uint64 (
      track_stat (&rig->src, "lost-no-signal"), track_stat (&rig->src, "lost"));
  assert_equals_uint64 (track_stat (&rig->src, "lost") + rig->src.shots->len -
          track_stat (&rig->src, "filled"),
      LAST_SHOT (rig->src)->offset + 1);
}
GST_END_TEST

static const struct {
  const char *card;
  guint most_blue;
} dropouts[] = { { "generic,@25,signal=none,for=2", 0 },
  { "generic,@25,signal=none,for=250", 0 },
  { "bttv,@25,signal=none,for=250", 8 } };

GST_START_TEST (what_is_repeated_is_a_frame_that_had_a_signal)
{
  g_autoptr (Rig) rig = rig_new (dropouts[__i__].card,
      "stdsrc name=src no-signal=drop fill=repeat ! fakesink");
  guint blue = 0;

  rig_run (rig, 12);
  for (guint i = 0; i < rig->src.shots->len; i++) {
    const Shot *shot = SHOT (rig->src, i);

    assert_equals_uint64 (shot->offset, i);
    fail_unless (shot->marked &&
        !(shot->mark.no_signal && shot->flags & GST_BUFFER_FLAG_GAP));
    blue += shot->mark.no_signal;
  }
  fail_unless (blue <= dropouts[__i__].most_blue, "%u", blue);
  fail_unless (track_stat (&rig->src, "filled") >= 2);
}
GST_END_TEST

GST_START_TEST (the_first_frame_after_an_outage_is_kept)
{
  g_autofree char *card =
      g_strdup_printf ("bttv,@25,signal=none,for=%d", 20 + __i__);
  g_autoptr (Rig) rig =
      rig_new (card, "stdsrc name=src no-signal=drop ! fakesink");
  const GstStructure *drop;

  rig_run (rig, 3);
  drop = rig_message (rig, &rig->src, "v4l2std-drop", 0);
  assert_equals_uint64 (
      structure_uint64 (drop, "offset") + track_stat (&rig->src, "lost"),
      45 + __i__);
}
GST_END_TEST

GST_START_TEST (buffers_that_timed_out_do_not_flash_between_fillers)
{
  g_autoptr (Rig) rig = rig_new ("saa7134,@25,signal=none,for=100",
      "stdsrc name=src fill=black ! fakesink");

  rig_run (rig, 6);
  fail_unless (track_stat (&rig->src, "filled") >= 100);
  assert_equals_int (
      track_count_flagged (&rig->src, GST_BUFFER_FLAG_CORRUPTED), 0);
}
GST_END_TEST

GST_START_TEST (without_a_signal_from_the_start_there_are_only_gaps)
{
  g_autoptr (Rig) rig = rig_new (
      "generic,signal=none", "stdsrc name=src no-signal=drop ! fakesink");

  rig_play (rig, 2);
  rig_stop (rig);
  assert_equals_int (rig->src.shots->len, 0);
  fail_unless (rig->src.gap_time >= 1900 * GST_MSECOND);
  rig_assert_signals (rig, &rig->src, "0");
}
GST_END_TEST

GST_START_TEST (a_slow_first_frame_is_no_stall)
{
  g_autoptr (Rig) rig =
      rig_new ("stk1160,first-frame=1.5s", "stdsrc name=src ! fakesink");

  rig_run (rig, 3);
  test_pipeline_expect_clean (rig->pipeline);
  assert_equals_uint64 (sim_ioctl_count (rig->card, VIDIOC_STREAMON), 1);
}
GST_END_TEST

GST_START_TEST (a_very_slow_device_gets_a_timeout_and_then_its_time)
{
  g_autoptr (Rig) rig =
      rig_new ("stk1160,first-frame=8s", "stdsrc name=src ! fakesink");
  g_autofree char *detail = NULL;

  rig_run (rig, 20);
  rig_assert_signals (rig, &rig->src, "01");
  gst_message_parse_warning (
      test_pipeline_wait (rig->pipeline, GST_MESSAGE_WARNING, "Signal lost", 0),
      NULL, &detail);
  fail_unless (strstr (detail, "timed out") != NULL);
  assert_equals_uint64 (sim_ioctl_count (rig->card, VIDIOC_STREAMON), 3);
}
GST_END_TEST

static const char *const followers[] = { "generic", "generic,io=rw",
  "generic,orphans=no", "bttv", "saa7134", "em28xx", "rcar-vin,vbi=raw" };

GST_START_TEST (video_and_vbi_follow_a_new_standard)
{
  g_autofree char *card = g_strconcat (
      followers[__i__], ",signal=PAL,@50,signal=NTSC,@200,signal=PAL", NULL);
  g_autoptr (Rig) rig = rig_new (card,
      "stdsrc name=src fill=repeat ! fakesink name=sink vbisrc name=vbi ! "
      "fakesink");
  GQueue *held = rig_hold (rig, "sink", 2);

  rig_play (rig, 5);
  assert_caps (LAST_SHOT (rig->src)->caps,
      "video/x-raw,height=480,framerate=30000/1001");
  assert_caps (LAST_SHOT (rig->vbi)->caps,
      "application/x-vbi-raw,lines=525,first-line-1=10");
  rig_run (rig, 6);
  rig_release (held);

  assert_equals_int (rig->src.n_caps, 3);
  assert_equals_int (rig->vbi.n_caps, 3);
  assert_equals_int (rig_count (rig, GST_MESSAGE_WARNING, "at the rate of"), 0);
  assert_equals_string (
      gst_structure_get_string (
          rig_message (rig, &rig->src, "v4l2std-standard", 1), "norm"),
      "NTSC");
  for (guint i = 1; i < rig->src.shots->len; i++) {
    assert_equals_uint64 (SHOT (rig->src, i)->offset, i);
    fail_unless (
        SHOT (rig->src, i)->pts - SHOT (rig->src, i - 1)->pts < 2 * PAL_PERIOD);
  }
  fail_unless (LAST_SHOT (rig->src)->pts > 10800 * GST_MSECOND);
}
GST_END_TEST

static const struct {
  gdouble seconds;
  guint warnings;
} strangers[] = { { 1, 0 }, { 4, 1 } };

GST_START_TEST (a_new_standard_waits_for_another_process_to_let_go)
{
  g_autoptr (Rig) rig = rig_new (
      "generic,signal=PAL,@25,signal=NTSC", "stdsrc name=src ! fakesink");
  struct v4l2_requestbuffers request = { 2, V4L2_BUF_TYPE_VBI_CAPTURE,
    V4L2_MEMORY_MMAP };
  const int stranger = open ("/dev/vbi0", O_RDWR);

  assert_equals_int (ioctl (stranger, VIDIOC_REQBUFS, &request), 0);
  rig_play (rig, 1 + strangers[__i__].seconds);
  assert_equals_int (rig->src.n_caps, 1);
  close (stranger);
  rig_run (rig, 6);
  assert_caps (LAST_SHOT (rig->src)->caps, NTSC_CAPS);
  assert_equals_int (
      rig_count (rig, GST_MESSAGE_WARNING, "capture goes on as PAL"),
      strangers[__i__].warnings);
}
GST_END_TEST

GST_START_TEST (a_new_colour_system_keeps_the_caps)
{
  g_autoptr (Rig) rig = rig_new ("generic,signal=PAL,@25,signal=SECAM",
      "stdsrc name=src ! matroskamux ! fakesink");

  rig_run (rig, 3);
  fail_unless (sim_state (rig->card).norm & V4L2_STD_SECAM);
  assert_equals_int (rig->src.n_caps, 1);
  test_pipeline_expect_clean (rig->pipeline);
}
GST_END_TEST

static const char *const stubborn[] = { "! video/x-raw,framerate=25/1",
  "! queue ! videoconvert ! matroskamux", "renegotiate=never" };

GST_START_TEST (a_recording_stays_alive_in_its_old_caps)
{
  g_autoptr (Rig) rig = rig_new ("generic,signal=PAL,@25,signal=NTSC",
      "stdsrc name=src fill=repeat %s ! fakesink vbisrc name=vbi ! fakesink",
      stubborn[__i__]);

  rig_run (rig, 10);
  assert_equals_int (rig_count (rig, GST_MESSAGE_WARNING,
                         "The signal is now NTSC, but capture goes on as PAL"),
      1);
  assert_equals_int (rig->src.n_caps, 1);
  assert_equals_int (rig->vbi.n_caps, 1);
  fail_unless (LAST_SHOT (rig->src)->pts > 9800 * GST_MSECOND);
  /* Only a caps filter has to be asked. */
  assert_equals_uint64 (track_stat (&rig->src, "restarts"), __i__ == 0 ? 1 : 0);
}
GST_END_TEST

GST_START_TEST (a_muxer_takes_new_caps_until_the_first_frame)
{
  g_autoptr (Rig) rig =
      rig_new ("hdmi,picture=none,signal=none,@25,signal=720p50",
          "stdsrc name=src ! matroskamux ! fakesink");

  rig_run (rig, 2);
  assert_caps (SHOT (rig->src, 0)->caps, "video/x-raw,height=720");
}
GST_END_TEST

GST_START_TEST (a_recording_is_not_stopped_to_detect_what_it_cannot_follow)
{
  g_autoptr (Rig) rig = rig_new ("tw686x,@25,signal=none,for=50",
      "stdsrc name=src ! matroskamux ! fakesink");

  rig_run (rig, 5);
  assert_equals_uint64 (
      track_stat (&rig->src, "restarts") + track_stat (&rig->src, "lost"), 0);
}
GST_END_TEST

static const struct {
  const char *card, *property, *value, *warning;
} blunders[] = {
  { "cx88", "crop-top", "8", "cannot crop" },
  { "generic", "crop-left", "800", "leave nothing" },
  { "generic", "pixel-aspect-ratio", "16/11", "downstream cannot take" },
  { "generic", "field", "top", "downstream cannot take" },
};

GST_START_TEST (a_property_that_would_end_a_recording_is_undone)
{
  g_autoptr (Rig) rig = rig_new (
      blunders[__i__].card, "stdsrc name=src ! matroskamux ! fakesink");

  rig_play (rig, 1);
  gst_util_set_object_arg (G_OBJECT (rig->src.element),
      blunders[__i__].property, blunders[__i__].value);
  rig_run (rig, 1);
  assert_equals_int (
      rig_count (rig, GST_MESSAGE_WARNING, blunders[__i__].warning), 1);
  assert_equals_int (rig->src.n_caps, 1);
  fail_unless (rig->src.shots->len >= 47);
}
GST_END_TEST

GST_START_TEST (a_norm_set_by_mistake_can_be_taken_back)
{
  g_autoptr (Rig) rig =
      rig_new ("cx88", "stdsrc name=src ! matroskamux ! fakesink");

  rig_play (rig, 1);
  gst_util_set_object_arg (G_OBJECT (rig->src.element), "norm", "NTSC");
  rig_play (rig, 1);
  gst_util_set_object_arg (G_OBJECT (rig->src.element), "norm", "auto");
  rig_run (rig, 2);
  assert_equals_int (rig->src.n_caps, 1);
  fail_unless (LAST_SHOT (rig->src)->pts > 3900 * GST_MSECOND);
}
GST_END_TEST

GST_START_TEST (vbi_that_cannot_follow_waits_and_spares_the_video)
{
  g_autoptr (Rig) rig =
      rig_new ("generic,signal=PAL,@25,signal=NTSC,@150,signal=PAL",
          "stdsrc name=src ! fakesink vbisrc name=vbi ! "
          "application/x-vbi-raw,lines=625 ! fakesink");

  rig_run (rig, 10);
  assert_equals_int (rig->src.n_caps, 3);
  assert_equals_int (
      rig_count (rig, GST_MESSAGE_WARNING, "Waiting for PAL again"), 1);
  fail_unless (rig->vbi.gap_time > 3 * GST_SECOND &&
      LAST_SHOT (rig->vbi)->pts > 9800 * GST_MSECOND);
}
GST_END_TEST

GST_START_TEST (a_pinned_norm_is_kept_and_restored)
{
  g_autoptr (Rig) rig = rig_new ("generic,signal=PAL-M,reset-norm=NTSC-M,@30,"
                                 "signal=NTSC,for=60,@150,signal=none,for=5",
      BOTH, "norm=PAL-M");

  rig_play (rig, 4);
  assert_equals_uint64 (track_stat (&rig->src, "restarts"), 0);
  assert_equals_int (
      rig_count (rig, GST_MESSAGE_WARNING,
          "looks like NTSC, but the standard is pinned to PAL-M"),
      1);
  rig_run (rig, 4);
  assert_equals_uint64 (sim_state (rig->card).norm, V4L2_STD_PAL_M);
  assert_equals_int (rig_count (rig, GST_MESSAGE_WARNING,
                         "fell back to NTSC-M. Restoring PAL-M"),
      1);
  assert_equals_int (rig->src.n_caps, 1);
}
GST_END_TEST

GST_START_TEST (new_timings_are_followed_after_the_cable_is_back)
{
  g_autoptr (Rig) rig = rig_new (
      "hdmi,picture=none,signal=720p50,@50,signal=none,@150,signal=1080i50",
      "stdsrc name=src ! fakesink");

  rig->src.unmapped = TRUE;
  rig_run (rig, 5);
  rig_assert_signals (rig, &rig->src, "01");
  assert_caps (LAST_SHOT (rig->src)->caps,
      "video/x-raw,width=1920,height=1080,framerate=25/"
      "1,interlace-mode=interleaved");
}
GST_END_TEST

GST_START_TEST (false_events_change_nothing)
{
  g_autoptr (Rig) rig =
      rig_new ("hdmi,picture=none,timings=720p60,signal=720p59.99",
          "stdsrc name=src ! fakesink");

  rig->src.unmapped = TRUE;
  for (guint i = 0; i < 50; i++) {
    rig_play (rig, 0.05);
    sim_script (rig->card, "event");
  }
  rig_play (rig, 1);
  assert_equals_uint64 (
      track_stat (&rig->src, "restarts") + track_stat (&rig->src, "lost"), 0);
  test_pipeline_expect_clean (rig->pipeline);

  /* This one halts the queue, and the first restart fails. */
  sim_script (rig->card, "event,hang,fail=STREAMON:EIO:1");
  rig_run (rig, 2);
  assert_equals_uint64 (track_stat (&rig->src, "restarts"), 1);
  fail_unless (track_stat (&rig->src, "lost") < 30);
  assert_equals_int (rig->src.n_caps, 1);
  assert_caps (rig->src.caps, "video/x-raw,framerate=60/1");
}
GST_END_TEST

void
add_signal_tests (Suite *suite)
{
  TCase *tcase = rig_case (suite, "signal");

  tcase_add_loop_test (tcase, an_outage_is_one_prompt_pair_of_messages, 0,
      G_N_ELEMENTS (outages));
  tcase_add_test (tcase, a_glitch_is_no_outage);
  tcase_add_loop_test (tcase, frames_without_signal_follow_the_policy, 0,
      G_N_ELEMENTS (policies));
  tcase_add_loop_test (tcase, what_is_repeated_is_a_frame_that_had_a_signal, 0,
      G_N_ELEMENTS (dropouts));
  tcase_add_loop_test (tcase, the_first_frame_after_an_outage_is_kept, 0, 4);
  tcase_add_test (tcase, buffers_that_timed_out_do_not_flash_between_fillers);
  tcase_add_test (tcase, without_a_signal_from_the_start_there_are_only_gaps);
  tcase_add_test (tcase, a_slow_first_frame_is_no_stall);
  tcase_add_test (tcase, a_very_slow_device_gets_a_timeout_and_then_its_time);
  tcase_add_loop_test (
      tcase, video_and_vbi_follow_a_new_standard, 0, G_N_ELEMENTS (followers));
  tcase_add_loop_test (tcase,
      a_new_standard_waits_for_another_process_to_let_go, 0,
      G_N_ELEMENTS (strangers));
  tcase_add_test (tcase, a_new_colour_system_keeps_the_caps);
  tcase_add_loop_test (tcase, a_recording_stays_alive_in_its_old_caps, 0,
      G_N_ELEMENTS (stubborn));
  tcase_add_test (tcase, a_muxer_takes_new_caps_until_the_first_frame);
  tcase_add_test (
      tcase, a_recording_is_not_stopped_to_detect_what_it_cannot_follow);
  tcase_add_loop_test (tcase, a_property_that_would_end_a_recording_is_undone,
      0, G_N_ELEMENTS (blunders));
  tcase_add_test (tcase, a_norm_set_by_mistake_can_be_taken_back);
  tcase_add_test (tcase, vbi_that_cannot_follow_waits_and_spares_the_video);
  tcase_add_test (tcase, a_pinned_norm_is_kept_and_restored);
  tcase_add_test (tcase, new_timings_are_followed_after_the_cable_is_back);
  tcase_add_test (tcase, false_events_change_nothing);
}
