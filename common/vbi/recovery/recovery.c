/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/vbi/recovery/recovery.h"

#include "common/vbi/recovery/bootstrap.h"
#include "common/vbi/recovery/repeats.h"

#include <string.h>

/* In lines. A model is young until it has seen the first number, and then
 * remembers about the second; or the third, while the channel is changing. */
#define MATURE_LINES 96
#define MEMORY_LINES 256
#define STALE_MEMORY_LINES 32

/* A model of fewer lines than this may be replaced by one from a single row. */
#define TRAINED_LINES 8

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

/* Any one row can start like Teletext by chance, and a test line does so in
 * both fields. This many in a frame, all at the same time, are taken to be
 * Teletext. */
#define WORN_ROWS 6u

/* See follow_timing(). */
#define PERIOD_VARIANCE_MARGIN 2
#define MIN_PERIOD_VARIANCE (0.0003f * 0.0003f)

/* Lines are aligned to the model and the model is fitted to the lines, so over
 * hours both could drift together. Each line is moved the other way, by this
 * share of the drift up to a limit. */
#define DRIFT_SHARE 0.1f
#define MAX_DRIFT_STEP 0.02f

struct StdVbiRecovery {
  StdReader reader;
  StdBootstrap *bootstrap;
  StdRepeats *repeats; /* NULL unless they are used */

  gboolean has_channel;
  guint64 serial; /* counts the models that were adopted */
  StdChannel channel;
  StdModelDrift drift;
  float misfit; /* a running mean */
  guint n_skipped; /* good lines since the last one learnt from */
  guint n_unfitted; /* lines learnt from since the last fit */

  /* In this frame: rows read well, and rows like Teletext that were not. */
  guint n_read, n_missed;
  gboolean is_learning;
  gboolean row_is_worn;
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
  g_clear_pointer (&self->repeats, std_repeats_free);
  std_bootstrap_free (self->bootstrap);
  std_reader_clear (&self->reader);
  g_free (self);
}

void
std_vbi_recovery_use_repeats (StdVbiRecovery *self)
{
  if (!self->repeats)
    self->repeats = std_repeats_new (&self->reader);
  std_bootstrap_allow_weak (self->bootstrap);
}

void
std_vbi_recovery_reset (StdVbiRecovery *self)
{
  std_bootstrap_reset (self->bootstrap);
  if (self->repeats)
    std_repeats_clear (self->repeats);
  self->has_channel = self->is_learning = FALSE;
  self->n_read = self->n_missed = 0;
}

static gboolean
is_young (const StdVbiRecovery *self)
{
  return self->channel.n_lines < MATURE_LINES;
}

gboolean
std_vbi_recovery_is_settled (const StdVbiRecovery *self)
{
  return self->has_channel && !is_young (self) && self->misfit < STALE_MISFIT;
}

void
std_vbi_recovery_prepare (const StdVbiRecovery *self, StdBatch *batch)
{
  if (std_vbi_recovery_is_settled (self)) {
    batch->decoder = self->channel.decoder;
    batch->serial = self->serial;
  }
}

gboolean
std_vbi_recovery_is_current (const StdVbiRecovery *self, const StdBatch *batch)
{
  return batch->serial == self->serial && std_vbi_recovery_is_settled (self);
}

static void
follow (float *mean, float value)
{
  *mean += (value - *mean) / 16;
}

/* On a noisy tape the first bytes of a line give its rate only roughly, and a
 * wrong rate slips a bit further on. So the less the rate has varied, the more
 * a line is held to the usual one. */
static void
follow_timing (StdTiming *usual, const StdAlignment *alignment)
{
  float error = alignment->period / usual->period - 1;
  float variance = PERIOD_VARIANCE_MARGIN * error * error + MIN_PERIOD_VARIANCE;

  follow (&usual->start, alignment->start);
  follow (&usual->period, alignment->period);
  follow (&usual->period_variance, MIN (variance, STD_MAX_PERIOD_VARIANCE));
}

static void
learn (StdVbiRecovery *self, const guint8 *row, StdReading *reading)
{
  StdChannel *channel = &self->channel;
  float limit = OUTLIER * MAX (self->misfit, 1);

  follow (&self->misfit, MIN (reading->clean_misfit, limit));
  if (reading->clean_misfit > limit || reading->dropouts)
    return;

  follow_timing (&channel->decoder.usual, &reading->alignment);

  if (++self->n_skipped < TRAINING_STRIDE && std_vbi_recovery_is_settled (self))
    return;

  std_reading_correct_drift (
      reading, &self->drift, DRIFT_SHARE, MAX_DRIFT_STEP);
  std_reader_load (&self->reader, row);
  std_reader_resample (&self->reader, &channel->decoder.model, reading);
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

static void
decode (StdVbiRecovery *self, const guint8 *row, StdDecodedRow *decoded)
{
  decoded->has_sync = FALSE;
  decoded->verdict = STD_VERDICT_NOTHING;
  if (!self->has_channel)
    return;

  std_reader_load (&self->reader, row);
  std_decoder_decode (&self->channel.decoder, &self->reader, decoded);
}

/* Whether @decoded is a packet, once its earlier copies have had their effect.
 * @decoder is the one that it was decoded with. */
static gboolean
resolve (StdVbiRecovery *self, const StdDecoder *decoder,
    StdDecodedRow *decoded, gboolean is_reread)
{
  if (self->repeats && decoded->has_sync)
    return std_repeats_read (
        self->repeats, &decoder->model, decoded, is_reread);
  return decoded->verdict != STD_VERDICT_NOTHING;
}

/* The part of reading a row that must be done in the order of the stream. */
static gboolean
use_decoded (StdVbiRecovery *self, const StdDecoder *decoder, const guint8 *row,
    StdDecodedRow *decoded, StdVbiLine *line)
{
  StdReading *reading = &decoded->reading;
  gboolean is_packet = resolve (self, decoder, decoded, FALSE);

  if (is_packet) {
    fill_line (self, reading, line);
    learn (self, row, reading);
  }

  /* The pool fills only while more rows are missed than read well. */
  self->row_is_worn = FALSE;
  if (is_packet && reading->clean_misfit < POOR_MISFIT) {
    std_bootstrap_drop (self->bootstrap);
    self->n_read++;
  } else if (std_bootstrap_offer (self->bootstrap, row)) {
    self->n_missed++;
    self->row_is_worn = !is_packet && self->n_missed >= WORN_ROWS &&
        std_bootstrap_start_is_steady (self->bootstrap, WORN_ROWS);
  }
  return is_packet;
}

gboolean
std_vbi_recovery_read (
    StdVbiRecovery *self, const guint8 *row, StdVbiLine *line)
{
  StdDecodedRow decoded;

  decode (self, row, &decoded);
  return use_decoded (self, &self->channel.decoder, row, &decoded, line);
}

gboolean
std_vbi_recovery_read_batch (
    StdVbiRecovery *self, StdBatch *batch, guint index, StdVbiLine *line)
{
  const guint8 *row = std_batch_get_row (batch, index);

  if (!std_vbi_recovery_is_current (self, batch))
    return std_vbi_recovery_read (self, row, line);
  return use_decoded (
      self, &batch->decoder, row, std_batch_get_decoded (batch, index), line);
}

gboolean
std_vbi_recovery_reread (
    StdVbiRecovery *self, const guint8 *row, StdVbiLine *line)
{
  StdDecodedRow decoded;

  decode (self, row, &decoded);
  if (!resolve (self, &self->channel.decoder, &decoded, TRUE))
    return FALSE;

  /* The row may be from before a change of tape. */
  if (line->id != 0 && decoded.reading.clean_misfit >= POOR_MISFIT)
    return FALSE;

  fill_line (self, &decoded.reading, line);
  return TRUE;
}

static void
refit (StdVbiRecovery *self)
{
  StdChannel *channel = &self->channel;
  float memory =
      self->misfit < STALE_MISFIT ? MEMORY_LINES : STALE_MEMORY_LINES;

  std_trainer_fit (&channel->trainer, &self->reader.format, STD_MODEL_PAST,
      &channel->decoder.model);
  self->drift = std_model_get_drift (&channel->decoder.model);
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
  self->serial++;
  self->channel = *channel;
  self->channel.decoder.keeps_weak_rows = self->repeats != NULL;
  self->drift = std_model_get_drift (&channel->decoder.model);
  self->misfit = 1;
  self->n_skipped = self->n_unfitted = 0;
}

gboolean
std_vbi_recovery_end_frame (StdVbiRecovery *self)
{
  gboolean needs_model = self->n_missed > self->n_read;
  gboolean is_trained =
      self->has_channel && self->channel.n_lines >= TRAINED_LINES;
  StdNeed need = is_trained ? STD_NEED_REPLACEMENT : STD_NEED_FIRST;
  const StdChannel *found = std_bootstrap_end_frame (
      self->bootstrap, needs_model ? need : STD_NEED_NONE);

  if (found)
    adopt (self, found);
  else if (self->has_channel &&
      self->n_unfitted >= (is_young (self) ? 1 : REFIT_LINES))
    refit (self);

  self->is_learning =
      needs_model || (self->n_read > 0 && !std_vbi_recovery_is_settled (self));
  self->n_read = self->n_missed = 0;
  return found != NULL;
}

gboolean
std_vbi_recovery_is_learning (const StdVbiRecovery *self)
{
  return self->is_learning;
}

gboolean
std_vbi_recovery_row_is_worn (const StdVbiRecovery *self)
{
  return self->row_is_worn;
}
