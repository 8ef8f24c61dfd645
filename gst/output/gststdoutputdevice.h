/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Keeps an output streaming: sets up its queue, queues frames, dequeues those
 * that have been shown, and recovers from faults. Unless noted, a function
 * needs the binding's lock. */
#pragma once

#include "common/playout/slotlog.h"
#include "device/gststdbinding.h"
#include "device/gststdstats.h"
#include "output/gststdoutputqueue.h"
#include "timing/gststdclock.h"

typedef struct GstStdOutputDevice GstStdOutputDevice;

/* What differs between video and VBI. Called locked, except for opened(). */
typedef struct {
  /* Sets the device's standard and format for the element's caps. @strides are
   * upstream's, which would spare a copy, or 0. */
  gboolean (*set_format) (gpointer user_data, StdNode *node,
      const guint32 strides[STD_MAX_PLANES], GstStdOutputFormat *format,
      GError **error);
  GstStdCopyFunc copy;

  /* The rest is optional. */

  /* FALSE if @frame needs set_format() to be called again. */
  gboolean (*can_send) (gpointer user_data, const GstStdOutputFrame *frame);
  /* @frame is dropped. */
  void (*skip) (gpointer user_data, const GstStdOutputFrame *frame);
  /* The device was opened, or was found again after it was unplugged. */
  void (*opened) (gpointer user_data);
} GstStdOutputFuncs;

/* Unlocked. The arguments must outlive the device, and are not referenced. */
GstStdOutputDevice *gst_std_output_device_new (GstElement *element,
    StdRole role, const GstStdOutputFuncs *funcs, gpointer user_data,
    GstStdStats *stats);
void gst_std_output_device_free (GstStdOutputDevice *self);

/* Owned by the device. Any thread, unlocked. */
GstStdBinding *gst_std_output_device_get_binding (GstStdOutputDevice *self);
GstStdSinkBuffers *gst_std_output_device_get_buffers (GstStdOutputDevice *self);
GstStdClock *gst_std_output_device_get_clock (GstStdOutputDevice *self);

/* The messages that gst_std_output_device_unlock() will post. */
GstStdMessageQueue *gst_std_output_device_get_messages (
    GstStdOutputDevice *self);

/* NULL while the output is stopped. Any function that can fail or reconfigure
 * may replace it. */
StdSchedule *gst_std_output_device_get_schedule (GstStdOutputDevice *self);

/* Whether the driver has yet to return a frame, or to take all of a write(). */
gboolean gst_std_output_device_is_busy (GstStdOutputDevice *self);

/* Whether it was last started with GST_STD_IO_DMABUF_IMPORT. */
gboolean gst_std_output_device_imports (GstStdOutputDevice *self);

/* Whether the output has failed for good, and the error has been written. */
gboolean gst_std_output_device_has_failed (GstStdOutputDevice *self);

/* Unlocked, after the binding was opened. */
void gst_std_output_device_opened (GstStdOutputDevice *self);

/* For READY to PAUSED, and for the way back. */
void gst_std_output_device_begin (GstStdOutputDevice *self);
void gst_std_output_device_end (GstStdOutputDevice *self);

/* Restarts for the element's caps, with at most @depth frames queued. Fails
 * only for what a retry would not cure. */
gboolean gst_std_output_device_configure (
    GstStdOutputDevice *self, guint depth, GError **error);

/* Dequeues, follows the fault policy, and lowers @deadline to when that is next
 * needed. Drops the lock to call opened(). */
void gst_std_output_device_serve (GstStdOutputDevice *self, gint64 *deadline);

/* Reconfigures if @frame needs another I/O mode, stride or format. Returns
 * whether the output is running. */
gboolean gst_std_output_device_prepare (
    GstStdOutputDevice *self, const GstStdOutputFrame *frame);

/* Queues @frame as planned, and counts it. */
GstStdPush gst_std_output_device_send (GstStdOutputDevice *self,
    const GstStdOutputFrame *frame, const StdPlan *plan);

/* Reports @frame as dropped. */
void gst_std_output_device_drop (
    GstStdOutputDevice *self, const GstStdOutputFrame *frame, StdLoss reason);

/* The reason for dropping a frame whose time passed before it could be sent. */
StdLoss gst_std_output_device_get_drop_reason (GstStdOutputDevice *self);

/* For a video output: tells the card's VBI output of @plan, or with NULL that
 * the earlier plans are void. */
void gst_std_output_device_log_slot (
    GstStdOutputDevice *self, const StdPlan *plan);

/* For a VBI output: std_slot_log_find() on the card's video output. */
StdSlotStatus gst_std_output_device_find_video_slot (
    GstStdOutputDevice *self, gint64 due, gint64 *start);

/* Takes *@buffer, if there is one, and unrefs it once the lock is dropped: the
 * last unref runs upstream's or the application's code. */
void gst_std_output_device_release (
    GstStdOutputDevice *self, GstBuffer **buffer);

/* Drops the lock, then posts the messages, releases the buffers, and notifies
 * of a new "current-norm". */
void gst_std_output_device_unlock (GstStdOutputDevice *self);

/* Drops the lock until @deadline, until the driver returns a buffer, or until
 * gst_std_output_device_wake(), which any thread may call unlocked. */
void gst_std_output_device_wait (GstStdOutputDevice *self, gint64 deadline);
void gst_std_output_device_wake (GstStdOutputDevice *self);
