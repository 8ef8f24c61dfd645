/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "capture/gststdworker.h"

struct GstStdWorker {
  GstStdWorkerFunc func;
  gpointer user_data;
  GThread *thread;

  GMutex lock;
  GCond cond;
  gboolean done, result, woken;
};

GstStdWorker *
gst_std_worker_new (GstStdWorkerFunc func, gpointer user_data)
{
  GstStdWorker *self = g_new (GstStdWorker, 1);

  *self = (GstStdWorker){ func, user_data };
  g_mutex_init (&self->lock);
  g_cond_init (&self->cond);
  return self;
}

void
gst_std_worker_free (GstStdWorker *self)
{
  g_cond_clear (&self->cond);
  g_mutex_clear (&self->lock);
  g_free (self);
}

static gpointer
run (gpointer data)
{
  GstStdWorker *self = data;
  const gboolean result = self->func (self->user_data);

  g_mutex_lock (&self->lock);
  self->result = result;
  self->done = TRUE;
  g_cond_signal (&self->cond);
  g_mutex_unlock (&self->lock);
  return NULL;
}

void
gst_std_worker_start (GstStdWorker *self)
{
  self->thread = g_thread_new ("v4l2std-restart", run, self);
}

gboolean
gst_std_worker_is_busy (const GstStdWorker *self)
{
  return self->thread != NULL;
}

gboolean
gst_std_worker_wait (GstStdWorker *self, gint64 deadline, gboolean *result)
{
  gboolean done;

  g_mutex_lock (&self->lock);
  while (!self->done && !self->woken &&
      g_cond_wait_until (&self->cond, &self->lock, deadline / 1000 + 1)) {
  }
  done = self->done;
  *result = self->result;
  self->done = self->woken = FALSE;
  g_mutex_unlock (&self->lock);

  if (done)
    g_thread_join (g_steal_pointer (&self->thread));
  return done;
}

void
gst_std_worker_join (GstStdWorker *self)
{
  gboolean result;

  while (gst_std_worker_is_busy (self))
    gst_std_worker_wait (self, G_MAXINT64, &result);
}

void
gst_std_worker_wake (GstStdWorker *self)
{
  g_mutex_lock (&self->lock);
  self->woken = TRUE;
  g_cond_signal (&self->cond);
  g_mutex_unlock (&self->lock);
}
