/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "vbi/gststdvbitransform.h"

#include <gst/base/gstadapter.h>

#include "shared/gststderror.h"
#include "vbi/gststdvbilines.h"

/* Every function that logs has a "self". */
#define GST_CAT_DEFAULT (GST_STD_VBI_TRANSFORM_GET_CLASS (self)->debug_category)

/* All of it belongs to the streaming thread. */
typedef struct {
  GstPad *sinkpad, *srcpad;
  GstStdVbiConverter *converter;
  GstStdVbiInfo in;
  gboolean has_input, negotiated;
  gboolean error_posted; /* since the last successful negotiation */
  GstSegment segment;

  /* For input that comes straight from a file, with no frames or times. */
  gboolean untimed;
  GstAdapter *unframed;
  guint64 n_frames;
} GstStdVbiTransformPrivate;

G_DEFINE_ABSTRACT_TYPE_WITH_PRIVATE (
    GstStdVbiTransform, gst_std_vbi_transform, GST_TYPE_ELEMENT)

#define PRIV(self)                                                            \
  ((GstStdVbiTransformPrivate *) gst_std_vbi_transform_get_instance_private ( \
      self))

static GstFlowReturn
push_finished (GstStdVbiTransform *self)
{
  GstStdVbiTransformPrivate *priv = PRIV (self);
  GstFlowReturn flow = GST_FLOW_OK;
  GstBuffer *buffer;
  GstEvent *gap;

  while ((flow == GST_FLOW_OK || flow == GST_FLOW_NOT_LINKED) &&
      gst_std_vbi_converter_pull (priv->converter, &buffer, &gap)) {
    gst_std_vbi_converter_post_messages (priv->converter);
    if (buffer) {
      flow = gst_pad_push (priv->srcpad, buffer);
    } else if (!gst_pad_push_event (priv->srcpad, gap) &&
        GST_PAD_IS_FLUSHING (priv->srcpad)) {
      flow = GST_FLOW_FLUSHING;
    }
  }
  gst_std_vbi_converter_post_messages (priv->converter);
  return flow;
}

static GstFlowReturn
drain (GstStdVbiTransform *self)
{
  gst_std_vbi_converter_drain (PRIV (self)->converter);
  return push_finished (self);
}

static gboolean
upstream_is_live (GstStdVbiTransform *self)
{
  g_autoptr (GstQuery) query = gst_query_new_latency ();
  gboolean live = FALSE;

  if (gst_pad_peer_query (PRIV (self)->sinkpad, query))
    gst_query_parse_latency (query, &live, NULL, NULL);
  return live;
}

/* Only a sink that writes bytes answers this, whether or not it can seek. */
static gboolean
downstream_is_file (GstStdVbiTransform *self)
{
  g_autoptr (GstQuery) query = gst_query_new_seeking (GST_FORMAT_BYTES);

  return gst_pad_peer_query (PRIV (self)->srcpad, query);
}

/* The best of @offer that downstream takes. A running stream keeps its form
 * for as long as it may. */
static GstCaps *
choose_caps (
    GstStdVbiTransform *self, GstCaps *wanted, GstCaps *offer, GError **error)
{
  g_autoptr (GstCaps) current = gst_pad_get_current_caps (PRIV (self)->srcpad);
  g_autoptr (GstCaps) common =
      gst_caps_intersect_full (wanted, offer, GST_CAPS_INTERSECT_FIRST);

  if (gst_caps_is_empty (common)) {
    g_autofree char *offer_text = gst_caps_to_string (offer);

    g_set_error (error, GST_CORE_ERROR, GST_CORE_ERROR_NEGOTIATION,
        "Downstream takes none of the forms that this VBI data can have: %s",
        offer_text);
    return NULL;
  }
  if (current && gst_caps_is_subset (current, common))
    return g_steal_pointer (&current);
  return gst_caps_fixate (g_steal_pointer (&common));
}

static gboolean
configure (GstStdVbiTransform *self, GstCaps **caps, GError **error)
{
  GstStdVbiTransformClass *klass = GST_STD_VBI_TRANSFORM_GET_CLASS (self);
  GstStdVbiTransformPrivate *priv = PRIV (self);
  g_autoptr (GstCaps) template = gst_pad_get_pad_template_caps (priv->srcpad);
  g_autoptr (GstCaps) peer = gst_pad_peer_query_caps (priv->srcpad, NULL);
  g_autoptr (GstCaps) wanted =
      gst_caps_intersect_full (peer, template, GST_CAPS_INTERSECT_FIRST);
  g_autoptr (GstCaps) offer = NULL;
  GstStdVbiOptions options = { STD_VBI_ALL_SERVICES, GST_STD_VBI_RECOVERY_AUTO,
    upstream_is_live (self), .to_file = downstream_is_file (self) };
  StdVbiLayout layout = { 0 };
  GstStdVbiInfo out;
  gboolean ok;

  GST_OBJECT_LOCK (self);
  if (klass->get_options)
    klass->get_options (self, &options);
  ok = !klass->get_layout ||
      klass->get_layout (self, &priv->in, wanted, &layout, error);
  GST_OBJECT_UNLOCK (self);
  if (!ok)
    return FALSE;

  GST_DEBUG_OBJECT (self, "upstream is %s, downstream takes %" GST_PTR_FORMAT,
      options.live ? "live" : "not live", wanted);
  offer = gst_std_vbi_converter_output_caps (
      &priv->in, klass->get_layout ? &layout : NULL);
  *caps = choose_caps (self, wanted, offer, error);
  if (!*caps || !gst_std_vbi_info_from_caps (&out, *caps, error))
    return FALSE;
  if (klass->get_layout) {
    out.layout = layout;
    out.lines = layout.lines;
  }
  return gst_std_vbi_converter_configure (
      priv->converter, &priv->in, &out, &options, error);
}

/* Posts @error only once, since upstream sends refused caps again before every
 * event and buffer. */
static void
post_negotiation_error (GstStdVbiTransform *self, const GError *error)
{
  GstStdVbiTransformPrivate *priv = PRIV (self);

  if (priv->error_posted || GST_PAD_IS_FLUSHING (priv->srcpad))
    return;
  priv->error_posted = TRUE;
  GST_STD_POST_ERROR (self, error);
}

static gboolean
negotiate (GstStdVbiTransform *self)
{
  GstStdVbiTransformPrivate *priv = PRIV (self);
  g_autoptr (GstCaps) current = gst_pad_get_current_caps (priv->srcpad);
  g_autoptr (GstCaps) caps = NULL;
  g_autoptr (GError) error = NULL;

  gst_pad_check_reconfigure (priv->srcpad);
  priv->negotiated = configure (self, &caps, &error);
  if (!priv->negotiated) {
    GST_DEBUG_OBJECT (self, "not negotiated: %s", error->message);
    post_negotiation_error (self, error);
    return FALSE;
  }
  priv->error_posted = FALSE;
  GST_DEBUG_OBJECT (self, "output is %" GST_PTR_FORMAT, caps);
  if (!current || !gst_caps_is_equal (current, caps))
    gst_pad_push_event (priv->srcpad, gst_event_new_caps (caps));
  return TRUE;
}

/* Renegotiates only when downstream no longer takes the output, since that
 * releases the frames which tape recovery is holding back. */
static GstFlowReturn
follow_downstream (GstStdVbiTransform *self)
{
  GstStdVbiTransformPrivate *priv = PRIV (self);
  g_autoptr (GstCaps) current = NULL;
  g_autoptr (GstCaps) common = NULL;
  GstFlowReturn flow;

  if (!priv->negotiated)
    return GST_FLOW_NOT_NEGOTIATED;
  if (!gst_pad_check_reconfigure (priv->srcpad))
    return GST_FLOW_OK;
  current = gst_pad_get_current_caps (priv->srcpad);
  common = gst_pad_peer_query_caps (priv->srcpad, current);
  if (current && !gst_caps_is_empty (common))
    return GST_FLOW_OK;

  GST_DEBUG_OBJECT (self, "downstream no longer takes the output");
  flow = drain (self);
  if (flow != GST_FLOW_FLUSHING)
    flow = negotiate (self) ? GST_FLOW_OK : GST_FLOW_NOT_NEGOTIATED;
  return flow;
}

static GstFlowReturn
convert (GstStdVbiTransform *self, GstBuffer *buffer)
{
  GstStdVbiTransformPrivate *priv = PRIV (self);
  g_autoptr (GError) error = NULL;

  if (priv->untimed) {
    buffer = gst_buffer_make_writable (buffer);
    gst_std_vbi_timestamp_frame (
        buffer, priv->in.lines ? priv->in.lines : 525, 0, priv->n_frames++);
  }
  if (!gst_std_vbi_converter_push (priv->converter, buffer,
          gst_segment_to_running_time (
              &priv->segment, GST_FORMAT_TIME, GST_BUFFER_PTS (buffer)),
          &error)) {
    drain (self);
    GST_STD_POST_ERROR (self, error);
    return GST_FLOW_ERROR;
  }
  return push_finished (self);
}

/* The size of a frame in a file of @form, or 0 if the form does not tell. */
static gsize
frame_size_in_file (GstStdVbiForm form)
{
  if (gst_std_vbi_form_packet_size (form))
    return gst_std_vbi_form_packet_size (form) *
        gst_std_vbi_packets_per_frame (gst_std_vbi_form_lines (form));
  return form == GST_STD_VBI_FORM_608_RAW ? STD_VBI_PAIR_SIZE : 0;
}

/* Converts the whole frames in hand and, @at_end, what is left. */
static GstFlowReturn
convert_unframed (GstStdVbiTransform *self, gboolean at_end)
{
  GstAdapter *unframed = PRIV (self)->unframed;
  const gsize frame_size = frame_size_in_file (PRIV (self)->in.form);
  GstFlowReturn flow = GST_FLOW_OK;
  gsize size;

  while (flow == GST_FLOW_OK &&
      (size = MIN (gst_adapter_available (unframed), frame_size)) > 0 &&
      (size == frame_size || at_end))
    flow = convert (self, gst_adapter_take_buffer (unframed, size));
  return flow;
}

static GstFlowReturn
sink_chain (GstPad *pad, GstObject *parent, GstBuffer *buffer)
{
  GstStdVbiTransform *self = GST_STD_VBI_TRANSFORM (parent);
  GstStdVbiTransformPrivate *priv = PRIV (self);
  const GstFlowReturn flow = follow_downstream (self);

  if (flow != GST_FLOW_OK) {
    gst_buffer_unref (buffer);
    if (!priv->has_input) {
      GST_ELEMENT_ERROR (self, CORE, NEGOTIATION,
          ("The input has no caps. A file needs vbiparse before this element, "
           "or gdpdepay if it was saved through gdppay."),
          (NULL));
    }
    return flow;
  }
  if (priv->untimed && frame_size_in_file (priv->in.form)) {
    gst_adapter_push (priv->unframed, buffer);
    return convert_unframed (self, FALSE);
  }
  return convert (self, buffer);
}

static gboolean
set_caps (GstStdVbiTransform *self, GstEvent *event)
{
  GstStdVbiTransformPrivate *priv = PRIV (self);
  g_autoptr (GstEvent) owned = event;
  g_autoptr (GError) error = NULL;
  GstCaps *caps;

  gst_event_parse_caps (owned, &caps);
  GST_DEBUG_OBJECT (self, "input is %" GST_PTR_FORMAT, caps);
  priv->has_input = TRUE;
  priv->negotiated = FALSE;
  /* Only an element that has a layout can read a picture as samples. */
  if (!(GST_STD_VBI_TRANSFORM_GET_CLASS (self)->get_layout
              ? gst_std_vbi_info_from_caps (&priv->in, caps, &error)
              : gst_std_vbi_info_from_video_caps (&priv->in, caps, &error))) {
    post_negotiation_error (self, error);
    return FALSE;
  }
  return negotiate (self);
}

/* Takes @event, and returns the one to send on. */
static GstEvent *
set_segment (GstStdVbiTransform *self, GstEvent *event)
{
  GstStdVbiTransformPrivate *priv = PRIV (self);
  const guint32 seqnum = gst_event_get_seqnum (event);

  gst_event_copy_segment (event, &priv->segment);
  priv->untimed = priv->segment.format != GST_FORMAT_TIME;
  if (!priv->untimed)
    return event;

  GST_DEBUG_OBJECT (self, "input has no time segment, counting frames from 0");
  gst_event_unref (event);
  priv->n_frames = 0;
  gst_segment_init (&priv->segment, GST_FORMAT_TIME);
  event = gst_event_new_segment (&priv->segment);
  gst_event_set_seqnum (event, seqnum);
  return event;
}

static gboolean
sink_event (GstPad *pad, GstObject *parent, GstEvent *event)
{
  GstStdVbiTransform *self = GST_STD_VBI_TRANSFORM (parent);
  GstStdVbiTransformPrivate *priv = PRIV (self);

  switch (GST_EVENT_TYPE (event)) {
    case GST_EVENT_FLUSH_STOP:
      gst_std_vbi_converter_flush (priv->converter);
      gst_adapter_clear (priv->unframed);
      gst_segment_init (&priv->segment, GST_FORMAT_TIME);
      break;
    case GST_EVENT_GAP:
      gst_std_vbi_converter_push_gap (priv->converter, event);
      return push_finished (self) == GST_FLOW_OK;
    case GST_EVENT_CAPS:
      drain (self);
      return set_caps (self, event);
    case GST_EVENT_SEGMENT:
      drain (self);
      event = set_segment (self, event);
      break;
    case GST_EVENT_EOS:
      if (priv->negotiated)
        convert_unframed (self, TRUE);
      drain (self);
      gst_std_vbi_converter_report (priv->converter);
      gst_std_vbi_converter_post_messages (priv->converter);
      break;
    case GST_EVENT_STREAM_START:
    case GST_EVENT_SEGMENT_DONE:
      drain (self);
      break;
    default:
      break;
  }
  return gst_pad_event_default (pad, parent, event);
}

static gboolean
sink_query (GstPad *pad, GstObject *parent, GstQuery *query)
{
  if (GST_QUERY_TYPE (query) != GST_QUERY_ALLOCATION)
    return gst_pad_query_default (pad, parent, query);
  /* Downstream allocates for another form. The meta spares a decoder a copy. */
  if (PRIV (GST_STD_VBI_TRANSFORM (parent))->in.form != GST_STD_VBI_FORM_VIDEO)
    return FALSE;
  gst_query_add_allocation_meta (query, GST_VIDEO_META_API_TYPE, NULL);
  return TRUE;
}

static GstStateChangeReturn
gst_std_vbi_transform_change_state (
    GstElement *element, GstStateChange transition)
{
  GstStdVbiTransformPrivate *priv = PRIV (GST_STD_VBI_TRANSFORM (element));
  GstStateChangeReturn result;

  if (transition == GST_STATE_CHANGE_READY_TO_PAUSED) {
    g_clear_pointer (&priv->converter, gst_std_vbi_converter_free);
    priv->converter = gst_std_vbi_converter_new (element);
    priv->has_input = priv->negotiated = priv->error_posted = priv->untimed =
        FALSE;
    gst_segment_init (&priv->segment, GST_FORMAT_TIME);
  }
  result = GST_ELEMENT_CLASS (gst_std_vbi_transform_parent_class)
               ->change_state (element, transition);
  if (transition == GST_STATE_CHANGE_PAUSED_TO_READY) {
    g_clear_pointer (&priv->converter, gst_std_vbi_converter_free);
    gst_adapter_clear (priv->unframed);
  }
  return result;
}

static GstPad *
new_pad (GstStdVbiTransform *self, const char *name)
{
  return gst_pad_new_from_template (
      gst_element_get_pad_template (GST_ELEMENT (self), name), name);
}

static void
gst_std_vbi_transform_constructed (GObject *object)
{
  GstStdVbiTransform *self = GST_STD_VBI_TRANSFORM (object);
  GstStdVbiTransformPrivate *priv = PRIV (self);

  G_OBJECT_CLASS (gst_std_vbi_transform_parent_class)->constructed (object);

  priv->sinkpad = new_pad (self, "sink");
  gst_pad_set_chain_function (priv->sinkpad, sink_chain);
  gst_pad_set_event_function (priv->sinkpad, sink_event);
  gst_pad_set_query_function (priv->sinkpad, sink_query);
  /* Incomplete caps get as far as set_caps(), which can say what they lack. */
  GST_PAD_SET_ACCEPT_INTERSECT (priv->sinkpad);
  GST_PAD_SET_ACCEPT_TEMPLATE (priv->sinkpad);
  gst_element_add_pad (GST_ELEMENT (self), priv->sinkpad);

  priv->srcpad = new_pad (self, "src");
  gst_element_add_pad (GST_ELEMENT (self), priv->srcpad);
}

static void
gst_std_vbi_transform_finalize (GObject *object)
{
  GstStdVbiTransformPrivate *priv = PRIV (GST_STD_VBI_TRANSFORM (object));

  g_clear_pointer (&priv->converter, gst_std_vbi_converter_free);
  g_object_unref (priv->unframed);
  G_OBJECT_CLASS (gst_std_vbi_transform_parent_class)->finalize (object);
}

static void
gst_std_vbi_transform_class_init (GstStdVbiTransformClass *klass)
{
  G_OBJECT_CLASS (klass)->constructed = gst_std_vbi_transform_constructed;
  G_OBJECT_CLASS (klass)->finalize = gst_std_vbi_transform_finalize;
  GST_ELEMENT_CLASS (klass)->change_state = gst_std_vbi_transform_change_state;

  gst_type_mark_as_plugin_api (GST_TYPE_STD_VBI_TRANSFORM, 0);
}

static void
gst_std_vbi_transform_init (GstStdVbiTransform *self)
{
  PRIV (self)->unframed = gst_adapter_new ();
}
