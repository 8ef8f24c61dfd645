/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Plays packets through the measured responses of real decks, which are in
 * decks.json in $V4L2STD_SAMPLES. */
#pragma once

#include "tests/unit/recovery/tape.h"

#define DECK_TERMS 4
#define DECK_TAPS 17

typedef struct {
  Tape tape; /* of Teletext B on bt8x8; only the noise of its wear is used */
  char name[32];
  /* One value a bit from 6 bits before: the response to a bit, to its product
   * with the next, with the next but one, and with both. */
  double responses[DECK_TERMS][DECK_TAPS];
} Deck;

/* An array of Deck, whose tapes are not set. Empty if there are no samples. */
GArray *deck_load_all (void);

/* @tape must be that of a Deck. The signal is 110 levels high, and the noise
 * lies below 3 MHz. */
TapeRecordFunc deck_record_packet;
