/* SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "common/device/media/route.h"

/* A topology from links such as "decoder:0 -> mux:1, mux:2 => node:0": "->" is
 * disabled, "=>" enabled and "#>" immutable. A name's start gives the kind of
 * entity; see graph.c. Pads below an entity's highest sink are sinks too. */
StdTopology *graph_new (const char *links);

/* The entity called @name. */
const StdEntity *graph_find (const StdTopology *topology, const char *name);

void add_edid_tests (void);
void add_pad_tests (void);
void add_route_tests (void);
