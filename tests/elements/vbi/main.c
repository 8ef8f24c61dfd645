/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "frames.h"

static Suite *
vbi_suite (void)
{
  Suite *suite = suite_create ("vbi");

  suite_add_tcase (suite, convert_tests ());
  suite_add_tcase (suite, parse_tests ());
  suite_add_tcase (suite, raw_file_tests ());
  suite_add_tcase (suite, combiner_meta_tests ());
  suite_add_tcase (suite, combiner_stream_tests ());
  suite_add_tcase (suite, stock_tests ());
  if (g_getenv ("V4L2STD_SAMPLES"))
    suite_add_tcase (suite, recording_tests ());
  else
    g_print ("Skipping the real recordings: V4L2STD_SAMPLES is not set.\n");
  return suite;
}

GST_CHECK_MAIN (vbi)
