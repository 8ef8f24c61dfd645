/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "tests/unit/recovery/tape.h"

#include "common/vbi/payload.h"

#include <math.h>
#include <string.h>

#define MAX_REACH 64

static const Wear mint = { .black = 60, .swing = 112 };

const Wear tape_vhs = { .black = 56,
  .swing = 105,
  .level_jitter = 0.03,
  .blur = 0.65,
  .ringing = 0.5,
  .ringing_period = 3.6,
  .clip = 0.3,
  .noise = 1,
  .grain = 6,
  .rate_jitter = 0.0005,
  .start_jitter = 0.5 };

Tape
tape_new (StdVbiCard card, StdVbiServices service, guint32 seed)
{
  Tape tape = { .service = std_vbi_service_find (service, 0),
    .wear = mint,
    .rand = g_rand_new_with_seed (seed) };

  tape.layout = std_vbi_card_layout (card, tape.service->lines);
  return tape;
}

void
tape_clear (Tape *tape)
{
  g_clear_pointer (&tape->rand, g_rand_free);
}

static double
within (GRand *rand, double reach)
{
  return g_rand_double_range (rand, -reach, reach);
}

Wear
tape_random_wear (GRand *rand)
{
  Wear wear = { 0 };

  wear.black = g_rand_double_range (rand, 40, 70);
  wear.swing = g_rand_double_range (rand, 70, 130);
  wear.level_jitter = g_rand_double_range (rand, 0, 0.05);
  wear.blur = g_rand_double_range (rand, 0.2, 0.9);
  wear.ringing = g_rand_double_range (rand, 0, 0.6);
  wear.ringing_period = g_rand_double_range (rand, 2.5, 5);
  wear.ghost = within (rand, 0.3);
  wear.ghost_delay = g_rand_double_range (rand, 1, 7);
  wear.clip = g_rand_double_range (rand, 0.05, 0.5);
  wear.noise = g_rand_double_range (rand, 0.5, 7);
  wear.grain = g_rand_double_range (rand, 0, 5);
  wear.rate_error = within (rand, 0.003);
  wear.rate_jitter = g_rand_double_range (rand, 0, 0.0015);
  wear.start_jitter = g_rand_double_range (rand, 0, 2);
  return wear;
}

static void
write_page_row (GRand *rand, guint8 *bytes, guint size)
{
  static const struct {
    guint8 first, count, longest;
  } runs[] = { { 'a', 26, 9 }, { 'a', 26, 6 }, { 'A', 26, 5 }, { '0', 10, 3 },
    { ' ', 1, 1 }, { ' ', 1, 1 }, { ' ', 1, 30 }, { 0x00, 32, 2 },
    { 0x60, 32, 6 }, { 0x7f, 1, 12 } };

  for (guint i = 0; i < size;) {
    guint run = g_rand_int_range (rand, 0, G_N_ELEMENTS (runs));
    guint end = i + 1 + g_rand_int_range (rand, 0, runs[run].longest);

    for (; i < MIN (end, size); i++)
      bytes[i] = std_vbi_parity_encode (
          runs[run].first + g_rand_int_range (rand, 0, runs[run].count));
  }
}

StdVbiLine
tape_make_packet (Tape *tape)
{
  StdVbiLine packet = { .id = tape->service->id };
  guint size = std_vbi_service_payload_size (tape->service);
  gboolean is_nabts = packet.id == STD_VBI_NABTS;
  gboolean is_data = tape->payload == PAYLOAD_PAGES && !is_nabts &&
      g_rand_int_range (tape->rand, 0, 16) == 0;
  guint row = is_data ? 31 : g_rand_int_range (tape->rand, 0, 26);
  guint n_hamming = is_nabts ? 5 : row == 0 ? 10 : 2;

  for (guint i = 0; i < size; i++) {
    guint8 byte = g_rand_int (tape->rand);

    packet.data[i] = i < n_hamming        ? std_vbi_hamming84_encode (byte & 15)
        : tape->payload == PAYLOAD_PARITY ? std_vbi_parity_encode (byte)
                                          : byte;
  }
  if (tape->payload == PAYLOAD_PAGES && !is_data)
    write_page_row (tape->rand, &packet.data[n_hamming], size - n_hamming);

  packet.data[0] = std_vbi_hamming84_encode (
      g_rand_int_range (tape->rand, 0, 8) | (row & 1) << 3);
  packet.data[1] = std_vbi_hamming84_encode (row >> 1);
  return packet;
}

static double
bit_period (const Tape *tape)
{
  return tape->layout.sampling_rate / tape->service->element_rate;
}

/* Marsaglia's polar method, which gives two at a time. */
void
tape_make_noise (GRand *rand, double deviation, float *noise, guint n)
{
  for (guint i = 0; i < n;) {
    guint32 bits = g_rand_int (rand);
    float x = ((gint16) bits + 0.5f) / 32768;
    float y = ((gint16) (bits >> 16) + 0.5f) / 32768;
    float square = x * x + y * y, scale;

    if (square >= 1)
      continue;
    scale = deviation * sqrtf (-2 * logf (square) / square);
    noise[i++] = x * scale;
    if (i < n)
      noise[i++] = y * scale;
  }
}

static void
blur (float *signal, gint n, double deviation)
{
  gint reach = MIN (ceil (3.5 * deviation), MAX_REACH);
  float padded[TAPE_MAX_SAMPLES + 2 * MAX_REACH];
  float out[TAPE_MAX_SAMPLES] = { 0 }, sum = 0;

  if (reach == 0)
    return;

  for (gint i = 0; i < (gint) G_N_ELEMENTS (padded); i++)
    padded[i] = signal[CLAMP (i - reach, 0, n - 1)];
  for (gint k = -reach; k <= reach; k++) {
    float weight = exp (-k * k / (2 * deviation * deviation));

    for (gint i = 0; i < TAPE_MAX_SAMPLES; i++)
      out[i] += weight * padded[i + k + reach];
    sum += weight;
  }
  for (gint i = 0; i < n; i++)
    signal[i] = out[i] / sum;
}

/* Adds a band-pass of Q 1.5, like the sharpening of a deck. */
static void
ring (float *signal, guint n, double share, double period)
{
  double angle = 2 * G_PI / period, alpha = sin (angle) / 3;
  double feedback = 2 * cos (angle);
  double in[2] = { signal[0], signal[0] }, out[2] = { 0 };

  for (guint i = 0; i < n; i++) {
    double band = (alpha * (signal[i] - in[1]) + feedback * out[0] -
                      (1 - alpha) * out[1]) *
        (1 / (1 + alpha));

    in[1] = in[0];
    in[0] = signal[i];
    out[1] = out[0];
    out[0] = band;
    signal[i] += 2 * share * band;
  }
}

static void
add_grain (Tape *tape, float *levels, guint n)
{
  double deviation = 0.4 * bit_period (tape);
  float grain[TAPE_MAX_SAMPLES];

  tape_make_noise (tape->rand,
      tape->wear.grain * sqrt (2 * sqrt (G_PI) * deviation), grain, n);
  blur (grain, n, deviation);
  for (guint i = 0; i < n; i++)
    levels[i] += grain[i];
}

void
tape_record_signal (Tape *tape, const float *signal, guint8 *row)
{
  const Wear *wear = &tape->wear;
  guint n = tape->layout.samples_per_line;
  double period = bit_period (tape);
  guint delay = lrint (wear->ghost_delay * period);
  float swing = wear->swing * (1 + within (tape->rand, wear->level_jitter));
  float black = wear->black + swing * within (tape->rand, wear->level_jitter);
  float worn[TAPE_MAX_SAMPLES], levels[TAPE_MAX_SAMPLES];

  for (guint i = 0; i < n; i++)
    worn[i] = signal[i] + wear->ghost * signal[i - MIN (i, delay)];
  blur (worn, n, wear->blur * period);
  if (wear->ringing > 0)
    ring (worn, n, wear->ringing, wear->ringing_period * period);

  tape_make_noise (tape->rand, wear->noise, levels, n);
  if (wear->grain > 0)
    add_grain (tape, levels, n);

  for (guint i = 0; i < n; i++) {
    float value =
        wear->clip > 0 ? CLAMP (worn[i], -wear->clip, 1 + wear->clip) : worn[i];
    float level = levels[i] + black + swing * value;
    guint sample = 256 * CLAMP (level, 0, 255) + 128;

    if (tape->layout.format == STD_VBI_FORMAT_GRAY16_LE)
      *row++ = sample;
    *row++ = sample >> 8;
  }
}

/* As much of the sync pulse and the colour burst as the row reaches back to. */
static void
add_sync_and_burst (const StdVbiLayout *layout, float *signal)
{
  for (guint i = 0; i < layout->samples_per_line; i++) {
    double microseconds = 1e6 * (i + layout->offset) / layout->sampling_rate;
    double megahertz = layout->lines == 625 ? 4.43 : 3.58;

    if (microseconds < 4.7)
      signal[i] -= 0.65f;
    else if (microseconds > 7.8)
      break;
    else if (microseconds > 5.5)
      signal[i] += 0.32 * sin (2 * G_PI * megahertz * microseconds);
  }
}

/* Draws @n_elements of @elements, first bit lowest, at the service's time or
 * as near to it as the row allows. Each edge takes one Teletext bit. */
static void
record_elements (Tape *tape, const StdVbiService *service,
    const guint8 *elements, guint n_elements, guint8 *row)
{
  const Wear *wear = &tape->wear;
  guint n = tape->layout.samples_per_line;
  double bit = bit_period (tape);
  double period = tape->layout.sampling_rate / service->element_rate *
      (1 + wear->rate_error + within (tape->rand, wear->rate_jitter));
  double start =
      service->start * tape->layout.sampling_rate - tape->layout.offset;
  float signal[TAPE_MAX_SAMPLES];

  start = MIN (start, n - n_elements * period - (wear->start_jitter + 1) * bit);
  start += within (tape->rand, wear->start_jitter + 0.25) * bit;

  for (guint i = 0; i < n; i++) {
    double time = (i - start) / period;
    gint edge = lrint (time);
    double x = CLAMP (2 * (time - edge) * period / bit, -1, 1);
    gint levels[2];

    for (gint side = 0; side < 2; side++) {
      guint e = edge - 1 + side;

      levels[side] = e < n_elements && elements[e / 8] >> e % 8 & 1;
    }
    signal[i] = levels[0] + (levels[1] - levels[0]) * (2 + x * (3 - x * x)) / 4;
  }
  if (start > 9e-6 * tape->layout.sampling_rate - tape->layout.offset)
    add_sync_and_burst (&tape->layout, signal);
  tape_record_signal (tape, signal, row);
}

void
tape_record_packet (Tape *tape, const StdVbiLine *packet, guint8 *row)
{
  const StdVbiService *service = std_vbi_service_find (packet->id, 0);
  guint8 bytes[3 + sizeof packet->data] = { service->sync, service->sync >> 8,
    service->sync >> 16 };

  memcpy (&bytes[3], packet->data, sizeof packet->data);
  record_elements (tape, service, bytes, 24 + service->payload_bits, row);
}

/* The sync of any service but Teletext, and then random bits in its code. */
static void
record_service (Tape *tape, guint8 *row)
{
  const StdVbiService *service = NULL;
  guint8 elements[64] = { 0 };
  guint n_seen = 0, n;

  for (const StdVbiService *s = std_vbi_services; s->id; s++)
    if (s->lines == tape->layout.lines && !(s->id & STD_VBI_TELETEXTS) &&
        g_rand_int_range (tape->rand, 0, ++n_seen) == 0)
      service = s;
  g_assert_nonnull (service);

  for (n = 0; n < service->sync_elements; n++)
    elements[n / 8] |= (service->sync >> n & 1) << n % 8;
  for (guint bit = 0; bit < service->payload_bits; bit++) {
    gboolean is_biphase = service->id & (STD_VBI_VPS | STD_VBI_WSS);
    guint value = g_rand_boolean (tape->rand);

    for (guint i = 0; i < service->elements_per_bit; i++, n++)
      elements[n / 8] |=
          (value ^ (is_biphase && 2 * i >= service->elements_per_bit)) << n % 8;
  }
  record_elements (tape, service, elements, n, row);
}

/* Patches of flat colour, ramps and fine texture; or for a test line, bars and
 * bursts of any frequency up to Teletext's own. */
static void
draw_patches (Tape *tape, gboolean is_test_line, float *signal)
{
  guint n = tape->layout.samples_per_line;
  double bit = bit_period (tape);
  double longest = bit * g_rand_double_range (tape->rand, 2, 60);

  tape_make_noise (
      tape->rand, is_test_line ? 0 : g_rand_double (tape->rand) / 3, signal, n);
  blur (signal, n, bit / 3);

  for (guint i = 0; i < n;) {
    guint length = 1 + longest * g_rand_double (tape->rand);
    double level = g_rand_double_range (tape->rand, 0, 1.5);
    double slope = is_test_line ? 0 : within (tape->rand, 0.5) / length;
    double burst = is_test_line && g_rand_boolean (tape->rand) ? 0.45 : 0;
    float angle = G_PI / bit * g_rand_double_range (tape->rand, 0.1, 1.3);

    for (guint k = 0; k < length && i < n; k++, i++)
      signal[i] += level + slope * k + (burst ? burst * sinf (angle * k) : 0);
  }
}

void
tape_record_other (Tape *tape, Other other, guint8 *row)
{
  guint n = tape->layout.samples_per_line;
  float signal[TAPE_MAX_SAMPLES] = { 0 };

  if (other == OTHER_SERVICE) {
    record_service (tape, row);
    return;
  }

  if (other == OTHER_SNOW) {
    tape_make_noise (
        tape->rand, g_rand_double_range (tape->rand, 0.2, 2), signal, n);
    for (guint i = 0; i < n; i++)
      signal[i] += 0.5f;
  } else if (other != OTHER_BLANK) {
    draw_patches (tape, other == OTHER_TEST_LINE, signal);
  }
  tape_record_signal (tape, signal, row);
}

guint
tape_read_frame (StdVbiRecovery *recovery, const StdVbiLayout *layout,
    const guint8 *rows, guint n_rows, StdVbiLine *lines)
{
  gsize size = std_vbi_layout_row_size (layout);
  guint n_found = 0;

  for (guint i = 0; i < n_rows; i++) {
    lines[i].id = 0;
    std_vbi_recovery_read (recovery, &rows[i * size], &lines[i]);
  }
  if (std_vbi_recovery_end_frame (recovery))
    for (guint i = 0; i < n_rows; i++)
      std_vbi_recovery_reread (recovery, &rows[i * size], &lines[i]);

  for (guint i = 0; i < n_rows; i++)
    n_found += lines[i].id != 0;
  return n_found;
}

void
score_line (Score *score, const StdVbiLine *sent, const StdVbiLine *read)
{
  score->sent++;
  score->found += read->id != 0;
  score->exact += read->id == sent->id &&
      memcmp (read->data, sent->data, sizeof sent->data) == 0;
}

void
score_add (Score *total, Score score)
{
  total->sent += score.sent;
  total->found += score.found;
  total->exact += score.exact;
}

double
score_percent_exact (Score score)
{
  return 100.0 * score.exact / score.sent;
}

Score
tape_play (Tape *tape, StdVbiRecovery *recovery, guint n_frames,
    guint n_packets, guint n_others)
{
  gsize size = std_vbi_layout_row_size (&tape->layout);
  guint n_rows = n_packets + n_others;
  g_autofree guint8 *rows = g_malloc (n_rows * size);
  g_autofree StdVbiLine *sent = g_new (StdVbiLine, n_packets);
  g_autofree StdVbiLine *read = g_new (StdVbiLine, n_rows);
  Score score = { 0 };

  for (guint frame = 0; frame < n_frames; frame++) {
    for (guint i = 0; i < n_packets; i++) {
      sent[i] = tape_make_packet (tape);
      tape_record_packet (tape, &sent[i], &rows[i * size]);
    }
    for (guint i = n_packets; i < n_rows; i++)
      tape_record_other (
          tape, g_rand_int_range (tape->rand, 0, N_OTHERS), &rows[i * size]);

    tape_read_frame (recovery, &tape->layout, rows, n_rows, read);
    for (guint i = 0; i < n_packets; i++)
      score_line (&score, &sent[i], &read[i]);
    for (guint i = n_packets; i < n_rows; i++)
      g_assert_cmphex (read[i].id, ==, 0);
  }

  return score;
}
