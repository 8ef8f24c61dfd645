/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Turns a driver's video buffers into those that the caps describe. It copies
 * only to weave fields, for a consumer that cannot read the driver's strides,
 * or when the driver would run dry. For the streaming thread. */
#pragma once

#include "capture/gststdbasesrc.h"
#include "device/gststdbinding.h"
#include "device/gststdpicture.h"

typedef struct GstStdVideoCopy GstStdVideoCopy;

/* @element posts the warnings. Neither argument is referenced. */
GstStdVideoCopy *gst_std_video_copy_new (
    GstElement *element, GstStdBinding *binding);
void gst_std_video_copy_free (GstStdVideoCopy *self);

/* @video_meta says whether downstream reads GstVideoMeta. */
void gst_std_video_copy_configure (GstStdVideoCopy *self,
    const GstStdPicture *picture, GstCaps *caps, gboolean video_meta);

/* After configuring, and unlocked: makes copies and fillers DMABUFs of the
 * driver. With @fills, black is made now, as the driver may be gone when it is
 * needed. Fails if every frame has to be copied and there is no memory for it.
 */
gboolean gst_std_video_copy_require_dmabuf (
    GstStdVideoCopy *self, gboolean fills, GError **error);

/* Takes the buffers of @item. NULL only if they need a copy that cannot be
 * made; the item's loss then says so. */
GstBuffer *gst_std_video_copy_process (GstStdVideoCopy *self, GstStdItem *item);

/* Keeps a finished @buffer for GST_STD_FILL_REPEAT, if it is a good frame. */
void gst_std_video_copy_remember (
    GstStdVideoCopy *self, const GstStdItem *item, GstBuffer *buffer);

/* A filler without metas of time. With nothing to repeat it is black, and a
 * compressed frame is repeated for want of black; NULL if neither can be. */
GstBuffer *gst_std_video_copy_fill (
    GstStdVideoCopy *self, const GstStdItem *item, GstStdFill how);
