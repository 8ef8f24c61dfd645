/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/device/media/topology.h"

#include <sys/sysmacros.h>

/* MEDIA_LNK_FL_LINK_TYPE, which overflows an int in the kernel's header. */
#define LINK_TYPE_MASK 0xf0000000u

/* The kernel passes addresses as 64-bit numbers. */
#define RAW_ARRAY(type, address) ((const struct type *) (guintptr) (address))

static StdEntity *
find_entity (const StdTopology *self, guint32 id)
{
  for (guint i = 0; i < self->n_entities; i++) {
    if (self->entities[i].id == id)
      return &self->entities[i];
  }
  return NULL;
}

/* Without an entity if there is no such pad. */
static StdPad
find_pad (
    const StdTopology *self, const struct media_v2_topology *raw, guint32 id)
{
  const struct media_v2_pad *pads = RAW_ARRAY (media_v2_pad, raw->ptr_pads);

  for (guint i = 0; i < raw->num_pads; i++) {
    if (pads[i].id == id)
      return (StdPad){ find_entity (self, pads[i].entity_id), pads[i].index };
  }
  return (StdPad){ 0 };
}

static void
add_interface (StdTopology *self, const struct media_v2_topology *raw,
    const struct media_v2_link *link)
{
  const struct media_v2_interface *interfaces =
      RAW_ARRAY (media_v2_interface, raw->ptr_interfaces);
  StdEntity *entity = find_entity (self, link->sink_id);

  for (guint i = 0; entity && i < raw->num_interfaces; i++) {
    const struct media_v2_interface *interface = &interfaces[i];
    const gboolean subdev = interface->intf_type == MEDIA_INTF_T_V4L_SUBDEV;

    /* A video node is also an interface to the tuner that it controls. */
    if (interface->id == link->source_id &&
        (subdev ||
            (interface->intf_type == MEDIA_INTF_T_V4L_VIDEO &&
                entity->function == MEDIA_ENT_F_IO_V4L))) {
      entity->kind = subdev ? STD_ENTITY_SUBDEV : STD_ENTITY_VIDEO;
      entity->device =
          makedev (interface->devnode.major, interface->devnode.minor);
    }
  }
}

static void
add_data_link (StdTopology *self, const struct media_v2_topology *raw,
    const struct media_v2_link *link)
{
  const StdLink added = { find_pad (self, raw, link->source_id),
    find_pad (self, raw, link->sink_id), link->flags };

  if (added.source.entity && added.sink.entity)
    self->links[self->n_links++] = added;
}

StdTopology *
std_topology_new (const struct media_v2_topology *raw)
{
  const struct media_v2_entity *entities =
      RAW_ARRAY (media_v2_entity, raw->ptr_entities);
  const struct media_v2_pad *pads = RAW_ARRAY (media_v2_pad, raw->ptr_pads);
  const struct media_v2_link *links = RAW_ARRAY (media_v2_link, raw->ptr_links);
  StdTopology *self = g_new (StdTopology, 1);

  *self = (StdTopology){ .n_entities = raw->num_entities,
    .entities = g_new0 (StdEntity, raw->num_entities),
    .links = g_new (StdLink, raw->num_links) };
  for (guint i = 0; i < raw->num_entities; i++) {
    self->entities[i].id = entities[i].id;
    self->entities[i].function = entities[i].function;
    std_copy_name (self->entities[i].name, (const guint8 *) entities[i].name,
        sizeof entities[i].name);
  }
  for (guint i = 0; i < raw->num_pads; i++) {
    StdEntity *entity = find_entity (self, pads[i].entity_id);

    if (entity && pads[i].flags & MEDIA_PAD_FL_SINK)
      entity->n_sinks++;
    else if (entity)
      entity->n_sources++;
  }
  for (guint i = 0; i < raw->num_links; i++) {
    const guint32 type = links[i].flags & LINK_TYPE_MASK;

    if (type == MEDIA_LNK_FL_INTERFACE_LINK)
      add_interface (self, raw, &links[i]);
    else if (type == MEDIA_LNK_FL_DATA_LINK)
      add_data_link (self, raw, &links[i]);
  }
  return self;
}

void
std_topology_free (StdTopology *self)
{
  g_free (self->entities);
  g_free (self->links);
  g_free (self);
}

const StdEntity *
std_topology_find_video (const StdTopology *self, dev_t device)
{
  for (guint i = 0; i < self->n_entities; i++) {
    const StdEntity *entity = &self->entities[i];

    if (entity->kind == STD_ENTITY_VIDEO && entity->device == device)
      return entity;
  }
  return NULL;
}

GPtrArray *
std_topology_list_consumers (const StdTopology *self, const StdEntity *entity)
{
  g_autoptr (GPtrArray) reached = g_ptr_array_new ();
  GPtrArray *consumers = g_ptr_array_new ();

  g_ptr_array_add (reached, (gpointer) entity);
  for (guint next = 0; next < reached->len; next++) {
    const StdEntity *from = reached->pdata[next];

    if (from->kind == STD_ENTITY_VIDEO)
      g_ptr_array_add (consumers, (gpointer) from);
    for (guint i = 0; i < self->n_links; i++) {
      const StdLink *link = &self->links[i];

      if (link->source.entity == from && std_link_is_enabled (link) &&
          !g_ptr_array_find (reached, link->sink.entity, NULL))
        g_ptr_array_add (reached, (gpointer) link->sink.entity);
    }
  }
  return consumers;
}
