/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "scan.h"

#include <string.h>

#include "tape/marks.h"

/* A chip's buffer holds little: a field that it cannot start within this time
 * is not sent, and neither is the rest of one that is as much overdue. */
#define MAX_DELAY 4000000

/* BT.601 */
#define LUMA_RATE 13500000
#define ACTIVE_SAMPLES 720
#define ACTIVE_START 128

void
scan_clear (Scan *self)
{
  g_clear_pointer (&self->data, g_byte_array_unref);
  g_clear_pointer (&self->renderer, std_vbi_renderer_free);
}

gboolean
scan_is_done (const Scan *self)
{
  return !self->data || self->position >= self->data->len;
}

static gboolean
begin (
    Scan *self, const TapeFrame *frame, gint64 time, gint64 start, gint64 end)
{
  if (!scan_is_done (self) && time > self->end + MAX_DELAY)
    self->position = self->data->len;
  if (!scan_is_done (self) || start == self->start || time < start ||
      time > start + MAX_DELAY || frame->state.picture == TAPE_NO_SIGNAL ||
      frame->state.picture == TAPE_STALLED)
    return FALSE;

  if (!self->data)
    self->data = g_byte_array_new ();
  self->data->len = 0;
  self->position = 0;
  self->frame = *frame;
  self->start = start;
  self->end = end;
  self->lossy = frame->state.is_short;
  return TRUE;
}

gboolean
scan_begin_field (
    Scan *self, const Tape *tape, gint64 time, ScanPhase start, ScanPhase end)
{
  if (!scan_is_done (self) && time <= self->end)
    return FALSE;

  const TapeFrame *frame = tape_frame (tape, tape_age_at (tape, time));
  const gint64 duration = (frame->end - frame->start) / 2;
  const guint parity = time >= frame->start + duration;
  const gint64 origin = frame->start + parity * duration;

  if (!begin (self, frame, time, origin + duration * start / 100,
          origin + duration * end / 100))
    return FALSE;
  self->parity = parity;
  self->lossy = self->lossy && parity == 1;
  return TRUE;
}

gboolean
scan_begin_frame (Scan *self, const Tape *tape, gint64 time, guint every)
{
  const TapeFrame *frame = tape_frame (tape, tape_age_at (tape, time) + 1);
  const gint64 duration = (frame->end - frame->start) * every;

  return frame->number % every == 0 &&
      begin (self, frame, time, frame->end, frame->end + duration * 95 / 100);
}

void
scan_draw_yuyv (const Scan *self, guint parity, guint width, guint8 *row)
{
  const TapePicture picture = self->frame.state.picture;

  if (picture == TAPE_BLANK)
    marks_draw_black (width, row);
  else if (picture == TAPE_WIDE && parity == 0)
    marks_draw_wide (width, row);
  else
    marks_draw_row (2 * self->frame.number + parity, picture != TAPE_MONOCHROME,
        width, row);
}

void
scan_draw_uyvy (const Scan *self, guint parity, guint width, guint8 *row)
{
  scan_draw_yuyv (self, parity, width, row);
  for (guint i = 0; i < width; i++, row += 2) {
    const guint8 luma = row[0];

    row[0] = row[1];
    row[1] = luma;
  }
}

guint
scan_rows (const Scan *self, guint rows, guint lines)
{
  return self->frame.state.lines < lines ? rows * 480 / 576 : rows;
}

guint8 *
scan_draw_vbi (Scan *self, guint rate, guint count)
{
  const guint lines = self->frame.state.lines;
  /* One field is drawn at a time, always as the first. The rows are those that
   * em28xx and cx231xx declare. */
  const guint first_line = lines == 525 ? 10 : 6 - self->parity;
  const StdVbiLayout layout = {
    .sampling_rate = rate,
    .offset = rate / LUMA_RATE * ACTIVE_START,
    .samples_per_line = rate / LUMA_RATE * ACTIVE_SAMPLES,
    .first_line = { lines == 525 ? 10 : 6 },
    .line_count = { count },
    .synchronous = TRUE,
    .lines = lines,
  };
  StdVbiLine line =
      marks_make_line (2 * self->frame.number + self->parity, lines);
  guint8 *rows = g_malloc (std_vbi_layout_frame_size (&layout));

  if (!self->renderer || !std_vbi_layout_equal (&layout, &self->layout)) {
    g_clear_pointer (&self->renderer, std_vbi_renderer_free);
    self->layout = layout;
    self->renderer = std_vbi_renderer_new (&layout);
  }
  line.field = 0;
  line.line += layout.first_line[0] - first_line;
  std_vbi_renderer_render (
      self->renderer, &line, tape_frame_has_signal (&self->frame), rows);
  return rows;
}

void
scan_append (Scan *self, const guint8 *bytes, gsize size, guint times)
{
  for (guint i = 0; i < times; i++)
    g_byte_array_append (self->data, bytes, size);
}

gsize
scan_take (Scan *self, gint64 time, guint8 *to, gsize room, gsize unit)
{
  if (scan_is_done (self))
    return 0;

  const gsize total = self->data->len;
  if (self->lossy && self->position >= total / 2) {
    self->position += total / 16 / unit * unit;
    self->lossy = FALSE;
  }

  const gsize there = time >= self->end
      ? total
      : total * (time - self->start) / (self->end - self->start);
  gsize size = MIN (room, there - MIN (there, self->position));

  if (self->position + size < total)
    size -= size % unit;
  memcpy (to, self->data->data + self->position, size);
  self->position += size;
  self->last_sent = time;
  return size;
}
