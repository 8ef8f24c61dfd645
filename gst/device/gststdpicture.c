/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "device/gststdpicture.h"

#include "device/gststdcolorimetry.h"
#include "memory/gststdpixels.h"

GType
gst_std_field_order_get_type (void)
{
  static const GEnumValue values[] = {
    { STD_SCAN_UNKNOWN, "As the driver and the standard say", "auto" },
    { STD_SCAN_TOP_FIRST, "tff", "top-field-first" },
    { STD_SCAN_BOTTOM_FIRST, "bff", "bottom-field-first" },
    { STD_SCAN_PROGRESSIVE, "Both fields show one moment", "progressive" },
    { 0, NULL, NULL },
  };
  static gsize type;

  if (g_once_init_enter (&type))
    g_once_init_leave (
        &type, g_enum_register_static ("GstStdFieldOrder", values));
  return type;
}

GType
gst_std_field_get_type (void)
{
  static const GEnumValue values[] = {
    { V4L2_FIELD_ANY, "What suits the caps", "auto" },
    { V4L2_FIELD_NONE, "Progressive frames", "none" },
    { V4L2_FIELD_TOP, "The top field only", "top" },
    { V4L2_FIELD_BOTTOM, "The bottom field only", "bottom" },
    { V4L2_FIELD_INTERLACED, "Woven, in the standard's order", "interlaced" },
    { V4L2_FIELD_SEQ_TB, "Top field, then bottom field", "seq-tb" },
    { V4L2_FIELD_SEQ_BT, "Bottom field, then top field", "seq-bt" },
    { V4L2_FIELD_ALTERNATE, "A buffer for each field", "alternate" },
    { V4L2_FIELD_INTERLACED_TB, "Woven, top field first", "interlaced-tb" },
    { V4L2_FIELD_INTERLACED_BT, "Woven, bottom field first", "interlaced-bt" },
    { 0, NULL, NULL },
  };
  static gsize type;

  if (g_once_init_enter (&type))
    g_once_init_leave (&type, g_enum_register_static ("GstStdField", values));
  return type;
}

GstCaps *
gst_std_picture_caps (const GstStdPixelFormat *pixel, const StdFormat *format,
    StdFraction rate, StdFraction pixel_aspect, StdScan scan, gboolean fields)
{
  GstStructure *structure = gst_std_pixel_format_to_structure (pixel);
  GstCaps *caps = gst_caps_new_full (structure, NULL);

  if (pixel->coding == GST_STD_CODING_STREAM)
    return caps;

  gst_structure_set (structure, "width", G_TYPE_INT, format->width, "height",
      G_TYPE_INT, std_format_frame_height (format), "framerate",
      GST_TYPE_FRACTION, rate.n, rate.d, "pixel-aspect-ratio",
      GST_TYPE_FRACTION, pixel_aspect.n, pixel_aspect.d, "interlace-mode",
      G_TYPE_STRING,
      scan == STD_SCAN_PROGRESSIVE ? "progressive" : "interleaved", NULL);
  if (scan != STD_SCAN_PROGRESSIVE) {
    gst_structure_set (structure, "field-order", G_TYPE_STRING,
        scan == STD_SCAN_TOP_FIRST ? "top-field-first" : "bottom-field-first",
        NULL);
    if (fields && format->field == V4L2_FIELD_ALTERNATE) {
      gst_structure_set (
          structure, "interlace-mode", G_TYPE_STRING, "alternate", NULL);
      gst_caps_set_features (caps, 0,
          gst_caps_features_new (GST_CAPS_FEATURE_FORMAT_INTERLACED, NULL));
    }
  }

  if (pixel->coding == GST_STD_CODING_RAW) {
    const GstVideoColorimetry colorimetry =
        gst_std_colorimetry_from_format (format, pixel->format);
    g_autofree char *name = gst_video_colorimetry_to_string (&colorimetry);

    gst_structure_set (structure, "colorimetry", G_TYPE_STRING, name, NULL);
  }
  return caps;
}

static gboolean
read_caps (
    const GstStdPixelFormat *pixel, const GstCaps *caps, GstVideoInfo *info)
{
  g_autoptr (GstCaps) copy = gst_caps_copy (caps);
  GstStructure *structure = gst_caps_get_structure (copy, 0);

  if (pixel->coding == GST_STD_CODING_BAYER) {
    gst_structure_set_name (structure, "video/x-raw");
    gst_structure_set (structure, "format", G_TYPE_STRING,
        gst_video_format_to_string (pixel->format), NULL);
  }
  return gst_video_info_from_caps (info, copy);
}

/* Fills in the strides and offsets of @info and the bytes that they need. */
static gboolean
place_planes (
    GstVideoInfo *info, const StdFormat *format, StdBufferShape *needed)
{
  const gboolean apart = format->shape.n_planes > 1;
  guint64 total = 0;

  if (apart && format->shape.n_planes != GST_VIDEO_INFO_N_PLANES (info))
    return FALSE;

  *needed = (StdBufferShape){ format->shape.n_planes };
  for (guint i = 0; i < GST_VIDEO_INFO_N_PLANES (info); i++) {
    const guint memory = apart ? i : 0;
    const gsize row_size = gst_std_plane_row_size (info, i);
    gint stride = (gint) format->strides[memory];
    guint64 size;

    if (stride == 0)
      stride = (gint) row_size;
    else if (!apart && i > 0)
      stride = gst_video_format_info_extrapolate_stride (
          info->finfo, (gint) i, stride);

    size = (guint64) stride * gst_std_plane_rows (info, i);
    if (stride < (gssize) row_size ||
        needed->sizes[memory] + size > format->shape.sizes[memory])
      return FALSE;
    info->stride[i] = stride;
    info->offset[i] = total;
    needed->sizes[memory] += size;
    total += size;
  }
  info->size = total;
  return TRUE;
}

gboolean
gst_std_picture_fits (const GstStdPixelFormat *pixel, const StdFormat *format)
{
  StdBufferShape needed;
  GstVideoInfo info;

  return gst_std_pixel_format_is_coded (pixel) ||
      (gst_video_info_set_format (
           &info, pixel->format, format->width, format->height) &&
          place_planes (&info, format, &needed));
}

static void
finish_layout (GstStdPicture *picture)
{
  const GstVideoInfo *driver = &picture->driver_info;
  GstStdLayout *layout = &picture->layout;

  /* No Bayer element reads a GstVideoMeta. */
  if (picture->pixel->coding == GST_STD_CODING_RAW)
    layout->format = picture->pixel->format;
  layout->width = driver->width;
  layout->height = driver->height;
  layout->n_planes = GST_VIDEO_INFO_N_PLANES (driver);

  picture->usual_strides = driver->size >= picture->info.size;
  for (guint i = 0; i < layout->n_planes; i++) {
    layout->strides[i] = driver->stride[i];
    layout->offsets[i] = driver->offset[i];
    if (driver->stride[i] != picture->info.stride[i] ||
        driver->offset[i] != picture->info.offset[i])
      picture->usual_strides = FALSE;
  }
}

gboolean
gst_std_picture_init (GstStdPicture *picture, const StdNode *node,
    const GstStdPixelFormat *pixel, const StdFormat *format,
    const GstCaps *caps, GError **error)
{
  const gboolean coded = gst_std_pixel_format_is_coded (pixel);
  GstVideoInfo *info = &picture->info;
  gboolean readable, fields;

  *picture = (GstStdPicture){ .pixel = pixel,
    .format = *format,
    .layout.shape = format->shape,
    .usual_strides = TRUE };
  gst_video_info_init (info);
  readable = read_caps (pixel, caps, info);
  fields = GST_VIDEO_INFO_INTERLACE_MODE (info) ==
      GST_VIDEO_INTERLACE_MODE_ALTERNATE;

  if (format->fourcc != pixel->fourcc ||
      (!coded &&
          (!readable || (guint) info->width != format->width ||
              (guint) info->height != std_format_frame_height (format) ||
              (fields && format->field != V4L2_FIELD_ALTERNATE)))) {
    g_set_error (error, STD_ERROR, STD_ERROR_SETTINGS,
        "%s (%s) was asked for %" GST_FOURCC_FORMAT
        " at %dx%d%s but set %" GST_FOURCC_FORMAT
        " at %ux%u. Use that, and convert with videoconvert and videoscale.",
        node->path, node->identity.card, GST_FOURCC_ARGS (pixel->fourcc),
        info->width, info->height, fields ? " in single fields" : "",
        GST_FOURCC_ARGS (format->fourcc), format->width,
        std_format_frame_height (format));
    return FALSE;
  }

  picture->driver_info = *info;
  if (coded)
    return TRUE;

  if (V4L2_FIELD_IS_SEQUENTIAL (format->field)) {
    picture->weave = GST_STD_WEAVE_HALVES;
  } else if (format->field == V4L2_FIELD_ALTERNATE && !fields) {
    picture->weave = GST_STD_WEAVE_PAIRS;
    picture->driver_info.interlace_mode = GST_VIDEO_INTERLACE_MODE_ALTERNATE;
  }

  if (!place_planes (&picture->driver_info, format, &picture->layout.shape)) {
    g_set_error (error, STD_ERROR, STD_ERROR_DRIVER,
        "The driver of %s (%s) claims that %ux%u of %" GST_FOURCC_FORMAT
        " fit %u planes, the first with %u bytes and a "
        "stride of %u. They do not; try another format.",
        node->path, node->identity.driver, format->width, format->height,
        GST_FOURCC_ARGS (format->fourcc), format->shape.n_planes,
        format->shape.sizes[0], format->strides[0]);
    return FALSE;
  }
  finish_layout (picture);
  return TRUE;
}
