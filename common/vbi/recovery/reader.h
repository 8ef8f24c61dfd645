/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds, decodes and judges one row under a given model. */
#pragma once

#include "common/vbi/recovery/model.h"
#include "common/vbi/recovery/sampler.h"

typedef struct {
  StdPacketFormat format;
  float period; /* the nominal samples a bit */
  guint n_steps; /* of the longest packet */

  /* private */
  StdSampler *sampler;
  StdViterbiKernel *kernel;
  guint row_length;
  guint n_search_bits;
  float *head; /* the part of the row where a packet can start */
  gboolean has_head;
  float *strengths; /* of the match at each position in it */
} StdReader;

/* The timing of a stream's lines. */
typedef struct {
  float start, period; /* as in StdAlignment */
  float period_variance; /* from line to line, as a share of the period */
} StdTiming;

/* The period_variance of a stream of which nothing is known. */
#define STD_MAX_PERIOD_VARIANCE (0.003f * 0.003f)

/* One row's packet, as far as it has been decoded. */
typedef struct {
  StdAlignment alignment;
  gboolean is_off_time; /* it does not start at the usual time */
  guint n_steps; /* 0 before the first pass */
  guint8 packet[STD_MAX_PACKET_BYTES];
  guint8 windows[STD_MODEL_MAX_STEPS];
  float samples[2 * STD_MODEL_MAX_STEPS];
  float white[2 * STD_MODEL_MAX_STEPS]; /* the same, whitened */
  guint n_steps_in_row; /* the later ones have no samples */
  /* The mean squared error in each byte's steps. The model's own noise is 1. */
  float misfits[STD_MAX_PACKET_BYTES];
  guint64 dropouts; /* a bit for each byte that fits far worse than the rest */
  float clean_misfit; /* the mean of the rest */
} StdReading;

/* FALSE, with nothing to clear, if the rows of @layout cannot hold a packet. */
gboolean std_reader_init (StdReader *reader, const StdVbiLayout *layout);
void std_reader_clear (StdReader *reader);

/* Makes @row the one that the functions below work on. */
void std_reader_load (StdReader *reader, const guint8 *row);

/* Starts @reading where the row is most like the model's run-in and framing
 * code. The @usual timing, unless NULL, gives the period and is favoured for
 * the start. Returns the correlation there, at most 1; if 0, @reading is
 * untouched. */
float std_reader_locate (StdReader *reader, const StdModel *model,
    const StdTiming *usual, StdReading *reading);

/* Samples the steps that have been decoded again, at the alignment. Where the
 * row has no samples, those that @model expects stand in. */
void std_reader_resample (
    const StdReader *reader, const StdModel *model, StdReading *reading);

/* Samples and decodes the first @n_steps steps: whole bytes, or them all. */
void std_reader_decode (const StdReader *reader, const StdModel *model,
    StdReading *reading, guint n_steps, StdExpectation expectation);

/* Decodes the first @n_steps steps from the whitened samples of @reading. */
void std_reader_search (const StdReader *reader, const StdModel *model,
    StdReading *reading, guint n_steps, const StdPacketPriors *priors);

/* Decodes the whitened samples of a whole @reading with the codes that its
 * address implies, and once more if the new address implies others. */
void std_reader_correct (
    const StdReader *reader, const StdModel *model, StdReading *reading);

/* Whether the row holds the packet, but for its last two bits. */
gboolean std_reader_packet_is_in_row (
    const StdReader *reader, const StdReading *reading);

/* Makes @packet the bits of a whole @reading, and measures their fit. */
void std_reading_set_packet (
    StdReading *reading, const StdModel *model, const guint8 *packet);

/* A bit for each byte that is in or beside a dropout. */
guint64 std_reading_get_damaged (const StdReading *reading);

/* Moves the alignment to where the decoded bits fit best, with the period
 * drawn towards the @usual one. Returns the largest move along the whole
 * packet, in bits, with a change of levels counted as a like move. */
float std_reading_realign (StdReading *reading, const StdModel *model,
    guint all_steps, const StdTiming *usual);

/* Moves the alignment so that a model trained on it has less @drift: by a
 * @share of it, but at most @limit bits or of the swing. */
void std_reading_correct_drift (
    StdReading *reading, const StdModelDrift *drift, float share, float limit);

/* The mean of the misfits of the bytes from @first to @end, or to the last
 * one decoded. */
float std_reading_misfit (const StdReading *reading, guint first, guint end);
