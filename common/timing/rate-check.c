/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/timing/rate-check.h"

/* How far off one interval may be, the mean of a window, and that of a
 * confirmation, in percent. The two rates
 * are 20% apart. */
#define MAX_INTERVAL_ERROR 45
#define MAX_MEAN_ERROR 5
#define MAX_CONFIRMED_ERROR 7
#define MIN_VOTES 6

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

/* Whether the last intervals, up to the one that ends at @start, are @other. */
static gboolean
suspects_other (StdRateCheck *self, gint64 start, gint64 current, gint64 other)
{
  const gint64 interval =
      start - self->starts[(self->count - 1) % STD_RATE_WINDOW];
  gint64 *oldest;
  gboolean matches;

  if (!is_near (interval, other, MAX_INTERVAL_ERROR))
    self->count = 0;
  self->votes = (guint8) (self->votes << 1 |
      (ABS (interval - other) < ABS (interval - current)));

  oldest = &self->starts[self->count % STD_RATE_WINDOW];
  matches = self->count++ >= STD_RATE_WINDOW &&
      is_near (start - *oldest, STD_RATE_WINDOW * other, MAX_MEAN_ERROR) &&
      __builtin_popcount (self->votes) >= MIN_VOTES;
  *oldest = start;
  return matches;
}

StdRateVerdict
std_rate_check_add (
    StdRateCheck *self, gint64 start, gint64 current, gint64 other)
{
  gint64 interval;

  if (self->unconfirmed == 0) {
    if (!suspects_other (self, start, current, other))
      return STD_RATE_KEEP;
    *self = (StdRateCheck){ .unconfirmed = STD_RATE_CONFIRMATION,
      .swapped_at = start };
    return STD_RATE_SWAP;
  }
  if (--self->unconfirmed > 0)
    return STD_RATE_KEEP;

  interval = (start - self->swapped_at) / STD_RATE_CONFIRMATION;
  return is_near (interval, current, MAX_CONFIRMED_ERROR) ? STD_RATE_CONFIRMED
                                                          : STD_RATE_SWAP;
}
