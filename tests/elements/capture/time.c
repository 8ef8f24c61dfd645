/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Frame numbers and PTS, from the driver's stamps to the pipeline's clock. */
#include <math.h>

#include "rig.h"

/* How far the PTS of @shot is from the true start of its frame. */
static GstClockTimeDiff
pts_error (const Rig *rig, const Shot *shot, GstClockTime base_time)
{
  return (GstClockTimeDiff) (shot->pts + base_time) -
      sim_frame_time (rig->card, shot->mark.frame);
}

static const char *const exact_cards[] = { "generic", "generic,soe",
  "generic,stamps=wall", "generic,stamps=unflagged", "generic,stamps=zero",
  "generic,stamps=constant", "generic,io=rw", "generic,sequence=stuck",
  "generic,sequence=fields", "generic,sequence-start=4294967280",
  "uvcvideo,formats=YUYV" };

GST_START_TEST (pts_is_the_start_of_the_frame)
{
  g_autoptr (Rig) rig = rig_new (exact_cards[__i__],
      "stdsrc name=src ! video/x-raw,width=[1,720] ! fakesink");
  GstClockTime base_time;

  rig_play (rig, 2);
  base_time = gst_element_get_base_time (rig->src.element);
  rig_stop (rig);

  fail_unless (rig->src.shots->len >= 45);
  for (guint i = 0; i < rig->src.shots->len; i++) {
    const Shot *shot = SHOT (rig->src, i);

    assert_equals_uint64 (shot->offset, i);
    fail_unless (ABS (pts_error (rig, shot, base_time)) < 100 * GST_USECOND,
        "Frame %u is %" G_GINT64_FORMAT " ns off", i,
        pts_error (rig, shot, base_time));
    assert_equals_int (!!(shot->flags & GST_BUFFER_FLAG_DISCONT), i == 0);
  }
}
GST_END_TEST

static gdouble
step_error (const Track *track, guint first)
{
  gdouble sum = 0;

  for (guint i = first; i < track->shots->len; i++)
    sum += pow ((gdouble) (SHOT (*track, i)->pts - SHOT (*track, i - 1)->pts) -
            PAL_PERIOD,
        2);
  return sqrt (sum / (track->shots->len - first));
}

GST_START_TEST (smoothing_takes_out_the_jitter_that_driver_stamps_keep)
{
  const char *card =
      "saa7134,jitter=4ms,spikes=4%,ppm=100,@200,stamp-offset=-500ms,for=1";
  Rig *rig = rig_new (card, "stdsrc name=src ! fakesink");
  g_autoptr (GstStructure) stats = NULL;
  gdouble ppm;

  rig_run (rig, 60);
  fail_unless (step_error (&rig->src, 75) <= 40 * GST_USECOND, "%f",
      step_error (&rig->src, 75));
  g_object_get (rig->src.element, "stats", &stats, NULL);
  fail_unless (gst_structure_get_double (stats, "rate-ppm", &ppm) &&
          fabs (ppm - 100) < 20,
      "%f ppm", ppm);
  fail_unless (track_stat (&rig->src, "jitter") > 2 * GST_MSECOND &&
      track_stat (&rig->src, "jitter") < 6 * GST_MSECOND);
  assert_equals_uint64 (track_stat (&rig->src, "lost"), 0);
  rig_free (rig);

  rig = rig_new (card, "stdsrc name=src timestamps=driver ! fakesink");
  rig_run (rig, 20);
  fail_unless (step_error (&rig->src, 75) > 2 * GST_MSECOND &&
      step_error (&rig->src, 75) < 6 * GST_MSECOND);
  rig_free (rig);
}
GST_END_TEST

static const char *const lossy_cards[] = { "bttv", "cx88", "saa7134", "em28xx",
  "stk1160", "generic,sequence=stuck", "generic,sequence=fields",
  "generic,io=rw" };

GST_START_TEST (numbers_count_lost_frames_on_every_driver)
{
  g_autofree char *card =
      g_strconcat (lossy_cards[__i__], ",jitter=4ms,@10,loss=10%", NULL);
  g_autoptr (Rig) rig = rig_new (card, "stdsrc name=src ! fakesink %s",
      __i__ < 4 ? "vbisrc name=vbi ! fakesink" : "");

  rig_run (rig, 12);
  track_assert_numbers (&rig->src);
  fail_unless (track_stat (&rig->src, "lost-driver") > 15);
  assert_equals_uint64 (
      track_stat (&rig->src, "lost-driver"), track_stat (&rig->src, "lost"));
}
GST_END_TEST

GST_START_TEST (a_loss_is_a_gap_a_discont_and_two_messages)
{
  g_autoptr (Rig) rig =
      rig_new ("cx88,@20,lose=5", "stdsrc name=src ! fakesink");
  const GstStructure *drop;
  guint64 processed, dropped;

  rig_run (rig, 2);
  assert_equals_uint64 (SHOT (rig->src, 20)->offset, 25);
  fail_unless (SHOT (rig->src, 20)->flags & GST_BUFFER_FLAG_DISCONT);
  assert_equals_int (
      track_count_flagged (&rig->src, GST_BUFFER_FLAG_DISCONT), 2);
  assert_equals_uint64 (rig->src.gap_time, 5 * PAL_PERIOD);

  drop = rig_message (rig, &rig->src, "v4l2std-drop", 0);
  assert_equals_uint64 (structure_uint64 (drop, "frames"), 5);
  assert_equals_uint64 (structure_uint64 (drop, "offset"), 20);
  assert_equals_uint64 (structure_uint64 (drop, "running-time"),
      SHOT (rig->src, 19)->pts + PAL_PERIOD);
  assert_equals_string (gst_structure_get_string (drop, "reason"), "driver");
  gst_message_parse_qos_stats (
      test_pipeline_wait (rig->pipeline, GST_MESSAGE_QOS, NULL, 0), NULL,
      &processed, &dropped);
  fail_unless (processed == 20 && dropped == 5);
}
GST_END_TEST

GST_START_TEST (losses_are_told_apart_and_summed_up_before_eos)
{
  g_autoptr (Rig) rig =
      rig_new ("generic,@10,lose=3,@20,corrupt,for=2,@30,bytesused=empty,for=1",
          "stdsrc name=src num-buffers=100 ! fakesink name=sink");
  const GstStructure *summary;
  guint64 starved;

  rig_dawdle (rig, "sink", 50, 50, GST_SECOND);
  rig_play (rig, 4);
  starved = sim_state (rig->card).streams[SIM_VIDEO].starved;
  rig_run (rig, 2);
  summary = rig_message (rig, &rig->src, "v4l2std-stats", 0);
  assert_equals_uint64 (structure_uint64 (summary, "delivered"), 100);
  assert_equals_uint64 (structure_uint64 (summary, "lost-driver"), 3);
  assert_equals_uint64 (structure_uint64 (summary, "corrupted"), 2);
  assert_equals_uint64 (structure_uint64 (summary, "lost-damaged"), 1);
  assert_equals_uint64 (structure_uint64 (summary, "lost-consumer"), starved);
  assert_equals_uint64 (structure_uint64 (summary, "lost") + 100,
      LAST_SHOT (rig->src)->offset + 1);
  fail_unless (structure_uint64 (summary, "lost-consumer") > 10);
  assert_equals_int (
      track_count_flagged (&rig->src, GST_BUFFER_FLAG_CORRUPTED), 2);
  track_assert_numbers (&rig->src);
  rig_assert_signals (rig, &rig->src, "");
}
GST_END_TEST

GST_START_TEST (bad_stamps_are_outliers)
{
  g_autoptr (Rig) rig =
      rig_new ("saa7134,@30,stamps=zero,for=1,@40,stamp-offset=5s,for=1,@50,"
               "stamp-offset=-1s,for=1,@60,stamps=constant,for=250",
          "stdsrc name=src ! fakesink");

  rig_run (rig, 15);
  assert_equals_uint64 (track_stat (&rig->src, "lost"), 0);
  fail_unless (step_error (&rig->src, 1) < 10 * GST_USECOND);
  assert_equals_uint64 (
      LAST_SHOT (rig->src)->sent_at - LAST_SHOT (rig->src)->pts,
      SHOT (rig->src, 5)->sent_at - SHOT (rig->src, 5)->pts);
}
GST_END_TEST

static const struct {
  const char *card, *reference;
} references[] = { { "saa7134,jitter=4ms", "timestamp/x-system-monotonic" },
  { "saa7134,stamps=wall", "timestamp/x-saa7134-stream" } };

GST_START_TEST (the_raw_stamp_is_a_reference_meta)
{
  g_autoptr (Rig) rig =
      rig_new (references[__i__].card, "stdsrc name=src ! fakesink");
  const gint64 epoch = __i__ == 0 ? 0 : g_get_real_time () * 1000 - sim_now ();
  const GstReferenceTimestampMeta *meta;
  gint64 lateness;

  rig->src.keeps = TRUE;
  rig_run (rig, 0.3);
  meta = gst_buffer_get_reference_timestamp_meta (
      LAST_SHOT (rig->src)->buffer, NULL);
  assert_caps (meta->reference, references[__i__].reference);
  lateness = (gint64) meta->timestamp - epoch -
      sim_frame_time (rig->card, LAST_SHOT (rig->src)->mark.frame + 1);
  fail_unless (lateness > -10 * GST_USECOND && lateness <= 4 * GST_MSECOND,
      "%" G_GINT64_FORMAT, lateness);
}
GST_END_TEST

GST_START_TEST (its_own_clock_gives_exact_steps)
{
  g_autoptr (Rig) rig = rig_new ("saa7134,ppm=1000,jitter=4ms,@100,lose=3",
      "stdsrc name=src provide-clock=true ! fakesink sync=true");
  g_autoptr (GstClock) clock = NULL;

  rig_play (rig, 30);
  clock = gst_element_get_clock (rig->src.element);
  assert_equals_string (G_OBJECT_TYPE_NAME (clock), "GstStdClock");
  rig_stop (rig);

  for (guint i = 1; i < rig->src.shots->len; i++)
    assert_equals_uint64 (SHOT (rig->src, i)->pts - SHOT (rig->src, 0)->pts,
        SHOT (rig->src, i)->offset * PAL_PERIOD);
  /* The clock itself has followed the signal. */
  fail_unless (LAST_SHOT (rig->src)->sent_at - LAST_SHOT (rig->src)->pts <
      PAL_PERIOD * 3 / 2);
}
GST_END_TEST

static const char *const paused_sources[] = { "stdsrc", "stdsrc fill=repeat",
  "stdsrc io-mode=rw", "stdsrc field=alternate", "stdsrc provide-clock=true",
  "vbisrc" };

GST_START_TEST (a_pause_is_neither_loss_nor_delay)
{
  g_autoptr (Rig) rig = rig_new ("generic,sequence=deliveries",
      "%s name=src ! fakesink", paused_sources[__i__]);

  rig_play (rig, 1.01);
  gst_element_set_state (rig->pipeline->pipeline, GST_STATE_PAUSED);
  g_usleep (5 * G_USEC_PER_SEC);
  rig_run (rig, 1);

  assert_equals_uint64 (track_stat (&rig->src, "lost"), 0);
  assert_equals_int (
      track_count_flagged (&rig->src, GST_BUFFER_FLAG_DISCONT), 2);
  fail_unless (rig->src.shots->len >= 48 && rig->src.shots->len <= 50,
      "%u frames", rig->src.shots->len);
  assert_equals_uint64 (LAST_SHOT (rig->src)->offset, rig->src.shots->len - 1);
  fail_unless (ABS (GST_CLOCK_DIFF (LAST_SHOT (rig->src)->pts + PAL_PERIOD,
                   LAST_SHOT (rig->src)->sent_at)) <= PAL_PERIOD / 2);
  rig_assert_signals (rig, &rig->src, "");
}
GST_END_TEST

static const char *const flushed_sources[] = { "stdsrc",
  "stdsrc provide-clock=true fill=repeat", "vbisrc" };

GST_START_TEST (a_flush_that_resets_the_time_does_not_freeze)
{
  g_autoptr (Rig) rig = rig_new (
      "generic", "%s name=src ! fakesink sync=true", flushed_sources[__i__]);

  rig_play (rig, 10);
  gst_element_send_event (
      rig->pipeline->pipeline, gst_event_new_flush_start ());
  gst_element_send_event (
      rig->pipeline->pipeline, gst_event_new_flush_stop (TRUE));
  rig_run (rig, 2);
  /* The latency, up to four frames, is under way at the flush and at the end.
   */
  fail_unless (
      rig->src.shots->len >= 12 * 25 - 2 * 4, "%u", rig->src.shots->len);
  fail_unless (LAST_SHOT (rig->src)->pts > 1800 * GST_MSECOND &&
      LAST_SHOT (rig->src)->pts < 2 * GST_SECOND);
}
GST_END_TEST

GST_START_TEST (another_clock_takes_over_after_a_pause)
{
  g_autoptr (Rig) rig = rig_new ("generic", "stdsrc name=src ! fakesink");
  g_autoptr (GstClock) wall = gst_object_ref_sink (g_object_new (
      GST_TYPE_SYSTEM_CLOCK, "clock-type", GST_CLOCK_TYPE_REALTIME, NULL));

  rig_play (rig, 1);
  gst_element_set_state (rig->pipeline->pipeline, GST_STATE_PAUSED);
  gst_pipeline_use_clock (GST_PIPELINE (rig->pipeline->pipeline), wall);
  gst_element_post_message (rig->src.element,
      gst_message_new_clock_lost (
          GST_OBJECT (rig->src.element), GST_ELEMENT_CLOCK (rig->src.element)));
  rig_play (rig, 1);
  fail_unless (GST_ELEMENT_CLOCK (rig->src.element) == wall);
  rig_stop (rig);

  fail_unless (LAST_SHOT (rig->src)->pts > 1900 * GST_MSECOND);
  fail_unless (ABS (GST_CLOCK_DIFF (LAST_SHOT (rig->src)->pts + PAL_PERIOD,
                   LAST_SHOT (rig->src)->sent_at)) < GST_MSECOND);
}
GST_END_TEST

void
add_time_tests (Suite *suite)
{
  TCase *tcase = rig_case (suite, "time");

  tcase_add_loop_test (
      tcase, pts_is_the_start_of_the_frame, 0, G_N_ELEMENTS (exact_cards));
  tcase_add_test (
      tcase, smoothing_takes_out_the_jitter_that_driver_stamps_keep);
  tcase_add_loop_test (tcase, numbers_count_lost_frames_on_every_driver, 0,
      G_N_ELEMENTS (lossy_cards));
  tcase_add_test (tcase, a_loss_is_a_gap_a_discont_and_two_messages);
  tcase_add_test (tcase, losses_are_told_apart_and_summed_up_before_eos);
  tcase_add_test (tcase, bad_stamps_are_outliers);
  tcase_add_loop_test (
      tcase, the_raw_stamp_is_a_reference_meta, 0, G_N_ELEMENTS (references));
  tcase_add_test (tcase, its_own_clock_gives_exact_steps);
  tcase_add_loop_test (tcase, a_pause_is_neither_loss_nor_delay, 0,
      G_N_ELEMENTS (paused_sources));
  tcase_add_loop_test (tcase, a_flush_that_resets_the_time_does_not_freeze, 0,
      G_N_ELEMENTS (flushed_sources));
  tcase_add_test (tcase, another_clock_takes_over_after_a_pause);
}
