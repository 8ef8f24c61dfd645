/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "capture/gststdcapturedevice.h"

#include "capture/gststdcapturequeue.h"
#include "memory/gststdimportpool.h"
#include "shared/gststddebug.h"
#include "timing/gststdnow.h"

#undef GST_CAT_DEFAULT
#define GST_CAT_DEFAULT gst_std_debug_category (self->element)

/* A shorter poll found its frame ready. */
#define MIN_WAIT STD_MSECOND
/* How often to look for buffers that downstream has given back to its pool, and
 * at a driver that polls as ready with nothing to give. */
#define RETRY_INTERVAL (5 * STD_MSECOND)
#define MAX_FALSE_WAKES 3

typedef enum {
  SIGNAL_UNWATCHED,
  SIGNAL_ABSENT,
  SIGNAL_PRESENT,
} Signal;

struct GstStdCaptureDevice {
  GstElement *element;
  StdRole role;
  GstStdCheckStandardFunc check_standard;
  GstStdStats *stats;
  GstStdRecovery *recovery;
  GstStdBinding *binding;

  /* Under the binding's lock. */
  const StdWatchdog *watchdog;
  GstStdCaptureQueue *queue; /* also atomic, to tell whether there is one */

  /* Atomic. */
  gint signal, waiting;
  gint stop_reason; /* a StdLoss, while there is no queue */

  /* The pulling thread's own. */
  GstStdImportPool import;
  gint64 serve_at;
  gint64 asked_at; /* since when it has been waiting without a break */
  gint64 returned_at; /* of the last pull, or 0 if that gave a frame */
  guint false_wakes;
  gboolean ended;
};

static gboolean
on_stop (gpointer user_data, StdLoss reason)
{
  GstStdCaptureDevice *self = user_data;
  GstStdCaptureQueue *queue = self->queue;
  const gboolean needs_reopen = gst_std_capture_queue_needs_reopen (queue);

  g_atomic_int_set (&self->stop_reason, reason);
  g_atomic_pointer_set (&self->queue, NULL);
  gst_std_capture_queue_free (queue);
  return needs_reopen;
}

static StdFinding
on_check_standard (gpointer user_data, guint64 *key)
{
  GstStdCaptureDevice *self = user_data;

  return self->check_standard (self->element, key);
}

static gboolean
on_is_waiting (gpointer user_data)
{
  return gst_std_capture_device_is_waiting (user_data);
}

GstStdCaptureDevice *
gst_std_capture_device_new (GstElement *element, StdRole role,
    GstStdCheckStandardFunc check_standard, GstStdStats *stats)
{
  static const GstStdRecoveryFuncs funcs = { on_stop, on_check_standard,
    on_is_waiting };
  GstStdCaptureDevice *self = g_new (GstStdCaptureDevice, 1);
  GstStdRecovery *recovery = gst_std_recovery_new (element, role, &funcs, self);

  *self = (GstStdCaptureDevice){ element, role, check_standard, stats, recovery,
    gst_std_recovery_get_binding (recovery),
    gst_std_recovery_get_watchdog (recovery) };
  return self;
}

void
gst_std_capture_device_free (GstStdCaptureDevice *self)
{
  gst_std_recovery_free (self->recovery);
  g_free (self);
}

GstStdRecovery *
gst_std_capture_device_get_recovery (GstStdCaptureDevice *self)
{
  return self->recovery;
}

/* Downstream's pool is given up as soon as no queue imports from it. */
static void
unlock (GstStdCaptureDevice *self)
{
  const gboolean imports =
      self->queue && gst_std_capture_queue_imports (self->queue);

  gst_std_recovery_unlock (self->recovery);
  if (!imports)
    gst_std_import_pool_close (&self->import);
}

void
gst_std_capture_device_begin (GstStdCaptureDevice *self)
{
  gst_std_binding_lock (self->binding);
  gst_std_recovery_begin (self->recovery);
  gst_std_binding_set_active (self->binding, TRUE);
  gst_std_binding_unlock (self->binding);
  gst_std_stats_reset (self->stats);
  self->ended = FALSE;
  self->serve_at = self->returned_at = 0;
}

void
gst_std_capture_device_end (GstStdCaptureDevice *self)
{
  gst_std_binding_lock (self->binding);
  gst_std_recovery_end (self->recovery);
  unlock (self);
  g_atomic_int_set (&self->signal, SIGNAL_UNWATCHED);
}

/* Gets the first buffers from downstream's pool. That is to make no more of
 * them than the driver has indices, so that each can keep its own. */
static gboolean
open_import (GstStdCaptureDevice *self, StdNode *node,
    const GstStdCaptureQueueSpec *spec)
{
  guint depth;

  gst_std_binding_lock (self->binding);
  depth = gst_std_capture_queue_probe_depth (node, spec);
  unlock (self);
  return gst_std_import_pool_open (
             &self->import, spec->import, spec->caps, &spec->shape, depth) &&
      gst_std_import_pool_acquire (&self->import, depth);
}

/* The binding's lock makes the streams of a card start in turn: em28xx breaks
 * both if their starts overlap. */
gboolean
gst_std_capture_device_start (GstStdCaptureDevice *self,
    const GstStdCaptureQueueSpec *spec, gint64 period, guint generation,
    guint *depth, GError **error)
{
  g_autoptr (StdNode) node = gst_std_binding_get_node (self->binding);
  const gboolean imports = spec->import && open_import (self, node, spec);
  GstStdCaptureQueue *queue = NULL;
  gint64 cost;

  gst_std_binding_lock (self->binding);
  cost = -gst_std_monotonic_now ();
  if (generation == gst_std_recovery_get_generation (self->recovery))
    queue = gst_std_capture_queue_new (node, spec,
        imports ? &self->import.spare : NULL,
        gst_std_recovery_get_released (self->recovery), error);
  else
    GST_DEBUG_OBJECT (self->element, "The card has changed since negotiation");
  cost += gst_std_monotonic_now ();

  if (queue) {
    const GstStdIoMode mode = gst_std_capture_queue_get_mode (queue);

    *depth = gst_std_capture_queue_get_depth (queue);
    GST_INFO_OBJECT (self->element,
        "Streaming from %s (%s) in io-mode=%s with %u buffers, after "
        "%" G_GINT64_FORMAT " ms",
        node->path, node->identity.driver, gst_std_io_mode_name (mode), *depth,
        cost / STD_MSECOND);
    gst_std_stats_set_stream (self->stats, mode, *depth);
    gst_std_recovery_started (self->recovery, period, cost);
    g_atomic_pointer_set (&self->queue, queue);
  }
  unlock (self);
  return queue != NULL;
}

void
gst_std_capture_device_stop (GstStdCaptureDevice *self, gint64 delay)
{
  gst_std_binding_lock (self->binding);
  gst_std_recovery_stop (self->recovery, delay);
  unlock (self);
  self->serve_at = 0;
}

void
gst_std_capture_device_fail (GstStdCaptureDevice *self, const GError *error)
{
  gst_std_binding_lock (self->binding);
  gst_std_recovery_fail (self->recovery, error);
  unlock (self);
}

/* A mistyped input must not end a recording. */
static void
follow_properties (GstStdCaptureDevice *self)
{
  g_autoptr (GError) error = NULL;

  GST_DEBUG_OBJECT (self->element, "Applying a new input or standard");
  if (!gst_std_binding_tune (self->binding, &error))
    gst_std_message_queue_warning (
        gst_std_recovery_get_messages (self->recovery), self->element, "%s",
        error->message);
}

/* Drops the binding's lock to call downstream's pool. */
static void
acquire_imports (GstStdCaptureDevice *self)
{
  const guint room =
      self->queue ? gst_std_capture_queue_get_room (self->queue) : 0;
  g_autoptr (GError) error = NULL;
  gboolean acquired;

  if (room == 0)
    return;
  gst_std_recovery_unlock (self->recovery);
  acquired = gst_std_import_pool_acquire (&self->import, room);
  gst_std_binding_lock (self->binding);
  if (acquired || !self->queue)
    return;

  g_autofree char *device = gst_std_binding_describe (self->binding);
  g_set_error (&error, STD_ERROR, STD_ERROR_DRIVER,
      "The next element no longer gives buffers for %s to import. Set "
      "io-mode to auto.",
      device);
  gst_std_recovery_fail (self->recovery, error);
}

/* Returns by when to call it again. The queue may be gone afterwards. */
static gint64
refill (GstStdCaptureDevice *self, gint64 now)
{
  g_autoptr (GError) error = NULL;
  gboolean needs_buffers = FALSE;

  acquire_imports (self);
  if (self->queue &&
      !gst_std_capture_queue_refill (self->queue, &needs_buffers, &error))
    gst_std_recovery_fail (self->recovery, error);
  if (!needs_buffers)
    return G_MAXINT64;

  gst_std_recovery_reset_timeout (self->recovery);
  return now + RETRY_INTERVAL;
}

/* Drops the binding's lock meanwhile, so the queue may be gone afterwards. */
static gboolean
wait_for_frame (GstStdCaptureDevice *self, gint64 now, gint64 deadline)
{
  gint64 timeout = CLAMP (deadline, now, now + STD_SECOND) - now;

  if (self->false_wakes >= MAX_FALSE_WAKES) {
    gst_std_recovery_wait (
        self->recovery, MIN (timeout, RETRY_INTERVAL), FALSE);
    timeout = 0;
  }
  return gst_std_recovery_wait (self->recovery, timeout, TRUE);
}

static gboolean
take_frame (GstStdCaptureDevice *self, GstStdCaptured *captured)
{
  g_autoptr (GError) error = NULL;
  const StdIoResult result =
      gst_std_capture_queue_pop (self->queue, &captured->frame, &error);

  self->ended = result == STD_IO_END ||
      (result == STD_IO_DONE &&
          captured->frame.driver.flags & V4L2_BUF_FLAG_LAST);
  if (self->ended)
    GST_INFO_OBJECT (self->element, "The driver has ended the stream");
  if (result == STD_IO_FAILED)
    gst_std_recovery_fail (self->recovery, error);
  /* An empty last buffer only marks the end. */
  if (result != STD_IO_DONE || (self->ended && !captured->frame.buffer))
    return FALSE;

  captured->monotonic = gst_std_monotonic_now ();
  captured->realtime = gst_std_realtime_now ();
  captured->waited = captured->monotonic - self->asked_at >= MIN_WAIT;
  captured->cause = (GstStdLossCause){ std_watchdog_loss (self->watchdog),
    captured->frame.queued_at };
  if (self->watchdog->unlocked && self->role == STD_ROLE_VIDEO_CAPTURE &&
      !captured->frame.damaged)
    gst_std_recovery_picture (self->recovery, captured->monotonic,
        gst_std_capture_queue_shows_picture (self->queue, &captured->frame));
  captured->signal =
      gst_std_recovery_frame (self->recovery, captured->monotonic);

  /* Downstream may have returned buffers during the wait. */
  if (gst_std_capture_queue_imports (self->queue))
    refill (self, captured->monotonic);
  captured->frame.low_on_buffers =
      self->queue && gst_std_capture_queue_is_low (self->queue);
  return TRUE;
}

static GstStdPullResult
serve (GstStdCaptureDevice *self, gint64 now)
{
  static const GstStdPullResult results[] = {
    [GST_STD_RECOVERY_WAIT] = GST_STD_PULL_NOTHING,
    [GST_STD_RECOVERY_START] = GST_STD_PULL_START,
    [GST_STD_RECOVERY_RETURNED] = GST_STD_PULL_RETURNED,
    [GST_STD_RECOVERY_GAVE_UP] = GST_STD_PULL_EOS,
  };
  gint64 next = G_MAXINT64;
  const GstStdRecoveryResult result =
      gst_std_recovery_serve (self->recovery, now, &next);

  self->serve_at = result == GST_STD_RECOVERY_WAIT ? next : 0;
  if (!self->queue)
    g_atomic_int_set (&self->stop_reason, std_watchdog_loss (self->watchdog));
  return results[result];
}

/* Also drops the binding's lock. */
static void
publish_signal (GstStdCaptureDevice *self)
{
  const gint signal = self->watchdog->present ? SIGNAL_PRESENT : SIGNAL_ABSENT;
  /* Before the stream runs, the watchdog only presumes that there is one. */
  const gboolean changed = signal != g_atomic_int_get (&self->signal) &&
      (self->queue || signal == SIGNAL_ABSENT);

  if (changed)
    g_atomic_int_set (&self->signal, signal);
  unlock (self);
  if (changed)
    g_object_notify (G_OBJECT (self->element), "signal");
}

GstStdPullResult
gst_std_capture_device_pull (
    GstStdCaptureDevice *self, gint64 deadline, GstStdCaptured *captured)
{
  const gint64 now = gst_std_monotonic_now ();
  const gboolean overdue = deadline <= now;
  GstStdPullResult result;
  gboolean ready, taken;

  if (self->ended)
    return GST_STD_PULL_EOS;
  /* A frame may have become ready while the caller was away. */
  if (now - self->returned_at >= MIN_WAIT)
    self->asked_at = now;

  gst_std_binding_lock (self->binding);
  if (self->queue && gst_std_binding_needs_tuning (self->binding))
    follow_properties (self);
  const gint64 refill_at = refill (self, now);
  deadline = MIN (deadline, refill_at);

  ready = wait_for_frame (self, now, MIN (deadline, self->serve_at));
  taken = (ready || overdue) && self->queue && take_frame (self, captured);
  self->false_wakes = ready && !taken ? self->false_wakes + 1 : 0;

  result = serve (self, taken ? captured->monotonic : gst_std_monotonic_now ());
  captured->settled = self->queue && self->watchdog->present &&
      !std_watchdog_expects_change (self->watchdog);
  publish_signal (self);

  self->returned_at = taken ? 0 : gst_std_monotonic_now ();
  return taken ? GST_STD_PULL_FRAME : result;
}

gboolean
gst_std_capture_device_is_streaming (GstStdCaptureDevice *self)
{
  return g_atomic_pointer_get (&self->queue) != NULL;
}

GstStdLossCause
gst_std_capture_device_get_loss_cause (GstStdCaptureDevice *self)
{
  GstStdLossCause cause = { g_atomic_int_get (&self->stop_reason) };

  if (!gst_std_capture_device_is_streaming (self))
    return cause;
  gst_std_binding_lock (self->binding);
  cause.loss = std_watchdog_loss (self->watchdog);
  if (self->queue)
    cause.queued_at = gst_std_capture_queue_get_queued_at (self->queue);
  gst_std_binding_unlock (self->binding);
  return cause;
}

gboolean
gst_std_capture_device_has_signal (GstStdCaptureDevice *self)
{
  const Signal signal = g_atomic_int_get (&self->signal);

  if (signal != SIGNAL_UNWATCHED)
    return signal == SIGNAL_PRESENT;
  return gst_std_binding_peek_signal (self->binding);
}

void
gst_std_capture_device_set_waiting (GstStdCaptureDevice *self, gboolean waiting)
{
  g_atomic_int_set (&self->waiting, waiting);
}

gboolean
gst_std_capture_device_is_waiting (GstStdCaptureDevice *self)
{
  return g_atomic_int_get (&self->waiting);
}

gboolean
gst_std_capture_device_sibling_is_waiting (
    GstStdCaptureDevice *self, gboolean active)
{
  GstStdCaptureDevice *sibling;
  gboolean waiting;

  gst_std_binding_lock (self->binding);
  sibling = gst_std_recovery_get_user_data (active
          ? gst_std_binding_get_partner (self->binding)
          : gst_std_binding_get_sibling (self->binding));
  waiting = sibling && gst_std_capture_device_is_waiting (sibling);
  gst_std_binding_unlock (self->binding);
  return waiting;
}
