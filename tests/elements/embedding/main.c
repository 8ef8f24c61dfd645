/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The elements inside other people's programs, in virtual time. */
#include "cases.h"

static void
reset (void)
{
  sim_reset ();
  sim_set_time_mode (SIM_TIME_VIRTUAL);
}

static Suite *
embedding_suite (void)
{
  Suite *suite = suite_create ("embedding");
  TCase *tests = tcase_create ("embedding");

  tcase_add_checked_fixture (tests, reset, NULL);
  add_dmabuf_tests (tests);
  add_pad_tests (tests);
  suite_add_tcase (suite, tests);
  return suite;
}

GST_CHECK_MAIN (embedding)
