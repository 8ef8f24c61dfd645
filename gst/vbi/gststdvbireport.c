/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "vbi/gststdvbireport.h"

#define MESSAGE_NAME "v4l2std-vbi"

static gboolean
has_changed (
    GstStdVbiReport *report, StdVbiServices id, guint64 *last, guint64 value)
{
  const gboolean changed = !(report->seen & id) || *last != value;

  report->seen |= id;
  *last = value;
  return changed;
}

static GstStructure *
report_wss (GstStdVbiReport *report, const guint8 *data)
{
  const guint value = std_vbi_wss_value (data);
  const StdVbiWssAspectInfo *aspect;
  StdVbiWss wss;

  if (!std_vbi_wss_decode (data, &wss) ||
      !has_changed (report, STD_VBI_WSS, &report->wss, value))
    return NULL;
  aspect = std_vbi_wss_aspect_info (wss.aspect);
  /* clang-format off */
  return gst_structure_new (MESSAGE_NAME,
      "wss", G_TYPE_UINT, value,
      "aspect", G_TYPE_STRING, aspect->name,
      "anamorphic", G_TYPE_BOOLEAN, aspect->anamorphic,
      "letterbox", G_TYPE_BOOLEAN, aspect->letterbox,
      "film", G_TYPE_BOOLEAN, wss.film,
      "teletext-subtitles", G_TYPE_BOOLEAN, wss.teletext_subtitles,
      "surround", G_TYPE_BOOLEAN, wss.surround,
      "copyright", G_TYPE_BOOLEAN, wss.copyright,
      "copy-restricted", G_TYPE_BOOLEAN, wss.copy_restricted, NULL);
  /* clang-format on */
}

static GstStructure *
report_vps (GstStdVbiReport *report, const guint8 *data)
{
  StdVbiVps vps;

  /* Broadcasters keep counters in the other bytes. */
  std_vbi_vps_decode (data, &vps);
  if (!has_changed (report, STD_VBI_VPS, &report->vps,
          (guint64) vps.cni << 48 | (guint64) vps.pil << 16 | vps.audio << 8 |
              vps.programme_type))
    return NULL;
  /* clang-format off */
  return gst_structure_new (MESSAGE_NAME,
      "cni", G_TYPE_UINT, (guint) vps.cni,
      "pil", G_TYPE_UINT, (guint) vps.pil,
      "audio", G_TYPE_UINT, (guint) vps.audio,
      "programme-type", G_TYPE_UINT, (guint) vps.programme_type, NULL);
  /* clang-format on */
}

static GstStructure *
report_cgms (GstStdVbiReport *report, const guint8 *data)
{
  GstStructure *structure;
  StdVbiCgms cgms;

  if (!std_vbi_cgms_decode (data, &cgms) ||
      !has_changed (report, STD_VBI_CGMS, &report->cgms,
          cgms.aps << 6 | cgms.copy_control << 4 | cgms.has_copy_control << 3 |
              cgms.prerecorded << 2 | cgms.letterbox << 1 | cgms.anamorphic))
    return NULL;
  structure = gst_structure_new (MESSAGE_NAME, "anamorphic", G_TYPE_BOOLEAN,
      cgms.anamorphic, "letterbox", G_TYPE_BOOLEAN, cgms.letterbox, NULL);
  if (cgms.has_copy_control) {
    gst_structure_set (structure, "copy-control", G_TYPE_STRING,
        std_vbi_copy_control_name (cgms.copy_control), "aps", G_TYPE_UINT,
        cgms.aps, "prerecorded", G_TYPE_BOOLEAN, cgms.prerecorded, NULL);
  }
  return structure;
}

GstStructure *
gst_std_vbi_report_line (
    GstStdVbiReport *report, const StdVbiLine *line, GstClockTime running_time)
{
  GstStructure *structure = NULL;

  if (line->id == STD_VBI_WSS)
    structure = report_wss (report, line->data);
  else if (line->id == STD_VBI_VPS)
    structure = report_vps (report, line->data);
  else if (line->id == STD_VBI_CGMS)
    structure = report_cgms (report, line->data);

  if (structure) {
    gst_structure_set (structure, "service", G_TYPE_STRING,
        std_vbi_service_find (line->id, 0)->name, "running-time",
        GST_TYPE_CLOCK_TIME, running_time, NULL);
  }
  return structure;
}
