/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "memory/gststdpixels.h"

#include <string.h>

#define LONG_ROW 1024

typedef struct {
  guint8 *first;
  gssize step;
  guint count;
} RowWalk;

guint
gst_std_plane_rows (const GstVideoInfo *info, guint plane)
{
  gint components[GST_VIDEO_MAX_COMPONENTS];

  gst_video_format_info_component (info->finfo, plane, components);
  return GST_VIDEO_INFO_COMP_HEIGHT (info, components[0]);
}

gsize
gst_std_plane_row_size (const GstVideoInfo *info, guint plane)
{
  gint components[GST_VIDEO_MAX_COMPONENTS];

  gst_video_format_info_component (info->finfo, plane, components);
  return (gsize) GST_VIDEO_INFO_COMP_WIDTH (info, components[0]) *
      GST_VIDEO_INFO_COMP_PSTRIDE (info, components[0]);
}

static RowWalk
walk_rows (const GstVideoFrame *frame, guint plane, GstStdRows which)
{
  guint8 *data = GST_VIDEO_FRAME_PLANE_DATA (frame, plane);
  const gssize stride = GST_VIDEO_FRAME_PLANE_STRIDE (frame, plane);
  const guint rows = gst_std_plane_rows (&frame->info, plane);

  switch (which) {
    case GST_STD_ROWS_TOP_FIELD:
      return (RowWalk){ data, 2 * stride, (rows + 1) / 2 };
    case GST_STD_ROWS_BOTTOM_FIELD:
      return (RowWalk){ data + stride, 2 * stride, rows / 2 };
    case GST_STD_ROWS_FIRST_HALF:
      return (RowWalk){ data, stride, (rows + 1) / 2 };
    case GST_STD_ROWS_SECOND_HALF:
      return (RowWalk){ data + (gssize) (rows / 2) * stride, stride,
        (rows + 1) / 2 };
    default:
      return (RowWalk){ data, stride, rows };
  }
}

static void
copy_row (const RowWalk *out, const RowWalk *in, guint row, gsize size)
{
  guint8 *to = out->first + (gssize) row * out->step;
  const guint8 *from = in->first + (gssize) row * in->step;

  if (row >= MIN (out->count, in->count))
    return;
#if defined(__x86_64__) && !defined(__SANITIZE_ADDRESS__)
  /* This writes whole cache lines without reading them first. The C library
   * keeps it for blocks longer than most rows. */
  if (size >= LONG_ROW) {
    __asm__ volatile("rep movsb"
                     : "+D"(to), "+S"(from), "+c"(size)
                     :
                     : "memory");
    return;
  }
#endif
  memcpy (to, from, size);
}

void
gst_std_pixels_copy (GstVideoFrame *to, GstStdRows to_rows,
    const GstVideoFrame *from, GstStdRows from_rows)
{
  for (guint plane = 0; plane < GST_VIDEO_FRAME_N_PLANES (to); plane++) {
    const RowWalk out = walk_rows (to, plane, to_rows);
    const RowWalk in = walk_rows (from, plane, from_rows);
    const gsize size = gst_std_plane_row_size (&to->info, plane);

    for (guint row = 0; row < out.count; row++)
      copy_row (&out, &in, row, size);
  }
}

void
gst_std_pixels_weave (GstVideoFrame *to, const GstVideoFrame *top,
    GstStdRows top_rows, const GstVideoFrame *bottom, GstStdRows bottom_rows)
{
  for (guint plane = 0; plane < GST_VIDEO_FRAME_N_PLANES (to); plane++) {
    const RowWalk top_out = walk_rows (to, plane, GST_STD_ROWS_TOP_FIELD);
    const RowWalk bottom_out = walk_rows (to, plane, GST_STD_ROWS_BOTTOM_FIELD);
    const RowWalk top_in = walk_rows (top, plane, top_rows);
    const RowWalk bottom_in = walk_rows (bottom, plane, bottom_rows);
    const gsize size = gst_std_plane_row_size (&to->info, plane);

    for (guint row = 0; row < top_out.count; row++) {
      copy_row (&top_out, &top_in, row, size);
      copy_row (&bottom_out, &bottom_in, row, size);
    }
  }
}

void
gst_std_pixels_paint_black (GstVideoFrame *frame)
{
  const GstVideoFormatInfo *format = frame->info.finfo;
  const GstVideoFormatInfo *unpacked =
      gst_video_format_get_info (format->unpack_format);
  const gboolean deep = GST_VIDEO_FORMAT_INFO_BITS (unpacked) > 8;
  const gint width = GST_VIDEO_FRAME_WIDTH (frame);
  g_autofree guint16 *line =
      g_new (guint16, 4 * (gsize) GST_ROUND_UP_4 (width));
  gint black[GST_VIDEO_MAX_COMPONENTS], scale[GST_VIDEO_MAX_COMPONENTS];

  /* An unpacked pixel is alpha, then YUV or RGB, at 8 or 16 bits each. */
  gst_video_color_range_offsets (
      frame->info.colorimetry.range, unpacked, black, scale);
  for (gint i = 0; i < 4 * GST_ROUND_UP_4 (width); i++) {
    const guint16 value = i % 4 == 0 ? G_MAXUINT16 : black[i % 4 - 1];

    if (deep)
      line[i] = value;
    else
      ((guint8 *) line)[i] = (guint8) value;
  }

  for (guint y = 0; y < gst_std_plane_rows (&frame->info, 0); y++) {
    format->pack_func (format, GST_VIDEO_PACK_FLAG_NONE, line, 0, frame->data,
        frame->info.stride, frame->info.chroma_site, (gint) y, width);
  }
}

GstStdLuma
gst_std_pixels_get_luma (const GstVideoFrame *frame)
{
  const GstVideoFormatInfo *format = frame->info.finfo;
  const guint component = GST_VIDEO_FORMAT_INFO_IS_RGB (format) ? 1 : 0;
  const gboolean words = GST_VIDEO_FORMAT_INFO_DEPTH (format, component) != 8;

  return (GstStdLuma){ GST_VIDEO_FRAME_COMP_DATA (frame, component) +
        (words && GST_VIDEO_FORMAT_INFO_IS_LE (format)),
    GST_VIDEO_FRAME_COMP_PSTRIDE (frame, component),
    GST_VIDEO_FRAME_COMP_STRIDE (frame, component) };
}
