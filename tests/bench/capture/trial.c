/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "trial.h"

#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

typedef struct {
  TrialBufferFunc func;
  gpointer user_data;
} Watcher;

const char *const trial_sources[N_SOURCES] = { "stdsrc", "v4l2src" };

GstElement *
trial_parse (const char *format, ...)
{
  g_autoptr (GError) error = NULL;
  va_list args;

  va_start (args, format);
  g_autofree char *line = g_strdup_vprintf (format, args);
  va_end (args);

  GstElement *pipeline =
      gst_parse_launch_full (line, NULL, GST_PARSE_FLAG_FATAL_ERRORS, &error);
  if (!pipeline)
    g_error ("%s: %s", line, error->message);
  return gst_object_ref_sink (pipeline);
}

static GstPadProbeReturn
on_buffer (GstPad *pad, GstPadProbeInfo *info, gpointer user_data)
{
  const Watcher *watcher = user_data;

  watcher->func (GST_PAD_PROBE_INFO_BUFFER (info), watcher->user_data);
  return GST_PAD_PROBE_OK;
}

void
trial_watch (GstElement *pipeline, TrialBufferFunc func, gpointer user_data)
{
  g_autoptr (GstElement) sink =
      gst_bin_get_by_name (GST_BIN (pipeline), "sink");
  const Watcher watcher = { func, user_data };

  gst_pad_add_probe (sink->sinkpads->data, GST_PAD_PROBE_TYPE_BUFFER, on_buffer,
      g_memdup2 (&watcher, sizeof watcher), g_free);
}

/* Warnings of lost frames would pile up on the bus, and wake its reader. */
static GstBusSyncReply
keep_endings (GstBus *bus, GstMessage *message, gpointer user_data)
{
  if (GST_MESSAGE_TYPE (message) & (GST_MESSAGE_EOS | GST_MESSAGE_ERROR))
    return GST_BUS_PASS;
  gst_message_unref (message);
  return GST_BUS_DROP;
}

void
trial_finish (GstElement *pipeline)
{
  GstBus *bus = GST_ELEMENT_BUS (pipeline);

  gst_bus_set_sync_handler (bus, keep_endings, NULL, NULL);
  gst_element_set_state (pipeline, GST_STATE_PLAYING);

  g_autoptr (GstMessage) end = gst_bus_timed_pop_filtered (
      bus, GST_CLOCK_TIME_NONE, GST_MESSAGE_EOS | GST_MESSAGE_ERROR);
  if (GST_MESSAGE_TYPE (end) == GST_MESSAGE_ERROR) {
    GError *error;

    gst_message_parse_error (end, &error, NULL);
    g_error ("%s: %s", GST_MESSAGE_SRC_NAME (end), error->message);
  }
  gst_element_set_state (pipeline, GST_STATE_NULL);
  gst_object_unref (pipeline);
}

void
trial_isolate (void (*func) (gpointer data), gpointer data, gsize size)
{
  void *shared = mmap (
      NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  int status;

  fflush (stdout);
  const pid_t child = shared == MAP_FAILED ? -1 : fork ();
  if (child == 0) {
    /* The simulation uses high descriptors. To make room for them later, with
     * threads running, would stall the process for some 10 ms. */
    close (fcntl (STDOUT_FILENO, F_DUPFD, 1000));
    func (data);
    memcpy (shared, data, size);
    _exit (0);
  }
  if (child < 0 || waitpid (child, &status, 0) < 0 || status != 0)
    g_error ("A trial failed");
  memcpy (data, shared, size);
  munmap (shared, size);
}

gint64
trial_cpu_time (void)
{
  struct timespec now;

  clock_gettime (CLOCK_PROCESS_CPUTIME_ID, &now);
  return GST_TIMESPEC_TO_TIME (now);
}
