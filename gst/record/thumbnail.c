/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "record/thumbnail.h"

#include <libavutil/imgutils.h>

#include "record/encoder.h"

#define WIDTH 256
#define HEIGHT 192
#define QUANTISER 4

void
record_thumbnail_scale (
    const GstVideoFrame *picture, const GstVideoInfo *info, GstBuffer *buffer)
{
  GstVideoFrame source = *picture, target;
  GstVideoConverter *converter;

  /* The fields are blended. */
  source.info.interlace_mode = GST_VIDEO_INTERLACE_MODE_PROGRESSIVE;
  source.flags = 0;
  /* The converter insists on equal rates. */
  source.info.fps_n = info->fps_n;
  source.info.fps_d = info->fps_d;
  converter = gst_video_converter_new (&source.info, info,
      gst_structure_new ("options", GST_VIDEO_CONVERTER_OPT_RESAMPLER_METHOD,
          GST_TYPE_VIDEO_RESAMPLER_METHOD, GST_VIDEO_RESAMPLER_METHOD_LINEAR,
          NULL));
  if (gst_video_frame_map (&target, info, buffer, GST_MAP_WRITE)) {
    gst_video_converter_frame (converter, &source, &target);
    gst_video_frame_unmap (&target);
  }
  gst_video_converter_free (converter);
}

static GBytes *
encode_jpeg (const guint8 *pixels)
{
  const AVCodec *codec = avcodec_find_encoder (AV_CODEC_ID_MJPEG);
  g_autoptr (AVCodecContext) encoder = avcodec_alloc_context3 (codec);
  g_autoptr (AVFrame) frame = av_frame_alloc ();
  g_autoptr (AVPacket) packet = av_packet_alloc ();

  frame->width = encoder->width = WIDTH;
  frame->height = encoder->height = HEIGHT;
  frame->format = encoder->pix_fmt = AV_PIX_FMT_YUVJ420P;
  frame->color_range = encoder->color_range = AVCOL_RANGE_JPEG;
  frame->quality = QUANTISER * FF_QP2LAMBDA;
  encoder->flags |= AV_CODEC_FLAG_QSCALE;
  encoder->time_base = av_make_q (1, 1);
  av_image_fill_arrays (
      frame->data, frame->linesize, pixels, frame->format, WIDTH, HEIGHT, 1);
  if (!codec || avcodec_open2 (encoder, codec, NULL) < 0 ||
      avcodec_send_frame (encoder, frame) < 0 ||
      avcodec_receive_packet (encoder, packet) < 0)
    return NULL;
  return g_bytes_new (packet->data, packet->size);
}

/* Scales @from into a new picture, which the caller unmaps. */
static void
convert (const GstVideoFrame *from, GstVideoFormat format, GstVideoFrame *to)
{
  g_autoptr (GstBuffer) buffer = NULL;
  GstVideoInfo info;

  gst_video_info_set_format (&info, format, WIDTH, HEIGHT);
  info.colorimetry.range = GST_VIDEO_COLOR_RANGE_0_255;
  buffer = gst_buffer_new_allocate (NULL, info.size, NULL);
  record_thumbnail_scale (from, &info, buffer);
  gst_video_frame_map (to, &info, buffer, GST_MAP_READ);
}

GBytes *
record_thumbnail_new_jpeg (const GstVideoFrame *picture)
{
  GstVideoFrame rgb, full_range;
  GBytes *jpeg;

  /* From YUV to YUV, GStreamer would not expand the range. */
  convert (picture, GST_VIDEO_FORMAT_BGRx, &rgb);
  convert (&rgb, GST_VIDEO_FORMAT_I420, &full_range);
  jpeg = encode_jpeg (GST_VIDEO_FRAME_PLANE_DATA (&full_range, 0));
  gst_video_frame_unmap (&rgb);
  gst_video_frame_unmap (&full_range);
  return jpeg;
}
