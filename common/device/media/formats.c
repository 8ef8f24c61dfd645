/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/device/media/formats.h"

#include <errno.h>

#include "common/device/norm.h"

static int
call (const StdFormats *self, const StdPad *pad, unsigned long request,
    void *argument)
{
  return self->pads.call (pad->entity, request, argument, self->pads.user_data);
}

static int
call_node (const StdFormats *self, unsigned long request, void *argument)
{
  return call (
      self, &std_route_last (self->pads.route)->sink, request, argument);
}

gboolean
std_formats_settle (const StdFormats *self, GError **error)
{
  g_autoptr (GArray) plans = NULL;
  const StdPlan *chosen;
  StdPlan present;

  if (self->read_only)
    return TRUE;
  plans = std_pads_list_plans (&self->pads, error);
  if (plans->len == 0 || !std_pads_read (&self->pads, &present, error))
    return FALSE;

  chosen = &g_array_index (plans, StdPlan, 0);
  for (guint i = 0; i < plans->len; i++) {
    const StdPlan *plan = &g_array_index (plans, StdPlan, i);

    if (plan->source.code == present.source.code &&
        plan->source.field == present.source.field &&
        plan->fields != STD_FIELDS_UNLABELLED)
      chosen = plan;
  }
  return std_pads_apply (&self->pads, chosen, error);
}

static GArray *
list_plans (const StdFormats *self)
{
  GArray *plans;
  StdPlan present;

  if (!self->read_only)
    return std_pads_list_plans (&self->pads, NULL);
  plans = g_array_new (FALSE, FALSE, sizeof (StdPlan));
  if (std_pads_read (&self->pads, &present, NULL) && present.n_fourccs > 0)
    g_array_append_val (plans, present);
  return plans;
}

static int
enumerate_formats (const GArray *plans, struct v4l2_fmtdesc *entry)
{
  guint skipped = 0;

  for (guint i = 0; i < plans->len; i++) {
    const StdPlan *plan = &g_array_index (plans, StdPlan, i);

    for (guint j = 0; j < plan->n_fourccs; j++) {
      entry->pixelformat = plan->fourccs[j];
      if (std_plan_choose (plans, entry->pixelformat, V4L2_FIELD_ANY) == plan &&
          skipped++ == entry->index)
        return 0;
    }
  }
  return EINVAL;
}

/* One size, that of a frame. */
static int
enumerate_sizes (const GArray *plans, struct v4l2_frmsizeenum *entry)
{
  const StdPlan *plan =
      std_plan_choose (plans, entry->pixel_format, V4L2_FIELD_ANY);
  const gboolean paired = plan->last.field == V4L2_FIELD_ALTERNATE &&
      plan->fields == STD_FIELDS_KEPT;

  entry->type = V4L2_FRMSIZE_TYPE_DISCRETE;
  entry->discrete = (struct v4l2_frmsize_discrete){ plan->last.width,
    plan->last.height * (paired ? 2 : 1) };
  return entry->index == 0 ? 0 : EINVAL;
}

/* The time between frames, as the pads are set now. */
static int
read_interval (const StdFormats *self, struct v4l2_fract *interval)
{
  const StdPad *source = std_route_source (self->pads.route);
  struct v4l2_subdev_frame_interval answer = { .pad = source->index };
  StdPlan present;
  v4l2_std_id id;

  if (call (self, source, VIDIOC_SUBDEV_G_FRAME_INTERVAL, &answer) == 0)
    *interval = answer.interval;
  else if (call (self, source, VIDIOC_SUBDEV_G_STD, &id) != 0)
    return ENOTTY;
  else if (std_norm_lines (id) == 525)
    *interval = (struct v4l2_fract){ 1001, 30000 };
  else
    *interval = (struct v4l2_fract){ 1, 25 };

  if (std_pads_read (&self->pads, &present, NULL) &&
      present.fields == STD_FIELDS_UNLABELLED)
    interval->denominator *= 2;
  return 0;
}

static int
get_format (const StdFormats *self, struct v4l2_format *format)
{
  const int code = call_node (self, VIDIOC_G_FMT, format);
  StdPlan present;

  if (code == 0 && std_pads_read (&self->pads, &present, NULL))
    std_plan_copy_colorimetry (&present, format);
  return code;
}

static int
exchange_format (const StdFormats *self, const GArray *plans,
    unsigned long request, struct v4l2_format *format)
{
  StdPlan plan = *std_plan_choose (
      plans, format->fmt.pix.pixelformat, format->fmt.pix.field);
  g_autoptr (GError) error = NULL;
  int code;

  if (request == VIDIOC_S_FMT && !self->read_only &&
      !(std_pads_apply (&self->pads, &plan, &error) &&
          std_pads_read (&self->pads, &plan, &error)))
    return error->code == STD_ERROR_BUSY ? EBUSY : EPIPE;

  std_plan_fit_format (&plan, self->weaves, format);
  code = call_node (self, request, format);
  std_plan_copy_colorimetry (&plan, format);
  return code;
}

/* The source's whole frame, which the picture is a scaled copy of. */
static int
get_selection (const StdFormats *self, struct v4l2_selection *selection)
{
  StdPlan present;

  if (selection->target != V4L2_SEL_TGT_CROP ||
      !std_pads_read (&self->pads, &present, NULL))
    return EINVAL;
  selection->r = (struct v4l2_rect){ .width = present.source.width,
    .height = present.source.height *
        (V4L2_FIELD_HAS_T_OR_B (present.source.field) ? 2 : 1) };
  return 0;
}

static int
answer_from_plans (
    const StdFormats *self, unsigned long request, void *argument)
{
  g_autoptr (GArray) plans = list_plans (self);

  /* The stream will fail to start, and that error names the pads. */
  if (plans->len == 0)
    return call_node (self, request, argument);
  if (request == VIDIOC_ENUM_FMT)
    return enumerate_formats (plans, argument);
  if (request == VIDIOC_ENUM_FRAMESIZES)
    return enumerate_sizes (plans, argument);
  return exchange_format (self, plans, request, argument);
}

gboolean
std_formats_handles (unsigned long request)
{
  return request == VIDIOC_ENUM_FMT || request == VIDIOC_ENUM_FRAMESIZES ||
      request == VIDIOC_ENUM_FRAMEINTERVALS || request == VIDIOC_G_FMT ||
      request == VIDIOC_TRY_FMT || request == VIDIOC_S_FMT ||
      request == VIDIOC_G_PARM || request == VIDIOC_S_PARM ||
      request == VIDIOC_CROPCAP || request == VIDIOC_G_SELECTION ||
      request == VIDIOC_S_SELECTION;
}

int
std_formats_ioctl (
    const StdFormats *self, unsigned long request, void *argument)
{
  struct v4l2_frmivalenum *interval = argument;
  struct v4l2_streamparm *parameters = argument;

  switch (request) {
    case VIDIOC_ENUM_FMT:
    case VIDIOC_ENUM_FRAMESIZES:
    case VIDIOC_TRY_FMT:
    case VIDIOC_S_FMT:
      return answer_from_plans (self, request, argument);
    case VIDIOC_G_FMT:
      return get_format (self, argument);
    case VIDIOC_ENUM_FRAMEINTERVALS:
      interval->type = V4L2_FRMIVAL_TYPE_DISCRETE;
      return interval->index == 0 ? read_interval (self, &interval->discrete)
                                  : EINVAL;
    case VIDIOC_G_PARM:
      return read_interval (self, &parameters->parm.capture.timeperframe);
    case VIDIOC_G_SELECTION:
      return get_selection (self, argument);
    default:
      /* The rate and the crop are the source's. */
      return ENOTTY;
  }
}
