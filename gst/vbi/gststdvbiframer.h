/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Cuts the bytes of a file into numbered frames, for vbiparse. Where bytes,
 * fields or frames are missing from a raw file it finds the frames again, and
 * posts a warning with the place. It belongs to the streaming thread. */
#pragma once

#include "vbi/gststdvbifile.h"

G_BEGIN_DECLS

typedef struct GstStdVbiFramer GstStdVbiFramer;

/* Where the frames of a file lie, as far as its start shows. */
typedef struct {
  GstStdVbiFile file;
  gsize missing; /* bytes of frame 0 that the file lacks */
  gboolean counted; /* the frames end with a counter */
  guint32 first_counter;
} GstStdVbiFrameMap;

/* @element is the source of the messages, and is not referenced. */
GstStdVbiFramer *gst_std_vbi_framer_new (GstElement *element);
void gst_std_vbi_framer_free (GstStdVbiFramer *self);

/* Until this is called it only collects bytes: the latest 32 MiB. With @align,
 * raw frames are checked for losses, which may hold a few back. */
void gst_std_vbi_framer_set_file (
    GstStdVbiFramer *self, const GstStdVbiFile *file, gboolean align);

/* NULL until the file is set. It is complete once a frame has been pulled. */
const GstStdVbiFrameMap *gst_std_vbi_framer_get_map (
    const GstStdVbiFramer *self);

/* Drops the bytes in hand. The next ones are from @offset, and frames go on
 * from the first that starts there or later. */
void gst_std_vbi_framer_restart (GstStdVbiFramer *self, guint64 offset);

/* The same where a frame starts at @offset, and its number is known to be at
 * least @number. */
void gst_std_vbi_framer_restart_at_frame (
    GstStdVbiFramer *self, guint64 offset, guint64 number);

/* The offset of the next byte to be pushed, and the bytes in hand before it. */
guint64 gst_std_vbi_framer_get_offset (const GstStdVbiFramer *self);
gsize gst_std_vbi_framer_get_available (const GstStdVbiFramer *self);

/* The number of the next frame, unless some are missing. */
guint64 gst_std_vbi_framer_get_number (const GstStdVbiFramer *self);

/* Takes @buffer. */
void gst_std_vbi_framer_push (GstStdVbiFramer *self, GstBuffer *buffer);

/* The next frame, writable, or NULL if more bytes are needed. @at_end says that
 * there are none, and lets out a last frame that is short. */
GstBuffer *gst_std_vbi_framer_pull (
    GstStdVbiFramer *self, gboolean at_end, guint64 *number);

/* Drops the bytes that are left at the end, and says as STD_ERROR_DATA what is
 * wrong with them. NULL if nothing is. */
GError *gst_std_vbi_framer_finish (GstStdVbiFramer *self);

G_END_DECLS
