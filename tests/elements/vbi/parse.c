/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* vbiparse. */
#include "frames.h"
#include "signals.h"

/* Small frames, each filled with its own number. */
#define SMALL "vbiparse layout=em28xx norm=NTSC line-count-1=1 line-count-2=1"
#define SMALL_FRAME_SIZE ((gsize) 1440)

/* A queue makes the parser take what is pushed at it. */
static const char *const modes[] = { "identity", "queue" };

static TempFile *
numbered_file (guint frames, gsize extra)
{
  const gsize size = frames * SMALL_FRAME_SIZE + extra;
  g_autofree guint8 *data = g_malloc (size + 1);

  for (gsize i = 0; i < size; i++)
    data[i] = i / SMALL_FRAME_SIZE;
  return temp_file_new (data, size);
}

static void
expect_frames (GstBufferList *list, guint first, guint count)
{
  guint8 expected[SMALL_FRAME_SIZE];

  ck_assert_uint_eq (gst_buffer_list_length (list), count);
  for (guint i = 0; i < count; i++) {
    GstBuffer *buffer = gst_buffer_list_get (list, i);

    memset (expected, (guint8) (first + i), sizeof expected);
    gst_check_buffer_data (buffer, expected, sizeof expected);
    ck_assert_uint_eq (GST_BUFFER_PTS (buffer), frame_time (525, first + i));
    ck_assert_uint_eq (GST_BUFFER_PTS (buffer) + GST_BUFFER_DURATION (buffer),
        frame_time (525, first + i + 1));
    ck_assert_uint_eq (GST_BUFFER_OFFSET (buffer), first + i);
    ck_assert_int_eq (GST_BUFFER_IS_DISCONT (buffer), i == 0);
  }
}

static const guint chunk_sizes[] = { 1, 1439, 1440, 1441, 1000000 };

GST_START_TEST (any_chunk_size_gives_whole_frames)
{
  g_autoptr (TempFile) file = numbered_file (4, 0);
  g_autoptr (TestPipeline) pipeline = test_pipeline_launch (
      "filesrc location=%s blocksize=%u ! queue ! " SMALL " ! " APPSINK, file,
      chunk_sizes[__i__]);
  g_autoptr (GstBufferList) out = collect (pipeline);

  expect_frames (out, 0, 4);
  test_pipeline_expect_clean (pipeline);
}
GST_END_TEST

GST_START_TEST (frames_that_are_kept_are_not_overwritten)
{
  g_autoptr (TempFile) file = numbered_file (700, 0);
  g_autoptr (TestPipeline) pipeline =
      test_pipeline_launch ("filesrc location=%s ! " SMALL " ! " APPSINK, file);
  g_autoptr (GstBufferList) out = collect (pipeline);

  expect_frames (out, 0, 700);
}
GST_END_TEST

static void
seek (TestPipeline *pipeline, GstFormat format, gint64 start, gint64 stop)
{
  g_ptr_array_set_size (pipeline->messages, 0);
  ck_assert (gst_element_seek (pipeline->pipeline, 1.0, format,
      GST_SEEK_FLAG_FLUSH, GST_SEEK_TYPE_SET, start, GST_SEEK_TYPE_SET, stop));
}

GST_START_TEST (duration_and_seeks_are_exact)
{
  g_autoptr (TempFile) file = numbered_file (1000, 100);
  g_autoptr (TestPipeline) pipeline = test_pipeline_new (
      "filesrc location=%s ! %s ! " SMALL " ! " APPSINK, file, modes[__i__]);
  g_autoptr (GstQuery) seeking = gst_query_new_seeking (GST_FORMAT_TIME);
  gboolean seekable = FALSE;
  gint64 value;

  test_pipeline_set_state (pipeline, GST_STATE_PAUSED);
  ck_assert (
      gst_element_query_duration (pipeline->pipeline, GST_FORMAT_TIME, &value));
  ck_assert_int_eq (value, frame_time (525, 1000));
  ck_assert (gst_element_query_duration (
      pipeline->pipeline, GST_FORMAT_DEFAULT, &value));
  ck_assert_int_eq (value, 1000);
  ck_assert (gst_element_query (pipeline->pipeline, seeking));
  gst_query_parse_seeking (seeking, NULL, &seekable, NULL, NULL);
  ck_assert (seekable);

  seek (
      pipeline, GST_FORMAT_TIME, frame_time (525, 901), frame_time (525, 904));
  test_pipeline_set_state (pipeline, GST_STATE_PLAYING);
  g_autoptr (GstBufferList) by_time = collect (pipeline);
  expect_frames (by_time, 901, 3);

  seek (pipeline, GST_FORMAT_DEFAULT, 10, 12);
  g_autoptr (GstBufferList) by_number = collect (pipeline);
  expect_frames (by_number, 10, 2);

  seek (pipeline, GST_FORMAT_TIME, frame_time (525, 998) - 1, -1);
  g_autoptr (GstBufferList) to_the_end = collect (pipeline);
  expect_frames (to_the_end, 997, 3);

  seek (pipeline, GST_FORMAT_TIME, 3600 * GST_SECOND, -1);
  g_autoptr (GstBufferList) past_the_end = collect (pipeline);
  expect_frames (past_the_end, 0, 0);

  ck_assert (!gst_element_seek (pipeline->pipeline, -1.0, GST_FORMAT_TIME,
      GST_SEEK_FLAG_FLUSH, GST_SEEK_TYPE_SET, 0, GST_SEEK_TYPE_SET,
      GST_SECOND));
}
GST_END_TEST

GST_START_TEST (a_segment_seek_loops)
{
  g_autoptr (TempFile) file = numbered_file (10, 0);
  g_autoptr (TestPipeline) pipeline =
      test_pipeline_new ("filesrc location=%s ! " SMALL " ! " APPSINK, file);

  test_pipeline_set_state (pipeline, GST_STATE_PAUSED);
  ck_assert (gst_element_seek_simple (pipeline->pipeline, GST_FORMAT_TIME,
      GST_SEEK_FLAG_FLUSH | GST_SEEK_FLAG_SEGMENT, frame_time (525, 9)));
  test_pipeline_set_state (pipeline, GST_STATE_PLAYING);
  test_pipeline_wait (pipeline, GST_MESSAGE_SEGMENT_DONE, NULL, 0);
  ck_assert (gst_element_seek_simple (
      pipeline->pipeline, GST_FORMAT_TIME, GST_SEEK_FLAG_NONE, 0));

  gst_sample_unref (test_pipeline_pull (pipeline, "out"));
  g_autoptr (GstSample) again = test_pipeline_pull (pipeline, "out");
  ck_assert_uint_eq (GST_BUFFER_PTS (gst_sample_get_buffer (again)), 0);
  ck_assert_uint_eq (gst_sample_get_segment (again)->base,
      frame_time (525, 10) - frame_time (525, 9));
}
GST_END_TEST

GST_START_TEST (a_cut_last_frame_costs_one_warning)
{
  g_autoptr (TempFile) file = numbered_file (3, 700);
  g_autoptr (TestPipeline) pipeline = test_pipeline_launch (
      "filesrc location=%s ! %s ! " SMALL " ! " APPSINK, file, modes[__i__]);
  g_autoptr (GstBufferList) first = collect (pipeline);

  expect_frames (first, 0, 3);
  ck_assert_uint_eq (test_pipeline_count (pipeline, GST_MESSAGE_WARNING,
                         "700 of its 1440 bytes"),
      1);

  seek (pipeline, GST_FORMAT_TIME, 0, -1);
  g_autoptr (GstBufferList) second = collect (pipeline);
  expect_frames (second, 0, 3);
  test_pipeline_expect_clean (pipeline);
}
GST_END_TEST

GST_START_TEST (a_wrong_layout_gets_a_suggestion)
{
  g_autoptr (TempFile) file = numbered_file (0, 2 * BT8X8_FRAME_SIZE);
  g_autoptr (TestPipeline) pipeline = test_pipeline_launch (
      "filesrc location=%s ! vbiparse layout=cx88 norm=PAL ! fakesink", file);

  test_pipeline_wait (
      pipeline, GST_MESSAGE_WARNING, "layout=bt8x8 norm=PAL", 0);
}
GST_END_TEST

static const struct {
  gsize size;
  const char *properties, *text;
} mistakes[] = {
  { 70000, "", "No layout is set" },
  { 1000, "", "the samples are flat" },
  { 100, "norm=PAL", "No layout is set" },
  { 70000, "layout=bt8x8", "Set norm" },
  { 70000, "norm=PAL sampling-rate=27000000", "samples-per-line" },
  { 70000, "layout=bt8x8 norm=PAL line-count-1=0 line-count-2=0",
      "line-count" },
  { 70000, "layout=bt8x8 norm=PAL samples-per-line=2147483647",
      "samples-per-line" },
  { 70000, "layout=bt8x8 norm=PAL line-count-1=2147483647", "line-count-1" },
  { 70000, "layout=tbc norm=PAL samples-per-line=16384", "MiB" },
  { 70000, "layout=bt8x8 lines=405", "525 or 625" },
  { 70000, "layout=bt8x8 norm=PAL lines=525", "does not suit the norm" },
  { 70000, "layout=t42 norm=NTSC", "625-line Teletext only" },
  { 70000, "layout=t42 ! application/x-vbi-sliced", "Put vbidec" },
  { 70000, "layout=bt8x8 norm=NTSC framerate=25/1", "framerate=25/1" },
  { 70000, "layout=sliced norm=PAL", "does not fit" },
  { 60000, "layout=bt8x8 norm=PAL", "one frame takes 65536" },
  { 0, "layout=bt8x8 norm=PAL", "empty" },
  { 0, "", "empty" },
};

GST_START_TEST (a_mistake_is_named)
{
  g_autoptr (TempFile) file = numbered_file (0, mistakes[__i__ / 2].size);
  g_autoptr (TestPipeline) pipeline =
      test_pipeline_launch ("filesrc location=%s ! %s ! vbiparse %s ! fakesink",
          file, modes[__i__ % 2], mistakes[__i__ / 2].properties);

  test_pipeline_expect_error (pipeline, mistakes[__i__ / 2].text, NULL);
}
GST_END_TEST

static const char *const descriptions[] = {
  "vbiparse format=GRAY16_LE sampling-rate=20000000 offset=5 "
  "samples-per-line=360 "
  "first-line-1=9 line-count-1=1 first-line-2=322 line-count-2=1 "
  "interlaced=true synchronous=false lines=625",
  "vbiparse layout=tbc framerate=25/1 sampling-rate=20000000 offset=5 "
  "samples-per-line=360 "
  "first-line-1=9 line-count-1=1 first-line-2=322 line-count-2=1 "
  "interlaced=true synchronous=false",
  "%s ! vbiparse",
  "%s ! queue ! vbiparse",
};

GST_START_TEST (properties_or_caps_give_the_layout)
{
  const StdVbiLayout layout = { STD_VBI_FORMAT_GRAY16_LE, 20000000, 5, 360,
    { 9, 322 }, { 1, 1 }, TRUE, FALSE, 625 };
  g_autofree char *text = raw_caps (&layout);
  g_autofree char *parser = g_strdup_printf (descriptions[__i__], text);
  g_autoptr (GstCaps) caps = gst_caps_from_string (text);
  g_autoptr (TempFile) file = numbered_file (2, 0);
  g_autoptr (TestPipeline) pipeline = test_pipeline_launch (
      "filesrc location=%s ! %s ! " APPSINK, file, parser);
  g_autoptr (GstSample) sample = test_pipeline_pull (pipeline, "out");

  ck_assert (gst_caps_is_equal (gst_sample_get_caps (sample), caps));
  ck_assert_uint_eq (
      gst_buffer_get_size (gst_sample_get_buffer (sample)), SMALL_FRAME_SIZE);
}
GST_END_TEST

static GBytes *
packets_new (guint count)
{
  GByteArray *packets = g_byte_array_new ();

  for (guint i = 0; i < count; i++) {
    const StdVbiLine line = teletext_line (i);

    g_byte_array_append (packets, line.data, PACKET_SIZE);
  }
  return g_byte_array_free_to_bytes (packets);
}

static const char *const t42_routes[] = {
  "vbiparse",
  "queue ! vbiparse",
  "vbiparse layout=t42 packets-per-frame=5 ! vbienc",
  "application/x-t42 ! vbiparse ! vbienc layout=vivid",
  "application/x-t42 ! vbienc",
};

GST_START_TEST (t42_files_are_read_as_they_are)
{
  g_autoptr (GBytes) packets = packets_new (251);
  g_autoptr (TempFile) file = temp_file_new (
      g_bytes_get_data (packets, NULL), g_bytes_get_size (packets));
  g_autoptr (TestPipeline) pipeline = test_pipeline_launch (
      "filesrc location=%s ! %s ! vbidec ! application/x-t42 ! " APPSINK, file,
      t42_routes[__i__]);
  g_autoptr (GBytes) out = collect_bytes (pipeline);

  ck_assert (g_bytes_equal (out, packets));
  test_pipeline_expect_clean (pipeline);
}
GST_END_TEST

GST_START_TEST (t42_padding_is_not_drawn)
{
  static const guint8 zeros[PACKET_SIZE];
  g_autoptr (GBytes) packets = packets_new (100);
  g_autoptr (GByteArray) padded = g_byte_array_new ();

  for (guint i = 0; i < 5001; i++)
    g_byte_array_append (padded, zeros, PACKET_SIZE);
  for (gsize i = 0; i < 100; i++) {
    g_byte_array_append (padded,
        g_bytes_get_region (packets, PACKET_SIZE, i * PACKET_SIZE, 1),
        PACKET_SIZE);
    g_byte_array_append (padded, zeros, PACKET_SIZE);
  }
  g_autoptr (TempFile) file = temp_file_new (padded->data, padded->len);
  g_autoptr (TestPipeline) pipeline = test_pipeline_launch (
      "filesrc location=%s ! %s ! vbiparse ! vbienc layout=em28xx ! vbidec ! "
      "application/x-t42 ! " APPSINK,
      file, modes[__i__]);
  g_autoptr (GBytes) out = collect_bytes (pipeline);

  ck_assert (g_bytes_equal (out, packets));
  test_pipeline_expect_clean (pipeline);
}
GST_END_TEST

GST_START_TEST (teletext_of_525_lines_round_trips)
{
  const guint size = __i__ ? 33 : 34;
  g_autoptr (GRand) rand = g_rand_new_with_seed (1);
  g_autoptr (GByteArray) packets = g_byte_array_new ();

  for (guint i = 0; i < 50; i++) {
    const StdVbiLine line = random_line (
        __i__ ? STD_VBI_NABTS : STD_VBI_TELETEXT_B_525, 0, 0, rand);

    g_byte_array_append (packets, line.data, size);
  }
  g_autoptr (TempFile) file = temp_file_new (packets->data, packets->len);
  g_autoptr (TestPipeline) pipeline =
      test_pipeline_launch ("filesrc location=%s ! vbiparse ! vbienc ! "
                            "application/x-vbi-raw,lines=525 ! vbidec ! "
                            "application/x-t%u ! " APPSINK,
          file, size);
  g_autoptr (GBytes) out = collect_bytes (pipeline);

  ck_assert_uint_eq (g_bytes_get_size (out), packets->len);
  ck_assert_int_eq (
      memcmp (g_bytes_get_data (out, NULL), packets->data, packets->len), 0);
  test_pipeline_expect_clean (pipeline);
}
GST_END_TEST

static const struct {
  const char *head, *kind, *advice;
} other_files[] = {
  { "Scenarist_SCC V1.0\n\n00:00:01:00\t9420 9420\n", "SCC", "sccparse" },
  { "\xef\xbb\xbfScenarist_SCC V1.0\r\n", "SCC", "sccparse" },
  { "DE,News\r\nPN,10000\r\nSC,0000\r\nOL,1,\x87Hello\r\n", "TTI", ".t42" },
  { "\x1a\x45\xdf\xa3\x01", "Matroska", "decodebin ! vbidec" },
  { "RIFF....AVI LIST", "AVI", "decodebin ! vbidec" },
  { "{\"videoParameters\":{}}", "JSON", ".tbc" },
  { "1\n00:00:01,000 --> 00:00:02,000\nGr\xc3\xbc\xc3\x9f Gott\n", "text",
      "raw samples" },
};

GST_START_TEST (a_file_of_another_kind_is_named)
{
  const char *head = other_files[__i__ / 2].head;
  g_autoptr (TempFile) file = temp_file_new (head, strlen (head));
  g_autoptr (TestPipeline) pipeline =
      test_pipeline_launch ("filesrc location=%s ! vbiparse %s ! fakesink",
          file, __i__ % 2 ? "layout=bt8x8 norm=PAL" : "");

  test_pipeline_expect_error (pipeline, other_files[__i__ / 2].kind,
      other_files[__i__ / 2].advice, NULL);
}
GST_END_TEST

GST_START_TEST (decoded_video_and_sound_are_named)
{
  g_autoptr (TestPipeline) pipeline =
      test_pipeline_launch ("%s ! vbiparse ! fakesink",
          __i__ ? "audiotestsrc ! audio/x-raw,channels=2" : "videotestsrc");

  test_pipeline_expect_error (
      pipeline, __i__ ? "one channel" : "straight to vbidec", NULL);
}
GST_END_TEST

GST_START_TEST (a_t42_file_does_not_fit_a_raw_layout)
{
  g_autoptr (GBytes) packets = packets_new (2000);
  g_autoptr (TempFile) file = temp_file_new (
      g_bytes_get_data (packets, NULL), g_bytes_get_size (packets));
  g_autoptr (TestPipeline) pipeline = test_pipeline_launch (
      "filesrc location=%s ! vbiparse layout=bt8x8 norm=PAL ! fakesink", file);

  test_pipeline_expect_error (pipeline, "does not fit", "layout=t42", NULL);
}
GST_END_TEST

GST_START_TEST (sliced_files_are_read_as_drivers_write_them)
{
  StdVbiLine frames[3][36] = { 0 };

  for (guint i = 0; i < 3; i += 2) {
    frames[i][0] = caption_line (525, 0, i);
    frames[i][1] = caption_line (525, 1, i);
  }
  g_autoptr (TempFile) file = temp_file_new (frames, sizeof frames);
  g_autoptr (TestPipeline) pipeline = test_pipeline_launch (
      "filesrc location=%s ! vbiparse ! vbidec ! " APPSINK, file);
  g_autoptr (GstBufferList) out = collect (pipeline);

  ck_assert_uint_eq (gst_buffer_list_length (out), 2);
  gst_check_buffer_data (
      gst_buffer_list_get (out, 1), frames[2], 2 * sizeof (StdVbiLine));
  ck_assert_uint_eq (
      GST_BUFFER_PTS (gst_buffer_list_get (out, 1)), frame_time (525, 2));

  g_autoptr (TestPipeline) wrong = test_pipeline_launch (
      "filesrc location=%s ! vbiparse packets-per-frame=80 ! fakesink", file);
  test_pipeline_expect_error (wrong, "packets-per-frame", NULL);
}
GST_END_TEST

GST_START_TEST (a_gdp_capture_replays_with_no_options)
{
  g_autoptr (TempFile) file = temp_file_new ("", 0);
  g_autoptr (TestPipeline) capture = test_pipeline_launch (
      APPSRC (
          "in", SLICED_625) " ! %s ! gdppay ! filesink location=%s sync=false",
      __i__ / 2 ? "vbienc layout=saa7134" : "vbidec", file);

  feed (capture, "in", teletext_frame (7));
  feed (capture, "in", frame_new (625, 8, NULL, 0));
  feed (capture, "in", teletext_frame (20));
  feed (capture, "in", NULL);
  test_pipeline_wait_eos (capture, TEST_TIMEOUT);
  test_pipeline_set_state (capture, GST_STATE_NULL);

  g_autoptr (TestPipeline) replay = test_pipeline_launch (
      "filesrc location=%s ! gdpdepay ! %s ! vbidec ! " APPSINK, file,
      __i__ % 2 ? "vbiparse" : "identity");
  g_autoptr (GstBufferList) out = collect (replay);
  const StdVbiLine line = teletext_line (20 * 32);

  ck_assert_uint_eq (gst_buffer_list_length (out), 2);
  ck_assert_uint_eq (
      GST_BUFFER_PTS (gst_buffer_list_get (out, 1)), 20 * PAL_FRAME);
  ck_assert_int_eq (
      gst_buffer_memcmp (gst_buffer_list_get (out, 1), 0, &line, sizeof line),
      0);
  test_pipeline_expect_clean (replay);

  g_autoptr (TestPipeline) wrong =
      test_pipeline_launch ("filesrc location=%s ! vbiparse ! fakesink", file);
  test_pipeline_expect_error (wrong, "gdpdepay", NULL);
}
GST_END_TEST

GST_START_TEST (a_pipeline_can_run_twice)
{
  g_autoptr (TempFile) file = numbered_file (3, 0);
  g_autoptr (TestPipeline) pipeline = test_pipeline_new (
      "filesrc location=%s ! %s ! " SMALL " ! vbidec ! video/x-raw ! " APPSINK
      " wait-on-eos=false",
      file, modes[__i__]);

  for (guint run = 0; run < 2; run++) {
    test_pipeline_set_state (pipeline, GST_STATE_PLAYING);
    /* Until then, appsink would report the end of the run before. */
    test_pipeline_wait_eos (pipeline, TEST_TIMEOUT);
    g_autoptr (GstBufferList) out = collect (pipeline);
    expect_frames (out, 0, 3);
    test_pipeline_set_state (pipeline, GST_STATE_READY);
    g_ptr_array_set_size (pipeline->messages, 0);
  }
}
GST_END_TEST

TCase *
parse_tests (void)
{
  TCase *tests = tcase_create ("parse");

  tcase_add_loop_test (
      tests, any_chunk_size_gives_whole_frames, 0, G_N_ELEMENTS (chunk_sizes));
  tcase_add_test (tests, frames_that_are_kept_are_not_overwritten);
  tcase_add_loop_test (tests, duration_and_seeks_are_exact, 0, 2);
  tcase_add_test (tests, a_segment_seek_loops);
  tcase_add_loop_test (tests, a_cut_last_frame_costs_one_warning, 0, 2);
  tcase_add_test (tests, a_wrong_layout_gets_a_suggestion);
  tcase_add_loop_test (
      tests, a_mistake_is_named, 0, 2 * G_N_ELEMENTS (mistakes));
  tcase_add_loop_test (tests, properties_or_caps_give_the_layout, 0,
      G_N_ELEMENTS (descriptions));
  tcase_add_loop_test (
      tests, t42_files_are_read_as_they_are, 0, G_N_ELEMENTS (t42_routes));
  tcase_add_loop_test (tests, t42_padding_is_not_drawn, 0, 2);
  tcase_add_loop_test (tests, teletext_of_525_lines_round_trips, 0, 2);
  tcase_add_loop_test (tests, a_file_of_another_kind_is_named, 0,
      2 * G_N_ELEMENTS (other_files));
  tcase_add_loop_test (tests, decoded_video_and_sound_are_named, 0, 2);
  tcase_add_test (tests, a_t42_file_does_not_fit_a_raw_layout);
  tcase_add_test (tests, sliced_files_are_read_as_drivers_write_them);
  tcase_add_loop_test (tests, a_gdp_capture_replays_with_no_options, 0, 4);
  tcase_add_loop_test (tests, a_pipeline_can_run_twice, 0, 2);
  return tests;
}
