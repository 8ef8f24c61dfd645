/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Frames from read(). One thread at a time. */
#pragma once

#include "capture/gststdcaptureframe.h"

typedef struct GstStdReadIo GstStdReadIo;

/* Starts the stream. @node and @spec must outlive the result. */
GstStdReadIo *gst_std_read_io_new (
    const StdNode *node, const GstStdCaptureQueueSpec *spec, GError **error);
void gst_std_read_io_free (GstStdReadIo *self);

/* Call before each wait. The driver's own queue cannot be seen, so an overrun
 * is blamed on a caller that came back late. */
void gst_std_read_io_prepare (GstStdReadIo *self);
gint64 gst_std_read_io_get_queued_at (const GstStdReadIo *self);

/* Never blocks. */
StdIoResult gst_std_read_io_read (
    GstStdReadIo *self, GstStdCaptureFrame *frame, GError **error);
