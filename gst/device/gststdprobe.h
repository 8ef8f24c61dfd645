/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The caps that a video device offers under a standard. Nothing here changes
 * the device. @pixels is its gst_std_probe_pixel_formats(). */
#pragma once

#include "device/gststdpicture.h"

/* Those of gst_std_pixel_formats_of() that can stream. */
GPtrArray *gst_std_probe_pixel_formats (
    const StdNode *node, StdRole role, const StdStandard *standard);

/* The picture as @standard has it, unscaled. Its fields come in the order
 * @scan, or in the standard's with STD_SCAN_UNKNOWN. Empty without a standard.
 */
GstCaps *gst_std_probe_native (const StdNode *node, StdRole role,
    const GPtrArray *pixels, const StdStandard *standard, StdScan scan);

/* Every size that the device can make, with the pixel aspect left open. Without
 * a standard, the largest and fastest come first, and the reduced ones last. */
GstCaps *gst_std_probe_scaled (const StdNode *node, StdRole role,
    const GPtrArray *pixels, const StdStandard *standard);

/* Whether a @structure of those caps is a last resort: without a standard, one
 * too slow to show motion; under a stated one, one with other rows than its
 * own, in which the fields are mixed. */
gboolean gst_std_probe_is_reduced (
    const GstStructure *structure, const StdStandard *standard);
