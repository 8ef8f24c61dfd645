/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include <glib.h>

#include "suites.h"

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  add_layout_tests ();
  add_payload_tests ();
  add_kernel_tests ();
  add_renderer_tests ();
  add_slicer_tests ();
  add_refusal_tests ();
  add_stream_tests ();
  add_detect_tests ();
  add_recording_tests ();
  return g_test_run ();
}
