/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* videosink: plays video through a V4L2 output, each frame at its time. */
#include "device/gststdcontrols.h"
#include "output/gststddraw.h"
#include "output/gststdoutputelements.h"
#include "output/gststdsink.h"
#include "output/gststdvideosinkproperties.h"
#include "shared/gststddebug.h"
#include "timing/gststdtimecode.h"

#define CANNOT_PLACE \
  "The device cannot crop or place the picture. Use videocrop and videobox."

enum {
  PROP_PROVIDE_CLOCK = 1,
};

G_DECLARE_FINAL_TYPE (
    GstStdVideoSink, gst_std_video_sink, GST, STD_VIDEO_SINK, GstStdSink)

struct _GstStdVideoSink {
  GstStdSink parent;

  GstStdControls *controls;
  GPtrArray *pixels; /* the formats of the open device */
  GstStdScreenSettings settings; /* under the object lock */

  /* Under the binding's lock. */
  GstCaps *caps;
  const GstStdPixelFormat *pixel;
  GstStdPicture picture;
  gboolean warned;
  gint first_field; /* atomic: that of the cadence */

  /* The streaming thread's own. */
  GstStdCoding coding;
  gboolean fields; /* each has a buffer */
  GstBuffer *still; /* what preroll has put on the wire */
  GstBuffer *lone_field;
  GstClockTime latest_pts;
};

G_DEFINE_FINAL_TYPE_WITH_CODE (GstStdVideoSink, gst_std_video_sink,
    GST_TYPE_STD_SINK, gst_std_controls_add_interfaces (g_define_type_id))
GST_ELEMENT_REGISTER_DEFINE (
    videosink, "videosink", GST_RANK_NONE, gst_std_video_sink_get_type ())

static GstStdScreenSettings
get_settings (GstStdVideoSink *self)
{
  GstStdScreenSettings settings;

  GST_OBJECT_LOCK (self);
  settings = self->settings;
  GST_OBJECT_UNLOCK (self);
  return settings;
}

static GstCaps *
gst_std_video_sink_offer (GstStdSink *sink, const StdNode *node, GError **error)
{
  GstStdVideoSink *self = GST_STD_VIDEO_SINK (sink);
  const GstStdScreenSettings settings = get_settings (self);

  if (settings.pixel_aspect.n < 0) {
    g_set_error (error, STD_ERROR, STD_ERROR_SETTINGS,
        "\"pixel-aspect-ratio\" must be a positive fraction, such as 64/45.");
    return NULL;
  }
  g_clear_pointer (&self->pixels, g_ptr_array_unref);
  self->pixels = gst_std_pixel_formats_of (node, STD_ROLE_VIDEO_OUTPUT);
  return gst_std_screen_offer (
      gst_std_sink_get_binding (sink), node, self->pixels, &settings);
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
  device =
      gst_std_binding_describe (gst_std_sink_get_binding (GST_STD_SINK (self)));
  text = gst_structure_to_string (structure);
  g_set_error (error, STD_ERROR, STD_ERROR_SETTINGS,
      "%s has no pixel format for %s Put videoconvert before the sink.", device,
      text);
  return NULL;
}

static gboolean
gst_std_video_sink_take_caps (
    GstStdSink *sink, GstCaps *caps, GstClockTime *period, GError **error)
{
  GstStdVideoSink *self = GST_STD_VIDEO_SINK (sink);
  const GstStructure *structure = gst_caps_get_structure (caps, 0);
  g_auto (StdTuning) tuning =
      gst_std_binding_get_tuning (gst_std_sink_get_binding (sink));
  const GstStdPixelFormat *pixel = find_pixel_format (self, structure, error);
  gint n = 0, d = 1;

  if (!pixel)
    return FALSE;
  gst_clear_caps (&self->caps);
  self->caps = gst_caps_copy (caps);
  /* As with a variable rate, the size alone then chooses the standard. */
  if (tuning.port.kind != STD_SIGNAL_FREE &&
      gst_std_sink_is_off_rate (sink, caps))
    gst_caps_set_simple (
        self->caps, "framerate", GST_TYPE_FRACTION, 0, 1, NULL);
  self->warned = FALSE;
  self->fields =
      g_strcmp0 (gst_structure_get_string (structure, "interlace-mode"),
          "alternate") == 0;
  self->pixel = pixel;
  self->coding = pixel->coding;
  gst_clear_buffer (&self->still);
  gst_clear_buffer (&self->lone_field);

  if (tuning.port.kind == STD_SIGNAL_FREE ||
      self->coding == GST_STD_CODING_STREAM)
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
gst_std_video_sink_configure (GstElement *element, StdNode *node,
    const guint32 strides[STD_MAX_PLANES], GstStdOutletFormat *format,
    GError **error)
{
  GstStdVideoSink *self = GST_STD_VIDEO_SINK (element);
  GstStdSink *sink = GST_STD_SINK (element);
  GstStdMessageQueue *messages =
      gst_std_player_get_messages (gst_std_sink_get_player (sink));
  const GstStdScreenSettings settings = get_settings (self);
  GstStdFlaws flaws;

  if (!gst_std_screen_configure (gst_std_sink_get_binding (sink), node,
          &settings, self->caps, self->pixel, strides, &self->picture, format,
          &flaws, error))
    return FALSE;
  g_atomic_int_set (&self->first_field, format->cadence.first_field);

  if (flaws.misplaced && !self->warned)
    gst_std_message_queue_warning (messages, element, CANNOT_PLACE);
  if (flaws.misordered && !self->warned)
    gst_std_message_queue_warning (messages, element,
        "%s cannot show the fields in the stream's order, so motion will "
        "judder. Put the fieldorder element before the sink.",
        node->path);
  self->warned = TRUE;
  return TRUE;
}

static void
gst_std_video_sink_opened (GstElement *element)
{
  gst_std_controls_apply (GST_STD_VIDEO_SINK (element)->controls);
}

static gboolean
gst_std_video_sink_draw (GstElement *element, const GstStdCue *cue, guint part,
    GstBuffer *target, GError **error)
{
  GstStdVideoSink *self = GST_STD_VIDEO_SINK (element);

  return gst_std_draw_picture (&self->picture,
      g_atomic_int_get (&self->first_field), gst_std_cue_buffer (cue, part),
      part, target, error);
}

/* A frame that comes before one that was decoded earlier refers both ways. */
static guint32
frame_type (GstStdVideoSink *self, GstBuffer *buffer)
{
  const GstClockTime pts = GST_BUFFER_PTS (buffer);
  const gboolean reordered =
      GST_CLOCK_TIME_IS_VALID (pts) && pts < self->latest_pts;

  if (self->coding != GST_STD_CODING_INTRA &&
      self->coding != GST_STD_CODING_INTER)
    return 0;
  if (GST_CLOCK_TIME_IS_VALID (pts) &&
      (!reordered || GST_BUFFER_IS_DISCONT (buffer)))
    self->latest_pts = pts;
  if (self->coding == GST_STD_CODING_INTRA ||
      !GST_BUFFER_FLAG_IS_SET (buffer, GST_BUFFER_FLAG_DELTA_UNIT))
    return V4L2_BUF_FLAG_KEYFRAME;
  return reordered ? V4L2_BUF_FLAG_BFRAME : V4L2_BUF_FLAG_PFRAME;
}

static GstFlowReturn
play_frame (GstStdVideoSink *self, StdCueKind kind, GstBuffer *buffer,
    GstBuffer *second_field)
{
  GstStdCue cue = gst_std_sink_cue (GST_STD_SINK (self), buffer, kind);
  StdTimecode timecode;

  cue.buffers[1] = second_field;
  cue.flags = frame_type (self, buffer);
  if (gst_std_timecode_read (buffer, &timecode)) {
    cue.flags |= V4L2_BUF_FLAG_TIMECODE;
    cue.timecode = std_timecode_to_v4l2 (&timecode);
  }
  return gst_std_sink_play (GST_STD_SINK (self), &cue);
}

static GstClockTime
running_time_of (GstStdVideoSink *self, GstBuffer *buffer)
{
  return gst_std_sink_cue (GST_STD_SINK (self), buffer, STD_CUE_FRAME)
      .running_time;
}

static void
reject_field (GstStdVideoSink *self, GstBuffer *buffer)
{
  gst_std_player_reject (gst_std_sink_get_player (GST_STD_SINK (self)),
      running_time_of (self, buffer));
}

/* A whole frame lies between a first field and the next frame's second. */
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
play_field (GstStdVideoSink *self, GstBuffer *buffer)
{
  g_autoptr (GstBuffer) first = g_steal_pointer (&self->lone_field);
  const gboolean top = GST_VIDEO_BUFFER_IS_TOP_FIELD (buffer);
  const gboolean flagged = top || GST_VIDEO_BUFFER_IS_BOTTOM_FIELD (buffer);
  const gboolean begins = flagged
      ? top == (g_atomic_int_get (&self->first_field) != V4L2_FIELD_BOTTOM)
      : !first;

  if (first && !begins && are_one_frame (first, buffer))
    return play_frame (self, STD_CUE_FRAME, first, buffer);
  if (first)
    reject_field (self, first);
  if (begins)
    self->lone_field = gst_buffer_ref (buffer);
  else
    reject_field (self, buffer);
  return GST_FLOW_OK;
}

/* Bytes are cut to fit the driver's buffers. */
static GstFlowReturn
play_bytes (GstStdVideoSink *self, GstBuffer *buffer)
{
  GstStdBinding *binding = gst_std_sink_get_binding (GST_STD_SINK (self));
  const gsize size = gst_buffer_get_size (buffer);
  GstFlowReturn flow = GST_FLOW_OK;
  gsize most;

  gst_std_binding_lock (binding);
  most = self->picture.format.shape.sizes[0]
      ? self->picture.format.shape.sizes[0]
      : size;
  gst_std_binding_unlock (binding);

  for (gsize at = 0; flow == GST_FLOW_OK && at < size; at += most) {
    g_autoptr (GstBuffer) piece = gst_buffer_copy_region (
        buffer, GST_BUFFER_COPY_MEMORY, at, MIN (most, size - at));

    flow = play_frame (self, STD_CUE_ESSENTIAL, piece, NULL);
  }
  return flow;
}

static GstFlowReturn
gst_std_video_sink_play (GstStdSink *sink, GstBuffer *buffer, gboolean still)
{
  GstStdVideoSink *self = GST_STD_VIDEO_SINK (sink);
  const gboolean shown = self->still == buffer;

  gst_clear_buffer (&self->still);
  if (still) {
    /* A decoder must see each of its frames once, and in its turn. */
    if (self->coding >= GST_STD_CODING_INTER)
      return GST_FLOW_OK;
    self->still = gst_buffer_ref (buffer);
    return shown ? GST_FLOW_OK : play_frame (self, STD_CUE_STILL, buffer, NULL);
  }

  if (self->fields)
    return play_field (self, buffer);
  if (self->coding == GST_STD_CODING_STREAM)
    return play_bytes (self, buffer);
  if (!shown)
    return play_frame (self,
        self->coding == GST_STD_CODING_INTER ? STD_CUE_ESSENTIAL
                                             : STD_CUE_FRAME,
        buffer, NULL);
  gst_std_player_promote_still (gst_std_sink_get_player (sink));
  return GST_FLOW_OK;
}

static void
gst_std_video_sink_flush (GstStdSink *sink)
{
  GstStdVideoSink *self = GST_STD_VIDEO_SINK (sink);

  gst_clear_buffer (&self->still);
  gst_clear_buffer (&self->lone_field);
  self->latest_pts = 0;
}

static gboolean
gst_std_video_sink_propose_allocation (GstBaseSink *base, GstQuery *query)
{
  GstStdSink *sink = GST_STD_SINK (base);
  const guint held = gst_std_sink_get_depth (sink) *
      (GST_STD_VIDEO_SINK (base)->fields ? 2 : 1);
  g_autoptr (GstBufferPool) pool = NULL;
  GstVideoInfo info;
  gboolean wants_pool;
  GstCaps *caps;
  guint most = 0;

  gst_query_parse_allocation (query, &caps, &wants_pool);
  if (!caps ||
      !gst_structure_has_name (
          gst_caps_get_structure (caps, 0), "video/x-raw") ||
      !gst_video_info_from_caps (&info, caps))
    return TRUE;

  if (wants_pool)
    pool = gst_std_stock_offer (
        gst_std_player_get_stock (gst_std_sink_get_player (sink)), &most);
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
  if (!GST_OBJECT_FLAG_IS_SET (element, GST_ELEMENT_FLAG_PROVIDE_CLOCK))
    return NULL;
  return gst_object_ref (GST_CLOCK_CAST (gst_std_player_get_clock (
      gst_std_sink_get_player (GST_STD_SINK (element)))));
}

static void
place_picture (GstStdVideoSink *self)
{
  const GstStdScreenSettings settings = get_settings (self);
  g_autoptr (StdNode) node =
      gst_std_binding_get_node (gst_std_sink_get_binding (GST_STD_SINK (self)));

  if (node && !gst_std_screen_place (node, &settings))
    GST_ELEMENT_WARNING (self, RESOURCE, SETTINGS, (CANNOT_PLACE), (NULL));
}

static void
gst_std_video_sink_set_property (
    GObject *object, guint id, const GValue *value, GParamSpec *pspec)
{
  GstStdVideoSink *self = GST_STD_VIDEO_SINK (object);
  GstStdBinding *binding = gst_std_sink_get_binding (GST_STD_SINK (self));

  if (gst_std_binding_set_property (binding, id, value) ||
      gst_std_controls_set_property (self->controls, id, value))
    return;

  GST_OBJECT_LOCK (self);
  if (id == PROP_PROVIDE_CLOCK && g_value_get_boolean (value))
    GST_OBJECT_FLAG_SET (self, GST_ELEMENT_FLAG_PROVIDE_CLOCK);
  else if (id == PROP_PROVIDE_CLOCK)
    GST_OBJECT_FLAG_UNSET (self, GST_ELEMENT_FLAG_PROVIDE_CLOCK);
  else if (!gst_std_screen_settings_set (&self->settings, id, value))
    G_OBJECT_WARN_INVALID_PROPERTY_ID (object, id, pspec);
  GST_OBJECT_UNLOCK (self);

  if (gst_std_screen_settings_is_placement (id))
    place_picture (self);
}

static void
gst_std_video_sink_get_property (
    GObject *object, guint id, GValue *value, GParamSpec *pspec)
{
  GstStdVideoSink *self = GST_STD_VIDEO_SINK (object);
  GstStdBinding *binding = gst_std_sink_get_binding (GST_STD_SINK (self));
  const GstStdScreenSettings settings = get_settings (self);

  if (id == PROP_PROVIDE_CLOCK)
    g_value_set_boolean (
        value, GST_OBJECT_FLAG_IS_SET (self, GST_ELEMENT_FLAG_PROVIDE_CLOCK));
  else if (!gst_std_screen_settings_get (&settings, id, value) &&
      !gst_std_controls_get_property (self->controls, id, value) &&
      !gst_std_binding_get_property (binding, id, value))
    G_OBJECT_WARN_INVALID_PROPERTY_ID (object, id, pspec);
}

static void
gst_std_video_sink_constructed (GObject *object)
{
  G_OBJECT_CLASS (gst_std_video_sink_parent_class)->constructed (object);
  GST_STD_VIDEO_SINK (object)->controls = gst_std_controls_attach (
      GST_ELEMENT (object), gst_std_sink_get_binding (GST_STD_SINK (object)));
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
  GstStdSinkClass *sink_class = GST_STD_SINK_CLASS (klass);
  g_autoptr (GstCaps) caps = gst_std_pixel_formats_template ();

  object_class->constructed = gst_std_video_sink_constructed;
  object_class->finalize = gst_std_video_sink_finalize;
  object_class->set_property = gst_std_video_sink_set_property;
  object_class->get_property = gst_std_video_sink_get_property;
  element_class->provide_clock = gst_std_video_sink_provide_clock;
  GST_BASE_SINK_CLASS (klass)->propose_allocation =
      gst_std_video_sink_propose_allocation;
  sink_class->offer = gst_std_video_sink_offer;
  sink_class->take_caps = gst_std_video_sink_take_caps;
  sink_class->play = gst_std_video_sink_play;
  sink_class->flush = gst_std_video_sink_flush;
  sink_class->funcs = (GstStdPlayerFuncs){
    .configure = gst_std_video_sink_configure,
    .draw = gst_std_video_sink_draw,
    .opened = gst_std_video_sink_opened,
  };

  gst_std_sink_class_set_role (sink_class, STD_ROLE_VIDEO_OUTPUT);
  gst_std_controls_install (object_class);
  gst_std_screen_settings_install (object_class);
  g_object_class_install_property (object_class, PROP_PROVIDE_CLOCK,
      g_param_spec_boolean ("provide-clock", "Provide clock",
          "Offer a clock that runs at the output's rate, so that no frame is "
          "repeated or dropped for drift",
          FALSE, GST_STD_PARAM_READY));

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
  self->settings.force_aspect = TRUE;
}
