/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Notes which part of the tape each buffer at a sink really holds. */
#pragma once

#include <gst/gst.h>

#include "grabber.h"

typedef struct {
  guint64 offset;
  GstClockTime pts, duration;
  GstBufferFlags flags;
  GstCaps *caps;
  gboolean is_filler; /* it is flagged as a gap, and has nothing new */
  gint arrival; /* the frame that the deck was playing by then */

  /* The fields in the even and the odd rows, or in the first and the second
   * field's VBI lines. MARKS_NONE unless all of those agree. */
  gint fields[2];
  gint caption; /* the frame of its caption meta, or MARKS_NONE */
} Frame;

typedef struct Frames Frames;

/* Watches the pad of @sink, which takes pictures, JPEG or sliced VBI. */
Frames *frames_watch (GstElement *sink, Grabber *grabber);
void frames_free (Frames *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Frames, frames_free)

/* Any thread. An entry never changes. */
guint frames_count (const Frames *self);
const Frame *frames_get (const Frames *self, guint index);

/* The buffer that holds frame @number of the tape and is no filler, or NULL. */
const Frame *frames_find (const Frames *self, gint number);

/* The tape's frame in the buffer, or MARKS_NONE if that is not one whole frame.
 */
gint frame_number (const Frame *frame);
