/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The time that finding a layout adds to the reading of a file. No other
 * program does it, so libzvbi's slicing gives the scale. */
#include <stdio.h>
#include <time.h>

#include "files.h"
#include "peers.h"

#define N_ROUNDS 3

/* More than the window that the detector looks at. */
#define FILE_SIZE (3u << 20)

static double
cpu_seconds (void)
{
  return (double) clock () / CLOCKS_PER_SEC;
}

/* What libzvbi takes to slice a minute of bt8x8 Teletext. */
static double
time_peer (const StdVbiLayout *layout)
{
  g_autoptr (Zvbi) zvbi = zvbi_new (layout, STD_VBI_TELETEXT_B);
  g_autoptr (GByteArray) frame =
      record_file (layout, STD_VBI_TELETEXT_B, 1, &clean_channel, NULL);
  const double start = cpu_seconds ();

  for (guint i = 0; i < 60 * 25; i++)
    g_assert_cmpuint (zvbi_decode (zvbi, frame->data), >, 0);
  return cpu_seconds () - start;
}

static GByteArray *
record (
    const StdVbiLayout *layout, StdVbiServices services, const Channel *channel)
{
  return record_file (layout, services,
      FILE_SIZE / std_vbi_layout_frame_size (layout) + 1, channel, NULL);
}

/* Takes @file. */
static void
measure (const char *name, GByteArray *file, gboolean readable, double peer)
{
  double best = G_MAXDOUBLE;

  for (guint round = 0; round < N_ROUNDS; round++) {
    const double start = cpu_seconds ();

    g_assert_cmpint (
        detect_file (file).content == STD_VBI_CONTENT_KNOWN, ==, readable);
    best = MIN (best, cpu_seconds () - start);
  }
  printf ("%-46s %6.0f ms %7.2f\n", name, best * 1000, best / peer);
  g_byte_array_unref (file);
}

int
main (void)
{
  const StdVbiLayout bt8x8 = std_vbi_card_layout (STD_VBI_CARD_BT8X8, 625);
  const StdVbiLayout em28xx = std_vbi_card_layout (STD_VBI_CARD_EM28XX, 525);
  const StdVbiLayout tbc = std_vbi_card_layout (STD_VBI_CARD_TBC, 625);
  const StdVbiLayout other_625 = { STD_VBI_FORMAT_GRAY8, 20250000, 130, 1152,
    { 7, 320 }, { 15, 15 }, FALSE, TRUE, 625 };
  const StdVbiLayout other_525 = { STD_VBI_FORMAT_GRAY8, 24000000, 150, 1400,
    { 9, 272 }, { 14, 14 }, FALSE, TRUE, 525 };
  const gsize frame_size = std_vbi_layout_frame_size (&bt8x8);
  const double peer = time_peer (&bt8x8);
  g_autoptr (GRand) rand = g_rand_new_with_seed (1);
  g_autoptr (GByteArray) blank =
      record_file (&bt8x8, 0, 1, &clean_channel, NULL);
  g_autoptr (GByteArray) data =
      record (&bt8x8, STD_VBI_TELETEXT_B, &worn_channel);
  GByteArray *file;

  printf (
      "CPU time to find the layout, best of %d, and its ratio to the %.0f ms "
      "that\nlibzvbi takes to slice a minute of bt8x8 Teletext.\n",
      N_ROUNDS, peer * 1000);
  measure ("bt8x8, worn Teletext", g_byte_array_ref (data), TRUE, peer);
  measure ("em28xx, captions alone",
      record (&em28xx, STD_VBI_CAPTIONS, &clean_channel), TRUE, peer);
  measure (".tbc", record (&tbc, STD_VBI_WSS, &clean_channel), TRUE, peer);
  measure ("unknown card, worn Teletext",
      record (&other_625, STD_VBI_TELETEXT_B, &worn_channel), TRUE, peer);
  measure ("the same from the middle of a row",
      g_byte_array_remove_range (
          record (&other_625, STD_VBI_TELETEXT_B, &worn_channel), 0, 500),
      TRUE, peer);
  measure ("unknown card, captions alone",
      record (&other_525, STD_VBI_CAPTIONS, &clean_channel), TRUE, peer);

  file = g_byte_array_new ();
  for (guint i = 0; i < 60 * 25; i++)
    g_byte_array_append (file, blank->data, frame_size);
  g_byte_array_append (file, data->data, data->len);
  measure ("bt8x8, after a blank minute", g_byte_array_ref (file), TRUE, peer);

  for (gsize at = 0; at < FILE_SIZE; at += frame_size)
    fill_with_picture (&bt8x8, data->data + at, rand);
  g_byte_array_set_size (file, 0);
  while (file->len < STD_VBI_DETECTOR_LIMIT)
    g_byte_array_append (file, data->data, FILE_SIZE);
  measure ("256 MiB of picture, until it gives up", file, FALSE, peer);
  return 0;
}
