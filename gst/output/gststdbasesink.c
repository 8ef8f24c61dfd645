/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "output/gststdbasesink.h"

#include "memory/gststddmadrm.h"
#include "output/gststdscheduler.h"
#include "shared/gststddebug.h"
#include "shared/gststderror.h"
#include "shared/gststdmember.h"
#include "timing/gststdtimemap.h"

#undef GST_CAT_DEFAULT
#define GST_CAT_DEFAULT gst_std_debug_category (self)

#define DEFAULT_AHEAD 2
#define MAX_AHEAD 12
/* Beside those queued ahead, the driver has the frame being shown, and one more
 * when the signal's phase puts a slot before its frame's due time. */
#define EXTRA_DEPTH 2

#define PROP_STATS 1
#define PROP(member) GST_STD_PROP_MEMBER (GstStdBaseSinkPrivate, member)

typedef struct {
  gboolean vbi;
  GstStdStats *stats;
  GstStdOutputDevice *device;
  GstStdScheduler *scheduler;

  /* Under the object lock. */
  guint ahead;
  GstClockTime user_delay, queue_delay;
  GstCaps *probed_caps; /* NULL while the device is closed */
  GstCaps *refused_caps; /* the last filter that matched nothing */

  /* The streaming thread's own. */
  GstStdTimeMap *time_map; /* set from READY to PAUSED on */
  GstCaps *caps;
} GstStdBaseSinkPrivate;

G_DEFINE_ABSTRACT_TYPE_WITH_PRIVATE (
    GstStdBaseSink, gst_std_base_sink, GST_TYPE_VIDEO_SINK)

#define PRIVATE(self)                                                 \
  ((GstStdBaseSinkPrivate *) gst_std_base_sink_get_instance_private ( \
      GST_STD_BASE_SINK (self)))
#define PARENT GST_BASE_SINK_CLASS (gst_std_base_sink_parent_class)

GstStdOutputDevice *
gst_std_base_sink_setup (GstStdBaseSink *self, StdRole role,
    const GstStdOutputFuncs *funcs, gpointer user_data)
{
  GstStdBaseSinkPrivate *priv = PRIVATE (self);
  GstElement *element = GST_ELEMENT (self);

  priv->ahead = DEFAULT_AHEAD;
  priv->vbi = std_role_is_vbi (role);
  priv->stats = gst_std_stats_new (element);
  priv->device =
      gst_std_output_device_new (element, role, funcs, user_data, priv->stats);
  priv->scheduler = gst_std_scheduler_new (element, priv->device, priv->vbi);
  return priv->device;
}

GstStdBinding *
gst_std_base_sink_get_binding (GstStdBaseSink *self)
{
  return gst_std_output_device_get_binding (PRIVATE (self)->device);
}

GstStdStats *
gst_std_base_sink_get_stats (GstStdBaseSink *self)
{
  return PRIVATE (self)->stats;
}

guint
gst_std_base_sink_get_depth (GstStdBaseSink *self)
{
  guint ahead;

  GST_OBJECT_LOCK (self);
  ahead = PRIVATE (self)->ahead;
  GST_OBJECT_UNLOCK (self);
  return ahead + EXTRA_DEPTH;
}

/* To the base class, queueing ahead is more render delay: it hands buffers over
 * that much earlier, and reports it as latency. */
static void
update_delay (GstStdBaseSink *self)
{
  const GstStdBaseSinkPrivate *priv = PRIVATE (self);
  GstClockTime delay;

  GST_OBJECT_LOCK (self);
  delay = MIN (priv->user_delay, G_MAXINT64 - priv->queue_delay) +
      priv->queue_delay;
  GST_OBJECT_UNLOCK (self);
  gst_base_sink_set_render_delay (GST_BASE_SINK (self), delay);
}

static GstCaps *
ref_caps (GstStdBaseSink *self, GstCaps *const *member)
{
  GstCaps *caps;

  GST_OBJECT_LOCK (self);
  caps = *member ? gst_caps_ref (*member) : NULL;
  GST_OBJECT_UNLOCK (self);
  return caps;
}

static void
store_caps (GstStdBaseSink *self, GstCaps **member, GstCaps *caps)
{
  GST_OBJECT_LOCK (self);
  gst_caps_replace (member, caps);
  GST_OBJECT_UNLOCK (self);
}

/* Keeps raw video at a standard's rate, and lets it have any rate. A device
 * without a standard has a range or a list of rates. */
static gboolean
widen_rate (GstCapsFeatures *features, GstStructure *structure, gpointer unused)
{
  if (!gst_structure_has_name (structure, "video/x-raw") ||
      !gst_structure_has_field_typed (
          structure, "framerate", GST_TYPE_FRACTION))
    return FALSE;
  gst_structure_set (
      structure, "framerate", GST_TYPE_FRACTION_RANGE, 0, 1, G_MAXINT, 1, NULL);
  return TRUE;
}

static GstCaps *
filter_caps (GstCaps *caps, GstCaps *filter)
{
  return gst_caps_make_writable (filter
          ? gst_caps_intersect_full (filter, caps, GST_CAPS_INTERSECT_FIRST)
          : gst_caps_ref (caps));
}

static GstCaps *
gst_std_base_sink_get_caps (GstBaseSink *base, GstCaps *filter)
{
  GstStdBaseSink *self = GST_STD_BASE_SINK (base);
  GstStdBaseSinkPrivate *priv = PRIVATE (self);
  g_autoptr (GstCaps) probed = ref_caps (self, &priv->probed_caps);
  g_autoptr (GstCaps) all = gst_pad_get_pad_template_caps (base->sinkpad);
  GstCaps *result = filter_caps (probed ? probed : all, filter);

  /* Other rates come last, or videorate would keep its input's rate. */
  if (probed && !priv->vbi) {
    g_autoptr (GstCaps) any_rate = gst_caps_copy (probed);

    gst_caps_filter_and_map_in_place (any_rate, widen_rate, NULL);
    gst_caps_append (result, filter_caps (any_rate, filter));
    /* Plain caps are the default, whatever upstream lists first. */
    for (guint i = 0; i < 2; i++) {
      g_autoptr (GstCaps) drm =
          gst_std_dma_drm_from_plain (i ? any_rate : probed);

      gst_caps_append (result, filter_caps (drm, filter));
    }
  }
  if (filter && gst_caps_is_empty (result) && !gst_caps_is_empty (filter)) {
    GST_DEBUG_OBJECT (self, "Cannot take %" GST_PTR_FORMAT, filter);
    store_caps (self, &priv->refused_caps, filter);
  }
  return result;
}

gboolean
gst_std_base_sink_is_off_rate (GstStdBaseSink *self, const GstCaps *caps)
{
  g_autoptr (GstCaps) probed = ref_caps (self, &PRIVATE (self)->probed_caps);

  return probed && !gst_caps_can_intersect (caps, probed);
}

static gboolean
is_fixed (GQuark field, GValue *value, gpointer unused)
{
  return gst_value_is_fixed (value);
}

/* Upstream's own error says no more than "not negotiated". */
static void
explain_refused_caps (GstStdBaseSink *self)
{
  GstStdBinding *binding = gst_std_base_sink_get_binding (self);
  g_autoptr (GstCaps) refused = ref_caps (self, &PRIVATE (self)->refused_caps);

  if (!refused || gst_caps_is_any (refused))
    return;

  g_autoptr (GstCaps) probed = ref_caps (self, &PRIVATE (self)->probed_caps);
  g_auto (StdTuning) tuning = gst_std_binding_get_tuning (binding);
  g_autofree char *device = gst_std_binding_describe (binding);
  g_autofree char *standards = std_standard_names (tuning.offered);
  g_autoptr (GstStructure) stream =
      gst_structure_copy (gst_caps_get_structure (refused, 0));
  g_autofree char *text = NULL;

  /* What a converter has left open, such as its formats, is not the cause. */
  gst_structure_filter_and_map_in_place (stream, is_fixed, NULL);
  text = gst_structure_to_string (stream);
  GST_ELEMENT_ERROR (self, CORE, NEGOTIATION,
      ("\"%s\" of %s cannot play %s Its standards are: %s. Convert the stream, "
       "for example with videoconvert and videoscale, or change "
       "\"norm\" or \"output\".",
          tuning.port.name, device, text, standards),
      ("It takes %" GST_PTR_FORMAT, probed));
}

/* With the stream lock, which deactivating the pad waits for. */
static gboolean
is_started (GstBaseSink *base)
{
  return gst_pad_is_active (base->sinkpad) && PRIVATE (base)->time_map;
}

static gboolean
gst_std_base_sink_query (GstBaseSink *base, GstQuery *query)
{
  g_autoptr (GstCaps) allowed = NULL;
  GstCaps *caps;

  if (GST_QUERY_TYPE (query) == GST_QUERY_DRAIN && is_started (base))
    gst_std_scheduler_return_buffers (PRIVATE (base)->scheduler);
  if (GST_QUERY_TYPE (query) != GST_QUERY_ACCEPT_CAPS)
    return PARENT->query (base, query);

  /* Caps may omit fields that have defaults, so need not be a subset. */
  gst_query_parse_accept_caps (query, &caps);
  allowed = gst_std_base_sink_get_caps (base, caps);
  gst_query_set_accept_caps_result (query, !gst_caps_is_empty (allowed));
  return TRUE;
}

/* GstBaseSink unlocks for a pause as well as for a flush. Waits out a pause,
 * and returns TRUE if the interrupted call is to be repeated. */
static gboolean
resume (GstStdBaseSink *self, GstFlowReturn *flow)
{
  if (*flow != GST_FLOW_FLUSHING)
    return FALSE;
  *flow = gst_base_sink_wait_preroll (GST_BASE_SINK (self));
  return *flow != GST_FLOW_FLUSHING;
}

static GstFlowReturn
drain (GstStdBaseSink *self)
{
  GstFlowReturn flow;

  do
    flow = gst_std_scheduler_wait_shown (PRIVATE (self)->scheduler);
  while (resume (self, &flow));
  return flow;
}

gboolean
gst_std_base_sink_configure (GstStdBaseSink *self, GstCaps *caps)
{
  GstStdBaseSinkPrivate *priv = PRIVATE (self);
  const GstStdBaseSinkClass *klass = GST_STD_BASE_SINK_GET_CLASS (self);
  GstStdBinding *binding = gst_std_base_sink_get_binding (self);
  const guint depth = gst_std_base_sink_get_depth (self);
  g_autoptr (GError) error = NULL;
  GstClockTime period = 0;

  GST_INFO_OBJECT (self, "Configuring for %" GST_PTR_FORMAT, caps);
  gst_clear_caps (&priv->caps);
  klass->flush (self);
  gst_std_binding_lock (binding);
  if (klass->configure (self, caps, &period, &error))
    gst_std_scheduler_configure_and_unlock (priv->scheduler, depth, &error);
  else
    gst_std_binding_unlock (binding);
  if (error) {
    GST_STD_POST_ERROR (self, error);
    return FALSE;
  }

  gst_caps_replace (&priv->caps, caps);
  GST_OBJECT_LOCK (self);
  priv->queue_delay = (depth - EXTRA_DEPTH) * period;
  GST_OBJECT_UNLOCK (self);
  update_delay (self);
  return TRUE;
}

/* The pixel aspect ratio changes nothing on the device. */
static gboolean
is_equivalent (const GstCaps *a, const GstCaps *b)
{
  g_autoptr (GstCaps) first = gst_caps_copy (a);
  g_autoptr (GstCaps) second = gst_caps_copy (b);

  gst_structure_remove_field (
      gst_caps_get_structure (first, 0), "pixel-aspect-ratio");
  gst_structure_remove_field (
      gst_caps_get_structure (second, 0), "pixel-aspect-ratio");
  return gst_caps_is_equal (first, second);
}

static gboolean
gst_std_base_sink_set_caps (GstBaseSink *base, GstCaps *caps)
{
  GstStdBaseSink *self = GST_STD_BASE_SINK (base);
  GstStdBaseSinkPrivate *priv = PRIVATE (self);

  if (!is_started (base))
    return FALSE;
  if (priv->caps && is_equivalent (priv->caps, caps))
    return TRUE;
  /* Caps outlast a flush, so they are set even if that interrupts the drain. */
  if (priv->caps && drain (self) == GST_FLOW_ERROR)
    return FALSE;
  return gst_std_base_sink_configure (self, caps);
}

GstClockTime
gst_std_base_sink_get_running_time (GstStdBaseSink *self, GstBuffer *buffer)
{
  GstBaseSink *base = GST_BASE_SINK (self);
  const GstSegment *segment = &base->segment;
  GstClockTime start = GST_CLOCK_TIME_NONE, end = GST_CLOCK_TIME_NONE;

  GST_BASE_SINK_GET_CLASS (base)->get_times (base, buffer, &start, &end);
  if (segment->format != GST_FORMAT_TIME || !GST_CLOCK_TIME_IS_VALID (start) ||
      !gst_segment_clip (segment, GST_FORMAT_TIME, start, end, &start, &end))
    return GST_CLOCK_TIME_NONE;
  return gst_segment_to_running_time (segment, GST_FORMAT_TIME,
      segment->rate < 0 && GST_CLOCK_TIME_IS_VALID (end) ? end : start);
}

static gint64
due_time (GstStdBaseSink *self, GstClockTime running_time)
{
  GstBaseSink *base = GST_BASE_SINK (self);
  GstStdBaseSinkPrivate *priv = PRIVATE (self);
  GstClockTime due;

  if (!gst_base_sink_get_sync (base) || !GST_CLOCK_TIME_IS_VALID (running_time))
    return STD_TIME_NONE;

  /* Unsigned, since the properties can be set to anything. */
  due = running_time + gst_base_sink_get_latency (base) +
      gst_base_sink_get_ts_offset (base);
  GST_OBJECT_LOCK (self);
  due -= priv->user_delay;
  GST_OBJECT_UNLOCK (self);
  return gst_std_time_map_to_monotonic (
      priv->time_map, CLAMP ((GstClockTimeDiff) due, 0, G_MAXINT64 / 4));
}

GstFlowReturn
gst_std_base_sink_submit (GstStdBaseSink *self, GstStdOutputFrame *frame)
{
  GstStdScheduler *scheduler = PRIVATE (self)->scheduler;
  GstFlowReturn flow;

  if (frame->kind == STD_FRAME_PREROLL) {
    frame->due = STD_TIME_NONE;
    flow = gst_std_scheduler_submit (scheduler, frame);
    if (flow == GST_FLOW_OK)
      flow = gst_std_scheduler_wait_started (scheduler);
    return flow == GST_FLOW_FLUSHING ? GST_FLOW_OK : flow;
  }

  /* A pause moves the time at which the frame is due. */
  do {
    frame->due = due_time (self, frame->running_time);
    flow = gst_std_scheduler_submit (scheduler, frame);
  } while (resume (self, &flow));
  return flow;
}

static GstFlowReturn
render_buffer (GstStdBaseSink *self, GstBuffer *buffer, gboolean preroll)
{
  if (PRIVATE (self)->caps)
    return GST_STD_BASE_SINK_GET_CLASS (self)->render (self, buffer, preroll);
  GST_ELEMENT_ERROR (self, CORE, NEGOTIATION,
      ("The data has no caps. Put a parser or a capsfilter before %s.",
          GST_ELEMENT_NAME (self)),
      (NULL));
  return GST_FLOW_NOT_NEGOTIATED;
}

/* Only preroll comes here. */
static GstFlowReturn
gst_std_base_sink_show_frame (GstVideoSink *sink, GstBuffer *buffer)
{
  return render_buffer (GST_STD_BASE_SINK (sink), buffer, TRUE);
}

static void
set_starved (GstBaseSink *base, gboolean starved)
{
  gst_std_sink_buffers_set_starved (
      gst_std_output_device_get_buffers (PRIVATE (base)->device), starved);
}

/* A buffer has come, and is about to wait for preroll or for its time. */
static GstFlowReturn
gst_std_base_sink_prepare (GstBaseSink *base, GstBuffer *buffer)
{
  set_starved (base, FALSE);
  return GST_FLOW_OK;
}

static GstFlowReturn
gst_std_base_sink_render (GstBaseSink *base, GstBuffer *buffer)
{
  const GstFlowReturn flow =
      render_buffer (GST_STD_BASE_SINK (base), buffer, FALSE);

  set_starved (base, TRUE);
  return flow;
}

static GstFlowReturn
gst_std_base_sink_wait_event (GstBaseSink *base, GstEvent *event)
{
  GstStdBaseSink *self = GST_STD_BASE_SINK (base);
  GstStdBaseSinkPrivate *priv = PRIVATE (self);
  const gboolean eos = GST_EVENT_TYPE (event) == GST_EVENT_EOS;
  GstFlowReturn flow;

  if (eos && !priv->caps)
    explain_refused_caps (self);
  flow = PARENT->wait_event (base, event);
  return flow == GST_FLOW_OK && eos ? drain (self) : flow;
}

static gboolean
gst_std_base_sink_event (GstBaseSink *base, GstEvent *event)
{
  GstStdBaseSink *self = GST_STD_BASE_SINK (base);

  if (GST_EVENT_TYPE (event) == GST_EVENT_FLUSH_STOP && is_started (base)) {
    gst_std_scheduler_interrupt (PRIVATE (self)->scheduler, TRUE);
    set_starved (base, TRUE);
    GST_STD_BASE_SINK_GET_CLASS (self)->flush (self);
  }
  return PARENT->event (base, event);
}

static gboolean
gst_std_base_sink_unlock (GstBaseSink *base)
{
  gst_std_scheduler_set_flushing (PRIVATE (base)->scheduler, TRUE);
  return TRUE;
}

static gboolean
gst_std_base_sink_unlock_stop (GstBaseSink *base)
{
  gst_std_scheduler_set_flushing (PRIVATE (base)->scheduler, FALSE);
  return TRUE;
}

static gboolean
open_device (GstStdBaseSink *self)
{
  const GstStdBaseSinkClass *klass = GST_STD_BASE_SINK_GET_CLASS (self);
  GstStdBinding *binding = gst_std_base_sink_get_binding (self);
  g_autoptr (GError) error = NULL;
  g_autoptr (StdNode) node = NULL;
  g_autoptr (GstCaps) probed = NULL;

  if (gst_std_binding_open (binding, &error)) {
    node = gst_std_binding_get_node (binding);
    gst_std_binding_lock (binding);
    probed = klass->probe_caps (self, node, &error);
    gst_std_binding_unlock (binding);
  }
  store_caps (self, &PRIVATE (self)->probed_caps, probed);
  store_caps (self, &PRIVATE (self)->refused_caps, NULL);
  if (!probed) {
    gst_std_binding_close (binding);
    GST_STD_POST_ERROR (self, error);
    return FALSE;
  }
  GST_DEBUG_OBJECT (self, "%s takes %" GST_PTR_FORMAT, node->path, probed);
  gst_std_output_device_opened (PRIVATE (self)->device);
  return TRUE;
}

static void
end_stream (GstStdBaseSink *self)
{
  GstStdBaseSinkPrivate *priv = PRIVATE (self);

  if (!priv->time_map)
    return;

  GST_STD_BASE_SINK_GET_CLASS (self)->flush (self);
  gst_std_scheduler_stop (priv->scheduler);
  g_clear_pointer (&priv->time_map, gst_std_time_map_free);
  gst_clear_caps (&priv->caps);
}

static GstStateChangeReturn
gst_std_base_sink_change_state (GstElement *element, GstStateChange transition)
{
  GstStdBaseSink *self = GST_STD_BASE_SINK (element);
  GstStdBaseSinkPrivate *priv = PRIVATE (self);
  const gboolean starting = transition == GST_STATE_CHANGE_READY_TO_PAUSED;
  GstStateChangeReturn result;

  /* A failed preroll leaves the element in READY with its pad active, and no
   * PAUSED to READY follows. Only that frees GstBaseSink's caps. */
  if (priv->time_map &&
      GST_STATE_TRANSITION_CURRENT (transition) == GST_STATE_READY)
    gst_std_base_sink_change_state (element, GST_STATE_CHANGE_PAUSED_TO_READY);

  if ((starting || transition == GST_STATE_CHANGE_NULL_TO_READY) &&
      !open_device (self))
    return GST_STATE_CHANGE_FAILURE;
  if (starting) {
    priv->time_map = gst_std_time_map_new (element, NULL);
    set_starved (GST_BASE_SINK (self), TRUE);
    gst_std_scheduler_start (priv->scheduler);
  }

  result = GST_ELEMENT_CLASS (gst_std_base_sink_parent_class)
               ->change_state (element, transition);

  if (transition == GST_STATE_CHANGE_PLAYING_TO_PAUSED) {
    gst_std_scheduler_interrupt (priv->scheduler, FALSE);
  } else if (transition == GST_STATE_CHANGE_PAUSED_TO_READY ||
      (starting && result == GST_STATE_CHANGE_FAILURE)) {
    end_stream (self);
  }
  if (transition == GST_STATE_CHANGE_READY_TO_NULL) {
    store_caps (self, &priv->probed_caps, NULL);
    gst_std_binding_close (gst_std_base_sink_get_binding (self));
  }
  return result;
}

static void
gst_std_base_sink_set_property (
    GObject *object, guint id, const GValue *value, GParamSpec *pspec)
{
  GstStdBaseSinkPrivate *priv = PRIVATE (object);

  GST_OBJECT_LOCK (object);
  gst_std_member_set (priv, id, value);
  GST_OBJECT_UNLOCK (object);
  update_delay (GST_STD_BASE_SINK (object));
}

static void
gst_std_base_sink_get_property (
    GObject *object, guint id, GValue *value, GParamSpec *pspec)
{
  const GstStdBaseSinkPrivate *priv = PRIVATE (object);

  if (id == PROP_STATS) {
    g_value_take_boxed (value, gst_std_stats_to_structure (priv->stats));
    return;
  }

  GST_OBJECT_LOCK (object);
  gst_std_member_get (priv, id, value);
  GST_OBJECT_UNLOCK (object);
}

static void
gst_std_base_sink_constructed (GObject *object)
{
  G_OBJECT_CLASS (gst_std_base_sink_parent_class)->constructed (object);
  /* A buffer that is too late to be queued ahead can still be in time for its
   * slot, so the scheduler decides what to drop. Newer versions of GstVideoSink
   * set this in constructed(), and would undo it in init(). */
  gst_base_sink_set_max_lateness (GST_BASE_SINK (object), -1);
}

static void
gst_std_base_sink_finalize (GObject *object)
{
  GstStdBaseSinkPrivate *priv = PRIVATE (object);

  gst_std_scheduler_free (priv->scheduler);
  gst_std_output_device_free (priv->device);
  gst_std_stats_free (priv->stats);
  gst_clear_caps (&priv->probed_caps);
  gst_clear_caps (&priv->refused_caps);
  G_OBJECT_CLASS (gst_std_base_sink_parent_class)->finalize (object);
}

static void
gst_std_base_sink_class_init (GstStdBaseSinkClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstBaseSinkClass *base_class = GST_BASE_SINK_CLASS (klass);

  object_class->constructed = gst_std_base_sink_constructed;
  object_class->finalize = gst_std_base_sink_finalize;
  object_class->set_property = gst_std_base_sink_set_property;
  object_class->get_property = gst_std_base_sink_get_property;
  GST_ELEMENT_CLASS (klass)->change_state = gst_std_base_sink_change_state;
  base_class->get_caps = gst_std_base_sink_get_caps;
  base_class->set_caps = gst_std_base_sink_set_caps;
  base_class->query = gst_std_base_sink_query;
  base_class->prepare = gst_std_base_sink_prepare;
  base_class->render = gst_std_base_sink_render;
  base_class->event = gst_std_base_sink_event;
  base_class->wait_event = gst_std_base_sink_wait_event;
  base_class->unlock = gst_std_base_sink_unlock;
  base_class->unlock_stop = gst_std_base_sink_unlock_stop;
  GST_VIDEO_SINK_CLASS (klass)->show_frame = gst_std_base_sink_show_frame;

  g_object_class_install_property (object_class, PROP (ahead),
      g_param_spec_uint ("queue-ahead", "Queue ahead",
          "How many frames before its time a frame goes to the driver. More "
          "ride out a busy machine, and add latency",
          1, MAX_AHEAD, DEFAULT_AHEAD, GST_STD_PARAM_READY));
  g_object_class_override_property (
      object_class, PROP (user_delay), "render-delay");
  g_object_class_override_property (object_class, PROP_STATS, "stats");
  gst_type_mark_as_plugin_api (GST_TYPE_STD_BASE_SINK, 0);
}

static void
gst_std_base_sink_init (GstStdBaseSink *self)
{
}
