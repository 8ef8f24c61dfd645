/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "output/gststdsinkpool.h"

#include <string.h>

#include "shared/gststddebug.h"

#define STARVATION_CHECK (250 * G_TIME_SPAN_MILLISECOND)

/* Everything is under the object lock, which is taken after the allocator's. */
struct _GstStdSinkBuffers {
  GstObject parent;

  GstStdAllocator *allocator;
  GstStdLayout layout;
  guint8 idle[STD_MAX_BUFFERS]; /* indices, the longest idle first */
  guint n_idle, count, share;
  gboolean starved, exported;
  GCond changed;
};

G_DEFINE_FINAL_TYPE (GstStdSinkBuffers, gst_std_sink_buffers, GST_TYPE_OBJECT)

G_DECLARE_FINAL_TYPE (
    GstStdSinkPool, gst_std_sink_pool, GST, STD_SINK_POOL, GstVideoBufferPool)

struct _GstStdSinkPool {
  GstVideoBufferPool parent;

  GstStdSinkBuffers *buffers;
  /* From upstream's configuration. */
  GstVideoInfo info;
  gboolean reads_meta, needs_margins;
  gboolean use_fallback; /* under the lock of @buffers */
};

G_DEFINE_FINAL_TYPE (
    GstStdSinkPool, gst_std_sink_pool, GST_TYPE_VIDEO_BUFFER_POOL)

#define POOL_PARENT GST_BUFFER_POOL_CLASS (gst_std_sink_pool_parent_class)

static GQuark lent_quark;

GstStdSinkBuffers *
gst_std_sink_buffers_new (void)
{
  return gst_object_ref_sink (g_object_new (GST_TYPE_STD_SINK_BUFFERS, NULL));
}

static void
on_returned (const StdBuffer *buffer, gpointer user_data)
{
  GstStdSinkBuffers *self = user_data;

  GST_OBJECT_LOCK (self);
  self->idle[self->n_idle++] = buffer->index;
  g_cond_broadcast (&self->changed);
  GST_OBJECT_UNLOCK (self);
}

gboolean
gst_std_sink_buffers_attach (GstStdSinkBuffers *self, const StdQueue *queue,
    GstStdBacking backing, const GstStdLayout *layout, guint share,
    GError **error)
{
  GstStdAllocator *allocator =
      gst_std_allocator_new (queue, backing, on_returned, self, error);

  if (!allocator)
    return FALSE;

  GST_OBJECT_LOCK (self);
  self->allocator = allocator;
  self->layout = *layout;
  self->count = queue->count;
  self->share = share;
  self->exported = backing == GST_STD_BACKING_EXPORTED;
  for (self->n_idle = 0; self->n_idle < queue->count; self->n_idle++)
    self->idle[self->n_idle] = self->n_idle;
  GST_OBJECT_UNLOCK (self);
  return TRUE;
}

void
gst_std_sink_buffers_detach (GstStdSinkBuffers *self)
{
  g_autoptr (GstStdAllocator) allocator = NULL;

  GST_OBJECT_LOCK (self);
  allocator = g_steal_pointer (&self->allocator);
  g_cond_broadcast (&self->changed);
  GST_OBJECT_UNLOCK (self);
  if (allocator)
    gst_std_allocator_detach (allocator);
}

/* Gives an idle buffer if there is one, and unlocks. */
static GstBuffer *
lend_and_unlock (GstStdSinkBuffers *self)
{
  g_autoptr (GstStdAllocator) allocator = NULL;
  g_autoptr (GstBuffer) buffer = NULL;
  const GstStdLayout layout = self->layout;
  const guint index = self->idle[0];

  if (self->allocator && self->n_idle > 0) {
    allocator = gst_object_ref (self->allocator);
    memmove (self->idle, self->idle + 1, --self->n_idle);
  }
  GST_OBJECT_UNLOCK (self);
  if (!allocator)
    return NULL;

  buffer = gst_buffer_new ();
  if (!gst_std_allocator_lend (allocator, index, buffer))
    return NULL;
  for (guint i = 0; i < layout.shape.n_planes; i++)
    gst_memory_resize (
        gst_buffer_peek_memory (buffer, i), 0, layout.shape.sizes[i]);
  gst_std_layout_add_meta (&layout, buffer);
  return g_steal_pointer (&buffer);
}

GstBuffer *
gst_std_sink_buffers_acquire (GstStdSinkBuffers *self)
{
  GST_OBJECT_LOCK (self);
  return lend_and_unlock (self);
}

gboolean
gst_std_sink_buffers_describe (
    GstStdSinkBuffers *self, GstBuffer *buffer, StdBuffer *described)
{
  g_autoptr (GstStdAllocator) allocator = NULL;
  guint index;

  GST_OBJECT_LOCK (self);
  if (self->allocator)
    allocator = gst_object_ref (self->allocator);
  GST_OBJECT_UNLOCK (self);
  if (!allocator || !gst_std_allocator_find (allocator, buffer, &index))
    return FALSE;

  gst_std_allocator_describe (allocator, index, described);
  for (guint i = 0; i < gst_buffer_n_memory (buffer); i++) {
    const GstMemory *memory = gst_buffer_peek_memory (buffer, i);

    if (memory->offset != 0)
      return FALSE;
    described->planes[i].used = memory->size;
  }
  return TRUE;
}

void
gst_std_sink_buffers_set_starved (GstStdSinkBuffers *self, gboolean starved)
{
  GST_OBJECT_LOCK (self);
  self->starved = starved;
  GST_OBJECT_UNLOCK (self);
}

GstBufferPool *
gst_std_sink_buffers_create_pool (GstStdSinkBuffers *self, guint *max_buffers)
{
  GstStdSinkPool *pool;

  GST_OBJECT_LOCK (self);
  *max_buffers = self->allocator ? self->share : 0;
  GST_OBJECT_UNLOCK (self);
  if (*max_buffers == 0)
    return NULL;

  pool = g_object_new (gst_std_sink_pool_get_type (), NULL);
  pool->buffers = gst_object_ref (self);
  return gst_object_ref_sink (GST_BUFFER_POOL (pool));
}

static void
gst_std_sink_buffers_finalize (GObject *object)
{
  g_cond_clear (&GST_STD_SINK_BUFFERS (object)->changed);
  G_OBJECT_CLASS (gst_std_sink_buffers_parent_class)->finalize (object);
}

static void
gst_std_sink_buffers_class_init (GstStdSinkBuffersClass *klass)
{
  G_OBJECT_CLASS (klass)->finalize = gst_std_sink_buffers_finalize;
}

static void
gst_std_sink_buffers_init (GstStdSinkBuffers *self)
{
  g_cond_init (&self->changed);
}

static const char **
gst_std_sink_pool_get_options (GstBufferPool *pool)
{
  static const char *options[] = { GST_BUFFER_POOL_OPTION_VIDEO_META, NULL };

  return options;
}

static gboolean
gst_std_sink_pool_set_config (GstBufferPool *pool, GstStructure *config)
{
  GstStdSinkPool *self = GST_STD_SINK_POOL (pool);
  g_autoptr (GstStructure) fallback = gst_structure_copy (config);
  GstCaps *caps;

  if (!gst_buffer_pool_config_get_params (config, &caps, NULL, NULL, NULL) ||
      !caps || !gst_video_info_from_caps (&self->info, caps))
    return FALSE;
  self->reads_meta = gst_buffer_pool_config_has_option (
      config, GST_BUFFER_POOL_OPTION_VIDEO_META);
  self->needs_margins = gst_buffer_pool_config_has_option (
      config, GST_BUFFER_POOL_OPTION_VIDEO_ALIGNMENT);

  /* System memory is allocated only when it is needed, and never waited for. */
  gst_buffer_pool_config_set_params (fallback, caps, self->info.size, 0, 0);
  return POOL_PARENT->set_config (pool, fallback);
}

/* With the buffers locked. */
static gboolean
can_use_driver_buffers (const GstStdSinkPool *self)
{
  const GstStdLayout *layout = &self->buffers->layout;
  const GstVideoInfo *info = &self->info;

  if (!self->buffers->allocator || self->buffers->share == 0 ||
      self->needs_margins || layout->format != GST_VIDEO_INFO_FORMAT (info) ||
      layout->width != (guint) info->width ||
      layout->height != (guint) info->height)
    return FALSE;
  if (self->reads_meta)
    return TRUE;

  for (guint i = 0; i < layout->n_planes; i++) {
    if (layout->strides[i] != info->stride[i] ||
        layout->offsets[i] != info->offset[i])
      return FALSE;
  }
  return layout->shape.sizes[0] == info->size;
}

static GstFlowReturn
gst_std_sink_pool_acquire_buffer (
    GstBufferPool *pool, GstBuffer **buffer, GstBufferPoolAcquireParams *params)
{
  GstStdSinkPool *self = GST_STD_SINK_POOL (pool);
  GstStdSinkBuffers *buffers = self->buffers;
  const gboolean wait =
      !params || !(params->flags & GST_BUFFER_POOL_ACQUIRE_FLAG_DONTWAIT);

  *buffer = NULL;
  GST_OBJECT_LOCK (buffers);
  while (!GST_BUFFER_POOL_IS_FLUSHING (pool) && can_use_driver_buffers (self)) {
    if (buffers->n_idle + buffers->share > buffers->count) {
      if ((*buffer = lend_and_unlock (buffers))) {
        gst_mini_object_set_qdata (
            GST_MINI_OBJECT_CAST (*buffer), lent_quark, self, NULL);
        return GST_FLOW_OK;
      }
      GST_OBJECT_LOCK (buffers);
    } else if (!wait) {
      GST_OBJECT_UNLOCK (buffers);
      return GST_FLOW_EOS;
    } else if (self->use_fallback) {
      break;
    } else if (!g_cond_wait_until (&buffers->changed,
                   GST_OBJECT_GET_LOCK (buffers),
                   g_get_monotonic_time () + STARVATION_CHECK)) {
      self->use_fallback = buffers->starved;
    }
  }
  /* An importer that polls for DMABUFs gets them again after the restart. */
  if (!wait && buffers->exported && !buffers->allocator) {
    GST_OBJECT_UNLOCK (buffers);
    return GST_FLOW_EOS;
  }
  GST_OBJECT_UNLOCK (buffers);
  GST_LOG_OBJECT (
      self, "Giving system memory, for want of a driver buffer that fits");
  return POOL_PARENT->acquire_buffer (pool, buffer, params);
}

static void
gst_std_sink_pool_release_buffer (GstBufferPool *pool, GstBuffer *buffer)
{
  /* The allocator gets the memory back when its last reference dies. */
  if (gst_mini_object_get_qdata (GST_MINI_OBJECT_CAST (buffer), lent_quark))
    gst_buffer_unref (buffer);
  else
    POOL_PARENT->release_buffer (pool, buffer);
}

static void
gst_std_sink_pool_flush_start (GstBufferPool *pool)
{
  GstStdSinkBuffers *buffers = GST_STD_SINK_POOL (pool)->buffers;

  GST_OBJECT_LOCK (buffers);
  g_cond_broadcast (&buffers->changed);
  GST_OBJECT_UNLOCK (buffers);
}

static void
gst_std_sink_pool_finalize (GObject *object)
{
  /* The parent may still flush. */
  g_autoptr (GstStdSinkBuffers) buffers G_GNUC_UNUSED =
      GST_STD_SINK_POOL (object)->buffers;

  G_OBJECT_CLASS (gst_std_sink_pool_parent_class)->finalize (object);
}

static void
gst_std_sink_pool_class_init (GstStdSinkPoolClass *klass)
{
  GstBufferPoolClass *pool_class = GST_BUFFER_POOL_CLASS (klass);

  G_OBJECT_CLASS (klass)->finalize = gst_std_sink_pool_finalize;
  pool_class->get_options = gst_std_sink_pool_get_options;
  pool_class->set_config = gst_std_sink_pool_set_config;
  pool_class->acquire_buffer = gst_std_sink_pool_acquire_buffer;
  pool_class->release_buffer = gst_std_sink_pool_release_buffer;
  pool_class->flush_start = gst_std_sink_pool_flush_start;
  lent_quark = g_quark_from_static_string ("GstStdSinkPoolLent");
}

static void
gst_std_sink_pool_init (GstStdSinkPool *self)
{
}
