/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A board's nodes, and the ioctls of its media device. */
#include "media/board.h"

#include "driver/syscalls.h"

#define FIRST_OTHER_VIDEO 200

SimBoard *
sim_board_of (SimDevice *device)
{
  const SimTraits *traits = &device->card->traits;
  SimBoard *board = device->board;

  if (board || !traits->receiver || device->card->index >= SIM_MAX_BOARDS)
    return board;
  board = device->board = g_new0 (SimBoard, 1);
  board->index = device->card->index;
  sim_graph_init (&board->graph, traits, device->n_inputs);
  for (guint i = 0; i < board->graph.n_entities; i++)
    sim_subdev_reset (device, i, board->pads[i]);
  board->edid_blocks = traits->edid != 0;
  return board;
}

const char *
sim_board_node_path (SimDevice *device, guint entity)
{
  const SimBoard *board = sim_board_of (device);
  const guint number = device->card->index * SIM_BOARD_MINORS + entity;
  char path[32];

  if (board && entity == SIM_MEDIA_NODE)
    g_snprintf (path, sizeof path, "/dev/media%u", device->card->index);
  else if (!board || entity >= board->graph.n_entities)
    return NULL;
  else if (board->graph.entities[entity].kind == SIM_ENTITY_OTHER_VIDEO)
    g_snprintf (path, sizeof path, "/dev/video%u", FIRST_OTHER_VIDEO + number);
  else
    g_snprintf (path, sizeof path, "/dev/v4l-subdev%u", number);
  return g_intern_string (path);
}

int
sim_board_node_minor (const SimDevice *device, guint entity)
{
  return (int) (2 * SIM_N_NUMBERS + device->board->index * SIM_BOARD_MINORS +
      entity);
}

void
sim_board_open (SimFile *file, guint entity)
{
  file->board = g_new0 (SimBoardFile, 1);
  file->board->entity = entity;
  if (entity != SIM_MEDIA_NODE)
    sim_subdev_reset (file->device, entity, file->board->tried);
}

static int
get_topology (const SimDevice *device, struct media_v2_topology *raw)
{
  int minors[SIM_MAX_ENTITIES] = { device->minors[SIM_VIDEO] };

  for (guint i = 1; i < SIM_MAX_ENTITIES; i++)
    minors[i] = sim_board_node_minor (device, i);
  return sim_graph_get_topology (&device->board->graph, minors, raw);
}

static int
setup_link (SimDevice *device, const struct media_link_desc *wanted)
{
  SimGraph *graph = &device->board->graph;
  SimLink *link = sim_graph_find_link (graph, wanted);
  const SimLink *feed;

  if (!link || (link->flags ^ wanted->flags) & ~MEDIA_LNK_FL_ENABLED)
    return -EINVAL;
  if (link->flags == wanted->flags)
    return 0;
  if (link->flags & MEDIA_LNK_FL_IMMUTABLE)
    return -EINVAL;
  if (device->queues[SIM_VIDEO].streaming ||
      (wanted->flags & MEDIA_LNK_FL_ENABLED &&
          sim_graph_find_feed (graph, link->sink)))
    return -EBUSY;

  link->flags = wanted->flags;
  device->board->state.link_changes++;
  if ((feed = sim_graph_find_feed (graph, 0)))
    device->input = sim_graph_find_feed (graph, feed->source)->source - 1;
  return 0;
}

int
sim_board_ioctl (SimFile *file, guint32 request, void *arg)
{
  const guint entity = file->board ? file->board->entity : 0;

  if (entity == SIM_MEDIA_NODE && request == MEDIA_IOC_G_TOPOLOGY)
    return get_topology (file->device, arg);
  if (entity == SIM_MEDIA_NODE)
    return request == MEDIA_IOC_SETUP_LINK ? setup_link (file->device, arg)
                                           : -ENOTTY;
  return file->device->board->graph.entities[entity].kind <=
          SIM_ENTITY_OTHER_VIDEO
      ? sim_board_video_ioctl (file, request, arg)
      : sim_subdev_ioctl (file, request, arg);
}

SimBoardState
sim_board_state (SimCard *card)
{
  SIM_LOCKED;

  return sim_board_of (card->device)->state;
}

const char *
sim_board_path (SimCard *card, const char *name)
{
  SIM_LOCKED;
  const SimGraph *graph = &sim_board_of (card->device)->graph;

  for (guint i = 1; i < graph->n_entities; i++) {
    if (g_str_equal (graph->entities[i].name, name))
      return sim_board_node_path (card->device, i);
  }
  g_error ("sim_board_path: there is no entity %s", name);
}
