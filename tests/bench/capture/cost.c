/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What a frame costs, and how soon the first comes, beside v4l2src and a source
 * that does nothing. Each round is a new process, and each figure the least of
 * its rounds. The simulated device's own work is in all of them. */
#include <stdio.h>

#include "bare-source.h"
#include "trial.h"

#define BARE N_SOURCES
#define N_RIVALS (N_SOURCES + 1)

typedef struct {
  const char *name;
  SimTimeMode mode;
  /* Without frames to time, the figure is the wait for the first. */
  guint warm_up, n_frames;
  guint n_rounds;
} Row;

static const Row rows[] = {
  { "CPU a frame, free-running, us", SIM_TIME_FREE, 500, 5000, 25 },
  { "CPU a frame, at 25 fps, us", SIM_TIME_REAL, 10, 50, 4 },
  { "First frame, free-running, us", SIM_TIME_FREE, 1, 0, 40 },
  { "First frame, at 25 fps, us", SIM_TIME_REAL, 1, 0, 10 },
};

typedef struct {
  const Row *row;
  const char *card, *source;

  guint seen;
  gint64 began, warm;
  double figure;
} Round;

static void
time_buffer (GstBuffer *buffer, gpointer user_data)
{
  Round *round = user_data;
  const Row *row = round->row;

  round->seen++;
  if (row->n_frames == 0)
    round->figure = (sim_real_now () - round->began) / 1e3;
  else if (round->seen == row->warm_up)
    round->warm = trial_cpu_time ();
  else if (round->seen == row->warm_up + row->n_frames)
    round->figure = (trial_cpu_time () - round->warm) / 1e3 / row->n_frames;
}

static void
run_round (gpointer data)
{
  Round *round = data;

  sim_set_time_mode (round->row->mode);
  sim_add ("%s,picture=none", round->card);

  /* Loading the source's plugin is part of the wait. */
  round->began = sim_real_now ();
  GstElement *pipeline =
      trial_parse ("%s num-buffers=%u ! " TRIAL_CAPS " ! fakesink name=sink",
          round->source, round->row->warm_up + round->row->n_frames);
  trial_watch (pipeline, time_buffer, round);
  trial_finish (pipeline);
}

static void
compare (const char *card, const Row *row)
{
  double least[N_RIVALS] = { G_MAXDOUBLE, G_MAXDOUBLE, G_MAXDOUBLE };

  for (guint i = 0; i < N_RIVALS * row->n_rounds; i++) {
    const guint rival = i % N_RIVALS;
    Round round = { row, card,
      rival == BARE ? "baresource" : trial_sources[rival] };

    trial_isolate (run_round, &round, sizeof round);
    least[rival] = MIN (least[rival], round.figure);
  }
  printf ("%-8s %-30s %9.2f %9.2f %6.2f %6.2f\n", card, row->name, least[OURS],
      least[THEIRS], least[OURS] / least[THEIRS], least[BARE] / least[THEIRS]);
}

int
main (int argc, char **argv)
{
  gst_init (&argc, &argv);
  gst_object_unref (gst_plugin_load_by_name ("coreelements"));
  gst_element_register (
      NULL, "baresource", GST_RANK_NONE, bare_source_get_type ());

  printf ("The floor is the ratio of a source that only queues and dequeues.\n"
          "%-39s %9s %9s %6s %6s\n",
      "720x576 YUY2 into fakesink", "stdsrc", "v4l2src", "ratio", "floor");
  for (guint i = 0; i < G_N_ELEMENTS (rows); i++) {
    compare ("generic", &rows[i]);
    compare ("bttv", &rows[i]);
  }
  return 0;
}
