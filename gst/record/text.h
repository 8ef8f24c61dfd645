/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Text for people. */
#pragma once

#include <gst/gst.h>

typedef struct {
  char text[32];
} RecordTimeText;

/* "1:02:03" */
RecordTimeText record_text_seconds (GstClockTime time);

/* "1:02:03.040" */
RecordTimeText record_text_milliseconds (GstClockTime time);

/* A copy of @text that is valid UTF-8, on one line, with no control
 * characters. Names and broadcast text pass through here. */
char *record_text_printable (const char *text);

/* The ending of a noun that is counted. */
static inline const char *
record_text_plural (guint64 count)
{
  return count == 1 ? "" : "s";
}
