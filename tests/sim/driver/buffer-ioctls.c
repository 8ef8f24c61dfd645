/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Streaming I/O. */
#include "driver/ioctl.h"
#include "driver/stream.h"

#include <fcntl.h>

#define NONSENSE_INDEX 1000

/* Finds the queue of @type, which @file must be free to use if @to_own. */
static int
get_queue (SimFile *file, guint32 type, gboolean to_own, SimQueue **queue)
{
  const SimTraits *traits = sim_file_traits (file);

  if (!(traits->io & SIM_IO_STREAMING))
    return -ENOTTY;
  if (!(*queue = sim_file_queue (file, type)))
    return -EINVAL;
  if (to_own &&
      (traits->access == SIM_ACCESS_BUSY || (*queue)->file_io ||
          ((*queue)->owner && (*queue)->owner != file)))
    return -EBUSY;
  return 0;
}

static int
get_buffer (SimFile *file, const struct v4l2_buffer *from, gboolean to_own,
    SimQueue **queue, SimBuffer **buffer)
{
  const int result = get_queue (file, from->type, to_own, queue);

  if (result < 0)
    return result;
  if (from->type != (*queue)->type ||
      (V4L2_TYPE_IS_MULTIPLANAR (from->type) &&
          (!from->m.planes || from->length < (*queue)->n_planes ||
              from->length > VIDEO_MAX_PLANES)))
    return -EINVAL;
  if (!buffer)
    return 0;
  if (from->index >= (*queue)->n_buffers ||
      (to_own && from->memory != (*queue)->memory))
    return -EINVAL;
  *buffer = (*queue)->buffers[from->index];
  return 0;
}

static guint32
capabilities (const SimTraits *traits)
{
  return (traits->io & SIM_IO_MMAP ? V4L2_BUF_CAP_SUPPORTS_MMAP : 0) |
      (traits->io & SIM_IO_USERPTR ? V4L2_BUF_CAP_SUPPORTS_USERPTR : 0) |
      (traits->io & SIM_IO_DMABUF ? V4L2_BUF_CAP_SUPPORTS_DMABUF : 0) |
      (traits->orphans ? V4L2_BUF_CAP_SUPPORTS_ORPHANED_BUFS : 0) |
      (traits->cache_hints ? V4L2_BUF_CAP_SUPPORTS_MMAP_CACHE_HINTS : 0);
}

static gboolean
has_memory (const SimTraits *traits, guint32 memory)
{
  return (memory == V4L2_MEMORY_MMAP && (traits->io & SIM_IO_MMAP)) ||
      (memory == V4L2_MEMORY_USERPTR && (traits->io & SIM_IO_USERPTR)) ||
      (memory == V4L2_MEMORY_DMABUF && (traits->io & SIM_IO_DMABUF));
}

static guint32
memory_flags (const SimTraits *traits, guint32 memory, guint32 flags)
{
  return traits->cache_hints && memory == V4L2_MEMORY_MMAP
      ? flags & V4L2_MEMORY_FLAG_NON_COHERENT
      : 0;
}

/* Adds up to @count buffers, of at least the sizes @wanted, and returns how
 * many. */
static int
add_buffers (SimFile *file, SimQueue *queue, guint32 type, guint32 memory,
    guint count, const guint wanted[])
{
  const guint limit =
      MIN (sim_file_traits (file)->max_buffers, SIM_MAX_BUFFERS);
  guint sizes[SIM_MAX_PLANES];
  const guint n_planes = sim_format_sizes (file->device, type, sizes);

  if (queue->n_buffers > 0 && (memory != queue->memory || type != queue->type))
    return -EINVAL;
  if (queue->n_buffers >= limit)
    return -ENOBUFS;
  for (guint i = 0; i < n_planes; i++) {
    if (sizes[i] == 0 || (wanted && wanted[i] < sizes[i]))
      return -EINVAL;
  }

  count = MIN (count, limit - queue->n_buffers);
  file->stream = queue->stream;
  queue->owner = file;
  queue->type = type;
  queue->memory = memory;
  queue->n_planes = n_planes;
  sim_queue_allocate (queue, count, wanted ? wanted : sizes);
  return count;
}

static int
reqbufs (SimFile *file, void *arg)
{
  const SimTraits *traits = sim_file_traits (file);
  struct v4l2_requestbuffers *request = arg;
  SimQueue *queue;
  int result = get_queue (file, request->type, TRUE, &queue);

  request->capabilities = capabilities (traits);
  request->flags = memory_flags (traits, request->memory, request->flags);
  memset (request->reserved, 0, sizeof request->reserved);
  if (result < 0)
    return result;
  if (!has_memory (traits, request->memory))
    return -EINVAL;
  if (queue->streaming)
    return -EBUSY;
  for (guint i = 0; i < queue->n_buffers && !traits->orphans; i++) {
    if (sim_buffer_is_in_use (queue->buffers[i]))
      return -EBUSY;
  }

  sim_queue_release (queue);
  if (request->count == 0)
    return 0;
  result = add_buffers (file, queue, request->type, request->memory,
      MAX (request->count, MAX (traits->min_buffers, traits->min_queued + 1)),
      NULL);
  request->count = MAX (result, 0);
  return MIN (result, 0);
}

static int
create_bufs (SimFile *file, void *arg)
{
  const SimTraits *traits = sim_file_traits (file);
  struct v4l2_create_buffers *create = arg;
  const struct v4l2_format *format = &create->format;
  guint sizes[SIM_MAX_PLANES] = { format->fmt.pix.sizeimage };
  SimQueue *queue;
  int result = get_queue (file, format->type, create->count > 0, &queue);

  create->capabilities = capabilities (traits);
  create->flags = memory_flags (traits, create->memory, create->flags);
  memset (create->reserved, 0, sizeof create->reserved);
  if (result < 0)
    return result;
  if (!has_memory (traits, create->memory))
    return -EINVAL;
  create->index = queue->n_buffers;
  if (create->count == 0)
    return 0;

  if (V4L2_TYPE_IS_MULTIPLANAR (format->type)) {
    if (format->fmt.pix_mp.num_planes != file->device->picture.n_memories)
      return -EINVAL;
    for (guint i = 0; i < SIM_MAX_PLANES; i++)
      sizes[i] = format->fmt.pix_mp.plane_fmt[i].sizeimage;
  } else if (queue->stream == SIM_VBI) {
    sizes[0] = sim_vbi_format_size (format);
  }
  result = add_buffers (
      file, queue, format->type, create->memory, create->count, sizes);
  create->count = MAX (result, 0);
  return MIN (result, 0);
}

static int
querybuf (SimFile *file, void *arg)
{
  struct v4l2_buffer *info = arg;
  SimQueue *queue;
  SimBuffer *buffer;
  const int result = get_buffer (file, info, FALSE, &queue, &buffer);

  if (result < 0)
    return result;
  sim_buffer_describe (queue, buffer, info);
  if (sim_file_traits (file)->queued_flag)
    info->flags |= V4L2_BUF_FLAG_QUEUED;
  return 0;
}

static int
submit (SimFile *file, struct v4l2_buffer *info, gboolean only_prepare)
{
  SimQueue *queue;
  SimBuffer *buffer;
  int result = get_buffer (file, info, TRUE, &queue, &buffer);

  if (result < 0)
    return result;
  if (info->flags & V4L2_BUF_FLAG_REQUEST_FD)
    return only_prepare ? -EINVAL : -EBADR;
  if (queue->failed)
    return -EIO;
  if (sim_file_traits (file)->dqbuf_rotates && buffer->state == SIM_BUFFER_DONE)
    return 0;
  if (buffer->state == SIM_BUFFER_DEQUEUED)
    result = sim_buffer_prepare (queue, buffer, info);
  else if (buffer->state != SIM_BUFFER_PREPARED || only_prepare)
    result = -EINVAL;
  if (result < 0)
    return result;

  if (only_prepare)
    buffer->state = SIM_BUFFER_PREPARED;
  else
    sim_queue_push (queue, buffer);
  sim_buffer_describe (queue, buffer, info);
  return 0;
}

static int
prepare_buf (SimFile *file, void *arg)
{
  return submit (file, arg, TRUE);
}

static int
qbuf (SimFile *file, void *arg)
{
  return submit (file, arg, FALSE);
}

static int
dqbuf (SimFile *file, void *arg)
{
  struct v4l2_buffer *info = arg;
  SimQueue *queue;
  SimBuffer *buffer;
  int result = get_buffer (file, info, TRUE, &queue, NULL);

  if (result == 0)
    result = sim_queue_pop (queue, &buffer);
  if (result < 0)
    return result;
  sim_buffer_describe (queue, buffer, info);

  if (buffer->nonsense & SIM_NONSENSE_INDEX)
    info->index = NONSENSE_INDEX;
  if (V4L2_TYPE_IS_MULTIPLANAR (info->type)) {
    if (buffer->nonsense & SIM_NONSENSE_PLANES)
      info->length = G_MAXUINT8;
    if (buffer->nonsense & SIM_NONSENSE_OFFSET)
      info->m.planes[0].data_offset = 2 * info->m.planes[0].length;
  }
  return 0;
}

static int
expbuf (SimFile *file, void *arg)
{
  struct v4l2_exportbuffer *export = arg;
  SimQueue *queue;
  const int result = get_queue (file, export->type, TRUE, &queue);

  if (!(sim_file_traits (file)->io & SIM_IO_EXPBUF))
    return -ENOTTY;
  if (result < 0)
    return result;
  if (queue->memory != V4L2_MEMORY_MMAP || export->index >= queue->n_buffers ||
      export->plane >= queue->n_planes ||
      (export->flags & ~(O_CLOEXEC | O_ACCMODE)))
    return -EINVAL;

  memset (export->reserved, 0, sizeof export->reserved);
  export->fd = sim_export (
      queue->buffers[export->index]->memories[export->plane], export->flags);
  return MIN (export->fd, 0);
}

static int
streamon (SimFile *file, void *arg)
{
  const guint32 type = *(guint32 *) arg;
  SimQueue *queue;
  const int result = get_queue (file, type, TRUE, &queue);

  if (result < 0)
    return result;
  if (type != queue->type ||
      queue->n_buffers < MAX (sim_file_traits (file)->min_queued, 1))
    return -EINVAL;
  return sim_queue_start (queue);
}

static int
streamoff (SimFile *file, void *arg)
{
  SimQueue *queue;
  const int result = get_queue (file, *(guint32 *) arg, TRUE, &queue);

  if (result == 0)
    sim_queue_stop (queue);
  return result;
}

const SimIoctl sim_buffer_ioctls[] = {
  SIM_CHANGES (QBUF, qbuf),
  SIM_CHANGES (DQBUF, dqbuf),
  SIM_CHANGES (REQBUFS, reqbufs),
  SIM_CHANGES (CREATE_BUFS, create_bufs),
  SIM_READS (QUERYBUF, querybuf),
  SIM_CHANGES (PREPARE_BUF, prepare_buf),
  SIM_READS (EXPBUF, expbuf),
  SIM_CHANGES (STREAMON, streamon),
  SIM_CHANGES (STREAMOFF, streamoff),
  { 0 },
};
