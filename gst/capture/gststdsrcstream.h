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

/* Called on the streaming thread, except where noted. */
typedef struct {
  /* The caps that @node could give under @standard: only the standard's own
   * with @native. It changes nothing. Any thread. */
  GstCaps *(*probe_caps) (GstStdBaseSrc *self, const StdNode *node,
      const StdStandard *standard, gboolean native);

  /* With the binding locked: sets the format that suits @peer best. If none
   * does, it fails without an error. It may drop the lock for a moment. It can
   * run on another thread beside fill() and sent(), so only configure() may use
   * what it stores. */
  gboolean (*set_format) (GstStdBaseSrc *self, const StdNode *node,
      const StdTuning *tuning, GstCaps *peer, GstStdStream *stream,
      GError **error);

  /* What was last chosen is now in force. Called again, for the same choice,
   * when downstream's abilities change. */
  gboolean (*configure) (
      GstStdBaseSrc *self, gboolean video_meta, GError **error);

  /* Optional. Any thread, with no lock held. */
  GstStdPolicy (*get_policy) (GstStdBaseSrc *self);

  /* Optional. Puts back the properties of the last choice, since no new one
   * could be made after gst_std_base_src_mark_reconfigure(). Any thread. */
  void (*revert) (GstStdBaseSrc *self);
} GstStdStreamFuncs;
