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

/* All of a recording's files count against it, which errs on the safe side. */
#define FAT_MAX_FILE_SIZE G_GUINT64_CONSTANT (0xffffffff)
#define FAT_LIMIT "The disk has FAT32, which takes no file over 4 GiB"
#define FAT_ADVICE "Record onto a disk with ext4, exFAT or NTFS."

static const GstClockTime warning_times[] = {
  3600 * GST_SECOND,
  600 * GST_SECOND,
  60 * GST_SECOND,
};

static void
warn (
    RecordSpace *self, guint64 frame, GstClockTime left, gboolean at_fat_limit)
{
  const guint given = self->warnings;

  while (self->warnings < G_N_ELEMENTS (warning_times) &&
      left < warning_times[self->warnings])
    self->warnings++;
  if (self->warnings > given) {
    record_journal_warn (self->journal, frame,
        at_fat_limit
            ? FAT_LIMIT ": it has room for %s more. " FAT_ADVICE
            : "The disk is filling: it has room for %s more. Free some space.",
        record_text_seconds (left).text);
  }
}

gboolean
record_space_check (
    RecordSpace *self, guint64 frames, GstClockTime *left, GError **error)
{
  const guint64 size = record_disk_get_size (self->journal->disk);
  const guint64 free_space = record_disk_get_space (self->journal->disk);
  const guint64 fat_space = FAT_MAX_FILE_SIZE - MIN (size, FAT_MAX_FILE_SIZE);
  const gboolean at_fat_limit =
      record_disk_is_fat (self->journal->disk) && fat_space < free_space;
  const guint64 space = at_fat_limit ? fat_space : free_space;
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
        "%s. The recording ends here, and its files are complete. %s",
        at_fat_limit ? FAT_LIMIT : "The disk is full",
        at_fat_limit ? FAT_ADVICE : "Free some space to record the rest.");
    return FALSE;
  }
  *left = MIN (usable / MAX (self->bytes_per_frame, 1) * period,
      (double) MAX_SHOWN_TIME);
  warn (self, frames - 1, *left, at_fat_limit);
  return TRUE;
}
