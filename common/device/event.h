/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* V4L2_EVENT_SOURCE_CHANGE, which a poll of std_media_get_event_fd() reports
 * as POLLPRI. */
#pragma once

#include "common/device/node.h"

/* Listens to @input alone. FALSE for the many drivers without the event. */
gboolean std_source_change_subscribe (const StdNode *node, guint input);

/* Empties the event queue, and tells whether a change was in it. */
gboolean std_source_change_take (const StdNode *node);
