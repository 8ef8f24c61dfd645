/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds the ALSA capture device that belongs to a video node, from sysfs and
 * /proc alone: no device is opened. @root is "/" except in tests. */
#pragma once

#include <sys/types.h>

#include "common/error.h"

/* Where a video node is attached. It stays the same when the card is plugged
 * into the same port again. */
typedef struct {
  char *device; /* the sysfs path of the USB device or the PCI slot */
  guint index, n_nodes; /* among the card's video nodes */
} StdPcmParent;

/* FALSE if sysfs does not know the character device @number. */
gboolean std_pcm_parent_init (
    StdPcmParent *self, const char *root, dev_t number);

/* The same for the node at @path, on the running system. */
gboolean std_pcm_parent_init_for_path (StdPcmParent *self, const char *path);

void std_pcm_parent_clear (StdPcmParent *self);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (StdPcmParent, std_pcm_parent_clear)

/* The ALSA name of the capture device of @parent, or NULL. */
char *std_pcm_find (const char *root, const StdPcmParent *parent);

/* Every capture device, as "NAME (description)" joined by ", "; or NULL. */
char *std_pcm_describe_all (const char *root);
