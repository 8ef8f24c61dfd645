/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "tests/bench/recovery/usage.h"

#include <glib.h>
#include <string.h>
#include <time.h>

static double
read_clock (clockid_t clock)
{
  struct timespec now;

  clock_gettime (clock, &now);
  return now.tv_sec * 1e6 + now.tv_nsec * 1e-3;
}

double
usage_thread_microseconds (void)
{
  return read_clock (CLOCK_THREAD_CPUTIME_ID);
}

double
usage_process_microseconds (void)
{
  return read_clock (CLOCK_PROCESS_CPUTIME_ID);
}

double
usage_megabytes (void)
{
  static const char field[] = "VmRSS:";
  g_autofree char *status = NULL;

  g_assert_true (
      g_file_get_contents ("/proc/self/status", &status, NULL, NULL));
  return g_ascii_strtod (strstr (status, field) + strlen (field), NULL) *
      1024e-6;
}
