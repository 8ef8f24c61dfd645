/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Chooses and sets the video format that suits downstream best. */
#pragma once

#include "common/device/geometry.h"
#include "device/gststdpicture.h"

/* Called with the caps that are expected, just before each VIDIOC_S_FMT. */
typedef void (*GstStdPrepareFunc) (
    GstElement *element, const StdNode *node, GstCaps *caps);

typedef struct {
  GstElement *element; /* for logging, and for @prepare */
  const StdNode *node;
  const StdStandard *standard;
  const StdGeometrySettings *settings;
  GstCaps *peer; /* what downstream takes */
  const guint32 *strides; /* to ask for, one a plane, or 0 */
  GstStdPrepareFunc prepare;
} GstStdVideoRequest;

/* What the device was set to. */
typedef struct {
  GstStdPicture picture;
  StdFraction rate;
  GstCaps *caps;
  /* Why the picture is less than a stated standard's although downstream did
   * not ask for that, or NULL. */
  char *warning;
} GstStdVideoFormat;

void gst_std_video_format_clear (GstStdVideoFormat *format);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (GstStdVideoFormat, gst_std_video_format_clear)

/* What @node could give under @standard: only its unscaled picture with
 * @native. It changes nothing. */
GstCaps *gst_std_video_format_probe_caps (const StdNode *node,
    const StdStandard *standard, const StdGeometrySettings *settings,
    gboolean native);

/* Sets the crop, the format and the rate, and fills the zeroed @result. FALSE,
 * without an error, if nothing suits downstream. */
gboolean gst_std_video_format_set (const GstStdVideoRequest *request,
    GstStdVideoFormat *result, GError **error);
