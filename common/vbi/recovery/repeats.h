/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reads a line that has been sent before from all its copies together.
 *
 * Each distinct line is remembered as the mean of its copies' samples, whose
 * noise falls as they add up. Where a new copy differs from the mean by more
 * than noise explains, the text has changed, and that part is read from the new
 * copy alone. */
#pragma once

#include "common/vbi/recovery/decoder.h"

typedef struct StdRepeats StdRepeats;

/* @reader must outlive the result. The row in it is not used or changed. */
StdRepeats *std_repeats_new (const StdReader *reader);
void std_repeats_free (StdRepeats *self);

/* Forgets every line. */
void std_repeats_clear (StdRepeats *self);

/* Takes a @row that has sync, decoded with @model, and remembers it. Returns
 * whether it is Teletext, by itself or with its copies; its reading then has
 * the packet that they give together.
 *
 * With @is_reread the row may have been given before, so it is remembered only
 * if it is like no other. */
gboolean std_repeats_read (StdRepeats *self, const StdModel *model,
    StdDecodedRow *row, gboolean is_reread);
