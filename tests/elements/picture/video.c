/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "video.h"

#include <stdio.h>

#include "common/vbi/payload.h"

guint16
video_pair (guint number, guint field)
{
  static const guint8 hello[][2] = { { 0x14, 0x25 }, { 0x14, 0x25 },
    { 0x14, 0x70 }, { 0x14, 0x70 }, { 'H', 'E' }, { 'L', 'L' }, { 'O', 0 },
    { 0x14, 0x2d }, { 0x14, 0x2d }, { 0, 0 } };
  const guint8 letters[2] = { 'a' + number % 26, 'A' + number / 26 % 26 };
  const guint8 *pair = field ? letters : hello[number % G_N_ELEMENTS (hello)];

  return std_vbi_parity_encode (pair[0]) << 8 | std_vbi_parity_encode (pair[1]);
}

static StdVbiLine
vitc_line (guint system, guint number)
{
  const guint fps = system == 525 ? 30 : 25;
  const guint frames = number % fps, seconds = number / fps % 60;

  return (StdVbiLine){ STD_VBI_VITC,
    .data = { frames % 10, frames / 10, seconds % 10, seconds / 10, 0, 0, 1 } };
}

char *
video_timecode (guint system, guint number)
{
  const guint fps = system == 525 ? 30 : 25;

  return g_strdup_printf ("01:00:%02u:%02u", number / fps % 60, number % fps);
}

void
video_write (const char *path, const Picture *picture, guint n_frames)
{
  const gsize top_size = picture->width * STD_VBI_PICTURE_MAX_ROWS;
  const gsize size = picture->width * picture->height;
  g_autoptr (GRand) rand = g_rand_new_with_seed (1);
  g_autofree guint8 *frame = g_malloc0 (size);
  FILE *file = fopen (path, "wb");

  g_assert_nonnull (file);
  for (guint i = 0; i < n_frames; i++) {
    g_autofree guint8 *luma = picture_new (picture, rand);
    StdVbiLine line = vitc_line (picture->system, i);

    picture_draw (picture, luma, 0, &line, rand);
    for (guint field = 0; picture->system == 525 && field < 2; field++) {
      line = (StdVbiLine){ STD_VBI_CAPTION_525,
        .data = { video_pair (i, field) >> 8, video_pair (i, field) & 0xff } };
      picture_draw (picture, luma, 3 + field, &line, rand);
    }
    if (picture->system == 625) {
      line = (StdVbiLine){ STD_VBI_WSS };
      std_vbi_wss_encode (
          &(StdVbiWss){ .aspect = STD_VBI_WSS_16_9_ANAMORPHIC }, line.data);
      picture_draw (picture, luma, 2, &line, rand);
    }
    memcpy (frame, luma, MIN (top_size, size));
    g_assert_cmpuint (fwrite (frame, size, 1, file), ==, 1);
  }
  g_assert_cmpint (fclose (file), ==, 0);
}
