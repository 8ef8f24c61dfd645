/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/timing/frame-counter.h"

#include <math.h>

/* Times are in frame periods. */

/* No driver timestamps a frame this late. */
#define MAX_JITTER 12.0
/* No driver queues more than this. */
#define MAX_BACKLOG VIDEO_MAX_FRAME
/* With more noise than this, landing on the grid proves nothing. */
#define MAX_QUIET_NOISE 0.15

#define MAX_TRUST 2
#define CAUTIOUS_BUFFERS 250
#define BUFFERS_TO_CONFIRM 3

/* How far off the grid a punctual buffer may be. At first the noise is unknown.
 */
static gdouble
margin (const StdFrameEvidence *evidence)
{
  return evidence->young ? 0.3 : CLAMP (4 * evidence->noise, 0.15, 0.3);
}

/* The most frames that fit in @lateness. Timestamps are late far more often
 * than early, so this does not round to the nearest. */
static gint64
whole_frames (const StdFrameEvidence *evidence, gdouble lateness)
{
  return floor (lateness + margin (evidence));
}

/* The frames that the sequence says were lost; 0 also if it makes no sense. */
static gint64
sequence_gap (const StdFrameEvidence *evidence, gboolean counts_fields)
{
  const gint64 excess = (gint64) (gint32) evidence->sequence_step -
      (counts_fields ? evidence->fields : evidence->frames);

  if (excess <= 0 || (counts_fields && excess % 2 != 0))
    return 0;
  return counts_fields ? excess / 2 : excess;
}

gint64
std_frame_count_by_sequence (const StdFrameEvidence *evidence)
{
  const gint64 gap = sequence_gap (evidence, FALSE);

  return gap <= 2 * MAX (evidence->interval, 0) + 2 * MAX_JITTER ? gap : 0;
}

/* On a busy machine a driver may deliver a frame twice. A sequence that never
 * moves, or that stays put while time goes on, is another matter. */
static gboolean
is_repeat (StdFrameCounter *self, const StdFrameEvidence *evidence)
{
  if (evidence->frames == 0)
    return FALSE;
  if (self->moving && evidence->sequence_step == 0 && evidence->lateness < -0.5)
    return TRUE;
  self->moving = evidence->sequence_step != 0;
  return FALSE;
}

/* The step can change at any time: on em28xx, video and VBI share a counter. */
static void
learn_step (StdFrameCounter *self, const StdFrameEvidence *evidence)
{
  const gboolean per_field = evidence->sequence_step == evidence->fields;
  const gboolean per_frame = evidence->sequence_step == evidence->frames;

  if (per_field == per_frame ||
      fabs (evidence->interval - evidence->fields / 2.0) > margin (evidence))
    return;

  if (per_field == self->counts_fields) {
    self->step_known = TRUE;
    self->disagreements = 0;
  } else if (++self->disagreements == 2) {
    self->counts_fields = per_field;
    self->disagreements = 0;
    self->trust = 0;
  }
}

static void
assume_lost (StdFrameCounter *self, gint64 frames, gboolean uncounted)
{
  self->assumed += frames;
  self->assumed_against_sequence |= uncounted;
  self->punctual = 0;
}

static void
confirm_assumed (StdFrameCounter *self)
{
  self->assumed = 0;
  self->assumed_against_sequence = FALSE;
}

/* The losses that the sequence shows and the time allows. */
static gint64
count_by_sequence (StdFrameCounter *self, const StdFrameEvidence *evidence)
{
  /* A driver that derives its sequence from the time rounds to the nearest.
   * That much room would let a late timestamp disguise a step of two as a loss.
   */
  const gboolean ambiguous =
      self->trust <= 0 && evidence->sequence_step == evidence->fields;
  const gdouble room = evidence->lateness +
      (ambiguous ? margin (evidence) : MIN (0.55 + 2 * evidence->noise, 0.9));
  const gint64 gap = sequence_gap (evidence, self->counts_fields);

  /* Without a long interval, a step of two is a slower rate, not a loss. */
  if (gap == 0 || (ambiguous && !self->step_known && !self->long_interval))
    return 0;
  /* Early even without the gap: it is the clock that is wrong. */
  if (evidence->young && evidence->lateness < -0.5 && !ambiguous &&
      !self->assumed_against_sequence && gap <= MAX_JITTER) {
    confirm_assumed (self);
    return gap;
  }
  if (gap - self->assumed > room) {
    self->denied = gap - evidence->lateness < 0.75 ? gap : 0;
    self->trust = MAX (self->trust - 1, -MAX_TRUST);
    return 0;
  }

  if (gap > room) {
    /* The sequence has caught up with a guess. */
    const gint64 covered = MIN (self->assumed, gap);

    self->assumed -= covered;
    self->assumed_against_sequence = FALSE;
    self->trust = MIN (self->trust + 1, MAX_TRUST);
    return gap - covered;
  }

  if (self->step_known && whole_frames (evidence, evidence->lateness) <= gap)
    self->trust = MIN (self->trust + 1, MAX_TRUST);
  if (whole_frames (evidence, evidence->lateness) < gap)
    assume_lost (self, 1, FALSE);
  return gap;
}

/* A loss leaves every later buffer late by the same amount. After mere jitter
 * the next one catches up. */
static void
track_lateness (
    StdFrameCounter *self, const StdFrameEvidence *evidence, gdouble lateness)
{
  const gdouble change = lateness - self->last_lateness;
  const gboolean caught_up = self->last_lateness > 0.5 && change < -0.5;

  if (lateness + margin (evidence) < 1)
    self->late_run = 0;
  else if (caught_up ||
      (evidence->prompt && fabs (change - round (change)) > margin (evidence)))
    self->late_run = 1;
  else
    self->late_run++;

  if (caught_up && evidence->prompt)
    self->cautious = CAUTIOUS_BUFFERS;
  else if (self->cautious)
    self->cautious--;
}

/* How many buffers in a row must be this late to prove a loss. */
static guint
proof_needed (const StdFrameCounter *self, const StdFrameEvidence *evidence,
    gdouble lateness)
{
  if (!evidence->prompt)
    return 8;
  if (lateness > MAX_JITTER)
    return 1;
  if (self->trust == MAX_TRUST)
    return 5;
  /* The loss is on record anyway, and this way the picture is kept. */
  if (evidence->claimed)
    return 1;
  if (self->cautious || evidence->noise > MAX_QUIET_NOISE)
    return self->trust < 0 ? 2 : 4;

  const gdouble off_grid = lateness - whole_frames (evidence, lateness);
  return off_grid <= (self->trust < 0 ? 0.5 : margin (evidence)) ? 1 : 2;
}

/* The losses that only @lateness shows, or frames wrongly assumed lost. */
static gint64
count_by_time (
    StdFrameCounter *self, const StdFrameEvidence *evidence, gdouble lateness)
{
  const gint64 frames = whole_frames (evidence, lateness);
  const gboolean burst = evidence->interval < evidence->fields / 4.0;

  if (self->assumed && frames < 0 && (burst || lateness < -0.5)) {
    const gint64 returned = MIN (-frames, self->assumed);

    self->assumed -= returned;
    self->punctual = 0;
    self->assumed_against_sequence = FALSE;
    self->cautious = CAUTIOUS_BUFFERS;
    return -returned;
  }

  /* Lateness that has crept up is a slower rate, not a loss. */
  if (self->late_run >= proof_needed (self, evidence, lateness) &&
      (self->long_interval || !evidence->prompt)) {
    self->late_run = 0;
    /* The sequence was right after all. */
    if (frames == self->denied)
      self->trust = MIN (self->trust + 2, MAX_TRUST);
    assume_lost (self, frames, frames != self->denied);
    self->denied = 0;
    return frames;
  }

  if (self->assumed && lateness < 0.5 &&
      ++self->punctual >= BUFFERS_TO_CONFIRM) {
    if (self->assumed_against_sequence)
      self->trust = -MAX_TRUST;
    confirm_assumed (self);
  }
  return 0;
}

gint64
std_frame_counter_count (
    StdFrameCounter *self, const StdFrameEvidence *evidence)
{
  if (is_repeat (self, evidence))
    return -1;

  learn_step (self, evidence);
  if (evidence->lateness < 0.25) {
    self->denied = 0;
    self->long_interval = FALSE;
  } else if (evidence->interval > evidence->fields / 2.0 + 0.5) {
    self->long_interval = TRUE;
  }

  const gint64 counted = count_by_sequence (self, evidence);
  gdouble lateness = evidence->lateness - counted;

  if (!evidence->prompt && lateness > 0)
    lateness = MAX (lateness - MAX_BACKLOG, 0);
  track_lateness (self, evidence, lateness);

  /* The sequence may rightly put a buffer a little ahead of its time. */
  const gint64 guessed =
      count_by_time (self, evidence, counted ? MAX (lateness, 0) : lateness);
  self->last_lateness = lateness - guessed;
  return counted + guessed;
}

void
std_frame_counter_restart (StdFrameCounter *self)
{
  *self = (StdFrameCounter){
    .counts_fields = self->counts_fields,
    .step_known = self->step_known,
    .trust = self->trust,
    .cautious = self->cautious,
  };
}
