/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What vbisink makes of each form and each kind of driver. */
#include "common/vbi/payload.h"
#include "vbi-rig.h"

#define FRAMES 12
#define N_LINES 5

static void
make_lines (guint number, StdVbiLine lines[N_LINES])
{
  lines[0] = numbered_line (STD_VBI_TELETEXT_B, 0, 7, number);
  lines[1] = numbered_line (STD_VBI_VPS, 0, 16, number);
  lines[2] = numbered_line (STD_VBI_TELETEXT_B, 0, 17, number);
  lines[3] = (StdVbiLine){ STD_VBI_WSS, 0, 23 };
  std_vbi_wss_encode (&(StdVbiWss){ .aspect = number % 8 }, lines[3].data);
  lines[4] = numbered_line (STD_VBI_TELETEXT_B, 1, 16, number);
}

static TestPipeline *
send_frames (const char *between, const char *options)
{
  TestPipeline *pipeline = test_pipeline_launch (
      APPSRC "caps=\"" SLICED_625 "\" ! %s " VBISINK "%s", between, options);

  for (guint i = 0; i < FRAMES; i++) {
    StdVbiLine lines[N_LINES];

    make_lines (i, lines);
    push (pipeline, "src", vbi_frame (625, i, lines, sizeof lines));
  }
  finish (pipeline);
  return pipeline;
}

/* The frames with Teletext are those that were sent, as far as @services go,
 * each at its time. */
static void
expect_frames (SimCard *card, TestPipeline *pipeline, StdVbiServices services)
{
  g_autoptr (GArray) shown = take_fresh (card, SIM_VBI);
  ck_assert_uint_ge (shown->len, FRAMES);

  const gsize size = g_bytes_get_size (SHOWN (shown, shown->len - 1)->data);
  guint number = 0;

  for (guint i = 0; i < shown->len; i++) {
    StdVbiLine sent[N_LINES];

    /* Fillers from before the first frame changed the interface. */
    if (g_bytes_get_size (SHOWN (shown, i)->data) != size)
      continue;
    g_autoptr (GArray) lines = read_shown (card, SHOWN (shown, i));
    if (!find_line (lines, STD_VBI_TELETEXT_B, 0))
      continue;

    make_lines (number, sent);
    ck_assert_uint_eq (
        lines->len, std_vbi_lines_tidy (sent, N_LINES, services));
    fail_if (memcmp (lines->data, sent, lines->len * sizeof sent[0]) != 0);
    ck_assert_int_le (ABS (SHOWN (shown, i)->time - time_origin (pipeline) -
                          number * PAL_FRAME),
        PAL_FRAME / 2 + GST_MSECOND);
    number++;
  }
  ck_assert_uint_eq (number, FRAMES);
}

#define ALL STD_VBI_ALL_SERVICES
#define TO_RAW(layout) "vbienc layout=" layout " ! application/x-vbi-raw !"

static const struct {
  const char *card, *between, *options;
  StdVbiServices services;
  gboolean raw;
} routes[] = {
  { "", "", "", ALL },
  { "", "", "io-mode=userptr", ALL },
  { "", "", "io-mode=dmabuf", ALL },
  { "", "", "io-mode=rw", ALL },
  { ",norm=NTSC", "", "", ALL },
  { "", "", "services=teletext-b+wss", STD_VBI_TELETEXT_B | STD_VBI_WSS },
  { ",vbi=raw", "", "", ALL, TRUE },
  { ",vbi=raw", "", "io-mode=rw", ALL, TRUE },
  { ",vbi=raw,vbi-flags=interlaced,vbi-625=35468950:244:2048:7:17:320:17", "",
      "", ALL, TRUE },
  { ",services=captions+wss+vps", "", "", ALL, TRUE },
  { "", TO_RAW ("cx88"), "", ALL },
  { ",vbi=raw", TO_RAW ("cx88"), "", ALL, TRUE },
  { "", TO_RAW ("ivtv"), "", ALL, TRUE },
  { "", "vbienc layout=ivtv ! video/x-raw !", "", ALL, TRUE },
  { "", "vbidec ! application/x-teletext !", "", STD_VBI_TELETEXT_B },
  { ",services=wss", "vbidec ! application/x-teletext !", "",
      STD_VBI_TELETEXT_B, TRUE },
};

GST_START_TEST (lines_keep_their_bytes_place_and_frame)
{
  SimCard *card = sim_add ("output%s", routes[__i__].card);
  g_autoptr (TestPipeline) pipeline =
      send_frames (routes[__i__].between, routes[__i__].options);

  ck_assert_int_eq (sim_state (card).streams[SIM_VBI].format.type,
      routes[__i__].raw ? V4L2_BUF_TYPE_VBI_OUTPUT
                        : V4L2_BUF_TYPE_SLICED_VBI_OUTPUT);
  expect_frames (card, pipeline, routes[__i__].services);
  expect_account (pipeline, FRAMES);
  test_pipeline_expect_clean (pipeline);
  expect_prompt_stop (pipeline);
}
GST_END_TEST;

GST_START_TEST (samples_in_the_drivers_layout_pass_untouched)
{
  const gsize size = (gsize) 1440 * 36;
  SimCard *card = sim_add ("output");
  g_autoptr (TestPipeline) pipeline = test_pipeline_launch (
      APPSRC "! vbiparse layout=ivtv norm=PAL ! " VBISINK);
  g_autoptr (GBytes) samples = NULL;
  guint8 *ramp = g_malloc (size);
  guint found = 0;

  for (gsize i = 0; i < size; i++)
    ramp[i] = i / 256;
  samples = g_bytes_new_take (ramp, size);
  push (pipeline, "src", gst_buffer_new_wrapped_bytes (samples));
  finish (pipeline);

  g_autoptr (GArray) shown = take_fresh (card, SIM_VBI);
  for (guint i = 0; i < shown->len; i++)
    found += g_bytes_equal (SHOWN (shown, i)->data, samples);
  ck_assert_uint_eq (found, 1);
}
GST_END_TEST;

GST_START_TEST (t42_packets_all_go_out_in_order)
{
  SimCard *card = sim_add ("output%s", __i__ ? ",vbi=raw" : "");
  g_autoptr (TestPipeline) pipeline =
      test_pipeline_launch (APPSRC "caps=application/x-t42 ! " VBISINK);
  gint next = 0;

  for (guint i = 0; i < 3; i++) {
    guint8 packets[32][42];

    for (guint j = 0; j < G_N_ELEMENTS (packets); j++) {
      const StdVbiLine line =
          numbered_line (STD_VBI_TELETEXT_B, 0, 0, 32 * i + j);

      memcpy (packets[j], line.data, sizeof packets[j]);
    }
    push (pipeline, "src", vbi_frame (625, i, packets, sizeof packets));
  }
  finish (pipeline);

  g_autoptr (GArray) shown = take_fresh (card, SIM_VBI);
  for (guint i = 0; i < shown->len; i++) {
    g_autoptr (GArray) lines = read_shown (card, SHOWN (shown, i));

    for (guint j = 0; j < lines->len; j++)
      ck_assert_int_eq (
          line_number (&g_array_index (lines, StdVbiLine, j)), next++);
  }
  ck_assert_int_eq (next, 96);
  test_pipeline_expect_clean (pipeline);
}
GST_END_TEST;

GST_START_TEST (what_the_driver_cannot_send_is_one_warning)
{
  SimCard *card = sim_add ("output,vbi=sliced,services=teletext+wss");
  g_autoptr (TestPipeline) pipeline = send_frames ("", "");

  expect_frames (card, pipeline, STD_VBI_TELETEXT_B | STD_VBI_WSS);
  ck_assert_uint_eq (
      test_pipeline_count (pipeline, GST_MESSAGE_WARNING, "left out"), 1);
}
GST_END_TEST;

/* Returns in how many frames, which must be all since the last call. */
static guint
expect_wss (SimCard *card, guint16 value)
{
  g_autoptr (GArray) shown = take_fresh (card, SIM_VBI);

  for (guint i = 0; i < shown->len; i++) {
    g_autoptr (GArray) lines = read_shown (card, SHOWN (shown, i));
    const StdVbiLine *wss = find_line (lines, STD_VBI_WSS, 0);

    fail_if (!wss || wss->line != 23);
    ck_assert_uint_eq (std_vbi_wss_value (wss->data), value);
  }
  return shown->len;
}

GST_START_TEST (wss_needs_no_input)
{
  static const char *const cards[] = { CARD ",norm=NTSC", CARD ",vbi=raw",
    CARD ",io=rw" };
  SimCard *card = sim_add ("%s", cards[__i__]);
  g_autoptr (TestPipeline) pipeline =
      launch (60, TINY_PAL, "videosink " VBISINK "wss=16:9-anamorphic");

  sleep_frames (5);
  g_array_unref (sim_take_shown (card, SIM_VBI));
  sleep_frames (20);
  ck_assert_uint_eq (expect_wss (card, 0x07), 20);

  gst_util_set_object_arg (
      G_OBJECT (test_pipeline_get (pipeline, "sink")), "wss", "4:3");
  sleep_frames (2);
  g_array_unref (sim_take_shown (card, SIM_VBI));
  test_pipeline_wait_eos (pipeline, TEST_TIMEOUT);
  ck_assert_uint_gt (expect_wss (card, 0x08), 30);
  test_pipeline_expect_clean (pipeline);
}
GST_END_TEST;

GST_START_TEST (wss_without_input_holds_up_no_eos_in_a_bin)
{
  static const char *const lines[] = { "videosink ( name=bin " VBISINK
                                       "wss=4:3 )",
    "videosink ( name=bin ( " VBISINK "wss=4:3 ) )",
    "( name=bin videosink ( " VBISINK "wss=4:3 ) )" };
  SimCard *card = sim_add (CARD);
  g_autoptr (TestPipeline) pipeline = launch (20, TINY_PAL, lines[__i__]);

  test_pipeline_wait_eos (pipeline, TEST_TIMEOUT);
  ck_assert_uint_ge (expect_wss (card, 0x08), 18);
  expect_all_frames (card, 20);
  /* It may be linked for the next run. */
  test_pipeline_set_state (pipeline, GST_STATE_READY);
  fail_if (!GST_OBJECT_FLAG_IS_SET (
      test_pipeline_get (pipeline, "bin"), GST_ELEMENT_FLAG_SINK));
}
GST_END_TEST;

GST_START_TEST (wss_replaces_the_streams)
{
  SimCard *card = sim_add ("output,vbi=raw");
  g_autoptr (TestPipeline) pipeline =
      send_frames (TO_RAW ("ivtv"), "wss=16:9-letterbox");

  ck_assert_uint_ge (expect_wss (card, 0x0b), FRAMES);
  test_pipeline_expect_clean (pipeline);
}
GST_END_TEST;

GST_START_TEST (wss_on_525_lines_is_a_warning)
{
  sim_add (CARD);
  g_autoptr (TestPipeline) pipeline =
      play (10, TINY_NTSC, "videosink " VBISINK "wss=4:3");

  ck_assert_uint_eq (
      test_pipeline_count (pipeline, GST_MESSAGE_WARNING, "no WSS"), 1);
}
GST_END_TEST;

void
add_vbi_tests (TCase *tests)
{
  tcase_add_loop_test (
      tests, lines_keep_their_bytes_place_and_frame, 0, G_N_ELEMENTS (routes));
  tcase_add_test (tests, samples_in_the_drivers_layout_pass_untouched);
  tcase_add_loop_test (tests, t42_packets_all_go_out_in_order, 0, 2);
  tcase_add_test (tests, what_the_driver_cannot_send_is_one_warning);
  tcase_add_loop_test (tests, wss_needs_no_input, 0, 3);
  tcase_add_loop_test (tests, wss_without_input_holds_up_no_eos_in_a_bin, 0, 3);
  tcase_add_test (tests, wss_replaces_the_streams);
  tcase_add_test (tests, wss_on_525_lines_is_a_warning);
}
