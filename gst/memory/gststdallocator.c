/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "memory/gststdallocator.h"

#include <gst/allocators/allocators.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#define MEMORY_TYPE "V4l2StdMemory"

/* One buffer of the driver. */
typedef struct {
  GstStdAllocator *allocator;
  StdBuffer description;
  GstMemory *planes[STD_MAX_PLANES];
  guint lent; /* a bit for each plane */
  gboolean written; /* by the CPU, since the driver had it */
} Slot;

/* A plane that the CPU addresses directly. Shares use their parent's. */
typedef struct {
  GstMemory memory;
  Slot *slot;
  guint8 *data;
  gboolean on_heap;
  guint n_maps;
} Region;

/* Everything that changes is under the object lock. */
struct _GstStdAllocator {
  GstAllocator parent;

  GstStdReturnFunc returned;
  gpointer user_data;
  gboolean cached;
  guint n_slots, n_planes;
  Slot *slots;

  gboolean detached;
};

G_DEFINE_FINAL_TYPE (GstStdAllocator, gst_std_allocator, GST_TYPE_ALLOCATOR)

static GQuark slot_quark;

static Region *
region_of (GstMemory *memory)
{
  return (Region *) (memory->parent ? memory->parent : memory);
}

/* A mapping pins the device, even an unplugged one, and some drivers refuse
 * new buffers while there is one. */
static void
region_move_to_heap (Region *region)
{
  guint8 *copy;

  if (region->on_heap || region->n_maps > 0 ||
      posix_memalign (
          (void **) &copy, sysconf (_SC_PAGESIZE), region->memory.maxsize) != 0)
    return;
  memcpy (copy, region->data, region->memory.maxsize);
  munmap (region->data, region->memory.maxsize);
  region->data = copy;
  region->on_heap = TRUE;
}

static gpointer
region_map (GstMemory *memory, gsize maxsize, GstMapFlags flags)
{
  Region *region = region_of (memory);
  gpointer data;

  GST_OBJECT_LOCK (memory->allocator);
  region->n_maps++;
  region->slot->written |= (flags & GST_MAP_WRITE) != 0;
  data = region->data;
  GST_OBJECT_UNLOCK (memory->allocator);
  return data;
}

static void
region_unmap (GstMemory *memory)
{
  Region *region = region_of (memory);

  GST_OBJECT_LOCK (memory->allocator);
  region->n_maps--;
  if (region->slot->allocator->detached)
    region_move_to_heap (region);
  GST_OBJECT_UNLOCK (memory->allocator);
}

static GstMemory *
region_share (GstMemory *memory, gssize offset, gssize size)
{
  GstMemory *parent = &region_of (memory)->memory;
  GstMemory *share = g_new (GstMemory, 1);

  gst_memory_init (share, GST_MEMORY_FLAGS (parent) | GST_MEMORY_FLAG_READONLY,
      memory->allocator, parent, memory->maxsize, memory->align,
      memory->offset + offset, size < 0 ? memory->size - offset : (gsize) size);
  return share;
}

static void
region_free (GstAllocator *allocator, GstMemory *memory)
{
  if (!memory->parent) {
    const Region *region = region_of (memory);

    if (region->on_heap)
      free (region->data);
    else
      munmap (region->data, memory->maxsize);
  }
  g_free (memory);
}

static GstMemory *
region_new (Slot *slot, guint8 *data, gsize length, gboolean on_heap)
{
  Region *region = g_new (Region, 1);

  *region = (Region){ .slot = slot, .data = data, .on_heap = on_heap };
  gst_memory_init (&region->memory, 0, GST_ALLOCATOR (slot->allocator), NULL,
      length, 0, 0, length);
  return &region->memory;
}

static void
slot_return (GstStdAllocator *self, Slot *slot)
{
  StdBuffer buffer = slot->description;

  if (self->cached && !slot->written)
    buffer.flags |= V4L2_BUF_FLAG_NO_CACHE_CLEAN;
  slot->written = FALSE;
  self->returned (&buffer, self->user_data);
}

/* Runs when a lent plane's last reference dies, and revives the memory for the
 * next frame unless the allocator is detached. */
static gboolean
plane_dispose (GstMiniObject *object)
{
  Slot *slot = gst_mini_object_get_qdata (object, slot_quark);
  GstStdAllocator *self = slot->allocator;
  guint plane = 0;
  gboolean detached;

  GST_OBJECT_LOCK (self);
  while (slot->planes[plane] != GST_MEMORY_CAST (object))
    plane++;
  slot->lent &= ~(1U << plane);

  detached = self->detached;
  if (detached) {
    slot->planes[plane] = NULL;
  } else {
    gst_mini_object_ref (object);
    if (slot->lent == 0)
      slot_return (self, slot);
  }
  GST_OBJECT_UNLOCK (self);

  gst_object_unref (self);
  return detached;
}

static GstMemory *
export_plane (const StdQueue *queue, guint index, guint plane, GError **error)
{
  g_autoptr (GstAllocator) dmabuf = gst_dmabuf_allocator_new ();
  gsize length;
  const int fd = std_queue_export (queue, index, plane, &length, error);

  return fd < 0 ? NULL
                : gst_dmabuf_allocator_alloc_with_flags (
                      dmabuf, fd, length, GST_FD_MEMORY_FLAG_KEEP_MAPPED);
}

static GstMemory *
make_plane (Slot *slot, guint plane, const StdQueue *queue,
    GstStdBacking backing, GError **error)
{
  const guint index = slot->description.index;
  const gsize page = sysconf (_SC_PAGESIZE);
  gsize length = GST_ROUND_UP_N ((gsize) queue->shape.sizes[plane], page);
  void *data = NULL;

  if (backing == GST_STD_BACKING_EXPORTED)
    return export_plane (queue, index, plane, error);

  if (backing == GST_STD_BACKING_MAPPED) {
    data = std_queue_map (queue, index, plane, &length, error);
    return data ? region_new (slot, data, length, FALSE) : NULL;
  }

  if (posix_memalign (&data, page, length) != 0) {
    g_set_error (error, STD_ERROR, STD_ERROR_SETTINGS,
        "There is no memory for %u buffers of %" G_GSIZE_FORMAT
        " bytes. Ask for fewer buffers or a smaller picture.",
        queue->count, length);
    return NULL;
  }
  /* A short frame must not show what the heap held before. */
  memset (data, 0, length);
  slot->description.planes[plane].data = data;
  return region_new (slot, data, length, TRUE);
}

GstStdAllocator *
gst_std_allocator_new (const StdQueue *queue, GstStdBacking backing,
    GstStdReturnFunc returned, gpointer user_data, GError **error)
{
  g_autoptr (GstStdAllocator) self =
      gst_object_ref_sink (g_object_new (GST_TYPE_STD_ALLOCATOR, NULL));

  self->returned = returned;
  self->user_data = user_data;
  self->cached = queue->cached;
  self->n_slots = queue->count;
  self->n_planes = queue->shape.n_planes;
  self->slots = g_new0 (Slot, self->n_slots);

  for (guint i = 0; i < self->n_slots; i++) {
    Slot *slot = &self->slots[i];

    slot->allocator = self;
    slot->description.index = i;
    for (guint plane = 0; plane < self->n_planes; plane++) {
      GstMemory *memory = make_plane (slot, plane, queue, backing, error);

      if (!memory) {
        gst_std_allocator_detach (self);
        return NULL;
      }
      gst_mini_object_set_qdata (
          GST_MINI_OBJECT_CAST (memory), slot_quark, slot, NULL);
      memory->mini_object.dispose = plane_dispose;
      slot->planes[plane] = memory;
      slot->description.planes[plane].length = memory->maxsize;
    }
  }
  return g_steal_pointer (&self);
}

void
gst_std_allocator_detach (GstStdAllocator *self)
{
  GST_OBJECT_LOCK (self);
  self->detached = TRUE;

  for (guint i = 0; i < self->n_slots; i++) {
    Slot *slot = &self->slots[i];

    for (guint plane = 0; plane < self->n_planes; plane++) {
      GstMemory *memory = slot->planes[plane];

      if (memory && !(slot->lent & 1U << plane)) {
        memory->mini_object.dispose = NULL;
        gst_memory_unref (g_steal_pointer (&slot->planes[plane]));
      } else if (memory && memory->allocator == GST_ALLOCATOR (self)) {
        region_move_to_heap (region_of (memory));
      }
    }
  }
  GST_OBJECT_UNLOCK (self);
}

void
gst_std_allocator_describe (
    GstStdAllocator *self, guint index, StdBuffer *buffer)
{
  *buffer = self->slots[index].description;
}

gboolean
gst_std_allocator_lend (GstStdAllocator *self, guint index, GstBuffer *buffer)
{
  Slot *slot = &self->slots[index];

  GST_OBJECT_LOCK (self);
  if (self->detached) {
    GST_OBJECT_UNLOCK (self);
    return FALSE;
  }
  slot->lent = (1U << self->n_planes) - 1;
  GST_OBJECT_UNLOCK (self);

  for (guint plane = 0; plane < self->n_planes; plane++) {
    GstMemory *memory = slot->planes[plane];

    /* Undo whatever the last borrower did to it. */
    GST_MEMORY_FLAG_UNSET (memory, GST_MEMORY_FLAG_READONLY);
    gst_memory_resize (memory, -(gssize) memory->offset, memory->maxsize);
    gst_object_ref (self);
    gst_buffer_append_memory (buffer, memory);
  }
  return TRUE;
}

gboolean
gst_std_allocator_find (GstStdAllocator *self, GstBuffer *buffer, guint *index)
{
  const Slot *slot;

  if (gst_buffer_n_memory (buffer) != self->n_planes)
    return FALSE;
  slot = gst_mini_object_get_qdata (
      GST_MINI_OBJECT_CAST (gst_buffer_peek_memory (buffer, 0)), slot_quark);
  if (!slot || slot->allocator != self)
    return FALSE;

  for (guint plane = 0; plane < self->n_planes; plane++) {
    if (gst_buffer_peek_memory (buffer, plane) != slot->planes[plane])
      return FALSE;
  }
  *index = slot->description.index;
  return TRUE;
}

static void
gst_std_allocator_finalize (GObject *object)
{
  GstStdAllocator *self = GST_STD_ALLOCATOR (object);

  g_free (self->slots);

  G_OBJECT_CLASS (gst_std_allocator_parent_class)->finalize (object);
}

static void
gst_std_allocator_class_init (GstStdAllocatorClass *klass)
{
  G_OBJECT_CLASS (klass)->finalize = gst_std_allocator_finalize;
  GST_ALLOCATOR_CLASS (klass)->free = region_free;
  slot_quark = g_quark_from_static_string ("GstStdAllocatorSlot");
}

static void
gst_std_allocator_init (GstStdAllocator *self)
{
  GstAllocator *allocator = GST_ALLOCATOR (self);

  allocator->mem_type = MEMORY_TYPE;
  allocator->mem_map = region_map;
  allocator->mem_unmap = region_unmap;
  allocator->mem_share = region_share;
  GST_OBJECT_FLAG_SET (self, GST_ALLOCATOR_FLAG_CUSTOM_ALLOC);
}
