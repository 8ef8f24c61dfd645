/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "record/text.h"

RecordTimeText
record_text_seconds (GstClockTime time)
{
  const guint seconds = time / GST_SECOND;
  RecordTimeText result;

  g_snprintf (result.text, sizeof result.text, "%u:%02u:%02u", seconds / 3600,
      seconds / 60 % 60, seconds % 60);
  return result;
}

RecordTimeText
record_text_milliseconds (GstClockTime time)
{
  RecordTimeText result;

  g_snprintf (result.text, sizeof result.text, "%s.%03u",
      record_text_seconds (time).text, (guint) (time / GST_MSECOND % 1000));
  return result;
}

char *
record_text_printable (const char *text)
{
  g_autofree char *valid = g_utf8_make_valid (text, -1);
  GString *result = g_string_new (NULL);

  for (const char *at = valid; *at; at = g_utf8_next_char (at)) {
    const gunichar c = g_utf8_get_char (at);

    g_string_append_unichar (result, g_unichar_iscntrl (c) ? ' ' : c);
  }
  return g_string_free (result, FALSE);
}
