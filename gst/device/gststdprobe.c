/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "device/gststdprobe.h"

/* Builds caps in which raw formats with the same sizes share a structure. */
static void
add_format (
    GstCaps *caps, const GstStdPixelFormat *pixel, const GstStructure *shape)
{
  GstStructure *structure = gst_std_pixel_format_to_structure (pixel);

  for (gint i = 0; pixel->coding != GST_STD_CODING_STREAM &&
       i < gst_structure_n_fields (shape);
       i++) {
    const char *field = gst_structure_nth_field_name (shape, i);

    gst_structure_set_value (
        structure, field, gst_structure_get_value (shape, field));
  }

  for (guint i = 0; i < gst_caps_get_size (caps); i++) {
    GstStructure *known = gst_caps_get_structure (caps, i);
    const GValue *formats = gst_structure_get_value (known, "format");
    GValue merged = G_VALUE_INIT;

    if (formats &&
        gst_structure_get_name_id (known) ==
            gst_structure_get_name_id (structure) &&
        gst_structure_n_fields (known) == gst_structure_n_fields (structure)) {
      gboolean same = TRUE;

      for (gint j = 0; same && j < gst_structure_n_fields (shape); j++) {
        const char *field = gst_structure_nth_field_name (shape, j);
        const GValue *value = gst_structure_get_value (known, field);

        same = value &&
            gst_value_compare (value, gst_structure_get_value (shape, field)) ==
                GST_VALUE_EQUAL;
      }
      if (same) {
        gst_value_list_merge (
            &merged, formats, gst_structure_get_value (structure, "format"));
        gst_structure_take_value (known, "format", &merged);
        gst_structure_free (structure);
        return;
      }
    }
  }
  gst_caps_append_structure (caps, structure);
}

/* Appends a copy of the raw structures for a buffer a field, if the driver can
 * do that. */
static void
add_alternate (GstCaps *caps, const StdNode *node, StdRole role,
    const GPtrArray *pixels, const StdStandard *standard)
{
  const GstStdPixelFormat *pixel = pixels->len > 0 ? pixels->pdata[0] : NULL;
  StdFormat format = { .width = standard->width,
    .height = standard->height / 2,
    .field = V4L2_FIELD_ALTERNATE };
  const guint n_structures = gst_caps_get_size (caps);

  if (!pixel || !standard->interlaced)
    return;
  format.fourcc = pixel->fourcc;
  if (!std_format_try (node, role, &format, NULL) ||
      format.field != V4L2_FIELD_ALTERNATE)
    return;

  for (guint i = 0; i < n_structures; i++) {
    const GstStructure *frames = gst_caps_get_structure (caps, i);
    GstStructure *fields;

    if (!gst_structure_has_name (frames, "video/x-raw"))
      continue;
    fields = gst_structure_copy (frames);
    gst_structure_set (
        fields, "interlace-mode", G_TYPE_STRING, "alternate", NULL);
    gst_caps_append_structure_full (caps, fields,
        gst_caps_features_new (GST_CAPS_FEATURE_FORMAT_INTERLACED, NULL));
  }
}

GstCaps *
gst_std_probe_native (const StdNode *node, StdRole role,
    const GPtrArray *pixels, const StdStandard *standard, StdScan scan)
{
  const StdFormat format = { .width = standard->width,
    .height = standard->height };
  GstCaps *caps = gst_caps_new_empty ();
  g_autoptr (GstStructure) shape = NULL;

  if (standard->kind == STD_SIGNAL_FREE)
    return caps;

  scan = std_scan_of (&format, standard, scan);
  shape = gst_structure_new ("shape", "width", G_TYPE_INT, standard->width,
      "height", G_TYPE_INT, standard->height, "framerate", GST_TYPE_FRACTION,
      standard->rate.n, standard->rate.d, "pixel-aspect-ratio",
      GST_TYPE_FRACTION, standard->pixel_aspect.n, standard->pixel_aspect.d,
      "interlace-mode", G_TYPE_STRING,
      scan == STD_SCAN_PROGRESSIVE ? "progressive" : "interleaved", NULL);
  if (scan != STD_SCAN_PROGRESSIVE) {
    gst_structure_set (shape, "field-order", G_TYPE_STRING,
        scan == STD_SCAN_TOP_FIRST ? "top-field-first" : "bottom-field-first",
        NULL);
  }

  for (guint i = 0; i < pixels->len; i++)
    add_format (caps, pixels->pdata[i], shape);
  if (scan != STD_SCAN_PROGRESSIVE)
    add_alternate (caps, node, role, pixels, standard);
  return caps;
}

static void
set_side (GstStructure *shape, const char *field, guint32 min, guint32 max)
{
  if (min == max)
    gst_structure_set (shape, field, G_TYPE_INT, min, NULL);
  else
    gst_structure_set (shape, field, GST_TYPE_INT_RANGE, min, max, NULL);
}

static void
set_enumerated_rates (GstStructure *shape, const GArray *rates)
{
  GValue list = G_VALUE_INIT;

  if (rates->len == 0) {
    gst_structure_set (
        shape, "framerate", GST_TYPE_FRACTION_RANGE, 0, 1, G_MAXINT, 1, NULL);
    return;
  }

  gst_value_list_init (&list, rates->len);
  for (guint i = 0; i < rates->len; i++) {
    const StdRateRange *range = &g_array_index (rates, StdRateRange, i);

    if (gst_util_fraction_compare (
            range->min.n, range->min.d, range->max.n, range->max.d) < 0) {
      gst_structure_set (shape, "framerate", GST_TYPE_FRACTION_RANGE,
          range->min.n, range->min.d, range->max.n, range->max.d, NULL);
      g_value_unset (&list);
      return;
    }
    gst_structure_set (shape, "framerate", GST_TYPE_FRACTION, range->max.n,
        range->max.d, NULL);
    gst_value_list_append_value (
        &list, gst_structure_get_value (shape, "framerate"));
  }
  if (rates->len > 1)
    gst_structure_set_value (shape, "framerate", &list);
  g_value_unset (&list);
}

static gint
compare_larger_first (gconstpointer a, gconstpointer b)
{
  const StdSizeRange *first = a, *second = b;

  return (gint) (second->max_width * second->max_height) -
      (gint) (first->max_width * first->max_height);
}

GstCaps *
gst_std_probe_scaled (const StdNode *node, StdRole role,
    const GPtrArray *pixels, const StdStandard *standard)
{
  g_autoptr (GstStructure) shape = gst_structure_new_from_string (
      "shape, interlace-mode={interleaved,progressive}");
  GstCaps *caps = gst_caps_new_empty ();

  for (guint i = 0; i < pixels->len; i++) {
    const GstStdPixelFormat *pixel = pixels->pdata[i];
    g_autoptr (GArray) sizes = std_format_sizes (node, role, pixel->fourcc);

    g_array_sort (sizes, compare_larger_first);
    for (guint j = 0; j < sizes->len; j++) {
      const StdSizeRange *size = &g_array_index (sizes, StdSizeRange, j);

      set_side (shape, "width", size->min_width, size->max_width);
      set_side (shape, "height", size->min_height, size->max_height);
      if (standard->kind == STD_SIGNAL_FREE) {
        g_autoptr (GArray) rates = std_format_rates (
            node, pixel->fourcc, size->max_width, size->max_height);

        set_enumerated_rates (shape, rates);
      } else {
        gst_structure_set (shape, "framerate", GST_TYPE_FRACTION,
            standard->rate.n, standard->rate.d, NULL);
      }
      add_format (caps, pixel, shape);
    }
  }
  add_alternate (caps, node, role, pixels, standard);
  return caps;
}
