/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Files of GRAY8 video with lines in their pictures. */
#pragma once

#include "pictures.h"

/* Frame @number has timecode 01:00:SS:FF on row 0; with 525 lines also caption
 * pairs on rows 3 and 4, and with 625 lines anamorphic WSS on row 2. */
void video_write (const char *path, const Picture *picture, guint n_frames);

/* The pair that @field of frame @number has. Field 0 spells out "HELLO" as a
 * roll-up caption. */
guint16 video_pair (guint number, guint field);

/* The timecode of frame @number. Free with g_free(). */
char *video_timecode (guint system, guint number);
