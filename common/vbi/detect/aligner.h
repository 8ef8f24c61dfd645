/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Keeps the frames of a raw file aligned where bytes, fields or frames are
 * missing from it.
 *
 *   if (!std_vbi_aligner_accept (aligner, frame)) {
 *     read std_vbi_aligner_get_lookahead() bytes, or up to the end;
 *     std_vbi_aligner_examine (aligner, bytes, size, &loss);
 *     mend the stream as loss says;
 *   }
 *   send the frame;
 *
 * Accepting a frame reads a few hundred samples. Rows are moved only on the
 * evidence of a frame counter, of vertical sync, or of lines that the slicer
 * reads in their new place and not in their old one. An aligner is used by one
 * thread at a time. */
#pragma once

#include "common/vbi/layout.h"

typedef struct StdVbiAligner StdVbiAligner;

typedef enum {
  STD_VBI_LOSS_NONE,
  STD_VBI_LOSS_FRAMES, /* before this one */
  STD_VBI_LOSS_FIELD,
  STD_VBI_LOSS_BYTES,
  /* The rows are found again, but whole ones may be missing as well. */
  STD_VBI_LOSS_PART_OF_ROW,
} StdVbiLossKind;

typedef struct {
  StdVbiLossKind kind;
  guint n_frames;
  /* Put @missing zeros in at byte @at, and zero the @damaged bytes after. */
  gsize at, missing, damaged;
} StdVbiLoss;

StdVbiAligner *std_vbi_aligner_new (const StdVbiLayout *layout);
void std_vbi_aligner_free (StdVbiAligner *self);

/* Goes on at frame @number, as after a seek. */
void std_vbi_aligner_restart (StdVbiAligner *self, guint64 number);

/* Whether @frame is aligned by the quick checks. If not, nothing has
 * changed, and the frame must be examined. */
gboolean std_vbi_aligner_accept (StdVbiAligner *self, const guint8 *frame);

gsize std_vbi_aligner_get_lookahead (const StdVbiAligner *self);

/* Judges the frame at @bytes, which is whole, with the help of those after it.
 */
void std_vbi_aligner_examine (
    StdVbiAligner *self, const guint8 *bytes, gsize size, StdVbiLoss *loss);

/* Gets the counter of frame 0, if the frames have one. */
gboolean std_vbi_aligner_get_first_counter (
    const StdVbiAligner *self, guint32 *counter);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (StdVbiAligner, std_vbi_aligner_free)
