/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Makes a video node behind a media controller answer like a card's.
 *
 * On a board the node only writes frames to memory. The standard, the signal,
 * the controls and the events are a sub-device's, and every link and pad
 * between the two must be set before the node streams. std_node_ioctl() hands
 * such a node's requests to std_media_ioctl(), which presents each route as an
 * input.
 *
 * Any thread may call these functions. Those that take a StdNode also take one
 * without a media controller, and then do nothing. */
#pragma once

#include "common/device/node.h"

/* For std_node_open(). NULL if @node needs no media controller, or if that or a
 * source's node cannot be opened. Nothing is changed. */
StdMedia *std_media_open (const StdNode *node);
void std_media_free (StdMedia *self);

/* Returns 0 or an errno value. */
int std_media_ioctl (StdMedia *self, unsigned long request, void *argument);

/* Enables the selected input's links and makes its pads agree. With @read_only
 * no link or pad is changed, now or by a later format. */
gboolean std_media_prepare (
    const StdNode *node, gboolean read_only, GError **error);

/* FALSE if no source's video can reach @node, however the links are set. */
gboolean std_media_has_source (const StdNode *node);

/* Fails, naming both ends, if a link is disabled or its formats disagree. */
gboolean std_media_validate (const StdNode *node, GError **error);

/* The selected route, entity by entity, for the log. NULL if there is none. */
char *std_media_describe (const StdNode *node);

/* The file on which events arrive: the source's, or else @node's own. */
int std_media_get_event_fd (const StdNode *node);

/* Whether it is time to restart a stream that began without a signal. Some
 * decoders look for one only while they are stopped, and until then the input's
 * status stays bad. */
gboolean std_media_must_restart_for_signal (const StdNode *node);
