/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "device/gststdcardaudio.h"

#include "common/device/audio.h"
#include "shared/gststddebug.h"
#include "shared/gststderror.h"

#undef GST_CAT_DEFAULT
#define GST_CAT_DEFAULT gst_std_debug_category (self->element)

#define MODE_AUTO (-1)

enum {
  PROP_AUDIO_INPUT = GST_STD_PROP_AUDIO_FIRST,
  PROP_AUDIO_MODE,
  PROP_UNMUTE,
};

typedef enum {
  SWITCH_INPUT,
  SWITCH_MODE,
  SWITCH_MUTE,
  N_SWITCHES,
} Switch;

struct GstStdCardAudio {
  GstElement *element;
  GstStdBinding *binding;
  GstStdControls *controls;

  GMutex lock; /* for the rest */
  char *input;
  gint mode;
  gboolean unmute;

  gboolean started;
  StdAudioUndo undo[N_SWITCHES];
  gboolean failing[N_SWITCHES]; /* and warned of already */
};

void
gst_std_card_audio_install (GObjectClass *klass)
{
  static const GEnumValue modes[] = {
    { MODE_AUTO, "As the tuner is set", "auto" },
    { V4L2_TUNER_MODE_MONO, "Mono", "mono" },
    { V4L2_TUNER_MODE_STEREO, "Stereo", "stereo" },
    { V4L2_TUNER_MODE_LANG1, "The first language", "lang1" },
    { V4L2_TUNER_MODE_LANG2, "The second language, or SAP", "lang2" },
    { V4L2_TUNER_MODE_LANG1_LANG2, "One language left and the other right",
        "lang1-lang2" },
    { 0, NULL, NULL },
  };
  const GType mode_type = g_enum_register_static ("GstStdAudioMode", modes);

  g_object_class_install_property (klass, PROP_AUDIO_INPUT,
      g_param_spec_string ("audio-input", "Audio input",
          "The card's audio connector: its index, its name or the start of "
          "its name (unset: the one that goes with the input)",
          NULL, GST_STD_PARAM_PLAYING));
  g_object_class_install_property (klass, PROP_AUDIO_MODE,
      g_param_spec_enum ("audio-mode", "Audio mode",
          "Which of a broadcast's sound channels the tuner gives", mode_type,
          MODE_AUTO, GST_STD_PARAM_PLAYING));
  g_object_class_install_property (klass, PROP_UNMUTE,
      g_param_spec_boolean ("unmute", "Unmute",
          "Unmute the card's sound while capturing", TRUE,
          GST_STD_PARAM_PLAYING));
  gst_type_mark_as_plugin_api (mode_type, 0);
}

GstStdCardAudio *
gst_std_card_audio_new (
    GstElement *element, GstStdBinding *binding, GstStdControls *controls)
{
  GstStdCardAudio *self = g_new (GstStdCardAudio, 1);

  *self = (GstStdCardAudio){ element, binding, controls, .mode = MODE_AUTO,
    .unmute = TRUE };
  g_mutex_init (&self->lock);
  return self;
}

void
gst_std_card_audio_free (GstStdCardAudio *self)
{
  g_mutex_clear (&self->lock);
  g_free (self->input);
  g_free (self);
}

/* Brings the card in line with the properties if started, and otherwise puts
 * it back. */
void
gst_std_card_audio_refresh (GstStdCardAudio *self)
{
  g_autoptr (StdNode) node = gst_std_binding_get_node (self->binding);
  g_auto (StdTuning) tuning = gst_std_binding_get_tuning (self->binding);
  const gboolean user_mutes =
      gst_std_controls_has_extra (self->controls, "mute");
  GError *errors[N_SWITCHES] = { NULL };

  if (!node)
    return;

  g_mutex_lock (&self->lock);
  GST_DEBUG_OBJECT (self->element, "Sound %s: input %s, mode %d, unmute %d",
      self->started ? "set" : "put back", GST_STR_NULL (self->input),
      self->mode, self->unmute && !user_mutes);
  std_audio_set_input (node, self->started ? self->input : NULL,
      &self->undo[SWITCH_INPUT], &errors[SWITCH_INPUT]);
  std_audio_set_mode (node, &tuning.port,
      self->started ? self->mode : MODE_AUTO, &self->undo[SWITCH_MODE],
      &errors[SWITCH_MODE]);
  if (!user_mutes)
    std_audio_set_unmuted (node, self->started && self->unmute,
        &self->undo[SWITCH_MUTE], &errors[SWITCH_MUTE]);

  for (Switch i = 0; i < N_SWITCHES; i++) {
    const gboolean warned = self->failing[i];

    self->failing[i] = errors[i] != NULL;
    if (warned || g_error_matches (errors[i], STD_ERROR, STD_ERROR_GONE))
      g_clear_error (&errors[i]);
  }
  g_mutex_unlock (&self->lock);

  for (Switch i = 0; i < N_SWITCHES; i++) {
    if (errors[i])
      GST_STD_POST_WARNING (self->element, errors[i]);
    g_clear_error (&errors[i]);
  }
}

gboolean
gst_std_card_audio_start (GstStdCardAudio *self, GError **error)
{
  g_autoptr (StdNode) node = gst_std_binding_get_node (self->binding);
  gboolean started;

  /* On a card without audio inputs, a wrong name is only a warning. */
  g_mutex_lock (&self->lock);
  started = self->started = !node || !self->input ||
      !std_audio_has_inputs (node) ||
      std_audio_set_input (node, self->input, &self->undo[SWITCH_INPUT], error);
  g_mutex_unlock (&self->lock);

  gst_std_card_audio_refresh (self);
  return started;
}

void
gst_std_card_audio_stop (GstStdCardAudio *self)
{
  g_mutex_lock (&self->lock);
  self->started = FALSE;
  g_mutex_unlock (&self->lock);
  gst_std_card_audio_refresh (self);

  /* A card that is gone has nothing to put back. */
  g_mutex_lock (&self->lock);
  for (Switch i = 0; i < N_SWITCHES; i++) {
    self->undo[i].changed = FALSE;
    self->failing[i] = FALSE;
  }
  g_mutex_unlock (&self->lock);
}

gboolean
gst_std_card_audio_set_property (
    GstStdCardAudio *self, guint id, const GValue *value)
{
  if (id < PROP_AUDIO_INPUT || id > PROP_UNMUTE)
    return FALSE;

  g_mutex_lock (&self->lock);
  if (id == PROP_AUDIO_INPUT)
    gst_std_settings_set_text (&self->input, value);
  else if (id == PROP_AUDIO_MODE)
    self->mode = g_value_get_enum (value);
  else
    self->unmute = g_value_get_boolean (value);
  self->failing[SWITCH_INPUT + id - PROP_AUDIO_INPUT] = FALSE;
  g_mutex_unlock (&self->lock);

  gst_std_card_audio_refresh (self);
  return TRUE;
}

gboolean
gst_std_card_audio_get_property (GstStdCardAudio *self, guint id, GValue *value)
{
  if (id < PROP_AUDIO_INPUT || id > PROP_UNMUTE)
    return FALSE;

  g_mutex_lock (&self->lock);
  if (id == PROP_AUDIO_INPUT)
    g_value_set_string (value, self->input);
  else if (id == PROP_AUDIO_MODE)
    g_value_set_enum (value, self->mode);
  else
    g_value_set_boolean (value, self->unmute);
  g_mutex_unlock (&self->lock);
  return TRUE;
}
