/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "driver/queue.h"

#include "driver/device.h"
#include "driver/stream.h"
#include "time/wait.h"

#define READABLE (POLLIN | POLLRDNORM)
#define WRITABLE (POLLOUT | POLLWRNORM)

void
sim_fifo_push (SimFifo *fifo, SimBuffer *buffer)
{
  fifo->items[(fifo->first + fifo->length++) % SIM_MAX_BUFFERS] = buffer;
}

SimBuffer *
sim_fifo_peek (const SimFifo *fifo)
{
  return fifo->length > 0 ? fifo->items[fifo->first] : NULL;
}

SimBuffer *
sim_fifo_pop (SimFifo *fifo)
{
  SimBuffer *buffer = sim_fifo_peek (fifo);

  if (buffer) {
    fifo->first = (fifo->first + 1) % SIM_MAX_BUFFERS;
    fifo->length--;
  }
  return buffer;
}

const SimTraits *
sim_queue_traits (const SimQueue *queue)
{
  return &queue->device->card->traits;
}

void
sim_queue_allocate (SimQueue *queue, guint count, const guint sizes[])
{
  if (queue->n_buffers == 0)
    queue->never_queued = !V4L2_TYPE_IS_OUTPUT (queue->type);
  for (; count > 0; count--) {
    SimBuffer *buffer = sim_buffer_new (queue, sizes);

    queue->buffers[queue->n_buffers++] = buffer;
  }
}

void
sim_queue_release (SimQueue *queue)
{
  sim_queue_stop (queue);
  while (queue->n_buffers > 0)
    sim_buffer_free (queue->buffers[--queue->n_buffers]);
  queue->owner = NULL;
  queue->file_io = FALSE;
}

static void
run_if_ready (SimQueue *queue)
{
  SimCard *card = queue->device->card;

  if (!queue->streaming || queue->running ||
      queue->queued.length < card->traits.min_queued)
    return;
  queue->running = TRUE;
  queue->has_begun = FALSE;
  queue->deliveries = queue->device->shared_sequence = 0;
  queue->start_time = sim_now () + card->traits.first_frame;

  sim_wire_start (card);
  sim_card_notify (card);
}

/* The first stream of a card wakes the hardware. */
static int
power_up (SimQueue *queue)
{
  SimDevice *device = queue->device;
  const SimTraits *traits = sim_queue_traits (queue);

  if (!traits->start_time || device->queues[SIM_VIDEO].streaming ||
      device->queues[SIM_VBI].streaming)
    return 0;
  device->raced = device->starting++ > 0 && traits->start_race;
  sim_sleep_unlocked (traits->start_time);
  device->starting--;
  if (device->card)
    sim_wire_advance (device->card);
  queue->hung |= device->raced;
  return device->card ? 0 : -ENODEV;
}

int
sim_queue_start (SimQueue *queue)
{
  const int result = power_up (queue);

  if (result == 0) {
    queue->streaming = TRUE;
    run_if_ready (queue);
  }
  return result;
}

void
sim_queue_stop (SimQueue *queue)
{
  if (queue->streaming)
    queue->hung = queue->end_next = FALSE;
  queue->streaming = queue->running = queue->failed = queue->ended = FALSE;
  queue->never_queued = !V4L2_TYPE_IS_OUTPUT (queue->type);
  queue->queued.length = queue->done.length = 0;
  queue->partial = queue->showing = queue->filled = NULL;
  queue->began_empty = FALSE;
  queue->last_shown = (SimShown){ 0 };
  queue->last_done_at = 0;
  for (guint i = 0; i < queue->n_buffers; i++)
    queue->buffers[i]->state = SIM_BUFFER_DEQUEUED;
  if (queue->device->card)
    sim_card_notify (queue->device->card);
}

void
sim_queue_push (SimQueue *queue, SimBuffer *buffer)
{
  buffer->queued_at = sim_now ();
  queue->never_queued = FALSE;
  if (sim_queue_traits (queue)->loopback) {
    sim_loopback_push (queue, buffer);
    return;
  }
  buffer->state = SIM_BUFFER_QUEUED;
  if (!sim_queue_traits (queue)->dqbuf_rotates)
    sim_fifo_push (&queue->queued, buffer);
  run_if_ready (queue);
}

static gboolean
has_done_buffer (const SimQueue *queue)
{
  const SimBuffer *buffer = sim_fifo_peek (&queue->done);

  return buffer && buffer->done_at <= sim_now ();
}

int
sim_queue_pop (SimQueue *queue, SimBuffer **buffer)
{
  if (!queue->streaming)
    return -EINVAL;
  if (queue->failed)
    return -EIO;
  if (queue->ended)
    return -EPIPE;
  if (sim_queue_traits (queue)->loopback)
    return (*buffer = sim_loopback_pop (queue)) ? 0 : -EAGAIN;
  if (!has_done_buffer (queue))
    return -EAGAIN;

  *buffer = sim_fifo_pop (&queue->done);
  (*buffer)->state = SIM_BUFFER_DEQUEUED;
  queue->ended = ((*buffer)->info.flags & V4L2_BUF_FLAG_LAST) != 0;
  return 0;
}

short
sim_queue_poll (SimQueue *queue, SimFile *file, short events)
{
  const SimTraits *traits = sim_queue_traits (queue);
  const short ready = traits->output ? WRITABLE : READABLE;

  if (!(events & ready))
    return 0;
  if (traits->loopback)
    return traits->loopback != SIM_LOOPBACK_FIFO || queue->file_io ||
            queue->n_buffers == 0 || queue->done.length > 0
        ? ready
        : 0;
  if (queue->n_buffers == 0 && sim_file_io_begin (queue, file) < 0)
    return POLLERR;
  if (!queue->streaming || queue->failed || queue->never_queued)
    return POLLERR;
  if (queue->file_io && traits->output &&
      (queue->queued.length + queue->done.length + (queue->showing != NULL) <
              queue->n_buffers ||
          (queue->stream == SIM_VBI && traits->vbi_backlog)))
    return ready;
  return has_done_buffer (queue) || queue->ended || queue->partial ? ready : 0;
}

gint64
sim_queue_next (const SimQueue *queue)
{
  const SimBuffer *buffer = sim_fifo_peek (&queue->done);
  const gint64 tick = sim_wire_next (queue->device->card, queue->stream);

  if (buffer && !has_done_buffer (queue))
    return MIN (tick, buffer->done_at);
  return tick;
}
