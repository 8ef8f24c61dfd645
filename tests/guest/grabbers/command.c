/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* grabber CHIP [SCRIPT] -- COMMAND [ARGUMENT]...
 *
 * Runs a command in the guest with an emulated grabber plugged in. */
#include <errno.h>
#include <glib/gstdio.h>
#include <signal.h>
#include <stdio.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "grabber.h"

#define FAILED 125

/* Takes more steps from the pipe that GRABBER_SCRIPT names, a line at a time.
 */
static gpointer
read_scripts (gpointer grabber)
{
  FILE *pipe = fopen (g_getenv ("GRABBER_SCRIPT"), "r+e");
  char line[1024];

  while (pipe && fgets (line, sizeof line, pipe)) {
    g_autoptr (GError) error = NULL;

    if (grabber_run (grabber, line, &error) == MARKS_NONE)
      g_printerr ("grabber: %s\n", error->message);
  }
  return NULL;
}

static void
export_node (const Grabber *grabber, GrabberNode node, const char *variable)
{
  g_autofree char *name = grabber_node (grabber, node);

  g_setenv (variable, name ? name : "", TRUE);
}

/* Returns the status as a shell would. */
static int
run (char **command, GError **error)
{
  GPid child;
  int status;

  if (!g_spawn_async (NULL, command, NULL,
          G_SPAWN_SEARCH_PATH | G_SPAWN_DO_NOT_REAP_CHILD |
              G_SPAWN_CHILD_INHERITS_STDIN | G_SPAWN_LEAVE_DESCRIPTORS_OPEN,
          NULL, NULL, &child, error))
    return FAILED;
  /* Ctrl-C is for the command, which needs its device to finish. */
  signal (SIGINT, SIG_IGN);
  while (waitpid (child, &status, 0) < 0) {
    if (errno != EINTR)
      return FAILED;
  }
  return WIFEXITED (status) ? WEXITSTATUS (status) : 128 + WTERMSIG (status);
}

int
main (int argc, char **argv)
{
  const int separator = argc > 2 && g_str_equal (argv[2], "--") ? 2 : 3;
  g_autofree char *pipe = g_strdup_printf ("/tmp/grabber-%d", getpid ());
  g_autoptr (GError) error = NULL;
  int status = FAILED;

  if (argc <= separator + 1 || !g_str_equal (argv[separator], "--")) {
    g_printerr ("usage: grabber CHIP [SCRIPT] -- COMMAND [ARGUMENT]...\n");
    return FAILED;
  }

  g_autoptr (Grabber) grabber =
      grabber_new (argv[1], separator == 3 ? argv[2] : "", &error);
  if (grabber) {
    export_node (grabber, GRABBER_VIDEO, "GRABBER_VIDEO");
    export_node (grabber, GRABBER_VBI, "GRABBER_VBI");
    export_node (grabber, GRABBER_SOUND, "GRABBER_SOUND");
    g_setenv ("GRABBER_SCRIPT", pipe, TRUE);
    mkfifo (pipe, 0600);
    g_thread_unref (g_thread_new ("scripts", read_scripts, grabber));
    status = run (argv + separator + 1, &error);
    g_unlink (pipe);
  }
  if (error)
    g_printerr ("grabber: %s\n", error->message);
  return status;
}
