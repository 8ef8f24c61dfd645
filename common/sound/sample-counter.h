/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Numbers the samples of a sound device and gives each its monotonic time, at
 * the device's true rate. Samples that were lost keep their numbers, so what
 * follows them stays in sync. Pure state. */
#pragma once

#include "common/timing/fit.h"

typedef struct {
  StdCadence cadence; /* a sample counts as a frame */
  guint64 next; /* the number of the next sample to go out */
  StdFit fit; /* monotonic time against nominal time */
  gboolean contiguous; /* the next buffer should follow the last one */
} StdSampleCounter;

/* Sample 0 is at @start. */
void std_sample_counter_init (StdSampleCounter *self, guint rate, gint64 start);

/* The device's next buffer does not follow its last one. */
void std_sample_counter_interrupt (StdSampleCounter *self);

/* The device's next buffer began at about @start. Returns how many samples are
 * missing before it or, if negative, how many of the device's must be dropped.
 * Jitter and drift give 0. */
gint64 std_sample_counter_place (StdSampleCounter *self, gint64 start);

/* How many samples lie between the next one and @time; negative if it is past.
 */
gint64 std_sample_counter_until (const StdSampleCounter *self, gint64 time);

/* The place of the next @count samples, which then count as gone out. */
StdSlot std_sample_counter_advance (StdSampleCounter *self, guint64 count);

/* How much faster than nominal the device runs. */
gdouble std_sample_counter_get_ppm (const StdSampleCounter *self);
