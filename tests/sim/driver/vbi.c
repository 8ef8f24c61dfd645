/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The raw and sliced VBI formats. */
#include "driver/ioctl.h"

#define N_LINES 24
#define MAX_SLICED_LINES 36

/* In the order of the words of the option "services". */
static const struct {
  guint16 id;
  gboolean is_525;
  guint first_line, last_line, n_fields;
} services[] = {
  { V4L2_SLICED_TELETEXT_B, FALSE, 6, 22, 2 },
  { V4L2_SLICED_VPS, FALSE, 16, 16, 1 },
  { V4L2_SLICED_CAPTION_525, TRUE, 21, 21, 2 },
  { V4L2_SLICED_WSS_625, FALSE, 23, 23, 1 },
};

static gboolean
is_raw (guint32 type)
{
  return type == V4L2_BUF_TYPE_VBI_CAPTURE || type == V4L2_BUF_TYPE_VBI_OUTPUT;
}

static guint16
possible_on (const SimDevice *device, guint field, guint line)
{
  guint16 set = 0;

  for (guint i = 0; i < G_N_ELEMENTS (services); i++) {
    if ((device->card->traits.services & 1 << i) &&
        services[i].is_525 == (device->mode.height == 480) &&
        field < services[i].n_fields && line >= services[i].first_line &&
        line <= services[i].last_line)
      set |= services[i].id;
  }
  return set;
}

/* A line carries one service: the more special, which has the higher id. */
static void
adjust_sliced (const SimDevice *device, struct v4l2_sliced_vbi_format *format)
{
  struct v4l2_sliced_vbi_format result = { .io_size = MAX_SLICED_LINES *
        sizeof (struct v4l2_sliced_vbi_data) };

  for (guint field = 0; field < 2; field++) {
    for (guint line = 0; line < N_LINES; line++) {
      const guint set = possible_on (device, field, line) &
          (format->service_set ? format->service_set
                               : format->service_lines[field][line]);

      if (set)
        result.service_lines[field][line] = 1 << g_bit_nth_msf (set, -1);
      result.service_set |= result.service_lines[field][line];
    }
  }
  *format = result;
}

static struct v4l2_vbi_format
default_raw (const SimDevice *device)
{
  const SimTraits *traits = &device->card->traits;
  struct v4l2_vbi_format format;

  sim_vbi_layout_parse (
      device->mode.height == 480 ? traits->vbi_525 : traits->vbi_625, &format);
  format.flags = traits->vbi_flags;
  return format;
}

/* A card with a settable window samples the same lines of both fields, up to
 * the first line of the picture. */
static struct v4l2_vbi_format
adjust_raw (const SimDevice *device, const struct v4l2_vbi_format *wanted)
{
  struct v4l2_vbi_format format = default_raw (device);

  if (!device->card->traits.vbi_settable ||
      (!wanted->count[0] && !wanted->count[1]))
    return format;
  for (guint i = 0; i < 2; i++) {
    const gint first = format.start[i];
    const gint end = first + (gint) format.count[i] + 1;

    format.start[i] = CLAMP (wanted->start[i], first, end - 1);
    format.count[i] = MIN (wanted->count[i], (guint) (end - format.start[i]));
  }
  return format;
}

static void
report_raw (const SimDevice *device, struct v4l2_vbi_format *format)
{
  if (device->card->traits.vbi_hide_lines)
    format->start[0] = format->start[1] = 0;
  if (device->card->traits.nonsense & SIM_NONSENSE_STRIDE)
    format->samples_per_line = G_MAXINT32;
}

void
sim_vbi_format_reset (SimDevice *device)
{
  device->raw = default_raw (device);
  device->sliced.service_set = G_MAXUINT16;
  adjust_sliced (device, &device->sliced);
  g_clear_pointer (&device->renderer, std_vbi_renderer_free);
}

guint
sim_vbi_format_size (const struct v4l2_format *format)
{
  const struct v4l2_vbi_format *raw = &format->fmt.vbi;

  if (is_raw (format->type))
    return raw->samples_per_line * (raw->count[0] + raw->count[1]);
  return format->fmt.sliced.io_size;
}

guint
sim_vbi_frame_size (const SimDevice *device, guint32 type)
{
  if (!is_raw (type))
    return device->sliced.io_size;
  if (device->card->traits.vbi_follows_width)
    return 2 * device->picture.width *
        (device->raw.count[0] + device->raw.count[1]);
  return sim_vbi_format_size (
      &(struct v4l2_format){ type, .fmt.vbi = device->raw });
}

void
sim_vbi_format_get (const SimDevice *device, struct v4l2_format *format)
{
  if (is_raw (format->type)) {
    format->fmt.vbi = device->raw;
    report_raw (device, &format->fmt.vbi);
  } else {
    format->fmt.sliced = device->sliced;
  }
}

void
sim_vbi_format_negotiate (
    SimDevice *device, struct v4l2_format *format, gboolean apply)
{
  if (apply)
    device->is_sliced = !is_raw (format->type);
  if (!is_raw (format->type)) {
    adjust_sliced (device, &format->fmt.sliced);
    if (apply)
      device->sliced = format->fmt.sliced;
    return;
  }

  format->fmt.vbi = adjust_raw (device, &format->fmt.vbi);
  if (apply) {
    device->raw = format->fmt.vbi;
    g_clear_pointer (&device->renderer, std_vbi_renderer_free);
  }
  report_raw (device, &format->fmt.vbi);
}

static int
g_sliced_vbi_cap (SimFile *file, void *arg)
{
  struct v4l2_sliced_vbi_cap *cap = arg;
  const SimQueue *queue = sim_file_queue (file, cap->type);

  if (!(sim_node_caps (file->device, file->node) &
          (V4L2_CAP_SLICED_VBI_CAPTURE | V4L2_CAP_SLICED_VBI_OUTPUT)))
    return -ENOTTY;
  if (!queue || queue->stream != SIM_VBI || is_raw (cap->type))
    return -EINVAL;

  *cap = (struct v4l2_sliced_vbi_cap){ .type = cap->type };
  for (guint field = 0; field < 2; field++) {
    for (guint line = 0; line < N_LINES; line++) {
      cap->service_lines[field][line] = possible_on (file->device, field, line);
      cap->service_set |= cap->service_lines[field][line];
    }
  }
  return 0;
}

const SimIoctl sim_vbi_ioctls[] = {
  SIM_READS (G_SLICED_VBI_CAP, g_sliced_vbi_cap),
  { 0 },
};
