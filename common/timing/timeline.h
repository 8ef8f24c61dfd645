/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Gives every buffer of a device its frame number and start time. Pure state:
 * it reads no clock and takes no lock. docs/timing.md has the method. */
#pragma once

#include "common/timing/slot.h"
#include "common/timing/timestamp.h"

typedef struct StdTimeline StdTimeline;

typedef struct {
  /* Number and smoothed start, which rises strictly from slot to slot. */
  StdSlot slot;
  /* The driver's own reading of the start: not smoothed, but with outliers
   * replaced, and strictly rising. */
  gint64 driver_start;
  /* What the raw timestamp turned out to be. */
  StdTimestampKind timestamp_kind;
  /* Frame numbers skipped just before this one, not counting claimed ones. */
  guint64 lost;
  /* The first buffer, or one after a skipped frame or field, a restart or a
   * phase jump. */
  gboolean discont;
  /* This buffer's slot is taken: drop it. Of the above, only timestamp_kind is
   * meaningful. */
  gboolean surplus;
  /* The driver held this buffer back through a loss that comes after it. */
  gboolean loss_follows;
  /* The signal has proved to have the other rate, which the cadence now has. */
  gboolean rate_changed;
} StdTiming;

StdTimeline *std_timeline_new (const StdCadence *cadence);
void std_timeline_free (StdTimeline *self);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (StdTimeline, std_timeline_free)

/* Call once per dequeued buffer, in order, damaged ones included. The first
 * is frame 0. */
StdTiming std_timeline_push (StdTimeline *self, const StdArrival *arrival);

/* The start of a frame that was just skipped or is still to come. Skipped
 * ones lie strictly between their neighbours. The start is STD_TIME_NONE
 * before the first buffer. */
StdSlot std_timeline_predict (
    const StdTimeline *self, guint64 number, gboolean second_field);

/* When the next slot is overdue: @late_timeout after the time at which it would
 * usually be dequeued. STD_TIME_NONE before the first buffer and on a device
 * that is not steady. */
gint64 std_timeline_deadline (const StdTimeline *self, gint64 late_timeout);

/* Gives up on the next slot and returns it, for a filler or a GAP event. Its
 * buffer, should it still come, is surplus. Call it only when there is a
 * deadline, it has passed and the device has nothing ready. */
StdSlot std_timeline_claim (StdTimeline *self);

/* The stream starts anew, with any sequence and phase. Numbers and times go
 * on by elapsed time, so the frames in between count as lost; deadlines and
 * claims keep working meanwhile. */
void std_timeline_restart (StdTimeline *self);

/* A restart with another cadence, which applies from the next frame on. */
void std_timeline_set_cadence (StdTimeline *self, const StdCadence *cadence);

const StdCadence *std_timeline_get_cadence (const StdTimeline *self);

/* Whether the cadence has gone over to the other analog rate on a suspicion. */
gboolean std_timeline_is_rate_in_doubt (const StdTimeline *self);

/* How much faster than nominal the signal runs against CLOCK_MONOTONIC. */
gdouble std_timeline_get_rate_ppm (const StdTimeline *self);

/* The rms error of the interval between the driver's timestamps. */
gint64 std_timeline_get_jitter (const StdTimeline *self);
