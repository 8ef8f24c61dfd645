/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/vbi/recovery/sampler.h"

#include "common/vbi/recovery/unroll.h"

#include <math.h>

#define TAPS 16
#define PHASE_BITS 6
#define PHASES (1 << PHASE_BITS)
#define UNITY (1 << 14)
#define FULL_SCALE (1 << 15)

/* Positions are fixed-point numbers of samples. */
#define FRACTION_BITS 32
#define ONE_SAMPLE ((gint64) 1 << FRACTION_BITS)

/* In cycles a bit. Teletext has nothing above, and noise there would alias. */
#define CUTOFF 0.9

/* Far beyond any Teletext. It keeps the sums of training well conditioned. */
#define MAX_SAMPLE 8.0f

/* Some cards put a frame counter in place of a row's last two 16-bit samples.
 */
#define COUNTER_SAMPLES 2

/* Loops over blocks of a fixed size become vector code. */
#define BLOCK ((gint) STD_VBI_MIN_SAMPLES_PER_LINE)

struct StdSampler {
  gint16 filters[PHASES][TAPS];
  StdVbiFormat format;
  gint length;
  gint16 padded[]; /* the row, between two runs of TAPS */
};

/* A windowed sinc, to be read @delay samples after tap TAPS / 2 - 1. */
static void
design_filter (gint16 *filter, double cutoff, double delay)
{
  double taps[TAPS], sum = 0;

  for (gint i = 0; i < TAPS; i++) {
    double x = G_PI * (i + 1 - TAPS / 2.0 - delay);

    taps[i] = sin (2 * cutoff * x) / x * (1 + cos (2 * x / TAPS));
    sum += taps[i];
  }
  for (gint i = 0; i < TAPS; i++)
    filter[i] = lrint (UNITY * taps[i] / sum);
}

StdSampler *
std_sampler_new (const StdVbiLayout *layout, double period)
{
  StdSampler *sampler = g_malloc0 (sizeof *sampler +
      (layout->samples_per_line + 2 * TAPS) * sizeof (gint16));

  sampler->format = layout->format;
  sampler->length = layout->samples_per_line;
  for (gint phase = 0; phase < PHASES; phase++)
    design_filter (sampler->filters[phase], MIN (CUTOFF / period, 0.46),
        (phase + 0.5) / PHASES);

  return sampler;
}

void
std_sampler_free (StdSampler *sampler)
{
  g_free (sampler);
}

static inline void
convert_8 (const guint8 *restrict from, gint16 *restrict to)
{
  for (gsize i = 0; i < BLOCK; i++)
    to[i] = from[i] << 7;
}

static inline void
convert_16 (const guint8 *restrict from, guint16 factor, gint16 *restrict to)
{
  for (gsize i = 0; i < BLOCK; i++)
    to[i] = (guint16) ((from[2 * i] | from[2 * i + 1] << 8) * factor) >> 1;
}

/* The power of two that takes the highest bit in use to the top of 16. Samples
 * of 9 to 15 bits are often stored in the low bits. Each row's levels are
 * fitted anew, so the rows of a stream need not agree on it. */
static guint16
find_factor (const guint8 *row, gsize length)
{
  guint8 used = 0;

  for (gsize i = 0; i < length - COUNTER_SAMPLES; i++)
    used |= row[2 * i + 1];
  return used ? 256 >> g_bit_storage (used) : 256;
}

void
std_sampler_load (StdSampler *sampler, const guint8 *row)
{
  const gboolean is_wide = sampler->format == STD_VBI_FORMAT_GRAY16_LE;
  const guint16 factor = is_wide ? find_factor (row, sampler->length) : 1;
  gint16 *samples = sampler->padded + TAPS;

  for (gint i = 0; i < sampler->length; i += BLOCK) {
    gsize at = MIN (i, sampler->length - BLOCK);

    if (is_wide)
      convert_16 (&row[2 * at], factor, &samples[at]);
    else
      convert_8 (&row[at], &samples[at]);
  }

  for (gint i = 0; i < TAPS; i++) {
    sampler->padded[i] = samples[0];
    samples[sampler->length + i] = samples[sampler->length - 1];
  }
}

static inline gint32
interpolate (const StdSampler *sampler, guint64 position)
{
  const gint16 *samples = &sampler->padded[position >> FRACTION_BITS];
  const gint16 *filter =
      sampler->filters[(position >> (FRACTION_BITS - PHASE_BITS)) % PHASES];
  gint32 sum = 0;

#ifdef __clang__
  /* Unrolled first, this would not become vector code. */
#pragma clang loop unroll(disable) vectorize_width(TAPS)
#endif
  for (gint i = 0; i < TAPS; i++)
    sum += samples[i] * filter[i];
  return sum;
}

void
std_sampler_read (const StdSampler *sampler, const StdAlignment *alignment,
    gint first_bit, guint n_bytes, float *out)
{
  double first = alignment->start + (first_bit - 0.25) * alignment->period;
  gint64 position = (first + TAPS / 2.0 + 1) * ONE_SAMPLE;
  gint64 step = alignment->period / 2.0 * ONE_SAMPLE;
  gint64 last = (sampler->length + TAPS) * ONE_SAMPLE;
  float scale = 2 / (alignment->swing * UNITY * FULL_SCALE);
  float middle = 2 * alignment->black / alignment->swing + 1;

  for (guint byte = 0; byte < n_bytes; byte++, out += 16) {
    gboolean is_inside = position >= 0 && position + 16 * step <= last;
    gint32 sums[16];

    if (is_inside)
      for (guint i = 0; i < 16; i++, position += step)
        sums[i] = interpolate (sampler, position);
    else
      for (guint i = 0; i < 16; i++, position += step)
        sums[i] = interpolate (sampler, CLAMP (position, 0, last));

    for (guint i = 0; i < 16; i++) {
      float sample = sums[i] * scale - middle;

      sample = sample < MAX_SAMPLE ? sample : MAX_SAMPLE;
      out[i] = sample > -MAX_SAMPLE ? sample : -MAX_SAMPLE;
    }
  }
}
