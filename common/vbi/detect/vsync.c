/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/vbi/detect/vsync.h"

/* In 8-bit steps. A .tbc has about 60 from the sync tip to blanking. */
#define MIN_SYNC_DEPTH 12

#define MIN_BROAD_PULSES 4

/* Rows after the last broad pulse in which there are only line syncs. */
#define FIRST_PLAIN_ROW 5
#define N_PLAIN_ROWS 16

/* The half line, counted from the start of a stored field, that has the last
 * broad pulse of the first field. In the second field it is the one before. */
static guint
last_broad_pulse (const StdVbiLayout *layout)
{
  return layout->lines == 525 ? 11 : 4;
}

gboolean
std_vbi_vsync_is_in_layout (const StdVbiLayout *layout)
{
  const guint distance = std_vbi_field_distance (layout->lines);

  return layout->line_count[0] == distance &&
      layout->line_count[1] == distance && !layout->interlaced;
}

/* The level in the middle of half line @half. */
static gint
half_line_level (const StdVbiSamples *samples, guint length, guint half)
{
  return std_vbi_samples_mean (
      samples, half * length / 2 + length / 6, length / 6);
}

StdVbiField
std_vbi_vsync_identify (const StdVbiLayout *layout, const guint8 *bytes)
{
  const guint length = layout->samples_per_line;
  const guint last = last_broad_pulse (layout);
  g_auto (StdVbiSamples) samples = { 0 };
  gint tip, blanking, depth, level;

  std_vbi_samples_init (&samples, bytes,
      (last / 2 + 3) * std_vbi_layout_row_size (layout), layout->format);
  if (samples.skipped)
    return STD_VBI_FIELD_UNKNOWN;

  tip = MAX (half_line_level (&samples, length, last - 4),
      half_line_level (&samples, length, last - 1));
  blanking = MIN (half_line_level (&samples, length, last + 1),
      half_line_level (&samples, length, last + 2));
  depth = blanking - tip;
  if (depth < MIN_SYNC_DEPTH)
    return STD_VBI_FIELD_UNKNOWN;

  /* The broad pulse before the last ends 4.7 us before its half line does. */
  level = std_vbi_samples_mean (
      &samples, last * length / 2 - length / 20, MAX (length / 40, 1));
  if (level < tip + depth / 2)
    return STD_VBI_FIELD_UNKNOWN;

  level = half_line_level (&samples, length, last);
  if (level < tip + depth / 3)
    return STD_VBI_FIELD_FIRST;
  return level > blanking - depth / 3 ? STD_VBI_FIELD_SECOND
                                      : STD_VBI_FIELD_UNKNOWN;
}

/* Whether a broad pulse, 27 us at the sync tip, starts at about @at. If so,
 * sets @threshold to the middle of its edge. */
static gboolean
has_broad_pulse (
    const StdVbiSamples *samples, guint length, gsize at, guint *threshold)
{
  const guint span = MAX (length / 32, 1);
  const guint before = std_vbi_samples_mean (samples, at - span, span);
  const guint first = std_vbi_samples_mean (samples, at + span / 2, span);

  if (before < first + MIN_SYNC_DEPTH)
    return FALSE;
  *threshold = (before + first) / 2;
  for (guint i = 2; i < 12; i++) {
    if (std_vbi_samples_mean (samples, at + (gsize) i * span, span) >=
        *threshold)
      return FALSE;
  }
  return TRUE;
}

/* Whether every plain row from @at begins with the edge of a line sync. */
static gboolean
has_line_syncs (
    const StdVbiSamples *samples, guint length, gsize at, guint threshold)
{
  const guint span = MAX (length / 100, 1);
  guint n_syncs = 0;

  for (guint i = 0; i < N_PLAIN_ROWS; i++) {
    const gsize edge = at + (gsize) (FIRST_PLAIN_ROW + i) * length;

    n_syncs +=
        std_vbi_samples_mean (samples, edge + span / 2, span) < threshold &&
        std_vbi_samples_mean (samples, edge - 3 * span / 2, span) >= threshold;
  }
  return n_syncs >= N_PLAIN_ROWS - 2;
}

StdVbiField
std_vbi_vsync_find (const StdVbiLayout *layout, const StdVbiSamples *samples,
    gsize from, gint64 *start)
{
  const guint length = layout->samples_per_line;
  const guint step = MAX (length / 64, 1);
  const gsize reach = (gsize) (FIRST_PLAIN_ROW + N_PLAIN_ROWS + 6) * length;

  for (gsize at = from + length / 8; at + reach <= samples->n; at += step) {
    guint n_pulses = 0, threshold = 0, level;
    gsize edge;

    while (n_pulses < 8 &&
        has_broad_pulse (samples, length, at + n_pulses * length / 2, &level)) {
      threshold = level;
      n_pulses++;
    }
    if (n_pulses < MIN_BROAD_PULSES)
      continue;

    edge = at + (n_pulses - 1) * length / 2 + length / 32;
    for (guint i = 0; i < length / 12 && samples->data[edge] < threshold; i++)
      edge--;

    for (guint field = 0; field < 2; field++) {
      const guint half = last_broad_pulse (layout) - field;

      if (has_line_syncs (
              samples, length, edge + half % 2 * length / 2, threshold)) {
        *start = (gint64) edge - half * length / 2;
        return field;
      }
    }
  }
  return STD_VBI_FIELD_UNKNOWN;
}
