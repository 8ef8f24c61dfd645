/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "vbi/gststdvbifile.h"

#include "common/error.h"
#include "common/vbi/detect/detection.h"
#include "common/vbi/payload.h"
#include "vbi/gststdvbilines.h"

/* The io_size of every driver with sliced capture holds this many lines. */
#define DRIVER_LINES_PER_FRAME 36

static gboolean
is_hamming (guint8 byte)
{
  const gint nibble = std_vbi_hamming84_decode (byte);

  return nibble >= 0 && std_vbi_hamming84_encode (nibble) == byte;
}

/* By chance, 1 packet in 256 has a flawless address. Constant packets say
 * nothing: they are padding, or a blank line of samples. */
static gboolean
looks_like_packets (GstStdVbiHead head, gsize packet_size)
{
  guint packets = 0, addressed = 0;

  for (gsize at = (packet_size - head.offset % packet_size) % packet_size;
       at + packet_size <= head.size; at += packet_size) {
    const guint8 *packet = head.data + at;

    if (memcmp (packet, packet + 1, packet_size - 1) == 0)
      continue;
    packets++;
    addressed += is_hamming (packet[0]) && is_hamming (packet[1]);
  }
  return addressed > packets / 2;
}

/* The line system of sliced data, or 0 if it is none or could be of either. */
static guint
sliced_system (GstStdVbiHead head)
{
  gboolean is_525 = TRUE, is_625 = TRUE;
  StdVbiLine line;

  for (gsize at = 0; at + sizeof line <= head.size; at += sizeof line) {
    memcpy (&line, head.data + at, sizeof line);
    is_525 &= !line.id || gst_std_vbi_line_is_valid (&line, 525);
    is_625 &= !line.id || gst_std_vbi_line_is_valid (&line, 625);
  }
  if (is_525 == is_625)
    return 0;
  return is_525 ? 525 : 625;
}

gboolean
gst_std_vbi_file_guess_form (GstStdVbiHead head, GstStdVbiForm *form)
{
  for (GstStdVbiForm guess = 0; guess < GST_STD_VBI_N_FORMS; guess++) {
    const gsize packet_size = gst_std_vbi_form_packet_size (guess);

    if ((guess == GST_STD_VBI_FORM_SLICED && sliced_system (head)) ||
        (packet_size && looks_like_packets (head, packet_size))) {
      *form = guess;
      return TRUE;
    }
  }
  return FALSE;
}

GstStdVbiFile
gst_std_vbi_file_raw (const StdVbiLayout *layout)
{
  const gsize size = std_vbi_layout_frame_size (layout);

  return (GstStdVbiFile){ gst_std_vbi_info_raw (layout), size, size };
}

static gboolean
check_sliced (const GstStdVbiFile *file, GstStdVbiHead head, GError **error)
{
  StdVbiLine line;
  guint last = 0;

  for (gsize i = 0; i + sizeof line <= head.size; i += sizeof line) {
    const gsize at = head.offset + i;

    memcpy (&line, head.data + i, sizeof line);
    if (at % file->frame_size == 0)
      last = 0;
    if (!line.id)
      continue;
    if (!gst_std_vbi_line_is_valid (&line, file->info.lines)) {
      g_set_error (error, STD_ERROR, STD_ERROR_DATA,
          "The file does not fit the layout: byte %" G_GSIZE_FORMAT " does not "
          "begin a sliced line of a %u-line system. Check layout and norm.",
          at, file->info.lines);
      return FALSE;
    }
    if (!line.line)
      continue;
    if ((line.field << 16 | line.line) <= last) {
      g_set_error (error, STD_ERROR, STD_ERROR_DATA,
          "The file does not fit the layout: a frame begins at sliced line "
          "%" G_GSIZE_FORMAT ", not at a multiple of %" G_GSIZE_FORMAT ". Set "
          "packets-per-frame, or save frames of varying size through gdppay.",
          at / sizeof line, file->frame_size / sizeof line);
      return FALSE;
    }
    last = line.field << 16 | line.line;
  }
  return TRUE;
}

static gboolean
describe_sliced (GstStdVbiFile *file, const GstStdVbiSettings *settings,
    guint packets, GstStdVbiHead head, GError **error)
{
  GstStdVbiInfo *info = &file->info;

  if (!info->lines)
    info->lines = sliced_system (head);
  if (!gst_std_vbi_settings_get_lines (settings, &info->lines, error))
    return FALSE;
  if (info->lines != 525 && info->lines != 625) {
    g_set_error (error, STD_ERROR, STD_ERROR_SETTINGS,
        "The start of the file does not show sliced VBI of one television "
        "standard. Check layout, and set norm, as in norm=PAL or norm=NTSC.");
    return FALSE;
  }
  file->unit_size = sizeof (StdVbiLine);
  file->frame_size =
      file->unit_size * (packets ? packets : DRIVER_LINES_PER_FRAME);
  return check_sliced (file, head, error);
}

static gboolean
describe_packets (GstStdVbiFile *file, const GstStdVbiSettings *settings,
    guint packets, GError **error)
{
  const GstStdVbiForm form = file->info.form;
  const guint lines = gst_std_vbi_form_lines (form);

  file->info.lines = lines;
  if (!gst_std_vbi_settings_get_lines (settings, &file->info.lines, error))
    return FALSE;
  if (file->info.lines != lines) {
    g_set_error (error, STD_ERROR, STD_ERROR_SETTINGS,
        "A %s file holds %u-line Teletext only. Leave out norm, or set "
        "norm=%s.",
        gst_std_vbi_settings_form_name (form), lines,
        lines == 525 ? "NTSC" : "PAL");
    return FALSE;
  }
  file->unit_size = gst_std_vbi_form_packet_size (form);
  file->frame_size = file->unit_size *
      (packets ? packets : gst_std_vbi_packets_per_frame (lines));
  return TRUE;
}

gboolean
gst_std_vbi_file_describe_lines (GstStdVbiFile *file, const GstStdVbiInfo *info,
    const GstStdVbiSettings *settings, guint packets, GstStdVbiHead head,
    GError **error)
{
  GstStdVbiFile result = { *info };

  if (info->form == GST_STD_VBI_FORM_SLICED
          ? !describe_sliced (&result, settings, packets, head, error)
          : !describe_packets (&result, settings, packets, error))
    return FALSE;
  *file = result;
  return TRUE;
}

guint64
gst_std_vbi_file_count_frames (const GstStdVbiFile *file, guint64 size)
{
  return size / file->frame_size + (size % file->frame_size >= file->unit_size);
}

/* The layouts whose frames make up exactly @size bytes, as a sentence. */
static char *
suggest_layouts (guint64 size)
{
  GString *text = g_string_new (NULL);
  StdVbiKnownLayout known;

  for (guint index = 0; std_vbi_known_layout_next (&index, &known);) {
    if (size % std_vbi_layout_frame_size (&known.layout) == 0) {
      g_string_append_printf (text, "%slayout=%s norm=%s",
          text->len ? ", " : " Its size would suit ",
          std_vbi_card_name (known.card), known.norm_name);
    }
  }
  if (text->len)
    g_string_append_c (text, '.');
  return g_string_free (text, FALSE);
}

GError *
gst_std_vbi_file_check_size (const GstStdVbiFile *file, guint64 size)
{
  const gboolean raw = file->info.form == GST_STD_VBI_FORM_RAW;
  const char *unit = raw ? "frame" : "packet";
  g_autofree char *suggestion = NULL;

  if (size % file->unit_size == 0)
    return NULL;

  suggestion = raw ? suggest_layouts (size) : g_strdup ("");
  if (size < file->unit_size) {
    return g_error_new (STD_ERROR, STD_ERROR_DATA,
        "The file does not fit the layout: it has %" G_GUINT64_FORMAT " bytes, "
        "and one %s takes %" G_GSIZE_FORMAT ".%s",
        size, unit, file->unit_size, suggestion);
  }
  return g_error_new (STD_ERROR, STD_ERROR_DATA,
      "The last %s has %" G_GUINT64_FORMAT " of its %" G_GSIZE_FORMAT " bytes, "
      "and is dropped: the file was cut short, or does not fit the layout.%s",
      unit, size % file->unit_size, file->unit_size, suggestion);
}
