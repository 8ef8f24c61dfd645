/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Turns frames of VBI data in any form into any other.
 *
 *   gst_std_vbi_converter_push (converter, buffer, running_time, &error);
 *   while (gst_std_vbi_converter_pull (converter, &buffer, &gap))
 *     send buffer, or else gap;
 *   gst_std_vbi_converter_post_messages (converter);
 *
 * Every frame pushed is pulled once, in order, with its times, offsets and
 * flags. A converter is used by one thread at a time. */
#pragma once

#include "vbi/gststdvbicaps.h"
#include "vbi/gststdvbitypes.h"

G_BEGIN_DECLS

typedef struct GstStdVbiConverter GstStdVbiConverter;

typedef struct {
  /* Lines of other services are dropped. Samples that pass through are not
   * looked at. */
  StdVbiServices services;
  GstStdVbiRecovery recovery;
  /* Each frame can be pulled as soon as it is pushed. Otherwise some may be
   * held back for tape recovery. */
  gboolean live;
  /* For tape recovery, unless live. 0: one for each processor. */
  guint threads;
  /* Count the lines, and warn if there are none: after 5 s when live, and at
   * the end of the stream. */
  gboolean keep_stats;
  /* The output loses its timestamps, so caption triplets are padded as pairs
   * always are: every frame gets a pair for the first field. */
  gboolean to_file;
} GstStdVbiOptions;

/* The caps that @in can become, best first. Raw frames and pictures are offered
 * in @layout or, if that is NULL, in the layout of @in if it has one. */
GstCaps *gst_std_vbi_converter_output_caps (
    const GstStdVbiInfo *in, const StdVbiLayout *layout);

/* @element is the source of the messages, and is not referenced. */
GstStdVbiConverter *gst_std_vbi_converter_new (GstElement *element);
void gst_std_vbi_converter_free (GstStdVbiConverter *self);

/* Sets the forms, and drops any frame that was not pulled. Raw frames whose
 * layout stays the same pass through with no copy; others are sliced and drawn
 * anew. A picture read from caps takes the layout of the other side, so one of
 * the two must have one. What tape recovery has learnt is kept if the input's
 * layout, the services to decode and the options are unchanged. Fails with
 * STD_ERROR_SETTINGS, and nothing may be pushed then. */
gboolean gst_std_vbi_converter_configure (GstStdVbiConverter *self,
    const GstStdVbiInfo *in, const GstStdVbiInfo *out,
    const GstStdVbiOptions *options, GError **error);

/* Takes @buffer. Fails with STD_ERROR_DATA for samples that are not one frame.
 * Damaged sliced data is only worth a warning. */
gboolean gst_std_vbi_converter_push (GstStdVbiConverter *self,
    GstBuffer *buffer, GstClockTime running_time, GError **error);

/* Takes a GAP @event, which is pulled in its turn: as it is or, where the
 * output is drawn or padded, as blank frames. */
void gst_std_vbi_converter_push_gap (GstStdVbiConverter *self, GstEvent *event);

/* Takes the oldest finished frame. One of @buffer and @gap is set and the other
 * is NULL: @gap is a GAP event, for a frame with nothing to send. Such a frame
 * with no PTS is skipped. */
gboolean gst_std_vbi_converter_pull (
    GstStdVbiConverter *self, GstBuffer **buffer, GstEvent **gap);

/* Posts on the element's bus: v4l2std-vbi for the frames pulled so far, and
 * warnings, each given once in the converter's life. Call it with no lock of
 * the element held. */
void gst_std_vbi_converter_post_messages (GstStdVbiConverter *self);

/* Finishes every frame, so that all can be pulled: call it at the end of the
 * stream, and before anything else that must keep its place among them. */
void gst_std_vbi_converter_drain (GstStdVbiConverter *self);

/* With keep_stats, adds v4l2std-stats to the messages, and a warning if no line
 * was found. Call it at the end of the stream, when every frame is pulled. */
void gst_std_vbi_converter_report (GstStdVbiConverter *self);

/* Drops the frames not yet pulled and what was learnt, as for a seek. */
void gst_std_vbi_converter_flush (GstStdVbiConverter *self);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstStdVbiConverter, gst_std_vbi_converter_free)

G_END_DECLS
