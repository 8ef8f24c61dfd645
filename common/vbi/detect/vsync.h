/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The vertical sync in whole fields, as a .tbc file has them. It shows where a
 * field starts, and which one it is. Private to common/vbi. */
#pragma once

#include "common/vbi/detect/samples.h"

typedef enum {
  STD_VBI_FIELD_UNKNOWN = -1,
  STD_VBI_FIELD_FIRST,
  STD_VBI_FIELD_SECOND,
} StdVbiField;

/* Whether @layout stores one whole field after the other. */
gboolean std_vbi_vsync_is_in_layout (const StdVbiLayout *layout);

/* Which field of @layout starts at @bytes. */
StdVbiField std_vbi_vsync_identify (
    const StdVbiLayout *layout, const guint8 *bytes);

/* Finds the first field of either kind whose sync lies after sample @from, and
 * sets @start, which may be below @from and below 0, to its first sample. */
StdVbiField std_vbi_vsync_find (const StdVbiLayout *layout,
    const StdVbiSamples *samples, gsize from, gint64 *start);
