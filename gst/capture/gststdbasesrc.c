/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "capture/gststdbasesrc.h"

#include "capture/gststdfeed.h"
#include "capture/gststdnegotiation.h"
#include "shared/gststderror.h"

typedef enum {
  GST_STD_TIMESTAMPS_SMOOTH,
  GST_STD_TIMESTAMPS_DRIVER,
} GstStdTimestamps;

enum {
  PROP_TIMESTAMPS = 1,
  PROP_SIGNAL,
  PROP_STATS,
};

typedef struct {
  GstStdCapture *capture;
  GstStdSrcStats *stats;
  GstStdClock *clock;
  gint rechoose; /* atomic */

  /* Under the object lock. The feed changes only while nothing streams. */
  GstStdTimestamps timestamps;
  GstStdFeed *feed;
} GstStdBaseSrcPrivate;

G_DEFINE_ABSTRACT_TYPE_WITH_PRIVATE (
    GstStdBaseSrc, gst_std_base_src, GST_TYPE_PUSH_SRC)

#define PRIVATE(object)                                             \
  ((GstStdBaseSrcPrivate *) gst_std_base_src_get_instance_private ( \
      (GstStdBaseSrc *) (object)))

static GType
timestamps_get_type (void)
{
  static const GEnumValue values[] = {
    { GST_STD_TIMESTAMPS_SMOOTH, "Fitted to the signal, free of jitter",
        "smooth" },
    { GST_STD_TIMESTAMPS_DRIVER, "The driver's, with outliers replaced",
        "driver" },
    { 0, NULL, NULL },
  };
  static gsize type;

  if (g_once_init_enter (&type))
    g_once_init_leave (
        &type, g_enum_register_static ("GstStdTimestamps", values));
  return type;
}

GstStdBinding *
gst_std_base_src_get_binding (GstStdBaseSrc *self)
{
  return gst_std_capture_get_binding (PRIVATE (self)->capture);
}

GstStdSrcStats *
gst_std_base_src_get_stats (GstStdBaseSrc *self)
{
  return PRIVATE (self)->stats;
}

void
gst_std_base_src_set_provide_clock (GstStdBaseSrc *self, gboolean provide)
{
  GST_OBJECT_LOCK (self);
  GST_OBJECT_FLAG_UNSET (self, GST_ELEMENT_FLAG_PROVIDE_CLOCK);
  GST_OBJECT_FLAG_SET (self, provide ? GST_ELEMENT_FLAG_PROVIDE_CLOCK : 0);
  GST_OBJECT_UNLOCK (self);
}

void
gst_std_base_src_mark_reconfigure (GstStdBaseSrc *self)
{
  g_atomic_int_set (&PRIVATE (self)->rechoose, TRUE);
  gst_pad_mark_reconfigure (GST_BASE_SRC_PAD (self));
}

static gboolean
open_device (GstStdBaseSrc *self)
{
  const GstStdBaseSrcClass *klass = GST_STD_BASE_SRC_GET_CLASS (self);
  g_autoptr (StdNode) before =
      gst_std_binding_get_node (gst_std_base_src_get_binding (self));
  g_autoptr (StdNode) after = NULL;
  g_autoptr (GError) error = NULL;

  if (!gst_std_binding_open (gst_std_base_src_get_binding (self), &error)) {
    GST_STD_POST_ERROR (self, error);
    return FALSE;
  }
  after = gst_std_binding_get_node (gst_std_base_src_get_binding (self));
  if (klass->opened && after != before)
    klass->opened (self);
  return TRUE;
}

static GstClock *
gst_std_base_src_provide_clock (GstElement *element)
{
  gboolean provide;

  GST_OBJECT_LOCK (element);
  provide = GST_OBJECT_FLAG_IS_SET (element, GST_ELEMENT_FLAG_PROVIDE_CLOCK);
  GST_OBJECT_UNLOCK (element);
  return provide ? gst_object_ref (GST_CLOCK (PRIVATE (element)->clock)) : NULL;
}

static gboolean
gst_std_base_src_start (GstBaseSrc *base)
{
  GstStdBaseSrc *self = GST_STD_BASE_SRC (base);
  GstStdBaseSrcPrivate *priv = PRIVATE (self);
  g_autoptr (GstClock) clock =
      gst_std_base_src_provide_clock (GST_ELEMENT (self));
  GstStdFeed *feed;
  gboolean smooth;

  if (!open_device (self))
    return FALSE;

  GST_OBJECT_LOCK (self);
  smooth = priv->timestamps == GST_STD_TIMESTAMPS_SMOOTH;
  GST_OBJECT_UNLOCK (self);
  gst_std_src_stats_reset (priv->stats);
  gst_std_capture_begin (priv->capture);
  feed = gst_std_feed_new (
      self, priv->capture, clock ? priv->clock : NULL, smooth);

  GST_OBJECT_LOCK (self);
  priv->feed = feed;
  GST_OBJECT_UNLOCK (self);
  if (clock)
    gst_element_post_message (GST_ELEMENT (self),
        gst_message_new_clock_provide (GST_OBJECT (self), clock, TRUE));
  return TRUE;
}

static gboolean
gst_std_base_src_stop (GstBaseSrc *base)
{
  GstStdBaseSrcPrivate *priv = PRIVATE (base);
  GstStdFeed *feed;

  GST_OBJECT_LOCK (base);
  feed = g_steal_pointer (&priv->feed);
  GST_OBJECT_UNLOCK (base);
  if (!feed)
    return TRUE;

  gst_std_src_stats_flush (priv->stats);
  gst_std_feed_free (feed);
  GST_STD_BASE_SRC_GET_CLASS (base)->reset (GST_STD_BASE_SRC (base));
  gst_std_capture_end (priv->capture);
  return TRUE;
}

static GstStateChangeReturn
gst_std_base_src_change_state (GstElement *element, GstStateChange transition)
{
  GstStdBaseSrc *self = GST_STD_BASE_SRC (element);
  GstStdFeed *feed = PRIVATE (self)->feed;
  GstStateChangeReturn result;

  if (transition == GST_STATE_CHANGE_NULL_TO_READY && !open_device (self))
    return GST_STATE_CHANGE_FAILURE;
  if (feed && transition == GST_STATE_CHANGE_PAUSED_TO_PLAYING)
    gst_std_feed_set_playing (feed, TRUE);

  result = GST_ELEMENT_CLASS (gst_std_base_src_parent_class)
               ->change_state (element, transition);

  if (feed && transition == GST_STATE_CHANGE_PLAYING_TO_PAUSED)
    gst_std_feed_set_playing (feed, FALSE);
  if (transition == GST_STATE_CHANGE_READY_TO_NULL)
    gst_std_binding_close (gst_std_base_src_get_binding (self));
  return result;
}

static gboolean
gst_std_base_src_unlock (GstBaseSrc *base)
{
  gst_std_capture_set_flushing (PRIVATE (base)->capture, TRUE);
  return TRUE;
}

static gboolean
gst_std_base_src_unlock_stop (GstBaseSrc *base)
{
  gst_std_capture_set_flushing (PRIVATE (base)->capture, FALSE);
  return TRUE;
}

static GstCaps *
gst_std_base_src_get_caps (GstBaseSrc *base, GstCaps *filter)
{
  g_autoptr (GstCaps) caps =
      gst_std_negotiation_offer (GST_STD_BASE_SRC (base));

  if (!caps)
    caps = gst_pad_get_pad_template_caps (base->srcpad);
  return filter
      ? gst_caps_intersect_full (filter, caps, GST_CAPS_INTERSECT_FIRST)
      : g_steal_pointer (&caps);
}

static gboolean
gst_std_base_src_negotiate (GstBaseSrc *base)
{
  GstStdBaseSrcPrivate *priv = PRIVATE (base);

  return gst_std_supply_negotiate (gst_std_feed_get_supply (priv->feed),
      g_atomic_int_compare_and_exchange (&priv->rechoose, TRUE, FALSE));
}

static gboolean
gst_std_base_src_decide_allocation (GstBaseSrc *base, GstQuery *query)
{
  return gst_std_supply_decide_allocation (
      gst_std_feed_get_supply (PRIVATE (base)->feed), query);
}

static gboolean
gst_std_base_src_query (GstBaseSrc *base, GstQuery *query)
{
  GstClockTime min = GST_CLOCK_TIME_NONE, max;

  if (GST_QUERY_TYPE (query) != GST_QUERY_LATENCY)
    return GST_BASE_SRC_CLASS (gst_std_base_src_parent_class)
        ->query (base, query);

  GST_OBJECT_LOCK (base);
  if (PRIVATE (base)->feed)
    gst_std_supply_get_latency (
        gst_std_feed_get_supply (PRIVATE (base)->feed), &min, &max);
  GST_OBJECT_UNLOCK (base);
  if (GST_CLOCK_TIME_IS_VALID (min))
    gst_query_set_latency (query, TRUE, min, max);
  return GST_CLOCK_TIME_IS_VALID (min);
}

static GstFlowReturn
gst_std_base_src_create (GstPushSrc *push, GstBuffer **buffer)
{
  return gst_std_feed_create (PRIVATE (push)->feed, buffer);
}

static GstPadProbeReturn
on_event (GstPad *pad, GstPadProbeInfo *info, gpointer user_data)
{
  GstStdSrcStats *stats = PRIVATE (user_data)->stats;
  GstEvent *event = GST_PAD_PROBE_INFO_EVENT (info);
  GstStdMessageQueue messages = { 0 };
  gboolean reset_time;

  if (GST_EVENT_TYPE (event) == GST_EVENT_FLUSH_STOP) {
    gst_event_parse_flush_stop (event, &reset_time);
    GST_OBJECT_LOCK (user_data);
    if (reset_time && PRIVATE (user_data)->feed)
      gst_std_feed_rewind (PRIVATE (user_data)->feed);
    GST_OBJECT_UNLOCK (user_data);
  } else if (GST_EVENT_TYPE (event) == GST_EVENT_EOS) {
    /* The final account comes first: after EOS nobody reads the bus. */
    gst_std_src_stats_flush (stats);
    gst_std_message_queue_add (
        &messages, user_data, gst_std_src_stats_get_stats (stats));
    gst_std_message_queue_post (&messages, user_data);
  }
  return GST_PAD_PROBE_OK;
}

static void
gst_std_base_src_set_property (
    GObject *object, guint id, const GValue *value, GParamSpec *pspec)
{
  if (id != PROP_TIMESTAMPS) {
    G_OBJECT_WARN_INVALID_PROPERTY_ID (object, id, pspec);
    return;
  }
  GST_OBJECT_LOCK (object);
  PRIVATE (object)->timestamps = g_value_get_enum (value);
  GST_OBJECT_UNLOCK (object);
}

static void
gst_std_base_src_get_property (
    GObject *object, guint id, GValue *value, GParamSpec *pspec)
{
  GstStdBaseSrcPrivate *priv = PRIVATE (object);

  switch (id) {
    case PROP_TIMESTAMPS:
      GST_OBJECT_LOCK (object);
      g_value_set_enum (value, priv->timestamps);
      GST_OBJECT_UNLOCK (object);
      break;
    case PROP_SIGNAL:
      g_value_set_boolean (value, gst_std_capture_has_signal (priv->capture));
      break;
    case PROP_STATS:
      g_value_take_boxed (value, gst_std_src_stats_get_stats (priv->stats));
      break;
    default:
      G_OBJECT_WARN_INVALID_PROPERTY_ID (object, id, pspec);
  }
}

static void
gst_std_base_src_finalize (GObject *object)
{
  GstStdBaseSrcPrivate *priv = PRIVATE (object);

  gst_std_capture_free (priv->capture);
  gst_std_src_stats_free (priv->stats);
  gst_object_unref (priv->clock);
  G_OBJECT_CLASS (gst_std_base_src_parent_class)->finalize (object);
}

void
gst_std_base_src_setup (GstStdBaseSrc *self, StdRole role)
{
  PRIVATE (self)->capture = gst_std_capture_new (GST_ELEMENT (self), role);
}

static void
gst_std_base_src_class_init (GstStdBaseSrcClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);
  GstBaseSrcClass *base_class = GST_BASE_SRC_CLASS (klass);

  object_class->set_property = gst_std_base_src_set_property;
  object_class->get_property = gst_std_base_src_get_property;
  object_class->finalize = gst_std_base_src_finalize;
  element_class->change_state = gst_std_base_src_change_state;
  element_class->provide_clock = gst_std_base_src_provide_clock;
  base_class->start = gst_std_base_src_start;
  base_class->stop = gst_std_base_src_stop;
  base_class->unlock = gst_std_base_src_unlock;
  base_class->unlock_stop = gst_std_base_src_unlock_stop;
  base_class->get_caps = gst_std_base_src_get_caps;
  base_class->negotiate = gst_std_base_src_negotiate;
  base_class->decide_allocation = gst_std_base_src_decide_allocation;
  base_class->query = gst_std_base_src_query;
  GST_PUSH_SRC_CLASS (klass)->create = gst_std_base_src_create;

  g_object_class_install_property (object_class, PROP_TIMESTAMPS,
      g_param_spec_enum ("timestamps", "Timestamps",
          "Where a buffer's PTS comes from", timestamps_get_type (),
          GST_STD_TIMESTAMPS_SMOOTH, GST_STD_PARAM_READY));
  g_object_class_install_property (object_class, PROP_SIGNAL,
      g_param_spec_boolean ("signal", "Signal",
          "Whether the input has a signal", FALSE,
          GST_STD_PARAM_READABLE | GST_PARAM_DOC_SHOW_DEFAULT));
  g_object_class_install_property (object_class, PROP_STATS,
      g_param_spec_boxed ("stats", "Statistics",
          "Frames delivered, lost by reason and filled; the signal's rate and "
          "jitter",
          GST_TYPE_STRUCTURE, GST_STD_PARAM_READABLE));

  gst_type_mark_as_plugin_api (GST_TYPE_STD_BASE_SRC, 0);
  gst_type_mark_as_plugin_api (timestamps_get_type (), 0);
}

static void
gst_std_base_src_init (GstStdBaseSrc *self)
{
  GstStdBaseSrcPrivate *priv = PRIVATE (self);

  priv->stats = gst_std_src_stats_new (GST_ELEMENT (self));
  priv->clock = gst_std_clock_new ("GstStdSrcClock");
  gst_base_src_set_live (GST_BASE_SRC (self), TRUE);
  gst_base_src_set_format (GST_BASE_SRC (self), GST_FORMAT_TIME);
  gst_pad_add_probe (GST_BASE_SRC_PAD (self),
      GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM | GST_PAD_PROBE_TYPE_EVENT_FLUSH,
      on_event, self, NULL);
}
