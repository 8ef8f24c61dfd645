/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "capture/gststdvideocopy.h"

#include "memory/gststdpixels.h"

struct GstStdVideoCopy {
  GstStdPicture picture;
  GstCaps *caps;
  gboolean video_meta;

  GstBufferPool *copies; /* made when first needed */
  GstBuffer *black;
  /* To repeat; with single fields, a first and a second one. */
  GstBuffer *last[2];
  GstBuffer *proven[2]; /* older, but known to have had a signal */
};

GstStdVideoCopy *
gst_std_video_copy_new (void)
{
  return g_new0 (GstStdVideoCopy, 1);
}

static void
forget (GstStdVideoCopy *self)
{
  gst_clear_buffer (&self->black);
  for (guint i = 0; i < G_N_ELEMENTS (self->last); i++) {
    gst_clear_buffer (&self->last[i]);
    gst_clear_buffer (&self->proven[i]);
  }
  if (self->copies)
    gst_buffer_pool_set_active (self->copies, FALSE);
  gst_clear_object (&self->copies);
}

void
gst_std_video_copy_free (GstStdVideoCopy *self)
{
  forget (self);
  gst_clear_caps (&self->caps);
  g_free (self);
}

void
gst_std_video_copy_configure (GstStdVideoCopy *self,
    const GstStdPicture *picture, GstCaps *caps, gboolean video_meta)
{
  if (!self->caps || !gst_caps_is_equal (caps, self->caps) ||
      video_meta != self->video_meta)
    forget (self);
  gst_caps_replace (&self->caps, caps);
  self->picture = *picture;
  self->video_meta = video_meta;
}

static gboolean
is_alternate (const GstStdVideoCopy *self)
{
  return GST_VIDEO_INFO_INTERLACE_MODE (&self->picture.info) ==
      GST_VIDEO_INTERLACE_MODE_ALTERNATE;
}

static gboolean
is_top_first (const GstStdVideoCopy *self)
{
  return GST_VIDEO_INFO_FIELD_ORDER (&self->picture.info) !=
      GST_VIDEO_FIELD_ORDER_BOTTOM_FIELD_FIRST;
}

static void
flag_fields (
    const GstStdVideoCopy *self, GstBuffer *buffer, gboolean second_field)
{
  if (!GST_VIDEO_INFO_IS_INTERLACED (&self->picture.info) ||
      self->picture.pixel->coding != GST_STD_CODING_RAW)
    return;

  GST_BUFFER_FLAG_SET (buffer, GST_VIDEO_BUFFER_FLAG_INTERLACED);
  if (is_alternate (self))
    GST_BUFFER_FLAG_SET (buffer,
        is_top_first (self) != second_field
            ? GST_VIDEO_BUFFER_FLAG_TOP_FIELD
            : GST_VIDEO_BUFFER_FLAG_BOTTOM_FIELD);
  else if (is_top_first (self))
    GST_BUFFER_FLAG_SET (buffer, GST_VIDEO_BUFFER_FLAG_TFF);
}

/* A picture in GStreamer's own layout, mapped for writing. */
static gboolean
begin_picture (GstStdVideoCopy *self, GstVideoFrame *frame)
{
  g_autoptr (GstBuffer) buffer = NULL;

  if (!self->copies) {
    GstStructure *config;

    self->copies = gst_buffer_pool_new ();
    config = gst_buffer_pool_get_config (self->copies);
    gst_buffer_pool_config_set_params (
        config, self->caps, self->picture.info.size, 0, 0);
    gst_buffer_pool_config_set_allocator (
        config, NULL, &(const GstAllocationParams){ .align = 63 });
    gst_buffer_pool_set_config (self->copies, config);
    gst_buffer_pool_set_active (self->copies, TRUE);
  }
  return gst_buffer_pool_acquire_buffer (self->copies, &buffer, NULL) ==
      GST_FLOW_OK &&
      gst_video_frame_map (frame, &self->picture.info, buffer, GST_MAP_WRITE);
}

static GstBuffer *
end_picture (GstVideoFrame *frame)
{
  GstBuffer *buffer = gst_buffer_ref (frame->buffer);

  gst_video_frame_unmap (frame);
  return buffer;
}

static gboolean
map_captured (
    const GstStdVideoCopy *self, GstVideoFrame *frame, GstBuffer *buffer)
{
  const GstVideoInfo *info = &self->picture.driver_info;

  if (!gst_video_frame_map (frame, info, buffer, GST_MAP_READ))
    return FALSE;
  /* A GstVideoMeta does not say that its buffer has half the rows. */
  frame->info.interlace_mode = info->interlace_mode;
  return TRUE;
}

/* @second is the other field of a pair, and otherwise NULL. */
static gboolean
copy_into (const GstStdVideoCopy *self, GstVideoFrame *to,
    const GstVideoFrame *from, GstBuffer *second)
{
  const gboolean top_leads = self->picture.format.field == V4L2_FIELD_SEQ_TB;
  GstVideoFrame other;

  if (self->picture.weave == GST_STD_WEAVE_HALVES) {
    gst_std_pixels_weave (to, from,
        top_leads ? GST_STD_ROWS_FIRST_HALF : GST_STD_ROWS_SECOND_HALF, from,
        top_leads ? GST_STD_ROWS_SECOND_HALF : GST_STD_ROWS_FIRST_HALF);
  } else if (second) {
    if (!map_captured (self, &other, second))
      return FALSE;
    gst_std_pixels_weave (to, is_top_first (self) ? from : &other,
        GST_STD_ROWS_ALL, is_top_first (self) ? &other : from,
        GST_STD_ROWS_ALL);
    gst_video_frame_unmap (&other);
  } else {
    gst_std_pixels_copy (to, GST_STD_ROWS_ALL, from, GST_STD_ROWS_ALL);
  }
  return TRUE;
}

static GstBuffer *
copy_picture (GstStdVideoCopy *self, GstBuffer *first, GstBuffer *second)
{
  g_autoptr (GstBuffer) copy = NULL;
  gboolean complete = FALSE;
  GstVideoFrame to, from;

  if (!map_captured (self, &from, first))
    return NULL;
  if (begin_picture (self, &to)) {
    complete = copy_into (self, &to, &from, second);
    copy = end_picture (&to);
  }
  gst_video_frame_unmap (&from);
  return complete ? g_steal_pointer (&copy) : NULL;
}

GstBuffer *
gst_std_video_copy_process (
    GstStdVideoCopy *self, GstStdItem *item, gboolean *copied)
{
  const GstStdPicture *picture = &self->picture;
  g_autoptr (GstBuffer) first = g_steal_pointer (&item->frames[0].buffer);
  g_autoptr (GstBuffer) second = g_steal_pointer (&item->frames[1].buffer);
  const gboolean readable = picture->usual_strides ||
      (self->video_meta && picture->pixel->coding == GST_STD_CODING_RAW);
  GstBuffer *buffer;

  *copied = picture->weave != GST_STD_WEAVE_NONE || !readable ||
      item->frames[0].low_on_buffers;
  if (!*copied)
    buffer = gst_buffer_make_writable (g_steal_pointer (&first));
  else if (gst_std_pixel_format_is_coded (picture->pixel))
    buffer = gst_buffer_copy_deep (first);
  else
    buffer = copy_picture (self, first, second);
  if (!buffer)
    return NULL;

  flag_fields (self, buffer, item->second_field);
  if (item->frames[0].driver.flags &
      (V4L2_BUF_FLAG_PFRAME | V4L2_BUF_FLAG_BFRAME))
    GST_BUFFER_FLAG_SET (buffer, GST_BUFFER_FLAG_DELTA_UNIT);
  return buffer;
}

void
gst_std_video_copy_remember (
    GstStdVideoCopy *self, const GstStdItem *item, GstBuffer *buffer)
{
  /* The frames just before a loss of signal is noticed are already blue or
   * noise, and must not be what is repeated. */
  for (guint i = 0; i < G_N_ELEMENTS (self->last); i++) {
    if (item->sight == GST_STD_SIGHT_CONFIRMED)
      gst_buffer_replace (&self->proven[i], self->last[i]);
    else if (item->sight >= GST_STD_SIGHT_BLIND)
      gst_buffer_replace (&self->last[i], self->proven[i]);
  }
  if (!(GST_BUFFER_FLAGS (buffer) &
          (GST_BUFFER_FLAG_GAP | GST_BUFFER_FLAG_CORRUPTED)) &&
      self->picture.pixel->coding <= GST_STD_CODING_INTRA)
    gst_buffer_replace (&self->last[item->second_field], buffer);
}

static GstBuffer *
get_black (GstStdVideoCopy *self)
{
  GstVideoFrame frame;

  if (!self->black && !gst_std_pixel_format_is_coded (self->picture.pixel) &&
      begin_picture (self, &frame)) {
    gst_std_pixels_paint_black (&frame);
    self->black = end_picture (&frame);
  }
  return self->black;
}

GstBuffer *
gst_std_video_copy_fill (
    GstStdVideoCopy *self, const GstStdItem *item, GstStdFill how)
{
  GstBuffer *last =
      (item->sight >= GST_STD_SIGHT_BLIND ? self->proven
                                          : self->last)[item->second_field];
  GstBuffer *source =
      how == GST_STD_FILL_REPEAT && last ? last : get_black (self);
  const GstVideoMeta *layout;
  GstBuffer *filler;

  if (!source && !(source = last))
    return NULL;

  filler = gst_buffer_new ();
  gst_buffer_copy_into (filler, source, GST_BUFFER_COPY_MEMORY, 0, -1);
  if ((layout = gst_buffer_get_video_meta (source))) {
    GstVideoMeta copy = *layout;

    gst_buffer_add_video_meta_full (filler, copy.flags, copy.format, copy.width,
        copy.height, copy.n_planes, copy.offset, copy.stride);
  }
  flag_fields (self, filler, item->second_field);
  return filler;
}
