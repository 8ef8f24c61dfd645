/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* vbidec and vbienc. */
#include "frames.h"

static GstHarness *
harness_new (const char *element, const char *in, const char *out)
{
  g_auto (GStrv) words = g_strsplit_set (element, " =", -1);
  GstHarness *harness = gst_harness_new (words[0]);

  for (char **word = words + 1; *word; word += 2)
    gst_util_set_object_arg (G_OBJECT (harness->element), word[0], word[1]);
  if (out)
    gst_harness_set_sink_caps_str (harness, out);
  if (in)
    gst_harness_set_src_caps_str (harness, in);
  return harness;
}

static GstBuffer *
convert (GstHarness *harness, GstBuffer *buffer)
{
  ck_assert_int_eq (gst_harness_push (harness, buffer), GST_FLOW_OK);
  return gst_harness_try_pull (harness);
}

/* A frame with every service of the system. Returns the number of lines. */
static gsize
every_service (guint system, StdVbiLine lines[8])
{
  gsize n = 0;

  if (system == 625) {
    lines[n++] = teletext_line (0);
    lines[n] = (StdVbiLine){ STD_VBI_VPS, 0, 16 };
    std_vbi_vps_encode (&(StdVbiVps){ 0xdc1, 0x12345, 2, 7 }, lines[n++].data);
  }
  lines[n++] = vitc_line (system, 19, "10:20:30:04");
  if (system == 525) {
    lines[n] = (StdVbiLine){ STD_VBI_CGMS, 0, 20 };
    std_vbi_cgms_encode (
        &(StdVbiCgms){ .has_copy_control = TRUE, STD_VBI_COPY_NEVER },
        lines[n++].data);
  }
  lines[n++] = caption_line (system, 0, 1);
  lines[n++] = caption_line (system, 1, 2);
  return n;
}

GST_START_TEST (every_layout_round_trips)
{
  const guint system = __i__ % 2 ? 525 : 625;
  StdVbiLayout layout = std_vbi_card_layout (__i__ / 2, system);
  g_autofree char *caps = NULL;
  g_autoptr (TestPipeline) pipeline = NULL;
  g_autoptr (GstBufferList) out = NULL;
  StdVbiLine lines[8];
  const gsize size = every_service (system, lines) * sizeof *lines;

  layout.interlaced =
      layout.line_count[0] == layout.line_count[1] && __i__ % 3 == 0;
  caps = raw_caps (&layout);
  pipeline = test_pipeline_launch (
      APPSRC ("in",
          "%s") " ! vbienc layout=%s interlaced=%d ! %s ! vbidec ! " APPSINK,
      system == 525 ? SLICED_525 : SLICED_625, std_vbi_card_name (__i__ / 2),
      layout.interlaced, caps);
  for (guint i = 0; i < 2; i++)
    feed (pipeline, "in", frame_new (system, 5 + i, lines, size));
  feed (pipeline, "in", NULL);

  out = collect (pipeline);
  ck_assert_uint_eq (gst_buffer_list_length (out), 2);
  for (guint i = 0; i < 2; i++) {
    GstBuffer *buffer = gst_buffer_list_get (out, i);

    gst_check_buffer_data (buffer, lines, size);
    ck_assert_uint_eq (GST_BUFFER_PTS (buffer), frame_time (system, 5 + i));
    ck_assert_uint_eq (GST_BUFFER_OFFSET (buffer), 5 + i);
  }
  test_pipeline_expect_clean (pipeline);
}
GST_END_TEST

static const char *const teletext_routes[] = {
  "vbidec",
  "vbidec ! application/x-t42 ! vbidec",
  "vbidec ! application/x-teletext ! vbidec",
  "vbidec ! application/x-t42 ! vbienc layout=cx88 ! vbidec",
  "vbidec ! application/x-teletext ! vbienc layout=ivtv ! vbidec",
  "vbienc layout=saa7134 ! vbienc layout=em28xx ! vbidec",
  ("vbienc samples-per-line=2045 ! vbidec ! video/x-raw ! "
   "vbienc samples-per-line=2045 ! vbidec"),
  "vbienc layout=vivid ! video/x-raw ! vbienc layout=vivid ! vbidec",
  "vbienc format=GRAY16_LE ! vbidec ! video/x-raw ! vbienc ! vbidec",
  ("vbienc ! "
   "application/x-vbi-raw,sampling-rate=27000000,samples-per-line=1500 "
   "! vbidec"),
};

GST_START_TEST (teletext_round_trips)
{
  g_autoptr (TestPipeline) pipeline = test_pipeline_launch (
      APPSRC ("in", SLICED_625) " ! %s ! " APPSINK, teletext_routes[__i__]);

  for (guint i = 0; i < 3; i++)
    feed (pipeline, "in", teletext_frame (i));
  feed (pipeline, "in", NULL);

  g_autoptr (GstBufferList) out = collect (pipeline);
  ck_assert_uint_eq (gst_buffer_list_length (out), 3);
  for (guint i = 0; i < 3 * 32; i++) {
    const StdVbiLine line = teletext_line (i);

    ck_assert_int_eq (gst_buffer_memcmp (gst_buffer_list_get (out, i / 32),
                          i % 32 * sizeof line, &line, sizeof line),
        0);
  }
  test_pipeline_expect_clean (pipeline);
}
GST_END_TEST

GST_START_TEST (captions_round_trip)
{
  const guint system = __i__ % 2 ? 525 : 625;
  const gboolean pairs = __i__ / 2;
  const StdVbiLine lines[] = { caption_line (system, 0, 7),
    caption_line (system, 1, 8) };
  g_autoptr (TestPipeline) pipeline = test_pipeline_launch (
      APPSRC ("in", "%s") " ! vbidec ! closedcaption/x-cea-608,format=%s ! "
                          "vbienc layout=ivtv ! vbidec ! " APPSINK,
      system == 525 ? SLICED_525 : SLICED_625, pairs ? "raw" : "s334-1a");

  feed (pipeline, "in", frame_new (system, 0, lines, sizeof lines));
  feed (pipeline, "in", NULL);

  g_autoptr (GstBufferList) out = collect (pipeline);
  ck_assert_uint_eq (gst_buffer_list_length (out), 1);
  gst_check_buffer_data (gst_buffer_list_get (out, 0), lines,
      pairs ? sizeof *lines : sizeof lines);
}
GST_END_TEST

GST_START_TEST (caption_bytes_are_as_stock_elements_expect)
{
  g_autoptr (GstHarness) s334 = harness_new ("vbidec", SLICED_525, S334_525);
  g_autoptr (GstHarness) raw =
      harness_new ("vbidec", SLICED_525, "closedcaption/x-cea-608,format=raw");
  /* The second pair is XDS with broken parity, which passes untouched. */
  const StdVbiLine lines[] = { { STD_VBI_CAPTION_525, 0, 21,
                                   .data = { 0xc1, 0xc2 } },
    { STD_VBI_CAPTION_525, 1, 21, .data = { 0x81, 0x03 } } };

  expect_bytes (convert (s334, frame_new (525, 0, lines, sizeof lines)),
      "\x8c\xc1\xc2\x0c\x81\x03", 6);
  expect_bytes (convert (s334, frame_new (525, 1, lines + 1, sizeof *lines)),
      "\x0c\x81\x03", 3);
  expect_bytes (
      convert (raw, frame_new (525, 0, lines, sizeof lines)), "\xc1\xc2", 2);
  expect_bytes (convert (raw, frame_new (525, 1, lines + 1, sizeof *lines)),
      "\x80\x80", 2);
}
GST_END_TEST

GST_START_TEST (data_units_suit_teletextdec_and_mpegtsmux)
{
  g_autoptr (GstHarness) harness =
      harness_new ("vbidec", SLICED_625, "application/x-teletext");
  StdVbiLine lines[] = { teletext_line (0), teletext_line (1),
    teletext_line (31) };
  guint8 units[4][46];

  lines[0].line = 6;
  lines[1].line = 7;
  lines[2].line = 23;
  g_autoptr (GstBuffer) out =
      convert (harness, frame_new (625, 0, lines, sizeof lines));
  ck_assert_uint_eq (gst_buffer_get_size (out), sizeof units);
  gst_buffer_extract (out, 0, units, sizeof units);

  ck_assert_int_eq (memcmp (units[0], "\x02\x2c\xe7\xe4", 4), 0);
  ck_assert_uint_eq (units[0][4], std_vbi_reverse_bits (lines[0].data[0]));
  ck_assert_uint_eq (units[1][2], 0xe0 + 8);
  ck_assert_uint_eq (units[2][2], 0xc0 + 22);
  ck_assert_int_eq (memcmp (units[3], "\xff\x2c", 2), 0);
}
GST_END_TEST

GST_START_TEST (an_empty_frame_is_a_gap)
{
  g_autoptr (GstHarness) harness =
      harness_new ("vbidec", SLICED_625, "application/x-t42");
  const StdVbiLine wss = wss_line (STD_VBI_WSS_4_3);
  GstBuffer *first = frame_new (625, 3, &wss, sizeof wss);
  GstClockTime pts, duration;

  GST_BUFFER_FLAG_SET (first, GST_BUFFER_FLAG_DISCONT);
  ck_assert (!convert (harness, first));
  g_autoptr (GstEvent) gap = pull_event (harness, GST_EVENT_GAP);
  gst_event_parse_gap (gap, &pts, &duration);
  ck_assert_uint_eq (pts, 3 * PAL_FRAME);
  ck_assert_uint_eq (duration, PAL_FRAME);

  g_autoptr (GstBuffer) next = convert (harness, teletext_frame (4));
  ck_assert (GST_BUFFER_IS_DISCONT (next));
}
GST_END_TEST

GST_START_TEST (a_gap_is_drawn_as_blank_frames)
{
  g_autoptr (GstHarness) harness = harness_new ("vbienc", SLICED_525, NULL);

  ck_assert (gst_harness_push_event (
      harness, gst_event_new_gap (GST_SECOND, frame_time (525, 3))));
  ck_assert_uint_eq (gst_harness_buffers_in_queue (harness), 3);
  for (guint i = 0; i < 3; i++) {
    g_autoptr (GstBuffer) blank = gst_harness_pull (harness);

    ck_assert_uint_eq (
        GST_BUFFER_PTS (blank), GST_SECOND + frame_time (525, i));
    ck_assert_uint_eq (gst_buffer_get_size (blank), BT8X8_FRAME_SIZE);
  }
}
GST_END_TEST

GST_START_TEST (samples_pass_with_no_copy)
{
  const StdVbiLayout layout = std_vbi_card_layout (STD_VBI_CARD_BT8X8, 625);
  g_autofree char *caps = raw_caps (&layout);
  g_autoptr (GstHarness) harness = __i__
      ? harness_new ("vbienc", caps, NULL)
      : harness_new ("vbidec", caps,
            "video/x-raw,format=GRAY8,width=2048,height=32,framerate=25/1");
  g_autoptr (GstBuffer) in = raw_frame (&layout, teletext_frame (0));
  g_autoptr (GstBuffer) out = convert (harness, gst_buffer_ref (in));

  ck_assert (gst_buffer_peek_memory (out, 0) == gst_buffer_peek_memory (in, 0));
}
GST_END_TEST

GST_START_TEST (damaged_sliced_data_costs_one_warning)
{
  g_autoptr (GstHarness) harness = harness_new ("vbidec", SLICED_625, NULL);
  g_autoptr (Watch) bus = watch (harness);
  const StdVbiLine good[] = { teletext_line (0), teletext_line (20) };
  StdVbiLine lines[] = { { 0, 9, 9 }, good[1], { STD_VBI_WSS, 2, 23 },
    { STD_VBI_WSS, 0, G_MAXUINT32 }, { STD_VBI_WSS | STD_VBI_VPS, 0, 16 },
    { STD_VBI_CAPTION_525, 0, 21 }, { 0x80000000, 0, 9 }, { 0 }, good[0],
    good[0] };

  lines[1].data[47] = 0x55;
  for (guint i = 0; i < 2; i++)
    expect_bytes (
        convert (harness, frame_new (625, i, lines, sizeof lines - 1)), good,
        sizeof good);
  ck_assert (!convert (harness, frame_new (625, 2, lines, 5)));
  ck_assert (!convert (harness, frame_new (625, 3, NULL, 0)));
  expect_message (
      bus, GST_MESSAGE_WARNING, "does not exist in a 625-line system");
  ck_assert (!pop_text (bus, GST_MESSAGE_WARNING));
}
GST_END_TEST

GST_START_TEST (random_bytes_in_any_form_do_no_harm)
{
  static const char *const forms[] = { SLICED_625, "application/x-t42",
    "application/x-teletext", S334_525, "closedcaption/x-cea-608,format=raw" };
  g_autoptr (GRand) rand = g_rand_new_with_seed (4);
  guint8 data[3000];

  for (guint form = 0; form < G_N_ELEMENTS (forms); form++) {
    g_autoptr (GstHarness) harness =
        harness_new ("vbienc layout=em28xx", forms[form], NULL);

    for (guint i = 0; i < 20; i++) {
      for (gsize at = 0; at < sizeof data; at++)
        data[at] =
            g_rand_boolean (rand) ? g_rand_int (rand) : g_rand_int (rand) % 3;
      g_autoptr (GstBuffer) out = convert (harness,
          frame_new (625, i, data, g_rand_int_range (rand, 0, sizeof data)));
      ck_assert (out);
    }
  }
}
GST_END_TEST

GST_START_TEST (services_selects_lines)
{
  g_autoptr (GstHarness) harness =
      harness_new ("vbidec services=vitc+vps", NULL, NULL);
  const StdVbiLayout layout = std_vbi_card_layout (STD_VBI_CARD_CX88, 625);
  g_autofree char *caps = raw_caps (&layout);
  StdVbiLine lines[8];
  const gsize size = every_service (625, lines) * sizeof *lines;

  gst_harness_set_src_caps_str (harness, SLICED_625);
  expect_bytes (convert (harness, frame_new (625, 0, lines, size)), lines + 1,
      2 * sizeof *lines);
  gst_harness_set_src_caps_str (harness, caps);
  expect_bytes (
      convert (harness, raw_frame (&layout, frame_new (625, 1, lines, size))),
      lines + 1, 2 * sizeof *lines);
}
GST_END_TEST

GST_START_TEST (values_are_posted_when_they_change)
{
  g_autoptr (GstHarness) harness =
      harness_new ("vbidec", SLICED_625, "application/x-t42");
  g_autoptr (Watch) bus = watch (harness);
  StdVbiLine lines[8];
  StdVbiLine wss[] = { wss_line (STD_VBI_WSS_4_3), wss_line (STD_VBI_WSS_4_3),
    wss_line (STD_VBI_WSS_16_9_LETTERBOX),
    wss_line (STD_VBI_WSS_16_9_ANAMORPHIC) };

  wss[2].data[0] ^= 8;
  every_service (625, lines);
  for (guint i = 0; i < G_N_ELEMENTS (wss); i++) {
    lines[2] = wss[i];
    ck_assert (
        !convert (harness, frame_new (625, i, lines + 1, 2 * sizeof *lines)));
  }
  expect_message (
      bus, GST_MESSAGE_ELEMENT, "v4l2std-vbi, cni=(uint)3521, pil=(uint)74565");
  expect_message (bus, GST_MESSAGE_ELEMENT, "wss=(uint)8, aspect=(string)4:3");
  g_autofree char *change = pop_text (bus, GST_MESSAGE_ELEMENT);
  ck_assert (strstr (change, "anamorphic=(boolean)true"));
  ck_assert (strstr (change, "running-time=(guint64)120000000"));
  ck_assert (!pop_text (bus, GST_MESSAGE_ELEMENT));

  gst_harness_set_src_caps_str (harness, SLICED_525);
  const gsize size = every_service (525, lines) * sizeof *lines;
  for (guint i = 0; i < 2; i++)
    ck_assert (!convert (harness, frame_new (525, i, lines, size)));
  expect_message (bus, GST_MESSAGE_ELEMENT, "copy-control=(string)copy-never");
  ck_assert (!pop_text (bus, GST_MESSAGE_ELEMENT));
}
GST_END_TEST

GST_START_TEST (unsynchronised_fields_cost_one_warning)
{
  g_autoptr (GstHarness) harness = harness_new ("vbidec", NULL, NULL);
  g_autoptr (Watch) bus = watch (harness);
  const StdVbiLine lines[] = { teletext_line (0), caption_line (625, 0, 1) };

  for (guint i = 0; i < 2; i++) {
    StdVbiLayout layout = std_vbi_card_layout (STD_VBI_CARD_CX88 + i, 625);
    GstBuffer *raw =
        raw_frame (&layout, frame_new (625, i, lines, sizeof lines));

    layout.synchronous = FALSE;
    g_autofree char *caps = raw_caps (&layout);
    gst_harness_set_src_caps_str (harness, caps);
    expect_bytes (convert (harness, raw), lines, sizeof *lines);
  }
  expect_message (bus, GST_MESSAGE_WARNING, "withheld");
  ck_assert (!pop_text (bus, GST_MESSAGE_WARNING));
}
GST_END_TEST

/* Teletext smeared until only tape recovery reads it. */
static GstBuffer *
worn_frame (const StdVbiLayout *layout, guint number)
{
  GstBuffer *raw = raw_frame (layout, teletext_frame (number));
  GstMapInfo map;

  gst_buffer_map (raw, &map, GST_MAP_READWRITE);
  for (guint pass = 0; pass < 3; pass++) {
    for (gsize i = 0; i + 7 <= map.size; i++) {
      guint sum = 3;

      for (gsize j = 0; j < 7; j++)
        sum += map.data[i + j];
      map.data[i] = sum / 7;
    }
  }
  gst_buffer_unmap (raw, &map);
  return raw;
}

static GstPadProbeReturn
log_order (GstPad *pad, GstPadProbeInfo *info, gpointer order)
{
  if (info->type & GST_PAD_PROBE_TYPE_BUFFER)
    g_string_append_printf (
        order, "%u ", (guint) GST_BUFFER_OFFSET (info->data));
  else
    g_string_append_printf (order, "%s ", GST_EVENT_TYPE_NAME (info->data));
  return GST_PAD_PROBE_OK;
}

GST_START_TEST (held_back_frames_keep_their_place)
{
  const gboolean live = __i__;
  const StdVbiLayout layout = std_vbi_card_layout (STD_VBI_CARD_BT8X8, 625);
  g_autofree char *caps = raw_caps (&layout);
  g_autoptr (GString) order = g_string_new (NULL);
  g_autoptr (GstHarness) harness = harness_new ("vbidec", NULL, NULL);

  gst_harness_set_live (harness, live);
  gst_harness_set_src_caps_str (harness, caps);
  gst_pad_add_probe (harness->sinkpad, GST_PAD_PROBE_TYPE_DATA_DOWNSTREAM,
      log_order, order, NULL);

  gst_harness_push (harness, worn_frame (&layout, 0));
  ck_assert_uint_eq (order->len > 0, live);
  if (live)
    return;
  gst_harness_push_event (harness, gst_event_new_gap (PAL_FRAME, PAL_FRAME));
  gst_harness_push (harness, worn_frame (&layout, 2));
  gst_harness_set_src_caps_str (harness, SLICED_525);
  ck_assert_str_eq (order->str, "0 gap 2 caps segment ");

  g_string_truncate (order, 0);
  gst_harness_set_src_caps_str (harness, caps);
  gst_harness_push (harness, worn_frame (&layout, 3));
  gst_harness_push_event (harness, gst_event_new_eos ());
  ck_assert_str_eq (order->str, "caps segment 3 eos ");
}
GST_END_TEST

/* With a trained model, every frame stays in the element for 8 frames, while it
 * is decoded. With a new one, the first come out as soon as it has settled. */
GST_START_TEST (renegotiation_keeps_what_recovery_has_learnt)
{
  const StdVbiLayout layout = std_vbi_card_layout (STD_VBI_CARD_BT8X8, 625);
  g_autofree char *caps = raw_caps (&layout);
  g_autoptr (GstHarness) harness =
      harness_new ("vbidec", NULL, "application/x-teletext");

  gst_harness_set_live (harness, FALSE);
  gst_harness_set_src_caps_str (harness, caps);
  ck_assert (!convert (harness, worn_frame (&layout, 0)));
  for (guint i = 1; i < 10; i++)
    gst_harness_push (harness, worn_frame (&layout, i));
  ck_assert_uint_gt (gst_harness_buffers_received (harness), 2);

  gst_harness_set_sink_caps_str (harness, "application/x-t42");
  for (guint i = 10; i < 18; i++)
    gst_harness_push (harness, worn_frame (&layout, i));
  ck_assert_uint_eq (gst_harness_buffers_received (harness), 10);
  gst_harness_push (harness, worn_frame (&layout, 18));
  ck_assert_uint_eq (gst_harness_buffers_received (harness), 11);
}
GST_END_TEST

GST_START_TEST (the_output_follows_downstream)
{
  g_autoptr (GstHarness) harness =
      harness_new ("vbidec", SLICED_625, "application/x-t42");
  g_autoptr (GstBuffer) packets = convert (harness, teletext_frame (0));

  gst_harness_set_sink_caps_str (harness, "application/x-teletext");
  g_autoptr (GstBuffer) units = convert (harness, teletext_frame (1));
  ck_assert_uint_eq (gst_buffer_get_size (packets), 32 * PACKET_SIZE);
  ck_assert_uint_eq (gst_buffer_get_size (units), 32 * 46);
}
GST_END_TEST

GST_START_TEST (lines_outside_the_layout_cost_one_warning)
{
  g_autoptr (GstHarness) harness =
      harness_new ("vbienc line-count-2=0", SLICED_625, NULL);
  g_autoptr (Watch) bus = watch (harness);

  for (guint i = 0; i < 2; i++)
    gst_buffer_unref (convert (harness, teletext_frame (i)));
  expect_message (bus, GST_MESSAGE_WARNING, "16 of a frame's 32");
  ck_assert (!pop_text (bus, GST_MESSAGE_WARNING));
}
GST_END_TEST

static const struct {
  const char *element, *in, *out, *text;
} mistakes[] = {
  { "vbienc norm=NTSC", "application/x-t42", NULL, "norm with 625 lines" },
  { "vbienc sampling-rate=5", SLICED_625, NULL, "sampling-rate" },
  { "vbienc", "video/x-raw,format=GRAY8,width=320,height=32,framerate=25/1",
      NULL, "is 2048x32" },
  { "vbidec", "application/x-vbi-raw,format=GRAY8", NULL,
      "sampling-rate field" },
  { "vbidec", "application/x-vbi-sliced", NULL, "lines field" },
  { "vbidec", "application/x-t42", S334_525, "takes none of the forms" },
};

GST_START_TEST (a_mistake_is_named)
{
  g_autoptr (GstHarness) harness =
      harness_new (mistakes[__i__].element, NULL, mistakes[__i__].out);
  g_autoptr (Watch) bus = watch (harness);
  g_autoptr (GstCaps) caps = gst_caps_from_string (mistakes[__i__].in);

  for (guint i = 0; i < 2; i++)
    gst_harness_push_event (harness, gst_event_new_caps (caps));
  expect_message (bus, GST_MESSAGE_ERROR, mistakes[__i__].text);
  ck_assert (!pop_text (bus, GST_MESSAGE_ERROR));
}
GST_END_TEST

static const char *const empty_routes[] = {
  APPSRC ("in", SLICED_525) " ! vbidec",
  APPSRC ("in", SLICED_625) " ! vbidec services=wss",
};

GST_START_TEST (an_output_that_must_stay_empty_costs_a_warning)
{
  g_autoptr (TestPipeline) pipeline = test_pipeline_launch (
      "%s ! application/x-t42 ! " APPSINK, empty_routes[__i__]);

  feed (pipeline, "in", frame_new (625, 0, NULL, 0));
  test_pipeline_wait (pipeline, GST_MESSAGE_WARNING, "only teletext-b", 0);
}
GST_END_TEST

GST_START_TEST (a_live_source_with_no_lines_costs_one_warning)
{
  const StdVbiLayout layout = std_vbi_card_layout (STD_VBI_CARD_EM28XX, 625);
  g_autofree char *caps = raw_caps (&layout);
  g_autoptr (GstHarness) harness = harness_new ("vbidec", caps, NULL);
  g_autoptr (Watch) bus = watch (harness);

  for (guint i = 0; i < 300; i++) {
    ck_assert (
        !convert (harness, raw_frame (&layout, frame_new (625, i, NULL, 0))));
    if (i == 5 * 25)
      expect_message (bus, GST_MESSAGE_WARNING, "the samples are flat");
    ck_assert (!pop_text (bus, GST_MESSAGE_WARNING));
  }
  gst_harness_push_event (harness, gst_event_new_eos ());
  expect_message (bus, GST_MESSAGE_WARNING | GST_MESSAGE_ELEMENT,
      "v4l2std-stats, frames=(guint64)300");
}
GST_END_TEST

GST_START_TEST (a_file_of_caption_pairs_has_one_a_frame)
{
  static const char pairs[] = "\xc1\xc2\x43\xc4\x45\x46";
  g_autoptr (TempFile) file = temp_file_new (pairs, strlen (pairs));
  g_autoptr (TestPipeline) pipeline = test_pipeline_launch (
      "filesrc location=%s blocksize=5 ! closedcaption/x-cea-608,format=raw ! "
      "vbienc ! vbidec ! closedcaption/x-cea-608,format=raw ! " APPSINK,
      file);
  g_autoptr (GstBufferList) out = collect (pipeline);

  ck_assert_uint_eq (gst_buffer_list_length (out), 3);
  for (gsize i = 0; i < 3; i++) {
    GstBuffer *frame = gst_buffer_list_get (out, i);

    gst_check_buffer_data (frame, pairs + 2 * i, 2);
    ck_assert_uint_eq (GST_BUFFER_PTS (frame), frame_time (525, i));
  }
  test_pipeline_expect_clean (pipeline);
}
GST_END_TEST

GST_START_TEST (unparsed_files_are_sent_to_vbiparse)
{
  const StdVbiLayout layout = std_vbi_card_layout (STD_VBI_CARD_BT8X8, 625);
  g_autofree char *caps = raw_caps (&layout);
  g_autoptr (TestPipeline) pipeline =
      test_pipeline_launch ("fakesrc sizetype=fixed filltype=zero "
                            "num-buffers=1 ! %s ! vbidec ! fakesink",
          __i__ ? caps : "identity");

  test_pipeline_expect_error (pipeline, "needs vbiparse", NULL);
}
GST_END_TEST

TCase *
convert_tests (void)
{
  TCase *tests = tcase_create ("convert");

  tcase_add_loop_test (tests, every_layout_round_trips, 0, 2 * STD_VBI_N_CARDS);
  tcase_add_loop_test (
      tests, teletext_round_trips, 0, G_N_ELEMENTS (teletext_routes));
  tcase_add_loop_test (tests, captions_round_trip, 0, 4);
  tcase_add_test (tests, caption_bytes_are_as_stock_elements_expect);
  tcase_add_test (tests, data_units_suit_teletextdec_and_mpegtsmux);
  tcase_add_test (tests, an_empty_frame_is_a_gap);
  tcase_add_test (tests, a_gap_is_drawn_as_blank_frames);
  tcase_add_loop_test (tests, samples_pass_with_no_copy, 0, 2);
  tcase_add_test (tests, damaged_sliced_data_costs_one_warning);
  tcase_add_test (tests, random_bytes_in_any_form_do_no_harm);
  tcase_add_test (tests, services_selects_lines);
  tcase_add_test (tests, values_are_posted_when_they_change);
  tcase_add_test (tests, unsynchronised_fields_cost_one_warning);
  tcase_add_loop_test (tests, held_back_frames_keep_their_place, 0, 2);
  tcase_add_test (tests, renegotiation_keeps_what_recovery_has_learnt);
  tcase_add_test (tests, the_output_follows_downstream);
  tcase_add_test (tests, lines_outside_the_layout_cost_one_warning);
  tcase_add_loop_test (tests, a_mistake_is_named, 0, G_N_ELEMENTS (mistakes));
  tcase_add_loop_test (tests, an_output_that_must_stay_empty_costs_a_warning, 0,
      G_N_ELEMENTS (empty_routes));
  tcase_add_test (tests, a_live_source_with_no_lines_costs_one_warning);
  tcase_add_test (tests, a_file_of_caption_pairs_has_one_a_frame);
  tcase_add_loop_test (tests, unparsed_files_are_sent_to_vbiparse, 0, 2);
  return tests;
}
