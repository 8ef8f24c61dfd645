/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Compresses the tape's pictures quickly enough for the emulated processor. */
#pragma once

#include <glib.h>

/* Appends a 4:2:2 JPEG in which the YUYV rows @top and @bottom alternate.
 * @width is a multiple of 16, and @height of 8. */
void mjpeg_append (GByteArray *to, const guint8 *top, const guint8 *bottom,
    guint width, guint height);
