/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Looks, while a source streams, at whether its device or its signal has gone
 * over to another standard or colorimetry. Everything here needs the binding's
 * lock. */
#pragma once

#include "common/device/format.h"
#include "common/device/watchdog.h"
#include "device/gststdbinding.h"
#include "shared/gststdmessagequeue.h"

/* Zeroed, it has refused nothing. */
typedef struct {
  StdFormat format; /* of raw video: what the caps were made from */
  gboolean keep_caps; /* so only a change that needs no others counts */
  StdStandard refused;
  gint64 refused_until;
} GstStdLookout;

/* Answers STD_ACTION_READ_STANDARD in @watchdog. If the signal has a standard
 * that is not to be followed, @messages get one warning from @element. */
void gst_std_lookout_look (GstStdLookout *self, GstStdBinding *binding,
    StdWatchdog *watchdog, GstStdMessageQueue *messages, GstElement *element);

/* @standard is on the wire but is not to be followed: for as long as it stays
 * there or, with @briefly, for a few seconds. */
void gst_std_lookout_refuse (
    GstStdLookout *self, const StdStandard *standard, gboolean briefly);
gboolean gst_std_lookout_has_refused (
    const GstStdLookout *self, const StdStandard *standard);

#define GST_STD_KEPT_FOR_MUXER                                                 \
  "A muxer is downstream, and would end the recording at new caps. To follow " \
  "such changes, convert to one size, rate and field order before the "        \
  "encoder, and set renegotiate=always."

/* Adds the warning that goes with a refusal. */
void gst_std_lookout_explain (const StdStandard *found, const StdStandard *kept,
    const char *why, GstStdMessageQueue *messages, GstElement *element);
