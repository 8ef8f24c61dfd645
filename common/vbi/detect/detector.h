/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds the layout of a raw file from its content.
 *
 *   while (!std_vbi_detector_get_result (detector)) {
 *     offset = std_vbi_detector_get_offset (detector);
 *     if (the file has bytes at offset)
 *       std_vbi_detector_push (detector, offset, bytes, size);
 *     else
 *       std_vbi_detector_finish (detector);
 *   }
 *
 * A layout counts as found when the slicer reads lines in it. The detector
 * looks at windows of 2 MiB, or 8 MiB where lines are sparse, and holds one at
 * a time. It passes over flat data. It is used by
 * one thread at a time. */
#pragma once

#include "common/vbi/detect/detection.h"

/* How far it looks: over a minute of any card's samples, even at 16 bits. */
#define STD_VBI_DETECTOR_LIMIT (256u << 20)

/* A caller that cannot seek loses none of the last two windows, or what lies
 * between them, if it keeps this much. */
#define STD_VBI_DETECTOR_REACH (32u << 20)

typedef struct StdVbiDetector StdVbiDetector;

typedef enum {
  STD_VBI_EFFORT_CHECK, /* one window with a signal, to check a given layout */
  STD_VBI_EFFORT_SEARCH, /* up to 16 */
} StdVbiEffort;

/* @hint has what the user has set, and 0 for the rest. It is tried first, and
 * settles what the content leaves open. @file_size is 0 if unknown. */
StdVbiDetector *std_vbi_detector_new (
    const StdVbiLayout *hint, guint64 file_size, StdVbiEffort effort);
void std_vbi_detector_free (StdVbiDetector *self);

/* The next byte that is wanted. It never goes back. */
guint64 std_vbi_detector_get_offset (const StdVbiDetector *self);

/* Gives it the bytes at @offset. Those that are not wanted are ignored, so a
 * caller that cannot seek pushes everything. */
void std_vbi_detector_push (
    StdVbiDetector *self, guint64 offset, const guint8 *bytes, gsize size);

/* Says that there are no more bytes. There is then a result. */
void std_vbi_detector_finish (StdVbiDetector *self);

/* NULL while more bytes are wanted. */
const StdVbiDetection *std_vbi_detector_get_result (const StdVbiDetector *self);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (StdVbiDetector, std_vbi_detector_free)
