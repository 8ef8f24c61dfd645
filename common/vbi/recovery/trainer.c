/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/vbi/recovery/trainer.h"

#include "common/vbi/recovery/lanes.h"
#include "common/vbi/recovery/unroll.h"

#include <math.h>

#define SPAN STD_TRAINER_SPAN
#define PADDED_SPAN STD_TRAINER_PADDED_SPAN
#define COUNT (PADDED_SPAN - 1)

/* With bits as +1 and -1, each term is the product of the bits in its mask: a
 * constant, each bit, and for the tape's non-linearity pairs up to two apart
 * and three neighbours. */
static const guint8 terms[] = { 0x00, 0x01, 0x02, 0x04, 0x08, 0x10, 0x20, 0x40,
  0x80, 0x03, 0x06, 0x0c, 0x18, 0x30, 0x60, 0xc0, 0x05, 0x0a, 0x14, 0x28, 0x50,
  0xa0, 0x07, 0x0e, 0x1c, 0x38, 0x70, 0xe0 };

#define N_TERMS G_N_ELEMENTS (terms)
#define N_LINEAR_TERMS 9u
#define N_VARIABLES (N_TERMS + STD_MODEL_PAST + 1)

/* Ridge regression: as if this many steps had shown each term to be 0. It keeps
 * the fit stable on few lines, or on lines that are all alike. */
#define LINEAR_RIDGE 0.5
#define NONLINEAR_RIDGE 10.0

/* The variance of white noise that is assumed on top of the real noise, so
 * that the model never relies on a band that happened to be quiet. */
#define NOISE_FLOOR 4e-4

/* A pivot below this share of its diagonal element is rounding error. */
#define PRECISION 1e-5

typedef float Spectrum[STD_VITERBI_WINDOWS][PADDED_SPAN];
typedef double Matrix[N_VARIABLES][N_VARIABLES];

void
std_trainer_clear (StdTrainer *trainer)
{
  memset (trainer, 0, sizeof *trainer);
}

/* Sums one step apart differ only at their ends, so each lag takes one pass. */
static void
add_products (StdTrainer *trainer, const float *samples, guint end)
{
  for (guint lag = 0; lag <= STD_MODEL_PAST; lag++) {
    StdLanes lanes[4] = { 0 }, all;

    for (guint i = STD_MODEL_PAST; i < end; i += 4 * STD_LANES) {
      STD_UNROLL
      for (guint v = 0; v < 4; v++)
        lanes[v] += std_lanes_load (samples + i + v * STD_LANES) *
            std_lanes_load (samples + i + v * STD_LANES - lag);
    }
    all = (lanes[0] + lanes[1]) + (lanes[2] + lanes[3]);

    for (guint sample = 0; sample < 2; sample++) {
      double sum = all[sample] + all[sample + 2];
      const float *last = samples + end - STD_MODEL_PAST;

      for (guint i = STD_MODEL_PAST + sample;; i -= 2) {
        trainer->products[i][i - lag] += sum;
        if (i < lag + 2)
          break;
        sum += samples[i - 2] * samples[i - 2 - lag] -
            last[i - 2] * last[i - 2 - lag];
      }
    }
  }
}

void
std_trainer_add (StdTrainer *trainer, const float *samples,
    const guint8 *windows, guint n_steps)
{
  guint end = n_steps / 8 * 8;

  for (guint step = STD_MODEL_FIRST_STEP; step < end; step++) {
    const float *span = &samples[2 * step - STD_MODEL_PAST];
    float *sums = trainer->by_window[windows[step]];
    StdLanes tail = { span[SPAN - 2], span[SPAN - 1], 0, 1 };

    STD_UNROLL
    for (guint i = 0; i < STD_MODEL_PAST; i += STD_LANES)
      std_lanes_store (
          sums + i, std_lanes_load (sums + i) + std_lanes_load (span + i));
    sums += STD_MODEL_PAST;
    std_lanes_store (sums, std_lanes_load (sums) + tail);
  }

  add_products (trainer, samples, 2 * end);
}

void
std_trainer_fade (StdTrainer *trainer, float keep)
{
  for (guint window = 0; window < STD_VITERBI_WINDOWS; window++) {
    float *sums = trainer->by_window[window];
    /* A window that is no longer seen would end in slow denormal numbers. */
    float factor = sums[COUNT] > 1e-6f ? keep : 0;

    for (guint i = 0; i < PADDED_SPAN; i++)
      sums[i] *= factor;
  }

  for (guint i = 0; i < SPAN; i++)
    for (guint j = 0; j < SPAN; j++)
      trainer->products[i][j] *= keep;
}

/* The Walsh-Hadamard transform of each column of @table. It turns sums by
 * window into sums by term, and weights of terms into values of windows. */
static void
transform (float *table, guint width)
{
  guint size = STD_VITERBI_WINDOWS * width;

  for (guint half = width; half < size; half *= 2)
    for (guint block = 0; block < size; block += 2 * half)
      for (guint i = block; i < block + half; i += STD_LANES) {
        StdLanes a = std_lanes_load (&table[i]);
        StdLanes b = std_lanes_load (&table[i + half]);

        std_lanes_store (&table[i], a + b);
        std_lanes_store (&table[i + half], a - b);
      }
}

/* The lower half of the sums of products of the terms, and of the @n_samples
 * samples of the span from @first on. */
static void
gather_sums (const StdTrainer *trainer, const Spectrum by_term, guint first,
    guint n_samples, Matrix sums)
{
  for (guint i = 0; i < N_TERMS; i++) {
    for (guint j = 0; j <= i; j++)
      sums[i][j] = by_term[terms[i] ^ terms[j]][COUNT];
    sums[i][i] += i < N_LINEAR_TERMS ? LINEAR_RIDGE : NONLINEAR_RIDGE;
  }

  for (guint i = 0; i < n_samples; i++) {
    double *row = sums[N_TERMS + i];

    for (guint j = 0; j < N_TERMS; j++)
      row[j] = by_term[terms[j]][first + i];
    for (guint j = 0; j <= i; j++)
      row[N_TERMS + j] = trainer->products[first + i][first + j];
    row[N_TERMS + i] += NOISE_FLOOR * by_term[0][COUNT];
  }
}

/* Cholesky's factor of the first @n rows, in place. */
static void
factorise (Matrix m, guint n)
{
  for (guint i = 0; i < n; i++)
    for (guint j = 0; j <= i; j++) {
      double rest = m[i][j];

      for (guint k = 0; k < j; k++)
        rest -= m[i][k] * m[j][k];
      m[i][j] = j < i ? rest / m[j][j] : sqrt (MAX (rest, PRECISION * m[i][i]));
    }
}

/* The @weights on the first @n variables that best predict @target. */
static void
solve (const Matrix factor, guint target, guint n, double *weights)
{
  for (guint i = n; i-- > 0;) {
    double rest = factor[target][i];

    for (guint k = i + 1; k < n; k++)
      rest -= factor[k][i] * weights[k];
    weights[i] = rest / factor[i][i];
  }
}

void
std_trainer_fit (const StdTrainer *trainer, const StdPacketFormat *format,
    guint n_past, StdModel *model)
{
  guint target = N_TERMS + n_past;
  float tables[STD_VITERBI_WINDOWS][STD_LANES] = { 0 };
  Spectrum by_term;
  Matrix matrix;

  memcpy (by_term, trainer->by_window, sizeof by_term);
  transform ((float *) by_term, PADDED_SPAN);
  memset (model->whitener, 0, sizeof model->whitener);

  for (guint sample = 0; sample < 2; sample++) {
    double weights[N_VARIABLES], gain;

    gather_sums (
        trainer, by_term, STD_MODEL_PAST + sample - n_past, n_past + 1, matrix);
    factorise (matrix, target + 1);

    solve (matrix, target, N_TERMS, weights);
    for (guint i = 0; i < N_TERMS; i++)
      tables[terms[i]][sample] = weights[i];

    solve (matrix, target, target, weights);
    gain = sqrt (by_term[0][COUNT]) / matrix[target][target];
    for (guint i = 0; i < N_TERMS; i++)
      tables[terms[i]][2 + sample] = gain * weights[i];
    model->whitener[0][sample] = gain;
    for (guint lag = 1; lag <= n_past; lag++)
      model->whitener[lag][sample] = -gain * weights[target - lag];
  }

  transform ((float *) tables, STD_LANES);
  for (guint window = 0; window < STD_VITERBI_WINDOWS; window++) {
    memcpy (model->mean[window], &tables[window][0], 2 * sizeof (float));
    memcpy (model->white[window], &tables[window][2], 2 * sizeof (float));
  }
  std_model_finish (model, format);
}
