/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tells Teletext from other signals. The decoder finds bits in anything, so
 * the evidence is in how well they fit and in codes that it was not told
 * about. All functions are pure. */
#pragma once

#include "common/vbi/recovery/reader.h"

typedef enum {
  STD_VERDICT_NOTHING,
  STD_VERDICT_TEXT, /* a packet whose bytes have parity */
  STD_VERDICT_DATA, /* one whose bytes do not */
} StdVerdict;

/* From a first few bytes: whether the rest of the row is worth decoding. */
gboolean std_verdict_sync_is_plausible (
    const StdModel *model, const StdReading *reading);

/* For a whole row, decoded with STD_EXPECT_FRAMING. */
StdVerdict std_verdict (const StdPacketFormat *format, const StdModel *model,
    const StdReading *reading);
