/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Frame sizes, frame intervals, cropping and pixel aspect. */
#include "driver/ioctl.h"

#define MIN_CROP_WIDTH 48
#define MIN_CROP_HEIGHT 32
#define MAX_SIZE 4096

/* The largest of the sizes listed for @fourcc that fits into @width by @height,
 * or else the first. */
static SimListedMode
nearest_listed (
    const SimTraits *traits, guint32 fourcc, guint width, guint height)
{
  SimListedMode best = { fourcc, 640, 480, 1, { 30 } }, mode;
  guint best_area = 0;

  for (guint i = 0; sim_listed_modes_nth (traits->modes, fourcc, i, &mode);
       i++) {
    const gboolean fits = mode.width <= width && mode.height <= height;

    if (i == 0 || (fits && mode.width * mode.height > best_area)) {
      best = mode;
      best_area = fits ? mode.width * mode.height : 0;
    }
  }
  return best;
}

void
sim_size_adjust (
    const SimDevice *device, guint32 fourcc, guint *width, guint *height)
{
  const SimTraits *traits = &device->card->traits;
  struct v4l2_frmsize_discrete largest = { device->crop.width,
    device->crop.height };

  if (traits->sizes == SIM_SIZES_ANY) {
    largest = (struct v4l2_frmsize_discrete){ MAX_SIZE, MAX_SIZE };
  } else if (traits->sizes == SIM_SIZES_LIST) {
    const SimListedMode mode = nearest_listed (traits, fourcc, *width, *height);

    largest = (struct v4l2_frmsize_discrete){ mode.width, mode.height };
  } else if (traits->sizes == SIM_SIZES_HALVES) {
    largest.width /= *width <= largest.width / 2 ? 2 : 1;
    largest.height /= *height <= largest.height / 2 ? 2 : 1;
  }

  if (traits->sizes == SIM_SIZES_SCALER || traits->sizes == SIM_SIZES_ANY) {
    *width = MIN (MAX (*width, traits->min_width), largest.width) & ~3u;
    *height = MIN (MAX (*height, traits->min_height), largest.height) & ~3u;
  } else {
    *width = largest.width;
    *height = largest.height;
  }
}

static int
check_listed (const SimFile *file, guint32 fourcc, gboolean or_range)
{
  const SimTraits *traits = sim_file_traits (file);
  const SimFormat *format;

  if (file->node == SIM_VBI ||
      (traits->sizes != SIM_SIZES_LIST && !(traits->size_range && or_range)))
    return -ENOTTY;
  for (guint i = 0; (format = sim_formats_nth (traits->formats, i)); i++) {
    if (format->fourcc == fourcc)
      return 0;
  }
  return -EINVAL;
}

static int
enum_size_range (const SimDevice *device, struct v4l2_frmsizeenum *entry)
{
  struct v4l2_frmsize_stepwise range = { .max_width = MAX_SIZE,
    .max_height = MAX_SIZE,
    .step_width = 4,
    .step_height = 4 };

  if (entry->index > 0)
    return -EINVAL;
  sim_size_adjust (
      device, entry->pixel_format, &range.min_width, &range.min_height);
  sim_size_adjust (
      device, entry->pixel_format, &range.max_width, &range.max_height);
  *entry = (struct v4l2_frmsizeenum){ 0, entry->pixel_format,
    V4L2_FRMSIZE_TYPE_STEPWISE, .stepwise = range };
  return 0;
}

static int
enum_framesizes (SimFile *file, void *arg)
{
  const char *modes = sim_file_traits (file)->modes;
  struct v4l2_frmsizeenum *entry = arg;
  int i = check_listed (file, entry->pixel_format, TRUE);
  SimListedMode mode;
  guint n = 0;

  if (i == 0 && sim_file_traits (file)->size_range)
    return enum_size_range (file->device, entry);
  while (sim_listed_modes_nth (modes, entry->pixel_format, n, &mode))
    n++;
  if (i == 0)
    i = sim_list_index (file, entry->index, n);
  if (i < 0)
    return i;
  sim_listed_modes_nth (modes, entry->pixel_format, i, &mode);
  *entry = (struct v4l2_frmsizeenum){ entry->index, entry->pixel_format,
    V4L2_FRMSIZE_TYPE_DISCRETE, .discrete = { mode.width, mode.height } };
  return 0;
}

static int
enum_frameintervals (SimFile *file, void *arg)
{
  struct v4l2_frmivalenum *entry = arg;
  const SimListedMode mode = nearest_listed (
      sim_file_traits (file), entry->pixel_format, entry->width, entry->height);
  int i = check_listed (file, entry->pixel_format, FALSE);

  if (i < 0)
    return i;
  i = sim_list_index (file, entry->index, mode.n_rates);
  if (i < 0 || mode.width != entry->width || mode.height != entry->height)
    return -EINVAL;
  *entry = (struct v4l2_frmivalenum){ entry->index, entry->pixel_format,
    mode.width, mode.height, V4L2_FRMIVAL_TYPE_DISCRETE,
    .discrete = { 1, mode.rates[i] } };
  return 0;
}

static gboolean
has_free_rate (const SimDevice *device)
{
  return device->inputs[device->input].kind == SIM_INPUT_PLAIN;
}

/* The structures for capture and output are laid out alike. */
static int
g_parm (SimFile *file, void *arg)
{
  const SimTraits *traits = sim_file_traits (file);
  struct v4l2_streamparm *parm = arg;

  if (file->node == SIM_VBI ||
      (traits->output && !has_free_rate (file->device)))
    return -ENOTTY;
  if (!sim_file_queue (file, parm->type))
    return -EINVAL;
  memset (&parm->parm, 0, sizeof parm->parm);
  parm->parm.capture = (struct v4l2_captureparm){
    .capability = has_free_rate (file->device) ? V4L2_CAP_TIMEPERFRAME : 0,
    .timeperframe = sim_device_period (file->device),
    .readbuffers = traits->io & SIM_IO_RW ? 2 : 0,
  };
  if (traits->rounded_period && file->device->mode.period.numerator == 1001)
    parm->parm.capture.timeperframe = (struct v4l2_fract){ 1, 30 };
  if (traits->nonsense & SIM_NONSENSE_PERIOD)
    parm->parm.capture.timeperframe = (struct v4l2_fract){ 0, 0 };
  return 0;
}

static int
s_parm (SimFile *file, void *arg)
{
  SimDevice *device = file->device;
  struct v4l2_streamparm *parm = arg;
  const struct v4l2_fract wanted = parm->parm.capture.timeperframe;
  const SimListedMode mode =
      nearest_listed (sim_file_traits (file), device->picture.format->fourcc,
          device->picture.width, device->picture.height);
  guint i = 0;

  if (file->node == SIM_VBI || !has_free_rate (device))
    return -ENOTTY;
  if (!sim_file_queue (file, parm->type))
    return -EINVAL;
  if (device->queues[SIM_VIDEO].streaming)
    return -EBUSY;

  while (i + 1 < mode.n_rates &&
      (guint64) (mode.rates[i] + mode.rates[i + 1]) * wanted.numerator >
          2 * (guint64) wanted.denominator)
    i++;
  device->interval = (struct v4l2_fract){ 1, mode.rates[i] };
  if (sim_file_traits (file)->sizes == SIM_SIZES_ANY && wanted.numerator &&
      wanted.denominator)
    device->interval = wanted;
  sim_device_update_mode (device);
  return g_parm (file, parm);
}

struct v4l2_cropcap
sim_crop_capability (const SimDevice *device)
{
  /* Bt8x8 counts in samples at four times the colour subcarrier. */
  static const struct v4l2_cropcap bt8x8[] = {
    { 0, { 68, 16, 1063, 608 }, { 186, 46, 924, 576 }, { 1135, 944 } },
    { 0, { 68, 22, 838, 504 }, { 128, 46, 768, 480 }, { 910, 780 } },
  };
  static const struct v4l2_fract bt601[] = { { 54, 59 }, { 11, 10 } };
  const SimMode *mode = &device->mode;
  const gint64 aspect = mode->std ? device->card->traits.aspect : SIM_ASPECT_NO;
  const struct v4l2_rect whole = { 0, 0, mode->width, mode->height };
  struct v4l2_cropcap cap = { 0, whole, whole, { 1, 1 } };

  if (aspect == SIM_ASPECT_BT8X8)
    return bt8x8[mode->height == 480];
  if (aspect != SIM_ASPECT_NO)
    cap.pixelaspect = bt601[aspect == SIM_ASPECT_YES && mode->height == 480];
  return cap;
}

/* Selections take the single- and the multi-planar type alike. */
static gboolean
is_own_type (const SimFile *file, guint32 type)
{
  if (sim_file_traits (file)->output)
    return type == V4L2_BUF_TYPE_VIDEO_OUTPUT ||
        type == V4L2_BUF_TYPE_VIDEO_OUTPUT_MPLANE;
  return type == V4L2_BUF_TYPE_VIDEO_CAPTURE ||
      type == V4L2_BUF_TYPE_VIDEO_CAPTURE_MPLANE;
}

static int
check_selection (const SimFile *file, guint32 type, gboolean to_crop)
{
  const SimTraits *traits = sim_file_traits (file);

  if (file->node == SIM_VBI || !(traits->crop || (traits->aspect && !to_crop)))
    return -ENOTTY;
  return is_own_type (file, type) ? 0 : -EINVAL;
}

static int
cropcap (SimFile *file, void *arg)
{
  struct v4l2_cropcap *cap = arg;
  const guint32 type = cap->type;

  *cap = sim_crop_capability (file->device);
  cap->type = type;
  return check_selection (file, type, FALSE);
}

/* What the old crop ioctls set is, on an output, the compose rectangle. */
static guint32
own_target (const SimFile *file)
{
  return sim_file_traits (file)->output ? V4L2_SEL_TGT_COMPOSE
                                        : V4L2_SEL_TGT_CROP;
}

static int
g_selection (SimFile *file, void *arg)
{
  struct v4l2_selection *selection = arg;
  const struct v4l2_cropcap cap = sim_crop_capability (file->device);
  const struct v4l2_rect rectangles[] = { [V4L2_SEL_TGT_CROP] =
                                              file->device->crop,
    [V4L2_SEL_TGT_CROP_DEFAULT] = cap.defrect,
    [V4L2_SEL_TGT_CROP_BOUNDS] = cap.bounds };
  const guint32 which = selection->target - own_target (file);
  const int result = check_selection (file, selection->type, FALSE);

  if (result < 0)
    return result;
  if (which >= G_N_ELEMENTS (rectangles))
    return -EINVAL;
  memset (selection->reserved, 0, sizeof selection->reserved);
  selection->r = rectangles[which];
  return 0;
}

static int
s_selection (SimFile *file, void *arg)
{
  SimDevice *device = file->device;
  struct v4l2_selection *selection = arg;
  struct v4l2_rect *r = &selection->r;
  const struct v4l2_rect bounds = sim_crop_capability (device).bounds;
  const int result = check_selection (file, selection->type, TRUE);

  if (result < 0)
    return result;
  if (selection->target != own_target (file))
    return -EINVAL;

  r->width = CLAMP (r->width, MIN_CROP_WIDTH, bounds.width) & ~3u;
  r->height = CLAMP (r->height, MIN_CROP_HEIGHT, bounds.height) & ~3u;
  r->left = CLAMP (r->left, bounds.left,
                bounds.left + (gint) (bounds.width - r->width)) &
      ~1;
  r->top = CLAMP (r->top, bounds.top,
               bounds.top + (gint) (bounds.height - r->height)) &
      ~1;
  if (r->width != device->crop.width || r->height != device->crop.height) {
    if (device->queues[SIM_VIDEO].n_buffers > 0)
      return -EBUSY;
    device->crop = *r;
    sim_video_format_refit (device);
  }
  device->crop = *r;
  return g_selection (file, selection);
}

static int
g_crop (SimFile *file, void *arg)
{
  struct v4l2_crop *crop = arg;

  crop->c = file->device->crop;
  return check_selection (file, crop->type, FALSE);
}

static int
s_crop (SimFile *file, void *arg)
{
  const struct v4l2_crop *crop = arg;

  return s_selection (file,
      &(struct v4l2_selection){ crop->type, own_target (file), .r = crop->c });
}

const SimIoctl sim_geometry_ioctls[] = {
  SIM_READS (ENUM_FRAMESIZES, enum_framesizes),
  SIM_READS (ENUM_FRAMEINTERVALS, enum_frameintervals),
  SIM_READS (G_PARM, g_parm),
  SIM_CHANGES (S_PARM, s_parm),
  SIM_READS (CROPCAP, cropcap),
  SIM_READS (G_SELECTION, g_selection),
  SIM_CHANGES (S_SELECTION, s_selection),
  SIM_READS (G_CROP, g_crop),
  SIM_CHANGES (S_CROP, s_crop),
  { 0 },
};
