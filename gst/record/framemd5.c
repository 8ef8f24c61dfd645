/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "record/framemd5.h"

#include <libavformat/avformat.h>
#include <libavutil/md5.h>

RecordDigest
record_digest_finish (struct AVMD5 *md5)
{
  RecordDigest digest;
  guint8 bytes[16];

  av_md5_final (md5, bytes);
  av_free (md5);
  for (gsize i = 0; i < sizeof bytes; i++)
    g_snprintf (digest.text + 2 * i, 3, "%02x", bytes[i]);
  return digest;
}

RecordFrameSum
record_framemd5_sum (const GstVideoFrame *picture)
{
  struct AVMD5 *md5 = av_md5_alloc ();
  RecordFrameSum sum = { 0 };

  av_md5_init (md5);
  /* In each of the encoder's formats, plane N has the size of component N. */
  for (guint plane = 0; plane < GST_VIDEO_FRAME_N_PLANES (picture); plane++) {
    const guint8 *data = GST_VIDEO_FRAME_PLANE_DATA (picture, plane);
    const gsize stride = GST_VIDEO_FRAME_PLANE_STRIDE (picture, plane);
    const gsize rows = GST_VIDEO_FRAME_COMP_HEIGHT (picture, plane);
    const gsize row_size = GST_VIDEO_FRAME_COMP_WIDTH (picture, plane) *
        GST_VIDEO_FRAME_COMP_PSTRIDE (picture, plane);

    if (row_size == stride) {
      av_md5_update (md5, data, rows * row_size);
    } else {
      for (gsize row = 0; row < rows; row++)
        av_md5_update (md5, data + row * stride, row_size);
    }
    sum.size += rows * row_size;
  }
  sum.digest = record_digest_finish (md5);
  return sum;
}

char *
record_framemd5_header (const GstVideoInfo *info, const RecordDisplay *display)
{
  const unsigned version = avformat_version ();
  const AVRational pixel =
      record_display_pixel_aspect (display, info->width, info->height);

  return g_strdup_printf (
      "#format: frame checksums\n"
      "#version: 2\n"
      "#hash: MD5\n"
      "#software: Lavf%u.%u.%u\n"
      "#tb 0: %d/%d\n"
      "#media_type 0: video\n"
      "#codec_id 0: rawvideo\n"
      "#dimensions 0: %dx%d\n"
      "#sar 0: %d/%d\n"
      "#stream#, dts,        pts, duration,     size, hash\n",
      AV_VERSION_MAJOR (version), AV_VERSION_MINOR (version),
      AV_VERSION_MICRO (version), info->fps_d, info->fps_n, info->width,
      info->height, pixel.num, pixel.den);
}

void
record_framemd5_write (
    RecordFile *file, guint64 frame, const RecordFrameSum *sum)
{
  record_file_printf (file,
      "0, %10" G_GUINT64_FORMAT ", %10" G_GUINT64_FORMAT
      ",        1, %8" G_GSIZE_FORMAT ", %s\n",
      frame, frame, sum->size, sum->digest.text);
}
