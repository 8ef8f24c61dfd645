/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reads the VBI lines that lie in the top rows of a stream's pictures, at
 * whatever row and horizontal scale. One thread at a time. */
#pragma once

#include "common/vbi/service.h"

/* No more rows than this are looked at, so no picture has more lines. */
#define STD_VBI_PICTURE_MAX_ROWS 46

typedef struct StdVbiPictureReader StdVbiPictureReader;

/* For pictures of a system of @system lines. NULL if no line fits in @width. */
StdVbiPictureReader *std_vbi_picture_reader_new (
    guint width, guint height, guint system, StdVbiServices services);
void std_vbi_picture_reader_free (StdVbiPictureReader *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (StdVbiPictureReader, std_vbi_picture_reader_free)

/* Reads @n_rows unpadded rows of 8-bit @luma into @lines, in order of field and
 * line, and returns their number. The rows alternate between the fields, unless
 * @field is 0 or 1 rather than -1. A line's number is 0 unless its service has
 * only one. */
gsize std_vbi_picture_reader_read (StdVbiPictureReader *self,
    const guint8 *luma, guint n_rows, gint field,
    StdVbiLine lines[STD_VBI_PICTURE_MAX_ROWS]);
