/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The frame counter that bttv, ivtv and cx18 write over the last four bytes of
 * a raw frame that is read(). */
#pragma once

#include <glib.h>

#define STD_VBI_COUNTER_SIZE 4

/* The counter of the frame that ends at @end. */
guint32 std_vbi_counter_read (const guint8 *end);

/* Whether @later can follow @earlier in one recording: it is greater, by at
 * most an hour of frames. */
gboolean std_vbi_counter_follows (guint32 earlier, guint32 later);

/* Whether the whole frames in @data, at least three, end with a counter. Frames
 * may be missing among them. */
gboolean std_vbi_counter_is_present (
    const guint8 *data, gsize size, gsize frame_size);

/* Looks for a counter at any place in a frame. It must rise by one through all
 * of @data, in at least @min_frames frames. Returns where the first frame ends,
 * or 0 unless there is exactly one such place. */
gsize std_vbi_counter_find (
    const guint8 *data, gsize size, gsize frame_size, guint min_frames);
