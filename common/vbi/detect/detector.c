/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/vbi/detect/detector.h"

#include "common/vbi/detect/frames.h"

/* Flat data is passed over in blocks. A window holds two whole 16-bit fields,
 * and a sparse one five seconds of a card's frames. */
#define BLOCK_SIZE (64u << 10)
#define WINDOW_SIZE (2u << 20)
#define SPARSE_WINDOW_SIZE (8u << 20)

/* A window with fewer signals than this is sparse. */
#define SPARSE_ONSETS 16

/* After a window with a signal but no lines, the next is further on. */
#define MAX_SKIP (16u << 20)
#define MAX_WINDOWS 16

/* Rows that may be sliced for the first window, and for each later one. */
#define FIRST_BUDGET 18000
#define LATER_BUDGET 6000

G_STATIC_ASSERT (2 * SPARSE_WINDOW_SIZE + MAX_SKIP <= STD_VBI_DETECTOR_REACH);

struct StdVbiDetector {
  StdVbiLayout hint;
  guint64 file_size;
  guint max_windows;

  GByteArray *window;
  guint64 offset; /* of the window */
  guint wanted_size; /* of the window */
  gboolean seeking_signal; /* the window is dropped while it is flat */
  guint n_windows; /* with a signal, that were searched */

  StdVbiDetection result;
  gboolean done;
};

StdVbiDetector *
std_vbi_detector_new (
    const StdVbiLayout *hint, guint64 file_size, StdVbiEffort effort)
{
  StdVbiDetector *self = g_new0 (StdVbiDetector, 1);

  self->hint = *hint;
  self->file_size = file_size;
  self->max_windows = effort == STD_VBI_EFFORT_SEARCH ? MAX_WINDOWS : 1;
  self->window = g_byte_array_new ();
  /* The first window is searched even if flat: a black .tbc has its sync. */
  self->wanted_size = WINDOW_SIZE;
  return self;
}

void
std_vbi_detector_free (StdVbiDetector *self)
{
  g_byte_array_unref (self->window);
  g_free (self);
}

guint64
std_vbi_detector_get_offset (const StdVbiDetector *self)
{
  return self->offset + self->window->len;
}

const StdVbiDetection *
std_vbi_detector_get_result (const StdVbiDetector *self)
{
  return self->done ? &self->result : NULL;
}

static void
move_window (StdVbiDetector *self, guint64 offset)
{
  g_byte_array_set_size (self->window, 0);
  self->offset = offset;
  self->wanted_size = BLOCK_SIZE;
  self->seeking_signal = TRUE;
  self->done |= offset >= STD_VBI_DETECTOR_LIMIT;
}

static gboolean
window_is_flat (const StdVbiDetector *self)
{
  const GByteArray *window = self->window;

  /* Block by block, since the level of blanking may change. */
  for (gsize at = 0; at < window->len; at += BLOCK_SIZE) {
    const guint8 *block = window->data + at;
    const gsize size = MIN (window->len - at, BLOCK_SIZE);

    if (!std_vbi_bytes_are_flat (
            block, size, std_vbi_guess_format (block, size)))
      return FALSE;
  }
  return TRUE;
}

/* Keeps the failure that got furthest. */
static void
note_failure (
    StdVbiDetector *self, const StdVbiSamples *samples, const StdVbiRows *rows)
{
  const StdVbiContent content = rows->repeat_length ? STD_VBI_CONTENT_UNREADABLE
                                                    : STD_VBI_CONTENT_NO_ROWS;

  if (content > self->result.content) {
    self->result = (StdVbiDetection){ content,
      { samples->format, .samples_per_line = rows->repeat_length },
      .depth = samples->depth };
  }
}

/* Searches the window, and sets @sparse if a longer one may do better. */
static gboolean
search_window (StdVbiDetector *self, gboolean flat, gboolean *sparse)
{
  StdVbiWindow window = { .bytes = self->window->data,
    .size = self->window->len,
    .offset = self->offset,
    .file_size = self->file_size,
    .hint = self->hint };
  gboolean found;
  StdVbiRows rows;

  std_vbi_samples_init (&window.samples, window.bytes, window.size,
      std_vbi_guess_format (window.bytes, window.size));
  found = std_vbi_frames_describe_fields (&self->result, &window);
  if (!found && !flat) {
    std_vbi_rows_search (
        &rows, &window, self->n_windows ? LATER_BUDGET : FIRST_BUDGET);
    found = rows.probe.n_lines > 0;
    *sparse = rows.n_onsets > 0 && rows.n_onsets < SPARSE_ONSETS;
    if (found)
      std_vbi_frames_describe (&self->result, &window, &rows);
    else
      note_failure (self, &window.samples, &rows);
  }
  std_vbi_samples_clear (&window.samples);
  return found;
}

/* Skips further each time, but not past the last window of the file. */
static guint64
next_offset (const StdVbiDetector *self)
{
  const guint64 end = std_vbi_detector_get_offset (self);
  const guint64 skip = MIN ((guint64) 1 << (20 + self->n_windows), MAX_SKIP);
  const guint64 last = self->file_size > WINDOW_SIZE
      ? (self->file_size - WINDOW_SIZE) / BLOCK_SIZE * BLOCK_SIZE
      : 0;

  return self->file_size ? MAX (end, MIN (end + skip, last)) : end + skip;
}

static void
process_window (StdVbiDetector *self)
{
  const gboolean flat = window_is_flat (self);
  gboolean sparse = FALSE;

  if (self->seeking_signal && !flat) {
    self->seeking_signal = FALSE;
    self->wanted_size = WINDOW_SIZE;
  } else if (!self->seeking_signal && search_window (self, flat, &sparse)) {
    self->done = TRUE;
  } else if (flat) {
    move_window (self, std_vbi_detector_get_offset (self));
  } else if (sparse && self->wanted_size < SPARSE_WINDOW_SIZE) {
    self->wanted_size = SPARSE_WINDOW_SIZE;
  } else {
    self->done = ++self->n_windows == self->max_windows;
    move_window (self, next_offset (self));
  }
}

void
std_vbi_detector_push (
    StdVbiDetector *self, guint64 offset, const guint8 *bytes, gsize size)
{
  if (offset > std_vbi_detector_get_offset (self))
    move_window (self, offset);

  while (!self->done && std_vbi_detector_get_offset (self) < offset + size) {
    const gsize at = std_vbi_detector_get_offset (self) - offset;

    g_byte_array_append (self->window, bytes + at,
        MIN (size - at, self->wanted_size - self->window->len));
    if (self->window->len == self->wanted_size)
      process_window (self);
  }
}

void
std_vbi_detector_finish (StdVbiDetector *self)
{
  gboolean sparse;

  if (!self->done && self->window->len > 0) {
    self->file_size = std_vbi_detector_get_offset (self);
    search_window (self, window_is_flat (self), &sparse);
  }
  self->done = TRUE;
}
