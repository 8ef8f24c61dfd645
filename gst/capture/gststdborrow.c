/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "capture/gststdborrow.h"

#include <unistd.h>

gboolean
gst_std_borrow_activate (const GstStdCaptureQueueSpec *spec, guint max_buffers)
{
  GstBufferPool *pool = spec->import;
  const GstAllocationParams params = { .align = sysconf (_SC_PAGESIZE) - 1 };
  GstStructure *config = gst_buffer_pool_get_config (pool);
  GstAllocator *allocator = NULL;
  guint size = 0, needed = 0;

  for (guint i = 0; i < spec->shape.n_planes; i++)
    needed += spec->shape.sizes[i];
  gst_buffer_pool_config_get_params (config, NULL, &size, NULL, NULL);
  gst_buffer_pool_config_set_params (
      config, spec->caps, MAX (size, needed), 0, max_buffers);
  gst_buffer_pool_config_get_allocator (config, &allocator, NULL);
  gst_buffer_pool_config_set_allocator (config, allocator, &params);
  if (gst_buffer_pool_has_option (pool, GST_BUFFER_POOL_OPTION_VIDEO_META))
    gst_buffer_pool_config_add_option (
        config, GST_BUFFER_POOL_OPTION_VIDEO_META);

  /* A pool that refuses has put what it can do in its configuration, or is in
   * use. Whether it will do shows when its buffers are attached. */
  if (!gst_buffer_pool_set_config (pool, config))
    gst_buffer_pool_set_config (pool, gst_buffer_pool_get_config (pool));
  return gst_buffer_pool_set_active (pool, TRUE);
}

void
gst_std_borrow_peek_strides (
    const GstStdCaptureQueueSpec *spec, guint32 strides[STD_MAX_PLANES])
{
  GstBufferPoolAcquireParams params = {
    .flags = GST_BUFFER_POOL_ACQUIRE_FLAG_DONTWAIT
  };
  const gboolean imports = spec->io_mode == GST_STD_IO_USERPTR ||
      spec->io_mode == GST_STD_IO_DMABUF_IMPORT;
  GstBuffer *buffer = NULL;
  const GstVideoMeta *meta;

  if (!imports || !spec->import || !gst_std_borrow_activate (spec, 0))
    return;
  gst_buffer_pool_acquire_buffer (spec->import, &buffer, &params);
  meta = buffer ? gst_buffer_get_video_meta (buffer) : NULL;
  for (guint i = 0; meta && meta->stride[0] != spec->layout.strides[0] &&
       i < MIN (meta->n_planes, spec->shape.n_planes);
       i++)
    strides[i] = MAX (meta->stride[i], 0);
  gst_clear_buffer (&buffer);
  gst_buffer_pool_set_active (spec->import, FALSE);
}

GstBuffer *
gst_std_borrow_fit (
    GstBuffer *buffer, const GstStdLayout *layout, const StdBuffer *filled)
{
  gboolean shifted = FALSE;
  GstBuffer *copy;

  for (guint i = 0; i < layout->shape.n_planes; i++)
    shifted |= filled->planes[i].offset > 0;
  if (!shifted &&
      (layout->shape.n_planes == 1 || gst_buffer_get_video_meta (buffer))) {
    if (layout->shape.n_planes == 1)
      gst_buffer_set_size (buffer, layout->shape.sizes[0]);
    if (!gst_buffer_get_video_meta (buffer))
      gst_std_layout_add_meta (layout, buffer);
    return buffer;
  }

  copy = gst_buffer_new ();
  for (guint i = 0; i < layout->shape.n_planes; i++) {
    GstMemory *memory = gst_buffer_peek_memory (buffer, i);
    const gsize size = layout->shape.sizes[i],
                room = memory->maxsize - memory->offset;

    gst_buffer_append_memory (copy,
        gst_memory_copy (memory,
            (gssize) MIN (filled->planes[i].offset, room - size),
            (gssize) size));
  }
  gst_std_layout_add_meta (layout, copy);
  gst_buffer_unref (buffer);
  return copy;
}
