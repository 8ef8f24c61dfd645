/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "capture/gststdreadio.h"

#include "timing/gststdnow.h"

#define LATE_RETURN (40 * GST_MSECOND)

struct GstStdReadIo {
  const StdNode *node;
  const GstStdCaptureQueueSpec *spec;
  GstBufferPool *pool;

  GstBuffer *partial; /* what has come of the next frame */
  gsize n_read;
  gint64 read_at, returned_at; /* the last frame, and the last late return */
};

GstStdReadIo *
gst_std_read_io_new (
    const StdNode *node, const GstStdCaptureQueueSpec *spec, GError **error)
{
  GstStructure *config;
  GstStdReadIo *self;

  if (spec->shape.n_planes > 1) {
    g_set_error (error, STD_ERROR, STD_ERROR_SETTINGS,
        "%s has this format in %u separate planes, and read() takes one. Set "
        "io-mode to auto.",
        node->path, spec->shape.n_planes);
    return NULL;
  }

  self = g_new (GstStdReadIo, 1);
  *self = (GstStdReadIo){ node, spec, gst_buffer_pool_new () };
  config = gst_buffer_pool_get_config (self->pool);
  gst_buffer_pool_config_set_params (config, NULL, spec->shape.sizes[0], 0, 0);
  gst_buffer_pool_set_config (self->pool, config);
  gst_buffer_pool_set_active (self->pool, TRUE);
  std_node_start_reading (node);
  return self;
}

void
gst_std_read_io_free (GstStdReadIo *self)
{
  gst_clear_buffer (&self->partial);
  gst_buffer_pool_set_active (self->pool, FALSE);
  gst_object_unref (self->pool);
  g_free (self);
}

void
gst_std_read_io_prepare (GstStdReadIo *self)
{
  const gint64 now = gst_std_monotonic_now ();

  if (self->read_at != 0 && now - self->read_at > LATE_RETURN)
    self->returned_at = now;
  self->read_at = 0;
}

gint64
gst_std_read_io_get_queued_at (const GstStdReadIo *self)
{
  return self->returned_at;
}

static void
finish_frame (GstStdReadIo *self, GstStdCaptureFrame *frame)
{
  const GstStdCaptureQueueSpec *spec = self->spec;
  const gsize size =
      spec->variable ? self->n_read : spec->layout.shape.sizes[0];

  *frame = (GstStdCaptureFrame){ .buffer = g_steal_pointer (&self->partial),
    .timestamped = spec->counted,
    .damaged = self->n_read < size,
    .queued_at = self->returned_at };
  /* A short frame must not show what the heap held before. */
  if (frame->damaged)
    gst_buffer_memset (frame->buffer, self->n_read, 0, size - self->n_read);
  gst_buffer_set_size (frame->buffer, (gssize) size);
  gst_std_layout_add_meta (&spec->layout, frame->buffer);
  if (spec->counted)
    gst_buffer_extract (frame->buffer, size - sizeof (guint32),
        &frame->driver.sequence, sizeof (guint32));

  self->n_read = 0;
  self->read_at = gst_std_monotonic_now ();
}

StdIoResult
gst_std_read_io_read (
    GstStdReadIo *self, GstStdCaptureFrame *frame, GError **error)
{
  const gsize size = self->spec->shape.sizes[0];
  StdIoResult result;
  GstMapInfo map;
  gsize done;

  if ((!self->partial &&
          gst_buffer_pool_acquire_buffer (self->pool, &self->partial, NULL) !=
              GST_FLOW_OK) ||
      !gst_buffer_map (self->partial, &map, GST_MAP_WRITE))
    return STD_IO_AGAIN;
  result = std_node_read (
      self->node, map.data + self->n_read, size - self->n_read, &done, error);
  gst_buffer_unmap (self->partial, &map);

  self->n_read += done;
  if (result != STD_IO_DONE)
    return result;
  /* videobuf2 gives one buffer a read, however short. A driver without it, like
   * ivtv, may stop after one field. */
  if (self->n_read < size && !self->spec->variable &&
      !(self->node->caps & V4L2_CAP_STREAMING))
    return STD_IO_AGAIN;
  finish_frame (self, frame);
  return STD_IO_DONE;
}
