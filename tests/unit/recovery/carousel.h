/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Lines that are sent round after round, as a broadcaster's pages are. */
#pragma once

#include "tests/unit/recovery/recording.h"

#define CAROUSEL_AUTO STD_VBI_SLICER_RECOVER
#define CAROUSEL_REPEATS (STD_VBI_SLICER_RECOVER | STD_VBI_SLICER_REPEATS)

typedef struct {
  guint n_lines; /* in a round; a whole number of frames */
  guint n_rounds;
  StdVbiLine *lines; /* of every round */
} Carousel;

/* Rounds of the same @n_lines lines, or with NULL of the tape's own packets. */
Carousel carousel_new (
    Tape *tape, const StdVbiLine *lines, guint n_lines, guint n_rounds);
void carousel_clear (Carousel *carousel);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Carousel, carousel_clear)

StdVbiLine *carousel_round (const Carousel *carousel, guint round);

/* Gives every round an order of its own. */
void carousel_shuffle (Carousel *carousel, GRand *rand);

/* Makes one character of @line the next in the alphabet, or any other. FALSE if
 * the line is not text. */
gboolean carousel_change_character (StdVbiLine *line, GRand *rand);

/* With a line on every row. */
Recording *carousel_record (
    const Carousel *carousel, Tape *tape, TapeRecordFunc *record);

/* The lines of every round, as a slicer with @flags reads them. */
GArray *carousel_read (const Recording *recording, StdVbiSlicerFlags flags);

/* The percentage of the lines of @round that are exact in @read. */
double carousel_score (
    const Carousel *carousel, const GArray *read, guint round);
