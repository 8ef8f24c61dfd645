/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "record/recording.h"

#include <libavformat/avformat.h>

#include "config.h"
#include "record/captions.h"
#include "record/console.h"
#include "record/movie.h"
#include "record/names.h"
#include "record/report.h"
#include "record/space.h"
#include "record/teletext.h"
#include "record/text.h"

/* Frames in a row that have the same fault. */
typedef struct {
  RecordCount count;
  const char *reason;
  guint64 first, frames;
} Run;

struct RecordRecording {
  const RecordSession *session;
  char *name;
  GstVideoInfo info;

  RecordDisk *disk;
  RecordSpace space;
  RecordJournal journal;
  RecordOverview overview;
  RecordMovie *movie;
  RecordCaptions *captions;
  RecordTeletext *teletext;
  RecordSidecar raw_vbi;

  RecordDisplayTracker display;
  RecordProgress progress;
  char first_timecode[16];
  Run damaged, overflow;

  guint64 frames;
  GstClockTime period, start;
  /* The source's running time and number of the latest frame. */
  GstClockTime last_time;
  guint64 last_offset;
};

static void
describe_source (RecordRecording *self)
{
  const RecordSource *source = self->session->source;
  RecordJournal *journal = &self->journal;
  g_autoptr (GDateTime) now = g_date_time_new_now_local ();
  g_autofree char *date = g_date_time_format (now, "%F %T %z");
  g_autofree char *gstreamer = gst_version_string ();

  record_journal_fact (journal, "date", "%s", date);
  record_journal_fact (
      journal, "command", "%s", self->session->options->command);
  record_journal_fact (journal, "software", "v4l2std-record %s, %s, FFmpeg %s",
      VERSION, gstreamer, av_version_info ());
  record_journal_fact (journal, "card", "%s", source->card);
  record_journal_fact (journal, "input", "%s", source->input);
  if (source->controls)
    record_journal_fact (journal, "controls", "%s", source->controls);
  record_journal_fact (journal, "standard", "%s", self->progress.standard);
  record_journal_fact (journal, "VBI device", "%s", source->vbi ?: "none");
  record_journal_fact (journal, "sound device", "%s", source->sound ?: "none");
}

static gboolean
close_recording (RecordRecording *self, GError **error)
{
  const gboolean complete = record_disk_close (self->disk, error);

  record_overview_clear (&self->overview);
  record_journal_clear (&self->journal);
  g_free (self->name);
  g_free (self);
  return complete;
}

RecordRecording *
record_recording_new (
    const RecordSession *session, const RecordItem *frame, GError **error)
{
  g_autofree char *name = record_names_find_free (session->options->name);
  RecordRecording *self;
  RecordDisk *disk;
  RecordFile *file;
  GstVideoInfo info;

  if (!gst_video_info_from_caps (&info, frame->caps) || info.fps_n == 0) {
    g_set_error (error, GST_STREAM_ERROR, GST_STREAM_ERROR_FORMAT,
        "The card states no frame rate. Name the standard with --norm.");
    return NULL;
  }
  disk = record_disk_new (name, session->max_queued);
  if (!(file = record_disk_create (disk, "mkv", error))) {
    record_disk_close (disk, NULL);
    return NULL;
  }

  self = g_new (RecordRecording, 1);
  *self = (RecordRecording){ session, g_steal_pointer (&name), info, disk,
    .space = { &self->journal }, .display.options = session->options,
    .progress = { frame->standard ?: "no standard", .has_signal = TRUE,
        .has_sound = session->source->sound != NULL },
    .damaged = { RECORD_COUNT_DAMAGED, "flagged by the driver" },
    .overflow = { RECORD_COUNT_LOST, "backlog" }, .start = frame->time };
  record_journal_init (&self->journal, disk, &info);
  record_overview_init (&self->overview);
  self->period = record_journal_time (&self->journal, 1);
  describe_source (self);
  self->movie = record_movie_new (session, file, &self->journal,
      &self->overview, &info, frame->standard != NULL, error);
  if (!self->movie) {
    close_recording (self, NULL);
    return NULL;
  }
  self->captions = record_captions_new (&self->journal);
  self->teletext = record_teletext_new (&self->journal);
  record_console_say (RECORD_EVENT_NOTE, "Recording %s into %s. Ctrl-C stops.",
      frame->standard ?: "video", record_file_get_path (file));
  return self;
}

gboolean
record_recording_takes (const RecordRecording *self, const RecordItem *frame)
{
  const GstVideoInfo *own = &self->info;
  GstVideoInfo info;

  return gst_video_info_from_caps (&info, frame->caps) &&
      info.finfo == own->finfo && info.width == own->width &&
      info.height == own->height && info.fps_n == own->fps_n &&
      info.fps_d == own->fps_d;
}

void
record_recording_warn (RecordRecording *self, const char *text)
{
  record_journal_warn (&self->journal, MAX (self->frames, 1) - 1, "%s", text);
}

/* Logs and counts @run, and empties it. */
static void
end_run (RecordRecording *self, Run *run)
{
  const gboolean lost = run->count == RECORD_COUNT_LOST;

  if (run->frames == 0)
    return;
  record_journal_add (&self->journal,
      lost ? RECORD_EVENT_LOST : RECORD_EVENT_DAMAGED, run->first,
      "%s: %" G_GUINT64_FORMAT " frame%s (%s)", lost ? "lost" : "damaged",
      run->frames, record_text_plural (run->frames), run->reason);
  for (guint64 i = 0; i < run->frames; i++)
    record_overview_count (&self->overview, run->first + i, run->count);
  run->frames = 0;
}

static void
follow_run (RecordRecording *self, Run *run, gboolean has_fault)
{
  if (has_fault && run->frames++ == 0)
    run->first = self->frames;
  if (!has_fault || run->frames * self->period >= GST_SECOND)
    end_run (self, run);
}

static void
follow_timecode (RecordRecording *self, const GstVideoTimeCode *timecode)
{
  record_overview_count (&self->overview, self->frames, RECORD_COUNT_TIMECODE);
  record_movie_format_timecode (timecode, self->progress.timecode);
  if (*self->first_timecode)
    return;
  record_movie_format_timecode (timecode, self->first_timecode);
  record_journal_add (&self->journal, RECORD_EVENT_NOTE, self->frames,
      "timecode: %s", self->first_timecode);
}

static gboolean
append_frame (RecordRecording *self, RecordMovieFrame *frame, GError **error)
{
  frame->has_signal = self->progress.has_signal;
  frame->display = self->display.current;
  if (!record_movie_add (self->movie, frame, error))
    return FALSE;
  record_overview_count (&self->overview, self->frames, RECORD_COUNT_FRAMES);
  if (!frame->has_signal)
    record_overview_count (
        &self->overview, self->frames, RECORD_COUNT_NO_SIGNAL);
  self->frames++;
  return TRUE;
}

static gboolean
add_buffer (RecordRecording *self, const RecordItem *item, GError **error)
{
  const GstVideoTimeCodeMeta *timecode =
      gst_buffer_get_video_time_code_meta (item->buffer);
  RecordMovieFrame frame = { .time = item->time,
    .timecode = timecode ? &timecode->tc : NULL };
  GstVideoFrame picture;
  GstVideoInfo info;
  gboolean added;

  gst_video_info_from_caps (&info, item->caps);
  if (gst_buffer_get_size (item->buffer) > 0 &&
      gst_video_frame_map (&picture, &info, item->buffer, GST_MAP_READ)) {
    frame.picture = &picture;
    record_overview_add_picture (&self->overview, self->frames, &picture);
  }
  /* A filler has been counted by the source. */
  follow_run (self, &self->overflow,
      !frame.picture &&
          !GST_BUFFER_FLAG_IS_SET (item->buffer, GST_BUFFER_FLAG_GAP));
  follow_run (self, &self->damaged,
      GST_BUFFER_FLAG_IS_SET (item->buffer, GST_BUFFER_FLAG_CORRUPTED));
  if (timecode)
    follow_timecode (self, &timecode->tc);
  record_display_tracker_add (&self->display, &info, item->buffer);
  record_captions_add (self->captions, self->frames, item->buffer);

  added = append_frame (self, &frame, error);
  if (frame.picture)
    gst_video_frame_unmap (&picture);
  return added;
}

gboolean
record_recording_add_frame (
    RecordRecording *self, const RecordItem *frame, GError **error)
{
  if (frame->missing > 0) {
    end_run (self, &self->overflow);
    end_run (self, &self->damaged);
  }
  for (guint64 i = self->frames > 0 ? frame->missing : 0; i > 0; i--) {
    RecordMovieFrame repeat = { .time = frame->time - i * self->period };

    if (!append_frame (self, &repeat, error))
      return FALSE;
  }
  if (!add_buffer (self, frame, error))
    return FALSE;
  self->last_time = frame->time;
  self->last_offset = GST_BUFFER_OFFSET (frame->buffer);

  self->progress.length = record_journal_time (&self->journal, self->frames);
  self->progress.lost = self->overview.totals[RECORD_COUNT_LOST];
  self->progress.levels = record_movie_take_levels (self->movie);
  if (!record_disk_check (self->disk, error) ||
      !record_space_check (
          &self->space, self->frames, &self->progress.disk_left, error))
    return FALSE;
  record_console_set_progress (&self->progress);
  return TRUE;
}

gboolean
record_recording_has_reached (
    const RecordRecording *self, const RecordItem *item)
{
  if (item->event.kind == RECORD_EVENT_LOST)
    return item->event.offset + item->event.frames <= self->last_offset + 1;
  /* VBI is stamped from 5/8 of a frame before its video to 1/8 after it. */
  return item->time < self->last_time + self->period / 4;
}

/* The frame that was captured at the running time @time. */
static guint64
locate (const RecordRecording *self, GstClockTime time)
{
  const GstClockTimeDiff age =
      GST_CLOCK_DIFF (time, self->last_time + self->period / 4);

  return self->frames - MIN (MAX (age, 0) / self->period + 1, self->frames);
}

static void
add_loss (RecordRecording *self, const RecordEvent *loss)
{
  const gint64 first =
      (gint64) (loss->offset - self->last_offset) + (gint64) self->frames - 1;
  const gint64 end = MIN (first + (gint64) loss->frames, (gint64) self->frames);
  Run run = { RECORD_COUNT_LOST, loss->text, MAX (first, 0) };

  run.frames = MAX (end - (gint64) run.first, 0);
  end_run (self, &run);
}

static void
add_event (RecordRecording *self, const RecordEvent *event, guint64 frame)
{
  record_journal_add (&self->journal, event->kind, frame, "%s", event->text);
  if (event->kind == RECORD_EVENT_SIGNAL) {
    self->progress.has_signal = event->present;
  } else if (event->kind == RECORD_EVENT_TIMECODE_BREAK) {
    record_overview_count (
        &self->overview, frame, RECORD_COUNT_TIMECODE_BREAKS);
  } else if (event->kind == RECORD_EVENT_FIELD_ORDER &&
      record_display_tracker_set_field_order (
          &self->display, event->field_order)) {
    record_journal_warn (&self->journal, frame,
        "The file is labelled %s, as the motion shows. --field-order overrides "
        "that.",
        gst_video_field_order_to_string (event->field_order));
  }
}

static void
add_raw_vbi (RecordRecording *self, GstBuffer *packet)
{
  GstMapInfo map;

  if (gst_buffer_map (packet, &map, GST_MAP_READ)) {
    record_file_append (
        record_journal_open_sidecar (&self->journal, &self->raw_vbi, "vbi.gdp"),
        map.data, map.size);
    gst_buffer_unmap (packet, &map);
  }
}

void
record_recording_add (RecordRecording *self, const RecordItem *item)
{
  const RecordEventKind kind = item->event.kind;
  const gboolean reached = record_recording_has_reached (self, item);
  const gboolean early = item->time + self->period * 3 / 4 < self->start;

  if (kind == RECORD_EVENT_LOST) {
    add_loss (self, &item->event);
  } else if (item->kind == RECORD_ITEM_EVENT) {
    if (reached || kind == RECORD_EVENT_WARNING || kind == RECORD_EVENT_ERROR)
      add_event (self, &item->event, locate (self, item->time));
  } else if (item->kind == RECORD_ITEM_VBI_HEADER) {
    add_raw_vbi (self, item->buffer);
  } else if (reached && !early) {
    if (item->kind == RECORD_ITEM_RAW_VBI)
      add_raw_vbi (self, item->buffer);
    else
      record_teletext_add (
          self->teletext, locate (self, item->time), item->buffer);
  }
}

static void
describe_display (RecordRecording *self, const RecordDisplay *display)
{
  const RecordDisplayTracker *seen = &self->display;
  const guint64 mislabelled = record_display_is_wide (display)
      ? seen->stated_frames
      : seen->wide_frames;

  /* The source takes a few frames to believe an aspect. */
  if (mislabelled * self->period > GST_SECOND) {
    record_journal_warn (&self->journal, 0,
        "%" G_GUINT64_FORMAT " of %" G_GUINT64_FORMAT " frames are 16:9, and "
        "the file is labelled %d:%d. The log has each change.",
        seen->wide_frames, seen->frames, display->aspect.num,
        display->aspect.den);
  }
  record_journal_fact (&self->journal, "aspect", "%d:%d", display->aspect.num,
      display->aspect.den);
  record_journal_fact (&self->journal, "field order", "%s",
      display->field_order == GST_VIDEO_FIELD_ORDER_UNKNOWN
          ? "progressive"
          : gst_video_field_order_to_string (display->field_order));
}

static void
describe_result (RecordRecording *self, const char *reason)
{
  RecordJournal *journal = &self->journal;
  const guint64 *totals = self->overview.totals;
  const GPtrArray *files = record_disk_get_files (self->disk);

  record_journal_fact (journal, "stopped", "%s", reason);
  record_journal_fact (journal, "length", "%s",
      record_text_milliseconds (record_journal_time (journal, self->frames))
          .text);
  record_journal_fact (journal, "frames", "%" G_GUINT64_FORMAT, self->frames);
  record_journal_fact (
      journal, "drops", "%" G_GUINT64_FORMAT, totals[RECORD_COUNT_LOST]);
  record_journal_fact (
      journal, "damaged", "%" G_GUINT64_FORMAT, totals[RECORD_COUNT_DAMAGED]);
  record_journal_fact (
      journal, "warnings", "%" G_GUINT64_FORMAT, journal->n_warnings);
  if (*self->first_timecode) {
    record_journal_fact (journal, "first timecode", "%s", self->first_timecode);
    record_journal_fact (
        journal, "last timecode", "%s", self->progress.timecode);
  }
  for (guint i = 0; i < files->len; i++) {
    g_autofree char *size =
        g_format_size (record_file_get_size (files->pdata[i]));

    if (files->pdata[i] != journal->file) {
      record_journal_fact (journal, "file", "%s (%s)",
          record_file_get_path (files->pdata[i]), size);
    }
  }
}

static void
print_facts (const RecordJournal *journal, guint first)
{
  for (guint i = first; i < journal->facts->len; i++) {
    const RecordFact *fact = &g_array_index (journal->facts, RecordFact, i);

    record_console_print ("%s: %s", fact->name, fact->value);
  }
}

static void
write_report (RecordRecording *self, const RecordDisplay *display)
{
  RecordFile *file = record_journal_open_sidecar (
      &self->journal, &(RecordSidecar){ 0 }, "html");
  g_autoptr (GString) html = record_report_new (self->name, &self->journal,
      &self->overview, display, self->progress.has_sound);

  record_file_append (file, html->str, html->len);
  if (file && record_disk_check (self->disk, NULL))
    record_console_print ("report: %s", record_file_get_path (file));
}

gboolean
record_recording_finish (
    RecordRecording *self, const char *reason, GError **error)
{
  RecordDisplay display = record_display_tracker_decide (&self->display);
  gboolean complete;
  guint first_fact;

  record_console_set_progress (NULL);
  end_run (self, &self->overflow);
  end_run (self, &self->damaged);
  record_captions_finish (self->captions, self->frames);
  record_teletext_finish (self->teletext, self->frames);
  complete = record_movie_finish (self->movie, &display, error);

  first_fact = self->journal.facts->len;
  describe_display (self, &display);
  describe_result (self, reason);
  record_console_print ("standard: %s", self->progress.standard);
  print_facts (&self->journal, first_fact);
  write_report (self, &display);
  return close_recording (self, complete ? error : NULL) && complete;
}
