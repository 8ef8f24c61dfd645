/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "memfd-pool.h"

#include <gst/allocators/allocators.h>
#include <sys/mman.h>
#include <unistd.h>

G_DECLARE_FINAL_TYPE (MemfdPool, memfd_pool, MEMFD, POOL, GstBufferPool)

struct _MemfdPool {
  GstBufferPool parent;
  gsize size;
  guint count, n_planes;
  MemfdPoolFunc on_call;
  gpointer data;
};

G_DEFINE_FINAL_TYPE (MemfdPool, memfd_pool, GST_TYPE_BUFFER_POOL)

#define PARENT GST_BUFFER_POOL_CLASS (memfd_pool_parent_class)

static void
note_call (GstBufferPool *pool)
{
  if (MEMFD_POOL (pool)->on_call)
    MEMFD_POOL (pool)->on_call (MEMFD_POOL (pool)->data);
}

static GstFlowReturn
alloc_buffer (
    GstBufferPool *pool, GstBuffer **buffer, GstBufferPoolAcquireParams *params)
{
  g_autoptr (GstAllocator) allocator = gst_dmabuf_allocator_new ();
  MemfdPool *self = MEMFD_POOL (pool);

  *buffer = gst_buffer_new ();
  for (guint i = 0; i < self->n_planes; i++) {
    const int fd = memfd_create ("frame", MFD_CLOEXEC);

    if (fd < 0 || ftruncate (fd, (off_t) self->size) != 0)
      g_error ("There is no memfd");
    gst_buffer_append_memory (
        *buffer, gst_dmabuf_allocator_alloc (allocator, fd, self->size));
  }
  self->count++;
  return GST_FLOW_OK;
}

static GstFlowReturn
acquire_buffer (
    GstBufferPool *pool, GstBuffer **buffer, GstBufferPoolAcquireParams *params)
{
  note_call (pool);
  return PARENT->acquire_buffer (pool, buffer, params);
}

static void
release_buffer (GstBufferPool *pool, GstBuffer *buffer)
{
  note_call (pool);
  PARENT->release_buffer (pool, buffer);
}

static void
memfd_pool_class_init (MemfdPoolClass *klass)
{
  GstBufferPoolClass *pool_class = GST_BUFFER_POOL_CLASS (klass);

  pool_class->alloc_buffer = alloc_buffer;
  pool_class->acquire_buffer = acquire_buffer;
  pool_class->release_buffer = release_buffer;
  pool_class->flush_start = pool_class->flush_stop = note_call;
}

static void
memfd_pool_init (MemfdPool *self)
{
  self->n_planes = 1;
}

GstBufferPool *
memfd_pool_new (gsize size)
{
  MemfdPool *self =
      gst_object_ref_sink (g_object_new (memfd_pool_get_type (), NULL));

  self->size = size;
  return GST_BUFFER_POOL (self);
}

guint
memfd_pool_count (GstBufferPool *pool)
{
  return MEMFD_POOL (pool)->count;
}

void
memfd_pool_set_planes (GstBufferPool *pool, guint n_planes)
{
  MEMFD_POOL (pool)->n_planes = n_planes;
}

void
memfd_pool_watch (GstBufferPool *pool, MemfdPoolFunc func, gpointer data)
{
  MEMFD_POOL (pool)->on_call = func;
  MEMFD_POOL (pool)->data = data;
}
