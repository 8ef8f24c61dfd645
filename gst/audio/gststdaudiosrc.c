/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-stdaudiosrc
 * @title: stdaudiosrc
 *
 * Captures the sound that belongs to a video capture card. It finds the card's
 * ALSA device, and timestamps its samples on the pipeline's clock. While the
 * device is stalled, failed or unplugged it sends silence, so a muxer is never
 * held up, and afterwards it goes on in sync.
 *
 * |[
 * gst-launch-1.0 -e stdaudiosrc ! wavenc ! filesink location=tape.wav
 * ]|
 */
#include "audio/gststdaudiosrc.h"

#include <gst/base/gstpushsrc.h>

#include "audio/gststdaudiostream.h"
#include "device/gststdsettings.h"
#include "shared/gststddebug.h"
#include "shared/gststderror.h"

#undef GST_CAT_DEFAULT
#define GST_CAT_DEFAULT gst_std_debug_category (self)

#define PREFERRED_RATE 48000
#define PREFERRED_CHANNELS 2

/* Enough for two periods of the USB grabbers, whose periods are the longest. */
#define MIN_LATENCY (140 * GST_MSECOND)

enum {
  PROP_DEVICE = 1,
  PROP_VIDEO_DEVICE,
  PROP_PROVIDE_CLOCK,
  PROP_STATS,
};

#define GST_TYPE_STD_AUDIO_SRC (gst_std_audio_src_get_type ())
G_DECLARE_FINAL_TYPE (
    GstStdAudioSrc, gst_std_audio_src, GST, STD_AUDIO_SRC, GstPushSrc)

struct _GstStdAudioSrc {
  GstPushSrc parent;

  GstStdClock *clock;
  GstStdAudioStream *stream;
  gboolean streaming;

  /* Under the object lock. The input exists from PAUSED until READY. */
  char *device, *video_device;
  GstStdAlsaInput *input;
};

G_DEFINE_FINAL_TYPE (GstStdAudioSrc, gst_std_audio_src, GST_TYPE_PUSH_SRC)
GST_ELEMENT_REGISTER_DEFINE (
    stdaudiosrc, "stdaudiosrc", GST_RANK_NONE, GST_TYPE_STD_AUDIO_SRC);

#define FORMATS "{ S16LE, S16BE, S24LE, S24_32LE, S32LE, F32LE, U8, S8 }"
#define CAPS GST_AUDIO_CAPS_MAKE (FORMATS) ", layout = (string) interleaved"

static GstStaticPadTemplate src_template = GST_STATIC_PAD_TEMPLATE (
    "src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS (CAPS));

static gboolean
provides_clock (GstStdAudioSrc *self)
{
  gboolean provides;

  GST_OBJECT_LOCK (self);
  provides = GST_OBJECT_FLAG_IS_SET (self, GST_ELEMENT_FLAG_PROVIDE_CLOCK);
  GST_OBJECT_UNLOCK (self);
  return provides;
}

static GstClock *
gst_std_audio_src_provide_clock (GstElement *element)
{
  GstStdAudioSrc *self = GST_STD_AUDIO_SRC (element);

  return provides_clock (self) ? gst_object_ref (GST_CLOCK (self->clock))
                               : NULL;
}

static gboolean
gst_std_audio_src_start (GstBaseSrc *base)
{
  GstStdAudioSrc *self = GST_STD_AUDIO_SRC (base);
  g_autofree char *device = NULL;
  g_autofree char *video_device = NULL;
  g_autoptr (GError) error = NULL;
  GstStdAlsaInput *input;

  g_object_get (self, "device", &device, "video-device", &video_device, NULL);
  input = gst_std_alsa_input_open (
      GST_ELEMENT (self), device, video_device, &error);
  if (!input) {
    GST_STD_POST_ERROR (self, error);
    return FALSE;
  }
  GST_OBJECT_LOCK (self);
  self->input = input;
  GST_OBJECT_UNLOCK (self);
  if (provides_clock (self)) {
    gst_element_post_message (GST_ELEMENT (self),
        gst_message_new_clock_provide (
            GST_OBJECT (self), GST_CLOCK (self->clock), TRUE));
  }
  return TRUE;
}

static gboolean
gst_std_audio_src_stop (GstBaseSrc *base)
{
  GstStdAudioSrc *self = GST_STD_AUDIO_SRC (base);
  GstStdAlsaInput *input;

  GST_OBJECT_LOCK (self);
  input = g_steal_pointer (&self->input);
  GST_OBJECT_UNLOCK (self);
  gst_std_audio_stream_stop (self->stream);
  g_clear_pointer (&input, gst_std_alsa_input_close);
  self->streaming = FALSE;
  return TRUE;
}

static GstCaps *
gst_std_audio_src_get_caps (GstBaseSrc *base, GstCaps *filter)
{
  GstStdAudioSrc *self = GST_STD_AUDIO_SRC (base);
  g_autoptr (GstCaps) template = gst_pad_get_pad_template_caps (base->srcpad);
  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (base->srcpad);

  /* Another format would cost samples, so the first one stays. */
  GST_OBJECT_LOCK (self);
  if (!caps && self->input)
    caps = gst_caps_intersect_full (template,
        gst_std_alsa_input_get_caps (self->input), GST_CAPS_INTERSECT_FIRST);
  GST_OBJECT_UNLOCK (self);
  if (!caps)
    caps = g_steal_pointer (&template);
  return filter
      ? gst_caps_intersect_full (filter, caps, GST_CAPS_INTERSECT_FIRST)
      : g_steal_pointer (&caps);
}

/* Takes @caps, and narrows them to @value if they allow it. */
static GstCaps *
prefer (GstCaps *caps, const char *field, gint value)
{
  g_autoptr (GstCaps) wanted =
      gst_caps_new_simple ("audio/x-raw", field, G_TYPE_INT, value, NULL);

  if (gst_caps_can_intersect (caps, wanted))
    gst_caps_take (&caps,
        gst_caps_intersect_full (caps, wanted, GST_CAPS_INTERSECT_FIRST));
  return caps;
}

static GstCaps *
gst_std_audio_src_fixate (GstBaseSrc *base, GstCaps *caps)
{
  GstStructure *structure;

  caps = prefer (caps, "channels", PREFERRED_CHANNELS);
  caps = prefer (caps, "rate", PREFERRED_RATE);
  caps = gst_caps_make_writable (gst_caps_truncate (caps));
  structure = gst_caps_get_structure (caps, 0);
  gst_structure_fixate_field_nearest_int (structure, "rate", PREFERRED_RATE);
  gst_structure_fixate_field_nearest_int (
      structure, "channels", PREFERRED_CHANNELS);
  return gst_caps_fixate (caps);
}

static gboolean
gst_std_audio_src_negotiate (GstBaseSrc *base)
{
  GstStdAudioSrc *self = GST_STD_AUDIO_SRC (base);
  g_autoptr (GstCaps) offered = NULL;
  g_autofree char *text = NULL;

  if (GST_BASE_SRC_CLASS (gst_std_audio_src_parent_class)->negotiate (base))
    return TRUE;
  offered = gst_std_audio_src_get_caps (base, NULL);
  text = gst_caps_to_string (offered);
  if (!GST_PAD_IS_FLUSHING (base->srcpad)) {
    GST_ELEMENT_ERROR (self, CORE, NEGOTIATION,
        ("Downstream takes none of the sound device's formats. Put "
         "audioconvert and audioresample after stdaudiosrc. The device has: %s",
            text),
        (NULL));
  }
  return FALSE;
}

static gboolean
start_streaming (GstStdAudioSrc *self)
{
  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (GST_BASE_SRC_PAD (self));
  GstAudioInfo info;

  if (!caps || !gst_audio_info_from_caps (&info, caps))
    return FALSE;
  GST_INFO_OBJECT (self, "capturing %" GST_PTR_FORMAT, caps);
  gst_std_audio_stream_start (self->stream, self->input, &info,
      provides_clock (self) ? self->clock : NULL);
  gst_std_alsa_input_start (self->input, caps);
  self->streaming = TRUE;
  return TRUE;
}

/* There is no unlock(): a buffer, of sound or of silence, is always due soon.
 * That also spares it the difference that since 1.24 a pause unlocks too. */
static GstFlowReturn
gst_std_audio_src_create (GstPushSrc *push, GstBuffer **buffer)
{
  GstStdAudioSrc *self = GST_STD_AUDIO_SRC (push);
  GstFlowReturn flow;

  if (!self->streaming && !start_streaming (self))
    return GST_FLOW_NOT_NEGOTIATED;
  *buffer = gst_std_audio_stream_read (self->stream);
  /* Since 1.24 the base class drops a buffer that is returned in a pause. */
  flow = gst_base_src_wait_playing (GST_BASE_SRC (self));
  if (flow != GST_FLOW_OK)
    gst_clear_buffer (buffer);
  return flow;
}

static gboolean
gst_std_audio_src_query (GstBaseSrc *base, GstQuery *query)
{
  if (GST_QUERY_TYPE (query) != GST_QUERY_LATENCY)
    return GST_BASE_SRC_CLASS (gst_std_audio_src_parent_class)
        ->query (base, query);
  gst_query_set_latency (
      query, TRUE, MIN_LATENCY, GST_STD_ALSA_INPUT_QUEUE_TIME);
  return TRUE;
}

static GstPadProbeReturn
on_flush (GstPad *pad, GstPadProbeInfo *info, gpointer user_data)
{
  GstEvent *event = GST_PAD_PROBE_INFO_EVENT (info);
  gboolean reset_time;

  if (GST_EVENT_TYPE (event) == GST_EVENT_FLUSH_STOP) {
    gst_event_parse_flush_stop (event, &reset_time);
    gst_std_audio_stream_resume (
        GST_STD_AUDIO_SRC (user_data)->stream, reset_time);
  }
  return GST_PAD_PROBE_OK;
}

static GstStateChangeReturn
gst_std_audio_src_change_state (GstElement *element, GstStateChange transition)
{
  if (transition == GST_STATE_CHANGE_PAUSED_TO_PLAYING)
    gst_std_audio_stream_resume (GST_STD_AUDIO_SRC (element)->stream, FALSE);
  return GST_ELEMENT_CLASS (gst_std_audio_src_parent_class)
      ->change_state (element, transition);
}

/* An empty name counts as none. */
static void
set_name (char **name, const GValue *value)
{
  const char *text = g_value_get_string (value);

  g_free (*name);
  *name = text && *text ? g_strdup (text) : NULL;
}

static void
gst_std_audio_src_set_property (
    GObject *object, guint id, const GValue *value, GParamSpec *pspec)
{
  GstStdAudioSrc *self = GST_STD_AUDIO_SRC (object);

  GST_OBJECT_LOCK (self);
  switch (id) {
    case PROP_DEVICE:
      set_name (&self->device, value);
      break;
    case PROP_VIDEO_DEVICE:
      set_name (&self->video_device, value);
      break;
    case PROP_PROVIDE_CLOCK:
      if (g_value_get_boolean (value))
        GST_OBJECT_FLAG_SET (self, GST_ELEMENT_FLAG_PROVIDE_CLOCK);
      else
        GST_OBJECT_FLAG_UNSET (self, GST_ELEMENT_FLAG_PROVIDE_CLOCK);
      break;
    default:
      G_OBJECT_WARN_INVALID_PROPERTY_ID (object, id, pspec);
  }
  GST_OBJECT_UNLOCK (self);
}

static void
gst_std_audio_src_get_property (
    GObject *object, guint id, GValue *value, GParamSpec *pspec)
{
  GstStdAudioSrc *self = GST_STD_AUDIO_SRC (object);

  switch (id) {
    case PROP_DEVICE:
    case PROP_VIDEO_DEVICE:
      GST_OBJECT_LOCK (self);
      g_value_set_string (
          value, id == PROP_DEVICE ? self->device : self->video_device);
      GST_OBJECT_UNLOCK (self);
      break;
    case PROP_PROVIDE_CLOCK:
      g_value_set_boolean (value, provides_clock (self));
      break;
    case PROP_STATS:
      g_value_take_boxed (value, gst_std_audio_stream_get_stats (self->stream));
      break;
    default:
      G_OBJECT_WARN_INVALID_PROPERTY_ID (object, id, pspec);
  }
}

static void
gst_std_audio_src_finalize (GObject *object)
{
  GstStdAudioSrc *self = GST_STD_AUDIO_SRC (object);

  gst_std_audio_stream_free (self->stream);
  gst_object_unref (self->clock);
  g_free (self->device);
  g_free (self->video_device);
  G_OBJECT_CLASS (gst_std_audio_src_parent_class)->finalize (object);
}

static void
gst_std_audio_src_class_init (GstStdAudioSrcClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);
  GstBaseSrcClass *base_class = GST_BASE_SRC_CLASS (klass);

  object_class->set_property = gst_std_audio_src_set_property;
  object_class->get_property = gst_std_audio_src_get_property;
  object_class->finalize = gst_std_audio_src_finalize;
  element_class->change_state = gst_std_audio_src_change_state;
  element_class->provide_clock = gst_std_audio_src_provide_clock;
  base_class->start = gst_std_audio_src_start;
  base_class->stop = gst_std_audio_src_stop;
  base_class->get_caps = gst_std_audio_src_get_caps;
  base_class->fixate = gst_std_audio_src_fixate;
  base_class->negotiate = gst_std_audio_src_negotiate;
  base_class->query = gst_std_audio_src_query;
  GST_PUSH_SRC_CLASS (klass)->create = gst_std_audio_src_create;

  g_object_class_install_property (object_class, PROP_DEVICE,
      g_param_spec_string ("device", "Device",
          "An ALSA device, such as hw:1, instead of the card's own", NULL,
          GST_STD_PARAM_READY));
  g_object_class_install_property (object_class, PROP_VIDEO_DEVICE,
      g_param_spec_string ("video-device", "Video device",
          "The node of the card whose sound to capture (unset: the one that "
          "stdsrc would take)",
          NULL, GST_STD_PARAM_READY));
  g_object_class_install_property (object_class, PROP_PROVIDE_CLOCK,
      g_param_spec_boolean ("provide-clock", "Provide clock",
          "Offer a clock that runs at the sound device's rate", FALSE,
          GST_STD_PARAM_READY));
  g_object_class_install_property (object_class, PROP_STATS,
      g_param_spec_boxed ("stats", "Statistics",
          "The ALSA device; samples delivered, filled with silence and "
          "dropped; restarts; the device's rate",
          GST_TYPE_STRUCTURE, GST_STD_PARAM_READABLE));

  gst_element_class_add_static_pad_template (element_class, &src_template);
  gst_element_class_set_static_metadata (element_class,
      "Capture card sound source", "Source/Audio/Hardware",
      "Captures the sound of a video capture card, and keeps it in sync",
      "The gst-v4l2std developers");
  gst_std_debug_register (
      element_class, "stdaudiosrc", "Capture card sound source");
}

static void
gst_std_audio_src_init (GstStdAudioSrc *self)
{
  self->clock = gst_std_clock_new ("GstStdAudioSrcClock");
  self->stream = gst_std_audio_stream_new (GST_ELEMENT (self));
  gst_base_src_set_live (GST_BASE_SRC (self), TRUE);
  gst_base_src_set_format (GST_BASE_SRC (self), GST_FORMAT_TIME);
  gst_pad_add_probe (GST_BASE_SRC_PAD (self), GST_PAD_PROBE_TYPE_EVENT_FLUSH,
      on_flush, self, NULL);
}
