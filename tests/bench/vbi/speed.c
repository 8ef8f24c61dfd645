/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The slicer's speed beside libzvbi's, on frames that are already in memory. */
#include <stdio.h>
#include <time.h>

#include "common/vbi/cpu.h"
#include "peers.h"

#define N_FRAMES 8
#define N_ROUNDS 5
#define ROUND_SECONDS 0.03

typedef struct {
  const char *name;
  StdVbiCard card;
  guint lines;
  guint only_line; /* 0: all the card's rows */
  StdVbiServices sent;
  StdVbiServices peer_services; /* we always look for all */
  gboolean on_air; /* with noise, sync, burst and jitter */
} Case;

static const Case cases[] = {
  { "Teletext, bt8x8", STD_VBI_CARD_BT8X8, 625, 0, STD_VBI_TELETEXT_B,
      STD_VBI_TELETEXT_B, FALSE },
  { "  as received", STD_VBI_CARD_BT8X8, 625, 0, STD_VBI_TELETEXT_B,
      STD_VBI_TELETEXT_B, TRUE },
  { "Teletext, em28xx", STD_VBI_CARD_EM28XX, 625, 0, STD_VBI_TELETEXT_B,
      STD_VBI_TELETEXT_B, FALSE },
  { "Blank, 625 lines", STD_VBI_CARD_BT8X8, 625, 0, 0, ZVBI_SERVICES, FALSE },
  { "  as received", STD_VBI_CARD_BT8X8, 625, 0, 0, ZVBI_SERVICES, TRUE },
  { "Captions, whole frame", STD_VBI_CARD_BT8X8, 525, 0, STD_VBI_CAPTION_525,
      ZVBI_SERVICES, FALSE },
  { "Captions, line 21 only", STD_VBI_CARD_BT8X8, 525, 21, STD_VBI_CAPTION_525,
      STD_VBI_CAPTION_525, FALSE },
  { "  as received", STD_VBI_CARD_BT8X8, 525, 21, STD_VBI_CAPTION_525,
      STD_VBI_CAPTION_525, TRUE },
};

/* Slices a frame, and returns how many lines it has. */
typedef guint (*SliceFunc) (gpointer slicer, const guint8 *samples);

static guint
slice_ours (gpointer slicer, const guint8 *samples)
{
  return slice (slicer, samples).n_lines;
}

static guint
slice_theirs (gpointer zvbi, const guint8 *samples)
{
  return zvbi_decode (zvbi, samples);
}

static double
cpu_seconds (void)
{
  struct timespec now;

  clock_gettime (CLOCK_THREAD_CPUTIME_ID, &now);
  return now.tv_sec + now.tv_nsec * 1e-9;
}

/* Seconds a frame, over one round. */
static double
time_round (SliceFunc func, gpointer slicer, GPtrArray *frames, guint n_lines)
{
  const guint batch = 512;
  double start = cpu_seconds (), elapsed;
  guint n_frames = 0;

  do {
    for (guint i = 0; i < batch; i++)
      g_assert_cmpuint (
          func (slicer, frames->pdata[i % N_FRAMES]), ==, n_lines);
    n_frames += batch;
    elapsed = cpu_seconds () - start;
  } while (elapsed < ROUND_SECONDS);
  return elapsed / n_frames;
}

static GPtrArray *
make_frames (const Case *c, Zvbi *zvbi, guint *n_lines)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (1);
  GPtrArray *frames = g_ptr_array_new_with_free_func (g_free);

  for (guint i = 0; i < N_FRAMES; i++) {
    g_autoptr (GArray) lines = random_frame (&zvbi->layout, c->sent, rand);
    Channel air = {
      .blanking = 60,
      .white = 200,
      .row_start = true_row_start (&zvbi->layout) +
          g_rand_double_range (rand, -25e-9, 25e-9),
      .bandwidth = 4.5e6,
      .noise = 3,
      .sync = TRUE,
    };

    g_ptr_array_add (frames,
        c->on_air ? transmit (&zvbi->layout, LINES (lines), &air, rand)
                  : zvbi_render (zvbi, LINES (lines)));
    *n_lines = lines->len;
  }
  return frames;
}

static void
run_case (const Case *c)
{
  StdVbiLayout layout = c->only_line
      ? single_row_layout (c->card, c->lines, c->only_line)
      : std_vbi_card_layout (c->card, c->lines);
  g_autoptr (Zvbi) zvbi = zvbi_new (&layout, c->peer_services);
  guint n_lines = 0;
  g_autoptr (GPtrArray) frames = make_frames (c, zvbi, &n_lines);
  double scale = 1e9 / std_vbi_layout_rows (&layout);
  double ours = 0, theirs = G_MAXDOUBLE;

  printf ("%-24s", c->name);
  for (StdCpuLevel level = 0; level < STD_CPU_N_LEVELS; level++) {
    g_autoptr (StdVbiSlicer) slicer = NULL;

    if (!std_cpu_supports (level))
      continue;

    std_cpu_set_limit (level);
    slicer = std_vbi_slicer_new (
        &layout, STD_VBI_ALL_SERVICES, STD_VBI_SLICER_RECOVER);
    ours = G_MAXDOUBLE;
    for (guint round = 0; round < N_ROUNDS; round++) {
      double a = time_round (slice_ours, slicer, frames, n_lines);
      double b = time_round (slice_theirs, zvbi, frames, n_lines);

      ours = MIN (ours, a);
      theirs = MIN (theirs, b);
    }
    printf (" %8.0f", ours * scale);
  }

  printf (" %8.0f %7.1fx\n", theirs * scale, theirs / ours);
}

int
main (void)
{
  printf ("Slicing: CPU nanoseconds a row, best of %d rounds\n", N_ROUNDS);
  printf ("%-24s", "");
  for (StdCpuLevel level = 0; level < STD_CPU_N_LEVELS; level++) {
    if (std_cpu_supports (level))
      printf (" %8s", std_cpu_level_name (level));
  }
  printf (" %8s %8s\n", "libzvbi", "speed");
  for (guint i = 0; i < G_N_ELEMENTS (cases); i++)
    run_case (&cases[i]);
  return 0;
}
