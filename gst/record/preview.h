/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The preview. Its window belongs to a second process, since Xlib ends a
 * process that loses its display. A window that is slow, stopped or closed only
 * misses frames. */
#pragma once

#include <gst/video/video.h>

#include "record/levels.h"

typedef struct RecordPreview RecordPreview;

/* NULL, with a warning on the console, if it cannot start. */
RecordPreview *record_preview_start (void);
void record_preview_stop (RecordPreview *self);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (RecordPreview, record_preview_stop)

/* These never wait. */
void record_preview_show (RecordPreview *self, GstBuffer *frame, GstCaps *caps);
void record_preview_measure (
    RecordPreview *self, GstBuffer *sound, GstCaps *caps);

/* What precedes each frame in the pipe. */
typedef struct {
  GstVideoFormat format;
  gint width, height, par_n, par_d;
  GstVideoColorimetry colorimetry;
  RecordLevels levels;
} RecordPreviewHeader;

/* The second process. It shows the frames on its standard input until they
 * end. */
gboolean record_preview_run_window (GError **error);
