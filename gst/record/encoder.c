/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "record/encoder.h"

#include <libavutil/cpu.h>

#define SLICES 16
#define MAX_SD_HEIGHT 608

/* The first that holds a picture's samples is chosen. */
static const struct {
  GstVideoFormat gst;
  enum AVPixelFormat av, jpeg;
  gboolean is_packed; /* FFV1 does not take it */
} formats[] = {
  { GST_VIDEO_FORMAT_GRAY8, AV_PIX_FMT_GRAY8, AV_PIX_FMT_GRAY8 },
  { GST_VIDEO_FORMAT_GRAY16_LE, AV_PIX_FMT_GRAY16LE, AV_PIX_FMT_NONE },
  { GST_VIDEO_FORMAT_YUV9, AV_PIX_FMT_YUV410P, AV_PIX_FMT_NONE },
  { GST_VIDEO_FORMAT_Y41B, AV_PIX_FMT_YUV411P, AV_PIX_FMT_YUVJ411P },
  { GST_VIDEO_FORMAT_I420, AV_PIX_FMT_YUV420P, AV_PIX_FMT_YUVJ420P },
  { GST_VIDEO_FORMAT_YUY2, AV_PIX_FMT_YUYV422, AV_PIX_FMT_NONE, TRUE },
  { GST_VIDEO_FORMAT_Y42B, AV_PIX_FMT_YUV422P, AV_PIX_FMT_YUVJ422P },
  { GST_VIDEO_FORMAT_Y444, AV_PIX_FMT_YUV444P, AV_PIX_FMT_YUVJ444P },
  { GST_VIDEO_FORMAT_I420_10LE, AV_PIX_FMT_YUV420P10LE, AV_PIX_FMT_NONE },
  { GST_VIDEO_FORMAT_I422_10LE, AV_PIX_FMT_YUV422P10LE, AV_PIX_FMT_NONE },
  { GST_VIDEO_FORMAT_Y444_16LE, AV_PIX_FMT_YUV444P16LE, AV_PIX_FMT_NONE },
  { GST_VIDEO_FORMAT_BGRx, AV_PIX_FMT_BGR0, AV_PIX_FMT_NONE },
};

static gboolean
holds (const GstVideoFormatInfo *target, const GstVideoFormatInfo *source)
{
  const GstVideoFormatFlags family = GST_VIDEO_FORMAT_FLAG_YUV |
      GST_VIDEO_FORMAT_FLAG_RGB | GST_VIDEO_FORMAT_FLAG_GRAY;

  return (target->flags & family) == (source->flags & family) &&
      target->depth[0] >= source->depth[0] &&
      target->w_sub[1] <= source->w_sub[1] &&
      target->h_sub[1] <= source->h_sub[1];
}

GstVideoFormat
record_encoder_choose_format (GstVideoFormat format, gboolean uncompressed)
{
  for (guint i = 0; i < G_N_ELEMENTS (formats); i++) {
    if ((uncompressed || !formats[i].is_packed) &&
        holds (gst_video_format_get_info (formats[i].gst),
            gst_video_format_get_info (format)))
      return formats[i].gst;
  }
  return GST_VIDEO_FORMAT_UNKNOWN;
}

GstVideoFormat
record_encoder_format_from_av (enum AVPixelFormat format)
{
  for (guint i = 0; i < G_N_ELEMENTS (formats); i++) {
    if (formats[i].av == format || formats[i].jpeg == format)
      return formats[i].gst;
  }
  return GST_VIDEO_FORMAT_UNKNOWN;
}

static enum AVPixelFormat
format_to_av (GstVideoFormat format)
{
  for (guint i = 0; i < G_N_ELEMENTS (formats); i++) {
    if (formats[i].gst == format)
      return formats[i].av;
  }
  return AV_PIX_FMT_NONE;
}

gboolean
record_av_check (int result, const char *what, GError **error)
{
  if (result < 0) {
    g_set_error (error, GST_LIBRARY_ERROR, GST_LIBRARY_ERROR_FAILED,
        "FFmpeg cannot %s: %s.", what, av_err2str (result));
  }
  return result >= 0;
}

/* FFmpeg's values are those of ISO/IEC 23091-4. */
static void
set_colour (
    AVCodecContext *encoder, const GstVideoInfo *info, gboolean has_standard)
{
  const GstVideoColorimetry *colour = &info->colorimetry;
  const gboolean is_625 = info->fps_n % (25 * info->fps_d) == 0;

  encoder->color_range = colour->range == GST_VIDEO_COLOR_RANGE_0_255
      ? AVCOL_RANGE_JPEG
      : AVCOL_RANGE_MPEG;
  encoder->colorspace = gst_video_color_matrix_to_iso (colour->matrix);
  encoder->color_trc = gst_video_transfer_function_to_iso (colour->transfer);
  encoder->color_primaries =
      gst_video_color_primaries_to_iso (colour->primaries);
  if (!has_standard || info->height > MAX_SD_HEIGHT)
    return;

  /* Drivers say SMPTE 170M or sRGB whatever the standard is. */
  encoder->color_primaries = is_625 ? AVCOL_PRI_BT470BG : AVCOL_PRI_SMPTE170M;
  encoder->color_trc = AVCOL_TRC_BT709;
  if (colour->matrix == GST_VIDEO_COLOR_MATRIX_BT601)
    encoder->colorspace = is_625 ? AVCOL_SPC_BT470BG : AVCOL_SPC_SMPTE170M;
}

AVCodecContext *
record_encoder_new (const GstVideoInfo *info, gboolean has_standard,
    gboolean uncompressed, GError **error)
{
  const AVCodec *codec = avcodec_find_encoder (
      uncompressed ? AV_CODEC_ID_RAWVIDEO : AV_CODEC_ID_FFV1);
  g_autoptr (AVCodecContext) encoder = avcodec_alloc_context3 (codec);
  AVDictionary *settings = NULL;
  int result;

  encoder->width = info->width;
  encoder->height = info->height;
  encoder->pix_fmt = format_to_av (GST_VIDEO_INFO_FORMAT (info));
  encoder->framerate = av_make_q (info->fps_n, info->fps_d);
  encoder->time_base = av_inv_q (encoder->framerate);
  encoder->flags |= AV_CODEC_FLAG_GLOBAL_HEADER;
  set_colour (encoder, info, has_standard);
  if (!uncompressed) {
    encoder->level = 3;
    encoder->gop_size = 1;
    encoder->slices = SLICES;
    encoder->thread_type = FF_THREAD_SLICE;
    encoder->thread_count = MIN (av_cpu_count (), SLICES);
    av_dict_set (&settings, "slicecrc", "1", 0);
  } else {
    encoder->thread_count = 1;
  }
  result = codec ? avcodec_open2 (encoder, codec, &settings)
                 : AVERROR_ENCODER_NOT_FOUND;
  av_dict_free (&settings);
  if (!record_av_check (result, "start its video encoder", error))
    return NULL;
  return g_steal_pointer (&encoder);
}

static void
set_field_order (AVFrame *frame, GstVideoFieldOrder order)
{
  const gboolean interlaced = order != GST_VIDEO_FIELD_ORDER_UNKNOWN;
  const gboolean top = order == GST_VIDEO_FIELD_ORDER_TOP_FIELD_FIRST;

#ifdef AV_FRAME_FLAG_INTERLACED
  frame->flags |= (interlaced ? AV_FRAME_FLAG_INTERLACED : 0) |
      (top ? AV_FRAME_FLAG_TOP_FIELD_FIRST : 0);
#else
  frame->interlaced_frame = interlaced;
  frame->top_field_first = top;
#endif
}

static void
keep_data (void *opaque, uint8_t *data)
{
}

AVPacket *
record_encoder_encode (AVCodecContext *encoder, const GstVideoFrame *picture,
    const RecordDisplay *display, GError **error)
{
  g_autoptr (AVFrame) frame = av_frame_alloc ();
  g_autoptr (AVPacket) packet = av_packet_alloc ();
  int result;

  /* A frame that owns no buffer would be copied. Neither encoder keeps a
   * picture beyond its packet. */
  frame->buf[0] = av_buffer_create (picture->map[0].data, picture->map[0].size,
      keep_data, NULL, AV_BUFFER_FLAG_READONLY);
  frame->format = encoder->pix_fmt;
  frame->width = encoder->width;
  frame->height = encoder->height;
  for (guint i = 0; i < GST_VIDEO_FRAME_N_PLANES (picture); i++) {
    frame->data[i] = GST_VIDEO_FRAME_PLANE_DATA (picture, i);
    frame->linesize[i] = GST_VIDEO_FRAME_PLANE_STRIDE (picture, i);
  }
  set_field_order (frame, display->field_order);
  frame->sample_aspect_ratio = encoder->sample_aspect_ratio =
      record_display_pixel_aspect (display, frame->width, frame->height);

  result = avcodec_send_frame (encoder, frame);
  if (result >= 0)
    result = avcodec_receive_packet (encoder, packet);
  if (!record_av_check (result, "encode a picture", error))
    return NULL;
  return g_steal_pointer (&packet);
}
