/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/vbi/detect/signature.h"

#include <string.h>

#define TS_PACKET_SIZE ((gsize) 188)
#define TS_SYNC_BYTE 0x47

#define AUDIO "Put decodebin before vbiparse."
#define VIDEO                                                             \
  "To read the lines at the top of its pictures, use decodebin ! vbidec " \
  "in place of vbiparse."
#define ARCHIVE "Unpack it first, or pipe it into fdsrc."
#define SIDECAR "If it came with a .tbc file, read that one."

#define AT(offset, text) offset, text, sizeof (text) - 1

static const struct {
  gsize offset;
  const char *bytes;
  gsize size;
  const char *kind, *advice;
} signatures[] = {
  { AT (62, "GstEventStreamStart"), "a stream that was saved through gdppay",
      "It holds its own layout. Read it with gdpdepay in place of vbiparse." },
  { AT (0, "fLaC"), "compressed with FLAC", AUDIO },
  { AT (0, "OggS"), "an Ogg stream, such as FLAC", AUDIO },
  { AT (8, "WAVE"), "a WAV file", AUDIO },
  { AT (0, "Scenarist_SCC"), "SCC captions",
      "Read it with sccparse, of gst-plugins-rs, in place of vbiparse." },
  { AT (0, "File Format=MacCaption"), "MCC captions",
      "Read it with mccparse, of gst-plugins-rs, in place of vbiparse." },
  { AT (0, "\x1a\x45\xdf\xa3"), "a Matroska video", VIDEO },
  { AT (8, "AVI LIST"), "an AVI video", VIDEO },
  { AT (4, "ftyp"), "a QuickTime or MP4 video", VIDEO },
  { AT (4, "moov"), "a QuickTime video", VIDEO },
  { AT (4, "mdat"), "a QuickTime video", VIDEO },
  { AT (0, "\0\0\x01\xba"), "an MPEG video", VIDEO },
  { AT (0, "\x06\x0e\x2b\x34\x02\x05"), "an MXF video", VIDEO },
  { AT (0, "\x1f\x07\0\x3f"), "a DV video", VIDEO },
  { AT (0, "\x1f\x07\0\xbf"), "a DV video", VIDEO },
  { AT (0, "YUV4MPEG2"), "a Y4M video", VIDEO },
  { AT (0, "\x1f\x8b\x08"), "compressed with gzip", ARCHIVE },
  { AT (0, "\3757zXZ"), "compressed with xz", ARCHIVE },
  { AT (0, "\x28\xb5\x2f\xfd"), "compressed with zstd", ARCHIVE },
  { AT (4, "1AY&SY"), "compressed with bzip2", ARCHIVE },
  { AT (0, "PK\x03\x04"), "a zip archive", ARCHIVE },
  { AT (0, "7z\xbc\xaf\x27\x1c"), "a 7z archive", ARCHIVE },
  { AT (0, "SQLite format 3"), "an SQLite database", SIDECAR },
};

static gboolean
has_at (const guint8 *head, gsize size, gsize offset, const char *bytes,
    gsize n_bytes)
{
  return offset + n_bytes <= size &&
      memcmp (head + offset, bytes, n_bytes) == 0;
}

static gboolean
contains (const guint8 *head, gsize size, const char *text)
{
  return memmem (head, size, text, strlen (text)) != NULL;
}

/* Flat samples may have the sync byte's value too, but then everywhere. */
static gboolean
is_transport_stream (const guint8 *head, gsize size)
{
  gsize n_syncs = 0;

  if (size < 8 * TS_PACKET_SIZE)
    return FALSE;
  for (gsize at = 0; at < 8 * TS_PACKET_SIZE; at++) {
    if (at % TS_PACKET_SIZE == 0 && head[at] != TS_SYNC_BYTE)
      return FALSE;
    n_syncs += head[at] == TS_SYNC_BYTE;
  }
  return n_syncs < TS_PACKET_SIZE;
}

static gboolean
is_text (const guint8 *head, gsize size)
{
  gsize n_lines = 0, n_visible = 0;
  const char *end;

  for (gsize i = 0; i < size; i++) {
    if (g_ascii_iscntrl (head[i]) && !g_ascii_isspace (head[i]))
      return FALSE;
    n_lines += head[i] == '\n';
    n_visible += g_ascii_isgraph (head[i]);
  }
  /* The head may end in the middle of a character. */
  g_utf8_validate_len ((const char *) head, size, &end);
  return n_lines > 0 && n_visible > size / 4 &&
      (const char *) head + size - end < 4;
}

static char *
describe (const char *kind, const char *advice)
{
  return g_strdup_printf ("The file is %s. %s", kind, advice);
}

char *
std_vbi_describe_other_file (const guint8 *head, gsize size)
{
  static const char byte_order_mark[] = "\xef\xbb\xbf";

  if (size == 0)
    return NULL;
  if (has_at (head, size, AT (0, byte_order_mark))) {
    head += strlen (byte_order_mark);
    size -= strlen (byte_order_mark);
  }
  for (guint i = 0; i < G_N_ELEMENTS (signatures); i++) {
    if (has_at (head, size, signatures[i].offset, signatures[i].bytes,
            signatures[i].size))
      return describe (signatures[i].kind, signatures[i].advice);
  }
  if (is_transport_stream (head, size)) {
    return describe ("an MPEG transport stream",
        "For its Teletext, use tsdemux ! vbidec in place of vbiparse.");
  }
  if (contains (head, size, "PN,") && contains (head, size, "\nOL,")) {
    return describe ("TTI, the text form of Teletext pages",
        "Make packets of it first, with a program such as vbit2, and read "
        "that .t42 file.");
  }
  if (has_at (head, size, AT (0, "{")) &&
      (contains (head, size, "\"videoParameters\"") ||
          contains (head, size, "\"isFirstField\"")))
    return describe ("JSON", SIDECAR);
  if (is_text (head, size))
    return describe ("text",
        "vbiparse reads raw samples, sliced lines and Teletext packets.");
  return NULL;
}
