/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The properties audio-input, audio-mode and unmute. They are in force on the
 * card while the element captures, and what they changed is put back after
 * that. Any thread, without the binding's lock: warnings are posted. */
#pragma once

#include "device/gststdcontrols.h"

typedef struct GstStdCardAudio GstStdCardAudio;

/* The ids follow GST_STD_PROP_AUDIO_FIRST. */
void gst_std_card_audio_install (GObjectClass *klass);

/* @element owns the other two arguments, and is not referenced. */
GstStdCardAudio *gst_std_card_audio_new (
    GstElement *element, GstStdBinding *binding, GstStdControls *controls);
void gst_std_card_audio_free (GstStdCardAudio *self);

/* FALSE for any other property. */
gboolean gst_std_card_audio_set_property (
    GstStdCardAudio *self, guint id, const GValue *value);
gboolean gst_std_card_audio_get_property (
    GstStdCardAudio *self, guint id, GValue *value);

/* Fails, changing nothing, if the card has audio inputs and not the one named.
 */
gboolean gst_std_card_audio_start (GstStdCardAudio *self, GError **error);
void gst_std_card_audio_stop (GstStdCardAudio *self);

/* Sets the card again. Drivers choose the sound anew with each input, standard
 * and frequency, and when the card is plugged in. */
void gst_std_card_audio_refresh (GstStdCardAudio *self);
