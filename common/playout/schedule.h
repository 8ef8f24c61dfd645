/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Decides which frame goes out in which slot of an output's signal. A driver
 * shows its buffers in order, each in the first free slot, so the only means of
 * control is when a frame is queued, and whether. Pure state; times are
 * monotonic nanoseconds. docs/playout.md has the method. */
#pragma once

#include "common/timing/slot.h"

/* The most frames that can be with the driver at once. */
#define STD_SCHEDULE_CAPACITY 64

typedef enum {
  STD_PACING_MEASURED, /* returned buffers show where the slots lie */
  STD_PACING_ESTIMATED, /* there are slots, but write() tells nothing of them */
  STD_PACING_NONE, /* a frame is output as it is queued */
} StdPacing;

typedef enum {
  STD_FRAME_NORMAL,
  STD_FRAME_UNDROPPABLE, /* later frames depend on it, so it is never dropped */
  STD_FRAME_PREROLL, /* stays on screen, which counts as no repeat */
  STD_FRAME_FILLER, /* takes a slot only at the last moment */
} StdFrameKind;

typedef struct {
  StdFrameKind kind;
  gint64 due; /* STD_TIME_NONE for the next free slot */

  gboolean drop;
  gint64 queue_at; /* not before this; plan again then */
  gint64 start; /* when its output begins */
} StdPlan;

typedef struct StdSchedule StdSchedule;

/* With STD_PACING_NONE the rate may be unknown. */
StdSchedule *std_schedule_new (const StdCadence *cadence, StdPacing pacing);
void std_schedule_free (StdSchedule *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (StdSchedule, std_schedule_free)

/* Says that due times come from a clock that follows this very output. They do
 * not drift then, and noise must not be taken for drift. */
void std_schedule_set_locked (StdSchedule *self, gboolean locked);

StdPlan std_schedule_plan (
    const StdSchedule *self, gint64 now, StdFrameKind kind, gint64 due);

/* The frame of @plan, both fields of it, went to the driver at @now. */
void std_schedule_queued (StdSchedule *self, gint64 now, const StdPlan *plan);

/* The frame of @plan was dropped, as that said. */
void std_schedule_dropped (StdSchedule *self, const StdPlan *plan);

/* The oldest frame came back; @arrival is that of its last buffer. Returns TRUE
 * if that measured a new @slot. Slots are numbered in frames. */
gboolean std_schedule_returned (
    StdSchedule *self, const StdArrival *arrival, StdSlot *slot);

/* The stream pauses here: slots that now stay empty are no repeats. */
void std_schedule_interrupt (StdSchedule *self);

StdPacing std_schedule_get_pacing (const StdSchedule *self);

/* Frames that were queued and have not come back. */
guint std_schedule_get_depth (const StdSchedule *self);

/* Whether any frame has come back. */
gboolean std_schedule_is_measured (const StdSchedule *self);

/* When output of the newest frame begins, or STD_TIME_NONE. */
gint64 std_schedule_get_last_start (const StdSchedule *self);

/* How much later than planned a frame may begin, for want of measurements. */
gint64 std_schedule_get_uncertainty (const StdSchedule *self);

/* The nominal length of a frame, or a likely one if the rate is unknown. */
gint64 std_schedule_get_period (const StdSchedule *self);

/* Slots in which the output had no new frame. */
guint64 std_schedule_get_repeats (const StdSchedule *self);

/* How much faster than nominal the output runs against CLOCK_MONOTONIC. */
gdouble std_schedule_get_rate_ppm (const StdSchedule *self);
