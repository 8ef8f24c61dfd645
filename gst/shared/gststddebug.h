/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Debug categories. Each element that has a device, and vbicombiner, logs under
 * its own name, and "v4l2std" turns all of them on. A file that serves several
 * elements picks the category by the element at hand:
 *
 *   #undef GST_CAT_DEFAULT
 *   #define GST_CAT_DEFAULT gst_std_debug_category (self->element)
 *
 * GStreamer's macros evaluate that only while logging is on. */
#pragma once

#include <gst/gst.h>

GST_DEBUG_CATEGORY_EXTERN (gst_std_debug);
#define GST_CAT_DEFAULT gst_std_debug

/* For the class_init of an element. */
void gst_std_debug_register (
    GstElementClass *klass, const char *name, const char *description);

/* The category of @element, or "v4l2std" if it has none or that shows more. */
GstDebugCategory *gst_std_debug_category (gconstpointer element);
