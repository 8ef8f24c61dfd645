/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* read() and write(), which run the queue on the application's behalf. */
#include "driver/device.h"
#include "driver/ioctl.h"

static gboolean
has_backlog (const SimQueue *queue)
{
  return queue->stream == SIM_VBI && sim_queue_traits (queue)->vbi_backlog;
}

int
sim_file_io_begin (SimQueue *queue, SimFile *file)
{
  const SimTraits *traits = sim_queue_traits (queue);
  const SimDevice *device = queue->device;
  const enum v4l2_buf_type type = sim_device_type (device, queue->stream);
  guint sizes[SIM_MAX_PLANES];

  if (!(traits->io & SIM_IO_RW))
    return -EINVAL;
  if (traits->access == SIM_ACCESS_BUSY ||
      (queue->n_buffers > 0 && (!queue->file_io || queue->owner != file)))
    return -EBUSY;
  if (queue->file_io)
    return 0;
  if (sim_device_refuses (device))
    return -EIO;
  if (sim_format_sizes (device, type, sizes) != 1 || sizes[0] == 0 ||
      (queue->stream == SIM_VIDEO &&
          device->picture.field == V4L2_FIELD_ALTERNATE))
    return -EINVAL;

  queue->owner = file;
  queue->file_io = TRUE;
  queue->type = type;
  queue->memory = V4L2_MEMORY_MMAP;
  queue->n_planes = 1;
  sim_queue_allocate (queue,
      MIN (has_backlog (queue)
              ? traits->vbi_backlog
              : MAX (traits->read_buffers, traits->min_queued + 1),
          SIM_MAX_BUFFERS),
      sizes);
  for (guint i = 0; !traits->output && i < queue->n_buffers; i++)
    sim_queue_push (queue, queue->buffers[i]);
  return sim_queue_start (queue);
}

/* Where the present read must stop. */
static guint
read_limit (const SimQueue *queue)
{
  const struct v4l2_plane *plane = &queue->partial->planes[0];
  const struct v4l2_vbi_format *raw = &queue->device->raw;
  const guint end = MIN (plane->bytesused, plane->length);
  const guint first_field = raw->count[0] * raw->samples_per_line;

  if (queue->type == V4L2_BUF_TYPE_VBI_CAPTURE &&
      sim_queue_traits (queue)->vbi_split_reads &&
      queue->partial_offset < first_field)
    return MIN (end, first_field);
  return end;
}

gssize
sim_file_io_read (SimFile *file, void *data, gsize size)
{
  SimQueue *queue = &file->device->queues[file->stream];
  int result = sim_file_traits (file)->output ? -EINVAL
                                              : sim_file_io_begin (queue, file);

  if (result == 0 && !queue->partial) {
    result = sim_queue_pop (queue, &queue->partial);
    queue->partial_offset =
        result == 0 ? queue->partial->planes[0].data_offset : 0;
  }
  if (result < 0)
    return result;

  SimBuffer *buffer = queue->partial;
  const guint limit = MAX (read_limit (queue), queue->partial_offset);
  size = MIN (size, limit - queue->partial_offset);
  /* v4l2src starts capture by reading nothing into NULL. */
  if (size > 0)
    memcpy (data, buffer->memories[0]->data + queue->partial_offset, size);
  queue->partial_offset += size;

  if (queue->partial_offset >= read_limit (queue)) {
    queue->partial = NULL;
    buffer->info.flags = 0;
    sim_queue_push (queue, buffer);
  }
  return size;
}

static int
take_free_buffer (SimQueue *queue, SimBuffer **buffer)
{
  for (guint i = 0; i < queue->n_buffers && !queue->failed; i++) {
    if (queue->buffers[i]->state == SIM_BUFFER_DEQUEUED) {
      *buffer = queue->buffers[i];
      return 0;
    }
  }
  return sim_queue_pop (queue, buffer);
}

gssize
sim_file_io_write (SimFile *file, const void *data, gsize size)
{
  SimQueue *queue = &file->device->queues[file->stream];
  const SimPicture *picture = &file->device->picture;
  int result = sim_file_traits (file)->output ? sim_file_io_begin (queue, file)
                                              : -EINVAL;

  if (result == 0 && !queue->partial) {
    result = take_free_buffer (queue, &queue->partial);
    queue->partial_offset = 0;
  }
  if (result == -EAGAIN && has_backlog (queue)) {
    queue->lost++;
    return size;
  }
  if (result < 0)
    return result;

  SimBuffer *buffer = queue->partial;
  size = MIN (size, buffer->planes[0].length - queue->partial_offset);
  if (size > 0)
    memcpy (buffer->memories[0]->data + queue->partial_offset, data, size);
  queue->partial_offset += size;

  /* Where frames vary in size, each write is one. */
  if (queue->partial_offset == buffer->planes[0].length ||
      queue->type == V4L2_BUF_TYPE_SLICED_VBI_OUTPUT ||
      sim_queue_traits (queue)->loopback ||
      (queue->stream == SIM_VIDEO && !picture->format->planes[0])) {
    buffer->planes[0].bytesused = queue->partial_offset;
    buffer->queued_field = picture->field;
    buffer->info.timestamp = (struct timeval){ 0 };
    buffer->info.flags = 0;
    queue->partial = NULL;
    sim_queue_push (queue, buffer);
  }
  return size;
}
