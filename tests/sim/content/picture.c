/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The test pattern: colour bars over a slanted ramp, on which a row or a field
 * out of place shows. */
#include "content/picture.h"

#define MARK_CELL 4
#define MARK_HIGH 0xeb
#define MARK_LOW 0x10

/* "l" and "h" are the bytes of RGB565, and any other letter is padding. */
static const SimFormat formats[] = {
  { V4L2_PIX_FMT_YUYV, "YUYV 4:2:2", { "YUYV" } },
  { V4L2_PIX_FMT_UYVY, "UYVY 4:2:2", { "UYVY" } },
  { V4L2_PIX_FMT_YVYU, "YVYU 4:2:2", { "YVYU" } },
  { V4L2_PIX_FMT_GREY, "8-bit Greyscale", { "YY" } },
  { V4L2_PIX_FMT_Y16, "16-bit Greyscale", { "YYYY" } },
  { V4L2_PIX_FMT_SBGGR8, "8-bit Bayer BGBG/GRGR", { "YY" } },
  { V4L2_PIX_FMT_RGB24, "24-bit RGB 8-8-8", { "RGBRGB" } },
  { V4L2_PIX_FMT_BGR24, "24-bit BGR 8-8-8", { "BGRBGR" } },
  { V4L2_PIX_FMT_XBGR32, "32-bit BGRX 8-8-8-8", { "BGRxBGRx" } },
  { V4L2_PIX_FMT_RGB565, "16-bit RGB 5-6-5", { "lhlh" } },
  { V4L2_PIX_FMT_NV12, "Y/UV 4:2:0", { "YY", "UV" }, 2 },
  { V4L2_PIX_FMT_NV21, "Y/VU 4:2:0", { "YY", "VU" }, 2 },
  { V4L2_PIX_FMT_NV16, "Y/UV 4:2:2", { "YY", "UV" }, 1 },
  { V4L2_PIX_FMT_YUV420, "Planar YUV 4:2:0", { "YY", "U", "V" }, 2 },
  { V4L2_PIX_FMT_YVU420, "Planar YVU 4:2:0", { "YY", "V", "U" }, 2 },
  { V4L2_PIX_FMT_YUV422P, "Planar YUV 4:2:2", { "YY", "U", "V" }, 1 },
  /* Its size is true, but the picture is not tiled. */
  { V4L2_PIX_FMT_NV12_16L16, "Y/UV 4:2:0 (16x16 Linear)", { "YY", "UV" }, 2 },
  /* As em28xx describes it: one plane with 12 bits a pixel. */
  { V4L2_PIX_FMT_YUV411P, "Planar YUV 4:1:1", { "YYx" } },
  { V4L2_PIX_FMT_NV12M, "Y/UV 4:2:0 (N-C)", { "YY", "UV" }, 2, TRUE },
  { V4L2_PIX_FMT_YUV420M, "Planar YUV 4:2:0 (N-C)", { "YY", "U", "V" }, 2,
      TRUE },
  { V4L2_PIX_FMT_MJPEG, "Motion-JPEG" },
  { V4L2_PIX_FMT_JPEG, "JFIF JPEG" },
  { V4L2_PIX_FMT_MPEG, "MPEG-1/2/4" },
  { V4L2_PIX_FMT_DV, "1394" },
  { V4L2_PIX_FMT_H264, "H.264" },
};

typedef struct {
  guint8 y, u, v, r, g, b;
} Colour;

enum {
  BLUE = 6,
  N_BARS = 8
};

static const Colour bars[N_BARS] = {
  { 180, 128, 128, 191, 191, 191 },
  { 162, 44, 142, 191, 191, 0 },
  { 131, 156, 44, 0, 191, 191 },
  { 112, 72, 58, 0, 191, 0 },
  { 84, 184, 198, 191, 0, 191 },
  { 65, 100, 212, 191, 0, 0 },
  { 35, 212, 114, 0, 0, 191 },
  { 16, 128, 128, 0, 0, 0 },
};

static const SimFormat *
find_format (guint32 fourcc)
{
  for (guint i = 0; i < G_N_ELEMENTS (formats); i++) {
    if (formats[i].fourcc == fourcc)
      return &formats[i];
  }
  return NULL;
}

const SimFormat *
sim_formats_nth (const char *list, guint n)
{
  char code[4] = { ' ', ' ', ' ', ' ' };

  for (; n > 0; n--, list++) {
    if (!(list = strchr (list, '+')))
      return NULL;
  }
  for (guint i = 0; list[i] && list[i] != '+'; i++) {
    if (i == sizeof code)
      return NULL;
    code[i] = list[i];
  }
  return find_format (v4l2_fourcc (code[0], code[1], code[2], code[3]));
}

gboolean
sim_formats_check (const char *list)
{
  guint n = 0;

  for (const char *at = list; at; at = strchr (at + 1, '+')) {
    if (!sim_formats_nth (list, n++))
      return FALSE;
  }
  return TRUE;
}

guint
sim_format_n_planes (const SimFormat *format)
{
  guint n = 0;

  while (n < SIM_MAX_PLANES && format->planes[n])
    n++;
  return n;
}

static guint
rows_of (const SimFormat *format, guint plane, guint height)
{
  return plane == 0 ? height : height / format->chroma_rows;
}

static guint
row_size (const SimFormat *format, guint plane, guint width)
{
  return width / 2 * strlen (format->planes[plane]);
}

void
sim_picture_lay_out (SimPicture *picture, guint stride)
{
  const SimFormat *format = picture->format;
  const guint n_planes = sim_format_n_planes (format);

  picture->n_memories = format->separate ? n_planes : 1;
  memset (picture->used, 0, sizeof picture->used);
  if (n_planes == 0)
    picture->used[0] = MAX (picture->width * picture->height, 144000);

  for (guint i = 0; i < n_planes; i++) {
    guint *used = &picture->used[format->separate ? i : 0];

    picture->strides[i] =
        stride * strlen (format->planes[i]) / strlen (format->planes[0]);
    picture->offsets[i] = *used;
    *used += picture->strides[i] * rows_of (format, i, picture->height);
  }
}

static guint8
component (const Colour *colour, char letter)
{
  switch (letter) {
    case 'Y':
      return colour->y;
    case 'U':
      return colour->u;
    case 'V':
      return colour->v;
    case 'R':
      return colour->r;
    case 'G':
      return colour->g;
    case 'B':
      return colour->b;
    case 'l':
      return (colour->g & 0x1c) << 3 | colour->b >> 3;
    case 'h':
      return (colour->r & 0xf8) | colour->g >> 5;
    default:
      return 0xff;
  }
}

#define RAMP_LENGTH 211

/* Every row of a plane is a slice of one of two lines. */
typedef struct {
  guint8 *bars, *ramp;
  guint unit, rows;
} Pattern;

static void
pattern_clear (Pattern *pattern)
{
  g_free (pattern->bars);
  g_free (pattern->ramp);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Pattern, pattern_clear)

static Pattern
pattern_new (const char *letters, guint width, guint rows, gboolean blue)
{
  const guint unit = strlen (letters), pairs = width / 2;
  const guint size = (pairs + RAMP_LENGTH) * unit;
  const Pattern pattern = { g_malloc (size), g_malloc (size), unit, rows };

  for (guint i = 0; i < size; i++) {
    const guint8 y = 20 + i / unit % RAMP_LENGTH;
    const Colour grey = { y, 128, 128, y, y, y };
    const Colour *bar = &bars[blue ? BLUE : i / unit * N_BARS / pairs % N_BARS];

    pattern.bars[i] = component (bar, letters[i % unit]);
    pattern.ramp[i] = component (blue ? bar : &grey, letters[i % unit]);
  }
  return pattern;
}

static const guint8 *
pattern_row (const Pattern *pattern, guint row, guint shift)
{
  if (row < pattern->rows * 2 / 3)
    return pattern->bars;
  return pattern->ramp + (row + shift) % RAMP_LENGTH * pattern->unit;
}

/* The row of the woven frame that a buffer's @row holds. */
static guint
frame_row (enum v4l2_field field, guint row, guint rows)
{
  switch (field) {
    case V4L2_FIELD_TOP:
      return 2 * row;
    case V4L2_FIELD_BOTTOM:
      return 2 * row + 1;
    case V4L2_FIELD_SEQ_TB:
      return row < rows / 2 ? 2 * row : 2 * (row - rows / 2) + 1;
    case V4L2_FIELD_SEQ_BT:
      return row < rows / 2 ? 2 * row + 1 : 2 * (row - rows / 2);
    default:
      return row;
  }
}

static enum v4l2_field
stored_field (const SimPicture *picture, const SimMark *mark)
{
  return picture->field == V4L2_FIELD_ALTERNATE ? mark->field : picture->field;
}

void
sim_picture_paint (const SimPicture *picture, guint8 *const data[],
    SimMark mark, guint shift, enum v4l2_field first)
{
  const SimFormat *format = picture->format;
  const enum v4l2_field field = stored_field (picture, &mark);
  const guint scale =
      field == V4L2_FIELD_TOP || field == V4L2_FIELD_BOTTOM ? 2 : 1;

  for (guint i = 0; i < sim_format_n_planes (format); i++) {
    const guint rows = rows_of (format, i, picture->height);
    const guint size = row_size (format, i, picture->width);
    guint8 *plane = data[format->separate ? i : 0] + picture->offsets[i];
    g_auto (Pattern) pattern = pattern_new (
        format->planes[i], picture->width, rows * scale, mark.no_signal);

    for (guint row = 0; row < rows; row++) {
      const guint woven = frame_row (field, row, rows);
      const gboolean later =
          first == (woven % 2 ? V4L2_FIELD_TOP : V4L2_FIELD_BOTTOM);

      memcpy (plane + row * picture->strides[i],
          pattern_row (&pattern, woven, shift + later), size);
    }
  }
}

void
sim_picture_mark (const SimPicture *picture, guint8 *const data[], SimMark mark)
{
  const enum v4l2_field field = stored_field (picture, &mark);
  const guint rows[] = { 0,
    V4L2_FIELD_IS_SEQUENTIAL (field) ? picture->height / 2 : 1 };

  if (row_size (picture->format, 0, picture->width) < SIM_MARK_SIZE)
    return;
  for (guint i = 0; i < (V4L2_FIELD_HAS_BOTH (field) ? 2 : 1); i++) {
    if (field == V4L2_FIELD_NONE)
      mark.field = V4L2_FIELD_NONE;
    else if (frame_row (field, rows[i], picture->height) == 0)
      mark.field = V4L2_FIELD_TOP;
    else
      mark.field = V4L2_FIELD_BOTTOM;
    sim_mark_write (data[0] + rows[i] * picture->strides[0], &mark);
  }
}

gboolean
sim_picture_matches (guint32 fourcc, guint width, guint height,
    const guint8 *const planes[], const gint strides[])
{
  const SimFormat *format = find_format (fourcc);

  if (!format || !format->planes[0])
    return FALSE;
  for (guint i = 0; i < sim_format_n_planes (format); i++) {
    const guint rows = rows_of (format, i, height);
    const guint size = row_size (format, i, width);
    g_auto (Pattern) pattern =
        pattern_new (format->planes[i], width, rows, FALSE);

    for (guint row = 0; row < rows; row++) {
      const guint skip = i == 0 && row < 2 ? MIN (SIM_MARK_SIZE, size) : 0;

      if (memcmp (planes[i] + row * strides[i] + skip,
              pattern_row (&pattern, row, 0) + skip, size - skip) != 0)
        return FALSE;
    }
  }
  return TRUE;
}

/* 35 bits of content under 13 of check. */
static guint64
mark_bits (const SimMark *mark)
{
  const guint64 content = mark->frame | (guint64) (mark->field & 3) << 32 |
      (guint64) (mark->no_signal != 0) << 34;

  return content | (content + 1) * 0x9e3779b97f4a7c15 >> 51 << 35;
}

void
sim_mark_write (guint8 *row, const SimMark *mark)
{
  guint64 bits = mark_bits (mark);

  for (guint i = 0; i < SIM_MARK_SIZE; i += MARK_CELL, bits >>= 1)
    memset (row + i, bits & 1 ? MARK_HIGH : MARK_LOW, MARK_CELL);
}

gboolean
sim_mark_read (const guint8 *row, SimMark *mark)
{
  guint64 bits = 0;

  for (guint i = 0; i < SIM_MARK_SIZE / MARK_CELL; i++)
    bits |= (guint64) (row[i * MARK_CELL] > 0x80) << i;
  *mark = (SimMark){ (guint32) bits, bits >> 32 & 3, bits >> 34 & 1 };
  return mark_bits (mark) == bits;
}
