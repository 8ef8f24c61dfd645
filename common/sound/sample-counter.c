/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/sound/sample-counter.h"

#include <math.h>

/* A smaller error is worked off by the times alone. A device that is ahead gets
 * more room, since correcting it drops real samples. */
#define MAX_BEHIND (15 * STD_MSECOND)
#define MAX_AHEAD (200 * STD_MSECOND)

static gint64
nominal_time (const StdSampleCounter *self, guint64 sample)
{
  return std_cadence_span (&self->cadence, 2 * sample);
}

void
std_sample_counter_init (StdSampleCounter *self, guint rate, gint64 start)
{
  *self = (StdSampleCounter){
    .cadence = { .fps_n = rate, .fps_d = 1, .steady = TRUE },
  };
  std_fit_init (&self->fit, 0, start);
}

void
std_sample_counter_interrupt (StdSampleCounter *self)
{
  self->contiguous = FALSE;
}

gint64
std_sample_counter_until (const StdSampleCounter *self, gint64 time)
{
  const gint64 span =
      time - std_fit_smooth (&self->fit, nominal_time (self, self->next));

  return llround (
      span / (1 + self->fit.drift) * self->cadence.fps_n / STD_SECOND);
}

gint64
std_sample_counter_place (StdSampleCounter *self, gint64 start)
{
  const gint64 x = nominal_time (self, self->next);
  gint64 missing;

  if (self->contiguous) {
    std_fit_add (&self->fit, x, start);
    /* The line is the estimate, and the smooth curve what has been sent. */
    start = std_fit_line (&self->fit, x);
    if (self->fit.lag > -MAX_BEHIND && self->fit.lag < MAX_AHEAD)
      return 0;
  }
  missing = std_sample_counter_until (self, start);
  missing = MAX (missing, -(gint64) self->next);
  std_fit_anchor (&self->fit, nominal_time (self, self->next + missing), start);
  self->contiguous = TRUE;
  return missing;
}

StdSlot
std_sample_counter_advance (StdSampleCounter *self, guint64 count)
{
  const gint64 x = nominal_time (self, self->next);
  const StdSlot slot = {
    .number = self->next,
    .start = std_fit_smooth (&self->fit, x),
    .duration = nominal_time (self, self->next + count) - x,
  };

  self->next += count;
  return slot;
}

gdouble
std_sample_counter_get_ppm (const StdSampleCounter *self)
{
  return (1 / (1 + self->fit.drift) - 1) * 1e6;
}
