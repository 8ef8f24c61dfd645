/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Drivers that are slow to open, misreport their inputs, or keep VBI settings.
 */
#include "cases.h"

static const char *const elements[] = { "stdsrc", "vbisrc" };

/* As gst-inspect-1.0 does. */
GST_START_TEST (reading_every_property_costs_no_more_opens_than_reading_one)
{
  g_autoptr (Rig) rig =
      rig_new ("em28xx-tvp5150", "%s name=src ! fakesink", elements[__i__]);
  GObject *source = G_OBJECT (rig->src.element);
  guint n_properties;
  g_autofree GParamSpec **properties = g_object_class_list_properties (
      G_OBJECT_GET_CLASS (source), &n_properties);
  g_autofree char *before = NULL, *after = NULL;
  guint64 opens;

  g_object_get (source, "current-norm", &before, NULL);
  opens = sim_counters ().opens;
  g_usleep (2 * G_USEC_PER_SEC);
  for (guint i = 0; i < n_properties; i++) {
    g_auto (GValue) value = G_VALUE_INIT;

    g_object_get_property (source, properties[i]->name, &value);
  }
  assert_equals_uint64 (sim_counters ().opens, 2 * opens);
  assert_equals_int (sim_counters ().open_fds, 0);

  sim_script (rig->card, "norm=NTSC");
  g_object_get (source, "current-norm", &after, NULL);
  assert_equals_string (before, "PAL");
  assert_equals_string (after, "NTSC");
}
GST_END_TEST

/* Each is set in turn to something other than its default. */
GST_START_TEST (each_property_of_stdsrc_keeps_its_own_value)
{
  static const char *const settings[][2] = { { "crop-top", "1" },
    { "crop-left", "2" }, { "crop-bottom", "3" }, { "crop-right", "4" },
    { "force-aspect-ratio", "false" }, { "field", "seq-tb" },
    { "field-order", "progressive" }, { "frequency", "5000000000" },
    { "provide-clock", "true" }, { "timecode", "none" }, { "fill", "black" },
    { "no-signal", "drop" }, { "renegotiate", "never" },
    { "wait-for-signal", "true" }, { "check-field-order", "true" },
    { "audio-mode", "lang2" }, { "unmute", "false" } };
  g_autoptr (GstElement) source =
      gst_object_ref_sink (gst_element_factory_make ("stdsrc", NULL));

  for (guint set = 0; set < G_N_ELEMENTS (settings); set++) {
    gst_util_set_object_arg (
        G_OBJECT (source), settings[set][0], settings[set][1]);
    for (guint i = 0; i < G_N_ELEMENTS (settings); i++) {
      GParamSpec *spec = g_object_class_find_property (
          G_OBJECT_GET_CLASS (source), settings[i][0]);
      g_auto (GValue) value = G_VALUE_INIT, given = G_VALUE_INIT;

      g_object_get_property (G_OBJECT (source), spec->name, &value);
      gst_value_deserialize (
          g_value_init (&given, spec->value_type), settings[i][1]);
      fail_unless (
          g_param_values_cmp (spec, &value,
              i <= set ? &given : g_param_spec_get_default_value (spec)) == 0,
          "%s is wrong after %s was set", spec->name, settings[set][0]);
    }
  }
}
GST_END_TEST

static const char *const signal_cards[] = { "tw68", "em28xx", "stk1160",
  "cx231xx" };

GST_START_TEST (the_signal_is_seen_as_each_driver_shows_it)
{
  g_autofree char *card =
      g_strconcat (signal_cards[__i__], ",@50,signal=none,for=50", NULL);
  g_autoptr (Rig) rig =
      rig_new (card, "stdsrc name=src no-signal=drop ! fakesink");

  rig_run (rig, 7);
  rig_assert_signals (rig, &rig->src, "01");
  fail_unless (track_stat (&rig->src, "delivered") > 100);
  fail_unless (track_stat (&rig->src, "lost-no-signal") > 35);
}
GST_END_TEST

static const struct {
  const char *card, *properties;
  v4l2_std_id norm;
} unlisted[] = {
  { "pvrusb2,norm=NTSC", "input=composite norm=PAL", V4L2_STD_PAL },
  { "pvrusb2,signal=NTSC", "", V4L2_STD_NTSC },
  { "imx,norm=NTSC", "norm=PAL", V4L2_STD_PAL },
  { "imx,signal=NTSC", "", V4L2_STD_NTSC },
};

GST_START_TEST (standards_work_though_no_input_names_them)
{
  g_autoptr (Rig) rig = rig_new (unlisted[__i__].card,
      "stdsrc name=src %s ! fakesink", unlisted[__i__].properties);

  rig_run (rig, 1);
  assert_equals_uint64 (sim_state (rig->card).norm, unlisted[__i__].norm);
  test_pipeline_expect_clean (rig->pipeline);
}
GST_END_TEST

GST_START_TEST (a_driver_with_no_format_without_a_signal_names_the_way_out)
{
  g_autoptr (Rig) rig = rig_new ("hdpvr,signal=none", "stdsrc ! fakesink");

  rig_expect_error (rig, "has no signal", "wait-for-signal", NULL);
}
GST_END_TEST

static struct v4l2_vbi_format
vbi_format (const Rig *rig)
{
  return sim_state (rig->card).streams[SIM_VBI].format.fmt.vbi;
}

GST_START_TEST (vbi_lines_are_put_back_and_never_inherited)
{
  g_autoptr (Rig) rig = rig_new ("bttv", "vbisrc name=vbi ! fakesink");
  Rig *earlier = rig_new (NULL,
      "vbisrc name=vbi ! application/x-vbi-raw,line-count-2=0 ! fakesink");

  /* As if the earlier program had been killed. */
  rig_run (earlier, 0.2);
  assert_equals_int (vbi_format (rig).count[1], 0);
  rig_run (rig, 0.2);
  assert_caps (
      rig->vbi.caps, "application/x-vbi-raw,line-count-1=16,line-count-2=16");

  rig_play (earlier, 0);
  g_usleep (G_USEC_PER_SEC / 100);
  assert_equals_int (vbi_format (rig).count[1], 0);
  rig_free (earlier);
  assert_equals_int (vbi_format (rig).count[1], 16);
}
GST_END_TEST

static guint
wide_screen (guint64 frame, struct v4l2_sliced_vbi_data *lines, gpointer data)
{
  lines[0] = (struct v4l2_sliced_vbi_data){ V4L2_SLICED_WSS_625, 0, 23,
    .data = { 0x07 } };
  return 1;
}

GST_START_TEST (sliced_vbi_has_wss_though_the_default_lines_lack_it)
{
  g_autoptr (Rig) rig =
      rig_new ("bttv", "vbisrc name=vbi ! application/x-vbi-sliced ! fakesink");
  struct v4l2_sliced_vbi_data line = { 0 };

  sim_set_vbi (rig->card, wide_screen, NULL, NULL);
  rig->vbi.keeps = TRUE;
  rig_run (rig, 0.5);
  gst_buffer_extract (LAST_SHOT (rig->vbi)->buffer, 0, &line, sizeof line);
  assert_equals_int (line.id, V4L2_SLICED_WSS_625);
  assert_equals_int (line.data[0], 0x07);

  test_pipeline_set_state (rig->pipeline, GST_STATE_NULL);
  assert_equals_int (vbi_format (rig).count[0], 16);
}
GST_END_TEST

#define NARROW_VIDEO "stdsrc name=src ! video/x-raw,width=640 ! fakesink"

GST_START_TEST (vbi_beside_narrow_video_names_the_width)
{
  g_autoptr (Rig) rig = rig_new ("cx231xx", NARROW_VIDEO);
  g_autoptr (Rig) vbi = rig_new (NULL, "vbisrc ! fakesink");

  rig_play (rig, 0.2);
  rig_expect_error (vbi, "set to 640", "width=720", "videoscale", NULL);
  rig_run (rig, 0.2);
  assert_equals_uint64 (track_stat (&rig->src, "lost"), 0);
}
GST_END_TEST

GST_START_TEST (vbi_mends_a_width_that_was_left_behind)
{
  g_autoptr (Rig) rig = rig_new ("cx231xx,norm=NTSC",
      "vbisrc name=vbi ! application/x-vbi-sliced ! fakesink");
  Rig *earlier = rig_new (NULL, NARROW_VIDEO);

  rig_run (earlier, 0.2);
  rig_free (earlier);
  rig_run (rig, 0.5);
  fail_unless (LAST_SHOT (rig->vbi)->size > 0);
  test_pipeline_expect_clean (rig->pipeline);
}
GST_END_TEST

static void
start_vbi (GstElement *source, gint fd, GstCaps *caps, Rig *vbi)
{
  gst_element_set_state (vbi->pipeline->pipeline, GST_STATE_PLAYING);
}

GST_START_TEST (prepare_format_may_start_the_cards_vbi)
{
  g_autoptr (Rig) rig = rig_new ("generic", "stdsrc name=src ! fakesink");
  g_autoptr (Rig) vbi = rig_new (NULL, "vbisrc name=vbi ! fakesink");

  g_signal_connect (
      rig->src.element, "prepare-format", G_CALLBACK (start_vbi), vbi);
  rig_run (rig, 0.5);
  rig_run (vbi, 0);
}
GST_END_TEST

GST_START_TEST (the_uri_cannot_change_while_capturing)
{
  g_autoptr (Rig) rig = rig_new ("generic", "stdsrc name=src ! fakesink");
  GstURIHandler *handler = GST_URI_HANDLER (rig->src.element);
  g_autoptr (GError) error = NULL;

  rig_play (rig, 0.2);
  fail_if (gst_uri_handler_set_uri (handler, "v4l2std:///dev/video7", &error));
  fail_unless (g_error_matches (error, GST_URI_ERROR, GST_URI_ERROR_BAD_STATE));
  rig_stop (rig);
  fail_unless (
      gst_uri_handler_set_uri (handler, "v4l2std:///dev/video7", NULL));
}
GST_END_TEST

void
add_driver_cases (Suite *suite)
{
  TCase *tcase = rig_case (suite, "drivers");

  tcase_add_loop_test (tcase,
      reading_every_property_costs_no_more_opens_than_reading_one, 0,
      G_N_ELEMENTS (elements));
  tcase_add_loop_test (tcase, the_signal_is_seen_as_each_driver_shows_it, 0,
      G_N_ELEMENTS (signal_cards));
  tcase_add_loop_test (tcase, standards_work_though_no_input_names_them, 0,
      G_N_ELEMENTS (unlisted));
  tcase_add_test (
      tcase, a_driver_with_no_format_without_a_signal_names_the_way_out);
  tcase_add_test (tcase, each_property_of_stdsrc_keeps_its_own_value);
  tcase_add_test (tcase, vbi_lines_are_put_back_and_never_inherited);
  tcase_add_test (tcase, sliced_vbi_has_wss_though_the_default_lines_lack_it);
  tcase_add_test (tcase, vbi_beside_narrow_video_names_the_width);
  tcase_add_test (tcase, vbi_mends_a_width_that_was_left_behind);
  tcase_add_test (tcase, prepare_format_may_start_the_cards_vbi);
  tcase_add_test (tcase, the_uri_cannot_change_while_capturing);
}
