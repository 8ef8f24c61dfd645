/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* NAME.mkv and NAME.framemd5. Each frame is written with its own piece of the
 * sound, so the two tracks start and end together. */
#pragma once

#include "record/display.h"
#include "record/journal.h"
#include "record/overview.h"
#include "record/session.h"

typedef struct RecordMovie RecordMovie;

typedef struct {
  const GstVideoFrame *picture; /* NULL repeats the one before */
  GstClockTime time; /* when it was captured, in running time */
  gboolean has_signal;
  RecordDisplay display;
  const GstVideoTimeCode *timecode; /* may be NULL */
} RecordMovieFrame;

/* The levels of the sound go to @overview. */
RecordMovie *record_movie_new (const RecordSession *session, RecordFile *file,
    RecordJournal *journal, RecordOverview *overview, const GstVideoInfo *info,
    gboolean has_standard, GError **error);

gboolean record_movie_add (
    RecordMovie *self, const RecordMovieFrame *frame, GError **error);

/* The levels since the last call. */
RecordLevels record_movie_take_levels (RecordMovie *self);

/* Completes the files, labelled with @display, and frees @self. Afterwards
 * @display is what they state. */
gboolean record_movie_finish (
    RecordMovie *self, RecordDisplay *display, GError **error);

/* "10:00:00:00", or "10:00:00;00" for drop-frame. */
void record_movie_format_timecode (
    const GstVideoTimeCode *timecode, char text[16]);
