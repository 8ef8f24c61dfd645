/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* I/O modes, strides and copies. */
#include "rig.h"

#define CAPTURE "stdsrc device=/dev/video0 num-buffers=12 "

/* Pictures that the simulation drew, and can check. */
static void
expect_pattern (SimCard *card, guint rows, guint frames)
{
  const struct v4l2_pix_format format =
      sim_state (card).streams[SIM_VIDEO].format.fmt.pix;
  g_autoptr (GArray) shown = take_fresh (card, SIM_VIDEO);

  ck_assert_uint_eq (shown->len, frames);
  for (guint i = 0; i < shown->len; i++) {
    const guint8 *data = g_bytes_get_data (SHOWN (shown, i)->data, NULL);

    ck_assert_uint_eq (SHOWN (shown, i)->bytesused, format.bytesperline * rows);
    fail_if (!sim_picture_matches (format.pixelformat, format.width, rows,
        &data, &(gint){ format.bytesperline }));
  }
}

static const struct {
  const char *card, *asked, *used;
  gboolean copies;
} modes[] = {
  { "", "auto", "mmap" },
  { ",mplane", "mmap", "mmap" },
  { "", "userptr", "userptr" },
  { ",mplane", "userptr", "userptr" },
  { "", "dmabuf", "dmabuf" },
  { ",mplane,keep-last", "dmabuf", "dmabuf" },
  { "", "rw", "rw" },
  { ",mplane", "rw", "rw" },
  { ",mplane,data-offset=128", "mmap", "mmap" },
  { ",io=rw", "auto", "rw" },
  { ",io=rw+userptr", "auto", "userptr" },
  { ",stride-align=256,page-sizes", "mmap", "mmap" },
  { ",stride-align=256,page-sizes", "rw", "rw", TRUE },
  { ",keep-last,max-buffers=2", "auto", "mmap", TRUE },
};

GST_START_TEST (a_producer_draws_into_the_drivers_memory)
{
  SimCard *card = sim_add (CARD "%s", modes[__i__].card);
  g_autofree char *sink =
      g_strdup_printf ("queue ! " SINK "io-mode=%s", modes[__i__].asked);
  g_autoptr (TestPipeline) pipeline = play (60, TINY_PAL, sink);

  expect_all_frames (card, 60);
  expect_io_mode (pipeline, modes[__i__].used);
  ck_assert_uint_eq (
      get_stat (pipeline, "copied"), modes[__i__].copies ? 60 : 0);
  test_pipeline_expect_clean (pipeline);
  expect_prompt_stop (pipeline);
}
GST_END_TEST;

static void
keep_buffer (GstElement *identity, GstBuffer *buffer, gpointer data)
{
  GstBuffer **kept = data;

  gst_clear_buffer (kept);
  *kept = gst_buffer_copy_deep (buffer);
}

static const struct {
  const char *card, *format, *between;
} layouts[] = {
  { "", "YUY2", "" },
  { ",stride-align=256,page-sizes", "YUY2", "" },
  { ",stride-align=256,page-sizes", "YUY2", "drop-allocation=true" },
  { ",stride-align=256", "I420", "" },
  { ",stride-align=256", "NV12", "drop-allocation=true" },
  { ",mplane,formats=NM12,stride-align=256", "NV12", "" },
  { ",mplane,formats=NM12", "NV12", "drop-allocation=true" },
};

/* With and without the video meta, which drop-allocation hides. */
GST_START_TEST (padding_leaves_the_pixels_exact)
{
  SimCard *card = sim_add (CARD ",record=pixels%s", layouts[__i__].card);
  g_autofree char *text = g_strdup_printf (
      "video/x-raw,format=%s,width=200,height=32,framerate=25/1",
      layouts[__i__].format);
  g_autoptr (GstCaps) caps = gst_caps_from_string (text);
  g_autoptr (TestPipeline) pipeline =
      test_pipeline_new ("videotestsrc pattern=snow num-buffers=1 ! %s ! "
                         "identity name=tap %s ! " SINK,
          text, layouts[__i__].between);
  g_autoptr (GstBuffer) kept = NULL;
  GstVideoFrame frame;
  GstVideoInfo info;
  gsize at = 0;

  g_signal_connect (test_pipeline_get (pipeline, "tap"), "handoff",
      G_CALLBACK (keep_buffer), &kept);
  test_pipeline_set_state (pipeline, GST_STATE_PLAYING);
  test_pipeline_wait_eos (pipeline, TEST_TIMEOUT);

  g_autoptr (GArray) shown = take_fresh (card, SIM_VIDEO);
  ck_assert_uint_eq (shown->len, 1);

  const guint8 *data = g_bytes_get_data (SHOWN (shown, 0)->data, NULL);
  const struct v4l2_format set = sim_state (card).streams[SIM_VIDEO].format;
  const gsize first_stride = V4L2_TYPE_IS_MULTIPLANAR (set.type)
      ? set.fmt.pix_mp.plane_fmt[0].bytesperline
      : set.fmt.pix.bytesperline;

  gst_video_info_from_caps (&info, caps);
  fail_if (!gst_video_frame_map (&frame, &info, kept, GST_MAP_READ));
  for (guint plane = 0; plane < GST_VIDEO_INFO_N_PLANES (&info); plane++) {
    const gsize size = info.stride[plane];
    const gsize stride = first_stride * size / info.stride[0];

    for (gint row = 0; row < GST_VIDEO_INFO_COMP_HEIGHT (&info, plane); row++) {
      fail_if (memcmp (data + at,
                   (guint8 *) frame.data[plane] +
                       (gsize) row * frame.info.stride[plane],
                   size) != 0);
      at += stride;
    }
  }
  gst_video_frame_unmap (&frame);
  ck_assert_uint_eq (SHOWN (shown, 0)->bytesused, at);
  ck_assert_uint_eq (
      get_stat (pipeline, "copied"), *layouts[__i__].between != 0);
}
GST_END_TEST;

static const struct {
  const char *source, *sink, *mode;
} imports[] = {
  { "", "", "dmabuf-import" },
  { "", "", "auto" },
  { ",stride-align=256", ",stride-align=2", "dmabuf-import" },
  { "", ",keep-last", "auto" },
};

GST_START_TEST (dmabufs_are_imported_untouched)
{
  sim_add ("generic%s", imports[__i__].source);
  SimCard *card = sim_add ("output,record=pixels%s", imports[__i__].sink);
  g_autoptr (TestPipeline) pipeline = test_pipeline_launch (CAPTURE
      "io-mode=dmabuf ! video/x-raw,format=YUY2 ! " SINK "io-mode=%s",
      imports[__i__].mode);

  test_pipeline_wait_eos (pipeline, TEST_TIMEOUT);
  expect_io_mode (pipeline, "dmabuf-import");
  ck_assert_uint_eq (get_stat (pipeline, "copied"), 0);
  ck_assert_uint_eq (sim_counters ().mappings, 0);
  expect_pattern (card, 576, 12);
  test_pipeline_expect_clean (pipeline);
}
GST_END_TEST;

GST_START_TEST (a_capture_card_fills_the_outputs_dmabufs)
{
  sim_add ("generic");
  SimCard *card = sim_add ("output,record=pixels");
  g_autoptr (TestPipeline) pipeline = test_pipeline_launch (
      CAPTURE "io-mode=dmabuf-import ! video/x-raw,format=YUY2 ! " SINK
              "io-mode=dmabuf buffers=16");

  test_pipeline_wait_eos (pipeline, TEST_TIMEOUT);
  ck_assert_uint_eq (get_stat (pipeline, "copied"), 0);
  expect_pattern (card, 576, 12);
}
GST_END_TEST;

#define HD_INTO_TALLER_BUFFERS                                \
  "stdsrc device=/dev/video0 num-buffers=3 io-mode=dmabuf ! " \
  "video/x-raw,format=UYVY ! " SINK "io-mode=%s"

static SimCard *
add_hd_cards (const char *trouble)
{
  sim_add ("hdmi,timings=1080p25");
  return sim_add ("output,inputs=HDMI:dv,record=pixels,%s", trouble);
}

GST_START_TEST (a_refused_import_falls_back_to_copying)
{
  SimCard *card = add_hd_cards (__i__ ? "fail=QBUF:EINVAL" : "height-align=16");
  g_autoptr (TestPipeline) pipeline =
      test_pipeline_launch (HD_INTO_TALLER_BUFFERS, "auto");

  test_pipeline_wait_eos (pipeline, TEST_TIMEOUT);
  expect_io_mode (pipeline, "mmap");
  ck_assert_uint_eq (get_stat (pipeline, "copied"), 3);
  expect_pattern (card, 1080, 3);
  test_pipeline_expect_clean (pipeline);
}
GST_END_TEST;

GST_START_TEST (a_forced_import_names_both_sizes)
{
  add_hd_cards ("height-align=16");
  g_autoptr (TestPipeline) pipeline =
      test_pipeline_launch (HD_INTO_TALLER_BUFFERS, "dmabuf-import");

  /* 1080 lines, rounded up to pages, and 1088. */
  test_pipeline_expect_error (
      pipeline, "cannot import", "4147200", "4177920", NULL);
}
GST_END_TEST;

GST_START_TEST (userptr_takes_foreign_memory_unless_refused)
{
  SimCard *card = sim_add (CARD "%s", __i__ ? ",fail=QBUF:EFAULT" : "");
  g_autoptr (TestPipeline) pipeline = play (
      20, TINY_PAL, "identity drop-allocation=true ! " SINK "io-mode=userptr");

  expect_all_frames (card, 20);
  ck_assert_uint_eq (get_stat (pipeline, "copied"), __i__ ? 20 : 0);
  test_pipeline_expect_clean (pipeline);
}
GST_END_TEST;

/* One buffer of the driver cannot be in its queue twice. */
GST_START_TEST (duplicates_of_one_buffer_all_play)
{
  SimCard *card = sim_add (CARD ",keep-last");
  g_autoptr (TestPipeline) pipeline = play (
      10, TINY ",framerate=5/1", "videorate ! " TINY_PAL " ! queue ! " SINK);
  g_autoptr (GArray) shown = take_fresh (card, SIM_VIDEO);

  ck_assert_uint_gt (get_stat (pipeline, "copied"), 0);
  ck_assert_uint_eq (shown->len, get_stat (pipeline, "rendered"));
  ck_assert_uint_eq (get_stat (pipeline, "dropped"), 0);
  ck_assert_uint_eq (get_stat (pipeline, "repeated"), 0);
}
GST_END_TEST;

GST_START_TEST (a_producer_that_hoards_buffers_is_not_starved)
{
  SimCard *card = sim_add (CARD);
  g_autoptr (TestPipeline) pipeline =
      play (60, TINY_PAL, "queue min-threshold-buffers=20 ! " SINK);

  expect_all_frames (card, 60);
  ck_assert_uint_gt (get_stat (pipeline, "copied"), 0);
}
GST_END_TEST;

/* A decoder or a camera asks so before it frees its buffers. */
GST_START_TEST (a_drain_query_gives_upstream_its_memory_back)
{
  SimCard *card = sim_add (CARD);
  g_autoptr (TestPipeline) pipeline =
      test_pipeline_launch (APPSRC "caps=\"" TINY_PAL "\" ! " SINK);
  g_autoptr (GstPad) pad =
      gst_element_get_static_pad (test_pipeline_get (pipeline, "sink"), "sink");
  g_autoptr (GstQuery) query = gst_query_new_drain ();
  g_autoptr (GstBuffer) lent = tiny_frame (1);

  GST_BUFFER_PTS (lent) = 20 * PAL_FRAME;
  push (pipeline, "src", tiny_frame (0));
  push (pipeline, "src", gst_buffer_ref (lent));
  /* By then the frame is waiting for its slot, or on the wire. */
  sleep_frames (__i__ ? 60 : 21);
  ck_assert_uint_eq (get_stat (pipeline, "rendered"), 1 + __i__);

  fail_if (!gst_pad_query (pad, query));
  ASSERT_MINI_OBJECT_REFCOUNT (lent, "buffer", 1);
  ASSERT_MINI_OBJECT_REFCOUNT (gst_buffer_peek_memory (lent, 0), "memory", 1);
  finish (pipeline);
  expect_all_frames (card, 2);
}
GST_END_TEST;

typedef struct {
  GstElement *sibling;
  gint released;
} Owner;

/* Opening the card's other node takes the card's lock. */
static void
use_the_card (gpointer data, GstMiniObject *buffer)
{
  Owner *owner = data;

  ck_assert_int_eq (gst_element_set_state (owner->sibling, GST_STATE_READY),
      GST_STATE_CHANGE_SUCCESS);
  gst_element_set_state (owner->sibling, GST_STATE_NULL);
  g_atomic_int_inc (&owner->released);
}

/* When shown, flushed, drained or cut off by the stop. */
GST_START_TEST (buffers_are_released_with_no_lock_held)
{
  static const char *const io_modes[] = { "mmap", "userptr", "rw" };
  sim_add (CARD);
  g_autoptr (GstElement) sibling = gst_element_factory_make ("vbisink", NULL);
  g_autoptr (TestPipeline) pipeline = test_pipeline_launch (APPSRC
      "caps=\"" TINY_PAL "\" ! " SINK "enable-last-sample=false io-mode=%s",
      io_modes[__i__]);
  g_autoptr (GstPad) pad =
      gst_element_get_static_pad (test_pipeline_get (pipeline, "sink"), "sink");
  g_autoptr (GstQuery) drain = gst_query_new_drain ();
  Owner owner = { sibling };

  for (guint i = 0; i < 30; i++) {
    GstBuffer *buffer = tiny_frame (i);

    gst_mini_object_weak_ref (GST_MINI_OBJECT (buffer), use_the_card, &owner);
    push (pipeline, "src", buffer);
    sleep_frames (1);
    if (i == 10)
      fail_if (!gst_pad_query (pad, drain));
    if (i == 20) {
      gst_element_send_event (
          test_pipeline_get (pipeline, "src"), gst_event_new_flush_start ());
      gst_element_send_event (test_pipeline_get (pipeline, "src"),
          gst_event_new_flush_stop (FALSE));
    }
  }
  ck_assert_uint_gt (get_stat (pipeline, "rendered"), 20);
  test_pipeline_set_state (pipeline, GST_STATE_NULL);
  ck_assert_int_eq (g_atomic_int_get (&owner.released), 30);
}
GST_END_TEST;

GST_START_TEST (memory_outlives_the_pipeline)
{
  sim_add (CARD);
  TestPipeline *pipeline = play (5, TINY_PAL, SINK);
  g_autoptr (GstSample) sample = NULL;
  guint8 row[SIM_MARK_SIZE];
  SimMark mark;

  g_object_get (
      test_pipeline_get (pipeline, "sink"), "last-sample", &sample, NULL);
  expect_prompt_stop (pipeline);
  test_pipeline_free (pipeline);
  gst_buffer_extract (gst_sample_get_buffer (sample), 0, row, sizeof row);
  fail_if (!sim_mark_read (row, &mark));
  ck_assert_uint_eq (mark.frame, 4);
}
GST_END_TEST;

static const char *const loopbacks[] = { "rotate", "newest", "fifo",
  "fifo,queued-flag=no", "rotate,max-buffers=8" };

GST_START_TEST (loopback_gets_every_frame_whole)
{
  SimCard *card =
      sim_add ("v4l2loopback,record=pixels,loopback=%s", loopbacks[__i__]);
  g_autoptr (TestPipeline) pipeline = play (1000, TINY_PAL, "queue ! " SINK);
  g_autoptr (GArray) shown = take_fresh (card, SIM_VIDEO);

  ck_assert_uint_eq (shown->len, 1000);
  for (guint i = 0; i < shown->len; i++) {
    const SimShown *frame = SHOWN (shown, i);
    const guint8 *data = g_bytes_get_data (frame->data, NULL);
    SimMark second_row;

    ck_assert_uint_eq (frame->mark.frame, i);
    ck_assert_uint_eq (frame->bytesused, 96 * 32 * 2);
    fail_if (!sim_mark_read (data + SIM_MARK_SIZE, &second_row));
    ck_assert_uint_eq (second_row.frame, i);
    /* A reader may still be looking at the frame before. */
    fail_if (i > 0 && frame->index == frame[-1].index);
  }
  test_pipeline_expect_clean (pipeline);
}
GST_END_TEST;

void
add_memory_tests (TCase *tests)
{
  tcase_add_loop_test (
      tests, a_producer_draws_into_the_drivers_memory, 0, G_N_ELEMENTS (modes));
  tcase_add_loop_test (
      tests, padding_leaves_the_pixels_exact, 0, G_N_ELEMENTS (layouts));
  tcase_add_loop_test (
      tests, dmabufs_are_imported_untouched, 0, G_N_ELEMENTS (imports));
  tcase_add_test (tests, a_capture_card_fills_the_outputs_dmabufs);
  tcase_add_loop_test (tests, a_refused_import_falls_back_to_copying, 0, 2);
  tcase_add_test (tests, a_forced_import_names_both_sizes);
  tcase_add_loop_test (
      tests, userptr_takes_foreign_memory_unless_refused, 0, 2);
  tcase_add_test (tests, duplicates_of_one_buffer_all_play);
  tcase_add_test (tests, a_producer_that_hoards_buffers_is_not_starved);
  tcase_add_loop_test (
      tests, a_drain_query_gives_upstream_its_memory_back, 0, 2);
  tcase_add_loop_test (tests, buffers_are_released_with_no_lock_held, 0, 3);
  tcase_add_test (tests, memory_outlives_the_pipeline);
  tcase_add_loop_test (
      tests, loopback_gets_every_frame_whole, 0, G_N_ELEMENTS (loopbacks));
}
