/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "tests/unit/recovery/carousel.h"

#include "common/vbi/payload.h"

/* After the longest run of Hamming codes, and within the shortest packet. */
#define FIRST_CHARACTER 10
#define END_CHARACTER 33

Carousel
carousel_new (
    Tape *tape, const StdVbiLine *lines, guint n_lines, guint n_rounds)
{
  Carousel carousel = { n_lines, n_rounds,
    g_new (StdVbiLine, (gsize) n_lines * n_rounds) };

  for (guint i = 0; i < n_lines; i++) {
    StdVbiLine line = lines ? lines[i] : tape_make_packet (tape);

    for (guint round = 0; round < n_rounds; round++)
      carousel_round (&carousel, round)[i] = line;
  }
  return carousel;
}

void
carousel_clear (Carousel *carousel)
{
  g_clear_pointer (&carousel->lines, g_free);
}

StdVbiLine *
carousel_round (const Carousel *carousel, guint round)
{
  return &carousel->lines[(gsize) round * carousel->n_lines];
}

void
carousel_shuffle (Carousel *carousel, GRand *rand)
{
  for (guint round = 0; round < carousel->n_rounds; round++) {
    StdVbiLine *lines = carousel_round (carousel, round);

    for (guint n = carousel->n_lines; n > 1; n--) {
      guint chosen = g_rand_int_range (rand, 0, n);
      StdVbiLine line = lines[chosen];

      lines[chosen] = lines[n - 1];
      lines[n - 1] = line;
    }
  }
}

gboolean
carousel_change_character (StdVbiLine *line, GRand *rand)
{
  guint at = g_rand_int_range (rand, FIRST_CHARACTER, END_CHARACTER);
  guint step = g_rand_boolean (rand) ? 1 : g_rand_int_range (rand, 1, 128);

  if (line->id != STD_VBI_NABTS &&
      std_vbi_hamming84_decode (line->data[1]) > 12)
    return FALSE;

  line->data[at] = std_vbi_parity_encode ((line->data[at] + step) & 0x7f);
  return TRUE;
}

Recording *
carousel_record (const Carousel *carousel, Tape *tape, TapeRecordFunc *record)
{
  guint n_rows = std_vbi_layout_rows (&tape->layout);
  guint n_lines = carousel->n_lines * carousel->n_rounds;
  Recording *recording = recording_new (&tape->layout, n_lines / n_rows);

  g_assert_cmpuint (n_lines % n_rows, ==, 0);
  for (guint i = 0; i < n_lines; i++)
    record (tape, &carousel->lines[i], recording_row (recording, 0, i));
  return recording;
}

GArray *
carousel_read (const Recording *recording, StdVbiSlicerFlags flags)
{
  GArray *lines = g_array_new (FALSE, FALSE, sizeof (StdVbiLine));

  recording_slice (recording, flags, lines);
  return lines;
}

double
carousel_score (const Carousel *carousel, const GArray *read, guint round)
{
  guint first = round * carousel->n_lines;
  Score score = { 0 };

  for (guint i = first; i < first + carousel->n_lines; i++)
    score_line (
        &score, &carousel->lines[i], &g_array_index (read, StdVbiLine, i));
  return score_percent_exact (score);
}
