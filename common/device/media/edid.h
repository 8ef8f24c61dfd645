/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The EDID that an HDMI input shows to its source, which sends nothing until
 * there is one. */
#pragma once

#include "common/device/port.h"

/* The EDID in @contents, which are raw or hexadecimal. The error's text
 * completes "It is no EDID: ". */
GBytes *std_edid_parse (const guint8 *contents, gsize size, GError **error);

/* Gives the input @port the EDID in the file @path, unless it has that one
 * already: loading makes the source start again. */
gboolean std_edid_load (
    const StdNode *node, const StdPort *port, const char *path, GError **error);

/* Whether @port takes an EDID and has none. */
gboolean std_edid_is_missing (const StdNode *node, const StdPort *port);
