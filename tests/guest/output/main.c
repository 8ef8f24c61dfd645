/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* videosink and vbisink on the kernel's drivers. Each group gets a guest. */
#include "cases.h"

static void
add_group (Suite *suite, const char *name, void (*add) (TCase *tests),
    void (*add_more) (TCase *tests))
{
  TCase *tests = tcase_create (name);

  tcase_add_checked_fixture (tests, vivid_reset, NULL);
  add (tests);
  if (add_more)
    add_more (tests);
  suite_add_tcase (suite, tests);
}

static Suite *
output_suite (void)
{
  static const char *const elements[] = { "videosink", "vbisink", "stdsrc",
    "appsrc", "fakesink", "videotestsrc" };
  Suite *suite = suite_create ("output");

  /* Once, rather than in each test's process: the guest is slow to load them.
   */
  for (guint i = 0; i < G_N_ELEMENTS (elements); i++)
    gst_object_unref (gst_element_factory_make (elements[i], NULL));

  add_group (suite, "loop", add_loop_tests, NULL);
  add_group (suite, "faults", add_sink_fault_tests, add_vbi_loop_tests);
  add_group (suite, "m2m", add_m2m_tests, NULL);
  add_group (suite, "v4l2loopback", add_loopback_tests, NULL);
  return suite;
}

GST_CHECK_MAIN (output)
