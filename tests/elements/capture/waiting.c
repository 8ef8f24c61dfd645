/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* wait-for-signal: the recorder is started first, and then the tape. */
#include "memfd-pool.h"
#include "rig.h"

#define SOURCE "stdsrc name=src wait-for-signal=true "
#define PAL_PICTURE "video/x-raw,height=576,framerate=25/1"
#define NTSC_PICTURE "video/x-raw,height=480,framerate=30000/1001"

/* The tape starts at frame 100, in the standard that the card is not set to. */
static const struct {
  const char *card, *caps;
  gboolean vbi;
} tapes[] = {
  { "generic,signal=none,@100,signal=NTSC", NTSC_PICTURE, TRUE },
  { "generic,io=rw,signal=none,@100,signal=NTSC", NTSC_PICTURE, TRUE },
  { "bttv,signal=none,@100,signal=NTSC", NTSC_PICTURE, TRUE },
  { "saa7134,signal=none,@100,signal=NTSC", NTSC_PICTURE, TRUE },
  { "em28xx,norm=PAL,signal=none,@100,signal=NTSC", NTSC_PICTURE, TRUE },
  { "stk1160,signal=none,@100,signal=PAL", PAL_PICTURE },
  { "tw686x,signal=none,@100,signal=PAL", PAL_PICTURE },
  { "usbtv,signal=none,stall,@100,signal=PAL,stall=no", PAL_PICTURE },
  { "hdmi,timings=720p60,signal=none,@100,signal=576p50",
      "video/x-raw,height=576,framerate=50/1" },
};

GST_START_TEST (a_recording_starts_in_the_standard_of_the_tape)
{
  g_autoptr (Rig) rig = rig_new (tapes[__i__].card,
      SOURCE "fill=repeat no-signal=error ! matroskamux ! fakesink %s",
      tapes[__i__].vbi ? "vbisrc name=vbi ! fakesink" : "");
  const Shot *start;

  rig_play (rig, 1.5);
  assert_equals_int (rig->src.n_caps + rig->vbi.n_caps, 0);
  rig_run (rig, 6);

  start = SHOT (rig->src, 0);
  assert_equals_int (rig->src.n_caps, 1);
  assert_caps (start->caps, tapes[__i__].caps);
  assert_equals_uint64 (start->offset, 0);
  fail_unless (start->marked && !start->mark.no_signal);
  fail_unless ((start->mark.frame - 100) * start->duration <= GST_SECOND,
      "It starts at %u", start->mark.frame);
  assert_equals_uint64 (track_stat (&rig->src, "lost"), 0);
  assert_equals_uint64 (rig->src.gap_time, 0);
  assert_equals_int (
      rig_count (rig, GST_MESSAGE_INFO, "Waiting for a signal"), 1);
  fail_unless (rig_message (rig, &rig->src, "v4l2std-standard", 0) &&
      !rig_message (rig, &rig->src, "v4l2std-standard", 1));
  test_pipeline_expect_clean (rig->pipeline);

  if (tapes[__i__].vbi) {
    assert_equals_int (rig->vbi.n_caps, 1);
    assert_caps (rig->vbi.caps, "application/x-vbi-raw,lines=525");
    fail_unless (ABS (GST_CLOCK_DIFF (start->pts, SHOT (rig->vbi, 0)->pts)) <=
        3 * PAL_PERIOD);
  }
}
GST_END_TEST

GST_START_TEST (a_card_that_is_silent_in_the_wrong_standard_is_tried_in_both)
{
  g_autoptr (Rig) rig = rig_new (
      "usbtv,on-loss=stop,norm=SECAM,signal=none", SOURCE "! fakesink");

  rig_play (rig, 60);
  sim_script (rig->card, "signal=%s", __i__ ? "SECAM" : "NTSC");
  rig_run (rig, 4);
  assert_caps (rig->src.caps, __i__ ? PAL_PICTURE : NTSC_PICTURE);
  fail_if (SHOT (rig->src, 0)->mark.no_signal);
}
GST_END_TEST

static const char *const colourless[] = {
  "em28xx-tvp5150,norm=PAL,signal=none,on-loss=frames,@100,signal=PAL",
  "em28xx-tvp5150,norm=PAL,signal=none,on-loss=stop,@100,signal=PAL",
  "em28xx-tvp5150,norm=NTSC,signal=none,on-loss=frames,@100,signal=PAL",
};

GST_START_TEST (a_black_and_white_tape_ends_the_wait)
{
  g_autofree char *card =
      g_strconcat (colourless[__i__], ",@0,colour-unlocked", NULL);
  g_autoptr (Rig) rig = rig_new (card,
      SOURCE
      "no-signal=error ! matroskamux ! fakesink vbisrc name=vbi ! fakesink");

  rig_play (rig, 5);
  assert_equals_int (rig->src.n_caps, 0);
  rig_run (rig, 10);
  assert_caps (rig->src.caps, PAL_PICTURE);
  track_assert_numbers (&rig->src);
  fail_unless (SHOT (rig->src, 0)->mark.frame <= (__i__ < 2 ? 125 : 200),
      "It starts at %u", SHOT (rig->src, 0)->mark.frame);
  assert_equals_uint64 (track_stat (&rig->src, "lost"), 0);
  assert_equals_int (track_count_flagged (&rig->src, GST_BUFFER_FLAG_GAP), 0);
  assert_equals_int (track_count_flagged (&rig->vbi, GST_BUFFER_FLAG_GAP), 0);
  assert_equals_int (rig_count (rig, GST_MESSAGE_WARNING, NULL), 1);
  assert_equals_int (rig_count (rig, GST_MESSAGE_WARNING, "no colour"), 1);
}
GST_END_TEST

GST_START_TEST (a_signal_that_is_there_costs_ten_frames)
{
  g_autoptr (Rig) rig =
      rig_new ("em28xx-tvp5150,norm=PAL,signal=PAL", SOURCE "! fakesink");

  for (guint round = 0; round < 2; round++) {
    const guint sent = rig->src.shots->len;

    rig->src.covered = GST_CLOCK_TIME_NONE;
    rig_play (rig, 4);
    test_pipeline_set_state (rig->pipeline, GST_STATE_READY);
    fail_unless (rig->src.shots->len > sent);
    fail_unless (
        SHOT (rig->src, sent)->pts >= 2300 * GST_MSECOND + 9 * PAL_PERIOD &&
        SHOT (rig->src, sent)->pts <= 2300 * GST_MSECOND + 11 * PAL_PERIOD);
    assert_equals_uint64 (
        sim_ioctl_count (rig->card, VIDIOC_STREAMON), round + 1);
  }
}
GST_END_TEST

GST_START_TEST (captions_are_asked_for_only_once_the_standard_is_known)
{
  g_autoptr (Rig) rig = rig_new ("generic,signal=none,@25,signal=NTSC",
      SOURCE "! vbicombiner name=c ! fakesink vbisrc name=vbi ! "
             "application/x-vbi-raw,lines=525 ! c.vbi");

  rig_run (rig, 3);
  fail_unless (rig->vbi.shots->len >= 30);
  test_pipeline_expect_clean (rig->pipeline);
}
GST_END_TEST

GST_START_TEST (a_driver_that_refuses_without_a_signal_is_waited_for_too)
{
  g_autoptr (Rig) rig = rig_new ("hdpvr,signal=none", SOURCE "! fakesink");

  rig->src.unmapped = TRUE;
  rig_play (rig, 40);
  assert_equals_int (rig->src.n_caps, 0);
  sim_script (rig->card, "signal=PAL");
  rig_run (rig, 2);
  test_pipeline_expect_clean (rig->pipeline);
}
GST_END_TEST

GST_START_TEST (downstream_buffers_are_imported_after_the_wait)
{
  g_autoptr (Rig) rig = rig_new ("generic,signal=none,@25,signal=PAL",
      SOURCE "io-mode=dmabuf-import ! fakesink name=sink");
  g_autoptr (GstBufferPool) pool = memfd_pool_new (720 * 576 * 2);
  g_autoptr (GstStructure) stats = NULL;

  rig_answer_allocation (rig, "sink", TRUE, pool);
  rig_run (rig, 3);
  track_assert_numbers (&rig->src);
  g_object_get (rig->src.element, "stats", &stats, NULL);
  assert_equals_string (
      gst_structure_get_string (stats, "io-mode"), "dmabuf-import");
}
GST_END_TEST

GST_START_TEST (the_picture_can_be_changed_during_the_wait)
{
  g_autoptr (Rig) rig = rig_new (
      "generic,signal=none,@50,signal=PAL", SOURCE "! matroskamux ! fakesink");

  rig_play (rig, 1);
  g_object_set (rig->src.element, "pixel-aspect-ratio", "16/11", NULL);
  rig_run (rig, 2);
  assert_equals_int (rig->src.n_caps, 1);
  assert_caps (rig->src.caps, "video/x-raw,pixel-aspect-ratio=16/11");
  test_pipeline_expect_clean (rig->pipeline);
}
GST_END_TEST

GST_START_TEST (the_card_can_be_replugged_during_the_wait)
{
  g_autoptr (Rig) rig =
      rig_new ("generic,signal=none,@25,unplug,for=25,@100,signal=PAL",
          SOURCE "! fakesink vbisrc name=vbi ! fakesink");
  g_autoptr (GstPad) pad = gst_element_get_static_pad (rig->vbi.element, "src");

  rig_play (rig, 3);
  if (__i__)
    gst_pad_send_event (pad, gst_event_new_reconfigure ());
  rig_run (rig, 4);
  fail_unless (rig->src.shots->len >= 50 && rig->vbi.shots->len >= 50);
}
GST_END_TEST

GST_START_TEST (the_wait_can_be_paused_and_ended)
{
  g_autoptr (Rig) rig = rig_new (
      "generic,signal=none", SOURCE "! fakesink vbisrc name=vbi ! fakesink");

  rig_play (rig, 1);
  gst_element_set_state (rig->pipeline->pipeline, GST_STATE_PAUSED);
  g_usleep (G_USEC_PER_SEC);
  rig_play (rig, 1);
  gst_element_send_event (rig->pipeline->pipeline, gst_event_new_eos ());
  test_pipeline_wait_eos (rig->pipeline, GST_SECOND);
  rig_stop (rig);
  assert_equals_int (rig->src.shots->len + rig->vbi.shots->len, 0);
  assert_equals_int (rig->src.n_caps + rig->vbi.n_caps, 0);
}
GST_END_TEST

void
add_waiting_tests (Suite *suite)
{
  TCase *tcase = rig_case (suite, "waiting");

  tcase_add_loop_test (tcase, a_recording_starts_in_the_standard_of_the_tape, 0,
      G_N_ELEMENTS (tapes));
  tcase_add_loop_test (tcase,
      a_card_that_is_silent_in_the_wrong_standard_is_tried_in_both, 0, 2);
  tcase_add_loop_test (tcase, a_black_and_white_tape_ends_the_wait, 0,
      G_N_ELEMENTS (colourless));
  tcase_add_test (tcase, a_signal_that_is_there_costs_ten_frames);
  tcase_add_test (
      tcase, captions_are_asked_for_only_once_the_standard_is_known);
  tcase_add_test (
      tcase, a_driver_that_refuses_without_a_signal_is_waited_for_too);
  tcase_add_test (tcase, downstream_buffers_are_imported_after_the_wait);
  tcase_add_test (tcase, the_picture_can_be_changed_during_the_wait);
  tcase_add_loop_test (tcase, the_card_can_be_replugged_during_the_wait, 0, 2);
  tcase_add_test (tcase, the_wait_can_be_paused_and_ended);
}
