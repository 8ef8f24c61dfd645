/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tells which rows of a picture, the even or the odd ones, are the first field,
 * from the lines that were found in it. Pure state; private to
 * common/vbi/picture. */
#pragma once

#include "common/vbi/service.h"

/* Weakest first. */
typedef enum {
  STD_VBI_PARITY_ASSUMED,
  STD_VBI_PARITY_BY_VITC, /* which both fields have, the first field's on top */
  STD_VBI_PARITY_BY_ONE_LINE, /* captions or WSS, on rows of one parity */
  STD_VBI_PARITY_BY_TWO_LINES, /* line 21 lies above line 284 */
} StdVbiParityBasis;

/* Zeroed, it takes the even rows for the first field. */
typedef struct {
  StdVbiParityBasis basis;
  guint first; /* the parity of the first field's rows, by @basis */
  /* Codes that only the second field has: those seen on even rows, less those
   * on odd ones. */
  gint votes;
} StdVbiFieldParity;

/* Takes the @lines of one picture, from the top down, with the parity of their
 * rows in "field", and replaces that with their field. */
void std_vbi_field_parity_assign (
    StdVbiFieldParity *self, StdVbiLine *lines, gsize n_lines);
