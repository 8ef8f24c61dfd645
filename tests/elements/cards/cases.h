/* SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "../capture/rig.h"

void add_driver_cases (Suite *suite);
void add_field_order_cases (Suite *suite);
void add_format_cases (Suite *suite);
void add_sound_cases (Suite *suite);
void add_stick_cases (Suite *suite);
