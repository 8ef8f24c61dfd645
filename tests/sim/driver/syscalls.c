/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "driver/syscalls.h"

#include "driver/device.h"
#include "driver/ioctl.h"
#include "libc/real.h"
#include "media/board.h"

#include <fcntl.h>
#include <linux/dma-buf.h>
#include <stdio.h>
#include <sys/mman.h>
#include <unistd.h>

#define MAX_FDS 8192

/* In free-running time, how many of the wire's events a wait may skip before
 * the stream is taken to have stalled and other threads get their turn. */
#define MAX_FREE_JUMPS 8

typedef struct {
  SimFile *file; /* NULL for the mapping of an exported buffer */
  SimMemory *memory;
} Mapping;

typedef struct {
  SimDevice *device;
  const char *path;
  int minor;
  SimStream stream;
  guint entity; /* of a board; 0 for the video and the VBI node */
} Node;

G_STATIC_ASSERT (SIM_MAX_BOARDS *SIM_BOARD_MINORS <= SIM_N_NUMBERS);

SimCounters sim_totals;
SimTimeMode sim_mode_at_first_open;

static SimFile *_Atomic files[MAX_FDS];
static SimMemory *_Atomic exports[MAX_FDS];
static GHashTable *_Atomic mappings; /* by address */

gboolean
sim_fd_is_node (int fd)
{
  return fd >= 0 && fd < MAX_FDS && files[fd];
}

gboolean
sim_fd_is_simulated (int fd)
{
  return fd >= 0 && fd < MAX_FDS && (files[fd] || exports[fd]);
}

gboolean
sim_name_is_node (const char *name)
{
  static const char *const prefixes[] = { "video", "vbi", "media",
    "v4l-subdev" };

  for (guint i = 0; i < G_N_ELEMENTS (prefixes); i++) {
    const gsize length = strlen (prefixes[i]);

    if (strncmp (name, prefixes[i], length) == 0)
      return name[length] &&
          !name[length + strspn (name + length, "0123456789")];
  }
  return FALSE;
}

gboolean
sim_path_is_node (const char *path)
{
  return path && g_str_has_prefix (path, "/dev/") &&
      sim_name_is_node (path + strlen ("/dev/"));
}

static gboolean
is_wanted (const Node *node, const char *path, int minor)
{
  return node->path &&
      (path ? g_str_equal (node->path, path) : node->minor == minor);
}

/* Finds a node by its path, or if that is NULL by its minor. All zero if there
 * is none. */
static Node
find_node (const char *path, int minor)
{
  const SimCard *card;

  for (guint i = 0; (card = sim_card_nth (i)); i++) {
    SimDevice *device = card->device;

    for (SimStream stream = SIM_VIDEO; device && stream <= SIM_VBI; stream++) {
      const Node node = { device, device->paths[stream], device->minors[stream],
        stream };

      if (is_wanted (&node, path, minor))
        return node;
    }
    for (guint entity = 1;
         device && sim_board_of (device) && entity <= SIM_MEDIA_NODE;
         entity++) {
      const Node node = { device, sim_board_node_path (device, entity),
        sim_board_node_minor (device, entity), SIM_VIDEO, entity };

      if (is_wanted (&node, path, minor))
        return node;
    }
  }
  return (Node){ 0 };
}

int
sim_path_minor (const char *path)
{
  SIM_LOCKED;
  const Node node = find_node (path, 0);

  return node.device ? node.minor : -ENOENT;
}

int
sim_fd_minor (int fd)
{
  SIM_LOCKED;
  const SimFile *file = files[fd];

  if (file && file->board)
    return sim_board_node_minor (file->device, file->board->entity);
  return file ? file->device->minors[file->node] : -EBADF;
}

const char *
sim_minor_name (int minor)
{
  SIM_LOCKED;
  const Node node = find_node (NULL, minor);

  return node.device ? node.path + strlen ("/dev/") : NULL;
}

int
sim_sys_access (const char *path, int mode)
{
  SIM_LOCKED;
  const SimDevice *device = find_node (path, 0).device;

  if (!device)
    return -ENOENT;
  if ((mode & X_OK) ||
      (mode != F_OK && device->card->traits.access == SIM_ACCESS_DENIED))
    return -EACCES;
  return 0;
}

static int
open_placeholder (const char *path, int flags)
{
  const int fd =
      REAL (open) (path, flags & (O_ACCMODE | O_NONBLOCK | O_CLOEXEC));

  if (fd < MAX_FDS)
    return fd < 0 ? -errno : fd;
  REAL (close) (fd);
  return -EMFILE;
}

int
sim_sys_open (const char *path, int flags)
{
  SIM_LOCKED;
  const Node node = find_node (path, 0);
  SimDevice *device = node.device;

  sim_totals.opens++;
  if (!device)
    return -ENOENT;
  if (device->card->traits.access == SIM_ACCESS_DENIED)
    return -EACCES;

  const int failure = sim_script_take_failure (device->card, SIM_CALL_OPEN);
  const int fd = failure ? failure : open_placeholder ("/dev/null", flags);
  if (fd < 0)
    return fd;

  /* Until now the process may have been waiting for others, as GStreamer does
   * for its plugin scanner. */
  if (sim_mode_at_first_open != SIM_TIME_REAL)
    sim_set_time_mode (sim_mode_at_first_open);
  sim_mode_at_first_open = SIM_TIME_REAL;

  files[fd] = sim_file_new (device, node.stream);
  if (node.entity)
    sim_board_open (files[fd], node.entity);
  sim_totals.open_fds++;
  return fd;
}

int
sim_export (SimMemory *memory, int flags)
{
  char path[32];

  /* Unlike a duplicate, this has its own access mode and position. */
  snprintf (path, sizeof path, "/proc/self/fd/%d", memory->fd);

  const int fd = open_placeholder (path, flags);
  if (fd >= 0) {
    exports[fd] = sim_memory_ref (memory);
    sim_totals.exported_fds++;
  }
  return fd;
}

void
sim_sys_forget (int fd)
{
  if (!sim_fd_is_simulated (fd))
    return;

  SIM_LOCKED;
  SimFile *file = files[fd];
  SimMemory *memory = exports[fd];

  files[fd] = NULL;
  exports[fd] = NULL;
  if (file) {
    sim_file_unref (file);
    sim_totals.open_fds--;
  }
  if (memory) {
    sim_memory_unref (memory);
    sim_totals.exported_fds--;
  }
}

void
sim_sys_dup (int fd, int copy)
{
  if (!sim_fd_is_simulated (fd) || copy >= MAX_FDS)
    return;

  SIM_LOCKED;
  if (files[fd]) {
    files[copy] = sim_file_ref (files[fd]);
    sim_totals.open_fds++;
  } else if (exports[fd]) {
    exports[copy] = sim_memory_ref (exports[fd]);
    sim_totals.exported_fds++;
  }
}

/* Brings the card up to the present. Returns FALSE if it is gone. */
static gboolean
is_present (const SimFile *file)
{
  if (file->device->card)
    sim_wire_advance (file->device->card);
  return file->device->card != NULL;
}

static void
watch (const SimFile *file, SimWait *wait)
{
  const SimQueue *queue = &file->device->queues[file->stream];

  wait->topics |= sim_card_topic (file->device->card, file->stream);
  wait->deadline = MIN (wait->deadline, sim_queue_next (queue));
}

/* Moves free-running time on to the file's next event. */
static gboolean
run_free (const SimFile *file, gint64 deadline, guint *jumps)
{
  const SimQueue *queue = &file->device->queues[file->stream];

  if (sim_clock_mode () != SIM_TIME_FREE || !queue->running ||
      queue->queued.length + queue->done.length == 0 ||
      ++*jumps > MAX_FREE_JUMPS || sim_queue_next (queue) > deadline)
    return FALSE;
  sim_clock_jump (sim_queue_next (queue));
  return TRUE;
}

static gssize
attempt (SimFile *file, guint32 call, void *data, gsize size)
{
  if (!is_present (file))
    return -ENODEV;
  if (call == SIM_CALL_READ)
    return sim_file_io_read (file, data, size);
  if (call == SIM_CALL_WRITE)
    return sim_file_io_write (file, data, size);
  return file->device->board ? sim_board_ioctl (file, call, data)
                             : sim_ioctl (file, call, data);
}

/* Makes a call that may block, with the lock held once. */
static gssize
perform (int fd, guint32 call, void *data, gsize size)
{
  SimFile *file = files[fd];

  if (!file)
    return -EBADF;
  if (!is_present (file))
    return -ENODEV;
  if (_IOC_TYPE (call) == 'V')
    file->device->card->ioctl_counts[_IOC_NR (call)]++;

  gssize result = sim_script_take_failure (file->device->card, call);
  if (result < 0)
    return result;

  sim_file_ref (file);
  for (guint jumps = 0;
       (result = attempt (file, call, data, size)) == -EAGAIN;) {
    SimWait wait = { SIM_NEVER, .serial = sim_wait_serial () };

    if (REAL (fcntl) (fd, F_GETFL) & O_NONBLOCK) {
      result = call == VIDIOC_DQEVENT ? -ENOENT : -EAGAIN;
      break;
    }
    if (run_free (file, SIM_NEVER, &jumps))
      continue;
    watch (file, &wait);
    sim_unlock ();
    result = sim_wait (&wait);
    sim_lock ();
    if (result == -EINTR)
      break;
  }
  if (call == VIDIOC_QUERYSTD && result == 0)
    sim_sleep_unlocked (sim_file_traits (file)->querystd_time);
  sim_file_unref (file);
  return result;
}

int
sim_sys_ioctl (int fd, guint32 request, void *arg)
{
  SIM_LOCKED;

  sim_totals.ioctls++;
  if (exports[fd])
    return request == DMA_BUF_IOCTL_SYNC ? 0 : -ENOTTY;
  return _IOC_TYPE (request) == 'V' || _IOC_TYPE (request) == '|'
      ? perform (fd, request, arg, 0)
      : -ENOTTY;
}

/* Whether a read goes on past the end of a frame. */
static gboolean
is_byte_stream (const SimFile *file)
{
  return file && file->device->card && file->stream == SIM_VIDEO &&
      sim_file_traits (file)->byte_stream &&
      !file->device->picture.format->planes[0];
}

gssize
sim_sys_read (int fd, void *data, gsize size)
{
  SIM_LOCKED;
  gsize total = 0;

  sim_totals.reads++;
  do {
    const gssize result =
        perform (fd, SIM_CALL_READ, (guint8 *) data + total, size - total);

    if (result <= 0)
      return total > 0 ? (gssize) total : result;
    total += result;
  } while (total < size && is_byte_stream (files[fd]));
  return total;
}

gssize
sim_sys_write (int fd, const void *data, gsize size)
{
  SIM_LOCKED;

  sim_totals.writes++;
  return perform (fd, SIM_CALL_WRITE, (void *) data, size);
}

short
sim_sys_poll (int fd, short events, SimWait *wait)
{
  SIM_LOCKED;
  SimFile *file = files[fd];
  guint jumps = 0;
  short revents;

  if (!file)
    return POLLNVAL;
  do {
    if (!is_present (file))
      return POLLERR | POLLHUP | (events & POLLPRI);
    revents = file->n_pending > 0 ? POLLPRI : 0;
    if (!file->board)
      revents |=
          sim_queue_poll (&file->device->queues[file->stream], file, events);
    revents &= events | POLLERR;
  } while (!revents && (events & (POLLIN | POLLOUT)) &&
      run_free (file, wait->deadline, &jumps));
  watch (file, wait);
  return revents;
}

void
sim_sys_count_poll (void)
{
  SIM_LOCKED;

  sim_totals.polls++;
}

static int
find_memory (SimFile *file, int flags, gint64 offset, SimMemory **memory)
{
  if (!is_present (file))
    return -ENODEV;
  *memory = sim_buffer_memory_at (file->device, offset);
  if (!*memory || !(flags & MAP_SHARED))
    return -EINVAL;
  return sim_script_take_failure (file->device->card, SIM_CALL_MMAP);
}

int
sim_sys_mmap (void **address, gsize size, int protection, int flags, int fd,
    gint64 offset)
{
  SIM_LOCKED;
  Mapping mapping = { files[fd], exports[fd] };

  sim_totals.mmaps++;
  if (mapping.file) {
    const int result =
        find_memory (mapping.file, flags, offset, &mapping.memory);

    if (result < 0)
      return result;
    fd = mapping.memory->fd;
    offset = 0;
  }
  if (!mapping.memory || offset + size > mapping.memory->size)
    return -EINVAL;
  *address = REAL (mmap64) (*address, size, protection, flags, fd, offset);
  if (*address == MAP_FAILED)
    return -errno;

  if (mapping.file)
    sim_file_ref (mapping.file);
  sim_memory_ref (mapping.memory);
  if (!mappings)
    mappings = g_hash_table_new (NULL, NULL);
  g_hash_table_insert (
      mappings, *address, g_memdup2 (&mapping, sizeof mapping));
  sim_totals.mappings++;
  return 0;
}

void
sim_sys_unmap (void *address)
{
  if (!mappings)
    return;

  SIM_LOCKED;
  g_autofree Mapping *mapping = g_hash_table_lookup (mappings, address);

  if (!mapping)
    return;
  g_hash_table_remove (mappings, address);
  sim_memory_unref (mapping->memory);
  if (mapping->file)
    sim_file_unref (mapping->file);
  sim_totals.mappings--;
}
