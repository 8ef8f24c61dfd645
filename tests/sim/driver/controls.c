/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Controls. They keep their values and do nothing to the picture. */
#include "driver/ioctl.h"

#define NEXT_FLAGS (V4L2_CTRL_FLAG_NEXT_CTRL | V4L2_CTRL_FLAG_NEXT_COMPOUND)
#define SLIDER V4L2_CTRL_TYPE_INTEGER, V4L2_CTRL_FLAG_SLIDER

typedef struct {
  guint32 id;
  const char *name;
  enum v4l2_ctrl_type type;
  guint32 flags;
  gint32 minimum, maximum, initial;
} Control;

/* In order of id. */
static const Control controls[] = {
  { V4L2_CID_USER_CLASS, "User Controls", V4L2_CTRL_TYPE_CTRL_CLASS,
      V4L2_CTRL_FLAG_READ_ONLY | V4L2_CTRL_FLAG_WRITE_ONLY },
  { V4L2_CID_BRIGHTNESS, "Brightness", SLIDER, 0, 255, 128 },
  { V4L2_CID_CONTRAST, "Contrast", SLIDER, 0, 127, 64 },
  { V4L2_CID_SATURATION, "Saturation", SLIDER, 0, 127, 64 },
  { V4L2_CID_HUE, "Hue", SLIDER, -128, 127, 0 },
  /* With the option "mute" only. */
  { V4L2_CID_AUDIO_MUTE, "Mute", V4L2_CTRL_TYPE_BOOLEAN, 0, 0, 1, 0 },
  { V4L2_CID_HFLIP, "Horizontal Flip", V4L2_CTRL_TYPE_BOOLEAN, 0, 0, 1, 0 },
  { V4L2_CID_VFLIP, "Vertical Flip", V4L2_CTRL_TYPE_BOOLEAN, 0, 0, 1, 0 },
  { V4L2_CID_POWER_LINE_FREQUENCY, "Power Line Frequency", V4L2_CTRL_TYPE_MENU,
      0, 0, 2, 1 },
  { V4L2_CID_CHROMA_AGC, "Chroma AGC", V4L2_CTRL_TYPE_BOOLEAN, 0, 0, 1, 1 },
  /* On ivtv only. */
  { V4L2_CID_CODEC_CLASS, "Codec Controls", V4L2_CTRL_TYPE_CTRL_CLASS,
      V4L2_CTRL_FLAG_READ_ONLY | V4L2_CTRL_FLAG_WRITE_ONLY },
  { V4L2_CID_MPEG_STREAM_TYPE, "Stream Type", V4L2_CTRL_TYPE_INTEGER, 0, 0, 1,
      V4L2_MPEG_STREAM_TYPE_MPEG2_PS },
};
G_STATIC_ASSERT (G_N_ELEMENTS (controls) <= SIM_MAX_CONTROLS);

static const char *const menu[] = { "Disabled", "50 Hz", "60 Hz" };

static const Control *
find (const SimDevice *device, guint32 id)
{
  const guint32 next = id & NEXT_FLAGS;

  id &= ~NEXT_FLAGS;
  if (!device->card->traits.controls || next == V4L2_CTRL_FLAG_NEXT_COMPOUND)
    return NULL;
  for (guint i = 0; i < G_N_ELEMENTS (controls); i++) {
    if (controls[i].id == V4L2_CID_CODEC_CLASS &&
        !g_str_equal (device->card->traits.driver, "ivtv"))
      break;
    if (controls[i].id == V4L2_CID_AUDIO_MUTE && !device->card->traits.mute)
      continue;
    if (next ? controls[i].id > id : controls[i].id == id)
      return &controls[i];
  }
  return NULL;
}

static gint32
step_of (const Control *control)
{
  return control->type != V4L2_CTRL_TYPE_CTRL_CLASS;
}

void
sim_controls_reset (SimDevice *device)
{
  for (guint i = 0; i < G_N_ELEMENTS (controls); i++) {
    device->controls[i] = controls[i].id == V4L2_CID_AUDIO_MUTE
        ? device->card->traits.mute == SIM_MUTE_ON
        : controls[i].initial;
  }
}

gint32 *
sim_control_value (SimDevice *device, guint32 id)
{
  const Control *control = find (device, id & ~NEXT_FLAGS);

  if (!control || control->type == V4L2_CTRL_TYPE_CTRL_CLASS)
    return NULL;
  return &device->controls[control - controls];
}

struct v4l2_event
sim_control_event (SimDevice *device, guint32 id)
{
  const Control *control = find (device, id);

  if (!control)
    return (struct v4l2_event){ 0 };
  return (struct v4l2_event){
    .type = V4L2_EVENT_CTRL,
    .id = id,
    .u.ctrl = { .changes = V4L2_EVENT_CTRL_CH_VALUE | V4L2_EVENT_CTRL_CH_FLAGS,
        .type = control->type,
        .value = device->controls[control - controls],
        .flags = control->flags,
        .minimum = control->minimum,
        .maximum = control->maximum,
        .step = step_of (control),
        .default_value = control->initial },
  };
}

static int
missing (const SimFile *file)
{
  return sim_file_traits (file)->controls ? -EINVAL : -ENOTTY;
}

static int
queryctrl (SimFile *file, void *arg)
{
  struct v4l2_queryctrl *query = arg;
  const Control *control = find (file->device, query->id);

  if (!control && (query->id & NEXT_FLAGS) &&
      (sim_file_traits (file)->nonsense & SIM_NONSENSE_ENDLESS))
    control = find (file->device, V4L2_CID_BRIGHTNESS);
  if (!control)
    return missing (file);
  *query = (struct v4l2_queryctrl){
    .id = control->id,
    .type = control->type,
    .minimum = control->minimum,
    .maximum = control->maximum,
    .step = step_of (control),
    .default_value = control->initial,
    .flags = control->flags,
  };
  sim_put_name (file, query->name, sizeof query->name, control->name);
  return 0;
}

static int
query_ext_ctrl (SimFile *file, void *arg)
{
  struct v4l2_query_ext_ctrl *query = arg;
  struct v4l2_queryctrl plain = { query->id };
  const int result = queryctrl (file, &plain);

  if (result < 0)
    return result;
  *query = (struct v4l2_query_ext_ctrl){
    .id = plain.id,
    .type = plain.type,
    .minimum = plain.minimum,
    .maximum = plain.maximum,
    .step = plain.step,
    .default_value = plain.default_value,
    .flags = plain.flags,
    .elem_size = sizeof (gint32),
    .elems = 1,
  };
  memcpy (query->name, plain.name, sizeof query->name);
  return 0;
}

static int
querymenu (SimFile *file, void *arg)
{
  struct v4l2_querymenu *query = arg;
  const Control *control = find (file->device, query->id);

  if (!control || control->type != V4L2_CTRL_TYPE_MENU ||
      query->index >= G_N_ELEMENTS (menu))
    return missing (file);
  query->reserved = 0;
  sim_put_name (file, query->name, sizeof query->name, menu[query->index]);
  return 0;
}

typedef enum {
  GET,
  GET_DEFAULT,
  TRY,
  SET
} Access;

static int
access_control (SimFile *file, Access how, struct v4l2_control *request)
{
  const Control *control = find (file->device, request->id & ~NEXT_FLAGS);
  gint32 *value = sim_control_value (file->device, request->id);

  if (!value)
    return control ? -EACCES : missing (file);
  if (how == GET || how == GET_DEFAULT) {
    request->value = how == GET ? *value : control->initial;
    return 0;
  }

  if (control->type == V4L2_CTRL_TYPE_BOOLEAN)
    request->value = request->value != 0;

  const gint32 allowed =
      CLAMP (request->value, control->minimum, control->maximum);
  if (control->type == V4L2_CTRL_TYPE_MENU && allowed != request->value)
    return -ERANGE;
  request->value = allowed;
  if (how == SET && *value != allowed) {
    *value = allowed;
    if (control->id == V4L2_CID_AUDIO_MUTE)
      file->device->muted = allowed;

    const struct v4l2_event event =
        sim_control_event (file->device, control->id);
    sim_events_post (file->device, &event, file);
  }
  return 0;
}

static int
access_list (SimFile *file, Access how, struct v4l2_ext_controls *list)
{
  list->reserved[0] = 0;
  if (!sim_file_traits (file)->controls)
    return -ENOTTY;
  if (list->which == V4L2_CTRL_WHICH_DEF_VAL && how == GET) {
    how = GET_DEFAULT;
  } else if (list->which && !find (file->device, list->which | 1)) {
    list->error_idx = how == TRY ? 0 : list->count;
    return -EINVAL;
  }

  for (guint i = 0; i < list->count; i++) {
    struct v4l2_ext_control *entry = &list->controls[i];
    struct v4l2_control plain = { entry->id, entry->value };
    const gboolean in_class = !list->which || how == GET_DEFAULT ||
        V4L2_CTRL_ID2WHICH (entry->id) == list->which;
    const int result = in_class ? access_control (file, how, &plain) : -EINVAL;

    entry->reserved2[0] = 0;
    list->error_idx = how == TRY && result < 0 ? i : list->count;
    if (result < 0)
      return result;
    entry->value = plain.value;
  }
  return 0;
}

static int
g_ctrl (SimFile *file, void *arg)
{
  return access_control (file, GET, arg);
}

static int
s_ctrl (SimFile *file, void *arg)
{
  return access_control (file, SET, arg);
}

static int
g_ext_ctrls (SimFile *file, void *arg)
{
  return access_list (file, GET, arg);
}

static int
try_ext_ctrls (SimFile *file, void *arg)
{
  return access_list (file, TRY, arg);
}

static int
s_ext_ctrls (SimFile *file, void *arg)
{
  struct v4l2_ext_controls *list = arg;
  const int result = access_list (file, TRY, list);

  list->error_idx = list->count;
  return result < 0 ? result : access_list (file, SET, list);
}

const SimIoctl sim_control_ioctls[] = {
  SIM_READS (QUERYCTRL, queryctrl),
  SIM_READS (QUERY_EXT_CTRL, query_ext_ctrl),
  SIM_READS (QUERYMENU, querymenu),
  SIM_READS (G_CTRL, g_ctrl),
  SIM_CHANGES (S_CTRL, s_ctrl),
  SIM_READS (G_EXT_CTRLS, g_ext_ctrls),
  SIM_READS (TRY_EXT_CTRLS, try_ext_ctrls),
  SIM_CHANGES (S_EXT_CTRLS, s_ext_ctrls),
  { 0 },
};
