/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The open media device of a video node, and the nodes of its entities. Not
 * thread safe. Functions that return an int give 0 or an errno value. */
#pragma once

#include "common/device/media/route.h"

typedef struct StdController StdController;

/* NULL unless a /dev/media* that opens has the video node @fd, which is
 * borrowed. */
StdController *std_controller_open (int fd);
void std_controller_free (StdController *self);

/* "/dev/media0". */
const char *std_controller_get_path (const StdController *self);

/* The video node's std_route_list(), until the next refresh. */
const GArray *std_controller_get_routes (const StdController *self);

/* Reads the links again, which any program may have changed. */
int std_controller_refresh (StdController *self);

/* Enables @route, or else leaves every link as it was. Refreshes. */
int std_controller_enable (StdController *self, const StdRoute *route);

/* The file of @entity, open for as long as @self, or -1 with errno set. */
int std_controller_get_fd (StdController *self, const StdEntity *entity);

/* Whether a video node that @entity feeds has buffers, ours included. */
gboolean std_controller_is_in_use (
    const StdController *self, const StdEntity *entity);

/* An ioctl on @entity. One that would disturb a capture gives EBUSY, which the
 * sub-devices' drivers mostly leave to their callers. */
int std_controller_call (StdController *self, const StdEntity *entity,
    unsigned long request, void *argument);
