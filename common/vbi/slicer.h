/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Turns the raw frames of one stream into sliced lines.
 *
 *   std_vbi_slicer_push (slicer, samples);
 *   while (std_vbi_slicer_pull (slicer, &frame))
 *     use (frame.lines, frame.n_lines);
 *
 * Every frame pushed is pulled exactly once, in order, even when it has no
 * lines. A slicer is used by one thread at a time. */
#pragma once

#include "common/vbi/layout.h"
#include "common/vbi/service.h"

typedef struct StdVbiSlicer StdVbiSlicer;

typedef enum {
  STD_VBI_SLICER_DEFAULT = 0,
  /* Teletext that the quick slicer cannot trust goes to tape recovery. */
  STD_VBI_SLICER_RECOVER = 1 << 0,
  /* Every frame can be pulled as soon as it is pushed. Otherwise frames with
   * worn Teletext may be held back. */
  STD_VBI_SLICER_LIVE = 1 << 1,
  /* With STD_VBI_SLICER_RECOVER: a worn line that has been sent before is read
   * from all its copies together. */
  STD_VBI_SLICER_REPEATS = 1 << 2,
} StdVbiSlicerFlags;

typedef struct {
  /* In order of field and line, numbered as the layout numbers them. Owned by
   * the slicer, and valid until the next call on it. */
  const StdVbiLine *lines;
  gsize n_lines; /* at most the layout's rows */
} StdVbiFrame;

/* Looks for those of @services that exist in the line system of @layout. */
StdVbiSlicer *std_vbi_slicer_new (const StdVbiLayout *layout,
    StdVbiServices services, StdVbiSlicerFlags flags);
void std_vbi_slicer_free (StdVbiSlicer *slicer);

/* Lets tape recovery use @n_threads threads, the caller's included, or with 0
 * one for each processor. The default is 1, and a live slicer keeps to that.
 * The lines are the same for any number. Call it before the first frame. */
void std_vbi_slicer_set_threads (StdVbiSlicer *slicer, guint n_threads);

/* The services that were asked for but are never reported, because they depend
 * on the field and the layout is not synchronous. */
StdVbiServices std_vbi_slicer_get_withheld (const StdVbiSlicer *slicer);

/* The most frames that are ever held back: 0 when live or not recovering. */
guint std_vbi_slicer_get_max_delay (const StdVbiSlicer *slicer);

/* How many rows of the frames finished since the last reset have the run-in and
 * framing code of Teletext, but gave no line. 0 when not recovering. */
guint64 std_vbi_slicer_get_n_worn (const StdVbiSlicer *slicer);

/* Slices std_vbi_layout_frame_size() bytes, at any alignment. @samples is not
 * used after the call. */
void std_vbi_slicer_push (StdVbiSlicer *slicer, const guint8 *samples);

/* Takes the oldest frame, if it is finished. */
gboolean std_vbi_slicer_pull (StdVbiSlicer *slicer, StdVbiFrame *frame);

/* Finishes every frame pushed so far, as at the end of the stream. More frames
 * may be pushed afterwards. */
void std_vbi_slicer_drain (StdVbiSlicer *slicer);

/* Drops the frames not yet pulled and all that was learnt, as for a seek. */
void std_vbi_slicer_reset (StdVbiSlicer *slicer);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (StdVbiSlicer, std_vbi_slicer_free)
