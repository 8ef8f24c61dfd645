/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The "recovery" and "threads" properties, on a tape that repeats its lines. */
#include <glib/gstdio.h>
#include <gst/check/check.h>

#include "sim.h"
#include "support.h"
#include "tests/unit/recovery/carousel.h"

#define PACKET_SIZE 42
#define FRAME_LINES 32
#define ROUND_FRAMES 5
#define ROUND_LINES (ROUND_FRAMES * FRAME_LINES)
#define N_ROUNDS 5
#define N_FRAMES (N_ROUNDS * ROUND_FRAMES)

#define SINK "application/x-t42 ! appsink name=out sync=false"

static Tape tape;
static Carousel carousel;

static void
set_up (void)
{
  tape = tape_new (STD_VBI_CARD_BT8X8, STD_VBI_TELETEXT_B, 1);
  tape.wear = tape_vhs;
  tape.wear.grain = 17;
  carousel = carousel_new (&tape, NULL, ROUND_LINES, N_ROUNDS);
}

static void
tear_down (void)
{
  sim_reset ();
  carousel_clear (&carousel);
  tape_clear (&tape);
}

/* Appends the packets of all the frames to @packets, and returns the percentage
 * of a round's lines that are exact in the last frames. */
static guint
collect (TestPipeline *pipeline, GByteArray *packets)
{
  guint last_round_start = 0, n_exact = 0;

  for (guint frame = 0; frame < N_FRAMES; frame++) {
    g_autoptr (GstSample) sample = test_pipeline_pull (pipeline, "out");
    GstBuffer *buffer = gst_sample_get_buffer (sample);
    guint start = packets->len, size = gst_buffer_get_size (buffer);

    if (frame == N_FRAMES - ROUND_FRAMES)
      last_round_start = start;
    g_byte_array_set_size (packets, start + size);
    gst_buffer_extract (buffer, 0, packets->data + start, size);
  }

  for (guint i = 0; i < ROUND_LINES; i++)
    n_exact += memmem (packets->data + last_round_start,
                   packets->len - last_round_start, carousel.lines[i].data,
                   PACKET_SIZE) != NULL;
  return 100 * n_exact / ROUND_LINES;
}

static const struct {
  const char *name;
  guint min_exact, max_exact;
} modes[] = { { "auto", 10, 60 }, { "repeats", 90, 100 } };

static char *
write_tape (void)
{
  g_autoptr (Recording) recording =
      carousel_record (&carousel, &tape, tape_record_packet);
  char *path = NULL;

  ck_assert (g_close (g_file_open_tmp ("tape-XXXXXX.vbi", &path, NULL), NULL));
  ck_assert (g_file_set_contents (path, (const char *) recording->samples,
      (gssize) (recording->n_frames * std_vbi_layout_frame_size (&tape.layout)),
      NULL));
  return path;
}

GST_START_TEST (a_file_gives_the_same_packets_on_any_threads)
{
  static const guint threads[] = { 1, 0, 2, 1000 };
  g_autofree char *path = write_tape ();
  g_autoptr (GByteArray) expected = NULL;

  for (guint i = 0; i < G_N_ELEMENTS (threads); i++) {
    g_autoptr (GByteArray) packets = g_byte_array_new ();
    g_autoptr (TestPipeline) pipeline = test_pipeline_launch (
        "filesrc location=\"%s\" ! vbiparse layout=bt8x8 norm=PAL ! "
        "vbidec recovery=%s threads=%u ! " SINK,
        path, modes[__i__].name, threads[i]);
    guint exact = collect (pipeline, packets);

    ck_assert_uint_ge (exact, modes[__i__].min_exact);
    ck_assert_uint_le (exact, modes[__i__].max_exact);
    if (!expected)
      expected = g_byte_array_ref (packets);
    ck_assert_uint_eq (packets->len, expected->len);
    ck_assert (memcmp (packets->data, expected->data, packets->len) == 0);
  }
  g_unlink (path);
}
GST_END_TEST

static void
draw_frame (guint64 frame, const struct v4l2_vbi_format *format,
    guint8 *samples, gpointer data)
{
  const StdVbiLine *lines = &carousel.lines[frame % ROUND_FRAMES * FRAME_LINES];

  g_assert_true (std_vbi_layout_from_v4l2 (&tape.layout, format, 625, NULL));
  g_assert_cmpuint (std_vbi_layout_rows (&tape.layout), >=, FRAME_LINES);
  for (gsize row = 0; row < FRAME_LINES; row++)
    tape_record_packet (&tape, &lines[row],
        samples + row * std_vbi_layout_row_size (&tape.layout));
}

static guint
no_lines (guint64 frame, struct v4l2_sliced_vbi_data *lines, gpointer data)
{
  return 0;
}

GST_START_TEST (a_live_source_recovers_too)
{
  g_autoptr (GByteArray) packets = g_byte_array_new ();
  g_autoptr (TestPipeline) pipeline = NULL;
  guint exact;

  sim_set_time_mode (SIM_TIME_VIRTUAL);
  sim_set_vbi (sim_add ("bttv,signal=PAL"), no_lines, draw_frame, NULL);
  pipeline = test_pipeline_launch (
      "vbisrc norm=PAL recovery=%s ! " SINK, modes[__i__].name);
  exact = collect (pipeline, packets);
  ck_assert_uint_ge (exact, modes[__i__].min_exact);
  ck_assert_uint_le (exact, modes[__i__].max_exact);
}
GST_END_TEST

static Suite *
recovery_suite (void)
{
  Suite *suite = suite_create ("recovery");
  TCase *tcase = tcase_create ("recovery");

  tcase_add_checked_fixture (tcase, set_up, tear_down);
  tcase_add_loop_test (tcase, a_file_gives_the_same_packets_on_any_threads, 0,
      G_N_ELEMENTS (modes));
  tcase_add_loop_test (
      tcase, a_live_source_recovers_too, 0, G_N_ELEMENTS (modes));
  suite_add_tcase (suite, tcase);
  return suite;
}

GST_CHECK_MAIN (recovery)
