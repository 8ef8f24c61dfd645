/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/vbi/detect/frames.h"

#include <math.h>

#include "common/vbi/detect/counter.h"
#include "common/vbi/detect/vsync.h"

#define MAX_PERIOD 626u

/* A pattern of rows repeats at a distance whose strength is at least the first
 * number, and the second share of the best one's. */
#define MIN_STRENGTH 0.3
#define STRENGTH_SHARE 0.8

/* Cards give so many rows a field. More are both fields, or a whole one. */
#define MIN_FIELD_ROWS 10
#define MAX_FIELD_ROWS 20
#define USUAL_FIELD_ROWS 16

/* How far the measured rate may be from a known layout's, and from the round
 * number that is reported in its place. */
#define CARD_RATE_ERROR 0.012
#define ROUND_RATE_ERROR 0.002

/* What counts against a reading of the window. One that is worse by less than
 * TIE is as good. */
#define COST_NOT_AS_HINTED 1000.0
#define COST_NO_CARD 100.0
#define COST_PERIOD_IS_NO_FIELD 30.0
#define COST_NO_COUNTER 20.0
#define COST_UNEVEN_SIZE 10.0
#define COST_INTERLACED 1.0
#define COST_PER_MISPLACED_LINE 4.0
#define COST_PER_RATE_ERROR 400.0
#define TIE 0.1

/* How well the pattern of rows repeats after each number of rows. */
typedef struct {
  double strength[MAX_PERIOD + 2];
  double best;
  guint period; /* the shortest, or 0 */
} Pattern;

typedef struct {
  StdVbiDetection detection;
  double cost;
} Reading;

/* 1 if rows @distance apart are always alike, and 0 if only by chance. */
static double
agreement (const guint8 *marks, gsize n_rows, guint distance)
{
  const gsize n = n_rows - distance;
  double n_earlier = 0, n_later = 0, n_unlike = 0, by_chance;

  for (gsize i = 0; i < n; i++) {
    n_earlier += marks[i];
    n_later += marks[i + distance];
    n_unlike += marks[i] ^ marks[i + distance];
  }
  by_chance = n_earlier + n_later - 2 * n_earlier * n_later / n;
  return by_chance > 0.5 ? 1 - n_unlike / by_chance : 0;
}

/* Agreement counts only above its lowest value at shorter distances, or a long
 * run of like rows would repeat at every distance. */
static void
find_pattern (
    Pattern *pattern, const guint8 *marks, gsize n_rows, gsize max_period)
{
  const guint longest = MIN (max_period, MAX_PERIOD);
  const double *strength = pattern->strength;
  double lowest = 1;

  *pattern = (Pattern){ 0 };
  for (guint distance = 1; distance <= longest; distance++) {
    const double value = agreement (marks, n_rows, distance);

    lowest = CLAMP (value, 0, lowest);
    pattern->strength[distance] = value - lowest;
    pattern->best = MAX (pattern->best, value - lowest);
  }
  for (guint i = longest; i > 1 && pattern->best >= MIN_STRENGTH; i--) {
    if (strength[i] >= STRENGTH_SHARE * pattern->best &&
        strength[i] >= MAX (strength[i - 1], strength[i + 1]))
      pattern->period = i;
  }
}

/* The pattern of the rows that hold a signal or, if all do, of the services. */
static void
find_row_pattern (
    Pattern *pattern, const StdVbiSamples *samples, const StdVbiProbe *probe)
{
  const guint length = probe->guess.length;
  const gsize n_rows = samples->n / length, first = probe->lines[0].row;
  g_autoptr (GArray) active =
      std_vbi_samples_find_active_rows (samples, first % length, length);
  g_autofree guint8 *marks = g_malloc0 (n_rows + 1);

  for (guint i = 0; i < active->len; i++)
    marks[g_array_index (active, gsize, i) / length] = 1;
  find_pattern (pattern, marks, (samples->n - first % length) / length,
      (n_rows - 1) * 3 / 4);
  if (pattern->period || probe->n_lines < STD_VBI_PROBE_MAX_ROWS * 3 / 4 ||
      probe->lines[probe->n_lines - 1].row - first >=
          (gsize) STD_VBI_PROBE_MAX_ROWS * length)
    return;

  memset (marks, 0, n_rows);
  for (guint i = 0; i < probe->n_lines; i++) {
    marks[(probe->lines[i].row - first) / length] =
        (probe->lines[i].service->id & STD_VBI_CAPTIONS) != 0;
  }
  find_pattern (
      pattern, marks, MIN (n_rows, STD_VBI_PROBE_MAX_ROWS), probe->n_lines / 3);
}

static gboolean
pattern_fits (const Pattern *pattern, guint rows)
{
  return pattern->period % rows == 0 ||
      MAX (pattern->strength[rows], pattern->strength[rows / 2]) >=
      STRENGTH_SHARE * pattern->best;
}

/* Multiples of these are what cards sample at. */
static guint
round_rate (double rate)
{
  static const double bases[] = { 6750000, 4433618.75, 315e6 / 88, 1000000 };

  for (guint i = 0; i < G_N_ELEMENTS (bases); i++) {
    const double multiple = round (rate / bases[i]) * bases[i];

    if (fabs (multiple / rate - 1) <= ROUND_RATE_ERROR)
      return lround (multiple);
  }
  return lround (rate / 10000) * 10000;
}

/* Whether two lines are @distance rows apart. With @once_a_frame, they must be
 * of one service that only the first field has. */
static gboolean
has_lines_apart (
    const StdVbiProbe *probe, guint distance, gboolean once_a_frame)
{
  const StdVbiProbedLine *lines = probe->lines;

  for (guint i = 0; i < probe->n_lines; i++) {
    for (guint j = 0; j < i; j++) {
      if (lines[i].row - lines[j].row ==
              (gsize) distance * probe->guess.length &&
          (!once_a_frame ||
              (lines[i].service == lines[j].service &&
                  lines[i].service->n_fields == 1)))
        return TRUE;
    }
  }
  return FALSE;
}

/* Whether what comes once a frame returns after @period rows, or so many rows
 * hold the captions of both fields. */
static gboolean
period_spans_frame (const StdVbiProbe *probe, guint period)
{
  const gsize end = probe->lines[0].row + (gsize) period * probe->guess.length;
  guint n_captions = 0;

  for (guint i = 0; i < probe->n_lines && probe->lines[i].row < end; i++)
    n_captions += (probe->lines[i].service->id & STD_VBI_CAPTIONS) != 0;
  return n_captions >= 2 || has_lines_apart (probe, period, TRUE);
}

static guint
count_frame_rows (
    const StdVbiProbe *probe, guint period, StdVbiAssumed *assumed)
{
  const guint distance = std_vbi_field_distance (probe->guess.lines);
  const gboolean captions = (probe->services & STD_VBI_CAPTIONS) != 0;

  if (period == distance || period == distance - 1)
    return 2 * period;
  if (period && period <= 2 * distance &&
      (period > MAX_FIELD_ROWS || period_spans_frame (probe, period)))
    return period;
  if (period >= MIN_FIELD_ROWS && period <= MAX_FIELD_ROWS)
    return 2 * period;

  *assumed |= STD_VBI_ASSUMED_LINE_COUNT;
  if (captions && period && period < MIN_FIELD_ROWS)
    return 2 * period;
  return captions && !(probe->services & STD_VBI_TELETEXTS)
      ? 2
      : 2 * USUAL_FIELD_ROWS;
}

static gboolean
starts_with_row (const StdVbiWindow *window, const StdVbiProbe *probe)
{
  const guint length = probe->guess.length;

  return probe->lines[0].row % length ==
      std_vbi_window_get_phase (window, length);
}

/* The reading that takes nothing from a known layout. */
static Reading
read_unknown (const StdVbiWindow *window, const StdVbiProbe *probe,
    const Pattern *pattern)
{
  const guint length = probe->guess.length;
  /* Where the start of a row is lost, the lines go in the middle. */
  const double offset = probe->offset +
      (starts_with_row (window, probe)
              ? 0
              : (probe->first + probe->last - length) / 2);
  Reading reading = { { STD_VBI_CONTENT_KNOWN }, COST_NO_CARD };
  StdVbiDetection *detection = &reading.detection;
  const guint rows =
      count_frame_rows (probe, pattern->period, &detection->assumed);

  detection->layout = (StdVbiLayout){
    .sampling_rate = round_rate (probe->rate),
    .offset = lround (MAX (offset, 0)),
    .samples_per_line = length,
    .line_count = { (rows + 1) / 2, rows / 2 },
    .synchronous = TRUE,
    .lines = probe->guess.lines,
  };
  /* A rate that is not round is a little less likely. */
  reading.cost += detection->layout.sampling_rate % 250000 != 0 &&
      detection->layout.sampling_rate % 10000 == 0;
  return reading;
}

/* The cost of reading the window as @known, or G_MAXDOUBLE if it is ruled out
 * or nothing but its sampling speaks for it. */
static double
known_cost (const StdVbiWindow *window, const StdVbiProbe *probe,
    const Pattern *pattern, const StdVbiKnownLayout *known)
{
  StdVbiLayout layout = known->layout;
  const guint rows = std_vbi_layout_rows (&layout);
  const double rate_error = fabs (probe->rate / layout.sampling_rate - 1);
  gsize frame_size, phase;
  gboolean counted, even;

  if (layout.samples_per_line != probe->guess.length ||
      layout.lines != probe->guess.lines || rate_error > CARD_RATE_ERROR)
    return G_MAXDOUBLE;

  layout.format = window->samples.format;
  frame_size = std_vbi_layout_frame_size (&layout);
  counted = std_vbi_counter_find (window->bytes,
                MIN (window->size, 8 * frame_size), frame_size, 5) != 0;
  even = window->file_size && window->file_size % frame_size == 0;
  if (!counted && !(pattern->period ? pattern_fits (pattern, rows) : even))
    return G_MAXDOUBLE;

  phase = std_vbi_window_get_phase (window, (gsize) rows * probe->guess.length);
  counted &= std_vbi_card_has_counter (known->card);
  return (pattern->period != rows && 2 * pattern->period != rows) *
      COST_PERIOD_IS_NO_FIELD +
      !counted * COST_NO_COUNTER + !even * COST_UNEVEN_SIZE +
      COST_PER_RATE_ERROR * rate_error +
      COST_PER_MISPLACED_LINE * starts_with_row (window, probe) *
      std_vbi_probe_misplacement (probe, &layout, phase);
}

/* Keeps only what @detection has in common with another layout that fits. */
static void
merge (StdVbiDetection *detection, const StdVbiLayout *other)
{
  StdVbiLayout *layout = &detection->layout;
  const gboolean same_rows =
      std_vbi_layout_rows (layout) == std_vbi_layout_rows (other);

  if (!same_rows)
    detection->assumed |= STD_VBI_ASSUMED_LINE_COUNT;
  for (guint field = 0; field < 2; field++) {
    if (!same_rows || layout->first_line[field] != other->first_line[field]) {
      layout->first_line[field] = 0;
      detection->known = (StdVbiKnownLayout){ 0 };
    }
  }
}

/* The best reading in the line system of @probe. */
static Reading
read_frames (const StdVbiWindow *window, const StdVbiProbe *probe,
    const Pattern *pattern)
{
  Reading best = read_unknown (window, probe, pattern);
  StdVbiKnownLayout known;

  for (guint index = 0; std_vbi_known_layout_next (&index, &known);) {
    for (guint interlaced = 0; interlaced < 2; interlaced++) {
      double cost;

      known.layout.interlaced = interlaced;
      cost = known_cost (window, probe, pattern, &known) +
          interlaced * COST_INTERLACED;
      if (cost < best.cost - TIE)
        best =
            (Reading){ { STD_VBI_CONTENT_KNOWN, known.layout, known }, cost };
      else if (cost < best.cost + TIE &&
          !interlaced == !best.detection.layout.interlaced)
        merge (&best.detection, &known.layout);
    }
  }
  if (window->hint.lines && window->hint.lines != probe->guess.lines)
    best.cost += COST_NOT_AS_HINTED;
  best.detection.services = probe->services;
  return best;
}

/* Captions and VITC are nearly the same in both line systems. */
static Reading
read_either_system (const StdVbiWindow *window, const StdVbiProbe *probe,
    const Pattern *pattern)
{
  Reading readings[2] = { { .cost = G_MAXDOUBLE }, { .cost = G_MAXDOUBLE } };
  guint best;

  readings[probe->guess.lines == 625] = read_frames (window, probe, pattern);
  if (!(probe->services & ~(STD_VBI_CAPTIONS | STD_VBI_VITC))) {
    StdVbiGuess guess = probe->guess;
    StdVbiProbe other;

    guess.lines = guess.lines == 525 ? 625 : 525;
    std_vbi_probe_from (&other, &window->samples, probe->lines[0].row, guess);
    if (other.n_lines)
      readings[guess.lines == 625] = read_frames (window, &other, pattern);
  }

  /* Captions are far commoner on 525 lines. */
  best = readings[1].cost < readings[0].cost - TIE;
  if (readings[!best].cost < G_MAXDOUBLE && !window->hint.lines &&
      readings[!best].cost < readings[best].cost + 2)
    readings[best].detection.assumed |= STD_VBI_ASSUMED_LINES;
  return readings[best];
}

void
std_vbi_frames_describe (
    StdVbiDetection *result, const StdVbiWindow *window, const StdVbiRows *rows)
{
  StdVbiProbe probe;
  Pattern pattern;

  /* The pattern of services needs rows that follow one another. */
  std_vbi_probe_from (
      &probe, &window->samples, rows->probe.lines[0].row, rows->probe.guess);
  if (2 * probe.n_lines < rows->probe.n_lines)
    probe = rows->probe;
  find_row_pattern (&pattern, &window->samples, &probe);

  *result = read_either_system (window, &probe, &pattern).detection;
  result->layout.format = window->samples.format;
  result->depth = window->samples.depth;
  /* Any divisor of their distance would do for lines that stand alone. */
  if (!result->layout.first_line[0] && !has_lines_apart (&probe, 1, FALSE))
    result->assumed |= STD_VBI_ASSUMED_ROW_LENGTH | STD_VBI_ASSUMED_LINE_COUNT;
  if (pattern.period && !(result->assumed & STD_VBI_ASSUMED_LINE_COUNT) &&
      std_vbi_layout_rows (&result->layout) % pattern.period == 0)
    result->period = pattern.period;
}

/* Whether two fields in a row have their sync where @layout has it. A single
 * one is enough if the window has no room for two. */
static gboolean
has_fields (const StdVbiLayout *layout, const StdVbiSamples *samples)
{
  const gint64 length = layout->samples_per_line;
  const gint64 field = layout->line_count[0] * length;
  gint64 start, next;

  if (std_vbi_vsync_find (layout, samples, 0, &start) == STD_VBI_FIELD_UNKNOWN)
    return FALSE;
  if (std_vbi_vsync_find (layout, samples, start + 16 * length, &next) ==
      STD_VBI_FIELD_UNKNOWN)
    return start + field + 40 * length > (gint64) samples->n &&
        (gint64) samples->n >= field;
  return ABS (next - start - field) < length / 32;
}

gboolean
std_vbi_frames_describe_fields (
    StdVbiDetection *result, const StdVbiWindow *window)
{
  StdVbiKnownLayout known;

  for (guint index = 0; std_vbi_known_layout_next (&index, &known);) {
    if (std_vbi_vsync_is_in_layout (&known.layout) &&
        known.layout.format == window->samples.format &&
        has_fields (&known.layout, &window->samples)) {
      *result = (StdVbiDetection){ STD_VBI_CONTENT_KNOWN, known.layout, known,
        window->samples.depth, .period = known.layout.line_count[0] };
      return TRUE;
    }
  }
  return FALSE;
}
