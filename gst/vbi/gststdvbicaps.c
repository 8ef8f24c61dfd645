/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "vbi/gststdvbicaps.h"

#include "common/error.h"
#include "picture/gststdpicturelines.h"

static const struct {
  const char *media_type;
  const char *format; /* NULL if it does not tell forms apart */
  StdVbiServices services;
  gboolean bare_packets;
} forms[GST_STD_VBI_N_FORMS] = {
  [GST_STD_VBI_FORM_RAW] = { "application/x-vbi-raw", NULL,
      STD_VBI_ALL_SERVICES },
  [GST_STD_VBI_FORM_SLICED] = { "application/x-vbi-sliced", NULL,
      STD_VBI_ALL_SERVICES },
  [GST_STD_VBI_FORM_TELETEXT] = { "application/x-teletext", NULL,
      STD_VBI_TELETEXT_B },
  [GST_STD_VBI_FORM_T42] = { "application/x-t42", NULL, STD_VBI_TELETEXT_B,
      TRUE },
  [GST_STD_VBI_FORM_608_S334] = { "closedcaption/x-cea-608", "s334-1a",
      STD_VBI_CAPTIONS },
  [GST_STD_VBI_FORM_608_RAW] = { "closedcaption/x-cea-608", "raw",
      STD_VBI_CAPTIONS },
  [GST_STD_VBI_FORM_T34] = { "application/x-t34", NULL, STD_VBI_TELETEXT_B_525,
      TRUE },
  [GST_STD_VBI_FORM_T33] = { "application/x-t33", NULL, STD_VBI_NABTS, TRUE },
  [GST_STD_VBI_FORM_PICTURE] = { "video/x-raw", "GRAY8", STD_VBI_ALL_SERVICES },
  [GST_STD_VBI_FORM_VIDEO] = { "video/x-raw", NULL, STD_VBI_ALL_SERVICES },
};

static const char *const sample_formats[] = {
  [STD_VBI_FORMAT_GRAY8] = "GRAY8",
  [STD_VBI_FORMAT_GRAY16_LE] = "GRAY16_LE",
};

/* Both types are stored in an int's room. */
static const struct {
  const char *name;
  GType type;
  gsize offset;
} layout_fields[] = {
  { "sampling-rate", G_TYPE_INT, offsetof (StdVbiLayout, sampling_rate) },
  { "offset", G_TYPE_INT, offsetof (StdVbiLayout, offset) },
  { "samples-per-line", G_TYPE_INT, offsetof (StdVbiLayout, samples_per_line) },
  { "first-line-1", G_TYPE_INT, offsetof (StdVbiLayout, first_line[0]) },
  { "line-count-1", G_TYPE_INT, offsetof (StdVbiLayout, line_count[0]) },
  { "first-line-2", G_TYPE_INT, offsetof (StdVbiLayout, first_line[1]) },
  { "line-count-2", G_TYPE_INT, offsetof (StdVbiLayout, line_count[1]) },
  { "interlaced", G_TYPE_BOOLEAN, offsetof (StdVbiLayout, interlaced) },
  { "synchronous", G_TYPE_BOOLEAN, offsetof (StdVbiLayout, synchronous) },
  { "lines", G_TYPE_INT, offsetof (StdVbiLayout, lines) },
};

GstStdVbiInfo
gst_std_vbi_info_raw (const StdVbiLayout *layout)
{
  return (GstStdVbiInfo){ GST_STD_VBI_FORM_RAW, layout->lines, *layout };
}

static const char *
get_format (const GstStructure *structure)
{
  return gst_structure_has_field_typed (structure, "format", G_TYPE_STRING)
      ? gst_structure_get_string (structure, "format")
      : NULL;
}

const char *
gst_std_vbi_layout_update (StdVbiLayout *layout, const GstStructure *structure)
{
  const char *missing = "format";

  for (guint i = 0; i < G_N_ELEMENTS (sample_formats); i++) {
    if (g_strcmp0 (get_format (structure), sample_formats[i]) == 0) {
      layout->format = i;
      missing = NULL;
    }
  }
  for (guint i = 0; i < G_N_ELEMENTS (layout_fields); i++) {
    const char *name = layout_fields[i].name;

    if (!gst_structure_get (structure, name, layout_fields[i].type,
            G_STRUCT_MEMBER_P (layout, layout_fields[i].offset), NULL) &&
        !missing)
      missing = name;
  }
  return missing;
}

gboolean
gst_std_vbi_form_from_structure (
    const GstStructure *structure, GstStdVbiForm *form)
{
  for (*form = 0; *form < GST_STD_VBI_FORM_VIDEO; (*form)++) {
    if (gst_structure_has_name (structure, forms[*form].media_type) &&
        (!forms[*form].format ||
            g_strcmp0 (get_format (structure), forms[*form].format) == 0))
      return TRUE;
  }
  return FALSE;
}

static guint
lines_from_frame_rate (const GstStructure *structure)
{
  gint n, d;

  if (!gst_structure_get_fraction (structure, "framerate", &n, &d))
    return 0;
  if (d == 1 && (n == 25 || n == 50))
    return 625;
  if ((d == 1001 && (n == 30000 || n == 60000)) ||
      (d == 1 && (n == 30 || n == 60)))
    return 525;
  return 0;
}

/* Returns the name of a field that is missing, or NULL. */
static const char *
read_fields (GstStdVbiInfo *info, const GstStructure *structure)
{
  StdVbiLayout *layout = &info->layout;
  const char *missing = NULL;

  switch (info->form) {
    case GST_STD_VBI_FORM_RAW:
      missing = gst_std_vbi_layout_update (layout, structure);
      info->lines = layout->lines;
      break;
    case GST_STD_VBI_FORM_SLICED:
      gst_structure_get (structure, "lines", G_TYPE_INT, &info->lines, NULL);
      if (info->lines != 525 && info->lines != 625)
        missing = "lines";
      break;
    case GST_STD_VBI_FORM_PICTURE:
      if (!gst_structure_get (structure, "width", G_TYPE_INT,
              &layout->samples_per_line, "height", G_TYPE_INT,
              &layout->line_count[0], NULL))
        missing = "width or height";
      G_GNUC_FALLTHROUGH;
    default:
      info->lines = gst_std_vbi_form_lines (info->form);
      if (!info->lines)
        info->lines = lines_from_frame_rate (structure);
  }
  return missing;
}

gboolean
gst_std_vbi_info_from_caps (
    GstStdVbiInfo *info, const GstCaps *caps, GError **error)
{
  const GstStructure *structure = gst_caps_get_structure (caps, 0);
  GstStdVbiInfo result = { 0 };
  const char *missing;

  if (!gst_std_vbi_form_from_structure (structure, &result.form)) {
    g_set_error (error, STD_ERROR, STD_ERROR_SETTINGS,
        "These %s caps are not a form of VBI data.",
        gst_structure_get_name (structure));
    return FALSE;
  }
  missing = read_fields (&result, structure);
  if (missing) {
    g_set_error (error, STD_ERROR, STD_ERROR_SETTINGS,
        "The %s caps need a valid %s field.",
        gst_structure_get_name (structure), missing);
    return FALSE;
  }
  if (result.form == GST_STD_VBI_FORM_RAW &&
      !std_vbi_layout_validate (&result.layout, error))
    return FALSE;
  *info = result;
  return TRUE;
}

gboolean
gst_std_vbi_info_from_video_caps (
    GstStdVbiInfo *info, const GstCaps *caps, GError **error)
{
  if (!gst_structure_has_name (gst_caps_get_structure (caps, 0), "video/x-raw"))
    return gst_std_vbi_info_from_caps (info, caps, error);
  *info = (GstStdVbiInfo){ GST_STD_VBI_FORM_VIDEO };
  if (!gst_video_info_from_caps (&info->video, caps)) {
    g_set_error (error, STD_ERROR, STD_ERROR_SETTINGS,
        "The video/x-raw caps need a valid format, width and height.");
    return FALSE;
  }
  info->lines = gst_std_picture_lines_guess_system (&info->video);
  return TRUE;
}

static void
write_layout (GstCaps *caps, const StdVbiLayout *layout)
{
  gst_caps_set_simple (
      caps, "format", G_TYPE_STRING, sample_formats[layout->format], NULL);
  for (guint i = 0; i < G_N_ELEMENTS (layout_fields); i++) {
    gst_caps_set_simple (caps, layout_fields[i].name, layout_fields[i].type,
        G_STRUCT_MEMBER (gint, layout, layout_fields[i].offset), NULL);
  }
}

GstCaps *
gst_std_vbi_info_to_caps (const GstStdVbiInfo *info)
{
  GstCaps *caps = gst_caps_new_empty_simple (forms[info->form].media_type);
  gint fps_n, fps_d;

  if (forms[info->form].format)
    gst_caps_set_simple (
        caps, "format", G_TYPE_STRING, forms[info->form].format, NULL);

  switch (info->form) {
    case GST_STD_VBI_FORM_RAW:
      write_layout (caps, &info->layout);
      break;
    case GST_STD_VBI_FORM_SLICED:
      gst_caps_set_simple (caps, "lines", G_TYPE_INT, info->lines, NULL);
      break;
    case GST_STD_VBI_FORM_PICTURE:
      gst_caps_set_simple (caps, "width", G_TYPE_INT,
          info->layout.samples_per_line, "height", G_TYPE_INT,
          std_vbi_layout_rows (&info->layout), NULL);
      break;
    default:
      break;
  }
  if (info->lines && !gst_std_vbi_form_lines (info->form)) {
    std_vbi_frame_rate (info->lines, &fps_n, &fps_d);
    gst_caps_set_simple (
        caps, "framerate", GST_TYPE_FRACTION, fps_n, fps_d, NULL);
  }
  return caps;
}

gboolean
gst_std_vbi_form_has_samples (GstStdVbiForm form)
{
  return form == GST_STD_VBI_FORM_RAW || form == GST_STD_VBI_FORM_PICTURE;
}

StdVbiServices
gst_std_vbi_form_services (GstStdVbiForm form)
{
  return forms[form].services;
}

guint
gst_std_vbi_form_lines (GstStdVbiForm form)
{
  const StdVbiService *service = std_vbi_service_find (forms[form].services, 0);

  return service ? service->lines : 0;
}

gsize
gst_std_vbi_form_packet_size (GstStdVbiForm form)
{
  return forms[form].bare_packets
      ? std_vbi_service_payload_size (
            std_vbi_service_find (forms[form].services, 0))
      : 0;
}

GstClockTime
gst_std_vbi_frames_to_time (guint lines, guint64 frames)
{
  gint fps_n, fps_d;

  std_vbi_frame_rate (lines, &fps_n, &fps_d);
  return gst_util_uint64_scale (frames, fps_d * GST_SECOND, fps_n);
}

guint64
gst_std_vbi_time_to_frames (guint lines, GstClockTime time)
{
  gint fps_n, fps_d;

  /* A frame's time was rounded down, so it lies in the nanosecond before the
   * true start. */
  std_vbi_frame_rate (lines, &fps_n, &fps_d);
  return gst_util_uint64_scale_ceil (time + 1, fps_n, fps_d * GST_SECOND) - 1;
}

void
gst_std_vbi_timestamp_frame (
    GstBuffer *buffer, guint lines, GstClockTime start, guint64 number)
{
  const GstClockTime time = gst_std_vbi_frames_to_time (lines, number);

  GST_BUFFER_PTS (buffer) = start + time;
  GST_BUFFER_DTS (buffer) = GST_CLOCK_TIME_NONE;
  GST_BUFFER_DURATION (buffer) =
      gst_std_vbi_frames_to_time (lines, number + 1) - time;
  GST_BUFFER_OFFSET (buffer) = number;
  GST_BUFFER_OFFSET_END (buffer) = number + 1;
}
