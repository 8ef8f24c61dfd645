/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-vbienc
 * @title: vbienc
 * @see_also: vbidec, vbiparse, vbisink
 *
 * Draws VBI data in any form as raw samples, in the layout of a capture card or
 * a .tbc file. A GAP event becomes blank frames, so a file keeps its length.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 filesrc location=old.t42 ! vbiparse ! vbienc layout=cx88 \
 *     ! filesink location=new.vbi
 * ]|
 */
#include "vbi/gststdvbielements.h"
#include "vbi/gststdvbisettings.h"
#include "vbi/gststdvbitransform.h"

#define GST_TYPE_STD_VBI_ENC (gst_std_vbi_enc_get_type ())
G_DECLARE_FINAL_TYPE (
    GstStdVbiEnc, gst_std_vbi_enc, GST, STD_VBI_ENC, GstStdVbiTransform)

struct _GstStdVbiEnc {
  GstStdVbiTransform parent;

  GstStdVbiSettings settings; /* under the object lock */
};

G_DEFINE_FINAL_TYPE (GstStdVbiEnc, gst_std_vbi_enc, GST_TYPE_STD_VBI_TRANSFORM)
GST_ELEMENT_REGISTER_DEFINE (
    vbienc, "vbienc", GST_RANK_NONE, GST_TYPE_STD_VBI_ENC);

/* Sliced comes first, so that a source which could give any form does not
 * give samples. */
static GstStaticPadTemplate sink_template =
    GST_STATIC_PAD_TEMPLATE ("sink", GST_PAD_SINK, GST_PAD_ALWAYS,
        GST_STATIC_CAPS (GST_STD_VBI_DECODED_CAPS
            "; " GST_STD_VBI_RAW_CAPS "; " GST_STD_VBI_PICTURE_CAPS));

static GstStaticPadTemplate src_template =
    GST_STATIC_PAD_TEMPLATE ("src", GST_PAD_SRC, GST_PAD_ALWAYS,
        GST_STATIC_CAPS (GST_STD_VBI_RAW_CAPS "; " GST_STD_VBI_PICTURE_CAPS));

static gboolean
gst_std_vbi_enc_get_layout (GstStdVbiTransform *transform,
    const GstStdVbiInfo *in, const GstCaps *wanted, StdVbiLayout *layout,
    GError **error)
{
  const GstStdVbiSettings *settings = &GST_STD_VBI_ENC (transform)->settings;
  const GstStructure *raw = NULL;
  guint lines = in->lines ? in->lines : 525;

  if (!gst_caps_is_empty (wanted) &&
      gst_structure_has_name (
          gst_caps_get_structure (wanted, 0), "application/x-vbi-raw")) {
    raw = gst_caps_get_structure (wanted, 0);
    gst_structure_get (raw, "lines", G_TYPE_INT, &lines, NULL);
  }
  if (!gst_std_vbi_settings_get_lines (settings, &lines, error))
    return FALSE;

  /* The defaults are those of bt8x8, the commonest layout in files. */
  *layout =
      gst_std_vbi_settings_card_layout (settings, STD_VBI_CARD_BT8X8, lines);
  if (raw)
    gst_std_vbi_layout_update (layout, raw);
  return gst_std_vbi_settings_apply (settings, layout, error);
}

static void
gst_std_vbi_enc_set_property (
    GObject *object, guint id, const GValue *value, GParamSpec *pspec)
{
  GST_OBJECT_LOCK (object);
  gst_std_vbi_settings_set (
      &GST_STD_VBI_ENC (object)->settings, id, value, pspec);
  GST_OBJECT_UNLOCK (object);
}

static void
gst_std_vbi_enc_get_property (
    GObject *object, guint id, GValue *value, GParamSpec *pspec)
{
  GST_OBJECT_LOCK (object);
  gst_std_vbi_settings_get (
      &GST_STD_VBI_ENC (object)->settings, id, value, pspec);
  GST_OBJECT_UNLOCK (object);
}

static void
gst_std_vbi_enc_finalize (GObject *object)
{
  gst_std_vbi_settings_clear (&GST_STD_VBI_ENC (object)->settings);
  G_OBJECT_CLASS (gst_std_vbi_enc_parent_class)->finalize (object);
}

static void
gst_std_vbi_enc_class_init (GstStdVbiEncClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);

  object_class->set_property = gst_std_vbi_enc_set_property;
  object_class->get_property = gst_std_vbi_enc_get_property;
  object_class->finalize = gst_std_vbi_enc_finalize;
  GST_STD_VBI_TRANSFORM_CLASS (klass)->get_layout = gst_std_vbi_enc_get_layout;

  gst_std_vbi_settings_install (object_class, FALSE);

  GST_DEBUG_CATEGORY_INIT (GST_STD_VBI_TRANSFORM_CLASS (klass)->debug_category,
      "vbienc", 0, "VBI encoder");

  gst_element_class_add_static_pad_template (element_class, &sink_template);
  gst_element_class_add_static_pad_template (element_class, &src_template);
  gst_element_class_set_static_metadata (element_class, "VBI encoder",
      "Codec/Encoder/VBI",
      "Draws Teletext, captions, aspect and timecode as raw VBI lines",
      "The gst-v4l2std developers");
}

static void
gst_std_vbi_enc_init (GstStdVbiEnc *self)
{
  gst_std_vbi_settings_init (&self->settings);
}
