/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/video/field-order.h"

/* A cell is the sum of a few pixels of a row, which averages out noise. */
#define CELL_WIDTH 4
/* Each block of cells votes, so that a small moving object counts against a
 * large, detailed background. */
#define BLOCK_CELLS 8
#define BLOCK_ROWS 16
/* The energy of a block whose fields differ by 2 levels in every pixel. */
#define LEAST_ENERGY                                           \
  ((guint64) BLOCK_CELLS * BLOCK_ROWS * (2 * 2 * CELL_WIDTH) * \
      (2 * 2 * CELL_WIDTH))

/* A frame votes if this many blocks do, and this many times as many as vote the
 * other way. */
#define LEAST_BLOCKS 4
#define BLOCK_MAJORITY 4
/* Frames' votes fade, so that stray ones never add up over a whole tape. */
#define SCORE_DECAY 0.98
#define DECISIVE_SCORE 10

struct StdFieldOrder {
  guint columns, height; /* in cells */
  gint16 *current, *previous;
  gboolean has_previous;
  guint64 number; /* of @previous */
  double score; /* positive for the top field first */
};

StdFieldOrder *
std_field_order_new (guint width, guint height)
{
  StdFieldOrder *self = g_new (StdFieldOrder, 1);
  const guint columns = width / (CELL_WIDTH * BLOCK_CELLS) * BLOCK_CELLS;

  *self = (StdFieldOrder){ columns, height,
    g_new (gint16, (gsize) columns * height),
    g_new (gint16, (gsize) columns * height) };
  return self;
}

void
std_field_order_free (StdFieldOrder *self)
{
  g_free (self->current);
  g_free (self->previous);
  g_free (self);
}

static void
read_cells (
    StdFieldOrder *self, const guint8 *samples, guint step, gsize stride)
{
  gint16 *cell = self->current;

  for (guint y = 0; y < self->height; y++) {
    const guint8 *pixel = samples + y * stride;

    for (guint x = 0; x < self->columns; x++) {
      gint sum = 0;

      for (guint i = 0; i < CELL_WIDTH; i++, pixel += step)
        sum += *pixel;
      *cell++ = (gint16) sum;
    }
  }
}

/* How badly a block's row in @middle fits between its neighbours in @outer. */
static guint32
row_energy (const gint16 *outer, const gint16 *middle, gssize columns)
{
  guint32 energy = 0;

  for (gssize x = 0; x < BLOCK_CELLS; x++) {
    const gint comb = outer[x - columns] + outer[x + columns] - 2 * middle[x];

    energy += (guint32) (comb * comb);
  }
  return energy;
}

/* 1 for the top field first, -1 for the bottom field, or 0. The block starts in
 * the even row @top. */
static gint
block_vote (const StdFieldOrder *self, guint left, guint top)
{
  /* This frame's top field, or its bottom field, against the other field of the
   * last frame; and its two fields against each other. */
  guint64 new_field[2] = { 0 }, within = 0, near, far;

  for (guint y = top; y < top + BLOCK_ROWS; y++) {
    const gsize at = (gsize) y * self->columns + left;
    const gint16 *now = self->current + at, *before = self->previous + at;

    new_field[y % 2] += row_energy (before, now, self->columns);
    new_field[1 - y % 2] += row_energy (now, before, self->columns);
    within += row_energy (now, now, self->columns);
  }

  /* The fields of an interlaced frame are as far apart as the nearer pair. */
  near = MIN (new_field[0], new_field[1]);
  far = MAX (new_field[0], new_field[1]);
  if (far < 2 * near + LEAST_ENERGY || 2 * within < near)
    return 0;
  return new_field[0] < new_field[1] ? 1 : -1;
}

static gint
frame_vote (const StdFieldOrder *self)
{
  guint top_first = 0, bottom_first = 0;

  /* The first two rows may hold half lines and data. */
  for (guint y = 4; y + BLOCK_ROWS < self->height; y += BLOCK_ROWS) {
    for (guint x = 0; x < self->columns; x += BLOCK_CELLS) {
      const gint vote = block_vote (self, x, y);

      top_first += vote > 0;
      bottom_first += vote < 0;
    }
  }
  if (top_first >= MAX (LEAST_BLOCKS, BLOCK_MAJORITY * bottom_first))
    return 1;
  return bottom_first >= MAX (LEAST_BLOCKS, BLOCK_MAJORITY * top_first) ? -1
                                                                        : 0;
}

StdScan
std_field_order_push (StdFieldOrder *self, guint64 number,
    const guint8 *samples, guint step, gsize stride)
{
  gint16 *cells = self->current;

  read_cells (self, samples, step, stride);
  if (self->has_previous && number == self->number + 1)
    self->score = self->score * SCORE_DECAY + frame_vote (self);

  self->current = self->previous;
  self->previous = cells;
  self->has_previous = TRUE;
  self->number = number;

  if (ABS (self->score) < DECISIVE_SCORE)
    return STD_SCAN_UNKNOWN;
  return self->score > 0 ? STD_SCAN_TOP_FIRST : STD_SCAN_BOTTOM_FIRST;
}
