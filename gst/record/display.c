/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "record/display.h"

#include <math.h>

static const AVRational narrow = { 4, 3 }, wide = { 16, 9 };

/* 720 samples span 2.5% more than the picture. Archives label the whole frame
 * 4:3 or 16:9 nonetheless. */
#define ASPECT_TOLERANCE 0.03

static gboolean
is_near (AVRational a, AVRational b)
{
  return fabs (av_q2d (a) / av_q2d (b) - 1) < ASPECT_TOLERANCE;
}

AVRational
record_display_aspect_of (const GstVideoInfo *info)
{
  const AVRational aspect = av_mul_q (av_make_q (info->width, info->height),
      av_make_q (info->par_n, info->par_d));

  if (is_near (aspect, narrow))
    return narrow;
  return is_near (aspect, wide) ? wide : aspect;
}

gboolean
record_display_is_wide (const RecordDisplay *display)
{
  return av_cmp_q (display->aspect, wide) == 0;
}

AVRational
record_display_pixel_aspect (
    const RecordDisplay *display, gint width, gint height)
{
  return av_mul_q (display->aspect, av_make_q (height, width));
}

void
record_display_tracker_add (
    RecordDisplayTracker *self, const GstVideoInfo *info, GstBuffer *frame)
{
  const RecordOptions *options = self->options;

  self->current.aspect = record_display_aspect_of (info);
  if (options->aspect_n) {
    av_reduce (&self->current.aspect.num, &self->current.aspect.den,
        options->aspect_n, options->aspect_d, G_MAXINT);
  }
  if (self->frames++ == 0) {
    self->usual_aspect = self->current.aspect;
    if (GST_VIDEO_INFO_IS_INTERLACED (info))
      self->current.field_order = GST_VIDEO_INFO_FIELD_ORDER (info);
  }

  if (record_display_is_wide (&self->current)) {
    self->wide_frames++;
  } else {
    self->usual_aspect = self->current.aspect;
    self->stated_frames += gst_buffer_get_video_afd_meta (frame) != NULL;
  }
}

gboolean
record_display_tracker_set_field_order (
    RecordDisplayTracker *self, GstVideoFieldOrder order)
{
  if (self->options->field_order || order == GST_VIDEO_FIELD_ORDER_UNKNOWN ||
      self->current.field_order == GST_VIDEO_FIELD_ORDER_UNKNOWN ||
      self->current.field_order == order)
    return FALSE;
  self->current.field_order = order;
  return TRUE;
}

RecordDisplay
record_display_tracker_decide (const RecordDisplayTracker *self)
{
  /* A deck's blue screen states nothing, so it does not outvote the tape. Most
   * 4:3 tapes state nothing either, so a short 16:9 piece does not win. */
  const gboolean is_wide = self->wide_frames > self->stated_frames &&
      self->wide_frames * 4 >= self->frames;

  return (RecordDisplay){ is_wide ? wide : self->usual_aspect,
    self->current.field_order };
}
