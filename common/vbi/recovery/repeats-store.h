/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The lines that repeats.c remembers, and a way to find the few that a new row
 * may be a copy of. Its size and the time for each call are bounded. Private to
 * repeats.c. */
#pragma once

#include "common/vbi/recovery/verdict.h"

/* Steps are grouped in eights. Block b depends on bytes b - 1 and b alone. */
#define STD_RECORD_BLOCKS (STD_MODEL_MAX_STEPS / 8)
#define STD_RECORD_BLOCK_SAMPLES 16u

#define STD_STORE_MAX_CANDIDATES 48u

/* A line, as the mean of the copies seen so far. */
typedef struct {
  guint8 packet[STD_RECORD_BLOCKS]; /* read from the mean; ends with zeros */
  StdVerdict verdict; /* the latest positive one, on a copy or on the mean */
  gboolean is_repeated; /* it has been seen more than once */
  guint32 latest; /* set by std_store_note(), and read only if repeated */
  guint8 weights[STD_RECORD_BLOCKS]; /* how many copies each block has */
  gint8 samples[STD_RECORD_BLOCKS][STD_RECORD_BLOCK_SAMPLES];
} StdRecord;

typedef struct {
  StdRecord *record;
  /* It came at this point the last time that the latest lines were sent. */
  gboolean is_expected;
} StdCandidate;

typedef struct StdStore StdStore;

/* For packets of @n_bytes bytes, sync included. */
StdStore *std_store_new (guint n_bytes);
void std_store_free (StdStore *self);

/* Forgets every record. */
void std_store_clear (StdStore *self);

/* Fills in the records that the next line may be a copy of, given a reading of
 * it, with errors, as @packet. Returns how many there are. */
guint std_store_find (StdStore *self, const guint8 *packet,
    StdCandidate candidates[STD_STORE_MAX_CANDIDATES]);

/* Room for a new record. When the store is full, that is the place of one
 * that has not been seen for a long time. */
StdRecord *std_store_add (StdStore *self);

/* Notes that @record, one of the store's, was the next line, and makes it
 * findable by the packet that it now has. */
void std_store_note (StdStore *self, StdRecord *record);
