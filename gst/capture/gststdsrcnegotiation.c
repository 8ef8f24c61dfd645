/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "capture/gststdsrcnegotiation.h"

#include <gst/base/gstbasesrc.h>
#include <string.h>

#include "capture/gststdcapturequeue.h"
#include "common/device/driver.h"
#include "memory/gststdimportpool.h"
#include "shared/gststddebug.h"
#include "shared/gststderror.h"

#undef GST_CAT_DEFAULT
#define GST_CAT_DEFAULT gst_std_debug_category (self->src)

/* What is assumed of a device that does not state its rate. */
#define USUAL_PERIOD (40 * GST_MSECOND)
/* Without fillers nothing is urgent, so a late frame is awaited longer. */
#define GAP_LATE_TIMEOUT (500 * STD_MSECOND)
#define SUSPENDED_RETRY STD_SECOND
/* Another process that has the card's other medium notices a new standard
 * within this many retries, and lets go of its buffers too. */
#define BUSY_TRIES 8

typedef enum {
  STEP_SET_FORMAT,
  STEP_SET_CAPS,
  STEP_START,
} Step;

struct GstStdSrcNegotiation {
  GstStdBaseSrc *src;
  const GstStdStreamFuncs *funcs;
  GstStdCaptureDevice *device;
  GstStdSrcStandard *standard;
  GstStdTimestamper *timestamper;
  GstStdStats *stats;
  GstStdBinding *binding;
  const StdDriver *driver;
  GstStdPolicy policy;

  Step next_step;
  GstStdFormatRequest pending; /* until STEP_SET_CAPS */
  GstStdFormatRequest current; /* without caps before the first format */
  gint64 period;
  gboolean caps_sent, has_streamed;
  gboolean reconfigure, suspended;
  gboolean deferred; /* the first format is left to update_device() */
  guint failures; /* since the last start */

  gboolean video_meta, new_pool;
  guint held;
  GstBufferPool *downstream_pool;
  guint32 strides[STD_MAX_PLANES]; /* its buffers', if they are imported */

  /* Under the element's object lock. */
  GstClockTime min_latency, max_latency;
};

static void
set_period (GstStdSrcNegotiation *self, gint64 period)
{
  self->period = period > 0 ? period : USUAL_PERIOD;
}

const GstStdPolicy *
gst_std_src_negotiation_get_policy (const GstStdSrcNegotiation *self)
{
  return &self->policy;
}

gint64
gst_std_src_negotiation_get_late_timeout (const GstStdSrcNegotiation *self)
{
  return self->policy.fill == GST_STD_FILL_NONE ? GAP_LATE_TIMEOUT
                                                : 2 * self->period;
}

/* A frame's PTS is its start, it leaves at its end, and drivers are up to half
 * a frame later than that. A filler waits for it longer still. */
static gboolean
update_latency (GstStdSrcNegotiation *self, guint depth)
{
  const GstClockTime period = self->period;
  const GstClockTime min = period * 3 / 2 +
      (self->policy.fill != GST_STD_FILL_NONE
              ? gst_std_src_negotiation_get_late_timeout (self)
              : 0);
  const guint stride = std_cadence_stride (&self->current.stream.cadence);
  gboolean changed;

  GST_OBJECT_LOCK (self->src);
  changed = min != self->min_latency;
  self->min_latency = min;
  self->max_latency = MAX (min, period * depth * stride / 2);
  GST_OBJECT_UNLOCK (self->src);
  return changed;
}

void
gst_std_src_negotiation_get_latency (
    const GstStdSrcNegotiation *self, GstClockTime *min, GstClockTime *max)
{
  *min = self->min_latency;
  *max = self->max_latency;
}

static gboolean
is_waiting (const GstStdSrcNegotiation *self)
{
  return gst_std_capture_device_is_waiting (self->device);
}

static GstStdCaptureQueueSpec
complete_spec (const GstStdSrcNegotiation *self)
{
  g_auto (GstStdSettings) settings =
      gst_std_binding_get_settings (self->binding);
  const GstStdStream *stream = &self->current.stream;
  GstStdCaptureQueueSpec spec = stream->queue;

  /* Downstream has no pool before it has caps. */
  spec.io_mode =
      is_waiting (self) && settings.io_mode == GST_STD_IO_DMABUF_IMPORT
      ? GST_STD_IO_AUTO
      : settings.io_mode;
  spec.buffers = settings.buffers;
  /* Two frames are kept for repeating. */
  spec.held = self->held +
      (self->policy.fill == GST_STD_FILL_REPEAT
              ? 4 / std_cadence_stride (&stream->cadence)
              : 0);
  spec.caps = stream->caps;
  spec.import =
      gst_std_io_mode_can_import (spec.io_mode) ? self->downstream_pool : NULL;
  return spec;
}

GstStdSrcNegotiation *
gst_std_src_negotiation_new (GstStdBaseSrc *src, const GstStdStreamFuncs *funcs,
    GstStdCaptureDevice *device, GstStdSrcStandard *standard,
    GstStdTimestamper *timestamper, GstStdStats *stats)
{
  GstStdBinding *binding = gst_std_recovery_get_binding (
      gst_std_capture_device_get_recovery (device));
  g_auto (StdTuning) tuning = gst_std_binding_get_tuning (binding);
  g_autoptr (StdNode) node = gst_std_binding_get_node (binding);
  GstStdSrcNegotiation *self = g_new (GstStdSrcNegotiation, 1);
  GstStdCaptureQueueSpec spec;

  *self = (GstStdSrcNegotiation){ src, funcs, device, standard, timestamper,
    stats, binding, node->driver, funcs->get_policy (src) };
  set_period (self, std_standard_period (&tuning.standard));
  spec = complete_spec (self);
  update_latency (self, gst_std_capture_queue_plan_depth (&spec, 0));
  return self;
}

void
gst_std_src_negotiation_free (GstStdSrcNegotiation *self)
{
  gst_clear_caps (&self->pending.stream.caps);
  gst_clear_caps (&self->current.stream.caps);
  gst_clear_object (&self->downstream_pool);
  g_free (self);
}

/* With a filter, a capsfilter would go on offering its previous caps. */
static GstCaps *
query_peer_caps (const GstStdSrcNegotiation *self)
{
  return gst_pad_peer_query_caps (GST_BASE_SRC_PAD (self->src), NULL);
}

static gboolean
set_format (GstStdSrcNegotiation *self, GError **error)
{
  g_autoptr (GstCaps) peer = query_peer_caps (self);
  GstStdFormatRequest *request = &self->pending;

  GST_DEBUG_OBJECT (self->src, "Downstream takes %" GST_PTR_FORMAT, peer);
  *request = (GstStdFormatRequest){ peer, .provisional = is_waiting (self) };
  memcpy (request->stream.strides, self->strides, sizeof self->strides);
  if (self->has_streamed &&
      (!self->reconfigure || self->funcs->get_policy (self->src).keep_caps)) {
    request->current = self->current.stream.caps;
    request->streamed = self->current.standard;
    request->retry_on_busy = self->failures < BUSY_TRIES;
  }
  if (!gst_std_src_standard_set_format (self->standard, request, error))
    return FALSE;

  GST_INFO_OBJECT (self->src, "Set %s: %" GST_PTR_FORMAT,
      request->standard.name, request->stream.caps);
  self->reconfigure = self->suspended = FALSE;
  self->next_step = STEP_SET_CAPS;
  return TRUE;
}

static void
send_caps (GstStdSrcNegotiation *self, gboolean new_standard)
{
  const char *norm = self->current.standard.name;
  GstStdMessageQueue messages = { 0 };

  if (norm[0] && (new_standard || !self->caps_sent)) {
    gst_std_message_queue_add (&messages, GST_ELEMENT (self->src),
        gst_structure_new (
            "v4l2std-standard", "norm", G_TYPE_STRING, norm, NULL));
    gst_std_message_queue_post (&messages, GST_ELEMENT (self->src));
    g_object_notify (G_OBJECT (self->src), "current-norm");
  }
  /* It fails only when flushing, and then the event still stays on the pad. */
  gst_base_src_set_caps (GST_BASE_SRC (self->src), self->current.stream.caps);
  self->caps_sent = TRUE;
}

/* Makes the pending format the current one. TRUE if its caps are new. */
static gboolean
apply_format (GstStdSrcNegotiation *self)
{
  g_autoptr (GstCaps) old_caps = self->current.stream.caps;
  const gboolean new_standard =
      !std_standard_equal (&self->pending.standard, &self->current.standard);
  GstStdStream *stream = &self->current.stream;

  self->current = self->pending;
  self->pending.stream.caps = NULL;
  self->next_step = STEP_START;
  self->policy = self->funcs->get_policy (self->src);
  stream->cadence.analog = self->current.standard.kind == STD_SIGNAL_ANALOG;
  stream->cadence.completes_late = self->driver->completes_at_next_frame;
  set_period (self, std_cadence_span (&stream->cadence, 2));

  gst_std_timestamper_restart (
      self->timestamper, &stream->cadence, stream->pairs);
  if (!is_waiting (self))
    send_caps (self, new_standard);
  return !old_caps || !gst_caps_is_equal (old_caps, stream->caps);
}

static gboolean
configure (GstStdSrcNegotiation *self)
{
  g_autoptr (GError) error = NULL;

  if (self->funcs->configure (self->src, self->video_meta, &error))
    return TRUE;
  GST_STD_POST_ERROR (self->src, error);
  return FALSE;
}

gboolean
gst_std_src_negotiation_decide_allocation (
    GstStdSrcNegotiation *self, GstQuery *query)
{
  if (!self->caps_sent)
    return TRUE;

  self->video_meta =
      gst_query_find_allocation_meta (query, GST_VIDEO_META_API_TYPE, NULL);
  self->held = 0;
  self->new_pool = TRUE;
  gst_clear_object (&self->downstream_pool);
  if (gst_query_get_n_allocation_pools (query) > 0)
    gst_query_parse_nth_allocation_pool (
        query, 0, &self->downstream_pool, NULL, &self->held, NULL);
  GST_DEBUG_OBJECT (self->src,
      "Downstream %s video meta, holds %u buffers, and offers the pool "
      "%" GST_PTR_FORMAT,
      self->video_meta ? "reads" : "does not read", self->held,
      self->downstream_pool);
  return configure (self);
}

static gboolean
query_allocation (GstStdSrcNegotiation *self)
{
  g_autoptr (GstQuery) query =
      gst_query_new_allocation (self->current.stream.caps, TRUE);

  gst_pad_peer_query (GST_BASE_SRC_PAD (self->src), query);
  return gst_std_src_negotiation_decide_allocation (self, query);
}

static void
restart (GstStdSrcNegotiation *self, gint64 delay)
{
  self->next_step = STEP_SET_FORMAT;
  gst_std_capture_device_stop (self->device, delay);
}

gboolean
gst_std_src_negotiation_negotiate (
    GstStdSrcNegotiation *self, gboolean reconfigure)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (GstCaps) peer = NULL;

  if (!self->current.stream.caps) {
    /* After a wait for the signal the card may be gone, or no longer as it was
     * opened, so the first format is then set as for a restart. */
    self->deferred |= is_waiting (self) ||
        gst_std_capture_device_sibling_is_waiting (self->device, FALSE);
    if (self->deferred)
      return TRUE;
    if (!set_format (self, &error)) {
      GST_STD_POST_ERROR (self->src, error);
      return FALSE;
    }
    apply_format (self);
    return TRUE;
  }

  /* A new format is set by a restart, where a failure can be retried. */
  peer = query_peer_caps (self);
  gst_std_src_standard_set_peer_caps (self->standard, peer);
  if (reconfigure ||
      !gst_caps_can_intersect (peer, self->current.stream.caps)) {
    GST_DEBUG_OBJECT (self->src, "Renegotiating for %s",
        reconfigure ? "new properties" : "downstream");
    self->reconfigure |= reconfigure;
    restart (self, 0);
  }
  return TRUE;
}

/* The card went over to a standard that is of no use here. The other medium may
 * still be recording, and the standard may come back. */
static gboolean
suspend (GstStdSrcNegotiation *self, const GError *error)
{
  g_auto (StdTuning) tuning = gst_std_binding_get_tuning (self->binding);

  if (std_standard_equal (&self->current.standard, &tuning.standard))
    return FALSE;
  if (!self->suspended)
    GST_ELEMENT_WARNING (self->src, CORE, NEGOTIATION,
        ("%s Waiting for %s again.", error->message,
            self->current.standard.name),
        (NULL));
  self->suspended = TRUE;
  restart (self, SUSPENDED_RETRY);
  return TRUE;
}

static gboolean
can_retry (const GstStdSrcNegotiation *self, const GError *error)
{
  g_autoptr (GstCaps) peer = NULL;

  if (error->domain != GST_CORE_ERROR)
    return self->has_streamed ||
        g_error_matches (error, STD_ERROR, STD_ERROR_DRIVER) ||
        g_error_matches (error, STD_ERROR, STD_ERROR_GONE) ||
        g_error_matches (error, STD_ERROR, STD_ERROR_NO_SIGNAL);

  /* Caps that worked and are still wanted can only fail in the driver. */
  peer = query_peer_caps (self);
  return self->has_streamed &&
      gst_caps_can_intersect (peer, self->current.stream.caps);
}

static gboolean
handle_failure (GstStdSrcNegotiation *self, const GError *error)
{
  const gboolean mismatch =
      g_error_matches (error, GST_CORE_ERROR, GST_CORE_ERROR_NEGOTIATION);

  GST_DEBUG_OBJECT (self->src, "Cannot start: %s", error->message);
  if (GST_PAD_IS_FLUSHING (GST_BASE_SRC_PAD (self->src)))
    return TRUE;

  if (self->reconfigure && self->has_streamed &&
      (mismatch || g_error_matches (error, STD_ERROR, STD_ERROR_SETTINGS))) {
    GST_ELEMENT_WARNING (self->src, RESOURCE, SETTINGS,
        ("The picture's new properties are undone. %s",
            mismatch ? "They need caps that downstream cannot take."
                     : error->message),
        (NULL));
    self->funcs->revert (self->src);
    self->reconfigure = FALSE;
    return TRUE;
  }
  if (mismatch && self->has_streamed && suspend (self, error))
    return TRUE;
  if (!can_retry (self, error)) {
    GST_STD_POST_ERROR (self->src, error);
    return FALSE;
  }
  self->failures++;
  gst_std_capture_device_fail (self->device, error);
  return TRUE;
}

/* Whether the driver should be asked for the strides of the buffers that it is
 * to import. It is asked once for each pool. */
static gboolean
learn_strides (GstStdSrcNegotiation *self, const GstStdCaptureQueueSpec *spec)
{
  guint32 strides[STD_MAX_PLANES] = { 0 };

  if (!self->new_pool)
    return FALSE;
  self->new_pool = FALSE;
  if (spec->import)
    gst_std_import_pool_peek_strides (
        spec->import, spec->caps, &spec->shape, &spec->layout, strides);
  if (memcmp (strides, self->strides, sizeof strides) == 0)
    return FALSE;
  GST_DEBUG_OBJECT (self->src, "Asking for downstream's stride, %u", *strides);
  memcpy (self->strides, strides, sizeof strides);
  return TRUE;
}

static gboolean
start (GstStdSrcNegotiation *self, GError **error)
{
  const GstStdCaptureQueueSpec spec = complete_spec (self);
  guint depth;

  self->next_step = STEP_SET_FORMAT;
  if (learn_strides (self, &spec) ||
      !gst_std_capture_device_start (self->device, &spec,
          self->current.stream.cadence.steady ? self->period : 0,
          self->current.generation, &depth, error))
    return !*error;

  if (self->has_streamed)
    gst_std_stats_count (self->stats, GST_STD_COUNT_RESTARTS, 1);
  self->has_streamed = self->caps_sent;
  self->failures = 0;
  if (update_latency (self, depth))
    gst_element_post_message (GST_ELEMENT (self->src),
        gst_message_new_latency (GST_OBJECT (self->src)));
  return TRUE;
}

gboolean
gst_std_src_negotiation_update_device (GstStdSrcNegotiation *self)
{
  g_autoptr (GError) error = NULL;

  return (self->next_step == STEP_START ? start (self, &error)
                                        : set_format (self, &error)) ||
      handle_failure (self, error);
}

gboolean
gst_std_src_negotiation_update_pad (GstStdSrcNegotiation *self)
{
  gboolean new_caps;

  if (self->next_step != STEP_SET_CAPS)
    return TRUE;
  new_caps = apply_format (self);
  return is_waiting (self) ||
      (new_caps ? query_allocation (self) : configure (self));
}

gboolean
gst_std_src_negotiation_stop_waiting (GstStdSrcNegotiation *self)
{
  GstStdCaptureQueueSpec spec;

  gst_std_capture_device_set_waiting (self->device, FALSE);
  send_caps (self, TRUE);
  if (!query_allocation (self))
    return FALSE;

  /* Only importing is worth a restart, which can cost seconds of the tape. */
  spec = complete_spec (self);
  self->has_streamed = spec.io_mode != GST_STD_IO_DMABUF_IMPORT && !spec.import;
  if (!self->has_streamed)
    restart (self, 0);
  return TRUE;
}
