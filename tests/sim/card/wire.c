/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The signal's time line. It runs whether or not anything streams. */
#include "card/card.h"

#include "driver/device.h"
#include "driver/stream.h"

#include <math.h>

#define WANDER_PERIOD (600 * SIM_SECOND)
#define WANDER_STEP_FRAMES 25

/* A run of frames of equal length. */
typedef struct {
  guint64 frame;
  double start; /* from the epoch */
  double period;
} Stretch;

/* What happens in each frame, in order. */
enum {
  TICK_CUE,
  TICK_SHOW,
  TICK_MIDDLE,
  TICK_END,
  N_TICKS
};

void
sim_wire_init (SimWire *wire)
{
  wire->stretches = g_array_new (FALSE, FALSE, sizeof (Stretch));
}

guint64
sim_wire_frame (const SimCard *card)
{
  return card->wire.tick / N_TICKS;
}

static const Stretch *
stretch_of (const SimWire *wire, guint64 frame)
{
  const Stretch *all = (const void *) wire->stretches->data;
  guint low = 0, high = wire->stretches->len - 1;

  while (all[high].frame > frame && high - low > 1) {
    const guint middle = (low + high) / 2;

    *(all[middle].frame > frame ? &high : &low) = middle;
  }
  return &all[all[high].frame > frame ? low : high];
}

static double
offset_of (const SimWire *wire, guint64 frame, double part)
{
  const Stretch *stretch = stretch_of (wire, frame);

  return stretch->start + (frame - stretch->frame + part) * stretch->period;
}

gint64
sim_wire_time (const SimCard *card, guint64 frame, double part)
{
  return card->wire.epoch + llround (offset_of (&card->wire, frame, part));
}

static gint64
tick_time (const SimCard *card, guint64 tick)
{
  /* On capture the script waits a little, so that the frame before a fault
   * can be dequeued. */
  const double cue = card->traits.output ? 0 : 0.25;
  const double parts[N_TICKS] = { cue, cue, 0.5, 1 };

  return sim_wire_time (card, tick / N_TICKS, parts[tick % N_TICKS]);
}

static double
period_at (const SimCard *card, guint64 frame)
{
  struct v4l2_fract nominal = { 1, 25 };

  if (card->signal.width)
    nominal = card->signal.period;
  else if (card->device)
    nominal = card->device->mode.period;
  else if (card->wire.started)
    return stretch_of (&card->wire, frame)->period;

  if (card->device && sim_device_deinterlaces (card->device))
    nominal.denominator *= 2;

  const double period =
      (double) SIM_SECOND * nominal.numerator / nominal.denominator;
  double ppm = card->traits.ppm;

  if (card->traits.wander)
    ppm += card->traits.wander *
        sin (2 * G_PI * (frame - frame % WANDER_STEP_FRAMES) * period /
            WANDER_PERIOD);
  return period / MAX (1 + ppm / 1e6, 0.01);
}

static void
retime (SimCard *card, guint64 frame)
{
  SimWire *wire = &card->wire;
  const Stretch stretch = { frame,
    offset_of (wire, frame, 0) + wire->phase_jump, period_at (card, frame) };

  if (wire->phase_jump || stretch.period != stretch_of (wire, frame)->period)
    g_array_append_val (wire->stretches, stretch);
  wire->phase_jump = 0;
}

void
sim_wire_start (SimCard *card)
{
  SimWire *wire = &card->wire;

  if (wire->started)
    return;

  const Stretch first = { 0, wire->phase_jump, period_at (card, 0) };
  g_array_append_val (wire->stretches, first);
  wire->phase_jump = 0;
  wire->epoch = sim_now ();
  wire->started = TRUE;
}

static void
run_tick (SimCard *card, guint64 frame, guint tick)
{
  /* The VBI comes before the picture. */
  static const SimStream in_turn[] = { SIM_VBI, SIM_VIDEO };

  if (tick == TICK_CUE) {
    sim_script_run (card, frame);
    retime (card, frame);
    return;
  }
  for (guint i = 0; card->device && i < G_N_ELEMENTS (in_turn); i++) {
    SimQueue *queue = &card->device->queues[in_turn[i]];

    if (!queue->running || queue->failed)
      continue;
    if (!card->traits.output) {
      if (tick == TICK_SHOW)
        sim_capture_frame_starts (queue, frame);
      else
        sim_capture_field_ends (queue, frame, tick == TICK_END);
      continue;
    }
    if (tick != TICK_SHOW)
      sim_output_field_ends (queue, frame, tick == TICK_END);
    if (tick != TICK_END)
      sim_output_field_starts (queue, frame, tick == TICK_MIDDLE);
  }
}

void
sim_wire_advance (SimCard *card)
{
  /* A test's callback may call back into the simulation. */
  static gboolean advancing;
  SimWire *wire = &card->wire;

  if (!wire->started || advancing)
    return;

  advancing = TRUE;
  for (const gint64 now = sim_now (); tick_time (card, wire->tick) <= now;
       wire->tick++)
    run_tick (card, wire->tick / N_TICKS, wire->tick % N_TICKS);
  advancing = FALSE;
}

static gboolean
tick_matters (const SimCard *card, SimStream stream, guint64 tick)
{
  switch (tick % N_TICKS) {
    case TICK_CUE:
      return sim_script_is_due (card, tick / N_TICKS);
    case TICK_SHOW:
      return card->traits.output ||
          card->traits.completes == SIM_COMPLETES_NEXT;
    case TICK_MIDDLE:
      return stream == SIM_VBI ||
          card->device->picture.field == V4L2_FIELD_ALTERNATE;
    default:
      return TRUE;
  }
}

gint64
sim_wire_next (const SimCard *card, SimStream stream)
{
  guint64 tick = card->wire.tick;

  if (!card->wire.started)
    return SIM_NEVER;
  while (!tick_matters (card, stream, tick))
    tick++;

  /* The cue that is passed over may shorten the frame. */
  const guint64 frame = sim_wire_frame (card);
  if (card->wire.tick % N_TICKS == TICK_CUE &&
      (card->wire.phase_jump ||
          period_at (card, frame) != stretch_of (&card->wire, frame)->period))
    tick = card->wire.tick;
  return tick_time (card, tick);
}
