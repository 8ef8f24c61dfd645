/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "capture/gststdcapturequeue.h"

#include "capture/gststdreadio.h"
#include "common/device/driver.h"
#include "memory/gststddmadrm.h"
#include "memory/gststdimporter.h"
#include "timing/gststdnow.h"

#define BIT(index) (G_GUINT64_CONSTANT (1) << (index))

/* A third of a second of television, which outlasts a slow disk. */
#define USUAL_DEPTH 8
/* Some drivers need this many queued and do not say so. */
#define USUAL_RESERVE 4
#define QUEUE_TRIES 3

struct GstStdCaptureQueue {
  StdNode *node;
  GstStdCaptureQueueSpec spec;
  GstStdIoMode mode;
  GstStdReadIo *read_io; /* with read(), instead of all that follows */

  GstBufferPool *pool; /* over the allocator */
  GstStdAllocator *allocator;
  GstStdImporter *importer; /* instead of those two */
  GQueue *spare;
  GPtrArray *released;
  guint reserve; /* the driver is to keep this many */
  guint failed_pops;

  /* Under this lock, which is taken after the allocator's. */
  GMutex lock;
  StdQueue *queue;
  guint64 idle; /* of the allocator's: neither lent nor queued */
  gint64 queued_at[STD_MAX_BUFFERS];
};

/* Takes the pool's @buffer, which the driver has @filled, and returns it in
 * @layout. That is a copy if the driver put the data at an offset, since the
 * pool's memory has to stay as it is. A DMABUF is never copied. */
static GstBuffer *
wrap_imported (const GstStdCaptureQueue *self, GstBuffer *buffer,
    const StdBuffer *filled, GError **error)
{
  const GstStdLayout *layout = &self->spec.layout;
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

  if (self->mode == GST_STD_IO_DMABUF_IMPORT) {
    g_set_error (error, STD_ERROR, STD_ERROR_SETTINGS,
        "The DMABUFs of the next element cannot be passed on from %s, as %s. "
        "Set io-mode to dmabuf or auto.",
        self->node->path,
        shifted ? "its driver puts the picture at an offset"
                : "they have several planes and no GstVideoMeta");
    g_ptr_array_add (self->released, buffer);
    return NULL;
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
  g_ptr_array_add (self->released, buffer);
  return copy;
}

static gboolean
push_locked (GstStdCaptureQueue *self, const StdBuffer *buffer, GError **error)
{
  self->queued_at[buffer->index] = gst_std_monotonic_now ();
  return std_queue_push (self->queue, buffer, error);
}

/* Straight back to the driver, even while the streaming thread is blocked. A
 * failure is left for that thread to repeat and report. */
static void
on_returned (const StdBuffer *buffer, gpointer user_data)
{
  GstStdCaptureQueue *self = user_data;

  g_mutex_lock (&self->lock);
  if (!push_locked (self, buffer, NULL))
    self->idle |= BIT (buffer->index);
  g_mutex_unlock (&self->lock);
}

static gboolean
refill_own (GstStdCaptureQueue *self, GError **error)
{
  g_autoptr (GMutexLocker) locker G_GNUC_UNUSED =
      g_mutex_locker_new (&self->lock);

  for (guint i = 0; self->idle != 0; i++) {
    StdBuffer buffer;

    if (!(self->idle & BIT (i)))
      continue;
    gst_std_allocator_describe (self->allocator, i, &buffer);
    if (!push_locked (self, &buffer, error))
      return FALSE;
    self->idle &= ~BIT (i);
  }
  return TRUE;
}

static void
release_imported (GstStdCaptureQueue *self, guint64 indices)
{
  for (guint i = 0; i < self->queue->count; i++) {
    GstBuffer *buffer =
        indices & BIT (i) ? gst_std_importer_detach (self->importer, i) : NULL;

    if (buffer)
      g_ptr_array_add (self->released, buffer);
  }
}

static gboolean
refill_imported (GstStdCaptureQueue *self, GError **error)
{
  while (self->spare->head && !gst_std_importer_is_full (self->importer)) {
    StdBuffer described;

    if (!gst_std_importer_attach (
            self->importer, self->spare->head->data, &described, error))
      return FALSE;
    if (!push_locked (self, &described, error)) {
      release_imported (self, BIT (described.index));
      return FALSE;
    }
    /* The importer has a reference of its own. */
    gst_buffer_unref (g_queue_pop_head (self->spare));
  }
  return TRUE;
}

static guint
n_queued (GstStdCaptureQueue *self)
{
  g_autoptr (GMutexLocker) locker G_GNUC_UNUSED =
      g_mutex_locker_new (&self->lock);

  return std_queue_n_queued (self->queue);
}

gboolean
gst_std_capture_queue_refill (
    GstStdCaptureQueue *self, gboolean *needs_buffers, GError **error)
{
  *needs_buffers = FALSE;
  if (self->read_io) {
    gst_std_read_io_prepare (self->read_io);
    return TRUE;
  }

  for (guint i = 1;; i++) {
    GError **last_error = i == QUEUE_TRIES ? error : NULL;

    if (self->importer ? refill_imported (self, last_error)
                       : refill_own (self, last_error))
      break;
    if (i == QUEUE_TRIES)
      return FALSE;
  }
  *needs_buffers =
      (self->importer || self->spec.io_mode == GST_STD_IO_DMABUF) &&
      n_queued (self) < self->reserve;
  return TRUE;
}

guint
gst_std_capture_queue_plan_depth (
    const GstStdCaptureQueueSpec *spec, guint minimum)
{
  if (spec->buffers > 0)
    return MAX (spec->buffers, minimum + 1);
  return MIN (
      MAX (USUAL_DEPTH, minimum + 2) + MIN (spec->held, VIDEO_MAX_FRAME),
      VIDEO_MAX_FRAME);
}

guint
gst_std_capture_queue_probe_depth (
    StdNode *node, const GstStdCaptureQueueSpec *spec)
{
  g_autoptr (StdQueue) queue = std_queue_new (node, spec->type,
      gst_std_io_mode_memory (spec->io_mode), &spec->shape,
      gst_std_capture_queue_plan_depth (
          spec, std_queue_minimum (node, spec->type)),
      FALSE, NULL);

  return queue ? queue->count : 0;
}

static void
drop_buffers (GstStdCaptureQueue *self)
{
  if (self->allocator)
    gst_std_allocator_detach (self->allocator);
  if (self->importer) {
    std_queue_stop (self->queue);
    release_imported (self, G_MAXUINT64);
  }
  g_clear_pointer (&self->importer, gst_std_importer_free);
  g_clear_pointer (&self->queue, std_queue_free);

  if (self->pool)
    gst_buffer_pool_set_active (self->pool, FALSE);
  gst_clear_object (&self->pool);
  gst_clear_object (&self->allocator);
}

static gboolean
take_memory (GstStdCaptureQueue *self, gboolean import, GError **error)
{
  if (import) {
    self->importer = gst_std_importer_new (self->queue, &self->spec.layout);
    return TRUE;
  }

  self->allocator = gst_std_allocator_new (self->queue,
      gst_std_io_mode_backing (self->mode), on_returned, self, error);
  if (!self->allocator)
    return FALSE;
  self->pool =
      GST_BUFFER_POOL (gst_std_pool_new (self->allocator, &self->spec.layout));
  self->idle = G_MAXUINT64 >> (64 - self->queue->count);
  return gst_buffer_pool_set_active (self->pool, TRUE);
}

/* Leaves every buffer queued, or else nothing behind. */
static gboolean
set_up_queue (GstStdCaptureQueue *self, GstStdIoMode mode, gboolean import,
    GError **error)
{
  const guint minimum = std_queue_minimum (self->node, self->spec.type);
  const guint asked = gst_std_capture_queue_plan_depth (&self->spec, minimum);
  gboolean needs_buffers;
  guint granted;

  self->mode = mode;
  self->queue =
      std_queue_new (self->node, self->spec.type, gst_std_io_mode_memory (mode),
          &self->spec.shape, asked, mode == GST_STD_IO_MMAP, error);
  if (!self->queue)
    return FALSE;

  /* videobuf2 grants one more than the driver needs, if that was not asked. */
  granted = self->queue->count;
  self->reserve = MAX (minimum,
      granted > asked ? MIN (granted - 1, MAX (asked, USUAL_RESERVE))
                      : MIN (MAX (granted / 2, 2), USUAL_RESERVE));
  if (take_memory (self, import, error) &&
      gst_std_capture_queue_refill (self, &needs_buffers, error)) {
    /* Downstream's pool may be smaller than the queue. */
    if (import)
      self->reserve = MIN (self->reserve, MAX (n_queued (self) / 2, 1));
    return TRUE;
  }
  drop_buffers (self);
  return FALSE;
}

static gboolean
set_up_read (GstStdCaptureQueue *self, GError **error)
{
  self->mode = GST_STD_IO_RW;
  self->read_io = gst_std_read_io_new (self->node, &self->spec, error);
  return self->read_io != NULL;
}

static gboolean
set_up_forced (GstStdCaptureQueue *self, guint modes, GError **error)
{
  const GstStdIoMode mode = self->spec.io_mode;

  if (!gst_std_io_mode_check (self->node, mode, modes, error))
    return FALSE;
  if (mode == GST_STD_IO_RW)
    return set_up_read (self, error);
  if (mode == GST_STD_IO_USERPTR && self->spare &&
      set_up_queue (self, mode, TRUE, NULL))
    return TRUE;

  if (mode == GST_STD_IO_DMABUF_IMPORT && !self->spare) {
    g_set_error (error, STD_ERROR, STD_ERROR_SETTINGS,
        "io-mode=dmabuf-import needs a pool of DMABUFs of %u bytes from the "
        "next element, %s. Set io-mode to auto.",
        self->spec.shape.sizes[0],
        self->spec.import ? "whose pool gives none" : "which offers none");
    return FALSE;
  }
  return set_up_queue (self, mode, mode == GST_STD_IO_DMABUF_IMPORT, error);
}

static gboolean
set_up_best (GstStdCaptureQueue *self, guint modes, GError **error)
{
  static const GstStdIoMode ranking[] = { GST_STD_IO_DMABUF, GST_STD_IO_MMAP,
    GST_STD_IO_USERPTR };
  g_autoptr (GError) refusal = NULL;

  for (guint i = 0; i < G_N_ELEMENTS (ranking); i++) {
    const GstStdIoMode mode = ranking[i];

    /* No consumer of VBI imports it. */
    if (!(modes & 1U << mode) ||
        (mode == GST_STD_IO_DMABUF &&
            self->spec.type != V4L2_BUF_TYPE_VIDEO_CAPTURE &&
            self->spec.type != V4L2_BUF_TYPE_VIDEO_CAPTURE_MPLANE))
      continue;
    g_clear_error (&refusal);
    if (!set_up_queue (self, mode, FALSE, &refusal))
      continue;
    /* A DMABUF that downstream holds on to must not block a restart. */
    if (!gst_std_capture_queue_needs_reopen (self))
      return TRUE;
    drop_buffers (self);
  }

  /* read() has no timestamps, so it is no fallback for a queue that fails. */
  if (refusal) {
    g_propagate_error (error, g_steal_pointer (&refusal));
    return FALSE;
  }
  return gst_std_io_mode_check (self->node, GST_STD_IO_RW, modes, error) &&
      set_up_read (self, error);
}

GstStdCaptureQueue *
gst_std_capture_queue_new (StdNode *node, const GstStdCaptureQueueSpec *spec,
    GQueue *spare, GPtrArray *released, GError **error)
{
  g_autoptr (GstStdCaptureQueue) self = g_new0 (GstStdCaptureQueue, 1);
  guint modes;

  self->node = std_node_ref (node);
  self->spec = *spec;
  self->spare = spare;
  self->released = released;
  if (spec->io_mode == GST_STD_IO_AUTO && gst_std_dma_drm_in_caps (spec->caps))
    self->spec.io_mode = GST_STD_IO_DMABUF;
  g_mutex_init (&self->lock);

  /* Also for read(): it is what switches vivid between raw and sliced VBI. */
  if (!gst_std_io_modes_probe (node, spec->type, &modes, error) ||
      !(self->spec.io_mode == GST_STD_IO_AUTO
              ? set_up_best (self, modes, error)
              : set_up_forced (self, modes, error)) ||
      (self->queue && !std_queue_start (self->queue, error)))
    return NULL;
  return g_steal_pointer (&self);
}

void
gst_std_capture_queue_free (GstStdCaptureQueue *self)
{
  g_clear_pointer (&self->read_io, gst_std_read_io_free);
  drop_buffers (self);
  std_node_unref (self->node);
  g_mutex_clear (&self->lock);
  g_free (self);
}

GstStdIoMode
gst_std_capture_queue_get_mode (const GstStdCaptureQueue *self)
{
  return self->mode;
}

guint
gst_std_capture_queue_get_depth (const GstStdCaptureQueue *self)
{
  return self->queue ? self->queue->count : 0;
}

gboolean
gst_std_capture_queue_imports (const GstStdCaptureQueue *self)
{
  return self->importer != NULL;
}

guint
gst_std_capture_queue_get_room (GstStdCaptureQueue *self)
{
  return self->importer ? self->queue->count - n_queued (self) : 0;
}

/* A loopback fills even the buffers that are not queued. */
gboolean
gst_std_capture_queue_is_low (GstStdCaptureQueue *self)
{
  return self->queue &&
      (self->node->driver->loopback || n_queued (self) < self->reserve);
}

gboolean
gst_std_capture_queue_shows_picture (
    const GstStdCaptureQueue *self, const GstStdCaptureFrame *frame)
{
  return frame->buffer &&
      gst_std_layout_shows_picture (&self->spec.layout, frame->buffer);
}

gint64
gst_std_capture_queue_get_queued_at (GstStdCaptureQueue *self)
{
  g_autoptr (GMutexLocker) locker G_GNUC_UNUSED =
      g_mutex_locker_new (&self->lock);
  gint64 since = self->read_io ? gst_std_read_io_get_queued_at (self->read_io)
                               : G_MAXINT64;

  for (guint i = 0; self->queue && i < self->queue->count; i++) {
    if (self->queue->queued & BIT (i))
      since = MIN (since, self->queued_at[i]);
  }
  return since;
}

gboolean
gst_std_capture_queue_needs_reopen (const GstStdCaptureQueue *self)
{
  return self->mode == GST_STD_IO_RW ||
      (self->mode == GST_STD_IO_DMABUF &&
          !(self->queue->capabilities & V4L2_BUF_CAP_SUPPORTS_ORPHANED_BUFS));
}

static StdIoResult
pop (GstStdCaptureQueue *self, GstStdCaptureFrame *frame, GError **error)
{
  g_autoptr (GMutexLocker) locker G_GNUC_UNUSED =
      g_mutex_locker_new (&self->lock);
  StdIoResult result = std_queue_pop (
      self->queue, &frame->driver, self->failed_pops > 0 ? error : NULL);
  guint64 dropped;

  if (result == STD_IO_DONE) {
    frame->queued_at = self->queued_at[frame->driver.index];
    self->failed_pops = 0;
  }
  if (result != STD_IO_FAILED && result != STD_IO_STRAY)
    return result;
  if (self->failed_pops++ > 0)
    return STD_IO_FAILED;

  /* One failure may be temporary, and a restart would cost frames. */
  dropped = std_queue_recount (self->queue);
  if (self->importer)
    release_imported (self, dropped);
  else
    self->idle |= dropped;
  return STD_IO_AGAIN;
}

static gboolean
wrap (GstStdCaptureQueue *self, GstStdCaptureFrame *frame, GError **error)
{
  const StdBuffer *filled = &frame->driver;
  const guint32 used = filled->planes[0].used;

  if (self->importer)
    frame->buffer = wrap_imported (self,
        gst_std_importer_detach (self->importer, filled->index), filled, error);
  else
    frame->buffer = gst_std_pool_wrap (GST_STD_POOL (self->pool), filled);
  if (self->importer && !frame->buffer)
    return FALSE;

  frame->damaged = (filled->flags & V4L2_BUF_FLAG_ERROR) != 0;
  for (guint i = 0; !self->spec.variable && i < self->spec.shape.n_planes; i++)
    frame->damaged |= filled->planes[i].used < self->spec.layout.shape.sizes[i];

  if (used == 0)
    g_ptr_array_add (self->released, g_steal_pointer (&frame->buffer));
  else if (self->spec.variable)
    gst_buffer_set_size (frame->buffer,
        (gssize) MIN (used, gst_buffer_get_size (frame->buffer)));
  return TRUE;
}

StdIoResult
gst_std_capture_queue_pop (
    GstStdCaptureQueue *self, GstStdCaptureFrame *frame, GError **error)
{
  StdIoResult result;

  if (self->read_io)
    return gst_std_read_io_read (self->read_io, frame, error);
  *frame = (GstStdCaptureFrame){ .timestamped = TRUE };
  if ((result = pop (self, frame, error)) != STD_IO_DONE)
    return result;

  return wrap (self, frame, error) ? STD_IO_DONE : STD_IO_FAILED;
}
