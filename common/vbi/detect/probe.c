/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/vbi/detect/probe.h"

#include <math.h>
#include <stdlib.h>

#include "common/vbi/elements.h"
#include "common/vbi/row.h"
#include "common/vbi/slicer.h"

#define ROWS_PER_FIELD (STD_VBI_PROBE_MAX_ROWS / 2)
#define FIRST_LINE 7

#define MAX_MEASURED 8u

/* The slicer finds a line that starts this late in its row. */
#define LATEST_START_SECONDS 19e-6

/* Lines of one stream agree this well on where the sync edge is. */
#define MAX_SCATTER_SECONDS 1.5e-6

#define FIRST_SPAN 48u
#define MAX_MOVES 4

#define MAX_MISPLACEMENT 4u

/* Where the known elements of a line lie in its row. */
typedef struct {
  StdVbiRow *row;
  StdVbiElements elements;
  float start, period;
  float middle; /* level */
} Match;

typedef struct {
  guint n;
  double values[MAX_MEASURED];
} Series;

/* The covariance of the first @span elements with the row. */
static float
covariance (Match *match, float start, float period, guint span)
{
  float cells[STD_VBI_MAX_ELEMENTS], sums[2] = { 0 };
  guint n_high = 0;

  std_vbi_row_cells (match->row, start, period, span, cells);
  for (guint i = 0; i < span; i++) {
    const guint high = std_vbi_elements_get (&match->elements, i);

    sums[high] += cells[i];
    n_high += high;
  }
  sums[0] /= MAX (span - n_high, 1);
  sums[1] /= MAX (n_high, 1);
  match->middle = (sums[0] + sums[1]) / 2;
  return sums[1] - sums[0];
}

/* Keeps the timing given if it beats @best. */
static gboolean
try_timing (Match *match, float start, float period, guint span, float *best)
{
  const float value = covariance (match, start, period, span);

  if (value <= *best)
    return FALSE;
  *best = value;
  match->start = start;
  match->period = period;
  return TRUE;
}

/* Moves both ends of the first @span elements by ever smaller steps, down to
 * an element over @precision. */
static void
refine_timing (Match *match, guint span, guint precision)
{
  float best = covariance (match, match->start, match->period, span);

  for (guint divisor = 2; divisor <= precision; divisor *= 2) {
    const float step = match->period / divisor;
    gboolean moved = TRUE;

    for (guint i = 0; moved && i < MAX_MOVES; i++) {
      const float start = match->start, period = match->period;

      moved = FALSE;
      for (gint head = -1; head <= 1; head++) {
        for (gint tail = -1; tail <= 1; tail++)
          moved |= try_timing (match, start + head * step,
              period + (tail - head) * step / span, span, &best);
      }
    }
  }
}

static void
find_timing (Match *match, const StdVbiService *service)
{
  const guint rate = match->row->layout.sampling_rate;
  const float nominal = rate / service->element_rate;
  const guint n_elements = std_vbi_elements_count (service);
  const gint latest = 2 * LATEST_START_SECONDS * service->element_rate;
  guint span = MIN (n_elements, FIRST_SPAN);
  float best = -G_MAXFLOAT;

  for (gint half = -24; half <= latest; half++) {
    for (gint percent = -2; percent <= 2; percent += 2)
      try_timing (match, half * nominal / 2, nominal * (100 + percent) / 100,
          span, &best);
  }
  for (; span < n_elements; span = MIN (2 * span, n_elements))
    refine_timing (match, span, 4);
  refine_timing (match, span, 32);
  covariance (match, match->start, match->period, span);
}

/* Teletext of one line system can be read as that of the other, at another
 * sampling rate. The packet then ends before the signal does, or after it. */
static gboolean
ends_with_signal (const Match *match, const StdVbiService *service)
{
  const float period = match->period;
  const float end = match->start + std_vbi_elements_count (service) * period;

  if (service->coding != STD_VBI_CODING_TELETEXT)
    return TRUE;
  if (service->lines == 525)
    return std_vbi_row_peak (match->row, end + 3 * period, end + 14 * period,
               period) < match->middle;

  /* Where a 525-line packet would have ended, and where this one does. */
  return std_vbi_row_peak (match->row, end - 62 * period, end - 46 * period,
             period) > match->middle &&
      std_vbi_row_peak (match->row, end - 32 * period, end, period) >
      match->middle;
}

static int
compare_doubles (const void *a, const void *b)
{
  const double x = *(const double *) a, y = *(const double *) b;

  return (x > y) - (x < y);
}

static double
median (Series *series)
{
  qsort (series->values, series->n, sizeof *series->values, compare_doubles);
  return series->values[series->n / 2];
}

static void
append (Series *series, double value)
{
  series->values[series->n++] = value;
}

static guint
row_of (const StdVbiLine *line)
{
  return line->field * ROWS_PER_FIELD + line->line - FIRST_LINE;
}

/* Measures some of the lines. FALSE if they do not bear the guess out. */
static gboolean
measure (StdVbiProbe *self, const StdVbiLayout *layout, const guint8 *rows,
    StdVbiFrame frame)
{
  /* VITC has had several bit rates, and CGMS-A has few edges. */
  const StdVbiServices imprecise = STD_VBI_VITC | STD_VBI_CGMS;
  const guint n = MIN (frame.n_lines, MAX_MEASURED);
  Series precise_rates = { 0 }, rates = { 0 }, offsets = { 0 }, levels = { 0 };
  guint n_agreeing = 0;
  StdVbiRow row;

  self->first = G_MAXDOUBLE;
  std_vbi_row_init (&row, layout);
  for (guint i = 0; i < n; i++) {
    const guint index = i * frame.n_lines / n;
    const StdVbiService *service = self->lines[index].service;
    Match match = { &row };
    double rate;

    std_vbi_row_load (&row, rows, row_of (&frame.lines[index]));
    std_vbi_elements_encode (service, frame.lines[index].data, &match.elements);
    find_timing (&match, service);
    if (!ends_with_signal (&match, service))
      continue;

    rate = match.period * service->element_rate;
    append (service->id & imprecise ? &rates : &precise_rates, rate);
    append (&offsets, service->start * rate - match.start);
    self->lines[index].sync_edge =
        self->lines[index].row - offsets.values[offsets.n - 1];
    append (&levels, match.middle);
    self->first = MIN (self->first, match.start);
    self->last = MAX (self->last,
        match.start + std_vbi_elements_count (service) * match.period);
  }
  std_vbi_row_clear (&row);
  if (offsets.n == 0)
    return FALSE;

  self->rate = median (precise_rates.n ? &precise_rates : &rates);
  self->offset = median (&offsets);
  self->threshold = median (&levels);
  for (guint i = 0; i < offsets.n; i++) {
    n_agreeing += fabs (offsets.values[i] - self->offset) <=
        MAX_SCATTER_SECONDS * self->rate;
  }
  return 4 * n_agreeing >= 3 * n;
}

void
std_vbi_probe (StdVbiProbe *self, const StdVbiSamples *samples,
    const gsize *starts, guint n_rows, StdVbiGuess guess)
{
  /* The line numbers serve only to tell which row a line came from. */
  const StdVbiLayout layout = {
    .sampling_rate = guess.rate,
    .samples_per_line = guess.length,
    .first_line = { FIRST_LINE,
        FIRST_LINE + std_vbi_field_distance (guess.lines) },
    .line_count = { ROWS_PER_FIELD, ROWS_PER_FIELD },
    .synchronous = TRUE,
    .lines = guess.lines,
  };
  g_autoptr (StdVbiSlicer) slicer = NULL;
  g_autofree guint8 *rows = NULL;
  StdVbiFrame frame;

  *self = (StdVbiProbe){ guess, MIN (n_rows, STD_VBI_PROBE_MAX_ROWS) };
  if (n_rows == 0 || !std_vbi_layout_validate (&layout, NULL))
    return;

  rows = g_malloc0 (std_vbi_layout_frame_size (&layout));
  for (gsize i = 0; i < self->n_rows; i++) {
    if (starts[i] + guess.length <= samples->n)
      memcpy (rows + i * guess.length, samples->data + starts[i], guess.length);
  }
  slicer = std_vbi_slicer_new (
      &layout, STD_VBI_ALL_SERVICES, STD_VBI_SLICER_RECOVER);
  std_vbi_slicer_push (slicer, rows);
  std_vbi_slicer_drain (slicer);
  if (!std_vbi_slicer_pull (slicer, &frame) || frame.n_lines == 0)
    return;

  for (gsize i = 0; i < frame.n_lines; i++) {
    const StdVbiLine *line = &frame.lines[i];

    self->lines[i].service = std_vbi_service_find (line->id, guess.lines);
    self->lines[i].row = starts[row_of (line)];
    self->lines[i].sync_edge = NAN;
    self->services |= line->id;
  }
  if (measure (self, &layout, rows, frame))
    self->n_lines = frame.n_lines;
}

void
std_vbi_probe_from (StdVbiProbe *self, const StdVbiSamples *samples,
    gsize first, StdVbiGuess guess)
{
  g_autoptr (GArray) starts =
      std_vbi_samples_find_active_rows (samples, first, guess.length);

  std_vbi_probe (self, samples, (gpointer) starts->data, starts->len, guess);
}

gboolean
std_vbi_probe_is_decisive (const StdVbiProbe *self)
{
  return self->n_lines >= 2 && 2 * self->n_lines >= self->n_rows;
}

static double
misplacement (const StdVbiService *service, StdVbiPosition position)
{
  guint distance = 0;

  if (position.field >= service->n_fields)
    return MAX_MISPLACEMENT;
  if (position.line != 0 && position.line < service->first_line)
    distance = service->first_line - position.line;
  if (position.line > service->last_line)
    distance = position.line - service->last_line;

  /* Where one field alone has captions, it is the first. */
  if (position.field == 1 && (service->id & STD_VBI_CAPTIONS))
    return MIN (distance, MAX_MISPLACEMENT) + 0.25;
  return MIN (distance, MAX_MISPLACEMENT);
}

double
std_vbi_probe_misplacement (
    const StdVbiProbe *self, const StdVbiLayout *layout, gint64 frame_start)
{
  const gint64 length = layout->samples_per_line;
  const gint64 frame = length * std_vbi_layout_rows (layout);
  double sum = 0;

  for (guint i = 0; i < self->n_lines; i++) {
    const gint64 middle = self->lines[i].row + length / 2 - frame_start;
    const guint row = (middle % frame + frame) % frame / length;

    sum += misplacement (
        self->lines[i].service, std_vbi_layout_position (layout, row));
  }
  return sum / MAX (self->n_lines, 1);
}
