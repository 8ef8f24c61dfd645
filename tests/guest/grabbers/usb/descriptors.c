/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "descriptors.h"

#include <string.h>

#define MAX_TRANSACTION 1024
#define NAME_STRING 1
#define US_ENGLISH 0x0409

static struct usb_config_descriptor *
header (Descriptors *self)
{
  return (struct usb_config_descriptor *) self->configuration->data;
}

void
descriptors_init (Descriptors *self)
{
  *self = (Descriptors){ .configuration = g_byte_array_new () };
  descriptors_add (
      self, USB_DT_CONFIG, LE16 (0), 0, 1, 0, USB_CONFIG_ATT_ONE, 250);
}

void
descriptors_clear (Descriptors *self)
{
  g_clear_pointer (&self->configuration, g_byte_array_unref);
}

void
descriptors_add_bytes (Descriptors *self, const guint8 *bytes, gsize size)
{
  const guint8 length = size + 1;

  g_byte_array_append (self->configuration, &length, 1);
  g_byte_array_append (self->configuration, bytes, size);
  header (self)->wTotalLength = GUINT16_TO_LE (self->configuration->len);
}

void
descriptors_add_interface (Descriptors *self, guint number, guint alternate,
    guint class, guint subclass)
{
  self->last_interface = self->configuration->len;
  descriptors_add (
      self, USB_DT_INTERFACE, number, alternate, 0, class, subclass, 0, 0);
  header (self)->bNumInterfaces = number + 1;
}

void
descriptors_add_vendor_interface (
    Descriptors *self, guint number, guint alternate)
{
  descriptors_add_interface (self, number, alternate, USB_CLASS_VENDOR_SPEC, 0);
}

static void
add_endpoint (
    Descriptors *self, guint address, guint type, guint size, guint interval)
{
  self->configuration->data[self->last_interface +
      G_STRUCT_OFFSET (struct usb_interface_descriptor, bNumEndpoints)]++;
  descriptors_add (self, USB_DT_ENDPOINT, address, type, LE16 (size), interval);
}

void
descriptors_add_isochronous (
    Descriptors *self, guint address, guint size, guint interval)
{
  const guint more = size ? (size - 1) / MAX_TRANSACTION : 0;

  add_endpoint (self, address, USB_ENDPOINT_XFER_ISOC | USB_ENDPOINT_SYNC_ASYNC,
      more << USB_EP_MAXP_MULT_SHIFT | size / (more + 1), interval);
}

void
descriptors_add_bulk (Descriptors *self, guint address)
{
  add_endpoint (self, address, USB_ENDPOINT_XFER_BULK, 512, 0);
}

static gssize
answer (const guint8 *bytes, gsize size, guint8 *data, gsize room)
{
  memcpy (data, bytes, MIN (size, room));
  return (gssize) MIN (size, room);
}

static gssize
get_string (const char *text, guint8 *data, gsize room)
{
  guint8 string[128] = { 2, USB_DT_STRING };

  for (; *text; text++, string[0] += 2)
    string[string[0]] = *text;
  return answer (string, string[0], data, room);
}

gssize
descriptors_get (const Descriptors *self, guint value, guint8 *data, gsize room)
{
  /* The class says that interfaces may be grouped by association. */
  const guint8 device[] = { USB_DT_DEVICE_SIZE, USB_DT_DEVICE, LE16 (0x200),
    USB_CLASS_MISC, 2, 1, 64, LE16 (self->vendor), LE16 (self->product),
    LE16 (0x100), 0, NAME_STRING, 0, 1 };
  const guint8 languages[] = { 4, USB_DT_STRING, LE16 (US_ENGLISH) };

  switch (value) {
    case USB_DT_DEVICE << 8:
      return answer (device, sizeof device, data, room);
    case USB_DT_CONFIG << 8:
      return answer (
          self->configuration->data, self->configuration->len, data, room);
    case USB_DT_STRING << 8:
      return answer (languages, sizeof languages, data, room);
    case USB_DT_STRING << 8 | NAME_STRING:
      return get_string (self->name, data, room);
    default:
      return -1;
  }
}
