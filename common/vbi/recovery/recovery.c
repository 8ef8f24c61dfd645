/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/vbi/recovery/recovery.h"

#include "common/vbi/recovery/bootstrap.h"
#include "common/vbi/recovery/verdict.h"

#include <string.h>

/* The least correlation of a row with the model's run-in and framing code. */
#define MIN_CORRELATION 0.7f

/* A first pass over this many steps finds the timing, and turns away
 * most rows that are not Teletext. */
#define FIRST_PASS_STEPS 96u

/* Moves of the alignment, in bits. Above the first a pass is repeated, and
 * above the second the next one is not yet of the whole row. */
#define SMALL_MOVE 0.06f
#define LARGE_MOVE 0.3f
#define MAX_PASSES 3u

/* In lines. A model is young until it has seen the first number, and then
 * remembers about the second; or the third, while the channel is changing. */
#define MATURE_LINES 96
#define MEMORY_LINES 256
#define STALE_MEMORY_LINES 32

/* A mature model that fits learns from one line in so many, and is fitted
 * again after so many of those. */
#define TRAINING_STRIDE 4u
#define REFIT_LINES 16u

/* A running mean of the misfit above this says that the channel has changed. */
#define STALE_MISFIT 1.12f

/* A line with a misfit above this calls for a new model, even if it is read. */
#define POOR_MISFIT 1.7f

/* A line that fits so many times worse than that mean is not learnt from. */
#define OUTLIER 2.0f

/* See correct_drift(). A nudge is in bits, or a share of the swing. */
#define USUAL_SIZE 0.8f
#define MAX_DRIFT_STEP 0.02f

struct StdVbiRecovery {
  StdReader reader;
  StdBootstrap *bootstrap;

  gboolean has_channel;
  StdChannel channel;
  StdModelDrift drift;
  float misfit; /* a running mean */
  guint n_skipped; /* sound lines since the last one learnt from */
  guint n_unfitted; /* lines learnt from since the last fit */

  /* In this frame: rows read well, and rows like Teletext that were not. */
  guint n_read, n_missed;
  gboolean is_learning;
};

StdVbiRecovery *
std_vbi_recovery_new (const StdVbiLayout *layout)
{
  g_autofree StdVbiRecovery *self = g_new0 (StdVbiRecovery, 1);

  if (!std_reader_init (&self->reader, layout))
    return NULL;

  self->bootstrap =
      std_bootstrap_new (&self->reader, std_vbi_layout_row_size (layout));
  return g_steal_pointer (&self);
}

void
std_vbi_recovery_free (StdVbiRecovery *self)
{
  std_bootstrap_free (self->bootstrap);
  std_reader_clear (&self->reader);
  g_free (self);
}

void
std_vbi_recovery_reset (StdVbiRecovery *self)
{
  std_bootstrap_reset (self->bootstrap);
  self->has_channel = self->is_learning = FALSE;
  self->n_read = self->n_missed = 0;
}

/* Decodes @n_steps steps, and returns how far that moves the alignment. */
static float
run_pass (StdVbiRecovery *self, StdReading *reading, guint n_steps)
{
  const StdChannel *channel = &self->channel;

  std_reader_decode (
      &self->reader, &channel->model, reading, n_steps, STD_EXPECT_FRAMING);
  return std_reading_realign (
      reading, &channel->model, self->reader.n_steps, channel->usual.period);
}

/* Decodes the whole row with no help from its codes, so that they can be
 * evidence. FALSE if it is plainly not Teletext. */
static gboolean
decode_without_codes (StdVbiRecovery *self, StdReading *reading)
{
  const StdModel *model = &self->channel.model;
  float move;

  if (std_reader_locate (&self->reader, model, &self->channel.usual, reading) <
      MIN_CORRELATION)
    return FALSE;

  move = run_pass (self, reading, FIRST_PASS_STEPS);
  if (!std_verdict_sync_is_plausible (model, reading))
    return FALSE;

  /* While the rate is uncertain, a pass over the whole row could slip a bit. */
  for (guint n = 128; n <= 256 && move > LARGE_MOVE; n += 64)
    move = run_pass (self, reading, n);

  for (guint pass = 0; pass < MAX_PASSES; pass++)
    if (run_pass (self, reading, self->reader.n_steps) < SMALL_MOVE)
      break;

  return std_reader_packet_is_in_row (&self->reader, reading);
}

static gboolean
read_row (StdVbiRecovery *self, StdReading *reading)
{
  const StdPacketFormat *format = &self->reader.format;
  StdPacketPriors priors;

  if (!self->has_channel || !decode_without_codes (self, reading))
    return FALSE;

  switch (std_verdict (format, &self->channel.model, reading)) {
    case STD_VERDICT_NOTHING:
      return FALSE;
    case STD_VERDICT_DATA:
      break;
    case STD_VERDICT_TEXT:
      /* Bits that already keep the codes would only be found again. */
      priors =
          std_packet_format_expect (format, reading->packet, STD_EXPECT_CODES);
      if (std_packet_format_breaks_codes (format, &priors, reading->packet))
        std_reader_decode (&self->reader, &self->channel.model, reading,
            self->reader.n_steps, STD_EXPECT_CODES);
      break;
  }
  return TRUE;
}

static gboolean
is_young (const StdVbiRecovery *self)
{
  return self->channel.n_lines < MATURE_LINES;
}

static float
drift_step (float error)
{
  return CLAMP (error / 8, -MAX_DRIFT_STEP, MAX_DRIFT_STEP);
}

/* Lines are aligned to the model and the model is fitted to the lines, so over
 * hours both could drift together. Each line is moved slightly the other way.
 */
static void
correct_drift (StdAlignment *alignment, const StdModelDrift *drift)
{
  alignment->start += drift_step (drift->delay / 2) * alignment->period;
  alignment->black += drift_step (drift->level / 2) * alignment->swing;
  alignment->swing *= 1 + drift_step (drift->size - USUAL_SIZE);
}

static void
follow (float *mean, float value)
{
  *mean += (value - *mean) / 16;
}

static void
learn (StdVbiRecovery *self, StdReading *reading)
{
  StdChannel *channel = &self->channel;
  float limit = OUTLIER * MAX (self->misfit, 1);

  follow (&self->misfit, MIN (reading->clean_misfit, limit));
  if (reading->clean_misfit > limit || reading->dropouts)
    return;

  follow (&channel->usual.start, reading->alignment.start);
  follow (&channel->usual.period, reading->alignment.period);

  if (++self->n_skipped < TRAINING_STRIDE && !is_young (self) &&
      self->misfit < STALE_MISFIT)
    return;

  correct_drift (&reading->alignment, &self->drift);
  std_reader_sample (&self->reader, reading, reading->n_steps);
  std_trainer_add (
      &channel->trainer, reading->samples, reading->windows, reading->n_steps);
  channel->n_lines++;
  self->n_unfitted++;
  self->n_skipped = 0;
}

static void
fill_line (
    const StdVbiRecovery *self, const StdReading *reading, StdVbiLine *line)
{
  const StdVbiService *service =
      std_packet_format_identify (&self->reader.format, reading->packet);

  line->id = service->id;
  memset (line->data, 0, sizeof line->data);
  memcpy (line->data, &reading->packet[STD_SYNC_BYTES],
      std_vbi_service_payload_size (service));
}

gboolean
std_vbi_recovery_read (
    StdVbiRecovery *self, const guint8 *row, StdVbiLine *line)
{
  StdReading reading;
  gboolean is_packet;

  std_reader_load (&self->reader, row);
  is_packet = read_row (self, &reading);
  if (is_packet) {
    fill_line (self, &reading, line);
    learn (self, &reading);
  }

  /* The pool fills only while more rows are missed than read well. */
  if (is_packet && reading.clean_misfit < POOR_MISFIT) {
    std_bootstrap_drop (self->bootstrap);
    self->n_read++;
  } else {
    self->n_missed += std_bootstrap_offer (self->bootstrap, row);
  }
  return is_packet;
}

gboolean
std_vbi_recovery_reread (
    StdVbiRecovery *self, const guint8 *row, StdVbiLine *line)
{
  StdReading reading;

  std_reader_load (&self->reader, row);
  if (!read_row (self, &reading))
    return FALSE;

  /* The row may be from before a change of tape. */
  if (line->id != 0 && reading.clean_misfit >= POOR_MISFIT)
    return FALSE;

  fill_line (self, &reading, line);
  return TRUE;
}

static void
refit (StdVbiRecovery *self)
{
  StdChannel *channel = &self->channel;
  float memory =
      self->misfit < STALE_MISFIT ? MEMORY_LINES : STALE_MEMORY_LINES;

  std_trainer_fit (
      &channel->trainer, &self->reader.format, STD_MODEL_PAST, &channel->model);
  self->drift = std_model_get_drift (&channel->model);
  self->n_unfitted = 0;

  if (channel->n_lines > memory) {
    std_trainer_fade (&channel->trainer, memory / channel->n_lines);
    channel->n_lines = memory;
  }
}

static void
adopt (StdVbiRecovery *self, const StdChannel *channel)
{
  self->has_channel = TRUE;
  self->channel = *channel;
  self->drift = std_model_get_drift (&channel->model);
  self->misfit = 1;
  self->n_skipped = self->n_unfitted = 0;
}

gboolean
std_vbi_recovery_end_frame (StdVbiRecovery *self)
{
  gboolean needs_model = self->n_missed > self->n_read;
  const StdChannel *found =
      std_bootstrap_end_frame (self->bootstrap, needs_model);

  if (found)
    adopt (self, found);
  else if (self->has_channel &&
      self->n_unfitted >= (is_young (self) ? 1 : REFIT_LINES))
    refit (self);

  self->is_learning = needs_model ||
      (self->n_read > 0 && (is_young (self) || self->misfit >= STALE_MISFIT));
  self->n_read = self->n_missed = 0;
  return found != NULL;
}

gboolean
std_vbi_recovery_is_learning (const StdVbiRecovery *self)
{
  return self->is_learning;
}
