/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Faults of the machine, in a process that preloads this. Loaded as a GStreamer
 * plugin too, it adds the ALSA device "card" and starts the timed faults. Times
 * are in seconds from then, and sizes in bytes.
 *   RIG_DISK_PAUSE  the size of a file at which the disk pauses for 10 s
 *   RIG_DISK_SIZE   the space that the disk claims to have
 *   RIG_DISK_FAT    1 if it claims to have FAT32
 *   RIG_MEMORY      the memory that the machine claims to have
 *   RIG_SOUND_CAPS  the sound device's, instead of 48 kHz stereo
 *   RIG_SOUND_PPM   how fast the sound device runs
 *   RIG_SOUND_DIES  when it stops, for RIG_SOUND_DEAD seconds
 *   RIG_SIGNAL      a signal that the process gets at RIG_SIGNAL_AT
 *   RIG_POWER_CUT   when it dies, and the largest file loses what is unsynced
 */
#include <dlfcn.h>
#include <linux/magic.h>
#include <signal.h>
#include <sys/stat.h>
#include <sys/statfs.h>
#include <sys/uio.h>
#include <unistd.h>

#include "../audio/alsasrc.h"
#include "sim.h"

#define PACKAGE "rig"
#define NEXT(function) ((__typeof__ (&(function))) dlsym (RTLD_NEXT, #function))

G_LOCK_DEFINE_STATIC (disk);
static gint64 written, synced_size, pause_end;
static int synced_fd = -1;

static double
setting (const char *name)
{
  const char *value = getenv (name);

  return value ? g_ascii_strtod (value, NULL) : 0;
}

/* Every write waits until the pause is over. */
static void
wait_for_disk (gint64 offset)
{
  const double size = setting ("RIG_DISK_PAUSE");
  gint64 left;

  G_LOCK (disk);
  if (size > 0 && (double) offset >= size && pause_end == 0)
    pause_end = g_get_monotonic_time () + 10 * G_TIME_SPAN_SECOND;
  left = pause_end - g_get_monotonic_time ();
  G_UNLOCK (disk);
  if (left > 0)
    g_usleep (left);
}

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name) */

/* As filesink writes. */
ssize_t
writev (int fd, const struct iovec *pieces, int count)
{
  if (fd > STDERR_FILENO)
    wait_for_disk (lseek (fd, 0, SEEK_CUR));
  return NEXT (writev) (fd, pieces, count);
}

ssize_t
pwrite64 (int fd, const void *data, size_t size, off64_t offset)
{
  ssize_t result;

  wait_for_disk (offset);
  G_LOCK (disk);
  written += size;
  result = NEXT (pwrite64) (fd, data, size, offset);
  G_UNLOCK (disk);
  return result;
}

/* It only takes note, which also spares the test's own disk. */
int
fdatasync (int fd)
{
  const gint64 size = lseek (fd, 0, SEEK_END);

  G_LOCK (disk);
  if (size > synced_size) {
    synced_size = size;
    synced_fd = fd;
  }
  G_UNLOCK (disk);
  return 0;
}

int
fstatfs64 (int fd, struct statfs64 *status)
{
  const gint64 size = setting ("RIG_DISK_SIZE") ?: 1e12;

  *status = (struct statfs64){ .f_type = setting ("RIG_DISK_FAT") > 0
        ? MSDOS_SUPER_MAGIC
        : EXT4_SUPER_MAGIC,
    .f_bsize = 1024,
    .f_blocks = size / 1024,
    .f_bavail = MAX (size - written, 0) / 1024 };
  return 0;
}

/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */

/* The sanitizers call it before they are ready. */
__attribute__ ((no_sanitize ("address", "thread", "undefined"))) long
sysconf (int name)
{
  if (name == _SC_PHYS_PAGES && setting ("RIG_MEMORY") > 0)
    return setting ("RIG_MEMORY") / getpagesize ();
  return __sysconf (name);
}

static void
kill_sound (void)
{
  alsa_fail (ALSA_FAULT_UNPLUGGED, setting ("RIG_SOUND_DEAD") * GST_SECOND);
}

static void
send_signal (void)
{
  kill (getpid (), setting ("RIG_SIGNAL"));
}

static void
cut_power (void)
{
  G_LOCK (disk);
  if (ftruncate (synced_fd, synced_size) == 0)
    raise (SIGKILL);
  abort ();
}

typedef struct {
  const char *time;
  void (*strike) (void);
} Fault;

static const Fault faults[] = {
  { "RIG_SOUND_DIES", kill_sound },
  { "RIG_SIGNAL_AT", send_signal },
  { "RIG_POWER_CUT", cut_power },
};

static gpointer
wait_and_strike (gpointer data)
{
  const Fault *fault = data;

  g_usleep (setting (fault->time) * G_USEC_PER_SEC);
  fault->strike ();
  return NULL;
}

static gboolean
plugin_init (GstPlugin *plugin)
{
  /* Before the first node is opened, so that the faults' times are exact. */
  if (g_strcmp0 (getenv ("V4L2STD_SIM"), "time=virtual") == 0)
    sim_set_time_mode (SIM_TIME_VIRTUAL);
  alsa_plug (&(AlsaCard){
      getenv ("RIG_SOUND_CAPS") ?: "audio/x-raw,rate=48000,channels=2",
      1 + setting ("RIG_SOUND_PPM") / 1e6, GST_MSECOND });
  for (guint i = 0; i < G_N_ELEMENTS (faults); i++) {
    if (getenv (faults[i].time))
      g_thread_unref (
          g_thread_new ("fault", wait_and_strike, (gpointer) &faults[i]));
  }
  return TRUE;
}

GST_PLUGIN_DEFINE (GST_VERSION_MAJOR, GST_VERSION_MINOR, rig,
    "Faults for v4l2std-record", plugin_init, "0", "LGPL", PACKAGE, PACKAGE)
