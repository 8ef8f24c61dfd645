/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* NAME.html: one page, with no script and nothing to fetch. */
#pragma once

#include "record/display.h"
#include "record/journal.h"
#include "record/overview.h"

GString *record_report_new (const char *name, const RecordJournal *journal,
    const RecordOverview *overview, const RecordDisplay *display,
    gboolean has_sound);
