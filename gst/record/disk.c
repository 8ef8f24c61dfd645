/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "record/disk.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/magic.h>
#include <string.h>
#include <sys/statfs.h>
#include <unistd.h>

#define SYNC_INTERVAL G_TIME_SPAN_SECOND

struct RecordFile {
  RecordDisk *disk;
  char *path;
  int fd;
  guint64 size;

  /* The disk thread's. */
  gboolean is_listed, needs_sync, failed;
};

typedef struct {
  RecordFile *file;
  guint64 offset;
  gsize replaced; /* if not 0, the data takes the place of so many bytes */
  gsize size;
  guint8 data[];
} Write;

struct RecordDisk {
  char *name;
  int folder; /* may be -1 */
  gboolean is_fat;
  gsize max_queued;
  GPtrArray *files;
  guint64 size;
  GThread *thread;

  GMutex lock;
  GCond changed;
  GQueue writes;
  gsize queued;
  guint64 space; /* not counting what is queued */
  gboolean closing;
  GError *error;

  /* The disk thread's. */
  GPtrArray *unsynced;
};

static void
fail (RecordFile *file, int cause)
{
  RecordDisk *self = file->disk;
  g_autoptr (GMutexLocker) locker G_GNUC_UNUSED =
      g_mutex_locker_new (&self->lock);

  file->failed = TRUE;
  if (!self->error) {
    self->error = g_error_new (G_FILE_ERROR, g_file_error_from_errno (cause),
        "Cannot write %s: %s. What was written before still plays.", file->path,
        g_strerror (cause));
  }
}

static void
write_all (RecordFile *file, guint64 offset, gconstpointer data, gsize size)
{
  for (gsize done = 0; done < size && !file->failed;) {
    const gssize n = pwrite (
        file->fd, (const guint8 *) data + done, size - done, offset + done);

    if (n > 0)
      done += n;
    else if (n == 0 || errno != EINTR)
      fail (file, n == 0 ? ENOSPC : errno);
  }
}

static void
replace_start (const Write *write)
{
  RecordFile *file = write->file;
  g_autofree char *old = NULL;
  gsize size;

  if (file->failed || !g_file_get_contents (file->path, &old, &size, NULL) ||
      size < write->replaced)
    return;
  size -= write->replaced;
  write_all (file, 0, write->data, write->size);
  write_all (file, write->size, old + write->replaced, size);
  if (ftruncate (file->fd, write->size + size) < 0)
    fail (file, errno);
}

static void
perform (RecordDisk *self, const Write *write)
{
  RecordFile *file = write->file;

  if (write->replaced)
    replace_start (write);
  else
    write_all (file, write->offset, write->data, write->size);
  if (!file->needs_sync)
    g_ptr_array_add (self->unsynced, file);
  file->needs_sync = TRUE;
}

static void
sync_files (RecordDisk *self)
{
  gboolean has_new_file = FALSE;

  for (guint i = 0; i < self->unsynced->len; i++) {
    RecordFile *file = self->unsynced->pdata[i];

    /* EINVAL: the file system has no such thing. */
    if (fdatasync (file->fd) < 0 && errno != EINVAL)
      fail (file, errno);
    has_new_file |= !file->is_listed;
    file->is_listed = TRUE;
    file->needs_sync = FALSE;
  }
  g_ptr_array_set_size (self->unsynced, 0);
  if (has_new_file && self->folder >= 0)
    fsync (self->folder);
}

static guint64
measure_space (const RecordDisk *self)
{
  struct statfs status;

  if (fstatfs (self->folder, &status) < 0 || status.f_blocks == 0)
    return RECORD_DISK_SPACE_UNKNOWN;
  return (guint64) status.f_bavail * status.f_bsize;
}

static gpointer
run (gpointer data)
{
  RecordDisk *self = data;
  gint64 next_sync = g_get_monotonic_time () + SYNC_INTERVAL;

  g_mutex_lock (&self->lock);
  while (!self->closing || self->writes.length > 0) {
    if (g_get_monotonic_time () >= next_sync) {
      guint64 space;

      g_mutex_unlock (&self->lock);
      sync_files (self);
      space = measure_space (self);
      next_sync = g_get_monotonic_time () + SYNC_INTERVAL;
      g_mutex_lock (&self->lock);
      self->space = space;
    } else if (self->writes.length > 0) {
      g_autofree Write *write = g_queue_pop_head (&self->writes);

      g_mutex_unlock (&self->lock);
      perform (self, write);
      g_mutex_lock (&self->lock);
      self->queued -= write->size;
      if (self->space != RECORD_DISK_SPACE_UNKNOWN)
        self->space -= MIN (self->space, write->size);
      g_cond_signal (&self->changed);
    } else {
      g_cond_wait_until (&self->changed, &self->lock, next_sync);
    }
  }
  g_mutex_unlock (&self->lock);
  sync_files (self);
  return NULL;
}

RecordDisk *
record_disk_new (const char *name, gsize max_queued)
{
  RecordDisk *self = g_new0 (RecordDisk, 1);
  g_autofree char *folder = g_path_get_dirname (name);
  struct statfs status;

  self->name = g_strdup (name);
  self->folder = open (folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  self->is_fat = fstatfs (self->folder, &status) == 0 &&
      status.f_type == MSDOS_SUPER_MAGIC;
  self->max_queued = max_queued;
  self->files = g_ptr_array_new ();
  self->unsynced = g_ptr_array_new ();
  self->space = measure_space (self);
  g_mutex_init (&self->lock);
  g_cond_init (&self->changed);
  self->thread = g_thread_new ("disk", run, self);
  return self;
}

gboolean
record_disk_close (RecordDisk *self, GError **error)
{
  gboolean complete;

  g_mutex_lock (&self->lock);
  self->closing = TRUE;
  g_cond_signal (&self->changed);
  g_mutex_unlock (&self->lock);
  g_thread_join (self->thread);

  for (guint i = 0; i < self->files->len; i++) {
    RecordFile *file = self->files->pdata[i];

    if (close (file->fd) < 0)
      fail (file, errno);
    g_free (file->path);
    g_free (file);
  }
  complete = record_disk_check (self, error);
  if (self->folder >= 0)
    close (self->folder);
  g_clear_error (&self->error);
  g_ptr_array_unref (self->files);
  g_ptr_array_unref (self->unsynced);
  g_mutex_clear (&self->lock);
  g_cond_clear (&self->changed);
  g_free (self->name);
  g_free (self);
  return complete;
}

RecordFile *
record_disk_create (RecordDisk *self, const char *suffix, GError **error)
{
  g_autofree char *path = g_strconcat (self->name, ".", suffix, NULL);
  const int fd = open (path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  const int cause = errno;
  RecordFile *file;

  if (fd < 0) {
    g_set_error (error, G_FILE_ERROR, g_file_error_from_errno (cause),
        "Cannot create %s: %s.", path, g_strerror (cause));
    return NULL;
  }
  file = g_new (RecordFile, 1);
  *file = (RecordFile){ self, g_steal_pointer (&path), fd };
  g_ptr_array_add (self->files, file);
  return file;
}

const GPtrArray *
record_disk_get_files (const RecordDisk *self)
{
  return self->files;
}

guint64
record_disk_get_size (const RecordDisk *self)
{
  return self->size;
}

guint64
record_disk_get_space (RecordDisk *self)
{
  guint64 space;

  g_mutex_lock (&self->lock);
  space = self->space;
  if (space != RECORD_DISK_SPACE_UNKNOWN)
    space -= MIN (space, self->queued);
  g_mutex_unlock (&self->lock);
  return space;
}

gboolean
record_disk_is_fat (const RecordDisk *self)
{
  return self->is_fat;
}

gboolean
record_disk_check (RecordDisk *self, GError **error)
{
  g_autoptr (GMutexLocker) locker G_GNUC_UNUSED =
      g_mutex_locker_new (&self->lock);

  if (self->error)
    g_propagate_error (error, g_error_copy (self->error));
  return !self->error;
}

const char *
record_file_get_path (const RecordFile *file)
{
  return file->path;
}

guint64
record_file_get_size (const RecordFile *file)
{
  return file->size;
}

static void
enqueue (const Write *header, gconstpointer data)
{
  RecordDisk *self = header->file->disk;
  Write *write = g_malloc (sizeof *write + header->size);

  *write = *header;
  memcpy (write->data, data, write->size);
  self->size += write->size;

  g_mutex_lock (&self->lock);
  while (self->queued > self->max_queued)
    g_cond_wait (&self->changed, &self->lock);
  self->queued += write->size;
  g_queue_push_tail (&self->writes, write);
  g_cond_signal (&self->changed);
  g_mutex_unlock (&self->lock);
}

void
record_file_write_at (
    RecordFile *file, guint64 offset, gconstpointer data, gsize size)
{
  if (!file || size == 0)
    return;
  file->size = MAX (file->size, offset + size);
  enqueue (&(Write){ .file = file, .offset = offset, .size = size }, data);
}

void
record_file_append (RecordFile *file, gconstpointer data, gsize size)
{
  record_file_write_at (file, file ? file->size : 0, data, size);
}

void
record_file_printf (RecordFile *file, const char *format, ...)
{
  g_autofree char *text = NULL;
  va_list args;

  va_start (args, format);
  text = g_strdup_vprintf (format, args);
  va_end (args);
  record_file_append (file, text, strlen (text));
}

void
record_file_replace_start (RecordFile *file, gsize size, const char *text)
{
  if (!file)
    return;
  file->size = file->size - size + strlen (text);
  enqueue (
      &(Write){ .file = file, .replaced = size, .size = strlen (text) }, text);
}
