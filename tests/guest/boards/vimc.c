/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Links, pad formats and frames. Sensor A feeds RAW, and through a debayer the
 * scaler, which feeds SCALED and has two more sources. */
#include <fcntl.h>
#include <sys/ioctl.h>

#include "cases.h"

#define RAW "/dev/video0"
#define SCALED "/dev/video2"
#define MEDIA_CTL "media-ctl -d /dev/media0 "

static void
set_pad (const char *pad, const char *format)
{
  g_free (run_command (MEDIA_CTL "-V '%s[fmt:%s]'", pad, format));
}

/* Leaves @link as the scaler's only source, or with NULL none. */
static void
link_scaler (const char *link)
{
  g_free (run_command (MEDIA_CTL "-r"));
  if (link)
    g_free (run_command (MEDIA_CTL "-l '%s->\"Scaler\":0[1]'", link));
}

static char *
read_topology (void)
{
  return run_command (MEDIA_CTL "-p");
}

/* The sensor draws colour bars, from white to black. */
static void
expect_bars (GstSample *sample, guint width, guint height)
{
  g_autofree char *caps = g_strdup_printf (
      "video/x-raw,format=RGB,width=%u,height=%u", width, height);
  const gsize row = 3 * width * (height - 1);
  guint8 first[3], last[3];

  expect_caps (sample, caps);
  gst_buffer_extract (gst_sample_get_buffer (sample), row + 3 * 4, first, 3);
  gst_buffer_extract (
      gst_sample_get_buffer (sample), row + 3 * (width - 4), last, 3);
  for (guint i = 0; i < 3; i++)
    fail_unless (first[i] > 160 && last[i] < 32, "The bars are missing");
}

/* The kernel also validates the branch through the debayer, which takes no RGB,
 * down to the other node. */
GST_START_TEST (node_takes_the_size_of_its_pad)
{
  g_autoptr (GstSample) sample = NULL;

  link_scaler ("\"Debayer A\":1");
  set_pad ("\"Sensor A\":0", "RGB888_1X24/720x576");
  sample = capture_one ("stdsrc device=" RAW);
  expect_caps (sample, "video/x-bayer,width=720,height=576");
}
GST_END_TEST

/* The debayer takes no RGB, so the sensor has to change its code. */
GST_START_TEST (format_is_carried_down_the_pads)
{
  g_autoptr (GstSample) sample = NULL;

  link_scaler ("\"Debayer A\":1");
  set_pad ("\"Sensor A\":0", "RGB888_1X24/192x144");
  sample = capture_one ("stdsrc device=" SCALED);
  expect_bars (sample, 192, 144);
}
GST_END_TEST

static const char *const norms[] = { "auto", "none" };

GST_START_TEST (pads_that_agree_are_kept)
{
  g_autofree char *before = NULL;
  g_autofree char *after = NULL;
  g_autoptr (GstSample) sample = NULL;

  link_scaler ("\"RGB/YUV Input\":0");
  set_pad ("\"RGB/YUV Input\":0", "RGB888_1X24/320x240");
  set_pad ("\"Scaler\":1", "RGB888_1X24/160x120");
  before = read_topology ();
  sample = capture_one ("stdsrc device=" SCALED " norm=%s", norms[__i__]);
  expect_bars (sample, 160, 120);
  after = read_topology ();
  assert_equals_string (after, before);
}
GST_END_TEST

GST_START_TEST (norm_none_names_the_pads_that_disagree)
{
  g_autoptr (TestPipeline) pipeline = NULL;

  link_scaler ("\"RGB/YUV Input\":0");
  set_pad ("\"RGB/YUV Input\":0", "RGB888_1X24/320x240");
  set_pad ("\"Scaler\":0", "RGB888_1X24/640x480");
  pipeline =
      test_pipeline_launch ("stdsrc device=" SCALED " norm=none ! " FAKESINK);
  test_pipeline_expect_error (pipeline,
      "\"RGB/YUV Input\":0 [RGB888_1X24/320x240 field:none]",
      "\"Scaler\":0 [RGB888_1X24/640x480 field:none]", NULL);
}
GST_END_TEST

GST_START_TEST (norm_none_names_a_branch_that_disagrees)
{
  g_autoptr (TestPipeline) pipeline = NULL;

  set_pad ("\"Sensor A\":0", "SRGGB8_1X8/128x96");
  set_pad ("\"Debayer A\":0", "SRGGB8_1X8/64x48");
  pipeline =
      test_pipeline_launch ("stdsrc device=" RAW " norm=none ! " FAKESINK);
  test_pipeline_expect_error (pipeline, "\"Sensor A\":0 [SRGGB8_1X8/128x96",
      "\"Debayer A\":0 [SRGGB8_1X8/64x48", NULL);
}
GST_END_TEST

GST_START_TEST (several_sources_are_inputs)
{
  g_autoptr (TestPipeline) pipeline = NULL;
  g_autoptr (GstSample) first = NULL;
  g_autoptr (GstSample) second = NULL;

  link_scaler (NULL);
  set_pad ("\"Sensor B\":0", "SRGGB8_1X8/128x96");
  set_pad ("\"RGB/YUV Input\":0", "RGB888_1X24/320x240");
  pipeline = test_pipeline_launch ("stdsrc device=" SCALED " ! " FAKESINK);
  test_pipeline_expect_error (
      pipeline, "\"input\"", "Sensor A", "Sensor B", "RGB/YUV Input", NULL);

  first = capture_one ("stdsrc device=" SCALED " input=\"sensor b\"");
  expect_bars (first, 128, 96);
  second = capture_one ("stdsrc device=" SCALED " input=rgb");
  expect_bars (second, 320, 240);
}
GST_END_TEST

GST_START_TEST (route_in_use_is_not_disturbed)
{
  g_autoptr (TestPipeline) owner = NULL;
  g_autoptr (TestPipeline) rival = NULL;
  g_autofree char *before = NULL;
  g_autofree char *after = NULL;
  g_autoptr (GstSample) sample = NULL;

  link_scaler ("\"RGB/YUV Input\":0");
  set_pad ("\"RGB/YUV Input\":0", "RGB888_1X24/128x96");
  owner = test_pipeline_launch ("stdsrc device=" SCALED " ! " APPSINK);
  gst_sample_unref (pull (owner));
  before = read_topology ();

  rival = test_pipeline_launch ("stdsrc device=" SCALED " input=0 ! " FAKESINK);
  test_pipeline_expect_error (rival, SCALED, "busy", NULL);
  after = read_topology ();
  assert_equals_string (after, before);
  sample = pull (owner);
  expect_bars (sample, 128, 96);
}
GST_END_TEST

/* The node's buffers show that it is in use, even before it streams. */
GST_START_TEST (sensor_of_another_node_is_not_changed)
{
  const int fd = open (RAW, O_RDWR);
  struct v4l2_requestbuffers request = { 2, V4L2_BUF_TYPE_VIDEO_CAPTURE,
    V4L2_MEMORY_MMAP };
  g_autoptr (TestPipeline) rival = NULL;

  link_scaler ("\"Debayer A\":1");
  set_pad ("\"Sensor A\":0", "RGB888_1X24/128x96");
  fail_if (ioctl (fd, VIDIOC_REQBUFS, &request));
  rival = test_pipeline_launch ("stdsrc device=" SCALED " ! " FAKESINK);
  test_pipeline_expect_error (rival, "\"Sensor A\":0", "another program", NULL);
  close (fd);
}
GST_END_TEST

void
add_vimc_tests (TCase *tests)
{
  tcase_add_test (tests, node_takes_the_size_of_its_pad);
  tcase_add_test (tests, format_is_carried_down_the_pads);
  tcase_add_loop_test (
      tests, pads_that_agree_are_kept, 0, G_N_ELEMENTS (norms));
  tcase_add_test (tests, norm_none_names_the_pads_that_disagree);
  tcase_add_test (tests, norm_none_names_a_branch_that_disagrees);
  tcase_add_test (tests, several_sources_are_inputs);
  tcase_add_test (tests, route_in_use_is_not_disturbed);
  tcase_add_test (tests, sensor_of_another_node_is_not_changed);
}
