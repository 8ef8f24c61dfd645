/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The kernel's own media controller, vimc and adv7180, and EDIDs on vivid. Each
 * group gets a guest. */
#include "cases.h"

static Suite *
boards_suite (void)
{
  Suite *suite = suite_create ("boards");
  TCase *controller = tcase_create ("controller"),
        *edid = tcase_create ("edid");

  /* Once, rather than in each test's process. */
  gst_object_unref (gst_parse_launch ("stdsrc ! capsfilter ! appsink", NULL));

  add_vimc_tests (controller);
  add_adv7180_tests (controller);
  add_edid_tests (edid);
  suite_add_tcase (suite, controller);
  suite_add_tcase (suite, edid);
  return suite;
}

GST_CHECK_MAIN (boards)
