/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A recording at a glance, in the same memory however long it grows. */
#pragma once

#include <gst/video/video.h>

#include "record/levels.h"

#define RECORD_OVERVIEW_BINS 720
#define RECORD_OVERVIEW_THUMBNAILS 24

typedef enum {
  RECORD_COUNT_FRAMES,
  RECORD_COUNT_NO_SIGNAL,
  RECORD_COUNT_LOST,
  RECORD_COUNT_DAMAGED,
  RECORD_COUNT_TIMECODE,
  RECORD_COUNT_TIMECODE_BREAKS,
  RECORD_N_COUNTS,
} RecordCount;

/* A stretch of frames. */
typedef struct {
  guint32 counts[RECORD_N_COUNTS];
  RecordLevels levels;
  guint32 pictures;
  guint64 luma_sum; /* of the pictures' means, in 8 bits */
} RecordBin;

/* When the bins or the thumbnails are used up, their spacing doubles. */
typedef struct {
  guint64 frames_per_bin;
  RecordBin bins[RECORD_OVERVIEW_BINS];
  guint64 totals[RECORD_N_COUNTS];

  guint64 frames_per_thumbnail;
  guint n_thumbnails;
  struct {
    guint64 frame;
    GBytes *jpeg;
  } thumbnails[RECORD_OVERVIEW_THUMBNAILS];
} RecordOverview;

void record_overview_init (RecordOverview *self);
void record_overview_clear (RecordOverview *self);

/* Valid until the next call on @self. */
RecordBin *record_overview_get_bin (RecordOverview *self, guint64 frame);

void record_overview_count (
    RecordOverview *self, guint64 frame, RecordCount what);

void record_overview_add_picture (
    RecordOverview *self, guint64 frame, const GstVideoFrame *picture);
