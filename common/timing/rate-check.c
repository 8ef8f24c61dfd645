/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/timing/rate-check.h"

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

/* Adds a vote to a window. TRUE if at most one in it is against. */
static gboolean
vote (guint8 *window, gboolean fits)
{
  *window = (guint8) (*window << 1 | fits);
  return fits && __builtin_popcount (*window) >= STD_RATE_WINDOW - 1;
}

StdRateVerdict
std_rate_check_add (
    StdRateCheck *self, gint64 start, gint64 current, gint64 other)
{
  /* Over two intervals the rates are 13 ms apart, which is more than a USB
   * driver's jitter. A cut or a late timestamp spoils only two votes. */
  const gint64 span = start - self->starts[0];
  const gint64 margin = ABS (other - current);

  self->starts[0] = self->starts[1];
  self->starts[1] = start;
  if (vote (&self->fit_other, ABS (span - 2 * other) < margin)) {
    self->fit_current = self->fit_other = 0;
    self->unconfirmed = !self->unconfirmed;
    return STD_RATE_SWAP;
  }
  if (self->unconfirmed &&
      vote (&self->fit_current, ABS (span - 2 * current) < margin)) {
    self->unconfirmed = FALSE;
    return STD_RATE_CONFIRMED;
  }
  return STD_RATE_KEEP;
}
