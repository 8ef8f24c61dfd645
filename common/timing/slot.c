/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/timing/slot.h"

gint64
std_cadence_span (const StdCadence *cadence, guint64 fields)
{
  if (cadence->fps_n == 0)
    return 0;

  /* fields * fps_d / (2 * fps_n) seconds. */
  const guint64 divisor = 2 * (guint64) cadence->fps_n;
  guint64 product;

  if (!__builtin_mul_overflow (fields, cadence->fps_d * STD_SECOND, &product))
    return product / divisor;

  /* The same in parts, which takes three divisions. */
  const guint64 rest = fields % divisor * cadence->fps_d;
  const guint64 seconds = fields / divisor * cadence->fps_d + rest / divisor;

  return seconds * STD_SECOND + rest % divisor * STD_SECOND / divisor;
}
