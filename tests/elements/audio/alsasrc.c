/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "alsasrc.h"

#include <gst/audio/gstaudiosrc.h>

#include "sim.h"

G_LOCK_DEFINE_STATIC (wire);
static struct {
  AlsaCard card;
  gint64 origin, fault_end;
  AlsaFault fault;
  gint rate;
} wire;

G_DECLARE_FINAL_TYPE (AlsaSrc, alsa_src, ALSA, SRC, GstAudioSrc)

struct _AlsaSrc {
  GstAudioSrc parent;

  gboolean known, dead, running;
  guint32 next;
};

G_DEFINE_FINAL_TYPE (AlsaSrc, alsa_src, GST_TYPE_AUDIO_SRC)

void
alsa_remove_stock (void)
{
  g_autoptr (GstPluginFeature) stock =
      gst_registry_lookup_feature (gst_registry_get (), "alsasrc");

  if (stock)
    gst_registry_remove_feature (gst_registry_get (), stock);
}

void
alsa_plug (const AlsaCard *card)
{
  wire.card = *card;
  wire.origin = sim_now ();
  wire.fault_end = 0;
  alsa_remove_stock ();
  gst_element_register (NULL, "alsasrc", GST_RANK_NONE, alsa_src_get_type ());
}

void
alsa_fail (AlsaFault fault, GstClockTime duration)
{
  G_LOCK (wire);
  wire.fault = fault;
  wire.fault_end = sim_now () + duration;
  G_UNLOCK (wire);
}

static gboolean
has_fault (AlsaFault fault)
{
  gboolean has;

  G_LOCK (wire);
  has = wire.fault == fault && sim_now () < wire.fault_end;
  G_UNLOCK (wire);
  return has;
}

static gdouble
samples_per_ns (void)
{
  return g_atomic_int_get (&wire.rate) * wire.card.speed / GST_SECOND;
}

gint64
alsa_sample_time (guint32 number)
{
  return wire.origin + number / samples_per_ns ();
}

/* Sleeps while the device gives nothing. FALSE if the read times out. */
static gboolean
wait_for_device (AlsaSrc *self)
{
  const gint64 timeout = sim_now () + 550 * GST_MSECOND;

  self->dead |= has_fault (ALSA_FAULT_STALL_UNTIL_REOPENED);
  while (self->dead || has_fault (ALSA_FAULT_STALL) ||
      has_fault (ALSA_FAULT_OVERRUN)) {
    self->running = FALSE;
    if (sim_now () >= timeout)
      return FALSE;
    g_usleep (5000);
  }
  return TRUE;
}

static guint
alsa_src_read (
    GstAudioSrc *src, gpointer data, guint length, GstClockTime *timestamp)
{
  AlsaSrc *self = ALSA_SRC (src);
  const gsize bpf = GST_AUDIO_BASE_SRC (src)->ringbuffer->spec.info.bpf;
  const guint count = length / bpf;
  gint64 due;

  if (has_fault (ALSA_FAULT_UNPLUGGED)) {
    GST_ELEMENT_ERROR (self, RESOURCE, READ, ("Disconnected."), (NULL));
    g_usleep (1000);
    return -1;
  }
  if (!wait_for_device (self))
    return length;
  if (!self->running)
    self->next = (sim_now () - wire.origin) * samples_per_ns ();
  self->running = TRUE;

  due = alsa_sample_time (self->next + count) +
      g_random_double () * wire.card.jitter;
  g_usleep (MAX (due - sim_now (), 0) / GST_USECOND + 1);
  memset (data, 0, length);
  for (guint i = 0; i < count; i++, self->next++)
    memcpy (
        (guint8 *) data + i * bpf, &self->next, MIN (bpf, sizeof self->next));
  return length;
}

static gboolean
alsa_src_open (GstAudioSrc *src)
{
  AlsaSrc *self = ALSA_SRC (src);

  if (has_fault (ALSA_FAULT_BUSY)) {
    GST_ELEMENT_ERROR (self, RESOURCE, BUSY, ("Busy."), (NULL));
    return FALSE;
  }
  if (!self->known || has_fault (ALSA_FAULT_UNPLUGGED)) {
    GST_ELEMENT_ERROR (self, RESOURCE, OPEN_READ, ("No such device."), (NULL));
    return FALSE;
  }
  self->dead = self->running = FALSE;
  return TRUE;
}

static gboolean
alsa_src_prepare (GstAudioSrc *src, GstAudioRingBufferSpec *spec)
{
  g_atomic_int_set (&wire.rate, spec->info.rate);
  return TRUE;
}

static gboolean
alsa_src_succeed (GstAudioSrc *src)
{
  return TRUE;
}

static GstCaps *
alsa_src_get_caps (GstBaseSrc *src, GstCaps *filter)
{
  g_autoptr (GstCaps) caps = gst_caps_from_string (wire.card.caps);

  if (!strstr (wire.card.caps, "format="))
    gst_caps_set_simple (caps, "format", G_TYPE_STRING, "S16LE", NULL);
  gst_caps_set_simple (caps, "layout", G_TYPE_STRING, "interleaved", NULL);
  return gst_caps_intersect (caps, filter ? filter : caps);
}

static void
alsa_src_set_property (
    GObject *object, guint id, const GValue *value, GParamSpec *pspec)
{
  ALSA_SRC (object)->known = g_str_equal (g_value_get_string (value), "card");
}

static void
alsa_src_class_init (AlsaSrcClass *klass)
{
  static GstStaticPadTemplate pad = GST_STATIC_PAD_TEMPLATE (
      "src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS ("audio/x-raw"));
  GstAudioSrcClass *audio = GST_AUDIO_SRC_CLASS (klass);

  G_OBJECT_CLASS (klass)->set_property = alsa_src_set_property;
  g_object_class_install_property (G_OBJECT_CLASS (klass), 1,
      g_param_spec_string ("device", NULL, NULL, NULL, G_PARAM_WRITABLE));
  gst_element_class_add_static_pad_template (GST_ELEMENT_CLASS (klass), &pad);
  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass),
      "Sound device", "Source/Audio", "Counts samples", "gst-v4l2std");
  GST_BASE_SRC_CLASS (klass)->get_caps = alsa_src_get_caps;
  audio->close = audio->unprepare = alsa_src_succeed;
  audio->open = alsa_src_open;
  audio->prepare = alsa_src_prepare;
  audio->read = alsa_src_read;
}

static void
alsa_src_init (AlsaSrc *self)
{
}
