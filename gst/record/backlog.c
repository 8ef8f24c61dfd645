/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "record/backlog.h"

/* Room for sound and VBI once the pictures have used up theirs. */
#define EXTRA_SIZE (256 << 20)

struct RecordBacklog {
  GAsyncQueue *items;
  gsize max_size;

  /* Under the queue's lock. */
  gsize size;
  guint frames;
};

void
record_item_free (RecordItem *item)
{
  gst_clear_buffer (&item->buffer);
  gst_clear_caps (&item->caps);
  g_free (item->event.text);
  g_free (item);
}

RecordBacklog *
record_backlog_new (gsize max_size)
{
  RecordBacklog *self = g_new0 (RecordBacklog, 1);

  self->items = g_async_queue_new_full ((GDestroyNotify) record_item_free);
  self->max_size = max_size;
  return self;
}

void
record_backlog_free (RecordBacklog *self)
{
  g_async_queue_unref (self->items);
  g_free (self);
}

static gsize
size_of (const RecordItem *item)
{
  return item->buffer ? gst_buffer_get_size (item->buffer) : 0;
}

void
record_backlog_push (RecordBacklog *self, const RecordItem *item)
{
  RecordItem *copy = g_memdup2 (item, sizeof *item);

  g_async_queue_lock (self->items);
  if (item->kind == RECORD_ITEM_FRAME && self->size > self->max_size) {
    copy->buffer = gst_buffer_new ();
    gst_buffer_copy_into (
        copy->buffer, item->buffer, GST_BUFFER_COPY_METADATA, 0, -1);
    gst_buffer_unref (item->buffer);
  }
  if ((item->kind == RECORD_ITEM_SOUND || item->kind == RECORD_ITEM_RAW_VBI) &&
      self->size > self->max_size + EXTRA_SIZE) {
    record_item_free (copy);
  } else {
    self->size += size_of (copy);
    self->frames += copy->kind == RECORD_ITEM_FRAME;
    g_async_queue_push_unlocked (self->items, copy);
  }
  g_async_queue_unlock (self->items);
}

RecordItem *
record_backlog_pop (RecordBacklog *self)
{
  RecordItem *item;

  g_async_queue_lock (self->items);
  item = g_async_queue_pop_unlocked (self->items);
  self->size -= size_of (item);
  self->frames -= item->kind == RECORD_ITEM_FRAME;
  g_async_queue_unlock (self->items);
  return item;
}

guint
record_backlog_count_frames (RecordBacklog *self)
{
  guint frames;

  g_async_queue_lock (self->items);
  frames = self->frames;
  g_async_queue_unlock (self->items);
  return frames;
}
