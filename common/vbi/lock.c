/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/vbi/lock.h"

#include <math.h>

/* Beside clock error, this covers the rates that VITC has had: 113.75, 115 and
 * 116 times the line rate. */
#define MAX_RATE_ERROR 0.03f

/* In halves of the swing: how far every element must be from the threshold; how
 * far past it the transitions of a stretch may be on average, where they are
 * due; and from what distance the timing is worth correcting. */
#define MIN_MARGIN 0.3f
#define MAX_LEAD 0.6f
#define NOTABLE_LEAD 0.2f

/* Elements of timing error for a lead of half the swing: between what a sine
 * wave and a square wave would give, so that the correction settles on both. */
#define LEAD_TO_ELEMENTS 0.22f

/* Damps the correction of the rate where few elements bear on it. */
#define RATE_DAMPING 4e4f

#define MAX_SCANS 4

void
std_vbi_sums_solve (const StdVbiSums *sums, float *a, float *b)
{
  float determinant = sums->uu * sums->vv - sums->uv * sums->uv;
  float scale =
      determinant > 1e-5f * sums->uu * sums->vv + 1e-20f ? 1 / determinant : 0;

  *a = (sums->uy * sums->vv - sums->vy * sums->uv) * scale;
  *b = (sums->vy * sums->uu - sums->uy * sums->uv) * scale;
}

float
std_vbi_nominal_period (
    const StdVbiService *service, const StdVbiLayout *layout)
{
  return layout->sampling_rate / service->element_rate;
}

void
std_vbi_lock_retime (StdVbiLock *lock, float shift, float stretch)
{
  lock->start += shift * lock->period;
  lock->period += stretch * lock->period;
}

gboolean
std_vbi_lock_is_possible (const StdVbiLock *lock, const StdVbiLayout *layout)
{
  const StdVbiService *service = lock->service;
  float rate = lock->period * (float) service->element_rate;
  float first = std_vbi_elements_optional (service) + 0.5f;
  float last =
      std_vbi_elements_count (service) - 0.5f * service->elements_per_bit;

  return fabsf (rate - layout->sampling_rate) <=
      MAX_RATE_ERROR * layout->sampling_rate &&
      lock->start + first * lock->period >= 0 &&
      lock->start + last * lock->period <= layout->samples_per_line;
}

gboolean
std_vbi_lock_stands_alone (const StdVbiLock *lock, StdVbiRow *row, float blur)
{
  const StdVbiService *service = lock->service;
  float microsecond = row->layout.sampling_rate * 1e-6f;
  float limit = lock->middle - lock->swing / 8;
  float gap = (0.1f + blur) * lock->period;
  float before = lock->start - gap;
  float after =
      lock->start + std_vbi_elements_count (service) * lock->period + gap;

  if (std_vbi_row_peak (row, before - 9 * microsecond, before, microsecond) >
      limit)
    return FALSE;
  return (service->id & (STD_VBI_CAPTIONS | STD_VBI_CGMS)) == 0 ||
      std_vbi_row_peak (row, after, after + 3 * microsecond, microsecond) <=
      limit;
}

/* Scans all but the optional elements, at the finest level that the kernel can
 * take. Returns the number of stretches. */
static guint
scan_elements (const StdVbiLock *lock, StdVbiRow *row, StdVbiElements *elements,
    StdVbiEye *eye)
{
  guint skipped = std_vbi_elements_optional (lock->service);
  guint level = 0;
  float scale = 1, start;
  StdVbiScan scan;

  for (; lock->period * scale > STD_VBI_SCAN_MAX_PERIOD; level++)
    scale /= 2;

  /* A scan counts from the centre of a sample, and never below 0. */
  start = (lock->start + skipped * lock->period) * scale - 0.5f;
  scan = (StdVbiScan){
    .samples = std_vbi_row_level (row, level) - STD_VBI_ROW_MARGIN,
    .start = (start + STD_VBI_ROW_MARGIN) * STD_VBI_SCAN_SAMPLE,
    .half_period = lock->period * scale * (STD_VBI_SCAN_SAMPLE / 2.0f),
    .threshold = CLAMP (lock->middle, 0, G_MAXUINT8) * STD_VBI_SCAN_LEVEL,
    .n_elements = std_vbi_elements_count (lock->service) - skipped,
  };

  row->kernels->scan (&scan, elements->bits + skipped / 8, eye);
  return (scan.n_elements + STD_VBI_SCAN_STRETCH - 1) / STD_VBI_SCAN_STRETCH;
}

/* Whether the mean lead is at most @limit in every stretch. */
static gboolean
is_on_time (const StdVbiEye *eye, guint n_stretches, gint limit)
{
  gboolean on_time = TRUE;

  for (guint i = 0; i < n_stretches; i++) {
    on_time &=
        ABS (eye->stretches[i].lead) <= limit * eye->stretches[i].n_transitions;
  }
  return on_time;
}

static void
correct_timing (
    StdVbiLock *lock, const StdVbiEye *eye, guint n_stretches, float unit)
{
  StdVbiSums sums = { .vv = RATE_DAMPING };
  float shift, stretch;

  for (guint i = 0; i < n_stretches; i++) {
    float centre = (i + 0.5f) * STD_VBI_SCAN_STRETCH;
    float weight = eye->stretches[i].n_transitions;
    float delay = eye->stretches[i].lead * (-LEAD_TO_ELEMENTS / unit);

    sums.uu += weight;
    sums.uv += weight * centre;
    sums.vv += weight * centre * centre;
    sums.uy += delay;
    sums.vy += delay * centre;
  }
  std_vbi_sums_solve (&sums, &shift, &stretch);
  std_vbi_lock_retime (lock, shift, stretch);
}

gboolean
std_vbi_lock_follow (StdVbiLock *lock, StdVbiRow *row, guint8 *data)
{
  const float unit = lock->swing * (STD_VBI_SCAN_LEVEL / 2.0f);
  StdVbiLock trial = *lock;

  for (guint i = 0; i < MAX_SCANS; i++) {
    StdVbiElements elements = { 0 };
    StdVbiEye eye;
    guint n_stretches = scan_elements (&trial, row, &elements, &eye);
    gboolean open = eye.margin >= MIN_MARGIN * unit;

    if (is_on_time (&eye, n_stretches, NOTABLE_LEAD * unit)) {
      /* Another scan would see the same. */
      if (!open)
        return FALSE;
    } else {
      correct_timing (&trial, &eye, n_stretches, unit);
      if (!std_vbi_lock_is_possible (&trial, &row->layout))
        return FALSE;
      if (!open || !is_on_time (&eye, n_stretches, MAX_LEAD * unit))
        continue;
    }

    if (!std_vbi_elements_decode (lock->service, &elements, data))
      return FALSE;

    /* Where the timing has jumped, a sync pattern may be part of the data. And
     * CGMS-A that is read from the wrong pulse can still pass its short CRC. */
    if ((i > 0 || lock->service->id == STD_VBI_CGMS) &&
        !std_vbi_lock_stands_alone (&trial, row, 0.2f))
      return FALSE;
    *lock = trial;
    return TRUE;
  }
  return FALSE;
}
