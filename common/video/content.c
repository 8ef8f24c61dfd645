/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/video/content.h"

/* Pixels looked at, across and down. */
#define GRID 48
/* In levels rms. A decoder's blue or black screen has none. */
#define LEAST_CONTRAST 4
#define LEAST_SIDE 16

gboolean
std_content_is_picture (
    const guint8 *samples, guint step, gsize stride, guint width, guint height)
{
  const gint64 n = (gint64) GRID * GRID;
  gint64 sum = 0, squares = 0, differences = 0, variance;

  if (width < LEAST_SIDE || height < LEAST_SIDE)
    return FALSE;

  for (gsize i = 0; i < GRID; i++) {
    const guint8 *row =
        samples + (height / 8 + height * i * 3 / 4 / GRID) * stride;

    for (gsize j = 0; j < GRID; j++) {
      const guint8 *pixel = row + (width / 8 + width * j * 3 / 4 / GRID) * step;
      /* Two rows up is the line before it in the same field. */
      const gint64 level = *pixel, difference = level - *(pixel - 2 * stride);

      sum += level;
      squares += level * level;
      differences += difference * difference;
    }
  }
  /* Both are n times their mean. In noise the differences come to twice the
   * variance. */
  variance = squares - sum * sum / n;
  return variance >= n * LEAST_CONTRAST * LEAST_CONTRAST &&
      differences < variance;
}
