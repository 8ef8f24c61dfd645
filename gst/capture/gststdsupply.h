/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Gets a source's stream going, at first and after every stop: negotiates with
 * downstream, starts the device, and decides which failures are final. For the
 * streaming thread, except where noted. */
#pragma once

#include "capture/gststdbasesrc.h"

typedef struct GstStdSupply GstStdSupply;

/* Lasts from PAUSED until READY. None of the arguments is referenced. */
GstStdSupply *gst_std_supply_new (
    GstStdBaseSrc *src, GstStdCapture *capture, GstStdTimestamper *timestamper);
void gst_std_supply_free (GstStdSupply *self);

/* For GstBaseSrc's negotiate and decide_allocation. FALSE after posting an
 * error. */
gboolean gst_std_supply_negotiate (GstStdSupply *self, gboolean rechoose);
gboolean gst_std_supply_decide_allocation (GstStdSupply *self, GstQuery *query);

/* Tries to start the stream. A passing failure is GST_FLOW_OK too, and will be
 * retried; a final one has been posted. */
GstFlowReturn gst_std_supply_start (GstStdSupply *self);

/* A buffer goes out. Until the first, even a muxer takes new caps. */
void gst_std_supply_commit (GstStdSupply *self);

const GstStdPolicy *gst_std_supply_get_policy (const GstStdSupply *self);

/* How late a frame may be before it counts as missing. */
gint64 gst_std_supply_get_patience (const GstStdSupply *self);

/* The driver's name, which goes into the caps of its raw stamps. */
const char *gst_std_supply_get_driver (const GstStdSupply *self);

/* With the element's object lock, on any thread. */
void gst_std_supply_get_latency (
    const GstStdSupply *self, GstClockTime *min, GstClockTime *max);
