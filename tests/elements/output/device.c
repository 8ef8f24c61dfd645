/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Properties, the choice of a standard, and errors. */
#include <gst/video/colorbalance.h>

#include "rig.h"

GST_START_TEST (it_has_every_property_of_v4l2sink)
{
  g_autoptr (GstElement) stock = gst_element_factory_make ("v4l2sink", NULL);
  g_autoptr (GstElement) ours = gst_element_factory_make ("videosink", NULL);
  guint n_specs;
  g_autofree GParamSpec **specs =
      g_object_class_list_properties (G_OBJECT_GET_CLASS (stock), &n_specs);

  ck_assert_uint_gt (n_specs, 30);
  for (guint i = 0; i < n_specs; i++) {
    const GParamSpec *spec = g_object_class_find_property (
        G_OBJECT_GET_CLASS (ours), specs[i]->name);

    fail_if (!spec, "There is no \"%s\"", specs[i]->name);
    ck_assert_uint_eq (G_PARAM_SPEC_TYPE (spec), G_PARAM_SPEC_TYPE (specs[i]));
    ck_assert_uint_eq (
        spec->flags & G_PARAM_READWRITE, specs[i]->flags & G_PARAM_READWRITE);
    if (G_IS_PARAM_SPEC_ENUM (spec)) {
      for (const GEnumValue *value =
               G_PARAM_SPEC_ENUM (specs[i])->enum_class->values;
           value->value_nick; value++) {
        const GEnumValue *same = g_enum_get_value_by_nick (
            G_PARAM_SPEC_ENUM (spec)->enum_class, value->value_nick);

        fail_if (!same || same->value != value->value);
      }
    } else if (!G_IS_PARAM_SPEC_FLAGS (spec)) {
      ck_assert_uint_eq (spec->value_type, specs[i]->value_type);
    }
  }
  fail_if (!GST_IS_VIDEO_SINK (ours) || !GST_IS_COLOR_BALANCE (ours) ||
      !GST_IS_VIDEO_ORIENTATION (ours));
}
GST_END_TEST;

GST_START_TEST (reading_what_is_offered_changes_nothing)
{
  sim_add ("generic");
  sim_add ("output");
  g_autoptr (GstElement) sink =
      gst_element_factory_make (__i__ ? "vbisink" : "videosink", NULL);
  g_autofree char *outputs = NULL, *standards = NULL, *norm = NULL;

  g_object_get (sink, "outputs", &outputs, "standards", &standards,
      "current-norm", &norm, NULL);
  fail_if (!strstr (outputs, "S-Video") || !strstr (standards, "SECAM"));
  ck_assert_str_eq (norm, "PAL");
  ck_assert_uint_eq (sim_counters ().changes, 0);
  ck_assert_uint_eq (sim_counters ().open_fds, 0);
}
GST_END_TEST;

static const struct {
  const char *card, *options, *first;
} natives[] = {
  { "", "",
      "width=720,height=576,framerate=25/1,pixel-aspect-ratio=59/54,"
      "interlace-mode=interleaved,field-order=top-field-first" },
  { "", "norm=ntsc",
      "width=720,height=480,framerate=30000/1001,"
      "pixel-aspect-ratio=10/11,field-order=bottom-field-first" },
  { "", "pixel-aspect-ratio=64/45", "pixel-aspect-ratio=64/45" },
  { "", "pixel-aspect-ratio=\" 64 : 45 \"", "pixel-aspect-ratio=64/45" },
  { "", "field-order=bff", "field-order=bottom-field-first" },
  { ",timings=720p50", "output=hdmi",
      "width=1280,height=720,framerate=50/1,"
      "interlace-mode=progressive" },
};

GST_START_TEST (native_caps_come_first)
{
  sim_add (CARD "%s", natives[__i__].card);
  g_autoptr (TestPipeline) pipeline =
      test_pipeline_new ("fakesrc ! " SINK "%s", natives[__i__].options);
  g_autoptr (GstPad) pad =
      gst_element_get_static_pad (test_pipeline_get (pipeline, "sink"), "sink");
  g_autofree char *text =
      g_strconcat ("video/x-raw,", natives[__i__].first, NULL);
  g_autoptr (GstStructure) expected = gst_structure_from_string (text, NULL);

  test_pipeline_set_state (pipeline, GST_STATE_READY);
  g_autoptr (GstCaps) caps = gst_pad_query_caps (pad, NULL);
  fail_if (
      !gst_structure_is_subset (gst_caps_get_structure (caps, 0), expected));
}
GST_END_TEST;

static const struct {
  const char *card, *caps, *options, *norm;
} choices[] = {
  { "norm=PAL", "framerate=30000/1001", "", "NTSC" },
  { "norm=NTSC", "width=720,height=576", "", "PAL" },
  { "norm=SECAM", "framerate=25/1", "", "SECAM" },
  { "norm=NTSC,sizes=scaler", "width=320,height=240,framerate=25/1", "",
      "PAL" },
  { "norm=NTSC",
      "width=720,height=576,pixel-aspect-ratio=64/45,"
      "interlace-mode=progressive",
      "", "PAL" },
  { "norm=PAL", "width=720,height=480,framerate=30/1", "", "NTSC" },
  { "norm=NTSC", "width=720,height=576,framerate=24/1", "", "PAL" },
  { "norm=PAL", "width=720,height=480,framerate=25/1", "", "NTSC" },
  { "norm=PAL", "width=720", "norm=PAL-M", "PAL-M" },
  { "norm=NTSC-443", "width=720", "norm=none", "NTSC-443" },
  { "timings=1080p60", "width=1280,height=720,framerate=50/1", "output=2",
      "1280x720p50" },
  { "timings=720p60",
      "width=1920,height=1080,framerate=25/1,"
      "interlace-mode=interleaved",
      "output=HDMI", "1920x1080i50" },
};

GST_START_TEST (the_caps_choose_the_standard)
{
  SimCard *card = sim_add ("output,%s", choices[__i__].card);
  g_autofree char *caps =
      g_strconcat ("video/x-raw,format=YUY2,", choices[__i__].caps, NULL);
  g_autofree char *sink = g_strconcat (SINK, choices[__i__].options, NULL);
  g_autoptr (TestPipeline) pipeline = play (3, caps, sink);
  g_autofree char *norm = NULL;

  g_object_get (
      test_pipeline_get (pipeline, "sink"), "current-norm", &norm, NULL);
  ck_assert_str_eq (norm, choices[__i__].norm);
  ck_assert_uint_ge (sim_state (card).streams[SIM_VIDEO].transferred, 3);
  test_pipeline_expect_clean (pipeline);
}
GST_END_TEST;

GST_START_TEST (controls_and_placement_reach_the_device)
{
  SimCard *card = sim_add (CARD);
  g_autoptr (TestPipeline) pipeline = launch (-1, TINY_PAL,
      SINK "brightness=10 extra-controls=c,contrast=20 overlay-left=16 "
           "overlay-width=640");

  ck_assert_int_eq (sim_control (card, V4L2_CID_BRIGHTNESS), 10);
  ck_assert_int_eq (sim_control (card, V4L2_CID_CONTRAST), 20);
  ck_assert_int_eq (sim_state (card).crop.left, 16);
  ck_assert_uint_eq (sim_state (card).crop.width, 640);
  ck_assert_uint_eq (sim_state (card).crop.height, 576);

  g_object_set (test_pipeline_get (pipeline, "sink"), "hue", 5, NULL);
  ck_assert_int_eq (sim_control (card, V4L2_CID_HUE), 5);
  test_pipeline_expect_clean (pipeline);
}
GST_END_TEST;

GST_START_TEST (a_device_that_cannot_crop_says_so)
{
  sim_add (CARD ",crop=no");
  g_autoptr (TestPipeline) pipeline = play (3, TINY_PAL, SINK "overlay-left=8");

  ck_assert_uint_eq (
      test_pipeline_count (pipeline, GST_MESSAGE_WARNING, "cannot crop"), 1);
}
GST_END_TEST;

#define VIDEO "videotestsrc ! " TINY_PAL " ! videosink "
#define WSS "fakesrc num-buffers=1 ! fakesink vbisink wss=4:3 "
#define BYTES(caps) \
  "fakesrc sizetype=fixed sizemax=100 format=time ! " caps " ! "

static const struct {
  const char *card, *line, *texts[3];
} errors[] = {
  { "generic", VIDEO, { "video output" } },
  { CARD, VIDEO "device=/dev/video9", { "/dev/video9" } },
  { CARD ",access=denied", VIDEO "device=/dev/video0",
      { "permission", "/dev/video0" } },
  { CARD ",access=busy", VIDEO, { "busy", "/dev/video0" } },
  { CARD, VIDEO " " VIDEO, { "busy", "/dev/video0" } },
  { "generic", VIDEO "device=/dev/video0", { "/dev/video0", "video capture" } },
  { CARD, VIDEO "device=/dev/vbi0", { "/dev/vbi0", "VBI output" } },
  { CARD, VIDEO "output=scart", { "scart", "Composite", "S-Video" } },
  { CARD ",standards=PAL", VIDEO "norm=NTSC",
      { "/dev/video0", "NTSC", "PAL" } },
  { CARD ",io=mmap", VIDEO "io-mode=userptr", { "userptr", "mmap" } },
  { CARD, VIDEO "io-mode=dmabuf-import", { "not DMABUF" } },
  { CARD, VIDEO "io-mode=rw field=alternate", { "single fields" } },
  { CARD ",mplane,formats=NM12", "videotestsrc ! videosink io-mode=rw",
      { "io-mode=rw", "each plane" } },
  { CARD, VIDEO "pixel-aspect-ratio=wide", { "pixel-aspect-ratio", "64/45" } },
  { CARD ",max-buffers=1", VIDEO, { "grants 1 buffers" } },
  { CARD ",s-fmt-ignored", VIDEO, { "96x32", "720x576" } },
  { CARD ",norm=NTSC,s-std=ignored", VIDEO, { "PAL", "NTSC" } },
  { CARD ",fail=STREAMON:EIO:always", VIDEO, { "start streaming" } },
  { CARD ",nonsense=stride", VIDEO, { "driver of /dev/video0" } },
  { CARD, BYTES (TINY_PAL) "videosink", { "100 bytes", "rawvideoparse" } },
  { CARD, "fakesrc ! videosink", { "no caps" } },
  { CARD ",vbi=none", WSS, { "VBI output" } },
  { CARD, WSS "device=/dev/video0", { "/dev/video0", "video output" } },
  { CARD, WSS "output=hdmi", { "HDMI", "no VBI" } },
  { CARD ",access=busy", WSS, { "busy", "/dev/vbi0" } },
  { CARD, VIDEO "norm=PAL " WSS "norm=NTSC", { "one standard" } },
  { "ivtv-output", BYTES ("application/x-t42") "vbisink",
      { "teletext-b", "vps" } },
  { CARD, BYTES ("application/x-t42") "vbisink norm=NTSC",
      { "625-line", "525-line" } },
};

GST_START_TEST (errors_name_the_cause)
{
  const char *const *texts = errors[__i__].texts;

  sim_add ("%s", errors[__i__].card);
  g_autoptr (TestPipeline) pipeline =
      test_pipeline_launch ("%s", errors[__i__].line);
  test_pipeline_expect_error (pipeline, texts[0], texts[1], texts[2], NULL);
  expect_prompt_stop (pipeline);
}
GST_END_TEST;

GST_START_TEST (refused_caps_are_explained)
{
  sim_add ("output");
  g_autoptr (TestPipeline) pipeline = test_pipeline_launch (SOURCE "%s", 1,
      __i__ ? "video/x-raw,width=720,height=480" : TINY_PAL,
      __i__ ? SINK "norm=PAL" : "videoconvert ! " SINK);

  sleep_frames (1);
  ck_assert_uint_eq (test_pipeline_count (pipeline, GST_MESSAGE_ERROR,
                         __i__ ? "height=(int)480" : "height=(int)32"),
      1);
  ck_assert_uint_eq (
      test_pipeline_count (pipeline, GST_MESSAGE_ERROR, "videoscale"), 1);
  ck_assert_uint_eq (
      test_pipeline_count (pipeline, GST_MESSAGE_ERROR, "AYUV64"), 0);
}
GST_END_TEST;

void
add_device_tests (TCase *tests)
{
  tcase_add_test (tests, it_has_every_property_of_v4l2sink);
  tcase_add_loop_test (tests, reading_what_is_offered_changes_nothing, 0, 2);
  tcase_add_loop_test (
      tests, native_caps_come_first, 0, G_N_ELEMENTS (natives));
  tcase_add_loop_test (
      tests, the_caps_choose_the_standard, 0, G_N_ELEMENTS (choices));
  tcase_add_test (tests, controls_and_placement_reach_the_device);
  tcase_add_test (tests, a_device_that_cannot_crop_says_so);
  tcase_add_loop_test (tests, errors_name_the_cause, 0, G_N_ELEMENTS (errors));
  tcase_add_loop_test (tests, refused_caps_are_explained, 0, 2);
}
