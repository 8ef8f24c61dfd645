/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "record/preview.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "record/console.h"

#define PIPE_SIZE (1 << 20)

struct RecordPreview {
  GPid window;
  int pipe;
  GThread *thread;

  GMutex lock;
  GCond changed;
  GstSample *frame; /* the latest, if it has not been sent */
  RecordLevels levels;
  gboolean stopping;
};

static gboolean
send_all (int fd, const void *data, gsize size)
{
  for (gsize sent = 0; sent < size;) {
    const gssize n = write (fd, (const guint8 *) data + sent, size - sent);

    if (n < 0 && errno != EINTR)
      return FALSE;
    sent += MAX (n, 0);
  }
  return TRUE;
}

static gboolean
send_frame (int fd, GstSample *frame, const RecordLevels *levels)
{
  GstBuffer *buffer = gst_sample_get_buffer (frame);
  GstVideoInfo info;
  GstMapInfo map;
  gboolean sent;

  if (!gst_video_info_from_caps (&info, gst_sample_get_caps (frame)) ||
      !gst_buffer_map (buffer, &map, GST_MAP_READ))
    return FALSE;
  sent =
      send_all (fd,
          &(RecordPreviewHeader){ GST_VIDEO_INFO_FORMAT (&info), info.width,
              info.height, info.par_n, info.par_d, info.colorimetry, *levels },
          sizeof (RecordPreviewHeader)) &&
      send_all (fd, map.data, map.size);
  gst_buffer_unmap (buffer, &map);
  return sent;
}

static gpointer
run (gpointer data)
{
  RecordPreview *self = data;
  gboolean is_open = TRUE;

  g_mutex_lock (&self->lock);
  while (is_open && !self->stopping) {
    g_autoptr (GstSample) frame = g_steal_pointer (&self->frame);
    const RecordLevels levels = self->levels;

    if (!frame) {
      g_cond_wait (&self->changed, &self->lock);
      continue;
    }
    self->levels = (RecordLevels){ 0 };
    g_mutex_unlock (&self->lock);
    is_open = send_frame (self->pipe, frame, &levels);
    g_mutex_lock (&self->lock);
  }
  if (!self->stopping) {
    record_console_say (
        RECORD_EVENT_NOTE, "The preview has closed. The recording goes on.");
  }
  g_mutex_unlock (&self->lock);
  return NULL;
}

/* Ctrl-C is for the recorder alone, which also comes first for the processor.
 */
static void
set_up_window (gpointer unused)
{
  setpgid (0, 0);
  setpriority (PRIO_PROCESS, 0, 15);
}

RecordPreview *
record_preview_start (void)
{
  const char *argv[] = { "/proc/self/exe", "v4l2std-record", "--preview-window",
    NULL };
  g_autofree RecordPreview *self = g_new0 (RecordPreview, 1);
  g_autoptr (GError) error = NULL;

  if (!g_spawn_async_with_pipes (NULL, (char **) argv, NULL,
          G_SPAWN_DO_NOT_REAP_CHILD | G_SPAWN_FILE_AND_ARGV_ZERO |
              G_SPAWN_CLOEXEC_PIPES,
          set_up_window, NULL, &self->window, &self->pipe, NULL, NULL,
          &error)) {
    record_console_say (RECORD_EVENT_WARNING, "No preview: %s", error->message);
    return NULL;
  }
  fcntl (self->pipe, F_SETPIPE_SZ, PIPE_SIZE);
  g_mutex_init (&self->lock);
  g_cond_init (&self->changed);
  self->thread = g_thread_new ("preview", run, self);
  return g_steal_pointer (&self);
}

void
record_preview_stop (RecordPreview *self)
{
  g_mutex_lock (&self->lock);
  self->stopping = TRUE;
  g_cond_signal (&self->changed);
  g_mutex_unlock (&self->lock);
  /* This also ends a write that waits for the window. */
  kill (self->window, SIGKILL);
  g_thread_join (self->thread);
  waitpid (self->window, NULL, 0);
  close (self->pipe);
  g_clear_pointer (&self->frame, gst_sample_unref);
  g_mutex_clear (&self->lock);
  g_cond_clear (&self->changed);
  g_free (self);
}

void
record_preview_show (RecordPreview *self, GstBuffer *frame, GstCaps *caps)
{
  g_mutex_lock (&self->lock);
  g_clear_pointer (&self->frame, gst_sample_unref);
  self->frame = gst_sample_new (frame, caps, NULL, NULL);
  g_cond_signal (&self->changed);
  g_mutex_unlock (&self->lock);
}

void
record_preview_measure (RecordPreview *self, GstBuffer *sound, GstCaps *caps)
{
  RecordLevels levels;
  GstAudioInfo info;
  GstMapInfo map;

  if (!gst_audio_info_from_caps (&info, caps) ||
      !gst_buffer_map (sound, &map, GST_MAP_READ))
    return;
  levels = record_levels_measure (&info, map.data, map.size / info.bpf);
  gst_buffer_unmap (sound, &map);
  g_mutex_lock (&self->lock);
  record_levels_merge (&self->levels, &levels);
  g_mutex_unlock (&self->lock);
}
