/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "tests/bench/recovery/deck.h"

#include <math.h>

#define BLANK 56
#define SWING 110
#define START_SAMPLE 100
#define START_DEVIATION 0.7
#define NOISE_HERTZ 3e6

#define TAPS_BEFORE 6
#define PACKET_BITS 360
#define MARGIN 64 /* bits of blanking on either side */
#define N_BITS (PACKET_BITS + 2 * MARGIN)

/* Of the interpolation between bits. */
#define REACH 16
#define PHASES 256

/* Takes the numbers of the next list in @text. */
static const char *
parse_list (const char *text, double *values)
{
  text = strchr (text, '[');
  g_assert_nonnull (text);
  for (guint i = 0; i < DECK_TAPS; i++) {
    char *end;

    values[i] = g_ascii_strtod (text + 1, &end);
    text = end;
  }
  g_assert_true (*text == ']');
  return text;
}

GArray *
deck_load_all (void)
{
  GArray *decks = g_array_new (FALSE, FALSE, sizeof (Deck));
  const char *folder = g_getenv ("V4L2STD_SAMPLES");
  g_autofree char *path = NULL, *json = NULL;

  if (!folder || !*folder)
    return decks;

  path = g_build_filename (folder, "decks.json", NULL);
  g_assert_true (g_file_get_contents (path, &json, NULL, NULL));
  for (const char *text = json; (text = strchr (text, '"'));) {
    Deck deck = { 0 };

    g_strlcpy (deck.name, text + 1,
        MIN (strcspn (text + 1, "\"") + 1, sizeof deck.name));
    for (guint term = 0; term < DECK_TERMS; term++)
      text = parse_list (text, deck.responses[term]);
    g_array_append_val (decks, deck);
  }
  return decks;
}

/* The signal at the middle of each bit, with blanking at 0. */
static void
respond (const Deck *deck, const StdVbiLine *packet, float wave[N_BITS])
{
  guint8 bytes[PACKET_BITS / 8] = { 0x55, 0x55, 0x27 };
  double gain = 0;
  gint bits[N_BITS + 2];

  memcpy (&bytes[3], packet->data, sizeof bytes - 3);
  for (guint i = 0; i < G_N_ELEMENTS (bits); i++) {
    guint at = i - MARGIN;

    bits[i] = at < PACKET_BITS && bytes[at / 8] >> at % 8 & 1 ? 1 : -1;
  }
  for (guint tap = 0; tap < DECK_TAPS; tap++)
    gain += deck->responses[0][tap];

  memset (wave, 0, N_BITS * sizeof *wave);
  for (guint i = MARGIN - 2; i < MARGIN + PACKET_BITS; i++) {
    const gint *b = &bits[i];
    /* Each less its value in blanking. */
    const gint terms[DECK_TERMS] = { b[0] + 1, b[0] * b[1] - 1, b[0] * b[2] - 1,
      b[0] * b[1] * b[2] + 1 };

    for (guint term = 0; term < DECK_TERMS; term++)
      for (guint tap = 0; tap < DECK_TAPS; tap++)
        wave[i + tap - TAPS_BEFORE] +=
            terms[term] * deck->responses[term][tap] * (SWING / 2.0 / gain);
  }
}

/* With a windowed sinc. */
static float
interpolate (const float *wave, double position)
{
  static float filters[PHASES][2 * REACH];
  guint whole = position;
  float *filter = filters[(guint) ((position - whole) * PHASES)], sum = 0;

  if (filter[REACH] == 0) {
    double phase = (floor ((position - whole) * PHASES) + 0.5) / PHASES;

    for (gint i = 0; i < 2 * REACH; i++) {
      double x = G_PI * (i + 1 - REACH - phase);

      filter[i] = sin (x) / x * (1 + cos (x / REACH)) / 2;
    }
  }
  for (guint i = 0; i < 2 * REACH; i++)
    sum += filter[i] * wave[whole + i + 1 - REACH];
  return sum;
}

/* A fourth-order Butterworth low-pass, at @cutoff cycles a sample. */
static void
limit_band (float *signal, guint n, double cutoff)
{
  for (guint section = 0; section < 2; section++) {
    double cosine = cos (2 * G_PI * cutoff);
    double alpha = sin (2 * G_PI * cutoff) * cos (G_PI * (2 * section + 1) / 8);
    double in[2] = { 0 }, out[2] = { 0 };

    for (guint i = 0; i < n; i++) {
      double next = ((1 - cosine) / 2 * (signal[i] + 2 * in[0] + in[1]) +
                        2 * cosine * out[0] - (1 - alpha) * out[1]) *
          (1 / (1 + alpha));

      in[1] = in[0];
      in[0] = signal[i];
      out[1] = out[0];
      signal[i] = out[0] = next;
    }
  }
}

void
deck_record_packet (Tape *tape, const StdVbiLine *packet, guint8 *row)
{
  const guint n = tape->layout.samples_per_line;
  const double period =
      tape->layout.sampling_rate / tape->service->element_rate;
  float wave[N_BITS], noise[TAPE_MAX_SAMPLES], jitter, squares = 0, scale;

  respond ((const Deck *) tape, packet, wave);
  tape_make_noise (tape->rand, START_DEVIATION, &jitter, 1);
  tape_make_noise (tape->rand, 1, noise, n);
  limit_band (noise, n, NOISE_HERTZ / tape->layout.sampling_rate);
  for (guint i = 0; i < n; i++)
    squares += noise[i] * noise[i];
  scale = tape->wear.noise / sqrtf (squares / n);

  for (guint i = 0; i < n; i++) {
    double position = MARGIN + (i - (START_SAMPLE + jitter)) / period;
    float level = BLANK + interpolate (wave, position) + scale * noise[i];

    row[i] = CLAMP (level + 0.5f, 0, 255);
  }
}
