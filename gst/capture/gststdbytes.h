/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Frames from read(). One thread at a time. */
#pragma once

#include "capture/gststdframe.h"

typedef struct GstStdBytes GstStdBytes;

/* @node and @spec must outlive the result. */
GstStdBytes *gst_std_bytes_new (
    const StdNode *node, const GstStdCaptureQueueSpec *spec, GError **error);
void gst_std_bytes_free (GstStdBytes *self);

/* Call before each wait. The driver's own queue cannot be seen, so an overrun
 * is put down to a caller that stayed away. */
void gst_std_bytes_attend (GstStdBytes *self);
gint64 gst_std_bytes_get_room_since (const GstStdBytes *self);

/* Never blocks. */
StdIoResult gst_std_bytes_read (
    GstStdBytes *self, GstStdFrame *frame, GError **error);
