/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The decoder, bridge or sensor at the start of a route: its standards, its
 * signal, its controls and its events. Functions that return an int give 0 or
 * an errno value. */
#pragma once

#include "common/device/media/controller.h"
#include "common/device/port.h"

/* The last answer to VIDIOC_QUERYSTD, which is all that a decoder's node tells
 * of the signal. An ADV728x takes 100 ms over it, and refuses while it streams.
 * Zeroed, it is empty. */
typedef struct {
  v4l2_std_id detected;
  gint64 time; /* of g_get_monotonic_time(); 0 if it is not to be reused */
  gboolean no_signal;
  gboolean refused; /* since that answer, because of our own stream */
} StdQueryCache;

typedef struct {
  StdController *controller;
  const StdEntity *entity;
  StdQueryCache *cache;
  gboolean streaming; /* through our own node */
} StdSource;

StdSignalKind std_source_get_kind (const StdSource *self);

/* The V4L2_IN_ST_* bits of an input of @kind. */
int std_source_read_status (
    const StdSource *self, StdSignalKind kind, guint32 *status);

/* Whether @request, an ioctl for a video node, is the source's to answer. */
gboolean std_source_handles (unsigned long request);

/* Answers it. Controls that the source lacks are looked for on @video_fd. */
int std_source_ioctl (
    const StdSource *self, int video_fd, unsigned long request, void *argument);
