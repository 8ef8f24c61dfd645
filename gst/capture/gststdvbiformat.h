/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Chooses between a driver's raw and sliced VBI, and sets the one chosen. */
#pragma once

#include "capture/gststdcapturequeue.h"
#include "common/device/standard.h"
#include "vbi/gststdvbicaps.h"

typedef enum {
  GST_STD_SLICER_AUTO,
  GST_STD_SLICER_DRIVER,
  GST_STD_SLICER_SOFTWARE,
} GstStdSlicer;

typedef struct {
  StdVbiServices services;
  GstStdSlicer slicer;
} GstStdVbiSrcSettings;

typedef struct {
  GstStdVbiInfo in; /* what the driver gives */
  GstStdVbiInfo out;
  gsize size; /* of one of the driver's frames, at most */
  GstCaps *caps; /* owned */
} GstStdVbiFormat;

/* What @node could give under @standard. Without @native, that includes other
 * lines than those it captures now. It changes nothing. */
GstCaps *gst_std_vbi_format_probe_caps (const StdNode *node,
    const StdStandard *standard, const GstStdVbiSrcSettings *settings,
    gboolean native);

/* Sets the device. FALSE, without an error, if nothing suits @peer. */
gboolean gst_std_vbi_format_set (const StdNode *node,
    const StdStandard *standard, const GstStdVbiSrcSettings *settings,
    GstCaps *peer, GstStdVbiFormat *choice, GError **error);
