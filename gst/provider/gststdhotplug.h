/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tells when V4L2, media or sound nodes come or go. Without gudev, or without a
 * udev daemon, it never does. */
#pragma once

#include <glib.h>

typedef struct GstStdHotplug GstStdHotplug;

/* Listens from now on, and calls @changed on a thread of its own. */
GstStdHotplug *gst_std_hotplug_new (GHookFunc changed, gpointer user_data);

/* Waits for a call that is under way. */
void gst_std_hotplug_free (GstStdHotplug *self);
