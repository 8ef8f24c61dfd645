/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/vbi/detect/samples.h"

/* Levels are judged by the means of so many samples, which hold little of the
 * noise and the colour burst. Rows need the finer ones, or the bits of Teletext
 * would average out. */
#define CELL 16
#define ROW_CELL 8

/* A signal rises by this much, and by a quarter of the strongest one. */
#define MIN_RISE 12u

#define ONSET_FLAT_CELLS 64
#define ONSET_LEAD_CELLS 2

/* Even, and no divisor of a usual row length. */
#define ROUGHNESS_STRIDE 14

typedef struct {
  guint64 n;
  guint64 adjacent; /* the sum of the differences between neighbours */
  guint64 even, odd; /* and between bytes two apart, at even and odd places */
} Roughness;

typedef struct {
  guint counts[256];
  gsize total;
} Histogram;

static Roughness
measure_roughness (const guint8 *bytes, gsize size)
{
  Roughness sums = { 0 };

  for (gsize i = 0; i + 4 <= size; i += ROUGHNESS_STRIDE, sums.n++) {
    sums.adjacent += ABS (bytes[i] - bytes[i + 1]);
    sums.even += ABS (bytes[i] - bytes[i + 2]);
    sums.odd += ABS (bytes[i + 1] - bytes[i + 3]);
  }
  return sums;
}

/* Among 8-bit samples, even and odd places are alike, and neighbours are the
 * closest. Neither holds for low and high bytes. */
StdVbiFormat
std_vbi_guess_format (const guint8 *bytes, gsize size)
{
  const Roughness sums = measure_roughness (bytes, size);
  const guint64 rough = MAX (sums.even, sums.odd);
  const guint64 smooth = MIN (sums.even, sums.odd);

  return 2 * rough > 3 * smooth + sums.n || sums.adjacent > 2 * rough + sums.n
      ? STD_VBI_FORMAT_GRAY16_LE
      : STD_VBI_FORMAT_GRAY8;
}

static inline guint
read_wide (const guint8 *bytes, gsize index)
{
  return bytes[2 * index] | bytes[2 * index + 1] << 8;
}

/* A frame counter fills two samples, so a level counts if three reach it. */
static guint
find_depth (const guint8 *bytes, gsize n)
{
  guint peak = 0;

  for (gsize i = 0; i + 3 <= n; i += 3) {
    const guint low = MIN (read_wide (bytes, i), read_wide (bytes, i + 1));

    peak = MAX (peak, MIN (low, read_wide (bytes, i + 2)));
  }
  return MAX ((g_bit_storage (peak) + 1) & ~1u, 8);
}

void
std_vbi_samples_init (
    StdVbiSamples *self, const guint8 *bytes, gsize size, StdVbiFormat format)
{
  Roughness sums;
  guint8 *narrow;
  guint shift;
  gsize n;

  *self = (StdVbiSamples){ bytes, size, format, .depth = 8 };
  if (format == STD_VBI_FORMAT_GRAY8)
    return;

  /* The high byte is the smoother one, unless the other is unused. */
  sums = measure_roughness (bytes, size);
  self->skipped = sums.even > 0 && 2 * sums.even < sums.odd;
  bytes += self->skipped;
  self->n = n = (size - self->skipped) / 2;
  self->depth = find_depth (bytes, n);
  self->data = self->storage = narrow = g_malloc (n + 1);
  shift = self->depth - 8;
  for (gsize i = 0; i < n; i++)
    narrow[i] = MIN (read_wide (bytes, i) >> shift, G_MAXUINT8);
}

void
std_vbi_samples_clear (StdVbiSamples *self)
{
  g_clear_pointer (&self->storage, g_free);
}

static inline guint
mean_of (const guint8 *samples, gsize n)
{
  guint sum = 0;

  for (gsize i = 0; i < n; i++)
    sum += samples[i];
  return sum / n;
}

guint
std_vbi_samples_mean (const StdVbiSamples *self, gsize first, gsize n)
{
  return mean_of (self->data + first, n);
}

static guint
percentile (const Histogram *histogram, guint percent)
{
  const gsize rank = histogram->total * percent / 100;
  guint level = 0;

  for (gsize below = histogram->counts[0]; below <= rank && level < 255;)
    below += histogram->counts[++level];
  return level;
}

/* Finds the median of the cells, which is blanking unless most rows are in use,
 * and returns how far above it three cells in a row get. */
static guint
measure_rise (const StdVbiSamples *self, guint *median)
{
  Histogram histogram = { .total = self->n / CELL };
  guint older = 0, old = 0, peak = 0;

  for (gsize i = 0; i < histogram.total; i++) {
    const guint cell = mean_of (self->data + i * CELL, CELL);
    const guint low = MIN (older, old);

    histogram.counts[cell]++;
    peak = MAX (peak, MIN (low, cell));
    older = old;
    old = cell;
  }
  *median = percentile (&histogram, 50);
  return peak > *median ? peak - *median : 0;
}

gboolean
std_vbi_bytes_are_flat (const guint8 *bytes, gsize size, StdVbiFormat format)
{
  g_auto (StdVbiSamples) samples = { 0 };
  guint median;

  std_vbi_samples_init (&samples, bytes, size, format);
  return measure_rise (&samples, &median) < MIN_RISE;
}

GArray *
std_vbi_samples_find_onsets (const StdVbiSamples *self)
{
  GArray *onsets = g_array_new (FALSE, FALSE, sizeof (gsize));
  guint median;
  const guint rise = measure_rise (self, &median);
  const guint threshold = median + MAX (rise / 4, MIN_RISE);
  gsize n_flat = 0;

  /* Pairs of cells span a cycle of the captions' run-in. */
  for (gsize i = 0; i + 4 <= self->n / CELL; i++) {
    const gsize pair = 2 * (gsize) CELL;
    const guint8 *cell = self->data + i * CELL;

    if (mean_of (cell, pair) < threshold ||
        mean_of (cell + pair, pair) < threshold) {
      n_flat++;
      continue;
    }
    if (n_flat >= ONSET_FLAT_CELLS) {
      const gsize onset = (i - ONSET_LEAD_CELLS) * CELL;

      g_array_append_val (onsets, onset);
    }
    n_flat = 0;
  }
  return onsets;
}

/* The first eighth of a row is left out, since it may hold sync and burst. Of
 * the rest, the next sync and unwritten samples are under 30%, and the sparsest
 * service is high for over 7%. */
static guint8
row_rise (const guint8 *row, guint length)
{
  Histogram histogram = { .total = (length - length / 8) / ROW_CELL };

  row += length / 8;
  for (gsize i = 0; i < histogram.total; i++)
    histogram.counts[mean_of (row + i * ROW_CELL, ROW_CELL)]++;
  return percentile (&histogram, 93) - percentile (&histogram, 30);
}

GArray *
std_vbi_samples_find_active_rows (
    const StdVbiSamples *self, gsize first, guint length)
{
  const gsize n_rows = self->n > first ? (self->n - first) / length : 0;
  GArray *starts = g_array_new (FALSE, FALSE, sizeof (gsize));
  g_autofree guint8 *rises = g_malloc (n_rows);
  guint threshold = MIN_RISE;

  for (gsize i = 0; i < n_rows; i++) {
    rises[i] = row_rise (self->data + first + i * length, length);
    threshold = MAX (threshold, rises[i] / 4u);
  }
  for (gsize i = 0; i < n_rows; i++) {
    const gsize start = first + i * length;

    if (rises[i] >= threshold)
      g_array_append_val (starts, start);
  }
  return starts;
}
