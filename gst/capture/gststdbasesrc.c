/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "capture/gststdbasesrc.h"

#include "capture/gststdsrcnegotiation.h"
#include "capture/gststdworker.h"
#include "common/timing/rate-check.h"
#include "shared/gststddebug.h"
#include "shared/gststderror.h"
#include "shared/gststdmember.h"

#undef GST_CAT_DEFAULT
#define GST_CAT_DEFAULT gst_std_debug_category (self)

/* A filler costs a consumer as much as a frame, so one that stays too slow
 * would soon get nothing else. After so many, its later overruns are not
 * filled. */
#define MAX_OVERRUN_FILLERS 75
/* Enough frames with a signal for their rate to be measured. */
#define FRAMES_TO_SETTLE (STD_RATE_WINDOW + 2)
#define SIBLING_POLL (10 * STD_MSECOND)

typedef enum {
  GST_STD_TIMESTAMPS_SMOOTH,
  GST_STD_TIMESTAMPS_DRIVER,
} GstStdTimestamps;

enum {
  PROP_SIGNAL = 1,
  PROP_STATS,
};

/* The streaming thread's state, from PAUSED until READY. */
typedef struct {
  GstStdSrcStandard *standard;
  GstStdTimestamper *timestamper;
  GstCaps *monotonic_reference, *driver_reference;

  gboolean follows_sibling; /* it may be waiting for a signal */
  guint good_frames; /* in a row, while waiting for a signal */
  gboolean negotiate_later; /* when the worker is done */

  GstClockTime gap_start, gap_end; /* of the one not sent yet */
  gboolean has_gap, discont;
  /* Since the source last caught up with the device. */
  guint overrun_fillers;
  gboolean stop_filling;
} Streaming;

typedef struct {
  GstStdCaptureDevice *device;
  GstStdStats *stats;
  GstStdClock *clock;
  GstStdWorker *worker;
  Streaming streaming;

  /* Atomic. */
  gint reconfigure, rewound;
  gint paused; /* until create() has seen the resume */
  GThread *pausing_thread;
  GThread *flushing_thread; /* NULL unless create() is to return */

  /* Under the object lock. The negotiation changes only while nothing streams.
   */
  GstStdSrcNegotiation *negotiation;
  GstStdTimestamps timestamps;
  gboolean wait_for_signal, playing;
  gint64 resumed_at;
} GstStdBaseSrcPrivate;

G_DEFINE_ABSTRACT_TYPE_WITH_PRIVATE (
    GstStdBaseSrc, gst_std_base_src, GST_TYPE_PUSH_SRC)

#define PRIVATE(object)                                             \
  ((GstStdBaseSrcPrivate *) gst_std_base_src_get_instance_private ( \
      (GstStdBaseSrc *) (object)))

static GstStdRecovery *
get_recovery (GstStdBaseSrc *self)
{
  return gst_std_capture_device_get_recovery (PRIVATE (self)->device);
}

GstStdBinding *
gst_std_base_src_get_binding (GstStdBaseSrc *self)
{
  return gst_std_recovery_get_binding (get_recovery (self));
}

void
gst_std_base_src_set_provide_clock (GstStdBaseSrc *self, gboolean provide)
{
  gst_std_clock_set_provided (
      PRIVATE (self)->clock, GST_ELEMENT (self), provide);
}

void
gst_std_base_src_set_wait_for_signal (GstStdBaseSrc *self, gboolean wait)
{
  GstStdBaseSrcPrivate *priv = PRIVATE (self);

  GST_OBJECT_LOCK (self);
  priv->wait_for_signal = wait;
  if (!priv->negotiation)
    gst_std_capture_device_set_waiting (priv->device, wait);
  GST_OBJECT_UNLOCK (self);
}

void
gst_std_base_src_mark_reconfigure (GstStdBaseSrc *self)
{
  g_atomic_int_set (&PRIVATE (self)->reconfigure, TRUE);
  gst_pad_mark_reconfigure (GST_BASE_SRC_PAD (self));
}

/* Making buffers. */

static const GstStdPolicy *
get_policy (GstStdBaseSrc *self)
{
  return gst_std_src_negotiation_get_policy (PRIVATE (self)->negotiation);
}

static void
extend_gap (Streaming *streaming, const GstStdItem *item)
{
  if (!GST_CLOCK_TIME_IS_VALID (item->pts))
    return;
  if (!streaming->has_gap)
    streaming->gap_start = item->pts;
  streaming->gap_end = item->pts +
      (GST_CLOCK_TIME_IS_VALID (item->duration) ? item->duration : 0);
  streaming->has_gap = TRUE;
}

static void
send_gap (GstStdBaseSrc *self)
{
  Streaming *streaming = &PRIVATE (self)->streaming;
  GstBaseSrc *base = GST_BASE_SRC_CAST (self);
  g_autoptr (GstEvent) segment = NULL;

  if (!streaming->has_gap)
    return;
  streaming->has_gap = FALSE;

  /* GstBaseSrc holds the segment back until there is a buffer. */
  segment = gst_pad_get_sticky_event (base->srcpad, GST_EVENT_SEGMENT, 0);
  if (!segment)
    gst_pad_push_event (base->srcpad, gst_event_new_segment (&base->segment));
  gst_pad_push_event (base->srcpad,
      gst_event_new_gap (
          streaming->gap_start, streaming->gap_end - streaming->gap_start));
}

static GstBuffer *
make_filler (GstStdBaseSrc *self, const GstStdItem *item)
{
  GstStdBaseSrcPrivate *priv = PRIVATE (self);
  const GstStdFill how = get_policy (self)->fill;
  const gboolean overrun = item->loss == STD_LOSS_CONSUMER;
  GstBuffer *buffer;

  if (how == GST_STD_FILL_NONE || (overrun && priv->streaming.stop_filling) ||
      !(buffer = GST_STD_BASE_SRC_GET_CLASS (self)->fill (self, item, how)))
    return NULL;

  GST_BUFFER_FLAG_SET (buffer, GST_BUFFER_FLAG_GAP);
  if (overrun && ++priv->streaming.overrun_fillers == MAX_OVERRUN_FILLERS)
    GST_INFO_OBJECT (self, "Downstream stays too slow to be given fillers");
  if (!item->second_field)
    gst_std_stats_count (priv->stats, GST_STD_COUNT_FILLED, 1);
  return buffer;
}

static GstBuffer *
make_frame (GstStdBaseSrc *self, GstStdItem *item)
{
  Streaming *streaming = &PRIVATE (self)->streaming;
  GstStdStats *stats = PRIVATE (self)->stats;
  const gboolean damaged = item->frames[0].damaged || item->frames[1].damaged;
  const gint64 timestamp = item->frames[0].driver.timestamp;
  GstBuffer *buffer;

  if (item->waited)
    streaming->overrun_fillers = 0;
  streaming->stop_filling = streaming->overrun_fillers >= MAX_OVERRUN_FILLERS;
  if (damaged) {
    GST_DEBUG_OBJECT (
        self, "Frame %" G_GUINT64_FORMAT " is damaged", item->offset);
    gst_std_stats_count (stats, GST_STD_COUNT_CORRUPTED, 1);
  }
  buffer = GST_STD_BASE_SRC_GET_CLASS (self)->process (self, item);
  if (item->copied)
    gst_std_stats_count (stats, GST_STD_COUNT_COPIED, 1);
  if (item->uncounted && item->loss == STD_LOSS_CONSUMER) {
    gst_std_stats_lose (
        stats, item->loss, item->offset, item->pts, item->duration);
  } else if (item->uncounted) {
    gst_std_stats_end_run (stats);
    gst_std_stats_count (stats, GST_STD_COUNT_DELIVERED, 1);
  }
  if (!buffer)
    return NULL;

  GST_BUFFER_FLAG_SET (buffer,
      (damaged ? GST_BUFFER_FLAG_CORRUPTED : 0) |
          (item->signal >= STD_SIGNAL_ABSENT ? GST_BUFFER_FLAG_GAP : 0));
  if (timestamp > 0) {
    gst_buffer_add_reference_timestamp_meta (buffer,
        item->timestamp_kind == STD_TIMESTAMP_MONOTONIC
            ? streaming->monotonic_reference
            : streaming->driver_reference,
        timestamp, GST_CLOCK_TIME_NONE);
  }
  return buffer;
}

/* NULL if @item becomes part of a gap. */
static GstBuffer *
make_buffer (GstStdBaseSrc *self, GstStdItem *item)
{
  const GstStdBaseSrcClass *klass = GST_STD_BASE_SRC_GET_CLASS (self);
  Streaming *streaming = &PRIVATE (self)->streaming;
  const gboolean captured = item->frames[0].buffer != NULL;
  GstBuffer *buffer = captured ? make_frame (self, item) : NULL;
  const gboolean missing = !captured || item->loss == STD_LOSS_CONSUMER;

  if (missing)
    buffer = make_filler (self, item);
  GST_LOG_OBJECT (self,
      "Frame %" G_GUINT64_FORMAT " at %" GST_TIME_FORMAT
      ": %s, sequence %u, timestamp %" G_GINT64_FORMAT,
      item->offset, GST_TIME_ARGS (item->pts),
      missing ? std_loss_name (item->loss) : "captured",
      item->frames[0].driver.sequence, item->frames[0].driver.timestamp);
  streaming->discont |= item->jump || (missing && !buffer);
  if (!buffer) {
    extend_gap (streaming, item);
    return NULL;
  }

  GST_BUFFER_PTS (buffer) = item->pts;
  GST_BUFFER_DTS (buffer) = GST_CLOCK_TIME_NONE;
  GST_BUFFER_DURATION (buffer) = item->duration;
  GST_BUFFER_OFFSET (buffer) = item->offset;
  GST_BUFFER_OFFSET_END (buffer) = item->offset + 1;
  GST_BUFFER_FLAG_UNSET (buffer, GST_BUFFER_FLAG_DISCONT);
  GST_BUFFER_FLAG_SET (
      buffer, streaming->discont ? GST_BUFFER_FLAG_DISCONT : 0);
  streaming->discont = FALSE;
  gst_std_src_standard_commit (streaming->standard);
  if (klass->sent)
    klass->sent (self, item, buffer);
  return buffer;
}

/* Waiting for the device. FALSE, from here on, means that the stream is over,
 * and that any error has been posted. */

static gboolean
stop_waiting_if_settled (GstStdBaseSrc *self, const GstStdCaptured *captured)
{
  GstStdBaseSrcPrivate *priv = PRIVATE (self);
  guint *good_frames = &priv->streaming.good_frames;

  if (captured->signal >= STD_SIGNAL_ABSENT)
    *good_frames = 0;
  else if (!captured->frame.damaged)
    ++*good_frames;
  if (*good_frames < FRAMES_TO_SETTLE || !captured->settled ||
      captured->frame.damaged ||
      gst_std_timestamper_is_rate_in_doubt (priv->streaming.timestamper))
    return TRUE;

  GST_INFO_OBJECT (self, "The signal has come");
  gst_std_timestamper_set_discarding (priv->streaming.timestamper, FALSE);
  return gst_std_src_negotiation_stop_waiting (priv->negotiation);
}

static gboolean
push_frame (GstStdBaseSrc *self, GstStdCaptured *captured)
{
  GstStdBaseSrcPrivate *priv = PRIVATE (self);
  const GstStdPolicy *policy = get_policy (self);
  const gboolean waiting = gst_std_capture_device_is_waiting (priv->device);
  /* bttv and saa7134 time out with buffers that hold an old picture. */
  const gboolean stale =
      captured->frame.damaged && policy->fill != GST_STD_FILL_NONE;
  const StdCadence *measured;

  if (captured->signal == STD_SIGNAL_LOST && !waiting &&
      policy->no_signal == GST_STD_NO_SIGNAL_ERROR) {
    g_autofree char *device =
        gst_std_binding_describe (gst_std_base_src_get_binding (self));

    gst_clear_buffer (&captured->frame.buffer);
    GST_ELEMENT_ERROR (self, RESOURCE, READ,
        ("%s has no signal. Check the cable and \"input\", or set no-signal to "
         "pass or drop to carry on without one.",
            device),
        (NULL));
    return FALSE;
  }

  measured = gst_std_timestamper_push (priv->streaming.timestamper, captured,
      stale || policy->no_signal == GST_STD_NO_SIGNAL_DROP);
  if (measured)
    gst_std_src_standard_set_measured (priv->streaming.standard, measured);
  return !waiting || measured || stop_waiting_if_settled (self, captured);
}

/* One step towards a running stream. It pushes nothing, so it can run on the
 * worker. */
static gboolean
restart_device (gpointer user_data)
{
  GstStdBaseSrc *self = user_data;
  const GstStdBaseSrcClass *klass = GST_STD_BASE_SRC_GET_CLASS (self);
  GstStdBaseSrcPrivate *priv = PRIVATE (self);
  GstStdCaptured unused;
  const GstStdPullResult result =
      gst_std_capture_device_pull (priv->device, G_MAXINT64, &unused);

  if (result == GST_STD_PULL_START)
    return gst_std_src_negotiation_update_device (priv->negotiation);
  if (result == GST_STD_PULL_RETURNED && klass->opened)
    klass->opened (self);
  return result != GST_STD_PULL_EOS;
}

static void
claim_missing_frame (GstStdBaseSrc *self)
{
  const GstStdLossCause cause =
      gst_std_capture_device_get_loss_cause (PRIVATE (self)->device);

  gst_std_timestamper_claim (PRIVATE (self)->streaming.timestamper, &cause);
}

/* Opening or starting a device can take seconds. Whenever fillers or gaps fall
 * due, that is left to the worker, so that they go out on time. */
static gboolean
fetch_stopped (GstStdBaseSrc *self, gint64 deadline, gboolean overdue)
{
  GstStdBaseSrcPrivate *priv = PRIVATE (self);
  gboolean ok;

  if (!gst_std_worker_is_busy (priv->worker) && deadline == G_MAXINT64) {
    ok = restart_device (self);
  } else {
    if (!gst_std_worker_is_busy (priv->worker))
      gst_std_worker_start (priv->worker);
    if (!gst_std_worker_wait (priv->worker, deadline, &ok)) {
      if (overdue)
        claim_missing_frame (self);
      return TRUE;
    }
  }

  send_gap (self);
  return ok && gst_std_src_negotiation_update_pad (priv->negotiation);
}

static gboolean
wait_with_sibling (GstStdBaseSrc *self)
{
  GstStdBaseSrcPrivate *priv = PRIVATE (self);
  gboolean unused;

  if (gst_std_capture_device_sibling_is_waiting (priv->device, TRUE))
    gst_std_worker_wait (
        priv->worker, gst_std_monotonic_now () + SIBLING_POLL, &unused);
  else
    priv->streaming.follows_sibling = FALSE;
  return TRUE;
}

/* One round of waiting, for a frame or for the time to give one up. */
static gboolean
fetch (GstStdBaseSrc *self)
{
  GstStdBaseSrcPrivate *priv = PRIVATE (self);
  const gint64 deadline =
      gst_std_timestamper_deadline (priv->streaming.timestamper,
          gst_std_src_negotiation_get_late_timeout (priv->negotiation));
  /* Only a poll that begins after the deadline shows that the frame is not
   * there: this thread may be held up after an earlier one. */
  const gboolean overdue = deadline <= gst_std_monotonic_now ();
  GstStdCaptured captured;
  GstStdPullResult result;
  gboolean stopped;

  if (!overdue)
    send_gap (self);
  if (priv->streaming.follows_sibling)
    return wait_with_sibling (self);
  if (gst_std_worker_is_busy (priv->worker))
    return fetch_stopped (self, deadline, overdue);

  /* GstBaseSrc renegotiates only between buffers, and there may be none. */
  stopped = !gst_std_capture_device_is_streaming (priv->device);
  if (priv->streaming.negotiate_later ||
      ((stopped || gst_std_capture_device_is_waiting (priv->device)) &&
          gst_pad_needs_reconfigure (GST_BASE_SRC_PAD (self))))
    return gst_base_src_negotiate (GST_BASE_SRC (self));
  if (stopped)
    return fetch_stopped (self, deadline, overdue);

  result = gst_std_capture_device_pull (priv->device, deadline, &captured);
  if (result == GST_STD_PULL_FRAME)
    return push_frame (self, &captured);
  if (result == GST_STD_PULL_NOTHING && overdue)
    claim_missing_frame (self);
  return result != GST_STD_PULL_EOS;
}

/* GstBaseSrc lets create() run on into a pause, where running time has stopped.
 */
static GstFlowReturn
wait_playing (GstStdBaseSrc *self)
{
  GstStdBaseSrcPrivate *priv = PRIVATE (self);
  GstFlowReturn flow = GST_FLOW_OK;

  while (flow == GST_FLOW_OK && g_atomic_int_get (&priv->paused)) {
    gboolean playing;
    gint64 resumed_at;

    GST_OBJECT_LOCK (self);
    playing = priv->playing;
    resumed_at = priv->resumed_at;
    g_atomic_int_set (&priv->paused, !playing);
    GST_OBJECT_UNLOCK (self);

    if (playing)
      gst_std_timestamper_resume (priv->streaming.timestamper, resumed_at);
    else
      flow = gst_base_src_wait_playing (GST_BASE_SRC (self));
  }
  return flow;
}

/* A final error becomes GST_FLOW_EOS, so that muxers finish their files. */
static GstFlowReturn
gst_std_base_src_create (GstPushSrc *push, GstBuffer **buffer)
{
  GstStdBaseSrc *self = (GstStdBaseSrc *) push;
  GstStdBaseSrcPrivate *priv = PRIVATE (self);
  GstFlowReturn flow = GST_FLOW_OK;

  if (g_atomic_int_compare_and_exchange (&priv->rewound, TRUE, FALSE))
    gst_std_timestamper_rewind (priv->streaming.timestamper);

  *buffer = NULL;
  while (!*buffer && flow == GST_FLOW_OK &&
      (flow = wait_playing (self)) == GST_FLOW_OK) {
    GstStdItem item;

    if (gst_std_timestamper_next (priv->streaming.timestamper, &item))
      *buffer = make_buffer (self, &item);
    else if (g_atomic_pointer_get (&priv->flushing_thread))
      flow = GST_FLOW_FLUSHING;
    else if (!fetch (self))
      flow = GST_FLOW_EOS;
  }
  send_gap (self);
  return flow;
}

/* States. */

static gboolean
open_device (GstStdBaseSrc *self)
{
  const GstStdBaseSrcClass *klass = GST_STD_BASE_SRC_GET_CLASS (self);
  GstStdBinding *binding = gst_std_base_src_get_binding (self);
  g_autoptr (StdNode) before = gst_std_binding_get_node (binding);
  g_autoptr (StdNode) after = NULL;
  g_autoptr (GError) error = NULL;

  if (!gst_std_binding_open (binding, &error)) {
    GST_STD_POST_ERROR (self, error);
    return FALSE;
  }
  after = gst_std_binding_get_node (binding);
  if (klass->opened && after != before)
    klass->opened (self);
  return TRUE;
}

static GstClock *
gst_std_base_src_provide_clock (GstElement *element)
{
  return gst_std_clock_get_provided (PRIVATE (element)->clock, element);
}

static GstStdPolicy
default_get_policy (GstStdBaseSrc *self)
{
  return (GstStdPolicy){ 0 };
}

static StdFinding
check_standard (GstElement *element, guint64 *key)
{
  return gst_std_src_standard_check (
      PRIVATE (element)->streaming.standard, key);
}

/* It has the name that v4l2src gives it. */
static GstCaps *
new_driver_reference (GstStdBaseSrc *self)
{
  g_autoptr (StdNode) node =
      gst_std_binding_get_node (gst_std_base_src_get_binding (self));
  g_autofree char *driver = g_strcanon (g_strdup (node->identity.driver),
      G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS "_", '-');
  g_autofree char *name = g_strdup_printf ("timestamp/x-%s-stream", driver);

  return gst_caps_new_empty_simple (name);
}

static gboolean
gst_std_base_src_start (GstBaseSrc *base)
{
  GstStdBaseSrc *self = GST_STD_BASE_SRC (base);
  GstStdBaseSrcPrivate *priv = PRIVATE (self);
  Streaming *streaming = &priv->streaming;
  const GstStdStreamFuncs *funcs = &GST_STD_BASE_SRC_GET_CLASS (self)->stream;
  g_autoptr (GstClock) clock =
      gst_std_base_src_provide_clock (GST_ELEMENT (self));
  GstStdSrcNegotiation *negotiation;
  gboolean smooth;

  if (!open_device (self))
    return FALSE;

  GST_OBJECT_LOCK (self);
  smooth = priv->timestamps == GST_STD_TIMESTAMPS_SMOOTH;
  GST_OBJECT_UNLOCK (self);
  gst_std_capture_device_begin (priv->device);
  *streaming =
      (Streaming){ gst_std_src_standard_new (self, funcs, get_recovery (self)),
        gst_std_timestamper_new (GST_ELEMENT (self), clock ? priv->clock : NULL,
            priv->stats, smooth),
        gst_caps_new_empty_simple ("timestamp/x-system-monotonic"),
        new_driver_reference (self), .follows_sibling = TRUE };
  gst_std_timestamper_set_discarding (
      streaming->timestamper, gst_std_capture_device_is_waiting (priv->device));
  negotiation = gst_std_src_negotiation_new (self, funcs, priv->device,
      streaming->standard, streaming->timestamper, priv->stats);

  GST_OBJECT_LOCK (self);
  priv->negotiation = negotiation;
  priv->playing = FALSE;
  g_atomic_int_set (&priv->paused, FALSE);
  g_atomic_int_set (&priv->rewound, FALSE);
  GST_OBJECT_UNLOCK (self);
  return TRUE;
}

static gboolean
gst_std_base_src_stop (GstBaseSrc *base)
{
  GstStdBaseSrc *self = GST_STD_BASE_SRC (base);
  GstStdBaseSrcPrivate *priv = PRIVATE (self);
  Streaming *streaming = &priv->streaming;
  GstStdSrcNegotiation *negotiation;

  gst_std_worker_join (priv->worker);
  GST_OBJECT_LOCK (self);
  negotiation = g_steal_pointer (&priv->negotiation);
  gst_std_capture_device_set_waiting (priv->device, priv->wait_for_signal);
  GST_OBJECT_UNLOCK (self);
  if (!negotiation)
    return TRUE;

  gst_std_stats_end_run (priv->stats);
  gst_std_src_negotiation_free (negotiation);
  gst_std_src_standard_free (streaming->standard);
  gst_std_timestamper_free (streaming->timestamper);
  gst_caps_unref (streaming->monotonic_reference);
  gst_caps_unref (streaming->driver_reference);
  GST_STD_BASE_SRC_GET_CLASS (self)->reset (self);
  gst_std_capture_device_end (priv->device);
  return TRUE;
}

static void
set_playing (GstStdBaseSrc *self, gboolean playing)
{
  GstStdBaseSrcPrivate *priv = PRIVATE (self);

  GST_OBJECT_LOCK (self);
  priv->playing = playing;
  priv->resumed_at = gst_std_monotonic_now ();
  if (!playing)
    g_atomic_int_set (&priv->paused, TRUE);
  GST_OBJECT_UNLOCK (self);
}

static GstStateChangeReturn
gst_std_base_src_change_state (GstElement *element, GstStateChange transition)
{
  GstStdBaseSrc *self = GST_STD_BASE_SRC (element);
  GstStdBaseSrcPrivate *priv = PRIVATE (self);
  GstStateChangeReturn result;

  if (transition == GST_STATE_CHANGE_NULL_TO_READY && !open_device (self))
    return GST_STATE_CHANGE_FAILURE;
  if (transition == GST_STATE_CHANGE_PAUSED_TO_PLAYING)
    set_playing (self, TRUE);
  if (transition == GST_STATE_CHANGE_PLAYING_TO_PAUSED)
    g_atomic_pointer_set (&priv->pausing_thread, g_thread_self ());

  result = GST_ELEMENT_CLASS (gst_std_base_src_parent_class)
               ->change_state (element, transition);

  if (transition == GST_STATE_CHANGE_PLAYING_TO_PAUSED) {
    g_atomic_pointer_set (&priv->pausing_thread, NULL);
    set_playing (self, FALSE);
  }
  if (transition == GST_STATE_CHANGE_READY_TO_NULL)
    gst_std_binding_close (gst_std_base_src_get_binding (self));
  return result;
}

static gboolean
gst_std_base_src_unlock (GstBaseSrc *base)
{
  GstStdBaseSrcPrivate *priv = PRIVATE (base);

  /* Since 1.24 a pause calls this too. If create() then returned FLUSHING after
   * a quick resume, GstBaseSrc would stop its task for good. */
  if (g_atomic_pointer_get (&priv->pausing_thread) == g_thread_self ())
    return TRUE;

  g_atomic_pointer_set (&priv->flushing_thread, g_thread_self ());
  gst_std_recovery_wake (get_recovery (GST_STD_BASE_SRC (base)));
  gst_std_worker_wake (priv->worker);
  return TRUE;
}

static gboolean
gst_std_base_src_unlock_stop (GstBaseSrc *base)
{
  GstStdBaseSrcPrivate *priv = PRIVATE (base);

  /* After a resume the running task calls this too. That must not cancel
   * another thread's flush, which waits for create() to return. */
  if (g_atomic_pointer_get (&priv->flushing_thread) == g_thread_self () ||
      gst_pad_get_task_state (base->srcpad) != GST_TASK_STARTED)
    g_atomic_pointer_set (&priv->flushing_thread, NULL);
  return TRUE;
}

/* Negotiation, queries and events. */

static GstCaps *
gst_std_base_src_get_caps (GstBaseSrc *base, GstCaps *filter)
{
  GstStdBaseSrc *self = GST_STD_BASE_SRC (base);
  const GstStdStreamFuncs *funcs = &GST_STD_BASE_SRC_GET_CLASS (self)->stream;
  g_autoptr (GstCaps) caps = gst_std_src_standard_probe_caps (
      self, funcs, gst_std_base_src_get_binding (self));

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

  priv->streaming.negotiate_later = gst_std_worker_is_busy (priv->worker);
  return priv->streaming.negotiate_later ||
      gst_std_src_negotiation_negotiate (priv->negotiation,
          g_atomic_int_compare_and_exchange (&priv->reconfigure, TRUE, FALSE));
}

static gboolean
gst_std_base_src_decide_allocation (GstBaseSrc *base, GstQuery *query)
{
  GstStdBaseSrcPrivate *priv = PRIVATE (base);
  const gboolean done = priv->streaming.negotiate_later ||
      gst_std_src_negotiation_decide_allocation (priv->negotiation, query);

  /* Pools come and go with the driver's queue, not with the negotiation. */
  while (gst_query_get_n_allocation_pools (query) > 0)
    gst_query_remove_nth_allocation_pool (query, 0);
  return done;
}

static gboolean
gst_std_base_src_query (GstBaseSrc *base, GstQuery *query)
{
  GstClockTime min = GST_CLOCK_TIME_NONE, max;

  if (GST_QUERY_TYPE (query) != GST_QUERY_LATENCY)
    return GST_BASE_SRC_CLASS (gst_std_base_src_parent_class)
        ->query (base, query);

  GST_OBJECT_LOCK (base);
  if (PRIVATE (base)->negotiation)
    gst_std_src_negotiation_get_latency (
        PRIVATE (base)->negotiation, &min, &max);
  GST_OBJECT_UNLOCK (base);
  if (GST_CLOCK_TIME_IS_VALID (min))
    gst_query_set_latency (query, TRUE, min, max);
  return GST_CLOCK_TIME_IS_VALID (min);
}

static GstPadProbeReturn
on_event (GstPad *pad, GstPadProbeInfo *info, gpointer user_data)
{
  GstStdStats *stats = PRIVATE (user_data)->stats;
  GstEvent *event = GST_PAD_PROBE_INFO_EVENT (info);
  GstStdMessageQueue messages = { 0 };
  gboolean reset_time;

  if (GST_EVENT_TYPE (event) == GST_EVENT_FLUSH_STOP) {
    gst_event_parse_flush_stop (event, &reset_time);
    if (reset_time)
      g_atomic_int_set (&PRIVATE (user_data)->rewound, TRUE);
  } else if (GST_EVENT_TYPE (event) == GST_EVENT_EOS) {
    /* The final stats come first: after EOS nobody reads the bus. */
    gst_std_stats_end_run (stats);
    gst_std_message_queue_add (
        &messages, user_data, gst_std_stats_to_structure (stats));
    gst_std_message_queue_post (&messages, user_data);
  }
  return GST_PAD_PROBE_OK;
}

static void
gst_std_base_src_set_property (
    GObject *object, guint id, const GValue *value, GParamSpec *pspec)
{
  GST_OBJECT_LOCK (object);
  gst_std_member_set (PRIVATE (object), id, value);
  GST_OBJECT_UNLOCK (object);
}

static void
gst_std_base_src_get_property (
    GObject *object, guint id, GValue *value, GParamSpec *pspec)
{
  GstStdBaseSrcPrivate *priv = PRIVATE (object);

  if (id == PROP_SIGNAL) {
    g_value_set_boolean (
        value, gst_std_capture_device_has_signal (priv->device));
  } else if (id == PROP_STATS) {
    g_value_take_boxed (value, gst_std_stats_to_structure (priv->stats));
  } else {
    GST_OBJECT_LOCK (object);
    gst_std_member_get (priv, id, value);
    GST_OBJECT_UNLOCK (object);
  }
}

static void
gst_std_base_src_finalize (GObject *object)
{
  GstStdBaseSrcPrivate *priv = PRIVATE (object);

  gst_std_worker_free (priv->worker);
  gst_std_capture_device_free (priv->device);
  gst_std_stats_free (priv->stats);
  gst_object_unref (priv->clock);
  G_OBJECT_CLASS (gst_std_base_src_parent_class)->finalize (object);
}

void
gst_std_base_src_setup (GstStdBaseSrc *self, StdRole role)
{
  PRIVATE (self)->device = gst_std_capture_device_new (
      GST_ELEMENT (self), role, check_standard, PRIVATE (self)->stats);
}

static void
gst_std_base_src_class_init (GstStdBaseSrcClass *klass)
{
  static const GEnumValue timestamps[] = {
    { GST_STD_TIMESTAMPS_SMOOTH, "Fitted to the signal, free of jitter",
        "smooth" },
    { GST_STD_TIMESTAMPS_DRIVER, "The driver's, with outliers replaced",
        "driver" },
    { 0, NULL, NULL },
  };
  const GType timestamps_type =
      g_enum_register_static ("GstStdTimestamps", timestamps);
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
  klass->stream.get_policy = default_get_policy;

  g_object_class_install_property (object_class,
      GST_STD_PROP_MEMBER (GstStdBaseSrcPrivate, timestamps),
      g_param_spec_enum ("timestamps", "Timestamps",
          "Where a buffer's PTS comes from", timestamps_type,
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
  gst_type_mark_as_plugin_api (timestamps_type, 0);
}

static void
gst_std_base_src_init (GstStdBaseSrc *self)
{
  GstStdBaseSrcPrivate *priv = PRIVATE (self);

  priv->stats = gst_std_stats_new (GST_ELEMENT (self));
  priv->clock = gst_std_clock_new ("GstStdSrcClock");
  priv->worker = gst_std_worker_new (restart_device, self);
  gst_base_src_set_live (GST_BASE_SRC (self), TRUE);
  gst_base_src_set_format (GST_BASE_SRC (self), GST_FORMAT_TIME);
  gst_pad_add_probe (GST_BASE_SRC_PAD (self),
      GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM | GST_PAD_PROBE_TYPE_EVENT_FLUSH,
      on_event, self, NULL);
}
