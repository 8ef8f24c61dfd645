/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A queue of frames, and the thread that gives each to the driver in time for
 * its slot, so that the streaming thread never waits for the device. For the
 * streaming thread, except where noted. */
#pragma once

#include "output/gststdoutputdevice.h"

typedef struct GstStdScheduler GstStdScheduler;

/* Neither @element nor @device is referenced. With @vbi, a filler goes into
 * every slot that has no frame, and frames take the slots of the card's video.
 */
GstStdScheduler *gst_std_scheduler_new (
    GstElement *element, GstStdOutputDevice *device, gboolean vbi);
void gst_std_scheduler_free (GstStdScheduler *self);

/* For READY to PAUSED, once the binding is open, and for the way back. */
void gst_std_scheduler_start (GstStdScheduler *self);
void gst_std_scheduler_stop (GstStdScheduler *self);

/* With the binding locked, which it drops. Discards the frames of the old caps
 * and sets the device up for the new, to hold at most @depth frames. */
gboolean gst_std_scheduler_configure_and_unlock (
    GstStdScheduler *self, guint depth, GError **error);

/* The next three give GST_FLOW_FLUSHING while flushing is set, and
 * GST_FLOW_ERROR once the output has failed for good. */

/* Adds a copy of @frame, after waiting for room. A preroll frame never waits,
 * and is taken even while flushing. */
GstFlowReturn gst_std_scheduler_submit (
    GstStdScheduler *self, const GstStdOutputFrame *frame);

/* Waits until output of the last frame has begun, or the output is stopped. */
GstFlowReturn gst_std_scheduler_wait_started (GstStdScheduler *self);

/* Waits until all frames have been shown in full, or dropped. */
GstFlowReturn gst_std_scheduler_wait_shown (GstStdScheduler *self);

/* Any thread. */
void gst_std_scheduler_set_flushing (GstStdScheduler *self, gboolean flushing);

/* For a drain query: replaces upstream's buffers with copies, unless they are
 * to be imported. Those that the driver has stay there. */
void gst_std_scheduler_return_buffers (GstStdScheduler *self);

/* The stream pauses; with @flush the waiting frames are discarded. Any thread,
 * between start and stop. */
void gst_std_scheduler_interrupt (GstStdScheduler *self, gboolean flush);
