/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Builds the descriptors of a high-speed device with one configuration. */
#pragma once

#include <glib.h>
#include <linux/usb/ch9.h>

#define LE16(value) (guint8) (value), (guint8) ((value) >> 8)
#define LE32(value) LE16 (value), LE16 ((value) >> 16)

typedef struct {
  guint16 vendor, product;
  const char *name;
  GByteArray *configuration;
  guint last_interface; /* where its descriptor starts */
} Descriptors;

void descriptors_init (Descriptors *self);
void descriptors_clear (Descriptors *self);

/* Appends a descriptor, given from its type on. */
#define descriptors_add(self, ...)                              \
  descriptors_add_bytes (self, (const guint8[]){ __VA_ARGS__ }, \
      sizeof ((const guint8[]){ __VA_ARGS__ }))
void descriptors_add_bytes (Descriptors *self, const guint8 *bytes, gsize size);

void descriptors_add_interface (Descriptors *self, guint number,
    guint alternate, guint class, guint subclass);
void descriptors_add_vendor_interface (
    Descriptors *self, guint number, guint alternate);

/* These add an endpoint to the last interface. @size is the bytes in each
 * period, which lasts 2 to the power of @interval - 1 microframes. */
void descriptors_add_isochronous (
    Descriptors *self, guint address, guint size, guint interval);
void descriptors_add_bulk (Descriptors *self, guint address);

/* Answers GET_DESCRIPTOR. Returns the size, or -1 if there is no such one. */
gssize descriptors_get (
    const Descriptors *self, guint value, guint8 *data, gsize room);
