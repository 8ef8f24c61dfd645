/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "record/captions.h"

#include "record/subrip.h"

#define XDS_END 0x0f
#define FIRST_CONTROL_CODE 0x10
#define FIRST_CHARACTER 0x20

typedef struct {
  RecordSidecar scc;
  /* libzvbi skips the repeat of a control code only on line 21, so each field
   * has a decoder that takes it for that line. */
  vbi_decoder *decoder;
  guint64 pairs;
  gboolean in_xds;
  RecordSubrip channels[2];
  gboolean changed[2];
} Field;

struct RecordCaptions {
  RecordJournal *journal;
  Field fields[2];
};

RecordCaptions *
record_captions_new (RecordJournal *journal)
{
  RecordCaptions *self = g_new0 (RecordCaptions, 1);

  self->journal = journal;
  for (guint i = 0; i < 4; i++) {
    RecordSubrip *channel = &self->fields[i / 2].channels[i % 2];

    channel->journal = journal;
    g_snprintf (channel->suffix, sizeof channel->suffix, "cc%u.srt", i + 1);
  }
  return self;
}

/* Drop-frame labels keep to the clock, which is how FFmpeg reads any label.
 * Non-drop labels would be 3.6 s early after an hour. */
static char *
format_label (GstClockTime time)
{
  GstVideoTimeCode label;

  gst_video_time_code_init (&label, 30000, 1001, NULL,
      GST_VIDEO_TIME_CODE_FLAGS_DROP_FRAME, 0, 0, 0, 0, 0);
  gst_video_time_code_add_frames (
      &label, gst_util_uint64_scale_round (time, 30, 1001 * GST_MSECOND));
  return gst_video_time_code_to_string (&label);
}

/* Each pair has a line, since FFmpeg gives all pairs of a line the same time.
 */
static void
write_scc (RecordCaptions *self, guint field, guint64 frame, const guint8 *pair)
{
  RecordSidecar *scc = &self->fields[field].scc;
  g_autofree char *label =
      format_label (record_journal_time (self->journal, frame));
  const char *header = scc->was_tried ? "" : "Scenarist_SCC V1.0\n";

  record_file_printf (record_journal_open_sidecar (
                          self->journal, scc, field ? "field2.scc" : "scc"),
      "%s\n%s\t%02x%02x\n", header, label, pair[0], pair[1]);
}

/* Programme data shares the second field with the captions. */
static gboolean
is_xds (Field *field, const guint8 *pair)
{
  const gint code = vbi_unpar8 (pair[0]);

  if (code > 0 && code < FIRST_CHARACTER)
    field->in_xds = code < XDS_END;
  return field->in_xds || (code > 0 && code < FIRST_CONTROL_CODE);
}

static void
on_caption (vbi_event *event, void *data)
{
  Field *field = data;
  const guint channel = event->ev.caption.pgno - 1;

  if (channel < G_N_ELEMENTS (field->changed))
    field->changed[channel] = TRUE;
}

static void
decode (Field *field, guint64 frame, const guint8 *pair)
{
  vbi_sliced line = { VBI_SLICED_CAPTION_525, 21, { pair[0], pair[1] } };
  vbi_page page;

  if (!field->decoder) {
    field->decoder = vbi_decoder_new ();
    vbi_event_handler_register (
        field->decoder, VBI_EVENT_CAPTION, on_caption, field);
  }
  /* It takes a gap in the times for a change of channel. */
  vbi_decode (field->decoder, &line, 1, ++field->pairs / 30.0);
  for (guint i = 0; i < G_N_ELEMENTS (field->channels); i++) {
    if (field->changed[i] &&
        vbi_fetch_cc_page (field->decoder, &page, i + 1, TRUE)) {
      record_subrip_show (&field->channels[i], frame, &page, 0);
      vbi_unref_page (&page);
    }
    field->changed[i] = FALSE;
  }
}

void
record_captions_add (RecordCaptions *self, guint64 frame, GstBuffer *buffer)
{
  const GstVideoCaptionMeta *meta = gst_buffer_get_video_caption_meta (buffer);

  if (!meta || meta->caption_type != GST_VIDEO_CAPTION_TYPE_CEA608_S334_1A)
    return;
  for (gsize i = 0; i + 3 <= meta->size; i += 3) {
    const guint field = meta->data[i] & 0x80 ? 0 : 1;
    const guint8 *pair = meta->data + i + 1;

    if ((pair[0] | pair[1]) & 0x7f)
      write_scc (self, field, frame, pair);
    if (field == 0 || !is_xds (&self->fields[field], pair))
      decode (&self->fields[field], frame, pair);
  }
}

void
record_captions_finish (RecordCaptions *self, guint64 end)
{
  for (guint i = 0; i < G_N_ELEMENTS (self->fields); i++) {
    Field *field = &self->fields[i];

    record_subrip_show (&field->channels[0], end, NULL, 0);
    record_subrip_show (&field->channels[1], end, NULL, 0);
    g_clear_pointer (&field->decoder, vbi_decoder_delete);
  }
  g_free (self);
}
