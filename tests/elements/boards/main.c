/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finding devices, and capturing through a media controller, on the simulated
 * device. */
#include "boards.h"

static Suite *
boards_suite (void)
{
  Suite *suite = suite_create ("boards");

  add_discovery_tests (suite);
  add_route_tests (suite);
  add_decoder_tests (suite);
  add_hdmi_tests (suite);
  return suite;
}

GST_CHECK_MAIN (boards)
