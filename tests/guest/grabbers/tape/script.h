/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Scripts that say what happens to a tape and its grabber. docs/guest.md has
 * the words. */
#pragma once

#include "tape.h"

typedef struct {
  TapeState tape;
  gboolean plugged;
  gboolean streaming; /* an input: the host is taking video */
} ScriptState;

typedef struct Script Script;

Script *script_new (void);
void script_free (Script *self);

/* Queues the steps of @text, or none if one is unknown. Any thread. */
gboolean script_append (Script *self, const char *text, GError **error);

/* Takes the steps that are due before frame @number. */
void script_run (Script *self, guint number, ScriptState *state);
