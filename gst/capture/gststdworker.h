/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Runs one slow function at a time on a thread of its own, while the caller
 * goes on. For one thread, except where noted. */
#pragma once

#include <glib.h>

typedef struct GstStdWorker GstStdWorker;
typedef gboolean (*GstStdWorkerFunc) (gpointer user_data);

GstStdWorker *gst_std_worker_new (GstStdWorkerFunc func, gpointer user_data);
void gst_std_worker_free (GstStdWorker *self);

/* The worker is busy from here until gst_std_worker_wait() gives TRUE. */
void gst_std_worker_start (GstStdWorker *self);
gboolean gst_std_worker_is_busy (const GstStdWorker *self);

/* Waits until the monotonic @deadline in ns, or until it is woken. TRUE if the
 * function has returned, with its @result. An idle worker just waits. */
gboolean gst_std_worker_wait (
    GstStdWorker *self, gint64 deadline, gboolean *result);

/* Waits for the function if it runs, and ignores its result. */
void gst_std_worker_join (GstStdWorker *self);

/* Ends the current wait, or else the next. Any thread. */
void gst_std_worker_wake (GstStdWorker *self);
