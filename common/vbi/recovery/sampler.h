/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Resamples a row of any layout to two samples a bit. */
#pragma once

#include "common/vbi/layout.h"

/* Where a packet lies in its row, and at what levels. */
typedef struct {
  float start; /* the middle of the first bit, in samples */
  float period; /* samples a bit */
  float black; /* the level of a 0, as a share of full scale */
  float swing; /* from there to the level of a 1 */
} StdAlignment;

typedef struct StdSampler StdSampler;

/* @period is the nominal number of samples a bit. */
StdSampler *std_sampler_new (const StdVbiLayout *layout, double period);
void std_sampler_free (StdSampler *sampler);

/* Takes a copy of @row. */
void std_sampler_load (StdSampler *sampler, const guint8 *row);

/* Writes two samples for each bit of @n_bytes bytes from @first_bit on, a
 * quarter of a bit before and after its middle, scaled so that a 0 is -1 and a
 * 1 is +1. Beyond the ends of the row, its end samples are repeated. */
void std_sampler_read (const StdSampler *sampler, const StdAlignment *alignment,
    gint first_bit, guint n_bytes, float *out);
