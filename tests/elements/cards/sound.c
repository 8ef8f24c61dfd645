/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The card's mute, audio input and tuner mode. */
#include "cases.h"

#define TV_CARD "cx23885,mute=on"

static const struct {
  const char *card, *properties;
  gboolean muted_during, muted_after;
} mutes[] = {
  { "cx88", "", FALSE, TRUE },
  { "em28xx", "", FALSE, TRUE },
  { "saa7134", "", FALSE, FALSE },
  /* Its control said that it was not muted. */
  { "bttv", "", FALSE, FALSE },
  { "cx88", "unmute=false", TRUE, TRUE },
  { "bttv", "unmute=false", TRUE, TRUE },
  { "saa7134", "extra-controls=c,Mute=1", TRUE, TRUE },
  { "em28xx,@5,unplug,for=10", "", FALSE, TRUE },
};

GST_START_TEST (the_card_is_unmuted_while_it_captures)
{
  g_autoptr (Rig) rig = rig_new (mutes[__i__].card,
      "stdsrc name=src %s ! fakesink", mutes[__i__].properties);

  rig_play (rig, 3);
  assert_equals_int (sim_state (rig->card).muted, mutes[__i__].muted_during);
  rig_stop (rig);
  assert_equals_int (sim_state (rig->card).muted, mutes[__i__].muted_after);
}
GST_END_TEST

static void
assert_sound (Rig *rig, guint input, guint mode, gboolean muted)
{
  const SimState state = sim_state (rig->card);

  assert_equals_int (state.audio_input, input);
  assert_equals_int (state.audio_mode, mode);
  assert_equals_int (state.muted, muted);
}

GST_START_TEST (the_connector_and_the_language_are_set_and_put_back)
{
  g_autoptr (Rig) rig = rig_new (
      TV_CARD, "stdsrc name=src audio-input=line audio-mode=lang2 ! fakesink");

  test_pipeline_set_state (rig->pipeline, GST_STATE_READY);
  assert_sound (rig, 0, V4L2_TUNER_MODE_LANG1, TRUE);
  rig_play (rig, 0.2);
  assert_sound (rig, 1, V4L2_TUNER_MODE_LANG2, FALSE);

  gst_util_set_object_arg (G_OBJECT (rig->src.element), "audio-mode", "mono");
  g_object_set (rig->src.element, "unmute", FALSE, NULL);
  assert_sound (rig, 1, V4L2_TUNER_MODE_MONO, TRUE);
  g_object_set (rig->src.element, "unmute", TRUE, NULL);

  rig_run (rig, 0.2);
  assert_sound (rig, 0, V4L2_TUNER_MODE_LANG1, TRUE);
  assert_equals_uint64 (track_stat (&rig->src, "restarts"), 0);
  test_pipeline_expect_clean (rig->pipeline);
}
GST_END_TEST

GST_START_TEST (the_connector_outlasts_a_change_of_input)
{
  g_autoptr (Rig) rig =
      rig_new (TV_CARD, "stdsrc name=src audio-input=1 ! fakesink");

  rig_play (rig, 0.2);
  g_object_set (rig->src.element, "input", "s-video", NULL);
  rig_play (rig, 0.5);
  assert_equals_int (sim_state (rig->card).input, 2);
  assert_equals_int (sim_state (rig->card).audio_input, 1);
}
GST_END_TEST

GST_START_TEST (an_unknown_connector_is_refused_at_the_start)
{
  g_autoptr (Rig) rig =
      rig_new (TV_CARD, "stdsrc audio-input=phono ! fakesink");

  rig_expect_error (rig, "no audio input \"phono\"", "1 \"Line In\"", NULL);
  assert_sound (rig, 0, V4L2_TUNER_MODE_LANG1, TRUE);
}
GST_END_TEST

static const struct {
  const char *card, *property, *value, *words;
  gboolean while_playing;
} warnings[] = {
  { "usbtv", "audio-input", "line", "It offers: none" },
  { "usbtv", "audio-mode", "stereo", "has no tuner" },
  { TV_CARD, "audio-input", "\xff", "no audio input", TRUE },
  { TV_CARD ",fail=S_CTRL:EIO:always", "unmute", "true", "\"Mute\"" },
};

GST_START_TEST (what_cannot_be_set_gets_one_warning)
{
  g_autoptr (Rig) rig =
      rig_new (warnings[__i__].card, "stdsrc name=src ! fakesink");

  if (warnings[__i__].while_playing)
    rig_play (rig, 0.2);
  if (g_str_equal (warnings[__i__].property, "audio-input"))
    g_object_set (rig->src.element, "audio-input", warnings[__i__].value, NULL);
  else
    gst_util_set_object_arg (G_OBJECT (rig->src.element),
        warnings[__i__].property, warnings[__i__].value);
  rig_run (rig, 0.5);
  assert_equals_int (
      rig_count (rig, GST_MESSAGE_WARNING, warnings[__i__].words), 1);
  assert_equals_int (rig_count (rig, GST_MESSAGE_WARNING, NULL), 1);
}
GST_END_TEST

void
add_sound_cases (Suite *suite)
{
  TCase *tcase = rig_case (suite, "sound");

  tcase_add_loop_test (
      tcase, the_card_is_unmuted_while_it_captures, 0, G_N_ELEMENTS (mutes));
  tcase_add_test (tcase, the_connector_and_the_language_are_set_and_put_back);
  tcase_add_test (tcase, the_connector_outlasts_a_change_of_input);
  tcase_add_test (tcase, an_unknown_connector_is_refused_at_the_start);
  tcase_add_loop_test (
      tcase, what_cannot_be_set_gets_one_warning, 0, G_N_ELEMENTS (warnings));
}
