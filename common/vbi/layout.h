/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How the samples of a raw VBI frame are arranged. */
#pragma once

#include <glib.h>
#include <linux/videodev2.h>

/* The largest frame, in bytes. Cards give under 80 KiB, and two whole 16-bit
 * fields take 1.4 MiB. */
#define STD_VBI_MAX_FRAME_SIZE (16u << 20)

#define STD_VBI_MIN_SAMPLING_RATE 1000000u
#define STD_VBI_MAX_SAMPLING_RATE 250000000u
#define STD_VBI_MIN_SAMPLES_PER_LINE 32u
#define STD_VBI_MAX_SAMPLES_PER_LINE 16384u

typedef enum {
  STD_VBI_FORMAT_GRAY8,
  STD_VBI_FORMAT_GRAY16_LE,
} StdVbiFormat;

/* The fields of application/x-vbi-raw. The frame rate follows from @lines. */
typedef struct {
  StdVbiFormat format;
  guint sampling_rate; /* Hz */
  guint offset; /* samples from the leading edge of sync to the first one */
  guint samples_per_line;
  guint first_line[2]; /* frame line numbers (7 and 320), 0 if unknown */
  guint line_count[2]; /* one may be 0 */
  gboolean interlaced; /* rows alternate between the fields */
  gboolean synchronous; /* the first field stored is known to be field 1 */
  guint lines; /* 525 or 625 */
} StdVbiLayout;

/* A row's place in the signal, as struct v4l2_sliced_vbi_data gives it. */
typedef struct {
  guint field; /* 0 or 1 */
  guint line; /* within the field (284 is field 1, line 21), 0 if unknown */
} StdVbiPosition;

typedef enum {
  STD_VBI_CARD_BT8X8,
  STD_VBI_CARD_CX88,
  STD_VBI_CARD_SAA7134,
  STD_VBI_CARD_CX23885,
  STD_VBI_CARD_EM28XX,
  STD_VBI_CARD_IVTV,
  STD_VBI_CARD_VIVID,
  STD_VBI_CARD_TBC,
  STD_VBI_CARD_TBC_VBI,
  STD_VBI_N_CARDS,
} StdVbiCard;

/* The card's public name ("bt8x8"), and a few words for a property's help. */
const char *std_vbi_card_name (StdVbiCard card);
const char *std_vbi_card_description (StdVbiCard card);

/* Whether its driver can write a frame counter over a frame's last bytes. */
gboolean std_vbi_card_has_counter (StdVbiCard card);

/* What @card delivers for a standard of @lines (525 or 625) lines. */
StdVbiLayout std_vbi_card_layout (StdVbiCard card, guint lines);

/* The same for one @norm of either line system. It differs where the sampling
 * follows the colour subcarrier: for PAL-M, PAL-Nc and PAL-60. */
StdVbiLayout std_vbi_card_layout_for_norm (StdVbiCard card, v4l2_std_id norm);

/* Fails with STD_ERROR_SETTINGS, naming the caps field at fault. Everything
 * else in common/vbi takes only layouts that pass. */
gboolean std_vbi_layout_validate (const StdVbiLayout *layout, GError **error);

gboolean std_vbi_layout_equal (const StdVbiLayout *a, const StdVbiLayout *b);

/* Rows of both fields together; bytes in a sample, in a row and in a frame.
 * Rows are not padded. */
guint std_vbi_layout_rows (const StdVbiLayout *layout);
gsize std_vbi_layout_sample_size (const StdVbiLayout *layout);
gsize std_vbi_layout_row_size (const StdVbiLayout *layout);
gsize std_vbi_layout_frame_size (const StdVbiLayout *layout);

/* Seconds from the sync edge to the first sample. Several drivers report an
 * offset near 0 for rows that hold just the active line. That would cut every
 * service short, so such rows get the timing of BT.601. */
double std_vbi_layout_row_start (const StdVbiLayout *layout);

/* The row that holds the @index-th captured line of @field. */
guint std_vbi_layout_row (const StdVbiLayout *layout, guint field, guint index);

/* Where @row lies in the signal. */
StdVbiPosition std_vbi_layout_position (const StdVbiLayout *layout, guint row);

/* What is added to a line of the second field to give its frame line number:
 * 263 or 313. */
guint std_vbi_field_distance (guint lines);

/* 30000/1001 for 525 lines, 25/1 for 625. */
void std_vbi_frame_rate (guint lines, gint *numerator, gint *denominator);

/* Reads and validates a driver's format, for a standard of @lines lines.
 * Fails with STD_ERROR_DRIVER. */
gboolean std_vbi_layout_from_v4l2 (StdVbiLayout *layout,
    const struct v4l2_vbi_format *format, guint lines, GError **error);

struct v4l2_vbi_format std_vbi_layout_to_v4l2 (const StdVbiLayout *layout);
