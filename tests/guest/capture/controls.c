/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Controls, the stock interfaces and the tuner. */
#include <sys/ioctl.h>

#include "pattern.h"
#include "rig.h"

#define PIPELINE(options) "stdsrc name=src " options " ! " SMALL " ! " APPSINK
#define WHITE 0xffffff

/* Pulls until the square at @column of the top row has @colour. */
static void
wait_for_colour (TestPipeline *pipeline, guint column, guint32 colour)
{
  for (guint i = 0; i < PATIENCE; i++) {
    g_autoptr (GstSample) sample = pull (pipeline);

    if (pattern_shows (sample, (column + 0.5) / 8, 0.5 / 8, colour))
      return;
  }
  fail ("Square %u never became #%06x", column, colour);
}

GST_START_TEST (properties_set_controls_before_and_while_playing)
{
  g_autoptr (TestPipeline) pipeline = NULL;
  GstElement *source;
  gint hue;

  /* Brightness has another range on each input: 256 to 511 on this one. */
  vivid_set_input (VIVID_WEBCAM);
  pipeline = test_pipeline_launch (
      PIPELINE ("input=s-video brightness=400 contrast=100 hue=-20"));
  source = test_pipeline_get (pipeline, "src");
  gst_sample_unref (pull (pipeline));
  fail_unless_equals_int (vivid_get (VIDEO, "Brightness"), 400);
  fail_unless_equals_int (vivid_get (VIDEO, "Contrast"), 100);
  fail_unless_equals_int (vivid_get (VIDEO, "Hue"), -20);
  fail_unless_equals_int (vivid_get (VIDEO, "Saturation"), 128);

  vivid_set (VIDEO, "Hue", "7");
  g_object_get (source, "hue", &hue, NULL);
  fail_unless_equals_int (hue, 7);

  g_object_set (source, "brightness", 384, "contrast", 128, "hue", 0, NULL);
  wait_for_colour (pipeline, 1, pattern_colour (1, 0));
  g_object_set (source, "saturation", 3, NULL);
  fail_unless_equals_int (vivid_get (VIDEO, "Saturation"), 3);
  fail_unless_equals_uint64 (get_stat (source, "restarts"), 0);
}
GST_END_TEST

GST_START_TEST (extra_controls_take_every_type)
{
  g_autoptr (TestPipeline) pipeline = test_pipeline_launch (
      PIPELINE ("extra-controls=\"c,test_pattern=7,boolean=false,string=abc,"
                "integer_32_bits=-5,integer_64_bits=(gint64)5000000000\""));
  g_autofree char *values = NULL;

  wait_for_colour (pipeline, 0, 0xff0000);
  values = run_command ("v4l2-ctl -d " VIDEO
                        " -C boolean,integer_32_bits,integer_64_bits,string");
  fail_unless_equals_string (values,
      "boolean: 0\ninteger_32_bits: -5\ninteger_64_bits: 5000000000\n"
      "string: 'abc'\n");

  gst_util_set_object_arg (G_OBJECT (test_pipeline_get (pipeline, "src")),
      "extra-controls", "c,no_such_knob=1,test_pattern=9");
  wait_for_colour (pipeline, 0, 0x0000ff);
  test_pipeline_wait (pipeline, GST_MESSAGE_WARNING, "no_such_knob", 0);
}
GST_END_TEST

GST_START_TEST (colour_balance_has_the_drivers_channels)
{
  g_autoptr (TestPipeline) pipeline = test_pipeline_launch (PIPELINE (""));
  GstColorBalance *balance =
      GST_COLOR_BALANCE (test_pipeline_get (pipeline, "src"));
  GstColorBalanceChannel *brightness = NULL;

  wait_for_colour (pipeline, 7, 0);
  for (const GList *link = gst_color_balance_list_channels (balance); link;
       link = link->next) {
    GstColorBalanceChannel *channel = link->data;

    if (g_str_equal (channel->label, "Brightness"))
      brightness = channel;
  }
  fail_unless (brightness);
  fail_unless_equals_int (brightness->min_value, 256);
  fail_unless_equals_int (brightness->max_value, 511);
  fail_unless_equals_int (
      gst_color_balance_get_value (balance, brightness), 384);

  gst_color_balance_set_value (balance, brightness, 300);
  fail_unless_equals_int (vivid_get (VIDEO, "Brightness"), 300);
  fail_unless_equals_int (
      gst_color_balance_get_value (balance, brightness), 300);
}
GST_END_TEST

GST_START_TEST (orientation_flips_the_picture)
{
  g_autoptr (TestPipeline) pipeline = test_pipeline_launch (PIPELINE (""));
  GstVideoOrientation *orientation =
      GST_VIDEO_ORIENTATION (test_pipeline_get (pipeline, "src"));
  gboolean flipped = FALSE;

  wait_for_colour (pipeline, 0, WHITE);
  fail_unless (gst_video_orientation_set_hflip (orientation, TRUE));
  wait_for_colour (pipeline, 0, pattern_colour (7, 0));
  fail_unless (gst_video_orientation_set_vflip (orientation, TRUE));
  wait_for_colour (pipeline, 0, pattern_colour (7, 7));
  fail_unless (gst_video_orientation_get_vflip (orientation, &flipped));
  fail_unless (flipped);
  /* vivid cannot pan. */
  fail_if (gst_video_orientation_set_hcenter (orientation, 1));
}
GST_END_TEST

static void
on_prepare_format (GstElement *source, int fd, GstCaps *caps, gpointer data)
{
  GstCaps **announced = data;
  struct v4l2_format format = { V4L2_BUF_TYPE_VIDEO_CAPTURE };

  fail_if (*announced);
  *announced = gst_caps_copy (caps);
  fail_if (ioctl (fd, VIDIOC_G_FMT, &format));
  fail_unless_equals_int (format.fmt.pix.width, 720);
}

GST_START_TEST (prepare_format_comes_before_the_format_is_set)
{
  g_autoptr (TestPipeline) pipeline = test_pipeline_new (PIPELINE (""));
  g_autoptr (GstCaps) announced = NULL;
  g_autoptr (GstSample) sample = NULL;

  g_signal_connect (test_pipeline_get (pipeline, "src"), "prepare-format",
      G_CALLBACK (on_prepare_format), &announced);
  test_pipeline_set_state (pipeline, GST_STATE_PLAYING);
  sample = pull (pipeline);
  fail_unless (gst_caps_is_equal (announced, gst_sample_get_caps (sample)));
}
GST_END_TEST

GST_START_TEST (frequency_tunes_to_a_channel_and_away)
{
  /* vivid has a channel every 6 MHz from 49.25 MHz, and noise between. */
  g_autoptr (TestPipeline) pipeline =
      test_pipeline_launch (PIPELINE ("input=tv frequency=55250000"));
  g_autoptr (GstSample) sample = pull (pipeline);
  GstElement *source = test_pipeline_get (pipeline, "src");
  struct v4l2_frequency tuned = { .tuner = 0 };
  gboolean signal = TRUE;
  guint64 frequency;

  pattern_check (sample);
  vivid_ioctl (VIDEO, VIDIOC_G_FREQUENCY, &tuned);
  fail_unless_equals_int (tuned.frequency, 55250000 / 62500);

  g_object_set (source, "frequency", G_GUINT64_CONSTANT (58000000), NULL);
  for (guint i = 0; signal && i < PATIENCE; i++) {
    gst_sample_unref (pull (pipeline));
    g_object_get (source, "signal", &signal, NULL);
  }
  fail_if (signal);

  g_object_set (source, "frequency", G_GUINT64_CONSTANT (61250000), NULL);
  wait_for_colour (pipeline, 2, pattern_colour (2, 0));
  g_object_set (source, "frequency", G_GUINT64_CONSTANT (61), NULL);
  test_pipeline_wait (pipeline, GST_MESSAGE_WARNING, "cannot reach 61 Hz", 0);
  g_object_get (source, "frequency", &frequency, NULL);
  fail_unless_equals_uint64 (frequency, 61250000);
}
GST_END_TEST

static void
expect_sound (guint input, guint mode, gboolean muted)
{
  struct v4l2_audio audio = { 0 };
  struct v4l2_tuner tuner = { 0 };

  vivid_ioctl (VIDEO, VIDIOC_G_AUDIO, &audio);
  vivid_ioctl (VIDEO, VIDIOC_G_TUNER, &tuner);
  fail_unless_equals_int (audio.index, input);
  fail_unless_equals_int (tuner.audmode, mode);
  fail_unless_equals_int (vivid_get (VIDEO, "Mute"), muted);
}

GST_START_TEST (the_sound_is_chosen_while_capturing_and_put_back)
{
  g_autoptr (TestPipeline) pipeline = NULL;

  vivid_set_input (VIVID_TV);
  vivid_ioctl (VIDEO, VIDIOC_S_TUNER,
      &(struct v4l2_tuner){ .audmode = V4L2_TUNER_MODE_STEREO });
  vivid_set (VIDEO, "Mute", "1");
  expect_sound (0, V4L2_TUNER_MODE_STEREO, TRUE);

  pipeline =
      test_pipeline_launch (PIPELINE ("audio-input=line audio-mode=lang2"));
  gst_sample_unref (pull (pipeline));
  expect_sound (1, V4L2_TUNER_MODE_LANG2, FALSE);
  stop (pipeline);
  expect_sound (0, V4L2_TUNER_MODE_STEREO, TRUE);
  vivid_set (VIDEO, "Mute", "0");
}
GST_END_TEST

void
add_control_tests (TCase *tests)
{
  tcase_add_test (tests, properties_set_controls_before_and_while_playing);
  tcase_add_test (tests, extra_controls_take_every_type);
  tcase_add_test (tests, colour_balance_has_the_drivers_channels);
  tcase_add_test (tests, orientation_flips_the_picture);
  tcase_add_test (tests, prepare_format_comes_before_the_format_is_set);
  tcase_add_test (tests, frequency_tunes_to_a_channel_and_away);
  tcase_add_test (tests, the_sound_is_chosen_while_capturing_and_put_back);
}
