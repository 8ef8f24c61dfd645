/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A queue of buffers, with the rules of videobuf2. Functions fail with a
 * negative errno, and with -EAGAIN where the kernel might block. */
#pragma once

#include "card/card.h"
#include "content/picture.h"

#define SIM_MAX_BUFFERS 256

typedef struct SimFile SimFile;

/* A driver's memory. Mappings and exports keep it alive. */
typedef struct {
  guint refs;
  int fd; /* -1 for read() and write() */
  guint64 inode;
  guint8 *data;
  gsize size;
} SimMemory;

typedef enum {
  SIM_BUFFER_DEQUEUED,
  SIM_BUFFER_PREPARED,
  SIM_BUFFER_QUEUED,
  SIM_BUFFER_DONE,
} SimBufferState;

typedef struct {
  SimBufferState state;
  struct v4l2_buffer info; /* apart from the planes */
  struct v4l2_plane planes[SIM_MAX_PLANES];
  SimMemory *memories[SIM_MAX_PLANES]; /* NULL for USERPTR */
  gint64 queued_at, done_at;
  enum v4l2_field queued_field;
  guint painted; /* which still picture it holds, or 0 */
  guint nonsense; /* what DQBUF is to get wrong */
} SimBuffer;

/* The part of a frame that one buffer holds. */
typedef struct {
  guint64 frame;
  gboolean second; /* the second field alone */
  double start, end; /* as parts of the frame */
} SimSlot;

/* Buffers in order of arrival. */
typedef struct {
  SimBuffer *items[SIM_MAX_BUFFERS];
  guint first, length;
} SimFifo;

typedef struct {
  SimDevice *device;
  SimStream stream;
  SimFile *owner;
  enum v4l2_buf_type type;
  enum v4l2_memory memory;
  SimBuffer *buffers[SIM_MAX_BUFFERS];
  guint n_buffers, n_planes;
  SimFifo queued, done;

  gboolean streaming;
  gboolean running; /* streaming, and enough buffers have been queued */
  gboolean never_queued, failed, ended;

  gboolean file_io; /* driven by read() or write() */
  SimBuffer *partial;
  guint partial_offset;

  gint64 start_time;
  gboolean has_begun, hung, end_next;
  guint64 origin; /* the frame that has sequence 0 */
  guint64 lose_until;
  guint32 deliveries;
  gint64 last_stamp, last_done_at;
  guint64 transferred, lost, starved;

  /* With "completes=next": the filled buffer that waits for the next frame, and
   * whether no buffer was queued when the present frame began. */
  SimBuffer *filled;
  SimSlot filled_slot;
  gboolean began_empty;

  SimBuffer *showing;
  SimSlot showing_slot;
  SimShown last_shown;
} SimQueue;

void sim_fifo_push (SimFifo *fifo, SimBuffer *buffer);
SimBuffer *sim_fifo_peek (const SimFifo *fifo);
SimBuffer *sim_fifo_pop (SimFifo *fifo);

/* buffer.c */

SimMemory *sim_memory_ref (SimMemory *memory);
void sim_memory_unref (SimMemory *memory);

SimBuffer *sim_buffer_new (const SimQueue *queue, const guint sizes[]);
void sim_buffer_free (SimBuffer *buffer);
gboolean sim_buffer_is_in_use (const SimBuffer *buffer);

/* The start of the data in @plane. */
guint8 *sim_buffer_data (const SimBuffer *buffer, guint plane);

/* Takes what the application passed, and tells it the buffer's state. */
int sim_buffer_prepare (
    const SimQueue *queue, SimBuffer *buffer, const struct v4l2_buffer *from);
void sim_buffer_describe (
    const SimQueue *queue, const SimBuffer *buffer, struct v4l2_buffer *to);

/* The memory at an offset that a description gave, or NULL. */
SimMemory *sim_buffer_memory_at (SimDevice *device, gint64 offset);

/* queue.c */

const SimTraits *sim_queue_traits (const SimQueue *queue);
void sim_queue_allocate (SimQueue *queue, guint count, const guint sizes[]);
void sim_queue_release (SimQueue *queue);
/* It may sleep, with the lock dropped, and the card may be gone after that. */
int sim_queue_start (SimQueue *queue);
void sim_queue_stop (SimQueue *queue);
void sim_queue_push (SimQueue *queue, SimBuffer *buffer);
int sim_queue_pop (SimQueue *queue, SimBuffer **buffer);
short sim_queue_poll (SimQueue *queue, SimFile *file, short events);

/* When the state of the queue may next change by itself. */
gint64 sim_queue_next (const SimQueue *queue);

/* file-io.c */

int sim_file_io_begin (SimQueue *queue, SimFile *file);
gssize sim_file_io_read (SimFile *file, void *data, gsize size);
gssize sim_file_io_write (SimFile *file, const void *data, gsize size);
