/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The quality figures of docs/tape-recovery.md. All the input is seeded. */
#include <stdio.h>

#include "tests/unit/recovery/conditions.h"
#include "tests/unit/vbi/peers.h"

#define N_TAPES 100

static Score
slice_with_libzvbi (const Recording *recording)
{
  g_autoptr (Zvbi) zvbi = zvbi_new (&recording->layout, STD_VBI_TELETEXT_B);
  Score score = { 0 };

  for (guint frame = 0; frame < recording->n_frames; frame++)
    recording_score_frame (recording, frame,
        zvbi_slice (zvbi, recording_row (recording, frame, 0)), &score);
  return score;
}

static Score
slice_with_recovery (const Recording *recording)
{
  return recording_slice (recording, STD_VBI_SLICER_RECOVER, NULL);
}

static void
print_row (const char *name, Score ours, Score theirs)
{
  printf ("%-34s %7u %7.2f%% %7.2f%%\n", name, ours.sent,
      score_percent_exact (ours), score_percent_exact (theirs));
}

static void
report_range (const char *name, double noise_factor)
{
  Score ours = { 0 }, theirs = { 0 };
  double worst = 100;

  for (guint32 seed = 0; seed < N_TAPES; seed++) {
    g_auto (Tape) tape =
        tape_new (STD_VBI_CARD_BT8X8, STD_VBI_TELETEXT_B, seed);
    g_autoptr (Recording) recording = NULL;
    Score score;

    tape.wear = tape_random_wear (tape.rand);
    tape.wear.noise *= noise_factor;
    tape.wear.grain *= noise_factor;
    recording =
        recording_new_from_tape (&tape, 5, TAPE_FRAME_ROWS, OTHER_BLANK);
    score = slice_with_recovery (recording);
    worst = MIN (worst, score_percent_exact (score));
    score_add (&ours, score);
    score_add (&theirs, slice_with_libzvbi (recording));
  }

  print_row (name, ours, theirs);
  printf ("%-42s %7.2f%%\n", "  the worst of them", worst);
}

/* Each tape trains a model and then goes on without Teletext. */
static void
report_false_lines (void)
{
  guint n_rows = 0, n_false[2] = { 0 };

  for (guint32 seed = 0; seed < 4 * N_TAPES; seed++) {
    g_auto (Tape) tape = tape_new (seed % (STD_VBI_CARD_TBC + 1),
        seed % 3 ? STD_VBI_TELETEXT_B : STD_VBI_NABTS, seed);
    g_autoptr (StdVbiRecovery) recovery = std_vbi_recovery_new (&tape.layout);
    g_autoptr (StdVbiRecovery) repeats = std_vbi_recovery_new (&tape.layout);
    gsize size = std_vbi_layout_row_size (&tape.layout);
    g_autofree guint8 *rows = g_malloc (TAPE_FRAME_ROWS * size);
    StdVbiLine lines[TAPE_FRAME_ROWS];

    tape.wear = tape_random_wear (tape.rand);
    tape_play (&tape, recovery, 2, TAPE_FRAME_ROWS, 0);
    std_vbi_recovery_use_repeats (repeats);
    tape_play (&tape, repeats, 2, TAPE_FRAME_ROWS, 0);
    for (guint frame = 0; frame < 80; frame++, n_rows += TAPE_FRAME_ROWS) {
      for (guint row = 0; row < TAPE_FRAME_ROWS; row++)
        tape_record_other (&tape, frame % N_OTHERS, &rows[row * size]);
      n_false[0] += tape_read_frame (
          recovery, &tape.layout, rows, TAPE_FRAME_ROWS, lines);
      n_false[1] +=
          tape_read_frame (repeats, &tape.layout, rows, TAPE_FRAME_ROWS, lines);
    }
  }

  printf ("%u false lines in %u rows without Teletext, and %u with repeats\n",
      n_false[0], n_rows, n_false[1]);
}

int
main (void)
{
  printf ("%-34s %7s %8s %8s\n", "Packets exact", "sent", "ours", "libzvbi");
  for (guint i = 0; i < G_N_ELEMENTS (conditions); i++) {
    g_autoptr (Recording) recording =
        condition_record (&conditions[i], PAYLOAD_PAGES, 100);

    print_row (conditions[i].description, slice_with_recovery (recording),
        slice_with_libzvbi (recording));
  }

  report_range (G_STRINGIFY (N_TAPES) " simulated tapes", 1);
  report_range ("The same with twice the noise", 2);
  report_false_lines ();
  return 0;
}
