/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Counts the frames and lines that a converter sees, for v4l2std-stats, and
 * says why if there are no lines. It is used by one thread at a time. */
#pragma once

#include "vbi/gststdvbicaps.h"

G_BEGIN_DECLS

typedef struct GstStdVbiStats GstStdVbiStats;

GstStdVbiStats *gst_std_vbi_stats_new (void);
void gst_std_vbi_stats_free (GstStdVbiStats *self);

/* From now on the frames are @in. The lines of @decoded are counted, and those
 * of @wanted are the ones that the output holds. The totals go on. */
void gst_std_vbi_stats_configure (GstStdVbiStats *self, const GstStdVbiInfo *in,
    StdVbiServices decoded, StdVbiServices wanted);

/* @samples is NULL unless the frame goes to a slicer. */
void gst_std_vbi_stats_add_frame (GstStdVbiStats *self, const guint8 *samples);

void gst_std_vbi_stats_add_lines (
    GstStdVbiStats *self, const StdVbiLine *lines, gsize n_lines);

/* Whether lines are wanted, and at least @min_frames frames have had none. */
gboolean gst_std_vbi_stats_is_empty (
    const GstStdVbiStats *self, guint64 min_frames);

/* The warning for that. @worn says that tape recovery has met lines which it
 * could not read. Unless @live, this may take half a second. */
char *gst_std_vbi_stats_explain_empty (
    const GstStdVbiStats *self, gboolean worn, gboolean live);

/* The structure of v4l2std-stats. */
GstStructure *gst_std_vbi_stats_to_structure (const GstStdVbiStats *self);

G_END_DECLS
