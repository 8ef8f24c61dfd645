/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "config.h"

#include "provider/gststdhotplug.h"

#ifdef HAVE_GUDEV
#include <gudev/gudev.h>

struct GstStdHotplug {
  GHookFunc changed;
  gpointer user_data;
  GMainContext *context;
  GUdevClient *client;
  GThread *thread;
  gint stopping; /* atomic */
};

static gpointer
listen_to_udev (gpointer data)
{
  GstStdHotplug *self = data;

  while (!g_atomic_int_get (&self->stopping))
    g_main_context_iteration (self->context, TRUE);
  return NULL;
}

static void
on_uevent (
    GUdevClient *client, const char *action, GUdevDevice *device, gpointer data)
{
  const GstStdHotplug *self = data;

  self->changed (self->user_data);
}

GstStdHotplug *
gst_std_hotplug_new (GHookFunc changed, gpointer user_data)
{
  GstStdHotplug *self = g_new (GstStdHotplug, 1);

  *self = (GstStdHotplug){ changed, user_data, g_main_context_new () };
  /* The client attaches itself to the context that is the default now. */
  g_main_context_push_thread_default (self->context);
  self->client = g_udev_client_new (
      (const char *const[]){ "video4linux", "media", "sound", NULL });
  g_main_context_pop_thread_default (self->context);
  g_signal_connect (self->client, "uevent", G_CALLBACK (on_uevent), self);
  self->thread = g_thread_new ("v4l2std-hotplug", listen_to_udev, self);
  return self;
}

void
gst_std_hotplug_free (GstStdHotplug *self)
{
  g_atomic_int_set (&self->stopping, TRUE);
  g_main_context_wakeup (self->context);
  g_thread_join (self->thread);
  g_object_unref (self->client);
  g_main_context_unref (self->context);
  g_free (self);
}

#else

GstStdHotplug *
gst_std_hotplug_new (GHookFunc changed, gpointer user_data)
{
  return NULL;
}

void
gst_std_hotplug_free (GstStdHotplug *self)
{
}

#endif
