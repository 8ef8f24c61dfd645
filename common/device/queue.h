/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A driver's buffer queue, for capture or output, in either planar API. It
 * knows which buffers the driver holds and checks all that the driver says.
 * The caller serialises the calls. */
#pragma once

#include "common/device/format.h"

#define STD_MAX_BUFFERS 64

typedef struct {
  guint32 length; /* of the memory */
  guint32 offset; /* of the data in it */
  guint32 used; /* bytes of data, from @offset on */
  int fd; /* for V4L2_MEMORY_DMABUF */
  void *data; /* for V4L2_MEMORY_USERPTR */
} StdPlane;

/* A struct v4l2_buffer without its unions. */
typedef struct {
  guint index;
  guint32 flags; /* V4L2_BUF_FLAG_* */
  enum v4l2_field field;
  guint32 sequence;
  gint64 timestamp; /* ns; 0 for one that cannot be represented */
  struct v4l2_timecode timecode;
  StdPlane planes[STD_MAX_PLANES];
} StdBuffer;

typedef enum {
  STD_IO_DONE,
  STD_IO_AGAIN, /* nothing is ready */
  STD_IO_END, /* the stream is over */
  STD_IO_STRAY, /* the driver returned a buffer that it does not hold */
  STD_IO_FAILED,
} StdIoResult;

/* Read the members, and change none. */
typedef struct {
  StdNode *node;
  enum v4l2_buf_type type;
  enum v4l2_memory memory;
  StdBufferShape shape;
  guint count; /* granted, which may be more or fewer than were asked for */
  guint32 capabilities; /* V4L2_BUF_CAP_* */
  gboolean cached; /* the memory is cached, so cache hints count */
  guint64 queued; /* a bit for each buffer that the driver holds */
} StdQueue;

/* The V4L2_BUF_CAP_* for buffers of @type: 0 for a driver without a queue. It
 * releases this node's buffers, and fails if someone else has the queue. */
gboolean std_queue_probe (const StdNode *node, enum v4l2_buf_type type,
    guint32 *capabilities, GError **error);

/* Fails if someone else captures video from @node. Ask before setting anything:
 * many drivers would change it under that recording. */
gboolean std_queue_check_free (const StdNode *node, GError **error);

/* Whether the driver has VIDIOC_EXPBUF. Call it while there are no buffers. */
gboolean std_queue_can_export (const StdNode *node, enum v4l2_buf_type type);

/* Allocates @count buffers. With @cached, mappings that the CPU reads fast are
 * asked for: only for memory that no other device will see. */
StdQueue *std_queue_new (StdNode *node, enum v4l2_buf_type type,
    enum v4l2_memory memory, const StdBufferShape *shape, guint count,
    gboolean cached, GError **error);

/* Stops the stream and releases the buffers. Mappings and exported fds should
 * be closed first: not every driver can orphan them. */
void std_queue_free (StdQueue *queue);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (StdQueue, std_queue_free)

/* How many buffers the driver says that it must hold; 0 if it does not say. */
guint std_queue_minimum (const StdNode *node, enum v4l2_buf_type type);

guint std_queue_n_queued (const StdQueue *queue);

/* For V4L2_MEMORY_MMAP: map a plane (release it with munmap), or export it as
 * a DMABUF (-1 on failure). @length is at least the shape's size. */
void *std_queue_map (const StdQueue *queue, guint index, guint plane,
    gsize *length, GError **error);
int std_queue_export (const StdQueue *queue, guint index, guint plane,
    gsize *length, GError **error);

gboolean std_queue_start (StdQueue *queue, GError **error);

/* The driver gives up every buffer. */
void std_queue_stop (StdQueue *queue);

gboolean std_queue_push (
    StdQueue *queue, const StdBuffer *buffer, GError **error);

/* Never blocks. Offsets and sizes beyond the memory are cut back, and flagged
 * V4L2_BUF_FLAG_ERROR. @error is set with STD_IO_STRAY and STD_IO_FAILED. */
StdIoResult std_queue_pop (StdQueue *queue, StdBuffer *buffer, GError **error);

/* A failed VIDIOC_DQBUF may drop a buffer. Asks the driver about each, and
 * returns the bits of those that it no longer holds. */
guint64 std_queue_recount (StdQueue *queue);

/* Starts a stream for read() now, rather than at the first poll. */
void std_node_start_reading (const StdNode *node);

/* read() and write(), for drivers without a queue. @done may be short. */
StdIoResult std_node_read (
    const StdNode *node, void *data, gsize size, gsize *done, GError **error);
StdIoResult std_node_write (const StdNode *node, const void *data, gsize size,
    gsize *done, GError **error);
