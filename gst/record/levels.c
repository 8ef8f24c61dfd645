/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "record/levels.h"

#include <math.h>

/* Some converters stop a little short of the largest value. */
#define FULL_SCALE 32700
/* A wave that only touches full scale is not clipped. */
#define CLIPPED_SAMPLES 3

RecordLevels
record_levels_measure (const GstAudioInfo *info, const guint8 *data, gsize n)
{
  RecordLevels levels = { 0 };

  for (gint channel = 0; channel < MIN (info->channels, 2); channel++) {
    gint peak = 0, run = 0;

    for (gsize i = 0; i < n; i++) {
      const gint level = abs (record_levels_sample (info, data, i, channel));

      peak = MAX (peak, level);
      run = level >= FULL_SCALE ? run + 1 : 0;
      levels.clipped |= run >= CLIPPED_SAMPLES;
    }
    levels.peak[channel] = levels.peak[1] = peak;
  }
  return levels;
}

void
record_levels_merge (RecordLevels *self, const RecordLevels *other)
{
  self->peak[0] = MAX (self->peak[0], other->peak[0]);
  self->peak[1] = MAX (self->peak[1], other->peak[1]);
  self->clipped |= other->clipped;
}

gint
record_levels_decibels (guint peak)
{
  return peak > 0 ? lround (20 * log10 (peak / 32768.0))
                  : RECORD_LEVELS_FLOOR_DB;
}
