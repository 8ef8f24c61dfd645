/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Adds samples up column by column, as rows of some length. At the true length
 * what rows have in common stands out: sync, run-in and framing code. Private
 * to common/vbi. */
#pragma once

#include "common/vbi/detect/samples.h"

/* The row lengths that are searched: a line at 5 to 60 MHz. */
#define STD_VBI_FOLD_MIN_LENGTH 256u
#define STD_VBI_FOLD_MAX_LENGTH 4608u

#define STD_VBI_FOLD_N_LENGTHS 3u
#define STD_VBI_FOLD_N_EDGES 3

/* Writes the lengths at which the samples from @first on repeat, the likeliest
 * first. Returns how many there are. */
guint std_vbi_fold_find_lengths (const StdVbiSamples *samples, gsize first,
    guint lengths[STD_VBI_FOLD_N_LENGTHS]);

/* Whether they clearly repeat at a length that is a sample or two off
 * @length. */
gboolean std_vbi_fold_prefers_neighbour (
    const StdVbiSamples *samples, gsize first, guint length);

/* Writes the columns just before those where the mean row rises most, the
 * likeliest start of a service first. Column 0 is at sample 0, and only rows
 * from @first on count. Returns how many there are. */
guint std_vbi_fold_find_edges (const StdVbiSamples *samples, gsize first,
    guint length, guint edges[STD_VBI_FOLD_N_EDGES]);
