/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Takes frames from a driver in any I/O mode, as GstBuffers that share its
 * memory. One thread at a time, but its buffers may be dropped on any, and may
 * outlive it. */
#pragma once

#include "capture/gststdcaptureframe.h"

typedef struct GstStdCaptureQueue GstStdCaptureQueue;

/* Allocates buffers and starts the stream. It never calls downstream's pool: it
 * imports the buffers that it finds in @spare, if that is not NULL, and puts
 * those that it is done with in @released. Both must outlive it. */
GstStdCaptureQueue *gst_std_capture_queue_new (StdNode *node,
    const GstStdCaptureQueueSpec *spec, GQueue *spare, GPtrArray *released,
    GError **error);
void gst_std_capture_queue_free (GstStdCaptureQueue *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstStdCaptureQueue, gst_std_capture_queue_free)

/* The mode in use, and the depth of the queue (0 with read()). */
GstStdIoMode gst_std_capture_queue_get_mode (const GstStdCaptureQueue *self);
guint gst_std_capture_queue_get_depth (const GstStdCaptureQueue *self);

/* The depth that @spec will probably get. */
guint gst_std_capture_queue_plan_depth (
    const GstStdCaptureQueueSpec *spec, guint minimum);

/* The depth that the driver grants for importing, or 0. While there is no
 * queue. */
guint gst_std_capture_queue_probe_depth (
    StdNode *node, const GstStdCaptureQueueSpec *spec);

/* Whether it imports, and how many more buffers it can take. */
gboolean gst_std_capture_queue_imports (const GstStdCaptureQueue *self);
guint gst_std_capture_queue_get_room (GstStdCaptureQueue *self);

/* Whether the driver needs the frame in hand back soon. */
gboolean gst_std_capture_queue_is_low (GstStdCaptureQueue *self);

/* Whether @frame, which came from the queue, shows a picture. */
gboolean gst_std_capture_queue_shows_picture (
    const GstStdCaptureQueue *self, const GstStdCaptureFrame *frame);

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
