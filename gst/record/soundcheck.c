/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "record/soundcheck.h"

#include "record/text.h"

/* -60 dB. An open input has less noise than this, and a tape has more. */
#define QUIET_PEAK 33
#define MAX_QUIET_TIME (5 * GST_SECOND)
#define CLIP_WARNING_INTERVAL (60 * GST_SECOND)

static void
warn_of_silence (RecordSoundCheck *self, guint64 frame, const gboolean *silent)
{
  if (silent[0] && silent[1]) {
    record_journal_warn (self->journal, frame,
        "The sound is silent. Check the cables, the levels in alsamixer, and "
        "--sound.");
  } else {
    record_journal_warn (self->journal, frame,
        "The %s channel is silent. Check its cable, unless the deck is mono.",
        silent[0] ? "left" : "right");
  }
  self->was_called_silent[0] |= silent[0];
  self->was_called_silent[1] |= silent[1];
}

static void
check_silence (RecordSoundCheck *self, guint64 frame, gboolean has_signal,
    const RecordLevels *levels)
{
  gboolean silent[2], is_news = FALSE;

  for (guint i = 0; i < 2; i++) {
    if (levels->peak[i] >= QUIET_PEAK)
      self->quiet_frames[i] = self->was_called_silent[i] = 0;
    else
      self->quiet_frames[i] += has_signal;
    silent[i] = record_journal_time (self->journal, self->quiet_frames[i]) >=
        MAX_QUIET_TIME;
    is_news |= silent[i] && !self->was_called_silent[i];
  }
  if (is_news) {
    warn_of_silence (
        self, frame + 1 - self->quiet_frames[silent[0] ? 0 : 1], silent);
  }
}

static void
check_clipping (RecordSoundCheck *self, guint64 frame)
{
  if (self->clipped_frames++ > 0 &&
      record_journal_time (self->journal, frame - self->last_clip_warning) <
          CLIP_WARNING_INTERVAL)
    return;
  self->last_clip_warning = frame;
  record_journal_warn (self->journal, frame,
      "The sound is clipped. Lower the capture level in alsamixer.");
}

static void
end_hole (RecordSoundCheck *self)
{
  if (self->hole_samples > 0) {
    record_journal_add (self->journal, RECORD_EVENT_NOTE, self->hole_start,
        "Sound: %" G_GUINT64_FORMAT " sample%s of silence added",
        self->hole_samples, record_text_plural (self->hole_samples));
  }
  self->hole_samples = 0;
}

static void
note_skip (RecordSoundCheck *self, guint64 frame, guint64 samples)
{
  if (self->edits.skipped == 0) {
    record_journal_warn (self->journal, frame,
        "Sound is left out to keep sync. It came late, or frames come more "
        "slowly than the card states: try --norm.");
  }
  self->edits.skipped += samples;
  record_journal_add (self->journal, RECORD_EVENT_NOTE, frame,
      "Sound: %" G_GUINT64_FORMAT " samples left out", samples);
}

void
record_sound_check_add (RecordSoundCheck *self, guint64 frame,
    gboolean has_signal, const RecordLevels *levels,
    const RecordSoundEdits *edits)
{
  record_levels_merge (&self->loudest, levels);
  check_silence (self, frame, has_signal, levels);
  if (levels->clipped)
    check_clipping (self, frame);

  if (edits->silent == 0)
    end_hole (self);
  else if (self->hole_samples == 0)
    self->hole_start = frame;
  self->hole_samples += edits->silent;
  /* What precedes the first frame is no part of the recording. */
  if (edits->skipped > 0 && frame > 0)
    note_skip (self, frame, edits->skipped);
  self->edits.repeated += edits->repeated;
  self->edits.omitted += edits->omitted;
}

void
record_sound_check_finish (RecordSoundCheck *self)
{
  const gboolean silent[2] = { self->loudest.peak[0] < QUIET_PEAK,
    self->loudest.peak[1] < QUIET_PEAK };

  end_hole (self);
  if ((silent[0] && !self->was_called_silent[0]) ||
      (silent[1] && !self->was_called_silent[1]))
    warn_of_silence (self, 0, silent);
  record_journal_fact (self->journal, "sound peak",
      "left %d dB, right %d dB; clipped in %" G_GUINT64_FORMAT " frame%s",
      record_levels_decibels (self->loudest.peak[0]),
      record_levels_decibels (self->loudest.peak[1]), self->clipped_frames,
      record_text_plural (self->clipped_frames));
  record_journal_fact (self->journal, "sound drift",
      "%" G_GUINT64_FORMAT " samples repeated, %" G_GUINT64_FORMAT " omitted",
      self->edits.repeated, self->edits.omitted);
}
