/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "marks.h"

#include <stdlib.h>
#include <string.h>

#include "common/vbi/payload.h"
#include "common/vbi/renderer.h"

/* Widths are those of a row of 720 pixels. */
#define FULL_WIDTH 720
#define CELL_WIDTH 8
#define NUMBER_BITS 16
#define CHECK_BITS 6
#define N_CELLS (NUMBER_BITS + CHECK_BITS)
#define PIXELS_PER_FIELD 3

#define BLACK 16
#define CELL_LOW 33
#define CELL_HIGH 219
#define NO_COLOUR 128

#define CAPTION_LINE 21
#define CAPTION_BASE 0x40
#define TELETEXT_LINE 16
#define TELETEXT_PREFIX "FIELD "

#define SOUND_BASE 4096
#define SOUND_FRAMES 16384
#define SOUND_HALF_PERIOD 24

/* Neither all zeros nor all ones are a valid code. */
static guint32
encode (guint field)
{
  const guint number = field % (1 << NUMBER_BITS);

  return number | (number % 61 + 1) << NUMBER_BITS;
}

static guint
triangle (guint x, guint period)
{
  return abs ((gint) (x % period) - (gint) period / 2);
}

void
marks_draw_row (guint field, gboolean colour, guint width, guint8 *yuyv)
{
  /* U and V of reddish, greenish and bluish thirds. */
  static const guint8 tints[][2] = { { 112, 160 }, { 108, 104 }, { 160, 120 } };
  const guint32 code = encode (field);
  const guint left = N_CELLS * CELL_WIDTH;

  for (guint i = 0; i < width; i++, yuyv += 2) {
    const guint x = i * FULL_WIDTH / width;
    const guint moved = x + field * PIXELS_PER_FIELD;

    yuyv[1] = NO_COLOUR;
    if (x < left) {
      yuyv[0] = code >> (x / CELL_WIDTH) & 1 ? CELL_HIGH : CELL_LOW;
      continue;
    }
    yuyv[0] = (50 + triangle (moved, 170) + 3 * triangle (moved, 46)) | 1;
    if (colour)
      yuyv[1] = tints[(x - left) * 3 / (FULL_WIDTH - left)][i % 2];
  }
}

void
marks_draw_black (guint width, guint8 *yuyv)
{
  for (guint i = 0; i < width; i++, yuyv += 2) {
    yuyv[0] = BLACK;
    yuyv[1] = NO_COLOUR;
  }
}

void
marks_draw_wide (guint width, guint8 *yuyv)
{
  const StdVbiLayout layout = { .sampling_rate = 18750 * width,
    .offset = 132 * width / 720,
    .samples_per_line = width,
    .first_line = { 23 },
    .line_count = { 1 },
    .synchronous = TRUE,
    .lines = 625 };
  g_autoptr (StdVbiRenderer) renderer = std_vbi_renderer_new (&layout);
  g_autofree guint8 *luma = g_malloc (width);
  StdVbiLine line = { STD_VBI_WSS, .line = 23 };

  std_vbi_wss_encode (&(StdVbiWss){ STD_VBI_WSS_16_9_ANAMORPHIC }, line.data);
  std_vbi_renderer_render (renderer, &line, 1, luma);
  marks_draw_black (width, yuyv);
  for (guint i = 0; i < width; i++)
    yuyv[2 * i] = luma[i] | 1;
}

gint
marks_read_row (const guint8 *luma, gsize step, guint width)
{
  guint32 code = 0;

  for (guint i = 0; i < N_CELLS; i++) {
    const gsize x = (i * CELL_WIDTH + CELL_WIDTH / 2) * width / FULL_WIDTH;

    code |= (guint32) (luma[x * step] > (CELL_LOW + CELL_HIGH) / 2) << i;
  }
  return encode (code) == code ? (gint) (code % (1 << NUMBER_BITS))
                               : MARKS_NONE;
}

static guint8
with_parity (guint8 character)
{
  return __builtin_parity (character) ? character : character | 0x80;
}

StdVbiLine
marks_make_line (guint field, guint lines)
{
  StdVbiLine line = { .field = field % 2 };
  char text[41];

  if (lines == 525) {
    line.id = STD_VBI_CAPTION_525;
    line.line = CAPTION_LINE;
    line.data[0] = with_parity (CAPTION_BASE + field / 2 / 64 % 64);
    line.data[1] = with_parity (CAPTION_BASE + field / 2 % 64);
    return line;
  }
  line.id = STD_VBI_TELETEXT_B;
  line.line = TELETEXT_LINE;
  /* Magazine 1, row 1, in Hamming 8/4. */
  line.data[0] = 0xc7;
  line.data[1] = 0x15;
  g_snprintf (text, sizeof text, TELETEXT_PREFIX "%-34u", field);
  for (guint i = 0; i < 40; i++)
    line.data[2 + i] = with_parity (text[i]);
  return line;
}

gint
marks_read_caption (const guint8 pair[2])
{
  if (!(pair[0] & pair[1] & CAPTION_BASE))
    return MARKS_NONE;
  return pair[0] % 64 * 64 + pair[1] % 64;
}

gint
marks_read_line (const StdVbiLine *line)
{
  char text[41] = "";

  if (line->id == STD_VBI_CAPTION_525) {
    const gint frame = marks_read_caption (line->data);

    return frame == MARKS_NONE ? frame : 2 * frame + (gint) line->field;
  }
  for (guint i = 0; i < 40; i++)
    text[i] = (char) (line->data[2 + i] & 0x7f);
  if (!g_str_has_prefix (text, TELETEXT_PREFIX))
    return MARKS_NONE;
  return (gint) g_ascii_strtoll (text + strlen (TELETEXT_PREFIX), NULL, 10);
}

void
marks_make_sound (guint64 index, guint frame, gint16 sample[2])
{
  const gint height = SOUND_BASE + (gint) (frame % SOUND_FRAMES);

  sample[0] = (gint16) (index % MARKS_SOUND_WRAP - MARKS_SOUND_WRAP / 2);
  sample[1] = (gint16) (index / SOUND_HALF_PERIOD % 2 ? height : -height);
}

guint
marks_read_sound_count (const gint16 sample[2])
{
  return sample[0] + MARKS_SOUND_WRAP / 2;
}

gint
marks_read_sound_frame (const gint16 sample[2])
{
  return MAX (abs (sample[1]) - SOUND_BASE, MARKS_NONE);
}
