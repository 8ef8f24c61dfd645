/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/device/watchdog.h"

#define NEVER G_MAXINT64

/* A change shows within one slow reading and two quick ones, or one medium
 * reading and the clean run: under half a second either way. The slow interval
 * alternates, so that a flapping status cannot hide between the readings. */
#define STATUS_SLOW (250 * STD_MSECOND)
#define STATUS_SLOWER (310 * STD_MSECOND)
#define STATUS_MEDIUM (140 * STD_MSECOND)
#define STATUS_QUICK (70 * STD_MSECOND)
/* The next frame of any standard comes within this time. */
#define NEXT_FRAME (45 * STD_MSECOND)
#define INTO_NEXT_FRAME (15 * STD_MSECOND)
#define BAD_READINGS_TO_LOSE 3
#define CLEAN_RUN (280 * STD_MSECOND)
#define PICTURE_LIFETIME (4 * NEXT_FRAME)
/* Longer than it takes to lock to a colour, or to find a wrong frame rate. */
#define COLOURLESS_FRAMES 50

#define STANDARD_SLOW (STD_SECOND + NEXT_FRAME)
#define STANDARD_CONFIRM (150 * STD_MSECOND)
/* After an absence this long, another tape may be playing. */
#define LONG_ABSENCE STD_SECOND

#define STALL_STEADY (350 * STD_MSECOND)
#define STALL_UNSTEADY (2 * STD_SECOND)
#define STALLS_TO_RESTART 3
/* Frames that stop this soon after a source change were stopped by it. */
#define EVENT_WINDOW (200 * STD_MSECOND)
#define FIRST_START_TIMEOUT (3 * STD_SECOND)
#define MAX_START_TIMEOUT (24 * STD_SECOND)

#define FIRST_BACKOFF (20 * STD_MSECOND)
#define MAX_BACKOFF STD_SECOND
#define MIN_RETRY_TIME (10 * STD_SECOND)
/* Before the first frame there is no recording to save, and a user waits. */
#define FIRST_START_TRIES 5
#define RECONNECT_INTERVAL (200 * STD_MSECOND)
#define NO_SIGNAL_RETRY (200 * STD_MSECOND)

const char *
std_loss_name (StdLoss loss)
{
  static const char *const names[STD_N_LOSSES] = {
    [STD_LOSS_DRIVER] = "driver",
    [STD_LOSS_CONSUMER] = "consumer",
    [STD_LOSS_DAMAGED] = "damaged",
    [STD_LOSS_NO_SIGNAL] = "no-signal",
    [STD_LOSS_STALL] = "stall",
    [STD_LOSS_ERROR] = "error",
    [STD_LOSS_RECONFIGURE] = "reconfigure",
    [STD_LOSS_UNPLUGGED] = "unplugged",
    [STD_LOSS_DRIFT] = "drift",
    [STD_LOSS_LATE] = "late",
    [STD_LOSS_UNUSABLE] = "unusable",
  };

  return names[loss];
}

void
std_watchdog_init (StdWatchdog *self, gint64 reconnect_timeout)
{
  *self = (StdWatchdog){ .state = STD_WATCHDOG_STOPPED,
    .present = TRUE,
    .reported = TRUE,
    .status = TRUE,
    .reconnect_timeout = reconnect_timeout,
    .stop_reason = STD_LOSS_RECONFIGURE,
    .start_timeout = FIRST_START_TIMEOUT,
    .retry_at = G_MININT64,
    .bad_at = G_MININT64,
    .event_until = G_MININT64,
    .picture_until = G_MININT64,
    .good_since = NEVER };
}

static gboolean
is_streaming (const StdWatchdog *self)
{
  return self->state == STD_WATCHDOG_STARTING ||
      self->state == STD_WATCHDOG_FLOWING;
}

static void
lose_signal (StdWatchdog *self, gint64 now)
{
  if (self->present)
    self->lost_at = now;
  self->present = FALSE;
  self->good_since = NEVER;
}

static void
stop (StdWatchdog *self, gint64 again, StdLoss reason)
{
  /* Frames are still missing for the first reason until one has come. */
  if (self->state == STD_WATCHDOG_FLOWING)
    self->stop_reason = reason;
  self->state = STD_WATCHDOG_STOPPED;
  self->retry_at = again;
}

/* When silence comes to mean that the signal is lost. */
static gint64
silence_deadline (const StdWatchdog *self)
{
  if (self->state == STD_WATCHDOG_STARTING)
    return self->active_at + self->start_timeout;
  if (self->state == STD_WATCHDOG_FLOWING ||
      (self->failures > 0 && self->has_flowed))
    return self->active_at + self->stall_limit;
  return NEVER;
}

/* When to restart a silent stream. Without a signal that would cure nothing,
 * and a slow start must not lose much more than the silence has. */
static gint64
restart_deadline (const StdWatchdog *self)
{
  const gint64 since = MAX (self->active_at, self->bad_at);

  if (!self->status)
    return NEVER;
  if (self->state == STD_WATCHDOG_STARTING)
    return since + MAX (self->start_timeout, self->start_cost);
  return since +
      MAX (self->stall_limit, self->start_cost) *
      (self->active_at < self->event_until ? 1 : STALLS_TO_RESTART);
}

static gboolean
is_due (gint64 time, gint64 now, gint64 *deadline)
{
  if (time > now)
    *deadline = MIN (*deadline, time);
  return time <= now;
}

static StdAction
next_streaming (StdWatchdog *self, gint64 now, gint64 *deadline)
{
  if (self->changed) {
    stop (self, now, STD_LOSS_RECONFIGURE);
    return STD_ACTION_STOP;
  }
  if (is_due (self->status_at, now, deadline)) {
    self->status_at = now + STATUS_SLOW;
    return STD_ACTION_READ_STATUS;
  }
  if (is_due (self->standard_at, now, deadline)) {
    self->standard_at = now + STANDARD_SLOW;
    return STD_ACTION_READ_STANDARD;
  }
  if (is_due (restart_deadline (self), now, deadline)) {
    /* A device that is slow to start must not be restarted for ever. */
    if (self->state == STD_WATCHDOG_STARTING)
      self->start_timeout = MIN (2 * self->start_timeout, MAX_START_TIMEOUT);
    stop (self, now, STD_LOSS_STALL);
    return STD_ACTION_STOP;
  }
  return STD_ACTION_WAIT;
}

static gboolean
should_give_up (const StdWatchdog *self)
{
  if (self->failures == 0)
    return FALSE;
  if (!self->has_flowed && self->stop_reason != STD_LOSS_UNPLUGGED)
    return self->failures >= FIRST_START_TRIES;
  return self->reconnect_timeout >= 0 &&
      self->last_failure - self->failing_since >=
      MAX (self->reconnect_timeout, MIN_RETRY_TIME);
}

static StdAction
next_gone (StdWatchdog *self, gint64 now, gint64 *deadline)
{
  gint64 end;

  if (self->reconnect_timeout < 0 ||
      __builtin_add_overflow (
          self->failing_since, self->reconnect_timeout, &end))
    end = NEVER;
  /* Look once more after the timeout: the owner may have been paused. */
  if (self->retry_at - RECONNECT_INTERVAL >= end)
    return STD_ACTION_GIVE_UP;
  if (!is_due (MIN (self->retry_at, end), now, deadline))
    return STD_ACTION_WAIT;
  self->retry_at = now + RECONNECT_INTERVAL;
  return STD_ACTION_RECONNECT;
}

StdAction
std_watchdog_next (StdWatchdog *self, gint64 now, gint64 *deadline)
{
  *deadline = NEVER;
  if (!self->stalled && is_due (silence_deadline (self), now, deadline)) {
    self->stalled = TRUE;
    lose_signal (self, now);
  }
  if (self->present != self->reported) {
    self->reported = self->present;
    return STD_ACTION_REPORT_SIGNAL;
  }

  if (self->colourless_frames >= COLOURLESS_FRAMES && !self->warned_of_colour) {
    self->warned_of_colour = TRUE;
    return STD_ACTION_REPORT_COLOUR;
  }
  if (is_streaming (self))
    return next_streaming (self, now, deadline);
  if (self->state == STD_WATCHDOG_GONE)
    return next_gone (self, now, deadline);
  if (should_give_up (self))
    return STD_ACTION_GIVE_UP;
  return is_due (self->retry_at, now, deadline) ? STD_ACTION_START
                                                : STD_ACTION_WAIT;
}

void
std_watchdog_start_cost (StdWatchdog *self, gint64 cost)
{
  self->start_cost = MAX (self->start_cost, cost);
}

void
std_watchdog_started (StdWatchdog *self, gint64 now, gint64 period)
{
  self->state = STD_WATCHDOG_STARTING;
  self->stall_limit =
      period > 0 ? MAX (STALL_STEADY, 4 * period) : STALL_UNSTEADY;
  self->active_at = now;
  self->status_at = now;
  self->standard_at = now + STANDARD_SLOW;
  self->colourless_frames = 0;
  self->has_candidate = self->may_have_changed = self->changed = FALSE;
}

void
std_watchdog_stopped (StdWatchdog *self, gint64 again)
{
  self->start_timeout = FIRST_START_TIMEOUT;
  if (self->state != STD_WATCHDOG_GONE)
    stop (self, again, STD_LOSS_RECONFIGURE);
}

void
std_watchdog_failed (StdWatchdog *self, gint64 now)
{
  if (self->failures > 0 && now - self->last_failure > 2 * MAX_BACKOFF &&
      self->has_flowed)
    self->failures = 0;
  if (self->failures == 0)
    self->failing_since = now;

  stop (self,
      now +
          (self->failures == 0
                  ? 0
                  : MIN (FIRST_BACKOFF << MIN (self->failures - 1, 16),
                        MAX_BACKOFF)),
      STD_LOSS_ERROR);
  self->last_failure = now;
  self->failures++;
}

void
std_watchdog_no_signal (StdWatchdog *self, gint64 now)
{
  stop (self, now + NO_SIGNAL_RETRY, STD_LOSS_NO_SIGNAL);
  self->stop_reason = STD_LOSS_NO_SIGNAL;
  self->failures = 0;
  self->status = FALSE;
  lose_signal (self, now);
}

void
std_watchdog_gone (StdWatchdog *self, gint64 now)
{
  /* A card that opens and at once is gone again has not been back. */
  if (self->stop_reason != STD_LOSS_UNPLUGGED || is_streaming (self))
    self->failing_since = now;
  self->state = STD_WATCHDOG_GONE;
  self->stop_reason = STD_LOSS_UNPLUGGED;
  self->retry_at = now + RECONNECT_INTERVAL;
  self->failures = 0;
  lose_signal (self, now);
}

void
std_watchdog_returned (StdWatchdog *self, gint64 now)
{
  self->state = STD_WATCHDOG_STOPPED;
  self->retry_at = now;
}

StdSignalState
std_watchdog_frame (StdWatchdog *self, gint64 now)
{
  const gboolean fresh = self->status_fresh;
  /* With read(), some drivers give only every second frame. */
  const gint64 next_frame =
      now + (now - self->active_at > NEXT_FRAME ? 2 : 1) * NEXT_FRAME;

  self->status_fresh = FALSE;
  self->state = STD_WATCHDOG_FLOWING;
  self->has_flowed = TRUE;
  self->stalled = FALSE;
  self->active_at = now;
  self->start_timeout = FIRST_START_TIMEOUT;
  self->failures = 0;

  /* A routine reading is brought forward, which spares it a wake-up and keeps a
   * slow one from delaying the next dequeue. */
  if (self->present && self->bad_readings == 0 && !self->may_have_changed &&
      !self->has_candidate) {
    if (self->status_at < next_frame)
      self->status_at = now;
    if (self->standard_at < next_frame)
      self->standard_at = now;
  }

  /* Without a signal each frame gets a reading while it is on the wire, so that
   * the first good one is kept. */
  if (!self->status)
    self->status_at = MIN (self->status_at, now + INTO_NEXT_FRAME);

  if (self->status)
    return fresh ? STD_SIGNAL_PRESENT : STD_SIGNAL_UNCHECKED;
  return self->present ? STD_SIGNAL_ABSENT : STD_SIGNAL_LOST;
}

void
std_watchdog_reset_timeout (StdWatchdog *self, gint64 now)
{
  self->active_at = now;
}

void
std_watchdog_source_change (StdWatchdog *self, gint64 now)
{
  self->may_have_changed = TRUE;
  self->event_until = now + EVENT_WINDOW;
  /* However many events there are, look no more often than when in doubt. */
  self->status_at =
      MIN (self->status_at, MAX (now, self->status_read_at + STATUS_QUICK));
  if (!self->has_candidate)
    self->standard_at = MIN (self->standard_at, now + STATUS_QUICK);
}

static void
regain_signal (StdWatchdog *self, gint64 now)
{
  self->present = TRUE;
  self->may_have_changed |= now - self->lost_at >= LONG_ABSENCE;
  self->standard_at = MIN (self->standard_at, now);
}

static void
take_reading (StdWatchdog *self, gint64 now, gboolean has_signal)
{
  const gboolean alive = self->state == STD_WATCHDOG_FLOWING &&
      now - self->active_at < self->stall_limit / 2;

  /* A returning signal may have another standard, and frames are already lost
   * to that while it is debounced. */
  if (has_signal && !self->status && !self->present && !self->has_candidate)
    self->standard_at = MIN (self->standard_at, now);
  self->status = has_signal;
  self->status_read_at = now;
  self->status_fresh = TRUE;
  if (!has_signal) {
    self->bad_at = now;
    self->good_since = NEVER;
    if (self->bad_readings == 0 || now - self->counted_at >= STATUS_QUICK) {
      self->bad_readings++;
      self->counted_at = now;
    }
    /* A bad first reading is no glitch: there never was a signal. */
    if (self->bad_readings >= BAD_READINGS_TO_LOSE || !self->status_known)
      lose_signal (self, now);
  } else if (!alive) {
    self->good_since = NEVER;
  } else if (self->good_since == NEVER) {
    self->good_since = now;
  } else if (now - self->good_since >= CLEAN_RUN) {
    self->bad_readings = 0;
    if (!self->present)
      regain_signal (self, now);
  }
  self->status_known = TRUE;

  self->slower = !self->slower;
  if (self->present && self->bad_readings == 0)
    self->status_at = now + (self->slower ? STATUS_SLOWER : STATUS_SLOW);
  else if (self->present)
    self->status_at = (has_signal ? now : self->counted_at) + STATUS_QUICK;
  else
    self->status_at =
        now + (self->good_since == NEVER ? STATUS_MEDIUM : STATUS_QUICK);
}

void
std_watchdog_status (StdWatchdog *self, gint64 now, gboolean has_signal)
{
  self->unlocked = FALSE;
  self->colourless_frames = 0;
  take_reading (self, now, has_signal);
}

void
std_watchdog_unlocked (StdWatchdog *self, gint64 now, const StdWatchdog *video)
{
  /* Even a first reading is debounced, as no picture has been seen yet. */
  self->unlocked = self->status_known = TRUE;
  take_reading (self, now, now < video->picture_until);
}

void
std_watchdog_picture (StdWatchdog *self, gint64 now, gboolean is_picture)
{
  const gint64 status_at = self->status_at;

  self->picture_until = is_picture ? now + PICTURE_LIFETIME : G_MININT64;
  self->colourless_frames += is_picture;
  if (is_picture != self->status)
    take_reading (self, now, is_picture);
  /* The driver is asked no later for it. */
  self->status_at = MIN (self->status_at, status_at);
}

void
std_watchdog_standard (
    StdWatchdog *self, gint64 now, StdFinding finding, guint64 key)
{
  const gboolean confirmed = self->has_candidate && key == self->candidate;

  self->changed = finding == STD_FINDING_CHANGE
      ? confirmed
      : finding == STD_FINDING_BLOCKED && self->may_have_changed;
  self->has_candidate = finding == STD_FINDING_CHANGE;
  self->candidate = key;
  if (self->has_candidate)
    self->standard_at = now + STANDARD_CONFIRM;
  self->may_have_changed = FALSE;
}

gboolean
std_watchdog_expects_change (const StdWatchdog *self)
{
  return self->may_have_changed || self->has_candidate;
}

StdLoss
std_watchdog_loss (const StdWatchdog *self)
{
  if (self->state != STD_WATCHDOG_FLOWING)
    return self->stop_reason;
  if (!self->status)
    return STD_LOSS_NO_SIGNAL;
  return self->stalled ? STD_LOSS_STALL : STD_LOSS_DRIVER;
}
