/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/vbi/layout.h"

#include "common/error.h"

typedef struct {
  guint sampling_rate;
  guint samples_per_line;
  guint first_line[2];
  guint line_count;
} Sampling;

typedef struct {
  const char *name;
  const char *description;
  StdVbiFormat format;
  guint offset;
  Sampling system_525, system_625;
} Card;

/* As the drivers of Linux 6.12 report them, odd line numbers included. */
static const Card cards[STD_VBI_N_CARDS] = {
  [STD_VBI_CARD_BT8X8] = { "bt8x8", "Bt848 and Bt878 cards (bttv)",
      STD_VBI_FORMAT_GRAY8, 244, { 28636363, 2048, { 10, 273 }, 16 },
      { 35468950, 2048, { 7, 320 }, 16 } },
  [STD_VBI_CARD_CX88] = { "cx88", "CX2388x cards", STD_VBI_FORMAT_GRAY8, 244,
      { 28636363, 2048, { 10, 273 }, 12 }, { 35468950, 2048, { 6, 319 }, 18 } },
  [STD_VBI_CARD_SAA7134] = { "saa7134", "SAA713x cards", STD_VBI_FORMAT_GRAY8,
      256, { 27000000, 2048, { 10, 273 }, 12 },
      { 27000000, 2048, { 7, 319 }, 17 } },
  [STD_VBI_CARD_CX23885] = { "cx23885", "CX23885 cards", STD_VBI_FORMAT_GRAY8,
      0, { 27000000, 1440, { 10, 273 }, 12 },
      { 27000000, 1440, { 6, 319 }, 18 } },
  [STD_VBI_CARD_EM28XX] = { "em28xx", "Empia USB grabbers",
      STD_VBI_FORMAT_GRAY8, 0, { 13500000, 720, { 10, 273 }, 12 },
      { 13500000, 720, { 6, 318 }, 18 } },
  [STD_VBI_CARD_IVTV] = { "ivtv", "ivtv and cx18 cards", STD_VBI_FORMAT_GRAY8,
      248, { 27000000, 1440, { 10, 273 }, 12 },
      { 27000000, 1440, { 6, 318 }, 18 } },
  [STD_VBI_CARD_VIVID] = { "vivid", "The kernel's virtual video driver",
      STD_VBI_FORMAT_GRAY8, 24, { 27000000, 1440, { 10, 273 }, 12 },
      { 27000000, 1440, { 6, 319 }, 18 } },
  [STD_VBI_CARD_TBC] = { "tbc", "Whole fields from ld-decode and vhs-decode",
      STD_VBI_FORMAT_GRAY16_LE, 0, { 14318182, 910, { 1, 264 }, 263 },
      { 17734475, 1135, { 1, 314 }, 313 } },
  [STD_VBI_CARD_TBC_VBI] = { "tbc-vbi", "The 16 VBI rows of each .tbc field",
      STD_VBI_FORMAT_GRAY16_LE, 0, { 14318182, 910, { 9, 272 }, 16 },
      { 17734475, 1135, { 7, 320 }, 16 } },
};

/* The norms that are not sampled like the rest of their line system. */
static const struct {
  StdVbiCard card;
  v4l2_std_id norm;
  guint sampling_rate, samples_per_line;
} norm_variants[] = {
  { STD_VBI_CARD_BT8X8, V4L2_STD_PAL_Nc, 28636363, 2048 },
  { STD_VBI_CARD_BT8X8, V4L2_STD_PAL_60, 35468950, 2048 },
  { STD_VBI_CARD_TBC, V4L2_STD_PAL_M, 14302448, 909 },
  { STD_VBI_CARD_TBC_VBI, V4L2_STD_PAL_M, 14302448, 909 },
};

const char *
std_vbi_card_name (StdVbiCard card)
{
  return cards[card].name;
}

const char *
std_vbi_card_description (StdVbiCard card)
{
  return cards[card].description;
}

gboolean
std_vbi_card_has_counter (StdVbiCard card)
{
  return card == STD_VBI_CARD_BT8X8 || card == STD_VBI_CARD_IVTV;
}

StdVbiLayout
std_vbi_card_layout (StdVbiCard card, guint lines)
{
  const Sampling *sampling =
      lines == 525 ? &cards[card].system_525 : &cards[card].system_625;

  return (StdVbiLayout){
    .format = cards[card].format,
    .sampling_rate = sampling->sampling_rate,
    .offset = cards[card].offset,
    .samples_per_line = sampling->samples_per_line,
    .first_line = { sampling->first_line[0], sampling->first_line[1] },
    .line_count = { sampling->line_count, sampling->line_count },
    .synchronous = TRUE,
    .lines = lines,
  };
}

StdVbiLayout
std_vbi_card_layout_for_norm (StdVbiCard card, v4l2_std_id norm)
{
  StdVbiLayout layout =
      std_vbi_card_layout (card, norm & V4L2_STD_525_60 ? 525 : 625);

  for (guint i = 0; i < G_N_ELEMENTS (norm_variants); i++) {
    if (norm_variants[i].card == card && norm_variants[i].norm == norm) {
      layout.sampling_rate = norm_variants[i].sampling_rate;
      layout.samples_per_line = norm_variants[i].samples_per_line;
    }
  }
  return layout;
}

static gboolean
check_range (
    const char *name, guint value, guint min, guint max, GError **error)
{
  if (value >= min && value <= max)
    return TRUE;

  g_set_error (error, STD_ERROR, STD_ERROR_SETTINGS,
      "Impossible VBI layout: %s is %u, but must be from %u to %u.", name,
      value, min, max);
  return FALSE;
}

static gboolean
check_rows (const StdVbiLayout *layout, GError **error)
{
  const guint *count = layout->line_count;
  guint64 size = ((guint64) count[0] + count[1]) *
      (guint64) std_vbi_layout_row_size (layout);

  if (size == 0) {
    g_set_error (error, STD_ERROR, STD_ERROR_SETTINGS,
        "Impossible VBI layout: line-count-1 and line-count-2 are both 0, "
        "but one field must have lines.");
    return FALSE;
  }
  if (size > STD_VBI_MAX_FRAME_SIZE) {
    g_set_error (error, STD_ERROR, STD_ERROR_SETTINGS,
        "Impossible VBI layout: a frame would take %" G_GUINT64_FORMAT
        " bytes, and the limit is %u MiB. Check samples-per-line, "
        "line-count-1 and line-count-2.",
        size, STD_VBI_MAX_FRAME_SIZE >> 20);
    return FALSE;
  }
  if (layout->interlaced && count[0] != count[1]) {
    g_set_error (error, STD_ERROR, STD_ERROR_SETTINGS,
        "Impossible VBI layout: interlaced rows need equal counts, but "
        "line-count-1 is %u and line-count-2 is %u.",
        count[0], count[1]);
    return FALSE;
  }
  return TRUE;
}

/* Drivers are a few lines out, so the bounds only catch numbers that belong to
 * the other field or to the other line system. */
static gboolean
check_field (const StdVbiLayout *layout, guint field, GError **error)
{
  static const char *const first_name[] = { "first-line-1", "first-line-2" };
  static const char *const count_name[] = { "line-count-1", "line-count-2" };
  const guint slack = 8;
  guint distance = std_vbi_field_distance (layout->lines);
  guint first = layout->first_line[field];
  guint count = layout->line_count[field];

  if (!check_range (count_name[field], count, 0, distance, error))
    return FALSE;
  if (first == 0 || count == 0)
    return TRUE;

  return check_range (first_name[field], first, field ? distance - slack : 1,
      (field + 1) * distance + slack - count, error);
}

gboolean
std_vbi_layout_validate (const StdVbiLayout *layout, GError **error)
{
  if (layout->lines != 525 && layout->lines != 625) {
    g_set_error (error, STD_ERROR, STD_ERROR_SETTINGS,
        "Impossible VBI layout: lines is %u, but must be 525 or 625.",
        layout->lines);
    return FALSE;
  }

  return check_range ("sampling-rate", layout->sampling_rate,
             STD_VBI_MIN_SAMPLING_RATE, STD_VBI_MAX_SAMPLING_RATE, error) &&
      check_range ("samples-per-line", layout->samples_per_line,
          STD_VBI_MIN_SAMPLES_PER_LINE, STD_VBI_MAX_SAMPLES_PER_LINE, error) &&
      check_range ("offset", layout->offset, 0, G_MAXINT, error) &&
      check_rows (layout, error) && check_field (layout, 0, error) &&
      check_field (layout, 1, error);
}

gboolean
std_vbi_layout_equal (const StdVbiLayout *a, const StdVbiLayout *b)
{
  return a->format == b->format && a->sampling_rate == b->sampling_rate &&
      a->offset == b->offset && a->samples_per_line == b->samples_per_line &&
      a->first_line[0] == b->first_line[0] &&
      a->first_line[1] == b->first_line[1] &&
      a->line_count[0] == b->line_count[0] &&
      a->line_count[1] == b->line_count[1] &&
      !a->interlaced == !b->interlaced && !a->synchronous == !b->synchronous &&
      a->lines == b->lines;
}

guint
std_vbi_layout_rows (const StdVbiLayout *layout)
{
  return layout->line_count[0] + layout->line_count[1];
}

gsize
std_vbi_layout_sample_size (const StdVbiLayout *layout)
{
  return layout->format == STD_VBI_FORMAT_GRAY16_LE ? 2 : 1;
}

gsize
std_vbi_layout_row_size (const StdVbiLayout *layout)
{
  return layout->samples_per_line * std_vbi_layout_sample_size (layout);
}

gsize
std_vbi_layout_frame_size (const StdVbiLayout *layout)
{
  return std_vbi_layout_rows (layout) * std_vbi_layout_row_size (layout);
}

double
std_vbi_layout_row_start (const StdVbiLayout *layout)
{
  double active_start = (layout->lines == 525 ? 122 : 132) / 13.5e6;
  double active_end = active_start + 720 / 13.5e6;
  double services_end = layout->lines == 525 ? 61.5e-6 : 62.2e-6;
  double start = (double) layout->offset / layout->sampling_rate;
  double length = (double) layout->samples_per_line / layout->sampling_rate;

  if (start + length >= services_end)
    return start;
  return MAX (start, MIN (active_start, active_end - length));
}

guint
std_vbi_layout_row (const StdVbiLayout *layout, guint field, guint index)
{
  return layout->interlaced ? 2 * index + field
                            : field * layout->line_count[0] + index;
}

StdVbiPosition
std_vbi_layout_position (const StdVbiLayout *layout, guint row)
{
  guint field = layout->interlaced ? row % 2 : row >= layout->line_count[0];
  guint index =
      layout->interlaced ? row / 2 : row - field * layout->line_count[0];
  guint first = layout->first_line[field];
  guint before = field * std_vbi_field_distance (layout->lines);

  if (first == 0 || first + index <= before)
    return (StdVbiPosition){ field, 0 };
  return (StdVbiPosition){ field, first + index - before };
}

guint
std_vbi_field_distance (guint lines)
{
  return (lines + 1) / 2;
}

void
std_vbi_frame_rate (guint lines, gint *numerator, gint *denominator)
{
  *numerator = lines == 525 ? 30000 : 25;
  *denominator = lines == 525 ? 1001 : 1;
}

gboolean
std_vbi_layout_from_v4l2 (StdVbiLayout *layout,
    const struct v4l2_vbi_format *format, guint lines, GError **error)
{
  gboolean wide = format->sample_format == V4L2_PIX_FMT_Y16;
  g_autoptr (GError) reason = NULL;
  StdVbiLayout result = {
    .format = wide ? STD_VBI_FORMAT_GRAY16_LE : STD_VBI_FORMAT_GRAY8,
    .sampling_rate = format->sampling_rate,
    .offset = format->offset,
    .samples_per_line = format->samples_per_line,
    .first_line = { MAX (format->start[0], 0), MAX (format->start[1], 0) },
    .line_count = { format->count[0], format->count[1] },
    .interlaced = (format->flags & V4L2_VBI_INTERLACED) != 0,
    .synchronous = (format->flags & V4L2_VBI_UNSYNC) == 0,
    .lines = lines,
  };

  if (!wide && format->sample_format != V4L2_PIX_FMT_GREY) {
    g_set_error (error, STD_ERROR, STD_ERROR_DRIVER,
        "The driver's VBI samples have format 0x%08x. Only GREY and Y16 can "
        "be read.",
        format->sample_format);
    return FALSE;
  }
  if (!std_vbi_layout_validate (&result, &reason)) {
    g_set_error (error, STD_ERROR, STD_ERROR_DRIVER,
        "The driver's raw VBI format cannot be used. %s", reason->message);
    return FALSE;
  }

  *layout = result;
  return TRUE;
}

struct v4l2_vbi_format
std_vbi_layout_to_v4l2 (const StdVbiLayout *layout)
{
  return (struct v4l2_vbi_format){
    .sampling_rate = layout->sampling_rate,
    .offset = layout->offset,
    .samples_per_line = layout->samples_per_line,
    .sample_format = layout->format == STD_VBI_FORMAT_GRAY16_LE
        ? V4L2_PIX_FMT_Y16
        : V4L2_PIX_FMT_GREY,
    .start = { layout->first_line[0], layout->first_line[1] },
    .count = { layout->line_count[0], layout->line_count[1] },
    .flags = (layout->interlaced ? V4L2_VBI_INTERLACED : 0) |
        (layout->synchronous ? 0 : V4L2_VBI_UNSYNC),
  };
}
