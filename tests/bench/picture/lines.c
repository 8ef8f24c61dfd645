/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* vbidec on the lines in a picture, beside FFmpeg's readeia608 and readvitc;
 * and the lines that it invents. */
#include <glib/gstdio.h>
#include <stdio.h>
#include <sys/resource.h>

#include "video.h"

#define BT601 (720 / 13.5e6)
#define N_FRAMES 1500
#define N_ROUNDS 3
#define N_ORDINARY 100000

#define GSTREAMER                                                           \
  "gst-launch-1.0 -q filesrc location=in blocksize=349920 ! rawvideoparse " \
  "format=gray8 width=720 height=486 framerate=30000/1001 ! "
#define FFMPEG                                                              \
  "ffmpeg -v error -filter_threads 1 -f rawvideo -pix_fmt gray -s 720x486 " \
  "-i in -vf "

static double
children_time (void)
{
  struct rusage usage;

  getrusage (RUSAGE_CHILDREN, &usage);
  return usage.ru_utime.tv_sec + usage.ru_stime.tv_sec +
      (usage.ru_utime.tv_usec + usage.ru_stime.tv_usec) * 1e-6;
}

/* The least CPU time of @command, in microseconds a frame. */
static double
measure (const char *command)
{
  double best = G_MAXDOUBLE;

  for (guint i = 0; i < N_ROUNDS; i++) {
    const double before = children_time ();
    gint status;

    g_assert_true (
        g_spawn_command_line_sync (command, NULL, NULL, &status, NULL));
    g_assert_cmpint (status, ==, 0);
    best = MIN (best, children_time () - before);
  }
  return best * 1e6 / N_FRAMES;
}

static void
compare_speed (void)
{
  g_autofree char *folder = g_dir_make_tmp ("v4l2std-bench-XXXXXX", NULL);
  double ours, theirs, our_base, their_base;

  g_assert_cmpint (g_chdir (folder), ==, 0);
  video_write (
      "in", &(Picture){ 525, 720, 486, BT601, { .noise = 3 } }, N_FRAMES);
  ours = measure (GSTREAMER "vbidec ! fakesink");
  our_base = measure (GSTREAMER "fakesink");
  theirs = measure (FFMPEG "readeia608,readvitc -f null -");
  their_base = measure (FFMPEG "null -f null -");
  g_unlink ("in");
  g_rmdir (folder);

  printf ("%-24s %8s %8s %6s\n", "CPU us a 720x486 frame", "vbidec", "FFmpeg",
      "ratio");
  printf ("%-24s %8.1f %8.1f %6.1f\n", "whole process", ours, theirs,
      theirs / ours);
  printf ("%-24s %8.1f %8.1f %6.1f\n", "less reading the file", ours - our_base,
      theirs - their_base, (theirs - their_base) / (ours - our_base));
}

int
main (void)
{
  static const Picture pictures[] = { { 525, 720, 486, BT601 },
    { 625, 720, 576, BT601 } };

  compare_speed ();
  for (guint i = 0; i < G_N_ELEMENTS (pictures); i++) {
    printf ("Lines invented from %u pictures of %u rows: %u\n", N_ORDINARY / 2,
        pictures[i].height,
        picture_count_false_lines (&pictures[i], N_ORDINARY / 2, 300 + i));
  }
  return 0;
}
