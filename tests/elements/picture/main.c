/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* vbidec and vbicombiner on video that has lines in its picture. */
#include <glib/gstdio.h>
#include <gst/check/check.h>
#include <gst/video/video.h>

#include "support.h"
#include "video.h"

#define BT601 (720 / 13.5e6)
#define SINK " ! appsink name=out sync=false"

static const Picture ntsc = { 525, 720, 486, BT601, { .noise = 2 } };
static const Picture pal = { 625, 720, 576, BT601, { .noise = 2 } };

static char *folder;

static void
setup (void)
{
  folder = g_dir_make_tmp (NULL, NULL);
  ck_assert_int_eq (g_chdir (folder), 0);
}

static void
teardown (void)
{
  g_autoptr (GDir) dir = g_dir_open (".", 0, NULL);
  const char *name;

  while ((name = g_dir_read_name (dir)))
    g_unlink (name);
  g_rmdir (folder);
  g_free (folder);
}

/* Returns what the command prints. */
static char *G_GNUC_PRINTF (1, 2) run (const char *format, ...)
{
  g_autofree char *command = NULL;
  char *output;
  va_list args;
  gint status;

  va_start (args, format);
  command = g_strdup_vprintf (format, args);
  va_end (args);
  ck_assert (g_spawn_command_line_sync (command, &output, NULL, &status, NULL));
  ck_assert_msg (status == 0, "failed: %s", command);
  return output;
}

static guint
read_pair (const guint8 *pair)
{
  return pair[0] << 8 | pair[1];
}

/* The start of a launch line that plays the file "in". */
static char *
source_of (const Picture *picture)
{
  return g_strdup_printf (
      "filesrc location=in ! rawvideoparse format=gray8 width=%u height=%u "
      "framerate=%s pixel-aspect-ratio=59/54",
      picture->width, picture->height,
      picture->system == 525 ? "30000/1001" : "25/1");
}

/* What vbidec reads, as a set of "FRAME PAIR" and "FRAME TIMECODE". */
static GHashTable *
read_with_vbidec (const char *source)
{
  g_autoptr (TestPipeline) test = test_pipeline_launch (
      "%s ! vbidec ! application/x-vbi-sliced" SINK, source);
  GHashTable *read =
      g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);
  GstSample *sample;

  while ((sample = test_pipeline_try_pull (test, "out", TEST_TIMEOUT))) {
    GstBuffer *buffer = gst_sample_get_buffer (sample);
    const guint frame = gst_util_uint64_scale_round (
        GST_BUFFER_PTS (buffer), 30000, 1001 * GST_SECOND);
    StdVbiLine line;

    for (gsize at = 0; gst_buffer_extract (buffer, at, &line, sizeof line);
         at += sizeof line) {
      g_autofree char *text = line.id == STD_VBI_VITC
          ? timecode_text (&line)
          : g_strdup_printf ("%02X%02X", line.data[0], line.data[1]);

      g_hash_table_add (read, g_strdup_printf ("%u %s", frame, text));
    }
    gst_sample_unref (sample);
  }
  test_pipeline_expect_clean (test);
  return read;
}

static GHashTable *
what_was_written (guint n_frames)
{
  GHashTable *written =
      g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);

  for (guint i = 0; i < n_frames; i++) {
    g_autofree char *timecode = video_timecode (525, i);

    g_hash_table_add (written, g_strdup_printf ("%u %s", i, timecode));
    for (guint field = 0; field < 2; field++) {
      g_hash_table_add (
          written, g_strdup_printf ("%u %04X", i, video_pair (i, field)));
    }
  }
  return written;
}

static void
expect_subset (GHashTable *part, GHashTable *whole, const char *complaint)
{
  GHashTableIter iter;
  gpointer key;

  g_hash_table_iter_init (&iter, part);
  while (g_hash_table_iter_next (&iter, &key, NULL)) {
    ck_assert_msg (
        g_hash_table_contains (whole, key), "%s: %s", complaint, (char *) key);
  }
}

static const char *const formats[] = { "I420", "NV12", "YUY2", "UYVY", "Y42B",
  "v210", "I422_10LE", "I420_10BE", "P010_10LE", "Y210", "GRAY16_LE", "BGRx",
  "RGB", "AYUV" };

GST_START_TEST (every_usual_format_is_read)
{
  g_autofree char *file = source_of (&ntsc);
  g_autofree char *source = g_strdup_printf (
      "%s ! videoconvert ! video/x-raw,format=%s", file, formats[__i__]);
  g_autoptr (GHashTable) written = what_was_written (3);
  g_autoptr (GHashTable) read = NULL;

  video_write ("in", &ntsc, 3);
  read = read_with_vbidec (source);
  expect_subset (written, read, "missed");
  expect_subset (read, written, "invented");
}
GST_END_TEST;

GST_START_TEST (a_file_is_read_with_no_settings)
{
  g_autoptr (GHashTable) written = what_was_written (10);
  g_autoptr (GHashTable) read = NULL;

  video_write ("in", &ntsc, 10);
  g_free (run ("ffmpeg -v error -f rawvideo -pix_fmt gray -s 720x486 -r "
               "30000/1001 -i in -vf scale=640:486 -c:v mjpeg -q:v 4 in.mov"));
  read = read_with_vbidec ("filesrc location=in.mov ! decodebin");
  expect_subset (written, read, "missed");
  expect_subset (read, written, "invented");
}
GST_END_TEST;

/* What FFmpeg reads of "in" that is among the @true_values, if they are known.
 */
static GHashTable *
read_with_ffmpeg (const Picture *picture, GHashTable *true_values)
{
  g_autofree char *output =
      run ("ffmpeg -v error -f rawvideo -pix_fmt gray -s %ux%u -i in -vf "
           "readeia608,readvitc,metadata=print:file=- -f null -",
          picture->width, picture->height);
  g_auto (GStrv) lines = g_strsplit (output, "\n", -1);
  GHashTable *read =
      g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);
  guint frame = 0;

  for (char **line = lines; *line; line++) {
    const char *pair = strstr (*line, ".cc=0x");
    const char *timecode = strstr (*line, "tc_str=");
    g_autofree char *key = NULL;

    if (g_str_has_prefix (*line, "frame:"))
      frame = strtoul (*line + strlen ("frame:"), NULL, 10);
    if (!pair && !timecode)
      continue;
    key = g_strdup_printf ("%u %s", frame, pair ? pair + 6 : timecode + 7);
    if (!true_values || g_hash_table_contains (true_values, key))
      g_hash_table_add (read, g_steal_pointer (&key));
  }
  return read;
}

static const Picture tapes[] = {
  { 525, 720, 48, BT601, { .noise = 2 } },
  { 525, 720, 48, BT601, { .bandwidth = 2e6, .noise = 10 } },
  { 525, 720, 48, BT601, { .blanking = 0, .white = 110, .noise = 3 } },
  { 525, 720, 48, BT601, { .blur = 0.4e-6, .noise = 4 } },
  { 525, 720, 48, BT601, { .clock_error = 0.02, .noise = 14 } },
  { 525, 640, 48, 52.15e-6, { .bandwidth = 3e6, .noise = 6 } },
  { 525, 760, 48, 56e-6, { .bandwidth = 3e6, .noise = 6 } },
};

GST_START_TEST (all_that_ffmpeg_reads_right_is_read)
{
  const Picture *picture = &tapes[__i__];
  g_autofree char *source = source_of (picture);
  g_autoptr (GHashTable) written = what_was_written (90);
  g_autoptr (GHashTable) ours = NULL;
  g_autoptr (GHashTable) theirs = NULL;

  video_write ("in", picture, 90);
  ours = read_with_vbidec (source);
  theirs = read_with_ffmpeg (picture, written);
  ck_assert_uint_gt (g_hash_table_size (theirs), 0);
  expect_subset (theirs, ours, "only FFmpeg read");
  expect_subset (ours, written, "invented");
}
GST_END_TEST;

static const struct {
  const char *name;
  Picture picture;
} recordings[] = {
  { "vitc-captions.y8", { 525, 400, 3 } },
  { "line21.y8", { 525, 720, 1 } },
};

GST_START_TEST (all_that_ffmpeg_reads_of_real_recordings_is_read)
{
  const Picture *picture = &recordings[__i__].picture;
  g_autofree char *path = g_build_filename (
      g_getenv ("V4L2STD_SAMPLES"), recordings[__i__].name, NULL);
  g_autofree char *source = source_of (picture);
  g_autoptr (GHashTable) ours = NULL;
  g_autoptr (GHashTable) theirs = NULL;

  ck_assert_int_eq (symlink (path, "in"), 0);
  ours = read_with_vbidec (source);
  theirs = read_with_ffmpeg (picture, NULL);
  ck_assert_uint_gt (g_hash_table_size (theirs), 20);
  expect_subset (theirs, ours, "only FFmpeg read");
}
GST_END_TEST;

static const struct {
  const char *source, *cause, *way_out;
} refusals[] = {
  { "videotestsrc ! video/x-raw,width=64", "64 pixels", "unscaled" },
  { "fakesrc sizetype=fixed ! "
    "video/x-raw,format=I420,width=720,height=486,framerate=30/1",
      "shorter", "rawvideoparse" },
};

GST_START_TEST (video_that_cannot_be_read_is_named)
{
  g_autoptr (TestPipeline) test =
      test_pipeline_launch ("%s ! vbidec ! fakesink", refusals[__i__].source);

  test_pipeline_expect_error (
      test, refusals[__i__].cause, refusals[__i__].way_out, NULL);
}
GST_END_TEST;

GST_START_TEST (the_combiner_takes_aspect_and_timecode_from_the_picture)
{
  const gboolean read = __i__;
  g_autofree char *source = source_of (&pal);
  g_autoptr (TestPipeline) test = NULL;
  GstVideoInfo info;

  video_write ("in", &pal, 6);
  test = test_pipeline_launch (
      "%s ! vbicombiner %s" SINK, source, read ? "read-picture=true" : "");
  for (guint i = 0; i < 6; i++) {
    g_autoptr (GstSample) sample = test_pipeline_pull (test, "out");
    const GstVideoTimeCodeMeta *meta =
        gst_buffer_get_video_time_code_meta (gst_sample_get_buffer (sample));

    ck_assert_int_eq (meta ? (gint) meta->tc.frames : -1, read ? (gint) i : -1);
    ck_assert (gst_video_info_from_caps (&info, gst_sample_get_caps (sample)));
  }
  ck_assert_int_eq (info.par_n, read ? 118 : 59);
  ck_assert_uint_eq (
      test_pipeline_count (test, GST_MESSAGE_ELEMENT, "v4l2std-vbi"), read);
  test_pipeline_expect_clean (test);
}
GST_END_TEST;

GST_START_TEST (the_vbi_pad_comes_first_field_by_field)
{
  g_autofree char *source = source_of (&ntsc);
  g_autoptr (TestPipeline) test = NULL;

  video_write ("in", &ntsc, 2);
  ck_assert (g_file_set_contents ("pairs", "\xc1\xc2", 2, NULL));
  test = test_pipeline_launch (
      "%s ! vbicombiner name=c read-picture=true" SINK
      " filesrc location=pairs ! closedcaption/x-cea-608,format=raw ! vbidec ! "
      "c.vbi",
      source);
  for (guint i = 0; i < 2; i++) {
    g_autoptr (GstSample) sample = test_pipeline_pull (test, "out");
    const GstVideoCaptionMeta *meta =
        gst_buffer_get_video_caption_meta (gst_sample_get_buffer (sample));

    ck_assert_uint_eq (meta->size, 6);
    ck_assert_uint_eq (
        read_pair (meta->data + 1), i ? video_pair (i, 0) : 0xc1c2);
    ck_assert_uint_eq (read_pair (meta->data + 4), video_pair (i, 1));
  }
}
GST_END_TEST;

GST_START_TEST (a_filler_does_not_repeat_the_lines_of_its_picture)
{
  g_autoptr (GstElement) combiner =
      gst_object_ref_sink (gst_element_factory_make_full (
          "vbicombiner", "read-picture", TRUE, NULL));
  GstHarness *harness = gst_harness_new_with_element (combiner, "sink", "src");
  g_autofree char *pixels = NULL;
  gsize size;

  video_write ("in", &ntsc, 1);
  ck_assert (g_file_get_contents ("in", &pixels, &size, NULL));
  gst_harness_set_live (harness, FALSE);
  gst_harness_set_src_caps_str (harness,
      "video/x-raw,format=GRAY8,width=720,height=486,framerate=30000/1001");
  for (guint filler = 0; filler < 2; filler++) {
    g_autoptr (GstBuffer) buffer = gst_buffer_new_memdup (pixels, size);

    GST_BUFFER_PTS (buffer) = filler * GST_SECOND / 30;
    GST_BUFFER_FLAG_SET (buffer, filler ? GST_BUFFER_FLAG_GAP : 0);
    buffer = gst_harness_push_and_pull (harness, buffer);
    ck_assert_int_eq (!gst_buffer_get_video_caption_meta (buffer), filler);
  }
  gst_harness_teardown (harness);
}
GST_END_TEST;

GST_START_TEST (ffmpeg_gets_the_text_back_from_h264)
{
  g_autofree char *source = source_of (&ntsc);
  g_autoptr (TestPipeline) test = NULL;
  g_autofree char *text = NULL;

  video_write ("in", &ntsc, 30);
  test = test_pipeline_launch (
      "%s ! videoconvert ! video/x-raw,format=I420 ! vbicombiner "
      "read-picture=true caption-type=cea708-raw ! x264enc "
      "speed-preset=ultrafast threads=1 ! mpegtsmux ! filesink location=out",
      source);
  test_pipeline_wait_eos (test, TEST_TIMEOUT);
  text = run ("ffmpeg -v error -data_field first -f lavfi -i "
              "movie=out[out+subcc] -map 0:s -f srt -");
  ck_assert_msg (strstr (text, "HELLO"), "FFmpeg gave: %s", text);
}
GST_END_TEST;

GST_START_TEST (ccconverter_gets_the_pairs_back_from_cdp)
{
  g_autofree char *source = source_of (&ntsc);
  g_autoptr (TestPipeline) test = NULL;

  video_write ("in", &ntsc, 9);
  test = test_pipeline_launch (
      "%s ! vbicombiner read-picture=true caption-type=cea708-cdp ! "
      "ccextractor name=x ! fakesink async=false x.caption ! queue ! "
      "ccconverter ! closedcaption/x-cea-608,format=raw" SINK,
      source);
  for (guint i = 0; i < 9; i++) {
    g_autoptr (GstSample) sample = test_pipeline_pull (test, "out");
    guint8 pair[2] = { 0 };

    gst_buffer_extract (gst_sample_get_buffer (sample), 0, pair, sizeof pair);
    ck_assert_uint_eq (read_pair (pair), video_pair (i, 0));
  }
}
GST_END_TEST;

GST_START_TEST (a_cdp_has_its_rate_count_sequence_and_checksum)
{
  const guint8 header[] = { 0x96, 0x69, 73, 0x4f, 0x43, 0, 1, 0x72, 0xf4, 0xfc,
    0x94, 0x25, 0xfd, 0x62, 0xc1, 0xfa, 0, 0 };
  g_autofree char *source = source_of (&ntsc);
  g_autoptr (TestPipeline) test = NULL;
  g_autoptr (GstSample) second = NULL;
  const GstVideoCaptionMeta *meta;
  guint8 sum = 0;

  video_write ("in", &ntsc, 2);
  test = test_pipeline_launch (
      "%s ! vbicombiner read-picture=true caption-type=cea708-cdp" SINK,
      source);
  gst_sample_unref (test_pipeline_pull (test, "out"));
  second = test_pipeline_pull (test, "out");
  meta = gst_buffer_get_video_caption_meta (gst_sample_get_buffer (second));
  ck_assert_int_eq (meta->caption_type, GST_VIDEO_CAPTION_TYPE_CEA708_CDP);
  ck_assert_uint_eq (meta->size, 73);
  ck_assert_int_eq (memcmp (meta->data, header, sizeof header), 0);
  ck_assert_int_eq (memcmp (meta->data + 69, "\x74\x00\x01", 3), 0);
  for (gsize i = 0; i < meta->size; i++)
    sum += meta->data[i];
  ck_assert_uint_eq (sum, 0);
}
GST_END_TEST;

GST_START_TEST (gst_launch_shows_the_anamorphic_notice)
{
  g_autofree char *source = source_of (&pal);
  g_autoptr (TestPipeline) test = NULL;
  g_autofree char *debug = NULL;

  video_write ("in", &pal, 6);
  test = test_pipeline_launch (
      "%s ! vbicombiner read-picture=true ! matroskamux ! fakesink", source);
  /* The debug string is all that it prints of an info. */
  gst_message_parse_info (
      test_pipeline_wait (test, GST_MESSAGE_INFO, "anamorphic", 0), NULL,
      &debug);
  ck_assert (g_str_has_prefix (debug, "The picture is anamorphic"));
}
GST_END_TEST;

static Suite *
picture_suite (void)
{
  Suite *suite = suite_create ("picture");
  TCase *tc = tcase_create ("picture");

  suite_add_tcase (suite, tc);
  tcase_add_checked_fixture (tc, setup, teardown);
  tcase_add_loop_test (
      tc, every_usual_format_is_read, 0, G_N_ELEMENTS (formats));
  tcase_add_test (tc, a_file_is_read_with_no_settings);
  tcase_add_loop_test (
      tc, all_that_ffmpeg_reads_right_is_read, 0, G_N_ELEMENTS (tapes));
  if (g_getenv ("V4L2STD_SAMPLES"))
    tcase_add_loop_test (tc, all_that_ffmpeg_reads_of_real_recordings_is_read,
        0, G_N_ELEMENTS (recordings));
  else
    g_print ("V4L2STD_SAMPLES is not set: skipping the real recordings\n");
  tcase_add_loop_test (
      tc, video_that_cannot_be_read_is_named, 0, G_N_ELEMENTS (refusals));
  tcase_add_loop_test (
      tc, the_combiner_takes_aspect_and_timecode_from_the_picture, 0, 2);
  tcase_add_test (tc, the_vbi_pad_comes_first_field_by_field);
  tcase_add_test (tc, a_filler_does_not_repeat_the_lines_of_its_picture);
  tcase_add_test (tc, ffmpeg_gets_the_text_back_from_h264);
  tcase_add_test (tc, ccconverter_gets_the_pairs_back_from_cdp);
  tcase_add_test (tc, a_cdp_has_its_rate_count_sequence_and_checksum);
  tcase_add_test (tc, gst_launch_shows_the_anamorphic_notice);
  return suite;
}

GST_CHECK_MAIN (picture)
