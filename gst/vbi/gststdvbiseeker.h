/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The seeks of vbiparse, and its answers about time. It has a lock of its own,
 * so any thread may call it unless a function says otherwise. */
#pragma once

#include "vbi/gststdvbiaudio.h"
#include "vbi/gststdvbiframer.h"

G_BEGIN_DECLS

typedef struct GstStdVbiSeeker GstStdVbiSeeker;

typedef struct {
  GstSegment segment; /* in time */
  guint32 seqnum;
  guint64 frame; /* the first one wanted */
} GstStdVbiSeek;

typedef enum {
  GST_STD_VBI_SEEK_REFUSED,
  GST_STD_VBI_SEEK_REPEATED, /* by another sink, and needs nothing more */
  GST_STD_VBI_SEEK_ACCEPTED,
} GstStdVbiSeekVerdict;

/* @sinkpad is asked about the file, and is not referenced. */
GstStdVbiSeeker *gst_std_vbi_seeker_new (GstPad *sinkpad);
void gst_std_vbi_seeker_free (GstStdVbiSeeker *self);

/* Forgets the file and the last seek. */
void gst_std_vbi_seeker_reset (GstStdVbiSeeker *self);

/* Until this is called, there are no seeks or answers. It needs the stream
 * lock, since it may read the file's last frame counter. */
void gst_std_vbi_seeker_set_map (GstStdVbiSeeker *self,
    const GstStdVbiFrameMap *map, const GstStdVbiAudio *audio);

/* @position is the stream time of the latest frame. */
void gst_std_vbi_seeker_set_position (
    GstStdVbiSeeker *self, GstClockTime position);

/* Works out, and remembers, the @seek that @event asks for. */
GstStdVbiSeekVerdict gst_std_vbi_seeker_plan (
    GstStdVbiSeeker *self, GstEvent *event, GstStdVbiSeek *seek);

/* For pull mode: the offset of the first stored frame that @seek wants. It
 * needs the stream lock, since it may read frame counters. */
guint64 gst_std_vbi_seeker_locate (
    GstStdVbiSeeker *self, const GstStdVbiSeek *seek);

/* For push mode: asks upstream for the bytes of @seek. */
gboolean gst_std_vbi_seeker_seek_upstream (
    GstStdVbiSeeker *self, const GstStdVbiSeek *seek);

/* Gets the segment of the last seek, if that had @seqnum. */
gboolean gst_std_vbi_seeker_get_segment (
    GstStdVbiSeeker *self, guint32 seqnum, GstSegment *segment);

/* Answers a duration, position or seeking query. */
gboolean gst_std_vbi_seeker_query (GstStdVbiSeeker *self, GstQuery *query);

G_END_DECLS
