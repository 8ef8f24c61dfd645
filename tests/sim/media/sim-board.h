/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What a test can see of a card behind a media controller, beyond sim.h. */
#pragma once

#include "sim.h"

#pragma GCC visibility push(default)

typedef struct {
  guint link_changes, pad_changes, edid_loads;
  gboolean autodetects; /* the decoder, as a query of the standard leaves it */
} SimBoardState;

SimBoardState sim_board_state (SimCard *card);

/* The node of the entity called @name, as a static string. */
const char *sim_board_path (SimCard *card, const char *name);

#pragma GCC visibility pop
