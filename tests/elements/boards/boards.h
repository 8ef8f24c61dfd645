/* SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "rig.h"

void add_discovery_tests (Suite *suite);
