/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Downstream's pool, as a capture queue's supply of buffers. Every function
 * runs the pool's own code, so none may be called with a lock held. One thread
 * at a time. */
#pragma once

#include "memory/gststdpool.h"

/* Zeroed, it is closed. */
typedef struct {
  GstBufferPool *pool;
  GQueue spare; /* of GstBuffer: acquired, and for the caller to take */
} GstStdImportPool;

/* Activates @pool for at most @max_buffers (0: any number) of @shape. */
gboolean gst_std_import_pool_open (GstStdImportPool *self, GstBufferPool *pool,
    GstCaps *caps, const StdBufferShape *shape, guint max_buffers);
void gst_std_import_pool_close (GstStdImportPool *self);

/* Acquires until @count are spare or the pool has none left, without waiting.
 * FALSE if the pool has been shut down. */
gboolean gst_std_import_pool_acquire (GstStdImportPool *self, guint count);

/* Sets @strides to those of the buffers of the inactive @pool, if they differ
 * from those of @layout. */
void gst_std_import_pool_peek_strides (GstBufferPool *pool, GstCaps *caps,
    const StdBufferShape *shape, const GstStdLayout *layout,
    guint32 strides[STD_MAX_PLANES]);
