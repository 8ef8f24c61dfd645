/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "suites.h"

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  add_route_tests ();
  add_pad_tests ();
  add_edid_tests ();
  return g_test_run ();
}
