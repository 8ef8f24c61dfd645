/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What a headerless VBI file holds, and how it is cut into frames. All
 * functions are pure. */
#pragma once

#include "vbi/gststdvbisettings.h"

G_BEGIN_DECLS

typedef struct {
  GstStdVbiInfo info;
  gsize frame_size;
  gsize unit_size; /* a last frame is cut to a multiple of this */
} GstStdVbiFile;

/* Some bytes of a file, before which there are only zeros. */
typedef struct {
  const guint8 *data;
  gsize size;
  guint64 offset; /* a multiple of the size of a sliced line */
} GstStdVbiHead;

/* Sets @form if @head holds sliced lines or Teletext packets. */
gboolean gst_std_vbi_file_guess_form (GstStdVbiHead head, GstStdVbiForm *form);

/* A file of raw frames in @layout. */
GstStdVbiFile gst_std_vbi_file_raw (const StdVbiLayout *layout);

/* Describes a file of sliced lines or packets. @info has the form, and the line
 * system if caps give it. @packets is the number in a frame, or 0 for the usual
 * one. Fails with STD_ERROR_SETTINGS if the line system is unknown or
 * impossible, and with STD_ERROR_DATA if @head contradicts the description. */
gboolean gst_std_vbi_file_describe_lines (GstStdVbiFile *file,
    const GstStdVbiInfo *info, const GstStdVbiSettings *settings, guint packets,
    GstStdVbiHead head, GError **error);

/* Frames in a file of @size bytes. */
guint64 gst_std_vbi_file_count_frames (const GstStdVbiFile *file, guint64 size);

/* Says, as STD_ERROR_DATA, what is wrong with a file that ends at @size bytes,
 * or returns NULL if nothing is. */
GError *gst_std_vbi_file_check_size (const GstStdVbiFile *file, guint64 size);

G_END_DECLS
