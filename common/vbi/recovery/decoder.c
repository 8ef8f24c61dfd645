/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/vbi/recovery/decoder.h"

/* The least correlation of a row with the model's run-in and framing code. */
#define MIN_CORRELATION 0.7f
#define WEAK_CORRELATION 0.5f /* with keeps_weak_rows */

/* A first pass over this many steps finds the timing, and rejects most rows
 * that are not Teletext. */
#define FIRST_PASS_STEPS 96u

/* Moves of the alignment, in bits. Above the first a pass is repeated, and
 * above the second the next one is not yet of the whole row. */
#define SMALL_MOVE 0.06f
#define LARGE_MOVE 0.3f
#define MAX_PASSES 3u

/* Decodes @n_steps steps, and returns how far that moves the alignment. */
static float
run_pass (const StdDecoder *self, const StdReader *reader, StdReading *reading,
    guint n_steps)
{
  std_reader_decode (
      reader, &self->model, reading, n_steps, STD_EXPECT_FRAMING);
  return std_reading_realign (
      reading, &self->model, reader->n_steps, &self->usual);
}

/* Decodes the whole row with no help from its codes, so that they can be
 * evidence. FALSE if it is plainly not Teletext. */
static gboolean
decode_without_codes (
    const StdDecoder *self, StdReader *reader, StdReading *reading)
{
  float correlation =
      std_reader_locate (reader, &self->model, &self->usual, reading);
  float move;

  if (correlation <
      (self->keeps_weak_rows ? WEAK_CORRELATION : MIN_CORRELATION))
    return FALSE;

  move = run_pass (self, reader, reading, FIRST_PASS_STEPS);
  if (!std_verdict_sync_is_plausible (&self->model, reading))
    return FALSE;

  /* While the rate is uncertain, a pass over the whole row could slip a bit. */
  for (guint n = 128; n <= 256 && move > LARGE_MOVE; n += 64)
    move = run_pass (self, reader, reading, n);

  for (guint pass = 0; pass < MAX_PASSES; pass++)
    if (run_pass (self, reader, reading, reader->n_steps) < SMALL_MOVE)
      break;

  return std_reader_packet_is_in_row (reader, reading);
}

void
std_decoder_decode (
    const StdDecoder *self, StdReader *reader, StdDecodedRow *row)
{
  const StdPacketFormat *format = &reader->format;
  StdReading *reading = &row->reading;
  StdPacketPriors priors;

  row->has_sync = decode_without_codes (self, reader, reading);
  row->verdict = row->has_sync ? std_verdict (format, &self->model, reading)
                               : STD_VERDICT_NOTHING;
  if (!row->has_sync || row->verdict == STD_VERDICT_DATA ||
      (row->verdict == STD_VERDICT_NOTHING && !self->keeps_weak_rows))
    return;

  /* Bits that already keep the codes would only be found again. */
  priors = std_packet_format_expect (format, reading->packet, STD_EXPECT_CODES);
  if (!std_packet_format_breaks_codes (format, &priors, reading->packet))
    return;

  std_reader_resample (reader, &self->model, reading);
  std_model_whiten (
      &self->model, reading->samples, reading->n_steps, reading->white);
  std_reader_correct (reader, &self->model, reading);
}
