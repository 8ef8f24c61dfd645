/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/vbi/recovery/format.h"

#include "common/vbi/payload.h"

/* The costs of broken codes are finite: some packets have no parity, and a
 * damaged byte must not force errors into its neighbours. */
#define PARITY_COST (10 * STD_VITERBI_NAT)
#define HAMMING_COST (20 * STD_VITERBI_NAT)

#define NABTS_PREFIX_BYTES 5u
#define HEADER_CONTROL_BYTES 8u
#define LAST_TEXT_ROW 25
#define LINKS_ROW 27

guint8
std_packet_framing_code (const StdVbiService *service)
{
  return service->sync >> (service->sync_elements - 8);
}

static guint
packet_bytes (const StdVbiService *service)
{
  return STD_SYNC_BYTES + std_vbi_service_payload_size (service);
}

static gboolean
is_hamming_code (guint8 byte)
{
  gint nibble = std_vbi_hamming84_decode (byte);

  return nibble >= 0 && std_vbi_hamming84_encode (nibble) == byte;
}

static void
set_cost (StdViterbiPrior *prior, guint8 byte, guint16 cost)
{
  prior->at[byte & 1][byte >> 1] = cost;
}

void
std_packet_format_init (StdPacketFormat *format, guint lines)
{
  *format = (StdPacketFormat){ .min_bytes = STD_MAX_PACKET_BYTES };

  for (guint byte = 0; byte <= G_MAXUINT8; byte++) {
    set_cost (&format->framing, byte, STD_VITERBI_NEVER);
    set_cost (&format->blank, byte, byte == 0 ? 0 : HAMMING_COST);
    set_cost (
        &format->hamming, byte, is_hamming_code (byte) ? 0 : HAMMING_COST);
    set_cost (
        &format->parity, byte, std_vbi_parity_is_odd (byte) ? 0 : PARITY_COST);
    set_cost (&format->strict_parity, byte,
        std_vbi_parity_is_odd (byte) ? 0 : STD_VITERBI_NEVER);
  }

  for (const StdVbiService *s = std_vbi_services; s->id; s++) {
    if (s->coding != STD_VBI_CODING_TELETEXT || s->lines != lines)
      continue;

    g_assert (format->n_services < G_N_ELEMENTS (format->services));
    format->services[format->n_services++] = s;
    format->min_bytes = MIN (format->min_bytes, packet_bytes (s));
    format->max_bytes = MAX (format->max_bytes, packet_bytes (s));
    set_cost (&format->framing, std_packet_framing_code (s), 0);
  }
}

const StdVbiService *
std_packet_format_identify (const StdPacketFormat *format, const guint8 *packet)
{
  for (guint i = 1; i < format->n_services; i++)
    if (packet[STD_RUN_IN_BYTES] ==
        std_packet_framing_code (format->services[i]))
      return format->services[i];

  return format->services[0];
}

/* The row in a Teletext B address, or -1. */
static gint
packet_row (const guint8 *packet)
{
  gint low = std_vbi_hamming84_decode (packet[STD_SYNC_BYTES]);
  gint high = std_vbi_hamming84_decode (packet[STD_SYNC_BYTES + 1]);

  return low < 0 || high < 0 ? -1 : high << 1 | low >> 3;
}

StdPacketPriors
std_packet_format_expect (const StdPacketFormat *format, const guint8 *packet,
    StdExpectation expectation)
{
  gboolean has_parity = expectation == STD_EXPECT_CODES;
  guint n_hamming = has_parity ? STD_ADDRESS_BYTES : 0;
  guint end = format->max_bytes;
  StdPacketPriors priors = { { &format->framing } };

  if (packet) {
    const StdVbiService *service = std_packet_format_identify (format, packet);
    gint row = packet_row (packet);

    end = packet_bytes (service);
    if (has_parity && service->id == STD_VBI_NABTS)
      n_hamming = NABTS_PREFIX_BYTES;
    else if (has_parity && row == 0)
      n_hamming += HEADER_CONTROL_BYTES;
    else if (row > LAST_TEXT_ROW && row != LINKS_ROW)
      has_parity = FALSE;
  }

  for (guint i = STD_SYNC_BYTES; i < format->max_bytes; i++) {
    const StdViterbiPrior **prior = &priors.bytes[i - STD_RUN_IN_BYTES];

    if (i >= end)
      *prior = &format->blank;
    else if (i < STD_SYNC_BYTES + n_hamming)
      *prior = &format->hamming;
    else
      *prior = has_parity ? &format->parity : &format->anything;
  }

  return priors;
}

void
std_packet_format_expect_cut (
    const StdPacketFormat *format, StdPacketPriors *priors, guint n_bits)
{
  for (guint i = MAX (n_bits / 8, STD_SYNC_BYTES); i < format->max_bytes; i++)
    if (priors->bytes[i - STD_RUN_IN_BYTES] == &format->parity)
      priors->bytes[i - STD_RUN_IN_BYTES] = &format->strict_parity;
}

gboolean
std_packet_format_breaks_codes (const StdPacketFormat *format,
    const StdPacketPriors *priors, const guint8 *packet)
{
  for (guint i = STD_RUN_IN_BYTES; i < format->max_bytes; i++)
    if (priors->bytes[i - STD_RUN_IN_BYTES]->at[packet[i] & 1][packet[i] >> 1])
      return TRUE;
  return FALSE;
}

guint
std_packet_count_address_codes (const guint8 *packet)
{
  return is_hamming_code (packet[STD_SYNC_BYTES]) +
      is_hamming_code (packet[STD_SYNC_BYTES + 1]);
}

float
std_packet_format_even_share (
    const StdPacketFormat *format, const guint8 *packet)
{
  guint end = format->min_bytes, count = 0;

  for (guint i = STD_SYNC_BYTES; i < end; i++)
    count += !std_vbi_parity_is_odd (packet[i]);
  return (float) count / (end - STD_SYNC_BYTES);
}
