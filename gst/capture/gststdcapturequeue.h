/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Takes frames from a driver in any I/O mode, as GstBuffers that share its
 * memory. One thread at a time, but its buffers may be dropped on any, and may
 * outlive it. */
#pragma once

#include "capture/gststdcaptureframe.h"

typedef struct GstStdCaptureQueue GstStdCaptureQueue;

/* Allocates buffers and starts the stream. */
GstStdCaptureQueue *gst_std_capture_queue_new (
    StdNode *node, const GstStdCaptureQueueSpec *spec, GError **error);
void gst_std_capture_queue_free (GstStdCaptureQueue *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstStdCaptureQueue, gst_std_capture_queue_free)

/* The mode in use, and the depth of the queue (0 with read()). */
GstStdIoMode gst_std_capture_queue_get_mode (const GstStdCaptureQueue *self);
guint gst_std_capture_queue_get_depth (const GstStdCaptureQueue *self);

/* The depth that @spec will probably get. */
guint gst_std_capture_queue_plan_depth (
    const GstStdCaptureQueueSpec *spec, guint minimum);

/* Sets @strides to those of the buffers that @spec would import, if they differ
 * from the driver's. */
void gst_std_capture_queue_peek_strides (
    const GstStdCaptureQueueSpec *spec, guint32 strides[STD_MAX_PLANES]);

/* Since when the driver has had a buffer for the next frame. */
gint64 gst_std_capture_queue_get_queued_at (GstStdCaptureQueue *self);

/* Whether the driver's queue stays taken until its file is closed. */
gboolean gst_std_capture_queue_needs_reopen (const GstStdCaptureQueue *self);

/* Call before each wait: gives the driver what buffers there are.
 * @needs_buffers tells that it has too few to go on, and that more will not
 * come by themselves. */
gboolean gst_std_capture_queue_refill (
    GstStdCaptureQueue *self, gboolean *needs_buffers, GError **error);

/* Never blocks. After STD_IO_FAILED the queue is of no more use. */
StdIoResult gst_std_capture_queue_pop (
    GstStdCaptureQueue *self, GstStdCaptureFrame *frame, GError **error);
