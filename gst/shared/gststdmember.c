/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "shared/gststdmember.h"

gboolean
gst_std_member_set (gpointer structure, guint id, const GValue *value)
{
  if (id < GST_STD_PROP_MEMBER_FIRST)
    return FALSE;

  gpointer member = (guint8 *) structure + (id - GST_STD_PROP_MEMBER_FIRST);
  if (G_VALUE_HOLDS_UINT64 (value))
    *(guint64 *) member = g_value_get_uint64 (value);
  else if (G_VALUE_HOLDS_UINT (value))
    *(guint *) member = g_value_get_uint (value);
  else if (G_VALUE_HOLDS_INT (value))
    *(gint *) member = g_value_get_int (value);
  else if (G_VALUE_HOLDS_ENUM (value))
    *(gint *) member = g_value_get_enum (value);
  else if (G_VALUE_HOLDS_FLAGS (value))
    *(guint *) member = g_value_get_flags (value);
  else
    *(gboolean *) member = g_value_get_boolean (value);
  return TRUE;
}

gboolean
gst_std_member_get (gconstpointer structure, guint id, GValue *value)
{
  if (id < GST_STD_PROP_MEMBER_FIRST)
    return FALSE;

  gconstpointer member =
      (const guint8 *) structure + (id - GST_STD_PROP_MEMBER_FIRST);
  if (G_VALUE_HOLDS_UINT64 (value))
    g_value_set_uint64 (value, *(const guint64 *) member);
  else if (G_VALUE_HOLDS_UINT (value))
    g_value_set_uint (value, *(const guint *) member);
  else if (G_VALUE_HOLDS_INT (value))
    g_value_set_int (value, *(const gint *) member);
  else if (G_VALUE_HOLDS_ENUM (value))
    g_value_set_enum (value, *(const gint *) member);
  else if (G_VALUE_HOLDS_FLAGS (value))
    g_value_set_flags (value, *(const guint *) member);
  else
    g_value_set_boolean (value, *(const gboolean *) member);
  return TRUE;
}
