/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The entities and links of a board, as its drivers register them. */
#pragma once

#include <linux/media.h>
#include <linux/v4l2-subdev.h>

#include "card/traits.h"

#define SIM_MAX_ENTITIES 15
#define SIM_MAX_PADS 8
#define SIM_MAX_LINKS 64

typedef enum {
  SIM_ENTITY_VIDEO, /* the card's own node */
  SIM_ENTITY_OTHER_VIDEO, /* a node that takes buffers but never fills them */
  SIM_ENTITY_CHIP,
  SIM_ENTITY_CSI2,
  SIM_ENTITY_ISP, /* takes only Bayer */
} SimEntityKind;

typedef struct {
  char name[32];
  SimEntityKind kind;
  guint32 function;
  guint n_sinks, n_sources; /* the sink pads come first */
} SimEntity;

typedef struct {
  guint source, source_pad, sink, sink_pad;
  guint32 flags;
} SimLink;

/* Entity 0 is the card's own node. The chips follow, one for each input. */
typedef struct {
  SimEntity entities[SIM_MAX_ENTITIES];
  SimLink links[SIM_MAX_LINKS];
  guint n_entities, n_links;
} SimGraph;

void sim_graph_init (SimGraph *self, const SimTraits *traits, guint n_inputs);

/* The enabled link into @entity, or NULL. */
const SimLink *sim_graph_find_feed (const SimGraph *self, guint entity);

/* MEDIA_IOC_G_TOPOLOGY. @minors has the node of each entity. */
int sim_graph_get_topology (
    const SimGraph *self, const int minors[], struct media_v2_topology *raw);

/* The link that MEDIA_IOC_SETUP_LINK means, or NULL. */
SimLink *sim_graph_find_link (
    SimGraph *self, const struct media_link_desc *wanted);
