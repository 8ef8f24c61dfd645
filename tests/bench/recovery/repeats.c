/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The figures for recovery=repeats in docs/tape-recovery.md, beside those for
 * recovery=auto and for a vote on its packets. All the input is seeded.
 *
 * With an argument, only memory is measured, over that many minutes of tape. */
#include <stdio.h>

#include "tests/bench/recovery/deck.h"
#include "tests/bench/recovery/usage.h"
#include "tests/unit/recovery/carousel.h"

#define N_ROUNDS 5
#define LAST (N_ROUNDS - 1)
#define ROUND_LINES 640
#define PACKET_SIZE 42
#define PAGE_LINES 24
#define FRAMES_PER_MINUTE (25 * 60)

typedef struct {
  GArray *lines;
  double microseconds; /* a line */
} Run;

static Run
run (const Recording *recording, StdVbiSlicerFlags flags)
{
  double start = usage_thread_microseconds ();
  GArray *lines = carousel_read (recording, flags);

  return (Run){ lines, (usage_thread_microseconds () - start) / lines->len };
}

/* The commonest value of a @byte in the copies of a @line, or of equally common
 * ones the latest. */
static guint8
vote_on_byte (const GArray *read, guint n_lines, guint line, guint byte)
{
  guint votes[G_MAXUINT8 + 1] = { 0 };
  guint8 winner = 0;

  for (guint i = line; i < read->len; i += n_lines) {
    const StdVbiLine *copy = &g_array_index (read, StdVbiLine, i);

    if (copy->id != 0 && ++votes[copy->data[byte]] >= votes[winner])
      winner = copy->data[byte];
  }
  return winner;
}

/* The percentage of the last round that a vote gets exact. The vote is told
 * which lines belong together. */
static double
score_vote (const Carousel *carousel, const GArray *read)
{
  const StdVbiLine *sent = carousel_round (carousel, LAST);
  Score score = { 0 };

  for (guint i = 0; i < carousel->n_lines; i++) {
    StdVbiLine voted = { .id = sent[i].id };

    for (guint byte = 0; byte < PACKET_SIZE; byte++)
      voted.data[byte] = vote_on_byte (read, carousel->n_lines, i, byte);
    score_line (&score, &sent[i], &voted);
  }
  return score_percent_exact (score);
}

typedef enum {
  AS_SENT,
  SHUFFLED,
  CHANGED, /* a character of each text row, in the last round */
} Variant;

static void
report (const char *name, Tape *tape, TapeRecordFunc *record,
    const StdVbiLine *lines, guint n_lines, Variant variant)
{
  g_auto (Carousel) carousel = carousel_new (tape, lines, n_lines, N_ROUNDS);
  g_autoptr (Recording) recording = NULL;
  Run runs[2];

  if (variant == SHUFFLED)
    carousel_shuffle (&carousel, tape->rand);
  for (guint i = 0; variant == CHANGED && i < n_lines; i++)
    carousel_change_character (
        &carousel_round (&carousel, LAST)[i], tape->rand);
  recording = carousel_record (&carousel, tape, record);

  runs[0] = run (recording, CAROUSEL_AUTO);
  runs[1] = run (recording, CAROUSEL_REPEATS);

  printf ("%-32s", name);
  for (guint i = 0; i < G_N_ELEMENTS (runs); i++) {
    for (guint round = 0; round < N_ROUNDS; round++)
      printf (" %5.1f", carousel_score (&carousel, runs[i].lines, round));
    printf (" |");
  }
  if (variant == SHUFFLED)
    printf ("      ");
  else
    printf (" %5.1f", score_vote (&carousel, runs[0].lines));
  printf (" | %5.1f %5.2f\n", runs[1].microseconds,
      runs[1].microseconds / runs[0].microseconds);

  g_array_unref (runs[0].lines);
  g_array_unref (runs[1].lines);
}

/* The first packets of a real broadcast. */
static void
load_broadcast (StdVbiLine lines[ROUND_LINES])
{
  g_autofree char *path =
      g_build_filename (g_getenv ("V4L2STD_SAMPLES"), "arte.t42", NULL);
  g_autofree char *packets = NULL;
  gsize size;

  g_assert_true (g_file_get_contents (path, &packets, &size, NULL));
  g_assert_cmpuint (size / PACKET_SIZE, >=, ROUND_LINES);
  for (gsize i = 0; i < ROUND_LINES; i++) {
    lines[i] = (StdVbiLine){ .id = STD_VBI_TELETEXT_B };
    memcpy (lines[i].data, &packets[i * PACKET_SIZE], PACKET_SIZE);
  }
}

static void
report_decks (void)
{
  static const struct {
    guint noise;
    Variant variant;
    const char *note;
  } cases[] = { { 9, AS_SENT, "" }, { 12, AS_SENT, "" },
    { 12, SHUFFLED, ", shuffled" }, { 5, CHANGED, ", changed" },
    { 9, CHANGED, ", changed" } };
  g_autoptr (GArray) decks = deck_load_all ();
  StdVbiLine lines[ROUND_LINES];

  if (decks->len == 0) {
    printf ("The measured decks are skipped: V4L2STD_SAMPLES is not set\n");
    return;
  }

  load_broadcast (lines);
  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    for (guint d = 0; d < decks->len; d++) {
      Deck *deck = &g_array_index (decks, Deck, d);
      g_autofree char *name = g_strdup_printf (
          "%s, noise %u%s", deck->name, cases[i].noise, cases[i].note);

      deck->tape = tape_new (STD_VBI_CARD_BT8X8, STD_VBI_TELETEXT_B, 1);
      deck->tape.wear.noise = cases[i].noise;
      report (name, &deck->tape, deck_record_packet, lines, ROUND_LINES,
          cases[i].variant);
      tape_clear (&deck->tape);
    }
  }
}

/* The short rows of this card keep a long recording small. */
static Tape
new_bad_tape (StdVbiServices service)
{
  Tape tape = tape_new (STD_VBI_CARD_EM28XX, service, 1);

  tape.wear = tape_vhs;
  tape.wear.grain = 16;
  return tape;
}

static void
report_simulated (void)
{
  static const struct {
    const char *name;
    StdVbiServices service;
    guint n_pages;
    Variant variant;
  } cases[] = {
    { "VHS, 30 pages", STD_VBI_TELETEXT_B, 30, AS_SENT },
    { "VHS, 1000 pages", STD_VBI_TELETEXT_B, 1000, AS_SENT },
    { "VHS, 1000 pages, shuffled", STD_VBI_TELETEXT_B, 1000, SHUFFLED },
    { "VHS, 30 pages, 525 lines", STD_VBI_TELETEXT_B_525, 30, AS_SENT },
    { "VHS, 30 pages, NABTS", STD_VBI_NABTS, 30, AS_SENT },
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_auto (Tape) tape = new_bad_tape (cases[i].service);
    guint n_rows = std_vbi_layout_rows (&tape.layout);
    guint n_frames = (cases[i].n_pages * PAGE_LINES + n_rows - 1) / n_rows;

    report (cases[i].name, &tape, tape_record_packet, NULL, n_frames * n_rows,
        cases[i].variant);
  }
}

/* The worst case: more different lines than are remembered, without end. */
static void
report_memory (guint minutes)
{
  const guint first_minutes = 2;
  g_auto (Tape) tape = new_bad_tape (STD_VBI_TELETEXT_B);
  g_autoptr (Recording) recording = recording_new_from_tape (
      &tape, first_minutes * FRAMES_PER_MINUTE, G_MAXUINT, OTHER_BLANK);
  double before = usage_megabytes ();
  g_autoptr (StdVbiSlicer) slicer =
      std_vbi_slicer_new (&tape.layout, STD_VBI_TELETEXTS, CAROUSEL_REPEATS);
  const guint stages[] = { first_minutes,
    MAX (minutes, first_minutes + 1) - first_minutes };

  for (guint i = 0, total = 0; i < G_N_ELEMENTS (stages); i++) {
    guint n_frames = stages[i] * FRAMES_PER_MINUTE;
    double start = usage_thread_microseconds ();
    double n_rows = (double) n_frames * recording->n_rows;
    guint n_found = recording_loop (recording, slicer, n_frames);

    total += stages[i];
    printf ("After %3u minutes of new lines: %5.1f MB, %4.1f us a line, "
            "%4.1f%% found\n",
        total, usage_megabytes () - before,
        (usage_thread_microseconds () - start) / n_rows,
        100 * n_found / n_rows);
  }
}

int
main (int argc, char **argv)
{
  report_memory (argc > 1 ? g_ascii_strtoull (argv[1], NULL, 10) : 10);
  if (argc > 1)
    return 0;

  printf ("\n%-32s %-29s | %-29s | %5s | %5s %5s\n", "Percent exact",
      "auto, rounds 1 to 5", "repeats, rounds 1 to 5", "vote", "us", "ratio");
  report_decks ();
  report_simulated ();
  return 0;
}
