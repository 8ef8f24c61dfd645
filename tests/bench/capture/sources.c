/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Many cards in one process, in real time. Beside each stdsrc a vbisrc slices
 * the card's raw VBI, which the simulation has to draw in the same process.
 * v4l2src has no VBI, so it only captures the video. */
#include <stdio.h>

#include "trial.h"

#define WARM_UP 25
#define N_FRAMES 100
#define MAX_CARDS 16

typedef struct {
  Source source;
  guint n_cards;

  guint seen;
  gint64 warm, cpu;
  guint64 lost;
} Run;

static void
time_buffer (GstBuffer *buffer, gpointer user_data)
{
  Run *run = user_data;

  if (++run->seen == WARM_UP)
    run->warm = trial_cpu_time ();
  else if (run->seen == WARM_UP + N_FRAMES)
    run->cpu = trial_cpu_time () - run->warm;
}

/* Counts the offsets that a source skips. v4l2src always skips number 1. */
static GstPadProbeReturn
count_lost (GstPad *pad, GstPadProbeInfo *info, gpointer user_data)
{
  static GMutex lock;
  const GstBuffer *buffer = GST_PAD_PROBE_INFO_BUFFER (info);
  const gsize next =
      GPOINTER_TO_SIZE (g_object_get_data (G_OBJECT (pad), "next"));
  Run *run = user_data;

  g_object_set_data (G_OBJECT (pad), "next",
      GSIZE_TO_POINTER (GST_BUFFER_OFFSET_END (buffer)));
  if (next > 1 && GST_BUFFER_OFFSET (buffer) != next) {
    g_mutex_lock (&lock);
    run->lost += GST_BUFFER_OFFSET (buffer) - next;
    g_mutex_unlock (&lock);
  }
  return GST_PAD_PROBE_OK;
}

static void
watch_source (const GValue *item, gpointer user_data)
{
  GstElement *source = g_value_get_object (item);

  gst_pad_add_probe (source->srcpads->data, GST_PAD_PROBE_TYPE_BUFFER,
      count_lost, user_data, NULL);
}

static void
run_cards (gpointer data)
{
  /* The last to start must still be running when the first is done. */
  const guint n_buffers = 2 * WARM_UP + N_FRAMES;
  g_autoptr (GString) line = g_string_new (NULL);
  Run *run = data;

  for (guint i = 0; i < run->n_cards; i++) {
    SimCard *card =
        sim_add ("bttv,sequence=honest,picture=none,ppm=%u", 10 * i);

    g_string_append_printf (line,
        "%s device=%s num-buffers=%u ! " TRIAL_CAPS " ! fakesink %s ",
        trial_sources[run->source], sim_path (card, SIM_VIDEO), n_buffers,
        i == 0 ? "name=sink" : "");
    if (run->source == OURS)
      g_string_append_printf (line,
          "vbisrc device=%s num-buffers=%u ! application/x-vbi-sliced ! "
          "fakesink ",
          sim_path (card, SIM_VBI), n_buffers);
  }

  GstElement *pipeline = trial_parse ("%s", line->str);
  GstIterator *sources = gst_bin_iterate_sources (GST_BIN (pipeline));

  gst_iterator_foreach (sources, watch_source, run);
  gst_iterator_free (sources);
  trial_watch (pipeline, time_buffer, run);
  trial_finish (pipeline);
}

int
main (int argc, char **argv)
{
  gst_init (&argc, &argv);
  printf ("%-5s %25s %25s\n%-5s %18s %6s %18s %6s\n", "", "stdsrc and vbisrc",
      "v4l2src, no VBI", "Cards", "us a card a frame", "lost",
      "us a card a frame", "lost");
  for (guint n_cards = 1; n_cards <= MAX_CARDS; n_cards *= 4) {
    Run ours = { OURS, n_cards }, theirs = { THEIRS, n_cards };

    trial_isolate (run_cards, &ours, sizeof ours);
    trial_isolate (run_cards, &theirs, sizeof theirs);

    const double each = ours.cpu / 1e3 / N_FRAMES / n_cards;
    printf ("%-5u %18.0f %6" G_GUINT64_FORMAT " %18.0f %6" G_GUINT64_FORMAT
            "\n",
        n_cards, each, ours.lost, theirs.cpu / 1e3 / N_FRAMES / n_cards,
        theirs.lost);
  }
  return 0;
}
