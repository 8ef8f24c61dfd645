/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How much faster tape recovery is with more threads, on a simulated VHS. The
 * speed-up is by the clock, so it needs an idle machine. */
#include <stdio.h>

#include "tests/bench/recovery/usage.h"
#include "tests/unit/recovery/carousel.h"

#define N_FRAMES 1500
#define N_RUNS 3

/* In microseconds a frame. */
typedef struct {
  double elapsed, processor;
} Times;

static Times
time_slicer (
    const Recording *recording, StdVbiSlicerFlags flags, guint n_threads)
{
  double start = g_get_monotonic_time (), used = usage_process_microseconds ();
  g_autoptr (StdVbiSlicer) slicer =
      std_vbi_slicer_new (&recording->layout, STD_VBI_ALL_SERVICES, flags);

  std_vbi_slicer_set_threads (slicer, n_threads);
  recording_loop (recording, slicer, N_FRAMES);
  return (Times){ (g_get_monotonic_time () - start) / N_FRAMES,
    (usage_process_microseconds () - used) / N_FRAMES };
}

static void
report (const char *name, const Recording *recording, StdVbiSlicerFlags flags)
{
  double alone = 0;

  for (guint n = 1; n <= MIN (g_get_num_processors (), 8); n *= 2) {
    Times best = { G_MAXDOUBLE };

    for (guint run = 0; run < N_RUNS; run++) {
      Times times = time_slicer (recording, flags, n);

      if (times.elapsed < best.elapsed)
        best = times;
    }
    if (n == 1)
      alone = best.elapsed;
    printf ("%-8s %7u %8.0f %9.0f %8.2f\n", name, n, best.elapsed,
        best.processor, alone / best.elapsed);
  }
}

int
main (void)
{
  g_auto (Tape) tape = tape_new (STD_VBI_CARD_BT8X8, STD_VBI_TELETEXT_B, 1);
  g_auto (Carousel) carousel = carousel_new (&tape, NULL, 640, 10);
  g_autoptr (Recording) recording = NULL;

  tape.wear = tape_vhs;
  tape.wear.grain = 10;
  recording = carousel_record (&carousel, &tape, tape_record_packet);

  printf ("Microseconds a frame of %u lines\n", recording->n_rows);
  printf ("%-8s %7s %8s %9s %8s\n", "recovery", "threads", "elapsed",
      "processor", "speed-up");
  report ("auto", recording, CAROUSEL_AUTO);
  report ("repeats", recording, CAROUSEL_REPEATS);
  return 0;
}
