/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The sub-devices: i2c/adv7180.c, i2c/tc358743.c and the receivers. */
#include "media/board.h"

#include "driver/ioctl.h"

typedef struct v4l2_mbus_framefmt PadFormat;

static const guint32 hdmi_codes[] = { MEDIA_BUS_FMT_RGB888_1X24,
  MEDIA_BUS_FMT_UYVY8_1X16 };

static gboolean
is_hdmi (const SimDevice *device)
{
  return device->card->traits.chip == SIM_CHIP_TC358743;
}

static SimEntityKind
kind_of (const SimDevice *device, guint entity)
{
  return device->board->graph.entities[entity].kind;
}

void
sim_subdev_reset (const SimDevice *device, guint entity, SimPads pads)
{
  PadFormat format = { 640, 480, MEDIA_BUS_FMT_SRGGB10_1X10, V4L2_FIELD_NONE,
    V4L2_COLORSPACE_RAW };

  if (kind_of (device, entity) == SIM_ENTITY_CHIP && is_hdmi (device)) {
    format.code = hdmi_codes[0];
  } else if (kind_of (device, entity) == SIM_ENTITY_CHIP) {
    format.field = V4L2_FIELD_ALTERNATE;
    format.code = device->card->traits.chip == SIM_CHIP_ADV7180
        ? MEDIA_BUS_FMT_UYVY8_2X8
        : MEDIA_BUS_FMT_UYVY8_1X16;
  }
  for (guint i = 0; i < SIM_MAX_PADS; i++)
    pads[i] = format;
}

/* A chip keeps only its code and its field. */
static PadFormat
complete_chip_format (const SimDevice *device, PadFormat format)
{
  format.width = device->mode.width;
  format.height = device->mode.height;
  format.colorspace = format.code == MEDIA_BUS_FMT_RGB888_1X24
      ? V4L2_COLORSPACE_SRGB
      : V4L2_COLORSPACE_SMPTE170M;
  if (format.field == V4L2_FIELD_ALTERNATE)
    format.height /= 2;
  else if (device->card->traits.chip == SIM_CHIP_ADV7282_507 &&
      format.height == 480)
    format.height = 507;
  return format;
}

PadFormat
sim_subdev_get_format (const SimDevice *device, guint entity, guint pad)
{
  const PadFormat format = device->board->pads[entity][pad];

  return kind_of (device, entity) == SIM_ENTITY_CHIP
      ? complete_chip_format (device, format)
      : format;
}

/* Like adv7180, it answers with the height for the field that it had. */
static void
set_chip_format (const SimFile *file, PadFormat *pad, PadFormat *format)
{
  const SimDevice *device = file->device;
  const gint64 chip = device->card->traits.chip;
  const guint32 height =
      sim_subdev_get_format (device, file->board->entity, 0).height;

  if (chip == SIM_CHIP_ADV7282 || chip == SIM_CHIP_ADV7282_507)
    pad->field = format->field == V4L2_FIELD_NONE ? V4L2_FIELD_NONE
                                                  : V4L2_FIELD_ALTERNATE;
  if (is_hdmi (device) &&
      (format->code == hdmi_codes[0] || format->code == hdmi_codes[1]))
    pad->code = format->code;
  *format = complete_chip_format (device, *pad);
  format->height = height;
}

static void
set_sink_format (
    const SimFile *file, SimPads pads, guint pad, PadFormat *format)
{
  const SimEntity *entity =
      &file->device->board->graph.entities[file->board->entity];
  const gint64 receiver = sim_file_traits (file)->receiver;

  if (entity->kind == SIM_ENTITY_ISP)
    format->code = MEDIA_BUS_FMT_SRGGB16_1X16;
  else if (format->code == MEDIA_BUS_FMT_UYVY8_2X8 &&
      receiver != SIM_RECEIVER_RCAR_VIN)
    format->code = MEDIA_BUS_FMT_YUYV8_1X16;
  if (receiver == SIM_RECEIVER_UNICAM)
    format->field = V4L2_FIELD_NONE;
  pads[pad] = *format;

  if (receiver == SIM_RECEIVER_RP1_CFE)
    format->field = V4L2_FIELD_NONE;
  for (guint i = 0; i < entity->n_sources; i++) {
    if (entity->n_sinks != entity->n_sources || i == pad)
      pads[entity->n_sinks + i] = *format;
  }
}

static int
exchange_format (SimFile *file, gboolean set, struct v4l2_subdev_format *arg)
{
  SimBoard *board = file->device->board;
  const guint index = file->board->entity;
  const SimEntity *entity = &board->graph.entities[index];
  const gboolean active = arg->which == V4L2_SUBDEV_FORMAT_ACTIVE;
  PadFormat *pads = active ? board->pads[index] : file->board->tried;

  if (arg->pad >= entity->n_sinks + entity->n_sources)
    return -EINVAL;
  board->state.pad_changes += set && active;
  if (set && entity->kind == SIM_ENTITY_CHIP)
    set_chip_format (file, pads, &arg->format);
  else if (set && arg->pad < entity->n_sinks)
    set_sink_format (file, pads, arg->pad, &arg->format);
  else if (active)
    arg->format = sim_subdev_get_format (file->device, index, arg->pad);
  else
    arg->format = pads[arg->pad];
  return 0;
}

static int
enum_mbus_code (const SimFile *file, struct v4l2_subdev_mbus_code_enum *entry)
{
  if (entry->index >= (is_hdmi (file->device) ? G_N_ELEMENTS (hdmi_codes) : 1))
    return -EINVAL;
  entry->code = is_hdmi (file->device) ? hdmi_codes[entry->index]
                                       : file->board->tried[0].code;
  return 0;
}

static int
decoder_ioctl (SimFile *file, guint32 request, void *arg)
{
  SimBoard *board = file->device->board;
  struct v4l2_subdev_frame_interval *interval = arg;
  int result;

  if (request == VIDIOC_SUBDEV_G_FRAME_INTERVAL) {
    interval->interval = file->device->mode.period;
    if (board->pads[file->board->entity][0].field == V4L2_FIELD_NONE)
      interval->interval.denominator *= 2;
    return 0;
  }
  if (request != VIDIOC_ENUMSTD && request != VIDIOC_G_STD &&
      request != VIDIOC_S_STD && request != VIDIOC_QUERYSTD)
    return -ENOTTY;
  result = sim_ioctl (file, request, arg);
  if (result == 0 && (request == VIDIOC_S_STD || request == VIDIOC_QUERYSTD))
    board->state.autodetects = request == VIDIOC_QUERYSTD;
  return result;
}

static int
exchange_edid (SimBoard *board, gboolean set, struct v4l2_edid *edid)
{
  if (edid->pad != 0 || edid->start_block != 0)
    return -EINVAL;
  if (set && edid->blocks > SIM_MAX_EDID_BLOCKS) {
    edid->blocks = SIM_MAX_EDID_BLOCKS;
    return -E2BIG;
  }
  if (set) {
    board->edid_blocks = edid->blocks;
    board->state.edid_loads++;
    if (edid->blocks > 0)
      memcpy (board->edid, edid->edid, edid->blocks * SIM_EDID_BLOCK);
  } else if (edid->blocks == 0) {
    edid->blocks = board->edid_blocks;
  } else {
    edid->blocks = MIN (edid->blocks, board->edid_blocks);
    memcpy (edid->edid, board->edid, edid->blocks * SIM_EDID_BLOCK);
    return edid->blocks > 0 ? 0 : -ENODATA;
  }
  return 0;
}

static int
bridge_ioctl (SimFile *file, guint32 request, void *arg)
{
  SimBoard *board = file->device->board;
  const struct v4l2_dv_timings *timings = arg;
  int result;

  switch (request) {
    case VIDIOC_G_EDID:
    case VIDIOC_S_EDID:
      return exchange_edid (board, request == VIDIOC_S_EDID, arg);
    case VIDIOC_QUERY_DV_TIMINGS:
      result = board->edid_blocks ? sim_ioctl (file, request, arg) : -ENOLINK;
      return result == 0 && timings->bt.interlaced ? -ERANGE : result;
    case VIDIOC_S_DV_TIMINGS:
      return timings->bt.interlaced ? -ERANGE : sim_ioctl (file, request, arg);
    case VIDIOC_G_DV_TIMINGS:
    case VIDIOC_ENUM_DV_TIMINGS:
    case VIDIOC_DV_TIMINGS_CAP:
      return sim_ioctl (file, request, arg);
    default:
      return -ENOTTY;
  }
}

int
sim_subdev_ioctl (SimFile *file, guint32 request, void *arg)
{
  if (request == VIDIOC_SUBDEV_G_FMT || request == VIDIOC_SUBDEV_S_FMT)
    return exchange_format (file, request == VIDIOC_SUBDEV_S_FMT, arg);
  if (kind_of (file->device, file->board->entity) != SIM_ENTITY_CHIP)
    return -ENOTTY;

  switch (request) {
    case VIDIOC_SUBDEV_ENUM_MBUS_CODE:
      return enum_mbus_code (file, arg);
    case VIDIOC_QUERYCTRL:
    case VIDIOC_G_CTRL:
    case VIDIOC_S_CTRL:
    case VIDIOC_SUBSCRIBE_EVENT:
    case VIDIOC_UNSUBSCRIBE_EVENT:
    case VIDIOC_DQEVENT:
      return sim_ioctl (file, request, arg);
    default:
      return is_hdmi (file->device) ? bridge_ioctl (file, request, arg)
                                    : decoder_ioctl (file, request, arg);
  }
}
