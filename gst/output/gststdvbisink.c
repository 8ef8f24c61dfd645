/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-vbisink
 * @title: vbisink
 * @see_also: videosink, vbisrc, vbienc
 *
 * Sends captions, Teletext, VPS and WSS through a V4L2 VBI output, as sliced
 * lines or as samples, whichever the driver can carry. Beside a videosink on
 * the same card, the data goes out with its picture.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 videotestsrc ! videosink norm=PAL vbisink wss=16:9-anamorphic
 * ]|
 */
#include "common/device/vbi-format.h"
#include "common/vbi/payload.h"
#include "output/gststdbasesink.h"
#include "output/gststdoutputelements.h"
#include "output/gststdvbiwriter.h"
#include "shared/gststddebug.h"
#include "shared/gststderror.h"
#include "vbi/gststdvbiconverter.h"

#undef GST_CAT_DEFAULT
#define GST_CAT_DEFAULT gst_std_debug_category (self)

#define N_ASPECTS (STD_VBI_WSS_16_9_ANAMORPHIC + 1)
#define WSS_NONE (-1)

enum {
  PROP_WSS = 1,
  PROP_SERVICES,
};

G_DECLARE_FINAL_TYPE (
    GstStdVbiSink, gst_std_vbi_sink, GST, STD_VBI_SINK, GstStdBaseSink)

struct _GstStdVbiSink {
  GstStdBaseSink parent;

  GstStdVbiWriter *writer;
  gint services; /* atomic */
  gboolean was_async; /* before the sink was found to have no input */

  /* The streaming thread's own. @to_samples converts a picture to raw samples,
   * and @to_lines converts any input to sliced lines. */
  GstStdVbiInfo info;
  guint lines; /* the system that they are set up for; 0 if they are not */
  GstStdVbiConverter *to_samples, *to_lines;
};

G_DEFINE_FINAL_TYPE (GstStdVbiSink, gst_std_vbi_sink, GST_TYPE_STD_BASE_SINK)
GST_ELEMENT_REGISTER_DEFINE (
    vbisink, "vbisink", GST_RANK_NONE, gst_std_vbi_sink_get_type ())

static GstStaticPadTemplate sink_template = GST_STATIC_PAD_TEMPLATE ("sink",
    GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS (GST_STD_VBI_ALL_CAPS));

static GType
wss_get_type (void)
{
  static GEnumValue values[N_ASPECTS + 2] = {
    { WSS_NONE, "What the stream says, if anything", "none" },
  };
  static gsize type;

  if (g_once_init_enter (&type)) {
    for (gint i = 0; i < N_ASPECTS; i++) {
      const char *name = std_vbi_wss_aspect_info (i)->name;

      values[i + 1] = (GEnumValue){ i, name, name };
    }
    g_once_init_leave (&type, g_enum_register_static ("GstStdWss", values));
  }
  return type;
}

/* The present system comes first, and within it the forms that need the least
 * conversion. */
static GstCaps *
gst_std_vbi_sink_probe_caps (
    GstStdBaseSink *sink, const StdNode *node, GError **error)
{
  GstStdBinding *binding = gst_std_base_sink_get_binding (sink);
  g_auto (StdTuning) tuning = gst_std_binding_get_tuning (binding);
  g_autoptr (GstCaps) all = gst_static_pad_template_get_caps (&sink_template);
  const guint lines = tuning.standard.lines == 625 ? 625 : 525;
  GstCaps *caps = gst_std_vbi_info_to_caps (
      &(const GstStdVbiInfo){ GST_STD_VBI_FORM_SLICED, lines });
  StdVbiLayout layout;

  if (std_vbi_has_raw (node, STD_ROLE_VBI_OUTPUT) &&
      std_vbi_raw_layout (node, STD_ROLE_VBI_OUTPUT, STD_VBI_FORMAT_GET, lines,
          &layout, NULL)) {
    GstStdVbiInfo info = gst_std_vbi_info_raw (&layout);

    gst_caps_append (caps, gst_std_vbi_info_to_caps (&info));
    info.form = GST_STD_VBI_FORM_PICTURE;
    gst_caps_append (caps, gst_std_vbi_info_to_caps (&info));
  }
  return gst_caps_merge (caps, g_steal_pointer (&all));
}

static gboolean
gst_std_vbi_sink_configure (
    GstStdBaseSink *sink, GstCaps *caps, GstClockTime *period, GError **error)
{
  GstStdVbiSink *self = GST_STD_VBI_SINK (sink);
  const StdVbiServices services = g_atomic_int_get (&self->services);
  GstStdVbiStream stream = { .lines = 625 };

  if (caps) {
    if (!gst_std_vbi_info_from_caps (&self->info, caps, error))
      return FALSE;
    stream.lines = self->info.lines;
    stream.possible = gst_std_vbi_form_services (self->info.form);
    if (stream.possible != STD_VBI_ALL_SERVICES)
      stream.certain = stream.possible;
    stream.possible &= services;
    stream.whole = services == STD_VBI_ALL_SERVICES;
    stream.is_picture = self->info.form == GST_STD_VBI_FORM_PICTURE;
    if (self->info.form == GST_STD_VBI_FORM_RAW)
      stream.layout = self->info.layout;
  }
  gst_std_vbi_writer_set_stream (self->writer, &stream);
  *period = gst_std_vbi_frames_to_time (stream.lines ? stream.lines : 525, 1);
  return TRUE;
}

/* Captions and pictures belong to whichever system the device is set to, which
 * the card's videosink may change. */
static gboolean
set_up_converters (GstStdVbiSink *self, GError **error)
{
  GstStdBinding *binding =
      gst_std_base_sink_get_binding (GST_STD_BASE_SINK (self));
  const GstStdVbiOptions options = { g_atomic_int_get (&self->services),
    GST_STD_VBI_RECOVERY_AUTO, TRUE };
  const gboolean picture = self->info.form == GST_STD_VBI_FORM_PICTURE;
  GstStdVbiInfo in = self->info, out = { GST_STD_VBI_FORM_SLICED, in.lines };

  if (picture || gst_std_vbi_form_services (in.form) == STD_VBI_CAPTIONS) {
    g_auto (StdTuning) tuning = gst_std_binding_get_tuning (binding);

    out.lines = tuning.standard.lines == 625 ? 625 : 525;
  }
  if (out.lines == self->lines)
    return TRUE;

  if (picture) {
    gst_std_binding_lock (binding);
    in = gst_std_vbi_info_raw (gst_std_vbi_writer_get_layout (self->writer));
    gst_std_binding_unlock (binding);
    if (!gst_std_vbi_converter_configure (
            self->to_samples, &self->info, &in, &options, error))
      return FALSE;
  }
  if (!gst_std_vbi_converter_configure (
          self->to_lines, &in, &out, &options, error))
    return FALSE;
  self->lines = out.lines;
  return TRUE;
}

/* @converted is an empty buffer for a frame with nothing in it. */
static gboolean
convert (GstStdVbiConverter *converter, GstBuffer *buffer,
    GstClockTime running_time, GstBuffer **converted, GError **error)
{
  g_autoptr (GstEvent) gap = NULL;

  if (!gst_std_vbi_converter_push (
          converter, gst_buffer_ref (buffer), running_time, error))
    return FALSE;
  if (!gst_std_vbi_converter_pull (converter, converted, &gap) || gap)
    *converted = gst_buffer_new ();
  gst_std_vbi_converter_post_messages (converter);
  return TRUE;
}

static GstFlowReturn
gst_std_vbi_sink_render (
    GstStdBaseSink *sink, GstBuffer *buffer, gboolean preroll)
{
  GstStdVbiSink *self = GST_STD_VBI_SINK (sink);
  GstStdOutputFrame frame = { STD_FRAME_NORMAL,
    .running_time = gst_std_base_sink_get_running_time (sink, buffer) };
  g_autoptr (GstBuffer) samples = NULL;
  g_autoptr (GstBuffer) lines = NULL;
  g_autoptr (GError) error = NULL;

  /* A caption that preroll sent would be sent twice. */
  if (preroll)
    return GST_FLOW_OK;

  if (self->info.form == GST_STD_VBI_FORM_RAW)
    samples = gst_buffer_ref (buffer);
  if (!set_up_converters (self, &error) ||
      (self->info.form == GST_STD_VBI_FORM_PICTURE &&
          !convert (self->to_samples, buffer, frame.running_time, &samples,
              &error)) ||
      !convert (self->to_lines, samples ? samples : buffer, frame.running_time,
          &lines, &error)) {
    GST_STD_POST_ERROR (self, error);
    return GST_FLOW_ERROR;
  }
  frame.buffers[0] = lines;
  frame.buffers[1] = samples;
  return gst_std_base_sink_submit (sink, &frame);
}

static void
gst_std_vbi_sink_flush (GstStdBaseSink *sink)
{
  GstStdVbiSink *self = GST_STD_VBI_SINK (sink);
  GstStdBinding *binding = gst_std_base_sink_get_binding (sink);

  self->lines = 0;
  gst_std_binding_lock (binding);
  gst_std_vbi_writer_flush (self->writer);
  gst_std_binding_unlock (binding);
}

/* A bin waits for EOS from each child with the sink flag. It takes that flag
 * from its own children only as they are added, so the ancestors are updated
 * too. */
static void
set_sink_flag (GstElement *element, gboolean is_sink)
{
  g_autoptr (GstObject) parent = gst_object_get_parent (GST_OBJECT (element));

  GST_OBJECT_LOCK (element);
  if (is_sink)
    GST_OBJECT_FLAG_SET (element, GST_ELEMENT_FLAG_SINK);
  else
    GST_OBJECT_FLAG_UNSET (element, GST_ELEMENT_FLAG_SINK);
  GST_OBJECT_UNLOCK (element);
  if (!GST_IS_BIN (parent) ||
      gst_bin_get_suppressed_flags (GST_BIN (parent)) & GST_ELEMENT_FLAG_SINK)
    return;

  GST_OBJECT_LOCK (parent);
  for (const GList *child = GST_BIN_CHILDREN (parent); child;
       child = child->next)
    is_sink |= GST_OBJECT_FLAG_IS_SET (child->data, GST_ELEMENT_FLAG_SINK);
  GST_OBJECT_UNLOCK (parent);
  set_sink_flag (GST_ELEMENT (parent), is_sink);
}

/* The sink may have been linked after it started without input. */
static gboolean
gst_std_vbi_sink_set_caps (GstBaseSink *base, GstCaps *caps)
{
  set_sink_flag (GST_ELEMENT (base), TRUE);
  return GST_BASE_SINK_CLASS (gst_std_vbi_sink_parent_class)
      ->set_caps (base, caps);
}

/* With "wss" and no input, the sink must hold up neither preroll nor EOS. */
static GstStateChangeReturn
gst_std_vbi_sink_change_state (GstElement *element, GstStateChange transition)
{
  GstStdVbiSink *self = GST_STD_VBI_SINK (element);
  GstBaseSink *base = GST_BASE_SINK (element);
  const gboolean unlinked = transition == GST_STATE_CHANGE_READY_TO_PAUSED &&
      gst_std_vbi_writer_get_wss (self->writer) != WSS_NONE &&
      !gst_pad_is_linked (base->sinkpad);
  GstStateChangeReturn result;

  if (unlinked) {
    GST_INFO_OBJECT (self, "No input: sending only WSS");
    self->was_async = gst_base_sink_is_async_enabled (base);
    gst_base_sink_set_async_enabled (base, FALSE);
    set_sink_flag (element, FALSE);
  }
  result = GST_ELEMENT_CLASS (gst_std_vbi_sink_parent_class)
               ->change_state (element, transition);

  if (unlinked && result != GST_STATE_CHANGE_FAILURE &&
      !gst_std_base_sink_configure (GST_STD_BASE_SINK (self), NULL)) {
    GST_ELEMENT_CLASS (gst_std_vbi_sink_parent_class)
        ->change_state (element, GST_STATE_CHANGE_PAUSED_TO_READY);
    result = GST_STATE_CHANGE_FAILURE;
  }
  if (transition == GST_STATE_CHANGE_PAUSED_TO_READY ||
      (unlinked && result == GST_STATE_CHANGE_FAILURE)) {
    if (self->was_async)
      gst_base_sink_set_async_enabled (base, TRUE);
    self->was_async = FALSE;
    set_sink_flag (element, TRUE);
  }
  return result;
}

static void
gst_std_vbi_sink_set_property (
    GObject *object, guint id, const GValue *value, GParamSpec *pspec)
{
  GstStdVbiSink *self = GST_STD_VBI_SINK (object);

  if (id == PROP_WSS)
    gst_std_vbi_writer_set_wss (self->writer, g_value_get_enum (value));
  else if (id == PROP_SERVICES)
    g_atomic_int_set (&self->services, g_value_get_flags (value));
  else if (!gst_std_binding_set_property (
               gst_std_base_sink_get_binding (GST_STD_BASE_SINK (self)), id,
               value))
    G_OBJECT_WARN_INVALID_PROPERTY_ID (object, id, pspec);
}

static void
gst_std_vbi_sink_get_property (
    GObject *object, guint id, GValue *value, GParamSpec *pspec)
{
  GstStdVbiSink *self = GST_STD_VBI_SINK (object);

  if (id == PROP_WSS)
    g_value_set_enum (value, gst_std_vbi_writer_get_wss (self->writer));
  else if (id == PROP_SERVICES)
    g_value_set_flags (value, g_atomic_int_get (&self->services));
  else if (!gst_std_binding_get_property (
               gst_std_base_sink_get_binding (GST_STD_BASE_SINK (self)), id,
               value))
    G_OBJECT_WARN_INVALID_PROPERTY_ID (object, id, pspec);
}

static void
gst_std_vbi_sink_finalize (GObject *object)
{
  GstStdVbiSink *self = GST_STD_VBI_SINK (object);

  gst_std_vbi_writer_free (self->writer);
  gst_std_vbi_converter_free (self->to_samples);
  gst_std_vbi_converter_free (self->to_lines);
  G_OBJECT_CLASS (gst_std_vbi_sink_parent_class)->finalize (object);
}

static void
gst_std_vbi_sink_class_init (GstStdVbiSinkClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);
  GstStdBaseSinkClass *sink_class = GST_STD_BASE_SINK_CLASS (klass);

  object_class->finalize = gst_std_vbi_sink_finalize;
  object_class->set_property = gst_std_vbi_sink_set_property;
  object_class->get_property = gst_std_vbi_sink_get_property;
  element_class->change_state = gst_std_vbi_sink_change_state;
  GST_BASE_SINK_CLASS (klass)->set_caps = gst_std_vbi_sink_set_caps;
  sink_class->probe_caps = gst_std_vbi_sink_probe_caps;
  sink_class->configure = gst_std_vbi_sink_configure;
  sink_class->render = gst_std_vbi_sink_render;
  sink_class->flush = gst_std_vbi_sink_flush;

  gst_std_settings_install (object_class, STD_ROLE_VBI_OUTPUT);
  g_object_class_install_property (object_class, PROP_WSS,
      g_param_spec_enum ("wss", "Wide-screen signalling",
          "The aspect to signal in every frame of a 625-line output, in place "
          "of the stream's. With it the sink needs no input",
          wss_get_type (), WSS_NONE, GST_STD_PARAM_PLAYING));
  g_object_class_install_property (
      object_class, PROP_SERVICES, gst_std_vbi_param_spec_services ());
  gst_type_mark_as_plugin_api (wss_get_type (), 0);

  gst_std_debug_register (element_class, "vbisink", "V4L2 VBI output");
  gst_element_class_add_static_pad_template (element_class, &sink_template);
  gst_element_class_set_static_metadata (element_class, "VBI output",
      "Sink/Metadata/Hardware",
      "Sends captions, Teletext and other VBI data through a V4L2 output",
      "The gst-v4l2std developers");
}

static void
gst_std_vbi_sink_init (GstStdVbiSink *self)
{
  self->writer = gst_std_vbi_writer_new (&self->parent);
  self->services = STD_VBI_ALL_SERVICES;
  self->to_samples = gst_std_vbi_converter_new (GST_ELEMENT (self));
  self->to_lines = gst_std_vbi_converter_new (GST_ELEMENT (self));
}
