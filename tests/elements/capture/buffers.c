/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* I/O modes, and who owns a buffer when. */
#include "memfd-pool.h"
#include "rig.h"

#define PAL_SIZE (720 * 576 * 2)

static void
assert_mode (const Track *track, const char *mode)
{
  g_autoptr (GstStructure) stats = NULL;

  g_object_get (track->element, "stats", &stats, NULL);
  assert_equals_string (gst_structure_get_string (stats, "io-mode"), mode);
}

static const struct {
  const char *card, *asked, *used;
} modes[] = {
  { "generic", "rw", "rw" },
  { "generic", "mmap", "mmap" },
  { "generic", "userptr", "userptr" },
  { "generic", "dmabuf", "dmabuf" },
  { "generic,cache-hints", "mmap", "mmap" },
  { "generic,mplane,data-offset=128", "mmap", "mmap" },
  { "generic,mplane,data-offset=128", "userptr", "userptr" },
  { "generic,mplane,data-offset=128", "dmabuf", "dmabuf" },
  { "generic,page-sizes", "rw", "rw" },
  { "generic,page-sizes", "mmap", "mmap" },
  { "generic", "auto", "dmabuf" },
  { "generic,orphans=no", "auto", "mmap" },
  { "cx88", "auto", "mmap" },
  { "generic,fail=EXPBUF:ENOMEM:always", "auto", "mmap" },
  { "cx88,fail=mmap:ENOMEM:always", "auto", "userptr" },
  { "generic,io=rw+userptr", "auto", "userptr" },
  { "generic,io=rw", "auto", "rw" },
};

GST_START_TEST (every_mode_gives_the_picture_with_no_copy)
{
  g_autoptr (Rig) rig = rig_new (modes[__i__].card,
      "stdsrc name=src io-mode=%s num-buffers=20 ! fakesink",
      modes[__i__].asked);

  rig->src.keeps = TRUE;
  rig_run (rig, 1);
  assert_mode (&rig->src, modes[__i__].used);
  assert_equals_int (rig->src.shots->len, 20);
  assert_equals_uint64 (LAST_SHOT (rig->src)->size, PAL_SIZE);
  assert_equals_int (
      LAST_SHOT (rig->src)->dmabuf, g_str_equal (modes[__i__].used, "dmabuf"));
  fail_unless (shot_is_pattern (LAST_SHOT (rig->src), V4L2_PIX_FMT_YUYV));
  track_assert_numbers (&rig->src);
  assert_equals_uint64 (track_stat (&rig->src, "copied"), 0);
  test_pipeline_expect_clean (rig->pipeline);
}
GST_END_TEST

static GstPadProbeReturn
scribble (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  gst_buffer_memset (info->data, 1000, 0, 1);
  return GST_PAD_PROBE_OK;
}

static const struct {
  const char *mode;
  gboolean writes, hinted;
} cache_users[] = { { "mmap", FALSE, TRUE }, { "mmap", TRUE, FALSE },
  { "dmabuf", FALSE, FALSE } };

GST_START_TEST (the_cache_is_left_uncleaned_only_where_nobody_can_have_written)
{
  g_autoptr (Rig) rig = rig_new ("generic,cache-hints",
      "stdsrc name=src io-mode=%s ! fakesink", cache_users[__i__].mode);
  g_autoptr (GstPad) pad = gst_element_get_static_pad (rig->src.element, "src");

  if (cache_users[__i__].writes)
    gst_pad_add_probe (pad, GST_PAD_PROBE_TYPE_BUFFER, scribble, NULL, NULL);
  rig_play (rig, 1.01);
  assert_equals_uint64 (track_stat (&rig->src, "delivered"), 25);
  assert_equals_int (sim_state (rig->card).streams[SIM_VIDEO].uncleaned,
      cache_users[__i__].hinted ? 8 : 0);
}
GST_END_TEST

GST_START_TEST (steady_capture_maps_nothing_anew)
{
  g_autoptr (Rig) rig = rig_new ("generic", "stdsrc name=src ! fakesink");
  SimCounters before;

  rig_play (rig, 1);
  before = sim_counters ();
  rig_play (rig, 10);
  fail_unless (track_stat (&rig->src, "delivered") >= 274);
  assert_equals_uint64 (sim_counters ().mmaps, before.mmaps);
  assert_equals_uint64 (sim_counters ().opens, before.opens);
}
GST_END_TEST

static const struct {
  const char *card, *format;
  guint32 fourcc;
  gboolean video_meta;
} paddings[] = {
  { "generic,stride-align=256", "YUY2", V4L2_PIX_FMT_YUYV, TRUE },
  { "generic,stride-align=256", "YUY2", V4L2_PIX_FMT_YUYV, FALSE },
  { "generic,stride-align=256,page-sizes", "I420", V4L2_PIX_FMT_YUV420, TRUE },
  { "generic,stride-align=256,page-sizes", "I420", V4L2_PIX_FMT_YUV420, FALSE },
  { "generic,mplane,formats=NM12,stride-align=256,data-offset=128", "NV12",
      V4L2_PIX_FMT_NV12, TRUE },
  { "generic,mplane,formats=NM12,stride-align=256,data-offset=128", "NV12",
      V4L2_PIX_FMT_NV12, FALSE },
};

GST_START_TEST (padding_is_copied_out_only_without_video_meta)
{
  g_autoptr (Rig) rig = rig_new (paddings[__i__].card,
      "stdsrc name=src num-buffers=5 ! video/x-raw,format=%s ! fakesink "
      "name=sink",
      paddings[__i__].format);

  rig_answer_allocation (rig, "sink", paddings[__i__].video_meta, NULL);
  rig->src.keeps = TRUE;
  rig_run (rig, 1);
  fail_unless (shot_is_pattern (LAST_SHOT (rig->src), paddings[__i__].fourcc));
  assert_equals_int (
      LAST_SHOT (rig->src)->video_meta, paddings[__i__].video_meta);
  assert_equals_uint64 (
      track_stat (&rig->src, "copied"), paddings[__i__].video_meta ? 0 : 5);
}
GST_END_TEST

static const struct {
  const char *card, *properties;
  guint depth;
} queues[] = {
  { "generic", "", 8 },
  { "generic", "buffers=20 io-mode=mmap", 20 },
  { "generic", "io-mode=userptr", 8 },
  { "generic,max-buffers=2", "", 2 },
  { "generic,min-buffers=12", "", 12 },
  { "rcar-vin", "", 8 },
  { "rcar-vin", "buffers=2", 5 },
};

GST_START_TEST (a_consumer_that_holds_40_buffers_stalls_nothing)
{
  g_autoptr (Rig) rig = rig_new (queues[__i__].card,
      "stdsrc name=src %s ! fakesink name=sink", queues[__i__].properties);
  GQueue *held = rig_hold (rig, "sink", 40);

  rig_answer_allocation (rig, "sink", TRUE, NULL);
  rig_run (rig, 4.01);
  fail_unless (LAST_SHOT (rig->src)->pts + 2 * PAL_PERIOD > 4 * GST_SECOND);
  assert_equals_uint64 (track_stat (&rig->src, "lost"), 0);
  fail_unless (track_stat (&rig->src, "copied") > 0);
  {
    g_autoptr (GstStructure) stats = NULL;

    g_object_get (rig->src.element, "stats", &stats, NULL);
    assert_equals_int (
        g_value_get_uint (gst_structure_get_value (stats, "buffers")),
        queues[__i__].depth);
  }
  rig_release (held);
}
GST_END_TEST

static guint32
frame_in (GstBuffer *buffer)
{
  guint8 row[SIM_MARK_SIZE];
  SimMark mark;

  fail_unless (gst_buffer_extract (buffer, 0, row, sizeof row) == sizeof row &&
      sim_mark_read (row, &mark));
  return mark.frame;
}

static const char *const own_memory[] = { "mmap", "dmabuf", "userptr" };

GST_START_TEST (a_share_of_the_memory_keeps_the_frame_and_outlives_the_pipeline)
{
  Rig *rig = rig_new (NULL,
      "stdsrc io-mode=%s ! appsink name=sink drop=true max-buffers=1 "
      "sync=false",
      own_memory[__i__]);
  g_autoptr (GstBuffer) share = NULL;
  GstSample *sample;
  guint32 frame;

  sim_add ("generic");
  rig_play (rig, 0.2);
  sample = test_pipeline_pull (rig->pipeline, "sink");
  share = gst_buffer_copy_region (
      gst_sample_get_buffer (sample), GST_BUFFER_COPY_MEMORY, 0, 1000);
  frame = frame_in (share);
  gst_sample_unref (sample);

  rig_play (rig, 2);
  assert_equals_int (frame_in (share), frame);
  rig_free (rig);
  assert_equals_int (frame_in (share), frame);
  assert_equals_int (sim_counters ().open_fds, 0);

  /* It does not keep the device busy either. */
  rig = rig_new (NULL, "stdsrc name=src norm=NTSC ! fakesink");
  rig_run (rig, 1);
  rig_free (rig);
  assert_equals_int (frame_in (share), frame);
  gst_clear_buffer (&share);
  assert_equals_int (
      sim_counters ().mappings + sim_counters ().exported_fds, 0);
}
GST_END_TEST

static const char *const imports[] = { "dmabuf-import", "userptr" };

GST_START_TEST (the_driver_fills_downstreams_buffers)
{
  g_autoptr (GstBufferPool) pool = memfd_pool_new (PAL_SIZE);
  g_autoptr (Rig) rig = rig_new ("generic",
      "stdsrc name=src io-mode=%s ! fakesink name=sink", imports[__i__]);
  GQueue *held = rig_hold (rig, "sink", 2);

  rig_answer_allocation (rig, "sink", FALSE, pool);
  rig->src.keeps = TRUE;
  rig_run (rig, 1.5);
  rig_release (held);

  fail_unless (LAST_SHOT (rig->src)->dmabuf &&
      shot_is_pattern (LAST_SHOT (rig->src), V4L2_PIX_FMT_YUYV));
  track_assert_numbers (&rig->src);
  assert_equals_uint64 (
      track_stat (&rig->src, "copied") + track_stat (&rig->src, "lost"), 0);
  /* One to look at, and one for each index. */
  assert_equals_int (memfd_pool_count (pool), 9);
}
GST_END_TEST

GST_START_TEST (buffers_that_are_too_small_are_refused_or_done_without)
{
  g_autoptr (GstBufferPool) pool = memfd_pool_new (800000);
  Rig *rig =
      rig_new ("generic", "stdsrc io-mode=dmabuf-import ! fakesink name=sink");

  rig_answer_allocation (rig, "sink", FALSE, pool);
  rig_expect_error (rig, "800000 bytes", "needs 829440", NULL);
  rig_free (rig);

  rig = rig_new (
      "generic", "stdsrc name=src io-mode=userptr ! fakesink name=sink");
  rig_answer_allocation (rig, "sink", FALSE, pool);
  rig_run (rig, 0.5);
  fail_if (LAST_SHOT (rig->src)->dmabuf);
  rig_free (rig);
}
GST_END_TEST

static void
set_filter (Rig *rig, const char *text)
{
  g_autoptr (GstCaps) caps = gst_caps_from_string (text);

  g_object_set (
      test_pipeline_get (rig->pipeline, "filter"), "caps", caps, NULL);
}

static const struct {
  const char *card, *mode;
} renegotiations[] = { { "generic", "dmabuf" }, { "generic", "mmap" },
  { "generic", "rw" }, { "generic,orphans=no", "auto" },
  { "generic,orphans=no", "dmabuf" } };

GST_START_TEST (new_caps_restart_with_buffers_held_and_equivalent_ones_do_not)
{
  g_autoptr (Rig) rig = rig_new (renegotiations[__i__].card,
      "stdsrc name=src io-mode=%s ! capsfilter name=filter "
      "caps-change-mode=delayed ! fakesink name=sink",
      renegotiations[__i__].mode);
  GQueue *held = rig_hold (rig, "sink", 3);

  rig_play (rig, 1);
  set_filter (rig, "video/x-raw,width=720");
  rig_play (rig, 1);
  assert_equals_uint64 (track_stat (&rig->src, "restarts"), 0);
  set_filter (rig, "video/x-raw,format=UYVY,width=640");
  rig_run (rig, 1);
  rig_release (held);

  assert_caps (LAST_SHOT (rig->src)->caps,
      "video/x-raw,format=UYVY,width=640,height=576,pixel-aspect-ratio=59/48");
  assert_equals_uint64 (LAST_SHOT (rig->src)->size, 640 * 576 * 2);
  assert_equals_uint64 (track_stat (&rig->src, "restarts"), 1);
  fail_unless (track_stat (&rig->src, "lost") <= 2);
  track_assert_numbers (&rig->src);
  test_pipeline_expect_clean (rig->pipeline);
}
GST_END_TEST

GST_START_TEST (a_branch_can_come_and_go_without_a_restart)
{
  g_autoptr (Rig) rig = rig_new (
      "generic", "stdsrc name=src ! tee name=tee allow-not-linked=true");
  GstElement *tee = test_pipeline_get (rig->pipeline, "tee");
  GstElement *sink =
      gst_element_factory_make_full ("fakesink", "async", FALSE, NULL);
  g_autoptr (GstSample) last = NULL;

  rig_play (rig, 1.01);
  assert_equals_uint64 (track_stat (&rig->src, "delivered"), 25);
  gst_bin_add (GST_BIN (rig->pipeline->pipeline), sink);
  fail_unless (gst_element_sync_state_with_parent (sink) &&
      gst_element_link (tee, sink));
  rig_play (rig, 1);
  gst_element_unlink (tee, sink);
  g_object_get (sink, "last-sample", &last, NULL);
  assert_equals_int (frame_in (gst_sample_get_buffer (last)), 49);
  g_clear_pointer (&last, gst_sample_unref);
  rig_run (rig, 1);
  assert_equals_uint64 (track_stat (&rig->src, "delivered"), 75);
  assert_equals_uint64 (track_stat (&rig->src, "restarts"), 0);
}
GST_END_TEST

static const char *const endings[] = { "generic,@10,last",
  "generic,@11,epipe" };

GST_START_TEST (the_drivers_end_is_eos)
{
  g_autoptr (Rig) rig = rig_new (endings[__i__], "stdsrc name=src ! fakesink");

  rig_run (rig, 2);
  fail_unless (rig->src.eos);
  assert_equals_int (rig->src.shots->len, 11);
  test_pipeline_expect_clean (rig->pipeline);
}
GST_END_TEST

GST_START_TEST (an_imported_dmabuf_is_never_replaced_by_a_copy)
{
  g_autoptr (Rig) rig = rig_new ("generic,mplane,data-offset=128",
      "stdsrc name=src io-mode=dmabuf-import ! fakesink name=sink");
  g_autoptr (GstBufferPool) pool = memfd_pool_new (PAL_SIZE + 4096);

  rig_answer_allocation (rig, "sink", TRUE, pool);
  rig_expect_error (rig, "at an offset", "io-mode", NULL);
  rig_stop_anyhow (rig);
  assert_equals_int (rig->src.shots->len, 0);
}
GST_END_TEST

GST_START_TEST (imported_planes_need_a_video_meta)
{
  g_autoptr (Rig) rig = rig_new ("generic,mplane,formats=NM12",
      "stdsrc name=src io-mode=dmabuf-import ! fakesink name=sink");
  g_autoptr (GstBufferPool) pool = memfd_pool_new (PAL_SIZE);

  memfd_pool_set_planes (pool, 2);
  rig_answer_allocation (rig, "sink", TRUE, pool);
  rig_expect_error (rig, "several planes and no GstVideoMeta", "io-mode", NULL);
  rig_stop_anyhow (rig);
  assert_equals_int (rig->src.shots->len, 0);
}
GST_END_TEST

void
add_buffer_tests (Suite *suite)
{
  TCase *tcase = rig_case (suite, "buffer");

  tcase_add_loop_test (tcase, every_mode_gives_the_picture_with_no_copy, 0,
      G_N_ELEMENTS (modes));
  tcase_add_loop_test (tcase,
      the_cache_is_left_uncleaned_only_where_nobody_can_have_written, 0,
      G_N_ELEMENTS (cache_users));
  tcase_add_test (tcase, an_imported_dmabuf_is_never_replaced_by_a_copy);
  tcase_add_test (tcase, imported_planes_need_a_video_meta);
  tcase_add_test (tcase, steady_capture_maps_nothing_anew);
  tcase_add_loop_test (tcase, padding_is_copied_out_only_without_video_meta, 0,
      G_N_ELEMENTS (paddings));
  tcase_add_loop_test (tcase, a_consumer_that_holds_40_buffers_stalls_nothing,
      0, G_N_ELEMENTS (queues));
  tcase_add_loop_test (tcase,
      a_share_of_the_memory_keeps_the_frame_and_outlives_the_pipeline, 0,
      G_N_ELEMENTS (own_memory));
  tcase_add_loop_test (
      tcase, the_driver_fills_downstreams_buffers, 0, G_N_ELEMENTS (imports));
  tcase_add_test (
      tcase, buffers_that_are_too_small_are_refused_or_done_without);
  tcase_add_loop_test (tcase,
      new_caps_restart_with_buffers_held_and_equivalent_ones_do_not, 0,
      G_N_ELEMENTS (renegotiations));
  tcase_add_test (tcase, a_branch_can_come_and_go_without_a_restart);
  tcase_add_loop_test (
      tcase, the_drivers_end_is_eos, 0, G_N_ELEMENTS (endings));
}
