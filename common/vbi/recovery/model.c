/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/vbi/recovery/model.h"

#include "common/vbi/recovery/lanes.h"
#include "common/vbi/recovery/unroll.h"

#include <float.h>
#include <math.h>

#define GUESSED_NOISE 0.3f

/* The deviation of the linear part of the signal. */
#define STANDARD_SIZE 0.8f

/* Leaves room for samples that overshoot the furthest point. */
#define MAX_POINT (0.75f * STD_VITERBI_MAX_SAMPLE)

/* How long after the middle of the bit at @position in a window its @sample
 * is taken, in bits. */
static float
time_since (guint position, guint sample)
{
  return (7.0f - STD_MODEL_DELAY) - position + (sample ? 0.25f : -0.25f);
}

void
std_model_init (StdModel *model, const StdPacketFormat *format, float blur)
{
  *model =
      (StdModel){ .whitener[0] = { 1 / GUESSED_NOISE, 1 / GUESSED_NOISE } };

  for (guint sample = 0; sample < 2; sample++) {
    float pulse[8], sum = 0;

    for (guint bit = 0; bit < 8; bit++) {
      double x = time_since (bit, sample) / blur;

      pulse[bit] = exp (-x * x / 2);
      sum += pulse[bit];
    }

    for (guint window = 0; window < STD_VITERBI_WINDOWS; window++) {
      float *mean = &model->mean[window][sample];

      for (guint bit = 0; bit < 8; bit++)
        *mean += (window >> bit & 1 ? pulse[bit] : -pulse[bit]) / sum;
      model->white[window][sample] = *mean / GUESSED_NOISE;
    }
  }

  std_model_finish (model, format);
}

/* Half of what setting the bit at @position adds to @sample, on average. */
static float
pulse_at (const float table[][2], guint position, guint sample)
{
  guint bit = 1u << position;
  float sum = 0;

  for (guint window = bit; window < STD_VITERBI_WINDOWS;
       window = (window + 1) | bit)
    sum += table[window][sample] - table[window ^ bit][sample];
  return sum / STD_VITERBI_WINDOWS;
}

static void
make_points (StdModel *model)
{
  float furthest = MAX_POINT / STD_VITERBI_SIGMA;

  for (guint window = 0; window < STD_VITERBI_WINDOWS; window++)
    for (guint sample = 0; sample < 2; sample++)
      furthest = MAX (furthest, fabsf (model->white[window][sample]));
  model->scale = MAX_POINT / furthest;

  for (guint window = 0; window < STD_VITERBI_WINDOWS; window++)
    for (guint sample = 0; sample < 2; sample++)
      model->points.at[window & 1][sample][window >> 1] =
          model->white[window][sample] * model->scale;
}

/* The signal of the run-in and framing code, averaged over the services and
 * over the bits that may follow. */
static void
make_sync (StdModel *model, const StdPacketFormat *format)
{
  guint n_cases = format->n_services << STD_MODEL_DELAY;
  float sync[STD_MODEL_SYNC_SAMPLES] = { 0 }, sum = 0, squares = 0;

  for (guint c = 0; c < n_cases; c++) {
    guint64 bits = STD_RUN_IN | STD_RUN_IN << 8 |
        std_packet_framing_code (format->services[c % format->n_services])
            << 16 |
        c / format->n_services << 24;

    for (guint i = 0; i < STD_MODEL_SYNC_SAMPLES; i++)
      sync[i] += model->mean[(guint8) (bits << 7 >> i / 2)][i % 2] / n_cases;
  }

  for (guint i = 0; i < STD_MODEL_SYNC_SAMPLES; i++)
    sum += sync[i];
  model->sync_mean = sum / STD_MODEL_SYNC_SAMPLES;

  for (guint i = 0; i < STD_MODEL_SYNC_SAMPLES; i++) {
    sync[i] -= model->sync_mean;
    squares += sync[i] * sync[i];
  }
  model->sync_length = sqrtf (squares + FLT_EPSILON);

  for (guint i = 0; i < STD_MODEL_SYNC_SAMPLES; i++)
    model->sync[i] = sync[i] / model->sync_length;
}

static void
make_sync_tails (StdModel *model)
{
  float sum = 0, squares = 0;

  for (guint i = STD_MODEL_SYNC_SAMPLES; i-- > 0;) {
    StdSyncTail *tail = &model->sync_tails[i];

    sum += model->sync[i];
    squares += model->sync[i] * model->sync[i];
    tail->mean = sum / (STD_MODEL_SYNC_SAMPLES - i);
    tail->scale = 1 / sqrtf (MAX (squares - sum * tail->mean, FLT_EPSILON));
  }
}

void
std_model_finish (StdModel *model, const StdPacketFormat *format)
{
  make_points (model);
  make_sync (model, format);
  make_sync_tails (model);

  model->separation = 0;
  for (guint i = 0; i < 16; i++) {
    float step = 2 * pulse_at (model->white, i / 2, i % 2);

    model->separation += step * step;
  }
}

StdModelDrift
std_model_get_drift (const StdModel *model)
{
  float energy = FLT_EPSILON, moment = 0, sum = 0;

  for (guint i = 0; i < 16; i++) {
    float pulse = pulse_at (model->mean, i / 2, i % 2);

    energy += pulse * pulse;
    moment += pulse * pulse * time_since (i / 2, i % 2);
  }
  for (guint window = 0; window < STD_VITERBI_WINDOWS; window++)
    sum += model->mean[window][0] + model->mean[window][1];

  return (StdModelDrift){
    .delay = moment / energy,
    .level = sum / (2 * STD_VITERBI_WINDOWS),
    .size = sqrtf (energy / 2) / STANDARD_SIZE - 1,
  };
}

void
std_model_whiten (
    const StdModel *model, const float *samples, guint n_steps, float *white)
{
  for (guint i = STD_MODEL_PAST; i < 2 * n_steps; i += 4 * STD_LANES) {
    StdLanes sums[4] = { 0 };

    for (guint lag = 0; lag <= STD_MODEL_PAST; lag++) {
      const float *pair = model->whitener[lag];
      StdLanes weights = { pair[0], pair[1], pair[0], pair[1] };

      STD_UNROLL
      for (guint v = 0; v < 4; v++)
        sums[v] += weights * std_lanes_load (samples + i + v * STD_LANES - lag);
    }
    memcpy (&white[i], sums, sizeof sums);
  }
}
