/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Copies between buffers as the caps describe them and as a driver has them.
 * Each @target must be writable. */
#pragma once

#include "device/gststdpicture.h"

/* Raw video from the driver's @first, and with GST_STD_WEAVE_PAIRS @second.
 * FALSE if a buffer cannot be mapped. */
gboolean gst_std_picture_copy_from_driver (const GstStdPicture *picture,
    GstBuffer *first, GstBuffer *second, GstBuffer *target);

/* Where the driver takes single fields, @part is 0 for @first_field and 1 for
 * the other. Compressed data shrinks @target to its own size. */
gboolean gst_std_picture_copy_to_driver (const GstStdPicture *picture,
    enum v4l2_field first_field, GstBuffer *buffer, guint part,
    GstBuffer *target, GError **error);

/* For raw video as the caps describe it. */
gboolean gst_std_picture_paint_black (
    const GstStdPicture *picture, GstBuffer *target);
