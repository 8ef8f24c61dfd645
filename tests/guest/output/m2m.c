/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Zero copy into the kernel's memory-to-memory drivers, through the stock
 * elements: vicodec's encoder, and vim2m's converter. */
#include <gst/allocators/allocators.h>
#include <stdint.h>
#include <sys/ioctl.h>
#include <sys/stat.h>

#include "cases.h"
#include "pattern.h"

/* The arguments are properties of the source, and the io-mode of the importer.
 * v4l2fwhtenc cannot allocate below vicodec's default size, whatever the
 * source. v4l2fwhtdec crashes Linux 6.12 in vicodec, so only vim2m's pictures
 * are seen. */
#define ENCODER                                                    \
  "stdsrc name=src input=0 %s ! "                                  \
  "video/x-raw,format=YUY2,width=1280,height=720,framerate=1/1 ! " \
  "v4l2fwhtenc name=importer output-io-mode=%s ! " APPSINK
#define CONVERTER                                  \
  "stdsrc name=src field-order=progressive %s ! "  \
  "video/x-raw,format=RGB," SMALL_PAL " ! "        \
  "v4l2convert name=importer output-io-mode=%s ! " \
  "video/x-raw,format=BGR," SMALL_PAL " ! " APPSINK
#define FRAMES 24
#define FWHT_MAGIC "OOOO\xff\xff\xff\xff"

static ino_t
inode_of (int fd)
{
  struct stat status;

  fail_if (fstat (fd, &status) != 0);
  return status.st_ino;
}

static GstPadProbeReturn
note_dmabuf (GstPad *pad, GstPadProbeInfo *info, gpointer inodes)
{
  GstMemory *memory = gst_buffer_peek_memory (info->data, 0);

  fail_if (!gst_is_dmabuf_memory (memory));
  g_async_queue_push (
      inodes, GSIZE_TO_POINTER (inode_of (gst_dmabuf_memory_get_fd (memory))));
  return GST_PAD_PROBE_OK;
}

static TestPipeline *
launch (
    gboolean encoder, const char *source, const char *mode, GAsyncQueue *inodes)
{
  TestPipeline *pipeline =
      test_pipeline_new (encoder ? ENCODER : CONVERTER, source, mode);

  gst_pad_add_probe (test_pipeline_get (pipeline, "src")->srcpads->data,
      GST_PAD_PROBE_TYPE_BUFFER, note_dmabuf, inodes, NULL);
  gst_element_set_state (pipeline->pipeline, GST_STATE_PLAYING);
  return pipeline;
}

static gboolean
is_mapped (ino_t inode)
{
  g_autofree char *maps = NULL;
  g_autofree char *pattern =
      g_strdup_printf (" %ju +/dmabuf", (uintmax_t) inode);

  fail_if (!g_file_get_contents ("/proc/self/maps", &maps, NULL, NULL));
  return g_regex_match_simple (pattern, maps, 0, 0);
}

/* The process cannot copy a frame that it has not mapped. With the importer's
 * io-mode=mmap it does copy, which shows that the check can tell. */
GST_START_TEST (an_importer_reads_the_cards_memory)
{
  const gboolean encoder = __i__ == 0, imports = __i__ < 2;
  g_autoptr (GAsyncQueue) inodes = g_async_queue_new ();
  g_autoptr (TestPipeline) pipeline = launch (
      encoder, "io-mode=dmabuf", imports ? "dmabuf-import" : "mmap", inodes);
  struct v4l2_buffer queued = { .type = V4L2_BUF_TYPE_VIDEO_OUTPUT };
  int fd;

  for (guint i = 0; i < (encoder ? 4 : FRAMES); i++) {
    g_autoptr (GstSample) sample = pull (pipeline);

    if (encoder)
      ck_assert_int_eq (
          gst_buffer_memcmp (gst_sample_get_buffer (sample), 0, FWHT_MAGIC, 8),
          0);
    else
      pattern_check (sample);
    ck_assert_int_eq (
        is_mapped (GPOINTER_TO_SIZE (g_async_queue_pop (inodes))), !imports);
  }
  g_object_get (
      test_pipeline_get (pipeline, "importer"), "device-fd", &fd, NULL);
  fail_if (ioctl (fd, VIDIOC_QUERYBUF, &queued) != 0);
  ck_assert_uint_eq (
      queued.memory, imports ? V4L2_MEMORY_DMABUF : V4L2_MEMORY_MMAP);
  expect_stat (test_pipeline_get (pipeline, "src"), "copied", "0");
  test_pipeline_expect_clean (pipeline);
}
GST_END_TEST

GST_START_TEST (an_importer_takes_fillers_and_copies)
{
  g_autoptr (GAsyncQueue) inodes = g_async_queue_new ();
  g_autoptr (TestPipeline) pipeline = launch (FALSE,
      __i__ ? "io-mode=dmabuf fill=black field=seq-tb"
            : "io-mode=dmabuf fill=black",
      "dmabuf-import", inodes);
  guint black = 0;

  gst_sample_unref (pull (pipeline));
  vivid_set (VIDEO, "Percentage of Dropped Buffers", "50");
  for (guint i = 0; i < FRAMES; i++) {
    g_autoptr (GstSample) sample = pull (pipeline);

    if (pattern_shows (sample, 0.06, 0.06, 0) &&
        pattern_shows (sample, 0.5, 0.9, 0))
      black++;
    else
      pattern_check (sample);
  }
  ck_assert_uint_gt (black, 0);
  ck_assert_uint_lt (black, FRAMES);
  ck_assert_uint_eq (
      test_pipeline_count (pipeline, GST_MESSAGE_ERROR, NULL), 0);
}
GST_END_TEST

void
add_m2m_tests (TCase *tests)
{
  tcase_add_loop_test (tests, an_importer_reads_the_cards_memory, 0, 3);
  tcase_add_loop_test (tests, an_importer_takes_fillers_and_copies, 0, 2);
}
