/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "provider/gststddevice.h"

#include "capture/gststdvbiformat.h"
#include "common/device/discover.h"
#include "common/sound/pcm.h"
#include "device/gststdprobe.h"
#include "device/gststdreport.h"

static const struct {
  const char *element, *classes;
} roles[] = {
  [STD_ROLE_VIDEO_CAPTURE] = { "stdsrc", "Video/Source" },
  [STD_ROLE_VIDEO_OUTPUT] = { "videosink", "Video/Sink" },
  [STD_ROLE_VBI_CAPTURE] = { "vbisrc", "VBI/Source" },
  [STD_ROLE_VBI_OUTPUT] = { "vbisink", "VBI/Sink" },
};

struct _GstStdDevice {
  GstDevice parent;

  StdRole role;
  StdIdentity identity;
  char *path, *sibling, *sound;
};

G_DEFINE_FINAL_TYPE (GstStdDevice, gst_std_device, GST_TYPE_DEVICE)

static GstCaps *
read_caps (const StdNode *node, StdRole role)
{
  const GstStdVbiSrcSettings settings = { STD_VBI_ALL_SERVICES };
  g_autoptr (GPtrArray) pixels = NULL;
  g_auto (StdTuning) tuning = { 0 };
  GstCaps *caps;

  std_tuning_read (&tuning, node, role, NULL);
  if (role == STD_ROLE_VBI_CAPTURE && tuning.standard.kind == STD_SIGNAL_ANALOG)
    return gst_std_vbi_format_probe_caps (
        node, &tuning.standard, &settings, TRUE);
  if (std_role_is_vbi (role))
    return gst_caps_from_string (GST_STD_VBI_ALL_CAPS);

  pixels = gst_std_probe_pixel_formats (node, role, &tuning.standard);
  caps = gst_std_probe_native (
      node, role, pixels, &tuning.standard, STD_SCAN_UNKNOWN);
  gst_caps_append (
      caps, gst_std_probe_scaled (node, role, pixels, &tuning.standard));
  return caps;
}

/* The ALSA name of the card's sound, or NULL. */
static char *
find_sound (const StdNode *node, StdRole role)
{
  g_auto (StdPcmParent) parent = { 0 };

  return role == STD_ROLE_VIDEO_CAPTURE &&
          std_pcm_parent_init_for_path (&parent, node->path)
      ? std_pcm_find ("/", &parent)
      : NULL;
}

/* The keys of the stock provider, and then ours. */
static GstStructure *
read_properties (const StdNode *node, StdRole role, const StdNode *sibling,
    const char *sound)
{
  g_autofree char *ports = gst_std_report_ports (node, role);
  g_autofree char *standards = gst_std_report_standards (node, role, NULL);
  GstStructure *properties = gst_structure_new ("v4l2stddeviceprovider",
      "device.api", G_TYPE_STRING, "v4l2", "device.path", G_TYPE_STRING,
      node->path, "v4l2.device.driver", G_TYPE_STRING, node->identity.driver,
      "v4l2.device.card", G_TYPE_STRING, node->identity.card,
      "v4l2.device.bus_info", G_TYPE_STRING, node->identity.bus_info,
      "v4l2.device.version", G_TYPE_UINT, node->version,
      "v4l2.device.capabilities", G_TYPE_UINT, node->card_caps,
      "v4l2.device.device_caps", G_TYPE_UINT, node->caps,
      std_role_is_output (role) ? "device.outputs" : "device.inputs",
      G_TYPE_STRING, ports, "device.standards", G_TYPE_STRING, standards, NULL);

  if (sibling)
    gst_structure_set (
        properties, "device.sibling", G_TYPE_STRING, sibling->path, NULL);
  if (sound)
    gst_structure_set (properties, "device.sound", G_TYPE_STRING, sound, NULL);
  return properties;
}

GstDevice *
gst_std_device_new (const StdNode *node, StdRole role, const StdNode *sibling)
{
  g_autoptr (GstCaps) caps = read_caps (node, role);
  g_autofree char *sound = find_sound (node, role);
  g_autoptr (GstStructure) properties =
      read_properties (node, role, sibling, sound);
  g_autofree char *name = g_strconcat (
      node->identity.card, std_role_is_vbi (role) ? " (VBI)" : NULL, NULL);
  GstStdDevice *self =
      g_object_new (GST_TYPE_STD_DEVICE, "display-name", name, "device-class",
          roles[role].classes, "caps", caps, "properties", properties, NULL);

  self->role = role;
  self->identity = node->identity;
  self->path = g_strdup (node->path);
  self->sibling = sibling ? g_strdup (sibling->path) : NULL;
  self->sound = g_steal_pointer (&sound);
  return GST_DEVICE (self);
}

gboolean
gst_std_device_equal (GstDevice *a, GstDevice *b)
{
  const GstStdDevice *first = GST_STD_DEVICE (a), *second = GST_STD_DEVICE (b);

  return first->role == second->role &&
      g_str_equal (first->path, second->path) &&
      std_identity_same_card (&first->identity, &second->identity) &&
      g_strcmp0 (first->sibling, second->sibling) == 0 &&
      g_strcmp0 (first->sound, second->sound) == 0;
}

static GstElement *
gst_std_device_create_element (GstDevice *device, const char *name)
{
  const GstStdDevice *self = GST_STD_DEVICE (device);
  GstElement *element =
      gst_element_factory_make (roles[self->role].element, name);

  if (element)
    g_object_set (element, "device", self->path, NULL);
  return element;
}

static gboolean
gst_std_device_reconfigure_element (GstDevice *device, GstElement *element)
{
  const GstStdDevice *self = GST_STD_DEVICE (device);
  GstElementFactory *factory = gst_element_get_factory (element);

  if (!factory ||
      !g_str_equal (GST_OBJECT_NAME (factory), roles[self->role].element))
    return FALSE;
  g_object_set (element, "device", self->path, NULL);
  return TRUE;
}

static void
gst_std_device_finalize (GObject *object)
{
  GstStdDevice *self = GST_STD_DEVICE (object);

  g_free (self->path);
  g_free (self->sibling);
  g_free (self->sound);
  G_OBJECT_CLASS (gst_std_device_parent_class)->finalize (object);
}

static void
gst_std_device_class_init (GstStdDeviceClass *klass)
{
  G_OBJECT_CLASS (klass)->finalize = gst_std_device_finalize;
  GST_DEVICE_CLASS (klass)->create_element = gst_std_device_create_element;
  GST_DEVICE_CLASS (klass)->reconfigure_element =
      gst_std_device_reconfigure_element;
}

static void
gst_std_device_init (GstStdDevice *self)
{
}
