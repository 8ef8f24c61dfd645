/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Who owns a buffer, and for how long. */
#include <gst/allocators/allocators.h>

#include "consumer.h"
#include "pattern.h"
#include "rig.h"

#define N_HELD 40
#define FRAME_SIZE "92160"

static GstMemory *
memory_of (GstSample *sample)
{
  return gst_buffer_peek_memory (gst_sample_get_buffer (sample), 0);
}

static const struct {
  const char *asked, *used;
} exports[] = {
  { "auto", "dmabuf" },
  { "dmabuf", "dmabuf" },
  { "mmap", "mmap" },
  { "userptr", "userptr" },
};

static TestPipeline *
launch_moving (const char *io_mode)
{
  vivid_set (VIDEO, "Horizontal Movement", "Move Left Fast");
  return test_pipeline_launch (
      "stdsrc name=src io-mode=%s ! " SMALL " ! " APPSINK, io_mode);
}

GST_START_TEST (consumer_that_holds_every_buffer_gets_copies)
{
  g_autoptr (TestPipeline) pipeline = launch_moving (exports[__i__].asked);
  GstElement *source = test_pipeline_get (pipeline, "src");
  /* Forced DMABUFs come from the driver, which may have only 32. */
  const gboolean forced = g_str_equal (exports[__i__].asked, "dmabuf");
  const guint n_held = forced ? 28 : N_HELD;
  GstSample *held[N_HELD];
  guint shifts[N_HELD];

  /* A prompt one gets the driver's own memory, time and again. */
  for (guint i = 0; i < 12; i++) {
    g_autoptr (GstSample) sample = pull (pipeline);

    fail_unless_equals_int (gst_is_dmabuf_memory (memory_of (sample)),
        g_str_equal (exports[__i__].used, "dmabuf"));
  }
  expect_stat (source, "io-mode", exports[__i__].used);
  expect_stat (source, "copied", "0");

  for (guint i = 0; i < n_held; i++) {
    held[i] = pull (pipeline);
    fail_if (forced && !gst_is_dmabuf_memory (memory_of (held[i])));
    shifts[i] = pattern_shift (held[i], 0);
  }
  fail_unless (get_stat (source, "copied") >= n_held - 8);
  for (guint i = 0; i < n_held; i++) {
    fail_unless_equals_int (pattern_shift (held[i], 0), shifts[i]);
    gst_sample_unref (held[i]);
  }
}
GST_END_TEST

GST_START_TEST (memory_outlives_its_buffer_and_the_pipeline)
{
  g_autoptr (TestPipeline) pipeline = launch_moving (exports[__i__].asked);
  g_autoptr (GstSample) sample = pull (pipeline);
  g_autoptr (GstBuffer) other = gst_buffer_new ();
  g_autoptr (GstSample) kept = NULL;
  const guint shift = pattern_shift (sample, 0);

  gst_buffer_append_memory (
      other, gst_memory_share (memory_of (sample), 0, -1));
  kept = gst_sample_new (other, gst_sample_get_caps (sample), NULL, NULL);
  g_clear_pointer (&sample, gst_sample_unref);
  for (guint i = 0; i < 12; i++)
    gst_sample_unref (pull (pipeline));
  g_clear_pointer (&pipeline, test_pipeline_free);

  /* Nor does it keep the device from the next user. */
  vivid_set (VIDEO, "Test Pattern", "100% Red");
  sample = capture_one ("stdsrc norm=NTSC ! video/x-raw," SMALL_NTSC);
  fail_unless (pattern_shows (sample, 0.5, 0.5, 0xff0000));
  fail_unless_equals_int (pattern_shift (kept, 0), shift);
}
GST_END_TEST

GST_START_TEST (queue_depth_is_settable)
{
  static const char *const depths[] = { "2", "5", "32" };

  for (guint i = 0; i < G_N_ELEMENTS (depths); i++) {
    g_autoptr (TestPipeline) pipeline = test_pipeline_launch (
        "stdsrc name=src buffers=%s ! " SMALL " ! " APPSINK, depths[i]);
    g_autoptr (GstSample) one G_GNUC_UNUSED = pull (pipeline);
    g_autoptr (GstSample) two G_GNUC_UNUSED = pull (pipeline);
    g_autoptr (GstSample) three = pull (pipeline);
    struct v4l2_buffer buffer = { .type = V4L2_BUF_TYPE_VIDEO_CAPTURE };

    while (vivid_try_ioctl (VIDEO, VIDIOC_QUERYBUF, &buffer) == 0)
      buffer.index++;
    fail_unless_equals_int (
        buffer.index, g_ascii_strtoll (depths[i], NULL, 10));
    expect_stat (test_pipeline_get (pipeline, "src"), "buffers", depths[i]);
    pattern_check (three);
  }
}
GST_END_TEST

/* Asks the driver which fd is at each index, which must be what @fds says. */
static void
check_indices (int fds[VIDEO_MAX_FRAME])
{
  struct v4l2_buffer buffer = { .type = V4L2_BUF_TYPE_VIDEO_CAPTURE };

  for (; vivid_try_ioctl (VIDEO, VIDIOC_QUERYBUF, &buffer) == 0;
       buffer.index++) {
    fail_unless_equals_int (buffer.memory, V4L2_MEMORY_DMABUF);
    if (fds[buffer.index] == 0)
      fds[buffer.index] = buffer.m.fd;
    fail_unless_equals_int (buffer.m.fd, fds[buffer.index]);
  }
  fail_unless (buffer.index > 0);
}

GST_START_TEST (imported_dmabufs_stay_on_their_index)
{
  g_autoptr (TestPipeline) pipeline =
      test_pipeline_new ("stdsrc io-mode=dmabuf-import ! " SMALL " ! " APPSINK);
  GstBufferPool *pool;
  int fds[VIDEO_MAX_FRAME] = { 0 };

  if (!consumer_can_offer_dmabuf ())
    return;
  pool = consumer_offer_pool (pipeline, (PoolOffer){ .dmabuf = TRUE });
  test_pipeline_set_state (pipeline, GST_STATE_PLAYING);

  /* Each pair goes back in the opposite order. */
  for (guint i = 0; i < 12; i++) {
    g_autoptr (GstSample) first = pull (pipeline);
    g_autoptr (GstSample) second = pull (pipeline);

    fail_unless (i > 0 || gst_sample_get_buffer (first)->pool == pool);
    pattern_check (second);
    check_indices (fds);
  }
}
GST_END_TEST

GST_START_TEST (driver_takes_the_stride_of_a_padded_pool)
{
  const gboolean dmabuf = __i__ % 2, planar = __i__ / 2;
  g_autoptr (TestPipeline) pipeline =
      test_pipeline_new ("stdsrc device=%s io-mode=%s ! " SMALL " ! " APPSINK,
          planar ? PLANAR_VIDEO : VIDEO, dmabuf ? "dmabuf-import" : "userptr");
  g_autoptr (GstSample) sample = NULL;

  if (dmabuf && !consumer_can_offer_dmabuf ())
    return;
  consumer_offer_pool (pipeline, (PoolOffer){ dmabuf, .padding = 16 });
  test_pipeline_set_state (pipeline, GST_STATE_PLAYING);
  sample = pull (pipeline);
  fail_unless_equals_int (
      gst_buffer_get_video_meta (gst_sample_get_buffer (sample))->stride[0],
      512);
  pattern_check (sample);
}
GST_END_TEST

GST_START_TEST (padding_is_removed_for_a_consumer_without_video_meta)
{
  g_autoptr (TestPipeline) pipeline =
      test_pipeline_new ("stdsrc io-mode=userptr ! " SMALL " ! " APPSINK);
  struct v4l2_format format = { V4L2_BUF_TYPE_VIDEO_CAPTURE };
  g_autoptr (GstSample) sample = NULL;

  consumer_offer_pool (
      pipeline, (PoolOffer){ .padding = 16, .ignores_meta = TRUE });
  test_pipeline_set_state (pipeline, GST_STATE_PLAYING);
  sample = pull (pipeline);
  vivid_ioctl (VIDEO, VIDIOC_G_FMT, &format);
  fail_unless_equals_int (format.fmt.pix.bytesperline, 512);
  fail_if (gst_buffer_get_video_meta (gst_sample_get_buffer (sample)));
  pattern_check (sample);
}
GST_END_TEST

GST_START_TEST (pool_that_is_too_small_fails_only_a_forced_import)
{
  static const char *const io_modes[] = { "dmabuf-import", "auto", "userptr" };
  g_autoptr (TestPipeline) pipeline = test_pipeline_new (
      "stdsrc io-mode=%s ! " SMALL " ! " APPSINK, io_modes[__i__]);
  g_autoptr (GstSample) sample = NULL;

  if (__i__ == 0 && !consumer_can_offer_dmabuf ())
    return;
  consumer_offer_pool (pipeline, (PoolOffer){ __i__ == 0, .size = 81920 });
  gst_element_set_state (pipeline->pipeline, GST_STATE_PLAYING);
  if (__i__ == 0) {
    test_pipeline_expect_error (pipeline, VIDEO, "81920", FRAME_SIZE, NULL);
  } else {
    sample = pull (pipeline);
    pattern_check (sample);
  }
}
GST_END_TEST

void
add_memory_tests (TCase *tests)
{
  tcase_add_loop_test (tests, consumer_that_holds_every_buffer_gets_copies, 0,
      G_N_ELEMENTS (exports));
  tcase_add_loop_test (tests, memory_outlives_its_buffer_and_the_pipeline, 1,
      G_N_ELEMENTS (exports));
  tcase_add_test (tests, queue_depth_is_settable);
  tcase_add_test (tests, imported_dmabufs_stay_on_their_index);
  tcase_add_loop_test (tests, driver_takes_the_stride_of_a_padded_pool, 0, 4);
  tcase_add_test (tests, padding_is_removed_for_a_consumer_without_video_meta);
  tcase_add_loop_test (
      tests, pool_that_is_too_small_fails_only_a_forced_import, 0, 3);
}
