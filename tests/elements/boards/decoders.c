/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Analog video from a decoder on a board. */
#include "boards.h"

#define RCAR "rcar-vin-adv7180"
#define PROGRESSIVE "video/x-raw,width=720,interlace-mode=progressive,"
#define PAL_50P PROGRESSIVE "height=576,framerate=50/1,pixel-aspect-ratio=59/54"
#define NTSC_60P PROGRESSIVE "framerate=60000/1001,pixel-aspect-ratio=10/11,"

static const struct {
  const char *card, *source, *caps;
  enum v4l2_field field; /* of the node */
} pictures[] = {
  { RCAR ",signal=PAL", "", PAL_CAPS, V4L2_FIELD_INTERLACED },
  { RCAR ",signal=NTSC", "", NTSC_CAPS, V4L2_FIELD_INTERLACED },
  { RCAR ",signal=PAL", "field=alternate", PAL_CAPS, V4L2_FIELD_ALTERNATE },
  /* A node that does not say that it needs a media controller. */
  { RCAR ",signal=PAL,input-list=none", "", PAL_CAPS, V4L2_FIELD_INTERLACED },
  /* A receiver that is not known to weave. */
  { RCAR ",signal=PAL,driver=other", "", PAL_CAPS, V4L2_FIELD_ALTERNATE },
  { RCAR ",signal=PAL", "! video/x-raw(format:Interlaced)",
      "video/x-raw(format:Interlaced),height=576,framerate=25/1,"
      "interlace-mode=alternate",
      V4L2_FIELD_ALTERNATE },
  { RCAR ",chip=adv7282,signal=PAL", "", PAL_CAPS, V4L2_FIELD_INTERLACED },
  { RCAR ",chip=adv7282,signal=PAL", "field=none", PAL_50P, V4L2_FIELD_NONE },
  { "unicam-adv7282,signal=PAL", "", PAL_50P, V4L2_FIELD_NONE },
  { "unicam-adv7282,signal=PAL", "! " PAL_50P, PAL_50P, V4L2_FIELD_NONE },
  { "rp1-cfe-adv7282,signal=PAL", "", PAL_50P, V4L2_FIELD_NONE },
  { "rp1-cfe-adv7282,signal=NTSC", "", NTSC_60P "height=480", V4L2_FIELD_NONE },
  { "rp1-cfe-adv7282,chip=adv7282-507,signal=NTSC", "", NTSC_60P "height=507",
      V4L2_FIELD_NONE },
  { "rp1-cfe-adv7282,chip=adv7281,signal=PAL", "",
      PROGRESSIVE "height=288,framerate=50/1,pixel-aspect-ratio=59/108",
      V4L2_FIELD_NONE },
};

GST_START_TEST (picture_follows_the_pads)
{
  g_autoptr (Rig) rig = rig_new (pictures[__i__].card,
      "stdsrc name=src %s ! fakesink", pictures[__i__].source);

  rig_play (rig, 2);
  assert_equals_int (
      sim_state (rig->card).streams[SIM_VIDEO].format.fmt.pix.field,
      pictures[__i__].field);
  fail_if (sim_board_state (rig->card).autodetects);
  rig_stop (rig);
  test_pipeline_expect_clean (rig->pipeline);
  assert_caps (rig->src.caps, pictures[__i__].caps);
  assert_caps (rig->src.caps, "video/x-raw(ANY),colorimetry=bt601");
  assert_equals_int (rig->src.n_caps, 1);
  assert_equals_uint64 (track_stat (&rig->src, "lost"), 0);
  track_assert_numbers (&rig->src);
  /* The two before it are junk. */
  assert_equals_int (SHOT (rig->src, 0)->mark.frame, 2);
}
GST_END_TEST

static const struct {
  const char *card, *before, *after;
} changes[] = {
  { RCAR, PAL_CAPS, NTSC_CAPS },
  { "rp1-cfe-adv7282", PAL_50P, NTSC_60P "height=480" },
  /* Without the chip's interrupt, only the rate of the frames tells. */
  { RCAR ",events=no", PAL_CAPS, NTSC_CAPS },
  { "rp1-cfe-adv7282,events=no", PAL_50P, NTSC_60P "height=480" },
};

GST_START_TEST (change_of_standard_is_followed)
{
  g_autoptr (Rig) rig = rig_new (changes[__i__].card, LAUNCH);

  sim_script (rig->card, "signal=PAL,@60,signal=NTSC");
  rig_play (rig, 10);
  fail_unless (sim_state (rig->card).norm & V4L2_STD_NTSC);
  fail_if (sim_board_state (rig->card).autodetects);
  rig_stop (rig);
  assert_caps (SHOT (rig->src, 0)->caps, changes[__i__].before);
  assert_caps (LAST_SHOT (rig->src)->caps, changes[__i__].after);
  fail_if (LAST_SHOT (rig->src)->mark.no_signal);
  assert_equals_int (rig->src.n_caps, 2);
}
GST_END_TEST

static const char *const pins[] = { "norm=PAL-M", "standard=pal-m" };

GST_START_TEST (pinned_standard_and_controls_reach_the_decoder)
{
  g_autoptr (Rig) rig = rig_new (RCAR,
      "stdsrc name=src %s brightness=7 extra-controls=c,chroma_agc=0 ! "
      "fakesink",
      pins[__i__]);
  g_autofree char *standards = NULL;
  gint contrast;

  rig_play (rig, 1);
  g_object_get (
      rig->src.element, "standards", &standards, "contrast", &contrast, NULL);
  rig_stop (rig);
  test_pipeline_expect_clean (rig->pipeline);
  assert_caps (rig->src.caps, NTSC_CAPS);
  assert_equals_uint64 (sim_state (rig->card).norm, V4L2_STD_PAL_M);
  fail_unless (strstr (standards, "SECAM-Lc"));
  assert_equals_int (contrast, 64);
  assert_equals_int (sim_control (rig->card, V4L2_CID_BRIGHTNESS), 7);
  assert_equals_int (sim_control (rig->card, V4L2_CID_CHROMA_AGC), 0);
}
GST_END_TEST

static const struct {
  const char *card, *source;
} late_tapes[] = {
  { RCAR ",signal=none", "" },
  { RCAR ",signal=none,events=no", "" },
  { RCAR ",signal=none,events=no", "norm=PAL" },
  { RCAR ",signal=none,events=no", "wait-for-signal=true" },
};

/* The decoder cannot be asked while it streams. */
GST_START_TEST (signal_that_comes_later_is_seen)
{
  g_autoptr (Rig) rig = rig_new (late_tapes[__i__].card,
      "stdsrc name=src %s ! fakesink", late_tapes[__i__].source);
  gboolean signal;

  rig_play (rig, 3);
  g_object_get (rig->src.element, "signal", &signal, NULL);
  fail_if (signal);
  sim_script (rig->card, "signal=PAL");
  rig_play (rig, 2.5);
  g_object_get (rig->src.element, "signal", &signal, NULL);
  fail_unless (signal);
  rig_stop (rig);
  rig_assert_signals (rig, &rig->src, "01");
  assert_caps (LAST_SHOT (rig->src)->caps, PAL_CAPS);
  fail_if (LAST_SHOT (rig->src)->flags & GST_BUFFER_FLAG_GAP);
}
GST_END_TEST

GST_START_TEST (lost_signal_is_seen_through_the_interrupt)
{
  g_autoptr (Rig) rig =
      rig_new (RCAR ",signal=PAL,@50,signal=none,for=75", LAUNCH);

  rig_run (rig, 8);
  rig_assert_signals (rig, &rig->src, "01");
  track_assert_numbers (&rig->src);
  assert_equals_int (rig->src.n_caps, 1);
}
GST_END_TEST

void
add_decoder_tests (Suite *suite)
{
  TCase *tests = rig_case (suite, "decoders");

  tcase_add_loop_test (
      tests, picture_follows_the_pads, 0, G_N_ELEMENTS (pictures));
  tcase_add_loop_test (
      tests, change_of_standard_is_followed, 0, G_N_ELEMENTS (changes));
  tcase_add_loop_test (tests, pinned_standard_and_controls_reach_the_decoder, 0,
      G_N_ELEMENTS (pins));
  tcase_add_loop_test (
      tests, signal_that_comes_later_is_seen, 0, G_N_ELEMENTS (late_tapes));
  tcase_add_test (tests, lost_signal_is_seen_through_the_interrupt);
}
