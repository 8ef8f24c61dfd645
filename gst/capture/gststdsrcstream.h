/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What a source's negotiation needs from its subclass. */
#pragma once

#include "capture/gststdcaptureframe.h"
#include "common/device/tuning.h"
#include "common/timing/slot.h"

typedef struct _GstStdBaseSrc GstStdBaseSrc;

/* The format that the device was set to. */
typedef struct {
  GstCaps *caps; /* fixed, and owned */
  GstStdCaptureQueueSpec queue; /* a subclass fills in up to "counted" */
  StdCadence cadence;
  gboolean pairs; /* two of the driver's buffers make one of ours */
  StdFormat format; /* of raw video; otherwise zero */
  guint32 strides[STD_MAX_PLANES]; /* given to set_format(): to ask for, or 0 */
} GstStdStream;

/* What becomes of frames that are missing, or that show no signal. */
typedef enum {
  GST_STD_FILL_NONE,
  GST_STD_FILL_REPEAT,
  GST_STD_FILL_BLACK,
} GstStdFill;

typedef enum {
  GST_STD_NO_SIGNAL_PASS,
  GST_STD_NO_SIGNAL_DROP,
  GST_STD_NO_SIGNAL_ERROR,
} GstStdNoSignal;

typedef struct {
  GstStdFill fill;
  GstStdNoSignal no_signal;
  gboolean keep_caps; /* even if the standard changes */
} GstStdPolicy;

/* The members of GstStdBaseSrcClass that have these names. */
typedef struct {
  GstCaps *(*probe_caps) (GstStdBaseSrc *src, const StdNode *node,
      const StdStandard *standard, gboolean native);
  gboolean (*set_format) (GstStdBaseSrc *src, const StdNode *node,
      const StdTuning *tuning, GstCaps *peer, GstStdStream *stream,
      GError **error);
  gboolean (*configure) (
      GstStdBaseSrc *src, gboolean video_meta, GError **error);
  GstStdPolicy (*get_policy) (GstStdBaseSrc *src);
  void (*revert) (GstStdBaseSrc *src);
} GstStdStreamFuncs;
