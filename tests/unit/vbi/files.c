/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "files.h"

const Channel clean_channel = {
  .blanking = 60, .white = 200, .noise = 2, .sync = TRUE
};
const Channel worn_channel = {
  .blanking = 60, .white = 200, .blur = 95e-9, .noise = 3, .sync = TRUE
};

/* Draws the equalising and broad pulses of one stored 16-bit field. */
static void
add_vertical_sync (const StdVbiLayout *layout, guint field, guint8 *samples)
{
  const guint length = layout->samples_per_line;
  const gint n_pulses = layout->lines == 525 ? 6 : 5;
  const gint first_broad = (layout->lines == 525 ? 6 : 0) - field;

  for (gint half = 0; half < first_broad + 2 * n_pulses; half++) {
    const gboolean broad = half >= first_broad && half < first_broad + n_pulses;
    const gsize start = half * length / 2, end = (half + 1) * length / 2;
    const gsize width = (broad ? 27.3e-6 : 2.35e-6) * layout->sampling_rate;

    for (gsize i = start; i < end; i++)
      samples[2 * i + 1] = i - start < width ? 2 : clean_channel.blanking;
  }
}

GByteArray *
record_file (const StdVbiLayout *layout, StdVbiServices services,
    guint n_frames, const Channel *channel, GArray *sent)
{
  const gsize size = std_vbi_layout_frame_size (layout);
  g_autoptr (GRand) rand = g_rand_new_with_seed (size + services);
  GByteArray *file = g_byte_array_new ();

  for (guint n = 0; n < n_frames; n++) {
    g_autoptr (GArray) lines = random_frame (layout, services, rand);
    g_autofree guint8 *samples = NULL;

    for (guint i = lines->len; i-- > 0;) {
      const StdVbiLine *line = &g_array_index (lines, StdVbiLine, i);

      if ((line->id & STD_VBI_TELETEXTS) &&
          line->line + 2 >= layout->first_line[0] + layout->line_count[0])
        g_array_remove_index (lines, i);
    }
    samples = transmit (layout, LINES (lines), channel, rand);
    if (channel->sync && layout->first_line[0] == 1) {
      add_vertical_sync (layout, 0, samples);
      add_vertical_sync (layout, 1, samples + size / 2);
    }
    g_byte_array_append (file, samples, size);
    if (sent)
      g_array_append_vals (sent, lines->data, lines->len);
  }
  return file;
}

void
add_counter (GByteArray *file, const StdVbiLayout *layout, guint32 first)
{
  const gsize size = std_vbi_layout_frame_size (layout);

  for (gsize end = size; end <= file->len; end += size) {
    const guint32 counter = GUINT32_TO_LE (first);

    memcpy (file->data + end - sizeof counter, &counter, sizeof counter);
    first++;
  }
}

void
widen_samples (GByteArray *file, guint depth)
{
  const gsize n = file->len;

  g_byte_array_set_size (file, 2 * n);
  for (gsize i = n; i-- > 0;) {
    const guint value = file->data[i] << (depth - 8);

    file->data[2 * i] = value;
    file->data[2 * i + 1] = value >> 8;
  }
}

StdVbiDetection
detect_file (const GByteArray *file)
{
  g_autoptr (StdVbiDetector) detector = std_vbi_detector_new (
      &(StdVbiLayout){ 0 }, file->len, STD_VBI_EFFORT_SEARCH);

  while (!std_vbi_detector_get_result (detector)) {
    const guint64 at = std_vbi_detector_get_offset (detector);

    if (at < file->len)
      std_vbi_detector_push (
          detector, at, file->data + at, MIN (file->len - at, 100000));
    else
      std_vbi_detector_finish (detector);
  }
  return *std_vbi_detector_get_result (detector);
}
