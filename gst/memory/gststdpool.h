/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The pool for capture over a GstStdAllocator. It recycles only empty
 * GstBuffers: the memory goes back to the allocator on its own, when nobody
 * needs it. */
#pragma once

#include <gst/video/video.h>

#include "memory/gststdallocator.h"

#define GST_TYPE_STD_POOL (gst_std_pool_get_type ())
G_DECLARE_FINAL_TYPE (GstStdPool, gst_std_pool, GST, STD_POOL, GstBufferPool)

/* Where the data lies in one of the driver's buffers. */
typedef struct {
  /* The bytes of each plane that belong to the frame. */
  StdBufferShape shape;
  /* For the GstVideoMeta; GST_VIDEO_FORMAT_UNKNOWN if there is to be none. */
  GstVideoFormat format;
  guint width, height, n_planes;
  gsize offsets[GST_VIDEO_MAX_PLANES];
  gint strides[GST_VIDEO_MAX_PLANES];
} GstStdLayout;

/* The layout of @size bytes that are no picture. */
GstStdLayout gst_std_layout_plain (gsize size);

/* Describes the picture in @buffer, if @layout is that of a picture. */
void gst_std_layout_add_meta (const GstStdLayout *layout, GstBuffer *buffer);

/* As std_content_is_picture(), for a @buffer in @layout. FALSE if that is not
 * raw video. */
gboolean gst_std_layout_shows_picture (
    const GstStdLayout *layout, GstBuffer *buffer);

/* The pool is configured and inactive. */
GstStdPool *gst_std_pool_new (
    GstStdAllocator *allocator, const GstStdLayout *layout);

/* The buffer that the driver has just filled, from the offsets in
 * @filled on, with the layout's sizes. NULL if the pool is not active. */
GstBuffer *gst_std_pool_wrap (GstStdPool *self, const StdBuffer *filled);
