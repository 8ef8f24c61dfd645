/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Hands frames to an output's driver in any I/O mode, with a copy only where
 * the driver cannot take a buffer as it is. It never blocks. The caller
 * serialises the calls. */
#pragma once

#include "memory/gststdiomode.h"
#include "output/gststdoutputframe.h"
#include "output/gststdsinkpool.h"

/* Copies @part of @frame, 0 or 1 for a field and otherwise 0, into @target, and
 * shrinks @target if frames vary in size. */
typedef gboolean (*GstStdCopyFunc) (gpointer user_data,
    const GstStdOutputFrame *frame, guint part, GstBuffer *target,
    GError **error);

/* The format that the device has been set to. */
typedef struct {
  enum v4l2_buf_type type;
  enum v4l2_field field;
  StdCadence cadence;
  StdBufferShape shape; /* the driver's, which may be padded */
  GstStdLayout layout;
  /* Whether a frame's buffers are what the driver takes, given the same
   * strides, and whether they have those when they carry no GstVideoMeta. */
  gboolean direct, usual_strides;
  gboolean variable_size;
} GstStdOutputFormat;

typedef struct {
  GstStdIoMode mode;
  guint buffers; /* 0 for as many as @depth needs */
  guint depth; /* the most frames that will be with the driver */
  GstStdSinkBuffers *sink_buffers;
  GstStdCopyFunc copy;
  gpointer user_data; /* for @copy */
  GstElement *element; /* for the log */
  GPtrArray *released; /* gets upstream's buffers, for the caller to unref */
} GstStdOutputQueueSpec;

typedef enum {
  GST_STD_PUSH_DIRECT,
  GST_STD_PUSH_COPIED,
  GST_STD_PUSH_FULL, /* try again when a frame has come back, or soon */
  GST_STD_PUSH_REFUSED, /* the frame is unusable; the queue is intact */
  GST_STD_PUSH_FAILED,
} GstStdPush;

typedef struct GstStdOutputQueue GstStdOutputQueue;

/* GST_STD_IO_AUTO becomes the first mode that works, but never an import. */
GstStdOutputQueue *gst_std_output_queue_new (StdNode *node,
    const GstStdOutputFormat *format, const GstStdOutputQueueSpec *spec,
    GError **error);

/* Stops the stream. After write(), that takes closing the file as well. */
void gst_std_output_queue_free (GstStdOutputQueue *self);

GstStdIoMode gst_std_output_queue_get_mode (const GstStdOutputQueue *self);
StdPacing gst_std_output_queue_get_pacing (const GstStdOutputQueue *self);

/* Whether a queue in GST_STD_IO_DMABUF_IMPORT might take @buffer. */
gboolean gst_std_output_queue_could_import (
    const GstStdOutputQueue *self, GstBuffer *buffer);

/* Queues a whole frame or nothing. @timestamp is when its output begins. */
GstStdPush gst_std_output_queue_push (GstStdOutputQueue *self,
    const GstStdOutputFrame *frame, gint64 timestamp, GError **error);

/* STD_IO_DONE when a frame has come back, with its last buffer in @returned.
 * With write(), that is when all of it was taken. */
StdIoResult gst_std_output_queue_pop (
    GstStdOutputQueue *self, StdBuffer *returned, GError **error);
