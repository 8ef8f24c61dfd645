/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Which nodes the provider lists, and what looking for a node leaves alone. */
#include "boards.h"

#define PROVIDER "v4l2stddeviceprovider"

/* @expected has the paths of the listed devices, each followed by a space. */
static void
assert_listed (GstDeviceProvider *provider, const char *expected)
{
  g_autolist (GstDevice) devices = gst_device_provider_get_devices (provider);
  g_autoptr (GString) paths = g_string_new (NULL);

  for (const GList *link = devices; link; link = link->next) {
    g_autoptr (GstStructure) properties =
        gst_device_get_properties (link->data);

    g_string_append_printf (
        paths, "%s ", gst_structure_get_string (properties, "device.path"));
  }
  assert_equals_string (paths->str, expected);
}

GST_START_TEST (webcams_are_left_to_the_stock_provider)
{
  g_autoptr (GstDeviceProvider) provider =
      gst_device_provider_factory_get_by_name (PROVIDER);
  g_autoptr (GstDeviceProviderFactory) stock =
      gst_device_provider_factory_find ("v4l2deviceprovider");

  sim_add ("uvcvideo");
  sim_add ("generic");
  sim_add ("v4l2loopback");
  assert_listed (provider, "/dev/video1 /dev/vbi0 ");

  g_object_set (provider, "all-devices", TRUE, NULL);
  assert_listed (provider, "/dev/video0 /dev/video1 /dev/video2 /dev/vbi0 ");
  g_object_set (provider, "all-devices", FALSE, NULL);

  gst_registry_remove_feature (gst_registry_get (), GST_PLUGIN_FEATURE (stock));
  assert_listed (provider, "/dev/video0 /dev/video1 /dev/video2 /dev/vbi0 ");
}
GST_END_TEST

GST_START_TEST (stdsrc_still_finds_a_webcam)
{
  g_autoptr (Rig) rig = rig_new ("uvcvideo", LAUNCH);

  rig_run (rig, 1);
  track_assert_numbers (&rig->src);
}
GST_END_TEST

GST_START_TEST (nodes_that_no_source_reaches_are_left_out)
{
  g_autoptr (GstDeviceProvider) provider =
      gst_device_provider_factory_get_by_name (PROVIDER);
  SimCard *card = sim_add ("rp1-cfe-tc358743");
  g_autolist (GstDevice) devices = NULL;
  g_autoptr (GstStructure) properties = NULL;

  g_object_set (provider, "all-devices", TRUE, NULL);
  assert_listed (provider, "/dev/video0 ");
  g_object_set (provider, "all-devices", FALSE, NULL);
  devices = gst_device_provider_get_devices (provider);
  properties = gst_device_get_properties (devices->data);
  fail_unless (
      strstr (gst_structure_get_string (properties, "device.standards"),
          "1280x720p50"));
  assert_equals_int (sim_board_state (card).link_changes, 0);
  assert_equals_int (sim_board_state (card).pad_changes, 0);
}
GST_END_TEST

static const char *const tuned_pipelines[] = {
  "stdsrc name=src frequency=471250000 ! fakesink",
  "stdsrc name=src device=/dev/video0 frequency=471250000 ! fakesink",
  "stdsrc name=src frequency=471250000 ! fakesink vbisrc name=vbi ! fakesink",
  "vbisrc name=vbi ! fakesink stdsrc name=src frequency=471250000 ! fakesink",
};

/* On saa7134 any open resets the crop, and any close puts the tuner to sleep.
 */
GST_START_TEST (searches_neither_open_nor_close_a_tuned_card)
{
  g_autoptr (GstDeviceProvider) provider =
      gst_device_provider_factory_get_by_name (PROVIDER);
  g_autoptr (GstElement) idle = gst_element_factory_make ("vbisrc", NULL);
  g_autoptr (Rig) rig = rig_new ("saa7134", "%s", tuned_pipelines[__i__]);
  g_autofree char *name = NULL;
  SimCounters playing;

  rig_play (rig, 0.5);
  playing = sim_counters ();
  assert_equals_uint64 (playing.opens, playing.open_fds);

  assert_listed (provider, "/dev/video0 /dev/vbi0 ");
  g_object_get (idle, "device-name", &name, NULL);
  assert_equals_string (name, "SAA7134");
  assert_equals_uint64 (sim_counters ().opens, playing.opens);
  assert_equals_int (sim_counters ().open_fds, playing.open_fds);
  rig_run (rig, 0.5);
}
GST_END_TEST

void
add_discovery_tests (Suite *suite)
{
  TCase *tests = rig_case (suite, "discovery");

  tcase_add_test (tests, webcams_are_left_to_the_stock_provider);
  tcase_add_test (tests, stdsrc_still_finds_a_webcam);
  tcase_add_test (tests, nodes_that_no_source_reaches_are_left_out);
  tcase_add_loop_test (tests, searches_neither_open_nor_close_a_tuned_card, 0,
      G_N_ELEMENTS (tuned_pipelines));
}
