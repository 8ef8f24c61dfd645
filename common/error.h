/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The one error domain of common/. A message is a sentence or two for the
 * user: it names the cause and the way out. */
#pragma once

#include <glib.h>

#define STD_ERROR (std_error_quark ())

typedef enum {
  STD_ERROR_NOT_FOUND, /* no such device */
  STD_ERROR_PERMISSION, /* the device may not be opened */
  STD_ERROR_BUSY, /* someone else holds the device or its buffers */
  STD_ERROR_GONE, /* the device was unplugged */
  STD_ERROR_SETTINGS, /* what was asked for is not on offer, or impossible */
  STD_ERROR_DRIVER, /* the driver failed, or answered nonsense */
  STD_ERROR_NO_SIGNAL, /* the driver cannot do this without a signal */
  STD_ERROR_DATA, /* a file or stream is not what it claims to be */
} StdError;

GQuark std_error_quark (void);
