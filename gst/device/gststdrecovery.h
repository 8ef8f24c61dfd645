/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Applies the fault policy to an element's device, in either direction: polls
 * it, carries out what a StdWatchdog decides, and writes the messages about it.
 * Unless noted, a function needs the binding's lock. */
#pragma once

#include "common/device/watchdog.h"
#include "device/gststdbinding.h"
#include "shared/gststdmessagequeue.h"

typedef struct GstStdRecovery GstStdRecovery;

/* Called locked, perhaps on the thread of the card's other element. */
typedef struct {
  /* Stops a running stream for @reason, and frees its buffers. Returns TRUE if
   * the driver's queue stays taken until the file is closed. */
  gboolean (*stop) (gpointer user_data, StdLoss reason);

  /* Optional. Gives the arguments of std_watchdog_standard(). */
  StdFinding (*check_standard) (gpointer user_data, guint64 *key);

  /* Optional. Whether a missing signal is expected, and needs no warning. */
  gboolean (*is_waiting) (gpointer user_data);
} GstStdRecoveryFuncs;

typedef enum {
  GST_STD_RECOVERY_WAIT,
  GST_STD_RECOVERY_START, /* answer with _started() or _fail() */
  GST_STD_RECOVERY_RETURNED, /* the device is back, and needs its controls */
  GST_STD_RECOVERY_GAVE_UP, /* the error is in the message queue */
} GstStdRecoveryResult;

/* Unlocked. @element posts the messages. Neither it nor @funcs is copied. */
GstStdRecovery *gst_std_recovery_new (GstElement *element, StdRole role,
    const GstStdRecoveryFuncs *funcs, gpointer user_data);
void gst_std_recovery_free (GstStdRecovery *self);

/* Owned by @self. The getters need no lock, but what they return
 * does, except for the binding. */
GstStdBinding *gst_std_recovery_get_binding (GstStdRecovery *self);
const StdWatchdog *gst_std_recovery_get_watchdog (GstStdRecovery *self);
GstStdMessageQueue *gst_std_recovery_get_messages (GstStdRecovery *self);

/* Takes the GstBuffers of other elements, to unref them once the lock is
 * dropped: the last unref runs their pool's or the application's code. */
GPtrArray *gst_std_recovery_get_released (GstStdRecovery *self);

/* The user data given for @self. A binding's user data is its GstStdRecovery,
 * so this turns gst_std_binding_get_partner() into the partner's owner. NULL
 * gives NULL. */
gpointer gst_std_recovery_get_user_data (const GstStdRecovery *self);

/* A number that changes whenever the card's port or standard does, and with
 * them the format. */
guint gst_std_recovery_get_generation (const GstStdRecovery *self);

/* Drops the binding's lock, posts the queued messages and unrefs the released
 * buffers. */
void gst_std_recovery_unlock (GstStdRecovery *self);

/* For READY to PAUSED, and for the way back, which stops the stream. */
void gst_std_recovery_begin (GstStdRecovery *self);
void gst_std_recovery_end (GstStdRecovery *self);

/* The stream runs, with a buffer due every @period (0 if unsteady). Starting it
 * took @cost, which makes a restart wait longer. */
void gst_std_recovery_started (
    GstStdRecovery *self, gint64 period, gint64 cost);

/* Stops the stream, if it runs, to be started again after @delay. */
void gst_std_recovery_stop (GstStdRecovery *self, gint64 delay);

/* The stream broke or did not start. It is stopped, and will be retried. */
void gst_std_recovery_fail (GstStdRecovery *self, const GError *error);

/* As std_watchdog_picture(). */
void gst_std_recovery_picture (
    GstStdRecovery *self, gint64 now, gboolean is_picture);

/* The driver returned a buffer at @now. */
StdSignalState gst_std_recovery_frame (GstStdRecovery *self, gint64 now);

/* The driver had too few buffers until now, so its silence is no stall. */
void gst_std_recovery_reset_timeout (GstStdRecovery *self);

/* Has the signal and its standard checked soon, as after a source change. */
void gst_std_recovery_recheck (GstStdRecovery *self);

/* Does what is due at @now, up to the first thing that is the owner's job.
 * With GST_STD_RECOVERY_WAIT it lowers @deadline to when more will be due. */
GstStdRecoveryResult gst_std_recovery_serve (
    GstStdRecovery *self, gint64 now, gint64 *deadline);

/* Drops the lock for at most @timeout (GST_CLOCK_TIME_NONE for ever), or until
 * it is woken. With @poll_device and a running stream, a buffer to dequeue ends
 * the wait too, and gives TRUE. The stream may have been stopped meanwhile. */
gboolean gst_std_recovery_wait (
    GstStdRecovery *self, GstClockTime timeout, gboolean poll_device);

/* Ends the current wait, or else the next. Any thread, locked or not. */
void gst_std_recovery_wake (GstStdRecovery *self);
