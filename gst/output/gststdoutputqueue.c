/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "output/gststdoutputqueue.h"

#include <gst/allocators/allocators.h>

#include "common/device/driver.h"
#include "memory/gststdimporter.h"
#include "shared/gststddebug.h"

#undef GST_CAT_DEFAULT
#define GST_CAT_DEFAULT gst_std_debug_category (self->spec.element)

/* Kept from upstream, for frames that must be copied: one to be shown while
 * the other is filled. */
#define RESERVE 2
/* Frames beside those with the driver: one being filled, one waiting for its
 * time, and one kept by an element such as videorate. */
#define SPARE_FRAMES (3 + RESERVE)
/* With a smaller pool, upstream would starve the driver. */
#define MIN_SHARE 3

struct GstStdOutputQueue {
  StdNode *node;
  GstStdOutputFormat format;
  GstStdOutputQueueSpec spec;
  guint modes, n_parts;
  gboolean loopback;

  StdQueue *queue;
  GstStdImporter *importer;
  gboolean streaming, userptr_refused;
  GstBuffer *held[STD_MAX_BUFFERS]; /* by index, without an importer */
  guint64 copies; /* a bit for each buffer that holds a copy */
  guint64 ends_frame; /* a bit for each buffer that ends a frame */
  guint n_frames, n_buffers; /* with the driver */
  guint32 error_flag; /* the error flag of a first field */

  /* With write(). */
  GstBuffer *staging, *writing;
  gsize written;
};

/* One buffer of a frame that is about to be queued. */
typedef struct {
  GstBuffer *buffer;
  StdBuffer described;
  gboolean copied, attached;
} Part;

/* A copy's buffer is unreffed at once, since the next copy may need it. */
static void
release (GstStdOutputQueue *self, guint index)
{
  GstBuffer *buffer = self->importer
      ? gst_std_importer_detach (self->importer, index)
      : g_steal_pointer (&self->held[index]);

  if (buffer && !(self->copies >> index & 1))
    g_ptr_array_add (self->spec.released, buffer);
  else
    gst_clear_buffer (&buffer);
}

static void
close_queue (GstStdOutputQueue *self)
{
  if (!self->queue)
    return;
  std_queue_stop (self->queue);
  gst_std_sink_buffers_detach (self->spec.sink_buffers);
  for (guint i = 0; i < self->queue->count; i++)
    release (self, i);
  g_clear_pointer (&self->importer, gst_std_importer_free);
  g_clear_pointer (&self->queue, std_queue_free);
}

/* A loopback's readers look at a buffer for an unknown time, so no pool is
 * offered, and each buffer is filled as late as possible. */
static guint
pool_share (const GstStdOutputQueue *self)
{
  const guint share = self->queue->count - RESERVE * self->n_parts;

  return self->format.direct && !self->format.variable_size &&
          !self->loopback && share >= MIN_SHARE * self->n_parts
      ? share
      : 0;
}

static gboolean
open_queue (GstStdOutputQueue *self, GstStdIoMode mode, GError **error)
{
  const GstStdOutputFormat *format = &self->format;
  const guint least = MAX (std_queue_minimum (self->node, format->type) + 1,
      RESERVE * self->n_parts);
  const guint wanted = self->spec.buffers
      ? self->spec.buffers
      : (self->spec.depth + SPARE_FRAMES) * self->n_parts;

  self->queue =
      std_queue_new (self->node, format->type, gst_std_io_mode_memory (mode),
          &format->shape, MAX (wanted, least), FALSE, error);
  if (!self->queue)
    return FALSE;
  if (self->queue->count < RESERVE * self->n_parts) {
    g_set_error (error, STD_ERROR, STD_ERROR_SETTINGS,
        "%s (%s) grants %u buffers, and play-out needs %u. Try a smaller "
        "picture or another io-mode.",
        self->node->path, self->node->identity.card, self->queue->count,
        RESERVE * self->n_parts);
    return FALSE;
  }

  GST_DEBUG_OBJECT (self->spec.element,
      "Asked for %u buffers and got %u, of which upstream may have %u",
      MAX (wanted, least), self->queue->count, pool_share (self));
  if (self->queue->memory != V4L2_MEMORY_MMAP)
    self->importer = gst_std_importer_new (self->queue, &format->layout);
  return mode == GST_STD_IO_DMABUF_IMPORT ||
      gst_std_sink_buffers_attach (self->spec.sink_buffers, self->queue,
          gst_std_io_mode_backing (mode), &format->layout, pool_share (self),
          error);
}

/* How the driver takes frames, if @mode cannot deliver them so; or NULL. */
static const char *
find_unsupported_layout (const GstStdOutputQueue *self, GstStdIoMode mode)
{
  if (mode == GST_STD_IO_RW && self->n_parts > 1)
    return "single fields";
  if (mode == GST_STD_IO_RW && self->format.shape.n_planes > 1)
    return "each plane in a buffer of its own";
  if (mode == GST_STD_IO_DMABUF_IMPORT && !self->format.direct)
    return "the fields in another arrangement";
  return NULL;
}

static gboolean
open_mode (GstStdOutputQueue *self, GstStdIoMode mode, GError **error)
{
  const char *unsupported = find_unsupported_layout (self, mode);

  if (!gst_std_io_mode_check (self->node, mode, self->modes, error))
    return FALSE;
  if (unsupported) {
    g_set_error (error, STD_ERROR, STD_ERROR_SETTINGS,
        "io-mode=%s cannot carry this stream to %s, which takes %s. Set "
        "io-mode to auto.",
        gst_std_io_mode_name (mode), self->node->path, unsupported);
    return FALSE;
  }

  if (mode != GST_STD_IO_RW && !open_queue (self, mode, error)) {
    close_queue (self);
    return FALSE;
  }
  self->spec.mode = mode;
  return TRUE;
}

static gboolean
open_best_mode (GstStdOutputQueue *self, GError **error)
{
  static const GstStdIoMode order[] = { GST_STD_IO_MMAP, GST_STD_IO_USERPTR,
    GST_STD_IO_RW };
  g_autoptr (GError) first = NULL;

  for (guint i = 0; i < G_N_ELEMENTS (order); i++) {
    if (self->modes & 1U << order[i] &&
        open_mode (self, order[i], first ? NULL : &first))
      return TRUE;
    /* Choosing write() never fails, which would hide a transient error. */
    if (first && order[i] == GST_STD_IO_USERPTR)
      break;
  }
  if (!first)
    return gst_std_io_mode_check (self->node, order[0], self->modes, error);
  g_propagate_error (error, g_steal_pointer (&first));
  return FALSE;
}

GstStdOutputQueue *
gst_std_output_queue_new (StdNode *node, const GstStdOutputFormat *format,
    const GstStdOutputQueueSpec *spec, GError **error)
{
  GstStdOutputQueue *self = g_new0 (GstStdOutputQueue, 1);

  self->node = std_node_ref (node);
  self->format = *format;
  self->spec = *spec;
  self->n_parts = std_cadence_is_alternate (&format->cadence) ? 2 : 1;
  self->loopback = node->driver->loopback;

  if (!gst_std_io_modes_probe (node, format->type, &self->modes, error) ||
      !(spec->mode == GST_STD_IO_AUTO ? open_best_mode (self, error)
                                      : open_mode (self, spec->mode, error)))
    g_clear_pointer (&self, gst_std_output_queue_free);
  return self;
}

static void
end_write (GstStdOutputQueue *self)
{
  if (self->writing == self->staging)
    gst_clear_buffer (&self->writing);
  else if (self->writing)
    g_ptr_array_add (self->spec.released, g_steal_pointer (&self->writing));
}

void
gst_std_output_queue_free (GstStdOutputQueue *self)
{
  close_queue (self);
  end_write (self);
  gst_clear_buffer (&self->staging);
  std_node_unref (self->node);
  g_free (self);
}

GstStdIoMode
gst_std_output_queue_get_mode (const GstStdOutputQueue *self)
{
  return self->spec.mode;
}

StdPacing
gst_std_output_queue_get_pacing (const GstStdOutputQueue *self)
{
  if (self->loopback || !self->format.cadence.steady)
    return STD_PACING_NONE;
  return self->queue ? STD_PACING_MEASURED : STD_PACING_ESTIMATED;
}

gboolean
gst_std_output_queue_could_import (
    const GstStdOutputQueue *self, GstBuffer *buffer)
{
  return self->modes & 1U << GST_STD_IO_DMABUF_IMPORT && self->format.direct &&
      gst_buffer_n_memory (buffer) > 0 &&
      gst_is_dmabuf_memory (gst_buffer_peek_memory (buffer, 0));
}

/* Whether the picture lies in @buffer as it does in the driver's. */
static gboolean
has_layout (const GstStdOutputQueue *self, GstBuffer *buffer)
{
  const GstStdLayout *layout = &self->format.layout;
  const GstVideoMeta *meta = buffer ? gst_buffer_get_video_meta (buffer) : NULL;

  if (!buffer || !self->format.direct)
    return FALSE;
  for (guint i = 0; meta && i < layout->n_planes; i++) {
    if (meta->stride[i] != layout->strides[i] ||
        meta->offset[i] != layout->offsets[i])
      return FALSE;
  }
  return meta || self->format.usual_strides;
}

/* STD_IO_DONE once the driver has all of the frame. */
static StdIoResult
write_more (GstStdOutputQueue *self, GError **error)
{
  StdIoResult result = STD_IO_DONE;
  GstMapInfo map;

  if (!gst_buffer_map (self->writing, &map, GST_MAP_READ)) {
    g_set_error (error, STD_ERROR, STD_ERROR_DATA,
        "A frame is in memory that cannot be read.");
    return STD_IO_FAILED;
  }
  while (result == STD_IO_DONE && self->written < map.size) {
    gsize done;

    result = std_node_write (self->node, map.data + self->written,
        map.size - self->written, &done, error);
    self->written += done;
  }
  gst_buffer_unmap (self->writing, &map);
  return result;
}

/* A driver takes a frame as written only when its whole buffer is full. */
static GstStdPush
push_for_writing (
    GstStdOutputQueue *self, const GstStdOutputFrame *frame, GError **error)
{
  const gsize size = self->format.shape.sizes[0];
  GstBuffer *buffer = frame->buffers[0];
  const gboolean direct = has_layout (self, buffer) &&
      (self->format.variable_size || gst_buffer_get_size (buffer) == size);

  if (self->writing)
    return GST_STD_PUSH_FULL;

  if (!direct) {
    if (!self->staging) {
      self->staging = gst_buffer_new_wrapped (g_malloc0 (size), size);
      gst_std_layout_add_meta (&self->format.layout, self->staging);
    }
    buffer = self->staging;
    gst_buffer_set_size (buffer, size);
    if (!self->spec.copy (self->spec.user_data, frame, 0, buffer, error))
      return GST_STD_PUSH_REFUSED;
  }
  self->writing = gst_buffer_ref (buffer);
  self->written = 0;
  self->n_frames = 1;
  return direct ? GST_STD_PUSH_DIRECT : GST_STD_PUSH_COPIED;
}

static void
part_clear (GstStdOutputQueue *self, Part *part)
{
  if (part->attached)
    gst_buffer_unref (
        gst_std_importer_detach (self->importer, part->described.index));
  gst_clear_buffer (&part->buffer);
}

static gboolean
attach_part (
    GstStdOutputQueue *self, GstBuffer *buffer, Part *part, GError **error)
{
  part->attached =
      gst_std_importer_attach (self->importer, buffer, &part->described, error);
  return part->attached;
}

static gboolean
import_part (
    GstStdOutputQueue *self, GstBuffer *buffer, Part *part, GError **error)
{
  if (!gst_buffer_get_video_meta (buffer) && !self->format.usual_strides) {
    g_set_error (error, STD_ERROR, STD_ERROR_SETTINGS,
        "%s cannot import the other element's buffers: they hold "
        "%" G_GSIZE_FORMAT
        " bytes without padding, and it needs %u with a stride "
        "of %d. Set io-mode to auto.",
        self->node->path, gst_buffer_get_size (buffer),
        self->format.shape.sizes[0], self->format.layout.strides[0]);
    return FALSE;
  }
  return attach_part (self, buffer, part, error);
}

/* Whether the driver can have @buffer itself. @taken has the indices in use. */
static gboolean
take_directly (
    GstStdOutputQueue *self, GstBuffer *buffer, guint64 taken, Part *part)
{
  if (!has_layout (self, buffer) || self->format.variable_size)
    return FALSE;
  if (!gst_std_sink_buffers_describe (
          self->spec.sink_buffers, buffer, &part->described))
    return self->importer && !self->userptr_refused &&
        attach_part (self, buffer, part, NULL);
  return self->importer ? attach_part (self, buffer, part, NULL)
                        : !(taken >> part->described.index & 1);
}

/* Finds a buffer for each part before anything is copied or queued. */
static GstStdPush
find_buffers (GstStdOutputQueue *self, const GstStdOutputFrame *frame,
    Part *parts, GError **error)
{
  GstStdPush result = GST_STD_PUSH_DIRECT;
  guint64 taken = self->queue->queued;

  if (self->n_buffers + self->n_parts > self->queue->count)
    return GST_STD_PUSH_FULL;

  for (guint i = 0; i < self->n_parts; i++) {
    GstBuffer *buffer = gst_std_output_frame_get_buffer (frame, i);
    Part *part = &parts[i];

    if (self->spec.mode == GST_STD_IO_DMABUF_IMPORT) {
      if (!import_part (self, buffer, part, error))
        return GST_STD_PUSH_REFUSED;
    } else if (!take_directly (self, buffer, taken, part)) {
      part->copied = TRUE;
      result = GST_STD_PUSH_COPIED;
      if (!(part->buffer =
                  gst_std_sink_buffers_acquire (self->spec.sink_buffers)))
        return GST_STD_PUSH_FULL;
      continue;
    }
    part->buffer = gst_buffer_ref (buffer);
    taken |= G_GUINT64_CONSTANT (1) << part->described.index;
  }
  return result;
}

static gboolean
copy_part (GstStdOutputQueue *self, const GstStdOutputFrame *frame, guint index,
    Part *part, GError **error)
{
  if (!self->spec.copy (
          self->spec.user_data, frame, index, part->buffer, error))
    return FALSE;
  if (self->importer)
    return attach_part (self, part->buffer, part, error);
  return gst_std_sink_buffers_describe (
      self->spec.sink_buffers, part->buffer, &part->described);
}

/* v4l2loopback shows a buffer as it is queued, and its answers to VIDIOC_DQBUF
 * say nothing about who has which. The newest is kept for its readers, and the
 * others are used in turn. */
static void
recycle_loopback (GstStdOutputQueue *self, guint newest)
{
  StdBuffer ignored;

  std_queue_pop (self->queue, &ignored, NULL);
  for (guint i = 0; i < self->queue->count; i++) {
    if (i != newest && !self->importer)
      release (self, i);
  }
  self->n_buffers = 0;
}

static gboolean
queue_part (GstStdOutputQueue *self, const GstStdOutputFrame *frame,
    guint index, gint64 timestamp, Part *part, GError **error)
{
  const StdCadence *cadence = &self->format.cadence;
  StdBuffer *described = &part->described;

  described->field = self->format.field;
  if (self->n_parts > 1)
    described->field = (cadence->first_field == V4L2_FIELD_TOP) == (index == 0)
        ? V4L2_FIELD_TOP
        : V4L2_FIELD_BOTTOM;
  described->timestamp = timestamp + std_cadence_span (cadence, index);
  described->flags = frame->flags;
  described->timecode = frame->timecode;
  if (!std_queue_push (self->queue, described, error))
    return FALSE;

  const guint64 bit = G_GUINT64_CONSTANT (1) << described->index;
  self->ends_frame = index + 1 == self->n_parts ? self->ends_frame | bit
                                                : self->ends_frame & ~bit;
  self->copies = part->copied ? self->copies | bit : self->copies & ~bit;
  self->n_buffers++;
  if (!part->attached)
    self->held[described->index] = g_steal_pointer (&part->buffer);
  part->attached = FALSE;
  return TRUE;
}

static GstStdPush
send_parts (GstStdOutputQueue *self, const GstStdOutputFrame *frame,
    gint64 timestamp, Part *parts, GError **error)
{
  const GstStdPush result = find_buffers (self, frame, parts, error);

  if (result != GST_STD_PUSH_DIRECT && result != GST_STD_PUSH_COPIED)
    return result;
  for (guint i = 0; i < self->n_parts; i++) {
    if (parts[i].copied && !copy_part (self, frame, i, &parts[i], error))
      return GST_STD_PUSH_REFUSED;
  }

  for (guint i = 0; i < self->n_parts; i++) {
    if (queue_part (self, frame, i, timestamp, &parts[i], error))
      continue;
    if (i > 0 || parts[i].copied || self->userptr_refused ||
        self->spec.mode != GST_STD_IO_USERPTR)
      return GST_STD_PUSH_FAILED;
    /* Some drivers take only memory that is aligned as ours is. */
    GST_INFO_OBJECT (self->spec.element,
        "The driver refuses upstream's memory, so frames are copied");
    self->userptr_refused = TRUE;
    g_clear_error (error);
    return GST_STD_PUSH_FULL;
  }

  if (!self->streaming && !std_queue_start (self->queue, error))
    return GST_STD_PUSH_FAILED;
  self->streaming = TRUE;
  self->n_frames++;
  if (self->loopback)
    recycle_loopback (self, parts[self->n_parts - 1].described.index);
  return result;
}

GstStdPush
gst_std_output_queue_push (GstStdOutputQueue *self,
    const GstStdOutputFrame *frame, gint64 timestamp, GError **error)
{
  Part parts[2] = { 0 };
  GstStdPush result;

  if (!self->queue)
    return push_for_writing (self, frame, error);
  result = send_parts (self, frame, timestamp, parts, error);
  part_clear (self, &parts[0]);
  part_clear (self, &parts[1]);
  return result;
}

static StdIoResult
pop_frame (GstStdOutputQueue *self, StdBuffer *returned, GError **error)
{
  StdIoResult result;

  while (
      (result = std_queue_pop (self->queue, returned, error)) == STD_IO_DONE) {
    release (self, returned->index);
    self->n_buffers--;
    self->error_flag |= returned->flags & V4L2_BUF_FLAG_ERROR;
    if (self->ends_frame >> returned->index & 1) {
      returned->flags |= self->error_flag;
      self->error_flag = 0;
      break;
    }
  }
  return result;
}

StdIoResult
gst_std_output_queue_pop (
    GstStdOutputQueue *self, StdBuffer *returned, GError **error)
{
  StdIoResult result = STD_IO_DONE;

  *returned = (StdBuffer){ 0 };
  if (self->n_frames == 0)
    return STD_IO_AGAIN;
  if (!self->queue)
    result = write_more (self, error);
  else if (!self->loopback)
    result = pop_frame (self, returned, error);

  if (result == STD_IO_DONE) {
    self->n_frames--;
    end_write (self);
  } else if (result == STD_IO_END) {
    g_set_error (error, STD_ERROR, STD_ERROR_DRIVER,
        "The driver of %s (%s) ended the stream.", self->node->path,
        self->node->identity.driver);
  }
  return result == STD_IO_DONE || result == STD_IO_AGAIN ? result
                                                         : STD_IO_FAILED;
}
