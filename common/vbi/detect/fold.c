/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/vbi/detect/fold.h"

#define N_ROWS 64u
#define MIN_ROWS 8u
#define N_EDGE_ROWS 256u

/* Columns are compared this far apart, which ignores the level of a row. A
 * run-in whose period is one of the two shows at the other. */
static const guint lags[] = { 3, 5 };
#define MAX_LAG 5

/* Rows with nothing in common score 1. */
#define MIN_SCORE 2.0

/* A multiple of the length scores as well as the length, and half the length
 * half as well, if the content is the same throughout. */
#define LIKELY_SHARE 0.65
#define POSSIBLE_SHARE 0.25

/* Loops of a fixed size become vector code. */
#define BLOCK 16

static inline void
add_block (guint16 *restrict sums, const guint8 *restrict row)
{
  for (guint i = 0; i < BLOCK; i++)
    sums[i] += row[i];
}

/* Adds up @n_rows rows, at most 257. */
static void
fold (const guint8 *rows, guint length, guint n_rows, guint16 *sums)
{
  memset (sums, 0, length * sizeof *sums);
  for (guint n = 0; n < n_rows; n++, rows += length) {
    guint i = 0;

    for (; i + BLOCK <= length; i += BLOCK)
      add_block (sums + i, rows + i);
    for (; i < length; i++)
      sums[i] += rows[i];
  }
}

/* The samples that are folded. Their energy is summed as far as it is needed,
 * so lengths are best scored in rising order. */
typedef struct {
  const guint8 *data;
  gsize n;
  gsize n_summed;
  guint64 energies[G_N_ELEMENTS (lags)];
} Stretch;

static Stretch
stretch_from (const StdVbiSamples *samples, gsize first)
{
  first = MIN (first, samples->n);
  return (Stretch){ samples->data + first, samples->n - first };
}

static inline guint
square (gint value)
{
  return value * value;
}

static double
score (Stretch *stretch, guint length)
{
  const guint n_rows = MIN (stretch->n / length, N_ROWS);
  const guint8 *data = stretch->data;
  guint16 sums[STD_VBI_FOLD_MAX_LENGTH];
  double best = 0;
  gsize end;

  if (n_rows < MIN_ROWS || length > STD_VBI_FOLD_MAX_LENGTH)
    return 0;

  fold (data, length, n_rows, sums);
  end = (gsize) n_rows * length - MAX_LAG;
  for (guint k = 0; k < G_N_ELEMENTS (lags); k++) {
    const guint lag = lags[k];
    guint64 energy = stretch->energies[k], folded = 0;

    for (gsize i = stretch->n_summed; i < end; i++)
      energy += square (data[i + lag] - data[i]);
    for (guint i = 0; i + lag < length; i++)
      folded += square (sums[i + lag] - sums[i]);
    stretch->energies[k] = energy;
    best = MAX (best, folded / (energy + 1.0));
  }
  stretch->n_summed = MAX (stretch->n_summed, end);
  return best;
}

guint
std_vbi_fold_find_lengths (const StdVbiSamples *samples, gsize first,
    guint lengths[STD_VBI_FOLD_N_LENGTHS])
{
  g_autofree double *scores = g_new0 (double, STD_VBI_FOLD_MAX_LENGTH + 1);
  Stretch stretch = stretch_from (samples, first);
  guint best = 0, n_lengths = 0;
  double top;

  for (guint n = STD_VBI_FOLD_MIN_LENGTH; n <= STD_VBI_FOLD_MAX_LENGTH; n++) {
    scores[n] = score (&stretch, n);
    if (scores[n] > scores[best])
      best = n;
  }
  if (scores[best] < MIN_SCORE)
    return 0;

  /* The shortest likely divisor, and then the others by their scores. */
  top = scores[best] - 1;
  while (n_lengths < STD_VBI_FOLD_N_LENGTHS) {
    guint next = 0;

    for (guint n = best; n >= STD_VBI_FOLD_MIN_LENGTH; n--) {
      if (best % n == 0 &&
          (n_lengths == 0 ? scores[n] - 1 >= LIKELY_SHARE * top
                          : scores[n] > scores[next]))
        next = n;
    }
    if (scores[next] - 1 < POSSIBLE_SHARE * top)
      break;
    lengths[n_lengths++] = next;
    scores[next] = 0;
  }
  /* Two services on alternate rows make the rows repeat in pairs. */
  if (n_lengths < STD_VBI_FOLD_N_LENGTHS && best % 2 == 0 &&
      scores[best / 2] > 0)
    lengths[n_lengths++] = best / 2;
  return n_lengths;
}

gboolean
std_vbi_fold_prefers_neighbour (
    const StdVbiSamples *samples, gsize first, guint length)
{
  Stretch stretch = stretch_from (samples, first);
  double own = 0, best = 0;

  for (guint n = length - 2; n <= length + 2; n++) {
    const double value = score (&stretch, n);

    best = MAX (best, value);
    if (n == length)
      own = value;
  }
  return best >= MIN_SCORE && best > 1.3 * own;
}

/* How far the 7 us from @column lie above the highest of the 1 us before it.
 * The long span prefers a run-in to a single bit. @totals is the running sum of
 * the mean row, three times over. */
static double
rise_at (const guint64 *totals, guint length, guint column)
{
  const guint64 *at = totals + length + column;
  const gint after = length / 8, half = MAX (length / 128, 1);
  const guint64 before = MAX (at[0] - at[-half], at[-half] - at[-2 * half]);

  return (double) (at[after] - at[0]) / after - (double) before / half;
}

guint
std_vbi_fold_find_edges (const StdVbiSamples *samples, gsize first,
    guint length, guint edges[STD_VBI_FOLD_N_EDGES])
{
  const Stretch stretch = stretch_from (samples, first - first % length);
  g_autofree guint16 *sums = g_new (guint16, length);
  g_autofree guint64 *totals = g_new0 (guint64, 3 * (gsize) length + 1);
  g_autofree double *rises = g_new (double, length);
  guint n_edges = 0;

  fold (stretch.data, length, MIN (stretch.n / length, N_EDGE_ROWS), sums);
  for (guint i = 0; i < 3 * length; i++)
    totals[i + 1] = totals[i] + sums[i % length];
  for (guint i = 0; i < length; i++)
    rises[i] = rise_at (totals, length, i);

  while (n_edges < STD_VBI_FOLD_N_EDGES) {
    guint best = 0;

    for (guint i = 0; i < length; i++) {
      if (rises[i] > rises[best])
        best = i;
    }
    if (rises[best] <= 0)
      break;
    edges[n_edges++] = (best + length - length / 256) % length;
    for (guint i = 0; i <= length / 16; i++)
      rises[(best + length - length / 32 + i) % length] = 0;
  }
  return n_edges;
}
