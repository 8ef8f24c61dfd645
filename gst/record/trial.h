/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tells PAL from NTSC on a grabber that has no standards, by the rate at which
 * its frames arrive. */
#pragma once

#include "record/cards.h"

typedef struct RecordTrial RecordTrial;

RecordTrial *record_trial_start (const RecordCard *card);

/* Whether enough frames have come, or the grabber has failed. */
gboolean record_trial_is_done (RecordTrial *self);

/* Closes the grabber and frees @self. Returns "NTSC" if the frames show it, and
 * otherwise "PAL". */
const char *record_trial_finish (RecordTrial *self);
