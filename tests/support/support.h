/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A pipeline under test, for gst-check. A function that cannot do its job
 * fails the test, quoting any error on the bus. */
#pragma once

#include <gst/gst.h>

/* How long anything is waited for. */
#define TEST_TIMEOUT (30 * GST_SECOND)

typedef struct {
  GstElement *pipeline;
  GPtrArray *messages; /* what has been taken off the bus so far */
} TestPipeline;

/* Parses a launch line and leaves the pipeline in NULL. */
TestPipeline *test_pipeline_new (const char *format, ...) G_GNUC_PRINTF (1, 2);

/* Parses a launch line and asks for PLAYING, which need not succeed. */
TestPipeline *test_pipeline_launch (const char *format, ...)
    G_GNUC_PRINTF (1, 2);

/* Goes to NULL and frees. */
void test_pipeline_free (TestPipeline *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (TestPipeline, test_pipeline_free)

/* Changes state and waits until that is done. */
void test_pipeline_set_state (TestPipeline *self, GstState state);

/* The element called @name. The pipeline owns it. */
GstElement *test_pipeline_get (TestPipeline *self, const char *name);

/* The next sample of the appsink called @sink. The caller owns it. */
GstSample *test_pipeline_pull (TestPipeline *self, const char *sink);

/* As above, but NULL at EOS or after @timeout. */
GstSample *test_pipeline_try_pull (
    TestPipeline *self, const char *sink, GstClockTime timeout);

/* In the functions below, a message matches if it has one of @types and,
 * unless @text is NULL, @text is its structure's name or part of the text of
 * an error, warning or info. @self owns the messages. */

/* The match number @n, from 0, among those posted so far, or NULL. */
GstMessage *test_pipeline_find (
    TestPipeline *self, GstMessageType types, const char *text, guint n);

/* The number of matches posted so far. */
guint test_pipeline_count (
    TestPipeline *self, GstMessageType types, const char *text);

/* Waits for match number @n. An error that does not match fails the test. */
GstMessage *test_pipeline_wait (
    TestPipeline *self, GstMessageType types, const char *text, guint n);

/* Waits for EOS, for as long as @timeout. An error fails the test. */
void test_pipeline_wait_eos (TestPipeline *self, GstClockTime timeout);

/* Waits for the first error. Its text, without the debug part, must contain
 * each string of the list, which ends with NULL. */
void test_pipeline_expect_error (
    TestPipeline *self, ...) G_GNUC_NULL_TERMINATED;

/* Fails if an error or a warning has been posted. */
void test_pipeline_expect_clean (TestPipeline *self);

/* Records the debug log, at @thresholds as in GST_DEBUG. */
void test_log_start (const char *thresholds);

/* Stops, and counts the matches of the regular expression @pattern. */
guint test_log_finish (const char *pattern);
