/* SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "rig.h"

/* vimc is loaded first, and has three video nodes. */
#define BRIDGE "/dev/video3"

void add_adv7180_tests (TCase *tests);
void add_edid_tests (TCase *tests);
void add_grabber_provider_tests (TCase *tests);
void add_vimc_tests (TCase *tests);
