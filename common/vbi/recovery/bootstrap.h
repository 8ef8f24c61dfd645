/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds a model from nothing, in a pool of rows that may hold Teletext. */
#pragma once

#include "common/vbi/recovery/decoder.h"
#include "common/vbi/recovery/trainer.h"

/* What has been learnt about a stream. */
typedef struct {
  StdDecoder decoder;
  StdTrainer trainer; /* the lines that the model was fitted to */
  float n_lines; /* their weight */
} StdChannel;

typedef struct StdBootstrap StdBootstrap;

/* @reader must outlive the result, which loads other rows into it. */
StdBootstrap *std_bootstrap_new (StdReader *reader, gsize row_size);
void std_bootstrap_free (StdBootstrap *self);

/* Also finds models of channels so noisy that hardly any line is right by
 * itself. Signals other than Teletext then take longer to give up on. */
void std_bootstrap_allow_weak (StdBootstrap *self);

/* Empties the pool and restores the tries. */
void std_bootstrap_reset (StdBootstrap *self);

/* Keeps @row if it starts like Teletext, in
 * place of the oldest one when the pool is full. Returns whether it did. */
gboolean std_bootstrap_offer (StdBootstrap *self, const guint8 *row);

/* Whether the newest @n_rows rows all start at about the same time. */
gboolean std_bootstrap_start_is_steady (StdBootstrap *self, guint n_rows);

/* Drops the oldest row, if there is one. */
void std_bootstrap_drop (StdBootstrap *self);

/* Why a model is wanted. */
typedef enum {
  STD_NEED_NONE,
  STD_NEED_REPLACEMENT, /* for one that was trained on many lines */
  STD_NEED_FIRST, /* there is no such model, so even one row is worth a try */
} StdNeed;

/* If there is a @need and there are enough new rows, tries to find a model,
 * unless too many recent tries failed. Returns it, valid until the next call,
 * only if it proves the rows to be Teletext. Otherwise NULL. */
const StdChannel *std_bootstrap_end_frame (StdBootstrap *self, StdNeed need);
