/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A capture card and a source in virtual time, around one timeline. Whatever a
 * test does, the rig checks that times rise and that every slot is accounted
 * for exactly once. */
#pragma once

#include "common/timing/timeline.h"

#define MS STD_MSECOND
#define US G_GINT64_CONSTANT (1000)

extern const StdCadence pal, ntsc, pal_fields, ntsc_fields, hd60;

typedef enum {
  SEQUENCE_HONEST,
  SEQUENCE_FIELDS,
  SEQUENCE_DELIVERIES,
  /* Deliveries of video and of VBI, in one counter. */
  SEQUENCE_SHARED,
  SEQUENCE_STUCK,
  N_SEQUENCES,
} Sequence;

typedef enum {
  STAMPS_MONOTONIC,
  STAMPS_UNFLAGGED,
  STAMPS_START_OF_EXPOSURE,
  STAMPS_WALL_CLOCK,
  /* Starting 16 s before 2^63 ns, and before 2^31 s in a 32-bit time_t. */
  STAMPS_WRAP_64,
  STAMPS_WRAP_32,
  STAMPS_SECOND_EARLY,
  STAMPS_ZERO,
  STAMPS_CONSTANT,
  STAMPS_READ,
  N_STAMPS,
} Stamps;

typedef struct {
  /* Tests may change these at any time. */
  Sequence sequence;
  Stamps stamps;
  guint32 sequence_base;
  gdouble ppm;
  /* Stamps are late by up to @jitter, and 1 in 25 by @spike more. */
  gint64 jitter, spike;
  gint64 wall_lead;
  /* When not 0, overdue slots are claimed. */
  gint64 late_timeout;
  /* The monotonic time; raise it to block the consumer. */
  gint64 now;
  /* The true start of the next buffer, and its place in fields. */
  gdouble start;
  guint64 position;

  StdTimeline *timeline;
  guint32 seed;
  GRand *rand;
  guint32 deliveries;
  guint64 passed, lost, claimed, surplus, disconts;
  StdSlot last;
  gint64 last_driver_start;
} Rig;

typedef struct {
  StdArrival arrival;
  /* The truth, and when the driver was done with the buffer. */
  guint64 number;
  gboolean second_field;
  gint64 start, done;
} Capture;

/* Gathers a root mean square and extremes. Zeroed, it is empty. */
typedef struct {
  gdouble sum, squares, min, max;
  guint count;
} Spread;

/* An honest sequence and monotonic stamps, 0-4 ms late. */
Rig rig_new (const StdCadence *cadence, guint32 seed);
void rig_clear (Rig *rig);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Rig, rig_clear)

/* The signal goes on for @buffers that the driver loses. */
void rig_lose (Rig *rig, guint buffers);
Capture rig_capture (Rig *rig);
/* Makes the driver finish and stamp @capture later. */
void capture_delay (Capture *capture, gint64 delay);
/* Claims the slots that are overdue at @time. */
void rig_wait (Rig *rig, gint64 time);
StdTiming rig_dequeue (Rig *rig, const Capture *capture);
/* Dequeues @capture, which must get its true number. */
StdTiming rig_expect (Rig *rig, const Capture *capture);
/* Captures and expects @buffers; returns the error of the last one's start. */
gint64 rig_run (Rig *rig, guint buffers);

/* How many seeds to try: ten times @quick with -m thorough. */
guint seeds (guint quick);

void spread_add (Spread *spread, gdouble value);
gdouble spread_rms (const Spread *spread);
/* The furthest that any value was from @centre. */
gdouble spread_reach (const Spread *spread, gdouble centre);
