/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Notices 625-line frames that come through a device set to 525 lines, or the
 * reverse, by the intervals between them. */
#pragma once

#include "common/timing/slot.h"

/* So many intervals in a row decide. */
#define STD_RATE_WINDOW 8

/* Zeroed, it has seen no buffer. */
typedef struct {
  gint64 starts[STD_RATE_WINDOW];
  guint count;
} StdRateCheck;

/* @cadence at the other rate: 30000/1001 for 25, 60000/1001 for 50, and the
 * reverse. FALSE for a rate that is none of these. */
gboolean std_cadence_swap_rate (StdCadence *cadence);

/* Adds a buffer that began at @start. TRUE if the last ones came at intervals
 * of @period. Lost frames and late timestamps do not add up to that. */
gboolean std_rate_check_add (StdRateCheck *self, gint64 start, gint64 period);
