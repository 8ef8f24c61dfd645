/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The switches on a card that decide which sound it captures. Each function
 * sets one, or puts back what it was. */
#pragma once

#include "common/device/port.h"

/* What a switch was before it was first set. Zeroed, it has not been set. */
typedef struct {
  gboolean changed;
  guint32 before;
} StdAudioUndo;

/* Whether there are audio inputs to choose from. */
gboolean std_audio_has_inputs (const StdNode *node);

/* Selects the audio input that @name means to std_port_match(), or with NULL
 * the earlier one. An error lists those that there are. */
gboolean std_audio_set_input (
    const StdNode *node, const char *name, StdAudioUndo *undo, GError **error);

/* Sets the tuner of @port to the V4L2_TUNER_MODE_* @mode, or with a negative
 * one to the earlier mode. */
gboolean std_audio_set_mode (const StdNode *node, const StdPort *port,
    gint mode, StdAudioUndo *undo, GError **error);

/* Unmutes a card that has a mute control, or without @unmute mutes it again if
 * it was muted. */
gboolean std_audio_set_unmuted (
    const StdNode *node, gboolean unmute, StdAudioUndo *undo, GError **error);
