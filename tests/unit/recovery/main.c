/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include <glib.h>

#include "tests/unit/recovery/tests.h"

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  add_viterbi_tests ();
  add_stream_tests ();
  add_rejection_tests ();
  add_repeats_tests ();
  add_slicer_tests ();
  return g_test_run ();
}
