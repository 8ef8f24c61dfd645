/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "card/values.h"

#include "common/device/norm.h"

#include <linux/v4l2-dv-timings.h>
#include <math.h>

#define CUSTOM_525 G_GUINT64_CONSTANT (0xaaaaaaaa00000000)

static const struct {
  const char *name; /* without the rate */
  guint rate;
  struct v4l2_dv_timings timings;
} known_timings[] = {
  { "480p", 60, V4L2_DV_BT_CEA_720X480P59_94 },
  { "576p", 50, V4L2_DV_BT_CEA_720X576P50 },
  { "720p", 50, V4L2_DV_BT_CEA_1280X720P50 },
  { "720p", 60, V4L2_DV_BT_CEA_1280X720P60 },
  { "1080i", 50, V4L2_DV_BT_CEA_1920X1080I50 },
  { "1080i", 60, V4L2_DV_BT_CEA_1920X1080I60 },
  { "1080p", 24, V4L2_DV_BT_CEA_1920X1080P24 },
  { "1080p", 25, V4L2_DV_BT_CEA_1920X1080P25 },
  { "1080p", 30, V4L2_DV_BT_CEA_1920X1080P30 },
  { "1080p", 50, V4L2_DV_BT_CEA_1920X1080P50 },
  { "1080p", 60, V4L2_DV_BT_CEA_1920X1080P60 },
};

static v4l2_std_id
parse_standard (const char *text)
{
  char *end;

  for (const StdNorm *norm = std_norms; norm->name; norm++) {
    if (g_ascii_strcasecmp (norm->name, text) == 0)
      return norm->id;
  }

  const v4l2_std_id id = g_ascii_strtoull (text, &end, 0);
  return *end ? 0 : id;
}

v4l2_std_id
sim_standards_parse (const char *text)
{
  g_auto (GStrv) names = g_strsplit (text, "/", -1);
  v4l2_std_id all = 0;

  for (guint i = 0; names[i]; i++) {
    const v4l2_std_id id = parse_standard (names[i]);

    if (!id)
      return 0;
    all |= id;
  }
  return all;
}

SimMode
sim_mode_from_std (v4l2_std_id std)
{
  const gboolean is_525 = (std & (V4L2_STD_525_60 | CUSTOM_525)) != 0;

  return (SimMode){
    .std = std,
    .width = 720,
    .height = is_525 ? 480 : 576,
    .interlaced = TRUE,
    .period = { is_525 ? 1001 : 1, is_525 ? 30000 : 25 },
  };
}

SimMode
sim_mode_from_timings (const struct v4l2_dv_timings *timings)
{
  const struct v4l2_bt_timings *bt = &timings->bt;
  SimMode mode = {
    .timings = *timings,
    .width = bt->width,
    .height = bt->height,
    .interlaced = bt->interlaced,
    .period = { V4L2_DV_BT_FRAME_WIDTH (bt) * V4L2_DV_BT_FRAME_HEIGHT (bt),
        bt->pixelclock },
  };

  if (bt->flags & V4L2_DV_FL_REDUCED_FPS)
    mode.period.denominator = bt->pixelclock * 1000 / 1001;
  return mode;
}

const struct v4l2_dv_timings *
sim_timings_nth (guint n)
{
  return n < G_N_ELEMENTS (known_timings) ? &known_timings[n].timings : NULL;
}

/* A rate near a listed one shows in the pixel clock, as a receiver measures
 * it. */
static gboolean
parse_timings (const char *text, SimMode *mode)
{
  for (guint i = 0; i < G_N_ELEMENTS (known_timings); i++) {
    struct v4l2_dv_timings timings = known_timings[i].timings;
    const double nominal = known_timings[i].rate;
    char *end;

    if (!g_str_has_prefix (text, known_timings[i].name))
      continue;

    double rate = g_ascii_strtod (text + strlen (known_timings[i].name), &end);
    if (*end || !(fabs (rate - nominal) < 0.2))
      continue;
    if (fabs (rate - nominal / 1.001) < 0.005)
      rate = nominal / 1.001;
    if (timings.bt.height != 480)
      timings.bt.pixelclock = llround (timings.bt.pixelclock * rate / nominal);
    *mode = sim_mode_from_timings (&timings);
    return TRUE;
  }
  return FALSE;
}

gboolean
sim_mode_parse (const char *text, SimMode *mode)
{
  *mode = sim_mode_from_std (sim_standards_parse (text));
  return mode->std || parse_timings (text, mode);
}

static gboolean
parse_input (const char *text, v4l2_std_id standards, SimInput *input)
{
  g_auto (GStrv) parts = g_strsplit (text, ":", 2);

  if (!parts[0])
    return FALSE;
  *input = (SimInput){ .standards = standards };
  g_strlcpy (input->name, parts[0], sizeof input->name);
  if (!parts[1])
    return TRUE;

  if (g_str_equal (parts[1], "tuner")) {
    input->kind = SIM_INPUT_TUNER;
    return TRUE;
  }
  if (g_str_equal (parts[1], "dv"))
    input->kind = SIM_INPUT_DV;
  else if (g_str_equal (parts[1], "none"))
    input->kind = SIM_INPUT_PLAIN;
  input->standards = sim_standards_parse (parts[1]);
  return input->standards || input->kind != SIM_INPUT_ANALOG;
}

gint
sim_inputs_parse (const char *text, v4l2_std_id standards, SimInput *inputs)
{
  g_auto (GStrv) items = g_strsplit (text, "+", -1);
  gint n = 0;

  if (g_str_equal (text, "none"))
    return 0;
  for (; items[n]; n++) {
    if (n == SIM_MAX_INPUTS || !parse_input (items[n], standards, &inputs[n]))
      return -1;
  }
  return n;
}

static gboolean
parse_numbers (const char *text, guint n, guint limit, guint *numbers)
{
  g_auto (GStrv) parts = g_strsplit (text, ":", -1);

  if (g_strv_length (parts) != n)
    return FALSE;
  for (guint i = 0; i < n; i++) {
    guint64 number;

    if (!g_ascii_string_to_unsigned (parts[i], 10, 0, limit, &number, NULL))
      return FALSE;
    numbers[i] = number;
  }
  return TRUE;
}

gboolean
sim_vbi_layout_parse (const char *text, struct v4l2_vbi_format *format)
{
  guint n[7];

  if (!parse_numbers (text, G_N_ELEMENTS (n), G_MAXINT, n))
    return FALSE;
  *format = (struct v4l2_vbi_format){
    .sampling_rate = n[0],
    .offset = n[1],
    .samples_per_line = n[2],
    .sample_format = V4L2_PIX_FMT_GREY,
    .start = { n[3], n[5] },
    .count = { n[4], n[6] },
  };
  return TRUE;
}

gboolean
sim_timecode_parse (const char *text, struct v4l2_timecode *timecode)
{
  guint n[4];

  if (!parse_numbers (text, G_N_ELEMENTS (n), 59, n))
    return FALSE;
  *timecode = (struct v4l2_timecode){
    .hours = n[0], .minutes = n[1], .seconds = n[2], .frames = n[3]
  };
  return TRUE;
}

gboolean
sim_norm_check (const char *text)
{
  return sim_standards_parse (text) != 0;
}

gboolean
sim_timings_check (const char *text)
{
  return parse_timings (text, &(SimMode){ 0 });
}

gboolean
sim_signal_check (const char *text)
{
  return g_str_equal (text, "follow") || g_str_equal (text, "none") ||
      sim_mode_parse (text, &(SimMode){ 0 });
}

gboolean
sim_inputs_check (const char *text)
{
  SimInput inputs[SIM_MAX_INPUTS];

  return sim_inputs_parse (text, V4L2_STD_ALL, inputs) >= 0;
}

gboolean
sim_vbi_layout_check (const char *text)
{
  return sim_vbi_layout_parse (text, &(struct v4l2_vbi_format){ 0 });
}

gboolean
sim_timecode_check (const char *text)
{
  return sim_timecode_parse (text, &(struct v4l2_timecode){ 0 });
}

static gboolean
parse_listed_mode (const char *text, SimListedMode *mode)
{
  guint numbers[2 + SIM_MAX_RATES], n = 2 + SIM_MAX_RATES;

  if (strlen (text) < 5 || text[4] != ':')
    return FALSE;
  while (n > 2 && !parse_numbers (text + 5, n, 4096, numbers))
    n--;
  if (n == 2)
    return FALSE;

  *mode = (SimListedMode){ v4l2_fourcc (text[0], text[1], text[2], text[3]),
    numbers[0], numbers[1], n - 2 };
  memcpy (mode->rates, numbers + 2, mode->n_rates * sizeof *numbers);
  return mode->width >= 2 && mode->height >= 2 && numbers[n - 1] > 0;
}

gboolean
sim_listed_modes_nth (
    const char *list, guint32 fourcc, guint n, SimListedMode *mode)
{
  g_auto (GStrv) items = g_strsplit (list, "+", -1);

  for (guint i = 0; items[i]; i++) {
    if (parse_listed_mode (items[i], mode) && mode->fourcc == fourcc &&
        n-- == 0)
      return TRUE;
  }
  return FALSE;
}

gboolean
sim_listed_modes_check (const char *text)
{
  g_auto (GStrv) items = g_strsplit (text, "+", -1);

  for (guint i = 0; items[i]; i++) {
    if (!parse_listed_mode (items[i], &(SimListedMode){ 0 }))
      return FALSE;
  }
  return items[0] != NULL;
}
