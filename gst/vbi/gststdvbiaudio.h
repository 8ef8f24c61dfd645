/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Raw VBI that was stored as sound, such as FLAC, and comes from an audio
 * decoder. Its sample rate and times mean nothing but a place in the file. */
#pragma once

#include <gst/gst.h>

#include "common/vbi/layout.h"

G_BEGIN_DECLS

typedef struct {
  gint rate; /* 0: the input is not audio */
  StdVbiFormat format;
  gboolean is_signed;
} GstStdVbiAudio;

/* FALSE, with @audio zeroed, unless @structure is audio/x-raw with one channel
 * of 8 or 16 bits. */
gboolean gst_std_vbi_audio_from_structure (
    GstStdVbiAudio *audio, const GstStructure *structure);

/* Takes @buffer, and returns it with unsigned samples. */
GstBuffer *gst_std_vbi_audio_to_samples (
    const GstStdVbiAudio *audio, GstBuffer *buffer);

/* Between the audio's time and bytes of samples, to the nearest sample. */
guint64 gst_std_vbi_audio_time_to_bytes (
    const GstStdVbiAudio *audio, GstClockTime time);
GstClockTime gst_std_vbi_audio_bytes_to_time (
    const GstStdVbiAudio *audio, guint64 bytes);

G_END_DECLS
