/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reads Teletext that is too smeared or noisy for a threshold, with a model of
 * the channel that it learns from the stream itself.
 *
 * For each frame, read every row that the quick slicer could not, and then end
 * the frame. The rows may come one by one, or in a batch that other threads
 * have decoded ahead. A recovery is used by one thread at a time. */
#pragma once

#include "common/vbi/recovery/batch.h"

/* How many frames are worth holding back, to decode them ahead or to read them
 * again with a better model. */
#define STD_VBI_RECOVERY_MAX_DELAY 8u

typedef struct StdVbiRecovery StdVbiRecovery;

/* Looks for every Teletext service of the line system of @layout. NULL if its
 * rows are too short or too coarsely sampled to hold a packet. */
StdVbiRecovery *std_vbi_recovery_new (const StdVbiLayout *layout);
void std_vbi_recovery_free (StdVbiRecovery *self);

/* From now on, a line that has been sent before is read from all its copies.
 * Call it before the first row. */
void std_vbi_recovery_use_repeats (StdVbiRecovery *self);

/* Reads std_vbi_layout_row_size() bytes at @row, at any alignment, and learns
 * from them. If they hold a packet, sets the id and data of @line and returns
 * TRUE. Otherwise @line is untouched. */
gboolean std_vbi_recovery_read (
    StdVbiRecovery *self, const guint8 *row, StdVbiLine *line);

/* The same without learning, for a row that has been read before. @line has the
 * earlier answer, or else id 0. Only a good fit replaces an answer. */
gboolean std_vbi_recovery_reread (
    StdVbiRecovery *self, const guint8 *row, StdVbiLine *line);

/* Whether the model is trained and fits, so that it changes only slowly. */
gboolean std_vbi_recovery_is_settled (const StdVbiRecovery *self);

/* Gives @batch a copy of the decoder, if the model is settled. */
void std_vbi_recovery_prepare (const StdVbiRecovery *self, StdBatch *batch);

/* Whether the model is still the settled one that @batch has a copy of. */
gboolean std_vbi_recovery_is_current (
    const StdVbiRecovery *self, const StdBatch *batch);

/* As std_vbi_recovery_read(), for a row of a @batch that has been through a
 * StdBatchPool. The row is decoded again unless the batch is current. */
gboolean std_vbi_recovery_read_batch (
    StdVbiRecovery *self, StdBatch *batch, guint index, StdVbiLine *line);

/* Trains on the rows read since the last call. TRUE if that gave a new model,
 * as at the start or a change of tape: the rows are then worth rereading. */
gboolean std_vbi_recovery_end_frame (StdVbiRecovery *self);

/* Whether the frames to come may well improve the reading of the frame just
 * ended. A caller that can wait holds frames back while this is so, and then
 * rereads them. */
gboolean std_vbi_recovery_is_learning (const StdVbiRecovery *self);

/* Whether the row that was read last gave no packet, although it and the
 * rows before it have the run-in and framing code of one. */
gboolean std_vbi_recovery_row_is_worn (const StdVbiRecovery *self);

/* Forgets all that was learnt. */
void std_vbi_recovery_reset (StdVbiRecovery *self);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (StdVbiRecovery, std_vbi_recovery_free)
