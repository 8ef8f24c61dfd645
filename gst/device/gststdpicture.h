/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How the pictures that some caps describe lie in a driver's buffers. */
#pragma once

#include "common/device/field.h"
#include "device/gststdpixelformat.h"
#include "memory/gststdpool.h"

/* The types of the properties "field-order" (a StdScan) and "field" (an enum
 * v4l2_field). */
#define GST_TYPE_STD_FIELD_ORDER (gst_std_field_order_get_type ())
GType gst_std_field_order_get_type (void);
#define GST_TYPE_STD_FIELD (gst_std_field_get_type ())
GType gst_std_field_get_type (void);

typedef enum {
  GST_STD_WEAVE_NONE, /* a driver's buffer is a GstBuffer */
  GST_STD_WEAVE_HALVES, /* it has a frame, one field after the other */
  GST_STD_WEAVE_PAIRS, /* it has one field, and the caps are for frames */
} GstStdWeave;

/* Plain data. */
typedef struct {
  const GstStdPixelFormat *pixel;
  StdFormat format;
  /* The caps, with GStreamer's own strides. Bayer appears as grey. */
  GstVideoInfo info;
  /* One buffer of the driver, for gst_video_frame_map() and for a pool. */
  GstVideoInfo driver_info;
  GstStdLayout layout;
  GstStdWeave weave;
  /* Whether a driver's buffer can be read without its GstVideoMeta. */
  gboolean usual_strides;
} GstStdPicture;

static inline gboolean
gst_std_picture_is_top_first (const GstStdPicture *picture)
{
  return GST_VIDEO_INFO_FIELD_ORDER (&picture->info) !=
      GST_VIDEO_FIELD_ORDER_BOTTOM_FIELD_FIRST;
}

/* Fixed caps for @format. With @fields, V4L2_FIELD_ALTERNATE is described as it
 * is and not as woven frames. */
GstCaps *gst_std_picture_caps (const GstStdPixelFormat *pixel,
    const StdFormat *format, StdFraction rate, StdFraction pixel_aspect,
    StdScan scan, gboolean fields);

/* Whether the strides and sizes in @format can hold its picture. */
gboolean gst_std_picture_fits (
    const GstStdPixelFormat *pixel, const StdFormat *format);

/* From the @format that @node really set, and fixed @caps. It is an error if
 * they differ, or if the driver's strides and sizes cannot hold the picture. */
gboolean gst_std_picture_init (GstStdPicture *picture, const StdNode *node,
    const GstStdPixelFormat *pixel, const StdFormat *format,
    const GstCaps *caps, GError **error);
