/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A .srt file, written from what a caption or Teletext page shows. */
#pragma once

#include <libzvbi.h>

#include "record/journal.h"

typedef struct {
  RecordJournal *journal;
  char suffix[16];

  RecordSidecar sidecar;
  guint cues;
  char *text; /* on the screen; NULL for none */
  guint64 since;
} RecordSubrip;

/* The screen shows the rows of @page from @first_row on, starting at @frame.
 * A NULL @page clears it, which must be the last call. */
void record_subrip_show (
    RecordSubrip *self, guint64 frame, const vbi_page *page, gint first_row);
