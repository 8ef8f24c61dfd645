/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "device/gststdcontrols.h"

#include <gst/video/video.h>

#include "common/device/control.h"
#include "shared/gststderror.h"

/* The first four are also properties, in this order. */
static const struct {
  guint32 id;
  const char *name, *nick, *blurb;
} balance[] = {
  { V4L2_CID_BRIGHTNESS, "brightness", "Brightness", "The black level" },
  { V4L2_CID_CONTRAST, "contrast", "Contrast", "The luma gain" },
  { V4L2_CID_SATURATION, "saturation", "Saturation", "The chroma gain" },
  { V4L2_CID_HUE, "hue", "Hue", "The colour balance" },
  { V4L2_CID_BLACK_LEVEL },
  { V4L2_CID_AUTO_WHITE_BALANCE },
  { V4L2_CID_RED_BALANCE },
  { V4L2_CID_BLUE_BALANCE },
  { V4L2_CID_GAMMA },
  { V4L2_CID_EXPOSURE },
  { V4L2_CID_AUTOGAIN },
  { V4L2_CID_GAIN },
  { V4L2_CID_SHARPNESS },
};

enum {
  PROP_BRIGHTNESS = GST_STD_PROP_CONTROLS_FIRST,
  PROP_CONTRAST,
  PROP_SATURATION,
  PROP_HUE,
  PROP_EXTRA_CONTROLS,
};

struct GstStdControls {
  GstElement *element;
  GstStdBinding *binding;

  /* Under the element's object lock. */
  GHashTable *values; /* control id to value */
  GstStructure *extra;
  GList *channels; /* of GstColorBalanceChannel; it only grows */
};

static GQuark
controls_quark (void)
{
  return g_quark_from_static_string ("GstStdControls");
}

static GstStdControls *
controls_of (gpointer element)
{
  return g_object_get_qdata (element, controls_quark ());
}

static gboolean
set_control (GstStdControls *self, guint32 id, gint value)
{
  g_autoptr (StdNode) node = gst_std_binding_get_node (self->binding);
  g_autoptr (GError) error = NULL;
  StdControl control;

  GST_OBJECT_LOCK (self->element);
  g_hash_table_insert (
      self->values, GUINT_TO_POINTER (id), GINT_TO_POINTER (value));
  GST_OBJECT_UNLOCK (self->element);

  if (!node)
    return TRUE;
  if (!std_control_query (node, id, &control))
    return FALSE;
  if (!std_control_set (node, &control, value, &error))
    GST_STD_POST_WARNING (self->element, error);
  return !error;
}

static gboolean
get_control (GstStdControls *self, guint32 id, gint *value)
{
  g_autoptr (StdNode) node = gst_std_binding_get_node (self->binding);
  gpointer stored = NULL;
  gboolean was_set;

  if (node && std_control_get (node, id, value))
    return TRUE;

  GST_OBJECT_LOCK (self->element);
  was_set = g_hash_table_lookup_extended (
      self->values, GUINT_TO_POINTER (id), NULL, &stored);
  GST_OBJECT_UNLOCK (self->element);
  *value = GPOINTER_TO_INT (stored);
  return was_set && !node;
}

static gboolean
set_from_value (const StdNode *node, const StdControl *control,
    const GValue *value, GError **error)
{
  g_auto (GValue) number = G_VALUE_INIT;
  const gboolean wants_text = control->type == V4L2_CTRL_TYPE_STRING;

  g_value_init (&number, G_TYPE_INT64);
  if (wants_text && G_VALUE_HOLDS_STRING (value) && g_value_get_string (value))
    return std_control_set_string (
        node, control, g_value_get_string (value), error);
  if (!wants_text && g_value_transform (value, &number))
    return std_control_set (node, control, g_value_get_int64 (&number), error);

  g_set_error (error, STD_ERROR, STD_ERROR_SETTINGS,
      "The control \"%s\" of %s takes %s, not a %s.", control->name, node->path,
      wants_text ? "a string" : "a number", G_VALUE_TYPE_NAME (value));
  return FALSE;
}

static void
apply_extra (GstStdControls *self)
{
  g_autoptr (StdNode) node = gst_std_binding_get_node (self->binding);
  g_autoptr (GstStructure) extra = NULL;
  g_autoptr (GArray) controls = NULL;

  GST_OBJECT_LOCK (self->element);
  extra = self->extra ? gst_structure_copy (self->extra) : NULL;
  GST_OBJECT_UNLOCK (self->element);
  if (!node || !extra)
    return;

  controls = std_control_list (node);
  for (gint i = 0; i < gst_structure_n_fields (extra); i++) {
    const char *field = gst_structure_nth_field_name (extra, i);
    g_autofree char *wanted = std_control_key (field);
    g_autoptr (GError) error = NULL;
    const StdControl *control = NULL;

    for (guint j = 0; j < controls->len && !control; j++) {
      g_autofree char *key =
          std_control_key (g_array_index (controls, StdControl, j).name);

      if (g_str_equal (key, wanted))
        control = &g_array_index (controls, StdControl, j);
    }

    if (control) {
      set_from_value (
          node, control, gst_structure_get_value (extra, field), &error);
    } else {
      g_set_error (&error, STD_ERROR, STD_ERROR_SETTINGS,
          "%s has no control \"%s\"; \"v4l2-ctl -d %s --list-ctrls\" shows "
          "what it has.",
          node->path, wanted, node->path);
    }
    if (error)
      GST_STD_POST_WARNING (self->element, error);
  }
}

gboolean
gst_std_controls_has_extra (GstStdControls *self, const char *key)
{
  gboolean found = FALSE;

  GST_OBJECT_LOCK (self->element);
  for (gint i = 0;
       self->extra && !found && i < gst_structure_n_fields (self->extra); i++) {
    g_autofree char *named =
        std_control_key (gst_structure_nth_field_name (self->extra, i));

    found = g_str_equal (named, key);
  }
  GST_OBJECT_UNLOCK (self->element);
  return found;
}

static guint32
channel_id (const GstColorBalanceChannel *channel)
{
  return GPOINTER_TO_UINT (
      g_object_get_qdata (G_OBJECT (channel), controls_quark ()));
}

/* Callers of list_channels get no reference, so no channel is ever removed. */
static void
add_channel (GstStdControls *self, const StdControl *control)
{
  GstColorBalanceChannel *channel = NULL;

  GST_OBJECT_LOCK (self->element);
  for (const GList *link = self->channels; link && !channel;
       link = link->next) {
    if (channel_id (link->data) == control->id)
      channel = link->data;
  }
  if (!channel) {
    channel = g_object_new (GST_TYPE_COLOR_BALANCE_CHANNEL, NULL);
    channel->label = g_strdup (control->name);
    g_object_set_qdata (
        G_OBJECT (channel), controls_quark (), GUINT_TO_POINTER (control->id));
    self->channels = g_list_append (self->channels, channel);
  }
  channel->min_value = (gint) control->minimum;
  channel->max_value = (gint) control->maximum;
  GST_OBJECT_UNLOCK (self->element);
}

void
gst_std_controls_apply (GstStdControls *self)
{
  g_autoptr (StdNode) node = gst_std_binding_get_node (self->binding);
  g_autoptr (GList) ids = NULL;
  StdControl control;

  for (guint i = 0; node && i < G_N_ELEMENTS (balance); i++) {
    if (std_control_query (node, balance[i].id, &control))
      add_channel (self, &control);
  }

  apply_extra (self);

  GST_OBJECT_LOCK (self->element);
  ids = g_hash_table_get_keys (self->values);
  GST_OBJECT_UNLOCK (self->element);
  for (const GList *link = ids; link; link = link->next) {
    gint value;

    GST_OBJECT_LOCK (self->element);
    value = GPOINTER_TO_INT (g_hash_table_lookup (self->values, link->data));
    GST_OBJECT_UNLOCK (self->element);
    set_control (self, GPOINTER_TO_UINT (link->data), value);
  }
}

gboolean
gst_std_controls_set_property (
    GstStdControls *self, guint id, const GValue *value)
{
  if (id >= PROP_BRIGHTNESS && id <= PROP_HUE) {
    set_control (
        self, balance[id - PROP_BRIGHTNESS].id, g_value_get_int (value));
  } else if (id == PROP_EXTRA_CONTROLS) {
    GST_OBJECT_LOCK (self->element);
    gst_clear_structure (&self->extra);
    self->extra = g_value_dup_boxed (value);
    GST_OBJECT_UNLOCK (self->element);
    apply_extra (self);
  }
  return id >= PROP_BRIGHTNESS && id <= PROP_EXTRA_CONTROLS;
}

gboolean
gst_std_controls_get_property (GstStdControls *self, guint id, GValue *value)
{
  gint number;

  if (id >= PROP_BRIGHTNESS && id <= PROP_HUE) {
    get_control (self, balance[id - PROP_BRIGHTNESS].id, &number);
    g_value_set_int (value, number);
  } else if (id == PROP_EXTRA_CONTROLS) {
    GST_OBJECT_LOCK (self->element);
    g_value_set_boxed (value, self->extra);
    GST_OBJECT_UNLOCK (self->element);
  }
  return id >= PROP_BRIGHTNESS && id <= PROP_EXTRA_CONTROLS;
}

void
gst_std_controls_install (GObjectClass *klass)
{
  for (guint i = 0; balance[i].name; i++) {
    g_object_class_install_property (klass, PROP_BRIGHTNESS + i,
        g_param_spec_int (balance[i].name, balance[i].nick, balance[i].blurb,
            G_MININT, G_MAXINT, 0,
            GST_STD_PARAM_PLAYING | GST_PARAM_CONTROLLABLE));
  }
  g_object_class_install_property (klass, PROP_EXTRA_CONTROLS,
      g_param_spec_boxed ("extra-controls", "Extra controls",
          "Any of the device's controls, named as v4l2-ctl names them",
          GST_TYPE_STRUCTURE, GST_STD_PARAM_PLAYING));
}

static void
controls_free (gpointer data)
{
  GstStdControls *self = data;

  g_hash_table_unref (self->values);
  gst_clear_structure (&self->extra);
  g_list_free_full (self->channels, g_object_unref);
  g_free (self);
}

GstStdControls *
gst_std_controls_attach (GstElement *element, GstStdBinding *binding)
{
  GstStdControls *self = g_new (GstStdControls, 1);

  *self = (GstStdControls){ element, binding, g_hash_table_new (NULL, NULL) };
  g_object_set_qdata_full (
      G_OBJECT (element), controls_quark (), self, controls_free);
  return self;
}

static const GList *
balance_list_channels (GstColorBalance *element)
{
  return controls_of (element)->channels;
}

static void
balance_set_value (
    GstColorBalance *element, GstColorBalanceChannel *channel, gint value)
{
  if (set_control (controls_of (element), channel_id (channel), value))
    gst_color_balance_value_changed (element, channel, value);
}

static gint
balance_get_value (GstColorBalance *element, GstColorBalanceChannel *channel)
{
  gint value;

  get_control (controls_of (element), channel_id (channel), &value);
  return value;
}

static GstColorBalanceType
balance_get_type (GstColorBalance *element)
{
  return GST_COLOR_BALANCE_HARDWARE;
}

static void
balance_init (gpointer table, gpointer data)
{
  GstColorBalanceInterface *interface = table;

  interface->list_channels = balance_list_channels;
  interface->set_value = balance_set_value;
  interface->get_value = balance_get_value;
  interface->get_balance_type = balance_get_type;
}

#define DEFINE_ORIENTATION(name, id)                                     \
  static gboolean get_##name (GstVideoOrientation *element, gint *value) \
  {                                                                      \
    return get_control (controls_of (element), id, value);               \
  }                                                                      \
  static gboolean set_##name (GstVideoOrientation *element, gint value)  \
  {                                                                      \
    return set_control (controls_of (element), id, value);               \
  }

/* clang-format off */
DEFINE_ORIENTATION (hflip, V4L2_CID_HFLIP)
DEFINE_ORIENTATION (vflip, V4L2_CID_VFLIP)
DEFINE_ORIENTATION (hcenter, V4L2_CID_PAN_ABSOLUTE)
DEFINE_ORIENTATION (vcenter, V4L2_CID_TILT_ABSOLUTE)
/* clang-format on */

static void
orientation_init (gpointer table, gpointer data)
{
  GstVideoOrientationInterface *interface = table;

  interface->get_hflip = get_hflip;
  interface->get_vflip = get_vflip;
  interface->get_hcenter = get_hcenter;
  interface->get_vcenter = get_vcenter;
  interface->set_hflip = set_hflip;
  interface->set_vflip = set_vflip;
  interface->set_hcenter = set_hcenter;
  interface->set_vcenter = set_vcenter;
}

void
gst_std_controls_add_interfaces (GType type)
{
  g_type_add_interface_static (
      type, GST_TYPE_COLOR_BALANCE, &(const GInterfaceInfo){ balance_init });
  g_type_add_interface_static (type, GST_TYPE_VIDEO_ORIENTATION,
      &(const GInterfaceInfo){ orientation_init });
}
