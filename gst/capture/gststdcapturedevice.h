/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A source's device: starts its queue and takes frames from it, under the fault
 * policy of a GstStdRecovery. One thread at a time, with no lock held, except
 * where noted. */
#pragma once

#include "capture/gststdcaptureframe.h"
#include "device/gststdrecovery.h"
#include "device/gststdstats.h"

typedef struct GstStdCaptureDevice GstStdCaptureDevice;

typedef enum {
  GST_STD_PULL_FRAME,
  GST_STD_PULL_NOTHING, /* the deadline passed, or the wait was interrupted */
  GST_STD_PULL_START, /* it is time for gst_std_capture_device_start() */
  GST_STD_PULL_RETURNED, /* the device is back, and needs its controls */
  GST_STD_PULL_EOS, /* the stream has ended, or an error has been posted */
} GstStdPullResult;

/* Why frames are missing: for @loss, unless that is STD_LOSS_DRIVER and they
 * began before the driver had a buffer for them. */
typedef struct {
  StdLoss loss;
  gint64 queued_at;
} GstStdLossCause;

/* A frame, with what was known when it came. */
typedef struct {
  GstStdCaptureFrame frame;
  gint64 monotonic, realtime;
  gboolean waited; /* it was not ready when it was asked for */
  StdSignalState signal;
  gboolean settled; /* there is a signal, and no doubt about its standard */
  GstStdLossCause cause; /* of the frames before it, if any are missing */
} GstStdCaptured;

/* As check_standard in GstStdRecoveryFuncs, for the device's element. */
typedef StdFinding (*GstStdCheckStandardFunc) (
    GstElement *element, guint64 *key);

/* @element posts the messages and has the property "signal". Neither it nor
 * @stats is referenced. */
GstStdCaptureDevice *gst_std_capture_device_new (GstElement *element,
    StdRole role, GstStdCheckStandardFunc check_standard, GstStdStats *stats);
void gst_std_capture_device_free (GstStdCaptureDevice *self);

/* Owned by @self. Any thread. */
GstStdRecovery *gst_std_capture_device_get_recovery (GstStdCaptureDevice *self);

/* For READY to PAUSED, once the binding is open, and for the way back. */
void gst_std_capture_device_begin (GstStdCaptureDevice *self);
void gst_std_capture_device_end (GstStdCaptureDevice *self);

/* Starts the stream, with a frame due every @period (0 if unsteady), and
 * returns its depth. Gives FALSE and no error if the format is no
 * longer that of the recovery's @generation. */
gboolean gst_std_capture_device_start (GstStdCaptureDevice *self,
    const GstStdCaptureQueueSpec *spec, gint64 period, guint generation,
    guint *depth, GError **error);

/* Stops the stream, to be started again after @delay. */
void gst_std_capture_device_stop (GstStdCaptureDevice *self, gint64 delay);

/* Reports that the stream could not be started. It will be tried again. */
void gst_std_capture_device_fail (
    GstStdCaptureDevice *self, const GError *error);

/* Waits for a frame until the monotonic @deadline at the latest, or until the
 * recovery is woken. With a deadline that has passed, GST_STD_PULL_NOTHING
 * proves that no frame is ready. */
GstStdPullResult gst_std_capture_device_pull (
    GstStdCaptureDevice *self, gint64 deadline, GstStdCaptured *captured);

/* The rest is for any thread. */

gboolean gst_std_capture_device_is_streaming (GstStdCaptureDevice *self);

/* For frames that are overdue now. While the stream is stopped, it does not
 * wait for a thread that is starting it. */
GstStdLossCause gst_std_capture_device_get_loss_cause (
    GstStdCaptureDevice *self);

/* Debounced while streaming, and otherwise read from the device. */
gboolean gst_std_capture_device_has_signal (GstStdCaptureDevice *self);

/* Whether the element holds its frames back until there is a signal. */
void gst_std_capture_device_set_waiting (
    GstStdCaptureDevice *self, gboolean waiting);
gboolean gst_std_capture_device_is_waiting (GstStdCaptureDevice *self);

/* Whether the card's other source does so. Without @active, one that is still
 * in READY counts too. */
gboolean gst_std_capture_device_sibling_is_waiting (
    GstStdCaptureDevice *self, gboolean active);
