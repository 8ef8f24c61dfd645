/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "tests/unit/recovery/recording.h"

Recording *
recording_new (const StdVbiLayout *layout, guint n_frames)
{
  Recording *recording = g_new (Recording, 1);
  guint n_rows = std_vbi_layout_rows (layout);

  *recording = (Recording){
    .layout = *layout,
    .n_frames = n_frames,
    .n_rows = n_rows,
    .samples = g_malloc0_n (n_frames, std_vbi_layout_frame_size (layout)),
    .sent = g_new0 (StdVbiLine, (gsize) n_frames * n_rows),
  };
  return recording;
}

Recording *
recording_new_from_tape (
    Tape *tape, guint n_frames, guint n_packets, Other other)
{
  Recording *recording = recording_new (&tape->layout, n_frames);

  for (guint frame = 0; frame < n_frames; frame++) {
    for (guint row = 0; row < recording->n_rows; row++) {
      guint8 *samples = recording_row (recording, frame, row);

      if (row < n_packets)
        tape_record_packet (
            tape, recording_send (recording, tape, frame, row), samples);
      else
        tape_record_other (tape, other, samples);
    }
  }
  return recording;
}

Recording *
recording_new_from_sample (const char *name, StdVbiCard card)
{
  const char *folder = g_getenv ("V4L2STD_SAMPLES");
  StdVbiLayout layout = std_vbi_card_layout (card, 625);
  g_autoptr (GError) error = NULL;
  g_autofree char *path = NULL;
  Recording *recording;
  char *contents;
  gsize size;

  if (!folder || !*folder)
    return NULL;

  path = g_build_filename (folder, name, NULL);
  g_file_get_contents (path, &contents, &size, &error);
  g_assert_no_error (error);

  recording =
      recording_new (&layout, size / std_vbi_layout_frame_size (&layout));
  g_free (recording->samples);
  recording->samples = (guint8 *) contents;
  return recording;
}

Recording *
recording_new_cropped (const Recording *whole, guint first, guint length)
{
  gsize n_rows = (gsize) whole->n_frames * whole->n_rows;
  StdVbiLayout layout = whole->layout;
  Recording *recording;
  gsize size;

  g_assert_cmpuint (first + length, <=, layout.samples_per_line);
  layout.offset += first;
  layout.samples_per_line = length;
  size = std_vbi_layout_row_size (&layout);
  recording = recording_new (&layout, whole->n_frames);
  memcpy (recording->sent, whole->sent, n_rows * sizeof *whole->sent);
  for (guint row = 0; row < n_rows; row++)
    memcpy (recording_row (recording, 0, row),
        recording_row (whole, 0, row) + first * (size / length), size);
  return recording;
}

void
recording_free (Recording *recording)
{
  g_free (recording->samples);
  g_free (recording->sent);
  g_free (recording);
}

guint8 *
recording_row (const Recording *recording, guint frame, guint row)
{
  return recording->samples +
      (frame * recording->n_rows + row) *
      std_vbi_layout_row_size (&recording->layout);
}

const StdVbiLine *
recording_send (Recording *recording, Tape *tape, guint frame, guint row)
{
  StdVbiPosition position = std_vbi_layout_position (&recording->layout, row);
  StdVbiLine *line = &recording->sent[frame * recording->n_rows + row];

  *line = tape_make_packet (tape);
  line->field = position.field;
  line->line = position.line;
  return line;
}

static StdVbiLine
find_line (const Recording *recording, StdVbiFrame lines, guint row)
{
  StdVbiPosition position = std_vbi_layout_position (&recording->layout, row);

  for (gsize i = 0; i < lines.n_lines; i++)
    if (lines.lines[i].field == position.field &&
        lines.lines[i].line == position.line)
      return lines.lines[i];
  return (StdVbiLine){ 0 };
}

void
recording_score_frame (
    const Recording *recording, guint frame, StdVbiFrame lines, Score *score)
{
  for (guint row = 0; row < recording->n_rows; row++) {
    const StdVbiLine *sent = &recording->sent[frame * recording->n_rows + row];
    StdVbiLine read = find_line (recording, lines, row);

    if (sent->id != 0)
      score_line (score, sent, &read);
  }
}

guint
recording_loop (
    const Recording *recording, StdVbiSlicer *slicer, guint n_frames)
{
  guint n_lines = 0;

  for (guint i = 0; i < n_frames; i++) {
    StdVbiFrame frame;

    std_vbi_slicer_push (
        slicer, recording_row (recording, i % recording->n_frames, 0));
    if (i + 1 == n_frames)
      std_vbi_slicer_drain (slicer);
    while (std_vbi_slicer_pull (slicer, &frame))
      n_lines += frame.n_lines;
  }
  return n_lines;
}

Score
recording_slice (
    const Recording *recording, StdVbiSlicerFlags flags, GArray *lines)
{
  g_autoptr (StdVbiSlicer) slicer =
      std_vbi_slicer_new (&recording->layout, STD_VBI_TELETEXTS, flags);

  return recording_play (recording, slicer, lines);
}

Score
recording_play (const Recording *recording, StdVbiSlicer *slicer, GArray *lines)
{
  guint n_pulled = 0;
  Score score = { 0 };

  for (guint n_pushed = 1; n_pushed <= recording->n_frames; n_pushed++) {
    StdVbiFrame frame;

    std_vbi_slicer_push (slicer, recording_row (recording, n_pushed - 1, 0));
    if (n_pushed == recording->n_frames)
      std_vbi_slicer_drain (slicer);

    while (std_vbi_slicer_pull (slicer, &frame)) {
      recording_score_frame (recording, n_pulled++, frame, &score);
      for (guint row = 0; lines && row < recording->n_rows; row++) {
        StdVbiLine line = find_line (recording, frame, row);

        g_array_append_val (lines, line);
      }
    }
    g_assert_cmpuint (
        n_pushed - n_pulled, <=, std_vbi_slicer_get_max_delay (slicer));
  }

  g_assert_cmpuint (n_pulled, ==, recording->n_frames);
  return score;
}
