/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "shared/gststddebug.h"

#define CATEGORY_QUARK g_quark_from_static_string ("gst-std-debug-category")

void
gst_std_debug_register (
    GstElementClass *klass, const char *name, const char *description)
{
  GstDebugCategory *category = NULL;

  GST_DEBUG_CATEGORY_INIT (category, name, 0, description);
  g_type_set_qdata (G_TYPE_FROM_CLASS (klass), CATEGORY_QUARK, category);
}

GstDebugCategory *
gst_std_debug_category (gconstpointer element)
{
  GstDebugCategory *own =
      g_type_get_qdata (G_OBJECT_TYPE (element), CATEGORY_QUARK);

  return own &&
          gst_debug_category_get_threshold (own) >=
              gst_debug_category_get_threshold (gst_std_debug)
      ? own
      : gst_std_debug;
}
