/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Cuts captured sound into one piece for each frame, in sync with it.
 *
 * The file has a constant frame rate and a constant sampling rate, but the deck
 * and the sound device each have their own oscillator. While they stay within
 * 15 ms of each other, every sample is kept. Beyond that, single samples are
 * repeated or omitted where the waveform is flattest. */
#pragma once

#include <gst/audio/audio.h>

typedef struct RecordSoundtrack RecordSoundtrack;

/* Samples that a read added or took away. */
typedef struct {
  guint64 repeated, omitted; /* singly, for drift */
  guint64 silent, skipped; /* in a run, where sound was missing or late */
} RecordSoundEdits;

RecordSoundtrack *record_soundtrack_new (const GstAudioInfo *info);
void record_soundtrack_free (RecordSoundtrack *self);

const GstAudioInfo *record_soundtrack_get_info (const RecordSoundtrack *self);

/* The PTS of @buffer is a running time, as are the times below. */
void record_soundtrack_push (RecordSoundtrack *self, GstBuffer *buffer);

/* How far past a frame's end the sound must reach before it is read. */
#define RECORD_SOUNDTRACK_MARGIN (120 * GST_MSECOND)

/* Whether there is sound for a frame that ends at @time. */
gboolean record_soundtrack_covers (
    const RecordSoundtrack *self, GstClockTime time);

/* Forgets the sound before @time, and returns how many samples that was. */
guint64 record_soundtrack_skip_to (RecordSoundtrack *self, GstClockTime time);

/* Fills @data with the @n samples of the frame that was captured at @time. */
RecordSoundEdits record_soundtrack_read (
    RecordSoundtrack *self, GstClockTime time, guint8 *data, gsize n);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (RecordSoundtrack, record_soundtrack_free)
