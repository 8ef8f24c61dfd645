/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "record/journal.h"

#include "record/console.h"
#include "record/text.h"

/* Warnings get room of their own, so that losses cannot crowd them out. */
#define MAX_ENTRIES 500
#define MAX_ENTRIES_WITH_WARNINGS 700

static void
clear_fact (gpointer data)
{
  RecordFact *fact = data;

  g_free (fact->name);
  g_free (fact->value);
}

static void
clear_entry (gpointer data)
{
  g_free (((RecordEntry *) data)->text);
}

void
record_journal_init (
    RecordJournal *self, RecordDisk *disk, const GstVideoInfo *info)
{
  *self = (RecordJournal){ disk, NULL, info->fps_n, info->fps_d,
    g_array_new (FALSE, FALSE, sizeof (RecordFact)),
    g_array_new (FALSE, FALSE, sizeof (RecordEntry)) };
  g_array_set_clear_func (self->facts, clear_fact);
  g_array_set_clear_func (self->entries, clear_entry);
  self->file = record_journal_open_sidecar (self, &(RecordSidecar){ 0 }, "log");
}

void
record_journal_clear (RecordJournal *self)
{
  g_array_unref (self->facts);
  g_array_unref (self->entries);
}

GstClockTime
record_journal_time (const RecordJournal *self, guint64 frame)
{
  return gst_util_uint64_scale (frame, self->fps_d * GST_SECOND, self->fps_n);
}

static char *
format_printable (const char *format, va_list args)
{
  g_autofree char *text = g_strdup_vprintf (format, args);

  return record_text_printable (text);
}

void
record_journal_fact (
    RecordJournal *self, const char *name, const char *format, ...)
{
  RecordFact fact = { g_strdup (name) };
  va_list args;

  va_start (args, format);
  fact.value = format_printable (format, args);
  va_end (args);
  record_file_printf (self->file, "%s: %s\n", name, fact.value);
  g_array_append_val (self->facts, fact);
}

static void
add_entry (
    RecordJournal *self, RecordEventKind kind, guint64 frame, const char *text)
{
  const gboolean warns =
      kind == RECORD_EVENT_WARNING || kind == RECORD_EVENT_ERROR;

  record_file_printf (self->file, "%s  frame %" G_GUINT64_FORMAT "  %s%s\n",
      record_text_milliseconds (record_journal_time (self, frame)).text, frame,
      record_event_prefix (kind), text);
  self->n_entries++;
  self->n_warnings += warns;
  if (self->entries->len < (warns ? MAX_ENTRIES_WITH_WARNINGS : MAX_ENTRIES)) {
    const RecordEntry entry = { kind, frame, g_strdup (text) };

    g_array_append_val (self->entries, entry);
  }
}

void
record_journal_add (RecordJournal *self, RecordEventKind kind, guint64 frame,
    const char *format, ...)
{
  g_autofree char *text = NULL;
  va_list args;

  va_start (args, format);
  text = format_printable (format, args);
  va_end (args);
  add_entry (self, kind, frame, text);
}

void
record_journal_warn (
    RecordJournal *self, guint64 frame, const char *format, ...)
{
  g_autofree char *text = NULL;
  va_list args;

  va_start (args, format);
  text = format_printable (format, args);
  va_end (args);
  add_entry (self, RECORD_EVENT_WARNING, frame, text);
  record_console_say (RECORD_EVENT_WARNING, "%s", text);
}

RecordFile *
record_journal_open_sidecar (
    RecordJournal *self, RecordSidecar *sidecar, const char *suffix)
{
  g_autoptr (GError) error = NULL;

  if (!sidecar->was_tried)
    sidecar->file = record_disk_create (self->disk, suffix, &error);
  sidecar->was_tried = TRUE;
  if (error) {
    record_journal_warn (
        self, 0, "%s The recording goes on without it.", error->message);
  }
  return sidecar->file;
}
