/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The rows of one frame that go to tape recovery, and the threads that decode
 * such batches ahead of their use. */
#pragma once

#include "common/vbi/recovery/decoder.h"

typedef struct {
  guint n_rows;

  /* Set by std_vbi_recovery_prepare(): a copy of the decoder, and its serial
   * number. With 0 there is no copy, and the batch is not decoded ahead. */
  StdDecoder decoder;
  guint64 serial;

  /*< private >*/
  gsize row_size;
  GByteArray *samples;
  GArray *decoded;
  StdReader reader;
  GList link;
  gboolean is_pending; /* under the lock of the pool */
} StdBatch;

/* @layout must be one that std_reader_init() accepts. */
StdBatch *std_batch_new (const StdVbiLayout *layout);
void std_batch_free (StdBatch *self);

void std_batch_clear (StdBatch *self);

/* Appends a copy of @row. */
void std_batch_add (StdBatch *self, const guint8 *row);

const guint8 *std_batch_get_row (const StdBatch *self, guint index);

/* Only for a batch with a serial number, after std_batch_pool_wait(). */
StdDecodedRow *std_batch_get_decoded (const StdBatch *self, guint index);

/* A pool's functions are called from one thread at a time. */
typedef struct StdBatchPool StdBatchPool;

/* @n_threads includes the caller's, which decodes while it waits. */
StdBatchPool *std_batch_pool_new (guint n_threads);

/* Every batch that was pushed must have been waited for. */
void std_batch_pool_free (StdBatchPool *self);

/* Has @batch decoded, if it has a serial number. It must not be touched until
 * std_batch_pool_wait() has returned. */
void std_batch_pool_push (StdBatchPool *self, StdBatch *batch);
void std_batch_pool_wait (StdBatchPool *self, const StdBatch *batch);
