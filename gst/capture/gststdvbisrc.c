/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-vbisrc
 * @title: vbisrc
 *
 * Captures the vertical blanking interval from a V4L2 device, in whichever form
 * downstream asks for: raw samples, sliced lines, Teletext or captions. A
 * buffer has the PTS of the video frame that it belongs to.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 -e vbisrc ! application/x-t42 ! filesink location=tape.t42
 * ]|
 */
#include <gst/allocators/allocators.h>

#include "capture/gststdbasesrc.h"
#include "capture/gststdcaptureelements.h"
#include "capture/gststdvbiformat.h"
#include "common/device/driver.h"
#include "common/device/vbi-format.h"
#include "shared/gststddebug.h"
#include "shared/gststdmember.h"
#include "vbi/gststdvbiconverter.h"

#define ROLE STD_ROLE_VBI_CAPTURE

#define GST_TYPE_STD_VBI_SRC (gst_std_vbi_src_get_type ())
G_DECLARE_FINAL_TYPE (
    GstStdVbiSrc, gst_std_vbi_src, GST, STD_VBI_SRC, GstStdBaseSrc)

#define PROP(member) GST_STD_PROP_MEMBER (GstStdVbiSrc, member)

struct _GstStdVbiSrc {
  GstStdBaseSrc parent;

  /* Under the object lock. */
  GstStdVbiSrcSettings settings;
  GstStdVbiRecovery recovery;

  GstStdVbiInfo in, out; /* from set_format(), for configure() */
  GstStdVbiConverter *converter;
};

G_DEFINE_FINAL_TYPE (GstStdVbiSrc, gst_std_vbi_src, GST_TYPE_STD_BASE_SRC)

GST_ELEMENT_REGISTER_DEFINE (
    vbisrc, "vbisrc", GST_RANK_NONE, GST_TYPE_STD_VBI_SRC);

static GstStaticPadTemplate src_template = GST_STATIC_PAD_TEMPLATE (
    "src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS (GST_STD_VBI_ALL_CAPS));

static GstStdVbiSrcSettings
get_settings (GstStdVbiSrc *self)
{
  GstStdVbiSrcSettings settings;

  GST_OBJECT_LOCK (self);
  settings = self->settings;
  GST_OBJECT_UNLOCK (self);
  return settings;
}

static GstCaps *
gst_std_vbi_src_probe_caps (GstStdBaseSrc *base, const StdNode *node,
    const StdStandard *standard, gboolean native)
{
  const GstStdVbiSrcSettings settings = get_settings (GST_STD_VBI_SRC (base));

  return gst_std_vbi_format_probe_caps (node, standard, &settings, native);
}

static gboolean
gst_std_vbi_src_set_format (GstStdBaseSrc *base, const StdNode *node,
    const StdTuning *tuning, GstCaps *peer, GstStdStream *stream,
    GError **error)
{
  GstStdVbiSrc *self = GST_STD_VBI_SRC (base);
  const GstStdVbiSrcSettings settings = get_settings (self);
  GstStdVbiFormat format;
  GstStdLayout layout;
  gboolean sliced;

  if (!gst_std_vbi_format_set (
          node, &tuning->standard, &settings, peer, &format, error))
    return FALSE;

  self->in = format.in;
  self->out = format.out;
  sliced = format.in.form == GST_STD_VBI_FORM_SLICED;
  layout = gst_std_layout_plain (format.size);
  *stream = (GstStdStream){ format.caps,
    { std_vbi_buffer_type (ROLE, sliced), layout.shape, layout,
        .variable = sliced,
        .counted = !sliced && node->driver->vbi_read_counter },
    { .fps_n = tuning->standard.rate.n,
        .fps_d = tuning->standard.rate.d,
        .steady = TRUE } };
  return TRUE;
}

static gboolean
gst_std_vbi_src_configure (
    GstStdBaseSrc *base, gboolean video_meta, GError **error)
{
  GstStdVbiSrc *self = GST_STD_VBI_SRC (base);
  GstStdVbiOptions options = { .live = TRUE, .keep_stats = TRUE };

  GST_OBJECT_LOCK (self);
  options.services = self->settings.services;
  options.recovery = self->recovery;
  GST_OBJECT_UNLOCK (self);
  if (!self->converter)
    self->converter = gst_std_vbi_converter_new (GST_ELEMENT (self));
  return gst_std_vbi_converter_configure (
      self->converter, &self->in, &self->out, &options, error);
}

static GstBuffer *
gst_std_vbi_src_process (GstStdBaseSrc *base, GstStdItem *item)
{
  GstStdVbiSrc *self = GST_STD_VBI_SRC (base);
  GstBuffer *frame = g_steal_pointer (&item->frames[0].buffer);
  g_autoptr (GstEvent) gap = NULL;
  GstBuffer *buffer = NULL;

  /* DMABUFs are there only if they were demanded, and a copy would be none. */
  if (item->frames[0].low_on_buffers &&
      !gst_is_dmabuf_memory (gst_buffer_peek_memory (frame, 0))) {
    GstBuffer *copy = gst_buffer_copy_deep (frame);

    gst_buffer_unref (frame);
    frame = copy;
    item->copied = TRUE;
  }

  GST_BUFFER_PTS (frame) = item->pts;
  GST_BUFFER_DURATION (frame) = item->duration;
  GST_BUFFER_OFFSET (frame) = item->offset;
  if (gst_std_vbi_converter_push (self->converter, frame, item->pts, NULL))
    gst_std_vbi_converter_pull (self->converter, &buffer, &gap);
  gst_std_vbi_converter_post_messages (self->converter);
  return buffer ? gst_buffer_make_writable (buffer) : NULL;
}

static void
gst_std_vbi_src_reset (GstStdBaseSrc *base)
{
  g_clear_pointer (
      &GST_STD_VBI_SRC (base)->converter, gst_std_vbi_converter_free);
}

static void
gst_std_vbi_src_set_property (
    GObject *object, guint id, const GValue *value, GParamSpec *pspec)
{
  if (gst_std_binding_set_property (
          gst_std_base_src_get_binding (GST_STD_BASE_SRC (object)), id, value))
    return;

  GST_OBJECT_LOCK (object);
  gst_std_member_set (object, id, value);
  GST_OBJECT_UNLOCK (object);
}

static void
gst_std_vbi_src_get_property (
    GObject *object, guint id, GValue *value, GParamSpec *pspec)
{
  if (gst_std_binding_get_property (
          gst_std_base_src_get_binding (GST_STD_BASE_SRC (object)), id, value))
    return;

  GST_OBJECT_LOCK (object);
  gst_std_member_get (object, id, value);
  GST_OBJECT_UNLOCK (object);
}

static void
gst_std_vbi_src_class_init (GstStdVbiSrcClass *klass)
{
  static const GEnumValue slicers[] = {
    { GST_STD_SLICER_AUTO, "The driver, if it has every service wanted",
        "auto" },
    { GST_STD_SLICER_DRIVER, "The driver's sliced interface only", "driver" },
    { GST_STD_SLICER_SOFTWARE, "The driver's raw interface only", "software" },
    { 0, NULL, NULL },
  };
  const GType slicer_type = g_enum_register_static ("GstStdSlicer", slicers);
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);
  GstStdBaseSrcClass *base_class = GST_STD_BASE_SRC_CLASS (klass);

  object_class->set_property = gst_std_vbi_src_set_property;
  object_class->get_property = gst_std_vbi_src_get_property;
  base_class->stream.probe_caps = gst_std_vbi_src_probe_caps;
  base_class->stream.set_format = gst_std_vbi_src_set_format;
  base_class->stream.configure = gst_std_vbi_src_configure;
  base_class->process = gst_std_vbi_src_process;
  base_class->reset = gst_std_vbi_src_reset;

  gst_std_settings_install (object_class, ROLE);
  g_object_class_install_property (object_class, PROP (settings.services),
      gst_std_vbi_param_spec_services ());
  g_object_class_install_property (
      object_class, PROP (recovery), gst_std_vbi_param_spec_recovery ());
  g_object_class_install_property (object_class, PROP (settings.slicer),
      g_param_spec_enum ("slicer", "Slicer", "Who turns samples into data",
          slicer_type, GST_STD_SLICER_AUTO, GST_STD_PARAM_READY));
  gst_type_mark_as_plugin_api (slicer_type, 0);

  gst_std_debug_register (element_class, "vbisrc", "V4L2 VBI source");
  gst_element_class_add_static_pad_template (element_class, &src_template);
  gst_element_class_set_static_metadata (element_class, "V4L2 VBI source",
      "Source/VBI/Hardware",
      "Captures the vertical blanking interval: raw samples, captions, "
      "Teletext, aspect and timecode",
      "The gst-v4l2std developers");
}

static void
gst_std_vbi_src_init (GstStdVbiSrc *self)
{
  gst_std_base_src_setup (GST_STD_BASE_SRC (self), ROLE);
  self->settings.services = STD_VBI_ALL_SERVICES;
}
