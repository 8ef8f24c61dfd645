/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* DMABUFs that belong to no queue. A driver makes them as it makes its own
 * buffers, so a device that can import those can import these too. */
#pragma once

#include "common/device/queue.h"

/* Gives an fd, which the caller closes, for each plane of @shape. The queue of
 * @type must be free or streaming. While it streams this needs
 * VIDIOC_CREATE_BUFS and V4L2_MEMORY_MMAP, and takes one of the queue's indices
 * until it is freed. */
gboolean std_dmabuf_allocate (StdNode *node, enum v4l2_buf_type type,
    const StdBufferShape *shape, int fds[STD_MAX_PLANES], GError **error);
