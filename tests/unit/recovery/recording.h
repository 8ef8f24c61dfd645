/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Whole frames in memory, to be played through the slicer. */
#pragma once

#include "common/vbi/slicer.h"
#include "tests/unit/recovery/tape.h"

typedef struct {
  StdVbiLayout layout;
  guint n_frames, n_rows;
  guint8 *samples;
  StdVbiLine *sent; /* for each row of each frame; id 0 where there is none */
} Recording;

/* Frames of zeros. */
Recording *recording_new (const StdVbiLayout *layout, guint n_frames);

/* Packets on the first @n_packets rows of each frame, and @other on the rest.
 */
Recording *recording_new_from_tape (
    Tape *tape, guint n_frames, guint n_packets, Other other);

/* The file @name in $V4L2STD_SAMPLES, of 625 lines. NULL if that is unset. */
Recording *recording_new_from_sample (const char *name, StdVbiCard card);

/* The same with only @length samples of each row, from @first on. */
Recording *recording_new_cropped (
    const Recording *whole, guint first, guint length);

void recording_free (Recording *recording);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Recording, recording_free)

guint8 *recording_row (const Recording *recording, guint frame, guint row);

/* Makes a packet for @row of @frame, and notes it as sent. */
const StdVbiLine *recording_send (
    Recording *recording, Tape *tape, guint frame, guint row);

/* Adds to @score what @lines has of the packets sent in @frame. */
void recording_score_frame (
    const Recording *recording, guint frame, StdVbiFrame lines, Score *score);

/* Plays @n_frames frames, going round the recording, and drains @slicer.
 * Returns the number of lines. */
guint recording_loop (
    const Recording *recording, StdVbiSlicer *slicer, guint n_frames);

/* As recording_slice(), with the caller's @slicer. */
Score recording_play (
    const Recording *recording, StdVbiSlicer *slicer, GArray *lines);

/* Plays it through a new slicer of Teletext. Unless @lines is NULL, a line for
 * each row is appended to it, with id 0 where none was read. */
Score recording_slice (
    const Recording *recording, StdVbiSlicerFlags flags, GArray *lines);
