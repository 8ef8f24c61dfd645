/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A chip's sound: 16-bit stereo at 48 kHz. */
#pragma once

#include "tape/tape.h"
#include "usb/descriptors.h"

#define SOUND_SAMPLE_SIZE 4

typedef struct {
  guint64 next; /* the index of the first sample that has not been sent */
  gboolean muted;
} Sound;

/* The samples that wait at @time. If they are more than @capacity, the chip
 * has had to drop them, and there are none. */
gsize sound_waiting (
    Sound *self, const Tape *tape, gint64 time, gsize capacity);

void sound_take (Sound *self, const Tape *tape, guint8 *to, gsize n_samples);

/* Fills an isochronous packet, and returns its size. */
gsize sound_fill_packet (
    Sound *self, const Tape *tape, gint64 time, guint8 *data, gsize room);

/* Adds the control and the streaming interface of the USB audio class. */
void sound_describe_class (
    Descriptors *descriptors, guint first_interface, guint endpoint);
