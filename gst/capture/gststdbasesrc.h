/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What stdsrc and vbisrc share: a live source that keeps a device streaming and
 * gives each of its frames a number and a time. A subclass chooses the format
 * and turns frames into buffers. */
#pragma once

#include <gst/base/gstpushsrc.h>

#include "capture/gststdsrcstream.h"
#include "capture/gststdtimestamper.h"

#define GST_TYPE_STD_BASE_SRC (gst_std_base_src_get_type ())
G_DECLARE_DERIVABLE_TYPE (
    GstStdBaseSrc, gst_std_base_src, GST, STD_BASE_SRC, GstPushSrc)

/* Every function is called on the streaming thread, except where noted. */
struct _GstStdBaseSrcClass {
  GstPushSrcClass parent_class;

  GstStdStreamFuncs stream;

  /* Takes the buffers of @item. Returns a writable buffer, or NULL for a gap;
   * times and offsets are left to the caller. For a frame that is lost for want
   * of memory, it also sets the item's loss to STD_LOSS_CONSUMER. */
  GstBuffer *(*process) (GstStdBaseSrc *self, GstStdItem *item);

  /* Forgets the stream, on the way to READY. */
  void (*reset) (GstStdBaseSrc *self);

  /* The rest is optional. */

  /* The device was opened, or is back; unlocked, on any thread. */
  void (*opened) (GstStdBaseSrc *self);

  /* A writable filler for the missing @item, or NULL. */
  GstBuffer *(*fill) (
      GstStdBaseSrc *self, const GstStdItem *item, GstStdFill how);

  /* The @buffer for @item is complete, and about to go out. */
  void (*sent) (GstStdBaseSrc *self, const GstStdItem *item, GstBuffer *buffer);
};

/* For a subclass's init. The subclass also installs the binding's properties,
 * and passes them on to it. */
void gst_std_base_src_setup (GstStdBaseSrc *self, StdRole role);

/* Owned by the element. */
GstStdBinding *gst_std_base_src_get_binding (GstStdBaseSrc *self);

/* Whether to offer a clock at the signal's rate. Any thread. */
void gst_std_base_src_set_provide_clock (GstStdBaseSrc *self, gboolean provide);

/* Whether to send nothing until the input has a signal. In NULL or READY. */
void gst_std_base_src_set_wait_for_signal (GstStdBaseSrc *self, gboolean wait);

/* The format is to be chosen anew, even if downstream still takes it. */
void gst_std_base_src_mark_reconfigure (GstStdBaseSrc *self);
