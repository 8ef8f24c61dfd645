/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Stands in for the pool of an encoder that wants its own DMABUFs filled. */
#pragma once

#include <gst/gst.h>

/* Its buffers have @size bytes, whatever it is configured for. */
GstBufferPool *memfd_pool_new (gsize size);

/* How many buffers it has made. */
guint memfd_pool_count (GstBufferPool *pool);

/* Gives each buffer so many memories of that size, in place of one. */
void memfd_pool_set_planes (GstBufferPool *pool, guint n_planes);

/* Calls @func whenever the pool is started or stopped, or a buffer is acquired
 * or released. */
typedef void (*MemfdPoolFunc) (gpointer data);
void memfd_pool_watch (GstBufferPool *pool, MemfdPoolFunc func, gpointer data);
