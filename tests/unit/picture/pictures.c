/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "pictures.h"

static StdVbiLayout
layout_of (const Picture *picture, guint n_rows)
{
  return (StdVbiLayout){
    .sampling_rate = picture->width / picture->row_time,
    .samples_per_line = picture->width,
    .line_count = { n_rows, 0 },
    .synchronous = TRUE,
    .lines = picture->system,
  };
}

guint8 *
picture_new (const Picture *picture, GRand *rand)
{
  const StdVbiLayout layout = layout_of (picture, STD_VBI_PICTURE_MAX_ROWS);
  guint8 *luma = g_malloc (std_vbi_layout_frame_size (&layout));

  fill_with_picture (&layout, luma, rand);
  return luma;
}

void
picture_draw (const Picture *picture, guint8 *luma, guint row,
    const StdVbiLine *line, GRand *rand)
{
  const double centre = ((picture->system == 525 ? 122 : 132) + 360) / 13.5e6;
  StdVbiLayout layout = layout_of (picture, 1);
  StdVbiLine sent = *line;
  Channel channel = picture->channel;
  g_autofree guint8 *samples = NULL;

  sent.field = 0;
  sent.line = layout.first_line[0] =
      std_vbi_service_find (line->id, picture->system)->usual_line;
  channel.row_start = centre - picture->row_time / 2;
  samples = transmit (&layout, &sent, 1, &channel, rand);
  memcpy (luma + row * picture->width, samples,
      line->id == STD_VBI_WSS ? picture->width * 0.6 : picture->width);
}

guint
picture_count_false_lines (
    const Picture *picture, guint n_pictures, guint32 seed)
{
  const StdVbiLayout layout = layout_of (picture, STD_VBI_PICTURE_MAX_ROWS);
  g_autoptr (GRand) rand = g_rand_new_with_seed (seed);
  g_autoptr (StdVbiPictureReader) reader = std_vbi_picture_reader_new (
      picture->width, picture->height, picture->system, STD_VBI_ALL_SERVICES);
  g_autofree guint8 *luma = g_malloc (std_vbi_layout_frame_size (&layout));
  StdVbiLine lines[STD_VBI_PICTURE_MAX_ROWS];
  guint n_false = 0;

  for (guint i = 0; i < n_pictures; i++) {
    (i % 8 ? fill_with_picture : fill_with_snow) (&layout, luma, rand);
    n_false += std_vbi_picture_reader_read (
        reader, luma, STD_VBI_PICTURE_MAX_ROWS, -1, lines);
  }
  return n_false;
}
