/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Runs pipelines on the simulated device, for the benchmarks. A function that
 * cannot do its job aborts with the reason. */
#pragma once

#include <gst/gst.h>

#include "sim.h"

/* What both sources are asked for, unless a row says otherwise. */
#define TRIAL_CAPS "video/x-raw,format=YUY2,width=720,height=576"

typedef enum {
  OURS,
  THEIRS,
  N_SOURCES,
} Source;

/* "stdsrc" and "v4l2src". */
extern const char *const trial_sources[N_SOURCES];

/* Called in the streaming thread. */
typedef void (*TrialBufferFunc) (GstBuffer *buffer, gpointer user_data);

GstElement *trial_parse (const char *format, ...) G_GNUC_PRINTF (1, 2);

/* Shows @func every buffer that reaches the element called "sink". */
void trial_watch (
    GstElement *pipeline, TrialBufferFunc func, gpointer user_data);

/* Plays to EOS, goes to NULL and frees @pipeline. */
void trial_finish (GstElement *pipeline);

/* Calls @func on @data in a new process, and copies @size bytes of @data back.
 * The caller must not have started a thread. */
void trial_isolate (void (*func) (gpointer data), gpointer data, gsize size);

/* The CPU time of all the process's threads, in nanoseconds. */
gint64 trial_cpu_time (void);
