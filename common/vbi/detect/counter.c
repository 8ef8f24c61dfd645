/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/vbi/detect/counter.h"

#include <string.h>

#define MAX_STEP (3600u * 30)

/* A week of frames. Samples at blanking level give more. */
#define MAX_VALUE (1u << 24)

guint32
std_vbi_counter_read (const guint8 *end)
{
  guint32 value;

  memcpy (&value, end - STD_VBI_COUNTER_SIZE, sizeof value);
  return GUINT32_FROM_LE (value);
}

gboolean
std_vbi_counter_follows (guint32 earlier, guint32 later)
{
  return later < MAX_VALUE && later - earlier - 1 < MAX_STEP;
}

gboolean
std_vbi_counter_is_present (const guint8 *data, gsize size, gsize frame_size)
{
  guint n_steps = 0, n_single = 0;

  for (gsize end = 2 * frame_size; end <= size; end += frame_size, n_steps++) {
    const guint32 earlier = std_vbi_counter_read (data + end - frame_size);
    const guint32 later = std_vbi_counter_read (data + end);

    if (!std_vbi_counter_follows (earlier, later))
      return FALSE;
    n_single += later == earlier + 1;
  }
  return n_single >= 2 && 2 * n_single >= n_steps;
}

gsize
std_vbi_counter_find (
    const guint8 *data, gsize size, gsize frame_size, guint min_frames)
{
  gsize found = 0;

  for (gsize end = STD_VBI_COUNTER_SIZE; end <= MIN (frame_size, size); end++) {
    const guint32 first = std_vbi_counter_read (data + end);
    const gsize n_frames = (size - end) / frame_size + 1;
    gsize n = 1;

    if (first >= MAX_VALUE || n_frames < min_frames)
      continue;
    while (n < n_frames &&
        std_vbi_counter_read (data + end + n * frame_size) == first + n)
      n++;
    if (n < n_frames)
      continue;
    if (found)
      return 0;
    found = end;
  }
  return found;
}
