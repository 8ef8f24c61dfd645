/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Writes Matroska 4 with CRC-32 elements, through libavformat. The file plays
 * up to its last cluster even if it is never finished. */
#pragma once

#include <gst/audio/audio.h>

#include "record/disk.h"
#include "record/encoder.h"

typedef struct RecordMatroska RecordMatroska;

typedef struct {
  const AVCodecContext *video;
  const GstAudioInfo *sound; /* may be NULL */
  RecordDisplay display;
  const char *timecode; /* of the first frame; may be NULL */
  GDateTime *date;
} RecordMatroskaHeader;

RecordMatroska *record_matroska_new (
    RecordFile *file, const RecordMatroskaHeader *header, GError **error);

/* Writes the next frame. */
gboolean record_matroska_write_video (
    RecordMatroska *self, const AVPacket *packet, GError **error);

/* Writes the next @n samples. */
gboolean record_matroska_write_sound (
    RecordMatroska *self, guint8 *data, gsize n, GError **error);

/* Writes the index and the duration, and revises the header to @display as
 * far as it can. Afterwards @display is what the file states. */
gboolean record_matroska_finish (
    RecordMatroska *self, RecordDisplay *display, GError **error);

void record_matroska_free (RecordMatroska *self);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (RecordMatroska, record_matroska_free)
