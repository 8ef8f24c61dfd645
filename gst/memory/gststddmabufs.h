/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Recycles the DMABUFs that copies and fillers are made in. A GstBufferPool
 * would discard memory that another buffer still shares, and a driver makes
 * only so many. One thread at a time. */
#pragma once

#include "memory/gststdpool.h"

typedef struct GstStdDmabufs GstStdDmabufs;

/* For buffers of @layout, in memory of at least @shape. It starts empty. */
GstStdDmabufs *gst_std_dmabufs_new (
    const GstStdLayout *layout, const StdBufferShape *shape);

/* Memory that is in use stays valid. */
void gst_std_dmabufs_free (GstStdDmabufs *self);

/* Adds a buffer, under the conditions of std_dmabuf_allocate(). */
gboolean gst_std_dmabufs_grow (GstStdDmabufs *self, StdNode *node,
    enum v4l2_buf_type type, GError **error);

/* A writable buffer with the layout's GstVideoMeta, or NULL if all are in use.
 */
GstBuffer *gst_std_dmabufs_acquire (GstStdDmabufs *self);
