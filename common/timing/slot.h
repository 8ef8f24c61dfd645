/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What goes into the timing code and what comes out. Times are nanoseconds,
 * on CLOCK_MONOTONIC unless they say otherwise. */
#pragma once

#include <glib.h>
#include <linux/videodev2.h>

#define STD_SECOND G_GINT64_CONSTANT (1000000000)
#define STD_MSECOND G_GINT64_CONSTANT (1000000)
#define STD_TIME_NONE G_MININT64

/* How a device paces its buffers. */
typedef struct {
  /* Frames per second; 0/1 when unknown, which implies not steady. A timeline
   * takes an absurd rate as unknown. */
  guint fps_n, fps_d;
  /* TRUE for a television signal. FALSE for a webcam: its times are not put
   * on a grid, and only its sequence can show a loss. */
  gboolean steady;
  /* With one buffer per field, the one that begins a frame: V4L2_FIELD_TOP or
   * V4L2_FIELD_BOTTOM. Any other value means one buffer per frame. */
  enum v4l2_field first_field;
  /* The signal may turn out to have the rate of the other analog standards. */
  gboolean analog;
  /* A buffer is completed, and stamped, only when the next frame begins. */
  gboolean completes_late;
} StdCadence;

/* One dequeued buffer. */
typedef struct {
  /* FALSE with read(): timestamp, flags and sequence are then ignored. */
  gboolean timestamped;
  /* From the v4l2_buffer, untouched; see std_timestamp_from_timeval(). */
  gint64 timestamp;
  guint32 flags, sequence, field;
  /* CLOCK_MONOTONIC and CLOCK_REALTIME just after the dequeue. */
  gint64 monotonic, realtime;
  /* TRUE when nothing was ready and the caller had to wait for this buffer.
   * Without a usable timestamp, nothing else tells a loss from a backlog. */
  gboolean waited;
  /* Since when the driver has had this buffer. */
  gint64 queued_at;
} StdArrival;

/* The place of one buffer in the signal: a frame, or a field of one. */
typedef struct {
  guint64 number;
  gboolean second_field;
  gint64 start;
  /* Nominal, and 0 when the rate is unknown. */
  gint64 duration;
} StdSlot;

static inline gboolean
std_cadence_is_alternate (const StdCadence *cadence)
{
  return cadence->first_field == V4L2_FIELD_TOP ||
      cadence->first_field == V4L2_FIELD_BOTTOM;
}

/* Fields per buffer. */
static inline guint
std_cadence_stride (const StdCadence *cadence)
{
  return std_cadence_is_alternate (cadence) ? 1 : 2;
}

/* The nominal time that @fields fields (half frames) take, rounded down,
 * without accumulated error. 0 when the rate is unknown. */
gint64 std_cadence_span (const StdCadence *cadence, guint64 fields);
