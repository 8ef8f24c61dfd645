/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "memory/gststdimportpool.h"

#include <unistd.h>

gboolean
gst_std_import_pool_open (GstStdImportPool *self, GstBufferPool *pool,
    GstCaps *caps, const StdBufferShape *shape, guint max_buffers)
{
  const GstAllocationParams params = { .align = sysconf (_SC_PAGESIZE) - 1 };
  GstStructure *config = gst_buffer_pool_get_config (pool);
  GstAllocator *allocator = NULL;
  guint size = 0, needed = 0;

  for (guint i = 0; i < shape->n_planes; i++)
    needed += shape->sizes[i];
  gst_buffer_pool_config_get_params (config, NULL, &size, NULL, NULL);
  gst_buffer_pool_config_set_params (
      config, caps, MAX (size, needed), 0, max_buffers);
  gst_buffer_pool_config_get_allocator (config, &allocator, NULL);
  gst_buffer_pool_config_set_allocator (config, allocator, &params);
  if (gst_buffer_pool_has_option (pool, GST_BUFFER_POOL_OPTION_VIDEO_META))
    gst_buffer_pool_config_add_option (
        config, GST_BUFFER_POOL_OPTION_VIDEO_META);

  /* A pool that refuses has put what it can do in its configuration, or is in
   * use. Whether it will do shows when its buffers are imported. */
  if (!gst_buffer_pool_set_config (pool, config))
    gst_buffer_pool_set_config (pool, gst_buffer_pool_get_config (pool));
  if (!gst_buffer_pool_set_active (pool, TRUE))
    return FALSE;
  self->pool = gst_object_ref (pool);
  return TRUE;
}

void
gst_std_import_pool_close (GstStdImportPool *self)
{
  g_queue_clear_full (&self->spare, (GDestroyNotify) gst_buffer_unref);
  if (self->pool)
    gst_buffer_pool_set_active (self->pool, FALSE);
  gst_clear_object (&self->pool);
}

gboolean
gst_std_import_pool_acquire (GstStdImportPool *self, guint count)
{
  GstBufferPoolAcquireParams params = {
    .flags = GST_BUFFER_POOL_ACQUIRE_FLAG_DONTWAIT
  };

  while (self->spare.length < count) {
    GstBuffer *buffer;
    const GstFlowReturn flow =
        gst_buffer_pool_acquire_buffer (self->pool, &buffer, &params);

    if (flow != GST_FLOW_OK)
      return flow == GST_FLOW_EOS;
    g_queue_push_tail (&self->spare, buffer);
  }
  return TRUE;
}

void
gst_std_import_pool_peek_strides (GstBufferPool *pool, GstCaps *caps,
    const StdBufferShape *shape, const GstStdLayout *layout,
    guint32 strides[STD_MAX_PLANES])
{
  GstStdImportPool self = { 0 };
  const GstVideoMeta *meta = NULL;

  if (gst_std_import_pool_open (&self, pool, caps, shape, 0) &&
      gst_std_import_pool_acquire (&self, 1) && self.spare.head)
    meta = gst_buffer_get_video_meta (self.spare.head->data);
  if (meta && meta->stride[0] != layout->strides[0]) {
    for (guint i = 0; i < MIN (meta->n_planes, shape->n_planes); i++)
      strides[i] = MAX (meta->stride[i], 0);
  }
  gst_std_import_pool_close (&self);
}
