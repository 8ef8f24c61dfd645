/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-stdsrc
 * @title: stdsrc
 *
 * Captures video from a V4L2 device in its television standard. It detects the
 * standard, gives the caps its size, rate, pixel aspect and field order, and
 * numbers and timestamps every frame, counting those that are lost. It keeps
 * going through a lost signal, a driver error or an unplugged card.
 *
 * It has the properties of v4l2src, and can replace that in a pipeline. On a
 * device without standards, such as a USB stick that presents itself as a
 * webcam, #GstStdSrc:norm states what is on the input.
 *
 * |[
 * gst-launch-1.0 -e stdsrc input=composite fill=repeat ! queue ! videoconvert \
 *     ! avenc_ffv1 ! matroskamux ! filesink location=tape.mkv
 * ]|
 */
#include <string.h>

#include "capture/gststdcaptureelements.h"
#include "capture/gststdsrcproperties.h"
#include "capture/gststdvideocopy.h"
#include "device/gststdcardaudio.h"
#include "device/gststdfieldcheck.h"
#include "memory/gststddmadrm.h"
#include "shared/gststddebug.h"
#include "shared/gststddownstream.h"
#include "shared/gststderror.h"
#include "timing/gststdtimecode.h"

#undef GST_CAT_DEFAULT
#define GST_CAT_DEFAULT gst_std_debug_category (self)

#define ROLE STD_ROLE_VIDEO_CAPTURE
#define URI_PREFIX "v4l2std://"

#define GST_TYPE_STD_SRC (gst_std_src_get_type ())
G_DECLARE_FINAL_TYPE (GstStdSrc, gst_std_src, GST, STD_SRC, GstStdBaseSrc)

struct _GstStdSrc {
  GstStdBaseSrc parent;

  GstStdBinding *binding;
  GstStdControls *controls;
  GstStdCardAudio *audio;

  /* Under the object lock. */
  GstStdSrcProperties properties;
  StdGeometrySettings applied; /* by the last set_format() */
  struct v4l2_rect bounds;

  /* From set_format(), for the next configure(). */
  GstStdVideoFormat format; /* with plain caps, even for DMA_DRM */
  gboolean dma_drm;

  /* The streaming thread's, from configure(). */
  GstCaps *caps;
  GstVideoInfo info;
  GstStdVideoCopy *video_copy;
  gboolean keeps_last_frame;
  GstStdFieldCheck *field_check;
  GstStdTimecodeSource timecode_source;
  StdTimecodeRun timecodes;
};

static guint prepare_format_signal;

static void uri_handler_init (gpointer table, gpointer data);

G_DEFINE_FINAL_TYPE_WITH_CODE (
    GstStdSrc, gst_std_src, GST_TYPE_STD_BASE_SRC,
    gst_std_controls_add_interfaces (g_define_type_id);
    G_IMPLEMENT_INTERFACE (GST_TYPE_URI_HANDLER, uri_handler_init))

GST_ELEMENT_REGISTER_DEFINE (stdsrc, "stdsrc", GST_RANK_NONE, GST_TYPE_STD_SRC);

static GstStdSrcProperties
get_properties (GstStdSrc *self)
{
  GstStdSrcProperties properties;

  GST_OBJECT_LOCK (self);
  properties = self->properties;
  GST_OBJECT_UNLOCK (self);
  return properties;
}

static void
tune (GstStdSrc *self)
{
  g_autoptr (StdNode) node = gst_std_binding_get_node (self->binding);
  const guint64 frequency = get_properties (self).frequency;
  g_autoptr (GError) error = NULL;
  StdPort port;

  if (node && frequency > 0 &&
      !(std_port_get (node, ROLE, &port, &error) &&
          std_port_tune (node, &port, frequency, &error)))
    GST_STD_POST_WARNING (self, error);
}

/* The binding lets any name pass for the input of a device with only one. */
static void
check_input_name (GstStdSrc *self)
{
  g_autoptr (StdNode) node = gst_std_binding_get_node (self->binding);
  g_auto (GstStdSettings) settings =
      gst_std_binding_get_settings (self->binding);
  g_autoptr (GArray) ports = NULL;
  g_autofree char *name = NULL;

  if (!node || !settings.port)
    return;
  ports = std_port_list (node, ROLE);
  if (ports->len > 1 || std_port_match (ports, settings.port))
    return;
  name = g_utf8_make_valid (settings.port, -1);
  GST_ELEMENT_WARNING (self, RESOURCE, SETTINGS,
      ("%s (%s) has only one input, so input=%s is ignored. If it has several "
       "sockets, it takes the one with a signal or has a switch.",
          node->path, node->identity.card, name),
      (NULL));
}

static void
update_bounds (GstStdSrc *self)
{
  g_autoptr (StdNode) node = gst_std_binding_get_node (self->binding);
  g_auto (StdTuning) tuning = gst_std_binding_get_tuning (self->binding);
  StdCrop crop = { 0 };
  gboolean changed;

  if (node)
    std_crop_read (node, ROLE, &tuning.standard, &crop);
  GST_OBJECT_LOCK (self);
  changed = memcmp (&self->bounds, &crop.whole, sizeof crop.whole) != 0;
  self->bounds = crop.whole;
  GST_OBJECT_UNLOCK (self);
  if (changed)
    g_object_notify (G_OBJECT (self), "crop-bounds");
}

static void
gst_std_src_opened (GstStdBaseSrc *base)
{
  GstStdSrc *self = GST_STD_SRC (base);

  check_input_name (self);
  tune (self);
  gst_std_controls_apply (self->controls);
  gst_std_card_audio_refresh (self->audio);
  update_bounds (self);
}

static GstStdPolicy
gst_std_src_get_policy (GstStdBaseSrc *base)
{
  const GstStdSrcProperties properties = get_properties (GST_STD_SRC (base));
  g_autoptr (GstElement) muxer = NULL;

  if (properties.renegotiate == GST_STD_RENEGOTIATE_AUTO)
    muxer = gst_std_find_downstream (
        GST_BASE_SRC_PAD (base), (const char *const[]){ "Muxer", NULL });
  return (GstStdPolicy){ properties.fill, properties.no_signal,
    muxer || properties.renegotiate == GST_STD_RENEGOTIATE_NEVER };
}

static gboolean
can_give_dmabufs (GstStdSrc *self, const StdNode *node)
{
  g_auto (GstStdSettings) settings =
      gst_std_binding_get_settings (self->binding);

  return gst_std_io_mode_is_dmabuf (settings.io_mode) ||
      (settings.io_mode == GST_STD_IO_AUTO &&
          std_queue_can_export (node, std_format_buffer_type (node, ROLE)));
}

static GstCaps *
gst_std_src_probe_caps (GstStdBaseSrc *base, const StdNode *node,
    const StdStandard *standard, gboolean native)
{
  const GstStdSrcProperties properties = get_properties (GST_STD_SRC (base));
  GstCaps *caps = gst_std_video_format_probe_caps (
      node, standard, &properties.video, native);

  if (can_give_dmabufs (GST_STD_SRC (base), node))
    gst_caps_append (caps, gst_std_dma_drm_from_plain (caps));
  return caps;
}

static StdCadence
cadence_of (
    const GstStdPicture *picture, const StdStandard *standard, StdFraction rate)
{
  StdCadence cadence = { .fps_n = rate.n, .fps_d = rate.d };

  /* No part of a compressed stream may be dropped to keep to a grid. */
  cadence.steady = standard->kind != STD_SIGNAL_FREE &&
      picture->pixel->coding <= GST_STD_CODING_INTRA;
  if (picture->pixel->coding == GST_STD_CODING_STREAM)
    cadence.fps_n = 0;
  if (picture->format.field == V4L2_FIELD_ALTERNATE &&
      !gst_std_pixel_format_is_coded (picture->pixel))
    cadence.first_field = gst_std_picture_is_top_first (picture)
        ? V4L2_FIELD_TOP
        : V4L2_FIELD_BOTTOM;
  return cadence;
}

/* A handler may call back into this element, or start the card's other one. */
static void
emit_prepare_format (GstElement *element, const StdNode *node, GstCaps *caps)
{
  GstStdSrc *self = GST_STD_SRC (element);

  if (!g_signal_has_handler_pending (self, prepare_format_signal, 0, FALSE))
    return;
  gst_std_binding_unlock (self->binding);
  g_signal_emit (self, prepare_format_signal, 0, node->fd, caps);
  gst_std_binding_lock (self->binding);
}

static gboolean
set_plain_format (GstStdBaseSrc *base, const StdNode *node,
    const StdTuning *tuning, GstCaps *peer, GstStdStream *stream,
    GError **error)
{
  GstStdSrc *self = GST_STD_SRC (base);
  g_auto (GstStdSettings) settings =
      gst_std_binding_get_settings (self->binding);
  const StdGeometrySettings video = get_properties (self).video;
  const GstStdVideoRequest request = { GST_ELEMENT (self), node,
    &tuning->standard, &video, peer, stream->strides, emit_prepare_format };
  g_auto (GstStdVideoFormat) format = { 0 };
  const GstStdPicture *picture = &self->format.picture;

  if (!gst_std_video_format_set (&request, &format, error))
    return FALSE;
  if (settings.io_mode == GST_STD_IO_RW &&
      format.picture.format.field == V4L2_FIELD_ALTERNATE) {
    g_set_error (error, STD_ERROR, STD_ERROR_SETTINGS,
        "%s gives single fields here, and read() cannot tell which is which. "
        "Set io-mode to auto.",
        node->path);
    return FALSE;
  }

  gst_std_video_format_clear (&self->format);
  self->format = format;
  format = (GstStdVideoFormat){ 0 };
  GST_OBJECT_LOCK (self);
  self->applied = video;
  GST_OBJECT_UNLOCK (self);
  GST_INFO_OBJECT (self,
      "Set %" GST_FOURCC_FORMAT " at %ux%u in field %d with a stride of %u; "
      "the field order is %s",
      GST_FOURCC_ARGS (picture->format.fourcc), picture->format.width,
      picture->format.height, picture->format.field, picture->format.strides[0],
      video.field_order != STD_SCAN_UNKNOWN ? "the user's"
          : tuning->standard.fixed_order    ? "the one known of this driver"
                                            : "the format's or the standard's");

  *stream = (GstStdStream){ gst_caps_ref (self->format.caps),
    { std_format_buffer_type (node, ROLE), picture->format.shape,
        picture->layout, gst_std_pixel_format_is_coded (picture->pixel) },
    cadence_of (picture, &tuning->standard, self->format.rate),
    picture->weave == GST_STD_WEAVE_PAIRS };
  if (picture->pixel->coding == GST_STD_CODING_RAW)
    stream->format = picture->format;
  return TRUE;
}

/* Plain caps come first, whatever downstream prefers. */
static gboolean
gst_std_src_set_format (GstStdBaseSrc *base, const StdNode *node,
    const StdTuning *tuning, GstCaps *peer, GstStdStream *stream,
    GError **error)
{
  GstStdSrc *self = GST_STD_SRC (base);
  g_autoptr (GstCaps) plain = gst_std_dma_drm_to_plain (peer);
  g_autoptr (GError) failure = NULL;

  if (set_plain_format (base, node, tuning, peer, stream, &failure)) {
    self->dma_drm = FALSE;
    return TRUE;
  }
  if (!failure && !gst_caps_is_empty (plain) && can_give_dmabufs (self, node) &&
      set_plain_format (base, node, tuning, plain, stream, &failure)) {
    self->dma_drm = TRUE;
    gst_caps_take (&stream->caps, gst_std_dma_drm_from_plain (stream->caps));
    return TRUE;
  }
  if (failure)
    g_propagate_error (error, g_steal_pointer (&failure));
  return FALSE;
}

static void
gst_std_src_revert (GstStdBaseSrc *base)
{
  GstStdSrc *self = GST_STD_SRC (base);

  GST_OBJECT_LOCK (self);
  self->properties.video = self->applied;
  GST_OBJECT_UNLOCK (self);
}

static gboolean
gst_std_src_configure (GstStdBaseSrc *base, gboolean video_meta, GError **error)
{
  GstStdSrc *self = GST_STD_SRC (base);
  const GstStdSrcProperties properties = get_properties (self);
  const GstStdVideoFormat *format = &self->format;
  g_auto (GstStdSettings) settings =
      gst_std_binding_get_settings (self->binding);

  if (!self->caps || !gst_caps_is_equal (self->caps, format->caps)) {
    if (format->warning)
      GST_ELEMENT_WARNING (
          self, STREAM, FORMAT, ("%s", format->warning), (NULL));
    g_clear_pointer (&self->field_check, gst_std_field_check_free);
    if (properties.check_field_order)
      self->field_check =
          gst_std_field_check_new (GST_ELEMENT (self), &format->picture);
  }
  gst_caps_replace (&self->caps, format->caps);
  self->info = format->picture.info;

  if (!self->video_copy)
    self->video_copy =
        gst_std_video_copy_new (GST_ELEMENT (self), self->binding);
  gst_std_video_copy_configure (self->video_copy, &format->picture, self->caps,
      video_meta || self->dma_drm);
  if ((self->dma_drm || gst_std_io_mode_is_dmabuf (settings.io_mode)) &&
      !gst_std_video_copy_require_dmabuf (
          self->video_copy, properties.fill != GST_STD_FILL_NONE, error))
    return FALSE;
  self->timecode_source = properties.timecode;
  self->keeps_last_frame = properties.fill == GST_STD_FILL_REPEAT ||
      (properties.fill == GST_STD_FILL_BLACK &&
          gst_std_pixel_format_is_coded (format->picture.pixel));
  gst_std_card_audio_refresh (self->audio);
  update_bounds (self);
  return TRUE;
}

/* Counts on from the driver's last timecode, if it gave one at this rate. */
static gboolean
count_timecode (const GstStdSrc *self, guint64 number, StdTimecode *timecode)
{
  const StdTimecodeRun *run = &self->timecodes;
  const GstVideoInfo *info = &self->info;

  if (run->last.fps == 0 ||
      run->last.fps != std_timecode_fps (info->fps_n, info->fps_d))
    return std_timecode_from_number (
        timecode, number, info->fps_n, info->fps_d);
  *timecode = std_timecode_add (&run->last, number - run->number);
  return TRUE;
}

/* For a frame or a filler. It also reports breaks in the driver's timecode. */
static void
attach_timecode (GstStdSrc *self, const GstStdItem *item, GstBuffer *buffer)
{
  const StdBuffer *driver = &item->frames[0].driver;
  const gboolean single_fields =
      self->info.interlace_mode == GST_VIDEO_INTERLACE_MODE_ALTERNATE;
  const guint field = !single_fields ? 0 : item->second_field ? 2 : 1;
  StdTimecode timecode;
  GstMessage *message;

  if (self->timecode_source == GST_STD_TIMECODE_NONE)
    return;

  if (driver->flags & V4L2_BUF_FLAG_TIMECODE &&
      std_timecode_from_v4l2 (&timecode, &driver->timecode) &&
      gst_std_timecode_attach (buffer, &timecode, &self->info, field)) {
    if ((message = gst_std_timecode_track (&self->timecodes, GST_ELEMENT (self),
             &timecode, item->offset, item->pts)))
      gst_element_post_message (GST_ELEMENT (self), message);
  } else if (self->timecode_source == GST_STD_TIMECODE_COUNT &&
      count_timecode (self, item->offset, &timecode)) {
    gst_std_timecode_attach (buffer, &timecode, &self->info, field);
  }
}

static GstBuffer *
gst_std_src_process (GstStdBaseSrc *base, GstStdItem *item)
{
  GstStdSrc *self = GST_STD_SRC (base);
  GstBuffer *buffer = gst_std_video_copy_process (self->video_copy, item);

  if (buffer)
    attach_timecode (self, item, buffer);
  if (GST_CLOCK_TIME_IS_VALID (item->pts))
    gst_object_sync_values (GST_OBJECT (self), item->pts);
  return buffer;
}

static GstBuffer *
gst_std_src_fill (GstStdBaseSrc *base, const GstStdItem *item, GstStdFill how)
{
  GstStdSrc *self = GST_STD_SRC (base);
  GstBuffer *buffer = gst_std_video_copy_fill (self->video_copy, item, how);

  if (buffer && self->timecode_source == GST_STD_TIMECODE_COUNT)
    attach_timecode (self, item, buffer);
  return buffer;
}

static void
gst_std_src_sent (
    GstStdBaseSrc *base, const GstStdItem *item, GstBuffer *buffer)
{
  GstStdSrc *self = GST_STD_SRC (base);

  if (self->keeps_last_frame)
    gst_std_video_copy_remember (self->video_copy, item, buffer);
  if (self->field_check)
    gst_std_field_check_push (self->field_check, buffer);
}

static void
gst_std_src_reset (GstStdBaseSrc *base)
{
  GstStdSrc *self = GST_STD_SRC (base);

  g_clear_pointer (&self->video_copy, gst_std_video_copy_free);
  g_clear_pointer (&self->field_check, gst_std_field_check_free);
  gst_std_video_format_clear (&self->format);
  gst_clear_caps (&self->caps);
  self->timecodes = (StdTimecodeRun){ 0 };
}

static gboolean
gst_std_src_start (GstBaseSrc *base)
{
  GstBaseSrcClass *parent = GST_BASE_SRC_CLASS (gst_std_src_parent_class);
  g_autoptr (GError) error = NULL;

  if (!parent->start (base))
    return FALSE;
  if (gst_std_card_audio_start (GST_STD_SRC (base)->audio, &error))
    return TRUE;
  GST_STD_POST_ERROR (base, error);
  parent->stop (base);
  return FALSE;
}

static gboolean
gst_std_src_stop (GstBaseSrc *base)
{
  const gboolean stopped =
      GST_BASE_SRC_CLASS (gst_std_src_parent_class)->stop (base);

  gst_std_card_audio_stop (GST_STD_SRC (base)->audio);
  return stopped;
}

static void
parse_aspect (const char *text, StdFraction *aspect, GError **error)
{
  g_autofree char *valid = g_utf8_make_valid (text ? text : "", -1);

  if (!std_fraction_parse (valid, aspect))
    g_set_error (error, STD_ERROR, STD_ERROR_SETTINGS,
        "The pixel-aspect-ratio \"%s\" is ignored. Give two whole numbers, "
        "such as 16/11.",
        g_strstrip (valid));
}

static void
gst_std_src_set_property (
    GObject *object, guint id, const GValue *value, GParamSpec *pspec)
{
  GstStdSrc *self = GST_STD_SRC (object);
  g_autoptr (GError) error = NULL;
  StdGeometrySettings before;
  gboolean reshaped;

  if (gst_std_binding_set_property (self->binding, id, value)) {
    if (g_str_equal (pspec->name, "input"))
      check_input_name (self);
    return;
  }
  if (gst_std_controls_set_property (self->controls, id, value) ||
      gst_std_card_audio_set_property (self->audio, id, value))
    return;

  GST_OBJECT_LOCK (self);
  before = self->properties.video;
  if (!gst_std_member_set (&self->properties, id, value))
    parse_aspect (g_value_get_string (value),
        &self->properties.video.pixel_aspect, &error);
  reshaped = memcmp (&before, &self->properties.video, sizeof before) != 0;
  GST_OBJECT_UNLOCK (self);

  if (error) {
    GST_STD_POST_WARNING (self, error);
  } else if (reshaped) {
    gst_std_base_src_mark_reconfigure (GST_STD_BASE_SRC (self));
  } else if (id == GST_STD_SRC_PROP (frequency)) {
    tune (self);
    gst_std_card_audio_refresh (self->audio);
  } else if (id == GST_STD_SRC_PROP (provide_clock)) {
    gst_std_base_src_set_provide_clock (
        GST_STD_BASE_SRC (self), g_value_get_boolean (value));
  } else if (id == GST_STD_SRC_PROP (wait_for_signal)) {
    gst_std_base_src_set_wait_for_signal (
        GST_STD_BASE_SRC (self), g_value_get_boolean (value));
  }
}

static void
get_bounds (GstStdSrc *self, GValue *value)
{
  g_auto (GValue) item = G_VALUE_INIT;
  struct v4l2_rect bounds;

  GST_OBJECT_LOCK (self);
  bounds = self->bounds;
  GST_OBJECT_UNLOCK (self);

  g_value_init (&item, G_TYPE_INT);
  for (guint i = 0; i < 4; i++) {
    g_value_set_int (&item,
        (const gint[]){ bounds.left, bounds.top, (gint) bounds.width,
            (gint) bounds.height }[i]);
    gst_value_array_append_value (value, &item);
  }
}

static void
gst_std_src_get_property (
    GObject *object, guint id, GValue *value, GParamSpec *pspec)
{
  GstStdSrc *self = GST_STD_SRC (object);
  GstStdSrcProperties properties = get_properties (self);
  g_autoptr (StdNode) node = gst_std_binding_get_node (self->binding);
  StdPort port;

  if (gst_std_binding_get_property (self->binding, id, value) ||
      gst_std_controls_get_property (self->controls, id, value) ||
      gst_std_card_audio_get_property (self->audio, id, value))
    return;

  if (id == GST_STD_SRC_PROP (frequency) && node &&
      std_port_get (node, ROLE, &port, NULL) && port.tuner >= 0)
    properties.frequency = std_port_frequency (node, &port);
  if (id == GST_STD_SRC_PROP_CROP_BOUNDS)
    get_bounds (self, value);
  else if (!gst_std_member_get (&properties, id, value))
    g_value_take_string (
        value, std_fraction_to_string (properties.video.pixel_aspect));
}

static GstURIType
uri_get_type (GType type)
{
  return GST_URI_SRC;
}

static const char *const *
uri_get_protocols (GType type)
{
  static const char *const protocols[] = { "v4l2std", NULL };

  return protocols;
}

static char *
uri_get (GstURIHandler *handler)
{
  g_auto (GstStdSettings) settings =
      gst_std_binding_get_settings (GST_STD_SRC (handler)->binding);
  g_autofree char *path =
      g_uri_escape_string (settings.device ? settings.device : "",
          G_URI_RESERVED_CHARS_ALLOWED_IN_PATH, FALSE);

  return g_strconcat (URI_PREFIX, path, NULL);
}

static gboolean
uri_set (GstURIHandler *handler, const char *uri, GError **error)
{
  g_autofree char *path = NULL;
  GstState state;

  GST_OBJECT_LOCK (handler);
  state = GST_STATE (handler);
  GST_OBJECT_UNLOCK (handler);
  if (state > GST_STATE_READY) {
    g_set_error (error, GST_URI_ERROR, GST_URI_ERROR_BAD_STATE,
        "The device cannot change while capturing. Go to READY first.");
    return FALSE;
  }
  if (g_ascii_strncasecmp (uri, URI_PREFIX, strlen (URI_PREFIX)) != 0 ||
      !(path = g_uri_unescape_string (uri + strlen (URI_PREFIX), NULL))) {
    g_set_error (error, GST_URI_ERROR, GST_URI_ERROR_BAD_URI,
        "Give " URI_PREFIX "/dev/video0, or just " URI_PREFIX
        " for the default device.");
    return FALSE;
  }
  g_object_set (handler, "device", path, NULL);
  return TRUE;
}

static void
uri_handler_init (gpointer table, gpointer data)
{
  GstURIHandlerInterface *interface = table;

  interface->get_type = uri_get_type;
  interface->get_protocols = uri_get_protocols;
  interface->get_uri = uri_get;
  interface->set_uri = uri_set;
}

static void
gst_std_src_finalize (GObject *object)
{
  gst_std_card_audio_free (GST_STD_SRC (object)->audio);
  G_OBJECT_CLASS (gst_std_src_parent_class)->finalize (object);
}

static void
gst_std_src_class_init (GstStdSrcClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);
  GstStdBaseSrcClass *base_class = GST_STD_BASE_SRC_CLASS (klass);
  g_autoptr (GstCaps) caps = gst_std_pixel_formats_template ();

  gst_std_debug_register (element_class, "stdsrc", "V4L2 video source");

  object_class->finalize = gst_std_src_finalize;
  object_class->set_property = gst_std_src_set_property;
  object_class->get_property = gst_std_src_get_property;
  GST_BASE_SRC_CLASS (klass)->start = gst_std_src_start;
  GST_BASE_SRC_CLASS (klass)->stop = gst_std_src_stop;
  base_class->stream.probe_caps = gst_std_src_probe_caps;
  base_class->stream.set_format = gst_std_src_set_format;
  base_class->stream.configure = gst_std_src_configure;
  base_class->process = gst_std_src_process;
  base_class->reset = gst_std_src_reset;
  base_class->opened = gst_std_src_opened;
  base_class->stream.get_policy = gst_std_src_get_policy;
  base_class->stream.revert = gst_std_src_revert;
  base_class->fill = gst_std_src_fill;
  base_class->sent = gst_std_src_sent;

  gst_std_settings_install (object_class, ROLE);
  gst_std_controls_install (object_class);
  gst_std_card_audio_install (object_class);
  gst_std_src_properties_install (object_class);

  /**
   * GstStdSrc::prepare-format:
   * @src: the element
   * @fd: the device's file descriptor
   * @caps: the caps that are about to be set
   *
   * Emitted just before the format is set, with no lock held.
   */
  prepare_format_signal = g_signal_new ("prepare-format",
      G_TYPE_FROM_CLASS (klass), G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL,
      G_TYPE_NONE, 2, G_TYPE_INT, GST_TYPE_CAPS);

  gst_element_class_add_pad_template (element_class,
      gst_pad_template_new ("src", GST_PAD_SRC, GST_PAD_ALWAYS, caps));
  gst_element_class_set_static_metadata (element_class, "V4L2 video source",
      "Source/Video/Hardware",
      "Captures video in its television standard, with exact times, field "
      "order and timecode",
      "The gst-v4l2std developers");
}

static void
gst_std_src_init (GstStdSrc *self)
{
  gst_std_base_src_setup (GST_STD_BASE_SRC (self), ROLE);
  self->binding = gst_std_base_src_get_binding (GST_STD_BASE_SRC (self));
  self->controls = gst_std_controls_attach (GST_ELEMENT (self), self->binding);
  self->audio = gst_std_card_audio_new (
      GST_ELEMENT (self), self->binding, self->controls);
  self->properties.video.force_aspect = TRUE;
}
