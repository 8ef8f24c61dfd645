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
  g_autoptr (Rig) rig = rig_new ("uvcvideo", "stdsrc name=src ! fakesink");

  rig_run (rig, 1);
  track_assert_numbers (&rig->src);
}
GST_END_TEST

void
add_discovery_tests (Suite *suite)
{
  TCase *tests = rig_case (suite, "discovery");

  tcase_add_test (tests, webcams_are_left_to_the_stock_provider);
  tcase_add_test (tests, stdsrc_still_finds_a_webcam);
}
