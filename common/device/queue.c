/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/device/queue.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <sys/mman.h>
#include <unistd.h>

#include "common/device/control.h"

#define BIT(index) (G_GUINT64_CONSTANT (1) << (index))
#define NS_PER_SECOND G_GINT64_CONSTANT (1000000000)

/* A struct v4l2_buffer with room for its planes. In the single-planar API,
 * planes[0] stands in for the members of the buffer itself. */
typedef struct {
  struct v4l2_buffer buffer;
  struct v4l2_plane planes[VIDEO_MAX_PLANES];
} Request;

static void
request_init (Request *request, const StdQueue *queue, guint index)
{
  *request = (Request){
    .buffer = { .index = index, .type = queue->type, .memory = queue->memory }
  };
}

static int
request_send (Request *request, const StdQueue *queue, unsigned long call)
{
  struct v4l2_buffer *buffer = &request->buffer;
  struct v4l2_plane *first = &request->planes[0];
  int code;

  if (V4L2_TYPE_IS_MULTIPLANAR (queue->type)) {
    buffer->m.planes = request->planes;
    buffer->length = queue->shape.n_planes;
    return std_node_ioctl (queue->node, call, buffer);
  }

  buffer->length = first->length;
  buffer->bytesused = first->bytesused;
  if (queue->memory == V4L2_MEMORY_DMABUF)
    buffer->m.fd = first->m.fd;
  else
    buffer->m.userptr = first->m.userptr;
  code = std_node_ioctl (queue->node, call, buffer);
  *first = (struct v4l2_plane){ .length = buffer->length,
    .bytesused = buffer->bytesused,
    .m.mem_offset = buffer->m.offset };
  return code;
}

gboolean
std_queue_probe (const StdNode *node, enum v4l2_buf_type type,
    guint32 *capabilities, GError **error)
{
  static const struct {
    enum v4l2_memory memory;
    guint32 capability;
  } kinds[] = {
    { V4L2_MEMORY_MMAP, V4L2_BUF_CAP_SUPPORTS_MMAP },
    { V4L2_MEMORY_USERPTR, V4L2_BUF_CAP_SUPPORTS_USERPTR },
    { V4L2_MEMORY_DMABUF, V4L2_BUF_CAP_SUPPORTS_DMABUF },
  };

  *capabilities = 0;
  for (guint i = 0; i < G_N_ELEMENTS (kinds) && node->caps & V4L2_CAP_STREAMING;
       i++) {
    struct v4l2_requestbuffers request = { .type = type,
      .memory = kinds[i].memory };
    const int code = std_node_ioctl (node, VIDIOC_REQBUFS, &request);

    if (code != 0 && code != EINVAL && code != ENOTTY)
      return std_node_fail (node, code, "allocate buffers", error);
    if (code == 0 && request.capabilities != 0) {
      *capabilities = request.capabilities;
      break;
    }
    /* Drivers outside videobuf2 have to be asked about each kind. */
    if (code == 0)
      *capabilities |= kinds[i].capability;
  }
  return TRUE;
}

gboolean
std_queue_check_free (const StdNode *node, GError **error)
{
  struct v4l2_requestbuffers request = { .type = std_format_buffer_type (
                                             node, STD_ROLE_VIDEO_CAPTURE),
    .memory = V4L2_MEMORY_MMAP };

  return std_node_ioctl (node, VIDIOC_REQBUFS, &request) != EBUSY ||
      std_node_fail (node, EBUSY, "capture", error);
}

gboolean
std_queue_can_export (const StdNode *node, enum v4l2_buf_type type)
{
  struct v4l2_exportbuffer request = { .type = type, .index = G_MAXUINT32 };

  return std_node_ioctl (node, VIDIOC_EXPBUF, &request) != ENOTTY;
}

StdQueue *
std_queue_new (StdNode *node, enum v4l2_buf_type type, enum v4l2_memory memory,
    const StdBufferShape *shape, guint count, gboolean cached, GError **error)
{
  struct v4l2_requestbuffers request = { .count =
                                             CLAMP (count, 1, STD_MAX_BUFFERS),
    .type = type,
    .memory = memory,
    .flags = cached ? V4L2_MEMORY_FLAG_NON_COHERENT : 0 };
  int code = std_node_ioctl (node, VIDIOC_REQBUFS, &request);
  StdQueue *queue;

  if (code == 0 && request.count == 0)
    code = ENOMEM;
  if (code != 0) {
    std_node_fail (node, code, "allocate buffers", error);
    return NULL;
  }

  queue = g_new (StdQueue, 1);
  *queue = (StdQueue){ .node = std_node_ref (node),
    .type = type,
    .memory = memory,
    .shape = *shape,
    .count = MIN (request.count, STD_MAX_BUFFERS),
    .capabilities = request.capabilities,
    .cached = cached &&
        request.capabilities & V4L2_BUF_CAP_SUPPORTS_MMAP_CACHE_HINTS };
  return queue;
}

void
std_queue_free (StdQueue *queue)
{
  struct v4l2_requestbuffers request = { .type = queue->type,
    .memory = queue->memory };

  std_queue_stop (queue);
  std_node_ioctl (queue->node, VIDIOC_REQBUFS, &request);
  std_node_unref (queue->node);
  g_free (queue);
}

guint
std_queue_minimum (const StdNode *node, enum v4l2_buf_type type)
{
  gint32 minimum = 0;

  std_control_get (node,
      V4L2_TYPE_IS_OUTPUT (type) ? V4L2_CID_MIN_BUFFERS_FOR_OUTPUT
                                 : V4L2_CID_MIN_BUFFERS_FOR_CAPTURE,
      &minimum);
  return CLAMP (minimum, 0, VIDEO_MAX_FRAME - 1);
}

guint
std_queue_n_queued (const StdQueue *queue)
{
  return (guint) __builtin_popcountll (queue->queued);
}

static gboolean
query_plane (const StdQueue *queue, guint index, guint plane,
    struct v4l2_plane *answer, GError **error)
{
  Request request;
  int code;

  request_init (&request, queue, index);
  if ((code = request_send (&request, queue, VIDIOC_QUERYBUF)) != 0)
    return std_node_fail (queue->node, code, "look up a buffer", error);

  *answer = request.planes[plane];
  if (answer->length < queue->shape.sizes[plane]) {
    g_set_error (error, STD_ERROR, STD_ERROR_DRIVER,
        "The driver of %s made a buffer of %u bytes for frames of %u. Try "
        "another io-mode or format.",
        queue->node->path, answer->length, queue->shape.sizes[plane]);
    return FALSE;
  }
  return TRUE;
}

void *
std_queue_map (const StdQueue *queue, guint index, guint plane, gsize *length,
    GError **error)
{
  struct v4l2_plane answer = { 0 };
  void *data;

  if (!query_plane (queue, index, plane, &answer, error))
    return NULL;
  data = mmap (NULL, answer.length, PROT_READ | PROT_WRITE, MAP_SHARED,
      queue->node->fd, answer.m.mem_offset);
  if (data == MAP_FAILED) {
    std_node_fail (queue->node, errno, "map a buffer", error);
    return NULL;
  }
  *length = answer.length;
  return data;
}

int
std_queue_export (const StdQueue *queue, guint index, guint plane,
    gsize *length, GError **error)
{
  struct v4l2_exportbuffer request = { .type = queue->type,
    .index = index,
    .plane = plane,
    .flags = O_RDWR | O_CLOEXEC };
  struct v4l2_plane answer = { 0 };

  if (!query_plane (queue, index, plane, &answer, error) ||
      !std_node_call (
          queue->node, VIDIOC_EXPBUF, &request, "export a buffer", error))
    return -1;
  *length = answer.length;
  return request.fd;
}

gboolean
std_queue_start (StdQueue *queue, GError **error)
{
  int type = queue->type;

  return std_node_call (
      queue->node, VIDIOC_STREAMON, &type, "start streaming", error);
}

void
std_queue_stop (StdQueue *queue)
{
  int type = queue->type;

  std_node_ioctl (queue->node, VIDIOC_STREAMOFF, &type);
  queue->queued = 0;
}

gboolean
std_queue_push (StdQueue *queue, const StdBuffer *buffer, GError **error)
{
  Request request;
  int code;

  request_init (&request, queue, buffer->index);
  request.buffer.flags = buffer->flags;
  request.buffer.field = buffer->field;
  request.buffer.timecode = buffer->timecode;
  request.buffer.timestamp.tv_sec = buffer->timestamp / NS_PER_SECOND;
  request.buffer.timestamp.tv_usec = buffer->timestamp % NS_PER_SECOND / 1000;
  for (guint i = 0; i < queue->shape.n_planes; i++) {
    const StdPlane *plane = &buffer->planes[i];

    request.planes[i].length = plane->length;
    request.planes[i].data_offset = plane->offset;
    request.planes[i].bytesused = plane->offset + plane->used;
    if (queue->memory == V4L2_MEMORY_DMABUF)
      request.planes[i].m.fd = plane->fd;
    else if (queue->memory == V4L2_MEMORY_USERPTR)
      request.planes[i].m.userptr = (unsigned long) plane->data;
  }

  if ((code = request_send (&request, queue, VIDIOC_QBUF)) != 0)
    return std_node_fail (queue->node, code, "queue a buffer", error);
  queue->queued |= BIT (buffer->index);
  return TRUE;
}

static gint64
timestamp_of (const struct v4l2_buffer *buffer)
{
  gint64 timestamp;

  if (__builtin_mul_overflow (
          buffer->timestamp.tv_sec, NS_PER_SECOND, &timestamp) ||
      __builtin_add_overflow (timestamp,
          buffer->timestamp.tv_usec % G_USEC_PER_SEC * 1000, &timestamp))
    return 0;
  return timestamp;
}

static void
read_answer (const StdQueue *queue, const Request *answer, StdBuffer *buffer)
{
  const struct v4l2_buffer *raw = &answer->buffer;

  *buffer = (StdBuffer){ .index = raw->index,
    .flags = raw->flags,
    .field = raw->field,
    .sequence = raw->sequence,
    .timestamp = timestamp_of (raw),
    .timecode = raw->timecode };
  for (guint i = 0; i < queue->shape.n_planes; i++) {
    const struct v4l2_plane *plane = &answer->planes[i];
    const guint32 end = MIN (plane->bytesused, plane->length);
    const guint32 offset = MIN (plane->data_offset, end);

    buffer->planes[i] = (StdPlane){
      .length = plane->length, .offset = offset, .used = end - offset
    };
    if (end != plane->bytesused || offset != plane->data_offset)
      buffer->flags |= V4L2_BUF_FLAG_ERROR;
  }
}

StdIoResult
std_queue_pop (StdQueue *queue, StdBuffer *buffer, GError **error)
{
  Request request;
  guint index;
  int code;

  request_init (&request, queue, 0);
  code = request_send (&request, queue, VIDIOC_DQBUF);
  if (code == EAGAIN)
    return STD_IO_AGAIN;
  if (code == EPIPE)
    return STD_IO_END;
  if (code != 0) {
    std_node_fail (queue->node, code, "dequeue a buffer", error);
    return STD_IO_FAILED;
  }

  index = request.buffer.index;
  if (index >= queue->count || !(queue->queued & BIT (index))) {
    g_set_error (error, STD_ERROR, STD_ERROR_DRIVER,
        "The driver of %s (%s) returned buffer %u, which it was not given.",
        queue->node->path, queue->node->identity.driver, index);
    return STD_IO_STRAY;
  }
  queue->queued &= ~BIT (index);
  read_answer (queue, &request, buffer);
  return STD_IO_DONE;
}

guint64
std_queue_recount (StdQueue *queue)
{
  guint64 dropped = 0;

  for (guint i = 0; i < queue->count; i++) {
    Request request;

    request_init (&request, queue, i);
    if (queue->queued & BIT (i) &&
        request_send (&request, queue, VIDIOC_QUERYBUF) == 0 &&
        !(request.buffer.flags & (V4L2_BUF_FLAG_QUEUED | V4L2_BUF_FLAG_DONE)))
      dropped |= BIT (i);
  }
  queue->queued &= ~dropped;
  return dropped;
}

static StdIoResult
transfer_result (const StdNode *node, ssize_t result, const char *action,
    gsize *done, GError **error)
{
  *done = result > 0 ? (gsize) result : 0;
  if (result > 0)
    return STD_IO_DONE;
  if (result == 0 || errno == EAGAIN || errno == EINTR)
    return STD_IO_AGAIN;
  if (errno == EPIPE)
    return STD_IO_END;
  std_node_fail (node, errno, action, error);
  return STD_IO_FAILED;
}

void
std_node_start_reading (const StdNode *node)
{
  poll (&(struct pollfd){ .fd = node->fd, .events = POLLIN }, 1, 0);
}

StdIoResult
std_node_read (
    const StdNode *node, void *data, gsize size, gsize *done, GError **error)
{
  return transfer_result (
      node, read (node->fd, data, size), "read a frame", done, error);
}

StdIoResult
std_node_write (const StdNode *node, const void *data, gsize size, gsize *done,
    GError **error)
{
  return transfer_result (
      node, write (node->fd, data, size), "write a frame", done, error);
}
