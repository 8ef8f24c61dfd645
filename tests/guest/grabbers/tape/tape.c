/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "tape.h"

#define MILLION 1000000

static gint64
frame_duration (guint lines, guint number)
{
  /* Three frames of 525 lines make a whole number of nanoseconds. */
  return lines == 625 ? 40000000 : 33366666 + (number % 3 != 0);
}

static gint64
sound_clock (const TapeFrame *frame, gint64 time)
{
  const gint64 elapsed = time - frame->start;

  return frame->sound_start + elapsed +
      elapsed * frame->state.sound_ppm / MILLION;
}

static guint64
to_samples (gint64 clock)
{
  return MAX (clock, 0) * (TAPE_SOUND_RATE / 1000) / MILLION;
}

void
tape_init (Tape *self, gint64 now)
{
  self->newest = 0;
  for (guint i = 0; i < TAPE_HISTORY; i++)
    self->frames[i] =
        (TapeFrame){ .state.lines = 625, .start = now, .end = now };
}

void
tape_advance (Tape *self, guint number, const TapeState *state)
{
  const TapeFrame *last = tape_frame (self, 0);

  self->newest = (self->newest + 1) % TAPE_HISTORY;
  self->frames[self->newest] = (TapeFrame){
    .state = *state,
    .number = number,
    .start = last->end,
    .end = last->end + frame_duration (state->lines, number),
    .sound_start = sound_clock (last, last->end),
  };
}

const TapeFrame *
tape_frame (const Tape *self, guint age)
{
  return &self->frames[(self->newest + TAPE_HISTORY - age) % TAPE_HISTORY];
}

guint
tape_age_at (const Tape *self, gint64 time)
{
  guint age = 0;

  while (age < TAPE_HISTORY - 1 && tape_frame (self, age)->start > time)
    age++;
  return age;
}

guint64
tape_samples_at (const Tape *self, gint64 time)
{
  return to_samples (
      sound_clock (tape_frame (self, tape_age_at (self, time)), time));
}

const TapeFrame *
tape_frame_of_sample (const Tape *self, guint64 index)
{
  guint age = 0;

  while (age < TAPE_HISTORY - 1 &&
      to_samples (tape_frame (self, age)->sound_start) > index)
    age++;
  return tape_frame (self, age);
}

gboolean
tape_frame_has_signal (const TapeFrame *frame)
{
  return frame->state.picture != TAPE_BLANK &&
      frame->state.picture != TAPE_NO_SIGNAL;
}
