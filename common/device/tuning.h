/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What a device is set to: its port and its standard. */
#pragma once

#include "common/device/standard-io.h"

typedef struct {
  StdPort port;
  GArray *offered; /* of StdStandard: what the port can carry */
  StdStandard standard;
} StdTuning;

/* Replaces a zeroed or filled @tuning, unless it fails. Changes nothing on the
 * device. For capture, the standards have the field order of the driver. */
gboolean std_tuning_read (
    StdTuning *tuning, const StdNode *node, StdRole role, GError **error);

/* Takes @id, or with 0 nothing, to be the standard of a port that has none, as
 * on a USB stick that presents itself as a webcam. */
void std_tuning_state (StdTuning *tuning, const StdNode *node, v4l2_std_id id);

void std_tuning_clear (StdTuning *tuning);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (StdTuning, std_tuning_clear)

/* A copy that shares the list, which never changes. */
StdTuning std_tuning_copy (const StdTuning *tuning);

/* Iterates over the offered standards whose picture is not the current one's,
 * giving the first with each picture and then NULL. @position starts at 0. */
const StdStandard *std_tuning_next_other (
    const StdTuning *tuning, guint *position);

/* The standard for a user's @id or, if that is 0, for the entry called @name in
 * any letter case. An error lists what the port offers. */
gboolean std_tuning_find (const StdTuning *tuning, const StdNode *node,
    v4l2_std_id id, const char *name, StdStandard *standard, GError **error);
