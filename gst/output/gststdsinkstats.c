/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "output/gststdsinkstats.h"

#include "shared/gststddropmessage.h"

static const char *const count_names[GST_STD_SINK_N_COUNTS] = {
  [GST_STD_SINK_RENDERED] = "rendered",
  [GST_STD_SINK_REPEATED] = "repeated",
  [GST_STD_SINK_COPIED] = "copied",
  [GST_STD_SINK_CORRUPTED] = "corrupted",
  [GST_STD_SINK_RESTARTS] = "restarts",
};

static const char *const reason_names[GST_STD_N_DROPS] = {
  [GST_STD_DROP_DRIFT] = "drift",
  [GST_STD_DROP_LATE] = "late",
  [GST_STD_DROP_UNUSABLE] = "unusable",
  [GST_STD_DROP_STALL] = "stall",
  [GST_STD_DROP_ERROR] = "error",
  [GST_STD_DROP_RECONFIGURE] = "reconfigure",
  [GST_STD_DROP_UNPLUGGED] = "unplugged",
};

typedef struct {
  guint64 counts[GST_STD_SINK_N_COUNTS];
  guint64 drops[GST_STD_N_DROPS], dropped;
  gdouble rate_ppm;
  GstStdIoMode io_mode;
} Totals;

struct GstStdSinkStats {
  GstBaseSink *sink;
  Totals totals; /* under the sink's object lock */
};

GstStdSinkStats *
gst_std_sink_stats_new (GstBaseSink *sink)
{
  return g_memdup2 (&(const GstStdSinkStats){ sink }, sizeof (GstStdSinkStats));
}

void
gst_std_sink_stats_free (GstStdSinkStats *self)
{
  g_free (self);
}

void
gst_std_sink_stats_reset (GstStdSinkStats *self)
{
  GST_OBJECT_LOCK (self->sink);
  self->totals = (Totals){ 0 };
  GST_OBJECT_UNLOCK (self->sink);
}

void
gst_std_sink_stats_count (GstStdSinkStats *self, GstStdSinkCount what, gint64 n)
{
  GST_OBJECT_LOCK (self->sink);
  self->totals.counts[what] += n;
  GST_OBJECT_UNLOCK (self->sink);
}

void
gst_std_sink_stats_drop (GstStdSinkStats *self, GstStdMessageQueue *messages,
    GstStdDrop reason, GstClockTime running_time)
{
  GstStdDropMessage drop = { .reason = reason_names[reason],
    .frames = 1,
    .offset = GST_BUFFER_OFFSET_NONE,
    .running_time = running_time,
    .duration = GST_CLOCK_TIME_NONE };

  GST_OBJECT_LOCK (self->sink);
  self->totals.drops[reason]++;
  drop.total_dropped = ++self->totals.dropped;
  drop.total_processed = self->totals.counts[GST_STD_SINK_RENDERED];
  GST_OBJECT_UNLOCK (self->sink);
  gst_std_drop_message_add (&drop, gst_base_sink_is_qos_enabled (self->sink),
      messages, GST_ELEMENT (self->sink));
}

void
gst_std_sink_stats_set_io_mode (GstStdSinkStats *self, GstStdIoMode mode)
{
  GST_OBJECT_LOCK (self->sink);
  self->totals.io_mode = mode;
  GST_OBJECT_UNLOCK (self->sink);
}

void
gst_std_sink_stats_set_rate (GstStdSinkStats *self, gdouble rate_ppm)
{
  GST_OBJECT_LOCK (self->sink);
  self->totals.rate_ppm = rate_ppm;
  GST_OBJECT_UNLOCK (self->sink);
}

GstStructure *
gst_std_sink_stats_get_stats (GstStdSinkStats *self)
{
  GstStructure *stats = gst_base_sink_get_stats (self->sink);
  guint64 too_late = 0;
  Totals totals;

  GST_OBJECT_LOCK (self->sink);
  totals = self->totals;
  GST_OBJECT_UNLOCK (self->sink);

  /* The base class drops what exceeds "max-lateness". */
  gst_structure_get_uint64 (stats, "dropped", &too_late);
  totals.drops[GST_STD_DROP_LATE] += too_late;

  for (guint i = 0; i < GST_STD_SINK_N_COUNTS; i++)
    gst_structure_set (
        stats, count_names[i], G_TYPE_UINT64, totals.counts[i], NULL);
  gst_structure_set (stats, "dropped", G_TYPE_UINT64, totals.dropped + too_late,
      "rate-ppm", G_TYPE_DOUBLE, totals.rate_ppm, "io-mode", G_TYPE_STRING,
      gst_std_io_mode_name (totals.io_mode), NULL);
  for (guint i = 0; i < GST_STD_N_DROPS; i++) {
    g_autofree char *name = g_strconcat ("dropped-", reason_names[i], NULL);

    gst_structure_set (stats, name, G_TYPE_UINT64, totals.drops[i], NULL);
  }
  return stats;
}
