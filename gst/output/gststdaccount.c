/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "output/gststdaccount.h"

#include <gst/base/gstbasesink.h>

static const char *const reasons[GST_STD_N_DROPS] = {
  [GST_STD_DROP_DRIFT] = "drift",
  [GST_STD_DROP_LATE] = "late",
  [GST_STD_DROP_UNUSABLE] = "unusable",
  [GST_STD_DROP_STALL] = "stall",
  [GST_STD_DROP_ERROR] = "error",
  [GST_STD_DROP_RECONFIGURE] = "reconfigure",
  [GST_STD_DROP_UNPLUGGED] = "unplugged",
};

GstStdDrop
gst_std_drop_from_loss (StdLoss loss)
{
  switch (loss) {
    case STD_LOSS_ERROR:
      return GST_STD_DROP_ERROR;
    case STD_LOSS_RECONFIGURE:
      return GST_STD_DROP_RECONFIGURE;
    case STD_LOSS_UNPLUGGED:
      return GST_STD_DROP_UNPLUGGED;
    default:
      return GST_STD_DROP_STALL;
  }
}

static guint64
total_dropped (const GstStdAccount *self)
{
  guint64 total = 0;

  for (guint i = 0; i < GST_STD_N_DROPS; i++)
    total += self->dropped[i];
  return total;
}

void
gst_std_account_drop (GstStdAccount *self, GstStdMessageQueue *messages,
    GstElement *element, GstStdDrop reason, GstClockTime running_time)
{
  GstStructure *drop = gst_structure_new ("v4l2std-drop", "frames",
      G_TYPE_UINT64, G_GUINT64_CONSTANT (1), "reason", G_TYPE_STRING,
      reasons[reason], NULL);

  self->dropped[reason]++;
  if (GST_CLOCK_TIME_IS_VALID (running_time))
    gst_structure_set (drop, "running-time", G_TYPE_UINT64, running_time, NULL);
  gst_std_message_queue_add (messages, element, drop);

  if (gst_base_sink_is_qos_enabled (GST_BASE_SINK (element))) {
    GstMessage *qos =
        gst_message_new_qos (GST_OBJECT (element), TRUE, running_time,
            GST_CLOCK_TIME_NONE, GST_CLOCK_TIME_NONE, GST_CLOCK_TIME_NONE);

    gst_message_set_qos_stats (
        qos, GST_FORMAT_BUFFERS, self->rendered, total_dropped (self));
    g_queue_push_tail (&messages->queue, qos);
  }
}

void
gst_std_account_report (const GstStdAccount *self, GstStructure *stats)
{
  GstStdAccount all = *self;
  guint64 too_late = 0;

  /* The base class drops what exceeds "max-lateness". */
  gst_structure_get_uint64 (stats, "dropped", &too_late);
  all.dropped[GST_STD_DROP_LATE] += too_late;

  gst_structure_set (stats, "rendered", G_TYPE_UINT64, all.rendered, "dropped",
      G_TYPE_UINT64, total_dropped (&all), "repeated", G_TYPE_UINT64,
      all.repeated, "copied", G_TYPE_UINT64, all.copied, "corrupted",
      G_TYPE_UINT64, all.corrupted, "restarts", G_TYPE_UINT64, all.restarts,
      "rate-ppm", G_TYPE_DOUBLE, all.rate_ppm, "io-mode", G_TYPE_STRING,
      gst_std_io_mode_name (all.io_mode), NULL);
  for (guint i = 0; i < GST_STD_N_DROPS; i++) {
    g_autofree char *name = g_strconcat ("dropped-", reasons[i], NULL);

    gst_structure_set (stats, name, G_TYPE_UINT64, all.dropped[i], NULL);
  }
}
