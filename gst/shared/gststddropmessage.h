/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The v4l2std-drop and QoS messages of sources and sinks. */
#pragma once

#include "shared/gststdmessagequeue.h"

/* Consecutive frames that were dropped for one reason. */
typedef struct {
  const char *reason;
  guint64 frames;
  guint64 offset; /* of the first, or GST_BUFFER_OFFSET_NONE */
  GstClockTime running_time, duration; /* or GST_CLOCK_TIME_NONE */
  guint64 total_processed, total_dropped; /* so far, these frames included */
} GstStdDropMessage;

/* Queues v4l2std-drop and, with @qos, the QoS message. */
void gst_std_drop_message_add (const GstStdDropMessage *drop, gboolean qos,
    GstStdMessageQueue *messages, GstElement *element);
