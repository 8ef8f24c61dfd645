/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tells a picture from what a decoder gives without a signal: one flat colour,
 * or noise. */
#pragma once

#include <glib.h>

/* Whether a frame of 8-bit brightness, with @step bytes from pixel to pixel and
 * @stride from row to row, has contrast that carries on from row to row. The
 * edges, where there may be data and blanking, do not count. */
gboolean std_content_is_picture (
    const guint8 *samples, guint step, gsize stride, guint width, guint height);
