/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A node in one of its roles, as a GstDevice. */
#pragma once

#include <gst/gst.h>

#include "common/device/node.h"

#define GST_TYPE_STD_DEVICE (gst_std_device_get_type ())
G_DECLARE_FINAL_TYPE (GstStdDevice, gst_std_device, GST, STD_DEVICE, GstDevice)

/* A floating reference. @sibling, which may be NULL, is the card's node for the
 * other medium. The device is only read, and is not kept open. */
GstDevice *gst_std_device_new (
    const StdNode *node, StdRole role, const StdNode *sibling);

/* Whether both are the same function of the same card under the same name, with
 * the same sibling and sound. */
gboolean gst_std_device_equal (GstDevice *a, GstDevice *b);
