/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tells of sound that is silent, clipped or missing. */
#pragma once

#include "record/journal.h"
#include "record/levels.h"
#include "record/soundtrack.h"

/* Starts zeroed, but for the journal. */
typedef struct {
  RecordJournal *journal;

  RecordLevels loudest;
  RecordSoundEdits edits;
  guint64 clipped_frames, last_clip_warning;
  guint64 quiet_frames[2]; /* in a row, of each channel */
  gboolean was_called_silent[2];
  guint64 hole_start, hole_samples; /* of the present run of missing sound */
} RecordSoundCheck;

void record_sound_check_add (RecordSoundCheck *self, guint64 frame,
    gboolean has_signal, const RecordLevels *levels,
    const RecordSoundEdits *edits);

void record_sound_check_finish (RecordSoundCheck *self);
