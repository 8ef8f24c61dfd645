/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Makes an unbroken, timestamped stream of what an ALSA input gives and fails
 * to give. For the streaming thread, except where noted. */
#pragma once

#include <gst/audio/audio.h>

#include "audio/gststdalsainput.h"
#include "timing/gststdclock.h"

typedef struct GstStdAudioStream GstStdAudioStream;

/* @element posts the messages, and is not referenced. */
GstStdAudioStream *gst_std_audio_stream_new (GstElement *element);
void gst_std_audio_stream_free (GstStdAudioStream *self);

/* Begins a stream with zeroed statistics. @input must outlast it. @own_clock,
 * which may be NULL, is steered to the device's rate. */
void gst_std_audio_stream_start (GstStdAudioStream *self,
    GstStdAlsaInput *input, const GstAudioInfo *info, GstStdClock *own_clock);
void gst_std_audio_stream_stop (GstStdAudioStream *self);

/* Running time goes on from now: what came in the pause is neither sent nor
 * lost. With @rewind, it starts again from zero. Any thread. */
void gst_std_audio_stream_resume (GstStdAudioStream *self, gboolean rewind);

/* The next samples, or silence with the GAP flag once they are overdue. It
 * waits for about a second at most. */
GstBuffer *gst_std_audio_stream_read (GstStdAudioStream *self);

/* A v4l2std-stats structure. Any thread. */
GstStructure *gst_std_audio_stream_get_stats (GstStdAudioStream *self);
