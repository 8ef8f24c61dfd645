/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The format of a video output: the caps that it takes, and S_FMT for a
 * stream. It has no state. */
#pragma once

#include "device/gststdbinding.h"
#include "device/gststdpicture.h"
#include "output/gststdoutputqueue.h"

/* The properties of videosink that bear on its format. */
typedef struct {
  StdScan field_order; /* of the output; STD_SCAN_UNKNOWN for the standard's */
  enum v4l2_field field;
  StdFraction pixel_aspect; /* 0 for the standard's */
  gboolean bad_aspect; /* the property's text is no fraction */
  gboolean force_aspect;
  /* The part of the picture that is shown, and where. A side of 0 is all. */
  struct v4l2_rect crop, overlay;
} GstStdVideoSinkSettings;

/* Ways in which the picture will not be as it was asked for. */
typedef struct {
  gboolean wrong_field_order;
  gboolean selection_refused;
} GstStdFormatWarnings;

/* The native pictures of the standards that may be chosen, the present one
 * first, and then all else that the device takes at their rates. Locked. */
GstCaps *gst_std_sink_format_probe_caps (GstStdBinding *binding,
    const StdNode *node, const GPtrArray *pixels,
    const GstStdVideoSinkSettings *settings);

/* Sets the standard and the format for fixed @caps, as
 * GstStdOutputFuncs.set_format does. Locked. */
gboolean gst_std_sink_format_set (GstStdBinding *binding, const StdNode *node,
    const GstStdVideoSinkSettings *settings, const GstCaps *caps,
    const GstStdPixelFormat *pixel, const guint32 strides[STD_MAX_PLANES],
    GstStdPicture *picture, GstStdOutputFormat *format,
    GstStdFormatWarnings *warnings, GError **error);

/* Sets the crop and overlay rectangles, with no need for the lock. FALSE if the
 * device cannot do what was asked for. */
gboolean gst_std_sink_format_set_selection (
    const StdNode *node, const GstStdVideoSinkSettings *settings);
