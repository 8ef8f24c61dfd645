/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What to do about a device that misbehaves: when to look at it, restart it,
 * report its signal, or give it up. Pure state; docs/faults.md has the policy.
 *
 * The owner tells the watchdog what happened, then does what
 * std_watchdog_next() says until that is to wait. Times are monotonic
 * nanoseconds. */
#pragma once

#include "common/timing/slot.h"

/* Why a frame is missing. */
typedef enum {
  /* Capture only. */
  STD_LOSS_DRIVER, /* it never came, for no reason that shows */
  STD_LOSS_CONSUMER, /* the driver had no buffer for it */
  STD_LOSS_DAMAGED, /* it came empty */
  STD_LOSS_NO_SIGNAL,
  /* Either direction. */
  STD_LOSS_STALL,
  STD_LOSS_ERROR, /* the stream was restarted after a driver error */
  STD_LOSS_RECONFIGURE, /* or for another standard, input or format */
  STD_LOSS_UNPLUGGED,
  /* Output only. */
  STD_LOSS_DRIFT, /* it came in time, but the output had no slot for it */
  STD_LOSS_LATE,
  STD_LOSS_UNUSABLE, /* a lone field, or something the driver cannot take */
  STD_N_LOSSES,
} StdLoss;

/* "no-signal" and so on. */
const char *std_loss_name (StdLoss loss);

static inline gboolean
std_loss_applies (StdLoss loss, gboolean output)
{
  return output ? loss >= STD_LOSS_STALL : loss <= STD_LOSS_UNPLUGGED;
}

typedef enum {
  STD_WATCHDOG_STOPPED,
  STD_WATCHDOG_STARTING, /* streaming, with no frame yet */
  STD_WATCHDOG_FLOWING,
  STD_WATCHDOG_GONE,
} StdWatchdogState;

typedef enum {
  STD_ACTION_WAIT,
  STD_ACTION_START, /* answer with _started(), _failed() or _gone() */
  STD_ACTION_STOP, /* free the buffers; the watchdog counts them as freed */
  STD_ACTION_READ_STATUS, /* answer with _status() or _unlocked() */
  STD_ACTION_READ_STANDARD, /* answer with _standard() */
  STD_ACTION_REPORT_SIGNAL, /* "present" has changed */
  STD_ACTION_REPORT_COLOUR, /* pictures keep coming while unlocked; once */
  STD_ACTION_RECONNECT, /* answer with _returned(), if it is there */
  STD_ACTION_GIVE_UP,
} StdAction;

typedef enum {
  STD_FINDING_NOTHING,
  STD_FINDING_CHANGE, /* the device or the signal has another standard */
  STD_FINDING_BLOCKED, /* the driver detects only while it is stopped */
} StdFinding;

/* What is known of the signal when a frame comes. */
typedef enum {
  STD_SIGNAL_UNCHECKED, /* it was there when the status was last read */
  STD_SIGNAL_PRESENT, /* and that was after the previous frame */
  STD_SIGNAL_ABSENT,
  STD_SIGNAL_LOST, /* absent for longer than a glitch */
} StdSignalState;

/* Read the first seven members; the rest are private. */
typedef struct {
  StdWatchdogState state;
  gboolean present; /* the signal, debounced */
  gboolean status; /* the last reading of it */
  gboolean unlocked; /* the last report was std_watchdog_unlocked() */
  gboolean changed; /* the standard has, which stops the stream */
  gint64 retry_at; /* while stopped or gone */
  gint64 start_cost;

  gint64 reconnect_timeout;
  gboolean reported, has_flowed;
  StdLoss stop_reason;

  gint64 stall_limit, start_timeout;
  gint64 active_at; /* the last frame, or the start */
  gint64 event_until;
  gboolean stalled;

  gint64 failing_since, last_failure;
  guint failures;

  gint64 status_at, status_read_at, good_since, bad_at, lost_at;
  gboolean status_known, status_fresh, slower;
  guint bad_readings;
  gint64 counted_at; /* the last of them; quicker ones do not count */
  gint64 picture_until; /* how long the last frame vouches for a signal */
  guint colourless_frames;
  gboolean warned_of_colour;

  gint64 standard_at;
  guint64 candidate;
  gboolean has_candidate, may_have_changed;
} StdWatchdog;

/* @reconnect_timeout is negative to wait for ever. */
void std_watchdog_init (StdWatchdog *self, gint64 reconnect_timeout);

/* With STD_ACTION_WAIT, @deadline is when to ask again. Before asking, take
 * the frame that is ready, if one is. */
StdAction std_watchdog_next (StdWatchdog *self, gint64 now, gint64 *deadline);

/* Frames are now due every @period; 0 if they have no steady rate. */
void std_watchdog_started (StdWatchdog *self, gint64 now, gint64 period);

/* A start took @cost. The slowest one delays the restart of a silent stream. */
void std_watchdog_start_cost (StdWatchdog *self, gint64 cost);

/* The owner stopped the stream, and will start it at @again. */
void std_watchdog_stopped (StdWatchdog *self, gint64 again);

/* A start failed, or the stream broke and has been stopped. */
void std_watchdog_failed (StdWatchdog *self, gint64 now);

/* The driver refuses to start without a signal. It is tried again for ever. */
void std_watchdog_no_signal (StdWatchdog *self, gint64 now);

void std_watchdog_gone (StdWatchdog *self, gint64 now);
void std_watchdog_returned (StdWatchdog *self, gint64 now);

StdSignalState std_watchdog_frame (StdWatchdog *self, gint64 now);

/* The driver had no buffers up to @now, so its silence is no stall. */
void std_watchdog_reset_timeout (StdWatchdog *self, gint64 now);

void std_watchdog_source_change (StdWatchdog *self, gint64 now);
void std_watchdog_status (StdWatchdog *self, gint64 now, gboolean has_signal);

/* In place of a status: the decoder has no lock, which it also says of a signal
 * without colour. The pictures that @video has been told of decide. That is
 * @self, or for VBI the watchdog of the card's video. */
void std_watchdog_unlocked (
    StdWatchdog *self, gint64 now, const StdWatchdog *video);
/* While unlocked, before std_watchdog_frame(): whether the frame shows a
 * picture. */
void std_watchdog_picture (StdWatchdog *self, gint64 now, gboolean is_picture);

/* @key tells one changed standard from another. */
void std_watchdog_standard (
    StdWatchdog *self, gint64 now, StdFinding finding, guint64 key);

/* Whether there is a reason, just now, to think that the signal has changed. */
gboolean std_watchdog_expects_change (const StdWatchdog *self);

/* Why frames are missing, as far as is known before the next one. */
StdLoss std_watchdog_loss (const StdWatchdog *self);
