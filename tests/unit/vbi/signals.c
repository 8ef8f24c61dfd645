/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "signals.h"

#include <math.h>

#include "common/vbi/payload.h"
#include "common/vbi/renderer.h"

/* The rendered line is longer than any row, and is cut to size at the end. */
#define WHOLE_LINE_SECONDS 92e-6

static void
add_layout (GArray *layouts, const char *name, StdVbiLayout layout)
{
  NamedLayout named = { name, layout };

  g_array_append_val (layouts, named);
}

GArray *
all_layouts (void)
{
  GArray *layouts = g_array_new (FALSE, FALSE, sizeof (NamedLayout));
  StdVbiLayout layout;

  for (guint lines = 525; lines <= 625; lines += 100) {
    for (StdVbiCard card = 0; card < STD_VBI_N_CARDS; card++) {
      add_layout (
          layouts, std_vbi_card_name (card), std_vbi_card_layout (card, lines));
    }

    layout = std_vbi_card_layout (STD_VBI_CARD_IVTV, lines);
    layout.samples_per_line = 1439;
    add_layout (layouts, "ivtv with saa7115", layout);

    layout = std_vbi_card_layout (STD_VBI_CARD_VIVID, lines);
    layout.interlaced = TRUE;
    add_layout (layouts, "vivid, interlaced", layout);

    /* PAL-60 and PAL-Nc take the other system's rate. */
    layout = std_vbi_card_layout (STD_VBI_CARD_BT8X8, lines);
    layout.sampling_rate = lines == 525 ? 35468950 : 28636363;
    add_layout (layouts, "bt8x8, other rate", layout);
  }

  layout = std_vbi_card_layout (STD_VBI_CARD_CX23885, 625);
  layout.first_line[1] = 318;
  add_layout (layouts, "cx231xx", layout);

  layout = single_row_layout (STD_VBI_CARD_EM28XX, 525, 21);
  layout.first_line[1] = 284;
  layout.line_count[1] = 1;
  add_layout (layouts, "au0828", layout);

  layout = std_vbi_card_layout (STD_VBI_CARD_IVTV, 625);
  layout.first_line[0] = 5;
  layout.first_line[1] = 312;
  layout.line_count[0] = layout.line_count[1] = 16;
  add_layout (layouts, "saa7146", layout);
  return layouts;
}

StdVbiLayout
single_row_layout (StdVbiCard card, guint lines, guint line)
{
  StdVbiLayout layout = std_vbi_card_layout (card, lines);

  layout.first_line[0] = line;
  layout.line_count[0] = 1;
  layout.first_line[1] = layout.line_count[1] = 0;
  return layout;
}

StdVbiLine
random_line (guint32 id, guint field, guint line, GRand *rand)
{
  StdVbiLine result = { .id = id, .field = field, .line = line };
  guint size = std_vbi_service_payload_size (std_vbi_service_find (id, 0));
  guint8 *data = result.data;

  for (guint i = 0; i < size; i++) {
    data[i] = g_rand_int (rand);
    if (id & (STD_VBI_TELETEXTS | STD_VBI_CAPTIONS))
      data[i] = std_vbi_parity_encode (data[i]);
  }

  if (id & STD_VBI_TELETEXTS) {
    data[0] = std_vbi_hamming84_encode (data[0]);
    data[1] = std_vbi_hamming84_encode (data[1]);
  } else if (id == STD_VBI_WSS) {
    data[0] ^= std_vbi_parity_is_odd (data[0] & 0xf) ? 0 : 0x8;
    data[1] &= 0x3f;
  } else if (id == STD_VBI_VITC) {
    static const guint8 digit_limits[8] = { 10, 2, 10, 6, 10, 6, 10, 2 };

    for (guint i = 0; i < size; i++)
      data[i] = (data[i] & 0xf0) | g_rand_int_range (rand, 0, digit_limits[i]);
  } else if (id == STD_VBI_CGMS) {
    StdVbiCgms cgms;

    data[2] &= 0xf;
    for (guint crc = 0; !std_vbi_cgms_decode (data, &cgms); crc++) {
      data[1] = (data[1] & 0x3f) | crc << 6;
      data[2] = crc >> 2;
    }
  }
  return result;
}

char *
timecode_text (const StdVbiLine *line)
{
  const guint8 *data = line->data;

  return g_strdup_printf ("%u%u:%u%u:%u%u%c%u%u", data[7] & 3, data[6] & 0xf,
      data[5] & 7, data[4] & 0xf, data[3] & 7, data[2] & 0xf,
      data[1] & 4 ? ';' : ':', data[1] & 3, data[0] & 0xf);
}

static guint32
service_for_line (guint lines, StdVbiServices services, StdVbiPosition position)
{
  guint32 teletext = 0;

  for (const StdVbiService *service = std_vbi_services; service->id;
       service++) {
    if (service->lines != lines || !(service->id & services) ||
        position.field >= service->n_fields ||
        position.line < service->first_line ||
        position.line > service->last_line)
      continue;

    if (!(service->id & STD_VBI_TELETEXTS)) {
      if (position.line == service->usual_line)
        return service->id;
    } else if (!teletext || position.line % 2) {
      teletext = service->id;
    }
  }
  return teletext;
}

GArray *
random_frame (const StdVbiLayout *layout, StdVbiServices services, GRand *rand)
{
  GArray *lines = g_array_new (FALSE, FALSE, sizeof (StdVbiLine));

  for (guint field = 0; field < 2; field++) {
    for (guint i = 0; i < layout->line_count[field]; i++) {
      StdVbiPosition position = std_vbi_layout_position (
          layout, std_vbi_layout_row (layout, field, i));
      guint32 id = service_for_line (layout->lines, services, position);

      if (id) {
        StdVbiLine line = random_line (id, field, position.line, rand);

        g_array_append_val (lines, line);
      }
    }
  }
  return lines;
}

/* Near enough to Gaussian out to 4 deviations, and much quicker. */
static float
gaussian (guint64 *state)
{
  guint64 bits = *state += G_GUINT64_CONSTANT (0x9e3779b97f4a7c15);
  guint sum = 0;

  bits = (bits ^ bits >> 30) * G_GUINT64_CONSTANT (0xbf58476d1ce4e5b9);
  bits = (bits ^ bits >> 27) * G_GUINT64_CONSTANT (0x94d049bb133111eb);
  bits ^= bits >> 31;
  for (guint i = 0; i < 8; i++)
    sum += bits >> 8 * i & 0xff;
  return (sum - 1020.0f) / 209.0f;
}

/* @cutoff is in cycles a sample. The filter's delay is taken out again. */
static void
butterworth (float *values, gint n, double cutoff)
{
  double k = tan (G_PI * MIN (cutoff, 0.49)),
         scale = 1 / (1 + G_SQRT2 * k + k * k);
  double b = k * k * scale, a1 = 2 * (k * k - 1) * scale;
  double a2 = (1 - G_SQRT2 * k + k * k) * scale, s1 = 0, s2 = 0;
  gint delay = lround (1 / (G_SQRT2 * k));

  for (gint i = 0; i < n; i++) {
    double in = b * values[i], out = in + s1;

    s1 = 2 * in - a1 * out + s2;
    s2 = in - a2 * out;
    values[MAX (i - delay, 0)] = out;
  }
}

static void
blur (float *values, gint n, double deviation)
{
  gint reach = ceil (4 * deviation);
  g_autofree float *source = g_memdup2 (values, n * sizeof *values);

  memset (values, 0, n * sizeof *values);
  for (gint j = -reach; j <= reach; j++) {
    float weight = (erf ((j + 0.5) / deviation / G_SQRT2) -
                       erf ((j - 0.5) / deviation / G_SQRT2)) /
        2;

    for (gint i = MAX (0, -j); i < MIN (n, n - j); i++)
      values[i] += weight * source[i + j];
  }
}

static void
add_sync (float *values, gint n, const StdVbiLayout *layout)
{
  double line = layout->lines == 525 ? 63.556e-6 : 64e-6;
  double subcarrier = layout->lines == 525 ? 3579545 : 4433619;

  for (gint i = 0; i < n; i++) {
    double t = (double) i / layout->sampling_rate;

    t -= t >= line ? line : 0;
    if (t < 4.7e-6)
      values[i] -= 0.42f;
    else if (t > 5.4e-6 && t < 7.85e-6)
      values[i] += 0.21 * sin (2 * G_PI * subcarrier * t);
  }
}

double
true_row_start (const StdVbiLayout *layout)
{
  double start = (double) layout->offset / layout->sampling_rate;

  if (start > 5e-6 || layout->samples_per_line > 60e-6 * layout->sampling_rate)
    return start;
  return (layout->lines == 525 ? 122 : 132) / 13.5e6;
}

/* Takes a rendered whole line through the channel, to a row of @layout. */
static void
transmit_row (const StdVbiLayout *whole, const guint8 *rendered,
    const StdVbiLayout *layout, const Channel *channel, guint64 *seed,
    guint8 *row)
{
  gint n = whole->samples_per_line;
  g_autofree float *values = g_new (float, n);
  float blanking = channel->white > 0 ? channel->blanking : 16;
  float swing = (channel->white > 0 ? channel->white : 235) - blanking;
  double start =
      channel->row_start > 0 ? channel->row_start : true_row_start (layout);
  gint first = lround (start * whole->sampling_rate);

  for (gint i = 0; i < n; i++)
    values[i] = (rendered[2 * i] / 256.0f + rendered[2 * i + 1] - 16) / 219;
  if (channel->sync)
    add_sync (values, n, whole);
  if (channel->bandwidth > 0)
    butterworth (values, n, channel->bandwidth / whole->sampling_rate);
  if (channel->blur > 0)
    blur (values, n, channel->blur * whole->sampling_rate);

  for (guint i = 0; i < layout->samples_per_line; i++) {
    float level = blanking + swing * values[MIN (first + (gint) i, n - 1)] +
        (channel->noise > 0 ? channel->noise * gaussian (seed) : 0);
    guint value = CLAMP (level, 0, 255) * 256;

    if (layout->format == STD_VBI_FORMAT_GRAY8) {
      row[i] = (value + 128) >> 8;
    } else {
      row[2 * i] = value;
      row[2 * i + 1] = value >> 8;
    }
  }
}

guint8 *
transmit (const StdVbiLayout *layout, const StdVbiLine *lines, gsize n_lines,
    const Channel *channel, GRand *rand)
{
  guint8 *samples = g_malloc (std_vbi_layout_frame_size (layout));
  guint64 seed = g_rand_int (rand);
  StdVbiLayout whole = *layout;
  g_autoptr (StdVbiRenderer) renderer = NULL;
  g_autofree guint8 *rendered = NULL;

  whole.format = STD_VBI_FORMAT_GRAY16_LE;
  whole.sampling_rate *= 1 + channel->clock_error;
  whole.offset = 0;
  whole.samples_per_line = WHOLE_LINE_SECONDS * whole.sampling_rate;
  renderer = std_vbi_renderer_new (&whole);
  rendered = g_malloc (std_vbi_layout_frame_size (&whole));
  g_assert_cmpuint (
      std_vbi_renderer_render (renderer, lines, n_lines, rendered), ==, 0);

  for (guint row = 0; row < std_vbi_layout_rows (layout); row++) {
    transmit_row (&whole, rendered + row * std_vbi_layout_row_size (&whole),
        layout, channel, &seed,
        samples + row * std_vbi_layout_row_size (layout));
  }
  return samples;
}

static double
log_uniform (GRand *rand, double min, double max)
{
  return min * pow (max / min, g_rand_double (rand));
}

static void
store_row (const float *values, guint n, guint8 *row)
{
  for (guint i = 0; i < n; i++)
    row[i] = CLAMP (values[i], 0, 255);
}

void
fill_with_snow (const StdVbiLayout *layout, guint8 *samples, GRand *rand)
{
  guint n = std_vbi_layout_frame_size (layout);
  g_autofree float *values = g_new (float, n);
  double cutoff = log_uniform (rand, 0.1e6, 6e6) / layout->sampling_rate;
  float strength = log_uniform (rand, 8, 200) / sqrt (2.2 * cutoff);
  float mean = g_rand_int_range (rand, 0, 160);
  guint64 seed = g_rand_int (rand);

  for (guint i = 0; i < n; i++)
    values[i] = mean + strength * gaussian (&seed);
  butterworth (values, n, cutoff);
  store_row (values, n, samples);
}

/* One object in a row of picture, over at most @n samples. Returns its width.
 */
static guint
draw_object (float *values, guint n, double rate, float black, GRand *rand)
{
  guint width = 1 + log_uniform (rand, 1e-6, 40e-6) * rate;
  float from = g_rand_boolean (rand) ? black : g_rand_int_range (rand, 0, 256);
  float to = g_rand_int_range (rand, 0, 256);
  double stroke = log_uniform (rand, 0.1e-6, 3e-6) * rate;
  guint kind = g_rand_int_range (rand, 0, 4), stroke_end = 0;
  gboolean ink = FALSE;

  width = MIN (width, n);
  for (guint i = 0; i < width; i++) {
    float mix = 0;

    if (kind == 1) {
      mix = (float) i / width;
    } else if (kind == 2) {
      mix = (1 - cosf (i * (float) (G_PI / stroke))) / 2;
    } else if (kind == 3) {
      if (i >= stroke_end) {
        stroke_end = i + stroke * g_rand_double_range (rand, 0.7, 3);
        ink = !ink;
      }
      mix = ink;
    }
    values[i] = from + mix * (to - from);
  }
  return width;
}

void
fill_with_picture (const StdVbiLayout *layout, guint8 *samples, GRand *rand)
{
  guint n = std_vbi_layout_frame_size (layout);
  g_autofree float *values = g_new (float, n);
  float black = g_rand_int_range (rand, 0, 70);
  float noise = log_uniform (rand, 0.3, 10);
  guint64 seed = g_rand_int (rand);

  for (guint i = 0; i < n;)
    i += draw_object (values + i, n - i, layout->sampling_rate, black, rand);
  butterworth (
      values, n, log_uniform (rand, 0.5e6, 5e6) / layout->sampling_rate);
  for (guint i = 0; i < n; i++)
    values[i] += noise * gaussian (&seed);
  store_row (values, n, samples);
}

StdVbiFrame
slice (StdVbiSlicer *slicer, const guint8 *samples)
{
  StdVbiFrame frame;

  std_vbi_slicer_push (slicer, samples);
  std_vbi_slicer_drain (slicer);
  g_assert_true (std_vbi_slicer_pull (slicer, &frame));
  return frame;
}

guint
count_false_lines (const StdVbiLayout *layout,
    void (*fill) (const StdVbiLayout *, guint8 *, GRand *), guint n_rows,
    guint32 seed)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (seed);
  g_autoptr (StdVbiSlicer) slicer =
      std_vbi_slicer_new (layout, STD_VBI_ALL_SERVICES, STD_VBI_SLICER_RECOVER);
  g_autofree guint8 *samples = g_malloc (std_vbi_layout_frame_size (layout));
  guint n_false = 0;

  for (guint row = 0; row < n_rows; row += std_vbi_layout_rows (layout)) {
    fill (layout, samples, rand);
    n_false += slice (slicer, samples).n_lines;
  }
  return n_false;
}

static char *
describe (const StdVbiLine *lines, gsize n_lines, gsize index)
{
  GString *text;

  if (index >= n_lines)
    return g_strdup ("nothing");

  text = g_string_new (NULL);
  g_string_printf (text, "id 0x%x on field %u, line %u: ", lines[index].id,
      lines[index].field, lines[index].line);
  for (guint i = 0; i < sizeof lines->data; i++)
    g_string_append_printf (text, "%02x", lines[index].data[i]);
  return g_string_free (text, FALSE);
}

void
assert_lines (const char *what, StdVbiFrame got, const StdVbiLine *expected,
    gsize n_expected)
{
  for (gsize i = 0; i < MAX (got.n_lines, n_expected); i++) {
    if (i >= MIN (got.n_lines, n_expected) ||
        memcmp (&got.lines[i], &expected[i], sizeof *expected) != 0) {
      g_error ("%s: expected %s, got %s", what,
          describe (expected, n_expected, i),
          describe (got.lines, got.n_lines, i));
    }
  }
}
