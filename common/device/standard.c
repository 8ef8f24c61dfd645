/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/device/standard.h"

#include <math.h>
#include <string.h>

#include "common/device/norm.h"

#define MAX_SIDE 32768
#define MAX_RATE 1000.0

/* ITU-R BT.601 sampling of the two analog systems. */
static const StdStandard system_525 = { .kind = STD_SIGNAL_ANALOG,
  .lines = 525,
  .width = 720,
  .height = 480,
  .rate = { 30000, 1001 },
  .pixel_aspect = { 10, 11 },
  .interlaced = TRUE,
  .bottom_first = TRUE };
static const StdStandard system_625 = { .kind = STD_SIGNAL_ANALOG,
  .lines = 625,
  .width = 720,
  .height = 576,
  .rate = { 25, 1 },
  .pixel_aspect = { 59, 54 },
  .interlaced = TRUE };

StdFraction
std_fraction (guint64 n, guint64 d)
{
  guint64 divisor = n;

  if (n == 0 || d == 0)
    return (StdFraction){ 0, 1 };
  for (guint64 rest = d; rest != 0;) {
    const guint64 next = divisor % rest;

    divisor = rest;
    rest = next;
  }
  for (n /= divisor, d /= divisor; n > G_MAXINT || d > G_MAXINT; n /= 2)
    d /= 2;
  return (StdFraction){ (gint) MAX (n, 1), (gint) MAX (d, 1) };
}

gboolean
std_fraction_parse (const char *text, StdFraction *fraction)
{
  g_autofree char *copy = g_strdup (text ? text : "");
  g_auto (GStrv) terms = g_strsplit_set (g_strstrip (copy), "/:", 2);
  guint64 numbers[2] = { 0, 1 };

  for (guint i = 0; terms[i]; i++) {
    if (!g_ascii_string_to_unsigned (
            g_strstrip (terms[i]), 10, 1, G_MAXINT, &numbers[i], NULL))
      return FALSE;
  }
  *fraction = std_fraction (numbers[0], numbers[1]);
  return TRUE;
}

static gboolean
is_plausible_rate (double rate)
{
  return rate >= 1 && rate <= MAX_RATE;
}

/* A driver's own standard, of which only its description is known. */
static gboolean
from_description (
    StdStandard *standard, const struct v4l2_standard *description)
{
  const struct v4l2_fract *period = &description->frameperiod;
  const guint lines = description->framelines;

  if (lines < 100 || lines > MAX_SIDE || period->numerator == 0 ||
      !is_plausible_rate ((double) period->denominator / period->numerator))
    return FALSE;

  *standard = lines == 525 ? system_525 : system_625;
  standard->rate = std_fraction (period->denominator, period->numerator);
  if (lines != standard->lines) {
    /* The same share of active lines, in a picture of the same shape. */
    standard->height = (lines * system_625.height / system_625.lines) & ~1U;
    standard->pixel_aspect =
        std_fraction ((guint64) system_625.pixel_aspect.n * standard->height,
            (guint64) system_625.pixel_aspect.d * system_625.height);
    standard->lines = lines;
    standard->interlaced = lines % 2 == 1;
  }
  return TRUE;
}

char *
std_fraction_to_string (StdFraction fraction)
{
  return fraction.n ? g_strdup_printf ("%d/%d", fraction.n, fraction.d) : NULL;
}

gboolean
std_standard_from_analog (
    StdStandard *standard, const struct v4l2_standard *description)
{
  const guint lines = std_norm_lines (description->id);
  const char *known = std_norm_name (description->id);

  /* The id comes first, since drivers call NTSC's period 1/30, or 0/0. */
  if (lines != 0)
    *standard = lines == 525 ? system_525 : system_625;
  else if (!from_description (standard, description))
    return FALSE;

  standard->id = description->id;
  std_copy_name (standard->name, description->name, sizeof description->name);
  if (known)
    g_strlcpy (standard->name, known, sizeof standard->name);
  else if (!standard->name[0])
    g_snprintf (standard->name, sizeof standard->name,
        "0x%" G_GINT64_MODIFIER "x", (guint64) standard->id);
  return TRUE;
}

/* The entry equal to @set, else the first inside it, else the first that
 * touches it. Drivers list a family before its members. */
static const StdStandard *
best_entry (const GArray *offered, v4l2_std_id set)
{
  const StdStandard *inside = NULL, *touching = NULL;

  for (guint i = 0; i < offered->len; i++) {
    const StdStandard *entry = &g_array_index (offered, StdStandard, i);

    if (entry->id == set)
      return entry;
    if (!inside && (entry->id & ~set) == 0)
      inside = entry;
    if (!touching && (entry->id & set) != 0)
      touching = entry;
  }
  return inside ? inside : touching;
}

gboolean
std_standard_from_id (
    StdStandard *standard, v4l2_std_id id, const GArray *offered)
{
  const struct v4l2_standard bare = { .id = id };
  const StdStandard *entry = best_entry (offered, id);

  if (!entry || (entry->id != id && std_norm_name (id)))
    return std_standard_from_analog (standard, &bare);
  *standard = *entry;
  standard->id = id;
  return TRUE;
}

static StdFraction
nominal_rate (double measured, gboolean reduced)
{
  const guint whole = (guint) lround (measured);
  const double slow = whole / 1.001;
  const gboolean has_slow = whole % 6 == 0;

  if (has_slow && fabs (measured / whole - 1) <= 0.002 &&
      (reduced || fabs (measured - slow) < fabs (measured - whole)))
    return std_fraction (whole * 1000, 1001);
  if (fabs (measured / whole - 1) <= 0.002)
    return std_fraction (whole, 1);
  return std_fraction (lround (measured * 1000), 1000);
}

static StdFraction
timings_pixel_aspect (const struct v4l2_bt_timings *bt)
{
  const struct v4l2_fract shape = bt->picture_aspect;

  if (bt->flags & V4L2_DV_FL_HAS_PICTURE_ASPECT && shape.numerator &&
      shape.denominator)
    return std_fraction ((guint64) shape.numerator * bt->height,
        (guint64) shape.denominator * bt->width);
  return (StdFraction){ 1, 1 };
}

gboolean
std_standard_from_timings (
    StdStandard *standard, const struct v4l2_dv_timings *timings)
{
  const struct v4l2_bt_timings bt = timings->bt;
  const guint lines = V4L2_DV_BT_FRAME_HEIGHT (&bt);
  const double pixels = (double) V4L2_DV_BT_FRAME_WIDTH (&bt) * lines;
  char rate[G_ASCII_DTOSTR_BUF_SIZE];

  if (timings->type != V4L2_DV_BT_656_1120 || bt.width == 0 ||
      bt.width > MAX_SIDE || bt.height == 0 || bt.height > MAX_SIDE ||
      pixels == 0 || !is_plausible_rate ((double) bt.pixelclock / pixels))
    return FALSE;

  *standard = (StdStandard){ .kind = STD_SIGNAL_DV,
    .timings = *timings,
    .lines = lines,
    .width = bt.width,
    .height = bt.height,
    .rate = nominal_rate ((double) bt.pixelclock / pixels,
        (bt.flags & V4L2_DV_FL_REDUCED_FPS) != 0),
    .pixel_aspect = timings_pixel_aspect (&bt),
    .interlaced = bt.interlaced == V4L2_DV_INTERLACED };
  standard->bottom_first = standard->interlaced && lines == 525;

  /* By custom an interlaced mode is named after its field rate. */
  g_ascii_formatd (rate, sizeof rate, "%.4g",
      (standard->interlaced ? 2.0 : 1.0) * standard->rate.n / standard->rate.d);
  g_snprintf (standard->name, sizeof standard->name, "%ux%u%c%s",
      standard->width, standard->height, standard->interlaced ? 'i' : 'p',
      rate);
  return TRUE;
}

static gboolean
same_rate (StdFraction a, StdFraction b)
{
  /* Measured rates scatter; 59.94 and 60 are 1000 ppm apart. */
  return fabs ((double) a.n * b.d - (double) b.n * a.d) <= 0.0005 * a.n * b.d;
}

gboolean
std_standard_same_picture (const StdStandard *a, const StdStandard *b)
{
  return a->width == b->width && a->height == b->height &&
      a->interlaced == b->interlaced && same_rate (a->rate, b->rate);
}

gboolean
std_standard_equal (const StdStandard *a, const StdStandard *b)
{
  return a->kind == b->kind && a->id == b->id && a->lines == b->lines &&
      V4L2_DV_BT_FRAME_WIDTH (&a->timings.bt) ==
      V4L2_DV_BT_FRAME_WIDTH (&b->timings.bt) &&
      std_standard_same_picture (a, b);
}

guint64
std_standard_key (const StdStandard *standard)
{
  const guint64 tens_of_microseconds = std_standard_period (standard) / 10000;

  return standard->id ^
      ((guint64) standard->width << 48 | (guint64) standard->height << 32 |
          tens_of_microseconds);
}

gint64
std_standard_period (const StdStandard *standard)
{
  return standard->rate.n
      ? G_GINT64_CONSTANT (1000000000) * standard->rate.d / standard->rate.n
      : 0;
}

StdDetection
std_standard_choose (const GArray *offered, v4l2_std_id current,
    v4l2_std_id detected, StdStandard *found)
{
  const gboolean vague =
      (detected & V4L2_STD_525_60) && (detected & V4L2_STD_625_50);
  const StdStandard *entry = best_entry (offered, detected);

  if (vague || !entry)
    return STD_DETECTED_NOTHING;
  if (detected & current)
    return STD_DETECTED_SAME;
  *found = *entry;
  return STD_DETECTED_OTHER;
}

void
std_standard_guess (const GArray *offered, v4l2_std_id preferred,
    v4l2_std_id standards, StdStandard *found)
{
  std_standard_from_id (found,
      preferred & standards ? preferred
                            : standards & (V4L2_STD_PAL | V4L2_STD_NTSC),
      offered);
}

char *
std_standard_names (const GArray *standards)
{
  GString *names = g_string_new (standards->len ? NULL : "none");

  for (guint i = 0; i < standards->len; i++)
    g_string_append_printf (names, "%s%s", i ? ", " : "",
        g_array_index (standards, StdStandard, i).name);
  return g_string_free (names, FALSE);
}
