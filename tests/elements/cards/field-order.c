/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The field order of each driver, and its check against the motion. */
#include "cases.h"

#define TOP "top-field-first"
#define BOTTOM "bottom-field-first"
#define CHECKED "stdsrc name=src check-field-order=true "

static void
assert_verdict (Rig *rig, const char *order, gboolean agrees)
{
  const GstStructure *verdict =
      rig_message (rig, &rig->src, "v4l2std-field-order", 0);

  fail_unless (verdict != NULL, "There is no verdict");
  assert_equals_string (
      gst_structure_get_string (verdict, "field-order"), order);
  assert_equals_int (
      g_value_get_boolean (gst_structure_get_value (verdict, "agrees")),
      agrees);
  fail_unless (structure_uint64 (verdict, "running-time") < 2 * GST_SECOND);
  assert_equals_int (
      rig_count (rig, GST_MESSAGE_ELEMENT, "v4l2std-field-order"), 1);
  assert_equals_int (rig_count (rig, GST_MESSAGE_WARNING, NULL), !agrees);
}

static const struct {
  const char *card, *properties, *order;
} orders[] = {
  { "generic", "norm=PAL", TOP },
  { "generic", "norm=NTSC", BOTTOM },
  { "bttv", "norm=NTSC", TOP },
  { "bttv", "norm=NTSC field=alternate", TOP },
  { "cx88", "norm=PAL-60", TOP },
  { "cx88", "norm=NTSC field=seq-bt", TOP },
  { "saa7134", "norm=NTSC", TOP },
  { "tw68", "norm=NTSC", TOP },
  { "cx23885", "norm=NTSC", BOTTOM },
  { "cx23885,name=ViewCast 260e,field-order=top", "norm=NTSC", TOP },
  { "rcar-vin", "norm=NTSC", BOTTOM },
  { "au0828", "", TOP },
  { "cx231xx", "norm=NTSC", TOP },
  { "em28xx,signal=NTSC", "", TOP },
  { "em28xx,signal=PAL", "", TOP },
  { "stk1160,signal=NTSC", "", TOP },
  { "usbtv", "norm=NTSC", BOTTOM },
  { "usbtv", "norm=PAL", BOTTOM },
  { "uvc-analog,signal=NTSC", "norm=NTSC", TOP },
  { "generic,field-order=bottom", "field-order=bff", BOTTOM },
};

GST_START_TEST (caps_flags_and_motion_agree_on_every_driver)
{
  g_autofree char *card =
      g_strconcat (orders[__i__].card, ",picture=moving", NULL);
  g_autoptr (Rig) rig = rig_new (
      card, CHECKED "num-buffers=20 %s ! fakesink", orders[__i__].properties);
  g_autofree char *caps =
      g_strconcat ("video/x-raw,field-order=", orders[__i__].order, NULL);

  rig_run (rig, 2);
  assert_caps (rig->src.caps, caps);
  assert_equals_int (track_count_flagged (&rig->src, GST_VIDEO_BUFFER_FLAG_TFF),
      g_str_equal (orders[__i__].order, TOP) ? 20 : 0);
  assert_verdict (rig, orders[__i__].order, TRUE);
}
GST_END_TEST

static const struct {
  const char *card, *rest, *order, *label;
} mistakes[] = {
  { "generic,field-order=bottom", "", BOTTOM, "labelled " TOP },
  { "generic,field-order=top,signal=NTSC", "! video/x-raw,format=NV12", TOP,
      "labelled " BOTTOM },
  { "generic,stride-align=256", "field-order=bff ! video/x-raw,format=BGRx",
      TOP, "labelled " BOTTOM },
  { "generic,field-order=bottom,loss=10%", "fill=repeat", BOTTOM,
      "labelled " TOP },
  { "uvc-analog", "", TOP, "labelled progressive" },
};

GST_START_TEST (a_wrong_order_gets_a_warning_with_the_way_out)
{
  g_autofree char *card =
      g_strconcat (mistakes[__i__].card, ",picture=moving", NULL);
  g_autofree char *way_out =
      g_strconcat ("Set field-order=", mistakes[__i__].order, NULL);
  g_autoptr (Rig) rig =
      rig_new (card, CHECKED "%s ! fakesink", mistakes[__i__].rest);

  rig_run (rig, 2);
  assert_verdict (rig, mistakes[__i__].order, FALSE);
  assert_equals_int (
      rig_count (rig, GST_MESSAGE_WARNING, mistakes[__i__].label), 1);
  assert_equals_int (rig_count (rig, GST_MESSAGE_WARNING, way_out), 1);
}
GST_END_TEST

static const struct {
  const char *card, *source;
} silences[] = {
  { "generic", CHECKED },
  { "generic,picture=moving,field-order=film", CHECKED },
  { "generic,picture=moving,field-order=bottom", "stdsrc name=src" },
};

GST_START_TEST (nothing_is_said_without_evidence_or_unasked)
{
  g_autoptr (Rig) rig =
      rig_new (silences[__i__].card, "%s ! fakesink", silences[__i__].source);

  rig_run (rig, 2);
  assert_equals_int (
      rig_count (rig, GST_MESSAGE_ELEMENT, "v4l2std-field-order"), 0);
  test_pipeline_expect_clean (rig->pipeline);
}
GST_END_TEST

GST_START_TEST (a_corrected_order_is_checked_again)
{
  g_autoptr (Rig) rig = rig_new (
      "generic,picture=moving,field-order=bottom", CHECKED "! fakesink");
  const GstStructure *verdict;

  rig_play (rig, 1);
  gst_util_set_object_arg (G_OBJECT (rig->src.element), "field-order", BOTTOM);
  rig_run (rig, 1);
  verdict = rig_message (rig, &rig->src, "v4l2std-field-order", 1);
  fail_unless (verdict &&
      g_value_get_boolean (gst_structure_get_value (verdict, "agrees")));
  assert_equals_int (rig_count (rig, GST_MESSAGE_WARNING, NULL), 1);
}
GST_END_TEST

GST_START_TEST (compressed_video_is_said_to_go_unchecked)
{
  g_autoptr (Rig) rig = rig_new ("jpeg", CHECKED "! fakesink");

  rig_run (rig, 1);
  assert_equals_int (rig_count (rig, GST_MESSAGE_WARNING, "not checked"), 1);
}
GST_END_TEST

void
add_field_order_cases (Suite *suite)
{
  TCase *tcase = rig_case (suite, "field-order");

  tcase_add_loop_test (tcase, caps_flags_and_motion_agree_on_every_driver, 0,
      G_N_ELEMENTS (orders));
  tcase_add_loop_test (tcase, a_wrong_order_gets_a_warning_with_the_way_out, 0,
      G_N_ELEMENTS (mistakes));
  tcase_add_loop_test (tcase, nothing_is_said_without_evidence_or_unasked, 0,
      G_N_ELEMENTS (silences));
  tcase_add_test (tcase, a_corrected_order_is_checked_again);
  tcase_add_test (tcase, compressed_video_is_said_to_go_unchecked);
}
