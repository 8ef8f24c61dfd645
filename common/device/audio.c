/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/device/audio.h"

#include "common/device/control.h"
#include "common/device/driver.h"

/* The value to set: @wanted, or if that is negative the one before. */
static guint32
next_value (StdAudioUndo *undo, guint32 current, gint wanted)
{
  if (!undo->changed)
    undo->before = current;
  undo->changed = wanted >= 0;
  return wanted >= 0 ? (guint32) wanted : undo->before;
}

/* An array of StdPort, of which only the index and the name are set. */
static GArray *
list_inputs (const StdNode *node)
{
  GArray *inputs = g_array_new (FALSE, FALSE, sizeof (StdPort));

  for (guint i = 0; i < STD_ENUM_LIMIT; i++) {
    struct v4l2_audio entry = { .index = i };
    StdPort input = { .index = i };

    if (std_node_ioctl (node, VIDIOC_ENUMAUDIO, &entry) != 0)
      break;
    std_copy_name (input.name, entry.name, sizeof entry.name);
    g_array_append_val (inputs, input);
  }
  return inputs;
}

gboolean
std_audio_has_inputs (const StdNode *node)
{
  g_autoptr (GArray) inputs = list_inputs (node);

  return inputs->len > 1;
}

gboolean
std_audio_set_input (
    const StdNode *node, const char *name, StdAudioUndo *undo, GError **error)
{
  struct v4l2_audio current = { 0 }, next = { 0 };
  StdPort input = { 0 };

  if (name) {
    g_autoptr (GArray) inputs = list_inputs (node);

    if (!std_port_find_in (inputs, node, "audio input", name, &input, error))
      return FALSE;
  } else if (!undo->changed) {
    return TRUE;
  }

  if (!std_node_call (
          node, VIDIOC_G_AUDIO, &current, "read the audio input", error))
    return FALSE;
  next.index = next_value (undo, current.index, name ? (gint) input.index : -1);
  return next.index == current.index ||
      std_node_call (
          node, VIDIOC_S_AUDIO, &next, "select the audio input", error);
}

gboolean
std_audio_set_mode (const StdNode *node, const StdPort *port, gint mode,
    StdAudioUndo *undo, GError **error)
{
  struct v4l2_tuner tuner = { .index = (guint32) MAX (port->tuner, 0) };

  if (mode < 0 && !undo->changed)
    return TRUE;
  if (mode >= 0 && port->tuner < 0) {
    g_set_error (error, STD_ERROR, STD_ERROR_SETTINGS,
        "Input \"%s\" of %s has no tuner, so \"audio-mode\" is ignored. Leave "
        "it unset, or set \"input\" to a tuner.",
        port->name, node->path);
    return FALSE;
  }
  if (!std_node_call (node, VIDIOC_G_TUNER, &tuner, "read the tuner", error))
    return FALSE;

  /* Also when it reads the same: some drivers report what is being received. */
  tuner.audmode = next_value (undo, tuner.audmode, mode);
  return std_node_call (
      node, VIDIOC_S_TUNER, &tuner, "set the tuner's audio mode", error);
}

gboolean
std_audio_set_unmuted (
    const StdNode *node, gboolean unmute, StdAudioUndo *undo, GError **error)
{
  StdControl control;
  gint32 muted;
  guint32 next;

  if ((!unmute && !undo->changed) ||
      !std_control_query (node, V4L2_CID_AUDIO_MUTE, &control) ||
      !std_control_get (node, control.id, &muted))
    return TRUE;

  /* A driver sees a control only when its value changes. */
  if (!undo->changed && !muted && node->driver->hides_mute &&
      !(std_control_set (node, &control, 1, error) &&
          std_control_set (node, &control, 0, error)))
    return FALSE;

  next = next_value (undo, (guint32) muted, unmute ? 0 : -1);
  return next == (guint32) muted ||
      std_control_set (node, &control, next, error);
}
