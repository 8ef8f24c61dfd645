/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "record/console.h"

#include <stdio.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "record/text.h"

/* Where the status line cannot be overwritten, it is printed less often. */
#define FILE_STATUS_INTERVAL G_TIME_SPAN_SECOND
/* The log has what a terminal that takes nothing misses. */
#define MAX_WAITING_LINES 10000

typedef struct {
  FILE *stream;
  char *text;
} Line;

static GMutex lock;
static GQueue lines;
static RecordProgress status;
static gboolean has_status;

static void
add_line (FILE *stream, const char *prefix, const char *format, va_list args)
{
  g_autofree char *text = g_strdup_vprintf (format, args);
  g_autofree char *printable = record_text_printable (text);

  g_mutex_lock (&lock);
  if (lines.length < MAX_WAITING_LINES) {
    const Line line = { stream, g_strconcat (prefix, printable, NULL) };

    g_queue_push_tail (&lines, g_memdup2 (&line, sizeof line));
  }
  g_mutex_unlock (&lock);
}

void
record_console_say (RecordEventKind kind, const char *format, ...)
{
  va_list args;

  va_start (args, format);
  add_line (stderr, record_event_prefix (kind), format, args);
  va_end (args);
}

void
record_console_print (const char *format, ...)
{
  va_list args;

  va_start (args, format);
  add_line (stdout, "", format, args);
  va_end (args);
}

void
record_console_set_progress (const RecordProgress *progress)
{
  RecordLevels unshown;

  g_mutex_lock (&lock);
  unshown = status.levels;
  has_status = progress != NULL;
  if (progress) {
    status = *progress;
    record_levels_merge (&status.levels, &unshown);
  }
  g_mutex_unlock (&lock);
}

static GString *
format_status (const RecordProgress *progress)
{
  const guint64 minutes = progress->disk_left / (60 * GST_SECOND);
  GString *text = g_string_new (NULL);

  g_string_printf (text, "%s  %s  TC %s  %" G_GUINT64_FORMAT " dropped  ",
      progress->has_signal ? progress->standard : "NO SIGNAL",
      record_text_seconds (progress->length).text,
      *progress->timecode ? progress->timecode : "none", progress->lost);
  if (progress->has_sound) {
    g_string_append_printf (text, "L %3d R %3d dB%s",
        record_levels_decibels (progress->levels.peak[0]),
        record_levels_decibels (progress->levels.peak[1]),
        progress->levels.clipped ? " CLIP" : "");
  } else {
    g_string_append (text, "NO SOUND");
  }
  if (GST_CLOCK_TIME_IS_VALID (progress->disk_left)) {
    g_string_append_printf (text, "  disk %" G_GUINT64_FORMAT " h %02u min",
        minutes / 60, (guint) (minutes % 60));
  }
  return text;
}

static void
show_status (gboolean on_terminal)
{
  static gint64 next_in_file;
  const gint64 now = g_get_monotonic_time ();
  g_autoptr (GString) text = NULL;
  struct winsize window;

  g_mutex_lock (&lock);
  if (has_status && (on_terminal || now >= next_in_file)) {
    text = format_status (&status);
    status.levels = (RecordLevels){ 0 };
  }
  g_mutex_unlock (&lock);
  if (!text)
    return;

  /* A line that wraps cannot be overwritten. */
  if (ioctl (STDERR_FILENO, TIOCGWINSZ, &window) == 0 && window.ws_col > 1)
    g_string_truncate (text, window.ws_col - 1);
  fprintf (stderr, on_terminal ? "%s" : "%s\n", text->str);
  next_in_file = now + FILE_STATUS_INTERVAL;
}

void
record_console_flush (void)
{
  const gboolean on_terminal = isatty (STDERR_FILENO);
  GQueue waiting;
  Line *line;

  g_mutex_lock (&lock);
  waiting = lines;
  g_queue_init (&lines);
  g_mutex_unlock (&lock);

  if (on_terminal)
    fputs ("\r\033[K", stderr);
  while ((line = g_queue_pop_head (&waiting))) {
    fprintf (line->stream, "%s\n", line->text);
    fflush (line->stream);
    g_free (line->text);
    g_free (line);
  }
  show_status (on_terminal);
}
