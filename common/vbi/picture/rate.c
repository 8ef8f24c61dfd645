/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/vbi/picture/rate.h"

#include <math.h>

/* Edges are looked for at no less than this rate, in Hz: four samples to a
 * pulse of WSS or VITC. */
#define MIN_RATE 6e6

#define MIN_SWING 12
#define MAX_RATE_ERROR 0.12f

/* The fixed edges of a service may be preceded by this many others. */
#define MAX_LEAD 3
#define MAX_CLOCK_EDGES 9
#define MIN_CLOCK_EDGES 6

/* The falling edges that every line has, in elements from the first. The run-in
 * is often cut, so its first pulse is left out. */
static const struct {
  guint n;
  guint8 elements[MAX_CLOCK_EDGES];
  float tolerance; /* microseconds */
} clocks[STD_VBI_CODING_CGMS + 1] = {
  [STD_VBI_CODING_CAPTION] = { 6, { 0, 2, 4, 6, 8, 10 }, 0.35f },
  [STD_VBI_CODING_WSS] = { 6, { 0, 6, 12, 18, 25, 32 }, 0.2f },
  [STD_VBI_CODING_VITC] = { 9, { 0, 10, 20, 30, 40, 50, 60, 70, 80 }, 0.25f },
};

gboolean
std_vbi_edges_find (StdVbiEdges *edges, StdVbiRow *row, double rate)
{
  const guint level = MAX (g_bit_storage (rate / MIN_RATE), 1) - 1;
  const guint n = row->layout.samples_per_line >> level;
  const float sample_time = 1e6 * (1u << level) / rate;
  const guint8 *samples = std_vbi_row_level (row, level);
  /* The levels are those inside the run-in, which tape weakens more than the
   * data. A pulse of VITC lies there too. */
  const StdVbiRange range = row->kernels->range (samples + n / 12, n / 7);
  const gint swing = range.max - range.min, middle = range.min + swing / 2;
  guint i = 0;

  edges->rate = rate;
  edges->n = 0;
  while (swing >= MIN_SWING && edges->n < STD_VBI_MAX_EDGES) {
    guint last_high;

    while (i < n && samples[i] <= middle + swing / 8)
      i++;
    for (last_high = i; i < n && samples[i] >= middle - swing / 8; i++) {
      if (samples[i] > middle)
        last_high = i;
    }
    /* Every service has three pulses in the first third of the row. */
    if (i == n || (edges->n < 3 && i > n / 3))
      break;
    edges->times[edges->n++] = sample_time *
        (last_high +
            (float) (samples[last_high] - middle) /
                (samples[last_high] - samples[last_high + 1]));
  }
  return edges->n >= MIN_CLOCK_EDGES;
}

gboolean
std_vbi_service_has_clock (const StdVbiService *service)
{
  return clocks[service->coding].n > 0;
}

/* How far the edges are, at worst, from a clock of @coding that runs from edge
 * @first to edge @last. */
static float
clock_error (
    const StdVbiEdges *edges, StdVbiCoding coding, guint first, guint last)
{
  const guint8 *elements = clocks[coding].elements;
  const guint n = clocks[coding].n;
  const float tolerance = clocks[coding].tolerance;
  const float *time = edges->times + first, start = *time;
  const float period = (edges->times[last] - start) / elements[n - 1];
  float error = 0;

  for (guint i = 1; i < n - 1 && error < tolerance; i++) {
    const float due = start + elements[i] * period;

    while (*time < due - tolerance)
      time++;
    error = MAX (error, fabsf (*time - due));
  }
  return error;
}

double
std_vbi_edges_match (const StdVbiEdges *edges, const StdVbiService *service)
{
  const StdVbiCoding coding = service->coding;
  const guint n = clocks[coding].n;
  const float nominal =
      clocks[coding].elements[n - 1] * 1e6 / service->element_rate;
  /* Only VITC has other edges between those of its clock. */
  const guint max_between = coding == STD_VBI_CODING_VITC ? 4 * (n - 1) : 0;
  float least_error = clocks[coding].tolerance;
  double rate = 0;

  for (guint first = 0; first <= MAX_LEAD; first++) {
    const guint end = MIN (first + n + max_between, edges->n);

    for (guint last = first + n - 1; last < end; last++) {
      const float scale = (edges->times[last] - edges->times[first]) / nominal;
      const float error = fabsf (scale - 1) <= MAX_RATE_ERROR
          ? clock_error (edges, coding, first, last)
          : G_MAXFLOAT;

      if (error < least_error) {
        least_error = error;
        rate = edges->rate * scale;
      }
    }
  }
  return rate;
}
