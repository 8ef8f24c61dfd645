/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "memory/gststddmadrm.h"

#include <gst/allocators/allocators.h>

#define DMA_DRM "DMA_DRM"
#define DRM_FORMAT_MOD_LINEAR 0

/* The value of "drm-format" for @format, or NULL. */
static char *
drm_format_of (GstVideoFormat format)
{
#if GST_CHECK_VERSION(1, 24, 0)
  const guint32 fourcc = format == GST_VIDEO_FORMAT_UNKNOWN
      ? 0
      : gst_video_dma_drm_fourcc_from_format (format);

  /* A tiled format may share its fourcc with the linear one. */
  if (fourcc != 0 && gst_video_dma_drm_fourcc_to_format (fourcc) == format)
    return gst_video_dma_drm_fourcc_to_string (fourcc, DRM_FORMAT_MOD_LINEAR);
#endif
  return NULL;
}

static GstVideoFormat
format_of (const char *drm_format)
{
#if GST_CHECK_VERSION(1, 24, 0)
  guint64 modifier;
  const guint32 fourcc =
      gst_video_dma_drm_fourcc_from_string (drm_format, &modifier);

  if (fourcc != 0 && modifier == DRM_FORMAT_MOD_LINEAR)
    return gst_video_dma_drm_fourcc_to_format (fourcc);
#endif
  return GST_VIDEO_FORMAT_UNKNOWN;
}

static void
add_format (GValue *list, GstVideoFormat format, gboolean as_drm)
{
  g_autofree char *drm_format = drm_format_of (format);
  GValue name = G_VALUE_INIT;

  if (!drm_format)
    return;
  g_value_set_string (g_value_init (&name, G_TYPE_STRING),
      as_drm ? drm_format : gst_video_format_to_string (format));
  gst_value_list_append_and_take_value (list, &name);
}

/* Adds the formats that @names, a string or a list, has in the other notation.
 * NULL stands for all. */
static void
translate_formats (GValue *list, const GValue *names, gboolean to_drm)
{
  if (!names) {
    guint n_formats;
    const GstVideoFormat *formats = gst_video_formats_raw (&n_formats);

    for (guint i = 0; i < n_formats; i++)
      add_format (list, formats[i], to_drm);
  } else if (GST_VALUE_HOLDS_LIST (names)) {
    for (guint i = 0; i < gst_value_list_get_size (names); i++)
      translate_formats (list, gst_value_list_get_value (names, i), to_drm);
  } else if (G_VALUE_HOLDS_STRING (names) && g_value_get_string (names)) {
    const char *name = g_value_get_string (names);

    add_format (list,
        to_drm ? gst_video_format_from_string (name) : format_of (name),
        to_drm);
  }
}

static gboolean
has_dmabuf_feature (const GstCaps *caps, guint index)
{
  const GstCapsFeatures *features = gst_caps_get_features (caps, index);

  return !gst_caps_features_is_any (features) &&
      gst_caps_features_contains (features, GST_CAPS_FEATURE_MEMORY_DMABUF);
}

static gboolean
allows_dma_drm (const GstStructure *structure)
{
  g_autoptr (GstStructure) drm =
      gst_structure_new ("video/x-raw", "format", G_TYPE_STRING, DMA_DRM, NULL);

  return gst_structure_can_intersect (structure, drm);
}

static GstCaps *
translate (const GstCaps *caps, gboolean to_drm)
{
  GstCaps *result = gst_caps_new_empty ();

  for (guint i = 0; i < gst_caps_get_size (caps); i++) {
    const GstStructure *from = gst_caps_get_structure (caps, i);
    g_auto (GValue) formats = G_VALUE_INIT;
    GstCapsFeatures *features;
    GstStructure *to;

    if (to_drm ? !gst_structure_has_name (from, "video/x-raw")
               : !has_dmabuf_feature (caps, i) || !allows_dma_drm (from))
      continue;
    translate_formats (gst_value_list_init (&formats, 0),
        gst_structure_get_value (from, to_drm ? "format" : "drm-format"),
        to_drm);
    if (gst_value_list_get_size (&formats) == 0)
      continue;

    to = gst_structure_copy (from);
    gst_structure_remove_field (to, "drm-format");
    gst_structure_set (to, "format", G_TYPE_STRING, DMA_DRM, NULL);
    gst_structure_set_value (to, to_drm ? "drm-format" : "format",
        gst_value_list_get_size (&formats) > 1
            ? &formats
            : gst_value_list_get_value (&formats, 0));

    features = gst_caps_features_new_empty ();
    if (to_drm)
      gst_caps_features_add (features, GST_CAPS_FEATURE_MEMORY_DMABUF);
    if (gst_caps_features_contains (gst_caps_get_features (caps, i),
            GST_CAPS_FEATURE_FORMAT_INTERLACED))
      gst_caps_features_add (features, GST_CAPS_FEATURE_FORMAT_INTERLACED);
    gst_caps_append_structure_full (result, to, features);
  }
  return result;
}

GstCaps *
gst_std_dma_drm_from_plain (const GstCaps *plain)
{
  return translate (plain, TRUE);
}

GstCaps *
gst_std_dma_drm_to_plain (const GstCaps *caps)
{
  return translate (caps, FALSE);
}

gboolean
gst_std_dma_drm_in_caps (const GstCaps *caps)
{
  return caps && gst_caps_get_size (caps) > 0 && has_dmabuf_feature (caps, 0);
}

GstBuffer *
gst_std_dma_drm_plain_buffer (GstBuffer *buffer, GstVideoFormat format)
{
  const GstVideoMeta *meta = gst_buffer_get_video_meta (buffer);
  GstBuffer *copy;

  if (!meta ||
      g_strcmp0 (gst_video_format_to_string (meta->format), DMA_DRM) != 0)
    return gst_buffer_ref (buffer);
  copy = gst_buffer_copy (buffer);
  gst_buffer_get_video_meta (copy)->format = format;
  /* Or its pool would reuse the memory. */
  gst_buffer_add_parent_buffer_meta (copy, buffer);
  return copy;
}
