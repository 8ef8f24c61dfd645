/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/device/port.h"

#include <errno.h>

#include "common/device/driver.h"

#define NO_PICTURE                                                     \
  (V4L2_IN_ST_NO_POWER | V4L2_IN_ST_NO_SIGNAL | V4L2_IN_ST_NO_H_LOCK | \
      V4L2_IN_ST_NO_V_LOCK | V4L2_IN_ST_NO_SYNC)

G_STATIC_ASSERT (V4L2_IN_CAP_STD == V4L2_OUT_CAP_STD);
G_STATIC_ASSERT (V4L2_IN_CAP_DV_TIMINGS == V4L2_OUT_CAP_DV_TIMINGS);

static const char *
port_word (StdRole role)
{
  return std_role_is_output (role) ? "output" : "input";
}

static StdSignalKind
signal_kind (v4l2_std_id standards, guint32 capabilities)
{
  if (capabilities & V4L2_IN_CAP_DV_TIMINGS &&
      !(standards && capabilities & V4L2_IN_CAP_STD))
    return STD_SIGNAL_DV;
  return standards ? STD_SIGNAL_ANALOG : STD_SIGNAL_FREE;
}

/* The port as the driver enumerates it. */
static int
enumerate (const StdNode *node, StdRole role, guint index, StdPort *port)
{
  int code;

  *port = (StdPort){ .index = index, .tuner = -1, .has_signal = TRUE };
  if (std_role_is_output (role)) {
    struct v4l2_output output = { .index = index };

    if ((code = std_node_ioctl (node, VIDIOC_ENUMOUTPUT, &output)) != 0)
      return code;
    std_copy_name (port->name, output.name, sizeof output.name);
    port->standards = output.std;
    port->kind = signal_kind (output.std, output.capabilities);
  } else {
    struct v4l2_input input = { .index = index };

    if ((code = std_node_ioctl (node, VIDIOC_ENUMINPUT, &input)) != 0)
      return code;
    std_copy_name (port->name, input.name, sizeof input.name);
    port->standards = input.std;
    port->kind = signal_kind (input.std, input.capabilities);
    port->has_signal =
        !(input.status & NO_PICTURE & ~node->driver->false_status);
    if (input.type == V4L2_INPUT_TYPE_TUNER)
      port->tuner = (gint) (input.tuner & G_MAXINT);
  }
  return 0;
}

/* Some drivers have a standard although none of their inputs names any
 * (pvrusb2), or although they list no inputs (imx-capture). */
static void
add_unlisted_standards (const StdNode *node, StdRole role, StdPort *port)
{
  v4l2_std_id id = 0;
  StdPort other;

  if (port->kind != STD_SIGNAL_FREE || std_role_is_output (role) ||
      node->driver->loopback || std_node_ioctl (node, VIDIOC_G_STD, &id) != 0 ||
      id == 0)
    return;
  for (guint i = 0;
       i < STD_ENUM_LIMIT && enumerate (node, role, i, &other) == 0; i++) {
    if (other.standards != 0)
      return;
  }
  port->kind = STD_SIGNAL_ANALOG;
  port->standards = V4L2_STD_ALL;
}

/* For the selected input of a driver whose status is always good. */
static int
query_signal (const StdNode *node, StdRole role, StdPort *port)
{
  v4l2_std_id detected = port->standards;
  int code;

  if (port->kind != STD_SIGNAL_ANALOG || std_role_is_output (role) ||
      node->driver->signal != STD_DRIVER_SIGNAL_QUERYSTD)
    return 0;
  code = std_node_ioctl (node, VIDIOC_QUERYSTD, &detected);
  if (code == 0 && detected == V4L2_STD_UNKNOWN)
    port->has_signal = FALSE;
  return code == ENODEV ? code : 0;
}

int
std_port_read (const StdNode *node, StdRole role, guint index, StdPort *port)
{
  const int code = enumerate (node, role, index, port);

  if (code != 0 && code != ENOTTY && code != EINVAL)
    return code;
  add_unlisted_standards (node, role, port);
  return query_signal (node, role, port);
}

GArray *
std_port_list (const StdNode *node, StdRole role)
{
  GArray *ports = g_array_new (FALSE, FALSE, sizeof (StdPort));
  StdPort port;

  while (ports->len < STD_ENUM_LIMIT &&
      enumerate (node, role, ports->len, &port) == 0) {
    add_unlisted_standards (node, role, &port);
    g_array_append_val (ports, port);
  }
  return ports;
}

gboolean
std_port_get (const StdNode *node, StdRole role, StdPort *port, GError **error)
{
  guint index = 0;
  int code = std_node_ioctl (node,
      std_role_is_output (role) ? VIDIOC_G_OUTPUT : VIDIOC_G_INPUT, &index);

  if (code == 0 || code == ENOTTY || code == EINVAL)
    code = std_port_read (node, role, index, port);
  return code == 0 ||
      std_node_fail (node, code, "read the selected connector", error);
}

gboolean
std_port_set (const StdNode *node, StdRole role, guint index, GError **error)
{
  g_autofree char *action =
      g_strdup_printf ("select %s %u", port_word (role), index);
  guint request = index;
  StdPort actual;

  if (!std_node_call (node,
          std_role_is_output (role) ? VIDIOC_S_OUTPUT : VIDIOC_S_INPUT,
          &request, action, error) ||
      !std_port_get (node, role, &actual, error))
    return FALSE;
  if (actual.index != index) {
    g_set_error (error, STD_ERROR, STD_ERROR_SETTINGS,
        "%s was told to %s but stays on %u (%s). Use that one, or stop other "
        "programs that use the card.",
        node->path, action, actual.index, actual.name);
    return FALSE;
  }
  return TRUE;
}

/* So that "svideo" finds "S-Video". */
static char *
fold_name (const char *name)
{
  g_autofree char *valid = g_utf8_make_valid (name, -1);
  g_autofree char *folded = g_utf8_casefold (valid, -1);
  GString *kept = g_string_new (NULL);

  for (const char *c = folded; *c; c = g_utf8_next_char (c)) {
    if (g_unichar_isalnum (g_utf8_get_char (c)))
      g_string_append_unichar (kept, g_utf8_get_char (c));
  }
  return g_string_free (kept, FALSE);
}

const StdPort *
std_port_match (const GArray *ports, const char *wanted)
{
  g_autofree char *trimmed = g_strstrip (g_strdup (wanted));
  g_autofree char *key = fold_name (wanted);
  const StdPort *first_prefix = NULL;
  guint64 index;

  if (g_ascii_string_to_unsigned (trimmed, 10, 0, G_MAXUINT, &index, NULL))
    return index < ports->len ? &g_array_index (ports, StdPort, index) : NULL;

  for (guint i = 0; *key && i < ports->len; i++) {
    const StdPort *port = &g_array_index (ports, StdPort, i);
    g_autofree char *name = fold_name (port->name);

    if (g_str_equal (name, key))
      return port;
    if (!first_prefix && g_str_has_prefix (name, key))
      first_prefix = port;
  }
  return first_prefix;
}

gboolean
std_port_find_in (const GArray *ports, const StdNode *node, const char *noun,
    const char *wanted, StdPort *port, GError **error)
{
  const StdPort *match = std_port_match (ports, wanted);
  g_autoptr (GString) offered = NULL;
  g_autofree char *shown = NULL;

  if (match) {
    *port = *match;
    return TRUE;
  }

  offered = g_string_new (ports->len ? NULL : "none");
  for (guint i = 0; i < ports->len; i++) {
    g_string_append_printf (offered, "%s%u \"%s\"", i ? ", " : "", i,
        g_array_index (ports, StdPort, i).name);
  }
  shown = g_utf8_make_valid (wanted, -1);
  g_set_error (error, STD_ERROR, STD_ERROR_SETTINGS,
      "%s (%s) has no %s \"%s\". It offers: %s.", node->path,
      node->identity.card, noun, shown, offered->str);
  return FALSE;
}

gboolean
std_port_find (const StdNode *node, StdRole role, const char *wanted,
    StdPort *port, GError **error)
{
  g_autoptr (GArray) ports = std_port_list (node, role);

  return std_port_find_in (ports, node, port_word (role), wanted, port, error);
}

/* The tuner's step in half hertz, since one of the steps is 62.5 Hz. */
static guint64
tuner_step (const struct v4l2_tuner *tuner)
{
  if (tuner->capability & V4L2_TUNER_CAP_1HZ)
    return 2;
  return tuner->capability & V4L2_TUNER_CAP_LOW ? 125 : 125000;
}

gboolean
std_port_tune (
    const StdNode *node, const StdPort *port, guint64 hertz, GError **error)
{
  struct v4l2_tuner tuner = { .index = (guint32) port->tuner };
  struct v4l2_frequency frequency = { .tuner = tuner.index };
  guint64 step, steps;

  if (port->tuner < 0) {
    g_set_error (error, STD_ERROR, STD_ERROR_SETTINGS,
        "Input \"%s\" of %s has no tuner. Leave \"frequency\" unset, or set "
        "\"input\" to a tuner.",
        port->name, node->path);
    return FALSE;
  }
  if (!std_node_call (node, VIDIOC_G_TUNER, &tuner, "read the tuner", error))
    return FALSE;

  step = tuner_step (&tuner);
  steps = (2 * MIN (hertz, G_MAXUINT64 / 4) + step / 2) / step;
  if (steps < tuner.rangelow || steps > tuner.rangehigh) {
    g_set_error (error, STD_ERROR, STD_ERROR_SETTINGS,
        "The tuner of %s cannot reach %" G_GUINT64_FORMAT
        " Hz. Set \"frequency\" "
        "in Hz, from %" G_GUINT64_FORMAT " to %" G_GUINT64_FORMAT ".",
        node->path, hertz, tuner.rangelow * step / 2,
        tuner.rangehigh * step / 2);
    return FALSE;
  }
  frequency.type = tuner.type;
  frequency.frequency = (guint32) steps;
  return std_node_call (node, VIDIOC_S_FREQUENCY, &frequency, "tune", error);
}

guint64
std_port_frequency (const StdNode *node, const StdPort *port)
{
  struct v4l2_tuner tuner = { .index = (guint32) port->tuner };
  struct v4l2_frequency frequency = { .tuner = tuner.index };

  if (port->tuner < 0 || std_node_ioctl (node, VIDIOC_G_TUNER, &tuner) != 0 ||
      std_node_ioctl (node, VIDIOC_G_FREQUENCY, &frequency) != 0)
    return 0;
  return frequency.frequency * tuner_step (&tuner) / 2;
}
