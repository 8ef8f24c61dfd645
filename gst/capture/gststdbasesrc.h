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

  /* The caps that @node could give under @standard: only the standard's own
   * with @native. It changes nothing. Any thread. */
  GstCaps *(*probe_caps) (GstStdBaseSrc *self, const StdNode *node,
      const StdStandard *standard, gboolean native);

  /* With the binding locked: sets the format that suits @peer best. If none
   * does, it fails without an error. It may drop the lock for a moment. It can
   * run on another thread beside fill() and sent(), so only configure() may use
   * what it stores. */
  gboolean (*set_format) (GstStdBaseSrc *self, const StdNode *node,
      const StdTuning *tuning, GstCaps *peer, GstStdStream *stream,
      GError **error);

  /* What was last chosen is now in force. Called again, for the same choice,
   * when downstream's abilities change. */
  gboolean (*configure) (
      GstStdBaseSrc *self, gboolean video_meta, GError **error);

  /* Takes the buffers of @item. Returns a writable buffer, or NULL for a gap;
   * times and offsets are left to the caller. For a frame that is lost for want
   * of memory, it also sets the item's loss to STD_LOSS_CONSUMER. */
  GstBuffer *(*process) (GstStdBaseSrc *self, GstStdItem *item);

  /* Forgets the stream, on the way to READY. */
  void (*reset) (GstStdBaseSrc *self);

  /* The rest is optional. */

  /* The device was opened, or is back; unlocked, on any thread. */
  void (*opened) (GstStdBaseSrc *self);

  /* On any thread, with no lock held. */
  GstStdPolicy (*get_policy) (GstStdBaseSrc *self);

  /* Puts back the properties of the last choice, since no new one could be
   * made after gst_std_base_src_mark_reconfigure(). Any thread. */
  void (*revert) (GstStdBaseSrc *self);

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
GstStdSrcStats *gst_std_base_src_get_stats (GstStdBaseSrc *self);

/* Whether to offer a clock at the signal's rate. Any thread. */
void gst_std_base_src_set_provide_clock (GstStdBaseSrc *self, gboolean provide);

/* Whether to send nothing until the input has a signal. In NULL or READY. */
void gst_std_base_src_set_wait_for_signal (GstStdBaseSrc *self, gboolean wait);

/* The format is to be chosen anew, even if downstream still takes it. */
void gst_std_base_src_mark_reconfigure (GstStdBaseSrc *self);
