/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Sticks that have no standards and one input. */
#include "rig.h"

GST_START_TEST (test_full_rate_before_size)
{
  g_autoptr (Rig) rig = rig_new (NTSC, NULL);

  rig_launch (rig, "stdsrc ! %s ! " SINK, __i__ ? "video/x-raw" : "identity");
  rig_wait_for_buffers (rig, 4);
  rig_expect_caps (rig,
      "video/x-raw,framerate=[25/1,30/1]; image/jpeg,framerate=[25/1,30/1]");
  fail_unless_equals_int (frame_number (frames_get (rig->frames, 3)),
      frame_number (frames_get (rig->frames, 2)) + 1);
}
GST_END_TEST;

GST_START_TEST (test_crawl_on_request)
{
  g_autoptr (Rig) rig = rig_new (NTSC, NULL);

  rig_launch (rig, "stdsrc ! video/x-raw,height=1080 ! " SINK);
  rig_wait_for_buffers (rig, 2);
  rig_expect_caps (rig, "video/x-raw,width=1920,framerate=5/1");
  fail_if (frame_number (frames_get (rig->frames, 1)) == MARKS_NONE);
}
GST_END_TEST;

GST_START_TEST (test_missing_size_is_an_error)
{
  g_autoptr (Rig) rig = rig_new (PAL, NULL);

  rig_launch (rig, "stdsrc norm=PAL ! " SINK);
  test_pipeline_expect_error (rig->pipeline, "PAL", NULL);
}
GST_END_TEST;

GST_START_TEST (test_input_is_only_a_warning)
{
  g_autoptr (Rig) rig = rig_new (PAL, NULL);

  rig_capture (rig, "input=composite");
  fail_unless_equals_int (
      test_pipeline_count (rig->pipeline, GST_MESSAGE_WARNING, "composite"), 1);
}
GST_END_TEST;

void
add_uvc_tests (TCase *tests)
{
  tcase_add_loop_test (tests, test_full_rate_before_size, 0, 2);
  if (card->media_type) {
    tcase_add_test (tests, test_input_is_only_a_warning);
  } else {
    tcase_add_test (tests, test_crawl_on_request);
    tcase_add_test (tests, test_missing_size_is_an_error);
  }
}
