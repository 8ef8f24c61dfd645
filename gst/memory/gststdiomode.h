/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The ways in which frames pass between a driver and an element. */
#pragma once

#include "memory/gststdallocator.h"

/* The values of v4l2src's "io-mode". */
typedef enum {
  GST_STD_IO_AUTO,
  GST_STD_IO_RW,
  GST_STD_IO_MMAP,
  GST_STD_IO_USERPTR,
  GST_STD_IO_DMABUF,
  GST_STD_IO_DMABUF_IMPORT,
} GstStdIoMode;

#define GST_TYPE_STD_IO_MODE (gst_std_io_mode_get_type ())
GType gst_std_io_mode_get_type (void);

const char *gst_std_io_mode_name (GstStdIoMode mode);

static inline gboolean
gst_std_io_mode_is_dmabuf (GstStdIoMode mode)
{
  return mode == GST_STD_IO_DMABUF || mode == GST_STD_IO_DMABUF_IMPORT;
}

/* Whether the driver can be given another element's buffers. */
static inline gboolean
gst_std_io_mode_can_import (GstStdIoMode mode)
{
  return mode == GST_STD_IO_USERPTR || mode == GST_STD_IO_DMABUF_IMPORT;
}

/* For the modes with a queue. */
enum v4l2_memory gst_std_io_mode_memory (GstStdIoMode mode);

/* For the modes in which a GstStdAllocator has the memory. */
GstStdBacking gst_std_io_mode_backing (GstStdIoMode mode);

/* A bit for each mode that the driver claims for buffers of @type. Call it
 * while there are no buffers. Fails if someone else has the queue. */
gboolean gst_std_io_modes_probe (
    const StdNode *node, enum v4l2_buf_type type, guint *modes, GError **error);

/* Checks that @mode is among @modes; the error lists them. */
gboolean gst_std_io_mode_check (
    const StdNode *node, GstStdIoMode mode, guint modes, GError **error);
