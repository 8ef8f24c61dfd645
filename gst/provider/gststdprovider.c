/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "provider/gststdprovider.h"

#include "common/device/discover.h"
#include "common/device/media/media.h"
#include "provider/gststddevice.h"
#include "provider/gststdhotplug.h"
#include "shared/gststddebug.h"

#define STOCK_PROVIDER "v4l2deviceprovider"

enum {
  PROP_ALL_DEVICES = 1,
};

#define GST_TYPE_STD_DEVICE_PROVIDER (gst_std_device_provider_get_type ())
G_DECLARE_FINAL_TYPE (GstStdDeviceProvider, gst_std_device_provider, GST,
    STD_DEVICE_PROVIDER, GstDeviceProvider)

struct _GstStdDeviceProvider {
  GstDeviceProvider parent;

  GstStdHotplug *hotplug;
  GMutex scanning;
  gint all_devices; /* atomic */
};

G_DEFINE_FINAL_TYPE (
    GstStdDeviceProvider, gst_std_device_provider, GST_TYPE_DEVICE_PROVIDER)

/* The lowest rank that a GstDeviceMonitor looks at. */
GST_DEVICE_PROVIDER_REGISTER_DEFINE (v4l2stddeviceprovider,
    "v4l2stddeviceprovider", GST_RANK_MARGINAL, GST_TYPE_STD_DEVICE_PROVIDER);

/* Whether a GstDeviceMonitor lists the stock plugin's devices beside ours. */
static gboolean
has_stock_provider (void)
{
  g_autoptr (GstDeviceProviderFactory) factory =
      gst_device_provider_factory_find (STOCK_PROVIDER);

  return factory &&
      gst_plugin_feature_get_rank (GST_PLUGIN_FEATURE (factory)) >=
      GST_RANK_MARGINAL;
}

static gboolean
is_listed (GstStdDeviceProvider *self, const StdNode *node, StdRole role)
{
  if (!std_node_plays (node, role))
    return FALSE;
  if (!std_media_has_source (node)) {
    GST_DEBUG_OBJECT (self, "No source can reach %s", node->path);
    return FALSE;
  }
  if (!std_role_is_vbi (role) && !g_atomic_int_get (&self->all_devices) &&
      has_stock_provider () && !std_discover_has_standards (node, role)) {
    GST_DEBUG_OBJECT (
        self, "%s has no standards: left to " STOCK_PROVIDER, node->path);
    return FALSE;
  }
  GST_DEBUG_OBJECT (self, "%s (%s, driver %s) does %s", node->path,
      node->identity.card, node->identity.driver, std_role_name (role));
  return TRUE;
}

/* From /dev and not from udev's database, which a container may lack. */
static GList *
gst_std_device_provider_probe (GstDeviceProvider *provider)
{
  g_autoptr (GPtrArray) nodes = std_discover_all ();
  GList *devices = NULL;

  for (guint i = 0; i < nodes->len; i++) {
    const StdNode *node = nodes->pdata[i];

    for (StdRole role = STD_ROLE_VIDEO_CAPTURE; role <= STD_ROLE_VBI_OUTPUT;
         role++) {
      if (is_listed (GST_STD_DEVICE_PROVIDER (provider), node, role))
        devices = g_list_prepend (devices,
            gst_std_device_new (
                node, role, std_discover_sibling (nodes, node, role)));
    }
  }
  return g_list_reverse (devices);
}

static gint
compare_devices (gconstpointer a, gconstpointer b)
{
  return gst_std_device_equal ((GstDevice *) a, (GstDevice *) b) ? 0 : 1;
}

/* A card's nodes appear one by one, and each changes the others' properties, so
 * every event looks at them all. */
static void
rescan (gpointer data)
{
  GstDeviceProvider *provider = data;
  g_autoptr (GMutexLocker) locker G_GNUC_UNUSED =
      g_mutex_locker_new (&GST_STD_DEVICE_PROVIDER (data)->scanning);
  g_autolist (GstDevice) present = gst_std_device_provider_probe (provider);
  g_autolist (GstDevice) known = NULL;

  GST_OBJECT_LOCK (provider);
  known = g_list_copy_deep (
      provider->devices, (GCopyFunc) (GCallback) gst_object_ref, NULL);
  GST_OBJECT_UNLOCK (provider);

  for (GList *link = known; link; link = link->next) {
    if (!g_list_find_custom (present, link->data, compare_devices))
      gst_device_provider_device_remove (provider, link->data);
  }
  for (GList *link = present; link; link = link->next) {
    gst_object_ref_sink (link->data);
    if (!g_list_find_custom (known, link->data, compare_devices))
      gst_device_provider_device_add (provider, link->data);
  }
}

static gboolean
gst_std_device_provider_start (GstDeviceProvider *provider)
{
  GST_STD_DEVICE_PROVIDER (provider)->hotplug =
      gst_std_hotplug_new (rescan, provider);
  rescan (provider);
  return TRUE;
}

static void
gst_std_device_provider_stop (GstDeviceProvider *provider)
{
  g_clear_pointer (
      &GST_STD_DEVICE_PROVIDER (provider)->hotplug, gst_std_hotplug_free);
}

static void
gst_std_device_provider_set_property (
    GObject *object, guint id, const GValue *value, GParamSpec *pspec)
{
  GstDeviceProvider *provider = GST_DEVICE_PROVIDER (object);

  g_atomic_int_set (&GST_STD_DEVICE_PROVIDER (object)->all_devices,
      g_value_get_boolean (value));
  if (gst_device_provider_is_started (provider))
    rescan (provider);
}

static void
gst_std_device_provider_get_property (
    GObject *object, guint id, GValue *value, GParamSpec *pspec)
{
  g_value_set_boolean (
      value, g_atomic_int_get (&GST_STD_DEVICE_PROVIDER (object)->all_devices));
}

static void
gst_std_device_provider_finalize (GObject *object)
{
  gst_std_device_provider_stop (GST_DEVICE_PROVIDER (object));
  g_mutex_clear (&GST_STD_DEVICE_PROVIDER (object)->scanning);
  G_OBJECT_CLASS (gst_std_device_provider_parent_class)->finalize (object);
}

static void
gst_std_device_provider_class_init (GstStdDeviceProviderClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstDeviceProviderClass *provider_class = GST_DEVICE_PROVIDER_CLASS (klass);

  object_class->set_property = gst_std_device_provider_set_property;
  object_class->get_property = gst_std_device_provider_get_property;
  object_class->finalize = gst_std_device_provider_finalize;
  g_object_class_install_property (object_class, PROP_ALL_DEVICES,
      g_param_spec_boolean ("all-devices", "All devices",
          "Also list devices without standards, such as webcams, which are "
          "otherwise left to " STOCK_PROVIDER " where that is installed",
          FALSE, G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS));

  provider_class->probe = gst_std_device_provider_probe;
  provider_class->start = gst_std_device_provider_start;
  provider_class->stop = gst_std_device_provider_stop;
  gst_device_provider_class_set_static_metadata (provider_class,
      "V4L2 video and VBI device provider", "Source/Sink/Video/VBI",
      "Lists video and VBI devices with their standards and siblings",
      "The gst-v4l2std developers");
}

static void
gst_std_device_provider_init (GstStdDeviceProvider *self)
{
  g_mutex_init (&self->scanning);
}
