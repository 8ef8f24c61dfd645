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
install_enum (GObjectClass *klass, guint id, const char *name, const char *nick,
    const char *blurb, GType type, GParamFlags flags)
{
  g_object_class_install_property (
      klass, id, g_param_spec_enum (name, nick, blurb, type, 0, flags));
  gst_type_mark_as_plugin_api (type, 0);
}

static void
install_picture_properties (GObjectClass *klass)
{
  static const struct {
    guint id;
    const char *name, *nick, *blurb;
  } margins[] = {
    { GST_STD_SRC_PROP (video.margins.top), "crop-top", "Crop top",
        "Pixels for the device to cut at the top" },
    { GST_STD_SRC_PROP (video.margins.left), "crop-left", "Crop left",
        "Pixels for the device to cut on the left" },
    { GST_STD_SRC_PROP (video.margins.bottom), "crop-bottom", "Crop bottom",
        "Pixels for the device to cut at the bottom" },
    { GST_STD_SRC_PROP (video.margins.right), "crop-right", "Crop right",
        "Pixels for the device to cut on the right" },
  };

  for (guint i = 0; i < G_N_ELEMENTS (margins); i++) {
    g_object_class_install_property (klass, margins[i].id,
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
  g_object_class_install_property (klass, GST_STD_SRC_PROP (video.force_aspect),
      g_param_spec_boolean ("force-aspect-ratio", "Force aspect ratio",
          "Refuse caps with a pixel aspect that the picture does not have",
          TRUE, GST_STD_PARAM_PLAYING));
  install_enum (klass, GST_STD_SRC_PROP (video.field), "field", "Field",
      "Which fields to ask the driver for, and in what layout",
      GST_TYPE_STD_FIELD, GST_STD_PARAM_PLAYING);
  install_enum (klass, GST_STD_SRC_PROP (video.field_order), "field-order",
      "Field order", "Which field is the earlier, for drivers that are wrong",
      GST_TYPE_STD_FIELD_ORDER, GST_STD_PARAM_PLAYING);
  g_object_class_install_property (klass, GST_STD_SRC_PROP (check_field_order),
      g_param_spec_boolean ("check-field-order", "Check field order",
          "Hold the field order against the motion in the picture, and warn "
          "if they disagree",
          FALSE, GST_STD_PARAM_READY));
}

void
gst_std_src_properties_install (GObjectClass *klass)
{
  install_picture_properties (klass);
  g_object_class_install_property (klass, GST_STD_SRC_PROP (frequency),
      g_param_spec_uint64 ("frequency", "Frequency",
          "Of the input's tuner, in Hz (0: leave it as it is)", 0, G_MAXUINT64,
          0, GST_STD_PARAM_PLAYING));
  g_object_class_install_property (klass, GST_STD_SRC_PROP (provide_clock),
      g_param_spec_boolean ("provide-clock", "Provide clock",
          "Offer the pipeline a clock that runs at the signal's rate", FALSE,
          GST_STD_PARAM_READY));
  g_object_class_install_property (klass, GST_STD_SRC_PROP (wait_for_signal),
      g_param_spec_boolean ("wait-for-signal", "Wait for signal",
          "Send no caps and no frames until the input has a signal, so that "
          "the standard is the tape's",
          FALSE, GST_STD_PARAM_READY));
  install_enum (klass, GST_STD_SRC_PROP (timecode), "timecode", "Timecode",
      "Where a frame's timecode comes from",
      g_enum_register_static ("GstStdTimecodeSource", timecode_values),
      GST_STD_PARAM_READY);
  install_enum (klass, GST_STD_SRC_PROP (fill), "fill", "Fill",
      "What stands in for a missing frame",
      g_enum_register_static ("GstStdFill", fill_values), GST_STD_PARAM_READY);
  install_enum (klass, GST_STD_SRC_PROP (no_signal), "no-signal", "No signal",
      "What to do with frames captured without a signal",
      g_enum_register_static ("GstStdNoSignal", no_signal_values),
      GST_STD_PARAM_READY);
  install_enum (klass, GST_STD_SRC_PROP (renegotiate), "renegotiate",
      "Renegotiate", "When a change of standard may bring new caps",
      g_enum_register_static ("GstStdRenegotiate", renegotiate_values),
      GST_STD_PARAM_READY);
}
