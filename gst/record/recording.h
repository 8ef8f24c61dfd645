/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One recording: NAME.mkv and the files beside it. Its frames are numbered
 * from 0, and a repeat stands in for each that is lost. */
#pragma once

#include "record/backlog.h"
#include "record/session.h"

typedef struct RecordRecording RecordRecording;

/* Creates the files for the kind of video that @frame is of, under the first
 * free name. @frame is still to be added. */
RecordRecording *record_recording_new (
    const RecordSession *session, const RecordItem *frame, GError **error);

/* Whether @frame has the size, rate and format of the recording. */
gboolean record_recording_takes (
    const RecordRecording *self, const RecordItem *frame);

/* Fails if the disk has failed or is about to be full. */
gboolean record_recording_add_frame (
    RecordRecording *self, const RecordItem *frame, GError **error);

/* Whether the frames that an event or VBI @item belongs to have been added. */
gboolean record_recording_has_reached (
    const RecordRecording *self, const RecordItem *item);

/* Adds an event or VBI data. Of those that the recording has not reached, it
 * takes only warnings, errors, and the part of a loss that lies within it. */
void record_recording_add (RecordRecording *self, const RecordItem *item);

/* Adds a warning at the present frame, and shows it. */
void record_recording_warn (RecordRecording *self, const char *text);

/* Completes the files, prints a summary and frees @self. */
gboolean record_recording_finish (
    RecordRecording *self, const char *reason, GError **error);
