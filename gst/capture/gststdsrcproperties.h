/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The properties that are stdsrc's own. */
#pragma once

#include "capture/gststdbasesrc.h"
#include "capture/gststdvideoformat.h"

typedef enum {
  GST_STD_TIMECODE_DRIVER,
  GST_STD_TIMECODE_COUNT,
  GST_STD_TIMECODE_NONE,
} GstStdTimecodeSource;

typedef enum {
  GST_STD_RENEGOTIATE_AUTO,
  GST_STD_RENEGOTIATE_ALWAYS,
  GST_STD_RENEGOTIATE_NEVER,
} GstStdRenegotiate;

/* Plain data; zeroed but for video.force_aspect, it has the defaults. */
typedef struct {
  GstStdVideoSrcSettings video;
  guint64 frequency;
  gboolean provide_clock, wait_for_signal, check_field_order;
  GstStdTimecodeSource timecode;
  GstStdFill fill;
  GstStdNoSignal no_signal;
  GstStdRenegotiate renegotiate;
} GstStdSrcProperties;

typedef enum {
  GST_STD_SRC_PROP_CROP_TOP = 1,
  GST_STD_SRC_PROP_CROP_LEFT,
  GST_STD_SRC_PROP_CROP_BOTTOM,
  GST_STD_SRC_PROP_CROP_RIGHT,
  GST_STD_SRC_PROP_PIXEL_ASPECT_RATIO,
  GST_STD_SRC_PROP_FORCE_ASPECT_RATIO,
  GST_STD_SRC_PROP_FIELD,
  GST_STD_SRC_PROP_FIELD_ORDER,
  /* Those above shape the picture. */
  GST_STD_SRC_PROP_CROP_BOUNDS,
  GST_STD_SRC_PROP_FREQUENCY,
  GST_STD_SRC_PROP_PROVIDE_CLOCK,
  GST_STD_SRC_PROP_TIMECODE,
  GST_STD_SRC_PROP_FILL,
  GST_STD_SRC_PROP_NO_SIGNAL,
  GST_STD_SRC_PROP_RENEGOTIATE,
  GST_STD_SRC_PROP_WAIT_FOR_SIGNAL,
  GST_STD_SRC_PROP_CHECK_FIELD_ORDER,
} GstStdSrcProperty;

void gst_std_src_properties_install (GObjectClass *klass);

/* Fails, changing nothing, for a value that cannot be read. */
gboolean gst_std_src_properties_set (GstStdSrcProperties *self,
    GstStdSrcProperty id, const GValue *value, GError **error);

/* "crop-bounds" is left to the caller. */
void gst_std_src_properties_get (
    const GstStdSrcProperties *self, GstStdSrcProperty id, GValue *value);
