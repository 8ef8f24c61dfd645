/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "capture/gststdsrcstats.h"

#include "shared/gststddropmessage.h"

typedef struct {
  guint64 counts[GST_STD_N_COUNTS];
  guint64 losses[STD_N_LOSSES];
  guint64 lost;
  GstStdIoMode mode;
  guint depth;
  gdouble rate_ppm;
  GstClockTime jitter;
} Totals;

typedef struct {
  guint64 frames, offset;
  StdLoss reason;
  GstClockTime start, end;
} Run;

struct GstStdSrcStats {
  GstElement *element;
  Run run;

  GMutex lock; /* for reading the totals from other threads */
  Totals totals;
};

GstStdSrcStats *
gst_std_src_stats_new (GstElement *element)
{
  GstStdSrcStats *self = g_new0 (GstStdSrcStats, 1);

  self->element = element;
  g_mutex_init (&self->lock);
  return self;
}

void
gst_std_src_stats_free (GstStdSrcStats *self)
{
  g_mutex_clear (&self->lock);
  g_free (self);
}

void
gst_std_src_stats_reset (GstStdSrcStats *self)
{
  self->run = (Run){ 0 };
  g_mutex_lock (&self->lock);
  self->totals = (Totals){ 0 };
  g_mutex_unlock (&self->lock);
}

void
gst_std_src_stats_count (GstStdSrcStats *self, GstStdCount what)
{
  if (what == GST_STD_COUNT_DELIVERED)
    gst_std_src_stats_flush (self);
  g_mutex_lock (&self->lock);
  self->totals.counts[what]++;
  g_mutex_unlock (&self->lock);
}

void
gst_std_src_stats_lose (GstStdSrcStats *self, StdLoss reason, guint64 offset,
    GstClockTime pts, GstClockTime duration)
{
  Run *run = &self->run;

  if (reason != run->reason)
    gst_std_src_stats_flush (self);
  if (run->frames++ == 0)
    *run =
        (Run){ .frames = 1, .offset = offset, .reason = reason, .start = pts };
  run->end = pts + (GST_CLOCK_TIME_IS_VALID (duration) ? duration : 0);

  g_mutex_lock (&self->lock);
  self->totals.losses[reason]++;
  self->totals.lost++;
  g_mutex_unlock (&self->lock);

  if (run->end - run->start >= GST_SECOND)
    gst_std_src_stats_flush (self);
}

void
gst_std_src_stats_flush (GstStdSrcStats *self)
{
  const Run run = self->run;
  GstStdMessageQueue messages = { 0 };

  if (run.frames == 0)
    return;
  self->run.frames = 0;

  gst_std_drop_message_add (
      &(GstStdDropMessage){ std_loss_name (run.reason), run.frames, run.offset,
          run.start, run.end - run.start,
          self->totals.counts[GST_STD_COUNT_DELIVERED], self->totals.lost },
      TRUE, &messages, self->element);
  gst_std_message_queue_post (&messages, self->element);
}

void
gst_std_src_stats_set_stream (
    GstStdSrcStats *self, GstStdIoMode mode, guint depth)
{
  g_mutex_lock (&self->lock);
  self->totals.mode = mode;
  self->totals.depth = depth;
  g_mutex_unlock (&self->lock);
}

void
gst_std_src_stats_set_timing (
    GstStdSrcStats *self, gdouble rate_ppm, GstClockTime jitter)
{
  g_mutex_lock (&self->lock);
  self->totals.rate_ppm = rate_ppm;
  self->totals.jitter = jitter;
  g_mutex_unlock (&self->lock);
}

GstStructure *
gst_std_src_stats_get_stats (GstStdSrcStats *self)
{
  static const char *const names[GST_STD_N_COUNTS] = {
    [GST_STD_COUNT_DELIVERED] = "delivered",
    [GST_STD_COUNT_FILLED] = "filled",
    [GST_STD_COUNT_CORRUPTED] = "corrupted",
    [GST_STD_COUNT_COPIED] = "copied",
    [GST_STD_COUNT_SURPLUS] = "surplus",
    [GST_STD_COUNT_RESTARTS] = "restarts",
  };
  GstStructure *stats = gst_structure_new_empty ("v4l2std-stats");
  Totals totals;

  g_mutex_lock (&self->lock);
  totals = self->totals;
  g_mutex_unlock (&self->lock);

  for (GstStdCount what = 0; what < GST_STD_N_COUNTS; what++)
    gst_structure_set (
        stats, names[what], G_TYPE_UINT64, totals.counts[what], NULL);
  gst_structure_set (stats, "lost", G_TYPE_UINT64, totals.lost, NULL);
  for (StdLoss reason = 0; reason < STD_N_LOSSES; reason++) {
    g_autofree char *name = g_strconcat ("lost-", std_loss_name (reason), NULL);

    gst_structure_set (stats, name, G_TYPE_UINT64, totals.losses[reason], NULL);
  }
  gst_structure_set (stats, "rate-ppm", G_TYPE_DOUBLE, totals.rate_ppm,
      "jitter", G_TYPE_UINT64, totals.jitter, "io-mode", G_TYPE_STRING,
      gst_std_io_mode_name (totals.mode), "buffers", G_TYPE_UINT, totals.depth,
      NULL);
  return stats;
}
