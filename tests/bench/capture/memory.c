/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Whether memory grows over 5 million frames, which is 55 hours of PAL. */
#include <malloc.h>
#include <stdio.h>
#include <unistd.h>

#include "trial.h"

#define EARLY 500000
#define LATE 5000000

/* In kB. */
typedef struct {
  gsize resident, heap;
} Usage;

typedef struct {
  const char *source, *faults;
  guint seen;
  Usage early, late;
} Run;

static Usage
read_usage (void)
{
  const struct mallinfo2 heap = mallinfo2 ();
  g_autofree char *text = NULL;
  char *resident;

  if (!g_file_get_contents ("/proc/self/statm", &text, NULL, NULL))
    g_error ("/proc/self/statm cannot be read");
  g_ascii_strtoull (text, &resident, 10);
  return (Usage){
    g_ascii_strtoull (resident, NULL, 10) * sysconf (_SC_PAGESIZE) / 1024,
    (heap.uordblks + heap.hblkhd) / 1024,
  };
}

static void
count_buffer (GstBuffer *buffer, gpointer user_data)
{
  Run *run = user_data;

  /* The first reading takes some memory itself. */
  if (++run->seen == 1 || run->seen == EARLY)
    run->early = read_usage ();
  else if (run->seen == LATE)
    run->late = read_usage ();
}

static void
run_source (gpointer data)
{
  Run *run = data;

  sim_set_time_mode (SIM_TIME_FREE);
  sim_add ("generic,picture=none,%s", run->faults);

  GstElement *pipeline =
      trial_parse ("%s num-buffers=%d ! " TRIAL_CAPS " ! fakesink name=sink",
          run->source, LATE);
  trial_watch (pipeline, count_buffer, run);
  trial_finish (pipeline);
}

int
main (int argc, char **argv)
{
  Run runs[] = {
    { "stdsrc", "jitter=4ms" },
    { "stdsrc fill=repeat", "jitter=4ms,loss=1%" },
    { "v4l2src", "jitter=4ms" },
  };

  gst_init (&argc, &argv);
  printf ("%-38s %17s %17s\n%-38s %8s %8s %8s %8s\n", "", "Resident, kB",
      "Heap in use, kB", "After so many frames", "500,000", "5 M", "500,000",
      "5 M");
  for (Run *run = runs; run < runs + G_N_ELEMENTS (runs); run++) {
    trial_isolate (run_source, run, sizeof *run);
    printf ("%-19s%-19s %8zu %8zu %8zu %8zu\n", run->source, run->faults,
        run->early.resident, run->late.resident, run->early.heap,
        run->late.heap);
  }
  return 0;
}
