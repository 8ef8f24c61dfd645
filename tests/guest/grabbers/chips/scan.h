/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Lets a chip send each field as the deck scans it: the chip builds the whole
 * field's data when it begins, and takes it out as time passes. */
#pragma once

#include "common/vbi/renderer.h"
#include "tape/tape.h"

#define SCAN_MAX_WIDTH 1920

/* Parts of a field's time, in hundredths. */
typedef enum {
  SCAN_VBI_START = 2,
  SCAN_PICTURE_START = 8,
  SCAN_END = 99,
} ScanPhase;

typedef struct {
  TapeFrame frame;
  guint parity; /* 0 for the earlier field */
  GByteArray *data;
  gsize position;
  gint64 start, end; /* when the first and the last byte are there */
  gboolean lossy;
  gint64 last_sent; /* when data was last taken */

  StdVbiRenderer *renderer;
  StdVbiLayout layout;
} Scan;

void scan_clear (Scan *self);

/* If a field has begun that the chip should now send, between @start and @end
 * of its time, this empties the data and returns TRUE. */
gboolean scan_begin_field (
    Scan *self, const Tape *tape, gint64 time, ScanPhase start, ScanPhase end);

/* The same for a chip that sends every @every-th frame once it has ended. */
gboolean scan_begin_frame (
    Scan *self, const Tape *tape, gint64 time, guint every);

/* Draws any row of the field with @parity, as YUYV or UYVY. */
void scan_draw_yuyv (const Scan *self, guint parity, guint width, guint8 *row);
void scan_draw_uyvy (const Scan *self, guint parity, guint width, guint8 *row);

/* How many of @rows the field has, for a chip that expects @lines: a signal of
 * 525 lines ends early for one that is set to 625. */
guint scan_rows (const Scan *self, guint rows, guint lines);

/* The field's @count raw VBI rows, sampled at @rate from the start of the
 * active line. Free with g_free(). */
guint8 *scan_draw_vbi (Scan *self, guint rate, guint count);

void scan_append (Scan *self, const guint8 *bytes, gsize size, guint times);

/* Copies what is there by @time, in whole @units, and returns the size. */
gsize scan_take (Scan *self, gint64 time, guint8 *to, gsize room, gsize unit);

gboolean scan_is_done (const Scan *self);
