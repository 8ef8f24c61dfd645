/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds a model from nothing, in a pool of rows that may hold Teletext. */
#pragma once

#include "common/vbi/recovery/reader.h"
#include "common/vbi/recovery/trainer.h"

/* What has been learnt about a stream. */
typedef struct {
  StdModel model;
  StdTrainer trainer; /* the lines that the model was fitted to */
  float n_lines; /* their weight */
  StdTiming usual; /* their timing */
} StdChannel;

typedef struct StdBootstrap StdBootstrap;

/* @reader must outlive the result, which loads other rows into it. */
StdBootstrap *std_bootstrap_new (StdReader *reader, gsize row_size);
void std_bootstrap_free (StdBootstrap *self);

/* Empties the pool and restores the tries. */
void std_bootstrap_reset (StdBootstrap *self);

/* Keeps @row, which is loaded in the reader, if it starts like Teletext, in
 * place of the oldest one when the pool is full. Returns whether it did. */
gboolean std_bootstrap_offer (StdBootstrap *self, const guint8 *row);

/* Drops the oldest row, if there is one. */
void std_bootstrap_drop (StdBootstrap *self);

/* If the caller @needs_model and there are enough new rows, tries to find one,
 * unless too many recent tries failed. Returns it, valid until the next call,
 * only if it proves the rows to be Teletext; the pool is then empty. Otherwise
 * NULL. */
const StdChannel *std_bootstrap_end_frame (
    StdBootstrap *self, gboolean needs_model);
