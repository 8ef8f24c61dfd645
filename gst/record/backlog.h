/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What has been captured and is still to be encoded. Any thread may use it. */
#pragma once

#include "record/event.h"

typedef enum {
  RECORD_ITEM_FRAME,
  RECORD_ITEM_SOUND,
  RECORD_ITEM_RAW_VBI, /* a packet of a GDP stream */
  RECORD_ITEM_VBI_HEADER, /* such a packet with caps or an event */
  RECORD_ITEM_SLICED_VBI,
  RECORD_ITEM_EVENT,
  RECORD_ITEM_END,
} RecordItemKind;

typedef struct {
  RecordItemKind kind;
  GstClockTime time; /* running time */
  GstBuffer *buffer;
  GstCaps *caps;

  /* Of a frame. */
  const char *standard; /* interned; NULL if the device has none */
  guint64 missing; /* frames before this one that have no buffer */

  RecordEvent event;
} RecordItem;

void record_item_free (RecordItem *item);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (RecordItem, record_item_free)

typedef struct RecordBacklog RecordBacklog;

RecordBacklog *record_backlog_new (gsize max_size);
void record_backlog_free (RecordBacklog *self);

/* Takes over what @item holds, and never waits. When the backlog is full, a
 * frame loses its pixels and keeps its metas. Much later, sound and raw VBI are
 * dropped too. */
void record_backlog_push (RecordBacklog *self, const RecordItem *item);

/* Waits for the oldest item. */
RecordItem *record_backlog_pop (RecordBacklog *self);

guint record_backlog_count_frames (RecordBacklog *self);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (RecordBacklog, record_backlog_free)
