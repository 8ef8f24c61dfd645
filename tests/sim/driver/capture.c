/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Filling buffers. */
#include "content/broadcast.h"
#include "content/timecode.h"
#include "driver/ioctl.h"
#include "driver/stream.h"

#define BLANKING_LEVEL 16

/* Without data some drivers give up on a buffer, once in so many frames. */
static const guint timeout_frames[] = {
  [SIM_ON_LOSS_ERRORS] = 13, [SIM_ON_LOSS_SLOW] = 3, [SIM_ON_LOSS_REFUSE] = 0
};

/* A still picture is painted once in memory that the driver owns. */
static void
paint (const SimQueue *queue, SimBuffer *buffer, guint8 *const data[],
    SimMark mark)
{
  const SimPicture *picture = &queue->device->picture;
  const gint64 kind = sim_queue_traits (queue)->picture;
  const guint still =
      1 + mark.no_signal + 2 * (mark.field + 16 * picture->height);

  if (kind == SIM_PICTURE_MOVING)
    sim_picture_paint (picture, data, mark, 2 * mark.frame,
        sim_device_first_field (queue->device));
  else if (kind == SIM_PICTURE_BARS && buffer->painted != still)
    sim_picture_paint (picture, data, mark, 0, V4L2_FIELD_NONE);
  buffer->painted =
      kind == SIM_PICTURE_BARS && queue->memory == V4L2_MEMORY_MMAP ? still : 0;
  sim_picture_mark (picture, data, mark);
}

static void
fill_video (const SimQueue *queue, const SimSlot *slot, SimBuffer *buffer)
{
  const SimDevice *device = queue->device;
  const SimTraits *traits = sim_queue_traits (queue);
  const SimPicture *picture = &device->picture;
  const SimMark mark = { slot->frame, sim_slot_field (device, slot),
    !sim_device_is_locked (device) };
  guint8 *data[SIM_MAX_PLANES] = { NULL };

  for (guint i = 0; i < picture->n_memories; i++) {
    buffer->planes[i].bytesused = picture->sizes[i];
    buffer->planes[i].data_offset = traits->mplane ? traits->data_offset : 0;
    data[i] = sim_buffer_data (buffer, i);
  }
  if (picture->format->planes[0])
    paint (queue, buffer, data, mark);
  else
    buffer->planes[0].bytesused = buffer->planes[0].data_offset +
        sim_compressed_write (picture, data[0], mark, &buffer->info.flags);

  buffer->info.field = mark.field;
  if (traits->buffer_field == SIM_BUFFER_FIELD_ANY)
    buffer->info.field = V4L2_FIELD_ANY;
  else if (traits->buffer_field == SIM_BUFFER_FIELD_NONE)
    buffer->info.field = V4L2_FIELD_NONE;
  if (traits->timecode) {
    buffer->info.flags |= V4L2_BUF_FLAG_TIMECODE;
    buffer->info.timecode = sim_timecode_of (device->card, slot->frame);
  }
}

static guint
get_lines (const SimDevice *device, guint64 frame, StdVbiLine *lines)
{
  const SimCard *card = device->card;

  if (!sim_device_is_locked (device))
    return 0;
  if (!card->has_own_vbi)
    return sim_broadcast_lines (frame, device->mode.height == 480, lines);
  return card->sliced_func ? card->sliced_func (frame, lines, card->vbi_data)
                           : 0;
}

static guint
fill_sliced (const SimDevice *device, guint64 frame, guint8 *data)
{
  const struct v4l2_sliced_vbi_format *format = &device->sliced;
  StdVbiLine lines[SIM_MAX_VBI_LINES] = { 0 };
  const guint n_lines = get_lines (device, frame, lines);
  guint size = 0;

  memset (data, 0, format->io_size);
  for (guint i = 0; i < n_lines && size < format->io_size; i++) {
    const StdVbiLine *line = &lines[i];

    if (line->field < 2 && line->line < 24 &&
        (line->id &
            (line->line ? format->service_lines[line->field][line->line]
                        : format->service_set))) {
      memcpy (data + size, line, sizeof *line);
      size += sizeof *line;
    }
  }
  return format->io_size;
}

/* NULL if no signal could be sampled in the card's layout. */
static StdVbiRenderer *
get_renderer (SimDevice *device)
{
  const gint64 true_offset = device->card->traits.vbi_true_offset;
  struct v4l2_vbi_format format = device->raw;
  StdVbiLayout layout;

  if (device->renderer)
    return device->renderer;
  if (true_offset)
    format.offset = true_offset * format.sampling_rate / SIM_SECOND;
  format.flags &= ~V4L2_VBI_UNSYNC;
  if (std_vbi_layout_from_v4l2 (
          &layout, &format, device->mode.height == 480 ? 525 : 625, NULL))
    device->renderer = std_vbi_renderer_new (&layout);
  return device->renderer;
}

static guint
fill_raw (const SimQueue *queue, guint64 frame, guint8 *data, guint size)
{
  SimDevice *device = queue->device;
  const SimCard *card = device->card;
  StdVbiLine lines[SIM_MAX_VBI_LINES] = { 0 };
  const guint n_lines = get_lines (device, frame, lines);
  const guint32 counter = frame;

  /* Lines that are cut at another length hold nothing that can be read. */
  if (card->traits.vbi_follows_width &&
      2 * device->picture.width != device->raw.samples_per_line) {
    memset (data, BLANKING_LEVEL, size);
    return size;
  }
  if (get_renderer (device))
    std_vbi_renderer_render (device->renderer, lines, n_lines, data);
  else
    memset (data, BLANKING_LEVEL, size);
  if (card->raw_func && sim_device_is_locked (device))
    card->raw_func (frame, &device->raw, data, card->vbi_data);

  if (size >= sizeof counter &&
      (card->traits.vbi_counter == SIM_COUNTER_ALWAYS ||
          (card->traits.vbi_counter == SIM_COUNTER_READ && queue->file_io)))
    memcpy (data + size - sizeof counter, &counter, sizeof counter);
  return size;
}

static void
fill (const SimQueue *queue, const SimSlot *slot, SimBuffer *buffer)
{
  guint sizes[SIM_MAX_PLANES];
  const guint n_planes = sim_format_sizes (queue->device, queue->type, sizes);

  /* Some drivers let the standard change under their buffers. */
  for (guint i = 0; i < n_planes; i++) {
    if (buffer->planes[i].length < sizes[i]) {
      buffer->info.flags |= V4L2_BUF_FLAG_ERROR;
      return;
    }
  }
  if (queue->stream == SIM_VIDEO) {
    fill_video (queue, slot, buffer);
    return;
  }

  guint8 *data = sim_buffer_data (buffer, 0);
  buffer->info.field = V4L2_FIELD_NONE;
  buffer->planes[0].bytesused = queue->type == V4L2_BUF_TYPE_VBI_CAPTURE
      ? fill_raw (queue, slot->frame, data, sizes[0])
      : fill_sliced (queue->device, slot->frame, data);
}

static void
misreport_size (struct v4l2_plane *plane, gint64 how)
{
  if (how == SIM_SIZE_SHORT)
    plane->bytesused /= 2;
  else if (how == SIM_SIZE_EMPTY)
    plane->bytesused = 0;
  else if (how == SIM_SIZE_OVERSIZED)
    plane->bytesused = 2 * plane->length;
}

void
sim_capture_frame_starts (SimQueue *queue, guint64 frame)
{
  SimSlot slot = queue->filled_slot;

  if (sim_queue_traits (queue)->completes != SIM_COMPLETES_NEXT ||
      sim_slot_is_lost (queue, &(SimSlot){ frame }))
    return;
  if (queue->filled) {
    slot.end = (double) (frame - slot.frame);
    sim_slot_complete (queue, &slot, g_steal_pointer (&queue->filled));
  }
  queue->began_empty = queue->queued.length == 0;
}

/* The buffer that the next frame goes to, or NULL. */
static SimBuffer *
take_buffer (SimQueue *queue)
{
  SimBuffer *buffer;

  if (!sim_queue_traits (queue)->dqbuf_rotates)
    return queue->began_empty || queue->filled ? NULL
                                               : sim_fifo_pop (&queue->queued);
  buffer = queue->buffers[queue->transferred % queue->n_buffers];
  return buffer->state == SIM_BUFFER_DONE ? NULL : buffer;
}

void
sim_capture_field_ends (SimQueue *queue, guint64 frame, gboolean second)
{
  const SimTraits *traits = sim_queue_traits (queue);
  const gboolean timed_out = timeout_frames[traits->on_loss] &&
      !sim_device_has_signal (queue->device, queue->device->input);
  SimSlot slot;

  if (!sim_slot_find (queue, frame, second, TRUE, &slot) ||
      sim_slot_is_missed (queue, &slot))
    return;
  if (timed_out &&
      (frame % timeout_frames[traits->on_loss] != 0 || slot.second)) {
    queue->lost++;
    return;
  }

  SimBuffer *buffer = take_buffer (queue);
  if (!buffer) {
    queue->starved++;
    return;
  }

  fill (queue, &slot, buffer);
  if (sim_queue_is_target (queue))
    misreport_size (&buffer->planes[0], traits->bytesused);
  if (timed_out && traits->on_loss == SIM_ON_LOSS_ERRORS)
    buffer->info.flags |= V4L2_BUF_FLAG_ERROR;
  if (queue->end_next)
    buffer->info.flags |= V4L2_BUF_FLAG_LAST;
  queue->transferred++;
  if (traits->completes == SIM_COMPLETES_NEXT && !timed_out) {
    queue->filled = buffer;
    queue->filled_slot = slot;
  } else {
    sim_slot_complete (queue, &slot, buffer);
  }
}
