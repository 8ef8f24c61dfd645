/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/vbi/detect/rows.h"

#include <math.h>

#include "common/vbi/detect/detection.h"
#include "common/vbi/detect/fold.h"

/* A row holds a whole service, and saa7134's are the longest. */
#define MIN_ROW_SECONDS 50e-6
#define MAX_ROW_SECONDS 78e-6

/* Tape recovery finds Teletext at half of this error. */
#define RATE_STEP 1.015

/* So many lines end the search if the samples repeat at their row length. At a
 * wrong one, some rows are read by chance. */
#define ENOUGH_LINES 4

/* Making a slicer costs as much as slicing so many rows. */
#define PROBE_COST 6

/* When every rate is tried, one is dropped if it reads none of so many rows. */
#define N_PRECHECK_ROWS 14u

/* A lone signal is cut out with its onset's lead, and without the next row. */
#define LONE_ROW_LEAD 64
#define LONE_ROW_SECONDS 53.5e-6
#define MAX_LONE_ROWS 8u
#define MAX_SCATTER_SECONDS 1e-6

/* Rows that may be sliced once lone signals have been read. */
#define LONE_LENGTHS_BUDGET 1000

typedef struct {
  StdVbiRows *result;
  const StdVbiWindow *window;
  const StdVbiSamples *samples;
  gint budget;

  /* The rows to probe. */
  gsize starts[STD_VBI_PROBE_MAX_ROWS];
  guint n_rows;
  guint length;
  gsize phase;
} Search;

gsize
std_vbi_window_get_phase (const StdVbiWindow *window, gsize length)
{
  const guint64 first = window->samples.format == STD_VBI_FORMAT_GRAY8
      ? window->offset
      : (window->offset + window->samples.skipped) / 2;

  return (length - first % length) % length;
}

/* Takes half of the rows from each end of the window, since a tape often begins
 * with noise. */
static void
choose_rows (Search *search, guint length, gsize phase)
{
  g_autoptr (GArray) active = NULL;

  if (length == search->length && phase == search->phase)
    return;
  active = std_vbi_samples_find_active_rows (search->samples, phase, length);
  search->length = length;
  search->phase = phase;
  search->n_rows = MIN (active->len, STD_VBI_PROBE_MAX_ROWS);
  for (guint i = 0; i < search->n_rows; i++) {
    search->starts[i] = g_array_index (active, gsize,
        i < search->n_rows / 2 ? i : active->len - search->n_rows + i);
  }
}

static gboolean
is_over (const Search *search)
{
  return search->budget <= 0 ||
      std_vbi_probe_is_decisive (&search->result->probe);
}

static gboolean
has_enough (const Search *search)
{
  const StdVbiProbe *best = &search->result->probe;

  return is_over (search) ||
      (best->n_lines >= ENOUGH_LINES &&
          best->guess.length == search->result->repeat_length);
}

static void
run_probe (Search *search, StdVbiProbe *probe, StdVbiGuess guess)
{
  std_vbi_probe (probe, search->samples, search->starts, search->n_rows, guess);
  search->budget -= search->n_rows + PROBE_COST;
}

/* How far the distances between the lines of @probe are from whole rows of
 * @length, on average. Services start at times of their own, so only lines of
 * one kind are compared. */
static double
scatter (const StdVbiProbe *probe, guint length)
{
  const StdVbiProbedLine *lines = probe->lines;
  double sum = 0;
  guint n = 0;

  for (guint i = 0; i < probe->n_lines; i++) {
    for (guint j = 0; j < i; j++) {
      const double distance = lines[i].sync_edge - lines[j].sync_edge;

      if (lines[i].service == lines[j].service && !isnan (distance)) {
        sum += fabs (remainder (distance, length));
        n++;
      }
    }
  }
  return n ? sum / n : G_MAXDOUBLE;
}

/* The least scatter at any length that a row can have. */
static double
least_scatter (const StdVbiProbe *probe)
{
  double least = G_MAXDOUBLE;

  for (guint length = MIN_ROW_SECONDS * probe->rate;
       length <= MAX_ROW_SECONDS * probe->rate; length++)
    least = MIN (least, scatter (probe, length));
  return least;
}

/* At a length that is nearly right, lines are read until they drift away. */
static gboolean
length_is_exact (const Search *search, const StdVbiProbe *probe)
{
  const guint length = probe->guess.length;

  return scatter (probe, length) / 4 <= least_scatter (probe) + 0.1 &&
      !std_vbi_fold_prefers_neighbour (
          search->samples, probe->lines[0].row, length);
}

/* Probes the chosen rows, and keeps the result if it is the best so far. */
static void
try_guess (Search *search, StdVbiGuess guess)
{
  StdVbiProbe probe, again;

  if (is_over (search) || search->n_rows < 2)
    return;
  run_probe (search, &probe, guess);
  if (probe.n_lines == 0)
    return;

  if (fabs (probe.rate / guess.rate - 1) > 0.003) {
    guess.rate = probe.rate;
    run_probe (search, &again, guess);
    if (again.n_lines >= probe.n_lines)
      probe = again;
  }
  if (probe.n_lines >= 2 && probe.n_lines > search->result->probe.n_lines &&
      (search->length == 0 || length_is_exact (search, &probe)))
    search->result->probe = probe;
}

static StdVbiGuess
guess_from (const StdVbiLayout *layout)
{
  return (StdVbiGuess){ layout->samples_per_line, layout->sampling_rate,
    layout->lines };
}

/* The distinct samplings of the hint and of the known layouts. */
static GArray *
list_known_guesses (const StdVbiLayout *hint)
{
  GArray *guesses = g_array_new (FALSE, FALSE, sizeof (StdVbiGuess));
  StdVbiGuess guess = guess_from (hint);
  StdVbiKnownLayout known;

  if (std_vbi_layout_validate (hint, NULL))
    g_array_append_val (guesses, guess);
  for (guint index = 0; std_vbi_known_layout_next (&index, &known);) {
    gboolean listed = FALSE;

    guess = guess_from (&known.layout);
    for (guint i = 0; i < guesses->len; i++) {
      listed |= memcmp (&g_array_index (guesses, StdVbiGuess, i), &guess,
                    sizeof guess) == 0;
    }
    if (!listed)
      g_array_append_val (guesses, guess);
  }
  return guesses;
}

static void
try_known_layouts (Search *search, const GArray *known)
{
  for (guint i = 0; i < known->len && !is_over (search); i++) {
    const StdVbiGuess guess = g_array_index (known, StdVbiGuess, i);

    choose_rows (search, guess.length,
        std_vbi_window_get_phase (search->window, guess.length));
    try_guess (search, guess);
  }
}

static void
try_known_rates (Search *search, const GArray *known)
{
  for (guint i = 0; i < known->len; i++) {
    StdVbiGuess guess = g_array_index (known, StdVbiGuess, i);

    guess.length = search->length;
    if (guess.length >= MIN_ROW_SECONDS * guess.rate &&
        guess.length <= MAX_ROW_SECONDS * guess.rate)
      try_guess (search, guess);
  }
}

static gboolean
passes_precheck (Search *search, StdVbiGuess guess)
{
  StdVbiProbe probe;

  if (search->n_rows <= N_PRECHECK_ROWS)
    return TRUE;
  std_vbi_probe (&probe, search->samples,
      search->starts + search->n_rows - N_PRECHECK_ROWS, N_PRECHECK_ROWS,
      guess);
  search->budget -= N_PRECHECK_ROWS + PROBE_COST;
  return probe.n_lines > 0;
}

static void
try_both_systems (Search *search, guint length, double rate)
{
  for (guint lines = 625; lines >= 525 && !is_over (search); lines -= 100) {
    const StdVbiGuess guess = { length, rate, lines };

    if (passes_precheck (search, guess))
      try_guess (search, guess);
  }
}

static guint
count_rate_steps (double ratio)
{
  return log (ratio) / log (RATE_STEP) + 1;
}

/* Short rows are the commonest, so it begins with the highest rate. */
static void
try_all_rates (Search *search)
{
  const guint n_steps = count_rate_steps (MAX_ROW_SECONDS / MIN_ROW_SECONDS);

  for (guint i = 0; i < n_steps && !has_enough (search); i++) {
    try_both_systems (search, search->length,
        search->length / MIN_ROW_SECONDS / pow (RATE_STEP, i));
  }
}

/* Tries the lengths at which the samples repeat, with the rows where the file
 * puts them, and then where the signal does. */
static void
try_repeat_lengths (Search *search, const GArray *known)
{
  guint lengths[STD_VBI_FOLD_N_LENGTHS], n_lengths;
  guint phases[STD_VBI_FOLD_N_LENGTHS][1 + STD_VBI_FOLD_N_EDGES] = { 0 };
  gsize first;

  choose_rows (search, STD_VBI_FOLD_MAX_LENGTH, 0);
  first = search->n_rows ? search->starts[0] : 0;
  n_lengths = std_vbi_fold_find_lengths (search->samples, first, lengths);
  for (guint i = 0; i < n_lengths; i++) {
    phases[i][0] = std_vbi_window_get_phase (search->window, lengths[i]);
    std_vbi_fold_find_edges (search->samples, first, lengths[i], phases[i] + 1);
  }
  search->result->repeat_length = n_lengths ? lengths[0] : 0;

  for (guint pass = 0; pass < 2; pass++) {
    for (guint i = 0;
         i < n_lengths * G_N_ELEMENTS (*phases) && !has_enough (search); i++) {
      choose_rows (
          search, lengths[i % n_lengths], phases[i % n_lengths][i / n_lengths]);
      if (pass == 0)
        try_known_rates (search, known);
      else
        try_all_rates (search);
    }
  }
}

static void
try_lone_length (Search *search, const StdVbiProbe *lone, guint length)
{
  const StdVbiGuess guess = { length, lone->rate, lone->guess.lines };
  const gsize start =
      lone->lines[0].row + MAX (lone->first - length / 128.0, 0);

  choose_rows (
      search, length, std_vbi_window_get_phase (search->window, length));
  try_guess (search, guess);
  choose_rows (search, length, start % length);
  try_guess (search, guess);
}

/* With flat rows between the lines, any length will do that divides their
 * distances. A known one is tried first, and then the shortest. */
static void
try_lone_lengths (Search *search, const GArray *known, const StdVbiProbe *lone)
{
  const guint first = MIN_ROW_SECONDS * lone->rate;
  const guint last = MAX_ROW_SECONDS * lone->rate;
  const double limit =
      MIN (MAX_SCATTER_SECONDS * lone->rate, least_scatter (lone) * 1.25 + 0.5);

  for (guint i = 0; i < known->len; i++) {
    const StdVbiGuess *guess = &g_array_index (known, StdVbiGuess, i);

    if (fabs (lone->rate / guess->rate - 1) < RATE_STEP - 1 &&
        scatter (lone, guess->length) <= limit)
      try_lone_length (search, lone, guess->length);
  }
  for (guint length = first; length <= last && !is_over (search); length++) {
    if (scatter (lone, length) <= limit)
      try_lone_length (search, lone, length);
  }
}

/* Finds the rate from signals that stand alone, and then the row length from
 * their distances. */
static void
try_lone_signals (Search *search, const GArray *known, const GArray *onsets)
{
  const double lowest = STD_VBI_FOLD_MIN_LENGTH / MIN_ROW_SECONDS;
  const double highest = STD_VBI_FOLD_MAX_LENGTH / MAX_ROW_SECONDS;
  StdVbiProbe *best = &search->result->probe;
  const StdVbiProbe earlier = *best;
  StdVbiProbe lone, all;

  best->n_lines = 0;
  search->length = 0;
  search->n_rows = MIN (onsets->len, MAX_LONE_ROWS);
  memcpy (search->starts, onsets->data, search->n_rows * sizeof (gsize));
  for (guint i = count_rate_steps (highest / lowest); i-- > 0;) {
    const double rate = lowest * pow (RATE_STEP, i);

    try_both_systems (search, LONE_ROW_LEAD + LONE_ROW_SECONDS * rate, rate);
  }
  lone = *best;
  *best = earlier;
  if (lone.n_lines == 0)
    return;

  /* Lines that are further apart give the length more exactly. */
  std_vbi_probe (
      &all, search->samples, (gpointer) onsets->data, onsets->len, lone.guess);
  search->budget = LONE_LENGTHS_BUDGET;
  try_lone_lengths (search, known, all.n_lines >= lone.n_lines ? &all : &lone);
}

void
std_vbi_rows_search (StdVbiRows *self, const StdVbiWindow *window, guint budget)
{
  Search search = { self, window, &window->samples, budget };
  g_autoptr (GArray) known = list_known_guesses (&window->hint);
  g_autoptr (GArray) onsets = NULL;

  *self = (StdVbiRows){ 0 };
  try_known_layouts (&search, known);
  if (is_over (&search))
    return;
  /* Lines that stand alone can make a fold repeat at a wrong length, so that
   * must leave some of the budget. */
  search.budget -= budget / 3;
  try_repeat_lengths (&search, known);
  search.budget += budget / 3;
  if (self->probe.n_lines >= ENOUGH_LINES || is_over (&search))
    return;

  onsets = std_vbi_samples_find_onsets (search.samples);
  self->n_onsets = onsets->len;
  if (onsets->len >= 2)
    try_lone_signals (&search, known, onsets);
}
