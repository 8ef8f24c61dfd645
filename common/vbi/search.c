/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/vbi/search.h"

#include <math.h>

/* No row begins before the sync edge, so a service starts no further in than
 * its standard time, give or take these seconds. */
#define MAX_LATENESS 6e-6

/* Starts are tried every half element, in blocks of four quads. */
#define MAX_STARTS 320
#define BLOCK 16
#define MAX_SYNC_CELLS 128

typedef float Quad __attribute__ ((vector_size (16), aligned (4), may_alias));

/* A sync pattern is matched at the blur of a good signal. Captions and WSS stay
 * readable when their run-in is smoothed away, so they have a second, blurred
 * template. That has less detail, and must therefore match more closely. */
typedef struct {
  float blur;
  float min_correlation;
} Template;

static const Template templates[][STD_VBI_MAX_CANDIDATES] = {
  [STD_VBI_CODING_TELETEXT] = { { 0.3f, 0.7f } },
  [STD_VBI_CODING_VPS] = { { 0.4f, 0.7f } },
  [STD_VBI_CODING_WSS] = { { 0.5f, 0.68f }, { 1.6f, 0.9f } },
  [STD_VBI_CODING_CAPTION] = { { 0.3f, 0.68f }, { 1.1f, 0.85f } },
  [STD_VBI_CODING_VITC] = { { .blur = 0.3f } },
  [STD_VBI_CODING_CGMS] = { { .blur = 0.2f } },
};

/* A polynomial step with the standard deviation, and nearly the shape, of a
 * Gaussian one. It is complete this many deviations from its centre. */
#define STEP_REACH 2.646f

static float
step_tail (float distance)
{
  float u2 = distance * distance;

  return 0.5f - distance * (15 - u2 * (10 - 3 * u2)) / 16;
}

void
std_vbi_model (
    const StdVbiElements *elements, guint n, float blur, float *cells)
{
  const float cell = 0.5f / (STEP_REACH * blur);
  float tail[STD_VBI_MODEL_MARGIN];
  guint transitions[STD_VBI_MAX_ELEMENTS + 1], n_transitions = 0;
  gint reach = 0, was_high = 0;

  for (; (reach + 0.5f) * cell < 1; reach++)
    tail[reach] = step_tail ((reach + 0.5f) * cell);

  memset (
      cells - STD_VBI_MODEL_MARGIN, 0, STD_VBI_MODEL_MARGIN * sizeof *cells);
  memset (cells + 2 * n, 0, STD_VBI_MODEL_MARGIN * sizeof *cells);
  for (guint i = 0; i < n; i++) {
    gint high = std_vbi_elements_get (elements, i);

    cells[2 * i] = cells[2 * i + 1] = high;
    transitions[n_transitions] = 2 * i;
    n_transitions += high ^ was_high;
    was_high = high;
  }
  transitions[n_transitions] = 2 * n;
  n_transitions += was_high;

  for (guint i = 0; i < n_transitions; i++) {
    float *after = cells + transitions[i];
    float rise = i % 2 ? -1 : 1;

    for (gint j = 0; j < reach; j++) {
      after[-1 - j] += rise * tail[j];
      after[j] -= rise * tail[j];
    }
  }
}

/* The cells in which a search looks. */
typedef struct {
  StdVbiLock first; /* the earliest start */
  guint n_starts;
  guint n_sync; /* cells of the sync pattern */
  float cells[MAX_STARTS + MAX_SYNC_CELLS];
} Window;

static StdVbiLock
lock_at (const Window *window, float cell, float middle, float swing)
{
  StdVbiLock lock = window->first;

  lock.start += cell * lock.period / 2;
  lock.middle = middle;
  lock.swing = swing;
  return lock;
}

/* The sync pattern less its mean, scaled to an energy of 1. */
typedef struct {
  float storage[MAX_SYNC_CELLS + 2 * STD_VBI_MODEL_MARGIN];
  float *cells;
  float mean, norm;
} Pattern;

static void
make_pattern (Pattern *pattern, const StdVbiService *service, float blur)
{
  guint64 sync = GUINT64_TO_LE (service->sync);
  guint n = 2 * service->sync_elements;
  StdVbiElements elements = { 0 };
  float *cells = pattern->storage + STD_VBI_MODEL_MARGIN;
  float sum = 0, squares = 0;

  memcpy (elements.bits, &sync, sizeof sync);
  std_vbi_model (&elements, service->sync_elements, blur, cells);
  for (guint i = 0; i < n; i++) {
    sum += cells[i];
    squares += cells[i] * cells[i];
  }

  pattern->cells = cells;
  pattern->mean = sum / n;
  pattern->norm = sqrtf (squares - sum * pattern->mean);
  for (guint i = 0; i < n; i++)
    cells[i] = (cells[i] - pattern->mean) / pattern->norm;
}

static void
correlate_block (
    const float *cells, const float *pattern, guint n, float *products)
{
  Quad a = { 0 }, b = a, c = a, d = a;

  for (guint j = 0; j < n; j++) {
    const Quad *quads = (const Quad *) (cells + j);

    a += pattern[j] * quads[0];
    b += pattern[j] * quads[1];
    c += pattern[j] * quads[2];
    d += pattern[j] * quads[3];
  }
  ((Quad *) products)[0] = a;
  ((Quad *) products)[1] = b;
  ((Quad *) products)[2] = c;
  ((Quad *) products)[3] = d;
}

/* The height and place of the parabola through a product and its neighbours, or
 * 0 if it is no peak. A run-in that lies between two starts matches neither
 * well: the square of its product may be just half of the peak's. */
static float
interpolate_peak (const float *product, float *offset)
{
  float rise = product[0] - product[-1], fall = product[0] - product[1];

  if (rise <= 0 || fall < 0)
    return 0;

  *offset = (rise - fall) / (2 * (rise + fall));
  return product[0] + (rise - fall) * *offset / 4;
}

static gboolean
match_pattern (
    const Window *window, Template template, StdVbiCandidate *candidate)
{
  const float *cells = window->cells;
  const guint n = window->n_sync;
  const float share = 1.0f / n;
  float best = template.min_correlation * template.min_correlation;
  float products[MAX_STARTS];
  float sum = 0, squares = 0;
  gboolean found = FALSE;
  Pattern pattern;

  make_pattern (&pattern, window->first.service, template.blur);
  for (guint i = 0; i < window->n_starts; i += BLOCK)
    correlate_block (cells + i, pattern.cells, n, products + i);

  for (guint i = 0; i < n; i++) {
    sum += cells[i];
    squares += cells[i] * cells[i];
  }

  for (guint i = 0; i < window->n_starts; i++) {
    /* The added n keeps a flat stretch from matching by its rounding. */
    float energy = squares - sum * sum * share + n;
    float offset = 0, peak = 0;

    if (2 * products[i] * fabsf (products[i]) > best * energy && i > 0 &&
        i + 1 < window->n_starts)
      peak = interpolate_peak (products + i, &offset);

    if (peak * peak > best * energy) {
      float swing = peak / pattern.norm;
      float middle = sum * share + (0.5f - pattern.mean) * swing;

      *candidate =
          (StdVbiCandidate){ lock_at (window, i + offset, middle, swing),
            template.blur };
      best = peak * peak / energy;
      found = TRUE;
    }
    sum += cells[i + n] - cells[i];
    squares += (cells[i + n] - cells[i]) * (cells[i + n] + cells[i]);
  }
  return found;
}

/* VITC and CGMS-A have no run-in, just "10" as the first pulse of the line. Its
 * falling edge is the mark, since the row may begin after the rising one. */
static guint
find_first_pulses (const Window *window, float blanking, float blur,
    StdVbiCandidate *candidates)
{
  const float *cells = window->cells;
  float peak = 0, middle;
  guint n_found = 0;

  for (guint i = 0; i < window->n_starts + window->n_sync; i++)
    peak = MAX (peak, (cells[i] + cells[i + 1]) / 2);
  middle = (blanking + peak) / 2;

  for (guint i = 0; i <= window->n_starts && n_found < STD_VBI_MAX_CANDIDATES;
       i++) {
    float before = (cells[i] + cells[i + 1]) / 2;
    float after = (cells[i + 1] + cells[i + 2]) / 2;

    if (before > middle && after <= middle) {
      float start = i - 1.0f + (before - middle) / (before - after);

      candidates[n_found++] =
          (StdVbiCandidate){ lock_at (window, start, middle, peak - blanking),
            blur };
    }
  }
  return n_found;
}

/* A run-in that the row cuts off should count neither for a start nor against
 * it, so the first @n cells take the mean of the few elements after them. */
static void
level_before_row (Window *window, guint n)
{
  const guint n_inside = 8;
  float sum = 0;

  for (guint i = 0; i < n_inside; i++)
    sum += window->cells[n + i];
  for (guint i = 0; i < n; i++)
    window->cells[i] = sum / n_inside;
}

guint
std_vbi_search (const StdVbiService *service, StdVbiRow *row,
    StdVbiCandidate candidates[STD_VBI_MAX_CANDIDATES])
{
  const Template *template = templates[service->coding];
  float period = std_vbi_nominal_period (service, &row->layout);
  float earliest = -(float) std_vbi_elements_optional (service) - 1;
  float latest = MIN (row->layout.samples_per_line / period + 1.5f -
          0.98f * std_vbi_elements_count (service),
      (service->start + MAX_LATENESS) * service->element_rate);
  guint n_found = 0;
  Window window;

  window.first = (StdVbiLock){ service, earliest * period, period };
  window.n_starts = CLAMP (2 * (latest - earliest), 1, MAX_STARTS);
  window.n_sync = 2 * service->sync_elements;
  std_vbi_row_cells (row, window.first.start, period / 2,
      window.n_starts + window.n_sync + BLOCK, window.cells);

  if (std_vbi_elements_optional (service) == 0) {
    return find_first_pulses (
        &window, std_vbi_row_floor (row), template->blur, candidates);
  }

  level_before_row (&window, -2 * earliest);
  for (guint i = 0; i<STD_VBI_MAX_CANDIDATES &&template[i].blur> 0; i++)
    n_found += match_pattern (&window, template[i], &candidates[n_found]);
  return n_found;
}
