/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tape recovery's time for a line, beside libzvbi's for a clean one. Each round
 * plays a recording through a new slicer, so that training is included. */
#include <stdio.h>

#include "common/vbi/cpu.h"
#include "tests/bench/recovery/usage.h"
#include "tests/unit/recovery/conditions.h"
#include "tests/unit/vbi/peers.h"

#define N_FRAMES 125
#define N_ROUNDS 7

/* Both give the microseconds for @n_frames frames, going round the recording,
 * and the number of lines. */
static double
time_libzvbi (const Recording *recording, guint n_frames, guint *n_lines)
{
  g_autoptr (Zvbi) zvbi = zvbi_new (&recording->layout, STD_VBI_TELETEXT_B);
  double start = usage_thread_microseconds ();

  *n_lines = 0;
  for (guint i = 0; i < n_frames; i++)
    *n_lines += zvbi_decode (
        zvbi, recording_row (recording, i % recording->n_frames, 0));
  return usage_thread_microseconds () - start;
}

static double
time_slicer (const Recording *recording, guint n_frames, guint *n_lines)
{
  double start = usage_thread_microseconds ();
  g_autoptr (StdVbiSlicer) slicer = std_vbi_slicer_new (
      &recording->layout, STD_VBI_ALL_SERVICES, STD_VBI_SLICER_RECOVER);

  *n_lines = recording_loop (recording, slicer, n_frames);
  return usage_thread_microseconds () - start;
}

/* The time is for each line read, or where there is none for each row. */
static void
report (const Recording *clean, const char *name, const Recording *recording,
    guint n_frames)
{
  double ours = G_MAXDOUBLE, theirs = G_MAXDOUBLE;

  for (guint round = 0; round < N_ROUNDS; round++) {
    guint n_lines;
    double time = time_libzvbi (clean, N_FRAMES, &n_lines);

    g_assert_cmpuint (n_lines, ==, N_FRAMES * clean->n_rows);
    theirs = MIN (theirs, time / n_lines);
    time = time_slicer (recording, n_frames, &n_lines);
    ours =
        MIN (ours, time / (n_lines ? n_lines : n_frames * recording->n_rows));
  }

  printf ("%-34s %6u %8.1f %8.2f %6.1f\n", name, n_frames, ours, theirs,
      ours / theirs);
}

static void
report_tape (const Recording *clean)
{
  g_auto (Tape) tape = tape_new (STD_VBI_CARD_BT8X8, STD_VBI_TELETEXT_B, 1);
  g_autoptr (Recording) vhs = NULL;
  g_autoptr (Recording) snow = NULL;
  StdCpuLevel best = std_cpu_level ();

  tape.wear = tape_vhs;
  vhs = recording_new_from_tape (&tape, N_FRAMES, TAPE_FRAME_ROWS, OTHER_BLANK);
  snow = recording_new_from_tape (&tape, N_FRAMES, 0, OTHER_SNOW);

  report (clean, "Simulated VHS", vhs, N_FRAMES);
  report (clean, "  ten times as long", vhs, 10 * N_FRAMES);
  for (StdCpuLevel level = best; level-- > 0;) {
    g_autofree char *name =
        g_strconcat ("  limited to ", std_cpu_level_name (level), NULL);

    std_cpu_set_limit (level);
    if (std_cpu_supports (level))
      report (clean, name, vhs, N_FRAMES);
  }
  std_cpu_set_limit (STD_CPU_N_LEVELS);
  report (clean, "Snow, for each row", snow, N_FRAMES);
}

int
main (void)
{
  g_autoptr (Recording) clean =
      condition_record (&clean_condition, PAYLOAD_PAGES, 8);
  g_autoptr (Recording) real =
      recording_new_from_sample ("ceefax-vhs.vbi", STD_VBI_CARD_BT8X8);

  printf ("Tape recovery with %s code, in microseconds a line.\n",
      std_cpu_level_name (std_cpu_level ()));
  printf ("%-34s %6s %8s %8s %6s\n", "", "frames", "ours", "libzvbi", "ratio");

  if (real) {
    report (clean, "ceefax-vhs.vbi, repeated", real, N_FRAMES);
    report (clean, "  once, all of it training", real, real->n_frames);
  } else {
    printf ("ceefax-vhs.vbi is skipped: V4L2STD_SAMPLES is not set\n");
  }

  report_tape (clean);
  for (guint i = 0; i < G_N_ELEMENTS (conditions); i++) {
    g_autoptr (Recording) recording =
        condition_record (&conditions[i], PAYLOAD_PAGES, N_FRAMES);

    report (clean, conditions[i].description, recording, N_FRAMES);
  }
  return 0;
}
