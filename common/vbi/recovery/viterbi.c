/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/vbi/recovery/viterbi.h"

#include <string.h>

#define HALF (STD_VITERBI_STATES / 2)

/* These two are written so that compilers find the 16-bit instructions. */
static inline guint16
add (guint16 a, guint16 b)
{
  guint16 room = G_MAXUINT16 - a;

  return a + MIN (b, room);
}

static inline guint16
distance (gint16 sample, gint16 point)
{
  gint16 difference = sample - point;

  return (((difference * difference) >> 14) + 1) >> 1;
}

static void
extend_paths (const gint16 points[2][STD_VITERBI_STATES], const gint16 *pair,
    const guint16 *restrict from, guint16 *restrict to)
{
  for (guint s = 0; s < STD_VITERBI_STATES; s++)
    to[s] = add (from[s],
        distance (pair[0], points[0][s]) + distance (pair[1], points[1][s]));
}

static void
keep_best_paths (const guint16 *restrict zero, const guint16 *restrict one,
    guint16 *restrict costs, StdViterbiChoices *choices)
{
  guint8 chosen[STD_VITERBI_STATES];

  for (guint s = 0; s < STD_VITERBI_STATES; s++) {
    costs[s] = MIN (zero[s], one[s]);
    chosen[s] = one[s] <= zero[s];
  }

  /* The product gathers the low bits of eight bytes in its top byte. */
  for (guint i = 0; i < sizeof choices->bits; i++) {
    guint64 eight;

    memcpy (&eight, &chosen[8 * i], sizeof eight);
    choices->bits[i] = (GUINT64_FROM_LE (eight) * 0x0102040810204080u) >> 56;
  }
}

static void
remove_lowest_cost (guint16 *costs)
{
  guint16 lowest = G_MAXUINT16;

  for (guint s = 0; s < STD_VITERBI_STATES; s++)
    lowest = MIN (lowest, costs[s]);
  for (guint s = 0; s < STD_VITERBI_STATES; s++)
    costs[s] -= lowest;
}

/* @pair is NULL for a step without samples, and @prior for one within a byte.
 */
static inline void
advance (const StdViterbiPoints *points, const gint16 *pair,
    const StdViterbiPrior *prior, guint16 *costs, StdViterbiChoices *choices)
{
  guint16 from[2][STD_VITERBI_STATES], to[2][STD_VITERBI_STATES];

  for (gsize s = 0; s < HALF; s++) {
    from[0][s] = from[0][HALF + s] = costs[2 * s];
    from[1][s] = from[1][HALF + s] = costs[2 * s + 1];
  }

  for (guint oldest = 0; oldest < 2; oldest++) {
    if (pair)
      extend_paths (points->at[oldest], pair, from[oldest], to[oldest]);
    else
      memcpy (to[oldest], from[oldest], sizeof to[oldest]);
    if (prior)
      for (guint s = 0; s < STD_VITERBI_STATES; s++)
        to[oldest][s] = add (to[oldest][s], prior->at[oldest][s]);
  }

  keep_best_paths (to[0], to[1], costs, choices);
  if (prior)
    remove_lowest_cost (costs);
}

static const StdViterbiPrior *
prior_at (const StdViterbiPrior *const *priors, guint step)
{
  return step % 8 == 7 ? priors[step / 8] : NULL;
}

void
std_viterbi_portable (const StdViterbiPoints *points, const gint16 *samples,
    guint n_steps, const StdViterbiPrior *const *priors,
    guint16 costs[STD_VITERBI_STATES], StdViterbiChoices *choices)
{
  for (guint step = 0; step < n_steps; step++)
    advance (points, &samples[2 * step], prior_at (priors, step), costs,
        &choices[step]);
}

void
std_viterbi_skip (guint first, guint end, const StdViterbiPrior *const *priors,
    guint16 costs[STD_VITERBI_STATES], StdViterbiChoices *choices)
{
  for (guint step = first; step < end; step++)
    advance (NULL, NULL, prior_at (priors, step), costs, &choices[step]);
}

StdViterbiKernel *
std_viterbi_choose_kernel (void)
{
  static StdViterbiKernel *const kernels[STD_CPU_N_LEVELS] = {
    [STD_CPU_PORTABLE] = std_viterbi_portable,
#if STD_CPU_X86
    [STD_CPU_AVX2] = std_viterbi_avx2,
    [STD_CPU_AVX512] = std_viterbi_avx512,
#elif STD_CPU_ARM64
    [STD_CPU_NEON] = std_viterbi_neon,
#endif
  };

  return kernels[std_cpu_level ()];
}

void
std_viterbi_trace_back (const StdViterbiChoices *choices, guint n_steps,
    const guint16 *costs, guint n_states, guint8 *windows)
{
  guint state = 0;

  for (guint s = 1; s < n_states; s++)
    if (costs[s] < costs[state])
      state = s;

  for (guint step = n_steps; step-- > 0;) {
    guint64 low, high;

    /* Both halves are loaded, so that no load has to wait for the state. */
    memcpy (&low, &choices[step].bits[0], sizeof low);
    memcpy (&high, &choices[step].bits[sizeof low], sizeof high);
    state = state << 1 |
        (GUINT64_FROM_LE (state & HALF ? high : low) >> state % HALF & 1);
    windows[step] = state;
  }
}
