/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/vbi/recovery/batch.h"

struct StdBatchPool {
  GThreadPool *threads; /* NULL when the caller's thread is the only one */

  GMutex lock;
  GCond batch_done;
  GQueue waiting; /* batches that no thread has taken, oldest first */
};

StdBatch *
std_batch_new (const StdVbiLayout *layout)
{
  StdBatch *self = g_new0 (StdBatch, 1);

  std_reader_init (&self->reader, layout);
  self->row_size = std_vbi_layout_row_size (layout);
  self->samples = g_byte_array_new ();
  self->decoded = g_array_new (FALSE, FALSE, sizeof (StdDecodedRow));
  self->link.data = self;
  return self;
}

void
std_batch_free (StdBatch *self)
{
  g_array_unref (self->decoded);
  g_byte_array_unref (self->samples);
  std_reader_clear (&self->reader);
  g_free (self);
}

void
std_batch_clear (StdBatch *self)
{
  g_byte_array_set_size (self->samples, 0);
  self->n_rows = 0;
  self->serial = 0;
}

void
std_batch_add (StdBatch *self, const guint8 *row)
{
  g_byte_array_append (self->samples, row, self->row_size);
  self->n_rows++;
}

const guint8 *
std_batch_get_row (const StdBatch *self, guint index)
{
  return self->samples->data + index * self->row_size;
}

StdDecodedRow *
std_batch_get_decoded (const StdBatch *self, guint index)
{
  return &g_array_index (self->decoded, StdDecodedRow, index);
}

static void
decode_batch (StdBatch *batch)
{
  for (guint i = 0; i < batch->n_rows; i++) {
    std_reader_load (&batch->reader, std_batch_get_row (batch, i));
    std_decoder_decode (
        &batch->decoder, &batch->reader, std_batch_get_decoded (batch, i));
  }
}

/* Called with the lock, which it releases while decoding. FALSE if no batch is
 * waiting. */
static gboolean
decode_oldest (StdBatchPool *self)
{
  GList *link = g_queue_pop_head_link (&self->waiting);
  StdBatch *batch;

  if (!link)
    return FALSE;

  batch = link->data;
  g_mutex_unlock (&self->lock);
  decode_batch (batch);
  g_mutex_lock (&self->lock);
  batch->is_pending = FALSE;
  g_cond_signal (&self->batch_done);
  return TRUE;
}

/* A task does not name its batch, since the caller may have decoded it. */
static void
run_task (gpointer task, gpointer user_data)
{
  StdBatchPool *self = user_data;

  g_mutex_lock (&self->lock);
  decode_oldest (self);
  g_mutex_unlock (&self->lock);
}

StdBatchPool *
std_batch_pool_new (guint n_threads)
{
  StdBatchPool *self = g_new0 (StdBatchPool, 1);

  g_mutex_init (&self->lock);
  g_cond_init (&self->batch_done);
  if (n_threads > 1)
    self->threads =
        g_thread_pool_new (run_task, self, n_threads - 1, FALSE, NULL);
  return self;
}

void
std_batch_pool_free (StdBatchPool *self)
{
  if (self->threads)
    g_thread_pool_free (self->threads, TRUE, TRUE);
  g_cond_clear (&self->batch_done);
  g_mutex_clear (&self->lock);
  g_free (self);
}

void
std_batch_pool_push (StdBatchPool *self, StdBatch *batch)
{
  if (batch->serial == 0)
    return;

  g_array_set_size (batch->decoded, batch->n_rows);
  g_mutex_lock (&self->lock);
  batch->is_pending = TRUE;
  g_queue_push_tail_link (&self->waiting, &batch->link);
  g_mutex_unlock (&self->lock);

  /* If no thread can be started, std_batch_pool_wait() does the work. */
  if (self->threads)
    g_thread_pool_push (self->threads, self, NULL);
}

void
std_batch_pool_wait (StdBatchPool *self, const StdBatch *batch)
{
  g_mutex_lock (&self->lock);
  while (batch->is_pending) {
    if (!decode_oldest (self))
      g_cond_wait (&self->batch_done, &self->lock);
  }
  g_mutex_unlock (&self->lock);
}
