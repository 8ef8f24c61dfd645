/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Searches a window of a raw file for the row length, the start of a row and
 * the sampling rate at which lines can be read. Private to common/vbi. */
#pragma once

#include "common/vbi/detect/probe.h"

typedef struct {
  StdVbiSamples samples;
  const guint8 *bytes;
  gsize size;
  guint64 offset; /* of the bytes, in the file */
  guint64 file_size; /* 0 if unknown */
  /* What the user has set, and 0 for the rest. It is tried first, and settles
   * what the content leaves open. */
  StdVbiLayout hint;
} StdVbiWindow;

typedef struct {
  StdVbiProbe probe; /* the best one; with no lines if the search failed */
  guint repeat_length; /* at which the samples repeat, if that was sought */
  guint n_onsets; /* likewise: signals that stand alone */
} StdVbiRows;

/* The first sample of @window at which something of @length samples begins, if
 * the file begins with one. */
gsize std_vbi_window_get_phase (const StdVbiWindow *window, gsize length);

/* Tries the likeliest guesses first, and gives up when it has sliced about
 * @budget rows. */
void std_vbi_rows_search (
    StdVbiRows *self, const StdVbiWindow *window, guint budget);
