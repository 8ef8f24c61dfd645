/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* vbisrc and stdsrc on one card. */
#include "rig.h"
#include "tap.h"

/* The long latency lets the video wait for VBI that starts late. */
#define COMBINED(video, size, vbi)                            \
  "vbisrc name=vbi " vbi " ! c.vbi  stdsrc name=video " video \
  " ! video/x-raw," size " ! vbicombiner name=c latency=2000000000 ! "

#define GREETING "Hello world!"
#define FIRST_FIELD_LINE_21 0x8c

static const char *const vbi_forms[] = { "! application/x-vbi-raw",
  "slicer=driver ! application/x-vbi-sliced" };

/* Appends the letters of the triplets that begin with @marker. */
static void
append_letters (GString *text, const guint8 *data, gsize size, guint8 marker)
{
  for (gsize i = 0; i + 3 <= size; i += 3) {
    if (data[i] == marker && (data[i + 1] & 0x7f) >= ' ')
      g_string_append_printf (
          text, "%c%c", data[i + 1] & 0x7f, data[i + 2] & 0x7f);
  }
}

static void
append_caption (GString *text, GstBuffer *picture)
{
  const GstVideoCaptionMeta *meta = gst_buffer_get_video_caption_meta (picture);

  if (meta) {
    fail_unless (meta->caption_type == GST_VIDEO_CAPTION_TYPE_CEA608_S334_1A);
    append_letters (text, meta->data, meta->size, FIRST_FIELD_LINE_21);
  }
}

static void
read_greeting (TestPipeline *pipeline)
{
  g_autoptr (GString) text = g_string_new (NULL);

  for (guint i = 0; !strstr (text->str, GREETING); i++) {
    g_autoptr (GstSample) sample = pull (pipeline);

    fail_unless (i < PATIENCE, "The captions read: %s", text->str);
    append_caption (text, gst_sample_get_buffer (sample));
  }
}

GST_START_TEST (captions_arrive_as_meta_on_the_video)
{
  g_autoptr (TestPipeline) pipeline = test_pipeline_launch (
      COMBINED ("norm=NTSC", SMALL_NTSC, "%s") APPSINK, vbi_forms[__i__]);

  read_greeting (pipeline);
}
GST_END_TEST

/* Whether the VBI that vivid made with @picture has @letters. It stamps that a
 * twentieth of a frame later. */
static gboolean
came_with (TestPipeline *pipeline, GstBuffer *picture, const char *letters)
{
  for (;;) {
    g_autoptr (GstSample) sample = test_pipeline_pull (pipeline, "lines");
    GstBuffer *vbi = gst_sample_get_buffer (sample);
    struct v4l2_sliced_vbi_data line = { 0 };

    if (stamp_of (vbi) < stamp_of (picture))
      continue;
    gst_buffer_extract (vbi, 0, &line, sizeof line);
    return stamp_of (vbi) - stamp_of (picture) < picture->duration / 10 &&
        (line.data[0] & 0x7f) == letters[0] &&
        (line.data[1] & 0x7f) == letters[1];
  }
}

GST_START_TEST (captions_find_their_frames_after_a_late_start_and_fillers)
{
  g_autoptr (TestPipeline) pipeline =
      test_pipeline_new (COMBINED ("norm=NTSC fill=repeat", SMALL_NTSC,
          "! application/x-vbi-sliced ! tee name=t") APPSINK
          " t. ! appsink name=lines " SINK_OPTIONS);
  GstElement *vbi = test_pipeline_get (pipeline, "vbi");
  g_autoptr (GString) text = g_string_new ("  ");

  vivid_set (VIDEO, "Percentage of Dropped Buffers", "20");
  gst_element_set_locked_state (vbi, TRUE);
  test_pipeline_set_state (pipeline, GST_STATE_PLAYING);
  wait_for_stat (test_pipeline_get (pipeline, "video"), "delivered", 7);
  gst_element_set_locked_state (vbi, FALSE);
  gst_element_set_base_time (
      vbi, gst_element_get_base_time (pipeline->pipeline));
  fail_unless (gst_element_sync_state_with_parent (vbi));

  for (guint i = 0, checked = 0; checked < 48; i++) {
    g_autoptr (GstSample) sample = pull (pipeline);
    GstBuffer *picture = gst_sample_get_buffer (sample);
    const gsize known = text->len;

    fail_unless (i < 2 * PATIENCE, "Only %u captions came", checked);
    append_caption (text, picture);
    if (text->len == known)
      continue;
    fail_unless (strncmp (text->str + known - 2, text->str + known, 2) != 0,
        "A caption was repeated: %s", text->str);
    if (GST_BUFFER_FLAG_IS_SET (picture, GST_BUFFER_FLAG_GAP))
      continue;
    fail_unless (came_with (pipeline, picture, text->str + known),
        "Caption %u is not on its own frame: %s", checked, text->str);
    checked++;
  }
}
GST_END_TEST

GST_START_TEST (captions_survive_ccextractor_and_ccconverter)
{
  g_autoptr (TestPipeline) pipeline = test_pipeline_launch (COMBINED (
      "norm=NTSC", SMALL_NTSC,
      "") "ccextractor name=e  e.src ! " FAKESINK " e.caption ! ccconverter ! "
          "closedcaption/x-cea-708,format=cc_data ! " APPSINK);
  g_autoptr (GString) text = g_string_new (NULL);

  for (guint i = 0; !strstr (text->str, GREETING); i++) {
    g_autoptr (GstSample) sample = pull (pipeline);
    guint8 data[64];

    fail_unless (i < PATIENCE, "The captions read: %s", text->str);
    append_letters (text, data,
        gst_buffer_extract (
            gst_sample_get_buffer (sample), 0, data, sizeof data),
        0xfc);
  }
}
GST_END_TEST

static const struct {
  const char *setting;
  GstVideoAFDValue afd;
  gboolean letterbox;
  const char *caps;
} aspects[] = {
  { "4x3", GST_VIDEO_AFD_4_3_FULL_4_3_PILLAR, FALSE,
      "video/x-raw,pixel-aspect-ratio=59/54" },
  { "16x9", GST_VIDEO_AFD_16_9_LETTER_16_9_FULL, TRUE,
      "video/x-raw,pixel-aspect-ratio=59/54" },
  { "16x9 Anamorphic", GST_VIDEO_AFD_16_9_LETTER_16_9_FULL, FALSE,
      "video/x-raw,pixel-aspect-ratio=118/81" },
  { "14x9", GST_VIDEO_AFD_14_9_LETTER_14_9_PILLAR, TRUE,
      "video/x-raw,pixel-aspect-ratio=59/54" },
};

static gboolean
has_afd (GstSample *sample, GstVideoAFDValue afd)
{
  const GstVideoAFDMeta *meta =
      gst_buffer_get_video_afd_meta (gst_sample_get_buffer (sample));

  return meta && meta->afd == afd;
}

static void
expect_report (TestPipeline *pipeline, gboolean letterbox)
{
  const guint n =
      test_pipeline_count (pipeline, GST_MESSAGE_ELEMENT, "v4l2std-vbi");

  fail_unless (n > 0);
  expect_message (pipeline, "v4l2std-vbi", n - 1, "letterbox",
      letterbox ? "true" : "false");
}

GST_START_TEST (only_anamorphic_wss_changes_the_caps)
{
  g_autoptr (TestPipeline) pipeline = test_pipeline_new (
      COMBINED ("", SMALL_PAL, "services=wss %s") FAKESINK, vbi_forms[__i__]);
  Tap *tap = tap_new (pipeline, "c");

  test_pipeline_set_state (pipeline, GST_STATE_PLAYING);
  for (guint i = 0; i < G_N_ELEMENTS (aspects); i++) {
    gboolean shown = FALSE;

    vivid_set (VIDEO, "Standard Aspect Ratio", aspects[i].setting);
    for (guint j = 0; !shown; j++) {
      g_autoptr (GstSample) sample = tap_take_good (tap, aspects[i].caps);

      fail_unless (j < PATIENCE, "No AFD for %s", aspects[i].setting);
      shown = has_afd (sample, aspects[i].afd);
    }
    expect_report (pipeline, aspects[i].letterbox);
  }
  fail_unless_equals_int (tap_count_caps (tap), 3);
}
GST_END_TEST

static const struct {
  const char *video, *vbi, *signal;
} agreements[] = {
  { "", "", "NTSC-M" },
  { "norm=NTSC", "", "PAL-I" },
  { "", "norm=NTSC", "PAL-I" },
};

/* The card starts in PAL, and both must end up in NTSC. */
GST_START_TEST (both_agree_on_the_standard_whichever_starts_first)
{
  g_autoptr (TestPipeline) video =
      test_pipeline_new ("stdsrc name=src %s ! " NARROW " ! " FAKESINK,
          agreements[__i__ / 2].video);
  g_autoptr (TestPipeline) vbi = test_pipeline_new (
      "vbisrc name=src %s ! " FAKESINK, agreements[__i__ / 2].vbi);
  TestPipeline *pipelines[] = { video, vbi };
  Tap *taps[] = { tap_new (video, "src"), tap_new (vbi, "src") };

  vivid_send_standard (agreements[__i__ / 2].signal);
  for (guint i = __i__ % 2, n = 0; n < 2; i = !i, n++) {
    test_pipeline_set_state (pipelines[i], GST_STATE_PLAYING);
    tap_wait (taps[i], 2);
  }
  gst_sample_unref (tap_take_good (taps[0], NTSC_CAPS));
  gst_sample_unref (tap_take_good (taps[1], "application/x-vbi-raw,lines=525"));
  fail_if (vivid_get_standard () & ~V4L2_STD_NTSC);
}
GST_END_TEST

GST_START_TEST (both_wait_for_the_signal_and_start_in_its_standard)
{
  g_autoptr (TestPipeline) pipeline = test_pipeline_new (
      COMBINED ("wait-for-signal=true", "width=240", "") APPSINK);
  Tap *video = tap_new (pipeline, "video"), *vbi = tap_new (pipeline, "vbi");

  vivid_set (VIDEO, "Standard Signal Mode", "No Signal");
  gst_element_set_state (pipeline->pipeline, GST_STATE_PLAYING);
  expect_message (pipeline, "v4l2std-signal", 0, "present", "false");
  g_usleep (G_USEC_PER_SEC);
  fail_unless_equals_int (tap_count_caps (video) + tap_count_caps (vbi), 0);

  vivid_send_standard ("NTSC-M");
  read_greeting (pipeline);
  fail_unless_equals_int (tap_count_caps (video), 1);
  fail_unless_equals_int (tap_count_caps (vbi), 1);
  test_pipeline_expect_clean (pipeline);
}
GST_END_TEST

GST_START_TEST (vbisrc_goes_along_with_the_input_of_stdsrc)
{
  g_autoptr (TestPipeline) pipeline = NULL;

  vivid_set_input (VIVID_WEBCAM);
  pipeline = test_pipeline_launch (
      COMBINED ("input=s-video norm=NTSC", SMALL_NTSC, "") APPSINK);
  read_greeting (pipeline);
  fail_unless_equals_int (vivid_get_input (), VIVID_S_VIDEO);
}
GST_END_TEST

void
add_vbi_video_tests (TCase *tests)
{
  tcase_add_loop_test (
      tests, captions_arrive_as_meta_on_the_video, 0, G_N_ELEMENTS (vbi_forms));
  tcase_add_test (
      tests, captions_find_their_frames_after_a_late_start_and_fillers);
  tcase_add_test (tests, captions_survive_ccextractor_and_ccconverter);
  tcase_add_loop_test (
      tests, only_anamorphic_wss_changes_the_caps, 0, G_N_ELEMENTS (vbi_forms));
  tcase_add_loop_test (tests, both_agree_on_the_standard_whichever_starts_first,
      0, 2 * G_N_ELEMENTS (agreements));
  tcase_add_test (tests, both_wait_for_the_signal_and_start_in_its_standard);
  tcase_add_test (tests, vbisrc_goes_along_with_the_input_of_stdsrc);
}
