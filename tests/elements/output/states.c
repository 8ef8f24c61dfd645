/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Preroll, pauses, seeks and changes of caps. */
#include <gst/base/gstbasesink.h>

#include "rig.h"

static const char *const drivers[] = { "", ",keep-last", ",io=rw" };

static guint
last_shown (SimCard *card)
{
  g_autoptr (GArray) shown = take_fresh (card, SIM_VIDEO);

  fail_if (shown->len == 0);
  return SHOWN (shown, shown->len - 1)->mark.frame;
}

GST_START_TEST (preroll_shows_a_frame)
{
  static const char *const kinds[] = { "", ",keep-last", ",io=rw",
    ",min-queued=4", ",fields=alternate" };
  SimCard *card = sim_add (CARD "%s", kinds[__i__]);
  g_autoptr (TestPipeline) pipeline =
      test_pipeline_new (SOURCE SINK, 9, TINY_PAL);

  mark_frames (pipeline);
  test_pipeline_set_state (pipeline, GST_STATE_PAUSED);
  sleep_frames (200);
  ck_assert_uint_eq (last_shown (card), 0);
  test_pipeline_expect_clean (pipeline);
  expect_prompt_stop (pipeline);
}
GST_END_TEST;

GST_START_TEST (preroll_can_show_nothing)
{
  SimCard *card = sim_add (CARD);
  g_autoptr (TestPipeline) pipeline =
      test_pipeline_new (SOURCE SINK "show-preroll-frame=false", 9, TINY_PAL);

  mark_frames (pipeline);
  test_pipeline_set_state (pipeline, GST_STATE_PAUSED);
  sleep_frames (200);
  ck_assert_uint_eq (sim_state (card).streams[SIM_VIDEO].transferred, 0);
  test_pipeline_set_state (pipeline, GST_STATE_PLAYING);
  test_pipeline_wait_eos (pipeline, TEST_TIMEOUT);
  expect_all_frames (card, 9);
  test_pipeline_expect_clean (pipeline);
}
GST_END_TEST;

GST_START_TEST (a_pause_loses_nothing)
{
  SimCard *card = sim_add (CARD "%s", drivers[__i__ / 2]);
  g_autoptr (TestPipeline) pipeline = launch (100, TINY_PAL,
      __i__ % 2 ? "queue ! " SINK "sync=false" : "queue ! " SINK);

  for (guint i = 0; i < 4; i++) {
    g_usleep (500000 + 11000 * i);
    test_pipeline_set_state (pipeline, GST_STATE_PAUSED);
    g_usleep (7000 + 3000000 * i);
    test_pipeline_set_state (pipeline, GST_STATE_PLAYING);
  }
  test_pipeline_wait_eos (pipeline, TEST_TIMEOUT);

  expect_all_frames (card, 100);
  ck_assert_uint_eq (get_stat (pipeline, "repeated"), 0);
  expect_account (pipeline, 100);
  test_pipeline_expect_clean (pipeline);
}
GST_END_TEST;

static void
seek (TestPipeline *pipeline, guint frame, GstState state)
{
  fail_if (!gst_element_seek_simple (pipeline->pipeline, GST_FORMAT_TIME,
      GST_SEEK_FLAG_FLUSH, frame * PAL_FRAME));
  test_pipeline_set_state (pipeline, state);
}

GST_START_TEST (a_seek_goes_on_from_its_target)
{
  SimCard *card = sim_add (CARD "%s", drivers[__i__]);
  g_autoptr (TestPipeline) pipeline = launch (-1, TINY_PAL, "queue ! " SINK);

  for (guint target = 1000; target <= 5000; target += 1000) {
    g_usleep (300000 + target * 9);
    last_shown (card);
    seek (pipeline, target, GST_STATE_PLAYING);
    sleep_frames (20);

    g_autoptr (GArray) shown = take_fresh (card, SIM_VIDEO);
    guint next = target;

    for (guint i = 0; i < shown->len; i++) {
      const SimShown *frame = SHOWN (shown, i);

      if (next == target && frame->mark.frame < target)
        continue;
      ck_assert_uint_eq (frame->mark.frame, next);
      fail_if (next > target &&
          ABS (frame->time - time_origin (pipeline) -
              (next - target) * PAL_FRAME) > PAL_FRAME * 5 / 8);
      next++;
    }
    ck_assert_uint_gt (next, target + 15);
  }

  test_pipeline_set_state (pipeline, GST_STATE_PAUSED);
  seek (pipeline, 77, GST_STATE_PAUSED);
  sleep_frames (1);
  ck_assert_uint_eq (last_shown (card), 77);
  ck_assert_uint_eq (sim_ioctl_count (card, VIDIOC_STREAMON), __i__ < 2);
  ck_assert_uint_eq (get_stat (pipeline, "repeated"), 0);
  test_pipeline_expect_clean (pipeline);
}
GST_END_TEST;

GST_START_TEST (steps_show_their_frames)
{
  SimCard *card = sim_add (CARD "%s", drivers[__i__]);
  g_autoptr (TestPipeline) pipeline =
      test_pipeline_new (SOURCE SINK, 30, TINY_PAL);

  mark_frames (pipeline);
  test_pipeline_set_state (pipeline, GST_STATE_PAUSED);
  for (guint step = 1, frame = 1; step < 5; frame += ++step) {
    fail_if (!gst_element_send_event (pipeline->pipeline,
        gst_event_new_step (GST_FORMAT_BUFFERS, step, 1, TRUE, FALSE)));
    sleep_frames (10);
    ck_assert_uint_eq (last_shown (card), frame);
  }
  test_pipeline_set_state (pipeline, GST_STATE_PLAYING);
  test_pipeline_wait_eos (pipeline, TEST_TIMEOUT);

  g_autoptr (GArray) shown = take_fresh (card, SIM_VIDEO);
  ck_assert_uint_eq (shown->len, 19);
  for (guint i = 0; i < shown->len; i++)
    ck_assert_uint_eq (SHOWN (shown, i)->mark.frame, 11 + i);
}
GST_END_TEST;

GST_START_TEST (a_seek_sets_the_speed)
{
  static const gdouble speeds[] = { 2, 0.5, -1 };
  SimCard *card = sim_add (CARD ",keep-last");
  g_autoptr (TestPipeline) pipeline = launch (-1, TINY_PAL, SINK);
  guint before;

  fail_if (!gst_element_seek (pipeline->pipeline, speeds[__i__],
      GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH, GST_SEEK_TYPE_SET, 0,
      GST_SEEK_TYPE_SET, 500 * PAL_FRAME));
  sleep_frames (20);
  before = last_shown (card);
  sleep_frames (40);
  ck_assert_int_eq ((gint) (last_shown (card) - before), 40 * speeds[__i__]);
  test_pipeline_expect_clean (pipeline);
}
GST_END_TEST;

GST_START_TEST (a_flush_can_keep_the_running_time)
{
  SimCard *card = sim_add (CARD ",keep-last");
  g_autoptr (TestPipeline) pipeline = test_pipeline_launch (
      APPSRC "caps=\"" TINY_PAL "\" ! " SINK "async=%d", __i__);
  GstElement *source = test_pipeline_get (pipeline, "src");

  for (guint i = 0; i < 40; i++) {
    /* Without preroll, the latency is known only after the start. */
    if (i == 5)
      gst_bin_recalculate_latency (GST_BIN (pipeline->pipeline));
    if (i == 20) {
      gst_element_send_event (source, gst_event_new_flush_start ());
      gst_element_send_event (source, gst_event_new_flush_stop (FALSE));
    }
    push (pipeline, "src", tiny_frame (i));
  }
  finish (pipeline);

  g_autoptr (GArray) shown = take_fresh (card, SIM_VIDEO);
  ck_assert_uint_gt (shown->len, 34);
  for (guint i = 0; i < 15; i++) {
    const SimShown *frame = SHOWN (shown, shown->len - 1 - i);

    ck_assert_uint_eq (frame->mark.frame, 39 - i);
    ck_assert_int_le (
        ABS (frame->time - time_origin (pipeline) - (39 - i) * PAL_FRAME),
        PAL_FRAME * 5 / 8);
  }
}
GST_END_TEST;

/* The base class unlocks the sink for a pause, at any moment. */
GST_START_TEST (an_interrupted_preroll_loses_no_frame)
{
  SimCard *card = sim_add (CARD);
  g_autoptr (TestPipeline) pipeline =
      test_pipeline_new (SOURCE SINK, 9, TINY_PAL);
  GstBaseSink *sink = GST_BASE_SINK (test_pipeline_get (pipeline, "sink"));

  mark_frames (pipeline);
  GST_BASE_SINK_GET_CLASS (sink)->unlock (sink);
  test_pipeline_set_state (pipeline, GST_STATE_PAUSED);
  GST_BASE_SINK_GET_CLASS (sink)->unlock_stop (sink);
  sleep_frames (2);
  test_pipeline_set_state (pipeline, GST_STATE_PLAYING);
  test_pipeline_wait_eos (pipeline, TEST_TIMEOUT);
  expect_all_frames (card, 9);
}
GST_END_TEST;

static void
set_caps (TestPipeline *pipeline, const char *name, const char *caps)
{
  gst_util_set_object_arg (
      G_OBJECT (test_pipeline_get (pipeline, name)), "caps", caps);
}

GST_START_TEST (new_caps_change_format_and_standard)
{
  static const char *const kinds[] = { ",keep-last", ",orphans=no", ",io=rw" };
  SimCard *card = sim_add (CARD "%s", kinds[__i__]);
  g_autoptr (TestPipeline) pipeline = launch (
      -1, "capsfilter name=filter caps=\"" TINY_PAL "\"", "queue ! " SINK);

  sleep_frames (20);
  set_caps (pipeline, "filter",
      "video/x-raw,format=UYVY,width=128,height=48,framerate=30000/1001");
  sleep_frames (80);

  const SimState state = sim_state (card);
  fail_if (!(state.norm & V4L2_STD_525_60));
  ck_assert_uint_eq (state.streams[SIM_VIDEO].format.fmt.pix.width, 128);
  ck_assert_uint_eq (
      state.streams[SIM_VIDEO].format.fmt.pix.pixelformat, V4L2_PIX_FMT_UYVY);
  /* Four seconds have gone by. */
  ck_assert_int_le (abs ((gint) last_shown (card) - 118), 3);
  ck_assert_uint_eq (get_stat (pipeline, "dropped-reconfigure"), 0);
  ck_assert_uint_le (get_stat (pipeline, "dropped"), 2);
  ck_assert_uint_eq (get_stat (pipeline, "copied"), 0);
  test_pipeline_expect_clean (pipeline);
}
GST_END_TEST;

/* Opening the card takes its lock, which must be free. */
static void
note_norm (GObject *sink, GParamSpec *pspec, gpointer norms)
{
  g_autoptr (GstElement) other = gst_element_factory_make ("vbisink", NULL);
  char *norm;

  ck_assert_int_eq (
      gst_element_set_state (other, GST_STATE_READY), GST_STATE_CHANGE_SUCCESS);
  gst_element_set_state (other, GST_STATE_NULL);
  g_object_get (sink, "current-norm", &norm, NULL);
  g_async_queue_push (norms, norm);
}

/* The vbisink learns of the change from its card. */
GST_START_TEST (current_norm_is_notified)
{
  sim_add (CARD);
  g_autoptr (GAsyncQueue) norms = g_async_queue_new_full (g_free);
  g_autoptr (TestPipeline) pipeline =
      test_pipeline_new (SOURCE SINK "vbisink name=vbi wss=4:3", -1,
          "capsfilter name=filter caps=\"" TINY_PAL "\"");

  g_signal_connect (test_pipeline_get (pipeline, __i__ ? "vbi" : "sink"),
      "notify::current-norm", G_CALLBACK (note_norm), norms);
  test_pipeline_set_state (pipeline, GST_STATE_PLAYING);
  sleep_frames (10);
  set_caps (pipeline, "filter", TINY_NTSC);
  sleep_frames (20);

  ck_assert_int_eq (g_async_queue_length (norms), 2);
  for (guint i = 0; i < 2; i++) {
    g_autofree char *norm = g_async_queue_pop (norms);

    ck_assert_str_eq (norm, i ? "NTSC" : "PAL");
  }
}
GST_END_TEST;

GST_START_TEST (equivalent_caps_cause_no_restart)
{
  SimCard *card = sim_add (CARD);
  g_autoptr (TestPipeline) pipeline = launch (60,
      "capsfilter name=filter caps=\"" TINY_PAL ",pixel-aspect-ratio=1/1\"",
      SINK);

  sleep_frames (20);
  set_caps (pipeline, "filter", TINY_PAL ",pixel-aspect-ratio=4/3");
  test_pipeline_wait_eos (pipeline, TEST_TIMEOUT);
  expect_all_frames (card, 60);
  ck_assert_uint_eq (sim_ioctl_count (card, VIDIOC_STREAMON), 1);
}
GST_END_TEST;

GST_START_TEST (it_plays_again_after_ready)
{
  SimCard *card = sim_add (CARD "%s", drivers[__i__]);
  g_autoptr (TestPipeline) pipeline = play (10, TINY_PAL, SINK);

  expect_all_frames (card, 10);
  test_pipeline_set_state (pipeline, GST_STATE_READY);
  ck_assert_uint_eq (sim_state (card).streams[SIM_VIDEO].buffers, 0);
  test_pipeline_set_state (pipeline, GST_STATE_PLAYING);
  test_pipeline_wait (pipeline, GST_MESSAGE_EOS, NULL, 1);
  expect_all_frames (card, 10);
  expect_account (pipeline, 10);
}
GST_END_TEST;

static GstBusSyncReply
delay_errors (GstBus *bus, GstMessage *message, gpointer unused)
{
  if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_ERROR)
    sleep_frames (5);
  return GST_BUS_PASS;
}

static GstBuffer *
short_frame (void)
{
  return gst_buffer_new_allocate (NULL, 100, NULL);
}

/* A program that saw EOS or the end of preroll first would report success. */
GST_START_TEST (a_failure_is_never_taken_for_the_end)
{
  sim_add (CARD);
  g_autoptr (TestPipeline) pipeline =
      test_pipeline_new ("appsrc name=src format=time caps=\"" TINY_PAL
                         "\" ! " SINK "show-preroll-frame=%d",
          __i__);

  gst_bus_set_sync_handler (
      GST_ELEMENT_BUS (pipeline->pipeline), delay_errors, NULL, NULL);
  gst_element_set_state (pipeline->pipeline, GST_STATE_PLAYING);
  push (pipeline, "src", short_frame ());
  gst_app_src_end_of_stream (GST_APP_SRC (test_pipeline_get (pipeline, "src")));

  test_pipeline_expect_error (pipeline, "100 bytes", NULL);
  ck_assert_ptr_eq (test_pipeline_find (pipeline,
                        GST_MESSAGE_ERROR | GST_MESSAGE_EOS |
                            (__i__ ? GST_MESSAGE_ASYNC_DONE : 0),
                        NULL, 0),
      test_pipeline_find (pipeline, GST_MESSAGE_ERROR, "100 bytes", 0));
}
GST_END_TEST;

/* The sink stays in READY, so it goes to the next state with no change from
 * PAUSED to READY. The leak tracer sees what that would leave behind. */
GST_START_TEST (a_failed_preroll_is_undone)
{
  static const GstState states[] = { GST_STATE_NULL, GST_STATE_READY,
    GST_STATE_PAUSED };
  SimCard *card = sim_add (CARD);
  g_autoptr (GstElement) sink = gst_element_factory_make ("videosink", NULL);
  g_autoptr (GstPad) upstream = gst_pad_new ("src", GST_PAD_SRC);
  g_autoptr (GstCaps) caps = gst_caps_from_string (TINY_PAL);
  GstPad *pad = GST_BASE_SINK_PAD (sink);

  ck_assert_int_eq (gst_pad_link (upstream, pad), GST_PAD_LINK_OK);
  gst_element_set_state (sink, GST_STATE_PAUSED);
  gst_pad_set_active (upstream, TRUE);
  gst_check_setup_events_with_stream_id (
      upstream, sink, caps, GST_FORMAT_TIME, "test");
  ck_assert_int_eq (gst_pad_push (upstream, short_frame ()), GST_FLOW_ERROR);
  ck_assert_int_eq (GST_STATE (sink), GST_STATE_READY);

  ck_assert_int_ne (
      gst_element_set_state (sink, states[__i__]), GST_STATE_CHANGE_FAILURE);
  ck_assert_int_eq (gst_pad_is_active (pad), states[__i__] == GST_STATE_PAUSED);
  fail_if (gst_pad_has_current_caps (pad));
  ck_assert_uint_eq (sim_state (card).streams[SIM_VIDEO].buffers, 0);
  gst_element_set_state (sink, GST_STATE_NULL);
}
GST_END_TEST;

void
add_state_tests (TCase *tests)
{
  tcase_add_loop_test (tests, preroll_shows_a_frame, 0, 5);
  tcase_add_test (tests, preroll_can_show_nothing);
  tcase_add_loop_test (
      tests, a_pause_loses_nothing, 0, 2 * G_N_ELEMENTS (drivers));
  tcase_add_loop_test (
      tests, a_seek_goes_on_from_its_target, 0, G_N_ELEMENTS (drivers));
  tcase_add_loop_test (
      tests, steps_show_their_frames, 0, G_N_ELEMENTS (drivers));
  tcase_add_loop_test (tests, a_seek_sets_the_speed, 0, 3);
  tcase_add_loop_test (tests, a_flush_can_keep_the_running_time, 0, 2);
  tcase_add_test (tests, an_interrupted_preroll_loses_no_frame);
  tcase_add_loop_test (tests, new_caps_change_format_and_standard, 0, 3);
  tcase_add_loop_test (tests, current_norm_is_notified, 0, 2);
  tcase_add_test (tests, equivalent_caps_cause_no_restart);
  tcase_add_loop_test (
      tests, it_plays_again_after_ready, 0, G_N_ELEMENTS (drivers));
  tcase_add_loop_test (tests, a_failure_is_never_taken_for_the_end, 0, 2);
  tcase_add_loop_test (tests, a_failed_preroll_is_undone, 0, 3);
}
