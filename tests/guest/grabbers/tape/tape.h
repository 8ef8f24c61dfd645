/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What a deck plays, frame by frame. Times are CLOCK_MONOTONIC, in ns. */
#pragma once

#include <glib.h>

#define TAPE_SOUND_RATE 48000

typedef enum {
  TAPE_PLAYING,
  TAPE_MONOCHROME, /* no colour burst */
  TAPE_WIDE, /* the first field's rows are WSS for 16:9 */
  TAPE_BLANK, /* no signal, and the chip sends black frames */
  TAPE_NO_SIGNAL, /* no signal, and the chip sends nothing */
  TAPE_STALLED, /* a signal, but the chip sends nothing */
} TapePicture;

typedef enum {
  TAPE_SOUND_PLAYING,
  TAPE_SOUND_SILENT,
  TAPE_SOUND_STALLED, /* the chip sends nothing */
} TapeSound;

typedef struct {
  guint lines; /* 525 or 625 */
  TapePicture picture;
  TapeSound sound;
  gint sound_ppm; /* how much faster the chip's sound clock runs */
  gboolean is_short; /* some of the frame's data is lost on the bus */
} TapeState;

typedef struct {
  TapeState state;
  guint number;
  gint64 start, end;
  gint64 sound_start; /* by the sound clock */
} TapeFrame;

#define TAPE_HISTORY 64

typedef struct {
  TapeFrame frames[TAPE_HISTORY];
  guint newest;
} Tape;

void tape_init (Tape *self, gint64 now);

/* Begins frame @number where the newest ends. */
void tape_advance (Tape *self, guint number, const TapeState *state);

/* The frame that is @age frames older than the newest. */
const TapeFrame *tape_frame (const Tape *self, guint age);

/* The age of the frame that was playing at @time. */
guint tape_age_at (const Tape *self, gint64 time);

/* The number of sound samples taken before @time. */
guint64 tape_samples_at (const Tape *self, gint64 time);

/* The frame that was playing when sample @index was taken. */
const TapeFrame *tape_frame_of_sample (const Tape *self, guint64 index);

/* Whether a decoder can lock to the frame's syncs. */
gboolean tape_frame_has_signal (const TapeFrame *frame);
