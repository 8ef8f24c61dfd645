/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How the slicer holds up on degraded lines beside libzvbi and FFmpeg, and how
 * often it finds a line where there is none. Writes the manual's plots to the
 * folder that it is given. */
#include <stdio.h>

#include "plot.h"

#define N_SCORES 25
#define N_LINES 400
#define N_CLUTTER_ROWS 125000

/* The last step before @reader first gets under 95% of the lines exactly. */
static void
print_limit (
    const Contest *contest, const Score *scores, Axis axis, Reader reader)
{
  guint held = 0;

  while (held < N_SCORES && scores[held].exact[reader] * 100 >= 95 * N_LINES)
    held++;

  if (!contest_has_reader (contest, reader) || held == 0)
    printf (" %8s", "-");
  else
    printf (" %8.0f", scores[held - 1].x / (axis == AXIS_NOISE ? 1 : 1e3));
}

static void
print_row (const Contest *contest, const Score *scores, Axis axis)
{
  guint n_wrong = 0, n_reported = 0;
  gint behind = 0;

  printf ("%-22s %-10s", axis == 0 ? contest->title : "",
      axis == AXIS_NOISE ? "noise" : "kHz");
  for (Reader reader = 0; reader < N_READERS; reader++)
    print_limit (contest, scores, axis, reader);

  for (guint i = 0; i < N_SCORES; i++) {
    const guint *exact = scores[i].exact;
    gint best_peer = MAX (exact[READER_ZVBI], exact[READER_FFMPEG]);

    behind = MAX (behind, best_peer - (gint) exact[READER_OURS]);
    n_wrong += scores[i].wrong;
    n_reported += scores[i].wrong + exact[READER_OURS];
  }
  printf (" %7.1f%% %7.2f%%\n", 100.0 * behind / N_LINES,
      100.0 * n_wrong / n_reported);
}

static void
measure_contest (const Contest *contest, const char *folder)
{
  g_autofree char *path =
      g_strdup_printf ("%s/slicing-%s.svg", folder, contest->name);
  g_autofree char *svg = NULL;
  g_autoptr (GError) error = NULL;
  Score *scores[N_AXES];

  for (Axis axis = 0; axis < N_AXES; axis++) {
    scores[axis] = contest_run (contest, axis, N_SCORES, N_LINES);
    print_row (contest, scores[axis], axis);
  }

  svg = plot_contest (contest, scores, N_SCORES, N_LINES);
  g_file_set_contents (path, svg, -1, &error);
  g_assert_no_error (error);
  for (Axis axis = 0; axis < N_AXES; axis++)
    g_free (scores[axis]);
}

static void
measure_false_lines (
    const char *name, void (*fill) (const StdVbiLayout *, guint8 *, GRand *))
{
  const guint n_layouts = 4;
  guint n_false = 0;

  for (guint i = 0; i < n_layouts; i++) {
    StdVbiLayout layout = std_vbi_card_layout (
        i / 2 ? STD_VBI_CARD_BT8X8 : STD_VBI_CARD_EM28XX, i % 2 ? 525 : 625);

    n_false += count_false_lines (&layout, fill, N_CLUTTER_ROWS, 100 + i);
  }
  printf ("False lines in %u rows of %s: %u\n", n_layouts * N_CLUTTER_ROWS,
      name, n_false);
}

int
main (int argc, char **argv)
{
  if (argc != 2) {
    g_printerr ("Usage: %s FOLDER-FOR-PLOTS\n", argv[0]);
    return 2;
  }

  printf (
      "The worst channel on which 95%% of lines are exact. \"behind\" is the\n"
      "most by which a peer leads at any step, and \"wrong\" the share of our\n"
      "reported lines, over all steps, that are not exact.\n");
  printf ("%-33s %8s %8s %8s %8s %8s\n", "", "ours", "libzvbi", "FFmpeg",
      "behind", "wrong");
  for (const Contest *contest = contests; contest->name; contest++)
    measure_contest (contest, argv[1]);

  measure_false_lines ("snow", fill_with_snow);
  measure_false_lines ("picture", fill_with_picture);
  return 0;
}
