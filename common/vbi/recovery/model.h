/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What a channel makes of Teletext: the signal that each window of eight bits
 * gives, and the spectrum of the noise.
 *
 * A line is taken in steps. Step k has the window that ends with bit k, and
 * the two samples of bit k - STD_MODEL_DELAY. */
#pragma once

#include "common/vbi/recovery/format.h"

/* How many later bits affect a bit's samples. */
#define STD_MODEL_DELAY 3u

/* How many samples before each one help to predict it. They take care of echoes
 * that come too late for the window. */
#define STD_MODEL_PAST 16u

/* The first step that has STD_MODEL_PAST samples before it. */
#define STD_MODEL_FIRST_STEP (STD_MODEL_PAST / 2)

/* A byte more than the longest packet, for the delay and for whole vectors. */
#define STD_MODEL_MAX_STEPS (8 * (STD_MAX_PACKET_BYTES + 1))

#define STD_MODEL_SYNC_SAMPLES (2 * (8 * STD_SYNC_BYTES + STD_MODEL_DELAY))

/* The end of StdModel.sync, for a row that lacks the samples before it. */
typedef struct {
  float mean;
  float scale; /* that takes it to length 1, once the mean is removed */
} StdSyncTail;

typedef struct {
  /* The samples to expect of each window. */
  float mean[STD_VITERBI_WINDOWS][2];

  /* Weights on a sample and those before it, for each sample of a pair, that
   * leave white noise of variance 1; and what to expect after them. */
  float whitener[STD_MODEL_PAST + 1][2];
  float white[STD_VITERBI_WINDOWS][2];

  /* The rest follows from the above, by std_model_finish(). */
  StdViterbiPoints points;
  float scale; /* from whitened samples to those of the Viterbi kernel */
  float separation; /* the squared distance that one wrong bit makes */
  float sync[STD_MODEL_SYNC_SAMPLES]; /* the first steps: mean 0, length 1 */
  float sync_mean, sync_length; /* what they were before that */
  StdSyncTail sync_tails[STD_MODEL_SYNC_SAMPLES]; /* by their first sample */
} StdModel;

/* A first guess: a Gaussian pulse with a deviation of @blur bits. */
void std_model_init (
    StdModel *model, const StdPacketFormat *format, float blur);

void std_model_finish (StdModel *model, const StdPacketFormat *format);

/* How far the timing and levels of a model are from the standard ones. Training
 * alone does not fix them. */
typedef struct {
  float delay; /* of the middle of the pulse, in bits */
  float level; /* the mean of the signal */
  float size; /* of the pulse, as a share above the standard */
} StdModelDrift;

StdModelDrift std_model_get_drift (const StdModel *model);

/* Whitens the steps of @samples from STD_MODEL_FIRST_STEP to @n_steps, rounded
 * up to a whole byte, into the same places in @white. */
void std_model_whiten (
    const StdModel *model, const float *samples, guint n_steps, float *white);
