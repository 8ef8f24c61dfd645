/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How the pictures of a recording are to be shown. */
#pragma once

#include <gst/video/video.h>
#include <libavutil/rational.h>

#include "record/options.h"

typedef struct {
  AVRational aspect; /* of the whole picture */
  GstVideoFieldOrder field_order; /* unknown for progressive video */
} RecordDisplay;

/* Follows the signal, which may state its aspect late or change it. */
typedef struct {
  const RecordOptions *options;
  RecordDisplay current;
  AVRational usual_aspect;
  guint64 frames, wide_frames;
  guint64 stated_frames; /* whose signal states another aspect than 16:9 */
} RecordDisplayTracker;

/* Takes note of a frame, and updates @current. @self starts zeroed, but for
 * its options. */
void record_display_tracker_add (
    RecordDisplayTracker *self, const GstVideoInfo *info, GstBuffer *frame);

/* Follows the order that the picture's motion shows, unless the user named one.
 * Returns whether that is a change. */
gboolean record_display_tracker_set_field_order (
    RecordDisplayTracker *self, GstVideoFieldOrder order);

/* What suits most of the frames so far. */
RecordDisplay record_display_tracker_decide (const RecordDisplayTracker *self);

/* The shape of a pixel, in a picture of @width by @height. */
AVRational record_display_pixel_aspect (
    const RecordDisplay *display, gint width, gint height);

/* The shape of the pictures in @info. */
AVRational record_display_aspect_of (const GstVideoInfo *info);

/* Whether the picture is 16:9. */
gboolean record_display_is_wide (const RecordDisplay *display);
