/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Forced DMABUF, and DMA_DRM caps. */
#include <gst/allocators/allocators.h>
#include <gst/video/video.h>

#include "cases.h"

#define APPSINK \
  "appsink name=sink sync=false async=false enable-last-sample=false "
#define DMA_DRM "video/x-raw(memory:DMABuf),format=DMA_DRM"
#define FRAME_TIME (40 * G_TIME_SPAN_MILLISECOND)

static guint64
get_stat (TestPipeline *pipeline, const char *element, const char *field)
{
  g_autoptr (GstStructure) stats = NULL;
  guint64 count = 0;

  g_object_get (test_pipeline_get (pipeline, element), "stats", &stats, NULL);
  fail_if (!gst_structure_get_uint64 (stats, field, &count));
  return count;
}

static GstPadProbeReturn
read_video_meta (GstPad *pad, GstPadProbeInfo *info, gpointer unused)
{
  if (GST_QUERY_TYPE (info->data) != GST_QUERY_ALLOCATION)
    return GST_PAD_PROBE_OK;
  gst_query_add_allocation_meta (info->data, GST_VIDEO_META_API_TYPE, NULL);
  return GST_PAD_PROBE_HANDLED;
}

static TestPipeline *
capture (const char *options, const char *caps, gboolean video_meta)
{
  TestPipeline *pipeline =
      test_pipeline_new ("stdsrc name=src %s ! %s ! " APPSINK, options, caps);
  g_autoptr (GstPad) pad =
      gst_element_get_static_pad (test_pipeline_get (pipeline, "sink"), "sink");

  if (video_meta)
    gst_pad_add_probe (
        pad, GST_PAD_PROBE_TYPE_QUERY_DOWNSTREAM, read_video_meta, NULL, NULL);
  gst_element_set_state (pipeline->pipeline, GST_STATE_PLAYING);
  return pipeline;
}

/* @buffer is DMABUFs in the layout of @first, with the card's pattern or, if it
 * is a filler, with black. Returns whether it is one. */
static gboolean
check_buffer (GstBuffer *buffer, GstBuffer *first, guint32 fourcc)
{
  const GstVideoMeta *meta = gst_buffer_get_video_meta (buffer);
  const GstVideoMeta *usual = gst_buffer_get_video_meta (first);
  const gboolean filler = GST_BUFFER_FLAG_IS_SET (buffer, GST_BUFFER_FLAG_GAP);
  GstVideoFrame frame;
  GstVideoInfo info;

  ck_assert_uint_eq (gst_buffer_n_memory (buffer), gst_buffer_n_memory (first));
  for (guint i = 0; i < gst_buffer_n_memory (buffer); i++)
    fail_if (!gst_is_dmabuf_memory (gst_buffer_peek_memory (buffer, i)));
  for (guint i = 0; i < meta->n_planes; i++) {
    ck_assert_int_eq (meta->stride[i], usual->stride[i]);
    ck_assert_uint_eq (meta->offset[i], usual->offset[i]);
  }

  gst_video_info_set_format (&info, meta->format, meta->width, meta->height);
  fail_if (!gst_video_frame_map (&frame, &info, buffer, GST_MAP_READ));
  if (filler) {
    for (guint row = 0; row < meta->height; row++)
      ck_assert_uint_eq (
          GST_VIDEO_FRAME_COMP_DATA (&frame, 0)[(gsize) row * meta->stride[0]],
          16);
  } else {
    fail_if (!sim_picture_matches (fourcc, meta->width, meta->height,
        (const guint8 *const *) frame.data, frame.info.stride));
  }
  gst_video_frame_unmap (&frame);
  return filler;
}

#define SMALL ",width=200,height=576,interlace-mode=interleaved"

static const struct {
  const char *card, *format;
  guint32 fourcc;
  gboolean video_meta, always_copies;
} layouts[] = {
  { "", "YUY2", V4L2_PIX_FMT_YUYV },
  { ",stride-align=256", "YUY2", V4L2_PIX_FMT_YUYV, TRUE },
  { ",mplane,formats=NM12,stride-align=256", "NV12", V4L2_PIX_FMT_NV12, TRUE },
  { ",mplane,formats=NM12,stride-align=256", "NV12", V4L2_PIX_FMT_NV12, FALSE,
      TRUE },
  { ",fields=seq-tb", "YUY2", V4L2_PIX_FMT_YUYV, TRUE, TRUE },
  { ",fields=alternate", "YUY2", V4L2_PIX_FMT_YUYV, TRUE, TRUE },
};

/* Downstream holds more buffers than the driver has, frames are lost, and the
 * card is unplugged. */
GST_START_TEST (forced_dmabuf_holds_for_copies_and_fillers)
{
  sim_add ("generic,sizes=scaler%s,@20,lose=2,@30,unplug,for=5",
      layouts[__i__].card);
  g_autofree char *caps =
      g_strdup_printf ("video/x-raw,format=%s" SMALL, layouts[__i__].format);
  g_autoptr (TestPipeline) pipeline =
      capture ("io-mode=dmabuf fill=black", caps, layouts[__i__].video_meta);
  g_autoptr (GPtrArray) held =
      g_ptr_array_new_with_free_func ((GDestroyNotify) gst_sample_unref);
  guint fillers = 0;

  for (guint i = 0; i < 60; i++) {
    g_autoptr (GstSample) sample = test_pipeline_pull (pipeline, "sink");

    if (i < 16)
      g_ptr_array_add (held, gst_sample_ref (sample));
    fillers += check_buffer (gst_sample_get_buffer (sample),
        gst_sample_get_buffer (held->pdata[0]), layouts[__i__].fourcc);
  }
  ck_assert_uint_ge (fillers, 7);
  ck_assert_uint_le (fillers, 25);
  ck_assert_uint_ge (get_stat (pipeline, "src", "copied"),
      layouts[__i__].always_copies ? 60 - fillers : 8);
  ck_assert_uint_eq (get_stat (pipeline, "src", "lost-consumer"), 0);

  test_pipeline_set_state (pipeline, GST_STATE_NULL);
  g_ptr_array_set_size (held, 0);
  g_clear_pointer (&pipeline, test_pipeline_free);
  ck_assert_uint_eq (sim_counters ().exported_fds, 0);
}
GST_END_TEST;

/* A repeat shares its frame's memory, which must come back all the same. */
GST_START_TEST (dmabufs_for_copies_are_reused)
{
  SimCard *card = sim_add ("generic,sizes=scaler,fields=seq-tb,loss=30%%");
  g_autoptr (TestPipeline) pipeline = capture (
      "io-mode=dmabuf fill=repeat", "video/x-raw,format=YUY2" SMALL, TRUE);

  for (guint i = 0; i < 150; i++)
    gst_sample_unref (test_pipeline_pull (pipeline, "sink"));
  ck_assert_uint_gt (get_stat (pipeline, "src", "filled"), 20);
  ck_assert_uint_le (sim_ioctl_count (card, VIDIOC_CREATE_BUFS), 8);
  test_pipeline_expect_clean (pipeline);
}
GST_END_TEST;

/* As saa7134 and stk1160, which allocate only before they stream. */
GST_START_TEST (without_create_bufs_black_is_a_dmabuf_and_losses_are_counted)
{
  sim_add ("generic,sizes=scaler,fail=CREATE_BUFS:ENOTTY:always");
  g_autoptr (TestPipeline) pipeline = capture (
      "io-mode=dmabuf fill=black", "video/x-raw,format=YUY2" SMALL, TRUE);
  g_autoptr (GstSample) first = test_pipeline_pull (pipeline, "sink");
  guint fillers = 0;

  g_usleep (20 * FRAME_TIME);
  for (guint i = 0; i < 30; i++) {
    g_autoptr (GstSample) sample = test_pipeline_pull (pipeline, "sink");

    fillers += check_buffer (gst_sample_get_buffer (sample),
        gst_sample_get_buffer (first), V4L2_PIX_FMT_YUYV);
  }
  ck_assert_uint_gt (fillers, 8);
  ck_assert_uint_eq (get_stat (pipeline, "src", "lost-consumer"), fillers);
  ck_assert_uint_eq (get_stat (pipeline, "src", "copied"), 0);
}
GST_END_TEST;

GST_START_TEST (a_shortage_of_dmabufs_is_never_silent)
{
  static const char *const cards[] = { "fields=seq-tb,orphans=no",
    "fields=seq-tb,fail=CREATE_BUFS:ENOTTY:always", "orphans=no" };
  sim_add ("generic,sizes=scaler,%s", cards[__i__]);
  g_autoptr (TestPipeline) pipeline = capture (
      "io-mode=dmabuf fill=black", "video/x-raw,format=YUY2" SMALL, TRUE);

  if (__i__ == 0)
    test_pipeline_expect_error (pipeline, "no DMABUF", "io-mode=auto", NULL);
  else
    test_pipeline_wait (pipeline, GST_MESSAGE_WARNING,
        __i__ == 1 ? "Frames are lost" : "gaps in place of black", 0);
}
GST_END_TEST;

GST_START_TEST (a_frame_that_finds_no_dmabuf_is_lost_and_filled)
{
  sim_add ("generic,sizes=scaler,fields=seq-tb,fail=CREATE_BUFS:ENOTTY:always");
  g_autoptr (TestPipeline) pipeline = capture (
      "io-mode=dmabuf fill=black", "video/x-raw,format=YUY2" SMALL, TRUE);
  g_autoptr (GstSample) first = test_pipeline_pull (pipeline, "sink");
  guint64 fillers = 0, real = 1;

  g_usleep (41 * FRAME_TIME / 2);
  for (guint i = 0; i < 20; i++) {
    g_autoptr (GstSample) sample = test_pipeline_pull (pipeline, "sink");
    const gboolean filler = check_buffer (gst_sample_get_buffer (sample),
        gst_sample_get_buffer (first), V4L2_PIX_FMT_YUYV);

    fillers += filler;
    real += !filler;
  }
  ck_assert_uint_gt (fillers, 8);
  ck_assert_uint_eq (get_stat (pipeline, "src", "lost-consumer"), fillers);
  ck_assert_uint_eq (get_stat (pipeline, "src", "delivered"), real);
  test_pipeline_wait (pipeline, GST_MESSAGE_ELEMENT, "v4l2std-drop", 0);
}
GST_END_TEST;

GST_START_TEST (raw_vbi_stays_in_forced_dmabufs)
{
  sim_add ("saa7134");
  g_autoptr (TestPipeline) pipeline = test_pipeline_launch (
      "vbisrc name=src io-mode=dmabuf ! application/x-vbi-raw ! " APPSINK);

  g_usleep (20 * FRAME_TIME);
  for (guint i = 0; i < 20; i++) {
    g_autoptr (GstSample) sample = test_pipeline_pull (pipeline, "sink");

    fail_if (!gst_is_dmabuf_memory (
        gst_buffer_peek_memory (gst_sample_get_buffer (sample), 0)));
  }
  ck_assert_uint_gt (get_stat (pipeline, "src", "lost-consumer"), 8);
}
GST_END_TEST;

static GstPadProbeReturn
expect_dmabuf (GstPad *pad, GstPadProbeInfo *info, gpointer unused)
{
  fail_if (!gst_is_dmabuf_memory (gst_buffer_peek_memory (info->data, 0)));
  return GST_PAD_PROBE_OK;
}

/* It fills in for the frames that it has no buffers for meanwhile. */
GST_START_TEST (an_importing_source_waits_for_the_sinks_dmabufs)
{
  sim_add ("generic,picture=none");
  SimCard *output = sim_add ("output,record=none,@20,unplug,for=20");
  g_autoptr (TestPipeline) pipeline =
      test_pipeline_new ("stdsrc name=src fill=black io-mode=dmabuf-import ! "
                         "video/x-raw,format=YUY2 ! "
                         "videosink name=sink io-mode=dmabuf buffers=16");

  gst_pad_add_probe (test_pipeline_get (pipeline, "src")->srcpads->data,
      GST_PAD_PROBE_TYPE_BUFFER, expect_dmabuf, NULL, NULL);
  test_pipeline_set_state (pipeline, GST_STATE_PLAYING);
  g_usleep (100 * FRAME_TIME);
  ck_assert_uint_gt (get_stat (pipeline, "src", "filled"), 0);

  const guint64 before = sim_state (output).streams[SIM_VIDEO].transferred;
  const guint64 copied = get_stat (pipeline, "sink", "copied");

  g_usleep (20 * FRAME_TIME);
  ck_assert_uint_ge (
      sim_state (output).streams[SIM_VIDEO].transferred, before + 19);
  ck_assert_uint_eq (get_stat (pipeline, "sink", "copied"), copied);
  ck_assert_uint_eq (test_pipeline_count (pipeline,
                         GST_MESSAGE_WARNING | GST_MESSAGE_ERROR, "not DMABUF"),
      0);
}
GST_END_TEST;

#if GST_CHECK_VERSION(1, 24, 0)

/* The names are those of drm_fourcc.h, where RGB counts from the top bit of a
 * little-endian word. */
static const struct {
  const char *card, *drm_format;
  guint32 fourcc;
  guint n_memories, n_planes;
  gint stride;
} drm_formats[] = {
  { "formats=YUYV", "YUYV", V4L2_PIX_FMT_YUYV, 1, 1, 1536 },
  { "formats=UYVY", "UYVY", V4L2_PIX_FMT_UYVY, 1, 1, 1536 },
  { "formats=NV12", "NV12", V4L2_PIX_FMT_NV12, 1, 2, 768 },
  { "mplane,formats=NM12", "NV12", V4L2_PIX_FMT_NV12, 2, 2, 768 },
  { "formats=YU12", "YU12", V4L2_PIX_FMT_YUV420, 1, 3, 768 },
  { "formats=RGB3", "BG24", V4L2_PIX_FMT_RGB24, 1, 1, 2304 },
};

GST_START_TEST (stdsrc_gives_dma_drm)
{
  sim_add ("generic,stride-align=256,%s", drm_formats[__i__].card);
  g_autoptr (TestPipeline) pipeline =
      capture ("", "video/x-raw(memory:DMABuf)", FALSE);
  g_autoptr (GstSample) sample = test_pipeline_pull (pipeline, "sink");
  GstBuffer *buffer = gst_sample_get_buffer (sample);
  const GstVideoMeta *meta = gst_buffer_get_video_meta (buffer);
  GstVideoInfoDmaDrm info;

  fail_if (
      !gst_video_info_dma_drm_from_caps (&info, gst_sample_get_caps (sample)));
  ck_assert_uint_eq (
      info.drm_fourcc, GST_STR_FOURCC (drm_formats[__i__].drm_format));
  ck_assert_uint_eq (info.drm_modifier, 0);
  ck_assert_int_eq (GST_VIDEO_INFO_FIELD_ORDER (&info.vinfo),
      GST_VIDEO_FIELD_ORDER_TOP_FIELD_FIRST);
  ck_assert_uint_eq (
      gst_buffer_n_memory (buffer), drm_formats[__i__].n_memories);
  ck_assert_uint_eq (meta->n_planes, drm_formats[__i__].n_planes);
  ck_assert_int_eq (meta->stride[0], drm_formats[__i__].stride);
  fail_if (check_buffer (buffer, buffer, drm_formats[__i__].fourcc));
  ck_assert_uint_eq (get_stat (pipeline, "src", "copied"), 0);
}
GST_END_TEST;

GST_START_TEST (dma_drm_lasts_through_restarts_and_copies)
{
  sim_add ("generic,sizes=scaler,@10,queue-error,@25,unplug,for=5");
  g_autoptr (TestPipeline) pipeline =
      capture ("fill=black", DMA_DRM ",drm-format=YUYV" SMALL, FALSE);
  g_autoptr (GstSample) first = test_pipeline_pull (pipeline, "sink");
  gboolean filler = TRUE;

  g_usleep (9 * FRAME_TIME);
  for (guint i = 0; i < 60; i++) {
    g_autoptr (GstSample) sample = test_pipeline_pull (pipeline, "sink");

    fail_if (!gst_caps_is_equal (
        gst_sample_get_caps (sample), gst_sample_get_caps (first)));
    filler = check_buffer (gst_sample_get_buffer (sample),
        gst_sample_get_buffer (first), V4L2_PIX_FMT_YUYV);
  }
  fail_if (filler);
  ck_assert_uint_gt (get_stat (pipeline, "src", "copied"), 0);
  ck_assert_uint_gt (get_stat (pipeline, "src", "filled"), 0);
}
GST_END_TEST;

GST_START_TEST (no_filler_from_before_a_change_to_dma_drm_goes_out_after_it)
{
  SimCard *card = sim_add ("generic,sizes=scaler,@3,lose=1");
  g_autoptr (TestPipeline) pipeline = capture ("fill=black",
      "capsfilter name=filter caps-change-mode=delayed "
      "caps=video/x-raw,format=YUY2" SMALL,
      TRUE);
  g_autoptr (GstCaps) drm =
      gst_caps_from_string (DMA_DRM ",drm-format=YUYV" SMALL);
  guint fillers = 0;

  for (guint i = 0; i < 10; i++)
    gst_sample_unref (test_pipeline_pull (pipeline, "sink"));
  ck_assert_uint_eq (get_stat (pipeline, "src", "filled"), 1);
  g_object_set (test_pipeline_get (pipeline, "filter"), "caps", drm, NULL);
  sim_script (card, "@+10,lose=2");
  for (guint i = 0; i < 20; i++) {
    g_autoptr (GstSample) sample = test_pipeline_pull (pipeline, "sink");
    GstBuffer *buffer = gst_sample_get_buffer (sample);

    if (gst_video_is_dma_drm_caps (gst_sample_get_caps (sample)))
      fillers += check_buffer (buffer, buffer, V4L2_PIX_FMT_YUYV);
  }
  ck_assert_uint_ge (fillers, 2);
}
GST_END_TEST;

GST_START_TEST (plain_caps_are_the_default)
{
  sim_add ("generic");
  sim_add ("output");
  g_autoptr (TestPipeline) pipeline =
      capture ("", "capsfilter caps=\"" DMA_DRM ";video/x-raw\"", TRUE);
  g_autoptr (GstSample) sample = test_pipeline_pull (pipeline, "sink");
  g_autoptr (GstElement) sink = gst_element_factory_make ("videosink", NULL);
  g_autoptr (GstCaps) filter = gst_caps_from_string (DMA_DRM ";video/x-raw");
  g_autoptr (GstCaps) taken = NULL;

  fail_if (gst_video_is_dma_drm_caps (gst_sample_get_caps (sample)));
  gst_element_set_state (sink, GST_STATE_READY);
  taken = gst_caps_fixate (gst_pad_query_caps (sink->sinkpads->data, filter));
  gst_element_set_state (sink, GST_STATE_NULL);
  fail_if (gst_video_is_dma_drm_caps (taken));
}
GST_END_TEST;

GST_START_TEST (dma_drm_that_cannot_be_given_is_refused)
{
  static const struct {
    const char *card, *options, *drm_format;
  } cases[] = { { "io=mmap", "", "YUYV" },
    { "formats=YUYV", "io-mode=mmap", "YUYV" },
    { "formats=YUYV", "", "{YUYV:0x0100000000000002,NV12}" } };
  sim_add ("generic,%s", cases[__i__].card);
  g_autofree char *caps =
      g_strdup_printf ("capsfilter caps=\"" DMA_DRM ",drm-format=(string)%s\"",
          cases[__i__].drm_format);
  g_autoptr (TestPipeline) pipeline =
      capture (cases[__i__].options, caps, TRUE);

  test_pipeline_expect_error (pipeline, "Downstream takes nothing", NULL);
}
GST_END_TEST;

/* VA decoders put DMA_DRM in the meta too. */
static GstPadProbeReturn
hide_format (GstPad *pad, GstPadProbeInfo *info, gpointer unused)
{
  info->data = gst_buffer_make_writable (info->data);
  gst_buffer_get_video_meta (info->data)->format = GST_VIDEO_FORMAT_DMA_DRM;
  return GST_PAD_PROBE_OK;
}

GST_START_TEST (videosink_takes_dma_drm)
{
  const gboolean imports = __i__ & 1;
  sim_add ("generic,stride-align=256");
  SimCard *card = sim_add ("output,record=pixels,stride-align=2");
  g_autoptr (TestPipeline) pipeline =
      test_pipeline_new ("stdsrc num-buffers=6 ! " DMA_DRM
                         ",drm-format=YUYV ! videosink name=sink io-mode=%s",
          imports ? "auto" : "mmap");

  if (__i__ & 2)
    gst_pad_add_probe (test_pipeline_get (pipeline, "sink")->sinkpads->data,
        GST_PAD_PROBE_TYPE_BUFFER, hide_format, NULL, NULL);
  test_pipeline_set_state (pipeline, GST_STATE_PLAYING);
  test_pipeline_wait_eos (pipeline, TEST_TIMEOUT);

  g_autoptr (GArray) shown = sim_take_shown (card, SIM_VIDEO);
  const gint stride =
      (gint) sim_state (card).streams[SIM_VIDEO].format.fmt.pix.bytesperline;
  guint frames = 0;

  for (guint i = 0; i < shown->len; i++) {
    const SimShown *frame = &g_array_index (shown, SimShown, i);

    if (frame->repeated)
      continue;
    const guint8 *data = g_bytes_get_data (frame->data, NULL);

    fail_if (
        !sim_picture_matches (V4L2_PIX_FMT_YUYV, 720, 576, &data, &stride));
    frames++;
  }
  ck_assert_uint_eq (frames, 6);
  ck_assert_int_eq (stride, imports ? 1536 : 1440);
  ck_assert_uint_eq (get_stat (pipeline, "sink", "copied"), imports ? 0 : 6);
  test_pipeline_expect_clean (pipeline);
}
GST_END_TEST;

#endif

void
add_dmabuf_tests (TCase *tests)
{
  tcase_add_loop_test (tests, forced_dmabuf_holds_for_copies_and_fillers, 0,
      G_N_ELEMENTS (layouts));
  tcase_add_test (tests, dmabufs_for_copies_are_reused);
  tcase_add_test (tests, a_frame_that_finds_no_dmabuf_is_lost_and_filled);
  tcase_add_test (tests, raw_vbi_stays_in_forced_dmabufs);
  tcase_add_test (
      tests, without_create_bufs_black_is_a_dmabuf_and_losses_are_counted);
  tcase_add_loop_test (tests, a_shortage_of_dmabufs_is_never_silent, 0, 3);
  tcase_add_test (tests, an_importing_source_waits_for_the_sinks_dmabufs);
#if GST_CHECK_VERSION(1, 24, 0)
  tcase_add_loop_test (
      tests, stdsrc_gives_dma_drm, 0, G_N_ELEMENTS (drm_formats));
  tcase_add_test (tests, dma_drm_lasts_through_restarts_and_copies);
  tcase_add_test (
      tests, no_filler_from_before_a_change_to_dma_drm_goes_out_after_it);
  tcase_add_test (tests, plain_caps_are_the_default);
  tcase_add_loop_test (tests, dma_drm_that_cannot_be_given_is_refused, 0, 3);
  tcase_add_loop_test (tests, videosink_takes_dma_drm, 0, 4);
#endif
}
