/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Drivers that fail, lie, or vanish. */
#include <glib/gstdio.h>

#include "rig.h"

#define BOTH "stdsrc name=src %s ! fakesink vbisrc name=vbi ! fakesink"

static const struct {
  const char *fault;
  guint most_lost;
  gboolean restarts;
} mishaps[] = {
  { "fail=DQBUF:EINTR:5", 0, FALSE },
  { "fail=DQBUF:EAGAIN:5", 0, FALSE },
  { "fail=DQBUF:EIO:1", 1, FALSE },
  { "fail=QBUF:EINVAL:1", 0, FALSE },
  { "fail=QBUF:ENOMEM:3", 0, FALSE },
  { "fail=ENUMINPUT:EIO:3,fail=G_STD:EIO:1,fail=QUERYSTD:EIO:1", 0, FALSE },
  { "bytesused=short,for=3", 0, FALSE },
  { "bytesused=oversized,for=3", 0, FALSE },
  { "bytesused=empty,for=3", 3, FALSE },
  { "nonsense=offset,for=3", 3, FALSE },
  { "nonsense=index,for=3", 8, TRUE },
  { "fail=DQBUF:EIO:6", 8, TRUE },
  { "fail=QBUF:EINVAL:20", 10, TRUE },
  { "queue-error", 2, TRUE },
  { "queue-error,fail=REQBUFS:ENOMEM:8", 25, TRUE },
  { "queue-error,fail=STREAMON:EIO:8", 25, TRUE },
  { "queue-error,fail=S_FMT:EBUSY:4", 25, TRUE },
  { "queue-error,nonsense=stride+planes,for=20", 50, TRUE },
  { "hang", 30, TRUE },
};

GST_START_TEST (the_stream_comes_back)
{
  g_autofree char *card = g_strconcat (
      "generic,sequence=deliveries,@25,", mishaps[__i__].fault, NULL);
  g_autoptr (Rig) rig = rig_new (card, BOTH, "");

  rig_play (rig, 5.01);
  assert_equals_int (sim_state (rig->card).streams[SIM_VIDEO].queued, 7);
  rig_stop (rig);
  assert_equals_uint64 (LAST_SHOT (rig->src)->offset, 124);
  assert_equals_uint64 (LAST_SHOT (rig->vbi)->offset, 124);
  fail_unless (track_stat (&rig->src, "lost") <= mishaps[__i__].most_lost,
      "%" G_GUINT64_FORMAT " lost", track_stat (&rig->src, "lost"));
  assert_equals_int (
      track_stat (&rig->src, "restarts") + track_stat (&rig->vbi, "restarts") >
          0,
      mishaps[__i__].restarts);
  track_assert_numbers (&rig->src);
}
GST_END_TEST

GST_START_TEST (a_short_read_does_not_shift_later_frames)
{
  g_autoptr (Rig) rig = rig_new ("stk1160,@5,bytesused=short,for=2",
      "stdsrc name=src io-mode=rw ! fakesink");

  rig_run (rig, 1);
  assert_equals_int (
      track_count_flagged (&rig->src, GST_BUFFER_FLAG_CORRUPTED), 2);
  track_assert_numbers (&rig->src);
}
GST_END_TEST

GST_START_TEST (frames_of_the_wrong_size_are_flagged)
{
  g_autoptr (Rig) rig =
      rig_new ("stk1160,@5,bytesused=short,for=2,@10,bytesused=oversized,for=1",
          "stdsrc name=src ! fakesink");

  rig_run (rig, 1);
  assert_equals_int (
      track_count_flagged (&rig->src, GST_BUFFER_FLAG_CORRUPTED), 3);
  for (guint i = 0; i < rig->src.shots->len; i++)
    assert_equals_uint64 (SHOT (rig->src, i)->size, 720 * 480 * 2);
}
GST_END_TEST

static const struct {
  const char *card, *error;
} liars[] = {
  { "generic,nonsense=names", NULL },
  { "generic,nonsense=endless", NULL },
  { "uvcvideo,nonsense=endless", NULL },
  { "generic,nonsense=period", NULL },
  { "uvcvideo,nonsense=period", NULL },
  { "generic,nonsense=stride", "stride" },
  { "generic,mplane,nonsense=planes", "planes" },
};

GST_START_TEST (nonsense_is_survived_or_named)
{
  g_autoptr (Rig) rig = rig_new (liars[__i__].card,
      "stdsrc name=src extra-controls=c,hue=1 ! video/x-raw,width=[1,720] ! "
      "fakesink");
  g_autofree char *inputs = NULL;
  g_autofree char *standards = NULL;

  g_object_get (
      rig->src.element, "inputs", &inputs, "standards", &standards, NULL);
  fail_unless (g_utf8_validate (inputs, -1, NULL) &&
      g_utf8_validate (standards, -1, NULL));
  if (liars[__i__].error)
    rig_expect_error (rig, "/dev/video0", liars[__i__].error, NULL);
  else
    rig_run (rig, 0.5);
}
GST_END_TEST

GST_START_TEST (restarts_back_off_and_end_in_an_error_and_eos)
{
  g_autoptr (Rig) rig =
      rig_new ("generic,@25,queue-error,fail=STREAMON:EIO:always",
          "stdsrc name=src reconnect-timeout=0 ! fakesink");

  rig_play (rig, 10);
  assert_equals_int (rig_count (rig, GST_MESSAGE_ERROR, NULL), 0);
  assert_equals_int (rig_count (rig, GST_MESSAGE_WARNING, "Restarting"), 1);
  rig_play (rig, 3);
  test_pipeline_expect_error (rig->pipeline, "Cannot start streaming", NULL);
  rig_stop_anyhow (rig);
  fail_unless (rig->src.eos);
  fail_unless (sim_ioctl_count (rig->card, VIDIOC_STREAMON) < 20);
  assert_equals_uint64 (
      track_stat (&rig->src, "lost-error"), track_stat (&rig->src, "lost"));
}
GST_END_TEST

static const struct {
  const char *card, *later;
} replugs[] = { { "em28xx", "" }, { "em28xx", ",@70,node=7" },
  { "generic,io=rw", "" }, { "generic", ",@70,node=7" } };

GST_START_TEST (an_unplugged_card_is_found_again_and_restored)
{
  g_autofree char *card = g_strconcat (replugs[__i__].card,
      ",inputs=Line+Aux+S-Video,@50,unplug,for=75", replugs[__i__].later, NULL);
  g_autoptr (Rig) rig = rig_new (card,
      "stdsrc name=src input=s-video norm=NTSC brightness=9 fill=repeat ! "
      "fakesink name=sink vbisrc name=vbi ! fakesink");
  SimCard *other = sim_add ("em28xx");
  GQueue *held = rig_hold (rig, "sink", 2);

  rig_play (rig, 3);
  assert_equals_int (sim_counters ().open_fds, 0);
  rig_run (rig, 4);
  rig_release (held);

  assert_equals_int (sim_state (rig->card).input, 2);
  assert_equals_uint64 (sim_state (rig->card).norm, V4L2_STD_NTSC);
  assert_equals_int (sim_control (rig->card, V4L2_CID_BRIGHTNESS), 9);
  assert_equals_uint64 (sim_ioctl_count (other, VIDIOC_STREAMON), 0);
  rig_assert_signals (rig, &rig->src, "01");
  rig_assert_signals (rig, &rig->vbi, "01");
  fail_unless (track_stat (&rig->src, "lost-unplugged") >= 60);
  assert_equals_uint64 (
      track_stat (&rig->src, "filled"), track_stat (&rig->src, "lost"));
  fail_unless (ABS ((gint) rig->src.shots->len -
                   (gint) ((7 * GST_SECOND - SHOT (rig->src, 0)->pts) /
                       SHOT (rig->src, 0)->duration)) <= 1,
      "%u", rig->src.shots->len);
  fail_if (LAST_SHOT (rig->src)->flags & GST_BUFFER_FLAG_GAP);
  fail_unless (LAST_SHOT (rig->vbi)->pts > 6900 * GST_MSECOND);
  assert_equals_int (rig->src.n_caps + rig->vbi.n_caps, 2);
}
GST_END_TEST

GST_START_TEST (what_was_set_by_others_is_restored_too)
{
  g_autoptr (Rig) rig =
      rig_new ("cx88", "stdsrc name=src norm=none ! fakesink");
  Rig *before = rig_new (NULL, "stdsrc name=src input=1 norm=SECAM ! fakesink");

  rig_run (before, 0.1);
  rig_free (before);
  rig_play (rig, 1);
  sim_script (rig->card, "unplug,for=25");
  rig_run (rig, 3);
  assert_equals_int (sim_state (rig->card).input, 1);
  assert_equals_uint64 (sim_state (rig->card).norm, V4L2_STD_SECAM);
}
GST_END_TEST

static const struct {
  const char *property;
  guint seconds;
} timeouts[] = { { "", 30 }, { "reconnect-timeout=0", 0 },
  { "reconnect-timeout=2000000000", 2 } };

GST_START_TEST (a_card_that_stays_away_leaves_a_finished_file)
{
  g_autofree char *folder = g_dir_make_tmp (NULL, NULL);
  g_autofree char *path = g_build_filename (folder, "tape.mkv", NULL);
  Rig *rig = rig_new ("em28xx,@25,unplug",
      "stdsrc name=src fill=black %s ! video/x-raw,width=160,height=120 ! "
      "matroskamux ! filesink location=\"%s\"",
      timeouts[__i__].property, path);
  gint64 duration = 0;

  rig_play (rig, 5 + timeouts[__i__].seconds);
  test_pipeline_expect_error (
      rig->pipeline, "/dev/video0", "unplugged", "reconnect-timeout", NULL);
  assert_equals_int (rig_count (rig, GST_MESSAGE_ERROR, NULL), 1);
  assert_equals_int (rig_count (rig, GST_MESSAGE_EOS, NULL), 1);
  rig_stop_anyhow (rig);
  rig_free (rig);

  rig = rig_new (
      NULL, "filesrc location=\"%s\" ! matroskademux ! fakesink", path);
  test_pipeline_set_state (rig->pipeline, GST_STATE_PAUSED);
  fail_unless (gst_element_query_duration (
      rig->pipeline->pipeline, GST_FORMAT_TIME, &duration));
  fail_unless (
      ABS (duration - (gint64) (1 + timeouts[__i__].seconds) * GST_SECOND) <=
          3 * PAL_PERIOD,
      "%" GST_TIME_FORMAT, GST_TIME_ARGS (duration));
  rig_free (rig);
  g_unlink (path);
  g_rmdir (folder);
}
GST_END_TEST

GST_START_TEST (a_card_that_came_back_during_a_pause_is_found)
{
  g_autoptr (Rig) rig =
      rig_new ("generic,@25,unplug,for=100", "stdsrc name=src ! fakesink");

  rig_play (rig, 2);
  gst_element_set_state (rig->pipeline->pipeline, GST_STATE_PAUSED);
  g_usleep (32 * G_USEC_PER_SEC);
  rig_run (rig, 1);
  fail_unless (LAST_SHOT (rig->src)->pts > 2900 * GST_MSECOND);
}
GST_END_TEST

GST_START_TEST (waiting_for_ever_does_not_spin)
{
  g_autoptr (Rig) rig = rig_new ("em28xx,@25,unplug,for=1500",
      "stdsrc name=src reconnect-timeout=-1 ! fakesink");

  rig_run (rig, 63);
  fail_unless (LAST_SHOT (rig->src)->pts > 62 * GST_SECOND);
  fail_unless (sim_counters ().calls < 3000);
  fail_unless (rig_count (rig, GST_MESSAGE_ELEMENT, "v4l2std-drop") >= 60);
}
GST_END_TEST

void
add_fault_tests (Suite *suite)
{
  TCase *tcase = rig_case (suite, "fault");

  tcase_add_loop_test (tcase, the_stream_comes_back, 0, G_N_ELEMENTS (mishaps));
  tcase_add_test (tcase, a_short_read_does_not_shift_later_frames);
  tcase_add_test (tcase, frames_of_the_wrong_size_are_flagged);
  tcase_add_loop_test (
      tcase, nonsense_is_survived_or_named, 0, G_N_ELEMENTS (liars));
  tcase_add_test (tcase, restarts_back_off_and_end_in_an_error_and_eos);
  tcase_add_loop_test (tcase, an_unplugged_card_is_found_again_and_restored, 0,
      G_N_ELEMENTS (replugs));
  tcase_add_test (tcase, what_was_set_by_others_is_restored_too);
  tcase_add_loop_test (tcase, a_card_that_stays_away_leaves_a_finished_file, 0,
      G_N_ELEMENTS (timeouts));
  tcase_add_test (tcase, a_card_that_came_back_during_a_pause_is_found);
  tcase_add_test (tcase, waiting_for_ever_does_not_spin);
}
