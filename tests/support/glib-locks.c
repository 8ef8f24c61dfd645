/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Preloaded under ThreadSanitizer, which cannot see GLib's locks: they are bare
 * futexes. Each function tells it of the order that the real one brings about.
 */
#include "tests/sim/libc/real.h"

/* The tools that a test starts inherit this library, but have no sanitizer. */
__attribute__ ((weak)) void __tsan_acquire (void *address);
__attribute__ ((weak)) void __tsan_release (void *address);

static void
acquired (gpointer lock)
{
  if (__tsan_acquire)
    __tsan_acquire (lock);
}

static void
releasing (gpointer lock)
{
  if (__tsan_release)
    __tsan_release (lock);
}

void
g_mutex_lock (GMutex *mutex)
{
  REAL (g_mutex_lock) (mutex);
  acquired (mutex);
}

gboolean
g_mutex_trylock (GMutex *mutex)
{
  if (!REAL (g_mutex_trylock) (mutex))
    return FALSE;
  acquired (mutex);
  return TRUE;
}

void
g_mutex_unlock (GMutex *mutex)
{
  releasing (mutex);
  REAL (g_mutex_unlock) (mutex);
}

void
g_cond_wait (GCond *cond, GMutex *mutex)
{
  releasing (mutex);
  REAL (g_cond_wait) (cond, mutex);
  acquired (mutex);
}

gboolean
g_cond_wait_until (GCond *cond, GMutex *mutex, gint64 end_time)
{
  gboolean signalled;

  releasing (mutex);
  signalled = REAL (g_cond_wait_until) (cond, mutex, end_time);
  acquired (mutex);
  return signalled;
}

/* GLib's calls of its own locks do not come here. */

void
g_async_queue_lock (GAsyncQueue *queue)
{
  REAL (g_async_queue_lock) (queue);
  acquired (queue);
}

void
g_async_queue_unlock (GAsyncQueue *queue)
{
  releasing (queue);
  REAL (g_async_queue_unlock) (queue);
}

gpointer
g_async_queue_pop_unlocked (GAsyncQueue *queue)
{
  gpointer item;

  releasing (queue);
  item = REAL (g_async_queue_pop_unlocked) (queue);
  acquired (queue);
  return item;
}
