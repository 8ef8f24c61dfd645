/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Writes what MEDIA_IOC_G_TOPOLOGY would answer. */
#include <string.h>

#include "suites.h"

#define MAX_ENTITIES 32
#define MAX_PADS 8
#define MAX_LINKS 256

/* Any other name is a sub-device that passes video on. */
static const struct {
  const char *prefix;
  guint32 function, interface;
} kinds[] = {
  { "node", MEDIA_ENT_F_IO_V4L, MEDIA_INTF_T_V4L_VIDEO },
  { "connector", MEDIA_ENT_F_UNKNOWN, 0 },
  { "decoder", MEDIA_ENT_F_ATV_DECODER, MEDIA_INTF_T_V4L_SUBDEV },
  { "mux", MEDIA_ENT_F_VID_MUX, MEDIA_INTF_T_V4L_SUBDEV },
  { "", MEDIA_ENT_F_VID_IF_BRIDGE, MEDIA_INTF_T_V4L_SUBDEV },
};

typedef struct {
  struct media_v2_topology raw;
  struct media_v2_entity entities[MAX_ENTITIES];
  struct media_v2_interface interfaces[MAX_ENTITIES];
  struct media_v2_pad pads[MAX_ENTITIES * MAX_PADS];
  struct media_v2_link links[MAX_LINKS];
} Answer;

static guint32
add_entity (Answer *self, const char *name)
{
  const guint32 id = 100 * (self->raw.num_entities + 1);
  struct media_v2_entity *entity = &self->entities[self->raw.num_entities];
  guint kind = 0;

  for (guint i = 0; i < self->raw.num_entities; i++) {
    if (g_str_equal (self->entities[i].name, name))
      return self->entities[i].id;
  }
  while (!g_str_has_prefix (name, kinds[kind].prefix))
    kind++;
  *entity = (struct media_v2_entity){ id, .function = kinds[kind].function };
  g_strlcpy (entity->name, name, sizeof entity->name);
  self->raw.num_entities++;
  if (kinds[kind].interface) {
    self->interfaces[self->raw.num_interfaces++] =
        (struct media_v2_interface){ id + 99, kinds[kind].interface,
          .devnode = { 81, id / 100 } };
    self->links[self->raw.num_links++] =
        (struct media_v2_link){ 0, id + 99, id, MEDIA_LNK_FL_INTERFACE_LINK };
  }
  return id;
}

static guint32
add_pad (Answer *self, guint32 entity, guint index, guint32 flags)
{
  const guint32 id = entity + 1 + index;

  for (guint i = 0; i < self->raw.num_pads; i++) {
    if (self->pads[i].id == id)
      return id;
  }
  self->pads[self->raw.num_pads++] =
      (struct media_v2_pad){ id, entity, flags, index };
  return id;
}

static void
add_link (Answer *self, const char *text)
{
  g_auto (GStrv) words = g_strsplit_set (text, ": ", -1);
  const guint32 source = add_entity (self, words[0]);
  const guint32 sink = add_entity (self, words[3]);
  const guint source_pad = g_ascii_digit_value (words[1][0]);
  const guint sink_pad = g_ascii_digit_value (words[4][0]);

  for (guint i = 0; i < sink_pad; i++)
    add_pad (self, sink, i, MEDIA_PAD_FL_SINK);
  self->links[self->raw.num_links++] = (struct media_v2_link){ 0,
    add_pad (self, source, source_pad, MEDIA_PAD_FL_SOURCE),
    add_pad (self, sink, sink_pad, MEDIA_PAD_FL_SINK),
    (words[2][0] != '-' ? MEDIA_LNK_FL_ENABLED : 0) |
        (words[2][0] == '#' ? MEDIA_LNK_FL_IMMUTABLE : 0) };
}

StdTopology *
graph_new (const char *links)
{
  g_auto (GStrv) items = g_strsplit (links, ", ", -1);
  g_autofree Answer *answer = g_new0 (Answer, 1);

  for (guint i = 0; items[i]; i++)
    add_link (answer, items[i]);
  answer->raw.ptr_entities = (guintptr) answer->entities;
  answer->raw.ptr_interfaces = (guintptr) answer->interfaces;
  answer->raw.ptr_pads = (guintptr) answer->pads;
  answer->raw.ptr_links = (guintptr) answer->links;
  return std_topology_new (&answer->raw);
}

const StdEntity *
graph_find (const StdTopology *topology, const char *name)
{
  for (guint i = 0; i < topology->n_entities; i++) {
    if (g_str_equal (topology->entities[i].name, name))
      return &topology->entities[i];
  }
  g_error ("There is no entity %s", name);
}
