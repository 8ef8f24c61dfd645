/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How true the times and numbers of stdsrc and v4l2src are, on the same
 * simulated device with the same seed, in virtual time. */
#include <math.h>
#include <stdio.h>

#include "trial.h"

#define FPS 25
#define N_BUFFERS (60 * FPS)

/* One buffer, and the frame of the wire that it shows. */
typedef struct {
  gint64 pts, offset, frame;
  gint64 true_start, frames_elapsed;
} Shot;

typedef struct {
  SimCard *card;
  Shot shots[N_BUFFERS];
  guint n_shots;
} Record;

static void
record_buffer (GstBuffer *buffer, gpointer user_data)
{
  Record *record = user_data;
  guint8 row[SIM_MARK_SIZE];
  SimMark mark;

  gst_buffer_extract (buffer, 0, row, sizeof row);
  if (!sim_mark_read (row, &mark))
    g_error ("A buffer shows no frame of the simulation");
  if (record->n_shots < N_BUFFERS)
    record->shots[record->n_shots++] =
        (Shot){ GST_BUFFER_PTS (buffer), GST_BUFFER_OFFSET (buffer), mark.frame,
          sim_frame_time (record->card, mark.frame), sim_frame (record->card) };
}

/* @source is an element with its properties, and @filter goes behind it. */
static Record *
capture (const char *options, const char *source, const char *filter)
{
  Record *record = g_new0 (Record, 1);

  sim_reset ();
  record->card = sim_add ("generic,seed=1,jitter=4ms,%s", options);

  GstElement *pipeline =
      trial_parse ("%s num-buffers=%d ! video/x-raw,format=YUY2,width=192,"
                   "height=144,framerate=%d/1 ! %s ! fakesink name=sink",
          source, N_BUFFERS, FPS, filter);
  trial_watch (pipeline, record_buffer, record);
  trial_finish (pipeline);
  return record;
}

/* In microseconds rms, from 3 s on. */
static double
step_error (const char *options, Source source)
{
  g_autofree Record *record =
      capture (options, trial_sources[source], "identity");
  double squares = 0;

  for (guint i = 3 * FPS; i < record->n_shots; i++) {
    const Shot *shot = &record->shots[i], *before = shot - 1;
    const double error =
        (shot->pts - before->pts) - (shot->true_start - before->true_start);

    squares += error * error;
  }
  return sqrt (squares / (record->n_shots - 3 * FPS)) / GST_USECOND;
}

static void
compare_steps (void)
{
  static const struct {
    const char *name, *options;
  } cases[] = {
    { "Monotonic stamps", "spikes=4%" },
    { "One stamp 500 ms back", "spikes=4%,@50,stamp-offset=-500ms,for=1" },
    { "Wall-clock stamps", "spikes=4%,stamps=wall" },
  };

  printf ("Stamps 0-4 ms late, 1 in 25 a further 12 ms; seconds 3 to 60\n"
          "%-32s %9s %9s\n",
      "Error between frames, us rms", "stdsrc", "v4l2src");
  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    const double ours = step_error (cases[i].options, OURS);

    printf ("%-32s %9.1f %9.1f\n", cases[i].name, ours,
        step_error (cases[i].options, THEIRS));
  }
}

/* The percentage of buffers after the first ten whose offset has moved as far
 * from the second buffer's as the wire has. v4l2src skips one after its first.
 */
static double
right_numbers (const char *sequence, Source source)
{
  g_autofree char *options =
      g_strdup_printf ("sequence=%s,loss=10%%", sequence);
  g_autofree Record *record =
      capture (options, trial_sources[source], "identity");
  const Shot *origin = &record->shots[1];
  guint right = 0;

  for (guint i = 10; i < record->n_shots; i++)
    right += record->shots[i].offset - origin->offset ==
        record->shots[i].frame - origin->frame;
  return 100.0 * right / (record->n_shots - 10);
}

static void
compare_numbers (void)
{
  static const struct {
    const char *name, *sequence;
  } cases[] = {
    { "Sequence counts every frame", "honest" },
    { "  and wraps at 2^32", "honest,sequence-start=4294967000" },
    { "Counts deliveries only", "deliveries" },
    { "Counts fields", "fields" },
    { "Stays at 0", "stuck" },
  };

  printf ("\n10%% of frames lost, stamps 0-4 ms late\n%-32s %9s %9s\n",
      "Right frame numbers, %", "stdsrc", "v4l2src");
  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    const double ours = right_numbers (cases[i].sequence, OURS);

    printf ("%-32s %9.1f %9.1f\n", cases[i].name, ours,
        right_numbers (cases[i].sequence, THEIRS));
  }
}

/* Buffers sent less frames elapsed, between the tenth buffer and the last. */
static int
count_error (guint lost, const char *source, const char *filter)
{
  g_autofree char *options =
      g_strdup_printf ("sequence=deliveries,@100,lose=%u", lost);
  g_autofree Record *record = capture (options, source, filter);
  const guint first = 10, last = record->n_shots - 10;

  return (int) (last - first) -
      (int) (record->shots[last].frames_elapsed -
          record->shots[first].frames_elapsed);
}

static void
compare_counts (void)
{
  static const guint losses[] = { 1, 5, 300 };

  printf ("\nstdsrc has fill=repeat; the sequence counts deliveries only\n"
          "%-32s %9s %9s %12s\n",
      "Frames sent less frames elapsed", "stdsrc", "v4l2src", "+ videorate");
  for (guint i = 0; i < G_N_ELEMENTS (losses); i++) {
    const int ours = count_error (losses[i], "stdsrc fill=repeat", "identity");

    printf ("After a loss of %-16u %9d %9d %12d\n", losses[i], ours,
        count_error (losses[i], "v4l2src", "identity"),
        count_error (losses[i], "v4l2src", "videorate"));
  }
}

int
main (int argc, char **argv)
{
  gst_init (&argc, &argv);
  sim_set_time_mode (SIM_TIME_VIRTUAL);
  compare_steps ();
  compare_numbers ();
  compare_counts ();
  return 0;
}
