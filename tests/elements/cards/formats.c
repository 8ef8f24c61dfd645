/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A format streams or is not offered, and the best one is taken. */
#include "cases.h"

static GstCaps *
offered_caps (Rig *rig)
{
  g_autoptr (GstPad) pad = gst_element_get_static_pad (rig->src.element, "src");

  test_pipeline_set_state (rig->pipeline, GST_STATE_READY);
  return gst_pad_query_caps (pad, NULL);
}

static const struct {
  const char *card;
  guint formats;
} offers[] = { { "generic", 8 }, { "bttv", 7 }, { "em28xx", 2 },
  { "stk1160", 1 }, { "cx231xx", 1 }, { "tw68", 4 }, { "imx", 3 },
  { "uvc-analog", 2 }, { "generic,formats=YUYV+411P+BA81", 2 } };

GST_START_TEST (every_offered_format_streams)
{
  g_autoptr (Rig) rig = rig_new (offers[__i__].card,
      "stdsrc name=src num-buffers=2 ! capsfilter name=filter ! fakesink");
  g_autoptr (GstCaps) offered = gst_caps_normalize (offered_caps (rig));
  g_autoptr (GstCaps) formats = gst_caps_new_empty ();

  for (guint i = 0; i < gst_caps_get_size (offered); i++) {
    const GstStructure *entry = gst_caps_get_structure (offered, i);
    const char *name = gst_structure_get_string (entry, "format");
    GstStructure *bare;

    if (g_strcmp0 (name, "DMA_DRM") == 0)
      continue;
    bare = gst_structure_new_empty (gst_structure_get_name (entry));
    if (name)
      gst_structure_set (bare, "format", G_TYPE_STRING, name, NULL);
    formats = gst_caps_merge_structure (formats, bare);
  }
  assert_equals_int (gst_caps_get_size (formats), offers[__i__].formats);

  for (guint i = 0; i < gst_caps_get_size (formats); i++) {
    g_autoptr (GstCaps) one = gst_caps_copy_nth (formats, i);

    g_object_set (
        test_pipeline_get (rig->pipeline, "filter"), "caps", one, NULL);
    g_array_set_size (rig->src.shots, 0);
    rig->src.covered = GST_CLOCK_TIME_NONE;
    rig_run (rig, 0.5);
    assert_equals_int (rig->src.shots->len, 2);
    fail_unless (gst_caps_is_subset (rig->src.caps, one));
  }
  test_pipeline_expect_clean (rig->pipeline);
}
GST_END_TEST

static const struct {
  const char *card, *rest, *format;
} bests[] = {
  /* What avenc_ffv1 would take without a conversion. */
  { "em28xx", "videoconvert ! video/x-raw,format={Y41B,Y42B}", "YUY2" },
  { "em28xx", "videoconvert ! video/x-raw,format=RGB16", "YUY2" },
  { "saa7134", "videoconvert ! video/x-raw,format=I420", "YUY2" },
  { "saa7134", "videoconvert ! video/x-raw,format=RGB", "YUY2" },
  { "saa7134", "videoconvert ! video/x-raw,format={I420,Y42B}", "Y42B" },
  { "saa7134", "video/x-raw,format=I420", "I420" },
  { "hdmi", "videoconvert ! video/x-raw,format=RGB", "RGB" },
  /* The driver agrees to NV12, and then keeps what it has. */
  { "generic,s-fmt-ignored,formats=GREY+NV12",
      "capsfilter caps=\"video/x-raw,format=NV12;video/x-raw,format=GRAY8\"",
      "GRAY8" },
};

GST_START_TEST (the_best_format_that_works_is_taken)
{
  g_autoptr (Rig) rig = rig_new (bests[__i__].card,
      "stdsrc name=src num-buffers=1 ! %s ! fakesink", bests[__i__].rest);

  rig_run (rig, 1);
  assert_equals_string (
      gst_structure_get_string (
          gst_caps_get_structure (rig->src.caps, 0), "format"),
      bests[__i__].format);
  test_pipeline_expect_clean (rig->pipeline);
}
GST_END_TEST

#define AT_50 "video/x-raw,height=576,framerate=50/1,interlace-mode=progressive"

static const struct {
  const char *card, *rest, *caps;
  guint frames; /* in two seconds */
} deinterlacers[] = {
  { "rcar-vin", "", PAL_CAPS, 50 },
  { "rcar-vin", "field=none", AT_50, 100 },
  { "rcar-vin", "field=none ! video/x-raw,framerate=50/1", AT_50, 100 },
  { "imx,deinterlacer=always", "", AT_50, 100 },
  { "imx,deinterlacer=always", "norm=NTSC",
      "video/x-raw,height=480,framerate=60000/1001,interlace-mode=progressive",
      120 },
};

GST_START_TEST (a_deinterlacer_gives_progressive_frames_at_the_field_rate)
{
  g_autoptr (Rig) rig = rig_new (deinterlacers[__i__].card,
      "stdsrc name=src %s ! fakesink", deinterlacers[__i__].rest);

  rig_run (rig, 2.5);
  assert_caps (rig->src.caps, deinterlacers[__i__].caps);
  fail_unless (rig->src.shots->len > deinterlacers[__i__].frames);
  track_assert_numbers (&rig->src);
  assert_equals_uint64 (
      track_stat (&rig->src, "lost") + track_stat (&rig->src, "surplus"), 0);
  test_pipeline_expect_clean (rig->pipeline);
}
GST_END_TEST

void
add_format_cases (Suite *suite)
{
  TCase *tcase = rig_case (suite, "formats");

  tcase_add_loop_test (
      tcase, every_offered_format_streams, 0, G_N_ELEMENTS (offers));
  tcase_add_loop_test (
      tcase, the_best_format_that_works_is_taken, 0, G_N_ELEMENTS (bests));
  tcase_add_loop_test (tcase,
      a_deinterlacer_gives_progressive_frames_at_the_field_rate, 0,
      G_N_ELEMENTS (deinterlacers));
}
