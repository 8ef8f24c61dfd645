/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A card behind a media controller. The card's driver goes on being the chip
 * and the DMA engine; this gives them the nodes, links and pads of a board. */
#pragma once

#include "driver/device.h"
#include "media/graph.h"
#include "media/sim-board.h"

/* Each of the first cards has minors for its entities and its media node. */
#define SIM_MAX_BOARDS 8
#define SIM_MEDIA_NODE SIM_MAX_ENTITIES
#define SIM_BOARD_MINORS (SIM_MEDIA_NODE + 1)

#define SIM_EDID_BLOCK 128
#define SIM_MAX_EDID_BLOCKS 8

typedef struct v4l2_mbus_framefmt SimPads[SIM_MAX_PADS];

typedef struct SimBoard {
  guint index; /* the card's */
  SimGraph graph;
  SimPads pads[SIM_MAX_ENTITIES];
  guint8 edid[SIM_MAX_EDID_BLOCKS * SIM_EDID_BLOCK];
  guint edid_blocks;
  SimBoardState state;
} SimBoard;

typedef struct SimBoardFile {
  guint entity; /* or SIM_MEDIA_NODE */
  SimPads tried;
  gboolean has_buffers;
} SimBoardFile;

/* board.c */

/* NULL for a card that is no board. */
SimBoard *sim_board_of (SimDevice *device);

/* Of the node of @entity, which is not 0. The path is interned, and NULL if
 * there is no such entity. */
const char *sim_board_node_path (SimDevice *device, guint entity);
int sim_board_node_minor (const SimDevice *device, guint entity);

/* Makes a new @file one on the node of @entity. */
void sim_board_open (SimFile *file, guint entity);

/* Any ioctl on any node of a board. */
int sim_board_ioctl (SimFile *file, guint32 request, void *arg);

/* subdev.c */

void sim_subdev_reset (const SimDevice *device, guint entity, SimPads pads);
struct v4l2_mbus_framefmt sim_subdev_get_format (
    const SimDevice *device, guint entity, guint pad);
int sim_subdev_ioctl (SimFile *file, guint32 request, void *arg);

/* video.c */

int sim_board_video_ioctl (SimFile *file, guint32 request, void *arg);
