/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The properties that are stdsrc's own. */
#pragma once

#include "capture/gststdbasesrc.h"
#include "capture/gststdvideoformat.h"
#include "shared/gststdmember.h"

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
  StdGeometrySettings video;
  guint64 frequency;
  gboolean provide_clock, wait_for_signal, check_field_order;
  GstStdTimecodeSource timecode;
  GstStdFill fill;
  GstStdNoSignal no_signal;
  GstStdRenegotiate renegotiate;
} GstStdSrcProperties;

#define GST_STD_SRC_PROP(member) \
  GST_STD_PROP_MEMBER (GstStdSrcProperties, member)

/* Those that are not simply stored. */
enum {
  GST_STD_SRC_PROP_PIXEL_ASPECT_RATIO = 1,
  GST_STD_SRC_PROP_CROP_BOUNDS,
};

void gst_std_src_properties_install (GObjectClass *klass);
