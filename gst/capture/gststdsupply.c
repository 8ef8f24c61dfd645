/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "capture/gststdsupply.h"

#include <string.h>

#include "capture/gststdborrow.h"
#include "capture/gststdnegotiation.h"
#include "shared/gststddebug.h"
#include "shared/gststderror.h"

/* What is assumed of a device that does not state its rate. */
#define USUAL_PERIOD (40 * GST_MSECOND)
/* A gap is only news, so it can wait for a frame that is merely late. */
#define GAP_PATIENCE (500 * STD_MSECOND)
#define SUSPENDED_RETRY STD_SECOND
/* Another process that has the card's other medium notices a new standard
 * within this many retries, and lets go of its buffers too. */
#define PATIENT_TRIES 8

struct GstStdSupply {
  GstStdBaseSrc *src;
  GstStdCapture *capture;
  GstStdTimestamper *timestamper;
  StdIdentity identity;

  GstStdPolicy policy;
  GstStdStream stream; /* without caps before the first negotiation */
  StdStandard standard;
  guint generation;
  gboolean fresh; /* negotiated, and not started since */
  gboolean rechoose, has_streamed, suspended;
  gboolean committed; /* a buffer has gone out */
  guint failures; /* since the last start */

  gboolean video_meta, new_pool;
  guint held;
  GstBufferPool *downstream_pool;
  guint32 strides[STD_MAX_PLANES]; /* its buffers', if they are imported */

  /* Under the element's object lock. */
  GstClockTime min_latency, max_latency;
};

static GstClockTime
frame_period (const GstStdSupply *self)
{
  const gint64 period = self->stream.caps
      ? std_cadence_span (&self->stream.cadence, 2)
      : std_standard_period (&self->standard);

  return period > 0 ? (GstClockTime) period : USUAL_PERIOD;
}

/* A frame is stamped at its start and leaves at its end, and drivers are up to
 * half a frame later than that. A filler waits for it longer still. */
static gboolean
update_latency (GstStdSupply *self, guint depth)
{
  const GstClockTime period = frame_period (self);
  const GstClockTime min = period * 3 / 2 +
      (self->policy.fill != GST_STD_FILL_NONE
              ? gst_std_supply_get_patience (self)
              : 0);
  const guint stride =
      self->stream.caps ? std_cadence_stride (&self->stream.cadence) : 2;
  gboolean changed;

  GST_OBJECT_LOCK (self->src);
  changed = min != self->min_latency;
  self->min_latency = min;
  self->max_latency = MAX (min, period * depth * stride / 2);
  GST_OBJECT_UNLOCK (self->src);
  return changed;
}

static void
read_policy (GstStdSupply *self)
{
  const GstStdBaseSrcClass *klass = GST_STD_BASE_SRC_GET_CLASS (self->src);

  if (klass->get_policy)
    self->policy = klass->get_policy (self->src);
}

static GstStdCaptureQueueSpec
complete_spec (const GstStdSupply *self)
{
  g_auto (GstStdSettings) settings = gst_std_binding_get_settings (
      gst_std_capture_get_binding (self->capture));
  GstStdCaptureQueueSpec spec = self->stream.reader;

  spec.io_mode = settings.io_mode;
  spec.buffers = settings.buffers;
  /* Two frames are kept for repeating. */
  spec.held = self->held +
      (self->policy.fill == GST_STD_FILL_REPEAT
              ? 4 / std_cadence_stride (&self->stream.cadence)
              : 0);
  spec.caps = self->stream.caps;
  spec.import = self->downstream_pool;
  return spec;
}

GstStdSupply *
gst_std_supply_new (
    GstStdBaseSrc *src, GstStdCapture *capture, GstStdTimestamper *timestamper)
{
  GstStdBinding *binding = gst_std_capture_get_binding (capture);
  g_auto (StdTuning) tuning = gst_std_binding_get_tuning (binding);
  g_autoptr (StdNode) node = gst_std_binding_get_node (binding);
  GstStdSupply *self = g_new (GstStdSupply, 1);
  GstStdCaptureQueueSpec spec;

  *self = (GstStdSupply){ src, capture, timestamper, node->identity,
    .standard = tuning.standard };
  read_policy (self);
  spec = complete_spec (self);
  update_latency (self, gst_std_capture_queue_plan_depth (&spec, 0));
  return self;
}

void
gst_std_supply_free (GstStdSupply *self)
{
  gst_clear_caps (&self->stream.caps);
  gst_clear_object (&self->downstream_pool);
  g_free (self);
}

void
gst_std_supply_commit (GstStdSupply *self)
{
  GstStdBinding *binding = gst_std_capture_get_binding (self->capture);

  if (self->committed)
    return;
  self->committed = TRUE;
  /* By now a pipeline that is built as the caps come is complete. */
  read_policy (self);
  gst_std_binding_lock (binding);
  gst_std_capture_get_lookout (self->capture)->keep_caps =
      self->policy.keep_caps;
  gst_std_binding_unlock (binding);
}

const GstStdPolicy *
gst_std_supply_get_policy (const GstStdSupply *self)
{
  return &self->policy;
}

gint64
gst_std_supply_get_patience (const GstStdSupply *self)
{
  return self->policy.fill == GST_STD_FILL_NONE
      ? GAP_PATIENCE
      : 2 * (gint64) frame_period (self);
}

const char *
gst_std_supply_get_driver (const GstStdSupply *self)
{
  return self->identity.driver;
}

void
gst_std_supply_get_latency (
    const GstStdSupply *self, GstClockTime *min, GstClockTime *max)
{
  *min = self->min_latency;
  *max = self->max_latency;
}

/* Sets the device's format and the pad's caps. @changed tells whether these are
 * new caps. */
static gboolean
negotiate (GstStdSupply *self, gboolean *changed, GError **error)
{
  GstPad *pad = GST_BASE_SRC_PAD (self->src);
  g_autoptr (GstCaps) peer = gst_pad_peer_query_caps (pad, NULL);
  GstStdNegotiation job = { self->src, self->capture, peer };
  gboolean done;

  read_policy (self);
  job.keep_caps = self->policy.keep_caps && self->committed;
  memcpy (job.stream.strides, self->strides, sizeof self->strides);
  if (self->has_streamed && (!self->rechoose || job.keep_caps)) {
    job.current = self->stream.caps;
    job.streamed = self->standard;

    job.patient = self->failures < PATIENT_TRIES;
  }

  done = gst_std_negotiation_run (&job, error);
  if (done && job.standard.name[0] &&
      (!self->stream.caps ||
          !std_standard_equal (&job.standard, &self->standard))) {
    gst_std_message_queue_add (&job.messages, GST_ELEMENT (self->src),
        gst_structure_new ("v4l2std-standard", "norm", G_TYPE_STRING,
            job.standard.name, NULL));
  }
  gst_std_message_queue_post (&job.messages, GST_ELEMENT (self->src));
  if (!done)
    return FALSE;

  *changed = !self->stream.caps ||
      !gst_caps_is_equal (self->stream.caps, job.stream.caps);
  gst_clear_caps (&self->stream.caps);
  self->stream = job.stream;
  self->stream.cadence.exact_sequence =
      g_str_equal (self->identity.driver, "vivid");
  self->standard = job.standard;
  self->generation = job.generation;
  self->fresh = TRUE;
  self->rechoose = self->suspended = FALSE;

  GST_INFO_OBJECT (self->src, "Set %s: %" GST_PTR_FORMAT, job.standard.name,
      job.stream.caps);
  /* It fails only when flushing, and the event stays on the pad all the same.
   */
  gst_base_src_set_caps (GST_BASE_SRC (self->src), self->stream.caps);
  return TRUE;
}

static gboolean
adopt (GstStdSupply *self)
{
  g_autoptr (GError) error = NULL;

  if (GST_STD_BASE_SRC_GET_CLASS (self->src)->configure (
          self->src, self->video_meta, &error))
    return TRUE;
  GST_STD_POST_ERROR (self->src, error);
  return FALSE;
}

gboolean
gst_std_supply_decide_allocation (GstStdSupply *self, GstQuery *query)
{
  self->video_meta =
      gst_query_find_allocation_meta (query, GST_VIDEO_META_API_TYPE, NULL);
  self->held = 0;
  self->new_pool = TRUE;
  gst_clear_object (&self->downstream_pool);
  if (gst_query_get_n_allocation_pools (query) > 0)
    gst_query_parse_nth_allocation_pool (
        query, 0, &self->downstream_pool, NULL, &self->held, NULL);

  /* Pools come and go with the driver's queue, not with the negotiation. */
  while (gst_query_get_n_allocation_pools (query) > 0)
    gst_query_remove_nth_allocation_pool (query, 0);
  return adopt (self);
}

static gboolean
is_still_wanted (const GstStdSupply *self)
{
  /* With a filter, a capsfilter would go on offering its previous caps. */
  g_autoptr (GstCaps) peer =
      gst_pad_peer_query_caps (GST_BASE_SRC_PAD (self->src), NULL);

  return gst_caps_can_intersect (peer, self->stream.caps);
}

gboolean
gst_std_supply_negotiate (GstStdSupply *self, gboolean rechoose)
{
  g_autoptr (GError) error = NULL;
  gboolean changed;

  if (!self->stream.caps) {
    if (negotiate (self, &changed, &error))
      return TRUE;
    GST_STD_POST_ERROR (self->src, error);
    return FALSE;
  }

  /* Anything more waits for the restart, which can survive a failure. */
  if (rechoose || !is_still_wanted (self)) {
    self->fresh = FALSE;
    self->rechoose |= rechoose;
    gst_std_capture_stop (self->capture, 0);
  }
  return TRUE;
}

static GstFlowReturn
handle_failure (GstStdSupply *self, const GError *error)
{
  const StdStandard *before = &self->standard;
  g_auto (StdTuning) tuning =
      gst_std_binding_get_tuning (gst_std_capture_get_binding (self->capture));
  const gboolean mismatch =
      g_error_matches (error, GST_CORE_ERROR, GST_CORE_ERROR_NEGOTIATION);
  const gboolean passing =
      g_error_matches (error, STD_ERROR, STD_ERROR_DRIVER) ||
      g_error_matches (error, STD_ERROR, STD_ERROR_GONE);

  if (GST_PAD_IS_FLUSHING (GST_BASE_SRC_PAD (self->src)))
    return GST_FLOW_FLUSHING;

  if (self->rechoose && self->has_streamed &&
      (mismatch || g_error_matches (error, STD_ERROR, STD_ERROR_SETTINGS))) {
    GST_ELEMENT_WARNING (self->src, RESOURCE, SETTINGS,
        ("The picture's new properties are undone. %s",
            mismatch ? "They need caps that downstream cannot take."
                     : error->message),
        (NULL));
    GST_STD_BASE_SRC_GET_CLASS (self->src)->revert (self->src);
    self->rechoose = FALSE;
    return GST_FLOW_OK;
  }

  /* The card went over to a standard that is of no use here. The other medium
   * may still be recording, and the standard may come back. */
  if (mismatch && self->has_streamed &&
      !std_standard_equal (before, &tuning.standard)) {
    if (!self->suspended)
      GST_ELEMENT_WARNING (self->src, CORE, NEGOTIATION,
          ("%s Waiting for %s again.", error->message, before->name), (NULL));
    self->suspended = TRUE;
    gst_std_capture_stop (self->capture, SUSPENDED_RETRY);
    return GST_FLOW_OK;
  }

  /* What worked before and is still wanted can only have failed in the driver.
   */
  if (mismatch ? self->has_streamed && is_still_wanted (self)
               : passing || self->has_streamed) {
    self->failures++;
    gst_std_capture_fail (self->capture, error);
    return GST_FLOW_OK;
  }
  GST_STD_POST_ERROR (self->src, error);
  return GST_FLOW_EOS;
}

/* Whether the driver should be asked for the strides of the buffers that it is
 * to import. It is asked once. */
static gboolean
learn_strides (GstStdSupply *self)
{
  const GstStdCaptureQueueSpec spec = complete_spec (self);
  guint32 strides[STD_MAX_PLANES] = { 0 };

  gst_std_borrow_peek_strides (&spec, strides);
  if (memcmp (strides, self->strides, sizeof strides) == 0)
    return FALSE;
  memcpy (self->strides, strides, sizeof strides);
  return TRUE;
}

static GstFlowReturn
renegotiate (GstStdSupply *self)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (GstQuery) query = NULL;
  gboolean changed = FALSE;

  if (!negotiate (self, &changed, &error))
    return handle_failure (self, error);
  if (!changed)
    return adopt (self) ? GST_FLOW_OK : GST_FLOW_EOS;

  query = gst_query_new_allocation (self->stream.caps, TRUE);
  gst_pad_peer_query (GST_BASE_SRC_PAD (self->src), query);
  return gst_std_supply_decide_allocation (self, query) ? GST_FLOW_OK
                                                        : GST_FLOW_EOS;
}

GstFlowReturn
gst_std_supply_start (GstStdSupply *self)
{
  GstStdSrcStats *stats = gst_std_base_src_get_stats (self->src);
  const StdCadence *cadence = &self->stream.cadence;
  GstFlowReturn flow = self->fresh ? GST_FLOW_OK : renegotiate (self);
  g_autoptr (GError) error = NULL;
  GstStdCaptureQueueSpec spec;
  GstStdIoMode mode;
  guint depth;

  if (flow == GST_FLOW_OK && self->fresh && self->new_pool &&
      learn_strides (self)) {
    self->fresh = FALSE;
    flow = renegotiate (self);
  }
  self->new_pool = FALSE;
  if (flow != GST_FLOW_OK || !self->fresh)
    return flow;

  /* Whatever goes out from here on is in the new caps. */
  gst_std_timestamper_restart (self->timestamper, cadence, self->stream.pairs);
  self->fresh = FALSE;
  spec = complete_spec (self);
  if (!gst_std_capture_start (self->capture, &spec,
          cadence->steady ? std_cadence_span (cadence, 2) : 0, self->generation,
          &mode, &depth, &error))
    return error ? handle_failure (self, error) : GST_FLOW_OK;

  if (self->has_streamed)
    gst_std_src_stats_count (stats, GST_STD_COUNT_RESTARTS);
  self->has_streamed = TRUE;
  self->failures = 0;
  GST_INFO_OBJECT (self->src, "Streaming in io-mode=%s with %u buffers",
      gst_std_io_mode_name (mode), depth);
  gst_std_src_stats_set_stream (stats, mode, depth);
  if (update_latency (self, depth))
    gst_element_post_message (GST_ELEMENT (self->src),
        gst_message_new_latency (GST_OBJECT (self->src)));
  return GST_FLOW_OK;
}
