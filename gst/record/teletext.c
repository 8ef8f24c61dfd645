/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "record/teletext.h"

#include <linux/videodev2.h>
#include <string.h>

#include "record/subrip.h"

#define PACKET_SIZE 42
#define MAGAZINES 8
#define LAST_PAGE_PACKET 28
/* Worn tape can make any page look like subtitles. */
#define MAX_SUBTITLE_PAGES 32

/* The subtitle page that a magazine is sending. */
typedef struct {
  vbi_pgno number; /* 0 for none */
  gboolean is_serial; /* any magazine's header ends it */
  guint8 header[PACKET_SIZE];
  guint64 frame; /* of its latest packet */
} OpenPage;

struct RecordTeletext {
  RecordJournal *journal;
  RecordSidecar t42;

  /* Only subtitle pages reach it, since it keeps every page that it sees. */
  vbi_decoder *decoder;
  guint64 packets;
  OpenPage open[MAGAZINES];
  GHashTable *subtitles; /* from page number to RecordSubrip */
};

/* libzvbi decodes Teletext only while somebody listens. */
static void
on_page (vbi_event *event, void *data)
{
}

RecordTeletext *
record_teletext_new (RecordJournal *journal)
{
  RecordTeletext *self = g_new0 (RecordTeletext, 1);

  self->journal = journal;
  self->decoder = vbi_decoder_new ();
  self->subtitles = g_hash_table_new_full (NULL, NULL, NULL, g_free);
  vbi_event_handler_register (self->decoder, VBI_EVENT_TTX_PAGE, on_page, NULL);
  return self;
}

static void
decode (RecordTeletext *self, const guint8 *packet)
{
  vbi_sliced line = { VBI_SLICED_TELETEXT_B, 7 };

  memcpy (line.data, packet, PACKET_SIZE);
  /* It takes a gap in the times for a change of channel. */
  vbi_decode (self->decoder, &line, 1, ++self->packets / 25.0);
}

static RecordSubrip *
find_subtitles (RecordTeletext *self, vbi_pgno number)
{
  RecordSubrip *subtitles =
      g_hash_table_lookup (self->subtitles, GINT_TO_POINTER (number));

  if (!subtitles && g_hash_table_size (self->subtitles) < MAX_SUBTITLE_PAGES) {
    subtitles = g_new0 (RecordSubrip, 1);
    subtitles->journal = self->journal;
    g_snprintf (subtitles->suffix, sizeof subtitles->suffix, "%x.srt", number);
    g_hash_table_insert (self->subtitles, GINT_TO_POINTER (number), subtitles);
  }
  return subtitles;
}

static void
close_page (RecordTeletext *self, OpenPage *open)
{
  RecordSubrip *subtitles;
  vbi_page page;

  if (!open->number)
    return;
  /* The header of page FF ends a page and starts none. */
  open->header[2] = open->header[3] = vbi_ham8 (0xf);
  decode (self, open->header);
  if ((subtitles = find_subtitles (self, open->number)) &&
      vbi_fetch_vt_page (self->decoder, &page, open->number, VBI_ANY_SUBNO,
          VBI_WST_LEVEL_1p5, 24, FALSE)) {
    record_subrip_show (subtitles, open->frame, &page, 1);
    vbi_unref_page (&page);
  }
  open->number = 0;
}

/* EN 300 706, 9.3.1: C6 marks subtitles, and C11 serial transmission. */
static void
read_header (RecordTeletext *self, guint magazine, const guint8 *packet)
{
  const gint page = vbi_unham16p (packet + 2);
  const gint c5_c6 = vbi_unham8 (packet[7]), c11_c14 = vbi_unham8 (packet[9]);
  OpenPage *open = &self->open[magazine];

  for (guint i = 0; i < MAGAZINES; i++) {
    if (i == magazine || self->open[i].is_serial)
      close_page (self, &self->open[i]);
  }
  if (page < 0 || page == 0xff || c5_c6 < 0 || c11_c14 < 0 || !(c5_c6 & 8))
    return;
  open->number = (magazine ? magazine : 8) << 8 | page;
  open->is_serial = c11_c14 & 1;
  memcpy (open->header, packet, PACKET_SIZE);
}

static void
read_packet (RecordTeletext *self, guint64 frame, const guint8 *packet)
{
  const gint address = vbi_unham16p (packet);
  const guint magazine = address & 7, number = (guint) address >> 3;

  if (address < 0 || number > LAST_PAGE_PACKET)
    return;
  if (number == 0)
    read_header (self, magazine, packet);
  if (self->open[magazine].number) {
    self->open[magazine].frame = frame;
    decode (self, packet);
  }
}

void
record_teletext_add (RecordTeletext *self, guint64 frame, GstBuffer *buffer)
{
  g_autoptr (GByteArray) packets = g_byte_array_new ();
  struct v4l2_sliced_vbi_data line;

  for (gsize at = 0;
       gst_buffer_extract (buffer, at, &line, sizeof line) == sizeof line;
       at += sizeof line) {
    if (line.id == V4L2_SLICED_TELETEXT_B) {
      g_byte_array_append (packets, line.data, PACKET_SIZE);
      read_packet (self, frame, line.data);
    }
  }
  if (packets->len > 0) {
    record_file_append (
        record_journal_open_sidecar (self->journal, &self->t42, "t42"),
        packets->data, packets->len);
  }
}

void
record_teletext_finish (RecordTeletext *self, guint64 end)
{
  GHashTableIter pages;
  gpointer subtitles;

  for (guint i = 0; i < MAGAZINES; i++)
    close_page (self, &self->open[i]);
  g_hash_table_iter_init (&pages, self->subtitles);
  while (g_hash_table_iter_next (&pages, NULL, &subtitles))
    record_subrip_show (subtitles, end, NULL, 0);
  g_hash_table_unref (self->subtitles);
  vbi_decoder_delete (self->decoder);
  g_free (self);
}
