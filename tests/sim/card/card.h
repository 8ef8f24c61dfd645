/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A card: its traits, its script and the signal on its wire. No thread runs
 * it: every entry into the simulation first brings the card up to the present.
 * All of card/, driver/ and content/ runs under one lock. */
#pragma once

#include "card/traits.h"
#include "card/values.h"
#include "time/clock.h"

typedef struct SimDevice SimDevice;

typedef struct {
  guint32 call; /* an ioctl or a SimCall */
  int error;
  gint64 times; /* negative for always */
} SimFailure;

typedef struct {
  gboolean started;
  gint64 epoch;
  guint64 tick; /* the next one */
  GArray *stretches;
  gint64 phase_jump; /* still to be made */
} SimWire;

struct SimCard {
  guint index;
  SimTraits lasting;
  SimTraits traits; /* @lasting with @passing on top */
  GArray *pending, *passing; /* steps of the script */
  GArray *failures;
  SimWire wire;
  SimMode signal; /* zero unless the traits name one */
  gboolean signal_absent;
  gint64 timecode_offset;
  SimDevice *device; /* NULL while unplugged */
  guint64 ioctl_counts[256];

  gboolean has_own_vbi;
  SimSlicedFunc sliced_func;
  SimRawFunc raw_func;
  gpointer vbi_data;
  GArray *shown[2];
};

/* Holds the lock, which is recursive, until the end of the scope. */
#define SIM_LOCKED                                                        \
  __attribute__ ((cleanup (sim_unlock_scope), unused)) const int locked = \
      (sim_lock (), 0)
void sim_lock (void);
void sim_unlock (void);
void sim_unlock_scope (const int *unused);

/* Lets @time pass with the lock, which must be held once, dropped. */
void sim_sleep_unlocked (gint64 time);

/* The card number @n, brought up to the present, or NULL past the last. */
SimCard *sim_card_nth (guint n);

/* Wakes whatever waits on the card's nodes. */
void sim_card_notify (const SimCard *card);
guint64 sim_card_topic (const SimCard *card, SimStream stream);

/* From 0 up to 1, and the same for the same seed and arguments. */
double sim_card_random (const SimCard *card, guint64 frame, guint purpose);

/* script.c */

void sim_script_init (SimCard *card);

/* Schedules @script, and carries out what is due. */
gboolean sim_script_add (SimCard *card, const char *script, GError **error);
gboolean sim_script_is_due (const SimCard *card, guint64 frame);
void sim_script_run (SimCard *card, guint64 frame);

/* The negative errno with which @call is to fail this time, or 0. */
int sim_script_take_failure (SimCard *card, guint32 call);

/* wire.c */

void sim_wire_init (SimWire *wire);
void sim_wire_start (SimCard *card);
void sim_wire_advance (SimCard *card);
guint64 sim_wire_frame (const SimCard *card);

/* When the wire is @part of the way through @frame. */
gint64 sim_wire_time (const SimCard *card, guint64 frame, double part);

/* The next time at which anything may happen to @stream. */
gint64 sim_wire_next (const SimCard *card, SimStream stream);
