/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Events. A subscription holds one, into which later ones are merged. */
#include "driver/ioctl.h"

static SimSubscription *
find (SimFile *file, guint32 type, guint32 id)
{
  for (guint i = 0; i < SIM_MAX_SUBSCRIPTIONS; i++) {
    if (file->subscriptions[i].type == type && file->subscriptions[i].id == id)
      return &file->subscriptions[i];
  }
  return NULL;
}

static void
deliver (SimFile *file, const struct v4l2_event *event)
{
  SimSubscription *subscription = find (file, event->type, event->id);

  if (!subscription)
    return;
  file->n_pending += !subscription->pending;
  subscription->pending = TRUE;
  subscription->event = *event;
  subscription->event.sequence = file->n_events++;
  subscription->event.timestamp = sim_to_timespec (sim_now ());
  sim_card_notify (file->device->card);
}

void
sim_events_post (
    SimDevice *device, const struct v4l2_event *event, const SimFile *except)
{
  for (SimFile *file = device->files; file; file = file->next) {
    if (file != except)
      deliver (file, event);
  }
}

void
sim_events_source_change (SimDevice *device)
{
  const struct v4l2_event event = {
    .type = V4L2_EVENT_SOURCE_CHANGE,
    .id = device->input,
    .u.src_change.changes = V4L2_EVENT_SRC_CH_RESOLUTION,
  };

  if (device->card->traits.events)
    sim_events_post (device, &event, NULL);
}

static int
subscribe_event (SimFile *file, void *arg)
{
  const struct v4l2_event_subscription *wanted = arg;
  const gboolean control = wanted->type == V4L2_EVENT_CTRL &&
      sim_control_event (file->device, wanted->id).type;

  if (!control &&
      !(wanted->type == V4L2_EVENT_SOURCE_CHANGE &&
          sim_file_traits (file)->events))
    return -EINVAL;
  if (find (file, wanted->type, wanted->id))
    return 0;

  SimSubscription *unused = find (file, 0, 0);
  if (!unused)
    return -ENOMEM;
  *unused = (SimSubscription){ wanted->type, wanted->id };
  if (control && (wanted->flags & V4L2_EVENT_SUB_FL_SEND_INITIAL) &&
      sim_control_value (file->device, wanted->id)) {
    const struct v4l2_event event =
        sim_control_event (file->device, wanted->id);

    deliver (file, &event);
  }
  return 0;
}

static int
unsubscribe_event (SimFile *file, void *arg)
{
  const struct v4l2_event_subscription *wanted = arg;

  for (guint i = 0; i < SIM_MAX_SUBSCRIPTIONS; i++) {
    SimSubscription *known = &file->subscriptions[i];

    if (wanted->type == V4L2_EVENT_ALL ||
        (known->type == wanted->type && known->id == wanted->id)) {
      file->n_pending -= known->pending;
      *known = (SimSubscription){ 0 };
    }
  }
  return 0;
}

static int
dqevent (SimFile *file, void *arg)
{
  SimSubscription *oldest = NULL;

  for (guint i = 0; i < SIM_MAX_SUBSCRIPTIONS; i++) {
    SimSubscription *known = &file->subscriptions[i];

    if (known->pending &&
        (!oldest || known->event.sequence < oldest->event.sequence))
      oldest = known;
  }
  if (!oldest)
    return -EAGAIN;
  oldest->pending = FALSE;
  oldest->event.pending = --file->n_pending;
  *(struct v4l2_event *) arg = oldest->event;
  return 0;
}

const SimIoctl sim_event_ioctls[] = {
  SIM_READS (SUBSCRIBE_EVENT, subscribe_event),
  SIM_READS (UNSUBSCRIBE_EVENT, unsubscribe_event),
  SIM_READS (DQEVENT, dqevent),
  { 0 },
};
