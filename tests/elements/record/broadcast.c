/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A simulated card that sends subtitles, in a process that preloads this.
 *   RIG_CARD       the card, as in V4L2STD_SIM
 *   RIG_WIDE_FROM  the frame from which WSS says 16:9; there is none before */
#include <stdlib.h>

#include "common/vbi/payload.h"
#include "sim.h"

#define SUBTITLE_FRAME 20
#define CLEAR_FRAME 40

/* Pairs from frame 5 on. Each caption appears with its tenth pair. */
static const char *const captions[] = {
  "\x14\x20\x14\x20\x14\x70\x14\x70"
  "<b>One</b>"
  "\x14\x2f\x14\x2f"
  "\0\0\0\0"
  "\x14\x2c\x14\x2c",
  /* CC3, interrupted by an XDS packet with a programme name. */
  "\x15\x20\x14\x70"
  "Tw"
  "\x01\x03"
  "NAME"
  "\x0f\x1d"
  "\x15\x20"
  "o!"
  "\x15\x2f\x15\x2f"
  "\0\0\0\0"
  "\x15\x2c\x15\x2c",
};
#define CAPTION_FRAME 5
#define CAPTION_PAIRS 15

static guint
send_captions (guint64 frame, struct v4l2_sliced_vbi_data *lines)
{
  const guint64 pair = frame - CAPTION_FRAME;

  for (guint field = 0; field < 2; field++) {
    lines[field] =
        (struct v4l2_sliced_vbi_data){ V4L2_SLICED_CAPTION_525, field, 21 };
    for (guint i = 0; i < 2; i++) {
      lines[field].data[i] = std_vbi_parity_encode (
          pair < CAPTION_PAIRS ? captions[field][2 * pair + i] : 0);
    }
  }
  return 2;
}

/* @page is as 0x888. A header has the flags to erase and for subtitles. */
static void
send_packet (struct v4l2_sliced_vbi_data *line, guint at, guint page, guint row,
    const char *text)
{
  const guint8 nibbles[10] = { (page >> 8 & 7) | (row & 1) << 3, row >> 1,
    page & 15, page >> 4 & 15, 0, 8, 0, page == 0x888 ? 8 : 0 };
  const guint coded = row == 0 ? 10 : 2;

  *line = (struct v4l2_sliced_vbi_data){ V4L2_SLICED_TELETEXT_B, 0, at };
  for (guint i = 0; i < coded; i++)
    line->data[i] = std_vbi_hamming84_encode (nibbles[i]);
  for (guint i = coded; i < 42; i++)
    line->data[i] = std_vbi_parity_encode (*text ? *text++ : ' ');
}

static guint
send_teletext (guint64 frame, struct v4l2_sliced_vbi_data *lines)
{
  const char *wide_from = getenv ("RIG_WIDE_FROM");
  guint n = 0;

  send_packet (&lines[n++], 10, 0x100, 0, "INDEX");
  send_packet (&lines[n++], 11, 0x100, 5, "\x0b\x0bNo subtitle\x0a\x0a");
  if (frame == SUBTITLE_FRAME || frame == CLEAR_FRAME)
    send_packet (&lines[n++], 12, 0x888, 0, "");
  if (frame == SUBTITLE_FRAME) {
    send_packet (&lines[n++], 13, 0x888, 20,
        "\x0d\x0b\x0b<script>alert(1)</script>\x0a\x0a");
    send_packet (
        &lines[n++], 14, 0x888, 22, "unboxed\x0b\x0b\x03#5 & more\x0a\x0a");
  }
  if (wide_from && frame >= g_ascii_strtoull (wide_from, NULL, 10)) {
    lines[n] = (struct v4l2_sliced_vbi_data){ V4L2_SLICED_WSS_625, 0, 23 };
    std_vbi_wss_encode (
        &(StdVbiWss){ STD_VBI_WSS_16_9_ANAMORPHIC }, lines[n++].data);
  }
  return n;
}

static guint
send_lines (guint64 frame, struct v4l2_sliced_vbi_data *lines, gpointer card)
{
  return strstr (card, "NTSC") ? send_captions (frame, lines)
                               : send_teletext (frame, lines);
}

__attribute__ ((constructor)) static void
plug_card (void)
{
  char *card = getenv ("RIG_CARD");

  if (card)
    sim_set_vbi (sim_add ("%s", card), send_lines, NULL, card);
}
