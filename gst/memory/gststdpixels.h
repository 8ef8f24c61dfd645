/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The few things that are done to pixels: moving fields, and painting black. */
#pragma once

#include <gst/video/video.h>

/* Some of the rows of each plane of a picture. */
typedef enum {
  GST_STD_ROWS_ALL,
  GST_STD_ROWS_TOP_FIELD,
  GST_STD_ROWS_BOTTOM_FIELD,
  GST_STD_ROWS_FIRST_HALF,
  GST_STD_ROWS_SECOND_HALF,
} GstStdRows;

/* Copies rows between pictures of one format and width, as far as both have
 * them. That splits fields. */
void gst_std_pixels_copy (GstVideoFrame *to, GstStdRows to_rows,
    const GstVideoFrame *from, GstStdRows from_rows);

/* Fills both fields of @to in one pass, which is faster than two copies. */
void gst_std_pixels_weave (GstVideoFrame *to, const GstVideoFrame *top,
    GstStdRows top_rows, const GstVideoFrame *bottom, GstStdRows bottom_rows);

/* Opaque black, in the range that the frame's colorimetry gives. */
void gst_std_pixels_paint_black (GstVideoFrame *frame);

/* The rows of @plane in one buffer, and the bytes of picture in each. */
guint gst_std_plane_rows (const GstVideoInfo *info, guint plane);
gsize gst_std_plane_row_size (const GstVideoInfo *info, guint plane);

/* The most significant byte of each pixel's luma, or of its green. */
typedef struct {
  const guint8 *samples;
  guint step; /* bytes from pixel to pixel */
  gsize stride;
} GstStdLuma;

GstStdLuma gst_std_pixels_get_luma (const GstVideoFrame *frame);
