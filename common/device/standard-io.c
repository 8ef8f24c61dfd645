/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/device/standard-io.h"

#include <errno.h>

#include "common/device/driver.h"
#include "common/device/norm.h"

static void
list_analog (const StdNode *node, v4l2_std_id set, GArray *standards)
{
  StdStandard standard;

  for (guint i = 0; i < STD_ENUM_LIMIT; i++) {
    struct v4l2_standard description = { .index = i };

    if (std_node_ioctl (node, VIDIOC_ENUMSTD, &description) != 0)
      break;
    if (description.id & set &&
        std_standard_from_analog (&standard, &description))
      g_array_append_val (standards, standard);
  }
  if (standards->len > 0)
    return;

  /* VIDIOC_ENUMSTD speaks for the selected port only. */
  for (const StdNorm *norm = std_norms; norm->name; norm++) {
    const struct v4l2_standard description = { .id = norm->id };

    if ((norm->id & ~set) == 0 &&
        std_standard_from_analog (&standard, &description))
      g_array_append_val (standards, standard);
  }
}

static void
list_timings (const StdNode *node, GArray *standards)
{
  for (guint i = 0; i < STD_ENUM_LIMIT; i++) {
    struct v4l2_enum_dv_timings entry = { .index = i };
    StdStandard standard;

    if (std_node_ioctl (node, VIDIOC_ENUM_DV_TIMINGS, &entry) != 0)
      break;
    if (std_standard_from_timings (&standard, &entry.timings))
      g_array_append_val (standards, standard);
  }
}

GArray *
std_standard_list (const StdNode *node, const StdPort *port)
{
  GArray *standards = g_array_new (FALSE, FALSE, sizeof (StdStandard));

  if (port->kind == STD_SIGNAL_ANALOG)
    list_analog (node, port->standards, standards);
  else if (port->kind == STD_SIGNAL_DV)
    list_timings (node, standards);
  return standards;
}

gboolean
std_standard_get (const StdNode *node, const StdPort *port,
    const GArray *offered, StdStandard *standard, GError **error)
{
  struct v4l2_dv_timings timings = { 0 };
  v4l2_std_id id = 0;
  int code = 0;

  *standard = (StdStandard){ .kind = STD_SIGNAL_FREE };
  if (port->kind == STD_SIGNAL_ANALOG) {
    if ((code = std_node_ioctl (node, VIDIOC_G_STD, &id)) == 0)
      std_standard_from_id (standard, id, offered);
  } else if (port->kind == STD_SIGNAL_DV) {
    if ((code = std_node_ioctl (node, VIDIOC_G_DV_TIMINGS, &timings)) == 0)
      std_standard_from_timings (standard, &timings);
  } else if (port->stated != 0) {
    std_standard_from_id (standard, port->stated, offered);
    standard->stated = TRUE;
  }
  return code == 0 || code == ENOTTY || code == ENODATA ||
      std_node_fail (node, code, "read the standard", error);
}

gboolean
std_standard_set (const StdNode *node, const StdPort *port,
    const GArray *offered, const StdStandard *wanted, StdStandard *actual,
    GError **error)
{
  g_autofree char *action =
      g_strdup_printf ("set the standard %s", wanted->name);
  const gboolean analog = wanted->kind == STD_SIGNAL_ANALOG;
  struct v4l2_dv_timings timings = wanted->timings;
  v4l2_std_id id = wanted->id;

  if (!(analog ? std_node_call (node, VIDIOC_S_STD, &id, action, error)
               : std_node_call (
                     node, VIDIOC_S_DV_TIMINGS, &timings, action, error)) ||
      !std_standard_get (node, port, offered, actual, error))
    return FALSE;

  /* A driver may narrow or widen a family, and may round a pixel clock. */
  if (analog
          ? (actual->id & wanted->id) != 0
          : actual->width == wanted->width && actual->height == wanted->height)
    return TRUE;

  g_set_error (error, STD_ERROR, STD_ERROR_SETTINGS,
      "%s (%s) was told to use %s but reports %s. Its driver ignores the "
      "request; set \"norm\" to none to use what it has.",
      node->path, node->identity.card, wanted->name,
      actual->name[0] ? actual->name : "no standard");
  return FALSE;
}

/* A driver that reads only the colour system cannot contradict @current if that
 * has the same one. */
static v4l2_std_id
widen (const StdNode *node, v4l2_std_id detected, v4l2_std_id current)
{
  const v4l2_std_id also_pal =
      V4L2_STD_PAL_M | V4L2_STD_PAL_N | V4L2_STD_PAL_Nc | V4L2_STD_PAL_60;

  if (node->driver->detects_colour_only &&
      ((detected == V4L2_STD_PAL && current & also_pal) ||
          (detected == V4L2_STD_NTSC && current & V4L2_STD_NTSC_443)))
    return current;
  return detected;
}

StdDetection
std_standard_detect (const StdNode *node, const GArray *offered,
    const StdPort *port, const StdStandard *current, StdStandard *found)
{
  struct v4l2_dv_timings timings = { 0 };
  v4l2_std_id detected = port->standards;
  int code = ENOTTY;

  if (port->kind == STD_SIGNAL_ANALOG) {
    /* bttv, for one, guesses a field rate even from noise. */
    if (port->has_signal &&
        (code = std_node_ioctl (node, VIDIOC_QUERYSTD, &detected)) == 0)
      return std_standard_choose (
          offered, current->id, widen (node, detected, current->id), found);
  } else if (port->kind == STD_SIGNAL_DV) {
    code = std_node_ioctl (node, VIDIOC_QUERY_DV_TIMINGS, &timings);
    if (code == 0 && std_standard_from_timings (found, &timings))
      return std_standard_same_picture (current, found) ? STD_DETECTED_SAME
                                                        : STD_DETECTED_OTHER;
  }
  return code == EBUSY ? STD_DETECTED_LATER : STD_DETECTED_NOTHING;
}
