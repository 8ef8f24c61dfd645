/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Counts the frames of a source or a sink: those that passed, and those that
 * were lost and why. It answers "stats", and writes v4l2std-drop and QoS
 * messages. Any thread, except where noted. */
#pragma once

#include "common/device/watchdog.h"
#include "memory/gststdiomode.h"
#include "shared/gststdmessagequeue.h"

typedef enum {
  GST_STD_COUNT_DELIVERED, /* to downstream or to the driver */
  GST_STD_COUNT_FILLED,
  GST_STD_COUNT_REPEATED,
  GST_STD_COUNT_CORRUPTED,
  GST_STD_COUNT_COPIED,
  GST_STD_COUNT_SURPLUS,
  GST_STD_COUNT_RESTARTS,
  GST_STD_N_COUNTS,
} GstStdCount;

typedef struct GstStdStats GstStdStats;

/* @element, a GstBaseSrc or a GstBaseSink, is not referenced. */
GstStdStats *gst_std_stats_new (GstElement *element);
void gst_std_stats_free (GstStdStats *self);
void gst_std_stats_reset (GstStdStats *self);

/* A negative @n corrects an earlier count. */
void gst_std_stats_count (GstStdStats *self, GstStdCount what, gint64 n);

void gst_std_stats_set_stream (
    GstStdStats *self, GstStdIoMode mode, guint depth);
void gst_std_stats_set_timing (
    GstStdStats *self, gdouble rate_ppm, GstClockTime jitter);

/* For a sink: counts a dropped frame, and adds its messages to @messages. */
void gst_std_stats_drop (GstStdStats *self, GstStdMessageQueue *messages,
    StdLoss reason, GstClockTime running_time);

/* For a source's streaming thread, with no lock held: frame @offset is lost. A
 * run of them is posted once a second, and when it is ended. */
void gst_std_stats_lose (GstStdStats *self, StdLoss reason, guint64 offset,
    GstClockTime pts, GstClockTime duration);
void gst_std_stats_end_run (GstStdStats *self);

/* A source's v4l2std-stats, or GstBaseSink's statistics with these added. */
GstStructure *gst_std_stats_to_structure (GstStdStats *self);
