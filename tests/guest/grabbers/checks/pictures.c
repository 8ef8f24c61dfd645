/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A good tape: formats, fields and recordings. */
#include "rig.h"

#define RECORDING "/tmp/recording"
#define RECORDED_FRAMES 25

static void
expect_consecutive (Rig *rig, guint from, guint count)
{
  const gint first = frame_number (frames_get (rig->frames, from));

  for (guint i = from; i < count; i++) {
    const gint number = frame_number (frames_get (rig->frames, i));

    rig_expect (rig,
        number != MARKS_NONE && number - first == (gint) (i - from),
        "Buffer %u holds frame %d", i, number);
  }
}

/* Returns how many frames the tape moved on meanwhile. */
static gint
run (Rig *rig, const char *command)
{
  const gint start = grabber_frame (rig->grabber);
  g_autofree char *output = NULL;
  gint status = -1;

  g_spawn_command_line_sync (command, &output, NULL, &status, NULL);
  fail_unless (status == 0, "%s failed", command);
  return grabber_frame (rig->grabber) - start;
}

/* This checks the emulation. v4l2src gets a process of its own, since it can
 * keep the node open after it has stopped. */
GST_START_TEST (test_stock_source)
{
  g_autoptr (Rig) rig = rig_new (__i__, NULL);
  g_autofree char *command = g_strdup_printf (
      "gst-launch-1.0 v4l2src num-buffers=6 norm=%s ! %s,width=720,height=%u%s "
      "! gdppay ! filesink location=" RECORDING,
      card->is_uvc ? "none" : rig->standard->name, card->media_type,
      rig->standard->height,
      g_str_equal (card->media_type, "video/x-raw") ? ",format={YUY2,UYVY}"
                                                    : "");

  run (rig, command);
  rig_launch (rig,
      "filesrc blocksize=1000000 location=" RECORDING " ! gdpdepay ! " SINK);
  test_pipeline_wait_eos (rig->pipeline, TEST_TIMEOUT);
  expect_consecutive (rig, 1, 6);
}
GST_END_TEST;

GST_START_TEST (test_recording)
{
  g_autoptr (Rig) rig = rig_new (__i__, NULL);

  rig_launch (rig,
      "%s fill=repeat num-buffers=%d ! identity name=sink ! matroskamux ! "
      "filesink location=" RECORDING,
      rig_source (rig), RECORDED_FRAMES);
  test_pipeline_wait_eos (rig->pipeline, TEST_TIMEOUT);
  rig_expect (rig,
      !test_pipeline_find (rig->pipeline, GST_MESSAGE_WARNING, NULL, 0),
      "There is a warning");
  rig_expect_caps (rig,
      "%s,width=720,height=%u,framerate=%s,interlace-mode=interleaved,"
      "pixel-aspect-ratio=%s",
      card->media_type, rig->standard->height, rig->standard->rate,
      __i__ == PAL ? "59/54" : "10/11");
  rig_expect_accounted (rig);
  expect_consecutive (rig, 0, RECORDED_FRAMES);

  const gint start = frame_number (frames_get (rig->frames, 0));
  rig_launch (rig,
      "filesrc blocksize=1000000 location=" RECORDING
      " ! matroskademux ! " SINK);
  test_pipeline_wait_eos (rig->pipeline, TEST_TIMEOUT);
  fail_unless_equals_int (frames_count (rig->frames), RECORDED_FRAMES);
  fail_unless_equals_int (frame_number (frames_get (rig->frames, 0)), start);
  expect_consecutive (rig, 0, RECORDED_FRAMES);
}
GST_END_TEST;

/* Like FFV1, this consumer takes 4:1:1 as it is but not YUY2. */
GST_START_TEST (test_full_quality_before_no_conversion)
{
  g_autoptr (Rig) rig = rig_new (PAL, NULL);

  rig_launch (rig,
      "%s ! identity name=sink ! videoconvert ! "
      "video/x-raw,format={Y41B,RGB16,Y42B} ! fakesink " SINK_OPTIONS,
      rig_source (rig));
  rig_wait_for_buffers (rig, 2);
  rig_expect_caps (rig, "video/x-raw,format={YUY2,UYVY},width=720,height=576");
}
GST_END_TEST;

/* The structures of @offered with one format each, fixed near @width. */
static GstCaps *
list_formats (GstCaps *offered, gint width, gint height)
{
  static const char *const kept[] = { "format", "width", "height" };
  GstCaps *formats = gst_caps_new_empty ();
  g_autoptr (GstCaps) single = gst_caps_normalize (gst_caps_copy (offered));

  for (guint i = 0; i < gst_caps_get_size (single); i++) {
    const GstStructure *structure = gst_caps_get_structure (single, i);

    /* DMABUF caps name the same formats again. */
    if (!gst_caps_features_is_equal (gst_caps_get_features (single, i),
            GST_CAPS_FEATURES_MEMORY_SYSTEM_MEMORY))
      continue;

    GstStructure *format =
        gst_structure_new_empty (gst_structure_get_name (structure));
    for (guint j = 0; j < G_N_ELEMENTS (kept); j++) {
      if (gst_structure_has_field (structure, kept[j]))
        gst_structure_set_value (
            format, kept[j], gst_structure_get_value (structure, kept[j]));
    }
    gst_structure_fixate_field_nearest_int (format, "width", width);
    gst_structure_fixate_field_nearest_int (format, "height", height);
    formats = gst_caps_merge_structure (formats, format);
  }
  return formats;
}

GST_START_TEST (test_every_format_streams)
{
  g_autoptr (Rig) rig = rig_new (PAL, NULL);

  rig_launch (
      rig, "stdsrc name=src norm=%s ! " SINK, card->is_uvc ? "auto" : "PAL");
  rig_wait_for_buffers (rig, 1);

  g_autoptr (GstPad) pad = gst_element_get_static_pad (
      test_pipeline_get (rig->pipeline, "src"), "src");
  g_autoptr (GstCaps) offered = gst_pad_query_caps (pad, NULL);
  g_autoptr (GstCaps) formats = gst_caps_merge (
      list_formats (offered, 720, 576), list_formats (offered, 360, 288));

  fail_if (gst_caps_is_empty (formats));
  for (guint i = 0; i < gst_caps_get_size (formats); i++) {
    g_autoptr (GstCaps) format = gst_caps_copy_nth (formats, i);
    g_autofree char *text = gst_caps_to_string (format);

    rig_launch (rig, "stdsrc norm=%s ! %s ! " SINK,
        card->is_uvc ? "auto" : "PAL", text);
    rig_wait_for_buffers (rig, 3);
    rig_expect_caps (rig, "%s", text);
    rig_expect (rig, frame_number (frames_get (rig->frames, 2)) != MARKS_NONE,
        "The picture is garbled in %s", text);
  }
}
GST_END_TEST;

static void
expect_verdict (Rig *rig, const char *properties, gboolean agrees)
{
  gboolean verdict;

  rig_launch (rig, "stdsrc norm=%s check-field-order=true %s ! " SINK,
      rig->standard->name, properties);

  const GstStructure *message = gst_message_get_structure (test_pipeline_wait (
      rig->pipeline, GST_MESSAGE_ELEMENT, "v4l2std-field-order", 0));
  const Frame *frame = frames_get (rig->frames, 1);

  fail_unless (
      frames_count (rig->frames) * rig->standard->duration <= 2 * GST_SECOND);
  fail_unless_equals_string (gst_structure_get_string (message, "field-order"),
      frame->fields[0] < frame->fields[1] ? "top-field-first"
                                          : "bottom-field-first");
  fail_unless (gst_structure_get_boolean (message, "agrees", &verdict));
  fail_unless_equals_int (verdict, agrees);
  if (agrees)
    test_pipeline_expect_clean (rig->pipeline);
  else
    test_pipeline_wait (rig->pipeline, GST_MESSAGE_WARNING, "field-order", 0);
}

GST_START_TEST (test_check_field_order)
{
  g_autoptr (Rig) rig = rig_new (NTSC, NULL);

  expect_verdict (rig, "", TRUE);

  const Frame *frame = frames_get (rig->frames, 1);
  expect_verdict (rig,
      frame->fields[0] < frame->fields[1] ? "field-order=bottom-field-first"
                                          : "field-order=top-field-first",
      FALSE);
}
GST_END_TEST;

/* Each first open of this card takes seconds. */
GST_START_TEST (test_inspection_opens_once)
{
  g_autoptr (Rig) rig = rig_new (PAL, NULL);

  /* The driver may still be setting the card up. */
  run (rig, "v4l2-ctl --get-input");

  const gint one_open = run (rig, "v4l2-ctl --get-input");
  const gint inspection = run (rig, "gst-inspect-1.0 stdsrc");
  fail_unless (inspection < one_open * 3 / 2,
      "It took %d frames, and one open takes %d", inspection, one_open);
}
GST_END_TEST;

void
add_picture_tests (TCase *tests)
{
  tcase_add_loop_test (tests, test_stock_source, 0, N_STANDARDS);
  tcase_add_loop_test (tests, test_recording, 0, N_STANDARDS);
  tcase_add_test (tests, test_every_format_streams);
  if (g_str_equal (card->media_type, "video/x-raw")) {
    tcase_add_test (tests, test_full_quality_before_no_conversion);
    tcase_add_test (tests, test_check_field_order);
  }
  if (g_str_equal (card->chip, "em2860-tvp5150"))
    tcase_add_test (tests, test_inspection_opens_once);
}
