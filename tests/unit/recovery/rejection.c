/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Rows without Teletext, and layouts at the limits. */
#include "tests/unit/recovery/recording.h"
#include "tests/unit/recovery/tests.h"

#define ROWS TAPE_FRAME_ROWS

static guint
count_lines (StdVbiRecovery *recovery, const Recording *recording)
{
  g_autofree StdVbiLine *lines = g_new (StdVbiLine, recording->n_rows);
  guint count = 0;

  for (guint frame = 0; frame < recording->n_frames; frame++)
    count += tape_read_frame (recovery, &recording->layout,
        recording_row (recording, frame, 0), recording->n_rows, lines);
  return count;
}

/* 102,400 rows: each of 3,200 under 31 trained models and under none. */
static void
test_other_signals (void)
{
  g_auto (Tape) tape = tape_new (STD_VBI_CARD_BT8X8, STD_VBI_TELETEXT_B, 1);
  g_autoptr (GPtrArray) others =
      g_ptr_array_new_with_free_func ((GDestroyNotify) recording_free);

  for (guint i = 0; i < 20; i++) {
    tape.wear = tape_random_wear (tape.rand);
    g_ptr_array_add (
        others, recording_new_from_tape (&tape, 5, 0, i % N_OTHERS));
  }

  for (guint model = 0; model < 32; model++) {
    g_autoptr (StdVbiRecovery) recovery = std_vbi_recovery_new (&tape.layout);

    tape.wear = tape_random_wear (tape.rand);
    if (model > 0)
      g_assert_cmpuint (tape_play (&tape, recovery, 1, 16, 0).found, >, 0);
    for (guint i = 0; i < others->len; i++)
      g_assert_cmpuint (count_lines (recovery, others->pdata[i]), ==, 0);
  }
}

/* The same row again and again can be fitted very well, whatever it is. */
static void
test_still_pictures (void)
{
  g_auto (Tape) tape = tape_new (STD_VBI_CARD_EM28XX, STD_VBI_TELETEXT_B, 1);
  g_autoptr (StdVbiRecovery) recovery = std_vbi_recovery_new (&tape.layout);
  gsize size = std_vbi_layout_row_size (&tape.layout);
  guint8 rows[6 * TAPE_MAX_SAMPLES];
  StdVbiLine lines[6];

  for (guint i = 0; i < 1500; i++) {
    tape.wear = tape_random_wear (tape.rand);
    tape_record_other (&tape, OTHER_SNOW + i % (N_OTHERS - 1), rows);
    for (guint row = 1; row < G_N_ELEMENTS (lines); row++)
      memcpy (&rows[row * size], rows, size);

    std_vbi_recovery_reset (recovery);
    g_assert_cmpuint (tape_read_frame (recovery, &tape.layout, rows,
                          G_N_ELEMENTS (lines), lines),
        ==, 0);
  }
}

/* On a tape so bad that any change of the model would show in the errors. */
static void
test_model_is_not_poisoned (void)
{
  g_auto (Tape) tape = tape_new (STD_VBI_CARD_BT8X8, STD_VBI_TELETEXT_B, 1);
  g_autoptr (StdVbiRecovery) recovery = std_vbi_recovery_new (&tape.layout);
  g_autoptr (Recording) probe = NULL;
  StdVbiLine lines[2][ROWS] = { 0 };
  Score score = { 0 };

  tape.wear = tape_vhs;
  tape.wear.grain = 15;
  tape_play (&tape, recovery, 2, ROWS, 0);
  probe = recording_new_from_tape (&tape, 1, ROWS, OTHER_BLANK);

  for (guint i = 0; i < 2; i++) {
    tape_play (&tape, recovery, 40 * i, 0, ROWS);
    for (guint row = 0; row < ROWS; row++)
      std_vbi_recovery_reread (
          recovery, recording_row (probe, 0, row), &lines[i][row]);
  }
  g_assert_cmpmem (lines[0], sizeof lines[0], lines[1], sizeof lines[1]);

  for (guint row = 0; row < ROWS; row++)
    score_line (&score, &probe->sent[row], &lines[1][row]);
  g_assert_cmpuint (score.exact, >, 0);
  g_assert_cmpuint (score.exact, <, score.found);
}

static void
test_real_recording_without_services (void)
{
  g_autoptr (Recording) recording =
      recording_new_from_sample ("no-services-pal.tbc", STD_VBI_CARD_TBC);
  g_auto (Tape) tape = tape_new (STD_VBI_CARD_TBC, STD_VBI_TELETEXT_B, 1);
  g_autoptr (StdVbiRecovery) recovery = std_vbi_recovery_new (&tape.layout);

  if (!recording) {
    g_test_skip ("V4L2STD_SAMPLES is not set");
    return;
  }

  g_assert_cmpuint (count_lines (recovery, recording), ==, 0);
  tape.wear = tape_vhs;
  g_assert_cmpuint (tape_play (&tape, recovery, 2, ROWS, 0).found, >, 0);
  g_assert_cmpuint (count_lines (recovery, recording), ==, 0);
}

static void
test_extreme_layouts (void)
{
  static const struct {
    guint rate, length;
    gboolean holds_packet;
  } cases[] = {
    { STD_VBI_MIN_SAMPLING_RATE, STD_VBI_MIN_SAMPLES_PER_LINE, FALSE },
    { 7500000, 400, FALSE },
    { 13500000, 671, FALSE },
    { 13500000, 672, TRUE },
    { 13500000, STD_VBI_MAX_SAMPLES_PER_LINE, TRUE },
    { STD_VBI_MAX_SAMPLING_RATE, 2048, FALSE },
    { STD_VBI_MAX_SAMPLING_RATE, STD_VBI_MAX_SAMPLES_PER_LINE, TRUE },
  };
  g_autoptr (GRand) rand = g_rand_new_with_seed (1);

  for (guint i = 0; i < 2 * G_N_ELEMENTS (cases); i++) {
    StdVbiLayout layout = std_vbi_card_layout (STD_VBI_CARD_BT8X8, 625);
    g_autoptr (StdVbiRecovery) recovery = NULL;
    g_autoptr (Recording) recording = NULL;
    guint8 level = 0;

    layout.format = i % 2 ? STD_VBI_FORMAT_GRAY16_LE : STD_VBI_FORMAT_GRAY8;
    layout.sampling_rate = cases[i / 2].rate;
    layout.samples_per_line = cases[i / 2].length;
    recovery = std_vbi_recovery_new (&layout);
    g_assert_cmpint (recovery != NULL, ==, cases[i / 2].holds_packet);
    if (!recovery)
      continue;

    /* Runs of the lowest and the highest level. */
    recording = recording_new (&layout, 1);
    for (gsize k = 0, run = 0; k < std_vbi_layout_frame_size (&layout); k++) {
      if (run-- == 0) {
        run = g_rand_int_range (rand, 0, 40);
        level = ~level;
      }
      recording->samples[k] = level;
    }
    g_assert_cmpuint (count_lines (recovery, recording), ==, 0);
  }
}

void
add_rejection_tests (void)
{
  g_test_add_func ("/recovery/rejection/other-signals", test_other_signals);
  g_test_add_func ("/recovery/rejection/still-pictures", test_still_pictures);
  g_test_add_func ("/recovery/rejection/no-poison", test_model_is_not_poisoned);
  g_test_add_func (
      "/recovery/rejection/recording", test_real_recording_without_services);
  g_test_add_func ("/recovery/rejection/extreme-layouts", test_extreme_layouts);
}
