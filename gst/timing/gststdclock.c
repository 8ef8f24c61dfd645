/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "timing/gststdclock.h"

#include "common/timing/signal-clock.h"

struct _GstStdClock {
  GstSystemClock parent;

  /* Not the object lock, which GstClock holds around some readings. The
   * monotonic clock is read under it, so that no reading predates a steer. */
  GMutex lock;
  StdSignalClock signal;
};

G_DEFINE_FINAL_TYPE (GstStdClock, gst_std_clock, GST_TYPE_SYSTEM_CLOCK)

static GstClockTime
gst_std_clock_get_internal_time (GstClock *clock)
{
  GstStdClock *self = GST_STD_CLOCK (clock);

  g_mutex_lock (&self->lock);
  const gint64 time =
      std_signal_clock_read (&self->signal, gst_std_monotonic_now ());
  g_mutex_unlock (&self->lock);
  return time;
}

static void
gst_std_clock_finalize (GObject *object)
{
  g_mutex_clear (&GST_STD_CLOCK (object)->lock);
  G_OBJECT_CLASS (gst_std_clock_parent_class)->finalize (object);
}

static void
gst_std_clock_class_init (GstStdClockClass *klass)
{
  G_OBJECT_CLASS (klass)->finalize = gst_std_clock_finalize;
  GST_CLOCK_CLASS (klass)->get_internal_time = gst_std_clock_get_internal_time;
}

static void
gst_std_clock_init (GstStdClock *self)
{
  g_mutex_init (&self->lock);
}

GstStdClock *
gst_std_clock_new (const char *name)
{
  /* The type keeps others from taking it for the monotonic system clock. */
  return gst_object_ref_sink (g_object_new (GST_TYPE_STD_CLOCK, "name", name,
      "clock-type", GST_CLOCK_TYPE_OTHER, NULL));
}

void
gst_std_clock_set_provided (
    GstStdClock *self, GstElement *element, gboolean provide)
{
  GstObject *object = GST_OBJECT (element);
  gboolean before;

  GST_OBJECT_LOCK (element);
  before = GST_OBJECT_FLAG_IS_SET (element, GST_ELEMENT_FLAG_PROVIDE_CLOCK);
  GST_OBJECT_FLAG_UNSET (element, GST_ELEMENT_FLAG_PROVIDE_CLOCK);
  GST_OBJECT_FLAG_SET (element, provide ? GST_ELEMENT_FLAG_PROVIDE_CLOCK : 0);
  GST_OBJECT_UNLOCK (element);

  if (provide != before)
    gst_element_post_message (element,
        provide ? gst_message_new_clock_provide (object, GST_CLOCK (self), TRUE)
                : gst_message_new_clock_lost (object, GST_CLOCK (self)));
}

GstClock *
gst_std_clock_get_provided (GstStdClock *self, GstElement *element)
{
  gboolean provide;

  GST_OBJECT_LOCK (element);
  provide = GST_OBJECT_FLAG_IS_SET (element, GST_ELEMENT_FLAG_PROVIDE_CLOCK);
  GST_OBJECT_UNLOCK (element);
  return provide ? gst_object_ref (GST_CLOCK (self)) : NULL;
}

GstClockTime
gst_std_clock_steer (GstStdClock *self, const StdCadence *cadence,
    const StdSlot *slot, GstClockTime earliest)
{
  g_mutex_lock (&self->lock);
  const gint64 time = std_signal_clock_steer (
      &self->signal, cadence, slot, gst_std_monotonic_now (), earliest);
  g_mutex_unlock (&self->lock);
  return time;
}
