/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The clock that provide-clock offers: it runs at the signal's rate. */
#pragma once

#include <gst/gst.h>

#include "common/timing/slot.h"
#include "timing/gststdnow.h"

G_BEGIN_DECLS

#define GST_TYPE_STD_CLOCK (gst_std_clock_get_type ())
G_DECLARE_FINAL_TYPE (
    GstStdClock, gst_std_clock, GST, STD_CLOCK, GstSystemClock)

/* A full reference. The clock runs like the monotonic one until it is steered,
 * and keeps its last rate when steering stops. */
GstStdClock *gst_std_clock_new (const char *name);

/* Sets whether @element offers the clock, and tells its bin of a change. With
 * no lock held. */
void gst_std_clock_set_provided (
    GstStdClock *self, GstElement *element, gboolean provide);

/* For the provide_clock of @element: a reference, or NULL. */
GstClock *gst_std_clock_get_provided (GstStdClock *self, GstElement *element);

/* Steers by a slot of the owner's timeline, in order, and returns the slot's
 * exact start in the clock's internal time. A first slot starts no sooner than
 * @earliest. A source leaves this to gst_std_time_map_stamp(). Any thread. */
GstClockTime gst_std_clock_steer (GstStdClock *self, const StdCadence *cadence,
    const StdSlot *slot, GstClockTime earliest);

G_END_DECLS
