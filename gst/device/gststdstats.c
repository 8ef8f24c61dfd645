/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "device/gststdstats.h"

#include <gst/base/gstbasesink.h>

typedef struct {
  guint64 counts[GST_STD_N_COUNTS];
  guint64 losses[STD_N_LOSSES], lost;
  GstStdIoMode mode;
  guint depth;
  gdouble rate_ppm;
  GstClockTime jitter;
} Totals;

/* Consecutive frames that were lost for one reason. */
typedef struct {
  StdLoss reason;
  guint64 frames;
  guint64 offset; /* of the first, or GST_BUFFER_OFFSET_NONE */
  GstClockTime running_time, duration; /* or GST_CLOCK_TIME_NONE */
} Run;

struct GstStdStats {
  GstElement *element;
  GstBaseSink *sink; /* the same, or NULL for a source */
  Run run; /* a source's, not posted yet */

  GMutex lock;
  Totals totals;
};

GstStdStats *
gst_std_stats_new (GstElement *element)
{
  GstStdStats *self = g_new (GstStdStats, 1);

  *self = (GstStdStats){ element,
    GST_IS_BASE_SINK (element) ? GST_BASE_SINK (element) : NULL };
  g_mutex_init (&self->lock);
  return self;
}

void
gst_std_stats_free (GstStdStats *self)
{
  g_mutex_clear (&self->lock);
  g_free (self);
}

void
gst_std_stats_reset (GstStdStats *self)
{
  self->run = (Run){ 0 };
  g_mutex_lock (&self->lock);
  self->totals = (Totals){ 0 };
  g_mutex_unlock (&self->lock);
}

void
gst_std_stats_count (GstStdStats *self, GstStdCount what, gint64 n)
{
  g_mutex_lock (&self->lock);
  self->totals.counts[what] += n;
  g_mutex_unlock (&self->lock);
}

void
gst_std_stats_set_stream (GstStdStats *self, GstStdIoMode mode, guint depth)
{
  g_mutex_lock (&self->lock);
  self->totals.mode = mode;
  self->totals.depth = depth;
  g_mutex_unlock (&self->lock);
}

void
gst_std_stats_set_timing (
    GstStdStats *self, gdouble rate_ppm, GstClockTime jitter)
{
  g_mutex_lock (&self->lock);
  self->totals.rate_ppm = rate_ppm;
  self->totals.jitter = jitter;
  g_mutex_unlock (&self->lock);
}

static void
count_loss (GstStdStats *self, StdLoss reason)
{
  g_mutex_lock (&self->lock);
  self->totals.losses[reason]++;
  self->totals.lost++;
  g_mutex_unlock (&self->lock);
}

static Totals
get_totals (GstStdStats *self)
{
  g_autoptr (GMutexLocker) locker G_GNUC_UNUSED =
      g_mutex_locker_new (&self->lock);

  return self->totals;
}

static void
report_run (GstStdStats *self, const Run *run, GstStdMessageQueue *messages)
{
  const Totals totals = get_totals (self);
  /* A source's segment starts at zero, so its times are all the same. */
  const GstClockTime timestamp =
      self->sink ? GST_CLOCK_TIME_NONE : run->running_time;
  GstStructure *fields =
      gst_structure_new ("v4l2std-drop", "frames", G_TYPE_UINT64, run->frames,
          "reason", G_TYPE_STRING, std_loss_name (run->reason), NULL);
  GstMessage *qos;

  if (run->offset != GST_BUFFER_OFFSET_NONE)
    gst_structure_set (fields, "offset", G_TYPE_UINT64, run->offset, NULL);
  gst_structure_set (fields, "total", G_TYPE_UINT64, totals.lost, NULL);
  if (GST_CLOCK_TIME_IS_VALID (run->running_time))
    gst_structure_set (
        fields, "running-time", G_TYPE_UINT64, run->running_time, NULL);
  gst_std_message_queue_add (messages, self->element, fields);
  if (self->sink && !gst_base_sink_is_qos_enabled (self->sink))
    return;

  qos = gst_message_new_qos (GST_OBJECT (self->element), TRUE,
      run->running_time, timestamp, timestamp, run->duration);
  gst_message_set_qos_stats (qos, GST_FORMAT_BUFFERS,
      totals.counts[GST_STD_COUNT_DELIVERED], totals.lost);
  g_queue_push_tail (&messages->queue, qos);
}

void
gst_std_stats_drop (GstStdStats *self, GstStdMessageQueue *messages,
    StdLoss reason, GstClockTime running_time)
{
  const Run run = { reason, 1, GST_BUFFER_OFFSET_NONE, running_time,
    GST_CLOCK_TIME_NONE };

  count_loss (self, reason);
  report_run (self, &run, messages);
}

void
gst_std_stats_lose (GstStdStats *self, StdLoss reason, guint64 offset,
    GstClockTime pts, GstClockTime duration)
{
  Run *run = &self->run;

  if (reason != run->reason)
    gst_std_stats_end_run (self);
  if (run->frames == 0)
    *run = (Run){ reason, 0, offset, pts };
  run->frames++;
  run->duration = pts - run->running_time +
      (GST_CLOCK_TIME_IS_VALID (duration) ? duration : 0);
  count_loss (self, reason);
  if (run->duration >= GST_SECOND)
    gst_std_stats_end_run (self);
}

void
gst_std_stats_end_run (GstStdStats *self)
{
  GstStdMessageQueue messages = { 0 };

  if (self->run.frames == 0)
    return;
  report_run (self, &self->run, &messages);
  self->run.frames = 0;
  gst_std_message_queue_post (&messages, self->element);
}

GstStructure *
gst_std_stats_to_structure (GstStdStats *self)
{
  /* For a source and for a sink; NULL where it has no such count. */
  static const char *const names[GST_STD_N_COUNTS][2] = {
    [GST_STD_COUNT_DELIVERED] = { "delivered", "rendered" },
    [GST_STD_COUNT_FILLED] = { "filled", NULL },
    [GST_STD_COUNT_REPEATED] = { NULL, "repeated" },
    [GST_STD_COUNT_CORRUPTED] = { "corrupted", "corrupted" },
    [GST_STD_COUNT_COPIED] = { "copied", "copied" },
    [GST_STD_COUNT_SURPLUS] = { "surplus", NULL },
    [GST_STD_COUNT_RESTARTS] = { "restarts", "restarts" },
  };
  const gboolean output = self->sink != NULL;
  const char *lost = output ? "dropped" : "lost";
  GstStructure *stats = output ? gst_base_sink_get_stats (self->sink)
                               : gst_structure_new_empty ("v4l2std-stats");
  Totals totals = get_totals (self);
  guint64 too_late = 0;

  /* GstBaseSink drops what exceeds "max-lateness". */
  gst_structure_get_uint64 (stats, "dropped", &too_late);
  totals.losses[STD_LOSS_LATE] += too_late;

  for (GstStdCount what = 0; what < GST_STD_N_COUNTS; what++) {
    if (names[what][output])
      gst_structure_set (
          stats, names[what][output], G_TYPE_UINT64, totals.counts[what], NULL);
  }
  gst_structure_set (stats, lost, G_TYPE_UINT64, totals.lost + too_late, NULL);
  for (StdLoss reason = 0; reason < STD_N_LOSSES; reason++) {
    g_autofree char *name = g_strjoin ("-", lost, std_loss_name (reason), NULL);

    if (std_loss_applies (reason, output))
      gst_structure_set (
          stats, name, G_TYPE_UINT64, totals.losses[reason], NULL);
  }
  gst_structure_set (stats, "rate-ppm", G_TYPE_DOUBLE, totals.rate_ppm,
      "io-mode", G_TYPE_STRING, gst_std_io_mode_name (totals.mode), NULL);
  if (!output)
    gst_structure_set (stats, "jitter", G_TYPE_UINT64, totals.jitter, "buffers",
        G_TYPE_UINT, totals.depth, NULL);
  return stats;
}
