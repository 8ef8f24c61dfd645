/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "vbi/gststdvbiaudio.h"

static const struct {
  const char *name;
  StdVbiFormat format;
  gboolean is_signed;
} formats[] = {
  { "S8", STD_VBI_FORMAT_GRAY8, TRUE },
  { "U8", STD_VBI_FORMAT_GRAY8, FALSE },
  { "S16LE", STD_VBI_FORMAT_GRAY16_LE, TRUE },
  { "U16LE", STD_VBI_FORMAT_GRAY16_LE, FALSE },
};

gboolean
gst_std_vbi_audio_from_structure (
    GstStdVbiAudio *audio, const GstStructure *structure)
{
  g_autofree char *format = NULL;
  gint channels, rate;

  *audio = (GstStdVbiAudio){ 0 };
  if (!gst_structure_has_name (structure, "audio/x-raw") ||
      !gst_structure_get (structure, "format", G_TYPE_STRING, &format,
          "channels", G_TYPE_INT, &channels, "rate", G_TYPE_INT, &rate, NULL) ||
      channels != 1 || rate <= 0)
    return FALSE;

  for (guint i = 0; i < G_N_ELEMENTS (formats); i++) {
    if (g_strcmp0 (format, formats[i].name) == 0)
      *audio =
          (GstStdVbiAudio){ rate, formats[i].format, formats[i].is_signed };
  }
  return audio->rate != 0;
}

static guint
sample_size (const GstStdVbiAudio *audio)
{
  return audio->format == STD_VBI_FORMAT_GRAY8 ? 1 : 2;
}

GstBuffer *
gst_std_vbi_audio_to_samples (const GstStdVbiAudio *audio, GstBuffer *buffer)
{
  const gsize step = sample_size (audio);
  GstMapInfo map;

  if (!audio->is_signed)
    return buffer;
  buffer = gst_buffer_make_writable (buffer);
  if (gst_buffer_map (buffer, &map, GST_MAP_READWRITE)) {
    guint8 *data = map.data;

    for (gsize i = step - 1, size = map.size; i < size; i += step)
      data[i] ^= 0x80;
    gst_buffer_unmap (buffer, &map);
  }
  return buffer;
}

guint64
gst_std_vbi_audio_time_to_bytes (const GstStdVbiAudio *audio, GstClockTime time)
{
  return gst_util_uint64_scale_round (time, audio->rate, GST_SECOND) *
      sample_size (audio);
}

GstClockTime
gst_std_vbi_audio_bytes_to_time (const GstStdVbiAudio *audio, guint64 bytes)
{
  return gst_util_uint64_scale (
      bytes / sample_size (audio), GST_SECOND, audio->rate);
}
