/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* System calls a frame, in real time, as ptrace sees them in every thread.
 *
 * The simulation makes no call for an ioctl, and several for a poll. So the
 * traced process brackets each call that it stands in for with two harmless
 * ones, and the tracer counts a bracket as the one call that a kernel would
 * have seen. */
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <sys/ioctl.h>
#include <sys/ptrace.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include "libc/real.h"
#include "trial.h"

#define WARM_UP 50
#define N_FRAMES 250

/* Nothing else in a running pipeline calls these. */
#define OPEN_BRACKET() getppid ()
#define CLOSE_BRACKET() getsid (0)
#define TOGGLE_COUNTING() getpgid (0)

#define BRACKETED(call)          \
  ({                             \
    OPEN_BRACKET ();             \
    const long outcome = (call); \
    CLOSE_BRACKET ();            \
    outcome;                     \
  })

INTERPOSE (int, ioctl, int fd, unsigned long request, void *argument)
{
  return BRACKETED (REAL (ioctl) (fd, request, argument));
}

INTERPOSE (int, poll, struct pollfd *fds, nfds_t n_fds, int timeout)
{
  return BRACKETED (REAL (poll) (fds, n_fds, timeout));
}

INTERPOSE (int, ppoll, struct pollfd *fds, nfds_t n_fds,
    const struct timespec *timeout, const sigset_t *mask)
{
  return BRACKETED (REAL (ppoll) (fds, n_fds, timeout, mask));
}

/* GLib's futexes. */
INTERPOSE (
    long, syscall, long number, long a, long b, long c, long d, long e, long f)
{
  return BRACKETED (REAL (syscall) (number, a, b, c, d, e, f));
}

static void
count_buffer (GstBuffer *buffer, gpointer user_data)
{
  guint *seen = user_data;

  if (++*seen == WARM_UP || *seen == WARM_UP + N_FRAMES)
    TOGGLE_COUNTING ();
}

static void
be_traced (const char *card, const char *source)
{
  guint seen = 0;

  if (ptrace (PTRACE_TRACEME, 0, NULL, NULL) < 0)
    g_error ("ptrace is not allowed here: %s", g_strerror (errno));
  raise (SIGSTOP);
  sim_add ("%s,picture=none", card);

  GstElement *pipeline =
      trial_parse ("%s num-buffers=%d ! " TRIAL_CAPS " ! fakesink name=sink",
          source, WARM_UP + N_FRAMES);
  trial_watch (pipeline, count_buffer, &seen);
  trial_finish (pipeline);
  _exit (0);
}

typedef struct {
  GHashTable *depths; /* of brackets, by thread */
  gboolean counting;
  guint calls;
} Tally;

static void
note_call (Tally *tally, pid_t thread)
{
  gpointer key = GINT_TO_POINTER (thread);
  gint depth = GPOINTER_TO_INT (g_hash_table_lookup (tally->depths, key));
  struct __ptrace_syscall_info info;

  if (ptrace (PTRACE_GET_SYSCALL_INFO, thread, sizeof info, &info) < 0 ||
      info.op != PTRACE_SYSCALL_INFO_ENTRY)
    return;

  if (info.entry.nr == SYS_getpgid)
    tally->counting = !tally->counting;
  else
    tally->calls += tally->counting && depth == 0;
  depth += (info.entry.nr == SYS_getppid) - (info.entry.nr == SYS_getsid);
  g_hash_table_insert (tally->depths, key, GINT_TO_POINTER (depth));
}

static double
calls_a_frame (const char *card, const char *source)
{
  g_autoptr (GHashTable) depths = g_hash_table_new (NULL, NULL);
  Tally tally = { depths };
  pid_t thread;
  int status = 0;

  fflush (stdout);
  if (fork () == 0)
    be_traced (card, source);

  while ((thread = waitpid (-1, &status, __WALL)) > 0) {
    const int stop = WIFSTOPPED (status) ? WSTOPSIG (status) : 0;
    long passed_on = 0;

    if (stop == (SIGTRAP | 0x80))
      note_call (&tally, thread);
    else if (stop == SIGSTOP)
      ptrace (PTRACE_SETOPTIONS, thread, NULL,
          (long) (PTRACE_O_TRACESYSGOOD | PTRACE_O_TRACECLONE |
              PTRACE_O_EXITKILL));
    else if (stop != SIGTRAP)
      passed_on = stop;
    ptrace (PTRACE_SYSCALL, thread, NULL, passed_on);
  }
  if (status != 0 || tally.calls == 0)
    g_error ("%s could not be traced", source);
  return (double) tally.calls / N_FRAMES;
}

int
main (int argc, char **argv)
{
  static const char *const cards[] = { "generic", "bttv" };

  gst_init (&argc, &argv);
  printf ("%-32s %8s %8s\n", "System calls a frame, at 25 fps", "stdsrc",
      "v4l2src");
  for (guint i = 0; i < G_N_ELEMENTS (cards); i++) {
    const double ours = calls_a_frame (cards[i], trial_sources[OURS]);

    printf ("%-32s %8.2f %8.2f\n", cards[i], ours,
        calls_a_frame (cards[i], trial_sources[THEIRS]));
  }
  return 0;
}
