/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Counts the frames that a sink rendered and dropped. It answers "stats", and
 * writes v4l2std-drop and QoS messages. Any thread. */
#pragma once

#include <gst/base/gstbasesink.h>

#include "memory/gststdiomode.h"
#include "shared/gststdmessagequeue.h"

typedef enum {
  GST_STD_SINK_RENDERED,
  GST_STD_SINK_REPEATED,
  GST_STD_SINK_COPIED,
  GST_STD_SINK_CORRUPTED,
  GST_STD_SINK_RESTARTS,
  GST_STD_SINK_N_COUNTS,
} GstStdSinkCount;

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

typedef struct GstStdSinkStats GstStdSinkStats;

/* @sink is not referenced. */
GstStdSinkStats *gst_std_sink_stats_new (GstBaseSink *sink);
void gst_std_sink_stats_free (GstStdSinkStats *self);
void gst_std_sink_stats_reset (GstStdSinkStats *self);

/* A negative @n corrects an earlier count. */
void gst_std_sink_stats_count (
    GstStdSinkStats *self, GstStdSinkCount what, gint64 n);

/* Counts a dropped frame, and adds its messages to @messages. */
void gst_std_sink_stats_drop (GstStdSinkStats *self,
    GstStdMessageQueue *messages, GstStdDrop reason, GstClockTime running_time);

void gst_std_sink_stats_set_io_mode (GstStdSinkStats *self, GstStdIoMode mode);
void gst_std_sink_stats_set_rate (GstStdSinkStats *self, gdouble rate_ppm);

/* GstBaseSink's statistics, with these added. */
GstStructure *gst_std_sink_stats_get_stats (GstStdSinkStats *self);
