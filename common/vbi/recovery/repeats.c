/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Costs are negative log-likelihoods, in nats. */
#include "common/vbi/recovery/repeats.h"

#include "common/vbi/recovery/lanes.h"
#include "common/vbi/recovery/repeats-store.h"

#define N_BLOCKS STD_RECORD_BLOCKS
#define BLOCK_SAMPLES STD_RECORD_BLOCK_SAMPLES

/* Steps of a stored sample from the middle of the signal to either level. */
#define SAMPLE_SCALE 40.0f

/* The most copies in a mean. Older ones fade, so that a change too small to
 * show in one copy still comes through. */
#define MAX_WEIGHT 8u

/* A row is no copy of a record if it fits the record's packet worse than its
 * own by the cost of this many wrong bits. */
#define MAX_WRONG_BITS 16

/* A row is not matched if more than this share of it is under dropouts. */
#define MAX_DAMAGED_SHARE 0.35f

/* A row with no verdict and a misfit above this is not merely noisy, since the
 * model's own noise gives 1. */
#define MAX_WEAK_MISFIT 2.5f

/* A mean that fits its own packet this badly, where one copy has a misfit of 1,
 * came through another channel. */
#define STALE_MISFIT 1.4f

/* In choosing among records, the worth of coming in the expected order, and of
 * having been seen more than once. */
#define EXPECTED_BONUS 4
#define REPEATED_BONUS 2

/* A record that is this far behind the best is not compared to its end. */
#define HOPELESS_COST 20

/* The evidence needed for a run of bytes to have changed: the first number, and
 * the second for each byte that differs. */
#define CHANGE_COST 5
#define CHANGED_BYTE_COST 4

struct StdRepeats {
  const StdReader *reader;
  StdStore *store;
};

/* A signal, and how well it is known. */
typedef struct {
  const float *white;
  const guint8 *weights; /* of each block, in copies */
  const guint8 *packet; /* read from it alone, as in StdRecord */
} Evidence;

/* The row being read. */
typedef struct {
  const StdReader *reader;
  const StdModel *model;
  const StdReading *reading;
  guint n_blocks;
  guint n_steps; /* that have samples */
  guint8 packet[N_BLOCKS];
  guint8 weights[N_BLOCKS]; /* 0 under a dropout, and otherwise 1 */
} Copy;

StdRepeats *
std_repeats_new (const StdReader *reader)
{
  StdRepeats *self = g_new (StdRepeats, 1);

  self->reader = reader;
  self->store = std_store_new (reader->format.max_bytes);
  return self;
}

void
std_repeats_free (StdRepeats *self)
{
  std_store_free (self->store);
  g_free (self);
}

void
std_repeats_clear (StdRepeats *self)
{
  std_store_clear (self->store);
}

/* FALSE if too little of the row is left to tell which line it is. */
static gboolean
copy_init (Copy *copy, const StdReader *reader, const StdModel *model,
    const StdReading *reading)
{
  guint64 damaged = std_reading_get_damaged (reading);

  *copy = (Copy){
    .reader = reader,
    .model = model,
    .reading = reading,
    .n_blocks = reader->format.max_bytes + 1,
    .n_steps = MIN (reading->n_steps, reading->n_steps_in_row),
  };
  memcpy (copy->packet, reading->packet, reader->format.max_bytes);
  for (guint block = 0; block < copy->n_blocks; block++)
    copy->weights[block] = !(damaged >> block & 1);
  return __builtin_popcountll (damaged) <= MAX_DAMAGED_SHARE * copy->n_blocks;
}

/* The cost of @packet, given one @block of the samples @white. */
static float
block_cost (
    const Copy *copy, const float *white, const guint8 *packet, guint block)
{
  guint bits = packet[block] << 8 | packet[block - 1];
  guint end = MIN (8 * block + 8, copy->n_steps);
  float sums[2] = { 0 };

  for (gsize step = 8 * block; step < end; step++) {
    const float *expected = copy->model->white[(guint8) (bits >>= 1)];

    for (guint i = 0; i < 2; i++) {
      float error = white[2 * step + i] - expected[i];

      sums[i] += error * error;
    }
  }
  return (sums[0] + sums[1]) / 2;
}

/* How much more @packet costs than the packet of @evidence, in one @block. */
static float
excess_cost (const Copy *copy, const Evidence *evidence, const guint8 *packet,
    guint block)
{
  if (memcmp (&packet[block - 1], &evidence->packet[block - 1], 2) == 0)
    return 0;

  return evidence->weights[block] *
      (block_cost (copy, evidence->white, packet, block) -
          block_cost (copy, evidence->white, evidence->packet, block));
}

static Evidence
copy_evidence (const Copy *copy)
{
  return (Evidence){ copy->reading->white, copy->weights, copy->packet };
}

/* The record whose packet explains the samples of @copy best, or NULL. */
static StdRecord *
find_record (StdRepeats *self, const Copy *copy)
{
  const Evidence own = copy_evidence (copy);
  StdCandidate candidates[STD_STORE_MAX_CANDIDATES];
  guint n_candidates = std_store_find (self->store, copy->packet, candidates);
  float lowest = MAX_WRONG_BITS * copy->model->separation / 2;
  StdRecord *best = NULL;

  for (guint i = 0; i < n_candidates; i++) {
    StdRecord *record = candidates[i].record;
    float cost = -EXPECTED_BONUS * candidates[i].is_expected -
        REPEATED_BONUS * record->is_repeated;

    for (guint block = STD_RUN_IN_BYTES;
         block < copy->n_blocks && cost < lowest + HOPELESS_COST; block++)
      cost += excess_cost (copy, &own, record->packet, block);
    if (cost < lowest) {
      lowest = cost;
      best = record;
    }
  }
  return best;
}

static void
whiten_record (const Copy *copy, const StdRecord *record, float *white)
{
  float samples[N_BLOCKS][BLOCK_SAMPLES];

  for (guint block = 0; block < copy->n_blocks; block++)
    for (guint i = 0; i < BLOCK_SAMPLES; i++)
      samples[block][i] = record->samples[block][i] * (1 / SAMPLE_SCALE);
  std_model_whiten (
      copy->model, (float *) samples, copy->reading->n_steps, white);
}

static gboolean
is_stale (const Copy *copy, const Evidence *earlier)
{
  guint n_samples = 0;
  float cost = 0;

  for (guint block = STD_RUN_IN_BYTES; block < copy->n_steps / 8; block++) {
    if (earlier->weights[block] > 0) {
      cost += block_cost (copy, earlier->white, earlier->packet, block);
      n_samples += BLOCK_SAMPLES;
    }
  }
  return 2 * cost > STALE_MISFIT * n_samples;
}

/* The share of @copy in the mean of one @block, with @weight earlier copies. */
static float
share_of_copy (const Copy *copy, guint block, guint weight)
{
  return weight == 0 ? 1 : (float) copy->weights[block] / (weight + 1);
}

/* Makes @mean a reading, not yet decoded, of @copy and the @earlier ones. */
static void
average (const Copy *copy, const Evidence *earlier, StdReading *mean)
{
  memcpy (mean->packet, earlier->packet, sizeof mean->packet);
  mean->is_off_time = copy->reading->is_off_time;
  mean->n_steps_in_row = copy->reading->n_steps_in_row;

  for (guint block = 1; block < copy->n_blocks; block++) {
    float share = share_of_copy (copy, block, earlier->weights[block]);

    for (guint i = block * BLOCK_SAMPLES; i < (block + 1) * BLOCK_SAMPLES;
         i += STD_LANES) {
      StdLanes old = std_lanes_load (&earlier->white[i]);

      std_lanes_store (&mean->white[i],
          old + share * (std_lanes_load (&copy->reading->white[i]) - old));
    }
  }
}

/* Decodes @mean with no help from its codes. */
static StdVerdict
judge_mean (const Copy *copy, StdReading *mean)
{
  const StdPacketFormat *format = &copy->reader->format;
  StdPacketPriors priors =
      std_packet_format_expect (format, copy->packet, STD_EXPECT_FRAMING);

  std_reader_search (
      copy->reader, copy->model, mean, copy->reading->n_steps, &priors);
  return std_verdict (format, copy->model, mean);
}

/* Whether the bytes from @first to @end are better explained as two texts, one
 * for each of @sides, than as the @joint one. */
static gboolean
has_changed (const Copy *copy, const Evidence sides[2], const guint8 *joint,
    guint first, guint end)
{
  float gain = -CHANGE_COST;

  for (guint byte = first; byte < end; byte++)
    gain -=
        CHANGED_BYTE_COST * (sides[0].packet[byte] != sides[1].packet[byte]);

  for (guint block = first; block <= end; block++)
    gain += excess_cost (copy, &sides[0], joint, block) +
        excess_cost (copy, &sides[1], joint, block);
  return gain > 0;
}

/* Gives the parts of @record that have changed the text of @copy, and no
 * weight. @record has the packet of the mean. TRUE if there were any. */
static gboolean
drop_changed_parts (
    const Copy *copy, const Evidence *earlier, StdRecord *record)
{
  const Evidence sides[2] = { copy_evidence (copy), *earlier };
  gboolean any = FALSE;

  for (guint first = STD_RUN_IN_BYTES, end; first < copy->n_blocks - 1;
       first = end + 1) {
    /* Every packet ends with a zero, which ends this loop. */
    for (end = first; copy->packet[end] != record->packet[end] ||
         earlier->packet[end] != record->packet[end];)
      end++;

    if (end > first && has_changed (copy, sides, record->packet, first, end)) {
      memcpy (&record->packet[first], &copy->packet[first], end - first);
      memset (&record->weights[first], 0, end + 1 - first);
      any = TRUE;
    }
  }
  return any;
}

/* Makes @record hold the text of @copy alone. */
static void
start_record (StdRecord *record, const Copy *copy)
{
  memcpy (record->packet, copy->packet, sizeof record->packet);
  memset (record->weights, 0, sizeof record->weights);
}

/* Decodes @copy together with the record @before it, into @after, which starts
 * as a copy of that. Returns whether the text has changed. */
static gboolean
decode_together (const Copy *copy, const StdRecord *before, StdRecord *after)
{
  float white[2 * STD_MODEL_MAX_STEPS];
  const Evidence earlier = { white, before->weights, before->packet };
  StdReading mean;

  if (after->verdict != STD_VERDICT_NOTHING &&
      memcmp (before->packet, copy->packet, sizeof copy->packet) == 0)
    return FALSE;

  whiten_record (copy, before, white);
  if (is_stale (copy, &earlier)) {
    start_record (after, copy);
    return FALSE;
  }

  average (copy, &earlier, &mean);
  if (after->verdict != STD_VERDICT_TEXT) {
    StdVerdict verdict = judge_mean (copy, &mean);

    if (verdict != STD_VERDICT_NOTHING)
      after->verdict = verdict;
  }
  if (after->verdict != STD_VERDICT_DATA)
    std_reader_correct (copy->reader, copy->model, &mean);
  memcpy (after->packet, mean.packet, copy->n_blocks - 1);
  return drop_changed_parts (copy, &earlier, after);
}

static void
add_samples (StdRecord *record, const Copy *copy)
{
  for (guint block = 0; block < copy->n_blocks; block++) {
    const float *samples = &copy->reading->samples[block * BLOCK_SAMPLES];
    gint8 *mean = record->samples[block];
    guint weight = record->weights[block];
    float share = share_of_copy (copy, block, weight);

    for (guint i = 0; i < BLOCK_SAMPLES; i++) {
      float value = mean[i] + share * (SAMPLE_SCALE * samples[i] - mean[i]);
      /* Made positive, so that the conversion rounds. */
      gint rounded = (gint) (value + 1024.5f) - 1024;

      mean[i] = CLAMP (rounded, G_MININT8, G_MAXINT8);
    }
    record->weights[block] = MIN (weight + copy->weights[block], MAX_WEIGHT);
  }
}

gboolean
std_repeats_read (StdRepeats *self, const StdModel *model, StdDecodedRow *row,
    gboolean is_reread)
{
  const gboolean is_teletext = row->verdict != STD_VERDICT_NOTHING;
  StdRecord result = { .verdict = row->verdict }, *record;
  gboolean is_new = TRUE;
  Copy copy;

  if (!is_teletext && row->reading.clean_misfit > MAX_WEAK_MISFIT)
    return FALSE;
  if (!copy_init (&copy, self->reader, model, &row->reading))
    return is_teletext;

  record = find_record (self, &copy);
  if (record) {
    result = *record;
    if (is_teletext)
      result.verdict = row->verdict;
    is_new = decode_together (&copy, record, &result);
  } else {
    start_record (&result, &copy);
  }

  /* After a change the old record stays, since it may be of another page. */
  if (is_new || !is_reread) {
    add_samples (&result, &copy);
    result.is_repeated = !is_new;
    if (is_new)
      record = std_store_add (self->store);
    *record = result;
    std_store_note (self->store, record);
  }

  if (result.verdict == STD_VERDICT_NOTHING)
    return FALSE;

  std_reading_set_packet (&row->reading, model, result.packet);
  return TRUE;
}
