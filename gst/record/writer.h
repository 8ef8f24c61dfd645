/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The thread that turns the backlog into recordings. */
#pragma once

#include "record/backlog.h"
#include "record/session.h"

typedef struct RecordWriter RecordWriter;

/* @max_queued bytes may wait for the disk. */
RecordWriter *record_writer_start (const RecordOptions *options,
    const RecordSource *source, RecordBacklog *backlog, gsize max_queued);

/* Whether it has given up, with an error on the console. */
gboolean record_writer_has_failed (RecordWriter *self);

/* Says that nothing more will enter the backlog, and why. */
void record_writer_end (RecordWriter *self, const char *reason);

/* Whether all is written, after record_writer_end(). */
gboolean record_writer_is_done (RecordWriter *self);

/* Frees @self, once it is done. Returns whether it recorded, with no failure.
 */
gboolean record_writer_finish (RecordWriter *self);
