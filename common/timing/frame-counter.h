/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Decides how many frames were lost before a buffer, from the driver's sequence
 * and the elapsed time together. */
#pragma once

#include "common/timing/slot.h"

/* What is known of a buffer, on the supposition that no whole frame was lost
 * before it. Times are in frame periods. */
typedef struct {
  /* Fields since the previous buffer, and frames begun since. */
  guint fields, frames;
  /* How far the sequence moved; 0 without one. */
  guint32 sequence_step;
  /* Time since the previous buffer's reading. */
  gdouble interval;
  /* How late it is on the frame clock, and the clock's usual error. */
  gdouble lateness, noise;
  /* FALSE when lateness is only an upper bound. */
  gboolean prompt;
  /* The frame clock rests on its first few readings, which may be late. */
  gboolean young;
  /* Its slot has already been given up. */
  gboolean claimed;
} StdFrameEvidence;

/* Zeroed, it knows nothing of the driver. */
typedef struct {
  /* Whether the sequence steps by two a frame, whether a buffer has borne that
   * out, and how many in a row have disagreed. */
  gboolean counts_fields, step_known;
  guint disagreements;
  /* Above 0 the sequence has shown losses, below 0 it has hidden them. */
  gint trust;
  /* The last buffers' gap, if the time fell only a little short of it. */
  gint64 denied;
  /* It moved for the last frame. */
  gboolean moving;

  /* Frames counted as lost that may yet turn up, whether the sequence denied
   * them, and the punctual buffers since. */
  gint64 assumed;
  gboolean assumed_against_sequence;
  guint punctual;

  /* Buffers in a row that were late alike, and by how much the last was. */
  guint late_run;
  gdouble last_lateness;
  /* There was room for a lost frame since the last punctual buffer. May be
   * read. */
  gboolean long_interval;
  /* Counts down from the last time that a late buffer was merely late. */
  guint cautious;
} StdFrameCounter;

/* Frames lost before this buffer. Negative when earlier ones were counted as
 * lost by mistake and this is one of them, or when it repeats a frame. */
gint64 std_frame_counter_count (
    StdFrameCounter *self, const StdFrameEvidence *evidence);

/* The gap in the sequence, never negative. Time only serves to expose a
 * sequence that has started anew. */
gint64 std_frame_count_by_sequence (const StdFrameEvidence *evidence);

/* Forgets the recent buffers, but not what they showed of the driver. */
void std_frame_counter_restart (StdFrameCounter *self);
