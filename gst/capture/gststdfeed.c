/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "capture/gststdfeed.h"

#include "shared/gststddebug.h"

/* A filler costs a consumer as much as a frame, so one that stays too slow
 * would soon get nothing else. After so many, its later overruns are not
 * filled. */
#define MAX_OVERRUN_FILLERS 75

struct GstStdFeed {
  GstStdBaseSrc *src;
  const GstStdBaseSrcClass *klass;
  GstStdCapture *capture;
  GstStdTimestamper *timestamper;
  GstStdSupply *supply;
  GstCaps *monotonic_reference, *driver_reference;

  GstClockTime gap_start, gap_end; /* of the one not sent yet */
  gboolean has_gap, discont;
  /* Since the source last caught up with the device. */
  guint overrun_fillers;
  gboolean hopeless;

  /* Under the element's object lock. */
  gboolean playing, paused;
  gint64 resumed_at;

  gint rewound; /* atomic */
};

GstStdFeed *
gst_std_feed_new (GstStdBaseSrc *src, GstStdCapture *capture,
    GstStdClock *clock, gboolean smooth)
{
  GstStdFeed *self = g_new0 (GstStdFeed, 1);
  g_autofree char *driver = NULL;
  g_autofree char *reference = NULL;

  self->src = src;
  self->klass = GST_STD_BASE_SRC_GET_CLASS (src);
  self->capture = capture;
  self->timestamper = gst_std_timestamper_new (
      GST_ELEMENT (src), clock, gst_std_base_src_get_stats (src), smooth);
  self->supply = gst_std_supply_new (src, capture, self->timestamper);

  /* The names that v4l2src gives them. */
  driver = g_strcanon (g_strdup (gst_std_supply_get_driver (self->supply)),
      G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS "_", '-');
  reference = g_strdup_printf ("timestamp/x-%s-stream", driver);
  self->driver_reference = gst_caps_new_empty_simple (reference);
  self->monotonic_reference =
      gst_caps_new_empty_simple ("timestamp/x-system-monotonic");
  return self;
}

void
gst_std_feed_free (GstStdFeed *self)
{
  gst_std_supply_free (self->supply);
  gst_std_timestamper_free (self->timestamper);
  gst_caps_unref (self->monotonic_reference);
  gst_caps_unref (self->driver_reference);
  g_free (self);
}

GstStdSupply *
gst_std_feed_get_supply (GstStdFeed *self)
{
  return self->supply;
}

void
gst_std_feed_set_playing (GstStdFeed *self, gboolean playing)
{
  GST_OBJECT_LOCK (self->src);
  self->paused |= !playing;
  self->playing = playing;
  self->resumed_at = gst_std_monotonic_now ();
  GST_OBJECT_UNLOCK (self->src);
}

void
gst_std_feed_rewind (GstStdFeed *self)
{
  g_atomic_int_set (&self->rewound, TRUE);
}

/* GstBaseSrc lets create run on into a pause, where running time has stopped.
 */
static GstFlowReturn
sit_out_pause (GstStdFeed *self)
{
  for (;;) {
    GstFlowReturn flow;
    gboolean playing, paused;
    gint64 resumed_at;

    GST_OBJECT_LOCK (self->src);
    playing = self->playing;
    paused = self->paused;
    resumed_at = self->resumed_at;
    self->paused = !playing;
    GST_OBJECT_UNLOCK (self->src);

    if (playing && paused)
      gst_std_timestamper_resume (self->timestamper, resumed_at);
    if (playing)
      return GST_FLOW_OK;
    if ((flow = gst_base_src_wait_playing (GST_BASE_SRC (self->src))) !=
        GST_FLOW_OK)
      return flow;
  }
}

static void
extend_gap (GstStdFeed *self, const GstStdItem *item)
{
  if (!GST_CLOCK_TIME_IS_VALID (item->pts))
    return;
  if (!self->has_gap)
    self->gap_start = item->pts;
  self->gap_end = item->pts +
      (GST_CLOCK_TIME_IS_VALID (item->duration) ? item->duration : 0);
  self->has_gap = TRUE;
}

static void
send_gap (GstStdFeed *self)
{
  GstBaseSrc *base = GST_BASE_SRC (self->src);
  g_autoptr (GstEvent) segment = NULL;

  if (!self->has_gap)
    return;
  self->has_gap = FALSE;

  /* GstBaseSrc holds the segment back until there is a buffer. */
  if (!(segment =
              gst_pad_get_sticky_event (base->srcpad, GST_EVENT_SEGMENT, 0)))
    gst_pad_push_event (base->srcpad, gst_event_new_segment (&base->segment));
  gst_pad_push_event (base->srcpad,
      gst_event_new_gap (self->gap_start, self->gap_end - self->gap_start));
}

static GstFlowReturn
admit (GstStdFeed *self, GstStdCaptured *captured)
{
  const GstStdPolicy *policy = gst_std_supply_get_policy (self->supply);
  /* bttv and saa7134 time out with buffers that hold an old picture. */
  const gboolean stale =
      captured->frame.damaged && policy->fill != GST_STD_FILL_NONE;

  if (captured->sight == GST_STD_SIGHT_LOST &&
      policy->no_signal == GST_STD_NO_SIGNAL_ERROR) {
    g_autofree char *device =
        gst_std_binding_describe (gst_std_capture_get_binding (self->capture));

    gst_clear_buffer (&captured->frame.buffer);
    GST_ELEMENT_ERROR (self->src, RESOURCE, READ,
        ("%s has no signal. Check the cable and \"input\", or set no-signal to "
         "pass or drop to carry on without one.",
            device),
        (NULL));
    return GST_FLOW_EOS;
  }
  gst_std_timestamper_admit (self->timestamper, captured,
      captured->sight >= GST_STD_SIGHT_BLIND &&
          (stale || policy->no_signal == GST_STD_NO_SIGNAL_DROP));
  return GST_FLOW_OK;
}

/* One round of waiting for the device. A final error has been posted and is
 * GST_FLOW_EOS, so that muxers finish their files. */
static GstFlowReturn
fetch (GstStdFeed *self)
{
  const gint64 deadline = gst_std_timestamper_deadline (
      self->timestamper, gst_std_supply_get_patience (self->supply));
  const gboolean overdue = deadline <= gst_std_monotonic_now ();
  GstStdCaptureResult result;
  GstStdCaptured captured;

  if (!overdue)
    send_gap (self);
  result = gst_std_capture_pull (self->capture, deadline, &captured);

  switch (result) {
    case GST_STD_CAPTURE_FRAME:
      return admit (self, &captured);
    case GST_STD_CAPTURE_FLUSHING:
      return GST_FLOW_FLUSHING;
    case GST_STD_CAPTURE_END:
    case GST_STD_CAPTURE_LOST:
      return GST_FLOW_EOS;
    case GST_STD_CAPTURE_RETURNED:
      if (self->klass->opened)
        self->klass->opened (self->src);
      return GST_FLOW_OK;
    case GST_STD_CAPTURE_START:
      send_gap (self);
      return gst_std_supply_start (self->supply);
    case GST_STD_CAPTURE_NOTHING:
      break;
  }

  /* Only a look that began after the deadline shows that the frame is not
   * there: this thread may have been held up since. */
  if (overdue) {
    const GstStdAbsence absence = gst_std_capture_get_absence (self->capture);

    gst_std_timestamper_claim (self->timestamper, &absence);
  }
  return GST_FLOW_OK;
}

static GstBuffer *
make_filler (GstStdFeed *self, const GstStdItem *item)
{
  const GstStdFill how = gst_std_supply_get_policy (self->supply)->fill;
  GstBuffer *buffer;

  if (how == GST_STD_FILL_NONE ||
      (item->loss == STD_LOSS_CONSUMER && self->hopeless) ||
      !(buffer = self->klass->fill (self->src, item, how)))
    return NULL;

  GST_BUFFER_FLAG_SET (buffer, GST_BUFFER_FLAG_GAP);
  self->overrun_fillers += item->loss == STD_LOSS_CONSUMER ? 1 : 0;
  if (!item->second_field)
    gst_std_src_stats_count (
        gst_std_base_src_get_stats (self->src), GST_STD_COUNT_FILLED);
  return buffer;
}

static GstBuffer *
make_frame (GstStdFeed *self, GstStdItem *item)
{
  const gboolean damaged = item->frames[0].damaged || item->frames[1].damaged;
  const gint64 stamp = item->frames[0].driver.stamp;
  GstBuffer *buffer;

  if (item->waited)
    self->overrun_fillers = 0;
  self->hopeless = self->overrun_fillers >= MAX_OVERRUN_FILLERS;
  if (damaged)
    gst_std_src_stats_count (
        gst_std_base_src_get_stats (self->src), GST_STD_COUNT_CORRUPTED);
  if (!(buffer = self->klass->process (self->src, item)))
    return NULL;

  GST_BUFFER_FLAG_SET (buffer,
      (damaged ? GST_BUFFER_FLAG_CORRUPTED : 0) |
          (item->sight >= GST_STD_SIGHT_BLIND ? GST_BUFFER_FLAG_GAP : 0));
  if (stamp > 0) {
    gst_buffer_add_reference_timestamp_meta (buffer,
        item->stamp_kind == STD_TIMESTAMP_MONOTONIC ? self->monotonic_reference
                                                    : self->driver_reference,
        stamp, GST_CLOCK_TIME_NONE);
  }
  return buffer;
}

static GstBuffer *
make_buffer (GstStdFeed *self, GstStdItem *item)
{
  const gboolean missing = !item->frames[0].buffer;
  GstBuffer *buffer =
      missing ? make_filler (self, item) : make_frame (self, item);

  GST_LOG_OBJECT (self->src,
      "Frame %" G_GUINT64_FORMAT " at %" GST_TIME_FORMAT
      ": %s, sequence %u, stamp %" G_GINT64_FORMAT,
      item->offset, GST_TIME_ARGS (item->pts),
      missing ? std_loss_name (item->loss) : "captured",
      item->frames[0].driver.sequence, item->frames[0].driver.stamp);
  self->discont |= item->jump || (missing && !buffer);
  if (!buffer) {
    extend_gap (self, item);
    return NULL;
  }

  GST_BUFFER_PTS (buffer) = item->pts;
  GST_BUFFER_DTS (buffer) = GST_CLOCK_TIME_NONE;
  GST_BUFFER_DURATION (buffer) = item->duration;
  GST_BUFFER_OFFSET (buffer) = item->offset;
  GST_BUFFER_OFFSET_END (buffer) = item->offset + 1;
  GST_BUFFER_FLAG_UNSET (buffer, GST_BUFFER_FLAG_DISCONT);
  GST_BUFFER_FLAG_SET (buffer, self->discont ? GST_BUFFER_FLAG_DISCONT : 0);
  self->discont = FALSE;
  gst_std_supply_commit (self->supply);
  if (self->klass->sent)
    self->klass->sent (self->src, item, buffer);
  return buffer;
}

GstFlowReturn
gst_std_feed_create (GstStdFeed *self, GstBuffer **buffer)
{
  GstFlowReturn flow;

  if (g_atomic_int_compare_and_exchange (&self->rewound, TRUE, FALSE))
    gst_std_timestamper_rewind (self->timestamper);

  *buffer = NULL;
  while (!*buffer && (flow = sit_out_pause (self)) == GST_FLOW_OK) {
    GstStdItem item;

    if (gst_std_timestamper_next (self->timestamper, &item))
      *buffer = make_buffer (self, &item);
    else if ((flow = fetch (self)) != GST_FLOW_OK)
      break;
  }
  send_gap (self);
  return flow;
}
