/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Programs and elements that know nothing of the simulation must work on it. */
#include "sim.h"
#include "support.h"

#include <gst/check/gstcheck.h>
#include <gst/video/video.h>
#include <sys/wait.h>

static const char *const raw_cards[] = { "generic", "bttv", "cx88", "saa7134",
  "cx23885", "cx231xx", "tw68", "uvc-analog", "uvc-hdmi", "em28xx", "stk1160",
  "usbtv", "au0828", "tw686x", "rcar-vin", "hdmi", "uvcvideo",
  "generic,mplane,formats=NM12" };

static const char *const encoders[] = { "jpeg", "mpeg", "dv", "h264", "ivtv" };

static void
set_up (void)
{
  sim_reset ();
  sim_set_time_mode (SIM_TIME_VIRTUAL);
}

static void
tear_down (void)
{
  sim_set_time_mode (SIM_TIME_REAL);
}

/* Runs @command on @card, and expects it to print @words and exit with @status.
 */
static void
run (const char *card, const char *command, const char *words, int status)
{
  g_autofree char *cards = g_strconcat (card, ";time=virtual", NULL);
  g_auto (GStrv) env =
      g_environ_setenv (g_get_environ (), "V4L2STD_SIM", cards, TRUE);
  g_auto (GStrv) argv = g_strsplit (command, " ", -1);
  g_autofree char *out = NULL, *err = NULL;
  int result;

  fail_unless (g_spawn_sync (NULL, argv, env, G_SPAWN_SEARCH_PATH, NULL, NULL,
                   &out, &err, &result, NULL),
      "%s is not installed", argv[0]);
  if (result != W_EXITCODE (status, 0) ||
      !(strstr (out, words) || strstr (err, words))) {
    g_printerr ("%s%s", out, err);
    fail ("%s on %s did not give '%s'", command, card, words);
  }
}

GST_START_TEST (v4l2_ctl_streams)
{
  for (guint i = 0; i < G_N_ELEMENTS (raw_cards); i++)
    run (raw_cards[i], "v4l2-ctl --stream-mmap --stream-count=10 --verbose",
        "seq:      9", 0);
  /* The last encoder has only read(). */
  for (guint i = 0; i + 1 < G_N_ELEMENTS (encoders); i++)
    run (encoders[i], "v4l2-ctl --stream-user --stream-count=10 --verbose",
        "seq:      9", 0);
  run ("bttv", "v4l2-ctl -d /dev/vbi0 --stream-mmap --stream-count=3 --verbose",
      "bytesused: 65536", 0);
  run ("output", "v4l2-ctl --stream-out-mmap --stream-count=10 --verbose",
      "out dqbuf", 0);
  run ("bttv;ivtv", "v4l2-ctl --list-devices", "/dev/vbi1", 0);
  run ("bttv,ppm=fast", "v4l2-ctl", "V4L2STD_SIM: 'ppm=fast'", 2);
}
GST_END_TEST

GST_START_TEST (v4l2_compliance_passes)
{
  /* It knows NV12 by an older description than the kernel's. */
  const char *const cards[] = { "generic,formats=YUYV", "output,formats=YUYV",
    "generic,mplane,formats=YM12", "bttv", "saa7134", "ivtv,formats=MPEG",
    "hdmi", "uvcvideo" };

  for (guint i = 0; i < G_N_ELEMENTS (cards); i++)
    run (cards[i], "v4l2-compliance --streaming=3", "Failed: 0,", 0);
  run (
      "generic", "v4l2-compliance -d /dev/vbi0 --streaming=3", "Failed: 0,", 0);
  run ("output", "v4l2-compliance -d /dev/vbi0 --streaming=3", "Failed: 0,", 0);
}
GST_END_TEST

static void
check_frames (const char *source)
{
  g_autoptr (TestPipeline) pipeline = test_pipeline_launch (
      "%s ! video/x-raw ! appsink name=sink sync=false", source);

  for (guint i = 0; i < 10; i++) {
    g_autoptr (GstSample) sample = test_pipeline_pull (pipeline, "sink");
    GstVideoInfo info;
    GstVideoFrame frame;
    SimMark mark;

    fail_unless (
        gst_video_info_from_caps (&info, gst_sample_get_caps (sample)));
    fail_unless (gst_video_frame_map (
        &frame, &info, gst_sample_get_buffer (sample), GST_MAP_READ));
    fail_unless (sim_mark_read (frame.data[0], &mark));
    assert_equals_int (mark.frame, i);
    gst_video_frame_unmap (&frame);
  }
}

GST_START_TEST (v4l2src_streams)
{
  for (guint i = 0; i < G_N_ELEMENTS (raw_cards); i++) {
    sim_reset ();
    sim_add ("%s,picture=none", raw_cards[i]);
    check_frames ("v4l2src");
  }
}
GST_END_TEST

GST_START_TEST (v4l2src_uses_each_io_mode)
{
  const char *const sources[] = { "v4l2src io-mode=rw", "v4l2src io-mode=mmap",
    "v4l2src io-mode=dmabuf" };

  for (guint i = 0; i < G_N_ELEMENTS (sources); i++) {
    sim_reset ();
    sim_add ("stk1160");
    check_frames (sources[i]);
  }
}
GST_END_TEST

GST_START_TEST (v4l2src_reads_encoders)
{
  for (guint i = 0; i < G_N_ELEMENTS (encoders); i++) {
    sim_reset ();
    sim_add ("%s", encoders[i]);

    g_autoptr (TestPipeline) pipeline =
        test_pipeline_launch ("v4l2src ! appsink name=sink sync=false");
    g_autoptr (GstSample) sample = test_pipeline_pull (pipeline, "sink");
    guint8 row[SIM_MARK_SIZE] = { 0 };
    SimMark mark;

    gst_buffer_extract (gst_sample_get_buffer (sample),
        SIM_MARK_COMPRESSED_OFFSET, row, sizeof row);
    fail_unless (sim_mark_read (row, &mark), "No mark from %s", encoders[i]);
  }
}
GST_END_TEST

GST_START_TEST (v4l2sink_feeds_a_loopback)
{
  SimCard *card = sim_add ("v4l2loopback,loopback=fifo,queued-flag=no");
  g_autoptr (TestPipeline) pipeline = test_pipeline_new (
      "videotestsrc num-buffers=20 ! video/x-raw,format=YUY2 ! v4l2sink "
      "device=/dev/video0 show-preroll-frame=false");

  test_pipeline_set_state (pipeline, GST_STATE_PLAYING);
  test_pipeline_wait_eos (pipeline, TEST_TIMEOUT);
  assert_equals_uint64 (sim_state (card).streams[SIM_VIDEO].transferred, 20);
}
GST_END_TEST

GST_START_TEST (v4l2src_decodes_jpeg)
{
  sim_add ("uvcvideo");

  g_autoptr (TestPipeline) pipeline = test_pipeline_launch (
      "v4l2src num-buffers=3 ! image/jpeg ! jpegdec ! fakesink");
  test_pipeline_wait_eos (pipeline, TEST_TIMEOUT);
  test_pipeline_expect_clean (pipeline);
}
GST_END_TEST

GST_START_TEST (v4l2src_finds_it_busy)
{
  sim_add ("cx88,access=busy");

  g_autoptr (TestPipeline) pipeline =
      test_pipeline_launch ("v4l2src ! fakesink");
  test_pipeline_expect_error (pipeline, "/dev/video0", "busy", NULL);
}
GST_END_TEST

GST_START_TEST (v4l2sink_plays_on_the_system_clock)
{
  const guint n_frames = 15000;
  SimCard *card = sim_add ("output,sizes=scaler,phase=20ms");
  g_autoptr (TestPipeline) pipeline = test_pipeline_launch (
      "videotestsrc pattern=black num-buffers=%u ! "
      "video/x-raw,format=YUY2,width=96,"
      "height=32,framerate=25/1,interlace-mode=interleaved ! queue ! "
      "v4l2sink device=/dev/video0 show-preroll-frame=false",
      n_frames);
  const gint64 start = sim_now ();

  test_pipeline_wait_eos (pipeline, 3600 * GST_SECOND);
  assert_equals_int64 (sim_now () - start, n_frames * 40 * GST_MSECOND);

  const SimStreamState state = sim_state (card).streams[SIM_VIDEO];
  assert_equals_uint64 (state.transferred + state.queued, n_frames);
  assert_equals_uint64 (state.starved, 0);
}
GST_END_TEST

static Suite *
stock_suite (void)
{
  Suite *suite = suite_create ("stock");
  TCase *programs = tcase_create ("programs");
  TCase *elements = tcase_create ("elements");

  suite_add_tcase (suite, programs);
  tcase_add_test (programs, v4l2_ctl_streams);
  tcase_add_test (programs, v4l2_compliance_passes);

  suite_add_tcase (suite, elements);
  tcase_add_checked_fixture (elements, set_up, tear_down);
  tcase_add_test (elements, v4l2src_streams);
  tcase_add_test (elements, v4l2src_uses_each_io_mode);
  tcase_add_test (elements, v4l2src_reads_encoders);
  tcase_add_test (elements, v4l2src_decodes_jpeg);
  tcase_add_test (elements, v4l2sink_feeds_a_loopback);
  tcase_add_test (elements, v4l2src_finds_it_busy);
  tcase_add_test (elements, v4l2sink_plays_on_the_system_clock);
  return suite;
}

GST_CHECK_MAIN (stock)
