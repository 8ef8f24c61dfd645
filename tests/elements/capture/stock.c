/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What a program written for v4l2src expects. */
#include "rig.h"

static GstElement *
make (const char *factory)
{
  return gst_object_ref_sink (gst_element_factory_make (factory, NULL));
}

static void
assert_values_are_stock (const GParamSpec *ours, const GParamSpec *stock)
{
  if (G_IS_PARAM_SPEC_ENUM (stock)) {
    for (const GEnumValue *value =
             G_PARAM_SPEC_ENUM (stock)->enum_class->values;
         value->value_nick; value++) {
      const GEnumValue *same = g_enum_get_value_by_nick (
          G_PARAM_SPEC_ENUM (ours)->enum_class, value->value_nick);

      fail_unless (same && same->value == value->value, "%s=%s differs",
          stock->name, value->value_nick);
    }
  } else if (G_IS_PARAM_SPEC_FLAGS (stock)) {
    for (const GFlagsValue *value =
             G_PARAM_SPEC_FLAGS (stock)->flags_class->values;
         value->value_nick; value++) {
      const GFlagsValue *same = g_flags_get_value_by_nick (
          G_PARAM_SPEC_FLAGS (ours)->flags_class, value->value_nick);

      fail_unless (same && same->value == value->value, "%s=%s differs",
          stock->name, value->value_nick);
    }
  } else {
    fail_unless (ours->value_type == stock->value_type, "%s is not a %s",
        stock->name, g_type_name (stock->value_type));
  }
}

GST_START_TEST (it_has_the_properties_signal_and_interfaces_of_v4l2src)
{
  const GParamFlags access = G_PARAM_READWRITE | GST_PARAM_CONTROLLABLE;
  g_autoptr (GstElement) stock = make ("v4l2src");
  g_autoptr (GstElement) ours = make ("stdsrc");
  GSignalQuery our_signal, stock_signal;
  guint count;
  g_autofree GParamSpec **specs =
      g_object_class_list_properties (G_OBJECT_GET_CLASS (stock), &count);

  fail_unless (count > 20);
  for (guint i = 0; i < count; i++) {
    const GParamSpec *spec = g_object_class_find_property (
        G_OBJECT_GET_CLASS (ours), specs[i]->name);

    fail_unless (
        spec && G_PARAM_SPEC_TYPE (spec) == G_PARAM_SPEC_TYPE (specs[i]),
        "%s is missing or of another kind", specs[i]->name);
    assert_equals_int (spec->flags & access, specs[i]->flags & access);
    assert_values_are_stock (spec, specs[i]);
  }

  g_signal_query (
      g_signal_lookup ("prepare-format", G_OBJECT_TYPE (stock)), &stock_signal);
  g_signal_query (
      g_signal_lookup ("prepare-format", G_OBJECT_TYPE (ours)), &our_signal);
  assert_equals_int (our_signal.n_params, stock_signal.n_params);
  fail_unless (memcmp (our_signal.param_types, stock_signal.param_types,
                   stock_signal.n_params * sizeof (GType)) == 0);
  fail_unless (GST_IS_COLOR_BALANCE (ours) && GST_IS_VIDEO_ORIENTATION (ours) &&
      GST_IS_URI_HANDLER (ours));
}
GST_END_TEST

GST_START_TEST (controls_are_set_before_and_while_playing)
{
  g_autoptr (Rig) rig = rig_new ("generic",
      "stdsrc name=src brightness=33 "
      "extra-controls=c,contrast=44,Horizontal_Flip=true,nonsense=1 ! "
      "fakesink");
  GstColorBalance *balance = GST_COLOR_BALANCE (rig->src.element);
  GstColorBalanceChannel *channel;
  gboolean flipped = FALSE;
  gint contrast;

  rig_play (rig, 0.2);
  assert_equals_int (sim_control (rig->card, V4L2_CID_BRIGHTNESS), 33);
  g_object_get (balance, "contrast", &contrast, NULL);
  assert_equals_int (contrast, 44);
  fail_unless (gst_video_orientation_get_hflip (
                   GST_VIDEO_ORIENTATION (balance), &flipped) &&
      flipped);
  assert_equals_int (
      rig_count (rig, GST_MESSAGE_WARNING, "no control \"nonsense\""), 1);

  g_object_set (balance, "hue", 5, NULL);
  gst_util_set_object_arg (
      G_OBJECT (balance), "extra-controls", "c,saturation=6");
  fail_unless (
      gst_video_orientation_set_vflip (GST_VIDEO_ORIENTATION (balance), TRUE));
  fail_if (
      gst_video_orientation_set_hcenter (GST_VIDEO_ORIENTATION (balance), 1));
  channel = gst_color_balance_list_channels (balance)->data;
  assert_equals_string (channel->label, "Brightness");
  gst_color_balance_set_value (balance, channel, channel->max_value);
  assert_equals_int (
      gst_color_balance_get_value (balance, channel), channel->max_value);

  assert_equals_int (sim_control (rig->card, V4L2_CID_HUE), 5);
  assert_equals_int (sim_control (rig->card, V4L2_CID_SATURATION), 6);
  assert_equals_int (sim_control (rig->card, V4L2_CID_VFLIP), 1);
  assert_equals_int (
      sim_control (rig->card, V4L2_CID_BRIGHTNESS), channel->max_value);
  rig_run (rig, 0.2);
  assert_equals_uint64 (track_stat (&rig->src, "restarts"), 0);
}
GST_END_TEST

GST_START_TEST (the_tuner_takes_hertz)
{
  g_autoptr (Rig) rig = rig_new (
      "generic", "stdsrc name=src input=tele frequency=471250000 ! fakesink");
  guint64 frequency;

  rig_play (rig, 0.2);
  fail_unless (track_stat (&rig->src, "delivered") >= 4);
  assert_equals_int (sim_state (rig->card).frequency, 7540);
  g_object_set (rig->src.element, "frequency", (guint64) 55260000, NULL);
  g_object_set (rig->src.element, "frequency", (guint64) 471, NULL);
  g_object_get (rig->src.element, "frequency", &frequency, NULL);
  assert_equals_uint64 (frequency, 55250000);
  assert_equals_int (
      rig_count (rig, GST_MESSAGE_WARNING, "cannot reach 471 Hz"), 1);
}
GST_END_TEST

static const struct {
  const char *rest, *caps;
} shapes[] = {
  { "crop-left=8 crop-right=8 crop-top=2 crop-bottom=6",
      "video/x-raw,width=704,height=568,pixel-aspect-ratio=59/54" },
  { "crop-left=8 crop-right=8 ! video/x-raw,width=352",
      "video/x-raw,height=576,pixel-aspect-ratio=59/27" },
  { "pixel-aspect-ratio=118/81",
      "video/x-raw,width=720,pixel-aspect-ratio=118/81" },
  { "pixel-aspect-ratio=\" 16:11\"",
      "video/x-raw,width=720,pixel-aspect-ratio=16/11" },
  { "pixel-aspect-ratio=wide", PAL_CAPS },
  { "force-aspect-ratio=false ! "
    "video/x-raw,width=720,height=576,pixel-aspect-ratio=1/1",
      "video/x-raw,pixel-aspect-ratio=1/1" },
};

GST_START_TEST (crop_and_aspect_shape_the_caps)
{
  g_autoptr (Rig) rig =
      rig_new ("generic", "stdsrc name=src %s ! fakesink", shapes[__i__].rest);

  rig_run (rig, 0.2);
  assert_caps (rig->src.caps, shapes[__i__].caps);
}
GST_END_TEST

GST_START_TEST (the_crop_changes_while_playing)
{
  g_autoptr (Rig) rig = rig_new ("generic", "stdsrc name=src ! fakesink");
  g_auto (GValue) bounds = G_VALUE_INIT;

  rig_play (rig, 0.5);
  g_object_get_property (G_OBJECT (rig->src.element), "crop-bounds", &bounds);
  assert_equals_int (
      g_value_get_int (gst_value_array_get_value (&bounds, 3)), 576);
  g_object_set (rig->src.element, "crop-left", 16, NULL);
  rig_run (rig, 0.5);
  assert_caps (LAST_SHOT (rig->src)->caps,
      "video/x-raw,width=704,pixel-aspect-ratio=59/54");
  assert_equals_int (sim_state (rig->card).crop.left, 16);
}
GST_END_TEST

static void
on_prepare_format (GstElement *element, gint fd, GstCaps *caps, gpointer data)
{
  Rig *rig = data;
  gint own_fd;

  g_object_get (element, "device-fd", &own_fd, NULL);
  assert_equals_int (fd, own_fd);
  assert_caps (caps, PAL_CAPS);
  assert_equals_uint64 (sim_ioctl_count (rig->card, VIDIOC_S_FMT), 0);
  g_object_set (element, "brightness", 77, NULL);
}

GST_START_TEST (prepare_format_comes_before_the_format)
{
  g_autoptr (Rig) rig = rig_new ("generic", "stdsrc name=src ! fakesink");

  g_signal_connect (
      rig->src.element, "prepare-format", G_CALLBACK (on_prepare_format), rig);
  rig_run (rig, 0.2);
  assert_equals_int (sim_control (rig->card, V4L2_CID_BRIGHTNESS), 77);
}
GST_END_TEST

GST_START_TEST (a_uri_names_the_device)
{
  g_autoptr (Rig) rig = NULL;
  g_autoptr (GstElement) plain =
      gst_element_make_from_uri (GST_URI_SRC, "v4l2std://", NULL, NULL);
  g_autofree char *uri =
      gst_uri_handler_get_uri (GST_URI_HANDLER (gst_object_ref_sink (plain)));
  g_autoptr (GstSample) sample = NULL;

  assert_equals_string (uri, "v4l2std://");
  sim_add ("generic");
  rig = rig_new ("stk1160",
      "uridecodebin uri=v4l2std:///dev/video1 ! appsink name=sink sync=false");
  rig_play (rig, 0);
  sample = test_pipeline_pull (rig->pipeline, "sink");
  assert_caps (gst_sample_get_caps (sample), NTSC_CAPS);
}
GST_END_TEST

GST_START_TEST (the_provider_lists_nodes_and_changes_nothing)
{
  g_autoptr (GstDeviceProvider) provider =
      gst_device_provider_factory_get_by_name ("v4l2stddeviceprovider");
  g_autoptr (GString) listed = g_string_new (NULL);
  g_autolist (GstDevice) devices = NULL;

  sim_add ("uvcvideo");
  sim_add ("em28xx");
  fail_unless (gst_device_provider_start (provider));
  devices = gst_device_provider_get_devices (provider);
  gst_device_provider_stop (provider);

  for (const GList *link = devices; link; link = link->next) {
    g_autoptr (GstStructure) properties =
        gst_device_get_properties (link->data);
    g_autoptr (GstElement) element =
        gst_object_ref_sink (gst_device_create_element (link->data, NULL));
    g_autoptr (GstCaps) caps = gst_device_get_caps (link->data);
    const char *sibling =
        gst_structure_get_string (properties, "device.sibling");
    g_autofree char *path = NULL;

    g_object_get (element, "device", &path, NULL);
    g_string_append_printf (listed, "%s %s %s %s %s;",
        GST_OBJECT_NAME (gst_element_get_factory (element)), path,
        sibling ? sibling : "-",
        gst_structure_get_name (gst_caps_get_structure (caps, 0)),
        strstr (
            gst_structure_get_string (properties, "device.standards"), "SECAM")
            ? "tv"
            : "-");
  }
  /* The webcam is left to the stock provider. */
  assert_equals_string (listed->str,
      "stdsrc /dev/video1 /dev/vbi0 "
      "video/x-raw tv;vbisrc /dev/vbi0 /dev/video1 application/x-vbi-raw tv;");
  assert_equals_uint64 (sim_counters ().changes, 0);
  assert_equals_int (sim_counters ().open_fds, 0);
}
GST_END_TEST

void
add_stock_tests (Suite *suite)
{
  TCase *tcase = rig_case (suite, "stock");

  tcase_add_test (
      tcase, it_has_the_properties_signal_and_interfaces_of_v4l2src);
  tcase_add_test (tcase, controls_are_set_before_and_while_playing);
  tcase_add_test (tcase, the_tuner_takes_hertz);
  tcase_add_loop_test (
      tcase, crop_and_aspect_shape_the_caps, 0, G_N_ELEMENTS (shapes));
  tcase_add_test (tcase, the_crop_changes_while_playing);
  tcase_add_test (tcase, prepare_format_comes_before_the_format);
  tcase_add_test (tcase, a_uri_names_the_device);
  tcase_add_test (tcase, the_provider_lists_nodes_and_changes_nothing);
}
