/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The most likely bits behind a signal in which each pair of samples depends
 * on a window of eight bits.
 *
 * A window has its oldest bit lowest, so at the end of a byte it is that byte,
 * and a prior on bytes costs no extra states. A state is the newest seven bits
 * of a window. All arithmetic is on saturating integers, so that every kernel
 * gives the same result. */
#pragma once

#include "common/vbi/cpu.h"

#define STD_VITERBI_WINDOWS 256u
#define STD_VITERBI_STATES 128u

/* Samples and points lie within this of 0, so that no difference overflows. */
#define STD_VITERBI_MAX_SAMPLE 16383

/* A sample this far from its point costs STD_VITERBI_NAT / 2. */
#define STD_VITERBI_SIGMA 512
#define STD_VITERBI_NAT 16
#define STD_VITERBI_NEVER G_MAXUINT16

/* The samples that each window should give, at [window & 1][sample of the
 * pair][window >> 1]. */
typedef struct {
  gint16 at[2][2][STD_VITERBI_STATES];
} StdViterbiPoints;

/* What each value of a byte costs, at [byte & 1][byte >> 1]. */
typedef struct {
  guint16 at[2][STD_VITERBI_STATES];
} StdViterbiPrior;

/* For each state, the oldest bit of the best window that leads to it. */
typedef struct {
  guint8 bits[STD_VITERBI_STATES / 8];
} StdViterbiChoices;

/* Advances the @costs of the states over @n_steps pairs of @samples, and fills
 * in as many @choices. Every eighth step adds the next of @priors, and then
 * takes the lowest cost off them all. */
typedef void StdViterbiKernel (const StdViterbiPoints *points,
    const gint16 *samples, guint n_steps, const StdViterbiPrior *const *priors,
    guint16 costs[STD_VITERBI_STATES], StdViterbiChoices *choices);

StdViterbiKernel std_viterbi_portable;
#if STD_CPU_X86
StdViterbiKernel std_viterbi_avx2;
StdViterbiKernel std_viterbi_avx512;
#elif STD_CPU_ARM64
StdViterbiKernel std_viterbi_neon;
#endif

/* Does what a kernel does for the steps from @first to @end, for which there
 * are no samples: only the @priors have a cost. @priors and @choices are those
 * of step 0. */
void std_viterbi_skip (guint first, guint end,
    const StdViterbiPrior *const *priors, guint16 costs[STD_VITERBI_STATES],
    StdViterbiChoices *choices);

/* The kernel for std_cpu_level(). */
StdViterbiKernel *std_viterbi_choose_kernel (void);

/* Writes the @n_steps windows of the cheapest path that ends in one of the
 * first @n_states states. */
void std_viterbi_trace_back (const StdViterbiChoices *choices, guint n_steps,
    const guint16 *costs, guint n_states, guint8 *windows);
