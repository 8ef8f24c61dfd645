/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Decodes one row by itself. The result depends only on the row and on a
 * StdDecoder, so rows can be decoded in any order and on any thread. */
#pragma once

#include "common/vbi/recovery/verdict.h"

typedef struct {
  StdModel model;
  StdTiming usual; /* the timing of recent lines */
  /* Whether a row that is too weak for a verdict gets its best reading all the
   * same, so that its copies can be found. */
  gboolean keeps_weak_rows;
} StdDecoder;

typedef struct {
  /* Whether the row starts like Teletext. If not, @reading is undefined. */
  gboolean has_sync;
  StdVerdict verdict;
  StdReading reading;
} StdDecodedRow;

/* Decodes the row that is loaded in @reader. */
void std_decoder_decode (
    const StdDecoder *self, StdReader *reader, StdDecodedRow *row);
