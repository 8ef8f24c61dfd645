/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A stand-in for alsasrc with one device, "card", that fails as the stock
 * element does. Each frame begins with its own number on the wire, as a 32-bit
 * word. */
#pragma once

#include <gst/gst.h>

typedef struct {
  const char *caps;
  gdouble speed; /* the true rate over the nominal one */
  GstClockTime jitter; /* a read returns late by up to this much */
} AlsaCard;

typedef enum {
  ALSA_FAULT_OVERRUN, /* samples are lost, and nothing says so */
  ALSA_FAULT_STALL, /* a read times out, and gives old samples */
  ALSA_FAULT_STALL_UNTIL_REOPENED,
  ALSA_FAULT_UNPLUGGED,
  ALSA_FAULT_BUSY,
} AlsaFault;

void alsa_remove_stock (void);

/* Registers the element. Sample 0 is taken now. */
void alsa_plug (const AlsaCard *card);

/* From now on, for @duration. */
void alsa_fail (AlsaFault fault, GstClockTime duration);

/* The monotonic time at which sample @number was taken. */
gint64 alsa_sample_time (guint32 number);
