/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Bus messages that are written under a lock and posted after it is dropped,
 * since a synchronous handler may call back into the element. */
#pragma once

#include <gst/gst.h>

/* Zeroed, it is empty. */
typedef struct {
  GQueue queue;
} GstStdMessageQueue;

/* An element message. It takes @structure, and adds "running-time": now, unless
 * the structure has one. */
void gst_std_message_queue_add (
    GstStdMessageQueue *self, GstElement *element, GstStructure *structure);

void gst_std_message_queue_info (GstStdMessageQueue *self, GstElement *element,
    const char *format, ...) G_GNUC_PRINTF (3, 4);
void gst_std_message_queue_warning (GstStdMessageQueue *self,
    GstElement *element, const char *format, ...) G_GNUC_PRINTF (3, 4);
void gst_std_message_queue_error (
    GstStdMessageQueue *self, GstElement *element, const GError *error);

/* v4l2std-signal, and the stock "Signal lost" with the @cause as its detail, or
 * "Signal recovered" if there is none. */
void gst_std_message_queue_signal (
    GstStdMessageQueue *self, GstElement *element, const char *cause);

/* Posts them in order, and leaves @self empty. */
void gst_std_message_queue_post (GstStdMessageQueue *self, GstElement *element);
