/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Files that a thread of their own writes, so that a disk that pauses holds up
 * nothing else. What has been written is on the medium a second later.
 * One thread uses a RecordDisk and its files. */
#pragma once

#include <glib.h>

#define RECORD_DISK_SPACE_UNKNOWN G_MAXUINT64

typedef struct RecordDisk RecordDisk;
typedef struct RecordFile RecordFile;

/* For the files called @name. Writing blocks once @max_queued bytes wait. */
RecordDisk *record_disk_new (const char *name, gsize max_queued);

/* Waits until every file is complete, and frees @self and the files. Returns
 * FALSE if any write failed. */
gboolean record_disk_close (RecordDisk *self, GError **error);

/* Creates NAME.@suffix, which must not exist. @self owns the file. */
RecordFile *record_disk_create (
    RecordDisk *self, const char *suffix, GError **error);

/* The files, in the order of their creation. */
const GPtrArray *record_disk_get_files (const RecordDisk *self);

/* The bytes that have been given to all files. */
guint64 record_disk_get_size (const RecordDisk *self);

/* The bytes that will be free once those are written. */
guint64 record_disk_get_space (RecordDisk *self);

gboolean record_disk_is_fat (const RecordDisk *self);

/* Returns FALSE once a write has failed. That file takes no more writes. */
gboolean record_disk_check (RecordDisk *self, GError **error);

const char *record_file_get_path (const RecordFile *file);
guint64 record_file_get_size (const RecordFile *file);

/* These copy the data. They do nothing if @file is NULL. */
void record_file_write_at (
    RecordFile *file, guint64 offset, gconstpointer data, gsize size);
void record_file_append (RecordFile *file, gconstpointer data, gsize size);
void record_file_printf (RecordFile *file, const char *format, ...)
    G_GNUC_PRINTF (2, 3);

/* Puts @text in place of the first @size bytes of a small file. */
void record_file_replace_start (RecordFile *file, gsize size, const char *text);
