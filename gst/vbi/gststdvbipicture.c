/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "vbi/gststdvbipicture.h"

#include <gst/video/video.h>

/* Where the 8-bit samples lie in a buffer. */
typedef struct {
  gsize offset, stride, step;
} Plane;

static GstBuffer *
repack (GstBuffer *buffer, const StdVbiLayout *layout, Plane from, gsize stride)
{
  g_autoptr (GstBuffer) source = buffer;
  const gsize width = layout->samples_per_line;
  const gsize rows = std_vbi_layout_rows (layout);
  const guint64 last = from.offset + (guint64) (rows - 1) * from.stride +
      (width - 1) * from.step;
  GstBuffer *result;
  GstMapInfo map;
  guint8 *data;

  if (last >= gst_buffer_get_size (source))
    return NULL;
  if (from.offset == 0 && from.step == 1 && from.stride == stride &&
      gst_buffer_get_size (source) == rows * stride)
    return g_steal_pointer (&source);
  if (!gst_buffer_map (source, &map, GST_MAP_READ))
    return NULL;

  data = g_malloc0 (rows * stride);
  for (gsize y = 0; y < rows; y++) {
    const guint8 *row = map.data + from.offset + y * from.stride;

    for (gsize x = 0; x < width; x++)
      data[y * stride + x] = row[x * from.step];
  }
  gst_buffer_unmap (source, &map);

  result = gst_buffer_new_wrapped (data, rows * stride);
  gst_buffer_copy_into (result, source,
      GST_BUFFER_COPY_FLAGS | GST_BUFFER_COPY_TIMESTAMPS, 0, -1);
  return result;
}

GstBuffer *
gst_std_vbi_picture_from_raw (GstBuffer *buffer, const StdVbiLayout *layout)
{
  const gsize step = std_vbi_layout_sample_size (layout);
  const Plane plane = { step - 1, std_vbi_layout_row_size (layout), step };

  return repack (
      buffer, layout, plane, GST_ROUND_UP_4 (layout->samples_per_line));
}

GstBuffer *
gst_std_vbi_picture_to_raw (GstBuffer *buffer, const StdVbiLayout *layout)
{
  const GstVideoMeta *meta = gst_buffer_get_video_meta (buffer);
  Plane plane = { 0, GST_ROUND_UP_4 (layout->samples_per_line), 1 };

  if (meta)
    plane = (Plane){ meta->offset[0], (guint) meta->stride[0], 1 };
  return repack (buffer, layout, plane, layout->samples_per_line);
}
