/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* "check-field-order": holds the field order in the caps against the motion in
 * the picture, until the evidence is clear. For the streaming thread, with no
 * lock held: it posts messages. */
#pragma once

#include "device/gststdpicture.h"

typedef struct GstStdFieldCheck GstStdFieldCheck;

/* For buffers of @picture. It warns if those cannot be checked. @element is not
 * referenced. */
GstStdFieldCheck *gst_std_field_check_new (
    GstElement *element, const GstStdPicture *picture);
void gst_std_field_check_free (GstStdFieldCheck *self);

/* Looks at a @buffer that has its flags, offset and PTS. Posts
 * v4l2std-field-order once, with a warning if the caps are wrong. */
void gst_std_field_check_push (GstStdFieldCheck *self, GstBuffer *buffer);
