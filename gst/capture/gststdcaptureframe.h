/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What a capture queue is told, and the frames that it gives. */
#pragma once

#include "memory/gststdiomode.h"
#include "memory/gststdpool.h"

/* What the driver was set to produce, and for whom. */
typedef struct {
  enum v4l2_buf_type type;
  StdBufferShape shape; /* as the driver states it */
  GstStdLayout layout;
  gboolean variable; /* a frame is as long as the driver says */
  gboolean counted; /* read() ends a frame with its 32-bit number */

  GstStdIoMode io_mode;
  guint buffers; /* 0 for automatic */
  guint held; /* how many the consumer says that it keeps */
  GstCaps *caps; /* not owned */
  GstBufferPool *import; /* downstream's pool, if it is to be used; not owned */
} GstStdCaptureQueueSpec;

typedef struct {
  GstBuffer *buffer; /* NULL if the frame was empty */
  StdBuffer driver; /* zero with read(), but for a counter's sequence */
  gboolean
      timestamped; /* FALSE if that has neither a timestamp nor a sequence */
  gboolean damaged;
  /* The driver needs this buffer back soon, so its data must be copied. */
  gboolean low_on_buffers;
  gint64 queued_at; /* since when the driver had a buffer for this frame */
} GstStdCaptureFrame;
