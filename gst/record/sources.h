/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The plugin's elements, set up as the options ask. Names are set as
 * properties, so no character in them has a meaning. */
#pragma once

#include "record/cards.h"
#include "record/session.h"

/* A stdsrc, or NULL if an option has a value that it does not take. */
GstElement *record_sources_new_video (
    const RecordOptions *options, const RecordCard *card, GError **error);

GstElement *record_sources_new_vbi (const RecordCard *card);

GstElement *record_sources_new_sound (
    const RecordOptions *options, const RecordCard *card);

/* Fills in the input and the controls of an open @video. Returns whether that
 * input can have VBI. */
gboolean record_sources_describe_video (
    GstElement *video, RecordSource *source);
