/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Line 21 captions: NAME.scc and NAME.field2.scc with the byte pairs of each
 * field, and NAME.cc1.srt to NAME.cc4.srt with the text of each channel. */
#pragma once

#include "record/journal.h"

typedef struct RecordCaptions RecordCaptions;

RecordCaptions *record_captions_new (RecordJournal *journal);

/* Takes the caption metas of @buffer, which is frame number @frame. */
void record_captions_add (
    RecordCaptions *self, guint64 frame, GstBuffer *buffer);

/* Ends the last captions at @end, and frees @self. */
void record_captions_finish (RecordCaptions *self, guint64 end);
