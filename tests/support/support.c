/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support.h"

#include <gst/app/gstappsink.h>
#include <gst/check/gstcheck.h>
#include <unistd.h>

#define COMPLAINTS (GST_MESSAGE_ERROR | GST_MESSAGE_WARNING)

static TestPipeline *
parse (const char *format, va_list args)
{
  g_autofree char *line = g_strdup_vprintf (format, args);
  g_autoptr (GError) error = NULL;
  TestPipeline *self = g_new0 (TestPipeline, 1);

  self->pipeline =
      gst_parse_launch_full (line, NULL, GST_PARSE_FLAG_FATAL_ERRORS, &error);
  fail_unless (self->pipeline, "%s: %s", line, error ? error->message : "");
  gst_object_ref_sink (self->pipeline);
  self->messages =
      g_ptr_array_new_with_free_func ((GDestroyNotify) gst_message_unref);
  return self;
}

TestPipeline *
test_pipeline_new (const char *format, ...)
{
  va_list args;

  va_start (args, format);
  TestPipeline *self = parse (format, args);
  va_end (args);
  return self;
}

TestPipeline *
test_pipeline_launch (const char *format, ...)
{
  va_list args;

  va_start (args, format);
  TestPipeline *self = parse (format, args);
  va_end (args);
  gst_element_set_state (self->pipeline, GST_STATE_PLAYING);
  return self;
}

void
test_pipeline_free (TestPipeline *self)
{
  gst_element_set_state (self->pipeline, GST_STATE_NULL);
  /* After a failed start the pipeline is in NULL already and does not flush
   * its bus, whose messages refer to it. */
  gst_bus_set_flushing (GST_ELEMENT_BUS (self->pipeline), TRUE);
  g_ptr_array_unref (self->messages);
  /* A bin ends an asynchronous state change on a thread that holds it, and a
   * sink keeps its last buffer until it is freed. */
  for (guint i = 0; i < 200 && GST_OBJECT_REFCOUNT_VALUE (self->pipeline) > 1;
       i++)
    g_usleep (5000);
  gst_object_unref (self->pipeline);
  g_free (self);
}

/* The error in an error, warning or info message, otherwise NULL. */
static const GError *
error_of (GstMessage *message)
{
  if (!(GST_MESSAGE_TYPE (message) & (COMPLAINTS | GST_MESSAGE_INFO)))
    return NULL;

  const GValue *value =
      gst_structure_get_value (gst_message_get_structure (message), "gerror");
  return value ? g_value_get_boxed (value) : NULL;
}

static gboolean
matches (GstMessage *message, GstMessageType types, const char *text)
{
  if (!(GST_MESSAGE_TYPE (message) & types))
    return FALSE;
  if (!text || gst_message_has_name (message, text))
    return TRUE;

  const GError *error = error_of (message);
  return error && strstr (error->message, text);
}

/* Takes one message off the bus, if it comes within @timeout. */
static GstMessage *
collect (TestPipeline *self, GstClockTime timeout)
{
  GstMessage *message =
      gst_bus_timed_pop (GST_ELEMENT_BUS (self->pipeline), timeout);

  if (message)
    g_ptr_array_add (self->messages, message);
  return message;
}

static void
collect_posted (TestPipeline *self)
{
  while (collect (self, 0))
    continue;
}

GstMessage *
test_pipeline_find (
    TestPipeline *self, GstMessageType types, const char *text, guint n)
{
  collect_posted (self);
  for (guint i = 0; i < self->messages->len; i++) {
    if (matches (self->messages->pdata[i], types, text) && n-- == 0)
      return self->messages->pdata[i];
  }
  return NULL;
}

guint
test_pipeline_count (TestPipeline *self, GstMessageType types, const char *text)
{
  guint count = 0;

  collect_posted (self);
  for (guint i = 0; i < self->messages->len; i++)
    count += matches (self->messages->pdata[i], types, text);
  return count;
}

static const char *
first_complaint (TestPipeline *self, GstMessageType types)
{
  GstMessage *message = test_pipeline_find (self, types, NULL, 0);

  return message ? error_of (message)->message : "no error was posted";
}

static GstMessage *
wait_for (TestPipeline *self, GstMessageType types, const char *text, guint n,
    GstClockTime timeout)
{
  const GstClockTime start = gst_util_get_timestamp ();

  for (guint i = 0;; i++) {
    if (i == self->messages->len) {
      const GstClockTime spent = gst_util_get_timestamp () - start;

      fail_unless (collect (self, timeout - MIN (spent, timeout)),
          "Timed out waiting for a message of type %s (%s)",
          gst_message_type_get_name (types), text ? text : "any");
    }

    GstMessage *message = self->messages->pdata[i];
    if (matches (message, types, text)) {
      if (n-- == 0)
        return message;
    } else if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_ERROR) {
      fail ("Unexpected error: %s", error_of (message)->message);
    }
  }
}

GstMessage *
test_pipeline_wait (
    TestPipeline *self, GstMessageType types, const char *text, guint n)
{
  return wait_for (self, types, text, n, TEST_TIMEOUT);
}

void
test_pipeline_wait_eos (TestPipeline *self, GstClockTime timeout)
{
  wait_for (self, GST_MESSAGE_EOS, NULL, 0, timeout);
}

void
test_pipeline_expect_error (TestPipeline *self, ...)
{
  const char *text =
      error_of (test_pipeline_wait (self, GST_MESSAGE_ERROR, NULL, 0))->message;
  const char *words;
  va_list args;

  va_start (args, self);
  while ((words = va_arg (args, const char *)))
    fail_unless (strstr (text, words), "'%s' is not in: %s", words, text);
  va_end (args);
}

void
test_pipeline_expect_clean (TestPipeline *self)
{
  if (test_pipeline_count (self, COMPLAINTS, NULL) > 0)
    fail ("Unexpected complaint: %s", first_complaint (self, COMPLAINTS));
}

void
test_pipeline_set_state (TestPipeline *self, GstState state)
{
  GstStateChangeReturn result = gst_element_set_state (self->pipeline, state);

  if (result == GST_STATE_CHANGE_ASYNC)
    result = gst_element_get_state (self->pipeline, NULL, NULL, TEST_TIMEOUT);
  if (result == GST_STATE_CHANGE_FAILURE || result == GST_STATE_CHANGE_ASYNC)
    fail ("%s was not reached: %s", gst_element_state_get_name (state),
        first_complaint (self, GST_MESSAGE_ERROR));
}

GstElement *
test_pipeline_get (TestPipeline *self, const char *name)
{
  GstElement *element = gst_bin_get_by_name (GST_BIN (self->pipeline), name);

  fail_unless (element, "The pipeline has no element called %s", name);
  gst_object_unref (element);
  return element;
}

GstSample *
test_pipeline_try_pull (
    TestPipeline *self, const char *sink, GstClockTime timeout)
{
  return gst_app_sink_try_pull_sample (
      GST_APP_SINK (test_pipeline_get (self, sink)), timeout);
}

GstSample *
test_pipeline_pull (TestPipeline *self, const char *sink)
{
  GstSample *sample = test_pipeline_try_pull (self, sink, TEST_TIMEOUT);

  if (!sample)
    fail ("No sample came to %s: %s", sink,
        first_complaint (self, GST_MESSAGE_ERROR));
  return sample;
}

/* The log is taken from standard error, since GStreamer leaks its list of log
 * functions when one is added. */
static char *log_path;
static int saved_stderr;

void
test_log_start (const char *thresholds)
{
  const int fd = g_file_open_tmp (NULL, &log_path, NULL);

  saved_stderr = dup (STDERR_FILENO);
  ck_assert_int_eq (dup2 (fd, STDERR_FILENO), STDERR_FILENO);
  close (fd);
  gst_debug_set_colored (FALSE);
  gst_debug_set_threshold_from_string (thresholds, TRUE);
}

guint
test_log_finish (const char *pattern)
{
  g_autofree char *path = log_path;
  g_autofree char *log = NULL;
  g_auto (GStrv) parts = NULL;

  gst_debug_set_threshold_from_string ("", TRUE);
  dup2 (saved_stderr, STDERR_FILENO);
  close (saved_stderr);
  ck_assert (g_file_get_contents (path, &log, NULL, NULL));
  unlink (path);
  parts = g_regex_split_simple (pattern, log, 0, 0);
  return MAX (g_strv_length (parts), 1) - 1;
}
