/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "driver/stream.h"

enum {
  RANDOM_LOSS,
  RANDOM_JITTER,
  RANDOM_SPIKE
};

static gboolean
is_alternate (const SimQueue *queue)
{
  return queue->stream == SIM_VIDEO &&
      queue->device->picture.field == V4L2_FIELD_ALTERNATE;
}

gboolean
sim_slot_find (const SimQueue *queue, guint64 frame, gboolean second,
    gboolean at_end, SimSlot *slot)
{
  if (is_alternate (queue)) {
    *slot = (SimSlot){ frame, second, second ? 0.5 : 0, second ? 1 : 0.5 };
    return TRUE;
  }

  /* Captured VBI is complete once the second field has begun. */
  const gboolean early =
      queue->stream == SIM_VBI && !sim_queue_traits (queue)->output;
  *slot = (SimSlot){ frame, FALSE, 0, early ? 0.5 : 1 };
  return second == (at_end && !early);
}

enum v4l2_field
sim_slot_field (const SimDevice *device, const SimSlot *slot)
{
  const gboolean bottom_first =
      sim_device_first_field (device) == V4L2_FIELD_BOTTOM;

  if (device->picture.field != V4L2_FIELD_ALTERNATE)
    return device->picture.field;
  return slot->second != bottom_first ? V4L2_FIELD_BOTTOM : V4L2_FIELD_TOP;
}

gboolean
sim_queue_is_target (const SimQueue *queue)
{
  return (sim_queue_traits (queue)->streams & 1 << queue->stream) != 0;
}

static double
chance (const SimQueue *queue, const SimSlot *slot, guint purpose)
{
  return sim_card_random (queue->device->card, slot->frame,
      purpose * 4 + queue->stream * 2 + slot->second);
}

static gboolean
is_stalled (const SimQueue *queue)
{
  const SimTraits *traits = sim_queue_traits (queue);

  return queue->hung || (sim_queue_is_target (queue) && traits->stall) ||
      sim_device_refuses (queue->device) ||
      (traits->on_loss == SIM_ON_LOSS_STOP &&
          !sim_device_is_locked (queue->device));
}

gboolean
sim_slot_is_lost (const SimQueue *queue, const SimSlot *slot)
{
  const SimTraits *traits = sim_queue_traits (queue);

  return is_stalled (queue) || slot->frame < queue->lose_until ||
      (sim_queue_is_target (queue) && traits->loss &&
          chance (queue, slot, RANDOM_LOSS) * 1e6 < traits->loss);
}

gboolean
sim_slot_is_missed (SimQueue *queue, const SimSlot *slot)
{
  if (!queue->has_begun) {
    if (slot->second ||
        sim_wire_time (queue->device->card, slot->frame, 0) < queue->start_time)
      return TRUE;
    queue->has_begun = TRUE;
    queue->origin = slot->frame;
  }
  if (!sim_slot_is_lost (queue, slot))
    return FALSE;

  /* A driver that gets no interrupts cannot count what it misses. */
  queue->origin += is_stalled (queue) && !slot->second;
  queue->lost++;
  return TRUE;
}

static guint32
next_sequence (SimQueue *queue, const SimSlot *slot)
{
  const guint64 elapsed = slot->frame - queue->origin;

  switch (sim_queue_traits (queue)->sequence) {
    case SIM_SEQUENCE_DELIVERIES:
      return queue->deliveries++ / (is_alternate (queue) ? 2 : 1);
    case SIM_SEQUENCE_FIELDS:
      return 2 * elapsed + slot->second;
    case SIM_SEQUENCE_STUCK:
      return 0;
    case SIM_SEQUENCE_CARD:
      return slot->frame;
    case SIM_SEQUENCE_SHARED:
      return queue->device->shared_sequence++;
    default:
      return elapsed;
  }
}

static gint64
lateness (const SimQueue *queue, const SimSlot *slot)
{
  const SimTraits *traits = sim_queue_traits (queue);
  gint64 late = queue->stream == SIM_VBI ? traits->vbi_delay : 0;

  if (traits->jitter)
    late += (gint64) (traits->jitter * chance (queue, slot, RANDOM_JITTER));
  if (traits->spikes &&
      chance (queue, slot, RANDOM_SPIKE) * 1e6 < traits->spikes)
    late += traits->spike;
  return late;
}

static gint64
next_stamp (SimQueue *queue, gint64 time)
{
  const SimTraits *traits = sim_queue_traits (queue);

  if (traits->stamps == SIM_STAMPS_ZERO)
    return 0;
  if (traits->stamps == SIM_STAMPS_CONSTANT && queue->last_stamp)
    return queue->last_stamp;
  if (traits->stamps == SIM_STAMPS_WALL ||
      traits->stamps == SIM_STAMPS_WALL_MISFLAGGED)
    time += sim_wall_now () - sim_now ();
  return queue->last_stamp = MAX (time + traits->stamp_offset, 0);
}

void
sim_slot_complete (SimQueue *queue, const SimSlot *slot, SimBuffer *buffer)
{
  const SimCard *card = queue->device->card;
  const SimTraits *traits = &card->traits;
  const gint64 late = lateness (queue, slot);
  const gint64 end = sim_wire_time (card, slot->frame, slot->end) + late;
  const gint64 start = sim_wire_time (card, slot->frame, slot->start) + late;

  buffer->info.sequence = traits->sequence_start + next_sequence (queue, slot);
  buffer->info.timestamp =
      sim_to_timeval (next_stamp (queue, traits->soe ? start : end));
  if (traits->corrupt && sim_queue_is_target (queue))
    buffer->info.flags |= V4L2_BUF_FLAG_ERROR;

  buffer->nonsense = sim_queue_is_target (queue) ? traits->nonsense : 0;
  buffer->state = SIM_BUFFER_DONE;
  buffer->done_at = queue->last_done_at = MAX (end, queue->last_done_at);
  sim_fifo_push (&queue->done, buffer);
}
