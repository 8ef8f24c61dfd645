/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* An element that copies each frame out of the driver's memory, into a format
 * that the encoder takes, with every sample unchanged. It decodes JPEG. A frame
 * that does not decode becomes a repeat with the CORRUPTED flag. */
#pragma once

#include <gst/gst.h>

GstElement *record_unpack_new (gboolean uncompressed);
