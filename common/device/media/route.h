/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The ways through a topology from a decoder, bridge or sensor to a video node.
 * Pure functions; a route points into its topology. */
#pragma once

#include "common/device/media/topology.h"

#define STD_ROUTE_MAX_LINKS 16

typedef struct {
  const StdTopology *topology;
  const StdLink *links[STD_ROUTE_MAX_LINKS]; /* in the direction of the video */
  guint n_links;
  guint first; /* the link that leaves the source; any before are connectors' */
} StdRoute;

/* An array of StdRoute to @node: for each source or connector, in the order of
 * the entities, the route that has the fewest links still to be enabled. */
GArray *std_route_list (const StdTopology *topology, const StdEntity *node);

/* The index of the route to use: an enabled one, @preferred first, or else the
 * only one. -1 if that leaves none. */
gint std_route_choose (const GArray *routes, gint preferred);

/* The links to toggle so that @route is enabled, in that order, as an array of
 * StdLink pointers. Links that compete with it are disabled first. */
GPtrArray *std_route_list_changes (const StdRoute *route);

/* An array of StdRoute that leave a pad of @route by another enabled link. Each
 * ends at another video node, or at a sub-device that leads nowhere. The kernel
 * validates their links too before it streams. */
GArray *std_route_list_branches (const StdRoute *route);

/* The name of the entity that it starts at. */
const char *std_route_name (const StdRoute *route);

/* The pad at which the video leaves the decoder, bridge or sensor. */
const StdPad *std_route_source (const StdRoute *route);

/* The link into the video node, or the end of a branch. */
const StdLink *std_route_last (const StdRoute *route);
