/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Watches the disk fill. */
#pragma once

#include "record/journal.h"

/* Starts zeroed, but for the journal. */
typedef struct {
  RecordJournal *journal;

  guint64 size, measurements;
  double bytes_per_frame;
  guint warnings;
} RecordSpace;

/* Call it once for each frame. It warns as the space runs low, and fails while
 * there is still enough to finish the files. @left is for how long the space
 * will last, or GST_CLOCK_TIME_NONE. */
gboolean record_space_check (
    RecordSpace *self, guint64 frames, GstClockTime *left, GError **error);
