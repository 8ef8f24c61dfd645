/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The pipelines that fill the backlog. They never wait for the encoder or the
 * disk. The sound has a pipeline of its own, on the same clock, so that nothing
 * that happens to it can hold up the picture.
 *
 *   stdsrc ! unpack ! vbicombiner ! frames
 *   vbisrc ! tee ! gdppay ! raw VBI
 *            tee ! queue ! vbidec ! tee ! sliced VBI
 *                                   tee ! vbicombiner
 *   stdaudiosrc ! sound
 */
#pragma once

#include "record/backlog.h"
#include "record/cards.h"
#include "record/preview.h"
#include "record/session.h"

typedef struct RecordCapture RecordCapture;

/* @preview may be NULL. */
RecordCapture *record_capture_new (const RecordOptions *options,
    RecordBacklog *backlog, RecordPreview *preview);

/* Opens the devices. If it fails with no @error, an element has put its own on
 * the console. */
gboolean record_capture_open (
    RecordCapture *self, const RecordCard *card, GError **error);

const RecordSource *record_capture_get_source (const RecordCapture *self);

void record_capture_start (RecordCapture *self);

/* Why the capture has ended by itself, or NULL. */
const char *record_capture_get_end (RecordCapture *self);

/* Lets the last frames and their sound reach the backlog, and closes the
 * devices. Returns FALSE if the capture has failed. */
gboolean record_capture_stop (RecordCapture *self);

void record_capture_free (RecordCapture *self);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (RecordCapture, record_capture_free)
