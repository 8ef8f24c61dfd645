/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Raw files for the tests and benchmarks of layout detection. */
#pragma once

#include "common/vbi/detect/detector.h"
#include "signals.h"

/* A card's signal with some noise, and the same off a worn tape. */
extern const Channel clean_channel, worn_channel;

/* @n_frames frames of random lines of @services, and none of Teletext on the
 * last two rows of a field. Whole fields get their vertical sync, if @channel
 * has sync. The lines are appended to @sent, unless that is NULL. */
GByteArray *record_file (const StdVbiLayout *layout, StdVbiServices services,
    guint n_frames, const Channel *channel, GArray *sent);

/* Writes a frame counter that starts at @first. */
void add_counter (GByteArray *file, const StdVbiLayout *layout, guint32 first);

/* Replaces 8-bit samples with 16-bit ones, of which @depth bits are used. */
void widen_samples (GByteArray *file, guint depth);

/* What a detector makes of @file, when it may seek. */
StdVbiDetection detect_file (const GByteArray *file);
