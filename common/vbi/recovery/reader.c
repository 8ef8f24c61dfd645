/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/vbi/recovery/reader.h"

#include "common/vbi/recovery/lanes.h"
#include "common/vbi/recovery/unroll.h"

#include <math.h>

#define MIN_PERIOD 1.5

/* A row may lack this many bits at the start of the packet, and at its end. */
#define MAX_CUT_START 13
#define MAX_CUT_END 2

/* The search for the start goes this many bits beyond where it can be. */
#define SEARCH_MARGIN 1
#define SEARCH_LEAD (MAX_CUT_START + SEARCH_MARGIN)

/* The first sample of the head that lies within the row. */
#define HEAD_ROW_START (2 * (SEARCH_LEAD + STD_MODEL_DELAY) + 1)

/* Noise matches a part of the sync more easily than the whole, so a match loses
 * this share of its fit for each sample that it lacks, beyond those that lines
 * usually lack. */
#define CUT_PENALTY 0.006f

/* Text can look like a run-in and framing code, so a match further than this
 * many bits from the usual start counts for less. */
#define START_SPREAD 7
#define OFF_TIME_WEIGHT 0.75f

/* As a share of full scale. A weaker signal is lost in quantisation noise. */
#define MIN_SWING 0.04f

/* How far a line's period can be from the usual one, as a share of it. */
#define MAX_PERIOD_ERROR 0.02f

/* A byte that fits so many times worse than its line is a dropout. */
#define DROPOUT 4.5f

#define FIRST_FREE_STEP (8 * STD_RUN_IN_BYTES)

static guint
whole_bytes (guint n_bits)
{
  return (n_bits + 7) / 8;
}

static guint
head_bytes (const StdReader *reader)
{
  return whole_bytes (reader->n_search_bits + STD_MODEL_SYNC_SAMPLES / 2);
}

gboolean
std_reader_init (StdReader *reader, const StdVbiLayout *layout)
{
  double period, spare_bits;

  std_packet_format_init (&reader->format, layout->lines);
  period = layout->sampling_rate / reader->format.services[0]->element_rate;
  spare_bits = layout->samples_per_line / period + MAX_CUT_START + MAX_CUT_END -
      8 * reader->format.min_bytes;
  if (period < MIN_PERIOD || spare_bits < 0)
    return FALSE;

  reader->period = period;
  reader->n_steps = 8 * reader->format.max_bytes + STD_MODEL_DELAY;
  reader->sampler = std_sampler_new (layout, period);
  reader->kernel = std_viterbi_choose_kernel ();
  reader->row_length = layout->samples_per_line;
  reader->n_search_bits = 8 * whole_bytes (spare_bits + 4 * SEARCH_MARGIN);
  reader->head = g_new (float, 16 * head_bytes (reader));
  reader->strengths = g_new (float, 2 * reader->n_search_bits);
  return TRUE;
}

void
std_reader_clear (StdReader *reader)
{
  g_clear_pointer (&reader->sampler, std_sampler_free);
  g_clear_pointer (&reader->head, g_free);
  g_clear_pointer (&reader->strengths, g_free);
}

void
std_reader_load (StdReader *reader, const guint8 *row)
{
  std_sampler_load (reader->sampler, row);
  reader->has_head = FALSE;
}

/* Samples the part of the row where a packet can start, once for each row.
 * Samples before the row are 0, so that they add nothing to any sum. */
static void
load_head (StdReader *reader)
{
  const StdAlignment whole_scale = { .period = reader->period, .swing = 1 };

  if (reader->has_head)
    return;

  std_sampler_read (reader->sampler, &whole_scale,
      -SEARCH_LEAD - (gint) STD_MODEL_DELAY, head_bytes (reader), reader->head);
  memset (reader->head, 0, HEAD_ROW_START * sizeof *reader->head);
  reader->has_head = TRUE;
}

/* How many samples of the sync lie before the row, for a match at @position. */
static guint
count_cut_samples (guint position)
{
  return HEAD_ROW_START - MIN (position, HEAD_ROW_START);
}

static void
correlate_head (StdReader *reader, const StdModel *model)
{
  for (guint block = 0; block < 2 * reader->n_search_bits;
       block += 4 * STD_LANES) {
    const float *head = &reader->head[block];
    StdLanes lanes[4] = { 0 };

    for (guint i = 0; i < STD_MODEL_SYNC_SAMPLES; i++) {
      STD_UNROLL
      for (guint v = 0; v < 4; v++)
        lanes[v] += model->sync[i] * std_lanes_load (head + i + v * STD_LANES);
    }
    memcpy (&reader->strengths[block], lanes, sizeof lanes);
  }
}

typedef struct {
  guint position; /* in half bits */
  float fit; /* the square of the correlation, less for a cut sync */
  float score; /* the same, weighted */
  float mean;
  gboolean is_off_time;
} Match;

/* Also leaves the strength of every position in the reader. */
static Match
find_best_match (StdReader *reader, const StdModel *model, float usual_position)
{
  const float *head = reader->head;
  float weakest = MIN_SWING * model->sync_length;
  float usual_cut = MAX (HEAD_ROW_START - usual_position, 0);
  float sum = 0, squares = 0;
  Match best = { 0 };

  correlate_head (reader, model);
  for (guint i = 0; i < STD_MODEL_SYNC_SAMPLES; i++) {
    sum += head[i];
    squares += head[i] * head[i];
  }

  for (guint i = 0; i < 2 * reader->n_search_bits; i++) {
    guint n_cut = count_cut_samples (i);
    const StdSyncTail *tail = &model->sync_tails[n_cut];
    float mean = sum / (STD_MODEL_SYNC_SAMPLES - n_cut);
    float energy = squares - sum * mean;
    float strength = (reader->strengths[i] - sum * tail->mean) * tail->scale;
    float match = strength * strength;
    float leaving = head[i], coming = head[i + STD_MODEL_SYNC_SAMPLES];

    if (strength > weakest && match > best.score * energy) {
      float fit = match / MAX (energy, match) *
          (1 - CUT_PENALTY * MAX (n_cut - usual_cut, 0));
      gboolean is_off_time = fabsf (i - usual_position) > 2 * START_SPREAD;
      float score = is_off_time ? OFF_TIME_WEIGHT * fit : fit;

      if (score > best.score)
        best = (Match){ i, fit, score, mean, is_off_time };
    }
    reader->strengths[i] = strength;
    sum += coming - leaving;
    squares += coming * coming - leaving * leaving;
  }

  return best;
}

/* Where a parabola through @peak and its neighbours is highest. */
static float
interpolate_peak (const float *peak)
{
  float curvature = 2 * peak[0] - peak[-1] - peak[1];
  float shift = curvature > 0 ? (peak[1] - peak[-1]) / (2 * curvature) : 0;

  return CLAMP (shift, -1, 1);
}

float
std_reader_locate (StdReader *reader, const StdModel *model,
    const StdTiming *usual, StdReading *reading)
{
  const StdSyncTail *tail;
  const float *peak;
  float position, swing, level;
  Match match;

  load_head (reader);
  match = find_best_match (reader, model,
      usual ? 2 * (usual->start / reader->period + SEARCH_LEAD) : INFINITY);
  if (match.position == 0 || match.position == 2 * reader->n_search_bits - 1)
    return 0;

  tail = &model->sync_tails[count_cut_samples (match.position)];
  peak = &reader->strengths[match.position];
  position = match.position + interpolate_peak (peak);
  swing = *peak * tail->scale / model->sync_length;
  level = model->sync_mean + tail->mean * model->sync_length;

  reading->is_off_time = match.is_off_time;
  reading->n_steps = 0;
  reading->alignment = (StdAlignment){
    .start = (position / 2 - SEARCH_LEAD) * reader->period,
    .period = usual ? usual->period : reader->period,
    .black = (match.mean + 1 - swing * (level + 1)) / 2,
    .swing = swing,
  };

  /* The search ran at the nominal rate, and its match is most exact at the
   * framing code. */
  reading->alignment.start +=
      FIRST_FREE_STEP * (reader->period - reading->alignment.period);
  return sqrtf (match.fit);
}

/* The number of steps before the first whose bit has its middle at or after
 * @position in the row. */
static guint
count_steps_before (const StdAlignment *alignment, float position)
{
  float n = ceilf ((position - alignment->start) / alignment->period) +
      STD_MODEL_DELAY;

  return CLAMP (n, 0, STD_MODEL_MAX_STEPS);
}

/* What the row lacks of the run-in is taken from the model. */
static void
sample (const StdReader *reader, const StdModel *model, StdReading *reading,
    guint n_steps)
{
  guint n_cut = 2 * count_steps_before (&reading->alignment, 0);

  std_sampler_read (reader->sampler, &reading->alignment,
      -(gint) STD_MODEL_DELAY, whole_bytes (n_steps), reading->samples);
  for (guint i = 0; i < MIN (n_cut, STD_MODEL_SYNC_SAMPLES); i++)
    reading->samples[i] =
        model->sync_mean + model->sync_length * model->sync[i];

  reading->n_steps_in_row =
      count_steps_before (&reading->alignment, reader->row_length - 0.5f);
}

/* Gives the steps after the end of the row the samples that their bits imply,
 * so that they fit and do not move the alignment. */
static void
fill_cut_end (const StdModel *model, StdReading *reading)
{
  for (gsize step = reading->n_steps_in_row; step < reading->n_steps; step++) {
    guint8 window = reading->windows[step];

    memcpy (
        &reading->samples[2 * step], model->mean[window], 2 * sizeof (float));
    memcpy (
        &reading->white[2 * step], model->white[window], 2 * sizeof (float));
  }
}

void
std_reader_resample (
    const StdReader *reader, const StdModel *model, StdReading *reading)
{
  sample (reader, model, reading, reading->n_steps);
  fill_cut_end (model, reading);
}

/* Of the steps from FIRST_FREE_STEP to @n_steps, which is greater. */
static void
quantise (const float *restrict white, float scale, guint n_steps,
    gint16 *restrict quantised)
{
  gsize byte = FIRST_FREE_STEP / 8;

  do {
    for (gsize i = 0; i < 16; i++) {
      gint32 value = white[16 * byte + i] * scale;

      quantised[16 * byte + i] =
          CLAMP (value, -STD_VITERBI_MAX_SAMPLE, STD_VITERBI_MAX_SAMPLE);
    }
  } while (8 * ++byte < n_steps);
}

/* What @table has for the two windows at @windows. */
static inline StdLanes
look_up (const float table[][2], const guint8 *windows)
{
  const float *a = table[windows[0]], *b = table[windows[1]];

  return (StdLanes){ a[0], a[1], b[0], b[1] };
}

static void
measure_misfits (const StdModel *model, StdReading *reading)
{
  for (guint byte = STD_MODEL_FIRST_STEP / 8; byte < reading->n_steps / 8;
       byte++) {
    StdLanes squares = { 0 };

    for (guint step = 8 * byte; step < 8 * byte + 8; step += 2) {
      StdLanes error = std_lanes_load (&reading->white[2 * step]) -
          look_up (model->white, &reading->windows[step]);

      squares += error * error;
    }
    reading->misfits[byte] = std_lanes_sum (squares) / 16;
  }
}

static void
find_dropouts (StdReading *reading)
{
  float limit = DROPOUT * MAX (std_reading_misfit (reading, 1, G_MAXUINT), 1);
  guint n_clean = 0;
  float sum = 0;

  reading->dropouts = 0;
  for (guint byte = 1; byte < reading->n_steps / 8; byte++) {
    if (reading->misfits[byte] > limit) {
      reading->dropouts |= (guint64) 1 << byte;
    } else {
      sum += reading->misfits[byte];
      n_clean++;
    }
  }
  reading->clean_misfit = sum / n_clean;
}

static void
measure_fit (const StdModel *model, StdReading *reading)
{
  fill_cut_end (model, reading);
  measure_misfits (model, reading);
  find_dropouts (reading);
}

static StdPacketPriors
choose_priors (const StdReader *reader, const StdReading *reading,
    const guint8 *packet, StdExpectation expectation)
{
  StdPacketPriors priors =
      std_packet_format_expect (&reader->format, packet, expectation);

  std_packet_format_expect_cut (&reader->format, &priors,
      MAX (reading->n_steps_in_row, STD_MODEL_DELAY) - STD_MODEL_DELAY);
  return priors;
}

void
std_reader_decode (const StdReader *reader, const StdModel *model,
    StdReading *reading, guint n_steps, StdExpectation expectation)
{
  StdPacketPriors priors;

  sample (reader, model, reading, n_steps);
  std_model_whiten (model, reading->samples, n_steps, reading->white);
  priors = choose_priors (
      reader, reading, reading->n_steps ? reading->packet : NULL, expectation);
  std_reader_search (reader, model, reading, n_steps, &priors);
}

void
std_reader_search (const StdReader *reader, const StdModel *model,
    StdReading *reading, guint n_steps, const StdPacketPriors *priors)
{
  guint n_free = n_steps - FIRST_FREE_STEP;
  guint n_sampled = CLAMP (reading->n_steps_in_row, FIRST_FREE_STEP, n_steps) -
      FIRST_FREE_STEP;
  /* After the packet the line is blank. */
  guint n_end_states =
      STD_VITERBI_STATES >> (n_steps == reader->n_steps ? STD_MODEL_DELAY : 0);
  gint16 quantised[2 * STD_MODEL_MAX_STEPS];
  guint16 costs[STD_VITERBI_STATES];
  StdViterbiChoices choices[STD_MODEL_MAX_STEPS];

  quantise (reading->white, model->scale, n_steps, quantised);

  for (guint state = 0; state < STD_VITERBI_STATES; state++)
    costs[state] = STD_VITERBI_NEVER;
  costs[STD_RUN_IN >> 1] = 0;
  reader->kernel (&model->points, &quantised[2 * FIRST_FREE_STEP], n_sampled,
      priors->bytes, costs, choices);
  std_viterbi_skip (n_sampled, n_free, priors->bytes, costs, choices);

  for (guint step = 0; step < FIRST_FREE_STEP; step++)
    reading->windows[step] = (STD_RUN_IN << 8 | STD_RUN_IN) << 7 >> step;
  std_viterbi_trace_back (
      choices, n_free, costs, n_end_states, &reading->windows[FIRST_FREE_STEP]);

  reading->n_steps = n_steps;
  for (guint byte = 0; byte < n_steps / 8; byte++)
    reading->packet[byte] = reading->windows[8 * byte + 7];
  measure_fit (model, reading);
}

void
std_reader_correct (
    const StdReader *reader, const StdModel *model, StdReading *reading)
{
  StdPacketPriors used = { 0 };

  for (guint pass = 0; pass < 2; pass++) {
    StdPacketPriors priors =
        choose_priors (reader, reading, reading->packet, STD_EXPECT_CODES);

    if (memcmp (&priors, &used, sizeof priors) == 0)
      break;
    std_reader_search (reader, model, reading, reader->n_steps, &priors);
    used = priors;
  }
}

gboolean
std_reader_packet_is_in_row (const StdReader *reader, const StdReading *reading)
{
  const StdVbiService *service =
      std_packet_format_identify (&reader->format, reading->packet);
  guint needed = 8 * STD_SYNC_BYTES + service->payload_bits - MAX_CUT_END - 1;

  return reading->alignment.start + needed * reading->alignment.period <
      reader->row_length;
}

void
std_reading_set_packet (
    StdReading *reading, const StdModel *model, const guint8 *packet)
{
  guint n_bytes = reading->n_steps / 8;

  if (memcmp (reading->packet, packet, n_bytes) == 0)
    return;

  memcpy (reading->packet, packet, n_bytes);
  for (guint step = FIRST_FREE_STEP; step < reading->n_steps; step++) {
    guint bit = step / 8 < n_bytes && packet[step / 8] >> step % 8 & 1;

    reading->windows[step] = reading->windows[step - 1] >> 1 | bit << 7;
  }
  measure_fit (model, reading);
}

guint64
std_reading_get_damaged (const StdReading *reading)
{
  /* The middle of a flat dropout can look like a run of bits. */
  return reading->dropouts | reading->dropouts << 1 | reading->dropouts << 2 |
      reading->dropouts >> 1;
}

/* The sums for fitting y = a * p + b * q by least squares. */
typedef struct {
  StdLanes pp, pq, qq, py, qy;
} Regression;

static inline void
regression_add (Regression *r, StdLanes p, StdLanes q, StdLanes y)
{
  r->pp += p * p;
  r->pq += p * q;
  r->qq += q * q;
  r->py += p * y;
  r->qy += q * y;
}

/* With a further observation, of @weight, that b is @usual_b. */
static void
regression_solve (
    const Regression *r, double usual_b, double weight, float *a, float *b)
{
  double pp = std_lanes_sum (r->pp) + 1, pq = std_lanes_sum (r->pq);
  double qq = std_lanes_sum (r->qq) + weight;
  double py = std_lanes_sum (r->py);
  double qy = std_lanes_sum (r->qy) + weight * usual_b;
  double determinant = pp * qq - pq * pq;

  *a = (py * qq - qy * pq) / determinant;
  *b = (qy * pp - py * pq) / determinant;
}

float
std_reading_realign (StdReading *reading, const StdModel *model,
    guint all_steps, const StdTiming *usual)
{
  const StdLanes ones = { 1, 1, 1, 1 };
  StdAlignment *alignment = &reading->alignment;
  guint end = reading->n_steps / 2 * 4;
  StdLanes time = (StdLanes){ 1.75f, 2.25f, 2.75f, 3.25f } - STD_MODEL_DELAY;
  StdLanes squares = { 0 };
  guint64 skipped = std_reading_get_damaged (reading);
  Regression timing = { 0 }, levels = { 0 };
  float expected[2 * STD_MODEL_MAX_STEPS];
  float noise, delay, stretch, offset, gain, period;

  for (guint i = 0; i < end; i += STD_LANES)
    std_lanes_store (
        &expected[i], look_up (model->mean, &reading->windows[i / 2]));

  for (guint i = STD_LANES; i + STD_LANES < end; i += STD_LANES, time += 2) {
    const float *at = &expected[i];
    StdLanes error =
        std_lanes_load (&reading->samples[i]) - std_lanes_load (at);
    /* How the signal changes if it comes a bit later. */
    StdLanes slope =
        (std_lanes_load (at - 1) - std_lanes_load (at + 1)) * (4 / 3.0f) -
        (std_lanes_load (at - 2) - std_lanes_load (at + 2)) * (1 / 6.0f);

    if (skipped >> i / 16 & 1)
      continue;
    regression_add (&timing, slope, slope * time, error);
    regression_add (&levels, ones, std_lanes_load (at), error);
    squares += error * error;
  }

  /* Neighbouring errors are correlated: four count as one observation. */
  noise = 4 * std_lanes_sum (squares) / end + 1e-3f;
  regression_solve (&timing, usual->period / alignment->period - 1,
      noise / usual->period_variance, &delay, &stretch);
  regression_solve (&levels, 0, 1, &offset, &gain);
  delay = CLAMP (delay, -1, 1);
  offset = CLAMP (offset, -1, 1);
  gain = CLAMP (gain, -0.5f, 1);

  period = alignment->period * (1 + stretch);
  alignment->start += delay * alignment->period;
  alignment->period = CLAMP (period, usual->period * (1 - MAX_PERIOD_ERROR),
      usual->period * (1 + MAX_PERIOD_ERROR));
  alignment->black += (offset - gain) * alignment->swing / 2;
  alignment->swing = MAX (alignment->swing * (1 + gain), MIN_SWING / 2);

  return MAX (MAX (fabsf (delay), fabsf (delay + stretch * all_steps)),
      (fabsf (offset) + fabsf (gain)) / 2);
}

void
std_reading_correct_drift (
    StdReading *reading, const StdModelDrift *drift, float share, float limit)
{
  StdAlignment *alignment = &reading->alignment;
  float delay = CLAMP (share * drift->delay, -limit, limit);
  float level = CLAMP (share * drift->level, -limit, limit);
  float size = CLAMP (share * drift->size, -limit, limit);

  alignment->start += delay * alignment->period;
  alignment->black += (level - size) * alignment->swing / 2;
  alignment->swing *= 1 + size;
}

float
std_reading_misfit (const StdReading *reading, guint first, guint end)
{
  float sum = 0;

  end = MIN (end, reading->n_steps / 8);
  for (guint byte = first; byte < end; byte++)
    sum += reading->misfits[byte];
  return sum / (end - first);
}
