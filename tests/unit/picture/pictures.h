/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The top rows of pictures, with and without VBI lines in them. */
#pragma once

#include "common/vbi/picture/reader.h"
#include "signals.h"

typedef struct {
  guint system, width, height;
  double row_time; /* seconds of the line that a row shows, about its centre */
  Channel channel;
} Picture;

/* STD_VBI_PICTURE_MAX_ROWS rows of bars, gratings and lettering. Free with
 * g_free(). */
guint8 *picture_new (const Picture *picture, GRand *rand);

/* Replaces @row of @luma with @line; for WSS, just its first half. */
void picture_draw (const Picture *picture, guint8 *luma, guint row,
    const StdVbiLine *line, GRand *rand);

/* The lines that a reader finds in @n_pictures that have none. Every row of
 * each is new: mostly picture, and sometimes snow. */
guint picture_count_false_lines (
    const Picture *picture, guint n_pictures, guint32 seed);
