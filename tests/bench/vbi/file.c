/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A whole gst-launch-1.0 process that slices a large file, beside a process
 * that reads the file in a loop and gives each frame to libzvbi. */
#include <errno.h>
#include <glib/gstdio.h>
#include <stdio.h>
#include <sys/resource.h>
#include <sys/wait.h>

#include "common/vbi/packing.h"
#include "peers.h"

/* 600 MB, of 65536 bytes each. */
#define N_FRAMES 9150
#define N_DISTINCT_FRAMES 64
#define N_ROUNDS 5

typedef struct {
  double seconds; /* of CPU, user and system */
  double megabytes; /* resident, at the peak */
} Cost;

static StdVbiLayout
the_layout (void)
{
  return std_vbi_card_layout (STD_VBI_CARD_BT8X8, 625);
}

static FILE *
open_file (const char *path, const char *mode)
{
  FILE *file = fopen (path, mode);

  if (!file)
    g_error ("Cannot open %s: %s", path, g_strerror (errno));
  return file;
}

static void
run_zvbi_loop (const char *input, const char *output)
{
  StdVbiLayout layout = the_layout ();
  gsize size = std_vbi_layout_frame_size (&layout);
  g_autoptr (Zvbi) zvbi = zvbi_new (&layout, STD_VBI_TELETEXT_B);
  g_autofree guint8 *samples = g_malloc (size);
  FILE *in = open_file (input, "rb"), *out = open_file (output, "wb");

  while (fread (samples, size, 1, in) == 1) {
    guint n_lines = zvbi_decode (zvbi, samples);

    for (guint i = 0; i < n_lines; i++)
      g_assert_true (fwrite (zvbi->sliced[i].data, STD_VBI_T42_SIZE, 1, out));
  }
  g_assert_cmpint (fclose (in), ==, 0);
  g_assert_cmpint (fclose (out), ==, 0);
}

static void
write_input (const char *path, guint n_frames)
{
  StdVbiLayout layout = the_layout ();
  g_autoptr (Zvbi) zvbi = zvbi_new (&layout, STD_VBI_TELETEXT_B);
  g_autoptr (GRand) rand = g_rand_new_with_seed (1);
  g_autoptr (GPtrArray) frames = g_ptr_array_new_with_free_func (g_free);
  FILE *file = open_file (path, "wb");

  while (frames->len < N_DISTINCT_FRAMES) {
    g_autoptr (GArray) lines = random_frame (&layout, STD_VBI_TELETEXT_B, rand);

    g_ptr_array_add (frames, zvbi_render (zvbi, LINES (lines)));
  }
  for (guint i = 0; i < n_frames; i++) {
    if (!fwrite (frames->pdata[i % frames->len],
            std_vbi_layout_frame_size (&layout), 1, file))
      g_error ("Cannot write %s: %s", path, g_strerror (errno));
  }
  g_assert_cmpint (fclose (file), ==, 0);
}

/* Runs a process, and lowers @best to its cost. */
static void
measure (const char *const *argv, Cost *best)
{
  g_autoptr (GError) error = NULL;
  struct rusage usage;
  gint status = 0;
  GPid pid = 0;

  g_spawn_async (NULL, (char **) argv, NULL,
      G_SPAWN_SEARCH_PATH | G_SPAWN_DO_NOT_REAP_CHILD, NULL, NULL, &pid,
      &error);
  g_assert_no_error (error);
  g_assert_cmpint (wait4 (pid, &status, 0, &usage), ==, pid);
  g_assert_cmpint (status, ==, 0);

  best->seconds = MIN (best->seconds,
      usage.ru_utime.tv_sec + usage.ru_stime.tv_sec +
          (usage.ru_utime.tv_usec + usage.ru_stime.tv_usec) * 1e-6);
  best->megabytes = MIN (best->megabytes, usage.ru_maxrss / 1024.0);
}

static void
assert_same_packets (const char *ours, const char *theirs, guint n_frames)
{
  g_autoptr (GMappedFile) a = g_mapped_file_new (ours, FALSE, NULL);
  g_autoptr (GMappedFile) b = g_mapped_file_new (theirs, FALSE, NULL);

  g_assert_cmpuint (
      g_mapped_file_get_length (a), ==, n_frames * 32 * STD_VBI_T42_SIZE);
  g_assert_cmpmem (g_mapped_file_get_contents (a), g_mapped_file_get_length (a),
      g_mapped_file_get_contents (b), g_mapped_file_get_length (b));
}

static void
compare (const char *self, const char *folder, guint n_frames)
{
  g_autofree char *input = g_build_filename (folder, "in.vbi", NULL);
  g_autofree char *our_output = g_build_filename (folder, "ours.t42", NULL);
  g_autofree char *their_output = g_build_filename (folder, "zvbi.t42", NULL);
  g_autofree char *source = g_strconcat ("location=", input, NULL);
  g_autofree char *sink = g_strconcat ("location=", our_output, NULL);
  const char *const pipeline[] = { "gst-launch-1.0", "-q", "filesrc", source,
    "!", "vbiparse", "layout=bt8x8", "norm=PAL", "!", "vbidec", "!",
    "application/x-t42", "!", "filesink", sink, NULL };
  const char *const loop[] = { self, "--zvbi-loop", input, their_output, NULL };
  Cost ours = { G_MAXDOUBLE, G_MAXDOUBLE }, theirs = ours;
  double megabytes = n_frames * 65536e-6;

  write_input (input, n_frames);
  for (guint round = 0; round < N_ROUNDS; round++) {
    measure (pipeline, &ours);
    measure (loop, &theirs);
  }
  assert_same_packets (our_output, their_output, n_frames);

  printf ("%6.0f MB %8.3f s %8.3f s %7.2f %8.3f s %8.1f MB\n", megabytes,
      ours.seconds, theirs.seconds, ours.seconds / theirs.seconds,
      ours.seconds * 1000 / megabytes, ours.megabytes);
  g_unlink (input);
  g_unlink (our_output);
  g_unlink (their_output);
}

int
main (int argc, char **argv)
{
  g_autoptr (GError) error = NULL;
  g_autofree char *folder = NULL;

  if (argc == 4 && g_str_equal (argv[1], "--zvbi-loop")) {
    run_zvbi_loop (argv[2], argv[3]);
    return 0;
  }

  folder = g_dir_make_tmp ("v4l2std-bench-XXXXXX", &error);
  g_assert_no_error (error);

  printf (
      "filesrc ! vbiparse ! vbidec ! filesink: CPU time of the process, best "
      "of %d.\n",
      N_ROUNDS);
  printf ("%9s %10s %10s %7s %10s %11s\n", "file", "ours", "libzvbi", "ratio",
      "ours a GB", "our memory");
  compare (argv[0], folder, N_FRAMES / 10);
  compare (argv[0], folder, N_FRAMES);
  if (argc == 2 && g_str_equal (argv[1], "--huge"))
    compare (argv[0], folder, N_FRAMES * 10);

  g_rmdir (folder);
  return 0;
}
