/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/vbi/detect/detection.h"

#include <math.h>

/* The slicer reads every service at this error of the sampling rate. */
#define MAX_RATE_ERROR 0.015

static const struct {
  v4l2_std_id id;
  const char *name;
} norms[] = {
  { V4L2_STD_PAL, "PAL" },
  { V4L2_STD_NTSC, "NTSC" },
  { V4L2_STD_PAL_Nc, "PAL-Nc" },
  { V4L2_STD_PAL_60, "PAL-60" },
  { V4L2_STD_PAL_M, "PAL-M" },
};

gboolean
std_vbi_known_layout_next (guint *index, StdVbiKnownLayout *known)
{
  while (*index < G_N_ELEMENTS (norms) * STD_VBI_N_CARDS) {
    const guint norm = *index / STD_VBI_N_CARDS;
    const StdVbiCard card = (*index)++ % STD_VBI_N_CARDS;
    const StdVbiLayout layout =
        std_vbi_card_layout_for_norm (card, norms[norm].id);
    const StdVbiLayout usual = std_vbi_card_layout (card, layout.lines);

    /* The first two norms stand for their line systems. */
    if (norm < 2 || !std_vbi_layout_equal (&layout, &usual)) {
      *known =
          (StdVbiKnownLayout){ card, norms[norm].id, norms[norm].name, layout };
      return TRUE;
    }
  }
  return FALSE;
}

gboolean
std_vbi_detection_contradicts (
    const StdVbiDetection *self, const StdVbiLayout *layout)
{
  const StdVbiLayout *found = &self->layout;
  const guint rows = std_vbi_layout_rows (layout);

  if (self->content != STD_VBI_CONTENT_KNOWN)
    return FALSE;
  if (found->format != layout->format ||
      found->samples_per_line != layout->samples_per_line ||
      fabs ((double) found->sampling_rate / layout->sampling_rate - 1) >
          MAX_RATE_ERROR)
    return TRUE;
  if (found->lines != layout->lines && !(self->assumed & STD_VBI_ASSUMED_LINES))
    return TRUE;
  return self->period && rows % self->period && self->period % rows;
}

static char *
describe_layout (const StdVbiDetection *self)
{
  const StdVbiLayout *layout = &self->layout;
  const StdVbiKnownLayout *known = &self->known;
  GString *text = g_string_new (NULL);

  g_string_printf (text,
      "%u-bit samples at %u kHz, %u to a row and %u rows to a frame of %u "
      "lines (",
      self->depth, (layout->sampling_rate + 500) / 1000,
      layout->samples_per_line, std_vbi_layout_rows (layout), layout->lines);
  if (known->norm) {
    g_string_append_printf (text, "layout=%s norm=%s",
        std_vbi_card_name (known->card), known->norm_name);
  } else {
    g_string_append_printf (text,
        "sampling-rate=%u samples-per-line=%u line-count-1=%u line-count-2=%u "
        "lines=%u",
        layout->sampling_rate, layout->samples_per_line, layout->line_count[0],
        layout->line_count[1], layout->lines);
  }
  if (layout->format != known->layout.format) {
    g_string_append_printf (text, " format=%s",
        layout->format == STD_VBI_FORMAT_GRAY8 ? "GRAY8" : "GRAY16_LE");
  }
  if (layout->interlaced)
    g_string_append (text, " interlaced=true");
  g_string_append_c (text, ')');
  return g_string_free (text, FALSE);
}

char *
std_vbi_detection_to_string (const StdVbiDetection *self)
{
  switch (self->content) {
    case STD_VBI_CONTENT_FLAT:
      return g_strdup ("the samples are flat, so no VBI signal was recorded");
    case STD_VBI_CONTENT_NO_ROWS:
      return g_strdup ("the data is not in rows of one length, so it is noise "
                       "or is not raw VBI");
    case STD_VBI_CONTENT_UNREADABLE:
      return g_strdup_printf (
          "its rows of %u %u-bit samples hold a signal that is not a known "
          "service, or lines too worn to read",
          self->layout.samples_per_line, self->depth);
    default:
      return describe_layout (self);
  }
}

char *
std_vbi_assumed_to_string (StdVbiAssumed assumed)
{
  static const char *const names[] = { "samples-per-line",
    "line-count-1, line-count-2", "lines" };
  GString *text = g_string_new (NULL);

  for (guint i = 0; i < G_N_ELEMENTS (names); i++) {
    if (assumed & 1u << i)
      g_string_append_printf (text, "%s%s", text->len ? ", " : "", names[i]);
  }
  return g_string_free (text, FALSE);
}
