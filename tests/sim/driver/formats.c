/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Negotiating the video format. */
#include "driver/ioctl.h"

#include <unistd.h>

#define MAX_STRIDE 32768

static gboolean
is_video (guint32 type)
{
  return V4L2_TYPE_IS_MULTIPLANAR (type) ||
      type == V4L2_BUF_TYPE_VIDEO_CAPTURE || type == V4L2_BUF_TYPE_VIDEO_OUTPUT;
}

static const SimFormat *
choose_format (const SimTraits *traits, guint32 fourcc)
{
  const SimFormat *format;

  for (guint i = 0; (format = sim_formats_nth (traits->formats, i)); i++) {
    if (format->fourcc == fourcc)
      return format;
  }
  return sim_formats_nth (traits->formats, 0);
}

static enum v4l2_field
choose_field (const SimDevice *device, guint32 wanted)
{
  const SimTraits *traits = &device->card->traits;
  const guint fields = traits->fields & ~(1u << V4L2_FIELD_ANY);

  if (traits->loopback)
    return wanted == V4L2_FIELD_ANY ? V4L2_FIELD_NONE : wanted;
  if (!device->mode.interlaced || !fields ||
      traits->deinterlacer == SIM_DEINTERLACER_ALWAYS ||
      (traits->deinterlacer && wanted == V4L2_FIELD_NONE))
    return V4L2_FIELD_NONE;
  if (!device->mode.std && !(fields & 1 << V4L2_FIELD_SEQ_TB))
    return V4L2_FIELD_ALTERNATE;
  if (wanted <= V4L2_FIELD_INTERLACED_BT && (fields & 1 << wanted) &&
      (wanted != V4L2_FIELD_NONE || fields == 1 << V4L2_FIELD_NONE))
    return wanted;
  if (fields & 1 << V4L2_FIELD_INTERLACED)
    return V4L2_FIELD_INTERLACED;
  return g_bit_nth_lsf (fields, -1);
}

static SimPicture
adjust (const SimDevice *device, const struct v4l2_pix_format *wanted)
{
  const SimTraits *traits = &device->card->traits;
  SimPicture picture = {
    .format = choose_format (traits, wanted->pixelformat),
    .field = choose_field (device, wanted->field),
    .width = wanted->width,
  };
  const guint fields = V4L2_FIELD_HAS_T_OR_B (picture.field) ? 2 : 1;
  guint frame_height = MIN (wanted->height, G_MAXUINT16) * fields;
  guint stride = 0;

  sim_size_adjust (
      device, picture.format->fourcc, &picture.width, &frame_height);
  picture.height = frame_height / fields;

  if (picture.format->planes[0]) {
    stride = picture.width / 2 * strlen (picture.format->planes[0]);
    if (traits->stride_align && wanted->bytesperline <= MAX_STRIDE)
      stride = sim_round_up (MAX (stride, wanted->bytesperline), 2);
    stride = sim_round_up (stride, traits->stride_align);
  }
  sim_picture_lay_out (&picture, stride);

  for (guint i = 0; i < picture.n_memories; i++) {
    const guint size = (guint64) picture.used[i] *
            sim_round_up (picture.height, traits->height_align) /
            picture.height +
        (traits->mplane ? traits->data_offset : 0);

    picture.sizes[i] = sim_round_up (size, traits->page_sizes * getpagesize ());
  }
  return picture;
}

void
sim_video_format_reset (SimDevice *device)
{
  const SimPicture *old = &device->picture;
  struct v4l2_pix_format wanted = {
    .width = device->mode.width,
    .height = device->mode.height,
    .pixelformat = old->format ? old->format->fourcc : 0,
    .field = old->field,
  };

  device->crop = sim_crop_capability (device).defrect;
  device->picture = adjust (device, &wanted);
}

void
sim_video_format_refit (SimDevice *device)
{
  const SimPicture *old = &device->picture;

  device->picture = adjust (device,
      &(struct v4l2_pix_format){
          old->width, old->height, old->format->fourcc, old->field });
}

static enum v4l2_colorspace
colorspace_of (const SimDevice *device, const SimFormat *format)
{
  if (device->card->traits.colorspace)
    return device->card->traits.colorspace;
  if (device->mode.std)
    return V4L2_COLORSPACE_SMPTE170M;
  if (device->inputs[device->input].kind == SIM_INPUT_DV && format->planes[0] &&
      strchr (format->planes[0], 'Y'))
    return V4L2_COLORSPACE_REC709;
  return V4L2_COLORSPACE_SRGB;
}

static void
report (const SimDevice *device, const SimPicture *picture,
    struct v4l2_format *format)
{
  const gint64 nonsense = device->card->traits.nonsense;
  const struct v4l2_pix_format pix = {
    .width = picture->width,
    .height = picture->height,
    .pixelformat = picture->format->fourcc,
    .field = picture->field,
    .bytesperline =
        nonsense & SIM_NONSENSE_STRIDE ? G_MAXINT32 : picture->strides[0],
    .sizeimage = picture->sizes[0],
    .colorspace = colorspace_of (device, picture->format),
    .priv = V4L2_PIX_FMT_PRIV_MAGIC,
  };

  memset (&format->fmt, 0, sizeof format->fmt);
  if (!V4L2_TYPE_IS_MULTIPLANAR (format->type)) {
    format->fmt.pix = pix;
    return;
  }
  format->fmt.pix_mp = (struct v4l2_pix_format_mplane){
    .width = pix.width,
    .height = pix.height,
    .pixelformat = pix.pixelformat,
    .field = pix.field,
    .colorspace = pix.colorspace,
    .num_planes =
        nonsense & SIM_NONSENSE_PLANES ? G_MAXUINT8 : picture->n_memories,
  };
  for (guint i = 0; i < picture->n_memories; i++)
    format->fmt.pix_mp.plane_fmt[i] =
        (struct v4l2_plane_pix_format){ picture->sizes[i],
          i == 0 ? pix.bytesperline : picture->strides[i] };
}

void
sim_format_get (const SimDevice *device, struct v4l2_format *format)
{
  memset (&format->fmt, 0, sizeof format->fmt);
  if (is_video (format->type))
    report (device, &device->picture, format);
  else
    sim_vbi_format_get (device, format);
}

guint
sim_format_sizes (const SimDevice *device, guint32 type, guint sizes[])
{
  if (!is_video (type)) {
    sizes[0] = sim_vbi_frame_size (device, type);
    return 1;
  }
  memcpy (sizes, device->picture.sizes, sizeof device->picture.sizes);
  return device->picture.n_memories;
}

/* Only a television standard has a VBI. */
static const SimQueue *
queue_with_format (SimFile *file, guint32 type)
{
  return is_video (type) || file->device->mode.std ? sim_file_queue (file, type)
                                                   : NULL;
}

static int
enum_fmt (SimFile *file, void *arg)
{
  const char *list = sim_file_traits (file)->formats;
  struct v4l2_fmtdesc *entry = arg;

  guint n = 0;

  if (file->node == SIM_VBI)
    return -ENOTTY;
  while (sim_formats_nth (list, n))
    n++;

  const int i = sim_list_index (file, entry->index, n);
  if (i < 0 || !is_video (entry->type) || !sim_file_queue (file, entry->type))
    return -EINVAL;

  const SimFormat *format = sim_formats_nth (list, i);
  *entry = (struct v4l2_fmtdesc){
    .index = entry->index,
    .type = entry->type,
    .flags = format->planes[0] ? 0 : V4L2_FMT_FLAG_COMPRESSED,
    .pixelformat = format->fourcc,
  };

  sim_put_name (
      file, entry->description, sizeof entry->description, format->description);
  return 0;
}

static int
g_fmt (SimFile *file, void *arg)
{
  struct v4l2_format *format = arg;

  if (!queue_with_format (file, format->type))
    return -EINVAL;
  if (sim_device_refuses (file->device))
    return -EFAULT;
  sim_format_get (file->device, format);
  return 0;
}

static int
negotiate (SimFile *file, struct v4l2_format *format, gboolean apply)
{
  SimDevice *device = file->device;
  const SimTraits *traits = sim_file_traits (file);
  const SimQueue *queue = queue_with_format (file, format->type);

  if (!queue)
    return -EINVAL;
  if (sim_device_refuses (device))
    return -EFAULT;
  if (apply && (queue->n_buffers > 0 || traits->access == SIM_ACCESS_BUSY))
    return -EBUSY;
  if (apply && traits->s_fmt_shared && queue->stream == SIM_VIDEO &&
      device->queues[SIM_VBI].n_buffers > 0)
    return -EBUSY;
  if (apply)
    file->stream = queue->stream;
  if (apply && traits->s_fmt_ignored)
    return g_fmt (file, format);
  if (queue->stream == SIM_VBI) {
    sim_vbi_format_negotiate (device, format, apply);
    return 0;
  }

  /* The two structures start alike, up to the field. */
  struct v4l2_pix_format wanted = format->fmt.pix;
  if (traits->mplane)
    wanted.bytesperline = format->fmt.pix_mp.plane_fmt[0].bytesperline;

  const SimPicture picture = adjust (device, &wanted);
  if (apply)
    device->picture = picture;
  report (device, &picture, format);
  return 0;
}

static int
try_fmt (SimFile *file, void *arg)
{
  return negotiate (file, arg, FALSE);
}

static int
s_fmt (SimFile *file, void *arg)
{
  return negotiate (file, arg, TRUE);
}

const SimIoctl sim_format_ioctls[] = {
  SIM_READS (ENUM_FMT, enum_fmt),
  SIM_READS (G_FMT, g_fmt),
  SIM_READS (TRY_FMT, try_fmt),
  SIM_CHANGES (S_FMT, s_fmt),
  { 0 },
};
