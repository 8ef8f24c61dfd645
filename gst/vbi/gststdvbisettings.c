/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "vbi/gststdvbisettings.h"

#include "common/device/norm.h"
#include "common/error.h"

#define PARAM_FLAGS \
  (G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_READY)

#define UNSET (-1)

enum {
  PROP_LAYOUT = 1,
  PROP_NORM,
  PROP_FORMAT,
  PROP_FIRST_FIELD, /* from here on, a property has the type of its field */
};

static const struct {
  const char *name, *nick, *blurb;
} int_fields[] = {
  { "sampling-rate", "Sampling rate", "Samples a second (-1: the layout's)" },
  { "offset", "Offset",
      "Samples from the sync edge to the first of a line (-1: the layout's)" },
  { "samples-per-line", "Samples per line",
      "Samples in each row (-1: the layout's)" },
  { "first-line-1", "First line 1",
      "Line number of the first field's first row (0: unknown, -1: the "
      "layout's)" },
  { "line-count-1", "Line count 1",
      "Rows of the first field (-1: the layout's)" },
  { "first-line-2", "First line 2",
      "Line number of the second field's first row (0: unknown, -1: the "
      "layout's)" },
  { "line-count-2", "Line count 2",
      "Rows of the second field (-1: the layout's)" },
  { "lines", "Lines", "The line system, 525 or 625 (-1: the norm's)" },
};

/* The values of "layout" for files that hold no samples. */
static const struct {
  GEnumValue value;
  GstStdVbiForm form;
} line_files[] = {
  { { GST_STD_VBI_LAYOUT_T42, "42-byte Teletext packets", "t42" },
      GST_STD_VBI_FORM_T42 },
  { { GST_STD_VBI_LAYOUT_SLICED, "The sliced VBI of a V4L2 driver", "sliced" },
      GST_STD_VBI_FORM_SLICED },
  { { GST_STD_VBI_LAYOUT_T34, "34-byte packets of 525-line Teletext", "t34" },
      GST_STD_VBI_FORM_T34 },
  { { GST_STD_VBI_LAYOUT_T33, "33-byte NABTS packets", "t33" },
      GST_STD_VBI_FORM_T33 },
};

static GType
register_layout_type (gboolean for_files)
{
  static GEnumValue
      storage[2][1 + STD_VBI_N_CARDS + G_N_ELEMENTS (line_files) + 1];
  GEnumValue *values = storage[for_files];

  values[0] = (GEnumValue){ GST_STD_VBI_LAYOUT_AUTO,
    for_files ? "From the other properties, the caps and the content"
              : "From the caps and the other properties",
    "auto" };
  for (StdVbiCard card = 0; card < STD_VBI_N_CARDS; card++) {
    values[1 + card] = (GEnumValue){ card, std_vbi_card_description (card),
      std_vbi_card_name (card) };
  }
  for (guint i = 0; for_files && i < G_N_ELEMENTS (line_files); i++)
    values[1 + STD_VBI_N_CARDS + i] = line_files[i].value;
  return g_enum_register_static (
      for_files ? "GstStdVbiFileLayout" : "GstStdVbiLayout", values);
}

static GType
layout_get_type (gboolean for_files)
{
  static gsize types[2];

  if (g_once_init_enter (&types[for_files]))
    g_once_init_leave (&types[for_files], register_layout_type (for_files));
  return types[for_files];
}

static GType
format_get_type (void)
{
  static const GEnumValue values[] = {
    { UNSET, "The layout's", "auto" },
    { STD_VBI_FORMAT_GRAY8, "8 bits", "GRAY8" },
    { STD_VBI_FORMAT_GRAY16_LE, "16 bits, little-endian", "GRAY16_LE" },
    { 0, NULL, NULL },
  };
  static gsize type;

  if (g_once_init_enter (&type))
    g_once_init_leave (
        &type, g_enum_register_static ("GstStdVbiFormat", values));
  return type;
}

void
gst_std_vbi_settings_install (GObjectClass *klass, gboolean for_files)
{
  guint id = PROP_FIRST_FIELD;

  g_object_class_install_property (klass, PROP_LAYOUT,
      g_param_spec_enum ("layout", "Layout",
          "The card or program whose arrangement of samples to use",
          layout_get_type (for_files), GST_STD_VBI_LAYOUT_AUTO, PARAM_FLAGS));
  g_object_class_install_property (klass, PROP_NORM,
      g_param_spec_enum ("norm", "Norm",
          "The television standard, which chooses between the 525-line and the "
          "625-line form of the layout",
          GST_TYPE_STD_NORM, GST_STD_NORM_AUTO, PARAM_FLAGS));
  g_object_class_install_property (klass, PROP_FORMAT,
      g_param_spec_enum ("format", "Format", "The size of a raw sample",
          format_get_type (), UNSET, PARAM_FLAGS));

  for (guint i = 0; i < G_N_ELEMENTS (int_fields); i++) {
    g_object_class_install_property (klass, id++,
        g_param_spec_int (int_fields[i].name, int_fields[i].nick,
            int_fields[i].blurb, UNSET, G_MAXINT, UNSET, PARAM_FLAGS));
  }
  g_object_class_install_property (klass, id++,
      g_param_spec_boolean ("interlaced", "Interlaced",
          "Rows alternate between the fields", FALSE, PARAM_FLAGS));
  g_object_class_install_property (klass, id++,
      g_param_spec_boolean ("synchronous", "Synchronous",
          "The field stored first is known to be the first field", TRUE,
          PARAM_FLAGS));
  g_object_class_install_property (klass, id,
      gst_param_spec_fraction ("framerate", "Frame rate",
          "30000/1001 or 25/1 (0/1: the norm's)", 0, 1, G_MAXINT, 1, 0, 1,
          PARAM_FLAGS));
}

void
gst_std_vbi_settings_init (GstStdVbiSettings *self)
{
  self->layout = GST_STD_VBI_LAYOUT_AUTO;
  self->norm = GST_STD_NORM_AUTO;
  self->fields = gst_structure_new_empty ("fields");
}

void
gst_std_vbi_settings_copy (
    GstStdVbiSettings *self, const GstStdVbiSettings *other)
{
  *self = *other;
  self->fields = gst_structure_copy (other->fields);
}

void
gst_std_vbi_settings_clear (GstStdVbiSettings *self)
{
  gst_clear_structure (&self->fields);
}

void
gst_std_vbi_settings_set (
    GstStdVbiSettings *self, guint id, const GValue *value, GParamSpec *pspec)
{
  if (id == PROP_LAYOUT)
    self->layout = g_value_get_enum (value);
  else if (id == PROP_NORM)
    self->norm = g_value_get_enum (value);
  else if (!G_VALUE_HOLDS_BOOLEAN (value) &&
      g_param_value_defaults (pspec, value))
    gst_structure_remove_field (self->fields, pspec->name);
  else
    gst_structure_set_value (self->fields, pspec->name, value);
}

void
gst_std_vbi_settings_get (
    const GstStdVbiSettings *self, guint id, GValue *value, GParamSpec *pspec)
{
  if (id == PROP_LAYOUT)
    g_value_set_enum (value, self->layout);
  else if (id == PROP_NORM)
    g_value_set_enum (value, self->norm);
  else if (gst_structure_has_field (self->fields, pspec->name))
    g_value_copy (gst_structure_get_value (self->fields, pspec->name), value);
  else
    g_param_value_set_default (pspec, value);
}

gboolean
gst_std_vbi_settings_get_form (
    const GstStdVbiSettings *self, GstStdVbiForm *form)
{
  for (guint i = 0; i < G_N_ELEMENTS (line_files); i++) {
    if (line_files[i].value.value == self->layout) {
      *form = line_files[i].form;
      return TRUE;
    }
  }
  *form = GST_STD_VBI_FORM_RAW;
  return self->layout >= 0 ||
      gst_structure_has_field (self->fields, "sampling-rate") ||
      gst_structure_has_field (self->fields, "samples-per-line");
}

const char *
gst_std_vbi_settings_form_name (GstStdVbiForm form)
{
  for (guint i = 0; i < G_N_ELEMENTS (line_files); i++) {
    if (line_files[i].form == form)
      return line_files[i].value.value_nick;
  }
  g_return_val_if_reached (NULL);
}

/* The property that @layout still needs, or NULL. */
static const char *
find_missing (const StdVbiLayout *layout)
{
  if (!layout->sampling_rate)
    return "sampling-rate";
  if (!layout->samples_per_line)
    return "samples-per-line";
  if (!layout->line_count[0] && !layout->line_count[1])
    return "line-count-1 or line-count-2";
  return NULL;
}

gboolean
gst_std_vbi_settings_are_complete (
    const GstStdVbiSettings *self, const StdVbiLayout *layout)
{
  StdVbiLayout result = *layout;

  gst_std_vbi_layout_update (&result, self->fields);
  return result.lines && (self->layout >= 0 || !find_missing (&result));
}

gboolean
gst_std_vbi_settings_get_lines (
    const GstStdVbiSettings *self, guint *lines, GError **error)
{
  const gint of_norm = self->norm > 0 ? (gint) std_norm_lines (self->norm) : 0;
  gint given = of_norm;
  gint n, d, system_n, system_d;

  if (gst_structure_get_int (self->fields, "lines", &given) && given != 525 &&
      given != 625) {
    g_set_error (error, STD_ERROR, STD_ERROR_SETTINGS,
        "lines=%d is impossible: it must be 525 or 625.", given);
    return FALSE;
  }
  if (of_norm && given != of_norm) {
    g_set_error (error, STD_ERROR, STD_ERROR_SETTINGS,
        "lines=%d does not suit the norm, which has %d. Set only one of them.",
        given, of_norm);
    return FALSE;
  }
  if (gst_structure_get_fraction (self->fields, "framerate", &n, &d)) {
    if (!given)
      given = n == 25 ? 625 : 525;
    std_vbi_frame_rate (given, &system_n, &system_d);
    if (n != system_n || d != system_d) {
      g_set_error (error, STD_ERROR, STD_ERROR_SETTINGS,
          "framerate=%d/%d is impossible: it must be 30000/1001 for 525 lines, "
          "and 25/1 for 625.",
          n, d);
      return FALSE;
    }
  }
  if (given)
    *lines = given;
  return TRUE;
}

StdVbiLayout
gst_std_vbi_settings_card_layout (
    const GstStdVbiSettings *self, StdVbiCard card, guint lines)
{
  return self->norm > 0 ? std_vbi_card_layout_for_norm (card, self->norm)
                        : std_vbi_card_layout (card, lines);
}

gboolean
gst_std_vbi_settings_apply (
    const GstStdVbiSettings *self, StdVbiLayout *layout, GError **error)
{
  const char *missing;
  gint format;

  if (!gst_std_vbi_settings_get_lines (self, &layout->lines, error))
    return FALSE;
  if (!layout->lines) {
    g_set_error (error, STD_ERROR, STD_ERROR_SETTINGS,
        "The VBI layout depends on the television standard, which is not "
        "known. Set norm, as in norm=PAL or norm=NTSC.");
    return FALSE;
  }
  if (self->layout >= 0)
    *layout =
        gst_std_vbi_settings_card_layout (self, self->layout, layout->lines);
  gst_std_vbi_layout_update (layout, self->fields);
  if (gst_structure_get_enum (
          self->fields, "format", format_get_type (), &format))
    layout->format = format;

  missing = find_missing (layout);
  if (missing) {
    g_set_error (error, STD_ERROR, STD_ERROR_SETTINGS,
        "The VBI layout needs a %s above 0. Set that, or name a card, as in "
        "layout=bt8x8.",
        missing);
    return FALSE;
  }
  return std_vbi_layout_validate (layout, error);
}
