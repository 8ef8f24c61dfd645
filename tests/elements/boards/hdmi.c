/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* An HDMI bridge on a board, and its EDID. */
#include <glib/gstdio.h>
#include <sys/stat.h>

#include "boards.h"

#define PI "rp1-cfe-tc358743,picture=none"
#define HD_CAPS(height, rate)                                                  \
  "video/x-raw,interlace-mode=progressive,height=" #height ",framerate=" #rate \
  "/1"

static char *folder, *path;

static void
make_folder (void)
{
  folder = g_dir_make_tmp (NULL, NULL);
  path = g_build_filename (folder, "edid", NULL);
}

static void
remove_folder (void)
{
  g_unlink (path);
  g_rmdir (folder);
  g_free (path);
  g_free (folder);
}

static void
write_edid (guint blocks)
{
  guint8 edid[16 * 128] = { 0, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0 };

  edid[126] = blocks - 1;
  edid[127] = 7 - blocks;
  fail_unless (g_file_set_contents (path, (char *) edid, 128 * blocks, NULL));
}

static const char *const receivers[] = { PI, "unicam-tc358743,picture=none" };

GST_START_TEST (timings_are_followed)
{
  g_autoptr (Rig) rig = rig_new (receivers[__i__], LAUNCH);

  sim_script (rig->card, "signal=720p50,@50,signal=none,@75,signal=1080p30");
  rig_run (rig, 4);
  assert_caps (SHOT (rig->src, 0)->caps, HD_CAPS (720, 50) ",format=UYVY");
  assert_caps (LAST_SHOT (rig->src)->caps, HD_CAPS (1080, 30) ",format=UYVY");
  /* A bridge has no junk frames. */
  assert_equals_int (SHOT (rig->src, 0)->mark.frame, 0);
  rig_assert_signals (rig, &rig->src, "01");
}
GST_END_TEST

GST_START_TEST (caps_choose_the_bus_code)
{
  g_autoptr (Rig) rig = rig_new (PI ",signal=720p50",
      "stdsrc name=src ! video/x-raw,format=RGB ! fakesink");

  rig_run (rig, 0.5);
  assert_caps (rig->src.caps, HD_CAPS (720, 50) ",colorimetry=sRGB");
}
GST_END_TEST

GST_START_TEST (timings_out_of_range_are_explained)
{
  g_autoptr (Rig) rig = rig_new (PI ",signal=1080i50", LAUNCH);
  g_autofree char *cause = NULL;

  rig_play (rig, 1);
  rig_stop (rig);
  gst_message_parse_warning (
      test_pipeline_wait (rig->pipeline, GST_MESSAGE_WARNING, "Signal lost", 0),
      NULL, &cause);
  fail_unless (strstr (cause, "such as interlaced"), "%s", cause);
}
GST_END_TEST

GST_START_TEST (missing_edid_is_an_error)
{
  g_autoptr (Rig) rig = rig_new (PI ",edid=no", LAUNCH);

  rig_expect_error (rig, "tc358743", "no EDID", "\"edid\"", NULL);
}
GST_END_TEST

GST_START_TEST (edid_is_loaded_once)
{
  g_autoptr (Rig) rig = rig_new (
      PI ",edid=no,signal=720p50", "stdsrc name=src edid=%s ! fakesink", path);

  write_edid (2);
  rig_run (rig, 0.5);
  test_pipeline_expect_clean (rig->pipeline);
  assert_caps (rig->src.caps, HD_CAPS (720, 50));
  test_pipeline_set_state (rig->pipeline, GST_STATE_NULL);
  test_pipeline_set_state (rig->pipeline, GST_STATE_READY);
  assert_equals_int (sim_board_state (rig->card).edid_loads, 1);
}
GST_END_TEST

static void
expect_refusal (const char *card, const char *file, const char *words)
{
  g_autoptr (Rig) rig =
      rig_new (card, "stdsrc name=src edid=%s ! fakesink", file);

  rig_expect_error (rig, "EDID", words, NULL);
}

GST_START_TEST (bad_edid_is_an_error)
{
  expect_refusal (PI, path, "No such file");
  expect_refusal (PI, "/dev/zero", "not a regular file");
  fail_if (mkfifo (path, 0600));
  expect_refusal (PI, path, "not a regular file");
  fail_unless (g_file_set_contents (path, "00 ff\nhello", -1, NULL));
  expect_refusal (PI, path, "line 2");
  fail_if (truncate (path, 1 << 30));
  expect_refusal (PI, path, "larger than");
  write_edid (9);
  expect_refusal (PI, path, "room for 8");
  write_edid (1);
  expect_refusal ("rp1-cfe-adv7282", path, "takes no EDID");
}
GST_END_TEST

void
add_hdmi_tests (Suite *suite)
{
  TCase *tests = rig_case (suite, "hdmi");

  tcase_add_checked_fixture (tests, make_folder, remove_folder);
  tcase_add_loop_test (
      tests, timings_are_followed, 0, G_N_ELEMENTS (receivers));
  tcase_add_test (tests, caps_choose_the_bus_code);
  tcase_add_test (tests, timings_out_of_range_are_explained);
  tcase_add_test (tests, missing_edid_is_an_error);
  tcase_add_test (tests, edid_is_loaded_once);
  tcase_add_test (tests, bad_edid_is_an_error);
}
