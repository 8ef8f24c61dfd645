/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "driver/device.h"

#include "driver/ioctl.h"
#include "driver/syscalls.h"

#include <stdio.h>

#define DEFAULT_FREQUENCY (16 * 503)

static int
free_minor (int first, gint64 wanted)
{
  int number = wanted >= 0 && wanted < SIM_N_NUMBERS ? (int) wanted : 0;

  while (sim_minor_name (first + number))
    number = (number + 1) % SIM_N_NUMBERS;
  return first + number;
}

static void
register_node (SimDevice *device, SimStream node)
{
  const int first = node == SIM_VBI ? SIM_N_NUMBERS : 0;
  char path[32];

  device->minors[node] = free_minor (first, device->card->traits.node);
  snprintf (path, sizeof path, "/dev/%s%d", node == SIM_VBI ? "vbi" : "video",
      device->minors[node] - first);
  device->paths[node] = g_intern_string (path);
}

void
sim_device_plug (SimCard *card)
{
  const SimTraits *traits = &card->traits;
  SimDevice *device = g_new0 (SimDevice, 1);
  SimMode timed;

  device->refs = 1;
  device->card = card;
  register_node (device, SIM_VIDEO);
  if (traits->vbi && traits->vbi_on_video != SIM_VBI_ONLY_ON_VIDEO)
    register_node (device, SIM_VBI);
  for (SimStream i = SIM_VIDEO; i <= SIM_VBI; i++) {
    device->queues[i].device = device;
    device->queues[i].stream = i;
  }

  device->inputs[0].kind = SIM_INPUT_PLAIN;
  device->n_inputs =
      sim_inputs_parse (traits->inputs, traits->standards, device->inputs);
  sim_mode_parse (traits->timings, &timed);
  device->timings = timed.timings;
  device->norm = sim_standards_parse (traits->norm);
  device->interval = (struct v4l2_fract){ 1, 30 };
  device->frequency = DEFAULT_FREQUENCY;
  device->muted = traits->mute >= SIM_MUTE_ON;
  device->audio_mode = V4L2_TUNER_MODE_LANG1;
  device->is_sliced = traits->vbi == SIM_VBI_SLICED;
  sim_controls_reset (device);
  sim_device_update_mode (device);
  card->device = device;
}

static void
device_unref (SimDevice *device)
{
  if (--device->refs > 0)
    return;
  g_clear_pointer (&device->renderer, std_vbi_renderer_free);
  g_free (device->board);
  g_free (device);
}

void
sim_device_unplug (SimDevice *device)
{
  sim_queue_release (&device->queues[SIM_VIDEO]);
  sim_queue_release (&device->queues[SIM_VBI]);
  sim_card_notify (device->card);
  device->card->device = NULL;
  device->card = NULL;
  device_unref (device);
}

void
sim_device_update_mode (SimDevice *device)
{
  const SimInput *input = &device->inputs[device->input];
  const SimMode old = device->mode;

  if (input->standards) {
    if (!(device->norm & input->standards))
      device->norm = input->standards & -input->standards;
    device->mode = sim_mode_from_std (device->norm);
  } else if (input->kind == SIM_INPUT_DV) {
    device->mode = sim_mode_from_timings (&device->timings);
  } else {
    device->mode =
        (SimMode){ .width = 640, .height = 480, .period = device->interval };
  }

  if (device->mode.width != old.width || device->mode.height != old.height ||
      device->mode.interlaced != old.interlaced) {
    sim_video_format_reset (device);
    sim_vbi_format_reset (device);
  }
}

gboolean
sim_device_has_signal (const SimDevice *device, guint input)
{
  const SimCard *card = device->card;

  return !card->signal_absent &&
      (card->traits.signal_input < 0 || card->traits.signal_input == input);
}

gboolean
sim_device_is_locked (const SimDevice *device)
{
  const SimMode *signal = &device->card->signal, *mode = &device->mode;

  return sim_device_has_signal (device, device->input) &&
      (!signal->width ||
          device->inputs[device->input].kind == SIM_INPUT_PLAIN ||
          (signal->height == mode->height &&
              signal->interlaced == mode->interlaced));
}

gboolean
sim_device_refuses (const SimDevice *device)
{
  return device->card->traits.on_loss == SIM_ON_LOSS_REFUSE &&
      !sim_device_has_signal (device, device->input);
}

gboolean
sim_device_deinterlaces (const SimDevice *device)
{
  return device->card->traits.deinterlacer && device->mode.interlaced &&
      device->picture.field == V4L2_FIELD_NONE;
}

struct v4l2_fract
sim_device_period (const SimDevice *device)
{
  struct v4l2_fract period = device->mode.period;

  if (sim_device_deinterlaces (device))
    period.denominator *= 2;
  return period;
}

enum v4l2_field
sim_device_first_field (const SimDevice *device)
{
  const gint64 order = device->card->traits.field_order;

  if (order == SIM_ORDER_TOP || order == SIM_ORDER_BOTTOM)
    return order == SIM_ORDER_TOP ? V4L2_FIELD_TOP : V4L2_FIELD_BOTTOM;
  if (order == SIM_ORDER_FILM || !device->mode.interlaced ||
      sim_device_deinterlaces (device))
    return V4L2_FIELD_NONE;
  return device->mode.std && device->mode.height == 480 ? V4L2_FIELD_BOTTOM
                                                        : V4L2_FIELD_TOP;
}

void
sim_device_signal_changed (SimDevice *device)
{
  const SimCard *card = device->card;

  if (card->signal_absent && card->traits.reset_norm) {
    device->norm = sim_standards_parse (card->traits.reset_norm);
    sim_device_update_mode (device);
  }
  sim_events_source_change (device);
}

void
sim_device_trait_set (SimDevice *device, gsize offset)
{
  const SimTraits *traits = &device->card->traits;
  SimMode timed;

  switch (offset) {
    case offsetof (SimTraits, norm):
      device->norm = sim_standards_parse (traits->norm);
      sim_device_update_mode (device);
      break;
    case offsetof (SimTraits, timings):
      sim_mode_parse (traits->timings, &timed);
      device->timings = timed.timings;
      sim_device_update_mode (device);
      break;
    case offsetof (SimTraits, mute):
      device->muted = traits->mute >= SIM_MUTE_ON;
      sim_controls_reset (device);
      break;
    case offsetof (SimTraits, vbi_525):
    case offsetof (SimTraits, vbi_625):
    case offsetof (SimTraits, vbi_flags):
    case offsetof (SimTraits, vbi_true_offset):
      sim_vbi_format_reset (device);
      break;
    default:
      break;
  }
}

void
sim_device_act (SimDevice *device, SimAction action, gint64 number)
{
  if (action == SIM_ACTION_EVENT)
    sim_events_source_change (device);

  for (SimStream i = SIM_VIDEO; i <= SIM_VBI; i++) {
    SimQueue *queue = &device->queues[i];

    if (!(device->card->traits.streams & 1 << i))
      continue;
    if (action == SIM_ACTION_LOSE)
      queue->lose_until =
          MAX (queue->lose_until, sim_wire_frame (device->card) + number);
    queue->hung |= action == SIM_ACTION_HANG;
    queue->end_next |= action == SIM_ACTION_LAST;
    queue->failed |= action == SIM_ACTION_QUEUE_ERROR && queue->streaming;
    queue->ended |= action == SIM_ACTION_EPIPE && queue->streaming;
  }
}

SimState
sim_device_state (SimDevice *device)
{
  SimState state = {
    .norm = device->norm,
    .timings = device->timings,
    .input = device->input,
    .frequency = device->frequency,
    .audio_input = device->audio_input,
    .audio_mode = device->audio_mode,
    .muted = device->muted,
    .crop = device->crop,
  };

  for (SimStream i = SIM_VIDEO; i <= SIM_VBI; i++) {
    const SimQueue *queue = &device->queues[i];

    state.streams[i] = (SimStreamState){
      .streaming = queue->streaming,
      .buffers = queue->n_buffers,
      .queued = queue->queued.length,
      .memory = queue->memory,
      .format.type = sim_device_type (device, i),
      .transferred = queue->transferred,
      .lost = queue->lost,
      .starved = queue->starved,
    };
    sim_format_get (device, &state.streams[i].format);
    for (guint n = 0; n < queue->n_buffers; n++)
      state.streams[i].uncleaned +=
          (queue->buffers[n]->info.flags & V4L2_BUF_FLAG_NO_CACHE_CLEAN) != 0;
  }
  return state;
}

SimFile *
sim_file_new (SimDevice *device, SimStream node)
{
  SimFile *file = g_new0 (SimFile, 1);

  file->refs = 1;
  file->device = device;
  file->node = file->stream = node;
  file->priority = V4L2_PRIORITY_DEFAULT;
  file->next = device->files;
  device->files = file;
  device->refs++;
  if (!file->next && device->card->traits.open_time)
    sim_sleep_unlocked (device->card->traits.open_time);
  return file;
}

SimFile *
sim_file_ref (SimFile *file)
{
  file->refs++;
  return file;
}

void
sim_file_unref (SimFile *file)
{
  SimDevice *device = file->device;
  SimFile **link = &device->files;

  if (--file->refs > 0)
    return;
  if (device->card)
    sim_wire_advance (device->card);
  for (SimStream i = SIM_VIDEO; i <= SIM_VBI; i++) {
    if (device->queues[i].owner == file)
      sim_queue_release (&device->queues[i]);
  }
  while (*link != file)
    link = &(*link)->next;
  *link = file->next;
  g_free (file->board);
  g_free (file);
  device_unref (device);
}

const SimTraits *
sim_file_traits (const SimFile *file)
{
  return &file->device->card->traits;
}

/* By kind, then by direction. */
enum {
  SINGLE_PLANE,
  MULTI_PLANE,
  RAW,
  SLICED,
  N_KINDS
};
static const struct {
  enum v4l2_buf_type type;
  guint32 cap;
} kinds[N_KINDS][2] = {
#define KIND(name)                        \
  {                                       \
    V4L2_BUF_TYPE_##name, V4L2_CAP_##name \
  }
  { KIND (VIDEO_CAPTURE), KIND (VIDEO_OUTPUT) },
  { KIND (VIDEO_CAPTURE_MPLANE), KIND (VIDEO_OUTPUT_MPLANE) },
  { KIND (VBI_CAPTURE), KIND (VBI_OUTPUT) },
  { KIND (SLICED_VBI_CAPTURE), KIND (SLICED_VBI_OUTPUT) },
};

static gboolean
has_kind (const SimTraits *traits, SimStream node, guint kind)
{
  if (kind < RAW)
    return node == SIM_VIDEO && traits->mplane == (kind == MULTI_PLANE);
  return (node == SIM_VBI || traits->vbi_on_video) &&
      (traits->vbi & (kind == RAW ? SIM_VBI_RAW : SIM_VBI_SLICED));
}

guint32
sim_node_caps (const SimDevice *device, SimStream node)
{
  const SimTraits *traits = &device->card->traits;
  guint32 caps = V4L2_CAP_EXT_PIX_FORMAT;

  for (guint kind = 0; kind < N_KINDS; kind++) {
    if (has_kind (traits, node, kind))
      caps |= kinds[kind][traits->output].cap;
  }
  for (guint i = 0; i < device->n_inputs; i++) {
    if (device->inputs[i].kind == SIM_INPUT_TUNER)
      caps |= V4L2_CAP_TUNER;
  }
  if (traits->audio_inputs)
    caps |= V4L2_CAP_AUDIO;
  if (traits->io & SIM_IO_RW)
    caps |= V4L2_CAP_READWRITE;
  if (traits->io & SIM_IO_STREAMING)
    caps |= V4L2_CAP_STREAMING;
  return caps;
}

SimQueue *
sim_file_queue (SimFile *file, guint32 type)
{
  const SimTraits *traits = sim_file_traits (file);

  for (guint kind = 0; kind < N_KINDS; kind++) {
    if (kinds[kind][traits->output].type == type &&
        has_kind (traits, file->node, kind))
      return &file->device->queues[kind < RAW ? SIM_VIDEO : SIM_VBI];
  }
  return NULL;
}

enum v4l2_buf_type
sim_device_type (const SimDevice *device, SimStream stream)
{
  const SimTraits *traits = &device->card->traits;
  const guint kind = stream == SIM_VIDEO
      ? (traits->mplane ? MULTI_PLANE : SINGLE_PLANE)
      : (device->is_sliced ? SLICED : RAW);

  return kinds[kind][traits->output].type;
}
