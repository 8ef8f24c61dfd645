/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds nodes under /dev. Nothing here changes a device, and a search does not
 * open or close the nodes of a card in use where that alone would disturb it.
 */
#pragma once

#include "common/device/node.h"

/* Every video and VBI node that opens, in the order of their numbers, as an
 * array that owns its StdNodes. They are only for reading settings. */
GPtrArray *std_discover_all (void);

/* The one of @nodes that has the other medium for @node in @role, or NULL. */
StdNode *std_discover_sibling (
    const GPtrArray *nodes, const StdNode *node, StdRole role);

/* Opens @path for @role. With no @path: the first node that can play it, one
 * with standards before one without; for VBI, that video node's sibling. An
 * error lists what there is instead. */
StdNode *std_discover_open (const char *path, StdRole role, GError **error);

/* The same, for a caller that only reads settings. */
StdNode *std_discover_peek (const char *path, StdRole role, GError **error);

/* Opens the node of a known card that plays @role: @path if it still is one,
 * and otherwise the first. NULL when the card is not there. */
StdNode *std_discover_again (
    const StdIdentity *identity, const char *path, StdRole role);

/* Whether any port of @node follows a standard or DV timings. */
gboolean std_discover_has_standards (const StdNode *node, StdRole role);

/* Whether two nodes belong to one card. */
gboolean std_identity_same_card (const StdIdentity *a, const StdIdentity *b);
