/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What vbicombiner and the modules of its two inputs share. */
#pragma once

#include <gst/base/gstaggregator.h>

#include "vbi/gststdvbireport.h"

G_BEGIN_DECLS

/* What the combiner puts on a frame, or reports. */
#define GST_STD_COMBINER_SERVICES \
  (STD_VBI_CAPTIONS | STD_VBI_VITC | GST_STD_VBI_REPORTED_SERVICES)

#define GST_STD_AGGREGATOR_CLASS \
  GST_AGGREGATOR_CLASS (g_type_class_peek (GST_TYPE_AGGREGATOR))

/* The running time of @pts on @pad, or GST_CLOCK_STIME_NONE. */
static inline GstClockTimeDiff
gst_std_aggregator_pad_running_time (
    const GstAggregatorPad *pad, GstClockTime pts)
{
  guint64 time;
  gint sign;

  if (pad->segment.format != GST_FORMAT_TIME || !GST_CLOCK_TIME_IS_VALID (pts))
    return GST_CLOCK_STIME_NONE;
  sign = gst_segment_to_running_time_full (
      &pad->segment, GST_FORMAT_TIME, pts, &time);
  return sign && time < G_MAXINT64 / 2 ? sign * (GstClockTimeDiff) time
                                       : GST_CLOCK_STIME_NONE;
}

G_END_DECLS
