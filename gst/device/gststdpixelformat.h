/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The pixel formats that both V4L2 and GStreamer know. */
#pragma once

#include <gst/video/video.h>

#include "common/device/format.h"

typedef enum {
  GST_STD_CODING_RAW,
  GST_STD_CODING_BAYER,
  GST_STD_CODING_INTRA, /* compressed frames that each stand alone */
  GST_STD_CODING_INTER, /* compressed frames that need each other */
  GST_STD_CODING_STREAM, /* bytes, with no regard for frames */
} GstStdCoding;

typedef struct {
  guint32 fourcc;
  /* For Bayer, the grey format with the same layout. */
  GstVideoFormat format;
  GstStdCoding coding;
  const char *caps; /* NULL for raw video */
} GstStdPixelFormat;

/* A reference to the caps for pad templates: every format of the table, at any
 * size. */
GstCaps *gst_std_pixel_formats_template (void);

/* Those that @node lists, best first, as constant GstStdPixelFormats. */
GPtrArray *gst_std_pixel_formats_of (const StdNode *node, StdRole role);

/* The media type, with the fields that say which format it is. */
GstStructure *gst_std_pixel_format_to_structure (
    const GstStdPixelFormat *pixel);

/* Whether @structure allows @pixel. */
gboolean gst_std_pixel_format_fits (
    const GstStdPixelFormat *pixel, const GstStructure *structure);

static inline gboolean
gst_std_pixel_format_is_coded (const GstStdPixelFormat *pixel)
{
  return pixel->coding >= GST_STD_CODING_INTRA;
}
