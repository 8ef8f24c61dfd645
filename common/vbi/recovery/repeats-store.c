/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Records are found in two ways, since each fails where the other works.
 *
 * By content: a channel that smears bits makes the decoder swap neighbouring
 * ones and zeros, but seldom changes how many ones a byte has. So those counts,
 * over several subsets of the bytes, are keys of a hash table.
 *
 * By order: pages are sent in a cycle, so what followed the latest lines last
 * time is likely to follow again. That finds one line among many near-identical
 * ones, which share their keys. */
#include "common/vbi/recovery/repeats-store.h"

#include <string.h>

/* A cycle of 1,000 pages has about 25,000 lines. */
#define N_RECORDS (1u << 16)
#define N_ARRIVALS (1u << 17)

#define BUCKET_BITS 18
#define BUCKET_SIZE 4u

/* The subsets of the bytes: all, every second, every third, and each third of
 * the packet. One more key is of the bytes themselves. */
#define N_SUBSETS (1 + 2 + 3 + 3)
#define N_KEYS (N_SUBSETS + 1)

/* How many of the latest lines each name an expected record. */
#define N_RECENT 8u

G_STATIC_ASSERT (N_RECENT + N_KEYS * BUCKET_SIZE <= STD_STORE_MAX_CANDIDATES);

/* A slot outlives its record, and then only gives a useless candidate. */
typedef struct {
  guint16 tag; /* more bits of the key; 0 in an empty slot */
  guint16 record;
} Slot;

typedef struct {
  Slot slots[BUCKET_SIZE]; /* the most recently used first */
} Bucket;

struct StdStore {
  guint n_bytes;
  guint64 factors[STD_MAX_PACKET_BYTES];
  guint8 n_ones[G_MAXUINT8 + 1];

  StdRecord *records;
  guint n_records;
  /* Second-chance replacement: a record that was seen again since the last
   * round of replacements is passed over. */
  guint8 was_repeated[N_RECORDS];
  guint next_replaced;

  Bucket *buckets;

  /* Rings, both indexed by the place in the order of arrival, which starts at
   * 1: each line's record, and the place where that record came before, or 0.
   */
  guint16 arrivals[N_ARRIVALS];
  guint32 earlier[N_RECENT];
  guint32 next_place;
};

/* The finaliser of SplitMix64. */
static guint64
mix (guint64 x)
{
  x = (x ^ x >> 30) * 0xbf58476d1ce4e5b9u;
  x = (x ^ x >> 27) * 0x94d049bb133111ebu;
  return x ^ x >> 31;
}

StdStore *
std_store_new (guint n_bytes)
{
  StdStore *self = g_new0 (StdStore, 1);

  self->n_bytes = n_bytes;
  for (guint i = 0; i < n_bytes; i++)
    self->factors[i] = mix (i + 1);
  for (guint byte = 1; byte <= G_MAXUINT8; byte++)
    self->n_ones[byte] = self->n_ones[byte / 2] + byte % 2;
  self->records = g_new (StdRecord, N_RECORDS);
  self->buckets = g_new0 (Bucket, 1u << BUCKET_BITS);
  self->next_place = 1;
  return self;
}

void
std_store_free (StdStore *self)
{
  g_free (self->buckets);
  g_free (self->records);
  g_free (self);
}

void
std_store_clear (StdStore *self)
{
  if (self->n_records == 0)
    return;

  memset (self->buckets, 0, sizeof (Bucket) << BUCKET_BITS);
  memset (self->earlier, 0, sizeof self->earlier);
  self->n_records = self->next_replaced = 0;
  self->next_place = 1;
}

static Bucket *
get_bucket (const StdStore *self, guint64 key)
{
  return &self->buckets[key >> (64 - BUCKET_BITS)];
}

static guint16
get_tag (guint64 key)
{
  return key | 1;
}

static void
make_keys (const StdStore *self, const guint8 *packet, guint64 keys[N_KEYS])
{
  guint n = self->n_bytes - STD_SYNC_BYTES;
  guint64 sums[N_KEYS] = { 0 };

  for (guint third = 0, i = 0; third < 3; third++) {
    for (; 3 * i < (third + 1) * n; i++) {
      guint8 byte = packet[STD_SYNC_BYTES + i];
      guint64 term = self->factors[i] * self->n_ones[byte];

      sums[0] += term;
      sums[1 + i % 2] += term;
      sums[3 + i % 3] += term;
      sums[6 + third] += term;
      sums[N_SUBSETS] += self->factors[i] * byte;
    }
  }

  for (guint k = 0; k < N_KEYS; k++) {
    keys[k] = mix (sums[k] + k);
    __builtin_prefetch (get_bucket (self, keys[k]));
  }
}

/* Returns the new number of @candidates. */
static guint
add_candidate (StdCandidate *candidates, guint n, StdCandidate candidate)
{
  for (guint i = 0; i < n; i++)
    if (candidates[i].record == candidate.record)
      return n;

  __builtin_prefetch (candidate.record);
  candidates[n] = candidate;
  return n + 1;
}

guint
std_store_find (StdStore *self, const guint8 *packet,
    StdCandidate candidates[STD_STORE_MAX_CANDIDATES])
{
  guint64 keys[N_KEYS];
  guint n = 0;

  make_keys (self, packet, keys);

  for (guint age = 1; age <= N_RECENT; age++) {
    guint32 earlier = self->earlier[(self->next_place - age) % N_RECENT];
    guint32 place = earlier + age;

    if (earlier != 0 && self->next_place - place < N_ARRIVALS)
      n = add_candidate (candidates, n,
          (StdCandidate){
              &self->records[self->arrivals[place % N_ARRIVALS]], TRUE });
  }

  for (guint k = 0; k < N_KEYS; k++) {
    const Slot *slots = get_bucket (self, keys[k])->slots;

    for (guint i = 0; i < BUCKET_SIZE; i++)
      if (slots[i].tag == get_tag (keys[k]))
        n = add_candidate (candidates, n,
            (StdCandidate){ &self->records[slots[i].record], FALSE });
  }
  return n;
}

static guint
choose_replaced (StdStore *self)
{
  for (;;) {
    guint index = self->next_replaced++ % N_RECORDS;

    if (!self->was_repeated[index])
      return index;
    self->was_repeated[index] = FALSE;
  }
}

StdRecord *
std_store_add (StdStore *self)
{
  guint index =
      self->n_records < N_RECORDS ? self->n_records++ : choose_replaced (self);

  return &self->records[index];
}

static void
move_to_front (Bucket *bucket, Slot slot)
{
  Slot moved = slot;

  for (guint i = 0; i < BUCKET_SIZE; i++) {
    Slot displaced = bucket->slots[i];

    bucket->slots[i] = moved;
    if (displaced.tag == slot.tag && displaced.record == slot.record)
      break;
    moved = displaced;
  }
}

void
std_store_note (StdStore *self, StdRecord *record)
{
  guint index = record - self->records;
  guint64 keys[N_KEYS];

  make_keys (self, record->packet, keys);

  self->was_repeated[index] = record->is_repeated;
  self->arrivals[self->next_place % N_ARRIVALS] = index;
  self->earlier[self->next_place % N_RECENT] =
      record->is_repeated ? record->latest : 0;
  record->latest = self->next_place++;

  for (guint k = 0; k < N_KEYS; k++)
    move_to_front (
        get_bucket (self, keys[k]), (Slot){ get_tag (keys[k]), index });
}
