/* SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "media/sim-board.h"
#include "rig.h"

#define LAUNCH "stdsrc name=src ! fakesink"

void add_decoder_tests (Suite *suite);
void add_discovery_tests (Suite *suite);
void add_hdmi_tests (Suite *suite);
void add_route_tests (Suite *suite);
