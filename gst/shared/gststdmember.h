/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Properties that are simply stored in a member of a struct. The id of one says
 * which member, and that must have the C type of its value: an integer, a
 * boolean, an enum or flags. The caller locks. */
#pragma once

#include <glib-object.h>

/* Above every other id. */
#define GST_STD_PROP_MEMBER_FIRST 1000
#define GST_STD_PROP_MEMBER(Struct, member) \
  (GST_STD_PROP_MEMBER_FIRST + offsetof (Struct, member))

/* FALSE for any other property. */
gboolean gst_std_member_set (gpointer structure, guint id, const GValue *value);
gboolean gst_std_member_get (gconstpointer structure, guint id, GValue *value);
