/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What videosink and vbisink share: state changes, caps queries, latency, and
 * the conversion of a buffer's timestamp to the time at which it is due. */
#pragma once

#include <gst/video/gstvideosink.h>

#include "output/gststdoutputdevice.h"

#define GST_TYPE_STD_BASE_SINK (gst_std_base_sink_get_type ())
G_DECLARE_DERIVABLE_TYPE (
    GstStdBaseSink, gst_std_base_sink, GST, STD_BASE_SINK, GstVideoSink)

struct _GstStdBaseSinkClass {
  GstVideoSinkClass parent_class;

  /* The caps that the open @node takes. Called locked. */
  GstCaps *(*probe_caps) (
      GstStdBaseSink *self, const StdNode *node, GError **error);

  /* Stores @caps for set_format(), and gives the length of a frame, or 0
   * if frames are not to be queued ahead. Called locked, after flush(). */
  gboolean (*configure) (GstStdBaseSink *self, GstCaps *caps,
      GstClockTime *period, GError **error);

  /* Passes the frames of @buffer to gst_std_base_sink_submit(). With @preroll
   * it is to be shown at once, and comes again if playing goes on. */
  GstFlowReturn (*render) (
      GstStdBaseSink *self, GstBuffer *buffer, gboolean preroll);

  /* Drops the state of earlier buffers. Unlocked, with the device open. */
  void (*flush) (GstStdBaseSink *self);
};

/* For a subclass's init. The subclass also installs the binding's properties,
 * and passes them on to it. The element owns the result. */
GstStdOutputDevice *gst_std_base_sink_setup (GstStdBaseSink *self, StdRole role,
    const GstStdOutputFuncs *funcs, gpointer user_data);

/* Owned by the element. */

GstStdBinding *gst_std_base_sink_get_binding (GstStdBaseSink *self);
GstStdStats *gst_std_base_sink_get_stats (GstStdBaseSink *self);

/* GST_CLOCK_TIME_NONE if @buffer has no time within the segment. */
GstClockTime gst_std_base_sink_get_running_time (
    GstStdBaseSink *self, GstBuffer *buffer);

/* Sets the due time of @frame and schedules it. From render() only. */
GstFlowReturn gst_std_base_sink_submit (
    GstStdBaseSink *self, GstStdOutputFrame *frame);

/* Sets the device up for @caps, which are NULL for a sink without input. For
 * PAUSED and PLAYING. Posts an error if it fails. */
gboolean gst_std_base_sink_configure (GstStdBaseSink *self, GstCaps *caps);

/* Whether @caps have a frame rate that the output lacks for their picture. */
gboolean gst_std_base_sink_is_off_rate (
    GstStdBaseSink *self, const GstCaps *caps);

/* The most frames that the sink holds at once. */
guint gst_std_base_sink_get_depth (GstStdBaseSink *self);
