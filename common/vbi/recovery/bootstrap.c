/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/vbi/recovery/bootstrap.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define POOL_SIZE 16u

/* It takes this many rows to replace a model that was trained on many. */
#define ENOUGH_ROWS 4u

#define GUESSED_BLUR 0.6f

/* In bits: how far the starts of neighbouring Teletext lines differ. */
#define STEADY_START 1.5f
#define MAX_STEADY_CUT 7

/* A row enters the pool if it correlates this well with the guessed run-in and
 * framing code. A try leaves out the rows whose correlation is this far below
 * the best ones, and those whose misfit is so many times higher. */
#define MIN_CORRELATION 0.68f
#define CORRELATION_SPREAD 0.1f
#define MAX_RELATIVE_MISFIT 2.0f

/* A stream without Teletext is tried once in so many frames, after a first
 * run of tries. */
#define FRAMES_PER_TRY 4u
#define MAX_BUDGET (8 * FRAMES_PER_TRY)

/* A model is accepted if few of the decoded bytes have even parity, or if its
 * separation is higher than other signals ever reach. */
#define MAX_EVEN_SHARE 0.25f
#define CONVINCING_SEPARATION 70

/* A fit to one or two rows of noise can keep their parity, but not with this
 * separation. */
#define FEW_ROWS_SEPARATION 35

/* The rounds that decode whole rows also take the model's drift away, so that
 * two models of one channel agree on the timing and levels of a row. */
#define MAX_DRIFT_STEP 0.25f

/* The rounds of decoding and fitting. They reach further along the rows as
 * the bit rate becomes known. Noise and pictures stay at a separation near 8,
 * and are given up early. */
static const struct {
  gboolean locates;
  guint n_steps, n_past;
  float min_separation;
} rounds[] = {
  { TRUE, 56, 2, 0 },
  { TRUE, 72, 2, 0 },
  { TRUE, 96, 4, 11 },
  { TRUE, 128, 4, 13 },
  { FALSE, 192, 4, 14 },
  { FALSE, G_MAXUINT, 4, 15 },
  { FALSE, G_MAXUINT, STD_MODEL_PAST, 18 },
  { FALSE, G_MAXUINT, STD_MODEL_PAST, 20 },
};

#define WEAK_SEPARATION_SHARE 0.7f

typedef struct {
  guint8 *row;
  float correlation;
  StdReading reading;
  gboolean fits;
} Candidate;

struct StdBootstrap {
  StdReader *reader;
  gsize row_size;
  StdModel guess;
  float separation_share; /* of the rounds' minimum, that a model must reach */

  Candidate pool[POOL_SIZE]; /* a ring */
  guint oldest, n_rows;
  guint n_untried;
  guint budget; /* each frame adds 1, and a try takes FRAMES_PER_TRY */

  /* The current try. */
  Candidate *chosen[POOL_SIZE];
  guint n_chosen;
  StdChannel channel;
};

StdBootstrap *
std_bootstrap_new (StdReader *reader, gsize row_size)
{
  StdBootstrap *self = g_new0 (StdBootstrap, 1);

  self->reader = reader;
  self->row_size = row_size;
  self->separation_share = 1;
  std_model_init (&self->guess, &reader->format, GUESSED_BLUR);
  for (guint i = 0; i < POOL_SIZE; i++)
    self->pool[i].row = g_malloc (row_size);
  std_bootstrap_reset (self);

  return self;
}

void
std_bootstrap_free (StdBootstrap *self)
{
  for (guint i = 0; i < POOL_SIZE; i++)
    g_free (self->pool[i].row);
  g_free (self);
}

void
std_bootstrap_allow_weak (StdBootstrap *self)
{
  self->separation_share = WEAK_SEPARATION_SHARE;
}

void
std_bootstrap_reset (StdBootstrap *self)
{
  self->n_rows = self->n_untried = 0;
  self->budget = MAX_BUDGET;
}

static Candidate *
candidate (StdBootstrap *self, guint index)
{
  return &self->pool[(self->oldest + index) % POOL_SIZE];
}

void
std_bootstrap_drop (StdBootstrap *self)
{
  if (self->n_rows == 0)
    return;

  self->oldest = (self->oldest + 1) % POOL_SIZE;
  self->n_rows--;
  self->n_untried = MIN (self->n_untried, self->n_rows);
}

gboolean
std_bootstrap_start_is_steady (StdBootstrap *self, guint n_rows)
{
  float earliest = INFINITY, latest = -INFINITY;

  if (self->n_rows < n_rows)
    return FALSE;

  for (guint i = self->n_rows - n_rows; i < self->n_rows; i++) {
    earliest = MIN (earliest, candidate (self, i)->reading.alignment.start);
    latest = MAX (latest, candidate (self, i)->reading.alignment.start);
  }
  /* Noise most often matches a sync that has lost much of its run-in. */
  return earliest > -MAX_STEADY_CUT * self->reader->period &&
      latest - earliest < STEADY_START * self->reader->period;
}

gboolean
std_bootstrap_offer (StdBootstrap *self, const guint8 *row)
{
  StdReading reading;
  Candidate *kept;
  float correlation;

  std_reader_load (self->reader, row);
  correlation = std_reader_locate (self->reader, &self->guess, NULL, &reading);
  if (correlation < MIN_CORRELATION)
    return FALSE;

  if (self->n_rows == POOL_SIZE)
    std_bootstrap_drop (self);
  kept = candidate (self, self->n_rows++);
  memcpy (kept->row, row, self->row_size);
  kept->correlation = correlation;
  kept->reading.alignment = reading.alignment;
  kept->reading.n_steps = 0;
  self->n_untried++;
  return TRUE;
}

static int
compare_floats (const void *a, const void *b)
{
  float x = *(const float *) a, y = *(const float *) b;

  return (x > y) - (x < y);
}

/* The value that has @rank smaller ones. Reorders @values. */
static float
ranked (float *values, guint n, guint rank)
{
  qsort (values, n, sizeof *values, compare_floats);
  return values[rank];
}

static void
choose_rows (StdBootstrap *self)
{
  float correlations[POOL_SIZE], limit;

  for (guint i = 0; i < self->n_rows; i++)
    correlations[i] = candidate (self, i)->correlation;
  limit = ranked (correlations, self->n_rows,
              self->n_rows - MIN (self->n_rows, ENOUGH_ROWS)) -
      CORRELATION_SPREAD;

  self->n_chosen = 0;
  for (guint i = 0; i < self->n_rows; i++)
    if (candidate (self, i)->correlation >= limit)
      self->chosen[self->n_chosen++] = candidate (self, i);
}

static void
decode_rows (StdBootstrap *self, gboolean locates, guint n_steps,
    StdExpectation expectation)
{
  const StdChannel *channel = &self->channel;
  float misfits[POOL_SIZE], sorted[POOL_SIZE], limit;

  for (guint i = 0; i < self->n_chosen; i++) {
    StdReading *reading = &self->chosen[i]->reading;

    std_reader_load (self->reader, self->chosen[i]->row);
    if (locates) {
      std_reader_locate (self->reader, &channel->decoder.model, NULL, reading);
      reading->alignment.period = channel->decoder.usual.period;
    }
    std_reader_decode (self->reader, &channel->decoder.model, reading,
        MIN (n_steps, self->reader->n_steps), expectation);
    sorted[i] = misfits[i] = std_reading_misfit (reading, 1, G_MAXUINT);
  }

  limit =
      MAX_RELATIVE_MISFIT * ranked (sorted, self->n_chosen, self->n_chosen / 4);
  for (guint i = 0; i < self->n_chosen; i++)
    self->chosen[i]->fits = misfits[i] <= limit;
}

static void
refit (StdBootstrap *self, guint n_past, gboolean is_whole)
{
  StdChannel *channel = &self->channel;
  float starts[POOL_SIZE], periods[POOL_SIZE];
  StdModelDrift drift = std_model_get_drift (&channel->decoder.model);
  guint n_lines = 0;

  std_trainer_clear (&channel->trainer);
  for (guint i = 0; i < self->n_chosen; i++) {
    StdReading *reading = &self->chosen[i]->reading;

    std_reading_realign (reading, &channel->decoder.model,
        self->reader->n_steps, &channel->decoder.usual);
    if (is_whole)
      std_reading_correct_drift (reading, &drift, 1, MAX_DRIFT_STEP);
    if (!self->chosen[i]->fits)
      continue;

    std_reader_load (self->reader, self->chosen[i]->row);
    std_reader_resample (self->reader, &channel->decoder.model, reading);
    std_trainer_add (&channel->trainer, reading->samples, reading->windows,
        reading->n_steps);
    starts[n_lines] = reading->alignment.start;
    periods[n_lines++] = reading->alignment.period;
  }

  channel->n_lines = n_lines;
  channel->decoder.usual.start = ranked (starts, n_lines, n_lines / 2);
  channel->decoder.usual.period = ranked (periods, n_lines, n_lines / 2);
  std_trainer_fit (&channel->trainer, &self->reader->format, n_past,
      &channel->decoder.model);
}

/* A model can be fitted to any signal. The rows are Teletext only if a search
 * that ignores the Hamming and parity codes still finds them intact. */
static gboolean
is_proven (StdBootstrap *self, StdNeed need)
{
  const float separation = self->channel.decoder.model.separation;
  guint n_fitting = 0, n_addressed = 0;
  float even_shares = 0;

  decode_rows (self, FALSE, G_MAXUINT, STD_EXPECT_FRAMING);
  for (guint i = 0; i < self->n_chosen; i++) {
    const guint8 *packet = self->chosen[i]->reading.packet;

    if (!self->chosen[i]->fits)
      continue;
    n_fitting++;
    n_addressed += std_packet_count_address_codes (packet) == STD_ADDRESS_BYTES;
    even_shares += std_packet_format_even_share (&self->reader->format, packet);
  }

  if (n_addressed < ENOUGH_ROWS - 1 &&
      (need != STD_NEED_FIRST || separation < FEW_ROWS_SEPARATION))
    return FALSE;

  return 2 * n_addressed > n_fitting &&
      (even_shares < MAX_EVEN_SHARE * n_fitting ||
          separation > CONVINCING_SEPARATION);
}

static gboolean
find_model (StdBootstrap *self, StdNeed need)
{
  choose_rows (self);
  self->channel.decoder.model = self->guess;
  self->channel.decoder.usual = (StdTiming){
    .period = self->reader->period,
    .period_variance = STD_MAX_PERIOD_VARIANCE,
  };

  for (guint i = 0; i < G_N_ELEMENTS (rounds); i++) {
    decode_rows (self, rounds[i].locates, rounds[i].n_steps, STD_EXPECT_CODES);
    refit (self, rounds[i].n_past, rounds[i].n_steps == G_MAXUINT);
    if (self->channel.decoder.model.separation <
        rounds[i].min_separation * self->separation_share)
      return FALSE;
  }

  return is_proven (self, need);
}

const StdChannel *
std_bootstrap_end_frame (StdBootstrap *self, StdNeed need)
{
  guint min_rows = need == STD_NEED_FIRST ? 1 : ENOUGH_ROWS;

  self->budget = MIN (self->budget + 1, MAX_BUDGET);
  if (need == STD_NEED_NONE || self->budget < FRAMES_PER_TRY ||
      self->n_rows < min_rows || 4 * self->n_untried < self->n_rows)
    return NULL;

  self->budget -= FRAMES_PER_TRY;
  self->n_untried = 0;
  if (!find_model (self, need))
    return NULL;

  /* A model from so few rows may be poor, and the next try needs them too. */
  if (self->channel.n_lines >= ENOUGH_ROWS)
    self->n_rows = 0;
  return &self->channel;
}
