/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Notices 625-line frames that come through a device set to 525 lines, or the
 * reverse, by the intervals between them. */
#pragma once

#include "common/timing/slot.h"

/* So many buffers raise a suspicion, and as many again confirm it. */
#define STD_RATE_WINDOW 8

typedef enum {
  STD_RATE_KEEP,
  /* Go on at the other rate: on suspicion, or because that was wrong. */
  STD_RATE_SWAP,
  STD_RATE_CONFIRMED, /* the last swap was right */
} StdRateVerdict;

/* Zeroed, it has seen no buffer. */
typedef struct {
  gboolean unconfirmed; /* may be read */
  gint64 starts[2]; /* of the last buffers */
  guint8 fit_current, fit_other; /* a bit for each buffer of the window */
} StdRateCheck;

/* @cadence at the other rate: 30000/1001 for 25, 60000/1001 for 50, and the
 * reverse. FALSE for a rate that is none of these. */
gboolean std_cadence_swap_rate (StdCadence *cadence);

/* Adds a buffer that began at @start, where the interval is taken to be
 * @current but may be @other. Lost frames, cuts and late timestamps do not add
 * up to that. */
StdRateVerdict std_rate_check_add (
    StdRateCheck *self, gint64 start, gint64 current, gint64 other);
