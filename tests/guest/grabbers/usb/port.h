/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A device on a port of vhci-hcd, the kernel's virtual USB host controller.
 * The two speak USB/IP over a socket pair. Times are CLOCK_MONOTONIC, in ns. */
#pragma once

#include "descriptors.h"

#define USB_NEVER G_MAXINT64

typedef struct {
  gboolean in; /* towards the host */
  guint request, value, index, length;
  guint8 *data; /* @length bytes; zeroed if @in */
} UsbRequest;

typedef struct {
  /* Takes a class or vendor request. Returns FALSE to stall it. */
  gboolean (*control) (gpointer device, const UsbRequest *request);

  /* Fills the isochronous packet that ends at @time, and returns its size. */
  gsize (*packet) (
      gpointer device, guint endpoint, gint64 time, guint8 *data, gsize room);

  /* Fills a bulk transfer and returns its size; or returns 0 and sets @retry
   * to when it is worth asking again. */
  gsize (*bulk) (gpointer device, guint endpoint, gint64 time, guint8 *data,
      gsize room, gint64 *retry);
} UsbFunctions;

typedef struct UsbPort UsbPort;

/* Finds the lowest port that has no device. */
gboolean usb_port_find_free (guint *number, GError **error);

/* The sysfs folder of the device on port @number. Free with g_free(). */
char *usb_port_sysfs_path (guint number);

/* Plugs @device in. The arguments must outlive the port. */
UsbPort *usb_port_plug (guint number, const Descriptors *descriptors,
    const UsbFunctions *functions, gpointer device);
void usb_port_unplug (UsbPort *self);

/* Readable when the host has sent something. */
int usb_port_fd (const UsbPort *self);

/* Takes what the host has sent, and completes the transfers that are due.
 * Returns when the next one is. */
gint64 usb_port_serve (UsbPort *self, gint64 now);

/* Gives the calling thread the real-time priority of a device. */
void usb_port_raise_priority (void);
