/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "script.h"

#include <string.h>

typedef enum {
  STEP_AT,
  STEP_AFTER,
  STEP_STREAMING,
  STEP_LINES,
  STEP_PICTURE,
  STEP_SHORT,
  STEP_SOUND,
  STEP_SOUND_PPM,
  STEP_PLUGGED,
} StepKind;

typedef struct {
  StepKind kind;
  gint value;
} Step;

struct Script {
  GAsyncQueue *steps;
  Step *waiting;
};

static const struct {
  const char *text;
  Step step;
  gboolean numbered; /* @text is followed by the value */
} words[] = {
  { "@", { STEP_AT }, TRUE },
  { "+", { STEP_AFTER }, TRUE },
  { "streaming", { STEP_STREAMING } },
  { "PAL", { STEP_LINES, 625 } },
  { "NTSC", { STEP_LINES, 525 } },
  { "play", { STEP_PICTURE, TAPE_PLAYING } },
  { "monochrome", { STEP_PICTURE, TAPE_MONOCHROME } },
  { "wide", { STEP_PICTURE, TAPE_WIDE } },
  { "blank", { STEP_PICTURE, TAPE_BLANK } },
  { "no-signal", { STEP_PICTURE, TAPE_NO_SIGNAL } },
  { "stall", { STEP_PICTURE, TAPE_STALLED } },
  { "short", { STEP_SHORT } },
  { "sound", { STEP_SOUND, TAPE_SOUND_PLAYING } },
  { "silence", { STEP_SOUND, TAPE_SOUND_SILENT } },
  { "sound-stall", { STEP_SOUND, TAPE_SOUND_STALLED } },
  { "sound-ppm=", { STEP_SOUND_PPM }, TRUE },
  { "unplug", { STEP_PLUGGED, FALSE } },
  { "plug", { STEP_PLUGGED, TRUE } },
};

Script *
script_new (void)
{
  Script *self = g_new0 (Script, 1);

  self->steps = g_async_queue_new_full (g_free);
  return self;
}

void
script_free (Script *self)
{
  g_async_queue_unref (self->steps);
  g_free (self->waiting);
  g_free (self);
}

static gboolean
parse_step (const char *text, Step *step)
{
  for (guint i = 0; i < G_N_ELEMENTS (words); i++) {
    gint64 value;

    *step = words[i].step;
    if (!words[i].numbered && g_str_equal (text, words[i].text))
      return TRUE;
    if (words[i].numbered && g_str_has_prefix (text, words[i].text) &&
        g_ascii_string_to_signed (text + strlen (words[i].text), 10,
            step->kind == STEP_SOUND_PPM ? -20000 : 0,
            step->kind == STEP_SOUND_PPM ? 20000 : G_MAXINT / 2, &value,
            NULL)) {
      step->value = (gint) value;
      return TRUE;
    }
  }
  return FALSE;
}

gboolean
script_append (Script *self, const char *text, GError **error)
{
  g_auto (GStrv) parts = g_strsplit (text, ",", -1);
  g_autofree Step *steps = g_new (Step, g_strv_length (parts) + 1);

  for (guint i = 0; parts[i]; i++) {
    if (!parse_step (g_strstrip (parts[i]), &steps[i])) {
      g_set_error (error, G_OPTION_ERROR, G_OPTION_ERROR_BAD_VALUE,
          "\"%s\" is not a step; docs/guest.md lists them", parts[i]);
      return FALSE;
    }
  }
  g_async_queue_lock (self->steps);
  for (guint i = 0; parts[i]; i++)
    g_async_queue_push_unlocked (
        self->steps, g_memdup2 (&steps[i], sizeof (Step)));
  g_async_queue_unlock (self->steps);
  return TRUE;
}

/* Returns FALSE if @step has to wait. */
static gboolean
take_step (Step *step, guint number, ScriptState *state)
{
  switch (step->kind) {
    case STEP_AFTER:
      *step = (Step){ STEP_AT, (gint) number + step->value };
      G_GNUC_FALLTHROUGH;
    case STEP_AT:
      return (gint) number >= step->value;
    case STEP_STREAMING:
      return state->streaming;
    case STEP_LINES:
      state->tape.lines = step->value;
      break;
    case STEP_PICTURE:
      state->tape.picture = step->value;
      break;
    case STEP_SHORT:
      state->tape.is_short = TRUE;
      break;
    case STEP_SOUND:
      state->tape.sound = step->value;
      break;
    case STEP_SOUND_PPM:
      state->tape.sound_ppm = step->value;
      break;
    case STEP_PLUGGED:
      state->plugged = step->value;
      break;
  }
  return TRUE;
}

void
script_run (Script *self, guint number, ScriptState *state)
{
  state->tape.is_short = FALSE;
  for (;;) {
    if (!self->waiting)
      self->waiting = g_async_queue_try_pop (self->steps);
    if (!self->waiting || !take_step (self->waiting, number, state))
      return;
    g_clear_pointer (&self->waiting, g_free);
  }
}
