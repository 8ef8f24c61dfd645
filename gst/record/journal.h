/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* NAME.log, and what the report takes from it. */
#pragma once

#include "record/disk.h"
#include "record/event.h"

typedef struct {
  char *name, *value;
} RecordFact;

typedef struct {
  RecordEventKind kind;
  guint64 frame;
  char *text;
} RecordEntry;

typedef struct {
  RecordDisk *disk;
  RecordFile *file;
  gint fps_n, fps_d;
  GArray *facts; /* of RecordFact */
  GArray *entries; /* of RecordEntry; the log has those that do not fit */
  guint64 n_entries, n_warnings;
} RecordJournal;

void record_journal_init (
    RecordJournal *self, RecordDisk *disk, const GstVideoInfo *info);
void record_journal_clear (RecordJournal *self);

/* The time in the recording at which @frame starts. */
GstClockTime record_journal_time (const RecordJournal *self, guint64 frame);

/* Notes something about the whole recording. */
void record_journal_fact (RecordJournal *self, const char *name,
    const char *format, ...) G_GNUC_PRINTF (3, 4);

/* Notes something that happened at @frame. */
void record_journal_add (RecordJournal *self, RecordEventKind kind,
    guint64 frame, const char *format, ...) G_GNUC_PRINTF (4, 5);

/* Notes a warning, and shows it on the terminal. */
void record_journal_warn (RecordJournal *self, guint64 frame,
    const char *format, ...) G_GNUC_PRINTF (3, 4);

/* A file that the recording can do without, and that exists only once it has
 * content. */
typedef struct {
  RecordFile *file;
  gboolean was_tried;
} RecordSidecar;

/* Creates NAME.@suffix at the first call, or warns and returns NULL. */
RecordFile *record_journal_open_sidecar (
    RecordJournal *self, RecordSidecar *sidecar, const char *suffix);
