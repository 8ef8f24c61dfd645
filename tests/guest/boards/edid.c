/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The EDID of vivid's HDMI input, against what v4l2-ctl writes and reads. */
#include "cases.h"

#define V4L2_CTL "v4l2-ctl -d " VIDEO " "
#define HDMI_PAD "pad=3"

static const char *const formats[] = { "hex", "raw" };

GST_START_TEST (file_of_v4l2_ctl_is_loaded)
{
  g_autoptr (TestPipeline) pipeline =
      test_pipeline_new ("stdsrc input=hdmi edid=/tmp/edid ! " FAKESINK);
  g_autofree char *wanted = NULL;
  g_autofree char *loaded = NULL;

  g_free (run_command (V4L2_CTL "--set-edid " HDMI_PAD ",type=hdmi"));
  g_free (
      run_command (V4L2_CTL "--get-edid " HDMI_PAD ",format=%s,file=/tmp/edid",
          formats[__i__]));
  wanted = run_command (V4L2_CTL "--get-edid " HDMI_PAD);
  fail_unless (strstr (wanted, "00 ff ff ff ff ff ff 00"));
  g_free (run_command (V4L2_CTL "--clear-edid 3"));

  test_pipeline_set_state (pipeline, GST_STATE_READY);
  loaded = run_command (V4L2_CTL "--get-edid " HDMI_PAD);
  assert_equals_string (loaded, wanted);
}
GST_END_TEST

GST_START_TEST (input_without_an_edid_says_so)
{
  g_autoptr (TestPipeline) pipeline = NULL;
  g_autofree char *cause = NULL;

  g_free (run_command (V4L2_CTL "-i 3 --clear-edid 3"));
  vivid_set (VIDEO, "DV Timings Signal Mode", "No Signal");
  pipeline = test_pipeline_launch ("stdsrc ! " FAKESINK);
  gst_message_parse_warning (
      test_pipeline_wait (pipeline, GST_MESSAGE_WARNING, "Signal lost", 0),
      NULL, &cause);
  fail_unless (strstr (cause, "no EDID"), "%s", cause);
}
GST_END_TEST

void
add_edid_tests (TCase *tests)
{
  tcase_add_loop_test (
      tests, file_of_v4l2_ctl_is_loaded, 0, G_N_ELEMENTS (formats));
  tcase_add_test (tests, input_without_an_edid_says_so);
}
