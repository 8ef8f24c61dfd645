/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A board's video nodes. They take any format, and hold it against the pads
 * only when the stream starts. */
#include "media/board.h"

#include "driver/ioctl.h"

#define STRIDE_ALIGN 32
#define MAX_SIDE 4096

/* Only R-Car converts. */
static gboolean
can_make (const SimFile *file, guint32 code, guint32 fourcc)
{
  if (sim_file_traits (file)->receiver == SIM_RECEIVER_RCAR_VIN)
    return code != MEDIA_BUS_FMT_SRGGB10_1X10;
  return code == 0 ||
      (code == MEDIA_BUS_FMT_UYVY8_1X16 && fourcc == V4L2_PIX_FMT_UYVY) ||
      (code == MEDIA_BUS_FMT_YUYV8_1X16 && fourcc == V4L2_PIX_FMT_YUYV) ||
      (code == MEDIA_BUS_FMT_RGB888_1X24 && fourcc == V4L2_PIX_FMT_RGB24);
}

static int
enum_fmt (const SimFile *file, struct v4l2_fmtdesc *entry)
{
  const SimFormat *format;

  for (guint i = 0, found = 0;
       (format = sim_formats_nth (sim_file_traits (file)->formats, i)); i++) {
    entry->pixelformat = format->fourcc;
    if (can_make (file, entry->mbus_code, format->fourcc) &&
        found++ == entry->index)
      return 0;
  }
  return -EINVAL;
}

static int
negotiate (SimFile *file, struct v4l2_format *format, gboolean apply)
{
  SimDevice *device = file->device;
  const SimTraits *traits = sim_file_traits (file);
  const struct v4l2_pix_format *wish = &format->fmt.pix;
  const SimPicture before = device->picture;
  SimPicture *picture = &device->picture;
  const SimFormat *known;

  if (format->type != V4L2_BUF_TYPE_VIDEO_CAPTURE)
    return -EINVAL;
  if (apply && device->queues[SIM_VIDEO].n_buffers > 0)
    return -EBUSY;

  *picture = (SimPicture){ sim_formats_nth (traits->formats, 0),
    CLAMP (wish->width, 96, MAX_SIDE) & ~1u, CLAMP (wish->height, 16, MAX_SIDE),
    wish->field };
  for (guint i = 0; (known = sim_formats_nth (traits->formats, i)); i++) {
    if (known->fourcc == wish->pixelformat)
      picture->format = known;
  }
  if (wish->field == V4L2_FIELD_ANY || traits->receiver == SIM_RECEIVER_RP1_CFE)
    picture->field = V4L2_FIELD_NONE;
  sim_picture_lay_out (picture,
      sim_round_up (picture->width / 2 * strlen (picture->format->planes[0]),
          STRIDE_ALIGN));
  picture->sizes[0] = picture->used[0];

  sim_format_get (device, format);
  if (!apply)
    *picture = before;
  return 0;
}

static gboolean
node_matches (const SimFile *file, struct v4l2_mbus_framefmt pad)
{
  const SimPicture *picture = &file->device->picture;
  const gint64 receiver = sim_file_traits (file)->receiver;

  if (receiver == SIM_RECEIVER_RCAR_VIN && pad.field == V4L2_FIELD_ALTERNATE &&
      V4L2_FIELD_HAS_BOTH (picture->field))
    pad.height *= 2;
  return can_make (file, pad.code, picture->format->fourcc) &&
      pad.width == picture->width && pad.height == picture->height &&
      (receiver != SIM_RECEIVER_UNICAM || pad.field == picture->field);
}

static int
validate (const SimFile *file)
{
  const SimDevice *device = file->device;
  const SimLink *last = sim_graph_find_feed (&device->board->graph, 0);

  if (!last)
    return -ENOLINK;

  const SimLink *first =
      sim_graph_find_feed (&device->board->graph, last->source);
  const struct v4l2_mbus_framefmt source =
      sim_subdev_get_format (device, first->source, first->source_pad);
  const struct v4l2_mbus_framefmt sink =
      sim_subdev_get_format (device, first->sink, first->sink_pad);
  if (source.code != sink.code || source.width != sink.width ||
      source.height != sink.height ||
      (source.field != sink.field && sink.field != V4L2_FIELD_NONE))
    return -EPIPE;
  if (node_matches (
          file, sim_subdev_get_format (device, last->source, last->source_pad)))
    return 0;
  return sim_file_traits (file)->receiver == SIM_RECEIVER_RP1_CFE ? -EINVAL
                                                                  : -EPIPE;
}

/* Such a node only remembers which file has its buffers. */
static int
request_other_buffers (SimFile *file, const struct v4l2_requestbuffers *request)
{
  for (const SimFile *other = file->device->files; other; other = other->next) {
    if (other != file && other->board &&
        other->board->entity == file->board->entity &&
        other->board->has_buffers)
      return -EBUSY;
  }
  file->board->has_buffers = request->count > 0;
  return 0;
}

static int
queue_ioctl (SimFile *file, guint32 request, void *arg)
{
  int result;

  if (file->board)
    return request == VIDIOC_REQBUFS ? request_other_buffers (file, arg)
                                     : -ENOTTY;
  if (request == VIDIOC_STREAMON && (result = validate (file)) < 0)
    return result;
  return sim_ioctl (file, request, arg);
}

int
sim_board_video_ioctl (SimFile *file, guint32 request, void *arg)
{
  struct v4l2_capability *capability = arg;
  struct v4l2_input *input = arg;

  /* Like the i.MX6's, which is older than V4L2_CAP_IO_MC. */
  if (sim_file_traits (file)->input_list == SIM_INPUT_LIST_NONE &&
      (request == VIDIOC_QUERYCAP || request == VIDIOC_ENUMINPUT ||
          request == VIDIOC_G_INPUT))
    return sim_ioctl (file, request, arg);

  switch (request) {
    case VIDIOC_QUERYCAP:
      sim_ioctl (file, request, arg);
      capability->capabilities |= V4L2_CAP_IO_MC;
      capability->device_caps |= V4L2_CAP_IO_MC;
      return 0;
    case VIDIOC_ENUMINPUT:
      *input =
          (struct v4l2_input){ input->index, "Camera", V4L2_INPUT_TYPE_CAMERA };
      return input->index == 0 ? 0 : -EINVAL;
    case VIDIOC_G_INPUT:
      *(guint32 *) arg = 0;
      return 0;
    case VIDIOC_ENUM_FMT:
      return enum_fmt (file, arg);
    case VIDIOC_G_FMT:
      return sim_ioctl (file, request, arg);
    case VIDIOC_TRY_FMT:
    case VIDIOC_S_FMT:
      return negotiate (file, arg, request == VIDIOC_S_FMT && !file->board);
    case VIDIOC_REQBUFS:
    case VIDIOC_QUERYBUF:
    case VIDIOC_EXPBUF:
    case VIDIOC_QBUF:
    case VIDIOC_DQBUF:
    case VIDIOC_STREAMON:
    case VIDIOC_STREAMOFF:
      return queue_ioctl (file, request, arg);
    default:
      return -ENOTTY;
  }
}
