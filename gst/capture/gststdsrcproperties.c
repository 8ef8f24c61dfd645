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
  g_autofree char *valid =
      g_strstrip (g_utf8_make_valid (text ? text : "", -1));
  g_auto (GStrv) terms = g_strsplit_set (valid, "/:", 2);
  guint64 n = 0, d = 1;

  if (terms[0] &&
      (!g_ascii_string_to_unsigned (
           g_strstrip (terms[0]), 10, 1, G_MAXINT, &n, NULL) ||
          (terms[1] &&
              !g_ascii_string_to_unsigned (
                  g_strstrip (terms[1]), 10, 1, G_MAXINT, &d, NULL)))) {
    g_set_error (error, STD_ERROR, STD_ERROR_SETTINGS,
        "The pixel-aspect-ratio \"%s\" is ignored. Give two whole numbers, "
        "such as 16/11.",
        valid);
    return FALSE;
  }
  *aspect = std_fraction (n, d);
  return TRUE;
}

gboolean
gst_std_src_properties_set (GstStdSrcProperties *self, GstStdSrcProperty id,
    const GValue *value, GError **error)
{
  GstStdVideoSrcSettings *video = &self->video;

  switch (id) {
    case GST_STD_SRC_PROP_CROP_TOP:
      video->margins.top = g_value_get_uint (value);
      break;
    case GST_STD_SRC_PROP_CROP_LEFT:
      video->margins.left = g_value_get_uint (value);
      break;
    case GST_STD_SRC_PROP_CROP_BOTTOM:
      video->margins.bottom = g_value_get_uint (value);
      break;
    case GST_STD_SRC_PROP_CROP_RIGHT:
      video->margins.right = g_value_get_uint (value);
      break;
    case GST_STD_SRC_PROP_PIXEL_ASPECT_RATIO:
      return parse_aspect (
          g_value_get_string (value), &video->pixel_aspect, error);
    case GST_STD_SRC_PROP_FORCE_ASPECT_RATIO:
      video->force_aspect = g_value_get_boolean (value);
      break;
    case GST_STD_SRC_PROP_FIELD:
      video->field = g_value_get_enum (value);
      break;
    case GST_STD_SRC_PROP_FIELD_ORDER:
      video->field_order = g_value_get_enum (value);
      break;
    case GST_STD_SRC_PROP_FREQUENCY:
      self->frequency = g_value_get_uint64 (value);
      break;
    case GST_STD_SRC_PROP_PROVIDE_CLOCK:
      self->provide_clock = g_value_get_boolean (value);
      break;
    case GST_STD_SRC_PROP_TIMECODE:
      self->timecode = g_value_get_enum (value);
      break;
    case GST_STD_SRC_PROP_FILL:
      self->fill = g_value_get_enum (value);
      break;
    case GST_STD_SRC_PROP_NO_SIGNAL:
      self->no_signal = g_value_get_enum (value);
      break;
    case GST_STD_SRC_PROP_RENEGOTIATE:
      self->renegotiate = g_value_get_enum (value);
      break;
    case GST_STD_SRC_PROP_WAIT_FOR_SIGNAL:
      self->wait_for_signal = g_value_get_boolean (value);
      break;
    case GST_STD_SRC_PROP_CHECK_FIELD_ORDER:
      self->check_field_order = g_value_get_boolean (value);
      break;
    case GST_STD_SRC_PROP_CROP_BOUNDS:
      break;
  }
  return TRUE;
}

void
gst_std_src_properties_get (
    const GstStdSrcProperties *self, GstStdSrcProperty id, GValue *value)
{
  const GstStdVideoSrcSettings *video = &self->video;

  switch (id) {
    case GST_STD_SRC_PROP_CROP_TOP:
      g_value_set_uint (value, video->margins.top);
      break;
    case GST_STD_SRC_PROP_CROP_LEFT:
      g_value_set_uint (value, video->margins.left);
      break;
    case GST_STD_SRC_PROP_CROP_BOTTOM:
      g_value_set_uint (value, video->margins.bottom);
      break;
    case GST_STD_SRC_PROP_CROP_RIGHT:
      g_value_set_uint (value, video->margins.right);
      break;
    case GST_STD_SRC_PROP_PIXEL_ASPECT_RATIO:
      g_value_take_string (value,
          video->pixel_aspect.n
              ? g_strdup_printf (
                    "%d/%d", video->pixel_aspect.n, video->pixel_aspect.d)
              : NULL);
      break;
    case GST_STD_SRC_PROP_FORCE_ASPECT_RATIO:
      g_value_set_boolean (value, video->force_aspect);
      break;
    case GST_STD_SRC_PROP_FIELD:
      g_value_set_enum (value, video->field);
      break;
    case GST_STD_SRC_PROP_FIELD_ORDER:
      g_value_set_enum (value, video->field_order);
      break;
    case GST_STD_SRC_PROP_FREQUENCY:
      g_value_set_uint64 (value, self->frequency);
      break;
    case GST_STD_SRC_PROP_PROVIDE_CLOCK:
      g_value_set_boolean (value, self->provide_clock);
      break;
    case GST_STD_SRC_PROP_TIMECODE:
      g_value_set_enum (value, self->timecode);
      break;
    case GST_STD_SRC_PROP_FILL:
      g_value_set_enum (value, self->fill);
      break;
    case GST_STD_SRC_PROP_NO_SIGNAL:
      g_value_set_enum (value, self->no_signal);
      break;
    case GST_STD_SRC_PROP_RENEGOTIATE:
      g_value_set_enum (value, self->renegotiate);
      break;
    case GST_STD_SRC_PROP_WAIT_FOR_SIGNAL:
      g_value_set_boolean (value, self->wait_for_signal);
      break;
    case GST_STD_SRC_PROP_CHECK_FIELD_ORDER:
      g_value_set_boolean (value, self->check_field_order);
      break;
    case GST_STD_SRC_PROP_CROP_BOUNDS:
      break;
  }
}
