/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "capture/gststdtimestamper.h"

#include "shared/gststddebug.h"

#undef GST_CAT_DEFAULT
#define GST_CAT_DEFAULT gst_std_debug_category (self->element)

/* One slot of the timeline, with or without a frame. */
typedef struct {
  StdSlot slot;
  gint64 driver_start;
  GstStdItem item;
} Unit;

struct GstStdTimestamper {
  GstElement *element;
  GstStdClock *own_clock;
  GstStdStats *stats;
  GstStdTimeMap *map;
  gboolean smooth;

  StdTimeline *timeline;
  gboolean pairs;

  guint64 position; /* of the next slot, in fields */
  gboolean has_ahead;
  Unit ahead; /* comes after the empty slots from @position on */
  GstStdLossCause cause; /* why those are empty */
  gboolean loss_follows; /* the cause holds after @ahead too */
  gboolean after_gap;

  gboolean discarding;
  gboolean skipping; /* up to the first frame that starts after @resumed */
  gint64 resumed;
  guint64 offset; /* of the frame in hand */

  /* With single fields: the first of the frame in hand. */
  Unit first;
  gboolean first_present;
};

GstStdTimestamper *
gst_std_timestamper_new (GstElement *element, GstStdClock *own_clock,
    GstStdStats *stats, gboolean smooth)
{
  GstStdTimestamper *self = g_new (GstStdTimestamper, 1);

  *self = (GstStdTimestamper){ .element = element,
    .own_clock = own_clock,
    .stats = stats,
    .map = gst_std_time_map_new (element, own_clock),
    .smooth = smooth,
    .skipping = TRUE,
    .resumed = G_MININT64 };
  return self;
}

void
gst_std_timestamper_free (GstStdTimestamper *self)
{
  gst_clear_buffer (&self->ahead.item.frames[0].buffer);
  gst_clear_buffer (&self->first.item.frames[0].buffer);
  g_clear_pointer (&self->timeline, std_timeline_free);
  gst_std_time_map_free (self->map);
  g_free (self);
}

static void
set_times (GstStdTimestamper *self, Unit *unit)
{
  StdSlot slot = unit->slot;

  if (!self->smooth)
    slot.start = unit->driver_start;
  unit->item.pts = gst_std_time_map_stamp (self->map,
      self->smooth ? std_timeline_get_cadence (self->timeline) : NULL, &slot);
  unit->item.duration =
      slot.duration > 0 ? (GstClockTime) slot.duration : GST_CLOCK_TIME_NONE;
  unit->item.offset = self->offset;
  unit->item.second_field = slot.second_field;
}

static void
count_loss (GstStdTimestamper *self, const GstStdItem *item, guint slots)
{
  gst_std_stats_lose (self->stats, item->loss, self->offset, item->pts,
      GST_CLOCK_TIME_IS_VALID (item->duration) ? slots * item->duration
                                               : item->duration);
}

/* Ends a frame of which only the first field has been seen. */
static void
abandon_frame (GstStdTimestamper *self)
{
  if (self->position % 2 == 0 || self->skipping)
    return;
  if (self->pairs || !self->first_present) {
    self->first.item.loss =
        self->first_present ? STD_LOSS_RECONFIGURE : self->first.item.loss;
    count_loss (self, &self->first.item, 2);
  }
  gst_clear_buffer (&self->first.item.frames[0].buffer);
  self->position++;
  self->offset++;
}

static gboolean
same_cadence (const StdCadence *a, const StdCadence *b)
{
  return a->fps_n == b->fps_n && a->fps_d == b->fps_d &&
      a->steady == b->steady && a->first_field == b->first_field &&
      a->analog == b->analog;
}

void
gst_std_timestamper_restart (
    GstStdTimestamper *self, const StdCadence *cadence, gboolean pairs)
{
  if (!self->timeline) {
    self->timeline = std_timeline_new (cadence);
  } else if (pairs == self->pairs &&
      same_cadence (cadence, std_timeline_get_cadence (self->timeline))) {
    std_timeline_restart (self->timeline);
  } else {
    abandon_frame (self);
    self->position = GST_ROUND_UP_2 (self->position);
    std_timeline_set_cadence (self->timeline, cadence);
  }
  self->pairs = pairs;
  self->loss_follows = FALSE;
}

void
gst_std_timestamper_resume (GstStdTimestamper *self, gint64 resumed)
{
  abandon_frame (self);
  self->skipping = TRUE;
  self->resumed = resumed;
}

void
gst_std_timestamper_set_discarding (
    GstStdTimestamper *self, gboolean discarding)
{
  self->discarding = discarding;
  /* The frames that are missing before the one in hand are discarded too. */
  if (self->has_ahead)
    self->resumed = self->ahead.slot.start;
}

void
gst_std_timestamper_rewind (GstStdTimestamper *self)
{
  gst_std_timestamper_resume (self, gst_std_monotonic_now ());
  gst_std_stats_end_run (self->stats);
  gst_std_time_map_free (self->map);
  self->map = gst_std_time_map_new (self->element, self->own_clock);
}

const StdCadence *
gst_std_timestamper_push (GstStdTimestamper *self,
    const GstStdCaptured *captured, gboolean needs_signal)
{
  const GstStdCaptureFrame *frame = &captured->frame;
  const StdArrival arrival = { .timestamped = frame->timestamped,
    .timestamp = frame->driver.timestamp,
    .flags = frame->driver.flags,
    .sequence = frame->driver.sequence,
    .field = frame->driver.field,
    .monotonic = captured->monotonic,
    .realtime = captured->realtime,
    .waited = captured->waited,
    .queued_at = frame->queued_at };
  const StdTiming timing = std_timeline_push (self->timeline, &arrival);
  GstStdItem *item = &self->ahead.item;

  /* A frame from before a loss has the signal of that time. */
  if (!timing.loss_follows)
    item->signal = captured->signal;
  if (!self->loss_follows)
    self->cause = captured->cause;
  self->loss_follows = timing.loss_follows;
  self->has_ahead = !timing.surplus;
  self->ahead.slot = timing.slot;
  self->ahead.driver_start = timing.driver_start;
  item->frames[0] = *frame;
  item->loss =
      item->signal >= STD_SIGNAL_ABSENT ? STD_LOSS_NO_SIGNAL : STD_LOSS_DAMAGED;
  item->timestamp_kind = timing.timestamp_kind;
  item->waited = captured->waited;
  item->jump = timing.discont;

  if (timing.surplus || (needs_signal && item->signal >= STD_SIGNAL_ABSENT))
    gst_clear_buffer (&item->frames[0].buffer);
  if (timing.surplus && !self->discarding) {
    GST_DEBUG_OBJECT (self->element,
        "Dropping sequence %u, whose slot is taken", frame->driver.sequence);
    gst_std_stats_count (self->stats, GST_STD_COUNT_SURPLUS, 1);
  }
  gst_std_stats_set_timing (self->stats,
      std_timeline_get_rate_ppm (self->timeline),
      std_timeline_get_jitter (self->timeline));
  return timing.rate_changed ? std_timeline_get_cadence (self->timeline) : NULL;
}

gboolean
gst_std_timestamper_is_rate_in_doubt (const GstStdTimestamper *self)
{
  return std_timeline_is_rate_in_doubt (self->timeline);
}

gint64
gst_std_timestamper_deadline (
    const GstStdTimestamper *self, gint64 late_timeout)
{
  const gint64 deadline = self->timeline && !self->discarding
      ? std_timeline_deadline (self->timeline, late_timeout)
      : STD_TIME_NONE;

  return deadline == STD_TIME_NONE ? G_MAXINT64 : deadline;
}

static Unit
empty_unit (StdSlot slot, const GstStdLossCause *cause)
{
  const gboolean overrun =
      cause->loss == STD_LOSS_DRIVER && slot.start < cause->queued_at;

  return (Unit){ slot, slot.start,
    { .loss = overrun ? STD_LOSS_CONSUMER : cause->loss } };
}

void
gst_std_timestamper_claim (
    GstStdTimestamper *self, const GstStdLossCause *cause)
{
  if (!self->loss_follows || cause->loss != STD_LOSS_DRIVER)
    self->cause = *cause;
  self->ahead = empty_unit (std_timeline_claim (self->timeline), &self->cause);
  self->has_ahead = TRUE;
}

static gboolean
next_unit (GstStdTimestamper *self, Unit *unit)
{
  const guint64 target =
      2 * self->ahead.slot.number + (self->ahead.slot.second_field ? 1 : 0);

  if (!self->has_ahead)
    return FALSE;

  if (self->position < target) {
    *unit = empty_unit (std_timeline_predict (self->timeline,
                            self->position / 2, self->position % 2 == 1),
        &self->cause);
  } else {
    *unit = self->ahead;
    self->ahead.item.frames[0].buffer = NULL;
    self->has_ahead = FALSE;
    self->position = target;
  }
  self->position +=
      std_cadence_stride (std_timeline_get_cadence (self->timeline));

  /* The gap before it has marked the discontinuity already. */
  unit->item.jump &= !self->after_gap;
  self->after_gap = !unit->item.frames[0].buffer;
  return TRUE;
}

/* A frame is delivered if either of its fields is. */
static void
pass_field (GstStdTimestamper *self, Unit *unit)
{
  const gboolean present = unit->item.frames[0].buffer != NULL;

  set_times (self, unit);
  if (!unit->slot.second_field) {
    self->first = *unit;
    self->first.item.frames[0].buffer = NULL;
    self->first_present = present;
  }

  unit->item.uncounted =
      present && (!unit->slot.second_field || !self->first_present);
  if (!present && unit->slot.second_field && !self->first_present)
    count_loss (self, &self->first.item, 2);
  self->offset += unit->slot.second_field ? 1 : 0;
}

/* Turns a second field into its whole frame, which is empty if either is. */
static void
complete_pair (GstStdTimestamper *self, Unit *unit)
{
  const GstStdItem second = unit->item;
  GstStdItem *item = &unit->item;

  *item = self->first.item;
  self->first.item.frames[0].buffer = NULL;
  item->frames[1] = second.frames[0];
  item->signal = MAX (item->signal, second.signal);
  item->waited = second.waited;
  if (GST_CLOCK_TIME_IS_VALID (item->duration))
    item->duration += unit->slot.duration;

  if (self->first_present && !second.frames[0].buffer)
    item->loss = second.loss;
  if (!self->first_present || !second.frames[0].buffer) {
    gst_clear_buffer (&item->frames[0].buffer);
    gst_clear_buffer (&item->frames[1].buffer);
  }
}

/* FALSE if @unit is kept for later. */
static gboolean
place (GstStdTimestamper *self, Unit *unit)
{
  if (!self->pairs &&
      std_cadence_is_alternate (std_timeline_get_cadence (self->timeline))) {
    pass_field (self, unit);
    return TRUE;
  }

  if (unit->slot.second_field)
    complete_pair (self, unit);
  else
    set_times (self, unit);
  if (self->pairs && !unit->slot.second_field) {
    self->first = *unit;
    self->first_present = unit->item.frames[0].buffer != NULL;
    return FALSE;
  }

  unit->item.uncounted = unit->item.frames[0].buffer != NULL;
  if (!unit->item.uncounted)
    count_loss (self, &unit->item, 1);
  self->offset++;
  return TRUE;
}

gboolean
gst_std_timestamper_next (GstStdTimestamper *self, GstStdItem *item)
{
  Unit unit;

  while (next_unit (self, &unit)) {
    if (self->skipping &&
        (self->discarding || unit.slot.second_field ||
            unit.slot.start < self->resumed)) {
      gst_clear_buffer (&unit.item.frames[0].buffer);
      continue;
    }
    unit.item.jump |= self->skipping;
    self->skipping = FALSE;
    if (place (self, &unit)) {
      *item = unit.item;
      return TRUE;
    }
  }
  return FALSE;
}
