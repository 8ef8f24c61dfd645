/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/vbi/detect/aligner.h"

#include <math.h>

#include "common/vbi/detect/counter.h"
#include "common/vbi/detect/fold.h"
#include "common/vbi/detect/probe.h"
#include "common/vbi/detect/vsync.h"

#define LOOKAHEAD_FRAMES 6
#define LARGE_FRAME_SIZE (256u << 10)

/* A search takes milliseconds, and noise asks for one in every frame. After a
 * first few, there is one in so many frames. */
#define FRAMES_PER_SEARCH 25
#define MAX_CREDIT (6 * FRAMES_PER_SEARCH)

#define MAX_GUARDS 16u
#define GUARD_MARGIN_SECONDS 0.4e-6

/* Without an earlier counter, noise passes for one in fewer frames. */
#define MIN_COUNTED_FRAMES 5

struct StdVbiAligner {
  StdVbiLayout layout;
  gsize row_size, frame_size;
  guint64 number; /* of the next frame */
  gboolean starting;
  guint credit;

  gboolean has_vsync;

  gboolean counted, has_first_counter;
  guint32 counter; /* of the last frame */
  guint32 first_counter;
  guint n_counted; /* frames in a row in which it rose by one */

  /* Guards are columns outside the lines. They stay below the threshold as long
   * as the rows are aligned. */
  gboolean has_read_lines;
  double offset; /* as measured on those lines */
  guint guards[MAX_GUARDS], n_guards;
  guint threshold;
};

StdVbiAligner *
std_vbi_aligner_new (const StdVbiLayout *layout)
{
  StdVbiAligner *self = g_new0 (StdVbiAligner, 1);

  self->layout = *layout;
  self->row_size = std_vbi_layout_row_size (layout);
  self->frame_size = std_vbi_layout_frame_size (layout);
  std_vbi_aligner_restart (self, 0);
  return self;
}

void
std_vbi_aligner_free (StdVbiAligner *self)
{
  g_free (self);
}

void
std_vbi_aligner_restart (StdVbiAligner *self, guint64 number)
{
  self->number = number;
  self->starting = TRUE;
  self->credit = MAX_CREDIT;
  self->counted = self->has_first_counter;
  self->counter = self->first_counter + number - 1;
  self->n_counted = 0;
}

gsize
std_vbi_aligner_get_lookahead (const StdVbiAligner *self)
{
  return self->frame_size *
      (self->frame_size > LARGE_FRAME_SIZE ? 2 : LOOKAHEAD_FRAMES);
}

gboolean
std_vbi_aligner_get_first_counter (const StdVbiAligner *self, guint32 *counter)
{
  *counter = self->first_counter;
  return self->has_first_counter;
}

/* Only drivers of 8-bit samples write one. */
static gboolean
may_have_counter (const StdVbiAligner *self)
{
  return self->layout.format == STD_VBI_FORMAT_GRAY8;
}

/* Whether the last frame ended with what may be a counter. The first frame has
 * nothing to be compared with. */
static gboolean
expects_counter (const StdVbiAligner *self)
{
  return self->counted || self->n_counted > 0 ||
      (self->number == 1 && may_have_counter (self) &&
          std_vbi_counter_follows (self->counter, self->counter + 1));
}

static gboolean
may_search (const StdVbiAligner *self)
{
  return self->credit >= FRAMES_PER_SEARCH;
}

static void
advance (StdVbiAligner *self, guint32 counter)
{
  self->n_counted =
      !self->starting && counter == self->counter + 1 ? self->n_counted + 1 : 0;
  self->counted |= self->n_counted >= MIN_COUNTED_FRAMES;
  self->counter = counter;
  self->number++;
  self->starting = FALSE;
  self->credit = MIN (self->credit + 1, MAX_CREDIT);
}

static gboolean
is_high (const StdVbiAligner *self, const guint8 *row, gsize column)
{
  const guint level = self->layout.format == STD_VBI_FORMAT_GRAY8
      ? row[column]
      : (guint) (row[2 * column] | row[2 * column + 1] << 8);

  return level > self->threshold;
}

/* The offset of the first row that is high at a guard, or the frame's size. */
static gsize
find_shifted_row (const StdVbiAligner *self, const guint8 *frame)
{
  for (gsize at = 0; at < self->frame_size; at += self->row_size) {
    for (guint i = 0; i < self->n_guards; i++) {
      if (is_high (self, frame + at, self->guards[i]))
        return at;
    }
  }
  return self->frame_size;
}

static gboolean
rows_are_in_doubt (const StdVbiAligner *self, const guint8 *frame)
{
  if (!may_search (self))
    return FALSE;
  if (self->has_read_lines)
    return find_shifted_row (self, frame) < self->frame_size;
  return !std_vbi_bytes_are_flat (frame, self->frame_size, self->layout.format);
}

static StdVbiField
identify_field (
    const StdVbiAligner *self, const guint8 *bytes, gsize size, guint index)
{
  const gsize field_size = self->frame_size / 2;

  return (index + 1) * field_size <= size
      ? std_vbi_vsync_identify (&self->layout, bytes + index * field_size)
      : STD_VBI_FIELD_UNKNOWN;
}

static gboolean
fields_are_in_doubt (const StdVbiAligner *self, const guint8 *frame)
{
  const StdVbiField first = identify_field (self, frame, self->frame_size, 0);
  const StdVbiField second = identify_field (self, frame, self->frame_size, 1);

  if (first == STD_VBI_FIELD_SECOND || second == STD_VBI_FIELD_FIRST)
    return TRUE;
  return (first == STD_VBI_FIELD_UNKNOWN || second == STD_VBI_FIELD_UNKNOWN) &&
      may_search (self);
}

gboolean
std_vbi_aligner_accept (StdVbiAligner *self, const guint8 *frame)
{
  const guint32 counter = may_have_counter (self)
      ? std_vbi_counter_read (frame + self->frame_size)
      : 0;

  if (self->starting ||
      (expects_counter (self) && counter != self->counter + 1))
    return FALSE;
  if (self->has_vsync && fields_are_in_doubt (self, frame))
    return FALSE;
  /* With a counter, the guards serve only to find the place of a loss. */
  if (!self->has_vsync && !(self->counted && self->has_read_lines) &&
      rows_are_in_doubt (self, frame))
    return FALSE;
  advance (self, counter);
  return TRUE;
}

/* @value modulo @modulus, from 0 up. */
static gsize
wrap (gint64 value, gint64 modulus)
{
  return (value % modulus + modulus) % modulus;
}

/* Finds the next vertical sync after a field that lacks its own. */
static void
search_vsync (StdVbiAligner *self, const guint8 *bytes, gsize size,
    gboolean first_is_aligned, StdVbiLoss *loss)
{
  const StdVbiLayout *layout = &self->layout;
  const gsize tolerance = self->row_size / 32;
  g_auto (StdVbiSamples) samples = { 0 };
  StdVbiField field;
  gint64 start;
  gsize missing;

  self->credit -= FRAMES_PER_SEARCH;
  std_vbi_samples_init (&samples, bytes, size, layout->format);
  field = std_vbi_vsync_find (layout, &samples,
      first_is_aligned * 16 * (gsize) layout->samples_per_line, &start);
  if (field == STD_VBI_FIELD_UNKNOWN)
    return;

  self->has_vsync = TRUE;
  start =
      start * (gint64) std_vbi_layout_sample_size (layout) + samples.skipped;
  missing =
      wrap (field * (gint64) self->frame_size / 2 - start, self->frame_size);
  if (samples.skipped ||
      (missing > tolerance && missing < self->frame_size - tolerance)) {
    *loss = (StdVbiLoss){ STD_VBI_LOSS_BYTES,
      .at = first_is_aligned ? CLAMP (start, 0, (gint64) self->frame_size) : 0,
      .missing = missing };
  }
}

/* The field after a wrong one must bear it out, since noise can change the look
 * of one sync. */
static void
examine_fields (
    StdVbiAligner *self, const guint8 *bytes, gsize size, StdVbiLoss *loss)
{
  const gsize field_size = self->frame_size / 2;
  StdVbiField fields[3];

  for (guint i = 0; i < G_N_ELEMENTS (fields); i++)
    fields[i] = identify_field (self, bytes, size, i);
  self->has_vsync |= fields[0] != STD_VBI_FIELD_UNKNOWN;

  if (fields[0] == STD_VBI_FIELD_SECOND && fields[1] == STD_VBI_FIELD_FIRST)
    *loss = (StdVbiLoss){ STD_VBI_LOSS_FIELD, .missing = field_size };
  else if (fields[1] == STD_VBI_FIELD_FIRST && fields[2] != STD_VBI_FIELD_FIRST)
    *loss = (StdVbiLoss){ STD_VBI_LOSS_FIELD, .at = field_size,
      .missing = field_size };
  else if ((fields[0] == STD_VBI_FIELD_UNKNOWN ||
               fields[1] == STD_VBI_FIELD_UNKNOWN) &&
      may_search (self))
    search_vsync (self, bytes, size, fields[0] == STD_VBI_FIELD_FIRST, loss);
}

/* The row at @at has lost its end, or its start. */
static void
set_lost_bytes (const StdVbiAligner *self, StdVbiLoss *loss, gsize at,
    gsize missing, gboolean row_is_damaged)
{
  loss->at = at;
  loss->missing = missing;
  loss->damaged = row_is_damaged ? wrap (-(gint64) missing, self->row_size) : 0;
}

/* Looks for the counter elsewhere in the first frame at @bytes. Returns how
 * many bytes early it is, or 0. */
static gsize
find_early_counter (const StdVbiAligner *self, const guint8 *bytes, gsize size)
{
  const guint min_frames = self->counted ? 2
      : self->starting                   ? MIN_COUNTED_FRAMES
                                         : 3;
  const gsize end =
      std_vbi_counter_find (bytes, size, self->frame_size, min_frames);
  guint32 found;

  if (end == 0)
    return 0;
  /* An earlier value that is in doubt must lead straight to the one found. */
  found = std_vbi_counter_read (bytes + end);
  if (self->counted ? !std_vbi_counter_follows (self->counter, found)
                    : !self->starting && found - self->counter - 1 >= 2)
    return 0;
  return self->frame_size - end;
}

/* Returns the counter that the frame has once it is mended. */
static guint32
search_counter (
    StdVbiAligner *self, const guint8 *bytes, gsize size, StdVbiLoss *loss)
{
  const gsize frame_size = self->frame_size;
  const gboolean has_last = self->counted || !self->starting;
  const gsize shifted =
      self->starting ? frame_size : find_shifted_row (self, bytes);
  gsize missing = find_early_counter (self, bytes, size), at = 0;

  /* This frame's counter may be among the bytes that are missing. */
  if (!missing && !self->starting) {
    missing = find_early_counter (self, bytes + frame_size, size - frame_size);
    at = frame_size;
  }
  self->counted = missing > 0;
  if (!missing)
    return std_vbi_counter_read (bytes + frame_size);

  loss->kind = STD_VBI_LOSS_BYTES;
  set_lost_bytes (self, loss, shifted < frame_size ? shifted : at, missing,
      shifted < frame_size);
  return has_last ? self->counter + 1
                  : std_vbi_counter_read (bytes + frame_size - missing);
}

/* Returns the counter that the frame has once it is mended. */
static guint32
examine_counter (
    StdVbiAligner *self, const guint8 *bytes, gsize size, StdVbiLoss *loss)
{
  const gsize frame_size = self->frame_size;
  const gboolean is_last = size < 2 * frame_size;
  const guint32 expected = self->counter + 1;
  const guint32 counter = std_vbi_counter_read (bytes + frame_size);
  const guint32 next =
      is_last ? 0 : std_vbi_counter_read (bytes + 2 * frame_size);

  if (self->counted) {
    if (counter == expected || (!is_last && next == expected + 1))
      return expected;
    if (std_vbi_counter_follows (self->counter, counter) &&
        (is_last || std_vbi_counter_follows (counter, next))) {
      *loss = (StdVbiLoss){ STD_VBI_LOSS_FRAMES, counter - expected };
      return counter;
    }
  } else if (!self->starting &&
      (!expects_counter (self) || counter == expected)) {
    return counter;
  }

  /* The first frames, or those of another recording. */
  if (std_vbi_counter_is_present (bytes, size, frame_size)) {
    self->counted = TRUE;
    return counter;
  }
  return search_counter (self, bytes, size, loss);
}

/* Writes the columns, from the end of the lines to their start in the next row,
 * that are low throughout @frame. Returns how many there are. */
static guint
find_guards (const StdVbiAligner *self, const StdVbiProbe *probe,
    const guint8 *frame, guint guards[MAX_GUARDS])
{
  const guint length = self->layout.samples_per_line;
  const double margin = GUARD_MARGIN_SECONDS * probe->rate;
  const double from = probe->last + margin;
  const double width = length + probe->first - margin - from;
  guint n_guards = 0;

  for (guint i = 0; width > 0 && i < MAX_GUARDS; i++) {
    const guint column = wrap (from + width * i / (MAX_GUARDS - 1), length);
    gboolean low = column < length - STD_VBI_COUNTER_SIZE;

    for (gsize at = 0; low && at < self->frame_size; at += self->row_size)
      low = !is_high (self, frame + at, column);
    if (low)
      guards[n_guards++] = column;
  }
  return n_guards;
}

/* Test signals and picture may reach further than the lines, and cost some
 * guards. Dropouts and snow must not, so the best of the frames is taken. */
static void
set_guards (StdVbiAligner *self, const StdVbiProbe *probe, guint depth,
    const guint8 *bytes, gsize size)
{
  self->has_read_lines = TRUE;
  self->offset = probe->offset;
  self->threshold = (guint) MAX (probe->threshold, 0) << (depth - 8);
  self->n_guards = 0;
  for (gsize at = 0; at + self->frame_size <= size; at += self->frame_size) {
    guint guards[MAX_GUARDS];
    const guint n_guards = find_guards (self, probe, bytes + at, guards);

    if (n_guards > self->n_guards) {
      self->n_guards = n_guards;
      memcpy (self->guards, guards, n_guards * sizeof *guards);
    }
  }
}

/* The offset that rows had, or else the layout's if the lines fit at it. */
static double
get_wanted_offset (const StdVbiAligner *self, const StdVbiProbe *probe)
{
  const double latest = probe->offset + probe->first;
  const double earliest =
      probe->offset + probe->last - self->layout.samples_per_line;
  const double nominal =
      std_vbi_layout_row_start (&self->layout) * self->layout.sampling_rate;

  if (self->has_read_lines)
    return self->offset;
  return nominal > earliest && nominal < latest ? nominal
                                                : (earliest + latest) / 2;
}

/* The bytes that must be missing for the lines of @probe to be in their rows,
 * and those as near their standard lines as can be. */
static gsize
count_missing (const StdVbiAligner *self, const StdVbiProbe *probe,
    const StdVbiSamples *samples)
{
  const StdVbiLayout *layout = &self->layout;
  const gint64 length = layout->samples_per_line;
  const gint64 part = wrap (-(gint64) probe->lines[0].row -
          lround (get_wanted_offset (self, probe) - probe->offset),
      length);
  double least = G_MAXDOUBLE;
  gint64 best = part;

  for (guint row = 0; row < std_vbi_layout_rows (layout); row++) {
    const gint64 missing = part + row * length;
    const double value = std_vbi_probe_misplacement (probe, layout, -missing);

    if (value < least - 0.1) {
      least = value;
      best = missing;
    }
  }
  return wrap (
      best * (gint64) std_vbi_layout_sample_size (layout) - samples->skipped,
      self->frame_size);
}

/* Probes the rows from sample @first on at the likely starts of a service. */
static void
probe_edges (StdVbiProbe *best, const StdVbiSamples *samples, gsize first,
    StdVbiGuess guess)
{
  guint edges[STD_VBI_FOLD_N_EDGES];
  const guint n_edges =
      std_vbi_fold_find_edges (samples, first, guess.length, edges);

  for (guint i = 0; i < n_edges && !std_vbi_probe_is_decisive (best); i++) {
    StdVbiProbe probe;

    std_vbi_probe_from (&probe, samples, first + edges[i], guess);
    if (probe.n_lines > best->n_lines)
      *best = probe;
  }
}

static void
examine_rows (
    StdVbiAligner *self, const guint8 *bytes, gsize size, StdVbiLoss *loss)
{
  const StdVbiLayout *layout = &self->layout;
  const StdVbiGuess guess = { layout->samples_per_line, layout->sampling_rate,
    layout->lines };
  const gsize sample_size = std_vbi_layout_sample_size (layout);
  gsize at = self->has_read_lines ? find_shifted_row (self, bytes) : 0;
  g_auto (StdVbiSamples) samples = { 0 };
  StdVbiProbe here = { 0 }, moved = { 0 };

  self->credit -= FRAMES_PER_SEARCH;
  std_vbi_samples_init (&samples, bytes, size, layout->format);
  if (!samples.skipped)
    std_vbi_probe_from (&here, &samples, at / sample_size, guess);
  /* The line that reached a guard may have begun in the row before. */
  if (!std_vbi_probe_is_decisive (&here))
    probe_edges (
        &moved, &samples, (at - MIN (at, self->row_size)) / sample_size, guess);

  if (moved.n_lines >= 2 && moved.n_lines > 2 * here.n_lines) {
    const gsize first_line = moved.lines[0].row * sample_size;

    /* The loss is in the row where the first line that has moved begins. */
    if (here.n_lines || first_line < at)
      at = first_line - first_line % self->row_size;
    if (at < self->frame_size) {
      loss->kind = STD_VBI_LOSS_PART_OF_ROW;
      set_lost_bytes (self, loss, at, count_missing (self, &moved, &samples),
          self->has_read_lines && !self->starting);
      loss->damaged = MIN (loss->damaged, first_line - at);
      return;
    }
  }
  if (here.n_lines)
    set_guards (self, &here, samples.depth, bytes, size);
}

void
std_vbi_aligner_examine (
    StdVbiAligner *self, const guint8 *bytes, gsize size, StdVbiLoss *loss)
{
  guint32 counter = 0;

  *loss = (StdVbiLoss){ STD_VBI_LOSS_NONE };
  if (std_vbi_vsync_is_in_layout (&self->layout))
    examine_fields (self, bytes, size, loss);
  if (!self->has_vsync) {
    if (may_have_counter (self))
      counter = examine_counter (self, bytes, size, loss);
    if (loss->kind == STD_VBI_LOSS_NONE && rows_are_in_doubt (self, bytes))
      examine_rows (self, bytes, size, loss);
  }

  if (self->counted && self->number == 0 && !self->has_first_counter) {
    self->has_first_counter = TRUE;
    self->first_counter = counter;
  }
  self->number += loss->n_frames;
  advance (self, counter);
}
