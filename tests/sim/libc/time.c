/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Clocks, sleeps and futexes. GLib's locks and conditions and GStreamer's
 * system clock all wait through syscall(). */
#include "libc/real.h"
#include "time/wait.h"

#include <linux/futex.h>
#include <sys/syscall.h>
#include <sys/time.h>
#include <unistd.h>

static gboolean
is_wall_clock (clockid_t clock)
{
  return clock == CLOCK_REALTIME || clock == CLOCK_REALTIME_COARSE;
}

static gboolean
is_simulated (clockid_t clock)
{
  return clock == CLOCK_MONOTONIC || clock == CLOCK_MONOTONIC_COARSE ||
      is_wall_clock (clock);
}

INTERPOSE (int, clock_gettime, clockid_t clock, struct timespec *time)
{
  if (!is_simulated (clock))
    return REAL (clock_gettime) (clock, time);
  *time =
      sim_to_timespec (is_wall_clock (clock) ? sim_wall_now () : sim_now ());
  return 0;
}

INTERPOSE (int, gettimeofday, struct timeval *time, void *zone)
{
  if (zone)
    *(struct timezone *) zone = (struct timezone){ 0 };
  if (time)
    *time = sim_to_timeval (sim_wall_now ());
  return 0;
}

/* A thread that keeps waiting for a time that has come is spinning until the
 * clock moves, which a standing clock would never do. */
static gint64
break_spin (gint64 deadline)
{
  static _Thread_local gint64 last_in_vain;
  const gint64 now = sim_now ();

  if (deadline > now)
    return deadline;
  if (now == last_in_vain)
    return now + 1;
  last_in_vain = now;
  return deadline;
}

static gint64
deadline_of (const struct timespec *time, gboolean absolute, gboolean wall)
{
  const gint64 value = time ? sim_from_timespec (time) : SIM_NEVER;

  if (value == SIM_NEVER)
    return SIM_NEVER;
  if (!absolute)
    return break_spin (sim_now () + value);
  return break_spin (wall ? value - sim_wall_now () + sim_now () : value);
}

/* Returns 0 or EINTR. */
static int
sleep_until (gint64 deadline, struct timespec *left)
{
  const SimWait wait = { .deadline = deadline };
  int result;

  while ((result = sim_wait (&wait)) == 0)
    continue;
  if (result == -ETIMEDOUT)
    return 0;
  if (left)
    *left = sim_to_timespec (MAX (deadline - sim_now (), 0));
  return EINTR;
}

INTERPOSE (int, clock_nanosleep, clockid_t clock, int flags,
    const struct timespec *time, struct timespec *left)
{
  const gboolean absolute = flags & TIMER_ABSTIME;

  if (!is_simulated (clock))
    return REAL (clock_nanosleep) (clock, flags, time, left);
  return sleep_until (deadline_of (time, absolute, is_wall_clock (clock)),
      absolute ? NULL : left);
}

INTERPOSE (int, nanosleep, const struct timespec *time, struct timespec *left)
{
  return sim_libc_result (
      -sleep_until (deadline_of (time, FALSE, FALSE), left));
}

INTERPOSE (int, usleep, useconds_t time)
{
  return sim_libc_result (
      -sleep_until (break_spin (sim_now () + time * SIM_USECOND), NULL));
}

INTERPOSE (unsigned, sleep, unsigned time)
{
  struct timespec left = { 0 };

  sleep_until (sim_now () + time * SIM_SECOND, &left);
  return left.tv_sec;
}

/* Returns -ENOSYS for an operation that is left to the kernel. */
static int
futex (const guint32 *word, int op, guint32 value, const struct timespec *time)
{
  const int command = op & FUTEX_CMD_MASK;

  if (!(op & FUTEX_PRIVATE_FLAG))
    return -ENOSYS;
  if (command == FUTEX_WAKE || command == FUTEX_WAKE_BITSET)
    return sim_wait_wake_futex (word, (int) MIN (value, G_MAXINT));
  if (command != FUTEX_WAIT && command != FUTEX_WAIT_BITSET)
    return -ENOSYS;

  return sim_wait (&(SimWait){
      .deadline = deadline_of (
          time, command == FUTEX_WAIT_BITSET, op & FUTEX_CLOCK_REALTIME),
      .futex = word,
      .futex_value = value,
  });
}

/* Reads six arguments however many were passed, as the C library does. */
__attribute__ ((no_sanitize ("address")))
INTERPOSE (long, syscall, long number, ...)
{
  void *arg[6];
  va_list args;

  va_start (args, number);
  for (guint i = 0; i < G_N_ELEMENTS (arg); i++)
    arg[i] = va_arg (args, void *);
  va_end (args);

  if (number == SYS_futex) {
    const int result = futex (
        arg[0], GPOINTER_TO_INT (arg[1]), GPOINTER_TO_UINT (arg[2]), arg[3]);

    if (result != -ENOSYS)
      return sim_libc_result (result);
  }
  return REAL (syscall) (
      number, arg[0], arg[1], arg[2], arg[3], arg[4], arg[5]);
}
