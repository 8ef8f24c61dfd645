/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Real recordings, from the folder that V4L2STD_SAMPLES names. */
#include "frames.h"

#include "common/timing/timecode.h"

static TestPipeline *
play (const char *name, const char *elements)
{
  return test_pipeline_launch ("filesrc location=\"%s/%s\" ! %s ! " APPSINK,
      g_getenv ("V4L2STD_SAMPLES"), name, elements);
}

static GBytes *
load (const char *name)
{
  g_autofree char *path =
      g_build_filename (g_getenv ("V4L2STD_SAMPLES"), name, NULL);
  char *data;
  gsize size;

  ck_assert (g_file_get_contents (path, &data, &size, NULL));
  return g_bytes_new_take (data, size);
}

/* The words of line @number of a text file. */
static GStrv
answer (GBytes *text, guint number)
{
  g_auto (GStrv) lines = g_strsplit (g_bytes_get_data (text, NULL), "\n", -1);

  return g_strsplit (lines[number], " ", -1);
}

static gboolean
find_line (GstBufferList *frames, guint number, StdVbiServices id, guint field,
    StdVbiLine *line)
{
  for (guint i = 0; i < gst_buffer_list_length (frames); i++) {
    GstBuffer *frame = gst_buffer_list_get (frames, i);

    for (gsize at = 0; GST_BUFFER_OFFSET (frame) == number &&
         at < gst_buffer_get_size (frame);
         at += sizeof *line) {
      gst_buffer_extract (frame, at, line, sizeof *line);
      if (line->id == id && line->field == field)
        return TRUE;
    }
  }
  return FALSE;
}

static void
expect_pair (GstBufferList *frames, guint number, guint field, const char *hex)
{
  StdVbiLine line;

  ck_assert_msg (find_line (frames, number, STD_VBI_CAPTION_525, field, &line),
      "no caption in frame %u", number);
  ck_assert_uint_eq (
      line.data[0] << 8 | line.data[1], g_ascii_strtoull (hex, NULL, 16));
}

GST_START_TEST (wss_is_read_from_a_tbc_file)
{
  g_autoptr (TestPipeline) pipeline = play ("wss-pal.tbc", "vbiparse ! vbidec");
  g_autoptr (GstBufferList) frames = collect (pipeline);
  const StdVbiLine wss = { STD_VBI_WSS, 0, 23, .data = { 0x08 } };

  ck_assert_uint_eq (gst_buffer_list_length (frames), 1);
  gst_check_buffer_data (gst_buffer_list_get (frames, 0), &wss, sizeof wss);
  ck_assert_uint_eq (
      test_pipeline_count (pipeline, GST_MESSAGE_ELEMENT, "v4l2std-vbi"), 1);
}
GST_END_TEST

GST_START_TEST (a_disc_with_no_services_gives_nothing)
{
  g_autoptr (TestPipeline) pipeline =
      play ("no-services-pal.tbc", "vbiparse layout=tbc norm=PAL ! vbidec");
  g_autoptr (GstBufferList) frames = collect (pipeline);

  ck_assert_uint_eq (gst_buffer_list_length (frames), 0);
  test_pipeline_wait (pipeline, GST_MESSAGE_WARNING,
      "2 frames: the rows hold a signal that is not a known service", 0);
}
GST_END_TEST

GST_START_TEST (vitc_and_captions_are_read)
{
  g_autoptr (TestPipeline) pipeline = play ("vitc-captions.y8",
      __i__
          ? "vbiparse ! vbidec"
          : "vbiparse norm=NTSC sampling-rate=7500000 samples-per-line=400 "
            "offset=68 "
            "first-line-1=20 line-count-1=2 first-line-2=284 line-count-2=1 ! "
            "vbidec");
  g_autoptr (GstBufferList) frames = collect (pipeline);
  g_autoptr (GBytes) answers = load ("vitc-captions.txt");

  for (guint i = 0; i < 24; i++) {
    g_auto (GStrv) words = answer (answers, i);
    char label[STD_TIMECODE_STRING_SIZE];
    StdTimecode timecode;
    StdVbiLine line;

    ck_assert (find_line (frames, i, STD_VBI_VITC, 0, &line));
    ck_assert (std_timecode_from_vitc (&timecode, line.data, 30, NULL));
    words[1][8] = ';';
    ck_assert_str_eq (std_timecode_to_string (&timecode, label), words[1]);
    expect_pair (frames, i, 0, words[2]);
    expect_pair (frames, i, 1, words[3]);
  }
}
GST_END_TEST

GST_START_TEST (clipped_captions_are_read)
{
  g_autoptr (TestPipeline) pipeline = play ("line21.y8",
      "vbiparse norm=NTSC sampling-rate=13900000 samples-per-line=720 "
      "first-line-1=21 line-count-1=1 ! vbidec");
  g_autoptr (GstBufferList) frames = collect (pipeline);
  g_autoptr (GBytes) answers = load ("line21.txt");

  for (guint i = 0; i < 120; i++) {
    g_auto (GStrv) words = answer (answers, i);

    if (!g_strv_contains ((const char *const *) words, "overlaid"))
      expect_pair (frames, i, 0, words[1]);
  }
}
GST_END_TEST

GST_START_TEST (teletext_is_recovered_from_vhs)
{
  static const char words[] = "THIRD TEST, Melbourne";
  g_autoptr (TestPipeline) pipeline =
      play ("ceefax-vhs.vbi", "vbiparse ! vbidec ! application/x-t42");
  g_autoptr (TestPipeline) quick = play ("ceefax-vhs.vbi",
      "vbiparse layout=bt8x8 norm=PAL ! vbidec recovery=off ! "
      "application/x-t42");
  g_autoptr (GBytes) unrecovered = collect_bytes (quick);
  gsize size;
  g_autofree guint8 *text =
      g_bytes_unref_to_data (collect_bytes (pipeline), &size);

  ck_assert_uint_eq (size, 120 * PACKET_SIZE);
  for (gsize i = 0; i < size; i++)
    text[i] &= 0x7f;
  ck_assert (memmem (text, 24 * PACKET_SIZE, words, strlen (words)));
  ck_assert_uint_lt (g_bytes_get_size (unrecovered), size / 10);
}
GST_END_TEST

static const struct {
  const char *name, *elements;
} payloads[] = {
  { "arte.t42", "vbiparse ! vbienc layout=bt8x8 ! vbidec ! application/x-t42" },
  { "cnn.t42",
      "vbiparse ! vbienc layout=cx23885 ! vbidec ! application/x-teletext ! "
      "vbidec ! application/x-t42" },
};

GST_START_TEST (broadcast_teletext_round_trips)
{
  g_autoptr (TestPipeline) pipeline =
      play (payloads[__i__].name, payloads[__i__].elements);
  g_autoptr (GBytes) out = collect_bytes (pipeline);
  g_autoptr (GBytes) in = load (payloads[__i__].name);

  ck_assert (g_bytes_equal (in, out));
}
GST_END_TEST

GST_START_TEST (broadcast_captions_and_xds_round_trip)
{
  g_autoptr (GBytes) file = load ("captions-xds.608");
  g_autoptr (GByteArray) in = g_byte_array_new ();
  g_autoptr (TestPipeline) pipeline = test_pipeline_launch (APPSRC ("in",
      S334_525) " ! vbienc layout=em28xx ! vbidec ! " S334_525 " ! " APPSINK);

  for (guint i = 0; i < g_bytes_get_size (file) / 4; i++) {
    const guint8 *pairs = g_bytes_get_region (file, 4, 4 * (gsize) i, 1);
    const guint8 triplets[] = { 0x8c, pairs[0], pairs[1], 0x0c, pairs[2],
      pairs[3] };

    g_byte_array_append (in, triplets, sizeof triplets);
    feed (pipeline, "in", frame_new (525, i, triplets, sizeof triplets));
  }
  feed (pipeline, "in", NULL);

  g_autoptr (GBytes) out = collect_bytes (pipeline);
  ck_assert_uint_eq (g_bytes_get_size (out), in->len);
  ck_assert_int_eq (
      memcmp (g_bytes_get_data (out, NULL), in->data, in->len), 0);
}
GST_END_TEST

TCase *
recording_tests (void)
{
  TCase *tests = tcase_create ("recordings");

  tcase_add_test (tests, wss_is_read_from_a_tbc_file);
  tcase_add_test (tests, a_disc_with_no_services_gives_nothing);
  tcase_add_loop_test (tests, vitc_and_captions_are_read, 0, 2);
  tcase_add_test (tests, clipped_captions_are_read);
  tcase_add_test (tests, teletext_is_recovered_from_vhs);
  tcase_add_loop_test (
      tests, broadcast_teletext_round_trips, 0, G_N_ELEMENTS (payloads));
  tcase_add_test (tests, broadcast_captions_and_xds_round_trip);
  return tests;
}
