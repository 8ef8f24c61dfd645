/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "capture/gststdvbiformat.h"

#include "common/device/vbi-format.h"
#include "shared/gststddebug.h"
#include "vbi/gststdvbiconverter.h"

#define ROLE STD_ROLE_VBI_CAPTURE

static gboolean
uses_raw (const StdNode *node, const GstStdVbiSrcSettings *settings)
{
  return std_vbi_has_raw (node, ROLE) &&
      settings->slicer != GST_STD_SLICER_DRIVER;
}

/* Any layout of the standard: the driver is asked when it comes to that. */
static GstCaps *
open_raw_caps (const StdStandard *standard)
{
  GstCaps *caps = gst_caps_from_string (GST_STD_VBI_RAW_CAPS);

  gst_caps_set_simple (caps, "lines", G_TYPE_INT, standard->lines, "framerate",
      GST_TYPE_FRACTION, standard->rate.n, standard->rate.d, NULL);
  return caps;
}

static gboolean
has_vbi (const StdStandard *standard)
{
  return standard->kind == STD_SIGNAL_ANALOG &&
      (standard->lines == 525 || standard->lines == 625);
}

GstCaps *
gst_std_vbi_format_probe_caps (const StdNode *node, const StdStandard *standard,
    const GstStdVbiSrcSettings *settings, gboolean native)
{
  GstStdVbiInfo in = { GST_STD_VBI_FORM_SLICED, standard->lines };
  StdVbiLayout layout;

  if (!has_vbi (standard) || (!native && !uses_raw (node, settings)))
    return gst_caps_new_empty ();
  if (!native)
    return open_raw_caps (standard);
  /* The driver describes only the standard that it is set to. */
  if (uses_raw (node, settings) &&
      std_vbi_default_layout (node, standard->lines, 0, &layout, NULL))
    in = gst_std_vbi_info_raw (&layout);
  return gst_std_vbi_converter_output_caps (&in, NULL);
}

static gboolean
pick_caps (
    GstCaps *offer, GstCaps *peer, GstStdVbiFormat *choice, GError **error)
{
  g_autoptr (GstCaps) common =
      gst_caps_intersect_full (peer, offer, GST_CAPS_INTERSECT_FIRST);

  if (gst_caps_is_empty (common))
    return FALSE;
  common = gst_caps_fixate (common);
  if (!gst_std_vbi_info_from_caps (&choice->out, common, error))
    return FALSE;
  gst_caps_take (&choice->caps, g_steal_pointer (&common));
  return TRUE;
}

static gboolean
set_sliced (const StdNode *node, guint lines, guint32 carried,
    GstStdVbiFormat *choice, GError **error)
{
  /* All that it has: vivid finds no lines for Teletext without WSS. */
  struct v4l2_sliced_vbi_format format = { .service_set = carried };

  if (!std_vbi_sliced_format (node, ROLE, STD_VBI_FORMAT_SET, &format, error))
    return FALSE;
  choice->in = (GstStdVbiInfo){ GST_STD_VBI_FORM_SLICED, lines };
  choice->size = format.io_size;
  return TRUE;
}

/* The driver slices if it has every service that is wanted. */
static gboolean
driver_slices (const StdNode *node, guint lines,
    const GstStdVbiSrcSettings *settings, guint32 carried, GstStdVbiForm form)
{
  const guint32 wanted = settings->services & gst_std_vbi_form_services (form) &
      std_vbi_services_for_lines (lines);

  if (carried == 0 || gst_std_vbi_form_has_samples (form) ||
      settings->slicer == GST_STD_SLICER_SOFTWARE)
    return FALSE;
  return !uses_raw (node, settings) || (wanted & ~carried) == 0;
}

/* Sets the raw format, as far as the driver will with the lines that downstream
 * names. */
static gboolean
set_raw (const StdNode *node, const StdStandard *standard, GstCaps *peer,
    gboolean as_named, GstStdVbiFormat *choice, GError **error)
{
  g_autoptr (GstCaps) open = open_raw_caps (standard);
  g_autoptr (GstCaps) named =
      gst_caps_intersect_full (peer, open, GST_CAPS_INTERSECT_FIRST);
  g_autoptr (GstCaps) offer = NULL;
  /* bttv's default lines end just above WSS. Samples keep to them all the same,
   * since files of them have no header. */
  const gboolean add_wss_line = !as_named && standard->lines == 625 &&
      !gst_std_vbi_form_has_samples (choice->out.form);
  StdVbiLayout layout;

  if (!std_vbi_check_video_width (node, FALSE, error) ||
      !std_vbi_default_layout (
          node, standard->lines, add_wss_line, &layout, error))
    return FALSE;
  if (as_named) {
    GstStdVbiInfo tried;
    g_autoptr (GstCaps) caps = NULL;

    if (gst_caps_is_empty (named))
      return FALSE;
    gst_std_vbi_layout_update (&layout, gst_caps_get_structure (named, 0));
    if (!std_vbi_raw_layout (
            node, ROLE, STD_VBI_FORMAT_TRY, standard->lines, &layout, NULL))
      return FALSE;
    tried = gst_std_vbi_info_raw (&layout);
    caps = gst_std_vbi_info_to_caps (&tried);
    if (!gst_caps_can_intersect (caps, peer))
      return FALSE;
  }

  if (!std_vbi_raw_layout (
          node, ROLE, STD_VBI_FORMAT_SET, standard->lines, &layout, error))
    return FALSE;
  choice->in = gst_std_vbi_info_raw (&layout);
  choice->size = std_vbi_layout_frame_size (&layout);
  offer = gst_std_vbi_converter_output_caps (&choice->in, NULL);
  return pick_caps (offer, peer, choice, error);
}

static gboolean
refuse (
    const StdNode *node, const char *lack, const char *way_out, GError **error)
{
  g_set_error (error, STD_ERROR, STD_ERROR_SETTINGS, "%s (%s) has %s. %s",
      node->path, node->identity.card, lack, way_out);
  return FALSE;
}

gboolean
gst_std_vbi_format_set (const StdNode *node, const StdStandard *standard,
    const GstStdVbiSrcSettings *settings, GstCaps *peer,
    GstStdVbiFormat *choice, GError **error)
{
  g_autoptr (GstCaps) offer =
      gst_std_vbi_format_probe_caps (node, standard, settings, TRUE);
  const guint32 carried = std_vbi_sliced_services (node, ROLE);
  g_autoptr (GError) failure = NULL;
  gboolean picked, done;

  *choice = (GstStdVbiFormat){ 0 };
  if (!has_vbi (standard))
    return FALSE;
  if (carried == 0 && !uses_raw (node, settings))
    return refuse (node, "no sliced VBI", "Set slicer to auto.", error);
  if (settings->slicer == GST_STD_SLICER_SOFTWARE && !uses_raw (node, settings))
    return refuse (node, "no raw VBI to slice", "Set slicer to auto.", error);

  picked = pick_caps (offer, peer, choice, &failure);
  if (picked &&
      driver_slices (
          node, standard->lines, settings, carried, choice->out.form))
    done = set_sliced (node, standard->lines, carried, choice, &failure);
  else
    done = !failure && uses_raw (node, settings) &&
        set_raw (node, standard, peer, !picked, choice, &failure);

  if (done)
    GST_INFO ("%s gives %s VBI, for %" GST_PTR_FORMAT, node->path,
        choice->in.form == GST_STD_VBI_FORM_SLICED ? "sliced" : "raw",
        choice->caps);
  else
    gst_clear_caps (&choice->caps);
  if (failure)
    g_propagate_error (error, g_steal_pointer (&failure));
  return done;
}
