/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* vbisrc on its own: each form, each I/O mode, and files. */
#include <glib/gstdio.h>
#include <gst/allocators/allocators.h>

#include "rig.h"
#include "tap.h"

#define RAW_CAPS                                                         \
  "application/x-vbi-raw,format=GRAY8,sampling-rate=27000000,offset=24," \
  "samples-per-line=1440,synchronous=true,"
#define RAW_PAL                                                        \
  RAW_CAPS "lines=625,framerate=25/1,first-line-1=6,first-line-2=319," \
           "line-count-1=18,line-count-2=18"
#define RAW_NTSC                                                              \
  RAW_CAPS "lines=525,framerate=30000/1001,first-line-1=10,first-line-2=273," \
           "line-count-1=12,line-count-2=12"
#define SLICED "application/x-vbi-sliced"
#define RECORDING "/tmp/recording"

#define N_ROWS 24
#define PACKET_SIZE 42
#define WSS_4_3 0x08

typedef struct v4l2_sliced_vbi_data Line;

/* Each packet of vivid's says "Page: 1.. Row: ..". */
static void
check_packet (const guint8 *packet, guint row)
{
  g_autofree char *pattern = g_strdup_printf ("Page: 1?? Row: %02u    *", row);
  const guint start = row == 0 ? 10 : 2;
  char text[PACKET_SIZE] = { 0 };

  for (guint i = start; i < PACKET_SIZE; i++)
    text[i - start] = packet[i] & 0x7f;
  if (!g_pattern_match_simple (pattern, text))
    fail ("Row %u reads \"%s\"", row, text);
}

static Line
line_at (GstSample *sample, guint index)
{
  Line line;

  fail_unless_equals_uint64 (gst_buffer_extract (gst_sample_get_buffer (sample),
                                 index * sizeof line, &line, sizeof line),
      sizeof line);
  return line;
}

static void
expect_size (GstSample *sample, gsize size)
{
  fail_unless_equals_uint64 (
      gst_buffer_get_size (gst_sample_get_buffer (sample)), size);
}

/* Twelve rows on lines 7 to 18 of each field, and WSS between them. */
static void
check_pal_lines (GstSample *sample)
{
  const Line wss = line_at (sample, N_ROWS / 2);

  expect_size (sample, (N_ROWS + 1) * sizeof (Line));
  fail_unless (
      wss.id == V4L2_SLICED_WSS_625 && wss.field == 0 && wss.line == 23);
  fail_unless_equals_int (wss.data[0], WSS_4_3);
  for (guint row = 0; row < N_ROWS; row++) {
    const Line line = line_at (sample, row + row / 12);

    fail_unless (line.id == V4L2_SLICED_TELETEXT_B && line.field == row / 12 &&
        line.line == 7 + row % 12);
    check_packet (line.data, row);
  }
}

static void
check_ntsc_lines (GstSample *sample)
{
  expect_size (sample, 2 * sizeof (Line));
  for (guint field = 0; field < 2; field++) {
    const Line line = line_at (sample, field);

    fail_unless (line.id == V4L2_SLICED_CAPTION_525 && line.field == field &&
        line.line == 21);
    fail_unless (
        __builtin_parity (line.data[0]) && __builtin_parity (line.data[1]));
  }
}

static const char *const io_modes[] = { "rw", "mmap", "userptr", "dmabuf" };

GST_START_TEST (every_io_mode_gives_raw_and_sliced)
{
  static const char *const ways[] = { "! application/x-vbi-raw ! vbidec",
    "slicer=software", "slicer=driver" };

  for (guint i = 0; i < 2 * G_N_ELEMENTS (ways); i++) {
    const gboolean pal = i % 2;
    g_autoptr (TestPipeline) pipeline = test_pipeline_launch (
        "vbisrc name=src io-mode=%s norm=%s %s ! " SLICED " ! " APPSINK,
        io_modes[__i__], pal ? "PAL" : "NTSC", ways[i / 2]);

    for (guint j = 0; j < 2; j++) {
      g_autoptr (GstSample) sample = pull (pipeline);

      (pal ? check_pal_lines : check_ntsc_lines) (sample);
    }
    expect_stat (
        test_pipeline_get (pipeline, "src"), "io-mode", io_modes[__i__]);
  }
}
GST_END_TEST

GST_START_TEST (card_without_raw_vbi_gives_its_sliced)
{
  g_autoptr (GstSample) sample = capture_one ("vbisrc device=" SLICED_VBI);

  expect_caps (sample, SLICED ",lines=625,framerate=25/1");
  check_pal_lines (sample);
}
GST_END_TEST

GST_START_TEST (raw_caps_carry_the_layout)
{
  g_autoptr (GstSample) pal = capture_one ("vbisrc io-mode=dmabuf");
  g_autoptr (GstSample) ntsc = capture_one ("vbisrc norm=NTSC");

  expect_caps (pal, RAW_PAL ",interlaced=false");
  expect_size (pal, 1440 * 36);
  fail_unless (gst_is_dmabuf_memory (
      gst_buffer_peek_memory (gst_sample_get_buffer (pal), 0)));
  expect_caps (ntsc, RAW_NTSC ",interlaced=false");
  expect_size (ntsc, 1440 * 24);
}
GST_END_TEST

GST_START_TEST (interlaced_layout_gives_the_same_lines)
{
  g_autoptr (GstSample) raw = NULL;
  g_autoptr (GstSample) pal = NULL;
  g_autoptr (GstSample) ntsc = NULL;

  vivid_set (VBI, "Interlaced VBI Format", "1");
  raw = capture_one ("vbisrc");
  pal = capture_one ("vbisrc slicer=software ! " SLICED);
  ntsc = capture_one (
      "vbisrc norm=NTSC ! application/x-vbi-raw ! vbidec ! " SLICED);
  expect_caps (raw, RAW_PAL ",interlaced=true");
  check_pal_lines (pal);
  check_ntsc_lines (ntsc);
}
GST_END_TEST

GST_START_TEST (downstream_picks_the_form)
{
  const char *slicer = __i__ == 0 ? "software" : "driver";
  g_autoptr (GstSample) t42 =
      capture_one ("vbisrc slicer=%s ! application/x-t42", slicer);
  g_autoptr (GstSample) wss =
      capture_one ("vbisrc slicer=%s services=wss ! " SLICED, slicer);
  g_autoptr (GstSample) picture = capture_one ("vbisrc ! video/x-raw");
  g_autoptr (GstSample) captions = capture_one (
      "vbisrc slicer=%s norm=NTSC ! closedcaption/x-cea-608,format=s334-1a",
      slicer);
  guint8 data[N_ROWS][PACKET_SIZE];

  expect_size (t42, sizeof data);
  gst_buffer_extract (gst_sample_get_buffer (t42), 0, data, sizeof data);
  for (guint row = 0; row < N_ROWS; row++)
    check_packet (data[row], row);

  expect_size (wss, sizeof (Line));
  fail_unless_equals_int (line_at (wss, 0).id, V4L2_SLICED_WSS_625);
  expect_caps (picture, "video/x-raw,format=GRAY8,width=1440,height=36");

  expect_size (captions, 6);
  gst_buffer_extract (gst_sample_get_buffer (captions), 0, data, 6);
  fail_unless (data[0][0] == 0x8c && data[0][3] == 0x0c);
}
GST_END_TEST

GST_START_TEST (consumer_that_holds_every_buffer_gets_copies)
{
  g_autoptr (TestPipeline) pipeline =
      test_pipeline_launch ("vbisrc name=src norm=NTSC ! " APPSINK);
  g_autoptr (GPtrArray) held =
      g_ptr_array_new_with_free_func ((GDestroyNotify) gst_sample_unref);

  while (held->len < 40)
    g_ptr_array_add (held, pull (pipeline));
  fail_unless (get_stat (test_pipeline_get (pipeline, "src"), "copied") >= 32);
}
GST_END_TEST

GST_START_TEST (teletextdec_renders_the_pages)
{
  g_autoptr (GstSample) page =
      capture_one ("vbisrc slicer=software ! teletextdec page=110 ! "
                   "text/x-raw,format=utf-8");
  g_autoptr (GstSample) picture =
      capture_one ("vbisrc ! teletextdec page=110 ! video/x-raw");
  GstMapInfo map;
  gsize lit = 0;

  fail_unless (
      gst_buffer_map (gst_sample_get_buffer (page), &map, GST_MAP_READ));
  for (guint row = 1; row < N_ROWS; row++) {
    g_autofree char *text = g_strdup_printf ("Page: 110 Row: %02u", row);

    fail_unless (
        memmem (map.data, map.size, text, strlen (text)), "No %s", text);
  }
  gst_buffer_unmap (gst_sample_get_buffer (page), &map);

  /* White letters on black, over less than half of each row. */
  expect_caps (picture, "video/x-raw,format=RGBA");
  fail_unless (
      gst_buffer_map (gst_sample_get_buffer (picture), &map, GST_MAP_READ));
  for (gsize i = 0; i < map.size; i += 4)
    lit += map.data[i] == 0xff;
  fail_unless (lit > map.size / 4 / 50 && lit < map.size / 4 / 4);
  gst_buffer_unmap (gst_sample_get_buffer (picture), &map);
}
GST_END_TEST

GST_START_TEST (new_standard_brings_a_new_layout)
{
  g_autoptr (TestPipeline) pipeline = test_pipeline_new (
      "vbisrc name=src io-mode=%s ! application/x-vbi-raw ! " FAKESINK,
      io_modes[__i__]);
  Tap *tap = tap_new (pipeline, "src");
  g_autoptr (GstSample) before = NULL;
  g_autoptr (GstSample) after = NULL;

  test_pipeline_set_state (pipeline, GST_STATE_PLAYING);
  tap_wait (tap, 8);
  before = tap_take_good (tap, RAW_PAL);
  vivid_send_standard ("NTSC-M");
  after = tap_take_good (tap, RAW_NTSC);
  expect_size (after, 1440 * 24);
  expect_message (pipeline, "v4l2std-standard", 1, "norm", "NTSC-M");
  tap_audit (tap);
}
GST_END_TEST

/* RECORDING, through @reader, must give five frames of vivid's PAL lines. */
static void
check_replay (const char *reader)
{
  g_autoptr (TestPipeline) pipeline = test_pipeline_launch (
      "filesrc location=" RECORDING " ! %s ! vbidec ! " SLICED " ! " APPSINK,
      reader);

  for (guint i = 0; i < 5; i++) {
    g_autoptr (GstSample) sample = pull (pipeline);

    check_pal_lines (sample);
  }
  test_pipeline_wait_eos (pipeline, TEST_TIMEOUT);
  test_pipeline_expect_clean (pipeline);
  fail_if (g_remove (RECORDING));
}

GST_START_TEST (capture_through_gdppay_replays_with_no_options)
{
  g_autoptr (TestPipeline) pipeline = NULL;

  vivid_set (VBI, "Interlaced VBI Format", "1");
  pipeline = test_pipeline_launch (
      "vbisrc num-buffers=5 ! gdppay ! filesink location=" RECORDING);
  test_pipeline_wait_eos (pipeline, TEST_TIMEOUT);
  g_clear_pointer (&pipeline, test_pipeline_free);
  check_replay ("gdpdepay");
}
GST_END_TEST

GST_START_TEST (files_of_v4l2_ctl_are_read_as_they_are)
{
  g_free (run_command ("v4l2-ctl -d %s --stream-mmap --stream-count=5 "
                       "--stream-to=" RECORDING,
      __i__ == 0 ? VBI : SLICED_VBI));
  check_replay (__i__ == 0 ? "vbiparse layout=vivid norm=PAL" : "vbiparse");
}
GST_END_TEST

GST_START_TEST (raw_file_shows_its_layout)
{
  g_autoptr (TestPipeline) pipeline = NULL;

  g_free (run_command (
      "v4l2-ctl -d %s --stream-mmap --stream-count=5 --stream-to=" RECORDING,
      VBI));
  pipeline = test_pipeline_launch (
      "filesrc location=" RECORDING
      " ! vbiparse ! vbidec ! application/x-t42 ! " APPSINK);
  for (guint i = 0; i < 5; i++) {
    g_autoptr (GstSample) sample = pull (pipeline);

    expect_size (sample, (gsize) N_ROWS * PACKET_SIZE);
  }
  test_pipeline_wait_eos (pipeline, TEST_TIMEOUT);
  test_pipeline_expect_clean (pipeline);
  fail_if (g_remove (RECORDING));
}
GST_END_TEST

void
add_vbi_tests (TCase *tests)
{
  tcase_add_loop_test (
      tests, every_io_mode_gives_raw_and_sliced, 0, G_N_ELEMENTS (io_modes));
  tcase_add_test (tests, card_without_raw_vbi_gives_its_sliced);
  tcase_add_test (tests, raw_caps_carry_the_layout);
  tcase_add_test (tests, interlaced_layout_gives_the_same_lines);
  tcase_add_loop_test (tests, downstream_picks_the_form, 0, 2);
  tcase_add_test (tests, consumer_that_holds_every_buffer_gets_copies);
  tcase_add_test (tests, teletextdec_renders_the_pages);
  tcase_add_loop_test (
      tests, new_standard_brings_a_new_layout, 0, G_N_ELEMENTS (io_modes));
  tcase_add_test (tests, capture_through_gdppay_replays_with_no_options);
  tcase_add_loop_test (tests, files_of_v4l2_ctl_are_read_as_they_are, 0, 2);
  tcase_add_test (tests, raw_file_shows_its_layout);
}
