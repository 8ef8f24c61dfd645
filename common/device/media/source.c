/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/device/media/source.h"

#include <errno.h>
#include <linux/v4l2-subdev.h>

/* Long enough for the readings of one negotiation. */
#define QUERY_LIFETIME (200 * G_TIME_SPAN_MILLISECOND)

static int
call (const StdSource *self, unsigned long request, void *argument)
{
  return std_controller_call (
      self->controller, self->entity, request, argument);
}

StdSignalKind
std_source_get_kind (const StdSource *self)
{
  if (call (self, VIDIOC_SUBDEV_G_STD, &(v4l2_std_id){ 0 }) == 0)
    return STD_SIGNAL_ANALOG;
  if (call (self, VIDIOC_SUBDEV_DV_TIMINGS_CAP,
          &(struct v4l2_dv_timings_cap){ 0 }) == 0)
    return STD_SIGNAL_DV;
  return STD_SIGNAL_FREE;
}

/* adv7180 leaves the chip detecting by itself after a query, so the standard is
 * set again. A decoder that answers while it streams has not touched it. */
static int
query_while_stopped (const StdSource *self, v4l2_std_id *detected)
{
  v4l2_std_id id;
  int code;

  if (std_controller_is_in_use (self->controller, self->entity))
    return EBUSY;
  if ((code = call (self, VIDIOC_SUBDEV_QUERYSTD, detected)) == 0 &&
      call (self, VIDIOC_SUBDEV_G_STD, &id) == 0)
    call (self, VIDIOC_SUBDEV_S_STD, &id);
  return code;
}

static int
query_standard (const StdSource *self, v4l2_std_id *detected)
{
  StdQueryCache *cache = self->cache;
  int code;

  if (!self->streaming && cache->time != 0 &&
      g_get_monotonic_time () - cache->time < QUERY_LIFETIME) {
    *detected = cache->detected;
    return 0;
  }

  code = self->streaming ? call (self, VIDIOC_SUBDEV_QUERYSTD, detected)
                         : query_while_stopped (self, detected);
  if (code == 0)
    *cache = (StdQueryCache){ *detected,
      self->streaming ? 0 : g_get_monotonic_time (), *detected == 0 };
  else if (code == EBUSY && self->streaming)
    *cache = (StdQueryCache){ .no_signal = cache->no_signal, .refused = TRUE };
  else
    *cache = (StdQueryCache){ 0 };
  return code;
}

int
std_source_read_status (
    const StdSource *self, StdSignalKind kind, guint32 *status)
{
  int code = 0;

  *status = 0;
  if (kind == STD_SIGNAL_ANALOG) {
    code = query_standard (self, &(v4l2_std_id){ V4L2_STD_ALL });
    if (self->cache->no_signal)
      *status = V4L2_IN_ST_NO_SIGNAL;
  } else if (kind == STD_SIGNAL_DV) {
    code = call (
        self, VIDIOC_SUBDEV_QUERY_DV_TIMINGS, &(struct v4l2_dv_timings){ 0 });
    if (code == ENOLINK)
      *status = V4L2_IN_ST_NO_SIGNAL;
    else if (code == ENOLCK || code == ERANGE)
      *status = V4L2_IN_ST_NO_SYNC;
  }
  return code == ENODEV ? code : 0;
}

/* With V4L2_CTRL_FLAG_NEXT_CTRL, the lower of the two next controls. */
static int
query_control (
    const StdSource *self, int video_fd, struct v4l2_queryctrl *control)
{
  struct v4l2_queryctrl own = *control;
  const int code = call (self, VIDIOC_QUERYCTRL, control);

  if (std_fd_ioctl (video_fd, VIDIOC_QUERYCTRL, &own) != 0 ||
      (code == 0 && control->id <= own.id))
    return code;
  *control = own;
  return 0;
}

gboolean
std_source_handles (unsigned long request)
{
  static const unsigned long requests[] = { VIDIOC_ENUMSTD, VIDIOC_G_STD,
    VIDIOC_S_STD, VIDIOC_QUERYSTD, VIDIOC_ENUM_DV_TIMINGS, VIDIOC_G_DV_TIMINGS,
    VIDIOC_S_DV_TIMINGS, VIDIOC_QUERY_DV_TIMINGS, VIDIOC_G_EDID, VIDIOC_S_EDID,
    VIDIOC_QUERYCTRL, VIDIOC_G_CTRL, VIDIOC_S_CTRL, VIDIOC_S_EXT_CTRLS,
    VIDIOC_SUBSCRIBE_EVENT, VIDIOC_UNSUBSCRIBE_EVENT, VIDIOC_DQEVENT };

  for (guint i = 0; i < G_N_ELEMENTS (requests); i++) {
    if (requests[i] == request)
      return TRUE;
  }
  return FALSE;
}

/* A sub-device's node takes these requests under the same numbers. Where a
 * video node wants the index of an input, it wants that of its first pad. */
int
std_source_ioctl (
    const StdSource *self, int video_fd, unsigned long request, void *argument)
{
  int code;

  switch (request) {
    case VIDIOC_QUERYSTD:
      return query_standard (self, argument);
    case VIDIOC_QUERYCTRL:
      return query_control (self, video_fd, argument);
    case VIDIOC_G_CTRL:
    case VIDIOC_S_CTRL:
    case VIDIOC_S_EXT_CTRLS:
      code = call (self, request, argument);
      return (code == EINVAL || code == ENOTTY) &&
              std_fd_ioctl (video_fd, request, argument) == 0
          ? 0
          : code;
    case VIDIOC_G_EDID:
    case VIDIOC_S_EDID:
      ((struct v4l2_edid *) argument)->pad = 0;
      break;
    case VIDIOC_SUBSCRIBE_EVENT:
      ((struct v4l2_event_subscription *) argument)->id = 0;
      break;
    default:
      break;
  }
  return call (self, request, argument);
}
