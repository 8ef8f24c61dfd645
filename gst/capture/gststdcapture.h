/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Keeps a capture device streaming: waits for its frames and does what a
 * StdWatchdog decides. For the streaming thread, except where noted. */
#pragma once

#include "capture/gststdcapturequeue.h"
#include "capture/gststdlookout.h"

typedef struct GstStdCapture GstStdCapture;

typedef enum {
  GST_STD_CAPTURE_FRAME,
  GST_STD_CAPTURE_NOTHING, /* the deadline passed, or something was seen to */
  GST_STD_CAPTURE_START, /* it is time for gst_std_capture_start() */
  GST_STD_CAPTURE_RETURNED, /* the device is back; set its controls */
  GST_STD_CAPTURE_END,
  GST_STD_CAPTURE_FLUSHING,
  GST_STD_CAPTURE_LOST, /* for good; an error has been posted */
} GstStdCaptureResult;

/* Why frames are missing: for @loss, unless that is STD_LOSS_DRIVER and they
 * began before the driver had room for them. */
typedef struct {
  StdLoss loss;
  gint64 room_since;
} GstStdAbsence;

/* What is known of the signal when a frame comes. */
typedef enum {
  GST_STD_SIGHT_ASSUMED, /* it was there when last looked for */
  GST_STD_SIGHT_CONFIRMED, /* it was seen after the previous frame */
  GST_STD_SIGHT_BLIND, /* it was not there */
  GST_STD_SIGHT_LOST, /* and that was no glitch */
} GstStdSight;

/* A frame, with what was known when it came. */
typedef struct {
  GstStdFrame frame;
  gint64 monotonic, realtime;
  gboolean waited; /* it was not ready when it was asked for */
  GstStdSight sight;
  GstStdAbsence absence; /* of the frames before it, if any are missing */
} GstStdCaptured;

/* @element posts the messages, and is not referenced. */
GstStdCapture *gst_std_capture_new (GstElement *element, StdRole role);
void gst_std_capture_free (GstStdCapture *self);

/* Owned by the capture. */
GstStdBinding *gst_std_capture_get_binding (GstStdCapture *self);

/* For READY to PAUSED, once the binding is open, and for the way back. */
void gst_std_capture_begin (GstStdCapture *self);
void gst_std_capture_end (GstStdCapture *self);

/* Interrupts gst_std_capture_pull(). Any thread. */
void gst_std_capture_set_flushing (GstStdCapture *self, gboolean flushing);

/* With the binding locked: a number that changes whenever the card's port or
 * standard does, and with them the format. */
guint gst_std_capture_get_generation (const GstStdCapture *self);

/* Owned by the capture. */
GstStdLookout *gst_std_capture_get_lookout (GstStdCapture *self);

/* Starts the stream, with a frame due every @period (0 if unsteady), and
 * returns its mode and depth. Gives FALSE and no error if the format is no
 * longer that of @generation. */
gboolean gst_std_capture_start (GstStdCapture *self,
    const GstStdCaptureQueueSpec *spec, gint64 period, guint generation,
    GstStdIoMode *mode, guint *depth, GError **error);

/* Stops the stream, to be started again after @delay. */
void gst_std_capture_stop (GstStdCapture *self, gint64 delay);

/* Reports that the stream could not be started. It will be tried again. */
void gst_std_capture_fail (GstStdCapture *self, const GError *error);

/* Waits for a frame until the monotonic @deadline at the latest. */
GstStdCaptureResult gst_std_capture_pull (
    GstStdCapture *self, gint64 deadline, GstStdCaptured *captured);

/* For frames that are overdue now. */
GstStdAbsence gst_std_capture_get_absence (GstStdCapture *self);

/* Debounced while streaming, and otherwise read from the device. Any thread. */
gboolean gst_std_capture_has_signal (GstStdCapture *self);
