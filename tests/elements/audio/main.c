/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* stdaudiosrc on a stand-in for alsasrc, in virtual time. */
#include <gst/check/gstcheck.h>

#include "alsasrc.h"
#include "sim.h"
#include "support.h"

#define RATE 48000
#define STEREO "audio/x-raw, rate=48000, channels=2"
#define SOURCE "stdaudiosrc name=src device=card "
#define SINK " ! appsink name=sink sync=false max-buffers=1"

/* Half a field. */
#define SYNC (10 * GST_MSECOND)

static const AlsaCard steady = { STEREO, 1 };

typedef struct {
  guint64 real, silent; /* samples */
  guint breaks; /* in the numbers of the real ones */
  GstClockTimeDiff error; /* of the last real PTS */
  GstClockTimeDiff worst_error, worst_delay;
  GstClockTime first_pts, end;
  guint32 next_number;
} Sound;

static void
setup (void)
{
  sim_set_time_mode (SIM_TIME_VIRTUAL);
  g_random_set_seed (1);
}

static void
take_buffer (Sound *sound, GstBuffer *buffer, GstElement *pipeline)
{
  const guint count = gst_buffer_get_size (buffer) / sizeof (guint32);
  const GstClockTime pts = GST_BUFFER_PTS (buffer);
  const GstClockTimeDiff age =
      GST_CLOCK_DIFF (pts, gst_element_get_current_running_time (pipeline));
  g_autofree guint32 *frames = g_new0 (guint32, count);

  ck_assert_uint_eq (GST_BUFFER_OFFSET (buffer), sound->real + sound->silent);
  if (GST_BUFFER_OFFSET (buffer) == 0)
    sound->first_pts = pts;
  else if (!GST_BUFFER_IS_DISCONT (buffer))
    ck_assert_int_lt (ABS (GST_CLOCK_DIFF (sound->end, pts)), 3 * GST_MSECOND);
  sound->end = pts + GST_BUFFER_DURATION (buffer);
  sound->worst_delay = MAX (sound->worst_delay, age);

  if (GST_BUFFER_FLAG_IS_SET (buffer, GST_BUFFER_FLAG_GAP)) {
    ck_assert (!gst_buffer_memcmp (buffer, 0, frames, count * sizeof *frames));
    sound->silent += count;
    return;
  }
  gst_buffer_extract (buffer, 0, frames, count * sizeof *frames);
  /* Nothing is ever sent twice. */
  ck_assert_uint_ge (frames[0], sound->next_number);
  ck_assert_uint_eq (frames[count - 1], frames[0] + count - 1);
  sound->breaks += sound->real && frames[0] != sound->next_number;
  sound->next_number = frames[0] + count;
  sound->real += count;
  sound->error = sim_now () - age - alsa_sample_time (frames[0]);
  sound->worst_error = MAX (sound->worst_error, ABS (sound->error));
}

static void
listen_for (TestPipeline *test, Sound *sound, GstClockTime duration)
{
  for (const gint64 end = sim_now () + duration; sim_now () < end;) {
    g_autoptr (GstSample) sample = test_pipeline_pull (test, "sink");

    take_buffer (sound, gst_sample_get_buffer (sample), test->pipeline);
  }
}

static GstStructure *
get_stats (TestPipeline *test)
{
  GstStructure *stats;

  g_object_get (test_pipeline_get (test, "src"), "stats", &stats, NULL);
  return stats;
}

static guint64
get_count (TestPipeline *test, const char *name)
{
  g_autoptr (GstStructure) stats = get_stats (test);
  guint64 count;

  ck_assert (gst_structure_get_uint64 (stats, name, &count));
  return count;
}

static void
expect_signal (TestPipeline *test, guint n, gboolean expected)
{
  GstMessage *message =
      test_pipeline_find (test, GST_MESSAGE_ELEMENT, "v4l2std-signal", n);
  gboolean present;

  ck_assert (message);
  ck_assert (gst_structure_get_boolean (
      gst_message_get_structure (message), "present", &present));
  ck_assert_int_eq (present, expected);
}

static const struct {
  const char *device, *filter;
  gint rate, channels;
} formats[] = {
  { "audio/x-raw, rate=[8000,192000], channels=[1,8]", "", 48000, 2 },
  { "audio/x-raw, rate=48000, channels=1; "
    "audio/x-raw, rate={32000,44100}, channels=2",
      "", 44100, 2 },
  { "audio/x-raw, rate=[8000,192000], channels=2", "! audioconvert", 48000, 2 },
  { "audio/x-raw, rate=[8000,192000], channels=2", "! audio/x-raw,rate=96000",
      96000, 2 },
};

GST_START_TEST (prefers_48_khz_stereo)
{
  alsa_plug (&(AlsaCard){ formats[__i__].device, 1 });

  g_autoptr (TestPipeline) test =
      test_pipeline_launch (SOURCE "%s" SINK, formats[__i__].filter);
  g_autoptr (GstSample) sample = test_pipeline_pull (test, "sink");
  gint rate, channels;

  ck_assert (gst_structure_get (
      gst_caps_get_structure (gst_sample_get_caps (sample), 0), "rate",
      G_TYPE_INT, &rate, "channels", G_TYPE_INT, &channels, NULL));
  ck_assert_int_eq (rate, formats[__i__].rate);
  ck_assert_int_eq (channels, formats[__i__].channels);
  test_pipeline_expect_clean (test);
}
GST_END_TEST;

/* Left alone, 1000 ppm would be 120 ms by the end. */
GST_START_TEST (drift_and_jitter_cost_no_sample)
{
  const gdouble ppm = __i__ % 2 ? 1000 : -1000;
  const gboolean own_clock = __i__ / 2;

  alsa_plug (&(AlsaCard){ STEREO, 1 + ppm / 1e6, 8 * GST_MSECOND });

  g_autoptr (TestPipeline) test = test_pipeline_launch (
      SOURCE "provide-clock=%s" SINK, own_clock ? "true" : "false");
  g_autoptr (GstStructure) stats = NULL;
  Sound sound = { 0 };
  gdouble measured;

  listen_for (test, &sound, 120 * GST_SECOND);
  ck_assert_uint_eq (sound.breaks + sound.silent, 0);
  ck_assert_int_lt (sound.worst_error, SYNC);
  stats = get_stats (test);
  ck_assert (gst_structure_get_double (stats, "rate-ppm", &measured));
  ck_assert_int_lt (ABS (measured - ppm), 50);
  ck_assert_str_eq (gst_structure_get_string (stats, "device"), "card");
  if (own_clock) {
    ck_assert_int_le (
        ABS (GST_CLOCK_DIFF (sound.end - sound.first_pts,
            gst_util_uint64_scale (sound.real, GST_SECOND, RATE))),
        1);
  }
  test_pipeline_expect_clean (test);
}
GST_END_TEST;

static const struct {
  AlsaFault fault;
  guint ms;
  guint least_lost, most_lost; /* ms */
  guint restarts;
} outages[] = {
  { ALSA_FAULT_STALL, 1000, 950, 1100, 0 },
  { ALSA_FAULT_STALL, 5000, 4950, 5900, 1 },
  { ALSA_FAULT_STALL_UNTIL_REOPENED, 100, 2000, 3000, 1 },
  { ALSA_FAULT_UNPLUGGED, 8000, 7950, 8300, 1 },
};

GST_START_TEST (an_outage_is_live_silence_and_ends_in_sync)
{
  alsa_plug (&(AlsaCard){ STEREO, 1.0002, GST_MSECOND });

  g_autoptr (TestPipeline) test = test_pipeline_launch (SOURCE SINK);
  Sound sound = { 0 };

  listen_for (test, &sound, 3 * GST_SECOND);
  alsa_fail (outages[__i__].fault, outages[__i__].ms * GST_MSECOND);
  listen_for (test, &sound, (outages[__i__].ms + 4000) * GST_MSECOND);

  ck_assert_uint_eq (sound.breaks, 1);
  ck_assert_uint_ge (sound.silent * 1000 / RATE, outages[__i__].least_lost);
  ck_assert_uint_le (sound.silent * 1000 / RATE, outages[__i__].most_lost);
  ck_assert_int_lt (sound.worst_error, SYNC);
  ck_assert_int_lt (sound.worst_delay, 350 * GST_MSECOND);
  ck_assert_uint_eq (get_count (test, "filled"), sound.silent);
  ck_assert_uint_ge (get_count (test, "restarts"), outages[__i__].restarts);
  expect_signal (test, 0, FALSE);
  expect_signal (test, 1, TRUE);
  ck_assert (test_pipeline_find (test, GST_MESSAGE_WARNING, "No sound", 0));
  ck_assert_uint_eq (
      test_pipeline_count (test, GST_MESSAGE_WARNING | GST_MESSAGE_ERROR, NULL),
      1);
}
GST_END_TEST;

GST_START_TEST (an_overrun_is_found_by_time_and_filled)
{
  alsa_plug (&steady);

  g_autoptr (TestPipeline) test = test_pipeline_launch (SOURCE SINK);
  Sound sound = { 0 };

  listen_for (test, &sound, 3 * GST_SECOND);
  alsa_fail (ALSA_FAULT_OVERRUN, 120 * GST_MSECOND);
  listen_for (test, &sound, 2 * GST_SECOND);
  ck_assert_uint_eq (sound.breaks, 1);
  ck_assert_uint_ge (sound.silent, RATE / 10);
  ck_assert_int_lt (ABS (sound.error), GST_MSECOND);
  ck_assert (test_pipeline_find (test, GST_MESSAGE_WARNING, "were lost", 0));
}
GST_END_TEST;

GST_START_TEST (a_device_that_never_starts_does_not_hold_up_the_picture)
{
  sim_add ("generic,signal=PAL");
  alsa_plug (&steady);
  alsa_fail (ALSA_FAULT_STALL, 3600 * GST_SECOND);

  g_autoptr (TestPipeline) test = test_pipeline_launch (
      "stdsrc name=video num-buffers=100 ! queue max-size-bytes=0 "
      "max-size-time=2000000000 ! m. " SOURCE "num-buffers=80 ! queue ! m. "
      "matroskamux name=m ! fakesink");
  g_autoptr (GstStructure) stats = NULL;
  guint64 lost;

  test_pipeline_wait_eos (test, TEST_TIMEOUT);
  g_object_get (test_pipeline_get (test, "video"), "stats", &stats, NULL);
  ck_assert (gst_structure_get_uint64 (stats, "lost", &lost));
  ck_assert_uint_eq (lost, 0);
  ck_assert_uint_eq (get_count (test, "delivered"), 0);
  ck_assert_uint_gt (get_count (test, "filled"), 3 * RATE);
  expect_signal (test, 0, FALSE);
}
GST_END_TEST;

typedef struct {
  GstClockTime first_pts, silence_end;
} Timeline;

static GstPadProbeReturn
note_times (GstPad *pad, GstPadProbeInfo *info, gpointer user_data)
{
  const GstBuffer *buffer = GST_PAD_PROBE_INFO_BUFFER (info);
  Timeline *timeline = user_data;

  if (GST_BUFFER_OFFSET (buffer) == 0)
    timeline->first_pts = GST_BUFFER_PTS (buffer);
  if (GST_BUFFER_FLAG_IS_SET (buffer, GST_BUFFER_FLAG_GAP))
    timeline->silence_end =
        GST_BUFFER_PTS (buffer) + GST_BUFFER_DURATION (buffer);
  return GST_PAD_PROBE_OK;
}

static void
watch_times (TestPipeline *test, const char *name, Timeline *timeline)
{
  g_autoptr (GstPad) pad =
      gst_element_get_static_pad (test_pipeline_get (test, name), "src");

  gst_pad_add_probe (
      pad, GST_PAD_PROBE_TYPE_BUFFER, note_times, timeline, NULL);
}

/* The muxer takes no sound until the first picture, 24 s later. */
GST_START_TEST (a_tape_that_is_waited_for_has_its_first_sound)
{
  Timeline video = { 0 }, sound = { 0 };

  sim_add ("generic,picture=none,signal=none,@600,signal=PAL");
  alsa_plug (&steady);

  g_autoptr (TestPipeline) test = test_pipeline_new (
      "stdsrc name=video norm=PAL wait-for-signal=true num-buffers=25 ! queue "
      "! m. " SOURCE "num-buffers=1200 ! queue ! m. "
      "matroskamux name=m ! fakesink");

  watch_times (test, "video", &video);
  watch_times (test, "src", &sound);
  test_pipeline_set_state (test, GST_STATE_PLAYING);
  test_pipeline_wait_eos (test, TEST_TIMEOUT);
  ck_assert_uint_gt (sound.silence_end, 20 * GST_SECOND);
  ck_assert_uint_lt (sound.silence_end, video.first_pts);
}
GST_END_TEST;

GST_START_TEST (a_consumer_that_pauses_loses_nothing_or_is_told)
{
  const gboolean too_long = __i__;

  alsa_plug (&steady);

  g_autoptr (TestPipeline) test = test_pipeline_launch (SOURCE SINK);
  Sound sound = { 0 };

  listen_for (test, &sound, GST_SECOND);
  g_usleep ((too_long ? 20 : 12) * G_USEC_PER_SEC);
  listen_for (test, &sound, GST_SECOND);
  ck_assert_uint_eq (sound.breaks, too_long);
  ck_assert_int_lt (sound.worst_error, SYNC);
  ck_assert_uint_eq (
      test_pipeline_count (test, GST_MESSAGE_WARNING, "downstream"), too_long);
}
GST_END_TEST;

GST_START_TEST (a_device_at_another_rate_is_named_and_kept_in_sync)
{
  const gboolean fast = __i__;

  alsa_plug (&(AlsaCard){ STEREO, fast ? 2 : 0.5 });

  g_autoptr (TestPipeline) test = test_pipeline_launch (SOURCE SINK);
  guint64 samples = 0;

  for (const gint64 end = sim_now () + 10 * GST_SECOND; sim_now () < end;) {
    g_autoptr (GstSample) sample = test_pipeline_pull (test, "sink");

    samples = GST_BUFFER_OFFSET_END (gst_sample_get_buffer (sample));
  }
  ck_assert_int_lt (ABS ((gint64) samples - 10 * RATE), RATE);
  ck_assert (test_pipeline_find (
      test, GST_MESSAGE_WARNING, fast ? "true rate" : "were lost", 0));
}
GST_END_TEST;

GST_START_TEST (a_pause_is_no_loss)
{
  alsa_plug (&steady);

  g_autoptr (TestPipeline) test = test_pipeline_launch (
      SOURCE "! appsink name=sink sync=false async=false");
  Sound sound = { 0 };

  for (guint i = 0; i < 20; i++) {
    const guint64 before = sound.real;

    listen_for (test, &sound, GST_SECOND / 2);
    ck_assert_uint_gt (sound.real - before, RATE / 4);
    ck_assert_int_lt (ABS (sound.error), SYNC);
    gst_element_set_state (test->pipeline, GST_STATE_PAUSED);
    if (i % 2)
      g_usleep (G_USEC_PER_SEC);
    gst_element_set_state (test->pipeline, GST_STATE_PLAYING);
  }
  ck_assert_uint_eq (sound.silent, 0);
  test_pipeline_expect_clean (test);
}
GST_END_TEST;

GST_START_TEST (sound_goes_on_when_running_time_is_set_back)
{
  alsa_plug (&steady);

  g_autoptr (TestPipeline) test = test_pipeline_launch (
      SOURCE "! appsink name=sink sync=false async=false");
  Sound sound = { 0 };
  gint64 resumed;
  guint32 number = 0;

  listen_for (test, &sound, 5 * GST_SECOND);
  gst_element_set_state (test->pipeline, GST_STATE_PAUSED);
  gst_element_set_start_time (test->pipeline, 0);
  resumed = sim_now ();
  gst_element_set_state (test->pipeline, GST_STATE_PLAYING);
  while (alsa_sample_time (number) < resumed) {
    g_autoptr (GstSample) sample = test_pipeline_pull (test, "sink");

    gst_buffer_extract (
        gst_sample_get_buffer (sample), 0, &number, sizeof number);
  }
  ck_assert_int_lt (alsa_sample_time (number) - resumed, GST_SECOND / 2);
}
GST_END_TEST;

static const struct {
  const char *settings, *cause, *way_out;
} refusals[] = {
  { "", "/dev/video0 has no sound device", "device" },
  { "video-device=/dev/video7", "/dev/video7", "/dev/video0" },
  { "device=other", "sound device other", "audio" },
  { "device=card ! audio/x-raw,rate=8000", "rate=(int)48000", "audioresample" },
  { "device=card name=busy", "in use", "Close the program" },
};

GST_START_TEST (errors_name_the_cause_and_the_way_out)
{
  sim_add ("generic");
  alsa_plug (&steady);
  if (strstr (refusals[__i__].settings, "busy"))
    alsa_fail (ALSA_FAULT_BUSY, GST_SECOND);

  g_autoptr (TestPipeline) test = test_pipeline_launch (
      "stdaudiosrc %s ! fakesink", refusals[__i__].settings);

  test_pipeline_expect_error (
      test, refusals[__i__].cause, refusals[__i__].way_out, NULL);
}
GST_END_TEST;

GST_START_TEST (a_missing_alsa_plugin_is_named)
{
  alsa_remove_stock ();

  g_autoptr (TestPipeline) test = test_pipeline_launch (SOURCE "! fakesink");

  test_pipeline_expect_error (test, "alsasrc", "gstreamer1.0-alsa", NULL);
}
GST_END_TEST;

static Suite *
audio_suite (void)
{
  Suite *suite = suite_create ("audio");
  TCase *tc = tcase_create ("stdaudiosrc");

  suite_add_tcase (suite, tc);
  tcase_add_checked_fixture (tc, setup, sim_reset);
  tcase_add_loop_test (tc, prefers_48_khz_stereo, 0, G_N_ELEMENTS (formats));
  tcase_add_loop_test (tc, drift_and_jitter_cost_no_sample, 0, 4);
  tcase_add_loop_test (tc, an_outage_is_live_silence_and_ends_in_sync, 0,
      G_N_ELEMENTS (outages));
  tcase_add_test (tc, an_overrun_is_found_by_time_and_filled);
  tcase_add_test (tc, a_device_that_never_starts_does_not_hold_up_the_picture);
  tcase_add_test (tc, a_tape_that_is_waited_for_has_its_first_sound);
  tcase_add_loop_test (
      tc, a_consumer_that_pauses_loses_nothing_or_is_told, 0, 2);
  tcase_add_loop_test (
      tc, a_device_at_another_rate_is_named_and_kept_in_sync, 0, 2);
  tcase_add_test (tc, a_pause_is_no_loss);
  tcase_add_test (tc, sound_goes_on_when_running_time_is_set_back);
  tcase_add_loop_test (
      tc, errors_name_the_cause_and_the_way_out, 0, G_N_ELEMENTS (refusals));
  tcase_add_test (tc, a_missing_alsa_plugin_is_named);
  return suite;
}

GST_CHECK_MAIN (audio)
