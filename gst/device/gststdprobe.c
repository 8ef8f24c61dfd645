/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "device/gststdprobe.h"

#include "common/device/driver.h"
#include "shared/gststddebug.h"

/* Frames a second, just below those of film. */
#define SLOWEST_FULL_RATE 23

static gboolean
can_stream (const StdNode *node, const GstStdPixelFormat *pixel,
    const StdStandard *standard, const StdFormat *current)
{
  StdFormat format = { pixel->fourcc, current->width, current->height,
    current->field };

  /* A driver that cannot say is found out when the format is set. */
  if (gst_std_pixel_format_is_coded (pixel) ||
      !std_format_try (node, STD_ROLE_VIDEO_CAPTURE, &format, NULL) ||
      format.shape.n_planes == 0 || format.width == 0 || format.height == 0)
    return TRUE;
  if (standard->interlaced && node->driver->weaves_16_bits_only &&
      format.strides[0] != 2 * format.width)
    return FALSE;
  /* A loopback answers with its producer's format, which may change. */
  return format.fourcc == pixel->fourcc ? gst_std_picture_fits (pixel, &format)
                                        : node->driver->loopback;
}

GPtrArray *
gst_std_probe_pixel_formats (
    const StdNode *node, StdRole role, const StdStandard *standard)
{
  g_autoptr (GPtrArray) listed = gst_std_pixel_formats_of (node, role);
  g_autoptr (GPtrArray) usable = g_ptr_array_new ();
  StdFormat current;

  if (role != STD_ROLE_VIDEO_CAPTURE ||
      !std_format_get (node, role, &current, NULL))
    return g_steal_pointer (&listed);

  for (guint i = 0; i < listed->len; i++) {
    const GstStdPixelFormat *pixel = listed->pdata[i];

    if (can_stream (node, pixel, standard, &current))
      g_ptr_array_add (usable, listed->pdata[i]);
    else
      GST_DEBUG ("%s lists %" GST_FOURCC_FORMAT " but cannot stream it",
          node->path, GST_FOURCC_ARGS (pixel->fourcc));
  }
  /* If all are faulty, setting one gives the error that names the fault. */
  return usable->len > 0 ? g_steal_pointer (&usable)
                         : g_steal_pointer (&listed);
}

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

  if (!pixel || !standard->interlaced || standard->stated)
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

/* Whether a device without standards lists the size and rate of @standard. */
static gboolean
lists_picture (const StdNode *node, StdRole role,
    const GstStdPixelFormat *pixel, const StdStandard *standard)
{
  g_autoptr (GArray) sizes = std_format_sizes (node, role, pixel->fourcc);

  for (guint i = 0; i < sizes->len; i++) {
    const StdSizeRange *size = &g_array_index (sizes, StdSizeRange, i);

    if (size->min_width <= standard->width &&
        standard->width <= size->max_width &&
        size->min_height <= standard->height &&
        standard->height <= size->max_height)
      return std_format_has_rate (node, pixel->fourcc, standard->width,
          standard->height, standard->rate);
  }
  return FALSE;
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

  for (guint i = 0; i < pixels->len; i++) {
    if (!standard->stated ||
        lists_picture (node, role, pixels->pdata[i], standard))
      add_format (caps, pixels->pdata[i], shape);
  }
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

gboolean
gst_std_probe_is_reduced (
    const GstStructure *structure, const StdStandard *standard)
{
  const char *field = standard->stated ? "height" : "framerate";
  const GValue *offered = gst_structure_get_value (structure, field);
  g_auto (GValue) full = G_VALUE_INIT;

  if (!offered || (!standard->stated && standard->kind != STD_SIGNAL_FREE))
    return FALSE;
  if (standard->stated)
    g_value_set_int (g_value_init (&full, G_TYPE_INT), (gint) standard->height);
  else
    gst_value_set_fraction_range_full (
        g_value_init (&full, GST_TYPE_FRACTION_RANGE), SLOWEST_FULL_RATE, 1,
        G_MAXINT, 1);
  return !gst_value_intersect (NULL, offered, &full);
}

GstCaps *
gst_std_probe_scaled (const StdNode *node, StdRole role,
    const GPtrArray *pixels, const StdStandard *standard)
{
  g_autoptr (GstStructure) shape = gst_structure_new_from_string (
      "shape, interlace-mode={interleaved,progressive}");
  GstCaps *caps = gst_caps_new_empty (), *reduced = gst_caps_new_empty ();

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
      } else if (standard->stated &&
          !std_format_has_rate (node, pixel->fourcc, size->max_width,
              size->max_height, standard->rate)) {
        continue;
      } else {
        gst_structure_set (shape, "framerate", GST_TYPE_FRACTION,
            standard->rate.n, standard->rate.d, NULL);
      }
      add_format (gst_std_probe_is_reduced (shape, standard) ? reduced : caps,
          pixel, shape);
    }
  }
  gst_caps_append (caps, reduced);
  add_alternate (caps, node, role, pixels, standard);
  return caps;
}
