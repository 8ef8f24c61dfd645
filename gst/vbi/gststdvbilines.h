/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Sliced lines to and from the bytes of every form that holds no samples. */
#pragma once

#include "common/vbi/packing.h"
#include "vbi/gststdvbicaps.h"

G_BEGIN_DECLS

/* The Teletext packets that fill the usual lines of both fields, in a system of
 * @system lines: 7 to 22, or 10 to 21. */
guint gst_std_vbi_packets_per_frame (guint system);

/* What one frame of data units leaves for the next. Zeroed at the start. */
typedef struct {
  guint last_address;
  guint rising; /* units since the address last failed to rise */
} GstStdVbiUnitRun;

/* Replaces @lines, an array of StdVbiLine, with the valid lines of one frame of
 * a system of @system lines, in line order. Anything else in @data fails with
 * STD_ERROR_DATA, and the valid lines are still read. */
gboolean gst_std_vbi_lines_read (GArray *lines, GstStdVbiForm form,
    guint system, const guint8 *data, gsize size, GError **error);

/* Those of @lines, which are in line order, that @form holds. NULL if there
 * are none. */
GstMemory *gst_std_vbi_lines_write (const StdVbiLine *lines, gsize n_lines,
    GstStdVbiForm form, GstStdVbiUnitRun *run);

/* Replaces @padded, an array of StdVbiLine, with @lines and, if they have no
 * caption for the first field, a null pair. */
void gst_std_vbi_lines_pad_captions (
    GArray *padded, const StdVbiLine *lines, gsize n_lines, guint system);

/* The caption line of @field, or NULL. Decoders take one pair a field, so of
 * several it is the nearest to the usual line. */
const StdVbiLine *gst_std_vbi_lines_find_caption (
    const StdVbiLine *lines, gsize n_lines, guint field);

/* Whether a system of @system lines can have @line. */
gboolean gst_std_vbi_line_is_valid (const StdVbiLine *line, guint system);

G_END_DECLS
