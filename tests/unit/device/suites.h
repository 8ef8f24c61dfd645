/* SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

void add_content_tests (void);
void add_decision_tests (void);
void add_driver_tests (void);
void add_field_order_tests (void);
void add_watchdog_tests (void);
