/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* USB sticks that present themselves as webcams. */
#include "cases.h"

#define PAL_JPEG                                    \
  "image/jpeg,width=720,height=576,framerate=25/1," \
  "pixel-aspect-ratio=59/"                          \
  "54,interlace-mode=interleaved,field-order=top-field-first"

static const struct {
  const char *card, *rest, *caps;
  const char *warning;
} pictures[] = {
  { "uvc-analog", "norm=PAL", PAL_JPEG },
  { "uvc-analog", "standard=secam", PAL_JPEG },
  { "uvc-analog,signal=NTSC", "norm=NTSC", NTSC_CAPS },
  { "uvc-hdmi", "norm=PAL", PAL_CAPS ",colorimetry=bt601" },
  /* The muxer lists JPEG first. */
  { "uvc-analog,signal=NTSC", "norm=NTSC ! matroskamux", NTSC_CAPS },
  { "uvc-analog", "norm=PAL ! matroskamux", PAL_JPEG },
  { "uvc-analog", "norm=PAL ! video/x-raw,width=320",
      "video/x-raw,height=240,framerate=25/1,interlace-mode=progressive" },
  { "uvc-analog", "norm=PAL ! videoconvert",
      "video/x-raw,width=640,height=480,framerate=25/1", "only as image/jpeg" },
  { "uvc-analog,modes=YUYV:800:600:25+MJPG:640:576:25", "norm=PAL",
      "image/jpeg,width=640,height=576,pixel-aspect-ratio=59/48",
      "not the 720x576 of PAL" },
  /* Without a norm, a smaller picture that moves comes before a large one. */
  { "uvc-hdmi", "", "video/x-raw,width=720,height=576,framerate=25/1" },
  { "uvc-hdmi", "! videoconvert", "video/x-raw,width=720,framerate=25/1" },
  { "uvc-hdmi", "! capsfilter caps=\"video/x-raw,width=1920;image/jpeg\"",
      "image/jpeg,width=1920,framerate=30/1" },
  { "uvc-hdmi", "! video/x-raw,width=1920", "video/x-raw,framerate=5/1" },
  { "uvc-analog", "input=composite", "video/x-raw", "has only one input" },
  { "uvc-analog", "input=camera", "video/x-raw" },
};

GST_START_TEST (the_picture_is_the_best_that_the_stick_has)
{
  g_autoptr (Rig) rig = rig_new (pictures[__i__].card,
      "stdsrc name=src %s ! fakesink", pictures[__i__].rest);
  const char *warning = pictures[__i__].warning;

  rig_run (rig, 1);
  assert_caps (rig->src.caps, pictures[__i__].caps);
  track_assert_numbers (&rig->src);
  assert_equals_uint64 (track_stat (&rig->src, "lost"), 0);
  assert_equals_int (rig_count (rig, GST_MESSAGE_WARNING, warning), !!warning);
}
GST_END_TEST

GST_START_TEST (a_stated_norm_gives_the_steady_clock)
{
  g_autoptr (Rig) rig = rig_new ("uvc-analog,jitter=8ms,@100,stall,for=5",
      "stdsrc name=src norm=PAL fill=repeat timecode=count ! fakesink");
  g_autofree char *norm = NULL;

  rig_play (rig, 6);
  g_object_get (rig->src.element, "current-norm", &norm, NULL);
  rig_stop (rig);
  assert_equals_string (norm, "PAL");
  assert_equals_string (
      gst_structure_get_string (
          rig_message (rig, &rig->src, "v4l2std-standard", 0), "norm"),
      "PAL");
  track_assert_numbers (&rig->src);
  assert_equals_uint64 (track_stat (&rig->src, "filled"), 5);
  assert_equals_uint64 (track_stat (&rig->src, "restarts"), 0);
  assert_equals_string (SHOT (rig->src, 126)->timecode, "00:00:05:01");
  for (guint i = 75; i < rig->src.shots->len; i++)
    fail_unless (ABS (GST_CLOCK_DIFF (SHOT (rig->src, i - 1)->pts + PAL_PERIOD,
                     SHOT (rig->src, i)->pts)) < GST_MSECOND);
}
GST_END_TEST

GST_START_TEST (decoded_jpeg_keeps_the_fields_and_the_aspect)
{
  g_autoptr (Rig) rig = rig_new (
      "uvc-analog", "stdsrc norm=PAL ! jpegdec ! appsink name=sink sync=false");
  g_autoptr (GstSample) sample = NULL;

  rig_play (rig, 0);
  sample = test_pipeline_pull (rig->pipeline, "sink");
  assert_caps (gst_sample_get_caps (sample), PAL_CAPS);
}
GST_END_TEST

GST_START_TEST (the_stated_norm_survives_a_replug_and_can_change)
{
  g_autoptr (Rig) rig = rig_new (
      "uvc-hdmi,@25,unplug,for=25", "stdsrc name=src norm=PAL ! fakesink");

  rig_play (rig, 4);
  fail_unless (LAST_SHOT (rig->src)->offset > 90);
  assert_caps (LAST_SHOT (rig->src)->caps, PAL_CAPS);
  gst_util_set_object_arg (G_OBJECT (rig->src.element), "norm", "NTSC");
  rig_run (rig, 1);
  assert_caps (LAST_SHOT (rig->src)->caps, NTSC_CAPS);
  assert_equals_int (rig->src.n_caps, 2);
}
GST_END_TEST

static const struct {
  const char *card, *properties, *words;
} refusals[] = {
  { "uvc-analog,modes=YUYV:720:480:30+MJPG:720:480:30", "norm=PAL",
      "none of its sizes has 25 frames a second" },
  { "uvc-analog", "standard=1920x1080i50", "cannot carry 1920x1080i50" },
  /* Here the user more likely forgot to select the other input. */
  { "generic,inputs=Camera:none+Composite", "norm=PAL", "cannot carry PAL" },
};

GST_START_TEST (a_norm_that_cannot_be_stated_is_refused)
{
  g_autoptr (Rig) rig = rig_new (
      refusals[__i__].card, "stdsrc %s ! fakesink", refusals[__i__].properties);

  rig_expect_error (rig, refusals[__i__].words, NULL);
}
GST_END_TEST

void
add_stick_cases (Suite *suite)
{
  TCase *tcase = rig_case (suite, "sticks");

  tcase_add_loop_test (tcase, the_picture_is_the_best_that_the_stick_has, 0,
      G_N_ELEMENTS (pictures));
  tcase_add_test (tcase, a_stated_norm_gives_the_steady_clock);
  tcase_add_test (tcase, decoded_jpeg_keeps_the_fields_and_the_aspect);
  tcase_add_test (tcase, the_stated_norm_survives_a_replug_and_can_change);
  tcase_add_loop_test (tcase, a_norm_that_cannot_be_stated_is_refused, 0,
      G_N_ELEMENTS (refusals));
}
