/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Every field mode, judged by the motion of the pattern. */
#include "consumer.h"
#include "pattern.h"
#include "rig.h"

#define ALTERNATE_CAPS "video/x-raw(format:Interlaced),interlace-mode=alternate"
#define WIDTH 240

typedef enum {
  FRAMES_IN_STANDARD_ORDER,
  FRAMES_TOP_FIRST,
  FRAMES_BOTTOM_FIRST,
  TOP_FIELD_ONLY,
  BOTTOM_FIELD_ONLY,
  SINGLE_FIELDS,
} Outcome;

typedef struct {
  const char *field;
  Outcome outcome;
  /* Where vivid draws the fields in the opposite order to the one it names. */
  v4l2_std_id misdrawn;
} Mode;

static const Mode modes[] = {
  { "interlaced", FRAMES_IN_STANDARD_ORDER },
  { "interlaced-tb", FRAMES_TOP_FIRST, V4L2_STD_525_60 },
  { "interlaced-bt", FRAMES_BOTTOM_FIRST, V4L2_STD_525_60 },
  { "seq-tb", FRAMES_TOP_FIRST, V4L2_STD_525_60 },
  { "seq-bt", FRAMES_BOTTOM_FIRST, V4L2_STD_625_50 },
  { "top", TOP_FIELD_ONLY },
  { "bottom", BOTTOM_FIELD_ONLY },
  { "alternate", FRAMES_IN_STANDARD_ORDER },
  { "alternate", SINGLE_FIELDS },
};

static void
expect_frame_labels (GstSample *sample, gboolean top_first)
{
  GstBuffer *buffer = gst_sample_get_buffer (sample);

  expect_caps (sample,
      top_first ? "video/x-raw,field-order=top-field-first"
                : "video/x-raw,field-order=bottom-field-first");
  fail_unless (
      GST_BUFFER_FLAG_IS_SET (buffer, GST_VIDEO_BUFFER_FLAG_INTERLACED));
  fail_unless_equals_int (
      GST_BUFFER_FLAG_IS_SET (buffer, GST_VIDEO_BUFFER_FLAG_TFF), top_first);
}

/* The earlier field of each frame has moved by an even number of steps. */
static void
check_lone_field (GstSample *sample, gboolean earlier, gboolean pal)
{
  expect_caps (sample,
      pal ? "video/x-raw,interlace-mode=progressive,pixel-aspect-ratio=59/108"
          : "video/x-raw,interlace-mode=progressive,pixel-aspect-ratio=5/11");
  fail_unless_equals_int (pattern_shift (sample, 0), pattern_shift (sample, 1));
  fail_unless_equals_int (
      pattern_shift (sample, 0) / PATTERN_STEP % 2, !earlier);
}

/* Takes @one, and goes on to the first frame that has both its fields. */
static void
check_single_fields (TestPipeline *pipeline, GstSample *one, gboolean pal)
{
  g_autoptr (GstSample) next = pull (pipeline);
  GstBuffer *early, *late;

  while (GST_BUFFER_OFFSET (early = gst_sample_get_buffer (one)) !=
      GST_BUFFER_OFFSET (late = gst_sample_get_buffer (next))) {
    gst_sample_unref (one);
    one = next;
    next = pull (pipeline);
  }

  fail_unless (GST_VIDEO_BUFFER_IS_TOP_FIELD (pal ? early : late));
  fail_unless (GST_VIDEO_BUFFER_IS_BOTTOM_FIELD (pal ? late : early));
  fail_unless (GST_BUFFER_PTS (early) < GST_BUFFER_PTS (late));
  fail_unless (GST_BUFFER_DURATION (early) < 21 * GST_MSECOND);
  fail_unless_equals_int (
      gst_buffer_get_video_time_code_meta (late)->tc.field_count, 2);
  fail_unless (
      pattern_follows (pattern_shift (one, 0), pattern_shift (next, 0), WIDTH));
  gst_sample_unref (one);
}

/* Runs @pipeline in @mode, and leaves it in READY. With @override, the order
 * that vivid really draws is given as "field-order". */
static void
check_mode (
    TestPipeline *pipeline, const Mode *mode, v4l2_std_id id, gboolean override)
{
  const gboolean pal = !(id & V4L2_STD_525_60),
                 misdrawn = !!(id & mode->misdrawn);
  const gboolean lone =
      mode->outcome == TOP_FIELD_ONLY || mode->outcome == BOTTOM_FIELD_ONLY;
  const gboolean named = mode->outcome == FRAMES_IN_STANDARD_ORDER
      ? pal
      : mode->outcome == FRAMES_TOP_FIRST;
  const gboolean drawn = named != misdrawn;
  GObject *source = G_OBJECT (test_pipeline_get (pipeline, "src"));
  g_autofree char *caps = g_strdup_printf ("%s,format=YUY2,width=%d,height=%d",
      mode->outcome == SINGLE_FIELDS ? ALTERNATE_CAPS : "video/x-raw", WIDTH,
      (pal ? 192 : 160) / (lone ? 2 : 1));
  g_autoptr (GstSample) sample = NULL;

  GST_INFO ("field=%s, %s", mode->field, caps);
  gst_util_set_object_arg (source, "field", mode->field);
  gst_util_set_object_arg (
      source, "field-order", override ? (drawn ? "tff" : "bff") : "auto");
  gst_util_set_object_arg (
      G_OBJECT (test_pipeline_get (pipeline, "filter")), "caps", caps);
  test_pipeline_set_state (pipeline, GST_STATE_PLAYING);
  /* A wrong frame size shows only in the frames that follow. */
  gst_sample_unref (pull (pipeline));
  sample = pull (pipeline);

  if (lone) {
    check_lone_field (sample, (mode->outcome == TOP_FIELD_ONLY) == pal, pal);
  } else if (mode->outcome == SINGLE_FIELDS) {
    check_single_fields (pipeline, g_steal_pointer (&sample), pal);
  } else {
    expect_frame_labels (sample, override ? drawn : named);
    fail_unless (pattern_is_top_first (sample) == drawn,
        "The motion is wrong with field=%s", mode->field);
  }
  stop (pipeline);
}

static TestPipeline *
moving_pipeline_new (const char *device, const char *io_mode)
{
  vivid_set (device, "Horizontal Movement", "Move Left Fast");
  return test_pipeline_new ("stdsrc name=src buffers=4 device=%s io-mode=%s ! "
                            "capsfilter name=filter ! " APPSINK,
      device, io_mode);
}

static const char *const io_modes[] = { "mmap", "userptr", "dmabuf",
  "dmabuf-import", "rw" };

GST_START_TEST (every_io_mode_and_api_gives_every_field_mode)
{
  const char *io_mode = io_modes[__i__ / 2];
  g_autoptr (TestPipeline) pipeline =
      moving_pipeline_new (__i__ % 2 ? PLANAR_VIDEO : VIDEO, io_mode);

  if (g_str_equal (io_mode, "dmabuf-import")) {
    if (!consumer_can_offer_dmabuf ())
      return;
    consumer_offer_pool (pipeline, (PoolOffer){ .dmabuf = TRUE });
  }
  for (guint i = 0; i < G_N_ELEMENTS (modes); i++) {
    /* V4L2 rules that out. */
    if (g_str_equal (io_mode, "rw") &&
        g_str_equal (modes[i].field, "alternate"))
      continue;
    check_mode (pipeline, &modes[i], V4L2_STD_PAL, FALSE);
    expect_stat (test_pipeline_get (pipeline, "src"), "io-mode", io_mode);
  }
}
GST_END_TEST

static const v4l2_std_id standards[] = { V4L2_STD_PAL, V4L2_STD_NTSC,
  V4L2_STD_PAL_M, V4L2_STD_PAL_60 };

GST_START_TEST (order_agrees_with_the_motion_and_an_override_wins)
{
  g_autoptr (TestPipeline) pipeline = moving_pipeline_new (VIDEO, "auto");
  const v4l2_std_id id = standards[__i__];

  vivid_set_standard (id);
  for (guint i = 0; i < G_N_ELEMENTS (modes); i++) {
    if (id != V4L2_STD_PAL)
      check_mode (pipeline, &modes[i], id, FALSE);
    if (id & modes[i].misdrawn && __i__ < 2)
      check_mode (pipeline, &modes[i], id, TRUE);
  }
}
GST_END_TEST

GST_START_TEST (plain_pipeline_gets_whole_frames_from_1080i)
{
  g_autoptr (GstSample) sample = NULL;

  vivid_set_input (VIVID_HDMI);
  vivid_send_timings ("1920x1080i25");
  /* The guest is too slow to draw two whole fields in a row. */
  vivid_set (VIDEO, "Fill Percentage of Frame", "2");
  sample = capture_one ("stdsrc buffers=4");
  expect_caps (sample,
      "video/x-raw,width=1920,height=1080,framerate=25/1,"
      "pixel-aspect-ratio=1/1,interlace-mode=interleaved");
  expect_frame_labels (sample, TRUE);
  for (guint i = 0; i < 8; i++)
    fail_unless (
        pattern_shows (sample, (i + 0.5) / 8, 0.01, pattern_colour (i, 0)));
}
GST_END_TEST

GST_START_TEST (fields_of_different_frames_are_never_paired)
{
  g_autoptr (TestPipeline) pipeline = NULL;

  vivid_set_input (VIVID_HDMI);
  vivid_send_timings ("1920x1080i25");
  vivid_set (VIDEO, "Horizontal Movement", "Move Left");
  vivid_set (VIDEO, "Percentage of Dropped Buffers", "30");
  /* This speed and width also make a step of PATTERN_STEP. */
  pipeline =
      test_pipeline_launch ("stdsrc name=src ! video/x-raw,width=640,"
                            "height=272,interlace-mode=interleaved ! " APPSINK);
  for (guint i = 0;
       i < 20 || get_stat (test_pipeline_get (pipeline, "src"), "lost") < 10;
       i++) {
    g_autoptr (GstSample) sample = pull (pipeline);

    fail_unless (i < PATIENCE);
    fail_unless (pattern_is_top_first (sample));
  }
}
GST_END_TEST

static const struct {
  const char *properties, *order, *agrees;
} checks[] = {
  { "norm=PAL", "top-field-first", "true" },
  { "norm=NTSC", "bottom-field-first", "true" },
  /* One of the modes that vivid draws in the wrong order. */
  { "norm=NTSC field=interlaced-tb", "bottom-field-first", "false" },
};

GST_START_TEST (the_check_finds_the_order_that_the_driver_draws)
{
  g_autoptr (TestPipeline) pipeline = NULL;

  vivid_set (VIDEO, "Horizontal Movement", "Move Right Slow");
  pipeline = test_pipeline_launch ("stdsrc check-field-order=true %s ! " NARROW
                                   " ! " FAKESINK,
      checks[__i__].properties);
  expect_message (
      pipeline, "v4l2std-field-order", 0, "field-order", checks[__i__].order);
  expect_message (
      pipeline, "v4l2std-field-order", 0, "agrees", checks[__i__].agrees);
}
GST_END_TEST

void
add_field_tests (TCase *tests)
{
  tcase_add_loop_test (tests, every_io_mode_and_api_gives_every_field_mode, 0,
      2 * G_N_ELEMENTS (io_modes));
  tcase_add_loop_test (tests, order_agrees_with_the_motion_and_an_override_wins,
      0, G_N_ELEMENTS (standards));
  tcase_add_loop_test (tests, the_check_finds_the_order_that_the_driver_draws,
      0, G_N_ELEMENTS (checks));
  tcase_add_test (tests, plain_pipeline_gets_whole_frames_from_1080i);
  tcase_add_test (tests, fields_of_different_frames_are_never_paired);
}
