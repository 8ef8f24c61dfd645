/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Links and pads: what is changed, what is left alone, and the errors. */
#include <fcntl.h>
#include <linux/v4l2-subdev.h>
#include <sys/ioctl.h>

#include "boards.h"

#define RCAR "rcar-vin-adv7180,signal=PAL"
#define TWO_DECODERS RCAR ",inputs=A+B"

/* As a run of another program would. */
static void
run_once (const char *source)
{
  g_autoptr (Rig) rig = rig_new (NULL, "stdsrc name=src %s ! fakesink", source);

  rig_run (rig, 1);
}

static void
assert_unchanged (SimCard *card, const SimBoardState *before)
{
  const SimBoardState after = sim_board_state (card);

  assert_equals_int (after.link_changes, before->link_changes);
  assert_equals_int (after.pad_changes, before->pad_changes);
}

static const char *const second_runs[] = { "", "norm=none" };

GST_START_TEST (board_that_is_set_up_is_left_alone)
{
  SimCard *card = sim_add ("rp1-cfe-adv7282,signal=PAL");
  SimBoardState before;

  run_once ("");
  before = sim_board_state (card);
  assert_equals_int (before.link_changes, 1);
  run_once (second_runs[__i__]);
  assert_unchanged (card, &before);
}
GST_END_TEST

GST_START_TEST (reading_properties_changes_nothing)
{
  g_autoptr (Rig) rig = rig_new (RCAR, LAUNCH);
  g_autofree char *norm = NULL;
  gboolean signal;

  g_object_get (
      rig->src.element, "current-norm", &norm, "signal", &signal, NULL);
  assert_equals_string (norm, "NTSC");
  fail_unless (signal);
  assert_unchanged (rig->card, &(SimBoardState){ 0 });
  fail_if (sim_board_state (rig->card).autodetects);
}
GST_END_TEST

GST_START_TEST (several_routes_are_inputs)
{
  g_autoptr (Rig) rig = rig_new (TWO_DECODERS, LAUNCH);
  g_autofree char *inputs = NULL;

  g_object_get (rig->src.element, "inputs", &inputs, NULL);
  assert_equals_string (inputs,
      "input, name=\"adv7180 10-0021\", index=0, signal=analog, "
      "selected=false\n"
      "input, name=\"adv7180 11-0021\", index=1, signal=analog, "
      "selected=false");
  rig_expect_error (
      rig, "\"input\"", "0 \"adv7180 10-0021\"", "1 \"adv7180 11-0021\"", NULL);
  assert_unchanged (rig->card, &(SimBoardState){ 0 });

  run_once ("input=\"adv7180 11\"");
  assert_equals_int (sim_state (rig->card).input, 1);
  run_once ("");
  assert_equals_int (sim_state (rig->card).input, 1);
  run_once ("input=0");
  assert_equals_int (sim_state (rig->card).input, 0);
}
GST_END_TEST

GST_START_TEST (input_changes_while_playing)
{
  g_autoptr (Rig) rig =
      rig_new (TWO_DECODERS, "stdsrc name=src input=0 ! fakesink");

  rig_play (rig, 1);
  g_object_set (rig->src.element, "input", "1", NULL);
  rig_play (rig, 2);
  assert_equals_int (sim_state (rig->card).input, 1);
  fail_unless (sim_state (rig->card).streams[SIM_VIDEO].streaming);
  rig_stop (rig);
  test_pipeline_expect_clean (rig->pipeline);
  track_assert_numbers (&rig->src);
}
GST_END_TEST

/* The kernel would let the standard and the pads change under that program. */
GST_START_TEST (source_that_another_node_uses_is_not_disturbed)
{
  g_autoptr (Rig) rig = rig_new (RCAR, "stdsrc name=src norm=NTSC ! fakesink");
  const char *other = sim_board_path (rig->card, "VIN1 output");
  g_autofree char *device = g_strconcat ("device=", other, NULL);
  g_autoptr (TestPipeline) linker =
      test_pipeline_new ("stdsrc %s norm=PAL ! fakesink", device);
  const int fd = open (other, O_RDWR);
  SimBoardState before;

  test_pipeline_set_state (linker, GST_STATE_READY);
  fail_if (ioctl (fd, VIDIOC_REQBUFS, &(struct v4l2_requestbuffers){ 4 }));
  rig_expect_error (rig, "busy", NULL);
  assert_equals_uint64 (sim_state (rig->card).norm, V4L2_STD_PAL);

  /* As it is, the source can be shared. */
  before = sim_board_state (rig->card);
  run_once ("");
  assert_unchanged (rig->card, &before);
  close (fd);
}
GST_END_TEST

static const struct {
  const char *card, *source, *words[3];
} refusals[] = {
  { "unicam-adv7282,chip=adv7180", "",
      { "\"adv7180 10-0021\":0 [UYVY8_2X8/720x240 field:alternate]",
          "\"unicam\":0 [YUYV8_1X16/720x240 field:none]" } },
  { "rp1-cfe-adv7282", "norm=none",
      { "\"csi2\":4 to \"rp1-cfe-csi2_ch0\":0 is disabled", "norm=auto" } },
  { "rp1-cfe-adv7282", "device=/dev/video204", { "No decoder", "media-ctl" } },
  { "rp1-cfe-adv7282", "device=/dev/video205",
      { "\"csi2\":4 [", "\"pisp-fe\":0 [" } },
  { RCAR, "crop-top=8", { "cannot crop", "videocrop" } },
};

GST_START_TEST (refusals_name_the_cause)
{
  const char *const *words = refusals[__i__].words;
  g_autoptr (Rig) rig = rig_new (refusals[__i__].card,
      "stdsrc name=src %s ! fakesink", refusals[__i__].source);

  rig_expect_error (rig, words[0], words[1], words[2], NULL);
}
GST_END_TEST

GST_START_TEST (norm_none_names_the_pads_that_disagree)
{
  g_autoptr (Rig) rig = rig_new (
      "unicam-adv7282,signal=PAL", "stdsrc name=src norm=none ! fakesink");
  const int fd = open (sim_board_path (rig->card, "unicam"), O_RDWR);
  struct v4l2_subdev_format pad = { V4L2_SUBDEV_FORMAT_ACTIVE,
    .format = { 640, 480, MEDIA_BUS_FMT_UYVY8_1X16, V4L2_FIELD_NONE } };
  SimBoardState before;

  fail_if (ioctl (fd, VIDIOC_SUBDEV_S_FMT, &pad));
  close (fd);
  before = sim_board_state (rig->card);
  rig_expect_error (rig, "\"adv7180 10-0021\":0 [UYVY8_1X16/720x240",
      "\"unicam\":0 [UYVY8_1X16/640x480", "norm=auto", NULL);
  assert_unchanged (rig->card, &before);
  assert_equals_uint64 (sim_state (rig->card).norm, V4L2_STD_NTSC);
}
GST_END_TEST

GST_START_TEST (board_is_set_up_again_when_its_driver_returns)
{
  g_autoptr (Rig) rig = rig_new (RCAR ",@30,unplug,for=25", LAUNCH);

  rig_run (rig, 5);
  rig_assert_signals (rig, &rig->src, "01");
  assert_equals_int (rig->src.n_caps, 1);
  fail_if (LAST_SHOT (rig->src)->mark.no_signal);
}
GST_END_TEST

void
add_route_tests (Suite *suite)
{
  TCase *tests = rig_case (suite, "routes");

  tcase_add_loop_test (
      tests, board_that_is_set_up_is_left_alone, 0, G_N_ELEMENTS (second_runs));
  tcase_add_test (tests, reading_properties_changes_nothing);
  tcase_add_test (tests, several_routes_are_inputs);
  tcase_add_test (tests, input_changes_while_playing);
  tcase_add_test (tests, source_that_another_node_uses_is_not_disturbed);
  tcase_add_loop_test (
      tests, refusals_name_the_cause, 0, G_N_ELEMENTS (refusals));
  tcase_add_test (tests, norm_none_names_the_pads_that_disagree);
  tcase_add_test (tests, board_is_set_up_again_when_its_driver_returns);
}
