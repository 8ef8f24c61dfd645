/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Standards on a device. @port is the selected one, and @offered its
 * std_standard_list(). */
#pragma once

#include "common/device/standard.h"

/* What @port can carry, as an array of StdStandard. Changes nothing, so for a
 * port that is not selected the driver's own standards may be missing. */
GArray *std_standard_list (const StdNode *node, const StdPort *port);

/* What the device is set to. A DV receiver that has never been set, and a
 * port without standards unless one is stated, give STD_SIGNAL_FREE. */
gboolean std_standard_get (const StdNode *node, const StdPort *port,
    const GArray *offered, StdStandard *standard, GError **error);

/* Sets @wanted and reads back @actual. A driver that did something else is an
 * error that names both. */
gboolean std_standard_set (const StdNode *node, const StdPort *port,
    const GArray *offered, const StdStandard *wanted, StdStandard *actual,
    GError **error);

/* Asks what is on the wire. With STD_DETECTED_OTHER that is @found, and with
 * DV timings also with STD_DETECTED_SAME. */
StdDetection std_standard_detect (const StdNode *node, const GArray *offered,
    const StdPort *port, const StdStandard *current, StdStandard *found);
