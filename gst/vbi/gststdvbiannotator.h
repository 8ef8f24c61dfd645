/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Puts what a VBI frame says on its video, as metas. */
#pragma once

#include <gst/video/video.h>

#include "common/timing/timecode.h"
#include "common/vbi/payload.h"
#include "common/vbi/service.h"
#include "vbi/gststdvbipairing.h"

G_BEGIN_DECLS

/* What earlier frames leave for later ones. Zeroed, it has seen none. */
typedef struct {
  /* The aspect in force, and the one that is about to replace it. */
  const StdVbiWssAspectInfo *aspect, *candidate;
  guint candidate_frames;
  GstClockTimeDiff aspect_time;

  gboolean has_vitc; /* the source's own timecode is then not passed on */
  GstClockTimeDiff vitc_time;
  guint64 vitc_number;
  StdTimecodeRun run;

  guint16 cdp_sequence;

  char source_timecode[STD_TIMECODE_STRING_SIZE]; /* of the frame before */
} GstStdVbiAnnotator;

/* A video buffer and the VBI lines of its frame, of which there may be none. */
typedef struct {
  GstBuffer *video; /* writable */
  const GstVideoInfo *info;
  GstStdVbiPlace place;
  const StdVbiLine *lines;
  gsize n_lines;
  guint system; /* 525 or 625 */
  GstVideoCaptionType caption_type; /* to attach */
} GstStdVbiPair;

/* Notes the aspect that @pair signals. Returns whether the picture counts as
 * anamorphic, which takes several frames to change. */
gboolean gst_std_vbi_annotator_follow_aspect (
    GstStdVbiAnnotator *self, const GstStdVbiPair *pair);

/* Attaches captions, AFD, bar data and timecode. @wide says that the output
 * caps have an anamorphic pixel aspect. Returns a v4l2std-timecode-break
 * message for @element to post, or NULL. */
GstMessage *gst_std_vbi_annotator_attach (GstStdVbiAnnotator *self,
    const GstStdVbiPair *pair, gboolean wide, GstElement *element);

G_END_DECLS
