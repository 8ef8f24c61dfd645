/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The video of vbicombiner: its caps and events pass to the source pad, and its
 * buffers get their metas. For the thread of the source pad. */
#pragma once

#include "vbi/gststdvbiannotator.h"
#include "vbi/gststdvbiaspect.h"
#include "vbi/gststdvbicombinerprivate.h"

G_BEGIN_DECLS

typedef struct GstStdCombinerVideo GstStdCombinerVideo;

typedef struct {
  GstStdVbiPixelAspect pixel_aspect;
  GstVideoCaptionType caption_type;
  gboolean read_picture;
} GstStdCombinerSettings;

/* Lasts from the start of @aggregator until its stop. @pad and @settings belong
 * to it, the latter under its object lock. Nothing is referenced. */
GstStdCombinerVideo *gst_std_combiner_video_new (GstAggregator *aggregator,
    GstAggregatorPad *pad, const GstStdCombinerSettings *settings);
void gst_std_combiner_video_free (GstStdCombinerVideo *self);

void gst_std_combiner_video_flush (GstStdCombinerVideo *self);

/* Takes a serialized @event of the pad. */
gboolean gst_std_combiner_video_event (
    GstStdCombinerVideo *self, GstEvent *event);

/* The VBI input has a system of this many lines. With 0, the video's caps tell.
 */
void gst_std_combiner_video_set_system (GstStdCombinerVideo *self, guint lines);

/* The running time that a VBI frame takes. */
GstClockTimeDiff gst_std_combiner_video_get_period (
    const GstStdCombinerVideo *self);

/* Finds the @place of @buffer. FALSE if it has no time. */
gboolean gst_std_combiner_video_locate (
    GstStdCombinerVideo *self, GstBuffer *buffer, GstStdVbiPlace *place);

/* Finds the earliest @place that can follow @gap. FALSE if it has no end. */
gboolean gst_std_combiner_video_locate_after (
    const GstStdCombinerVideo *self, GstEvent *gap, GstStdVbiPlace *place);

/* Gives a writable @buffer the metas of @lines, an array of StdVbiLine to which
 * those in the picture are added. Sends any new caps that it needs. */
void gst_std_combiner_video_annotate (GstStdCombinerVideo *self,
    GstBuffer *buffer, const GstStdVbiPlace *place, GArray *lines);

/* Takes @buffer and sends it on. */
GstFlowReturn gst_std_combiner_video_push (
    GstStdCombinerVideo *self, GstBuffer *buffer);

G_END_DECLS
