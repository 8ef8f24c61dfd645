/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Takes a source from a stopped device to a running stream, at first and after
 * every stop: format, caps, allocation, start and latency. It also decides
 * which failures are final. For the streaming thread, except where noted. */
#pragma once

#include "capture/gststdsrcstandard.h"
#include "capture/gststdtimestamper.h"

typedef struct GstStdSrcNegotiation GstStdSrcNegotiation;

/* Lasts from PAUSED until READY. None of the arguments is referenced. */
GstStdSrcNegotiation *gst_std_src_negotiation_new (GstStdBaseSrc *src,
    const GstStdStreamFuncs *funcs, GstStdCaptureDevice *device,
    GstStdSrcStandard *standard, GstStdTimestamper *timestamper,
    GstStdStats *stats);
void gst_std_src_negotiation_free (GstStdSrcNegotiation *self);

/* For GstBaseSrc's negotiate and decide_allocation. With @reconfigure the
 * format is chosen anew, even if downstream still takes it. FALSE, here and
 * below, means that a final error has been posted. */
gboolean gst_std_src_negotiation_negotiate (
    GstStdSrcNegotiation *self, gboolean reconfigure);
gboolean gst_std_src_negotiation_decide_allocation (
    GstStdSrcNegotiation *self, GstQuery *query);

/* Answer GST_STD_PULL_START with these two, in this order.
 *
 * The first sets the format or, once that is done, starts the stream. It can be
 * slow, and may run on another thread while the streaming thread calls only
 * getters. The second sends the caps of a format that has just been set. */
gboolean gst_std_src_negotiation_update_device (GstStdSrcNegotiation *self);
gboolean gst_std_src_negotiation_update_pad (GstStdSrcNegotiation *self);

/* Sends the caps that were held back while the device was waiting. */
gboolean gst_std_src_negotiation_stop_waiting (GstStdSrcNegotiation *self);

/* As of the last format. Ask the subclass for a current keep_caps. */
const GstStdPolicy *gst_std_src_negotiation_get_policy (
    const GstStdSrcNegotiation *self);

/* How late a frame may be before it counts as missing. */
gint64 gst_std_src_negotiation_get_late_timeout (
    const GstStdSrcNegotiation *self);

/* With the element's object lock, on any thread. */
void gst_std_src_negotiation_get_latency (
    const GstStdSrcNegotiation *self, GstClockTime *min, GstClockTime *max);
