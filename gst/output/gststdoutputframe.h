/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One frame on its way to an output. */
#pragma once

#include <gst/gst.h>

#include "common/playout/schedule.h"

/* Plain data; whoever stores one takes references to its buffers. */
typedef struct {
  StdFrameKind kind;
  /* The second is set only where each field has a buffer of its own. A filler
   * has neither. */
  GstBuffer *buffers[2];
  /* The running time, and the monotonic time at which output should begin.
   * GST_CLOCK_TIME_NONE and STD_TIME_NONE for an unsynchronised frame. */
  GstClockTime running_time;
  gint64 due;
  gboolean pause_after; /* empty slots after it do not count as repeats */
  gboolean resent;
  guint32 flags; /* V4L2_BUF_FLAG_* */
  struct v4l2_timecode timecode;
} GstStdOutputFrame;

/* The buffer that holds @part, 0 or 1, of the frame. */
static inline GstBuffer *
gst_std_output_frame_get_buffer (const GstStdOutputFrame *frame, guint part)
{
  return frame->buffers[part] ? frame->buffers[part] : frame->buffers[0];
}
