/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/vbi/picture/field-parity.h"

#include "common/vbi/payload.h"

#define MAX_VOTES 8

/* XDS, or a miscellaneous control code of CC3 or CC4. The first field's codes
 * prove nothing, since older encoders send them on both. */
static gboolean
is_of_second_field (const guint8 pair[2])
{
  const guint8 first = pair[0] & 0x7f, second = pair[1] & 0x7f;

  return std_vbi_parity_is_odd (pair[0]) && std_vbi_parity_is_odd (pair[1]) &&
      ((first >= 0x01 && first <= 0x0f) ||
          ((first & ~0x08) == 0x15 && (second & 0x70) == 0x20));
}

static StdVbiParityBasis
basis_of (const StdVbiLine *line)
{
  if (line->id & (STD_VBI_CAPTIONS | STD_VBI_WSS | STD_VBI_VPS))
    return STD_VBI_PARITY_BY_ONE_LINE;
  return line->id == STD_VBI_VITC ? STD_VBI_PARITY_BY_VITC
                                  : STD_VBI_PARITY_ASSUMED;
}

static void
observe (StdVbiFieldParity *self, const StdVbiLine *lines, gsize n_lines)
{
  const StdVbiLine *top = NULL;

  for (const StdVbiLine *line = lines; line < lines + n_lines; line++) {
    if (self->basis < basis_of (line)) {
      self->basis = basis_of (line);
      self->first = line->field;
    }
    if (!(line->id & STD_VBI_CAPTIONS))
      continue;
    if (!top) {
      top = line;
    } else if (line->field != top->field) {
      self->basis = STD_VBI_PARITY_BY_TWO_LINES;
      self->first = top->field;
    }
    if (is_of_second_field (line->data)) {
      self->votes =
          CLAMP (self->votes + (line->field ? -1 : 1), -MAX_VOTES, MAX_VOTES);
    }
  }
}

void
std_vbi_field_parity_assign (
    StdVbiFieldParity *self, StdVbiLine *lines, gsize n_lines)
{
  guint first;

  observe (self, lines, n_lines);
  /* Content outranks position, since some cards swap the fields. */
  first =
      ABS (self->votes) >= (self->basis == STD_VBI_PARITY_BY_TWO_LINES ? 2 : 1)
      ? self->votes > 0
      : self->first;
  for (gsize i = 0; i < n_lines; i++) {
    const gboolean first_only = lines[i].id & (STD_VBI_WSS | STD_VBI_VPS);

    lines[i].field = !first_only && lines[i].field != first;
  }
}
