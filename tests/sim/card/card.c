/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The list of cards, and the ways in: sim.h and V4L2STD_SIM. */
#include "card/card.h"

#include "driver/device.h"
#include "driver/ioctl.h"
#include "time/wait.h"

#include <pthread.h>
#include <stdio.h>
#include <unistd.h>

#define VARIABLE "V4L2STD_SIM"

static pthread_mutex_t mutex = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;
static SimCard *cards[64];
static guint n_cards;

void
sim_lock (void)
{
  pthread_mutex_lock (&mutex);
}

void
sim_unlock (void)
{
  pthread_mutex_unlock (&mutex);
}

void
sim_unlock_scope (const int *unused)
{
  sim_unlock ();
}

void
sim_sleep_unlocked (gint64 time)
{
  const SimWait wait = { .deadline = sim_now () + time };

  sim_unlock ();
  while (sim_wait (&wait) != -ETIMEDOUT)
    continue;
  sim_lock ();
}

SimCard *
sim_card_nth (guint n)
{
  if (n >= n_cards)
    return NULL;
  sim_wire_advance (cards[n]);
  return cards[n];
}

guint64
sim_card_topic (const SimCard *card, SimStream stream)
{
  return G_GUINT64_CONSTANT (1) << (2 * card->index + stream) % 64;
}

void
sim_card_notify (const SimCard *card)
{
  sim_wait_notify (
      sim_card_topic (card, SIM_VIDEO) | sim_card_topic (card, SIM_VBI));
}

double
sim_card_random (const SimCard *card, guint64 frame, guint purpose)
{
  const guint64 inputs[] = { card->traits.seed, card->index, frame, purpose };
  guint64 hash = 0;

  /* The SplitMix64 finaliser. */
  for (guint i = 0; i < G_N_ELEMENTS (inputs); i++) {
    hash += inputs[i] + 0x9e3779b97f4a7c15;
    hash = (hash ^ hash >> 30) * 0xbf58476d1ce4e5b9;
    hash = (hash ^ hash >> 27) * 0x94d049bb133111eb;
    hash ^= hash >> 31;
  }
  return (hash >> 11) * 0x1p-53;
}

static void
clear_shown (gpointer shown)
{
  g_bytes_unref (((SimShown *) shown)->data);
}

static GArray *
new_record (void)
{
  GArray *record = g_array_new (FALSE, FALSE, sizeof (SimShown));

  g_array_set_clear_func (record, clear_shown);
  return record;
}

static void
free_card (SimCard *card)
{
  if (card->device)
    sim_device_unplug (card->device);
  g_array_unref (card->pending);
  g_array_unref (card->passing);
  g_array_unref (card->failures);
  g_array_unref (card->wire.stretches);
  g_array_unref (card->shown[SIM_VIDEO]);
  g_array_unref (card->shown[SIM_VBI]);
  g_free (card);
}

SimCard *
sim_try_add (const char *description, GError **error)
{
  SIM_LOCKED;
  const gsize length = strcspn (description, ",");
  g_autofree char *name = g_strstrip (g_strndup (description, length));
  const char *profile = sim_profile_find (name, error);

  if (!profile)
    return NULL;
  if (n_cards == G_N_ELEMENTS (cards)) {
    (void) sim_refuse (error, "There can be only %u cards", n_cards);
    return NULL;
  }

  SimCard *card = g_new0 (SimCard, 1);
  card->index = n_cards;
  card->shown[SIM_VIDEO] = new_record ();
  card->shown[SIM_VBI] = new_record ();
  sim_wire_init (&card->wire);
  sim_script_init (card);

  g_autofree char *script =
      g_strdup_printf ("%s,bus=PCI:0000:%02x:00.0,%s,@+0%s",
          sim_default_options, n_cards + 1, profile, description + length);
  if (!sim_script_add (card, script, error)) {
    free_card (card);
    return NULL;
  }
  return cards[n_cards++] = card;
}

SimCard *
sim_add (const char *format, ...)
{
  g_autoptr (GError) error = NULL;
  va_list args;

  va_start (args, format);
  g_autofree char *description = g_strdup_vprintf (format, args);
  va_end (args);

  SimCard *card = sim_try_add (description, &error);
  if (!card)
    g_error ("sim_add: %s", error->message);
  return card;
}

void
sim_script (SimCard *card, const char *format, ...)
{
  SIM_LOCKED;
  g_autoptr (GError) error = NULL;
  va_list args;

  va_start (args, format);
  g_autofree char *script = g_strdup_vprintf (format, args);
  va_end (args);

  sim_wire_advance (card);
  if (!sim_script_add (card, script, &error))
    g_error ("sim_script: %s", error->message);
  sim_card_notify (card);
}

void
sim_reset (void)
{
  SIM_LOCKED;

  while (n_cards > 0)
    free_card (cards[--n_cards]);
  sim_totals = (SimCounters){ .open_fds = sim_totals.open_fds,
    .exported_fds = sim_totals.exported_fds,
    .mappings = sim_totals.mappings };
}

SimCounters
sim_counters (void)
{
  SIM_LOCKED;
  SimCounters counters = sim_totals;

  counters.calls = counters.opens + counters.ioctls + counters.polls +
      counters.reads + counters.writes + counters.mmaps;
  return counters;
}

guint64
sim_ioctl_count (SimCard *card, unsigned long request)
{
  SIM_LOCKED;

  return card->ioctl_counts[_IOC_NR (request)];
}

const char *
sim_path (SimCard *card, SimStream stream)
{
  SIM_LOCKED;

  sim_wire_advance (card);
  return card->device ? card->device->paths[stream] : NULL;
}

guint64
sim_frame (SimCard *card)
{
  SIM_LOCKED;

  sim_wire_advance (card);
  return sim_wire_frame (card);
}

gint64
sim_frame_time (SimCard *card, guint64 frame)
{
  SIM_LOCKED;

  if (!card->wire.started)
    g_error ("sim_frame_time: the card has not streamed yet");
  sim_wire_advance (card);
  return sim_wire_time (card, frame, 0);
}

SimState
sim_state (SimCard *card)
{
  SIM_LOCKED;

  sim_wire_advance (card);
  return card->device ? sim_device_state (card->device) : (SimState){ 0 };
}

gint
sim_control (SimCard *card, guint32 id)
{
  SIM_LOCKED;

  sim_wire_advance (card);

  const gint32 *value =
      card->device ? sim_control_value (card->device, id) : NULL;
  if (!value)
    g_error ("sim_control: the card has no control %#x now", id);
  return *value;
}

void
sim_set_vbi (
    SimCard *card, SimSlicedFunc sliced, SimRawFunc raw, gpointer user_data)
{
  SIM_LOCKED;

  sim_wire_advance (card);
  card->has_own_vbi = TRUE;
  card->sliced_func = sliced;
  card->raw_func = raw;
  card->vbi_data = user_data;
}

GArray *
sim_take_shown (SimCard *card, SimStream stream)
{
  SIM_LOCKED;

  sim_wire_advance (card);

  GArray *record = card->shown[stream];
  card->shown[stream] = new_record ();
  return record;
}

static gboolean
add_from_environment (const char *item, GError **error)
{
  static const char *const modes[] = {
    [SIM_TIME_REAL] = "time=real",
    [SIM_TIME_FREE] = "time=free",
    [SIM_TIME_VIRTUAL] = "time=virtual",
  };

  if (!g_str_has_prefix (item, "time="))
    return !*item || sim_try_add (item, error);
  for (SimTimeMode mode = 0; mode < G_N_ELEMENTS (modes); mode++) {
    if (g_str_equal (item, modes[mode])) {
      sim_mode_at_first_open = mode;
      return TRUE;
    }
  }
  return sim_refuse (error, "'%s': time takes one of: real free virtual", item);
}

static void
after_fork_in_child (void)
{
  mutex = (pthread_mutex_t) PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;
  sim_wait_after_fork ();
}

__attribute__ ((constructor)) static void
load (void)
{
  const char *description = getenv (VARIABLE);
  g_auto (GStrv) items = g_strsplit (description ? description : "", ";", -1);
  g_autoptr (GError) error = NULL;

  pthread_atfork (NULL, NULL, after_fork_in_child);
  for (guint i = 0; items[i]; i++) {
    if (!add_from_environment (g_strstrip (items[i]), &error)) {
      fprintf (stderr, VARIABLE ": %s\n", error->message);
      _exit (2);
    }
  }
}
