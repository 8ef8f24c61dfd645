/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Works out what the input of vbiparse is: from the properties, else from the
 * caps, else from the content. It posts v4l2std-layout when the content has
 * decided, and a warning when it contradicts the rest. It belongs to the
 * streaming thread. */
#pragma once

#include "vbi/gststdvbifile.h"

G_BEGIN_DECLS

typedef struct GstStdVbiIdentifier GstStdVbiIdentifier;

typedef struct {
  const GstCaps *caps; /* NULL if there are none */
  guint64 size; /* 0 if unknown */
  gboolean timed; /* it has a time segment, so it may be live */
} GstStdVbiInput;

/* @element is the source of the messages, and is not referenced. @settings are
 * copied. @packets is the packets-per-frame property. */
GstStdVbiIdentifier *gst_std_vbi_identifier_new (GstElement *element,
    const GstStdVbiSettings *settings, guint packets,
    const GstStdVbiInput *input);
void gst_std_vbi_identifier_free (GstStdVbiIdentifier *self);

/* The next byte that is wanted. */
guint64 gst_std_vbi_identifier_get_offset (const GstStdVbiIdentifier *self);

/* Looks at @buffer, which lies at @offset. It goes on looking for a while after
 * the properties have described the file, to check them. A NULL @buffer only
 * asks whether they do. Fails with STD_ERROR_SETTINGS or STD_ERROR_DATA. */
gboolean gst_std_vbi_identifier_push (GstStdVbiIdentifier *self, guint64 offset,
    GstBuffer *buffer, GError **error);

/* The input has ended. Unless this fails, the file is known. */
gboolean gst_std_vbi_identifier_finish (
    GstStdVbiIdentifier *self, GError **error);

/* NULL while more bytes are needed. */
const GstStdVbiFile *gst_std_vbi_identifier_get_file (
    const GstStdVbiIdentifier *self);

G_END_DECLS
