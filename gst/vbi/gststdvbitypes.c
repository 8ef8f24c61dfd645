/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "vbi/gststdvbitypes.h"

#define PARAM_FLAGS \
  (G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_READY)

static GType
register_services_type (void)
{
  static const GFlagsValue all = { STD_VBI_ALL_SERVICES, "Every service",
    "all" };
  static GArray *values;
  guint listed = 0;

  values = g_array_new (TRUE, TRUE, sizeof (GFlagsValue));
  for (const StdVbiService *s = std_vbi_services; s->id; s++) {
    const GFlagsValue value = { s->id, s->description, s->name };

    if (!(listed & s->id))
      g_array_append_val (values, value);
    listed |= s->id;
  }
  g_array_append_vals (values, &all, 1);
  return g_flags_register_static (
      "GstStdVbiServices", &g_array_index (values, GFlagsValue, 0));
}

GType
gst_std_vbi_services_get_type (void)
{
  static gsize type;

  if (g_once_init_enter (&type))
    g_once_init_leave (&type, register_services_type ());
  return type;
}

GType
gst_std_vbi_recovery_get_type (void)
{
  static const GEnumValue values[] = {
    { GST_STD_VBI_RECOVERY_AUTO,
        "Recover the Teletext lines that do not read cleanly", "auto" },
    { GST_STD_VBI_RECOVERY_OFF, "Slice each line by itself, with no training",
        "off" },
    { GST_STD_VBI_RECOVERY_REPEATS,
        "As auto, and read a repeated line from all its copies together",
        "repeats" },
    { 0, NULL, NULL },
  };
  static gsize type;

  if (g_once_init_enter (&type))
    g_once_init_leave (
        &type, g_enum_register_static ("GstStdVbiRecovery", values));
  return type;
}

GParamSpec *
gst_std_vbi_param_spec_services (void)
{
  return g_param_spec_flags ("services", "Services", "The services to decode",
      GST_TYPE_STD_VBI_SERVICES, STD_VBI_ALL_SERVICES, PARAM_FLAGS);
}

GParamSpec *
gst_std_vbi_param_spec_recovery (void)
{
  return g_param_spec_enum ("recovery", "Recovery",
      "Whether to recover Teletext from worn tape", GST_TYPE_STD_VBI_RECOVERY,
      GST_STD_VBI_RECOVERY_AUTO, PARAM_FLAGS);
}
