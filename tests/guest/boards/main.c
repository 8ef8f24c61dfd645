/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The kernel's media controller with vimc and adv7180; and EDIDs and the
 * provider on cards. Each group gets a guest. */
#include "cases.h"

static Suite *
boards_suite (void)
{
  Suite *suite = suite_create ("boards");
  TCase *controller = tcase_create ("controller"),
        *cards = tcase_create ("cards");

  /* Once, rather than in each test's process. */
  gst_object_unref (gst_parse_launch ("stdsrc ! capsfilter ! appsink", NULL));

  add_vimc_tests (controller);
  add_adv7180_tests (controller);
  add_edid_tests (cards);
  add_grabber_provider_tests (cards);
  suite_add_tcase (suite, controller);
  suite_add_tcase (suite, cards);
  return suite;
}

GST_CHECK_MAIN (boards)
