/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The format ioctls of a video node, answered from its route's pads. The node
 * itself would offer any size, and then refuse to stream. */
#pragma once

#include "common/device/media/pads.h"

typedef struct {
  StdPads pads;
  gboolean weaves; /* see std_plan_fit_format() */
  gboolean read_only; /* the pads are taken as they are */
} StdFormats;

/* Sets the pads so that they validate, keeping the source's format if that can
 * be carried. */
gboolean std_formats_settle (const StdFormats *self, GError **error);

/* Whether @request is one of them. */
gboolean std_formats_handles (unsigned long request);

/* Returns 0 or an errno value. */
int std_formats_ioctl (
    const StdFormats *self, unsigned long request, void *argument);
