/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds how readable rows make up frames, and which known layout that is.
 * Private to common/vbi. */
#pragma once

#include "common/vbi/detect/detection.h"
#include "common/vbi/detect/rows.h"

/* Describes @window, in which @rows has found lines. */
void std_vbi_frames_describe (StdVbiDetection *result,
    const StdVbiWindow *window, const StdVbiRows *rows);

/* Describes @window if it has the vertical sync of a .tbc file, which shows the
 * layout with no service at all. */
gboolean std_vbi_frames_describe_fields (
    StdVbiDetection *result, const StdVbiWindow *window);
