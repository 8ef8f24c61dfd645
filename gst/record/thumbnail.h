/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Scaled copies of a picture. */
#pragma once

#include <gst/video/video.h>

/* Scales @picture into @buffer, which @info describes. */
void record_thumbnail_scale (
    const GstVideoFrame *picture, const GstVideoInfo *info, GstBuffer *buffer);

/* A JPEG file, or NULL if FFmpeg cannot write one. */
GBytes *record_thumbnail_new_jpeg (const GstVideoFrame *picture);
