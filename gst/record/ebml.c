/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "record/ebml.h"

#include <libavutil/crc.h>
#include <libavutil/intreadwrite.h>

enum {
  SEGMENT = 0x18538067,
  TRACKS = 0x1654ae6b,
  TRACK_ENTRY = 0xae,
  VIDEO = 0xe0,
  CRC_32 = 0xbf,
};

typedef struct {
  guint8 *data, *end;
} Span;

/* Reads a number whose leading zeroes tell its length. An ID keeps the bit
 * that ends them, and a size does not. */
static gboolean
read_number (Span *span, gboolean is_id, guint64 *number)
{
  gint length;

  if (span->data == span->end || *span->data == 0)
    return FALSE;
  length = 8 - g_bit_nth_msf (*span->data, -1);
  if (length > span->end - span->data)
    return FALSE;
  *number = *span->data++ & (is_id ? 0xff : 0xff >> length);
  while (--length > 0)
    *number = *number << 8 | *span->data++;
  return TRUE;
}

/* The content of the first child with @id, as far as it lies in @parent. */
static Span
find_child (Span parent, guint32 id)
{
  guint64 found, size;

  while (read_number (&parent, TRUE, &found) &&
      read_number (&parent, FALSE, &size)) {
    size = MIN (size, (guint64) (parent.end - parent.data));
    if (found == id)
      return (Span){ parent.data, parent.data + size };
    parent.data += size;
  }
  return (Span){ NULL, NULL };
}

gboolean
record_ebml_set_video_value (
    guint8 *head, gsize size, RecordEbmlId id, guint32 value)
{
  const Span tracks =
      find_child (find_child ((Span){ head, head + size }, SEGMENT), TRACKS);
  const Span crc = find_child (tracks, CRC_32);
  const Span element =
      find_child (find_child (find_child (tracks, TRACK_ENTRY), VIDEO), id);

  if (!element.data || !crc.data || crc.end - crc.data != 4 ||
      tracks.end == head + size ||
      g_bit_storage (value) > 8 * (gsize) (element.end - element.data))
    return FALSE;
  for (guint8 *byte = element.end; byte > element.data; value >>= 8)
    *--byte = value;
  AV_WL32 (crc.data,
      ~av_crc (av_crc_get_table (AV_CRC_32_IEEE_LE), G_MAXUINT32, crc.end,
          tracks.end - crc.end));
  return TRUE;
}
