/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* v4l2std-record: records a tape. docs/record.md is its manual.
 *
 *   capture -> backlog -> writer -> recording -> disk
 *
 * Each arrow into the backlog and the disk is a queue in memory, so neither a
 * slow encoder, a slow disk nor a blocked terminal holds up the card. */
#include <glib-unix.h>
#include <libavutil/log.h>
#include <locale.h>
#include <unistd.h>

#include "config.h"
#include "record/capture.h"
#include "record/cards.h"
#include "record/console.h"
#include "record/names.h"
#include "record/trial.h"
#include "record/writer.h"

#define EXIT_USAGE 2
#define TICK_MS 100
/* A wait that is longer than this is announced. */
#define PATIENT_TICKS 15
/* The backlog and the disk's queue may each take this much. */
#define MEMORY_SHARE 4
#define MAX_QUEUE_SIZE \
  (G_GUINT64_CONSTANT (1) << (sizeof (gsize) > 4 ? 30 : 29))

static const char *stop_reason;

static gboolean
on_signal (gpointer reason)
{
  stop_reason = stop_reason ?: reason;
  return G_SOURCE_CONTINUE;
}

static void
catch_signals (void)
{
  struct sigaction hangup;

  g_unix_signal_add (SIGINT, on_signal, (gpointer) "by Ctrl-C");
  g_unix_signal_add (SIGTERM, on_signal, (gpointer) "by SIGTERM");
  /* Under nohup, the recording outlives its terminal. */
  if (sigaction (SIGHUP, NULL, &hangup) == 0 && hangup.sa_handler != SIG_IGN)
    g_unix_signal_add (SIGHUP, on_signal, (gpointer) "by SIGHUP");
  /* A closed pipe and a limit on file size become errors of a write. */
  signal (SIGPIPE, SIG_IGN);
  signal (SIGXFSZ, SIG_IGN);
}

static gsize
choose_queue_size (void)
{
  const guint64 memory =
      (guint64) sysconf (_SC_PHYS_PAGES) * sysconf (_SC_PAGESIZE);

  return MIN (memory / MEMORY_SHARE, MAX_QUEUE_SIZE);
}

static gboolean
on_tick (gpointer unused)
{
  record_console_flush ();
  return G_SOURCE_CONTINUE;
}

static const char *
assume_norm (const RecordOptions *options, const RecordCard *card)
{
  RecordTrial *trial;

  if (options->norm || !(card->may_be_pal || card->may_be_ntsc))
    return NULL;
  if (!card->may_be_pal || !card->may_be_ntsc)
    return card->may_be_pal ? "PAL" : "NTSC";

  trial = record_trial_start (card);
  for (guint tick = 0; !stop_reason && !record_trial_is_done (trial); tick++) {
    if (tick == PATIENT_TICKS && options->no_wait)
      break;
    if (tick == PATIENT_TICKS)
      record_console_say (RECORD_EVENT_NOTE, "Waiting for a signal.");
    g_main_context_iteration (NULL, TRUE);
  }
  return record_trial_finish (trial);
}

static gboolean
run_until_stopped (RecordCapture *capture, RecordWriter *writer)
{
  gboolean captured;

  if (!stop_reason)
    record_capture_start (capture);
  while (!stop_reason && !record_writer_has_failed (writer)) {
    g_main_context_iteration (NULL, TRUE);
    stop_reason = stop_reason ?: record_capture_get_end (capture);
  }
  captured = record_capture_stop (capture);
  record_writer_end (writer, stop_reason ?: "by an error");
  for (guint tick = 0; !record_writer_is_done (writer); tick++) {
    if (tick == PATIENT_TICKS)
      record_console_say (
          RECORD_EVENT_NOTE, "Stopped. Still writing the files.");
    g_main_context_iteration (NULL, TRUE);
  }
  return record_writer_finish (writer) && captured;
}

static gboolean
record (const RecordOptions *options, GError **error)
{
  const gsize queue_size = choose_queue_size ();
  g_autoptr (RecordBacklog) backlog = record_backlog_new (queue_size);
  g_autoptr (RecordPreview) preview = NULL;
  g_autoptr (RecordCapture) capture = NULL;
  g_auto (RecordCard) card = { 0 };
  const RecordSource *source;

  if (!record_names_check (options->name, error) ||
      !record_cards_find (&card, options->device, error))
    return FALSE;
  catch_signals ();
  g_timeout_add (TICK_MS, on_tick, NULL);
  card.assumed_norm = assume_norm (options, &card);
  preview = options->preview ? record_preview_start () : NULL;
  capture = record_capture_new (options, backlog, preview);
  if (!record_capture_open (capture, &card, error))
    return FALSE;

  source = record_capture_get_source (capture);
  record_console_say (RECORD_EVENT_NOTE, "Card: %s", source->card);
  record_console_say (
      RECORD_EVENT_NOTE, "Input: %s (--list shows the others)", source->input);
  if (source->sound)
    record_console_say (RECORD_EVENT_NOTE, "Sound: %s", source->sound);
  record_console_flush ();
  return run_until_stopped (
      capture, record_writer_start (options, source, backlog, queue_size));
}

static gboolean
run (const RecordOptions *options, GError **error)
{
  g_autoptr (GError) failure = NULL;

  if (options->version) {
    record_console_print ("v4l2std-record " VERSION);
  } else if (options->list) {
    return record_cards_list (error);
  } else if (!options->preview_window) {
    return record (options, error);
  } else if (!record_preview_run_window (&failure)) {
    record_console_say (RECORD_EVENT_WARNING, "Preview: %s", failure->message);
  }
  return TRUE;
}

int
main (int argc, char **argv)
{
  g_auto (RecordOptions) options = { 0 };
  g_autoptr (GError) error = NULL;
  int status = EXIT_SUCCESS;

  /* Not LC_ALL: the numbers in the files keep their decimal points. */
  setlocale (LC_CTYPE, "");
  av_log_set_level (AV_LOG_FATAL);
  if (!record_options_parse (&options, argc, argv, &error) ||
      !run (&options, &error))
    status =
        error && error->domain == G_OPTION_ERROR ? EXIT_USAGE : EXIT_FAILURE;
  if (error)
    record_console_say (RECORD_EVENT_ERROR, "%s", error->message);
  record_console_flush ();
  return status;
}
