/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/device/control.h"

#include <string.h>

/* Encoders have hundreds of controls. */
#define CONTROL_LIMIT (16 * STD_ENUM_LIMIT)

/* FALSE if there is no such control; @settable says whether it can be set. */
static gboolean
query (const StdNode *node, guint32 id, StdControl *control, gboolean *settable)
{
  struct v4l2_queryctrl answer = { .id = id };

  if (std_node_ioctl (node, VIDIOC_QUERYCTRL, &answer) != 0)
    return FALSE;
  *control = (StdControl){ .id = answer.id,
    .type = answer.type,
    .minimum = answer.minimum,
    .maximum = answer.maximum };
  std_copy_name (control->name, answer.name, sizeof answer.name);
  *settable = answer.type != V4L2_CTRL_TYPE_CTRL_CLASS &&
      !(answer.flags & (V4L2_CTRL_FLAG_DISABLED | V4L2_CTRL_FLAG_READ_ONLY));
  return TRUE;
}

GArray *
std_control_list (const StdNode *node)
{
  GArray *controls = g_array_new (FALSE, FALSE, sizeof (StdControl));
  StdControl control = { 0 };
  gboolean settable;

  for (guint i = 0; i < CONTROL_LIMIT &&
       query (node, control.id | V4L2_CTRL_FLAG_NEXT_CTRL, &control, &settable);
       i++) {
    if (settable)
      g_array_append_val (controls, control);
  }
  return controls;
}

gboolean
std_control_query (const StdNode *node, guint32 id, StdControl *control)
{
  gboolean settable;

  return query (node, id, control, &settable) && settable;
}

char *
std_control_key (const char *name)
{
  GString *key = g_string_new (NULL);
  gboolean separate = FALSE;

  for (const char *c = name; *c; c++) {
    if (!g_ascii_isalnum (*c)) {
      separate = key->len > 0;
      continue;
    }
    if (separate)
      g_string_append_c (key, '_');
    g_string_append_c (key, g_ascii_tolower (*c));
    separate = FALSE;
  }
  return g_string_free (key, FALSE);
}

gboolean
std_control_get (const StdNode *node, guint32 id, gint32 *value)
{
  struct v4l2_control control = { .id = id };

  if (std_node_ioctl (node, VIDIOC_G_CTRL, &control) != 0)
    return FALSE;
  *value = control.value;
  return TRUE;
}

static gboolean
set_extended (const StdNode *node, const StdControl *control,
    struct v4l2_ext_control *setting, GError **error)
{
  struct v4l2_ext_controls request = {
    .which = V4L2_CTRL_ID2WHICH (control->id), .count = 1, .controls = setting
  };
  g_autofree char *action =
      g_strdup_printf ("set the control \"%s\"", control->name);

  setting->id = control->id;
  return std_node_call (node, VIDIOC_S_EXT_CTRLS, &request, action, error);
}

gboolean
std_control_set (const StdNode *node, const StdControl *control, gint64 value,
    GError **error)
{
  struct v4l2_control setting = { .id = control->id, .value = (gint32) value };
  g_autofree char *action = NULL;

  if (control->type == V4L2_CTRL_TYPE_INTEGER64)
    return set_extended (
        node, control, &(struct v4l2_ext_control){ .value64 = value }, error);

  /* The control framework clamps too, but only what fits 32 bits. */
  if (control->type == V4L2_CTRL_TYPE_INTEGER)
    setting.value = (gint32) CLAMP (value, control->minimum, control->maximum);
  action = g_strdup_printf ("set the control \"%s\" (%" G_GINT64_FORMAT
                            " to %" G_GINT64_FORMAT ") to %" G_GINT64_FORMAT,
      control->name, control->minimum, control->maximum, value);
  return std_node_call (node, VIDIOC_S_CTRL, &setting, action, error);
}

gboolean
std_control_set_string (const StdNode *node, const StdControl *control,
    const char *value, GError **error)
{
  g_autofree char *copy = g_strdup (value);

  return set_extended (node, control,
      &(struct v4l2_ext_control){ .size = strlen (copy) + 1, .string = copy },
      error);
}
