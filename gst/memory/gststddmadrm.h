/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Translates between plain raw video caps and the memory:DMABuf caps of
 * GStreamer 1.24 and later, which name a DRM fourcc and modifier. Only pads see
 * the latter. Every format here is linear. Before 1.24 there are no such caps,
 * and the results are empty. */
#pragma once

#include <gst/video/video.h>

/* The DMA_DRM caps for the raw video in @plain that has a DRM fourcc. */
GstCaps *gst_std_dma_drm_from_plain (const GstCaps *plain);

/* The plain caps for the linear DMA_DRM video that @caps allow. */
GstCaps *gst_std_dma_drm_to_plain (const GstCaps *caps);

/* Whether fixed @caps ask for DMABUFs. */
gboolean gst_std_dma_drm_in_caps (const GstCaps *caps);

/* A reference to @buffer, or to a shallow copy if its GstVideoMeta has to be
 * changed from DMA_DRM to @format, as gst_video_frame_map() needs. */
GstBuffer *gst_std_dma_drm_plain_buffer (
    GstBuffer *buffer, GstVideoFormat format);
