/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The pool that a sink proposes, and the driver's buffers behind it, which it
 * shares with the sink's own copies. Those come and go with restarts, while the
 * pool stays active and falls back to system memory. Any thread. */
#pragma once

#include "memory/gststdpool.h"

#define GST_TYPE_STD_SINK_BUFFERS (gst_std_sink_buffers_get_type ())
G_DECLARE_FINAL_TYPE (
    GstStdSinkBuffers, gst_std_sink_buffers, GST, STD_SINK_BUFFERS, GstObject)

GstStdSinkBuffers *gst_std_sink_buffers_new (void);

/* Takes on every buffer of @queue. Pools may hand out @share of them, and the
 * rest are kept for the sink's copies. Detach before freeing @queue. */
gboolean gst_std_sink_buffers_attach (GstStdSinkBuffers *self,
    const StdQueue *queue, GstStdBacking backing, const GstStdLayout *layout,
    guint share, GError **error);
void gst_std_sink_buffers_detach (GstStdSinkBuffers *self);

/* The buffer that has been idle longest, or NULL. */
GstBuffer *gst_std_sink_buffers_acquire (GstStdSinkBuffers *self);

/* Whether @buffer is one of these. If so, @described is ready for
 * std_queue_push() but for its field, flags and time. */
gboolean gst_std_sink_buffers_describe (
    GstStdSinkBuffers *self, GstBuffer *buffer, StdBuffer *described);

/* Says that the sink is waiting for a frame. If upstream then waits long for a
 * buffer, it is holding too many, and gets system memory. */
void gst_std_sink_buffers_set_starved (
    GstStdSinkBuffers *self, gboolean starved);

/* An unconfigured pool for raw video, with the most that it should be asked for
 * in @max_buffers. NULL if the share is 0. */
GstBufferPool *gst_std_sink_buffers_create_pool (
    GstStdSinkBuffers *self, guint *max_buffers);
