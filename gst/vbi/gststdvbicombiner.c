/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-vbicombiner
 * @title: vbicombiner
 * @see_also: stdsrc, vbisrc
 *
 * Puts captions, aspect and timecode on the frame that they came with, as
 * metas. They come from the `vbi` pad and, with `read-picture`, from the top
 * rows of the picture.
 *
 * To its neighbours it is a filter on the video, whose caps, segments, events
 * and queries pass through. Nothing on the VBI input may stop the video.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 stdsrc ! vbicombiner name=c ! videoconvert ! autovideosink \
 *     vbisrc ! c.vbi
 * ]|
 */
#include "shared/gststddebug.h"
#include "vbi/gststdvbicaps.h"
#include "vbi/gststdvbicombinervbi.h"
#include "vbi/gststdvbicombinervideo.h"
#include "vbi/gststdvbielements.h"

/* How long live video waits for its VBI, and the buffers that this holds. */
#define LATENCY (80 * GST_MSECOND)
#define HELD_BUFFERS 3

/* The least that video waits, however late it came. A driver that completes a
 * frame when the next begins hands over both its buffers together, and the VBI
 * source may be in a slow ioctl just then. */
#define MIN_WAIT (LATENCY / 2)

/* A deadline that has passed. */
#define AT_ONCE 0

#define VIDEO_CAPS "video/x-raw(ANY)"

enum {
  PROP_PIXEL_ASPECT = 1,
  PROP_CAPTION_TYPE,
  PROP_READ_PICTURE,
};

#define PARAM_FLAGS \
  (G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_READY)

#define GST_TYPE_STD_VBI_COMBINER (gst_std_vbi_combiner_get_type ())
G_DECLARE_FINAL_TYPE (GstStdVbiCombiner, gst_std_vbi_combiner, GST,
    STD_VBI_COMBINER, GstAggregator)

struct _GstStdVbiCombiner {
  GstAggregator parent;
  GstAggregatorPad *video_pad, *vbi_pad;

  GstStdCombinerSettings settings; /* under the object lock */

  /* The rest belongs to the thread of the source pad. */
  GstStdCombinerVideo *video;
  GstStdCombinerVbi *vbi;
  GArray *lines;
  gboolean awaiting_vbi; /* the wait is for the VBI of a queued frame */
  GstClockTime waiting_since; /* in running time, or none */
  GstClockTime extension; /* of that wait's deadline, or 0 */
  gboolean vbi_flows; /* the last frame's wait did not time out */
};

G_DEFINE_FINAL_TYPE (
    GstStdVbiCombiner, gst_std_vbi_combiner, GST_TYPE_AGGREGATOR)
GST_ELEMENT_REGISTER_DEFINE (
    vbicombiner, "vbicombiner", GST_RANK_NONE, GST_TYPE_STD_VBI_COMBINER);

static GstStaticPadTemplate video_template = GST_STATIC_PAD_TEMPLATE (
    "sink", GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS (VIDEO_CAPS));

/* Raw comes first: no driver slices VITC. */
static GstStaticPadTemplate vbi_template =
    GST_STATIC_PAD_TEMPLATE ("vbi", GST_PAD_SINK, GST_PAD_ALWAYS,
        GST_STATIC_CAPS (GST_STD_VBI_RAW_CAPS "; " GST_STD_VBI_SLICED_CAPS));

static GstStaticPadTemplate src_template = GST_STATIC_PAD_TEMPLATE (
    "src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS (VIDEO_CAPS));

static GType
caption_type_get_type (void)
{
  static const GEnumValue values[] = {
    { GST_VIDEO_CAPTION_TYPE_CEA608_S334_1A, "CEA-608 triplets of SMPTE 334-1",
        "cea608-s334-1a" },
    { GST_VIDEO_CAPTION_TYPE_CEA708_RAW,
        "CEA-708 cc_data, which H.264 encoders take", "cea708-raw" },
    { GST_VIDEO_CAPTION_TYPE_CEA708_CDP, "CEA-708 caption distribution packets",
        "cea708-cdp" },
    { 0, NULL, NULL },
  };
  static gsize type;

  if (g_once_init_enter (&type))
    g_once_init_leave (
        &type, g_enum_register_static ("GstStdCaptionType", values));
  return type;
}

/* Takes @event. Flushes come on any thread. */
static gboolean
video_event (GstStdVbiCombiner *self, GstEvent *event)
{
  const GstEventType type = GST_EVENT_TYPE (event);
  const gboolean flush =
      type == GST_EVENT_FLUSH_START || type == GST_EVENT_FLUSH_STOP;
  GstStdVbiPlace after;

  /* The base class flushes downstream once every pad has been flushed. */
  if (flush && !gst_pad_is_linked (GST_PAD (self->vbi_pad)))
    gst_std_combiner_vbi_event (self->vbi, gst_event_ref (event));
  if (flush || !GST_EVENT_IS_SERIALIZED (event)) {
    return GST_STD_AGGREGATOR_CLASS->sink_event (
        GST_AGGREGATOR (self), self->video_pad, event);
  }
  /* VBI whose video is missing is dropped, so that its source can go on. */
  if (type == GST_EVENT_GAP &&
      gst_std_combiner_video_locate_after (self->video, event, &after))
    gst_std_combiner_vbi_catch_up (self->vbi, &after);
  return gst_std_combiner_video_event (self->video, event);
}

static gboolean
gst_std_vbi_combiner_sink_event (
    GstAggregator *aggregator, GstAggregatorPad *pad, GstEvent *event)
{
  GstStdVbiCombiner *self = GST_STD_VBI_COMBINER (aggregator);
  const gboolean caps = GST_EVENT_TYPE (event) == GST_EVENT_CAPS;
  const gboolean result = pad == self->vbi_pad
      ? gst_std_combiner_vbi_event (self->vbi, event)
      : video_event (self, event);

  if (caps) {
    gst_std_combiner_video_set_system (
        self->video, gst_std_combiner_vbi_get_system (self->vbi));
  }
  if (!gst_pad_is_linked (GST_PAD (self->vbi_pad)) ||
      gst_aggregator_pad_is_eos (self->video_pad))
    gst_std_combiner_vbi_expect (self->vbi, FALSE);
  return result;
}

/* The base class calls this only in a live pipeline, while a pad is empty. */
static GstClockTime
gst_std_vbi_combiner_get_next_time (GstAggregator *aggregator)
{
  GstStdVbiCombiner *self = GST_STD_VBI_COMBINER (aggregator);
  g_autoptr (GstBuffer) video =
      gst_aggregator_pad_peek_buffer (self->video_pad);
  GstStdVbiPlace place;

  self->awaiting_vbi = FALSE;
  if (!video)
    return gst_aggregator_pad_has_buffer (self->vbi_pad) ? AT_ONCE
                                                         : GST_CLOCK_TIME_NONE;
  if (!gst_std_combiner_video_locate (self->video, video, &place) ||
      gst_std_combiner_vbi_has (self->vbi, &place))
    return AT_ONCE;
  self->awaiting_vbi = TRUE;
  if (!GST_CLOCK_TIME_IS_VALID (self->waiting_since))
    self->waiting_since =
        gst_element_get_current_running_time (GST_ELEMENT (self));
  return MAX (place.start, 0) + self->extension;
}

static void
end_wait (GstStdVbiCombiner *self, gboolean vbi_came)
{
  self->waiting_since = GST_CLOCK_TIME_NONE;
  self->extension = 0;
  self->vbi_flows = vbi_came;
}

/* Returns whether the video at @place gets one more wait. While no VBI comes it
 * does not, since that would keep a backlog of video from clearing. */
static gboolean
extend_deadline (GstStdVbiCombiner *self, const GstStdVbiPlace *place)
{
  const GstClockTime deadline = MAX (place->start, 0) +
      gst_aggregator_get_latency (GST_AGGREGATOR (self));

  if (self->extension || !self->vbi_flows ||
      !GST_CLOCK_TIME_IS_VALID (self->waiting_since) ||
      self->waiting_since + MIN_WAIT <= deadline)
    return FALSE;
  self->extension = self->waiting_since + MIN_WAIT - deadline;
  return TRUE;
}

static GstFlowReturn
gst_std_vbi_combiner_aggregate (GstAggregator *aggregator, gboolean timeout)
{
  GstStdVbiCombiner *self = GST_STD_VBI_COMBINER (aggregator);
  g_autoptr (GstBuffer) video =
      gst_aggregator_pad_peek_buffer (self->video_pad);
  const GstClockTimeDiff period =
      gst_std_combiner_video_get_period (self->video);
  GstStdVbiPlace place;
  gboolean timed, complete;

  if (!video) {
    if (gst_aggregator_pad_is_eos (self->video_pad))
      return GST_FLOW_EOS;
    /* A live VBI source must not back up behind video that has stalled. */
    while (gst_std_combiner_vbi_read (self->vbi, period))
      continue;
    return GST_AGGREGATOR_FLOW_NEED_DATA;
  }
  timed = gst_std_combiner_video_locate (self->video, video, &place);
  complete = !timed || gst_std_combiner_vbi_catch_up (self->vbi, &place);
  if (!complete &&
      (!(timeout && self->awaiting_vbi) || extend_deadline (self, &place)))
    return GST_AGGREGATOR_FLOW_NEED_DATA;
  end_wait (self, complete);

  gst_aggregator_selected_samples (aggregator, GST_BUFFER_PTS (video),
      GST_BUFFER_DTS (video), GST_BUFFER_DURATION (video), NULL);
  gst_aggregator_pad_drop_buffer (self->video_pad);
  if (timed) {
    video = gst_buffer_make_writable (video);
    gst_std_combiner_vbi_take (self->vbi, &place, self->lines);
    gst_std_combiner_video_annotate (self->video, video, &place, self->lines);
  } else {
    /* A frame without a time gets no VBI. One buffer is read all the same, so
     * that the VBI source does not block. */
    gst_std_combiner_vbi_read (self->vbi, period);
  }
  return gst_std_combiner_video_push (self->video, g_steal_pointer (&video));
}

/* Answers with what the neighbour of @far_pad takes. */
static gboolean
proxy_caps (GstPad *far_pad, GstQuery *query)
{
  g_autoptr (GstCaps) template = gst_pad_get_pad_template_caps (far_pad);
  g_autoptr (GstCaps) peer = NULL;
  g_autoptr (GstCaps) result = NULL;
  GstCaps *filter;

  gst_query_parse_caps (query, &filter);
  peer = gst_pad_peer_query_caps (far_pad, filter);
  result = gst_caps_intersect_full (peer, template, GST_CAPS_INTERSECT_FIRST);
  gst_query_set_caps_result (query, result);
  return TRUE;
}

static gboolean
proxy_allocation (GstPad *srcpad, GstQuery *query)
{
  if (!gst_pad_peer_query (srcpad, query))
    return FALSE;
  for (guint i = 0; i < gst_query_get_n_allocation_pools (query); i++) {
    g_autoptr (GstBufferPool) pool = NULL;
    guint size, min, max;

    gst_query_parse_nth_allocation_pool (query, i, &pool, &size, &min, &max);
    min += HELD_BUFFERS;
    gst_query_set_nth_allocation_pool (
        query, i, pool, size, max ? MIN (min, max) : min, max);
  }
  return TRUE;
}

/* GstAggregator would queue a serialized query for a thread that is not there.
 */
static gboolean
gst_std_vbi_combiner_sink_query_pre_queue (
    GstAggregator *aggregator, GstAggregatorPad *pad, GstQuery *query)
{
  return (!GST_QUERY_IS_SERIALIZED (query) ||
             gst_pad_is_active (GST_PAD (pad))) &&
      GST_STD_AGGREGATOR_CLASS->sink_query_pre_queue (aggregator, pad, query);
}

static gboolean
gst_std_vbi_combiner_sink_query (
    GstAggregator *aggregator, GstAggregatorPad *pad, GstQuery *query)
{
  const gboolean video = pad == GST_STD_VBI_COMBINER (aggregator)->video_pad;

  if (video && GST_QUERY_TYPE (query) == GST_QUERY_CAPS)
    return proxy_caps (aggregator->srcpad, query);
  if (video && GST_QUERY_TYPE (query) == GST_QUERY_ALLOCATION)
    return proxy_allocation (aggregator->srcpad, query);
  if (!video && GST_QUERY_IS_SERIALIZED (query))
    return GST_QUERY_TYPE (query) == GST_QUERY_DRAIN;
  return GST_STD_AGGREGATOR_CLASS->sink_query (aggregator, pad, query);
}

static gboolean
refuses_seeks (GstAggregatorPad *pad, GstFormat format)
{
  g_autoptr (GstQuery) query = gst_query_new_seeking (format);
  gboolean seekable = TRUE;

  if (gst_pad_peer_query (GST_PAD (pad), query))
    gst_query_parse_seeking (query, NULL, &seekable, NULL, NULL);
  return !seekable;
}

static gboolean
gst_std_vbi_combiner_src_query (GstAggregator *aggregator, GstQuery *query)
{
  GstStdVbiCombiner *self = GST_STD_VBI_COMBINER (aggregator);
  GstFormat format;

  switch (GST_QUERY_TYPE (query)) {
    case GST_QUERY_LATENCY:
    case GST_QUERY_ACCEPT_CAPS:
      return GST_STD_AGGREGATOR_CLASS->src_query (aggregator, query);
    case GST_QUERY_CAPS:
      return proxy_caps (GST_PAD (self->video_pad), query);
    case GST_QUERY_SEEKING:
      gst_query_parse_seeking (query, &format, NULL, NULL, NULL);
      if (refuses_seeks (self->vbi_pad, format))
        return GST_STD_AGGREGATOR_CLASS->src_query (aggregator, query);
      G_GNUC_FALLTHROUGH;
    default:
      return gst_pad_peer_query (GST_PAD (self->video_pad), query);
  }
}

static gboolean
gst_std_vbi_combiner_src_event (GstAggregator *aggregator, GstEvent *event)
{
  GstStdVbiCombiner *self = GST_STD_VBI_COMBINER (aggregator);
  GstFormat format;

  if (GST_EVENT_TYPE (event) == GST_EVENT_SEEK) {
    /* The base class stops for good at a seek that an input does not follow. */
    gst_event_parse_seek (event, NULL, &format, NULL, NULL, NULL, NULL, NULL);
    if (refuses_seeks (self->video_pad, format) ||
        refuses_seeks (self->vbi_pad, format)) {
      gst_event_unref (event);
      return FALSE;
    }
  } else if (GST_EVENT_TYPE (event) != GST_EVENT_LATENCY) {
    return gst_pad_push_event (GST_PAD (self->video_pad), event);
  }
  return GST_STD_AGGREGATOR_CLASS->src_event (aggregator, event);
}

static GstFlowReturn
gst_std_vbi_combiner_flush (GstAggregator *aggregator)
{
  GstStdVbiCombiner *self = GST_STD_VBI_COMBINER (aggregator);

  end_wait (self, TRUE);
  gst_std_combiner_vbi_flush (self->vbi);
  if (self->video)
    gst_std_combiner_video_flush (self->video);
  return GST_FLOW_OK;
}

static gboolean
gst_std_vbi_combiner_start (GstAggregator *aggregator)
{
  GstStdVbiCombiner *self = GST_STD_VBI_COMBINER (aggregator);

  self->video =
      gst_std_combiner_video_new (aggregator, self->video_pad, &self->settings);
  end_wait (self, TRUE);
  gst_std_combiner_vbi_start (self->vbi);
  return TRUE;
}

static gboolean
gst_std_vbi_combiner_stop (GstAggregator *aggregator)
{
  GstStdVbiCombiner *self = GST_STD_VBI_COMBINER (aggregator);

  g_clear_pointer (&self->video, gst_std_combiner_video_free);
  gst_std_combiner_vbi_stop (self->vbi);
  return TRUE;
}

static void
gst_std_vbi_combiner_set_property (
    GObject *object, guint id, const GValue *value, GParamSpec *pspec)
{
  GstStdCombinerSettings *settings = &GST_STD_VBI_COMBINER (object)->settings;

  GST_OBJECT_LOCK (object);
  if (id == PROP_PIXEL_ASPECT)
    settings->pixel_aspect = g_value_get_enum (value);
  else if (id == PROP_CAPTION_TYPE)
    settings->caption_type = g_value_get_enum (value);
  else if (id == PROP_READ_PICTURE)
    settings->read_picture = g_value_get_boolean (value);
  else
    G_OBJECT_WARN_INVALID_PROPERTY_ID (object, id, pspec);
  GST_OBJECT_UNLOCK (object);
}

static void
gst_std_vbi_combiner_get_property (
    GObject *object, guint id, GValue *value, GParamSpec *pspec)
{
  const GstStdCombinerSettings *settings =
      &GST_STD_VBI_COMBINER (object)->settings;

  GST_OBJECT_LOCK (object);
  if (id == PROP_PIXEL_ASPECT)
    g_value_set_enum (value, settings->pixel_aspect);
  else if (id == PROP_CAPTION_TYPE)
    g_value_set_enum (value, settings->caption_type);
  else if (id == PROP_READ_PICTURE)
    g_value_set_boolean (value, settings->read_picture);
  else
    G_OBJECT_WARN_INVALID_PROPERTY_ID (object, id, pspec);
  GST_OBJECT_UNLOCK (object);
}

static void
gst_std_vbi_combiner_finalize (GObject *object)
{
  GstStdVbiCombiner *self = GST_STD_VBI_COMBINER (object);

  gst_std_combiner_vbi_free (self->vbi);
  g_array_unref (self->lines);
  G_OBJECT_CLASS (gst_std_vbi_combiner_parent_class)->finalize (object);
}

static void
gst_std_vbi_combiner_class_init (GstStdVbiCombinerClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);
  GstAggregatorClass *aggregator_class = GST_AGGREGATOR_CLASS (klass);

  object_class->set_property = gst_std_vbi_combiner_set_property;
  object_class->get_property = gst_std_vbi_combiner_get_property;
  object_class->finalize = gst_std_vbi_combiner_finalize;
  aggregator_class->start = gst_std_vbi_combiner_start;
  aggregator_class->stop = gst_std_vbi_combiner_stop;
  aggregator_class->flush = gst_std_vbi_combiner_flush;
  aggregator_class->aggregate = gst_std_vbi_combiner_aggregate;
  aggregator_class->get_next_time = gst_std_vbi_combiner_get_next_time;
  aggregator_class->sink_event = gst_std_vbi_combiner_sink_event;
  aggregator_class->sink_query = gst_std_vbi_combiner_sink_query;
  aggregator_class->sink_query_pre_queue =
      gst_std_vbi_combiner_sink_query_pre_queue;
  aggregator_class->src_event = gst_std_vbi_combiner_src_event;
  aggregator_class->src_query = gst_std_vbi_combiner_src_query;
  aggregator_class->negotiate = NULL; /* the video's source does that */

  g_object_class_install_property (object_class, PROP_PIXEL_ASPECT,
      g_param_spec_enum ("pixel-aspect", "Pixel aspect",
          "Whether anamorphic signalling changes the caps",
          GST_TYPE_STD_VBI_PIXEL_ASPECT, GST_STD_VBI_PIXEL_ASPECT_AUTO,
          PARAM_FLAGS));
  g_object_class_install_property (object_class, PROP_CAPTION_TYPE,
      g_param_spec_enum ("caption-type", "Caption type",
          "The form of the captions in the meta", caption_type_get_type (),
          GST_VIDEO_CAPTION_TYPE_CEA608_S334_1A, PARAM_FLAGS));
  g_object_class_install_property (object_class, PROP_READ_PICTURE,
      g_param_spec_boolean ("read-picture", "Read picture",
          "Also read services from the top rows of the picture; the vbi pad's "
          "data comes first",
          FALSE, PARAM_FLAGS));
  gst_type_mark_as_plugin_api (caption_type_get_type (), 0);

  gst_element_class_add_static_pad_template_with_gtype (
      element_class, &video_template, GST_TYPE_AGGREGATOR_PAD);
  gst_element_class_add_static_pad_template_with_gtype (
      element_class, &vbi_template, GST_TYPE_AGGREGATOR_PAD);
  gst_element_class_add_static_pad_template_with_gtype (
      element_class, &src_template, GST_TYPE_AGGREGATOR_PAD);
  gst_element_class_set_static_metadata (element_class, "VBI combiner",
      "Filter/Video/VBI",
      "Puts captions, aspect and timecode from VBI data on their video frames",
      "The gst-v4l2std developers");
  gst_std_debug_register (element_class, "vbicombiner", "VBI combiner");
}

static GstAggregatorPad *
add_sink_pad (GstStdVbiCombiner *self, const char *name)
{
  GstPad *pad = gst_pad_new_from_template (
      gst_element_get_pad_template (GST_ELEMENT (self), name), name);

  gst_element_add_pad (GST_ELEMENT (self), pad);
  return GST_AGGREGATOR_PAD (pad);
}

static void
gst_std_vbi_combiner_init (GstStdVbiCombiner *self)
{
  self->video_pad = add_sink_pad (self, "sink");
  self->vbi_pad = add_sink_pad (self, "vbi");
  self->vbi = gst_std_combiner_vbi_new (GST_AGGREGATOR (self), self->vbi_pad);
  self->lines = g_array_new (FALSE, FALSE, sizeof (StdVbiLine));
  self->settings.caption_type = GST_VIDEO_CAPTION_TYPE_CEA608_S334_1A;
  gst_aggregator_set_latency (GST_AGGREGATOR (self), LATENCY, LATENCY);
}
