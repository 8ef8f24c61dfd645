/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "device/gststdpicturecopy.h"

#include "memory/gststdpixels.h"

/* Zeroed while it is not mapped. */
typedef GstVideoFrame Frame;

static void
unmap_frame (Frame *frame)
{
  if (frame->buffer)
    gst_video_frame_unmap (frame);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Frame, unmap_frame)

/* gst_video_frame_map() does not check a GstVideoMeta against the buffer's
 * size, and raises criticals for other mismatches. */
static gboolean
holds_picture (GstBuffer *buffer, const GstVideoInfo *info)
{
  const GstVideoMeta *meta = gst_buffer_get_video_meta (buffer);
  const gsize size = gst_buffer_get_size (buffer);

  if (!meta)
    return size >= info->size;
  if (meta->format != GST_VIDEO_INFO_FORMAT (info) ||
      meta->width < (guint) info->width || meta->height < (guint) info->height)
    return FALSE;
  for (guint i = 0; i < GST_VIDEO_INFO_N_PLANES (info); i++) {
    if (meta->stride[i] > 0 &&
        meta->offset[i] +
                (guint64) meta->stride[i] * (gst_std_plane_rows (info, i) - 1) +
                gst_std_plane_row_size (info, i) >
            size)
      return FALSE;
  }
  return TRUE;
}

static gboolean
map_frame (Frame *frame, const GstVideoInfo *info, GstBuffer *buffer,
    GstMapFlags flags)
{
  if (!holds_picture (buffer, info) ||
      !gst_video_frame_map (
          frame, info, buffer, flags | GST_VIDEO_FRAME_MAP_FLAG_NO_REF)) {
    *frame = (Frame){ 0 };
    return FALSE;
  }
  /* A GstVideoMeta does not say that its buffer has half the rows. */
  frame->info.interlace_mode = info->interlace_mode;
  return TRUE;
}

gboolean
gst_std_picture_copy_from_driver (const GstStdPicture *picture,
    GstBuffer *first, GstBuffer *second, GstBuffer *target)
{
  const gboolean top_leads = picture->format.field == V4L2_FIELD_SEQ_TB;
  const gboolean top_first = gst_std_picture_is_top_first (picture);
  g_auto (Frame) from = { 0 };
  g_auto (Frame) other = { 0 };
  g_auto (Frame) to = { 0 };

  if (!map_frame (&from, &picture->driver_info, first, GST_MAP_READ) ||
      (second &&
          !map_frame (&other, &picture->driver_info, second, GST_MAP_READ)) ||
      !map_frame (&to, &picture->info, target, GST_MAP_WRITE))
    return FALSE;

  if (picture->weave == GST_STD_WEAVE_HALVES)
    gst_std_pixels_weave (&to, &from,
        top_leads ? GST_STD_ROWS_FIRST_HALF : GST_STD_ROWS_SECOND_HALF, &from,
        top_leads ? GST_STD_ROWS_SECOND_HALF : GST_STD_ROWS_FIRST_HALF);
  else if (second)
    gst_std_pixels_weave (&to, top_first ? &from : &other, GST_STD_ROWS_ALL,
        top_first ? &other : &from, GST_STD_ROWS_ALL);
  else
    gst_std_pixels_copy (&to, GST_STD_ROWS_ALL, &from, GST_STD_ROWS_ALL);
  return TRUE;
}

static gboolean
copy_bytes (GstBuffer *from, GstBuffer *to, GError **error)
{
  const gsize size = gst_buffer_get_size (from);
  GstMapInfo map;

  if (size == 0 || size > gst_buffer_get_size (to) ||
      !gst_buffer_map (to, &map, GST_MAP_WRITE)) {
    g_set_error (error, STD_ERROR, STD_ERROR_DATA,
        "A compressed frame has %" G_GSIZE_FORMAT " bytes, and the driver "
        "takes 1 to %" G_GSIZE_FORMAT ". Lower the bit rate.",
        size, gst_buffer_get_size (to));
    return FALSE;
  }
  gst_buffer_extract (from, 0, map.data, size);
  gst_buffer_unmap (to, &map);
  gst_buffer_set_size (to, size);
  return TRUE;
}

static void
copy_rows (const GstStdPicture *picture, enum v4l2_field first_field,
    const GstVideoFrame *from, guint part, GstVideoFrame *to)
{
  const gboolean top_first = picture->format.field == V4L2_FIELD_SEQ_TB ||
      first_field == V4L2_FIELD_TOP;
  const GstStdRows fields[] = {
    top_first ? GST_STD_ROWS_TOP_FIELD : GST_STD_ROWS_BOTTOM_FIELD,
    top_first ? GST_STD_ROWS_BOTTOM_FIELD : GST_STD_ROWS_TOP_FIELD,
  };

  if (picture->weave == GST_STD_WEAVE_HALVES) {
    gst_std_pixels_copy (to, GST_STD_ROWS_FIRST_HALF, from, fields[0]);
    gst_std_pixels_copy (to, GST_STD_ROWS_SECOND_HALF, from, fields[1]);
  } else {
    gst_std_pixels_copy (to, GST_STD_ROWS_ALL, from,
        picture->weave == GST_STD_WEAVE_PAIRS ? fields[part]
                                              : GST_STD_ROWS_ALL);
  }
}

gboolean
gst_std_picture_copy_to_driver (const GstStdPicture *picture,
    enum v4l2_field first_field, GstBuffer *buffer, guint part,
    GstBuffer *target, GError **error)
{
  g_auto (Frame) from = { 0 };
  g_auto (Frame) to = { 0 };

  if (gst_std_pixel_format_is_coded (picture->pixel))
    return copy_bytes (buffer, target, error);

  if (!map_frame (&from, &picture->info, buffer, GST_MAP_READ) ||
      !map_frame (&to, &picture->driver_info, target, GST_MAP_WRITE)) {
    g_set_error (error, STD_ERROR, STD_ERROR_DATA,
        "A buffer of %" G_GSIZE_FORMAT " bytes cannot be read as the picture "
        "of %" G_GSIZE_FORMAT " that the caps describe. A raw file needs "
        "rawvideoparse.",
        gst_buffer_get_size (buffer), picture->info.size);
    return FALSE;
  }
  copy_rows (picture, first_field, &from, part, &to);
  return TRUE;
}

gboolean
gst_std_picture_paint_black (const GstStdPicture *picture, GstBuffer *target)
{
  g_auto (Frame) frame = { 0 };

  if (!map_frame (&frame, &picture->info, target, GST_MAP_WRITE))
    return FALSE;
  gst_std_pixels_paint_black (&frame);
  return TRUE;
}
