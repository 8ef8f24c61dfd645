/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Changes values in the head of a Matroska file without moving anything.
 * libavformat has no way to revise a track once it has written it. */
#pragma once

#include <glib.h>

typedef enum {
  RECORD_EBML_FIELD_ORDER = 0x9d,
  RECORD_EBML_DISPLAY_WIDTH = 0x54b0,
  RECORD_EBML_DISPLAY_HEIGHT = 0x54ba,
} RecordEbmlId;

/* Sets an element of the first track's video settings in the @size bytes at
 * @head, and renews the checksum over the tracks. Returns FALSE, and changes
 * nothing, if the element is absent or too small for @value. */
gboolean record_ebml_set_video_value (
    guint8 *head, gsize size, RecordEbmlId id, guint32 value);
