/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How loud the sound is. */
#pragma once

#include <gst/audio/audio.h>

#define RECORD_LEVELS_FLOOR_DB (-90)

typedef struct {
  /* Of the first two channels, up to 32768. Mono shows on both. */
  guint16 peak[2];
  gboolean clipped;
} RecordLevels;

/* The top 16 bits of a signed little-endian sample. */
static inline gint
record_levels_sample (
    const GstAudioInfo *info, const guint8 *data, gsize index, gint channel)
{
  const gint width = info->bpf / info->channels;
  const guint8 *end = data + index * info->bpf + (gsize) (channel + 1) * width;

  /* By bytes, since a 24-bit sample is not aligned. */
  return (gint16) (end[-1] << 8 | end[-2]);
}

/* @n counts the samples of one channel. */
RecordLevels record_levels_measure (
    const GstAudioInfo *info, const guint8 *data, gsize n);

void record_levels_merge (RecordLevels *self, const RecordLevels *other);

/* Against full scale, and no less than RECORD_LEVELS_FLOOR_DB. */
gint record_levels_decibels (guint peak);
