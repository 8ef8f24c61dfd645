/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "media/graph.h"

#include <errno.h>

#define VIDEO_MAJOR 81
#define FIXED (MEDIA_LNK_FL_ENABLED | MEDIA_LNK_FL_IMMUTABLE)
#define MAX_CHIPS 4

#define ENTITY_ID(entity) (0x100 * ((entity) + 1))
#define PAD_ID(entity, pad) (ENTITY_ID (entity) + 1 + (pad))
#define INTERFACE_ID(entity) (ENTITY_ID (entity) + 0xff)

static guint
add_entity (SimGraph *self, const char *name, SimEntity entity)
{
  g_strlcpy (entity.name, name, sizeof entity.name);
  self->entities[self->n_entities] = entity;
  return self->n_entities++;
}

static guint
add_node (SimGraph *self, const char *name)
{
  return add_entity (self, name,
      (SimEntity){
          .kind = self->n_entities ? SIM_ENTITY_OTHER_VIDEO : SIM_ENTITY_VIDEO,
          MEDIA_ENT_F_IO_V4L,
          1,
          0 });
}

static void
add_chip (SimGraph *self, const SimTraits *traits)
{
  const gboolean hdmi = traits->chip == SIM_CHIP_TC358743;
  g_autofree char *name = g_strdup_printf (
      hdmi ? "tc358743 %u-000f" : "adv7180 %u-0021", 9 + self->n_entities);

  add_entity (self, name,
      (SimEntity){ .kind = SIM_ENTITY_CHIP,
          hdmi ? MEDIA_ENT_F_VID_IF_BRIDGE : MEDIA_ENT_F_ATV_DECODER,
          0,
          1 });
}

static guint
add_csi2 (SimGraph *self, const char *name, guint n_sinks, guint n_sources)
{
  return add_entity (self, name,
      (SimEntity){ .kind = SIM_ENTITY_CSI2,
          MEDIA_ENT_F_VID_IF_BRIDGE,
          n_sinks,
          n_sources });
}

static void
add_link (SimGraph *self, SimLink link)
{
  self->links[self->n_links++] = link;
}

/* platform/broadcom/bcm2835-unicam.c */
static void
init_unicam (SimGraph *self, const SimTraits *traits)
{
  add_node (self, "unicam-image");
  add_chip (self, traits);

  const guint csi2 = add_csi2 (self, "unicam", 1, 2);
  add_link (self, (SimLink){ 1, 0, csi2, 0, FIXED });
  add_link (self, (SimLink){ csi2, 1, 0, 0, FIXED });
}

/* The driver in Raspberry Pi's kernel, without its nodes for metadata. */
static void
init_rp1_cfe (SimGraph *self, const SimTraits *traits)
{
  add_node (self, "rp1-cfe-csi2_ch0");
  add_chip (self, traits);

  const guint csi2 = add_csi2 (self, "csi2", 4, 4);
  const guint isp = add_entity (self, "pisp-fe",
      (SimEntity){
          .kind = SIM_ENTITY_ISP, MEDIA_ENT_F_PROC_VIDEO_SCALER, 2, 3 });
  const guint channel = add_node (self, "rp1-cfe-csi2_ch2");
  const guint image = add_node (self, "rp1-cfe-fe_image0");
  add_link (self, (SimLink){ 1, 0, csi2, 0, FIXED });
  add_link (self, (SimLink){ csi2, 4, 0, 0 });
  add_link (self, (SimLink){ csi2, 4, isp, 0 });
  add_link (self, (SimLink){ csi2, 6, channel, 0 });
  add_link (self, (SimLink){ csi2, 6, isp, 0 });
  add_link (self, (SimLink){ isp, 2, image, 0 });
}

/* platform/renesas/rcar-vin: any virtual channel of any receiver can go to any
 * node. */
static void
init_rcar_vin (SimGraph *self, const SimTraits *traits, guint n_chips)
{
  add_node (self, "VIN0 output");
  for (guint chip = 1; chip <= n_chips; chip++)
    add_chip (self, traits);

  const guint other = add_node (self, "VIN1 output");
  for (guint chip = 1; chip <= n_chips; chip++) {
    g_autofree char *name = g_strdup_printf ("rcar_csi2 csi%u0", chip + 1);
    const guint csi2 = add_csi2 (self, name, 1, 4);

    add_link (self, (SimLink){ chip, 0, csi2, 0, FIXED });
    for (guint pad = 1; pad <= 4; pad++) {
      add_link (self, (SimLink){ csi2, pad, 0, 0 });
      add_link (self, (SimLink){ csi2, pad, other, 0 });
    }
  }
}

void
sim_graph_init (SimGraph *self, const SimTraits *traits, guint n_inputs)
{
  if (traits->receiver == SIM_RECEIVER_UNICAM)
    init_unicam (self, traits);
  else if (traits->receiver == SIM_RECEIVER_RP1_CFE)
    init_rp1_cfe (self, traits);
  else
    init_rcar_vin (self, traits, MIN (n_inputs, MAX_CHIPS));
}

const SimLink *
sim_graph_find_feed (const SimGraph *self, guint entity)
{
  for (guint i = 0; i < self->n_links; i++) {
    const SimLink *link = &self->links[i];

    if (link->sink == entity && link->flags & MEDIA_LNK_FL_ENABLED)
      return link;
  }
  return NULL;
}

/* Appends @item to the caller's array, if it gave one, and counts it. */
#define PUT(kind, type, ...)                                         \
  G_STMT_START                                                       \
  {                                                                  \
    struct type *items = (struct type *) (guintptr) raw->ptr_##kind; \
    if (items && raw->num_##kind == room.num_##kind)                 \
      return -ENOSPC;                                                \
    if (items)                                                       \
      items[raw->num_##kind] = (struct type){ __VA_ARGS__ };         \
    raw->num_##kind++;                                               \
  }                                                                  \
  G_STMT_END

int
sim_graph_get_topology (
    const SimGraph *self, const int minors[], struct media_v2_topology *raw)
{
  const struct media_v2_topology room = *raw;

  raw->topology_version = 1;
  raw->num_entities = raw->num_interfaces = raw->num_pads = raw->num_links = 0;
  for (guint i = 0; i < self->n_entities; i++) {
    const SimEntity *entity = &self->entities[i];

    PUT (
        entities, media_v2_entity, ENTITY_ID (i), .function = entity->function);
    if (raw->ptr_entities)
      strcpy (((struct media_v2_entity *) (guintptr) raw->ptr_entities)[i].name,
          entity->name);
    PUT (interfaces, media_v2_interface, INTERFACE_ID (i),
        entity->kind <= SIM_ENTITY_OTHER_VIDEO ? MEDIA_INTF_T_V4L_VIDEO
                                               : MEDIA_INTF_T_V4L_SUBDEV,
        .devnode = { VIDEO_MAJOR, minors[i] });
    PUT (links, media_v2_link, raw->num_links + 1, INTERFACE_ID (i),
        ENTITY_ID (i), MEDIA_LNK_FL_INTERFACE_LINK | FIXED);
    for (guint pad = 0; pad < entity->n_sinks + entity->n_sources; pad++)
      PUT (pads, media_v2_pad, PAD_ID (i, pad), ENTITY_ID (i),
          pad < entity->n_sinks ? MEDIA_PAD_FL_SINK : MEDIA_PAD_FL_SOURCE, pad);
  }
  for (const SimLink *link = self->links; link < self->links + self->n_links;
       link++)
    PUT (links, media_v2_link, raw->num_links + 1,
        PAD_ID (link->source, link->source_pad),
        PAD_ID (link->sink, link->sink_pad), link->flags);
  return 0;
}

SimLink *
sim_graph_find_link (SimGraph *self, const struct media_link_desc *wanted)
{
  for (SimLink *link = self->links; link < self->links + self->n_links;
       link++) {
    if (wanted->source.entity == ENTITY_ID (link->source) &&
        wanted->source.index == link->source_pad &&
        wanted->sink.entity == ENTITY_ID (link->sink) &&
        wanted->sink.index == link->sink_pad)
      return link;
  }
  return NULL;
}
