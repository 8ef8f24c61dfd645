/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The tape's content, which says everywhere which field it belongs to. The
 * fields of frame N are numbered 2N and 2N + 1, in the order of their time. */
#pragma once

#include "common/vbi/service.h"

#define MARKS_NONE (-1)

/* Draws any row of @field as @width pixels of YUYV. The left quarter has the
 * number, and the rest moves steadily. No luma is 0x88, which usbtv's driver
 * would take for a header. */
void marks_draw_row (guint field, gboolean colour, guint width, guint8 *yuyv);
void marks_draw_black (guint width, guint8 *yuyv);

/* Line 23, with the wide-screen signalling of anamorphic 16:9. */
void marks_draw_wide (guint width, guint8 *yuyv);

/* The field of a row whose luma samples are @step bytes apart, or MARKS_NONE.
 * The row may have been scaled or compressed. */
gint marks_read_row (const guint8 *luma, gsize step, guint width);

/* The VBI line of @field: a caption pair in a system of 525 @lines, or else a
 * Teletext packet. */
StdVbiLine marks_make_line (guint field, guint lines);
gint marks_read_line (const StdVbiLine *line);

/* The frame of a caption pair. It wraps at 4096. */
gint marks_read_caption (const guint8 pair[2]);

/* The left channel counts samples and wraps at MARKS_SOUND_WRAP. The right one
 * is a square wave whose height gives the frame. */
#define MARKS_SOUND_WRAP 16384
void marks_make_sound (guint64 index, guint frame, gint16 sample[2]);
guint marks_read_sound_count (const gint16 sample[2]);
gint marks_read_sound_frame (const gint16 sample[2]);
