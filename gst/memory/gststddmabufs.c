/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "memory/gststddmabufs.h"

#include <gst/allocators/allocators.h>

#include "common/device/dmabuf.h"

struct GstStdDmabufs {
  GstStdLayout layout;
  StdBufferShape shape;
  GPtrArray *planes; /* the GstMemory of each plane of each buffer */
};

GstStdDmabufs *
gst_std_dmabufs_new (const GstStdLayout *layout, const StdBufferShape *shape)
{
  GstStdDmabufs *self = g_new (GstStdDmabufs, 1);

  *self = (GstStdDmabufs){ *layout, *shape,
    g_ptr_array_new_with_free_func ((GDestroyNotify) gst_memory_unref) };
  return self;
}

void
gst_std_dmabufs_free (GstStdDmabufs *self)
{
  g_ptr_array_unref (self->planes);
  g_free (self);
}

gboolean
gst_std_dmabufs_grow (
    GstStdDmabufs *self, StdNode *node, enum v4l2_buf_type type, GError **error)
{
  g_autoptr (GstAllocator) allocator = gst_dmabuf_allocator_new ();
  int fds[STD_MAX_PLANES];

  if (!std_dmabuf_allocate (node, type, &self->shape, fds, error))
    return FALSE;
  for (guint i = 0; i < self->shape.n_planes; i++)
    g_ptr_array_add (self->planes,
        gst_dmabuf_allocator_alloc_with_flags (allocator, fds[i],
            self->shape.sizes[i], GST_FD_MEMORY_FLAG_KEEP_MAPPED));
  return TRUE;
}

/* Nobody else can add a reference to memory that has only ours. */
static gboolean
is_idle (GstMemory *const *planes, guint n_planes)
{
  for (guint i = 0; i < n_planes; i++) {
    if (GST_MINI_OBJECT_REFCOUNT_VALUE (planes[i]) > 1)
      return FALSE;
  }
  return TRUE;
}

GstBuffer *
gst_std_dmabufs_acquire (GstStdDmabufs *self)
{
  const guint n_planes = self->shape.n_planes;

  for (guint first = 0; first < self->planes->len; first += n_planes) {
    GstMemory **planes = (GstMemory **) self->planes->pdata + first;
    GstBuffer *buffer;

    if (!is_idle (planes, n_planes))
      continue;
    buffer = gst_buffer_new ();
    for (guint i = 0; i < n_planes; i++) {
      GST_MEMORY_FLAG_UNSET (planes[i], GST_MEMORY_FLAG_READONLY);
      gst_memory_resize (
          planes[i], -(gssize) planes[i]->offset, self->layout.shape.sizes[i]);
      gst_buffer_append_memory (buffer, gst_memory_ref (planes[i]));
    }
    gst_std_layout_add_meta (&self->layout, buffer);
    return buffer;
  }
  return NULL;
}
