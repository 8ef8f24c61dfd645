/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-vbidec
 * @title: vbidec
 * @see_also: vbiparse, vbienc, vbisrc
 *
 * Decodes VBI data in any form to sliced lines, to the form of one service, or
 * to a picture of the samples. Teletext from worn tape goes through tape
 * recovery. WSS, VPS and CGMS-A are posted as `v4l2std-vbi` messages when they
 * change. Of ordinary video it reads the lines in the top rows. Before EOS it
 * posts its totals as `v4l2std-stats`, and a warning if it has found no line.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 filesrc location=old.vbi ! vbiparse ! vbidec \
 *     ! application/x-t42 ! filesink location=old.t42
 * ]|
 */
#include "vbi/gststdvbielements.h"
#include "vbi/gststdvbitransform.h"

#define GST_TYPE_STD_VBI_DEC (gst_std_vbi_dec_get_type ())
G_DECLARE_FINAL_TYPE (
    GstStdVbiDec, gst_std_vbi_dec, GST, STD_VBI_DEC, GstStdVbiTransform)

struct _GstStdVbiDec {
  GstStdVbiTransform parent;

  /* Under the object lock. */
  StdVbiServices services;
  GstStdVbiRecovery recovery;
  guint threads;
};

enum {
  PROP_SERVICES = 1,
  PROP_RECOVERY,
  PROP_THREADS,
};

G_DEFINE_FINAL_TYPE (GstStdVbiDec, gst_std_vbi_dec, GST_TYPE_STD_VBI_TRANSFORM)
GST_ELEMENT_REGISTER_DEFINE (
    vbidec, "vbidec", GST_RANK_NONE, GST_TYPE_STD_VBI_DEC);

static GstStaticPadTemplate sink_template =
    GST_STATIC_PAD_TEMPLATE ("sink", GST_PAD_SINK, GST_PAD_ALWAYS,
        GST_STATIC_CAPS (GST_STD_VBI_RAW_CAPS "; " GST_STD_VBI_DECODED_CAPS
                                              "; video/x-raw"));

static GstStaticPadTemplate src_template = GST_STATIC_PAD_TEMPLATE ("src",
    GST_PAD_SRC, GST_PAD_ALWAYS,
    GST_STATIC_CAPS (GST_STD_VBI_DECODED_CAPS "; " GST_STD_VBI_PICTURE_CAPS));

static void
gst_std_vbi_dec_get_options (
    GstStdVbiTransform *transform, GstStdVbiOptions *options)
{
  const GstStdVbiDec *self = GST_STD_VBI_DEC (transform);

  options->services = self->services;
  options->recovery = self->recovery;
  options->threads = self->threads;
  options->keep_stats = TRUE;
}

static void
gst_std_vbi_dec_set_property (
    GObject *object, guint id, const GValue *value, GParamSpec *pspec)
{
  GstStdVbiDec *self = GST_STD_VBI_DEC (object);

  GST_OBJECT_LOCK (self);
  if (id == PROP_SERVICES)
    self->services = g_value_get_flags (value);
  else if (id == PROP_RECOVERY)
    self->recovery = g_value_get_enum (value);
  else if (id == PROP_THREADS)
    self->threads = g_value_get_uint (value);
  else
    G_OBJECT_WARN_INVALID_PROPERTY_ID (object, id, pspec);
  GST_OBJECT_UNLOCK (self);
}

static void
gst_std_vbi_dec_get_property (
    GObject *object, guint id, GValue *value, GParamSpec *pspec)
{
  GstStdVbiDec *self = GST_STD_VBI_DEC (object);

  GST_OBJECT_LOCK (self);
  if (id == PROP_SERVICES)
    g_value_set_flags (value, self->services);
  else if (id == PROP_RECOVERY)
    g_value_set_enum (value, self->recovery);
  else if (id == PROP_THREADS)
    g_value_set_uint (value, self->threads);
  else
    G_OBJECT_WARN_INVALID_PROPERTY_ID (object, id, pspec);
  GST_OBJECT_UNLOCK (self);
}

static void
gst_std_vbi_dec_class_init (GstStdVbiDecClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);

  object_class->set_property = gst_std_vbi_dec_set_property;
  object_class->get_property = gst_std_vbi_dec_get_property;
  GST_STD_VBI_TRANSFORM_CLASS (klass)->get_options =
      gst_std_vbi_dec_get_options;

  g_object_class_install_property (
      object_class, PROP_SERVICES, gst_std_vbi_param_spec_services ());
  g_object_class_install_property (
      object_class, PROP_RECOVERY, gst_std_vbi_param_spec_recovery ());
  g_object_class_install_property (object_class, PROP_THREADS,
      g_param_spec_uint ("threads", "Threads",
          "Threads for tape recovery from a file, of which at most 8 are used "
          "(0: one for each processor)",
          0, G_MAXINT, 0,
          G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS |
              GST_PARAM_MUTABLE_READY));

  GST_DEBUG_CATEGORY_INIT (GST_STD_VBI_TRANSFORM_CLASS (klass)->debug_category,
      "vbidec", 0, "VBI decoder");

  gst_element_class_add_static_pad_template (element_class, &sink_template);
  gst_element_class_add_static_pad_template (element_class, &src_template);
  gst_element_class_set_static_metadata (element_class, "VBI decoder",
      "Codec/Decoder/VBI",
      "Reads Teletext, captions, aspect and timecode from VBI data",
      "The gst-v4l2std developers");
}

static void
gst_std_vbi_dec_init (GstStdVbiDec *self)
{
  self->services = STD_VBI_ALL_SERVICES;
  self->recovery = GST_STD_VBI_RECOVERY_AUTO;
}
