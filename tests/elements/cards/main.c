/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The ways of particular cards and drivers, on the simulated device. */
#include "cases.h"

static Suite *
cards_suite (void)
{
  Suite *suite = suite_create ("cards");

  add_driver_cases (suite);
  add_field_order_cases (suite);
  add_format_cases (suite);
  add_sound_cases (suite);
  add_stick_cases (suite);
  return suite;
}

GST_CHECK_MAIN (cards)
