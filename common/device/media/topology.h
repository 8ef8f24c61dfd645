/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A media device's graph of entities and data links, as plain data. */
#pragma once

#include <linux/media.h>
#include <sys/types.h>

#include "common/device/node.h"

typedef enum {
  STD_ENTITY_NO_NODE, /* such as a connector */
  STD_ENTITY_SUBDEV,
  STD_ENTITY_VIDEO,
} StdEntityKind;

typedef struct {
  guint32 id;
  guint32 function; /* MEDIA_ENT_F_* */
  char name[STD_NAME_SIZE];
  StdEntityKind kind;
  dev_t device; /* of its node */
  guint n_sinks, n_sources; /* pads */
} StdEntity;

typedef struct {
  const StdEntity *entity;
  guint index;
} StdPad;

typedef struct {
  StdPad source, sink;
  guint32 flags; /* MEDIA_LNK_FL_* */
} StdLink;

typedef struct {
  guint n_entities, n_links;
  StdEntity *entities;
  StdLink *links;
} StdTopology;

/* From the answer to MEDIA_IOC_G_TOPOLOGY. Links that lead nowhere are left
 * out. */
StdTopology *std_topology_new (const struct media_v2_topology *raw);
void std_topology_free (StdTopology *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (StdTopology, std_topology_free)

/* The entity of the video node @device, or NULL. */
const StdEntity *std_topology_find_video (
    const StdTopology *self, dev_t device);

/* The video nodes that enabled links lead to from @entity, as an array of
 * StdEntity pointers. */
GPtrArray *std_topology_list_consumers (
    const StdTopology *self, const StdEntity *entity);

static inline gboolean
std_link_is_enabled (const StdLink *link)
{
  return (link->flags & MEDIA_LNK_FL_ENABLED) != 0;
}
