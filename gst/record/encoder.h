/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Encodes pictures as FFV1 version 3, or leaves them uncompressed. */
#pragma once

#include <libavcodec/avcodec.h>

#include "record/display.h"

/* The format nearest to @format that holds all its samples and that the
 * encoder takes. */
GstVideoFormat record_encoder_choose_format (
    GstVideoFormat format, gboolean uncompressed);

/* The inverse of the encoder's own mapping, or GST_VIDEO_FORMAT_UNKNOWN. */
GstVideoFormat record_encoder_format_from_av (enum AVPixelFormat format);

/* @has_standard says that @info is of a television signal. */
AVCodecContext *record_encoder_new (const GstVideoInfo *info,
    gboolean has_standard, gboolean uncompressed, GError **error);

AVPacket *record_encoder_encode (AVCodecContext *encoder,
    const GstVideoFrame *picture, const RecordDisplay *display, GError **error);

/* Returns whether FFmpeg's @result is a success, and otherwise sets @error to
 * say that it could not do @what. */
gboolean record_av_check (int result, const char *what, GError **error);

static inline void
record_av_packet_free (AVPacket *packet)
{
  av_packet_free (&packet);
}

static inline void
record_av_frame_free (AVFrame *frame)
{
  av_frame_free (&frame);
}

static inline void
record_av_codec_free (AVCodecContext *codec)
{
  avcodec_free_context (&codec);
}

G_DEFINE_AUTOPTR_CLEANUP_FUNC (AVPacket, record_av_packet_free)
G_DEFINE_AUTOPTR_CLEANUP_FUNC (AVFrame, record_av_frame_free)
G_DEFINE_AUTOPTR_CLEANUP_FUNC (AVCodecContext, record_av_codec_free)
