/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-videosink
 * @title: videosink
 * @see_also: vbisink, stdsrc, v4l2sink
 *
 * Plays video through a V4L2 output. It chooses the television standard from
 * the caps, keeps the field order, and queues each frame for the slot of the
 * signal that is nearest to its time.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 videotestsrc ! videosink norm=PAL
 * ]|
 */
#include "device/gststdcontrols.h"
#include "device/gststdpicturecopy.h"
#include "memory/gststddmadrm.h"
#include "output/gststdbasesink.h"
#include "output/gststdoutputelements.h"
#include "output/gststdsinkformat.h"
#include "shared/gststddebug.h"
#include "shared/gststdmember.h"
#include "timing/gststdtimecode.h"

#undef GST_CAT_DEFAULT
#define GST_CAT_DEFAULT gst_std_debug_category (self)

#define CANNOT_PLACE \
  "The device cannot crop or place the picture. Use videocrop and videobox."

enum {
  PROP_PROVIDE_CLOCK = 1,
  PROP_PIXEL_ASPECT_RATIO,
};

#define PROP(member) GST_STD_PROP_MEMBER (GstStdVideoSinkSettings, member)

/* The crop and overlay rectangles. */
static const struct {
  const char *name, *nick, *blurb;
  guint id;
  gboolean is_signed;
} sides[] = {
  { "crop-left", "Crop left", "The picture's first column that is shown",
      PROP (crop.left), TRUE },
  { "crop-top", "Crop top", "The picture's first row that is shown",
      PROP (crop.top), TRUE },
  { "crop-width", "Crop width", "How many columns are shown (0: all)",
      PROP (crop.width) },
  { "crop-height", "Crop height", "How many rows are shown (0: all)",
      PROP (crop.height) },
  { "overlay-left", "Overlay left",
      "The column of the screen at which the picture begins",
      PROP (overlay.left), TRUE },
  { "overlay-top", "Overlay top",
      "The row of the screen at which the picture begins", PROP (overlay.top),
      TRUE },
  { "overlay-width", "Overlay width",
      "The picture's width on the screen (0: all of it)",
      PROP (overlay.width) },
  { "overlay-height", "Overlay height",
      "The picture's height on the screen (0: all of it)",
      PROP (overlay.height) },
};

G_DECLARE_FINAL_TYPE (
    GstStdVideoSink, gst_std_video_sink, GST, STD_VIDEO_SINK, GstStdBaseSink)

struct _GstStdVideoSink {
  GstStdBaseSink parent;

  GstStdOutputDevice *device; /* these two are the base class's */
  GstStdBinding *binding;
  GstStdControls *controls;
  GPtrArray *pixels; /* the formats of the open device */
  GstStdVideoSinkSettings settings; /* under the object lock */

  /* Under the binding's lock. */
  GstCaps *caps;
  const GstStdPixelFormat *pixel; /* the streaming thread needs no lock */
  GstStdPicture picture;
  gboolean warned;
  gint first_field; /* atomic: that of the cadence */

  /* The streaming thread's own. */
  gboolean fields; /* each has a buffer */
  GstBuffer *prerolled; /* already sent, so render skips it */
  GstBuffer *lone_field;
  GstClockTime latest_pts;
};

G_DEFINE_FINAL_TYPE_WITH_CODE (GstStdVideoSink, gst_std_video_sink,
    GST_TYPE_STD_BASE_SINK, gst_std_controls_add_interfaces (g_define_type_id))
GST_ELEMENT_REGISTER_DEFINE (
    videosink, "videosink", GST_RANK_NONE, gst_std_video_sink_get_type ())

static GstStdVideoSinkSettings
get_settings (GstStdVideoSink *self)
{
  GstStdVideoSinkSettings settings;

  GST_OBJECT_LOCK (self);
  settings = self->settings;
  GST_OBJECT_UNLOCK (self);
  return settings;
}

static GstCaps *
gst_std_video_sink_probe_caps (
    GstStdBaseSink *sink, const StdNode *node, GError **error)
{
  GstStdVideoSink *self = GST_STD_VIDEO_SINK (sink);
  const GstStdVideoSinkSettings settings = get_settings (self);

  if (settings.bad_aspect) {
    g_set_error (error, STD_ERROR, STD_ERROR_SETTINGS,
        "\"pixel-aspect-ratio\" must be a positive fraction, such as 64/45.");
    return NULL;
  }
  g_clear_pointer (&self->pixels, g_ptr_array_unref);
  self->pixels = gst_std_pixel_formats_of (node, STD_ROLE_VIDEO_OUTPUT);
  return gst_std_sink_format_probe_caps (
      self->binding, node, self->pixels, &settings);
}

/* @caps themselves, unless they are DMA_DRM with a linear format. */
static GstCaps *
make_plain (GstCaps *caps)
{
  g_autoptr (GstCaps) plain = gst_std_dma_drm_to_plain (caps);

  return gst_caps_ref (gst_caps_is_empty (plain) ? caps : plain);
}

static const GstStdPixelFormat *
find_pixel_format (
    GstStdVideoSink *self, const GstStructure *structure, GError **error)
{
  g_autofree char *device = NULL;
  g_autofree char *text = NULL;

  for (guint i = 0; i < self->pixels->len; i++) {
    if (gst_std_pixel_format_fits (self->pixels->pdata[i], structure))
      return self->pixels->pdata[i];
  }
  device = gst_std_binding_describe (self->binding);
  text = gst_structure_to_string (structure);
  g_set_error (error, STD_ERROR, STD_ERROR_SETTINGS,
      "%s has no pixel format for %s Put videoconvert before the sink.", device,
      text);
  return NULL;
}

static gboolean
gst_std_video_sink_configure (GstStdBaseSink *sink, GstCaps *pad_caps,
    GstClockTime *period, GError **error)
{
  GstStdVideoSink *self = GST_STD_VIDEO_SINK (sink);
  g_autoptr (GstCaps) caps = make_plain (pad_caps);
  const GstStructure *structure = gst_caps_get_structure (caps, 0);
  g_auto (StdTuning) tuning = gst_std_binding_get_tuning (self->binding);
  const GstStdPixelFormat *pixel = find_pixel_format (self, structure, error);
  gint n = 0, d = 1;

  if (!pixel)
    return FALSE;
  gst_clear_caps (&self->caps);
  self->caps = gst_caps_copy (caps);
  if (tuning.port.kind != STD_SIGNAL_FREE &&
      gst_std_base_sink_is_off_rate (sink, caps)) {
    GST_INFO_OBJECT (
        self, "No standard has this rate and size, so the size alone chooses");
    gst_caps_set_simple (
        self->caps, "framerate", GST_TYPE_FRACTION, 0, 1, NULL);
  }
  self->warned = FALSE;
  self->fields =
      g_strcmp0 (gst_structure_get_string (structure, "interlace-mode"),
          "alternate") == 0;
  self->pixel = pixel;

  if (tuning.port.kind == STD_SIGNAL_FREE ||
      self->pixel->coding == GST_STD_CODING_STREAM)
    return TRUE;
  gst_structure_get_fraction (
      gst_caps_get_structure (self->caps, 0), "framerate", &n, &d);
  *period = n > 0 ? gst_util_uint64_scale_int (GST_SECOND, d, n)
                  : (GstClockTime) std_standard_period (&tuning.standard);
  /* A frame is complete only with its second field. */
  if (self->fields)
    *period += *period / 4;
  return TRUE;
}

static gboolean
gst_std_video_sink_set_format (gpointer user_data, StdNode *node,
    const guint32 strides[STD_MAX_PLANES], GstStdOutputFormat *format,
    GError **error)
{
  GstStdVideoSink *self = user_data;

  GstStdMessageQueue *messages =
      gst_std_output_device_get_messages (self->device);
  const GstStdVideoSinkSettings settings = get_settings (self);
  GstStdFormatWarnings warnings;

  if (!gst_std_sink_format_set (self->binding, node, &settings, self->caps,
          self->pixel, strides, &self->picture, format, &warnings, error))
    return FALSE;
  GST_INFO_OBJECT (self,
      "Set %" GST_FOURCC_FORMAT
      " at %ux%u with field %u and stride %d; frames %s",
      GST_FOURCC_ARGS (self->pixel->fourcc), self->picture.format.width,
      self->picture.format.height, format->field, format->layout.strides[0],
      format->direct ? "can pass as they are" : "must be rearranged");
  g_atomic_int_set (&self->first_field, format->cadence.first_field);

  if (warnings.selection_refused && !self->warned)
    gst_std_message_queue_warning (messages, user_data, CANNOT_PLACE);
  if (warnings.wrong_field_order && !self->warned)
    gst_std_message_queue_warning (messages, user_data,
        "%s cannot show the fields in the stream's order, so motion will "
        "judder. Put the fieldorder element before the sink.",
        node->path);
  self->warned = TRUE;
  return TRUE;
}

static void
gst_std_video_sink_opened (gpointer user_data)
{
  gst_std_controls_apply (GST_STD_VIDEO_SINK (user_data)->controls);
}

static gboolean
gst_std_video_sink_copy (gpointer user_data, const GstStdOutputFrame *frame,
    guint part, GstBuffer *target, GError **error)
{
  GstStdVideoSink *self = user_data;

  return gst_std_picture_copy_to_driver (&self->picture,
      g_atomic_int_get (&self->first_field),
      gst_std_output_frame_get_buffer (frame, part), part, target, error);
}

/* A frame with an earlier PTS than one decoded before it is a B frame. */
static guint32
frame_type (GstStdVideoSink *self, GstBuffer *buffer)
{
  const GstClockTime pts = GST_BUFFER_PTS (buffer);
  const gboolean reordered =
      GST_CLOCK_TIME_IS_VALID (pts) && pts < self->latest_pts;

  if (self->pixel->coding != GST_STD_CODING_INTRA &&
      self->pixel->coding != GST_STD_CODING_INTER)
    return 0;
  if (GST_CLOCK_TIME_IS_VALID (pts) &&
      (!reordered || GST_BUFFER_IS_DISCONT (buffer)))
    self->latest_pts = pts;
  if (self->pixel->coding == GST_STD_CODING_INTRA ||
      !GST_BUFFER_FLAG_IS_SET (buffer, GST_BUFFER_FLAG_DELTA_UNIT))
    return V4L2_BUF_FLAG_KEYFRAME;
  return reordered ? V4L2_BUF_FLAG_BFRAME : V4L2_BUF_FLAG_PFRAME;
}

static GstFlowReturn
submit_frame (GstStdVideoSink *self, StdFrameKind kind, GstBuffer *buffer,
    GstBuffer *second_field)
{
  g_autoptr (GstBuffer) first =
      gst_std_dma_drm_plain_buffer (buffer, self->pixel->format);
  g_autoptr (GstBuffer) second = second_field
      ? gst_std_dma_drm_plain_buffer (second_field, self->pixel->format)
      : NULL;
  GstStdOutputFrame frame = { kind, { first, second },
    gst_std_base_sink_get_running_time (&self->parent, buffer),
    .flags = frame_type (self, buffer) };
  StdTimecode timecode;

  if (gst_std_timecode_read (buffer, &timecode)) {
    frame.flags |= V4L2_BUF_FLAG_TIMECODE;
    frame.timecode = std_timecode_to_v4l2 (&timecode);
  }
  return gst_std_base_sink_submit (GST_STD_BASE_SINK (self), &frame);
}

static void
drop_field (GstStdVideoSink *self, GstBuffer *buffer)
{
  GstStdMessageQueue messages = { 0 };

  GST_DEBUG_OBJECT (self, "No partner for the field %" GST_PTR_FORMAT, buffer);
  gst_std_stats_drop (gst_std_base_sink_get_stats (&self->parent), &messages,
      STD_LOSS_UNUSABLE,
      gst_std_base_sink_get_running_time (&self->parent, buffer));
  gst_std_message_queue_post (&messages, GST_ELEMENT (self));
}

/* A later frame's second field starts at least three fields after @first. */
static gboolean
are_one_frame (GstBuffer *first, GstBuffer *second)
{
  if (!GST_BUFFER_PTS_IS_VALID (first) || !GST_BUFFER_PTS_IS_VALID (second) ||
      !GST_BUFFER_DURATION_IS_VALID (first))
    return !GST_BUFFER_IS_DISCONT (second);
  return GST_BUFFER_PTS (second) - GST_BUFFER_PTS (first) <=
      2 * GST_BUFFER_DURATION (first);
}

/* Only whole frames are played, so that no drop can upset the parity. */
static GstFlowReturn
submit_field (GstStdVideoSink *self, GstBuffer *buffer)
{
  g_autoptr (GstBuffer) first = g_steal_pointer (&self->lone_field);
  const gboolean top = GST_VIDEO_BUFFER_IS_TOP_FIELD (buffer);
  const gboolean flagged = top || GST_VIDEO_BUFFER_IS_BOTTOM_FIELD (buffer);
  const gboolean begins = flagged
      ? top == (g_atomic_int_get (&self->first_field) != V4L2_FIELD_BOTTOM)
      : !first;

  if (first && !begins && are_one_frame (first, buffer))
    return submit_frame (self, STD_FRAME_NORMAL, first, buffer);
  if (first)
    drop_field (self, first);
  if (begins)
    self->lone_field = gst_buffer_ref (buffer);
  else
    drop_field (self, buffer);
  return GST_FLOW_OK;
}

/* Bytes are cut to fit the driver's buffers. */
static GstFlowReturn
submit_bytes (GstStdVideoSink *self, GstBuffer *buffer)
{
  const gsize size = gst_buffer_get_size (buffer);
  GstFlowReturn flow = GST_FLOW_OK;
  gsize most;

  gst_std_binding_lock (self->binding);
  most = self->picture.format.shape.sizes[0]
      ? self->picture.format.shape.sizes[0]
      : size;
  gst_std_binding_unlock (self->binding);

  for (gsize at = 0; flow == GST_FLOW_OK && at < size; at += most) {
    g_autoptr (GstBuffer) piece = gst_buffer_copy_region (
        buffer, GST_BUFFER_COPY_MEMORY, at, MIN (most, size - at));

    flow = submit_frame (self, STD_FRAME_UNDROPPABLE, piece, NULL);
  }
  return flow;
}

static GstFlowReturn
gst_std_video_sink_render (
    GstStdBaseSink *sink, GstBuffer *buffer, gboolean preroll)
{
  GstStdVideoSink *self = GST_STD_VIDEO_SINK (sink);
  const gboolean shown = self->prerolled == buffer;

  gst_clear_buffer (&self->prerolled);
  if (preroll) {
    /* A decoder must see each of its frames once, and in its turn. */
    if (self->pixel->coding >= GST_STD_CODING_INTER)
      return GST_FLOW_OK;
    self->prerolled = gst_buffer_ref (buffer);
    return shown ? GST_FLOW_OK
                 : submit_frame (self, STD_FRAME_PREROLL, buffer, NULL);
  }

  if (self->fields)
    return submit_field (self, buffer);
  if (self->pixel->coding == GST_STD_CODING_STREAM)
    return submit_bytes (self, buffer);
  if (!shown)
    return submit_frame (self,
        self->pixel->coding == GST_STD_CODING_INTER ? STD_FRAME_UNDROPPABLE
                                                    : STD_FRAME_NORMAL,
        buffer, NULL);
  gst_std_stats_count (
      gst_std_base_sink_get_stats (sink), GST_STD_COUNT_DELIVERED, 1);
  return GST_FLOW_OK;
}

static void
gst_std_video_sink_flush (GstStdBaseSink *sink)
{
  GstStdVideoSink *self = GST_STD_VIDEO_SINK (sink);

  gst_clear_buffer (&self->prerolled);
  gst_clear_buffer (&self->lone_field);
  self->latest_pts = 0;
}

static gboolean
gst_std_video_sink_propose_allocation (GstBaseSink *base, GstQuery *query)
{
  GstStdBaseSink *sink = GST_STD_BASE_SINK (base);
  const guint held = gst_std_base_sink_get_depth (sink) *
      (GST_STD_VIDEO_SINK (base)->fields ? 2 : 1);
  g_autoptr (GstBufferPool) pool = NULL;
  g_autoptr (GstCaps) plain = NULL;
  GstVideoInfo info;
  gboolean wants_pool;
  GstCaps *caps;
  guint most = 0;

  gst_query_parse_allocation (query, &caps, &wants_pool);
  if (!caps || !gst_caps_is_fixed (caps))
    return TRUE;
  plain = make_plain (caps);
  if (!gst_structure_has_name (
          gst_caps_get_structure (plain, 0), "video/x-raw") ||
      !gst_video_info_from_caps (&info, plain))
    return TRUE;

  /* The pool may fall back to system memory, which DMA_DRM caps rule out. */
  if (wants_pool && !gst_std_dma_drm_in_caps (caps))
    pool = gst_std_sink_buffers_create_pool (
        gst_std_output_device_get_buffers (GST_STD_VIDEO_SINK (base)->device),
        &most);
  if (pool) {
    GstStructure *config = gst_buffer_pool_get_config (pool);

    gst_buffer_pool_config_set_params (config, caps, info.size, 0, most);
    gst_buffer_pool_set_config (pool, config);
  }
  gst_query_add_allocation_pool (
      query, pool, info.size, pool ? MIN (held, most) : held, most);
  gst_query_add_allocation_meta (query, GST_VIDEO_META_API_TYPE, NULL);
  return TRUE;
}

static GstClock *
gst_std_video_sink_provide_clock (GstElement *element)
{
  return gst_std_clock_get_provided (
      gst_std_output_device_get_clock (GST_STD_VIDEO_SINK (element)->device),
      element);
}

static void
set_selection (GstStdVideoSink *self)
{
  const GstStdVideoSinkSettings settings = get_settings (self);
  g_autoptr (StdNode) node = gst_std_binding_get_node (self->binding);

  if (node && !gst_std_sink_format_set_selection (node, &settings))
    GST_ELEMENT_WARNING (self, RESOURCE, SETTINGS, (CANNOT_PLACE), (NULL));
}

static void
gst_std_video_sink_set_property (
    GObject *object, guint id, const GValue *value, GParamSpec *pspec)
{
  GstStdVideoSink *self = GST_STD_VIDEO_SINK (object);
  GstStdVideoSinkSettings *settings = &self->settings;

  if (gst_std_binding_set_property (self->binding, id, value) ||
      gst_std_controls_set_property (self->controls, id, value))
    return;
  if (id == PROP_PROVIDE_CLOCK) {
    gst_std_clock_set_provided (gst_std_output_device_get_clock (self->device),
        GST_ELEMENT (self), g_value_get_boolean (value));
    return;
  }

  GST_OBJECT_LOCK (self);
  if (!gst_std_member_set (settings, id, value))
    settings->bad_aspect = !std_fraction_parse (
        g_value_get_string (value), &settings->pixel_aspect);
  GST_OBJECT_UNLOCK (self);

  if (g_str_has_prefix (pspec->name, "crop-") ||
      g_str_has_prefix (pspec->name, "overlay-"))
    set_selection (self);
}

static void
gst_std_video_sink_get_property (
    GObject *object, guint id, GValue *value, GParamSpec *pspec)
{
  GstStdVideoSink *self = GST_STD_VIDEO_SINK (object);
  const GstStdVideoSinkSettings settings = get_settings (self);

  if (id == PROP_PROVIDE_CLOCK)
    g_value_set_boolean (
        value, GST_OBJECT_FLAG_IS_SET (self, GST_ELEMENT_FLAG_PROVIDE_CLOCK));
  else if (id == PROP_PIXEL_ASPECT_RATIO)
    g_value_take_string (value,
        settings.bad_aspect ? NULL
                            : std_fraction_to_string (settings.pixel_aspect));
  else if (!gst_std_member_get (&settings, id, value) &&
      !gst_std_controls_get_property (self->controls, id, value) &&
      !gst_std_binding_get_property (self->binding, id, value))
    G_OBJECT_WARN_INVALID_PROPERTY_ID (object, id, pspec);
}

static void
install_properties (GObjectClass *klass)
{
  g_object_class_install_property (klass, PROP_PROVIDE_CLOCK,
      g_param_spec_boolean ("provide-clock", "Provide clock",
          "Offer a clock that runs at the output's rate, so that no frame is "
          "repeated or dropped for drift",
          FALSE, GST_STD_PARAM_READY));
  g_object_class_install_property (klass, PROP (field_order),
      g_param_spec_enum ("field-order", "Field order",
          "The order in which the output shows fields, for drivers that are "
          "wrong about it",
          GST_TYPE_STD_FIELD_ORDER, STD_SCAN_UNKNOWN, GST_STD_PARAM_READY));
  g_object_class_install_property (klass, PROP (field),
      g_param_spec_enum ("field", "Field mode",
          "How the fields lie in the driver's buffers", GST_TYPE_STD_FIELD,
          V4L2_FIELD_ANY, GST_STD_PARAM_READY));
  g_object_class_install_property (klass, PROP_PIXEL_ASPECT_RATIO,
      g_param_spec_string ("pixel-aspect-ratio", "Pixel aspect ratio",
          "The pixel aspect to ask for instead of the standard's, such as "
          "64/45",
          NULL, GST_STD_PARAM_READY));
  g_object_class_install_property (klass, PROP (force_aspect),
      g_param_spec_boolean ("force-aspect-ratio", "Force aspect ratio",
          "Ask upstream for the output's pixel aspect", TRUE,
          GST_STD_PARAM_READY));

  for (guint i = 0; i < G_N_ELEMENTS (sides); i++) {
    g_object_class_install_property (klass, sides[i].id,
        sides[i].is_signed
            ? g_param_spec_int (sides[i].name, sides[i].nick, sides[i].blurb,
                  G_MININT32, G_MAXINT32, 0, GST_STD_PARAM_PLAYING)
            : g_param_spec_uint (sides[i].name, sides[i].nick, sides[i].blurb,
                  0, G_MAXUINT32, 0, GST_STD_PARAM_PLAYING));
  }
}

static void
gst_std_video_sink_finalize (GObject *object)
{
  GstStdVideoSink *self = GST_STD_VIDEO_SINK (object);

  gst_clear_caps (&self->caps);
  g_clear_pointer (&self->pixels, g_ptr_array_unref);
  G_OBJECT_CLASS (gst_std_video_sink_parent_class)->finalize (object);
}

static void
gst_std_video_sink_class_init (GstStdVideoSinkClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);
  GstStdBaseSinkClass *sink_class = GST_STD_BASE_SINK_CLASS (klass);
  g_autoptr (GstCaps) caps = gst_std_pixel_formats_template ();

  object_class->finalize = gst_std_video_sink_finalize;
  object_class->set_property = gst_std_video_sink_set_property;
  object_class->get_property = gst_std_video_sink_get_property;
  element_class->provide_clock = gst_std_video_sink_provide_clock;
  GST_BASE_SINK_CLASS (klass)->propose_allocation =
      gst_std_video_sink_propose_allocation;
  sink_class->probe_caps = gst_std_video_sink_probe_caps;
  sink_class->configure = gst_std_video_sink_configure;
  sink_class->render = gst_std_video_sink_render;
  sink_class->flush = gst_std_video_sink_flush;

  gst_std_settings_install (object_class, STD_ROLE_VIDEO_OUTPUT);
  gst_std_controls_install (object_class);
  install_properties (object_class);

  gst_std_debug_register (element_class, "videosink", "V4L2 video output");
  gst_element_class_add_pad_template (element_class,
      gst_pad_template_new ("sink", GST_PAD_SINK, GST_PAD_ALWAYS, caps));
  gst_element_class_set_static_metadata (element_class,
      "Standards-based video output", "Sink/Video/Hardware",
      "Plays video through a V4L2 output, each frame at its time",
      "The gst-v4l2std developers");
}

static void
gst_std_video_sink_init (GstStdVideoSink *self)
{
  static const GstStdOutputFuncs funcs = {
    .set_format = gst_std_video_sink_set_format,
    .copy = gst_std_video_sink_copy,
    .opened = gst_std_video_sink_opened,
  };

  self->device = gst_std_base_sink_setup (
      &self->parent, STD_ROLE_VIDEO_OUTPUT, &funcs, self);
  self->binding = gst_std_output_device_get_binding (self->device);
  self->controls = gst_std_controls_attach (GST_ELEMENT (self), self->binding);
  self->settings.force_aspect = TRUE;
}
