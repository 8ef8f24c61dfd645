/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds the order of the fields in woven frames from the motion in them.
 *
 * If the top field is the older, a frame's top field comes one field period
 * after the last frame's bottom field, and its bottom field three periods after
 * the last top field. Where the picture moves, the first pair is therefore much
 * more alike than the second, and with the other order it is the reverse. In
 * stills, noise and progressive film the two pairs differ alike. */
#pragma once

#include "common/device/field.h"

typedef struct StdFieldOrder StdFieldOrder;

StdFieldOrder *std_field_order_new (guint width, guint height);
void std_field_order_free (StdFieldOrder *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (StdFieldOrder, std_field_order_free)

/* Looks at one frame of 8-bit brightness, with @step bytes from pixel to pixel
 * and @stride from row to row. It is compared with the last frame only if their
 * numbers are consecutive. Returns STD_SCAN_TOP_FIRST or STD_SCAN_BOTTOM_FIRST
 * when the evidence is clear, and otherwise STD_SCAN_UNKNOWN. */
StdScan std_field_order_push (StdFieldOrder *self, guint64 number,
    const guint8 *samples, guint step, gsize stride);
