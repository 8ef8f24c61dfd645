/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The device provider on USB grabbers. */
#include "cases.h"
#include "grabber.h"

static const struct {
  const char *chip;
  gboolean has_standards;
} grabbers[] = { { "usbtv", TRUE }, { "uvc", FALSE } };

/* The properties of the device at @path, or NULL if it is not listed. */
static GstStructure *
find_listed (GstDeviceProvider *provider, const char *path)
{
  g_autolist (GstDevice) devices = gst_device_provider_get_devices (provider);

  for (const GList *link = devices; link; link = link->next) {
    g_autoptr (GstStructure) properties =
        gst_device_get_properties (link->data);

    if (g_str_equal (
            gst_structure_get_string (properties, "device.path"), path))
      return g_steal_pointer (&properties);
  }
  return NULL;
}

GST_START_TEST (grabber_is_listed_with_its_sound)
{
  g_autoptr (GstDeviceProvider) provider =
      gst_device_provider_factory_get_by_name ("v4l2stddeviceprovider");
  g_autoptr (Grabber) grabber = grabber_new (grabbers[__i__].chip, "", NULL);
  g_autofree char *path = grabber_node (grabber, GRABBER_VIDEO);
  g_autofree char *card = grabber_node (grabber, GRABBER_SOUND);
  g_autofree char *id =
      run_command ("cat /proc/asound/card%s/id", card + strlen ("hw:"));
  g_autofree char *sound =
      g_strdup_printf ("hw:CARD=%s,DEV=0", g_strchomp (id));
  g_autoptr (GstStructure) by_default = find_listed (provider, path);
  g_autoptr (GstStructure) among_all = NULL;
  g_autoptr (GstStructure) silent = find_listed (provider, VIDEO);

  assert_equals_int (by_default != NULL, grabbers[__i__].has_standards);
  g_object_set (provider, "all-devices", TRUE, NULL);
  among_all = find_listed (provider, path);
  assert_equals_string (
      gst_structure_get_string (among_all, "device.sound"), sound);
  fail_if (gst_structure_has_field (silent, "device.sound"));
}
GST_END_TEST

void
add_grabber_provider_tests (TCase *tests)
{
  tcase_add_loop_test (
      tests, grabber_is_listed_with_its_sound, 0, G_N_ELEMENTS (grabbers));
}
