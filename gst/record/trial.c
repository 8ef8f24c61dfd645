/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "record/trial.h"

#define INTERVALS 7
/* Between the 33.4 ms of NTSC and the 40 ms of PAL. */
#define THRESHOLD (36700 * GST_USECOND)

/* This size is the one that allows the higher rate. */
#define PIPELINE                                                             \
  "stdsrc name=source timestamps=driver ! video/x-raw,width=720,height=480;" \
  "image/jpeg,width=720,height=480 ! fakesink name=sink async=false "        \
  "signal-handoffs=true"

struct RecordTrial {
  GstElement *pipeline;
  GstClockTime last;
  guint short_intervals;
  gint intervals; /* atomic */
};

static void
on_frame (GstElement *sink, GstBuffer *frame, GstPad *pad, RecordTrial *self)
{
  const GstClockTime last = self->last;

  self->last = GST_BUFFER_PTS (frame);
  if (GST_CLOCK_TIME_IS_VALID (last) && self->intervals < INTERVALS) {
    self->short_intervals += self->last - last < THRESHOLD;
    g_atomic_int_inc (&self->intervals);
  }
}

RecordTrial *
record_trial_start (const RecordCard *card)
{
  RecordTrial *self = g_new (RecordTrial, 1);
  g_autoptr (GstElement) sink = NULL;

  *self =
      (RecordTrial){ gst_parse_launch (PIPELINE, NULL), GST_CLOCK_TIME_NONE };
  gst_child_proxy_set (
      GST_CHILD_PROXY (self->pipeline), "source::device", card->path, NULL);
  sink = gst_bin_get_by_name (GST_BIN (self->pipeline), "sink");
  g_signal_connect (sink, "handoff", G_CALLBACK (on_frame), self);
  gst_element_set_state (self->pipeline, GST_STATE_PLAYING);
  return self;
}

gboolean
record_trial_is_done (RecordTrial *self)
{
  /* The capture will meet the same error, and report it. */
  g_autoptr (GstMessage) error = gst_bus_pop_filtered (
      GST_ELEMENT_BUS (self->pipeline), GST_MESSAGE_ERROR | GST_MESSAGE_EOS);

  return error || g_atomic_int_get (&self->intervals) == INTERVALS;
}

const char *
record_trial_finish (RecordTrial *self)
{
  gboolean is_ntsc;

  gst_element_set_state (self->pipeline, GST_STATE_NULL);
  gst_object_unref (self->pipeline);
  is_ntsc = 2 * self->short_intervals > INTERVALS;
  g_free (self);
  return is_ntsc ? "NTSC" : "PAL";
}
