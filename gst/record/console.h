/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The terminal. Any thread may call these, and none waits for the terminal,
 * except record_console_flush(). */
#pragma once

#include <gst/gst.h>

#include "record/event.h"
#include "record/levels.h"

typedef struct {
  const char *standard; /* interned */
  GstClockTime length;
  char timecode[16]; /* empty for none */
  guint64 lost;
  gboolean has_signal, has_sound;
  RecordLevels levels;
  GstClockTime disk_left; /* may be GST_CLOCK_TIME_NONE */
} RecordProgress;

/* A line for the standard error. */
void record_console_say (RecordEventKind kind, const char *format, ...)
    G_GNUC_PRINTF (2, 3);

/* A line for the standard output. */
void record_console_print (const char *format, ...) G_GNUC_PRINTF (1, 2);

/* Sets what the status line shows, or with NULL removes it. */
void record_console_set_progress (const RecordProgress *progress);

/* Writes the waiting lines and the status line. For the main thread. */
void record_console_flush (void);
