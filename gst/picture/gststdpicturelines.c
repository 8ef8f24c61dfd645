/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "picture/gststdpicturelines.h"

#include "common/error.h"

/* Green stands in for the luma of RGB. It has this index in a format's own
 * components, and once unpacked, where alpha comes first. */
#define LUMA(finfo) (GST_VIDEO_FORMAT_INFO_IS_RGB (finfo) ? 1 : 0)

/* Some unpack functions write whole groups of pixels. */
#define UNPACK_PADDING 8

struct GstStdPictureLines {
  GstVideoInfo info;
  StdVbiPictureReader *reader;
  guint n_rows;
  guint8 *luma;
  guint16 *unpacked;
};

guint
gst_std_picture_lines_guess_system (const GstVideoInfo *info)
{
  const gint height = info->height;

  if ((height >= 470 && height <= 526) || height == 240 || height == 243)
    return 525;
  if ((height >= 560 && height <= 626) || height == 288)
    return 625;
  return info->fps_d == 1 && (info->fps_n == 25 || info->fps_n == 50) ? 625
                                                                      : 525;
}

GstStdPictureLines *
gst_std_picture_lines_new (
    const GstVideoInfo *info, StdVbiServices services, GError **error)
{
  StdVbiPictureReader *reader;
  GstStdPictureLines *self;

  if (!info->finfo->unpack_func) {
    g_set_error (error, STD_ERROR, STD_ERROR_SETTINGS,
        "The rows of %s video cannot be read. Ask for plain video/x-raw caps.",
        GST_VIDEO_INFO_NAME (info));
    return NULL;
  }
  reader = std_vbi_picture_reader_new (info->width, info->height,
      gst_std_picture_lines_guess_system (info), services);
  if (!reader) {
    g_set_error (error, STD_ERROR, STD_ERROR_SETTINGS,
        "A picture %d pixels wide cannot hold a VBI line. Use the video as it "
        "was captured, unscaled.",
        info->width);
    return NULL;
  }
  self = g_new (GstStdPictureLines, 1);
  self->info = *info;
  self->reader = reader;
  self->n_rows =
      MIN (GST_VIDEO_INFO_FIELD_HEIGHT (info), STD_VBI_PICTURE_MAX_ROWS);
  self->luma = g_malloc_n (self->n_rows, info->width);
  self->unpacked = g_new (guint16, 4 * (info->width + UNPACK_PADDING));
  return self;
}

void
gst_std_picture_lines_free (GstStdPictureLines *self)
{
  std_vbi_picture_reader_free (self->reader);
  g_free (self->luma);
  g_free (self->unpacked);
  g_free (self);
}

static inline void
gather (guint8 *restrict to, const guint8 *restrict from, gint n, gint step)
{
  for (gint i = 0; i < n; i++)
    to[i] = from[i * step];
}

static gboolean
has_luma_bytes (const GstVideoFormatInfo *finfo)
{
  return finfo->bits == 8 && finfo->depth[LUMA (finfo)] == 8 &&
      !(finfo->flags &
          (GST_VIDEO_FORMAT_FLAG_PALETTE | GST_VIDEO_FORMAT_FLAG_COMPLEX));
}

static void
copy_luma (GstStdPictureLines *self, const GstVideoFrame *frame, gint y)
{
  const GstVideoFormatInfo *finfo = frame->info.finfo;
  const gint width = self->info.width, luma = LUMA (finfo);
  const gint step = GST_VIDEO_FRAME_COMP_PSTRIDE (frame, luma);
  const guint8 *row = GST_VIDEO_FRAME_COMP_DATA (frame, luma) +
      y * GST_VIDEO_FRAME_COMP_STRIDE (frame, luma);
  guint8 *to = self->luma + y * width;

  if (!has_luma_bytes (finfo)) {
    const gint size =
        gst_video_format_get_info (finfo->unpack_format)->bits / 8;

    finfo->unpack_func (finfo, GST_VIDEO_PACK_FLAG_TRUNCATE_RANGE,
        self->unpacked, frame->data, frame->info.stride, 0, y, width);
    row = (const guint8 *) self->unpacked + (1 + luma) * size;
    gather (to, row + (size == 2 && G_BYTE_ORDER == G_LITTLE_ENDIAN), width,
        4 * size);
  } else if (step == 1) {
    memcpy (to, row, width);
  } else {
    gather (to, row, width, step);
  }
}

gboolean
gst_std_picture_lines_read (GstStdPictureLines *self, GstBuffer *buffer,
    gint field, GArray *lines, GError **error)
{
  const GstVideoMeta *meta = gst_buffer_get_video_meta (buffer);
  GstVideoFrame frame;

  g_array_set_size (lines, 0);
  if (GST_BUFFER_FLAG_IS_SET (buffer, GST_BUFFER_FLAG_GAP))
    return TRUE;
  if ((!meta && gst_buffer_get_size (buffer) < self->info.size) ||
      !gst_video_frame_map (&frame, &self->info, buffer, GST_MAP_READ)) {
    g_set_error (error, STD_ERROR, STD_ERROR_DATA,
        "A video buffer is shorter than its caps say, or is in memory that "
        "cannot be read. A raw file needs rawvideoparse to cut it into "
        "frames.");
    return FALSE;
  }
  for (guint y = 0; y < self->n_rows; y++)
    copy_luma (self, &frame, y);
  gst_video_frame_unmap (&frame);

  g_array_set_size (lines, STD_VBI_PICTURE_MAX_ROWS);
  g_array_set_size (lines,
      std_vbi_picture_reader_read (self->reader, self->luma, self->n_rows,
          field, (StdVbiLine *) (gpointer) lines->data));
  return TRUE;
}
