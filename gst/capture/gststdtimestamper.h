/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Gives captured frames their offset and PTS, and finds the missing ones: out
 * comes every frame number once, in order, each with its PTS. The missing
 * ones are entered in the stats. For the streaming thread. */
#pragma once

#include "capture/gststdcapturedevice.h"
#include "common/timing/timeline.h"
#include "device/gststdstats.h"
#include "timing/gststdtimemap.h"

/* What is to become one buffer: a frame or, in alternate mode, a field. */
typedef struct {
  /* The caller owns these buffers. Without the first, the frame is missing. The
   * second is there when two fields are to be woven. */
  GstStdCaptureFrame frames[2];
  StdLoss loss; /* why it is missing */
  StdTimestampKind timestamp_kind;

  guint64 offset;
  gboolean second_field;
  gboolean uncounted; /* its frame is for the caller to enter in the stats */
  GstClockTime pts, duration;
  StdSignalState signal;
  gboolean waited; /* the source is not behind the device */
  gboolean jump; /* the signal's phase changed */
  gboolean copied; /* set by whoever copies its data */
} GstStdItem;

typedef struct GstStdTimestamper GstStdTimestamper;

/* None of the arguments is referenced; @own_clock may be NULL. With @smooth
 * FALSE, a PTS is the driver's own. */
GstStdTimestamper *gst_std_timestamper_new (GstElement *element,
    GstStdClock *own_clock, GstStdStats *stats, gboolean smooth);
void gst_std_timestamper_free (GstStdTimestamper *self);

/* The stream starts or starts again. With @pairs, its fields come out two at a
 * time. */
void gst_std_timestamper_restart (
    GstStdTimestamper *self, const StdCadence *cadence, gboolean pairs);

/* What began before the monotonic time @resumed fell in a pause, when running
 * time stood still: it is neither delivered nor lost. */
void gst_std_timestamper_resume (GstStdTimestamper *self, gint64 resumed);

/* While @discarding, frames are measured but neither delivered nor lost. */
void gst_std_timestamper_set_discarding (
    GstStdTimestamper *self, gboolean discarding);

/* Running time starts again from zero. */
void gst_std_timestamper_rewind (GstStdTimestamper *self);

/* FALSE when nothing is due. Only then may the functions below be called. */
gboolean gst_std_timestamper_next (GstStdTimestamper *self, GstStdItem *item);

/* Takes the frame's buffer. With @needs_signal, one that has none counts as
 * missing. Returns the frames' cadence if their rate has just turned out to be
 * another standard's, and otherwise NULL. */
const StdCadence *gst_std_timestamper_push (GstStdTimestamper *self,
    const GstStdCaptured *captured, gboolean needs_signal);

/* Whether their rate may be about to turn out so. */
gboolean gst_std_timestamper_is_rate_in_doubt (const GstStdTimestamper *self);

/* When the next frame is @late_timeout late, or G_MAXINT64; and giving it up.
 */
gint64 gst_std_timestamper_deadline (
    const GstStdTimestamper *self, gint64 late_timeout);
void gst_std_timestamper_claim (
    GstStdTimestamper *self, const GstStdLossCause *cause);
