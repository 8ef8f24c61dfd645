/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Drivers that fail, stall and vanish. */
#include "rig.h"

#define FRAMES 300

/* Frames never go back, and the last ones are all there and on time. */
static void
expect_recovery (SimCard *card, TestPipeline *pipeline)
{
  g_autoptr (GArray) shown = take_fresh (card, SIM_VIDEO);

  ck_assert_uint_ge (shown->len, 50);
  for (guint i = 1; i < shown->len; i++)
    ck_assert_uint_ge (
        SHOWN (shown, i)->mark.frame, SHOWN (shown, i - 1)->mark.frame);
  for (guint i = 1; i <= 50; i++) {
    const SimShown *frame = SHOWN (shown, shown->len - i);

    ck_assert_uint_eq (frame->mark.frame, FRAMES - i);
    ck_assert_int_le (
        ABS (frame->time - time_origin (pipeline) - (FRAMES - i) * PAL_FRAME),
        PAL_FRAME * 5 / 8);
  }
  expect_account (pipeline, FRAMES);
}

static const struct {
  const char *script;
  guint most_dropped;
  const char *counted, *warning;
} faults[] = {
  { "@50,fail=QBUF:EIO", 4, "restarts", "queue a buffer" },
  { "@50,fail=DQBUF:EIO:3", 12, "restarts", "dequeue a buffer" },
  { "@50,fail=DQBUF:EINTR:3", 0 },
  { "@50,fail=DQBUF:EAGAIN:6", 0 },
  { "@50,queue-error", 4, "restarts", "dequeue a buffer" },
  { "@50,queue-error,fail=STREAMON:EIO:3,fail=REQBUFS:ENOMEM:2", 25,
      "dropped-error", "dequeue a buffer" },
  { "fail=STREAMON:EIO:2", 2, "restarts", "start streaming" },
  { "@50,epipe", 4, "restarts", "ended the stream" },
  { "@50,nonsense=index,for=1", 4, "restarts", "which it was not given" },
  { "@50,corrupt,for=3", 0, "corrupted" },
  { "@50,lose=5", 5, "repeated" },
  { "@50,hang", 35, "dropped-stall", "Signal lost" },
  { "@50,stall,for=20", 21, "dropped-stall", "Signal lost" },
  { "@50,phase=17ms", 1 },
  { "first-frame=1.5s", 40 },
  { "@50,unplug,for=50", 60, "dropped-unplugged", "Signal lost" },
  { "io=rw,@50,unplug,for=50", 60, "dropped-unplugged", "Signal lost" },
  { "io=rw,@50,fail=write:EIO", 2, "restarts", "write a frame" },
};

GST_START_TEST (the_stream_comes_back)
{
  SimCard *card = sim_add (CARD ",keep-last,%s", faults[__i__].script);
  g_autoptr (TestPipeline) pipeline = play (FRAMES, TINY_PAL, "queue ! " SINK);
  const char *warning = faults[__i__].warning;

  expect_recovery (card, pipeline);
  ck_assert_uint_le (
      get_stat (pipeline, "dropped"), faults[__i__].most_dropped);
  if (faults[__i__].counted)
    ck_assert_uint_gt (get_stat (pipeline, faults[__i__].counted), 0);
  ck_assert_uint_eq (
      test_pipeline_count (pipeline, GST_MESSAGE_WARNING, warning),
      warning != NULL);
  ck_assert_uint_eq (
      test_pipeline_count (pipeline, GST_MESSAGE_INFO, "Signal recovered"),
      test_pipeline_count (pipeline, GST_MESSAGE_WARNING, "Signal lost"));
  expect_prompt_stop (pipeline);
}
GST_END_TEST;

GST_START_TEST (a_replugged_card_is_set_up_again)
{
  SimCard *card = sim_add (CARD ",norm=NTSC,@50,unplug,for=25,@60,node=7");
  g_autoptr (TestPipeline) pipeline = launch (FRAMES, TINY_PAL,
      SINK "output=s-video brightness=9 vbisink wss=16:9-anamorphic");

  sleep_frames (60);
  ck_assert_uint_eq (sim_counters ().open_fds, 0);
  ck_assert_uint_eq (sim_counters ().mappings, 0);
  sleep_frames (60);
  const guint64 copied = get_stat (pipeline, "copied");
  test_pipeline_wait_eos (pipeline, TEST_TIMEOUT);

  const SimState state = sim_state (card);
  ck_assert_str_eq (sim_path (card, SIM_VIDEO), "/dev/video7");
  ck_assert_uint_eq (state.input, 1);
  fail_if (!(state.norm & V4L2_STD_PAL) || !state.streams[SIM_VBI].streaming);
  ck_assert_int_eq (sim_control (card, V4L2_CID_BRIGHTNESS), 9);
  /* The producer is back in the driver's memory. */
  ck_assert_uint_eq (get_stat (pipeline, "copied"), copied);
  expect_recovery (card, pipeline);
}
GST_END_TEST;

GST_START_TEST (a_paused_picture_returns_with_the_card)
{
  SimCard *card = sim_add (CARD ",keep-last");
  g_autoptr (TestPipeline) pipeline =
      test_pipeline_new (SOURCE SINK, 9, TINY_PAL);

  mark_frames (pipeline);
  test_pipeline_set_state (pipeline, GST_STATE_PAUSED);
  sim_script (card, "@+20,unplug,for=25");
  sleep_frames (35);
  g_array_unref (sim_take_shown (card, SIM_VIDEO));
  ck_assert_uint_eq (sim_counters ().open_fds, 0);
  sleep_frames (50);

  g_autoptr (GArray) shown = take_fresh (card, SIM_VIDEO);
  fail_if (shown->len == 0 || !SHOWN (shown, 0)->marked);
  test_pipeline_wait (pipeline, GST_MESSAGE_INFO, "Signal recovered", 0);
}
GST_END_TEST;

GST_START_TEST (a_card_that_stays_away_is_an_error)
{
  const gint64 timeout = __i__ * 2 * GST_SECOND;
  SimCard *card = sim_add (CARD);
  g_autofree char *sink =
      g_strdup_printf (SINK "reconnect-timeout=%" G_GINT64_FORMAT, timeout);
  g_autoptr (TestPipeline) pipeline = launch (-1, TINY_PAL, sink);

  sleep_frames (10);
  sim_script (card, "unplug");
  const gint64 before = sim_now ();
  test_pipeline_expect_error (
      pipeline, "/dev/video0", "unplugged", "reconnect-timeout", NULL);
  ck_assert_int_ge (sim_now () - before, timeout);
  ck_assert_int_le (sim_now () - before, timeout + PAL_FRAME);
  expect_prompt_stop (pipeline);
}
GST_END_TEST;

/* Without sync the streaming thread waits for the device: in render, at EOS,
 * or in the pool. */
GST_START_TEST (every_wait_can_be_interrupted)
{
  static const struct {
    const char *card;
    gint frames;
  } waits[] = { { "@5,stall", -1 }, { "@5,stall", 8 }, { "io=rw,@5,stall", -1 },
    { "@5,unplug", -1 }, { "first-frame=100s", -1 } };
  sim_add (CARD ",%s", waits[__i__].card);
  g_autoptr (TestPipeline) pipeline = launch (waits[__i__].frames, TINY_PAL,
      "queue ! " SINK "sync=false reconnect-timeout=-1");

  sleep_frames (20);
  /* The stream has begun, and is stuck. */
  ck_assert_uint_gt (get_stat (pipeline, "rendered"), 0);
  ck_assert_uint_lt (get_stat (pipeline, "rendered"), 12);
  const gint64 before = sim_now ();
  test_pipeline_set_state (pipeline, GST_STATE_PAUSED);
  test_pipeline_set_state (pipeline, GST_STATE_PLAYING);
  ck_assert_int_lt (sim_now () - before, GST_MSECOND);
  ck_assert_uint_eq (test_pipeline_count (pipeline, GST_MESSAGE_EOS, NULL), 0);
  fail_if (!gst_element_seek_simple (
      pipeline->pipeline, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH, 0));
  ck_assert_int_lt (sim_now () - before, GST_MSECOND);
  sleep_frames (1);
  expect_prompt_stop (pipeline);
}
GST_END_TEST;

static void
disturb (TestPipeline *pipeline, SimCard *card, GRand *rand)
{
  static const char *const scripts[] = { "fail=QBUF:EIO:2", "fail=DQBUF:EIO",
    "fail=STREAMON:EIO", "fail=REQBUFS:ENOMEM", "fail=S_FMT:EIO",
    "fail=mmap:ENOMEM", "fail=write:EIO", "queue-error", "hang", "stall,for=15",
    "lose=3", "corrupt,for=2", "nonsense=index,for=1", "unplug,for=9",
    "phase=13ms", "stamps=zero,for=5" };
  const guint choice = g_rand_int_range (rand, 0, G_N_ELEMENTS (scripts) + 8);

  if (choice < G_N_ELEMENTS (scripts))
    sim_script (card, "%s", scripts[choice]);
  else if (choice % 4 == 0)
    gst_element_seek_simple (
        pipeline->pipeline, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH, 0);
  else
    gst_element_set_state (pipeline->pipeline,
        choice % 4 == 1 ? GST_STATE_PAUSED : GST_STATE_PLAYING);
  g_usleep (g_rand_int_range (rand, 0, 400000));
}

GST_START_TEST (random_trouble_does_no_lasting_harm)
{
  static const struct {
    const char *card, *mode;
  } setups[] = { { "keep-last", "mmap" }, { "mplane", "userptr" },
    { "fields=alternate", "dmabuf" }, { "orphans=no", "auto" },
    { "io=rw", "auto" }, { "keep-last,fields=alternate", "userptr" } };
  const guint seed = __i__;
  g_autoptr (GRand) rand = g_rand_new_with_seed (seed);
  g_autofree char *sink = g_strdup_printf ("queue ! " SINK "io-mode=%s sync=%d "
                                           "vbisink wss=4:3",
      setups[seed % G_N_ELEMENTS (setups)].mode, seed % 5 != 0);
  SimCard *card = sim_add (
      CARD ",vbi=sliced,%s", setups[seed % G_N_ELEMENTS (setups)].card);
  g_autoptr (TestPipeline) pipeline = launch (-1, TINY_PAL, sink);

  for (guint i = 0; i < 12; i++)
    disturb (pipeline, card, rand);
  gst_element_set_state (pipeline->pipeline, GST_STATE_PLAYING);
  sleep_frames (100);

  const SimState before = sim_state (card);
  const guint64 dropped = get_stat (pipeline, "dropped");
  sleep_frames (20);
  const SimState after = sim_state (card);

  fail_if (test_pipeline_count (pipeline, GST_MESSAGE_ERROR, NULL) > 0,
      "seed %u", seed);
  for (SimStream stream = SIM_VIDEO; stream <= SIM_VBI; stream++)
    fail_if (after.streams[stream].transferred <
            before.streams[stream].transferred + 19,
        "seed %u", seed);
  ck_assert_uint_eq (get_stat (pipeline, "dropped"), dropped);
  ck_assert_uint_eq (
      test_pipeline_count (pipeline, GST_MESSAGE_ELEMENT, "v4l2std-drop"),
      dropped);
  expect_prompt_stop (pipeline);
}
GST_END_TEST;

void
add_fault_tests (TCase *tests)
{
  const char *schedules = g_getenv ("V4L2STD_SCHEDULES");

  tcase_add_loop_test (tests, the_stream_comes_back, 0, G_N_ELEMENTS (faults));
  tcase_add_test (tests, a_replugged_card_is_set_up_again);
  tcase_add_test (tests, a_paused_picture_returns_with_the_card);
  tcase_add_loop_test (tests, a_card_that_stays_away_is_an_error, 0, 2);
  tcase_add_loop_test (tests, every_wait_can_be_interrupted, 0, 5);
  tcase_add_loop_test (tests, random_trouble_does_no_lasting_harm, 0,
      schedules ? (gint) g_ascii_strtoll (schedules, NULL, 10) : 30);
}
