/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Raw files as people have them, through vbiparse ! vbidec. */
#include "files.h"
#include "frames.h"

#define BT8X8_ROW_SIZE 2048u

/* With a queue, the parser cannot seek or pull. */
static const char *const routes[] = { "vbiparse", "queue ! vbiparse",
  "vbiparse layout=bt8x8 norm=PAL" };

typedef struct {
  StdVbiLayout layout;
  GByteArray *bytes;
  GArray *sent;

  TempFile *path;
  TestPipeline *pipeline;
  GstBufferList *frames;
} Tape;

static Tape
tape_new (StdVbiLayout layout, StdVbiServices services, guint n_frames,
    const Channel *channel)
{
  Tape tape = { layout,
    .sent = g_array_new (FALSE, FALSE, sizeof (StdVbiLine)) };

  tape.bytes = record_file (&layout, services, n_frames, channel, tape.sent);
  return tape;
}

static Tape
bt8x8_tape (StdVbiServices services, guint n_frames)
{
  return tape_new (std_vbi_card_layout (STD_VBI_CARD_BT8X8, 625), services,
      n_frames, &clean_channel);
}

static void
tape_clear (Tape *tape)
{
  g_clear_pointer (&tape->frames, gst_buffer_list_unref);
  g_clear_pointer (&tape->pipeline, test_pipeline_free);
  g_clear_pointer (&tape->path, temp_file_free);
  g_byte_array_unref (tape->bytes);
  g_array_unref (tape->sent);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Tape, tape_clear)

static void
load (Tape *tape, const char *elements)
{
  if (!tape->path)
    tape->path = temp_file_new (tape->bytes->data, tape->bytes->len);
  tape->pipeline = test_pipeline_new (
      "filesrc location=%s ! %s ! " APPSINK, tape->path, elements);
}

static void
play (Tape *tape, const char *parser)
{
  g_autofree char *elements = g_strconcat (parser, " ! vbidec", NULL);

  load (tape, elements);
  gst_element_set_state (tape->pipeline->pipeline, GST_STATE_PLAYING);
  tape->frames = collect (tape->pipeline);
}

/* How many of the lines sent have come, in order. With @placed they must have
 * their field, and their line number unless that is unknown. */
static guint
count_received (const Tape *tape, gboolean placed)
{
  guint next = 0, count = 0;

  for (guint i = 0; i < gst_buffer_list_length (tape->frames); i++) {
    GstBuffer *frame = gst_buffer_list_get (tape->frames, i);
    StdVbiLine got;

    for (gsize at = 0; gst_buffer_extract (frame, at, &got, sizeof got) > 0;
         at += sizeof got) {
      for (guint j = next; j < tape->sent->len; j++) {
        const StdVbiLine *sent = &g_array_index (tape->sent, StdVbiLine, j);

        if (sent->id != got.id ||
            memcmp (sent->data, got.data, sizeof got.data) != 0)
          continue;
        count += !placed ||
            (sent->field == got.field && (!got.line || sent->line == got.line));
        next = j + 1;
        break;
      }
      if (at + sizeof got == gst_buffer_get_size (frame))
        break;
    }
  }
  return count;
}

static void
expect_everything (Tape *tape)
{
  ck_assert_uint_gt (tape->sent->len, 0);
  ck_assert_uint_eq (count_received (tape, TRUE), tape->sent->len);
}

static void
expect_one_warning (Tape *tape, const char *text)
{
  test_pipeline_wait (tape->pipeline, GST_MESSAGE_WARNING, text, 0);
  ck_assert_uint_eq (
      test_pipeline_count (tape->pipeline, GST_MESSAGE_WARNING, NULL), 1);
}

/* Fails unless the element message @name has the @fields given. */
static const GstStructure *
expect_fields (Tape *tape, const char *name, const char *fields)
{
  g_autofree char *text = g_strconcat (name, ",", fields, NULL);
  g_autoptr (GstStructure) wanted = gst_structure_from_string (text, NULL);
  const GstStructure *got = gst_message_get_structure (
      test_pipeline_wait (tape->pipeline, GST_MESSAGE_ELEMENT, name, 0));
  g_autofree char *got_text = gst_structure_to_string (got);

  ck_assert_msg (gst_structure_is_subset (got, wanted), "%s", got_text);
  return got;
}

static GstClockTime
last_time (const Tape *tape)
{
  return GST_BUFFER_PTS (gst_buffer_list_get (
      tape->frames, gst_buffer_list_length (tape->frames) - 1));
}

static const struct {
  StdVbiCard card;
  v4l2_std_id norm;
  const char *card_name, *norm_name;
  guint rate;
} known[] = {
  { STD_VBI_CARD_BT8X8, V4L2_STD_PAL, "bt8x8", "PAL", 35468950 },
  { STD_VBI_CARD_BT8X8, V4L2_STD_PAL_Nc, "bt8x8", "PAL-Nc", 28636363 },
  { STD_VBI_CARD_BT8X8, V4L2_STD_PAL_60, "bt8x8", "PAL-60", 35468950 },
  { STD_VBI_CARD_EM28XX, V4L2_STD_NTSC, "em28xx", "NTSC", 13500000 },
  { STD_VBI_CARD_TBC_VBI, V4L2_STD_PAL, "tbc-vbi", "PAL", 17734475 },
  { STD_VBI_CARD_TBC, V4L2_STD_PAL_M, "tbc", "PAL-M", 14302448 },
};

GST_START_TEST (a_known_layout_is_found_or_named)
{
  const guint i = __i__ / 3, route = __i__ % 3;
  g_auto (Tape) tape =
      tape_new (std_vbi_card_layout_for_norm (known[i].card, known[i].norm),
          STD_VBI_ALL_SERVICES, 2, &clean_channel);
  g_autofree char *named = g_strdup_printf (
      "vbiparse layout=%s norm=%s", known[i].card_name, known[i].norm_name);
  g_autofree char *fields =
      g_strdup_printf ("layout=%s,norm=%s,sampling-rate=%u", known[i].card_name,
          known[i].norm_name, known[i].rate);

  play (&tape, route == 2 ? named : routes[route]);
  expect_everything (&tape);
  test_pipeline_expect_clean (tape.pipeline);
  if (route != 2)
    expect_fields (&tape, "v4l2std-layout", fields);
}
GST_END_TEST

GST_START_TEST (an_unknown_card_has_no_line_numbers)
{
  const StdVbiLayout layout = { STD_VBI_FORMAT_GRAY8, 20250000, 130, 1152,
    { 7, 320 }, { 15, 15 }, FALSE, TRUE, 625 };
  g_auto (Tape) tape = tape_new (layout, STD_VBI_TELETEXT_B, 4, &worn_channel);

  play (&tape, "vbiparse");
  expect_everything (&tape);
  test_pipeline_expect_clean (tape.pipeline);
  ck_assert (!gst_structure_has_field (
      expect_fields (&tape, "v4l2std-layout",
          "sampling-rate=20250000,samples-per-line=1152,line-count-1=15,"
          "line-count-2=15,first-line-1=0,first-line-2=0,lines=625,depth=8"),
      "layout"));
  expect_fields (
      &tape, "v4l2std-stats", "frames=(guint64)4,teletext-b=(guint64)104");
}
GST_END_TEST

static const struct {
  guint depth;
  const char *parser, *text;
} contradictions[] = {
  { 10, "vbiparse layout=bt8x8 norm=PAL", "10-bit samples" },
  { 12, "vbiparse layout=bt8x8", "format=GRAY16_LE" },
  { 0, "vbiparse layout=bt8x8 norm=PAL-Nc", "(layout=bt8x8 norm=PAL)" },
  { 0, "queue ! vbiparse layout=cx88 norm=PAL", "(layout=bt8x8 norm=PAL)" },
};

GST_START_TEST (properties_win_with_a_warning)
{
  g_auto (Tape) tape = bt8x8_tape (STD_VBI_TELETEXT_B, 4);
  g_autoptr (GError) warning = NULL;

  if (contradictions[__i__].depth)
    widen_samples (tape.bytes, contradictions[__i__].depth);
  play (&tape, contradictions[__i__].parser);
  gst_message_parse_warning (
      test_pipeline_wait (tape.pipeline, GST_MESSAGE_WARNING, "contradicts", 0),
      &warning, NULL);
  ck_assert_msg (strstr (warning->message, contradictions[__i__].text), "%s",
      warning->message);
  ck_assert_uint_lt (count_received (&tape, TRUE), tape.sent->len);
}
GST_END_TEST

GST_START_TEST (a_cropped_tbc_is_named)
{
  g_auto (Tape) tape =
      tape_new (std_vbi_card_layout (STD_VBI_CARD_TBC_VBI, 625),
          STD_VBI_TELETEXT_B, 20, &clean_channel);

  play (&tape, "vbiparse layout=tbc norm=PAL");
  test_pipeline_wait (
      tape.pipeline, GST_MESSAGE_WARNING, "(layout=tbc-vbi norm=PAL)", 0);
}
GST_END_TEST

/* Longer than what is kept of a pipe. */
GST_START_TEST (a_blank_lead_keeps_its_time)
{
  const guint n_blank = 60 * 25;
  g_auto (Tape) tape = tape_new (std_vbi_card_layout (STD_VBI_CARD_EM28XX, 625),
      STD_VBI_ALL_SERVICES, 4, &clean_channel);
  const gsize size = n_blank * std_vbi_layout_frame_size (&tape.layout);
  g_autofree guint8 *lead = g_malloc (size);

  memset (lead, 60, size);
  g_byte_array_prepend (tape.bytes, lead, size);
  play (&tape, routes[__i__]);
  expect_everything (&tape);
  ck_assert_uint_eq (last_time (&tape), (n_blank + 3) * PAL_FRAME);
  if (__i__)
    expect_one_warning (&tape, "were passed over");
  else
    test_pipeline_expect_clean (tape.pipeline);
}
GST_END_TEST

static void
compress (Tape *tape, guint depth)
{
  g_autoptr (TestPipeline) encoder = NULL;
  const gsize step = depth / 8;
  GstBuffer *buffer;

  if (depth > 8)
    widen_samples (tape->bytes, depth);
  for (gsize i = step - 1; i < tape->bytes->len; i += step)
    tape->bytes->data[i] ^= 0x80;
  buffer = gst_buffer_new_memdup (tape->bytes->data, tape->bytes->len);
  GST_BUFFER_PTS (buffer) = 0;

  tape->path = temp_file_new ("", 0);
  encoder =
      test_pipeline_launch (APPSRC ("in",
                                "audio/"
                                "x-raw,format=%s,rate=44100,channels=1,layout="
                                "interleaved") " ! flacenc quality=0 ! "
                                               "filesink location=%s",
          depth == 8 ? "S8" : "S16LE", tape->path);
  feed (encoder, "in", buffer);
  feed (encoder, "in", NULL);
  test_pipeline_wait_eos (encoder, TEST_TIMEOUT);
}

GST_START_TEST (flac_comes_through_a_decoder)
{
  g_auto (Tape) tape = bt8x8_tape (STD_VBI_TELETEXT_B, 4);
  g_autoptr (TestPipeline) direct = NULL;
  g_autoptr (GstBufferList) rest = NULL;
  gint64 duration;

  compress (&tape, __i__ % 2 ? 16 : 8);
  play (&tape,
      __i__ / 2 ? "decodebin ! vbiparse layout=bt8x8 norm=PAL"
                : "decodebin ! vbiparse");
  expect_everything (&tape);
  ck_assert_uint_eq (last_time (&tape), 3 * PAL_FRAME);
  ck_assert (gst_element_query_duration (
      tape.pipeline->pipeline, GST_FORMAT_TIME, &duration));
  ck_assert_int_eq (duration, 4 * PAL_FRAME);
  test_pipeline_expect_clean (tape.pipeline);

  g_ptr_array_set_size (tape.pipeline->messages, 0);
  ck_assert (gst_element_seek_simple (tape.pipeline->pipeline, GST_FORMAT_TIME,
      GST_SEEK_FLAG_FLUSH, 2 * PAL_FRAME));
  rest = collect (tape.pipeline);
  ck_assert_uint_eq (gst_buffer_list_length (rest), 2);
  ck_assert_uint_eq (
      GST_BUFFER_PTS (gst_buffer_list_get (rest, 0)), 2 * PAL_FRAME);
  gst_check_buffer_data (gst_buffer_list_get (rest, 0),
      &g_array_index (tape.sent, StdVbiLine, tape.sent->len / 2),
      tape.sent->len / 4 * sizeof (StdVbiLine));

  direct = test_pipeline_launch (
      "filesrc location=%s ! vbiparse ! fakesink", tape.path);
  test_pipeline_expect_error (direct, "FLAC", "decodebin", NULL);
}
GST_END_TEST

/* Where whole rows are lost, those before them in the frame count as lost too,
 * since they get the wrong line numbers. */
static const struct {
  gboolean counted;
  StdVbiServices services;
  guint at, size, max_lost;
  const char *text;
} holes[] = {
  { TRUE, STD_VBI_TELETEXT_B, 0, 1000, 1,
      "1000 bytes are missing at the start" },
  { FALSE, STD_VBI_TELETEXT_B, 0, 1000, 1, "missing at the start" },
  { TRUE, STD_VBI_TELETEXT_B, 150000, 1000, 1,
      "0:00:00.08: 1000 bytes are missing at or before byte 149504" },
  { FALSE, STD_VBI_TELETEXT_B, 150000, 1000, 1,
      "0:00:00.08: About 1000 bytes are missing at or before byte 149504" },
  { TRUE, STD_VBI_TELETEXT_B, 75 * BT8X8_ROW_SIZE, 4096, 13,
      "4096 bytes are missing" },
  { TRUE, STD_VBI_TELETEXT_B, 33 * BT8X8_ROW_SIZE, 4096, 3,
      "4096 bytes are missing" },
  { TRUE, STD_VBI_TELETEXT_B, 190000, 10000, 5, "10000 bytes are missing" },
  { FALSE, STD_VBI_CAPTIONS, 150000, 3 * BT8X8_ROW_SIZE + 700, 0, "About 684" },
  { FALSE, STD_VBI_ALL_SERVICES, 0, 5 * BT8X8_ROW_SIZE + 700, 6,
      "missing at the start" },
};

GST_START_TEST (rows_are_found_after_lost_bytes)
{
  const guint i = __i__ / 3;
  g_auto (Tape) tape = bt8x8_tape (holes[i].services, 7);

  if (holes[i].counted)
    add_counter (tape.bytes, &tape.layout, 1000);
  g_byte_array_remove_range (tape.bytes, holes[i].at, holes[i].size);
  play (&tape, routes[__i__ % 3]);
  ck_assert_uint_ge (
      count_received (&tape, TRUE), tape.sent->len - holes[i].max_lost);
  ck_assert_uint_eq (last_time (&tape), 6 * PAL_FRAME);
  expect_one_warning (&tape, holes[i].text);
}
GST_END_TEST

/* In fields, and in bytes beyond those. */
static const struct {
  guint first, count, extra, max_lost;
  const char *text;
} tbc_losses[] = {
  { 0, 1, 0, 1, "a field is missing at the start" },
  { 1, 1, 0, 1, "0:00:00.00: By the vertical sync, a field is missing" },
  { 2, 1, 0, 1, "0:00:00.03: By the vertical sync, a field is missing" },
  { 0, 0, 5001, 0, "bytes are missing at the start" },
  { 2, 0, 100000, 1, "bytes are missing at or before" },
};

GST_START_TEST (captions_keep_their_field_in_a_tbc)
{
  g_auto (Tape) tape = tape_new (std_vbi_card_layout (STD_VBI_CARD_TBC, 525),
      STD_VBI_CAPTIONS, 3, &clean_channel);
  const guint field_size = std_vbi_layout_frame_size (&tape.layout) / 2;

  g_byte_array_remove_range (tape.bytes, tbc_losses[__i__].first * field_size,
      tbc_losses[__i__].count * field_size + tbc_losses[__i__].extra);
  play (&tape, "vbiparse");
  ck_assert_uint_eq (
      count_received (&tape, TRUE), 6 - tbc_losses[__i__].max_lost);
  ck_assert_uint_eq (last_time (&tape), frame_time (525, 2));
  expect_one_warning (&tape, tbc_losses[__i__].text);
}
GST_END_TEST

static Tape
tape_with_lost_frames (void)
{
  Tape tape = bt8x8_tape (STD_VBI_TELETEXT_B, 6);

  add_counter (tape.bytes, &tape.layout, 750);
  g_byte_array_set_size (tape.bytes, 3 * BT8X8_FRAME_SIZE);
  add_counter (tape.bytes, &tape.layout, 500);
  g_byte_array_set_size (tape.bytes, 6 * BT8X8_FRAME_SIZE);
  return tape;
}

GST_START_TEST (the_frame_counter_keeps_the_time)
{
  g_auto (Tape) tape = tape_with_lost_frames ();
  GstBuffer *fourth;

  play (&tape, routes[__i__]);
  expect_everything (&tape);
  fourth = gst_buffer_list_get (tape.frames, 3);
  ck_assert_uint_eq (GST_BUFFER_PTS (fourth), 253 * PAL_FRAME);
  ck_assert (GST_BUFFER_IS_DISCONT (fourth));
  expect_one_warning (&tape, "250 frames are missing");
}
GST_END_TEST

GST_START_TEST (seeks_follow_the_frame_counter)
{
  static const guint targets[][2] = { { 254, 254 }, { 1, 1 }, { 100, 253 } };
  g_auto (Tape) tape = tape_with_lost_frames ();
  gint64 duration;

  load (&tape, "vbiparse");
  test_pipeline_set_state (tape.pipeline, GST_STATE_PAUSED);
  ck_assert (gst_element_query_duration (
      tape.pipeline->pipeline, GST_FORMAT_DEFAULT, &duration));
  ck_assert_int_eq (duration, 256);

  ck_assert (gst_element_seek_simple (tape.pipeline->pipeline, GST_FORMAT_TIME,
      GST_SEEK_FLAG_FLUSH, targets[__i__][0] * PAL_FRAME));
  test_pipeline_set_state (tape.pipeline, GST_STATE_PLAYING);
  tape.frames = collect (tape.pipeline);
  ck_assert_uint_eq (GST_BUFFER_OFFSET (gst_buffer_list_get (tape.frames, 0)),
      targets[__i__][1]);
  ck_assert_uint_eq (last_time (&tape), 255 * PAL_FRAME);
}
GST_END_TEST

GST_START_TEST (saved_captions_keep_their_time)
{
  const gsize size = __i__ ? 3 : 2;
  g_auto (Tape) tape = tape_with_lost_frames ();
  g_auto (Tape) captions = bt8x8_tape (STD_VBI_CAPTIONS, 1);
  g_autoptr (TempFile) output = temp_file_new ("", 0);
  g_autoptr (TestPipeline) pipeline = NULL;
  g_autofree char *saved = NULL;
  gsize length;

  memcpy (tape.bytes->data + 4 * BT8X8_FRAME_SIZE, captions.bytes->data,
      BT8X8_FRAME_SIZE / 2);
  tape.path = temp_file_new (tape.bytes->data, tape.bytes->len);
  pipeline = test_pipeline_launch (
      "filesrc location=%s ! vbiparse ! vbidec ! "
      "closedcaption/x-cea-608,format=%s ! queue ! filesink location=%s",
      tape.path, __i__ ? "s334-1a" : "raw", output);
  test_pipeline_wait_eos (pipeline, TEST_TIMEOUT);

  ck_assert (g_file_get_contents (output, &saved, &length, NULL));
  ck_assert_uint_eq (length, 256 * size);
  for (gsize i = 0; i < 256; i++) {
    ck_assert_int_eq (
        memcmp (saved + (i + 1) * size - 2,
            i == 254 ? g_array_index (captions.sent, StdVbiLine, 0).data
                     : (const guint8 *) "\x80\x80",
            2),
        0);
  }
}
GST_END_TEST

static const Channel ruined_channel = {
  .blanking = 60, .white = 200, .blur = 150e-9, .noise = 30
};
static const Channel smeared_channel = {
  .blanking = 60, .white = 200, .blur = 130e-9
};

static const struct {
  StdVbiServices services;
  const Channel *channel;
  const char *elements, *cause;
} causes[] = {
  { 0, &clean_channel, "! vbidec", "the samples are flat" },
  { STD_VBI_TELETEXT_B, &clean_channel, "sampling-rate=27000000 ! vbidec",
      "depth, rate or row length is wrong" },
  { STD_VBI_TELETEXT_B, &ruined_channel, "! vbidec", "too worn to read" },
  { STD_VBI_TELETEXT_B, &smeared_channel, "! vbidec recovery=off",
      "recovery=auto" },
  { STD_VBI_CAPTIONS, &clean_channel, "! vbidec ! application/x-t42",
      "holds caption-625" },
  { 0, NULL, "! vbidec", "not a known service" },
};

GST_START_TEST (an_empty_output_has_its_cause_named)
{
  const Channel *channel = causes[__i__].channel;
  g_auto (Tape) tape = tape_new (std_vbi_card_layout (STD_VBI_CARD_BT8X8, 625),
      causes[__i__].services, 3, channel ? channel : &clean_channel);
  g_autofree char *elements = g_strconcat (
      "vbiparse layout=bt8x8 norm=PAL ", causes[__i__].elements, NULL);

  /* A white bar, as in a test line. */
  for (gsize at = 0; !channel && at < tape.bytes->len; at += BT8X8_FRAME_SIZE)
    memset (tape.bytes->data + at + 21000, 200, 400);
  load (&tape, elements);
  gst_element_set_state (tape.pipeline->pipeline, GST_STATE_PLAYING);
  tape.frames = collect (tape.pipeline);
  ck_assert_uint_eq (gst_buffer_list_length (tape.frames), 0);
  ck_assert_uint_eq (test_pipeline_count (tape.pipeline, GST_MESSAGE_WARNING,
                         "line was found in 3 frames"),
      1);
  ck_assert_uint_eq (test_pipeline_count (tape.pipeline, GST_MESSAGE_WARNING,
                         causes[__i__].cause),
      1);
  expect_fields (
      &tape, "v4l2std-stats", "frames=(guint64)3,teletext-b=(guint64)0");
}
GST_END_TEST

TCase *
raw_file_tests (void)
{
  TCase *tests = tcase_create ("raw-files");

  tcase_add_loop_test (
      tests, a_known_layout_is_found_or_named, 0, 3 * G_N_ELEMENTS (known));
  tcase_add_test (tests, an_unknown_card_has_no_line_numbers);
  tcase_add_loop_test (
      tests, properties_win_with_a_warning, 0, G_N_ELEMENTS (contradictions));
  tcase_add_test (tests, a_cropped_tbc_is_named);
  tcase_add_loop_test (tests, a_blank_lead_keeps_its_time, 0, 2);
  tcase_add_loop_test (tests, flac_comes_through_a_decoder, 0, 4);
  tcase_add_loop_test (
      tests, rows_are_found_after_lost_bytes, 0, 3 * G_N_ELEMENTS (holes));
  tcase_add_loop_test (
      tests, captions_keep_their_field_in_a_tbc, 0, G_N_ELEMENTS (tbc_losses));
  tcase_add_loop_test (tests, the_frame_counter_keeps_the_time, 0, 3);
  tcase_add_loop_test (tests, seeks_follow_the_frame_counter, 0, 3);
  tcase_add_loop_test (tests, saved_captions_keep_their_time, 0, 2);
  tcase_add_loop_test (
      tests, an_empty_output_has_its_cause_named, 0, G_N_ELEMENTS (causes));
  return tests;
}
