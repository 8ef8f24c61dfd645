/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What became of the frames that a sink was given. Plain data. */
#pragma once

#include "common/device/watchdog.h"
#include "memory/gststdiomode.h"
#include "shared/gststdmessagequeue.h"

typedef enum {
  GST_STD_DROP_DRIFT, /* it came in time, but the output had no slot for it */
  GST_STD_DROP_LATE,
  GST_STD_DROP_UNUSABLE, /* a lone field, or something the driver cannot take */
  GST_STD_DROP_STALL,
  GST_STD_DROP_ERROR,
  GST_STD_DROP_RECONFIGURE,
  GST_STD_DROP_UNPLUGGED,
  GST_STD_N_DROPS,
} GstStdDrop;

/* Zeroed, nothing has happened. */
typedef struct {
  guint64 rendered, dropped[GST_STD_N_DROPS];
  guint64 repeated, copied, corrupted, restarts;
  gdouble rate_ppm;
  GstStdIoMode io_mode;
} GstStdAccount;

/* Why frames are dropped while a watchdog has @loss as the reason. */
GstStdDrop gst_std_drop_from_loss (StdLoss loss);

/* Counts a dropped frame, and writes its v4l2std-drop and QoS messages. */
void gst_std_account_drop (GstStdAccount *self, GstStdMessageQueue *messages,
    GstElement *element, GstStdDrop reason, GstClockTime running_time);

/* Adds the account to @stats, those of a GstBaseSink. */
void gst_std_account_report (const GstStdAccount *self, GstStructure *stats);
