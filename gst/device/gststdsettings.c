/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "device/gststdsettings.h"

#include "device/gststdreport.h"

/* Some drivers need 5 s to probe a card that is plugged in again. */
#define DEFAULT_RECONNECT_TIMEOUT (30 * GST_SECOND)

enum {
  PROP_DEVICE = GST_STD_PROP_BINDING_FIRST,
  PROP_PORT,
  PROP_NORM,
  PROP_STANDARD,
  PROP_EDID,
  PROP_IO_MODE,
  PROP_BUFFERS,
  PROP_RECONNECT_TIMEOUT,

  PROP_DEVICE_NAME,
  PROP_DEVICE_FD,
  PROP_FLAGS,
  PROP_PORTS,
  PROP_STANDARDS,
  PROP_CURRENT_NORM,
};

#define TYPE_DEVICE_FLAGS (device_flags_get_type ())

static GType
device_flags_get_type (void)
{
  static const GFlagsValue values[] = {
    { V4L2_CAP_VIDEO_CAPTURE, "Video capture", "capture" },
    { V4L2_CAP_VIDEO_OUTPUT, "Video output", "output" },
    { V4L2_CAP_VIDEO_OVERLAY, "Video overlay", "overlay" },
    { V4L2_CAP_VBI_CAPTURE, "VBI capture", "vbi-capture" },
    { V4L2_CAP_VBI_OUTPUT, "VBI output", "vbi-output" },
    { V4L2_CAP_TUNER, "A tuner or modulator", "tuner" },
    { V4L2_CAP_AUDIO, "Audio inputs or outputs", "audio" },
    { 0, NULL, NULL },
  };
  static gsize type;

  if (g_once_init_enter (&type))
    g_once_init_leave (
        &type, g_flags_register_static ("GstStdDeviceFlags", values));
  return type;
}

static guint
device_flags (const StdNode *node)
{
  static const guint role_flags[] = {
    [STD_ROLE_VIDEO_CAPTURE] = V4L2_CAP_VIDEO_CAPTURE,
    [STD_ROLE_VIDEO_OUTPUT] = V4L2_CAP_VIDEO_OUTPUT,
    [STD_ROLE_VBI_CAPTURE] = V4L2_CAP_VBI_CAPTURE,
    [STD_ROLE_VBI_OUTPUT] = V4L2_CAP_VBI_OUTPUT,
  };
  guint flags =
      node->caps & (V4L2_CAP_VIDEO_OVERLAY | V4L2_CAP_TUNER | V4L2_CAP_AUDIO);

  for (StdRole role = 0; role < G_N_ELEMENTS (role_flags); role++)
    flags |= std_node_plays (node, role) ? role_flags[role] : 0;
  return flags;
}

GstStdSettings
gst_std_settings_default (void)
{
  return (GstStdSettings){ .norm = GST_STD_NORM_AUTO,
    .reconnect_timeout = DEFAULT_RECONNECT_TIMEOUT };
}

GstStdSettings
gst_std_settings_copy (const GstStdSettings *settings)
{
  GstStdSettings copy = *settings;

  copy.device = g_strdup (settings->device);
  copy.port = g_strdup (settings->port);
  copy.standard = g_strdup (settings->standard);
  copy.edid = g_strdup (settings->edid);
  return copy;
}

void
gst_std_settings_clear (GstStdSettings *settings)
{
  g_clear_pointer (&settings->device, g_free);
  g_clear_pointer (&settings->port, g_free);
  g_clear_pointer (&settings->standard, g_free);
  g_clear_pointer (&settings->edid, g_free);
}

gboolean
gst_std_settings_pin (const GstStdSettings *settings)
{
  return settings->standard || settings->norm > GST_STD_NORM_NONE;
}

gboolean
gst_std_settings_are_auto (const GstStdSettings *settings)
{
  return !settings->standard && settings->norm == GST_STD_NORM_AUTO;
}

static void
install_reports (GObjectClass *klass, gboolean output)
{
  const GParamFlags flags = GST_STD_PARAM_READABLE | GST_PARAM_DOC_SHOW_DEFAULT;

  g_object_class_install_property (klass, PROP_DEVICE_NAME,
      g_param_spec_string (
          "device-name", "Device name", "The card's name", NULL, flags));
  g_object_class_install_property (klass, PROP_DEVICE_FD,
      g_param_spec_int ("device-fd", "File descriptor",
          "Of the device, while it is open", -1, G_MAXINT, -1, flags));
  g_object_class_install_property (klass, PROP_FLAGS,
      g_param_spec_flags ("flags", "Flags", "What the device node can do",
          TYPE_DEVICE_FLAGS, 0, flags));
  g_object_class_install_property (klass, PROP_PORTS,
      g_param_spec_string (output ? "outputs" : "inputs",
          output ? "Outputs" : "Inputs",
          "The device's connectors, one a line, each in GstStructure syntax",
          NULL, flags));
  g_object_class_install_property (klass, PROP_STANDARDS,
      g_param_spec_string ("standards", "Standards",
          "The device's standards, one a line, each in GstStructure syntax",
          NULL, flags));
  g_object_class_install_property (klass, PROP_CURRENT_NORM,
      g_param_spec_string ("current-norm", "Current norm",
          "The name of the standard that the device is set to", NULL, flags));
}

void
gst_std_settings_install (GObjectClass *klass, StdRole role)
{
  const gboolean output = std_role_is_output (role);
  const GParamFlags retunes =
      output ? GST_STD_PARAM_READY : GST_STD_PARAM_PLAYING;

  g_object_class_install_property (klass, PROP_DEVICE,
      g_param_spec_string ("device", "Device",
          std_role_is_vbi (role) ? "The device node (unset: the VBI node of "
                                   "the first card with standards)"
                                 : "The device node (unset: the first, "
                                   "preferring one with standards)",
          NULL, GST_STD_PARAM_READY | GST_PARAM_DOC_SHOW_DEFAULT));
  g_object_class_install_property (klass, PROP_PORT,
      g_param_spec_string (output ? "output" : "input",
          output ? "Output" : "Input",
          "The connector: its index, its name or the start of its name (unset: "
          "the one that is selected)",
          NULL, retunes));
  g_object_class_install_property (klass, PROP_NORM,
      g_param_spec_enum ("norm", "Norm",
          role == STD_ROLE_VIDEO_CAPTURE
              ? "The television standard; a named one is kept whatever the "
                "signal does, and says what a device without standards receives"
              : "The television standard; a named one is kept whatever the "
                "signal does",
          GST_TYPE_STD_NORM, GST_STD_NORM_AUTO, retunes));
  g_object_class_install_property (klass, PROP_STANDARD,
      g_param_spec_string ("standard", "Standard",
          "Instead of norm, any name from \"standards\", such as a driver's "
          "own or 1920x1080i50",
          NULL, retunes));
  if (role == STD_ROLE_VIDEO_CAPTURE)
    g_object_class_install_property (klass, PROP_EDID,
        g_param_spec_string ("edid", "EDID",
            "A file with the EDID for an HDMI input, raw or in hexadecimal "
            "(unset: the one that it has)",
            NULL, GST_STD_PARAM_READY));
  g_object_class_install_property (klass, PROP_IO_MODE,
      g_param_spec_enum ("io-mode", "I/O mode",
          "How frames pass between the driver and the pipeline",
          GST_TYPE_STD_IO_MODE, GST_STD_IO_AUTO, GST_STD_PARAM_READY));
  g_object_class_install_property (klass, PROP_BUFFERS,
      g_param_spec_uint ("buffers", "Buffers",
          "The depth of the driver's queue (0: automatic)", 0, STD_MAX_BUFFERS,
          0, GST_STD_PARAM_READY));
  g_object_class_install_property (klass, PROP_RECONNECT_TIMEOUT,
      g_param_spec_int64 ("reconnect-timeout", "Reconnect timeout",
          "How long to wait for a vanished device, in ns (0: fail at once, -1: "
          "for ever)",
          -1, G_MAXINT64, DEFAULT_RECONNECT_TIMEOUT, GST_STD_PARAM_READY));
  install_reports (klass, output);

  gst_type_mark_as_plugin_api (GST_TYPE_STD_NORM, 0);
  gst_type_mark_as_plugin_api (GST_TYPE_STD_IO_MODE, 0);
  gst_type_mark_as_plugin_api (TYPE_DEVICE_FLAGS, 0);
}

void
gst_std_settings_set_text (char **text, const GValue *value)
{
  const char *given = g_value_get_string (value);

  g_free (*text);
  *text = given && *given ? g_strdup (given) : NULL;
}

gboolean
gst_std_settings_set (GstStdSettings *settings, guint id, const GValue *value)
{
  switch (id) {
    case PROP_DEVICE:
      gst_std_settings_set_text (&settings->device, value);
      return TRUE;
    case PROP_PORT:
      gst_std_settings_set_text (&settings->port, value);
      return TRUE;
    case PROP_NORM:
      settings->norm = g_value_get_enum (value);
      return TRUE;
    case PROP_STANDARD:
      gst_std_settings_set_text (&settings->standard, value);
      return TRUE;
    case PROP_EDID:
      gst_std_settings_set_text (&settings->edid, value);
      return TRUE;
    case PROP_IO_MODE:
      settings->io_mode = g_value_get_enum (value);
      return TRUE;
    case PROP_BUFFERS:
      settings->buffers = g_value_get_uint (value);
      return TRUE;
    case PROP_RECONNECT_TIMEOUT:
      settings->reconnect_timeout = g_value_get_int64 (value);
      return TRUE;
    default:
      return FALSE;
  }
}

gboolean
gst_std_settings_get (const GstStdSettings *settings, guint id, GValue *value)
{
  switch (id) {
    case PROP_DEVICE:
      g_value_set_string (value, settings->device);
      return TRUE;
    case PROP_PORT:
      g_value_set_string (value, settings->port);
      return TRUE;
    case PROP_NORM:
      g_value_set_enum (value, settings->norm);
      return TRUE;
    case PROP_STANDARD:
      g_value_set_string (value, settings->standard);
      return TRUE;
    case PROP_EDID:
      g_value_set_string (value, settings->edid);
      return TRUE;
    case PROP_IO_MODE:
      g_value_set_enum (value, settings->io_mode);
      return TRUE;
    case PROP_BUFFERS:
      g_value_set_uint (value, settings->buffers);
      return TRUE;
    case PROP_RECONNECT_TIMEOUT:
      g_value_set_int64 (value, settings->reconnect_timeout);
      return TRUE;
    default:
      return FALSE;
  }
}

const char *
gst_std_settings_report_name (guint id)
{
  static const char *const names[] = { "device-name", "device-fd", "flags",
    "ports", "standards", "current-norm" };

  G_STATIC_ASSERT (
      G_N_ELEMENTS (names) == PROP_CURRENT_NORM - PROP_DEVICE_NAME + 1);
  return id >= PROP_DEVICE_NAME && id <= PROP_CURRENT_NORM
      ? names[id - PROP_DEVICE_NAME]
      : NULL;
}

void
gst_std_settings_report (const GstStdSettings *settings, const StdNode *node,
    StdRole role, const StdTuning *tuning, guint id, GValue *value)
{
  g_auto (StdTuning) current = { 0 };

  if (id == PROP_DEVICE_FD)
    g_value_set_int (value, tuning ? node->fd : -1);
  else if (!node)
    g_value_reset (value);
  else if (id == PROP_DEVICE_NAME)
    g_value_set_string (value, node->identity.card);
  else if (id == PROP_FLAGS)
    g_value_set_flags (value, device_flags (node));
  else if (id == PROP_PORTS)
    g_value_take_string (value, gst_std_report_ports (node, role));
  else if (id == PROP_STANDARDS)
    g_value_take_string (
        value, gst_std_report_standards (node, role, settings->port));
  else if (tuning && tuning->standard.stated)
    g_value_set_string (value, tuning->standard.name);
  else if (std_tuning_read (&current, node, role, NULL) &&
      current.standard.name[0])
    g_value_set_string (value, current.standard.name);
}

GstStructure *
gst_std_settings_report_all (
    const GstStdSettings *settings, const StdNode *node, StdRole role)
{
  StdPort port;
  GstStructure *reports = gst_structure_new ("reports", "signal",
      G_TYPE_BOOLEAN,
      node && std_port_get (node, role, &port, NULL) && port.has_signal, NULL);

  for (guint id = PROP_DEVICE_NAME; id <= PROP_CURRENT_NORM; id++) {
    GValue value = G_VALUE_INIT;

    g_value_init (&value,
        id == PROP_DEVICE_FD   ? G_TYPE_INT
            : id == PROP_FLAGS ? TYPE_DEVICE_FLAGS
                               : G_TYPE_STRING);
    gst_std_settings_report (settings, node, role, NULL, id, &value);
    gst_structure_take_value (
        reports, gst_std_settings_report_name (id), &value);
  }
  return reports;
}
