/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A fit starts on the sync pattern and grows until it spans the waveform. Each
 * round cuts the span into cells of half an element, decides its bits, and
 * compares the cells with the model of those bits to correct the levels, the
 * blur and the timing. */
#include "common/vbi/fit.h"

#include <math.h>

#include "common/vbi/payload.h"
#include "common/vbi/search.h"

#define MAX_CELLS (2 * STD_VBI_MAX_ELEMENTS)

/* Deciding a bit looks at the bit on either side. */
#define SIDE_CELLS 4

#define MAX_WHOLE_ROUNDS 4
#define MIN_SPAN 12
#define MIN_SWING 10.0f
#define MIN_BLUR 0.15f

/* A bit nearer to the threshold than this, in halves of the swing, is weak. */
#define WEAK 0.3f

/* A model that explains less of the variance than this is given up at once. */
#define MIN_EXPLAINED 0.45f

/* How wrong the line numbers of drivers can be. */
#define LINE_NUMBER_ERROR 2
#define EVIDENCE_FAR_FROM_LINE 25

#define USUAL_MISFIT 0.1f
#define EVIDENCE_PER_MISFIT 400

typedef struct {
  float max_blur; /* elements */
  float rate_spread; /* the usual error of the rate */
  guint max_weak; /* bits, in a readable line */
  float min_explained;
  float min_evidence;
} Policy;

/* The fewer checks a payload has, the stricter its limits are. An evidence of
 * 20 is a million to one for each of 500 timings, which is enough against
 * noise. Bars and gratings in pictures do better than noise at passing for some
 * services, and those need more. */
static const Policy policies[] = {
  [STD_VBI_CODING_TELETEXT] = { 0.7f, 0.005f, 16, 0.6f, 100 },
  [STD_VBI_CODING_VPS] = { 0.9f, 0.005f, 0, 0.6f, 20 },
  [STD_VBI_CODING_WSS] = { STD_VBI_MAX_BLUR, 0.005f, 0, 0.5f, 20 },
  [STD_VBI_CODING_CAPTION] = { 2.0f, 0.007f, 3, 0.6f, 25 },
  [STD_VBI_CODING_VITC] = { 0.8f, 0.015f, 2, 0.6f, 20 },
  [STD_VBI_CODING_CGMS] = { 0.4f, 0.005f, 0, 0.9f, 48 },
};

typedef struct {
  const StdVbiService *service;
  const Policy *policy;
  StdVbiRow *row;
  StdVbiLock lock;
  float blur;

  /* Of the latest round. */
  guint span; /* elements */
  gint first, end; /* the cells that are compared with the model */
  StdVbiElements elements;
  guint n_weak;
  gboolean settled; /* it changed too little to need another */
  float explained; /* share of the cells' variance */
  float *cells, *model;
  float cell_storage[MAX_CELLS + 2 * SIDE_CELLS];
  float model_storage[MAX_CELLS + 2 * STD_VBI_MODEL_MARGIN];
} Fit;

static inline float
mean_of (const float *cells, gint n)
{
  float sum = 0;

  for (gint i = 0; i < n; i++)
    sum += cells[i];
  return sum / n;
}

/* How much of its neighbours is taken from a bit, to undo the blur. */
static float
sharpening (const Fit *fit)
{
  float blur = fit->blur / fit->service->elements_per_bit;

  return MIN (0.9f * blur * blur + 0.04f, 0.34f);
}

/* The bit that starts at element @at: near 1 if it is set, near -1 if not. */
static inline float
level_score (const Fit *fit, guint at, float sharpen)
{
  const gint n = 2 * fit->service->elements_per_bit;
  const float *cells = fit->cells + 2 * at;
  float sides = mean_of (cells - n, n) + mean_of (cells + n, n);
  float level = (mean_of (cells, n) - sharpen * sides) / (1 - 2 * sharpen);

  return (level - fit->lock.middle) * 2 / fit->lock.swing;
}

static float
biphase_score (const Fit *fit, guint at)
{
  const gint n = fit->service->elements_per_bit;
  const float *cells = fit->cells + 2 * at;
  float blur = fit->blur / n;
  float expected = fit->lock.swing * MAX (expf (-20 * blur * blur), 0.08f);

  /* libzvbi's VPS ends half a bit early. */
  if (fit->service->coding == STD_VBI_CODING_VPS &&
      at + n == std_vbi_elements_count (fit->service))
    return (mean_of (cells, n) - fit->lock.middle) * 2 / expected;

  /* Halves that are both high or both low are a dropout, whichever is more so.
   */
  if (fabsf (mean_of (cells, 2 * n) - fit->lock.middle) >
      0.42f * fit->lock.swing)
    return 0;
  return (mean_of (cells, n) - mean_of (cells + n, n)) / expected;
}

static void
decide (Fit *fit)
{
  const StdVbiService *service = fit->service;
  const guint width = service->elements_per_bit;
  const gboolean biphase = std_vbi_elements_are_biphase (service);
  const float sharpen = sharpening (fit);

  fit->n_weak = 0;
  for (guint at = service->sync_elements; at < fit->span; at += width) {
    float score =
        biphase ? biphase_score (fit, at) : level_score (fit, at, sharpen);

    fit->n_weak += fabsf (score) < WEAK;
    for (guint i = 0; i < width; i++) {
      std_vbi_elements_set (
          &fit->elements, at + i, (score > 0) != (biphase && 2 * i >= width));
    }
  }
}

/* More blur adds to a waveform in proportion to its curvature. */
static inline float
curvature (const float *model)
{
  return 2 * (model[-1] - 2 * model[0] + model[1]);
}

/* Corrects the levels and the blur, and writes what the model fails to explain.
 */
static gboolean
fit_shape (Fit *fit, float *residual)
{
  const gint n = fit->end - fit->first;
  const float *cells = fit->cells + fit->first,
              *model = fit->model + fit->first;
  const float cell_mean = mean_of (cells, n), model_mean = mean_of (model, n);
  const float curve_mean =
      2 * (model[-1] - model[0] - model[n - 1] + model[n]) / n;
  float energy = 0, swing, curve, variance = fit->blur * fit->blur, change;
  StdVbiSums sums = { 0 };

  for (gint i = 0; i < n; i++) {
    float y = cells[i] - cell_mean;

    std_vbi_sums_add (
        &sums, model[i] - model_mean, curvature (model + i) - curve_mean, y);
    energy += y * y;
  }
  std_vbi_sums_solve (&sums, &swing, &curve);
  if (swing < MIN_SWING)
    return FALSE;

  /* The swing is then solved for the change of blur that is allowed. */
  change = CLAMP (curve / swing, -variance / 2, variance);
  change = CLAMP (variance + change, MIN_BLUR * MIN_BLUR,
               fit->policy->max_blur * fit->policy->max_blur) -
      variance;
  swing = (sums.uy + change * sums.vy) /
      (sums.uu + change * (2 * sums.uv + change * sums.vv));

  for (gint i = 0; i < n; i++) {
    residual[i] = cells[i] - cell_mean -
        swing *
            (model[i] - model_mean +
                change * (curvature (model + i) - curve_mean));
  }

  fit->blur = sqrtf (variance + change);
  fit->lock.swing = swing;
  fit->lock.middle =
      cell_mean + swing * (0.5f - model_mean - change * curve_mean);
  fit->explained = swing * (sums.uy + change * sums.vy) / energy;
  return swing >= MIN_SWING;
}

static void
fit_timing (Fit *fit, const float *residual)
{
  const gint n = fit->end - fit->first;
  const float *model = fit->model + fit->first;
  const float spread = fit->policy->rate_spread;
  float energy = 0, shift, stretch;
  StdVbiSums sums = { 0 };

  for (gint i = 0; i < n; i++) {
    float slope = fit->lock.swing * (model[i - 1] - model[i + 1]);

    std_vbi_sums_add (&sums, slope, slope * (fit->first + i) / 2, residual[i]);
    energy += residual[i] * residual[i];
  }

  /* The noisier the cells, the less they may move the rate. */
  sums.vv += energy / n / (spread * spread);
  std_vbi_sums_solve (&sums, &shift, &stretch);
  std_vbi_lock_retime (&fit->lock, CLAMP (shift, -1, 1),
      CLAMP (stretch, -2 * spread, 2 * spread));
}

static gboolean
fit_round (Fit *fit, guint span, float *residual)
{
  const StdVbiLock before = fit->lock;
  const float blur = fit->blur, width = fit->lock.period / 2;
  const float in_row =
      (fit->row->layout.samples_per_line - fit->lock.start) / width;
  const gboolean whole = span == std_vbi_elements_count (fit->service);

  std_vbi_row_cells (fit->row, fit->lock.start - SIDE_CELLS * width, width,
      2 * (span + SIDE_CELLS), fit->cell_storage);
  fit->span = span;
  decide (fit);
  std_vbi_model (&fit->elements, span, fit->blur, fit->model);

  /* Bits that are not yet decided spill into the last cells. */
  fit->first = MAX (0, ceilf (-fit->lock.start / width));
  fit->end = MIN (2 * span - (whole ? 0 : floorf (3 * fit->blur)), in_row);
  if (fit->end - fit->first < MIN_SPAN || !fit_shape (fit, residual))
    return FALSE;

  fit_timing (fit, residual);
  fit->settled = fabsf (fit->blur / blur - 1) < 0.05f &&
      fabsf (fit->lock.start - before.start) < 0.1f * width &&
      fabsf (fit->lock.period - before.period) * span < 0.1f * width;
  return fit->explained >= MIN_EXPLAINED;
}

/* The mean square of what two earlier values fail to predict of the next, for
 * sums of @group values. */
static float
prediction_error (const float *values, gint n, gint group)
{
  const float mean = mean_of (values, n);
  float older = mean_of (values, group) - mean;
  float newer = mean_of (values + group, group) - mean;
  float energy = 0, a, b;
  StdVbiSums sums = { 0 };
  gint count = 0;

  for (gint i = 2 * group; i + group <= n; i += group, count++) {
    float value = mean_of (values + i, group) - mean;

    std_vbi_sums_add (&sums, newer, older, value);
    energy += value * value;
    older = newer;
    newer = value;
  }
  std_vbi_sums_solve (&sums, &a, &b);
  return MAX (energy - a * sums.uy - b * sums.vy, 0) / count;
}

/* The logarithm of the odds that the row holds this waveform and not just noise
 * or picture, of whatever smoothness. Each bit that the fit was free to choose
 * halves them. */
static float
evidence (const Fit *fit, const float *residual)
{
  const gint n = fit->end - fit->first;
  const gint group = fit->blur > 0.7f ? 2 : 1;
  const gint n_groups = n / group - 2;
  const float precision = fit->lock.swing * fit->lock.swing * 2.5e-5f;
  float without =
      prediction_error (fit->cells + fit->first, n, group) + precision;
  float with = prediction_error (residual, n, group) + precision;

  return n_groups * logf (without / with) / 2 -
      fit->service->payload_bits * (float) G_LN2;
}

/* The size, in swings, of the part of the residual that is too smooth to be
 * noise. */
static float
misfit (const Fit *fit, const float *residual)
{
  const gint n = fit->end - fit->first;
  float sum = 0;

  for (gint i = 1; i < n; i++)
    sum += residual[i - 1] * residual[i];
  return sqrtf (MAX (sum, 0) / n) / fit->lock.swing;
}

/* A service is accepted on any line and with any ghost, but needs more evidence
 * far from its standard line or shape. */
static float
evidence_needed (const Fit *fit, const float *residual)
{
  guint line =
      std_vbi_layout_position (&fit->row->layout, fit->row->index).line;
  gboolean far = line != 0 &&
      (line + LINE_NUMBER_ERROR < fit->service->first_line ||
          line > fit->service->last_line + LINE_NUMBER_ERROR);

  return fit->policy->min_evidence + (far ? EVIDENCE_FAR_FROM_LINE : 0) +
      EVIDENCE_PER_MISFIT * MAX (misfit (fit, residual) - USUAL_MISFIT, 0);
}

/* How many of the 8 known elements from @first score less than @margin. */
static guint
count_sync_below (const Fit *fit, guint first, float margin)
{
  const float sharpen = sharpening (fit);
  guint count = 0;

  for (guint at = first; at < first + 8; at++) {
    float score = level_score (fit, at, sharpen);

    count +=
        (std_vbi_elements_get (&fit->elements, at) ? score : -score) < margin;
  }
  return count;
}

/* The framing code is all that tells the Teletext systems apart, and one's code
 * can turn up in the other's packet, but not after a run-in. */
static gboolean
teletext_is_credible (const Fit *fit, StdVbiDemand demand, const guint8 *data)
{
  const guint run_in = 8, framing = 16;

  if (fit->n_weak == 0 && count_sync_below (fit, run_in, WEAK) == 0 &&
      count_sync_below (fit, framing, WEAK) == 0)
    return TRUE;

  return demand == STD_VBI_DEMAND_READABLE &&
      count_sync_below (fit, run_in, 0) <= 2 &&
      count_sync_below (fit, framing, 0) == 0 &&
      std_vbi_hamming84_decode (data[0]) >= 0 &&
      std_vbi_hamming84_decode (data[1]) >= 0;
}

static gboolean
rate_is_usual (const Fit *fit)
{
  float nominal = std_vbi_nominal_period (fit->service, &fit->row->layout);

  return fabsf (fit->lock.period / nominal - 1) <= 2 * fit->policy->rate_spread;
}

/* Real captions may be worn, cut short, at an odd rate or of bad parity.
 * Picture that resembles a caption has several of these faults at once. */
static gboolean
caption_is_credible (const Fit *fit, const guint8 *data)
{
  gboolean worn =
      fit->n_weak > 0 || fit->blur > 0.38f || fit->explained < 0.97f;
  gboolean cut = fit->lock.start < -1.5f * fit->lock.period;
  gboolean damaged =
      !std_vbi_parity_is_odd (data[0]) || !std_vbi_parity_is_odd (data[1]);

  return worn + cut + damaged + !rate_is_usual (fit) <= 1;
}

/* Parity and Hamming codes are checked on worn lines only. On a clean one, a
 * damaged byte is what was sent, and its decoder knows what to do with it. */
static gboolean
payload_is_credible (const Fit *fit, StdVbiDemand demand, const guint8 *data)
{
  switch (fit->service->coding) {
    case STD_VBI_CODING_TELETEXT:
      return teletext_is_credible (fit, demand, data);
    case STD_VBI_CODING_CAPTION:
      return caption_is_credible (fit, data);
    case STD_VBI_CODING_CGMS:
      /* With so few edges, the first must be among them. */
      return fit->lock.start > 0.1f * fit->lock.period && rate_is_usual (fit);
    default:
      return TRUE;
  }
}

static gboolean
fit_candidate (Fit *fit, StdVbiDemand demand, guint8 *data)
{
  const StdVbiService *service = fit->service;
  const guint n_elements = std_vbi_elements_count (service);
  const guint max_weak =
      demand == STD_VBI_DEMAND_CLEAN ? 0 : fit->policy->max_weak;
  guint span = MAX (service->sync_elements, MIN_SPAN);
  float residual[MAX_CELLS];

  for (guint i = 0; i < service->sync_elements; i++)
    std_vbi_elements_set (&fit->elements, i, service->sync >> i & 1);

  if (!fit_round (fit, span, residual))
    return FALSE;

  /* Until the last rounds, the timing of the newest bits is a guess. */
  for (; span < n_elements;
       span += span / service->elements_per_bit * service->elements_per_bit) {
    if (!fit_round (fit, span, residual) || fit->n_weak > 2 * max_weak + 4 ||
        !std_vbi_elements_may_begin (service, &fit->elements, span))
      return FALSE;
  }
  for (guint i = 0; i < MAX_WHOLE_ROUNDS && (i == 0 || !fit->settled); i++) {
    if (!fit_round (fit, n_elements, residual))
      return FALSE;
  }

  return fit->n_weak <= max_weak &&
      fit->explained >= fit->policy->min_explained &&
      std_vbi_lock_is_possible (&fit->lock, &fit->row->layout) &&
      std_vbi_elements_decode (service, &fit->elements, data) &&
      std_vbi_lock_stands_alone (&fit->lock, fit->row, fit->blur) &&
      payload_is_credible (fit, demand, data) &&
      evidence (fit, residual) >= evidence_needed (fit, residual);
}

gboolean
std_vbi_fit (const StdVbiService *service, StdVbiRow *row, StdVbiDemand demand,
    StdVbiLock *lock, StdVbiLine *line)
{
  StdVbiCandidate candidates[STD_VBI_MAX_CANDIDATES];
  guint n_candidates = std_vbi_search (service, row, candidates);
  Fit fit;

  fit.service = service;
  fit.policy = &policies[service->coding];
  fit.row = row;
  fit.cells = fit.cell_storage + SIDE_CELLS;
  fit.model = fit.model_storage + STD_VBI_MODEL_MARGIN;

  for (guint i = 0; i < n_candidates; i++) {
    guint8 data[sizeof line->data] = { 0 };

    fit.lock = candidates[i].lock;
    fit.blur = candidates[i].blur;
    fit.elements = (StdVbiElements){ 0 };
    if (fit.lock.swing >= MIN_SWING && fit_candidate (&fit, demand, data)) {
      memcpy (line->data, data, sizeof data);
      *lock = fit.lock;
      return TRUE;
    }
  }
  return FALSE;
}
