/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "record/writer.h"

#include "record/console.h"
#include "record/recording.h"

/* Before the first frame, older sound and VBI can belong to no frame. */
#define MAX_LEAD (5 * GST_SECOND)
/* VBI is stamped up to this much before its frame. */
#define VBI_LEAD (25 * GST_MSECOND)
#define MAX_EARLY_EVENTS 100
#define BACKLOG_WARNING_FRAMES 100

/* Bytes 4 and 5 of a GDP packet give its type. */
#define GDP_TYPE_OFFSET 4
#define GDP_TYPE_SIZE 2

struct RecordWriter {
  RecordSession session;
  RecordBacklog *backlog;
  GThread *thread;
  gint failed, done; /* atomic */

  RecordRecording *recording;
  gboolean has_recorded, is_behind;
  /* Events and VBI overtake their frames, which pass through the combiner. */
  GQueue waiting;
  /* The latest GDP header of each type, for the next recording's file. */
  GPtrArray *vbi_headers;
};

static void
fail (RecordWriter *self, const GError *error)
{
  /* A failed write is reported again when its file is closed. */
  if (!g_atomic_int_get (&self->failed))
    record_console_say (RECORD_EVENT_ERROR, "%s", error->message);
  g_atomic_int_set (&self->failed, TRUE);
}

static gboolean
has_same_gdp_type (gconstpointer a, gconstpointer b)
{
  guint8 type[GDP_TYPE_SIZE];

  gst_buffer_extract ((GstBuffer *) a, GDP_TYPE_OFFSET, type, sizeof type);
  return gst_buffer_memcmp (
             (GstBuffer *) b, GDP_TYPE_OFFSET, type, sizeof type) == 0;
}

static void
keep_vbi_header (RecordWriter *self, GstBuffer *header)
{
  guint index;

  if (g_ptr_array_find_with_equal_func (
          self->vbi_headers, header, has_same_gdp_type, &index))
    gst_buffer_replace (
        (GstBuffer **) &self->vbi_headers->pdata[index], header);
  else
    g_ptr_array_add (self->vbi_headers, gst_buffer_ref (header));
}

/* Gives a waiting item to the recording, if there is one, and frees it. */
static void
release (RecordWriter *self, GList *link)
{
  g_autoptr (RecordItem) item = link->data;

  g_queue_delete_link (&self->waiting, link);
  if (item->kind == RECORD_ITEM_VBI_HEADER)
    keep_vbi_header (self, item->buffer);
  if (self->recording)
    record_recording_add (self->recording, item);
}

static void
release_reached (RecordWriter *self)
{
  for (GList *link = self->waiting.head, *next; link; link = next) {
    next = link->next;
    if (record_recording_has_reached (self->recording, link->data))
      release (self, link);
  }
}

/* While there is no recording, keeps only what one could still use. */
static void
release_stale (RecordWriter *self, const RecordItem *newest)
{
  guint events = 0;

  for (GList *link = self->waiting.head, *next; link; link = next) {
    const RecordItem *item = link->data;
    gboolean stale = item->time + MAX_LEAD < newest->time;

    next = link->next;
    if (item->event.kind == RECORD_EVENT_SIGNAL)
      stale = newest->event.kind == RECORD_EVENT_SIGNAL;
    else if (item->kind == RECORD_ITEM_EVENT)
      stale = ++events > MAX_EARLY_EVENTS;
    if (stale)
      release (self, link);
  }
}

/* What was captured from @end on is left for the next recording. */
static void
end_recording (RecordWriter *self, GstClockTime end, const char *reason)
{
  g_autoptr (GError) error = NULL;

  for (GList *link = self->waiting.head, *next; link; link = next) {
    const RecordItem *item = link->data;

    next = link->next;
    if (item->time + (item->kind == RECORD_ITEM_EVENT ? 0 : VBI_LEAD) < end)
      release (self, link);
  }
  if (!record_recording_finish (
          g_steal_pointer (&self->recording), reason, &error))
    fail (self, error);
}

static gboolean
begin_recording (RecordWriter *self, const RecordItem *frame, GError **error)
{
  if (!(self->recording = record_recording_new (&self->session, frame, error)))
    return FALSE;
  for (guint i = 0; i < self->vbi_headers->len; i++) {
    record_recording_add (self->recording,
        &(RecordItem){
            RECORD_ITEM_VBI_HEADER, .buffer = self->vbi_headers->pdata[i] });
  }
  if (self->has_recorded) {
    record_recording_warn (self->recording,
        "The signal changed its standard, so the recording goes on in new "
        "files. --norm holds one standard.");
  }
  self->has_recorded = TRUE;
  return TRUE;
}

static void
check_backlog (RecordWriter *self)
{
  const guint frames = record_backlog_count_frames (self->backlog);

  if (!self->is_behind && frames >= BACKLOG_WARNING_FRAMES) {
    record_recording_warn (self->recording,
        "The recording is falling behind, and will lose frames if that lasts. "
        "Stop other programs, or use a faster disk or --uncompressed.");
  }
  self->is_behind = frames >= (self->is_behind ? 1 : BACKLOG_WARNING_FRAMES);
}

static gboolean
write_frame (RecordWriter *self, const RecordItem *frame, GError **error)
{
  if (self->recording && !record_recording_takes (self->recording, frame))
    end_recording (self, frame->time, "the standard changed");
  if (!self->recording) {
    if (gst_buffer_get_size (frame->buffer) == 0 || self->failed)
      return TRUE;
    if (!begin_recording (self, frame, error))
      return FALSE;
  }
  if (!record_recording_add_frame (self->recording, frame, error))
    return FALSE;
  release_reached (self);
  check_backlog (self);
  return TRUE;
}

static void
add_frame (RecordWriter *self, const RecordItem *frame)
{
  g_autoptr (GError) error = NULL;

  if (write_frame (self, frame, &error))
    return;
  fail (self, error);
  if (self->recording) {
    record_recording_add (self->recording,
        &(RecordItem){ RECORD_ITEM_EVENT, frame->time,
            .event = { RECORD_EVENT_ERROR, error->message } });
    end_recording (self, GST_CLOCK_TIME_NONE, "by an error");
  }
}

static void
add_sound (RecordWriter *self, const RecordItem *sound)
{
  RecordSoundtrack **track = &self->session.soundtrack;
  GstAudioInfo info;

  if (!*track && gst_audio_info_from_caps (&info, sound->caps))
    *track = record_soundtrack_new (&info);
  if (!*track)
    return;
  record_soundtrack_push (*track, sound->buffer);
  if (!self->recording && sound->time > MAX_LEAD)
    record_soundtrack_skip_to (*track, sound->time - MAX_LEAD);
}

/* Takes @item. */
static void
add_waiting (RecordWriter *self, RecordItem *item)
{
  if (!self->recording)
    release_stale (self, item);
  g_queue_push_tail (&self->waiting, item);
  if (self->recording)
    release_reached (self);
}

static gpointer
run (gpointer data)
{
  RecordWriter *self = data;

  for (;;) {
    g_autoptr (RecordItem) item = record_backlog_pop (self->backlog);

    if (item->kind == RECORD_ITEM_END) {
      if (self->recording)
        end_recording (self, GST_CLOCK_TIME_NONE, item->event.text);
      break;
    }
    if (self->failed)
      continue;
    if (item->kind == RECORD_ITEM_FRAME)
      add_frame (self, item);
    else if (item->kind == RECORD_ITEM_SOUND)
      add_sound (self, item);
    else
      add_waiting (self, g_steal_pointer (&item));
  }
  g_atomic_int_set (&self->done, TRUE);
  return NULL;
}

RecordWriter *
record_writer_start (const RecordOptions *options, const RecordSource *source,
    RecordBacklog *backlog, gsize max_queued)
{
  RecordWriter *self = g_new (RecordWriter, 1);

  *self = (RecordWriter){ { options, source, max_queued }, backlog,
    .vbi_headers =
        g_ptr_array_new_with_free_func ((GDestroyNotify) gst_buffer_unref) };
  self->thread = g_thread_new ("writer", run, self);
  return self;
}

gboolean
record_writer_has_failed (RecordWriter *self)
{
  return g_atomic_int_get (&self->failed);
}

void
record_writer_end (RecordWriter *self, const char *reason)
{
  record_backlog_push (self->backlog,
      &(RecordItem){ RECORD_ITEM_END, .event.text = g_strdup (reason) });
}

gboolean
record_writer_is_done (RecordWriter *self)
{
  return g_atomic_int_get (&self->done);
}

gboolean
record_writer_finish (RecordWriter *self)
{
  gboolean succeeded;

  g_thread_join (self->thread);
  if (!self->has_recorded)
    record_console_say (RECORD_EVENT_NOTE, "Nothing was recorded.");
  succeeded = self->has_recorded && !self->failed;
  g_queue_clear_full (&self->waiting, (GDestroyNotify) record_item_free);
  g_ptr_array_unref (self->vbi_headers);
  g_clear_pointer (&self->session.soundtrack, record_soundtrack_free);
  g_free (self);
  return succeeded;
}
