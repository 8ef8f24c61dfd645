/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Capture into the buffers of downstream's pool, the "import" of a spec. */
#pragma once

#include "capture/gststdframe.h"

/* Sets the pool up for at most @max_buffers of the driver's frames. */
gboolean gst_std_borrow_activate (
    const GstStdCaptureQueueSpec *spec, guint max_buffers);

/* Sets @strides to those of the pool's buffers, if @spec would import them and
 * they differ from the driver's. */
void gst_std_borrow_peek_strides (
    const GstStdCaptureQueueSpec *spec, guint32 strides[STD_MAX_PLANES]);

/* Takes the pool's @buffer, which the driver has @filled, and returns it in
 * @layout. That is a copy if the driver put the data at an offset, since the
 * pool's memory has to stay as it is. */
GstBuffer *gst_std_borrow_fit (
    GstBuffer *buffer, const GstStdLayout *layout, const StdBuffer *filled);
