/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include <glib.h>

#include "suites.h"

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  add_content_tests ();
  add_decision_tests ();
  add_driver_tests ();
  add_field_order_tests ();
  add_watchdog_tests ();
  return g_test_run ();
}
