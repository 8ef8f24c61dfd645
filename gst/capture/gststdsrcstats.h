/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Counts a source's frames: delivered, or lost and why. It answers
 * "stats", and posts v4l2std-drop and QoS. For the streaming thread, except
 * where noted. */
#pragma once

#include "common/device/watchdog.h"
#include "memory/gststdiomode.h"

typedef enum {
  GST_STD_COUNT_DELIVERED,
  GST_STD_COUNT_FILLED,
  GST_STD_COUNT_CORRUPTED,
  GST_STD_COUNT_COPIED,
  GST_STD_COUNT_SURPLUS,
  GST_STD_COUNT_RESTARTS,
  GST_STD_N_COUNTS,
} GstStdCount;

typedef struct GstStdSrcStats GstStdSrcStats;

/* @element posts the messages, and is not referenced. */
GstStdSrcStats *gst_std_src_stats_new (GstElement *element);
void gst_std_src_stats_free (GstStdSrcStats *self);
void gst_std_src_stats_reset (GstStdSrcStats *self);

void gst_std_src_stats_count (GstStdSrcStats *self, GstStdCount what);

/* Frame @offset is lost. A run of them makes one message when it ends, and one
 * a second while it lasts. */
void gst_std_src_stats_lose (GstStdSrcStats *self, StdLoss reason,
    guint64 offset, GstClockTime pts, GstClockTime duration);

/* Posts the run that has not been posted yet, if there is one. */
void gst_std_src_stats_flush (GstStdSrcStats *self);

void gst_std_src_stats_set_stream (
    GstStdSrcStats *self, GstStdIoMode mode, guint depth);
void gst_std_src_stats_set_timing (
    GstStdSrcStats *self, gdouble rate_ppm, GstClockTime jitter);

/* A v4l2std-stats structure. Any thread. */
GstStructure *gst_std_src_stats_get_stats (GstStdSrcStats *self);
