/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The slots given to the latest video frames, so that their VBI data can take
 * the same ones. Pure state; times are monotonic nanoseconds. */
#pragma once

#include "common/playout/schedule.h"

/* Zeroed, it is empty. */
typedef struct {
  StdPlan plans[STD_SCHEDULE_CAPACITY];
  guint64 count;
} StdSlotLog;

typedef enum {
  STD_SLOT_PENDING, /* the video has not got that far */
  STD_SLOT_NO_VIDEO, /* there is no such video frame */
  STD_SLOT_DROPPED,
  STD_SLOT_ASSIGNED,
} StdSlotStatus;

/* Records a @plan that has a due time, or revises the newest if it is that of
 * the same frame. */
void std_slot_log_add (StdSlotLog *self, const StdPlan *plan);

/* The status of the frame of length @period that is due at about @due. With
 * STD_SLOT_ASSIGNED, @start is when data due at @due should be sent. */
StdSlotStatus std_slot_log_find (
    const StdSlotLog *self, gint64 due, gint64 period, gint64 *start);
