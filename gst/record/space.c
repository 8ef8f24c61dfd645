/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "record/space.h"

#include "record/text.h"

/* The first frames are written together, and say nothing of the rate. */
#define SETTLING_TIME (2 * GST_SECOND)
#define AVERAGED_FRAMES 500
#define MAX_SHOWN_TIME (999 * 3600 * GST_SECOND)

/* What finishing takes: the frames that wait for their sound, the report, and
 * an entry in the index for each frame. */
#define RESERVED_TIME (2 * GST_SECOND)
#define RESERVED_BYTES (2 << 20)
#define INDEX_ENTRY_SIZE 48

static const GstClockTime warning_times[] = {
  3600 * GST_SECOND,
  600 * GST_SECOND,
  60 * GST_SECOND,
};

static void
warn (RecordSpace *self, guint64 frame, GstClockTime left)
{
  const guint given = self->warnings;

  while (self->warnings < G_N_ELEMENTS (warning_times) &&
      left < warning_times[self->warnings])
    self->warnings++;
  if (self->warnings > given) {
    record_journal_warn (self->journal, frame,
        "The disk is filling: it has room for %s more. Free some space.",
        record_text_seconds (left).text);
  }
}

gboolean
record_space_check (
    RecordSpace *self, guint64 frames, GstClockTime *left, GError **error)
{
  const guint64 size = record_disk_get_size (self->journal->disk);
  const guint64 space = record_disk_get_space (self->journal->disk);
  const double period = record_journal_time (self->journal, 1);
  const double added = size - self->size;
  double usable;

  self->size = size;
  *left = GST_CLOCK_TIME_NONE;
  if (space == RECORD_DISK_SPACE_UNKNOWN || frames * period <= SETTLING_TIME)
    return TRUE;
  if (self->measurements++ == 0) {
    self->bytes_per_frame = (double) size / frames;
    self->measurements = frames;
  }
  self->bytes_per_frame += (added - self->bytes_per_frame) /
      MIN (self->measurements, AVERAGED_FRAMES);

  usable = (double) space - RESERVED_BYTES - frames * INDEX_ENTRY_SIZE -
      self->bytes_per_frame * RESERVED_TIME / period;
  if (usable <= 0) {
    g_set_error (error, G_FILE_ERROR, G_FILE_ERROR_NOSPC,
        "The disk is full, or takes no larger file. The recording ends here, "
        "and its files are complete.");
    return FALSE;
  }
  *left = MIN (usable / MAX (self->bytes_per_frame, 1) * period,
      (double) MAX_SHOWN_TIME);
  warn (self, frames - 1, *left);
  return TRUE;
}
