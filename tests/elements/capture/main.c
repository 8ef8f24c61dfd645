/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* stdsrc and vbisrc on the simulated device. */
#include "rig.h"

static Suite *
capture_suite (void)
{
  Suite *suite = suite_create ("capture");

  add_standard_tests (suite);
  add_error_tests (suite);
  add_time_tests (suite);
  add_fill_tests (suite);
  add_timecode_tests (suite);
  add_buffer_tests (suite);
  add_field_tests (suite);
  add_format_tests (suite);
  add_stock_tests (suite);
  add_vbi_tests (suite);
  add_signal_tests (suite);
  add_fault_tests (suite);
  add_grabber_tests (suite);
  add_waiting_tests (suite);
  add_program_tests (suite);
  add_soak_tests (suite);
  return suite;
}

GST_CHECK_MAIN (capture)
