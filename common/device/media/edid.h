/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The EDID that an HDMI input shows to its source, which sends nothing until
 * there is one. */
#pragma once

#include "common/device/port.h"

/* The EDID in @contents, which are raw or hexadecimal. The error's text
 * completes "It is no EDID: ". */
GBytes *std_edid_parse (const guint8 *contents, gsize size, GError **error);

/* Gives the selected input @port the EDID in the file @path, unless it has that
 * one already: loading makes the source start again. With no @path, a board's
 * bridge that has neither an EDID nor a signal is an error. */
gboolean std_edid_prepare (
    const StdNode *node, const StdPort *port, const char *path, GError **error);

/* For an input without a signal: sentences that tell how an EDID would help,
 * with a space before them, or "". */
const char *std_edid_advise (const StdNode *node, const StdPort *port);
