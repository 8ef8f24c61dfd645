/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Puts captured frames in their places in time, and names the places that stay
 * empty: out comes every frame number once, in order, each with its PTS and
 * entered in the stats. For the streaming thread. */
#pragma once

#include "capture/gststdcapture.h"
#include "capture/gststdsrcstats.h"
#include "common/timing/timeline.h"
#include "timing/gststdtimemap.h"

/* What is to become one buffer: a frame or, in alternate mode, a field. */
typedef struct {
  /* The caller owns these buffers. Without the first, the place is empty. The
   * second is there when two fields are to be woven. */
  GstStdFrame frames[2];
  StdLoss loss; /* why it is empty */
  StdTimestampKind stamp_kind;

  guint64 offset;
  gboolean second_field;
  GstClockTime pts, duration;
  GstStdSight sight;
  gboolean waited; /* the source is not behind the device */
  gboolean jump; /* the signal's phase changed */
} GstStdItem;

typedef struct GstStdTimestamper GstStdTimestamper;

/* None of the arguments is referenced; @own_clock may be NULL. With @smooth
 * FALSE, a PTS is the driver's own. */
GstStdTimestamper *gst_std_timestamper_new (GstElement *element,
    GstStdClock *own_clock, GstStdSrcStats *stats, gboolean smooth);
void gst_std_timestamper_free (GstStdTimestamper *self);

/* The stream starts or starts again. With @pairs, its fields come out two at a
 * time. */
void gst_std_timestamper_restart (
    GstStdTimestamper *self, const StdCadence *cadence, gboolean pairs);

/* What began before the monotonic time @resumed fell in a pause, when running
 * time stood still: it is neither delivered nor lost. */
void gst_std_timestamper_resume (GstStdTimestamper *self, gint64 resumed);

/* Running time starts again from zero. */
void gst_std_timestamper_rewind (GstStdTimestamper *self);

/* FALSE when nothing is due. Only then may the functions below be called. */
gboolean gst_std_timestamper_next (GstStdTimestamper *self, GstStdItem *item);

/* Takes the frame's buffer. With @discard it counts as missing. */
void gst_std_timestamper_admit (
    GstStdTimestamper *self, const GstStdCaptured *captured, gboolean discard);

/* When the next frame is @patience late, or G_MAXINT64; and giving it up. */
gint64 gst_std_timestamper_deadline (
    const GstStdTimestamper *self, gint64 patience);
void gst_std_timestamper_claim (
    GstStdTimestamper *self, const GstStdAbsence *absence);
