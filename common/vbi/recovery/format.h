/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What is known of a Teletext packet before it is read. */
#pragma once

#include "common/vbi/recovery/viterbi.h"
#include "common/vbi/service.h"

#define STD_RUN_IN_BYTES 2u
#define STD_SYNC_BYTES 3u /* the run-in and the framing code */
#define STD_ADDRESS_BYTES 2u
#define STD_MAX_PACKET_BYTES (STD_SYNC_BYTES + 42u)

#define STD_RUN_IN 0x55u

/* The Teletext services of one line system. They share a bit rate, and differ
 * in their framing codes. */
typedef struct {
  const StdVbiService *services[2];
  guint n_services;
  guint min_bytes, max_bytes; /* of a packet, sync included */
  StdViterbiPrior anything, framing, hamming, parity, strict_parity, blank;
} StdPacketFormat;

/* What each byte after the run-in is expected to be. */
typedef struct {
  const StdViterbiPrior *bytes[STD_MAX_PACKET_BYTES - STD_RUN_IN_BYTES];
} StdPacketPriors;

typedef enum {
  STD_EXPECT_FRAMING, /* and nothing of the bytes after it */
  STD_EXPECT_CODES, /* also the codes that the address implies */
} StdExpectation;

void std_packet_format_init (StdPacketFormat *format, guint lines);

guint8 std_packet_framing_code (const StdVbiService *service);

/* Below, @packet is a first guess at the bytes from the run-in on. */

/* The service with the framing code of @packet, or else the first. */
const StdVbiService *std_packet_format_identify (
    const StdPacketFormat *format, const guint8 *packet);

/* @packet is NULL when there is no guess yet. */
StdPacketPriors std_packet_format_expect (const StdPacketFormat *format,
    const guint8 *packet, StdExpectation expectation);

/* Makes parity binding in the bytes that end after the first @n_bits bits,
 * where the @priors expect it: their last bits are known from nothing else. */
void std_packet_format_expect_cut (
    const StdPacketFormat *format, StdPacketPriors *priors, guint n_bits);

/* Whether any of the @priors has a cost for @packet. */
gboolean std_packet_format_breaks_codes (const StdPacketFormat *format,
    const StdPacketPriors *priors, const guint8 *packet);

/* How many of the address bytes are exact Hamming codes. */
guint std_packet_count_address_codes (const guint8 *packet);

/* The share of the bytes after the sync that have even parity. */
float std_packet_format_even_share (
    const StdPacketFormat *format, const guint8 *packet);
