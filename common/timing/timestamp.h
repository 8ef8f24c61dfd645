/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Works out what a driver's timestamp is worth. */
#pragma once

#include "common/timing/slot.h"

typedef enum {
  /* Missing, zero, repeated or out of place: the dequeue time stands in. */
  STD_TIMESTAMP_USELESS,
  STD_TIMESTAMP_MONOTONIC,
  STD_TIMESTAMP_WALL_CLOCK,
  /* On a clock with an unknown origin: only the intervals count. */
  STD_TIMESTAMP_FOREIGN,
} StdTimestampKind;

typedef struct {
  StdTimestampKind kind;
  /* When the frame or field began, late by the driver's jitter. */
  gint64 start;
  /* FALSE when the buffer may have been waiting for any length of time, so
   * that @start is only an upper bound. */
  gboolean prompt;
} StdReading;

/* Zeroed, it is at the start of a stream. */
typedef struct {
  gboolean started;
  StdArrival previous;
  StdTimestampKind kind;
  /* The last timestamp that was believed, in monotonic time. */
  gint64 believed;
  /* The usual time from the end of a frame to its dequeue. */
  gint64 delay;
  /* The wall clock's lead before its last step, and when that was seen. */
  gint64 old_wall_lead, wall_stepped;
  /* The previous timestamp in monotonic time if it was on no known clock, or 0.
   */
  gint64 foreign;
} StdTimestampReader;

/* Judges each timestamp afresh: a bad one does not count against the next. */
StdReading std_timestamp_reader_read (StdTimestampReader *self,
    const StdCadence *cadence, const StdArrival *arrival);

/* A v4l2_buffer's timestamp in nanoseconds. It wraps, as the kernel's does,
 * where it would overflow. */
static inline gint64
std_timestamp_from_timeval (gint64 seconds, gint64 microseconds)
{
  return (
      gint64) ((guint64) seconds * STD_SECOND + (guint64) microseconds * 1000);
}
