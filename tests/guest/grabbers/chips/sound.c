/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "sound.h"

#include <linux/usb/audio.h>
#include <string.h>

#include "tape/marks.h"

#define LINE_CONNECTOR 0x0603
#define ONE_MILLISECOND 4

gsize
sound_waiting (Sound *self, const Tape *tape, gint64 time, gsize capacity)
{
  const TapeFrame *frame = tape_frame (tape, tape_age_at (tape, time));
  const guint64 taken = tape_samples_at (tape, time);

  if (taken - self->next > capacity || frame->state.sound == TAPE_SOUND_STALLED)
    self->next = taken;
  return taken - self->next;
}

void
sound_take (Sound *self, const Tape *tape, guint8 *to, gsize n_samples)
{
  for (gsize i = 0; i < n_samples; i++, self->next++) {
    const TapeFrame *frame = tape_frame_of_sample (tape, self->next);
    gint16 sample[2] = { 0, 0 };

    if (!self->muted && frame->state.sound == TAPE_SOUND_PLAYING)
      marks_make_sound (self->next, frame->number, sample);
    memcpy (to + i * sizeof sample, sample, sizeof sample);
  }
}

gsize
sound_fill_packet (
    Sound *self, const Tape *tape, gint64 time, guint8 *data, gsize room)
{
  const gsize most = room / SOUND_SAMPLE_SIZE;
  const gsize waiting = sound_waiting (self, tape, time, 2 * most);

  sound_take (self, tape, data, MIN (waiting, most));
  return MIN (waiting, most) * SOUND_SAMPLE_SIZE;
}

void
sound_describe_class (
    Descriptors *descriptors, guint first_interface, guint endpoint)
{
  const guint streaming = first_interface + 1;
  const guint input = 1, output = 2;

  descriptors_add_interface (descriptors, first_interface, 0, USB_CLASS_AUDIO,
      USB_SUBCLASS_AUDIOCONTROL);
  descriptors_add (descriptors, USB_DT_CS_INTERFACE, UAC_HEADER, LE16 (0x100),
      LE16 (UAC_DT_AC_HEADER_SIZE (1) + UAC_DT_INPUT_TERMINAL_SIZE +
          UAC_DT_OUTPUT_TERMINAL_SIZE),
      1, streaming);
  descriptors_add (descriptors, USB_DT_CS_INTERFACE, UAC_INPUT_TERMINAL, input,
      LE16 (LINE_CONNECTOR), 0, 2, LE16 (3), 0, 0);
  descriptors_add (descriptors, USB_DT_CS_INTERFACE, UAC_OUTPUT_TERMINAL,
      output, LE16 (UAC_TERMINAL_STREAMING), 0, input, 0);

  for (guint alternate = 0; alternate < 2; alternate++)
    descriptors_add_interface (descriptors, streaming, alternate,
        USB_CLASS_AUDIO, USB_SUBCLASS_AUDIOSTREAMING);
  descriptors_add (descriptors, USB_DT_CS_INTERFACE, UAC_AS_GENERAL, output, 1,
      LE16 (UAC_FORMAT_TYPE_I_PCM));
  descriptors_add (descriptors, USB_DT_CS_INTERFACE, UAC_FORMAT_TYPE,
      UAC_FORMAT_TYPE_I, 2, 2, 16, 1, LE16 (TAPE_SOUND_RATE), 0);
  descriptors_add_isochronous (descriptors, endpoint, 256, ONE_MILLISECOND);
  descriptors_add (
      descriptors, USB_DT_CS_ENDPOINT, UAC_EP_GENERAL, 0, 0, LE16 (0));
}
