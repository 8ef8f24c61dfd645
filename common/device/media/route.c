/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/device/media/route.h"

/* The number of paths can grow exponentially. Boards have a few hundred. */
#define MAX_STEPS 100000
#define MAX_BRANCHES 64

typedef struct {
  const StdTopology *topology;
  const StdLink *path[STD_ROUTE_MAX_LINKS]; /* from the node upstream */
  guint length, steps;
  StdRoute *best; /* by the index of the entity that it starts at */
} Search;

static guint
count_disabled (const StdRoute *route)
{
  guint count = 0;

  for (guint i = 0; i < route->n_links; i++)
    count += !std_link_is_enabled (route->links[i]);
  return count;
}

/* Between equal routes the lower pad wins, which is virtual channel 0. */
static gboolean
is_better (const StdRoute *route, const StdRoute *known)
{
  if (known->n_links == 0)
    return TRUE;
  if (count_disabled (route) != count_disabled (known))
    return count_disabled (route) < count_disabled (known);
  if (route->n_links != known->n_links)
    return route->n_links < known->n_links;
  return std_route_last (route)->source.index <
      std_route_last (known)->source.index;
}

/* A receiver with nothing linked to its sink pads is no source, but a decoder
 * has sink pads for connectors that the board need not describe. */
static gboolean
can_be_origin (const StdEntity *entity)
{
  return entity->n_sinks == 0 || entity->function == MEDIA_ENT_F_ATV_DECODER ||
      entity->function == MEDIA_ENT_F_DV_DECODER ||
      entity->function == MEDIA_ENT_F_IO_DTV;
}

static void
record_path (Search *self, const StdEntity *origin)
{
  StdRoute route = { self->topology, .n_links = self->length };
  StdRoute *known = &self->best[origin - self->topology->entities];

  for (guint i = 0; i < route.n_links; i++)
    route.links[i] = self->path[route.n_links - 1 - i];
  while (route.first < route.n_links &&
      route.links[route.first]->source.entity->kind != STD_ENTITY_SUBDEV)
    route.first++;
  if (route.first < route.n_links && is_better (&route, known))
    *known = route;
}

/* The topology does not tell which pads are joined inside an entity. One with
 * as many sources as sinks that is no multiplexer has a channel for each pair,
 * as the Raspberry Pi 5's CSI-2 receiver does. */
static gboolean
are_joined (const StdPad *sink, const StdPad *source)
{
  const StdEntity *entity = sink->entity;

  return entity->n_sinks < 2 || entity->n_sinks != entity->n_sources ||
      entity->function == MEDIA_ENT_F_VID_MUX || can_be_origin (entity) ||
      source->index == sink->index + entity->n_sinks;
}

static gboolean
can_extend (const Search *self, const StdLink *link)
{
  for (guint i = 0; i < self->length; i++) {
    if (self->path[i]->sink.entity == link->source.entity)
      return FALSE;
  }
  /* What comes from a video node comes from memory. */
  return link->source.entity->kind != STD_ENTITY_VIDEO &&
      (self->length == 0 ||
          are_joined (&link->sink, &self->path[self->length - 1]->source));
}

static void
walk_upstream (Search *self, const StdEntity *entity)
{
  gboolean is_fed = FALSE;

  for (guint i = 0; i < self->topology->n_links; i++) {
    const StdLink *link = &self->topology->links[i];

    if (link->sink.entity != entity)
      continue;
    is_fed = TRUE;
    if (self->length < STD_ROUTE_MAX_LINKS && ++self->steps < MAX_STEPS &&
        can_extend (self, link)) {
      self->path[self->length++] = link;
      walk_upstream (self, link->source.entity);
      self->length--;
    }
  }
  if (!is_fed && can_be_origin (entity))
    record_path (self, entity);
}

GArray *
std_route_list (const StdTopology *topology, const StdEntity *node)
{
  g_autofree StdRoute *best = g_new0 (StdRoute, topology->n_entities);
  GArray *routes = g_array_new (FALSE, FALSE, sizeof (StdRoute));

  walk_upstream (&(Search){ .topology = topology, .best = best }, node);
  for (guint i = 0; i < topology->n_entities; i++) {
    if (best[i].n_links > 0)
      g_array_append_val (routes, best[i]);
  }
  return routes;
}

gint
std_route_choose (const GArray *routes, gint preferred)
{
  gint chosen = routes->len == 1 ? 0 : -1;

  for (gint i = 0; i < (gint) routes->len; i++) {
    if (count_disabled (&g_array_index (routes, StdRoute, i)) == 0 &&
        (chosen < 0 || i == preferred))
      chosen = i;
  }
  return chosen;
}

/* A sink pad takes one link, and a multiplexer or a decoder takes one input. */
static gboolean
competes (const StdLink *link, const StdLink *own)
{
  const StdEntity *entity = own->sink.entity;

  return link != own && link->sink.entity == entity &&
      (link->sink.index == own->sink.index ||
          (entity->n_sources == 1 && entity->function == MEDIA_ENT_F_VID_MUX) ||
          entity->function == MEDIA_ENT_F_ATV_DECODER);
}

GPtrArray *
std_route_list_changes (const StdRoute *route)
{
  const StdTopology *topology = route->topology;
  GPtrArray *changes = g_ptr_array_new ();

  for (guint i = 0; i < route->n_links; i++) {
    const StdLink *own = route->links[i];

    if (std_link_is_enabled (own))
      continue;
    for (guint j = 0; j < topology->n_links; j++) {
      const StdLink *link = &topology->links[j];

      if (competes (link, own) && std_link_is_enabled (link) &&
          !(link->flags & MEDIA_LNK_FL_IMMUTABLE))
        g_ptr_array_insert (changes, 0, (gpointer) link);
    }
    g_ptr_array_add (changes, (gpointer) own);
  }
  return changes;
}

static gboolean
passes (const StdRoute *route, const StdEntity *entity)
{
  for (guint i = 0; i < route->n_links; i++) {
    if (route->links[i]->source.entity == entity)
      return TRUE;
  }
  return FALSE;
}

/* Appends each way in which @branch goes on over @link. */
static void
walk_downstream (StdRoute branch, const StdLink *link, GArray *branches)
{
  const guint known = branches->len;

  branch.links[branch.n_links++] = link;
  for (guint i = 0; i < branch.topology->n_links; i++) {
    const StdLink *next = &branch.topology->links[i];

    if (next->source.entity == link->sink.entity &&
        std_link_is_enabled (next) && are_joined (&link->sink, &next->source) &&
        !passes (&branch, next->sink.entity) &&
        branch.n_links < STD_ROUTE_MAX_LINKS && branches->len < MAX_BRANCHES)
      walk_downstream (branch, next, branches);
  }
  if (branches->len == known)
    g_array_append_val (branches, branch);
}

GArray *
std_route_list_branches (const StdRoute *route)
{
  GArray *branches = g_array_new (FALSE, FALSE, sizeof (StdRoute));
  StdRoute stem = *route;

  for (stem.n_links = route->first; stem.n_links < route->n_links;
       stem.n_links++) {
    const StdLink *own = route->links[stem.n_links];

    for (guint i = 0; i < route->topology->n_links; i++) {
      const StdLink *link = &route->topology->links[i];

      if (link != own && link->source.entity == own->source.entity &&
          link->source.index == own->source.index && std_link_is_enabled (link))
        walk_downstream (stem, link, branches);
    }
  }
  return branches;
}

const char *
std_route_name (const StdRoute *route)
{
  return route->links[0]->source.entity->name;
}

const StdPad *
std_route_source (const StdRoute *route)
{
  return &route->links[route->first]->source;
}

const StdLink *
std_route_last (const StdRoute *route)
{
  return route->links[route->n_links - 1];
}
