/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Teletext: NAME.t42 with every packet, and a file such as NAME.888.srt for
 * each page of subtitles. */
#pragma once

#include "record/journal.h"

typedef struct RecordTeletext RecordTeletext;

RecordTeletext *record_teletext_new (RecordJournal *journal);

/* Takes the application/x-vbi-sliced @buffer of frame number @frame. */
void record_teletext_add (
    RecordTeletext *self, guint64 frame, GstBuffer *buffer);

/* Ends the last subtitles at @end, and frees @self. */
void record_teletext_finish (RecordTeletext *self, guint64 end);
