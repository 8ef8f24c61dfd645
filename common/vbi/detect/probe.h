/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tests a guess at a layout: gives some rows to a slicer, and measures the
 * lines that it reads. Private to common/vbi. */
#pragma once

#include "common/vbi/detect/samples.h"
#include "common/vbi/service.h"

/* More than a frame of any card, so that every kind of row is among them. */
#define STD_VBI_PROBE_MAX_ROWS 40u

typedef struct {
  guint length; /* of a row, in samples */
  guint rate; /* Hz */
  guint lines; /* 525 or 625 */
} StdVbiGuess;

typedef struct {
  const StdVbiService *service;
  gsize row; /* its first sample */
  double sync_edge; /* the sample where that would be, or NAN if not measured */
} StdVbiProbedLine;

typedef struct {
  StdVbiGuess guess;
  guint n_rows;
  /* None if they start at scattered places, as at a wrong row length. */
  guint n_lines;
  StdVbiProbedLine lines[STD_VBI_PROBE_MAX_ROWS];
  StdVbiServices services;

  /* Measured on the lines. Places are in samples. */
  double rate;
  double offset; /* from the sync edge to the start of a row */
  double first, last; /* the part of a row that the lines cover */
  double threshold; /* between a low and a high level */
} StdVbiProbe;

/* Reads the first STD_VBI_PROBE_MAX_ROWS of the @n_rows rows that begin at
 * @starts. A row that the samples cut short is taken as blank. */
void std_vbi_probe (StdVbiProbe *self, const StdVbiSamples *samples,
    const gsize *starts, guint n_rows, StdVbiGuess guess);

/* The same for the rows from sample @first on that hold a signal. */
void std_vbi_probe_from (StdVbiProbe *self, const StdVbiSamples *samples,
    gsize first, StdVbiGuess guess);

/* Whether at least two rows, and half of all, were read. */
gboolean std_vbi_probe_is_decisive (const StdVbiProbe *self);

/* How many lines away from their standard ones the lines are on average, if a
 * frame of @layout begins at sample @frame_start. */
double std_vbi_probe_misplacement (
    const StdVbiProbe *self, const StdVbiLayout *layout, gint64 frame_start);
