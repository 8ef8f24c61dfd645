/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/timing/rate-check.h"

/* How far off one interval may be, and their mean, in percent. The two rates
 * are 20% apart. */
#define MAX_INTERVAL_ERROR 45
#define MAX_MEAN_ERROR 5

gboolean
std_cadence_swap_rate (StdCadence *cadence)
{
  const guint n = cadence->fps_n, d = cadence->fps_d;
  const gboolean is_625 = d == 1 && (n == 25 || n == 50);

  if (!is_625 && !(d == 1001 && (n == 30000 || n == 60000)))
    return FALSE;
  cadence->fps_n = is_625 ? n * 1200 : n / 1200;
  cadence->fps_d = is_625 ? 1001 : 1;
  return TRUE;
}

static gboolean
is_near (gint64 time, gint64 expected, gint percent)
{
  return ABS (time - expected) <= expected / 100 * percent;
}

gboolean
std_rate_check_add (StdRateCheck *self, gint64 start, gint64 period)
{
  gint64 *oldest;
  gboolean matches;

  if (self->count > 0 &&
      !is_near (start - self->starts[(self->count - 1) % STD_RATE_WINDOW],
          period, MAX_INTERVAL_ERROR))
    self->count = 0;

  oldest = &self->starts[self->count % STD_RATE_WINDOW];
  matches = self->count++ >= STD_RATE_WINDOW &&
      is_near (start - *oldest, STD_RATE_WINDOW * period, MAX_MEAN_ERROR);
  *oldest = start;
  return matches;
}
