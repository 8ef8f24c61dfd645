/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Chooses and sets the video format that suits downstream best. */
#pragma once

#include "common/device/crop.h"
#include "device/gststdpicture.h"

/* What the user asked for, in properties. */
typedef struct {
  enum v4l2_field field;
  StdScan field_order;
  StdFraction pixel_aspect; /* 0/1 for the device's */
  gboolean force_aspect;
  StdMargins margins;
} GstStdVideoSrcSettings;

typedef struct {
  const GstStdPixelFormat *pixel;
  StdFormat format; /* to ask the driver for */
  StdCrop crop;
  StdFraction rate;
  gboolean fields; /* downstream takes single fields */
  GstCaps *caps; /* owned; what is expected to come of it */
} GstStdVideoFormat;

/* What @node could give under @standard: only its unscaled picture with
 * @native. It changes nothing. */
GstCaps *gst_std_video_format_probe_caps (const StdNode *node,
    const StdStandard *standard, const GstStdVideoSrcSettings *wishes,
    gboolean native);

/* Sets the crop, but no format yet. FALSE, without an error, if nothing suits
 * @peer. */
gboolean gst_std_video_format_fixate (const StdNode *node,
    const StdStandard *standard, const GstStdVideoSrcSettings *wishes,
    GstCaps *peer, GstStdVideoFormat *choice, GError **error);

/* Sets the device, with the strides in the format of @choice, and brings
 * @choice up to date with what it really did. */
gboolean gst_std_video_format_set (const StdNode *node,
    const StdStandard *standard, const GstStdVideoSrcSettings *wishes,
    GstCaps *peer, GstStdVideoFormat *choice, GstStdPicture *picture,
    GError **error);
