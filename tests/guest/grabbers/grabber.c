/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "grabber.h"

#include <glob.h>
#include <poll.h>
#include <string.h>
#include <unistd.h>

#include "chips/chip.h"
#include "tape/script.h"

#define NANOSECONDS G_GINT64_CONSTANT (1000000000)
#define DRIVER_POLL (100 * G_TIME_SPAN_MILLISECOND)
#define DRIVER_TIMEOUT (30 * G_TIME_SPAN_SECOND)
/* The number of every frame until the driver is ready. */
#define NOT_STARTED (-1)

static const ChipModel *const models[] = { &usbtv_model, &em2860_saa7113_model,
  &em2860_tvp5150_model, &stk1160_model, &cx231xx_model, &uvc_model,
  &uvc_mjpeg_model, &uvc_hdmi_model };

struct Grabber {
  const ChipModel *model;
  Descriptors descriptors;
  guint port_number;
  char *sysfs;
  Script *script;
  GThread *thread;
  gint started, stopping, frame; /* atomic */

  /* The thread's own. */
  Tape tape;
  ScriptState state;
  Chip *chip;
  UsbPort *port;
};

static gint64
now (void)
{
  struct timespec time;

  clock_gettime (CLOCK_MONOTONIC, &time);
  return time.tv_sec * NANOSECONDS + time.tv_nsec;
}

static void
set_plugged (Grabber *self, gboolean plugged)
{
  if (plugged && !self->port) {
    self->chip = g_malloc0 (self->model->size);
    self->chip->model = self->model;
    self->chip->tape = &self->tape;
    self->port = usb_port_plug (
        self->port_number, &self->descriptors, &self->model->usb, self->chip);
  } else if (!plugged && self->port) {
    g_clear_pointer (&self->port, usb_port_unplug);
    scan_clear (&self->chip->video);
    scan_clear (&self->chip->vbi);
    g_clear_pointer (&self->chip, g_free);
  }
}

static void
begin_frame (Grabber *self)
{
  const gboolean started = g_atomic_int_get (&self->started);
  const gint number = started ? self->frame + 1 : NOT_STARTED;

  self->state.streaming = self->chip &&
      self->chip->video.last_sent > tape_frame (&self->tape, 0)->start;
  if (started)
    script_run (self->script, number, &self->state);
  tape_advance (&self->tape, MAX (number, 0), &self->state.tape);
  set_plugged (self, self->state.plugged);
  g_atomic_int_set (&self->frame, number);
}

static gpointer
emulate (gpointer data)
{
  Grabber *self = data;

  /* With its own files, the thread unplugs the chip when the process dies.
   * Otherwise closing the video node could wait for an answer for ever. */
  close_range (STDERR_FILENO + 1, G_MAXUINT, CLOSE_RANGE_UNSHARE);
  usb_port_raise_priority ();
  tape_init (&self->tape, now ());
  while (!g_atomic_int_get (&self->stopping)) {
    const gint64 time = now ();
    struct pollfd host = { .fd = -1, .events = POLLIN };
    gint64 wake;

    while ((wake = tape_frame (&self->tape, 0)->end) <= time)
      begin_frame (self);
    if (self->port) {
      const gint64 due = usb_port_serve (self->port, time);

      wake = MIN (wake, due);
      host.fd = usb_port_fd (self->port);
    }
    wake -= now ();
    if (wake > 0)
      ppoll (&host, 1, &(struct timespec){ .tv_nsec = wake }, NULL);
  }
  set_plugged (self, FALSE);
  return NULL;
}

char *
grabber_node (const Grabber *self, GrabberNode node)
{
  static const struct {
    const char *pattern, *prefix;
    gsize skip; /* the letters of the kernel's name that are left out */
  } nodes[] = {
    [GRABBER_VIDEO] = { "video4linux/video*", "/dev/" },
    [GRABBER_VBI] = { "video4linux/vbi*", "/dev/" },
    [GRABBER_SOUND] = { "sound/card*/controlC*", "hw:", sizeof "controlC" - 1 },
  };
  /* Drivers hang their nodes on the device, or on one of its interfaces. */
  g_autofree char *pattern =
      g_strdup_printf ("%s/{.,*:*}/%s", self->sysfs, nodes[node].pattern);
  char *name = NULL;
  glob_t found;

  if (glob (pattern, GLOB_BRACE, NULL, &found) == 0)
    name = g_strconcat (nodes[node].prefix,
        strrchr (found.gl_pathv[0], '/') + 1 + nodes[node].skip, NULL);
  globfree (&found);
  return name;
}

static gboolean
is_probed (Grabber *self)
{
  g_autofree char *video = grabber_node (self, GRABBER_VIDEO);
  g_autofree char *vbi = grabber_node (self, GRABBER_VBI);
  g_autofree char *sound = grabber_node (self, GRABBER_SOUND);
  /* Reading this waits for the device's lock, which a probe holds. */
  g_autofree char *locked = g_build_filename (self->sysfs, "product", NULL);
  g_autofree char *text = NULL;

  return video && sound && (vbi || !self->model->has_vbi) &&
      g_file_get_contents (locked, &text, NULL, NULL);
}

static gboolean
is_gone (Grabber *self)
{
  return !g_file_test (self->sysfs, G_FILE_TEST_EXISTS);
}

static gboolean
wait_until (Grabber *self, gboolean (*condition) (Grabber *self))
{
  const gint64 deadline = g_get_monotonic_time () + DRIVER_TIMEOUT;

  while (!condition (self)) {
    if (g_get_monotonic_time () > deadline)
      return FALSE;
    g_usleep (DRIVER_POLL);
  }
  return TRUE;
}

static const ChipModel *
find_model (const char *name, GError **error)
{
  g_autoptr (GString) names = g_string_new (NULL);

  for (guint i = 0; i < G_N_ELEMENTS (models); i++) {
    if (g_str_equal (name, models[i]->name))
      return models[i];
    g_string_append_printf (names, " %s", models[i]->name);
  }
  g_set_error (error, G_OPTION_ERROR, G_OPTION_ERROR_BAD_VALUE,
      "There is no chip \"%s\". There are:%s", name, names->str);
  return NULL;
}

Grabber *
grabber_new (const char *chip, const char *script, GError **error)
{
  const ChipModel *model = find_model (chip, error);

  if (!model)
    return NULL;

  g_autoptr (Grabber) self = g_new0 (Grabber, 1);
  self->model = model;
  self->frame = NOT_STARTED;
  self->state = (ScriptState){ .tape.lines = 625, .plugged = TRUE };
  self->script = script_new ();
  if (!script_append (self->script, script, error) ||
      !usb_port_find_free (&self->port_number, error))
    return NULL;

  descriptors_init (&self->descriptors);
  self->descriptors.vendor = model->vendor;
  self->descriptors.product = model->product;
  self->descriptors.name = model->product_name;
  model->describe (model, &self->descriptors);
  self->sysfs = usb_port_sysfs_path (self->port_number);
  self->thread = g_thread_new (chip, emulate, self);
  if (!wait_until (self, is_probed)) {
    g_set_error (error, G_FILE_ERROR, G_FILE_ERROR_NODEV,
        "No driver took the %s; dmesg may say why", chip);
    return NULL;
  }
  g_atomic_int_set (&self->started, TRUE);
  while (grabber_frame (self) == NOT_STARTED)
    g_usleep (G_TIME_SPAN_MILLISECOND);
  return g_steal_pointer (&self);
}

void
grabber_free (Grabber *self)
{
  if (self->thread) {
    g_atomic_int_set (&self->stopping, TRUE);
    g_thread_join (self->thread);
    wait_until (self, is_gone);
  }
  descriptors_clear (&self->descriptors);
  script_free (self->script);
  g_free (self->sysfs);
  g_free (self);
}

gint
grabber_frame (Grabber *self)
{
  return g_atomic_int_get (&self->frame);
}

gint
grabber_run (Grabber *self, const char *script, GError **error)
{
  /* The next frame may begin before the steps are queued. */
  const gint start = grabber_frame (self) + 2;
  g_autofree char *text = g_strdup_printf ("@%d,%s", start, script);

  return script_append (self->script, text, error) ? start : MARKS_NONE;
}
