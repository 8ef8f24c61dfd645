/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Something that happened during a capture. */
#pragma once

#include <gst/video/video.h>

typedef enum {
  RECORD_EVENT_NOTE,
  RECORD_EVENT_WARNING,
  RECORD_EVENT_ERROR,
  RECORD_EVENT_LOST,
  RECORD_EVENT_DAMAGED,
  RECORD_EVENT_SIGNAL,
  RECORD_EVENT_TIMECODE_BREAK,
  RECORD_EVENT_FIELD_ORDER,
} RecordEventKind;

typedef struct {
  RecordEventKind kind;
  char *text; /* for a loss, its reason */
  guint64 offset, frames; /* of a loss */
  gboolean present; /* the signal */
  GstVideoFieldOrder field_order; /* as the motion shows it */
} RecordEvent;

/* The branch of the capture that a message came from. */
typedef enum {
  RECORD_STREAM_VIDEO,
  RECORD_STREAM_VBI,
  RECORD_STREAM_SOUND,
} RecordStream;

/* Returns FALSE if @message is of no interest. Only an error of the video is
 * an error of the recording. The caller frees the event's text. */
gboolean record_event_parse (
    RecordEvent *event, GstMessage *message, RecordStream stream);

/* "Warning: " and the like, or "". */
const char *record_event_prefix (RecordEventKind kind);
