/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "memory/gststdpool.h"

#include "common/video/content.h"
#include "memory/gststdpixels.h"

struct _GstStdPool {
  GstBufferPool parent;

  GstStdAllocator *allocator;
  GstStdLayout layout;
};

G_DEFINE_FINAL_TYPE (GstStdPool, gst_std_pool, GST_TYPE_BUFFER_POOL)

GstStdLayout
gst_std_layout_plain (gsize size)
{
  return (GstStdLayout){ .shape = { 1, { size } } };
}

void
gst_std_layout_add_meta (const GstStdLayout *layout, GstBuffer *buffer)
{
  GstStdLayout copy = *layout;

  if (layout->format != GST_VIDEO_FORMAT_UNKNOWN) {
    gst_buffer_add_video_meta_full (buffer, GST_VIDEO_FRAME_FLAG_NONE,
        copy.format, copy.width, copy.height, copy.n_planes, copy.offsets,
        copy.strides);
  }
}

gboolean
gst_std_layout_shows_picture (const GstStdLayout *layout, GstBuffer *buffer)
{
  GstVideoFrame frame;
  GstVideoInfo info;
  gboolean shows;

  if (layout->format == GST_VIDEO_FORMAT_UNKNOWN ||
      !gst_video_info_set_format (
          &info, layout->format, layout->width, layout->height) ||
      !gst_video_frame_map (&frame, &info, buffer, GST_MAP_READ))
    return FALSE;

  /* A single field has only half the layout's rows. */
  const GstStdLuma luma = gst_std_pixels_get_luma (&frame);
  shows = std_content_is_picture (luma.samples, luma.step, luma.stride,
      layout->width,
      MIN (layout->height, layout->shape.sizes[0] / luma.stride));
  gst_video_frame_unmap (&frame);
  return shows;
}

static GstFlowReturn
gst_std_pool_alloc_buffer (
    GstBufferPool *pool, GstBuffer **buffer, GstBufferPoolAcquireParams *params)
{
  *buffer = gst_buffer_new ();
  gst_std_layout_add_meta (&GST_STD_POOL (pool)->layout, *buffer);
  return GST_FLOW_OK;
}

static void
gst_std_pool_reset_buffer (GstBufferPool *pool, GstBuffer *buffer)
{
  gst_buffer_remove_all_memory (buffer);
  GST_BUFFER_POOL_CLASS (gst_std_pool_parent_class)
      ->reset_buffer (pool, buffer);
  /* The base class discards buffers whose memory has changed. */
  GST_BUFFER_FLAG_UNSET (buffer, GST_BUFFER_FLAG_TAG_MEMORY);
}

static void
gst_std_pool_finalize (GObject *object)
{
  gst_object_unref (GST_STD_POOL (object)->allocator);
  G_OBJECT_CLASS (gst_std_pool_parent_class)->finalize (object);
}

static void
gst_std_pool_class_init (GstStdPoolClass *klass)
{
  GstBufferPoolClass *pool_class = GST_BUFFER_POOL_CLASS (klass);

  G_OBJECT_CLASS (klass)->finalize = gst_std_pool_finalize;

  pool_class->alloc_buffer = gst_std_pool_alloc_buffer;
  pool_class->reset_buffer = gst_std_pool_reset_buffer;
}

static void
gst_std_pool_init (GstStdPool *self)
{
}

GstStdPool *
gst_std_pool_new (GstStdAllocator *allocator, const GstStdLayout *layout)
{
  GstStdPool *self =
      gst_object_ref_sink (g_object_new (GST_TYPE_STD_POOL, NULL));
  GstBufferPool *pool = GST_BUFFER_POOL (self);

  self->allocator = gst_object_ref (allocator);
  self->layout = *layout;
  gst_buffer_pool_set_config (pool, gst_buffer_pool_get_config (pool));
  return self;
}

GstBuffer *
gst_std_pool_wrap (GstStdPool *self, const StdBuffer *filled)
{
  const StdBufferShape *shape = &self->layout.shape;
  g_autoptr (GstBuffer) buffer = NULL;

  if (gst_buffer_pool_acquire_buffer (GST_BUFFER_POOL (self), &buffer, NULL) !=
          GST_FLOW_OK ||
      !gst_std_allocator_lend (self->allocator, filled->index, buffer))
    return NULL;

  for (guint i = 0; i < shape->n_planes; i++) {
    GstMemory *memory = gst_buffer_peek_memory (buffer, i);
    const gsize size = MIN (shape->sizes[i], memory->maxsize);

    gst_memory_resize (
        memory, MIN (filled->planes[i].offset, memory->maxsize - size), size);
  }
  return g_steal_pointer (&buffer);
}
