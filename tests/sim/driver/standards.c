/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Standards and DV timings. */
#include "driver/ioctl.h"

#include "common/device/norm.h"

#include <stdio.h>

#define MAX_STANDARDS 64

/* The order in which the V4L2 core lists them. */
static const v4l2_std_id listed[] = { V4L2_STD_NTSC, V4L2_STD_NTSC_M,
  V4L2_STD_NTSC_M_JP, V4L2_STD_NTSC_M_KR, V4L2_STD_NTSC_443, V4L2_STD_PAL,
  V4L2_STD_PAL_BG, V4L2_STD_PAL_H, V4L2_STD_PAL_I, V4L2_STD_PAL_DK,
  V4L2_STD_PAL_M, V4L2_STD_PAL_N, V4L2_STD_PAL_Nc, V4L2_STD_PAL_60,
  V4L2_STD_SECAM, V4L2_STD_SECAM_B, V4L2_STD_SECAM_G, V4L2_STD_SECAM_H,
  V4L2_STD_SECAM_DK, V4L2_STD_SECAM_L, V4L2_STD_SECAM_LC };

gboolean
sim_device_is_busy (const SimDevice *device, gboolean differs)
{
  const SimTraits *traits = &device->card->traits;
  const SimQueue *video = &device->queues[SIM_VIDEO];
  const SimQueue *vbi = &device->queues[SIM_VBI];
  const gboolean allocated = video->n_buffers > 0 || vbi->n_buffers > 0;
  const gboolean streaming = video->streaming || vbi->streaming;

  if (traits->access == SIM_ACCESS_BUSY)
    return differs;
  switch (traits->s_std) {
    case SIM_S_STD_ALLOC:
    case SIM_S_STD_ALLOC_SIZE:
      return allocated && differs;
    case SIM_S_STD_ALLOC_ALWAYS:
      return allocated;
    case SIM_S_STD_RUN:
      return streaming && differs;
    case SIM_S_STD_RUN_ALWAYS:
      return streaming;
    default:
      return FALSE;
  }
}

/* Whether the present input has timings, or else standards: ENODATA if only
 * other inputs do. */
static int
check_input (const SimFile *file, gboolean timings)
{
  const SimDevice *device = file->device;
  int result = -ENOTTY;

  for (guint i = 0; i < device->n_inputs; i++) {
    const SimInput *input = &device->inputs[i];

    if (timings ? input->kind != SIM_INPUT_DV : !input->standards)
      continue;
    if (i == device->input)
      return 0;
    result = -ENODATA;
  }
  return result;
}

static v4l2_std_id
offered (const SimDevice *device)
{
  return device->inputs[device->input].standards;
}

static guint
list_standards (v4l2_std_id all, v4l2_std_id *ids)
{
  guint n = 0;

  for (guint i = 0; i < G_N_ELEMENTS (listed); i++) {
    if ((listed[i] & all) == listed[i])
      ids[n++] = listed[i];
  }
  for (guint bit = 32; bit < 64; bit++) {
    if (all >> bit & 1)
      ids[n++] = (v4l2_std_id) 1 << bit;
  }
  return n;
}

static int
enumstd (SimFile *file, void *arg)
{
  struct v4l2_standard *entry = arg;
  v4l2_std_id ids[MAX_STANDARDS];
  char custom[16];
  int i = check_input (file, FALSE);

  if (i == 0)
    i = sim_list_index (
        file, entry->index, list_standards (offered (file->device), ids));
  if (i < 0)
    return i;

  const SimMode mode = sim_mode_from_std (ids[i]);
  const char *name = std_norm_name (ids[i]);
  *entry = (struct v4l2_standard){
    .index = entry->index,
    .id = ids[i],
    .frameperiod = mode.period,
    .framelines = mode.height == 480 ? 525 : 625,
  };
  if (sim_file_traits (file)->nonsense & SIM_NONSENSE_PERIOD)
    entry->frameperiod = (struct v4l2_fract){ 0, 0 };
  snprintf (custom, sizeof custom, "Custom-%d", __builtin_ctzll (ids[i]));
  sim_put_name (file, entry->name, sizeof entry->name, name ? name : custom);
  return 0;
}

static int
g_std (SimFile *file, void *arg)
{
  const int result = check_input (file, FALSE);

  if (result == 0)
    *(v4l2_std_id *) arg = file->device->norm;
  return result;
}

static int
s_std (SimFile *file, void *arg)
{
  SimDevice *device = file->device;
  v4l2_std_id id = *(v4l2_std_id *) arg & offered (device);
  const int result = check_input (file, FALSE);

  if (result < 0)
    return result;
  if (!id)
    return -EINVAL;
  if (id & V4L2_STD_525_60)
    id &= V4L2_STD_525_60;

  const gboolean differs = sim_file_traits (file)->s_std == SIM_S_STD_ALLOC_SIZE
      ? sim_mode_from_std (id).height != device->mode.height
      : id != device->norm;
  if (sim_device_is_busy (device, differs))
    return -EBUSY;
  if (sim_file_traits (file)->s_std != SIM_S_STD_IGNORED) {
    device->norm = id;
    sim_device_update_mode (device);
  }
  return 0;
}

static int
querystd (SimFile *file, void *arg)
{
  const SimDevice *device = file->device;
  const SimTraits *traits = sim_file_traits (file);
  const gboolean present = sim_device_has_signal (device, device->input);
  const SimMode *wire =
      device->card->signal.width ? &device->card->signal : &device->mode;
  const int result = check_input (file, FALSE);
  v4l2_std_id *id = arg;

  if (traits->querystd == SIM_QUERYSTD_NONE || traits->output)
    return -ENOTTY;
  if (result < 0)
    return result;
  if (traits->querystd_busy && device->queues[SIM_VIDEO].streaming)
    return -EBUSY;

  *id = offered (device);
  if (traits->colour_unlocked ||
      (traits->querystd == SIM_QUERYSTD_LOCKED_LINES && !present))
    *id = 0;
  else if (traits->querystd == SIM_QUERYSTD_EXACT)
    *id &= present ? wire->std : 0;
  else if (traits->querystd == SIM_QUERYSTD_COLOUR)
    *id &= !present                                       ? 0
        : wire->std & V4L2_STD_SECAM                      ? V4L2_STD_SECAM
        : wire->std & (V4L2_STD_NTSC | V4L2_STD_NTSC_443) ? V4L2_STD_NTSC
                                                          : V4L2_STD_PAL;
  else if (traits->querystd != SIM_QUERYSTD_ALL)
    *id &= wire->height == 480 ? V4L2_STD_525_60 : V4L2_STD_625_50;
  return 0;
}

static int
enum_dv_timings (SimFile *file, void *arg)
{
  struct v4l2_enum_dv_timings *entry = arg;
  int i = check_input (file, TRUE);
  guint n = 0;

  while (sim_timings_nth (n))
    n++;
  if (i == 0)
    i = sim_list_index (file, entry->index, n);
  if (i < 0)
    return i;
  *entry = (struct v4l2_enum_dv_timings){ .index = entry->index,
    .timings = *sim_timings_nth (i) };
  return 0;
}

static const struct v4l2_bt_timings_cap timings_cap = {
  .min_width = 640,
  .max_width = 1920,
  .min_height = 480,
  .max_height = 1080,
  .min_pixelclock = 25000000,
  .max_pixelclock = 165000000,
  .standards = V4L2_DV_BT_STD_CEA861,
  .capabilities = V4L2_DV_BT_CAP_PROGRESSIVE | V4L2_DV_BT_CAP_INTERLACED,
};

static int
dv_timings_cap (SimFile *file, void *arg)
{
  *(struct v4l2_dv_timings_cap *) arg =
      (struct v4l2_dv_timings_cap){ .type = V4L2_DV_BT_656_1120,
        .bt = timings_cap };
  return check_input (file, TRUE);
}

static int
report_timings (const SimFile *file, const struct v4l2_dv_timings *timings,
    struct v4l2_dv_timings *to)
{
  const int result = check_input (file, TRUE);

  if (result == 0)
    *to = *timings;
  if (sim_file_traits (file)->nonsense & SIM_NONSENSE_PERIOD)
    to->bt.pixelclock = 0;
  return result;
}

static int
g_dv_timings (SimFile *file, void *arg)
{
  return report_timings (file, &file->device->timings, arg);
}

static int
query_dv_timings (SimFile *file, void *arg)
{
  const SimDevice *device = file->device;
  const SimMode *signal = &device->card->signal;
  const int result = report_timings (
      file, signal->width ? &signal->timings : &device->timings, arg);

  if (sim_file_traits (file)->output)
    return -ENOTTY;
  if (result < 0)
    return result;
  if (!sim_device_has_signal (device, device->input))
    return -ENOLINK;
  return signal->std ? -ENOLCK : 0;
}

static int
s_dv_timings (SimFile *file, void *arg)
{
  SimDevice *device = file->device;
  struct v4l2_dv_timings *timings = arg;
  struct v4l2_bt_timings *bt = &timings->bt;
  const int result = check_input (file, TRUE);

  if (result < 0)
    return result;
  memset (bt->reserved, 0, sizeof bt->reserved);
  if (bt->width < timings_cap.min_width || bt->width > timings_cap.max_width ||
      bt->height < timings_cap.min_height ||
      bt->height > timings_cap.max_height ||
      bt->pixelclock < timings_cap.min_pixelclock ||
      bt->pixelclock > timings_cap.max_pixelclock)
    return -ERANGE;
  if (sim_device_is_busy (
          device, memcmp (bt, &device->timings.bt, sizeof *bt) != 0))
    return -EBUSY;
  if (sim_file_traits (file)->s_std != SIM_S_STD_IGNORED) {
    device->timings = *timings;
    sim_device_update_mode (device);
  }
  return 0;
}

const SimIoctl sim_standard_ioctls[] = {
  SIM_READS (ENUMSTD, enumstd),
  SIM_READS (G_STD, g_std),
  SIM_CHANGES (S_STD, s_std),
  SIM_READS (QUERYSTD, querystd),
  SIM_READS (ENUM_DV_TIMINGS, enum_dv_timings),
  SIM_READS (DV_TIMINGS_CAP, dv_timings_cap),
  SIM_READS (G_DV_TIMINGS, g_dv_timings),
  SIM_READS (QUERY_DV_TIMINGS, query_dv_timings),
  SIM_CHANGES (S_DV_TIMINGS, s_dv_timings),
  { 0 },
};
