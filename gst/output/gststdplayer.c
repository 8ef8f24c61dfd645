/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "output/gststdplayer.h"

#include "shared/gststddebug.h"

/* Some drivers start only when they have several buffers. After this many
 * frames of silence, the picture is queued again. */
#define PRIMING_DELAY 3
/* How often to look for room or word that nothing else announces. */
#define RETRY (4 * STD_MSECOND)

static const GstStdCue filler = { .kind = STD_CUE_FILLER };

struct GstStdPlayer {
  GstStdPlayerFuncs funcs;
  gboolean vbi;
  GstStdTransmitter *transmitter;
  GstStdLineup *lineup;
  GThread *thread;

  /* Under the binding's lock. */
  gboolean stopping;
  guint depth; /* the most frames that the driver is given */
  GstStdCue last; /* the picture on the wire, if it has buffers */
  guint fillers; /* queued since the last frame or still */
  gint64 sent_at;
  gint64 last_start; /* of the last frame or still, at the latest */
};

GstStdPlayer *
gst_std_player_new (
    GstElement *element, StdRole role, const GstStdPlayerFuncs *funcs)
{
  GstStdPlayer *self = g_new0 (GstStdPlayer, 1);

  self->funcs = *funcs;
  self->vbi = std_role_is_vbi (role);
  self->transmitter =
      gst_std_transmitter_new (element, role, funcs->configure, funcs->draw);
  self->lineup = gst_std_lineup_new ();
  return self;
}

void
gst_std_player_free (GstStdPlayer *self)
{
  gst_std_transmitter_free (self->transmitter);
  gst_std_lineup_free (self->lineup);
  g_free (self);
}

GstStdBinding *
gst_std_player_get_binding (GstStdPlayer *self)
{
  return self->transmitter->binding;
}

GstStdStock *
gst_std_player_get_stock (GstStdPlayer *self)
{
  return self->transmitter->stock;
}

GstStdClock *
gst_std_player_get_clock (GstStdPlayer *self)
{
  return self->transmitter->clock;
}

GstStdMessageQueue *
gst_std_player_get_messages (GstStdPlayer *self)
{
  return &self->transmitter->messages;
}

GstStdLineup *
gst_std_player_get_lineup (GstStdPlayer *self)
{
  return self->lineup;
}

/* The playing thread. All of it runs under the binding's lock. */

static StdPlan
plan_cue (GstStdPlayer *self, gint64 now, StdCueKind kind, gint64 due)
{
  GstStdTransmitter *transmitter = self->transmitter;
  g_autoptr (GstClock) clock = gst_element_get_clock (transmitter->element);

  std_schedule_set_locked (
      transmitter->schedule, clock == GST_CLOCK_CAST (transmitter->clock));
  return std_schedule_plan (transmitter->schedule, now, kind, due);
}

static gboolean
has_room (const GstStdPlayer *self)
{
  return std_schedule_get_depth (self->transmitter->schedule) < self->depth;
}

/* FALSE if there is no outlet. */
static gboolean
make_suitable (GstStdPlayer *self, const GstStdCue *cue)
{
  GstStdTransmitter *transmitter = self->transmitter;

  if (transmitter->outlet && self->funcs.suits &&
      !self->funcs.suits (transmitter->element, cue))
    gst_std_transmitter_reopen (transmitter);
  return transmitter->outlet != NULL;
}

/* Returns FALSE if it has to be tried again. */
static gboolean
send_cue (GstStdPlayer *self, const GstStdCue *cue, const StdPlan *plan)
{
  const gint64 margin = std_schedule_get_doubt (self->transmitter->schedule);
  const GstStdPush result =
      gst_std_transmitter_send (self->transmitter, cue, plan);

  if (result == GST_STD_PUSH_REFUSED && cue->kind != STD_CUE_STILL &&
      cue->kind != STD_CUE_FILLER)
    gst_std_transmitter_drop (
        self->transmitter, GST_STD_DROP_UNUSABLE, cue->running_time);
  if (result != GST_STD_PUSH_DIRECT && result != GST_STD_PUSH_COPIED)
    return result == GST_STD_PUSH_REFUSED;

  self->sent_at = gst_std_monotonic_now ();
  if (cue->kind == STD_CUE_FILLER || cue->again) {
    self->fillers++;
    return TRUE;
  }
  self->fillers = 0;
  self->last_start = plan->start + margin;
  if (cue->pause_after && self->transmitter->schedule)
    std_schedule_interrupt (self->transmitter->schedule);
  gst_std_cue_clear (&self->last);
  if (!self->vbi && cue->kind != STD_CUE_ESSENTIAL) {
    self->last = gst_std_cue_copy (cue);
    self->last.kind = STD_CUE_STILL;
    self->last.again = TRUE;
  }
  return TRUE;
}

static void
drop_cue (GstStdPlayer *self, const GstStdCue *cue, GstStdDrop reason)
{
  if (self->funcs.skip)
    self->funcs.skip (self->transmitter->element, cue);
  gst_std_transmitter_drop (self->transmitter, reason, cue->running_time);
}

static void
tell_vbi (GstStdPlayer *self, const StdPlan *plan)
{
  GstStdTransmitter *vbi =
      gst_std_binding_get_partner (self->transmitter->binding);

  std_fates_note (&self->transmitter->fates, plan);
  if (vbi)
    gst_std_transmitter_wake (vbi);
}

/* VBI data goes where its picture does. The video is waited for until the last
 * safe moment, which @deadline is lowered to. */
static StdFate
ask_video (GstStdPlayer *self, gint64 now, gint64 *due, gint64 *deadline)
{
  const GstStdTransmitter *video =
      gst_std_binding_get_partner (self->transmitter->binding);
  const gint64 period = std_schedule_get_period (self->transmitter->schedule);
  const gint64 limit = *due - period * 5 / 4;
  const StdFate fate = video && video->outlet
      ? std_fates_find (&video->fates, *due, period, due)
      : STD_FATE_ALONE;

  if (fate != STD_FATE_UNDECIDED || now >= limit)
    return fate == STD_FATE_UNDECIDED ? STD_FATE_ALONE : fate;
  *deadline = MIN (*deadline, limit);
  return fate;
}

/* A frame with a time cannot wait for a device that takes none. */
static gboolean
expire (GstStdPlayer *self, const GstStdCue *cue, gint64 now, gint64 *deadline)
{
  const GstStdTransmitter *transmitter = self->transmitter;
  const StdWatchdog *watchdog = &transmitter->watchdog;

  if (cue->due == STD_TIME_NONE || cue->kind != STD_CUE_FRAME)
    return FALSE;
  if (now < cue->due) {
    *deadline = MIN (*deadline, cue->due);
    return FALSE;
  }
  drop_cue (self, cue,
      transmitter->outlet && watchdog->state == STD_WATCHDOG_STARTING &&
              watchdog->present
          ? GST_STD_DROP_STALL
          : gst_std_drop_from_loss (std_watchdog_loss (watchdog)));
  return TRUE;
}

/* Returns TRUE when @cue is done with. Otherwise @taken_from is the start of
 * the first slot that is spoken for. */
static gboolean
play_cue (GstStdPlayer *self, const GstStdCue *cue, gint64 *taken_from,
    gint64 *deadline)
{
  GstStdTransmitter *transmitter = self->transmitter;
  const gint64 now = gst_std_monotonic_now ();
  StdFate fate = STD_FATE_ALONE;
  gint64 due = cue->due;
  StdPlan plan;

  gst_std_transmitter_adapt (transmitter, cue->buffers[0]);
  if (!make_suitable (self, cue))
    return expire (self, cue, now, deadline);

  *taken_from = G_MININT64;
  if (self->vbi && due != STD_TIME_NONE)
    fate = ask_video (self, now, &due, deadline);
  if (fate == STD_FATE_UNDECIDED) {
    *taken_from = due + std_schedule_get_period (transmitter->schedule) / 4;
    return FALSE;
  }

  plan = plan_cue (self, now, cue->kind, due);
  if (!self->vbi && due != STD_TIME_NONE)
    tell_vbi (self, &plan);
  GST_LOG_OBJECT (transmitter->element,
      "%" GST_TIME_FORMAT " is due in %" G_GINT64_FORMAT
      " us, queued in %" G_GINT64_FORMAT " and leaves in %" G_GINT64_FORMAT
      "%s",
      GST_TIME_ARGS (cue->running_time),
      due == STD_TIME_NONE ? 0 : (cue->due - now) / 1000,
      (plan.queue_at - now) / 1000, (plan.start - now) / 1000,
      plan.drop ? ": dropped" : "");
  if (plan.drop)
    std_schedule_dropped (transmitter->schedule, &plan);
  if (plan.drop || fate == STD_FATE_DROPPED) {
    drop_cue (
        self, cue, now < cue->due ? GST_STD_DROP_DRIFT : GST_STD_DROP_LATE);
    return TRUE;
  }
  if (plan.queue_at > now) {
    *taken_from = plan.start;
    *deadline = MIN (*deadline, plan.queue_at);
    return FALSE;
  }

  if (has_room (self) && send_cue (self, cue, &plan))
    return TRUE;
  if (transmitter->outlet && has_room (self))
    *deadline = MIN (*deadline, now + RETRY);
  return expire (self, cue, now, deadline);
}

/* Until the slots are measured, a second filler might take a frame's. */
static void
fill (GstStdPlayer *self, gint64 taken_from, gint64 *deadline)
{
  const StdSchedule *schedule = self->transmitter->schedule;
  const gint64 period = std_schedule_get_period (schedule);
  const gint64 now = gst_std_monotonic_now ();
  StdPlan plan = plan_cue (self, now, STD_CUE_FILLER, STD_TIME_NONE);

  if (std_schedule_get_depth (schedule) > 0 &&
      !std_schedule_is_measured (schedule))
    plan.queue_at = self->sent_at + PRIMING_DELAY * period;
  if (plan.start + period * 7 / 8 > taken_from || !has_room (self))
    return;
  if (plan.queue_at <= now)
    plan.queue_at = send_cue (self, &filler, &plan) ? now : now + RETRY;
  *deadline = MIN (*deadline, plan.queue_at);
}

static gboolean
needs_priming (const GstStdPlayer *self)
{
  const GstStdTransmitter *transmitter = self->transmitter;

  if (!self->last.buffers[0])
    return FALSE;
  if (std_schedule_get_last_start (transmitter->schedule) == STD_TIME_NONE)
    return TRUE;
  return gst_std_outlet_get_pacing (transmitter->outlet) ==
      STD_PACING_MEASURED &&
      !std_schedule_is_measured (transmitter->schedule);
}

/* Gets the last picture onto the wire, also after a restart. */
static void
prime (GstStdPlayer *self, gint64 *deadline)
{
  const StdSchedule *schedule = self->transmitter->schedule;
  const gint64 period = std_schedule_get_period (schedule);
  const gint64 now = gst_std_monotonic_now ();

  if (!needs_priming (self))
    return;
  if (now >= self->sent_at + PRIMING_DELAY * period) {
    const StdPlan plan = plan_cue (self, now, STD_CUE_STILL, STD_TIME_NONE);

    send_cue (self, &self->last, &plan);
    self->sent_at = now;
  }
  *deadline = MIN (*deadline, self->sent_at + PRIMING_DELAY * period);
}

/* When the last frame will have been shown in full; GST_STD_NEVER while that
 * depends on the driver. One that keeps its last buffer tells only when that
 * began. */
static gint64
find_shown_at (const GstStdPlayer *self)
{
  const GstStdTransmitter *transmitter = self->transmitter;
  const StdSchedule *schedule = transmitter->schedule;
  const guint depth = std_schedule_get_depth (schedule);
  const gint64 period = std_schedule_get_period (schedule);

  if (gst_std_outlet_get_pacing (transmitter->outlet) == STD_PACING_BLIND)
    return gst_std_outlet_is_busy (transmitter->outlet) && self->fillers == 0
        ? GST_STD_NEVER
        : self->last_start + period;
  if (depth <= self->fillers)
    return 0;
  if (depth > 1 || needs_priming (self))
    return GST_STD_NEVER;
  return std_schedule_get_last_start (schedule) + period * 3 / 2;
}

static void
publish (GstStdPlayer *self)
{
  const GstStdTransmitter *transmitter = self->transmitter;
  const gboolean away = !transmitter->outlet;
  const GstStdProgress progress = {
    .lost = transmitter->lost && transmitter->messages.queue.length == 0,
    .away = away,
    .started_at = self->last_start,
    .shown_at = away ? 0 : find_shown_at (self),
    .account = transmitter->account,
  };

  gst_std_lineup_publish (self->lineup, &progress);
}

static void
play (GstStdPlayer *self, gint64 *deadline)
{
  const GstStdTransmitter *transmitter = self->transmitter;
  gint64 taken_from = GST_STD_NEVER;
  const GstStdCue *cue;

  while (!transmitter->lost && (cue = gst_std_lineup_peek (self->lineup)) &&
      play_cue (self, cue, &taken_from, deadline)) {
    gst_std_lineup_pop (self->lineup);
    taken_from = GST_STD_NEVER;
  }

  if (transmitter->lost || !make_suitable (self, &filler))
    return;
  if (self->vbi)
    fill (self, taken_from, deadline);
  else if (taken_from == GST_STD_NEVER)
    prime (self, deadline);
}

static gpointer
run (gpointer data)
{
  GstStdPlayer *self = data;
  GstStdTransmitter *transmitter = self->transmitter;

  gst_std_binding_lock (transmitter->binding);
  while (!self->stopping) {
    gint64 deadline = GST_STD_NEVER;

    if (gst_std_transmitter_serve (transmitter, &deadline)) {
      gst_std_transmitter_unlock (transmitter);
      if (self->funcs.opened)
        self->funcs.opened (transmitter->element);
      gst_std_binding_lock (transmitter->binding);
      continue;
    }
    play (self, &deadline);
    publish (self);
    gst_std_transmitter_wait (transmitter, deadline);
  }
  gst_std_transmitter_unlock (transmitter);
  return NULL;
}

/* The other threads. */

void
gst_std_player_begin (GstStdPlayer *self)
{
  GstStdTransmitter *transmitter = self->transmitter;

  gst_std_binding_lock (transmitter->binding);
  gst_std_transmitter_begin (transmitter);
  self->stopping = FALSE;
  publish (self);
  gst_std_transmitter_unlock (transmitter);
  self->thread = g_thread_new (self->vbi ? "vbisink" : "videosink", run, self);
}

void
gst_std_player_end (GstStdPlayer *self)
{
  GstStdTransmitter *transmitter = self->transmitter;

  if (!self->thread)
    return;
  gst_std_binding_lock (transmitter->binding);
  self->stopping = TRUE;
  gst_std_transmitter_wake (transmitter);
  gst_std_binding_unlock (transmitter->binding);
  g_thread_join (g_steal_pointer (&self->thread));

  gst_std_binding_lock (transmitter->binding);
  gst_std_lineup_flush (self->lineup);
  gst_std_cue_clear (&self->last);
  gst_std_transmitter_end (transmitter);
  gst_std_transmitter_unlock (transmitter);
}

gboolean
gst_std_player_configure_and_unlock (
    GstStdPlayer *self, guint depth, GError **error)
{
  GstStdTransmitter *transmitter = self->transmitter;
  gboolean configured;

  gst_std_lineup_flush (self->lineup);
  gst_std_cue_clear (&self->last);
  self->depth = depth;
  gst_std_lineup_set_depth (self->lineup, depth);
  configured = gst_std_transmitter_configure (transmitter, depth, error);
  publish (self);
  gst_std_transmitter_unlock (transmitter);
  return configured;
}

GstFlowReturn
gst_std_player_submit (GstStdPlayer *self, const GstStdCue *cue)
{
  const GstFlowReturn flow = gst_std_lineup_push (self->lineup, cue);

  gst_std_transmitter_wake (self->transmitter);
  return flow;
}

void
gst_std_player_give_back (GstStdPlayer *self)
{
  GstStdTransmitter *transmitter = self->transmitter;

  gst_std_binding_lock (transmitter->binding);
  if (transmitter->account.io_mode != GST_STD_IO_DMABUF_IMPORT) {
    gst_std_lineup_detach (self->lineup);
    gst_std_cue_detach (&self->last);
  }
  gst_std_binding_unlock (transmitter->binding);
}

void
gst_std_player_promote_still (GstStdPlayer *self)
{
  gst_std_binding_lock (self->transmitter->binding);
  self->transmitter->account.rendered++;
  publish (self);
  gst_std_transmitter_unlock (self->transmitter);
}

void
gst_std_player_reject (GstStdPlayer *self, GstClockTime running_time)
{
  gst_std_binding_lock (self->transmitter->binding);
  gst_std_transmitter_drop (
      self->transmitter, GST_STD_DROP_UNUSABLE, running_time);
  publish (self);
  gst_std_transmitter_unlock (self->transmitter);
}

void
gst_std_player_break (GstStdPlayer *self, gboolean flush)
{
  GstStdTransmitter *transmitter = self->transmitter;

  gst_std_binding_lock (transmitter->binding);
  if (flush) {
    gst_std_lineup_flush (self->lineup);
    transmitter->fates.count = 0;
  }
  if (transmitter->schedule)
    std_schedule_interrupt (transmitter->schedule);
  gst_std_lineup_mark_pause (self->lineup);
  publish (self);
  gst_std_transmitter_unlock (transmitter);
}
