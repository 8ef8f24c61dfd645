/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "capture/gststdsrcproperties.h"

static const GEnumValue timecode_values[] = {
  { GST_STD_TIMECODE_DRIVER, "The driver's, where it gives one", "driver" },
  { GST_STD_TIMECODE_COUNT, "The driver's, else counted", "count" },
  { GST_STD_TIMECODE_NONE, "No timecode", "none" },
  { 0, NULL, NULL },
};

static const GEnumValue fill_values[] = {
  { GST_STD_FILL_NONE, "A GAP event", "none" },
  { GST_STD_FILL_REPEAT, "The last good frame", "repeat" },
  { GST_STD_FILL_BLACK, "A black frame", "black" },
  { 0, NULL, NULL },
};

static const GEnumValue no_signal_values[] = {
  { GST_STD_NO_SIGNAL_PASS, "Pass them on, flagged GAP", "pass" },
  { GST_STD_NO_SIGNAL_DROP, "Count them as missing", "drop" },
  { GST_STD_NO_SIGNAL_ERROR, "End with an error", "error" },
  { 0, NULL, NULL },
};

static const GEnumValue renegotiate_values[] = {
  { GST_STD_RENEGOTIATE_AUTO, "Unless a muxer is downstream", "auto" },
  { GST_STD_RENEGOTIATE_ALWAYS, "Whenever downstream accepts them", "always" },
  { GST_STD_RENEGOTIATE_NEVER, "Keep the first caps", "never" },
  { 0, NULL, NULL },
};

/* The default of each is its value 0. */
static void
install_enum (GObjectClass *klass, GstStdSrcProperty id, const char *name,
    const char *nick, const char *blurb, GType type, GParamFlags flags)
{
  g_object_class_install_property (
      klass, id, g_param_spec_enum (name, nick, blurb, type, 0, flags));
  gst_type_mark_as_plugin_api (type, 0);
}

static void
install_picture_properties (GObjectClass *klass)
{
  static const struct {
    const char *name, *nick, *blurb;
  } margins[] = {
    { "crop-top", "Crop top", "Pixels for the device to cut at the top" },
    { "crop-left", "Crop left", "Pixels for the device to cut on the left" },
    { "crop-bottom", "Crop bottom",
        "Pixels for the device to cut at the bottom" },
    { "crop-right", "Crop right", "Pixels for the device to cut on the right" },
  };

  for (guint i = 0; i < G_N_ELEMENTS (margins); i++) {
    g_object_class_install_property (klass, GST_STD_SRC_PROP_CROP_TOP + i,
        g_param_spec_uint (margins[i].name, margins[i].nick, margins[i].blurb,
            0, G_MAXUINT, 0, GST_STD_PARAM_PLAYING));
  }
  g_object_class_install_property (klass, GST_STD_SRC_PROP_CROP_BOUNDS,
      gst_param_spec_array ("crop-bounds", "Crop bounds",
          "The rectangle that the margins are cut from, as <x, y, width, "
          "height>",
          g_param_spec_int ("coordinate", "Coordinate",
              "In the driver's pixels", G_MININT, G_MAXINT, 0,
              GST_STD_PARAM_READABLE),
          GST_STD_PARAM_READABLE));
  g_object_class_install_property (klass, GST_STD_SRC_PROP_PIXEL_ASPECT_RATIO,
      g_param_spec_string ("pixel-aspect-ratio", "Pixel aspect ratio",
          "A fraction such as 16/11, to use instead of the device's", NULL,
          GST_STD_PARAM_PLAYING));
  g_object_class_install_property (klass, GST_STD_SRC_PROP_FORCE_ASPECT_RATIO,
      g_param_spec_boolean ("force-aspect-ratio", "Force aspect ratio",
          "Refuse caps with a pixel aspect that the picture does not have",
          TRUE, GST_STD_PARAM_PLAYING));
  install_enum (klass, GST_STD_SRC_PROP_FIELD, "field", "Field",
      "Which fields to ask the driver for, and in what layout",
      GST_TYPE_STD_FIELD, GST_STD_PARAM_PLAYING);
  install_enum (klass, GST_STD_SRC_PROP_FIELD_ORDER, "field-order",
      "Field order", "Which field is the earlier, for drivers that are wrong",
      GST_TYPE_STD_FIELD_ORDER, GST_STD_PARAM_PLAYING);
  g_object_class_install_property (klass, GST_STD_SRC_PROP_CHECK_FIELD_ORDER,
      g_param_spec_boolean ("check-field-order", "Check field order",
          "Hold the field order against the motion in the picture, and warn "
          "if they disagree",
          FALSE, GST_STD_PARAM_READY));
}

void
gst_std_src_properties_install (GObjectClass *klass)
{
  install_picture_properties (klass);
  g_object_class_install_property (klass, GST_STD_SRC_PROP_FREQUENCY,
      g_param_spec_uint64 ("frequency", "Frequency",
          "Of the input's tuner, in Hz (0: leave it as it is)", 0, G_MAXUINT64,
          0, GST_STD_PARAM_PLAYING));
  g_object_class_install_property (klass, GST_STD_SRC_PROP_PROVIDE_CLOCK,
      g_param_spec_boolean ("provide-clock", "Provide clock",
          "Offer the pipeline a clock that runs at the signal's rate", FALSE,
          GST_STD_PARAM_READY));
  g_object_class_install_property (klass, GST_STD_SRC_PROP_WAIT_FOR_SIGNAL,
      g_param_spec_boolean ("wait-for-signal", "Wait for signal",
          "Send no caps and no frames until the input has a signal, so that "
          "the standard is the tape's",
          FALSE, GST_STD_PARAM_READY));
  install_enum (klass, GST_STD_SRC_PROP_TIMECODE, "timecode", "Timecode",
      "Where a frame's timecode comes from",
      g_enum_register_static ("GstStdTimecodeSource", timecode_values),
      GST_STD_PARAM_READY);
  install_enum (klass, GST_STD_SRC_PROP_FILL, "fill", "Fill",
      "What stands in for a missing frame",
      g_enum_register_static ("GstStdFill", fill_values), GST_STD_PARAM_READY);
  install_enum (klass, GST_STD_SRC_PROP_NO_SIGNAL, "no-signal", "No signal",
      "What to do with frames captured without a signal",
      g_enum_register_static ("GstStdNoSignal", no_signal_values),
      GST_STD_PARAM_READY);
  install_enum (klass, GST_STD_SRC_PROP_RENEGOTIATE, "renegotiate",
      "Renegotiate", "When a change of standard may bring new caps",
      g_enum_register_static ("GstStdRenegotiate", renegotiate_values),
      GST_STD_PARAM_READY);
}

/* "16/11", "16:11" or "1"; nothing at all for the device's own. */
static gboolean
parse_aspect (const char *text, StdFraction *aspect, GError **error)
{
  g_autofree char *valid = g_utf8_make_valid (text ? text : "", -1);

  if (!std_fraction_parse (valid, aspect)) {
    g_set_error (error, STD_ERROR, STD_ERROR_SETTINGS,
        "The pixel-aspect-ratio \"%s\" is ignored. Give two whole numbers, "
        "such as 16/11.",
        g_strstrip (valid));
    return FALSE;
  }

  return TRUE;
}

/* Where each plain property is stored, in the type of its value. */
#define MEMBER(id, member) \
  [GST_STD_SRC_PROP_##id] = G_STRUCT_OFFSET (GstStdSrcProperties, member)
static const glong offsets[] = {
  MEMBER (CROP_TOP, video.margins.top),
  MEMBER (CROP_LEFT, video.margins.left),
  MEMBER (CROP_BOTTOM, video.margins.bottom),
  MEMBER (CROP_RIGHT, video.margins.right),
  MEMBER (FORCE_ASPECT_RATIO, video.force_aspect),
  MEMBER (FIELD, video.field),
  MEMBER (FIELD_ORDER, video.field_order),
  MEMBER (FREQUENCY, frequency),
  MEMBER (PROVIDE_CLOCK, provide_clock),
  MEMBER (TIMECODE, timecode),
  MEMBER (FILL, fill),
  MEMBER (NO_SIGNAL, no_signal),
  MEMBER (RENEGOTIATE, renegotiate),
  MEMBER (WAIT_FOR_SIGNAL, wait_for_signal),
  MEMBER (CHECK_FIELD_ORDER, check_field_order),
};

gboolean
gst_std_src_properties_set (GstStdSrcProperties *self, GstStdSrcProperty id,
    const GValue *value, GError **error)
{
  gpointer member = G_STRUCT_MEMBER_P (self, offsets[id]);

  if (id == GST_STD_SRC_PROP_PIXEL_ASPECT_RATIO)
    return parse_aspect (
        g_value_get_string (value), &self->video.pixel_aspect, error);

  if (G_VALUE_HOLDS_UINT64 (value))
    *(guint64 *) member = g_value_get_uint64 (value);
  else if (G_VALUE_HOLDS_UINT (value))
    *(guint *) member = g_value_get_uint (value);
  else if (G_VALUE_HOLDS_ENUM (value))
    *(gint *) member = g_value_get_enum (value);
  else
    *(gboolean *) member = g_value_get_boolean (value);
  return TRUE;
}

void
gst_std_src_properties_get (
    const GstStdSrcProperties *self, GstStdSrcProperty id, GValue *value)
{
  const StdFraction aspect = self->video.pixel_aspect;
  gconstpointer member = (const guint8 *) self + offsets[id];

  if (id == GST_STD_SRC_PROP_PIXEL_ASPECT_RATIO)
    g_value_take_string (
        value, aspect.n ? g_strdup_printf ("%d/%d", aspect.n, aspect.d) : NULL);
  else if (G_VALUE_HOLDS_UINT64 (value))
    g_value_set_uint64 (value, *(const guint64 *) member);
  else if (G_VALUE_HOLDS_UINT (value))
    g_value_set_uint (value, *(const guint *) member);
  else if (G_VALUE_HOLDS_ENUM (value))
    g_value_set_enum (value, *(const gint *) member);
  else
    g_value_set_boolean (value, *(const gboolean *) member);
}
