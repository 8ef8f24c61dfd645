/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/device/dmabuf.h"

#include <errno.h>
#include <unistd.h>

/* Adds a buffer of the current format, enlarged to @shape, and gives its
 * @index. Returns an errno. */
static int
create_buffer (const StdNode *node, enum v4l2_buf_type type,
    const StdBufferShape *shape, guint *index, guint32 *capabilities)
{
  struct v4l2_create_buffers create = {
    .count = 1, .memory = V4L2_MEMORY_MMAP, .format.type = type
  };
  struct v4l2_requestbuffers request = { 1, type, V4L2_MEMORY_MMAP };
  struct v4l2_pix_format *single = &create.format.fmt.pix;
  struct v4l2_plane_pix_format *planes = create.format.fmt.pix_mp.plane_fmt;
  int code = std_node_ioctl (node, VIDIOC_G_FMT, &create.format);

  if (code != 0)
    return code;
  for (guint i = 0; i < shape->n_planes; i++) {
    if (V4L2_TYPE_IS_MULTIPLANAR (type))
      planes[i].sizeimage = MAX (planes[i].sizeimage, shape->sizes[i]);
    else
      single->sizeimage = MAX (single->sizeimage, shape->sizes[i]);
  }

  code = std_node_ioctl (node, VIDIOC_CREATE_BUFS, &create);
  *index = create.index;
  *capabilities = create.capabilities;
  if (code != ENOTTY)
    return code == 0 && create.count == 0 ? ENOMEM : code;

  /* This gives EBUSY while the queue streams. */
  code = std_node_ioctl (node, VIDIOC_REQBUFS, &request);
  *capabilities = request.capabilities;
  return code;
}

gboolean
std_dmabuf_allocate (StdNode *node, enum v4l2_buf_type type,
    const StdBufferShape *shape, int fds[STD_MAX_PLANES], GError **error)
{
  StdQueue queue = { node, type, V4L2_MEMORY_MMAP, *shape };
  struct v4l2_requestbuffers release = { 0, type, V4L2_MEMORY_MMAP };
  guint32 capabilities = 0;
  guint index = 0, n_fds = 0;
  const int code = create_buffer (node, type, shape, &index, &capabilities);
  gsize length;

  if (code != 0)
    return std_node_fail (node, code, "allocate a DMABUF", error);

  /* The buffer may have more planes than are wanted. */
  queue.shape.n_planes = STD_MAX_PLANES;
  /* Without this, the fd would keep the queue from being freed. */
  if (capabilities & V4L2_BUF_CAP_SUPPORTS_ORPHANED_BUFS) {
    while (n_fds < shape->n_planes &&
        (fds[n_fds] =
                std_queue_export (&queue, index, n_fds, &length, error)) >= 0)
      n_fds++;
  } else {
    std_node_fail (node, EOPNOTSUPP, "allocate a DMABUF", error);
  }
  if (index == 0)
    std_node_ioctl (node, VIDIOC_REQBUFS, &release);

  if (n_fds == shape->n_planes)
    return TRUE;
  while (n_fds > 0)
    close (fds[--n_fds]);
  return FALSE;
}
