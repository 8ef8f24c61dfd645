/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* stdaudiosrc on the stock alsasrc and the kernel's drivers, beside stdsrc. */
#include <gst/check/gstcheck.h>
#include <gst/video/video.h>

#include "grabber.h"
#include "support.h"

#define RATE 48000
#define FRAME (40 * GST_MSECOND)

static const char *const chips[] = { "usbtv", "em2860-saa7113", "stk1160",
  "cx231xx", "uvc" };

typedef struct {
  Grabber *grabber;
  TestPipeline *test;
  /* The PTS that frame 0 of the tape has, by the picture and by the sound. */
  GstClockTimeDiff picture_origin, sound_origin;
  GstClockTime picture_delay; /* inside the chip */
  guint64 real, silent; /* samples */
  guint breaks; /* in the count of the real ones */
  guint next_count;
} Capture;

static Capture
start (const char *chip)
{
  g_autoptr (GError) error = NULL;
  Capture self = { grabber_new (chip, "PAL,sound-ppm=200", &error) };

  ck_assert_msg (self.grabber, "%s", error->message);
  self.picture_delay = g_str_equal (chip, "uvc") ? FRAME : 0;
  self.test = test_pipeline_launch (
      "stdsrc norm=PAL ! video/x-raw,format={YUY2,UYVY} ! appsink name=picture "
      "sync=false async=false max-buffers=1 drop=true enable-last-sample=false "
      "stdaudiosrc name=src ! appsink name=sound sync=false async=false");
  return self;
}

static void
stop (Capture *self)
{
  test_pipeline_free (self->test);
  grabber_free (self->grabber);
}

static void
read_picture (Capture *self)
{
  g_autoptr (GstSample) sample = test_pipeline_pull (self->test, "picture");
  GstBuffer *buffer = gst_sample_get_buffer (sample);
  GstVideoFrame frame;
  GstVideoInfo info;
  gint field;

  ck_assert (gst_video_info_from_caps (&info, gst_sample_get_caps (sample)));
  ck_assert (gst_video_frame_map (&frame, &info, buffer, GST_MAP_READ));
  field = marks_read_row (GST_VIDEO_FRAME_COMP_DATA (&frame, 0), 2, info.width);
  gst_video_frame_unmap (&frame);
  ck_assert_int_ge (field, 0);
  self->picture_origin =
      GST_BUFFER_PTS (buffer) - field / 2 * FRAME - self->picture_delay;
}

static void
read_samples (Capture *self, const gint16 *samples, guint n, GstClockTime pts)
{
  for (guint i = 0; i < n; i++) {
    const gint16 *sample = samples + 2 * i;
    const gint frame = marks_read_sound_frame (sample);

    /* Muted. */
    if (frame < 0)
      continue;
    self->breaks +=
        self->real++ && marks_read_sound_count (sample) != self->next_count;
    self->next_count = (marks_read_sound_count (sample) + 1) % MARKS_SOUND_WRAP;
    if (i > 0 && frame == marks_read_sound_frame (sample - 2) + 1)
      self->sound_origin = pts + i * GST_SECOND / RATE - frame * FRAME;
  }
}

static void
listen_for (Capture *self, GstClockTime duration)
{
  for (GstClockTime heard = 0; heard < duration;) {
    g_autoptr (GstSample) sample = test_pipeline_pull (self->test, "sound");
    g_autoptr (GstCaps) stereo =
        gst_caps_from_string ("audio/x-raw,format=S16LE,rate=48000,channels=2");
    GstBuffer *buffer = gst_sample_get_buffer (sample);
    GstMapInfo map;

    ck_assert (gst_caps_is_subset (gst_sample_get_caps (sample), stereo));
    ck_assert (gst_buffer_map (buffer, &map, GST_MAP_READ));
    if (GST_BUFFER_FLAG_IS_SET (buffer, GST_BUFFER_FLAG_GAP))
      self->silent += map.size / 4;
    else
      read_samples (self, (gconstpointer) map.data, map.size / 4,
          GST_BUFFER_PTS (buffer));
    gst_buffer_unmap (buffer, &map);
    heard += GST_BUFFER_DURATION (buffer);
  }
}

static void
expect_sync (Capture *self)
{
  read_picture (self);
  GST_INFO ("the sound is late by %" GST_STIME_FORMAT,
      GST_STIME_ARGS (self->sound_origin - self->picture_origin));
  ck_assert_int_lt (ABS (self->sound_origin - self->picture_origin), FRAME / 2);
}

GST_START_TEST (the_cards_own_sound_is_whole_and_in_sync)
{
  Capture capture = start (chips[__i__]);

  listen_for (&capture, 3 * GST_SECOND);
  ck_assert_uint_gt (capture.real, 2 * RATE);
  ck_assert_uint_eq (capture.breaks + capture.silent, 0);
  expect_sync (&capture);
  ck_assert (
      !test_pipeline_find (capture.test, GST_MESSAGE_WARNING, "sound", 0));
  stop (&capture);
}
GST_END_TEST;

static const struct {
  const char *chip, *script;
} outages[] = {
  { "usbtv", "sound-stall,+25,sound" },
  { "uvc", "sound-stall,+75,sound" },
  { "usbtv", "unplug,+50,plug" },
  { "stk1160", "unplug,+50,plug" },
};

GST_START_TEST (it_comes_back_in_sync)
{
  Capture capture = start (outages[__i__].chip);
  guint64 before;

  listen_for (&capture, GST_SECOND);
  ck_assert_int_ge (
      grabber_run (capture.grabber, outages[__i__].script, NULL), 0);
  listen_for (&capture, 5 * GST_SECOND);
  ck_assert_uint_gt (capture.silent, RATE * 9 / 10);
  ck_assert (
      test_pipeline_find (capture.test, GST_MESSAGE_WARNING, "No sound", 0));
  ck_assert (test_pipeline_find (capture.test, GST_MESSAGE_INFO, "is back", 0));

  before = capture.real;
  capture.breaks = 0;
  listen_for (&capture, GST_SECOND);
  ck_assert_uint_ge (capture.real - before, RATE);
  ck_assert_uint_eq (capture.breaks, 0);
  expect_sync (&capture);
  stop (&capture);
}
GST_END_TEST;

GST_START_TEST (each_of_two_cards_has_its_own)
{
  g_autoptr (Grabber) first = grabber_new ("usbtv", "", NULL);
  g_autoptr (Grabber) second = grabber_new ("uvc", "silence", NULL);

  for (guint i = 0; i < 2; i++) {
    g_autofree char *node = grabber_node (i ? second : first, GRABBER_VIDEO);
    Capture capture = {
      .test = test_pipeline_launch (
          "stdaudiosrc video-device=%s ! appsink name=sound sync=false", node)
    };

    listen_for (&capture, GST_SECOND / 4);
    ck_assert_int_eq (capture.real == 0, i);
    ck_assert_uint_eq (capture.silent, 0);
    test_pipeline_free (capture.test);
  }

  g_autoptr (TestPipeline) test =
      test_pipeline_launch ("stdaudiosrc device=hw:9 ! fakesink");
  test_pipeline_expect_error (test, "hw:9", "hw:CARD=usbtv,DEV=0", NULL);
}
GST_END_TEST;

static Suite *
sound_suite (void)
{
  Suite *suite = suite_create ("sound");
  TCase *tc = tcase_create ("stdaudiosrc");

  suite_add_tcase (suite, tc);
  tcase_add_loop_test (
      tc, the_cards_own_sound_is_whole_and_in_sync, 0, G_N_ELEMENTS (chips));
  tcase_add_loop_test (tc, it_comes_back_in_sync, 0, G_N_ELEMENTS (outages));
  tcase_add_test (tc, each_of_two_cards_has_its_own);
  return suite;
}

GST_CHECK_MAIN (sound)
