/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reads the VBI lines in the top rows of raw video, in any pixel format. One
 * thread at a time. */
#pragma once

#include <gst/video/video.h>

#include "common/vbi/picture/reader.h"

typedef struct GstStdPictureLines GstStdPictureLines;

/* 525 or 625: by the height if that is a standard's, or else by the rate. */
guint gst_std_picture_lines_guess_system (const GstVideoInfo *info);

/* Fails with STD_ERROR_SETTINGS for pictures that cannot hold a line. */
GstStdPictureLines *gst_std_picture_lines_new (
    const GstVideoInfo *info, StdVbiServices services, GError **error);
void gst_std_picture_lines_free (GstStdPictureLines *self);

/* Replaces @lines, an array of StdVbiLine, with those in @buffer. @field is as
 * for std_vbi_picture_reader_read(). A buffer flagged GAP is a filler or shows
 * no signal, and has none. Fails with STD_ERROR_DATA if it cannot be mapped. */
gboolean gst_std_picture_lines_read (GstStdPictureLines *self,
    GstBuffer *buffer, gint field, GArray *lines, GError **error);
