/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What each buffer says about itself: field, timecode and frame type. */
#include "rig.h"

#define WOVEN ",interlace-mode=interleaved"
#define TFF WOVEN ",field-order=top-field-first"
#define BFF WOVEN ",field-order=bottom-field-first"
#define FIELDS                                                     \
  "video/x-raw(format:Interlaced),format=YUY2,width=96,height=64," \
  "interlace-mode=alternate,framerate=25/1"

static const struct {
  const char *fields, *caps, *options;
  enum v4l2_field expected;
  gboolean warns;
} orders[] = {
  { "interlaced+interlaced-bt", TINY_PAL TFF, "", V4L2_FIELD_INTERLACED },
  { "interlaced+interlaced-bt", TINY_PAL BFF, "", V4L2_FIELD_INTERLACED_BT },
  { "interlaced+interlaced-tb", TINY_NTSC BFF, "", V4L2_FIELD_INTERLACED },
  { "interlaced+interlaced-tb", TINY_NTSC TFF, "", V4L2_FIELD_INTERLACED_TB },
  { "interlaced+interlaced-bt", TINY_PAL, "", V4L2_FIELD_INTERLACED },
  { "interlaced", TINY_PAL BFF, "", V4L2_FIELD_INTERLACED, TRUE },
  { "interlaced", TINY_PAL BFF, "field-order=bff", V4L2_FIELD_INTERLACED },
  { "interlaced+seq-bt", TINY_PAL BFF, "", V4L2_FIELD_SEQ_BT },
  { "interlaced+seq-tb", TINY_PAL TFF, "field=seq-tb", V4L2_FIELD_SEQ_TB },
  { "interlaced+top", TINY_PAL, "field=top", V4L2_FIELD_TOP },
};

GST_START_TEST (frames_get_the_field_mode_that_keeps_their_order)
{
  SimCard *card =
      sim_add (CARD ",record=pixels,fields=%s", orders[__i__].fields);
  g_autofree char *sink = g_strconcat (SINK, orders[__i__].options, NULL);
  g_autoptr (TestPipeline) pipeline = play (5, orders[__i__].caps, sink);
  g_autoptr (GArray) shown = take_fresh (card, SIM_VIDEO);
  const enum v4l2_field expected = orders[__i__].expected;
  const gboolean bottom_leads = expected == V4L2_FIELD_SEQ_BT;

  ck_assert_uint_eq (shown->len, 5);
  for (guint i = 0; i < shown->len; i++) {
    const guint8 *data = g_bytes_get_data (SHOWN (shown, i)->data, NULL);
    const gsize other_row = V4L2_FIELD_IS_SEQUENTIAL (expected) ? 16 : 1;
    SimMark other;

    ck_assert_int_eq (SHOWN (shown, i)->field, expected);
    ck_assert_int_eq (
        SHOWN (shown, i)->mark.field == V4L2_FIELD_BOTTOM, bottom_leads);
    fail_if (!sim_mark_read (data + other_row * SIM_MARK_SIZE, &other));
    ck_assert_int_eq (other.field == V4L2_FIELD_TOP, bottom_leads);
  }
  ck_assert_uint_eq (
      test_pipeline_count (pipeline, GST_MESSAGE_WARNING, "fieldorder"),
      orders[__i__].warns);
}
GST_END_TEST;

/* Every frame is its two fields, one straight after the other. Returns how many
 * frames there were from @from on. */
static guint
expect_pairs (SimCard *card, enum v4l2_field first, guint from)
{
  g_autoptr (GArray) shown = take_fresh (card, SIM_VIDEO);

  ck_assert_uint_gt (shown->len, 2 * (guint64) from);
  ck_assert_uint_eq (shown->len % 2, 0);
  for (guint i = 2 * from; i < shown->len; i += 2) {
    const SimShown *pair = SHOWN (shown, i);

    ck_assert_int_eq (pair[0].field, first);
    ck_assert_int_eq (
        pair[1].field, V4L2_FIELD_TOP + V4L2_FIELD_BOTTOM - first);
    ck_assert_int_eq (pair[0].mark.field, pair[0].field);
    ck_assert_int_eq (pair[1].mark.field, pair[1].field);
    ck_assert_uint_eq (pair[0].mark.frame, pair[1].mark.frame);
    ck_assert_int_lt (pair[1].time - pair[0].time, PAL_FRAME * 3 / 4);
    fail_if (i > 2 * from && pair[0].mark.frame <= pair[-1].mark.frame);
  }
  return shown->len / 2 - from;
}

GST_START_TEST (split_frames_keep_their_parity_through_drift)
{
  const gboolean ntsc = __i__ & 1, slow = __i__ & 2;
  SimCard *card = sim_add (
      CARD ",keep-last,fields=alternate,ppm=%d", slow ? -10000 : 10000);
  g_autoptr (TestPipeline) pipeline =
      play (400, ntsc ? TINY_NTSC WOVEN : TINY_PAL WOVEN, SINK);
  const guint frames =
      expect_pairs (card, ntsc ? V4L2_FIELD_BOTTOM : V4L2_FIELD_TOP, 0);

  ck_assert_uint_eq (frames, get_stat (pipeline, "rendered"));
  ck_assert_uint_eq (get_stat (pipeline, slow ? "repeated" : "dropped"), 0);
  ck_assert_int_le (
      ABS ((gint) get_stat (pipeline, slow ? "dropped" : "repeated") - 4), 1);
}
GST_END_TEST;

GST_START_TEST (a_missing_field_takes_its_partner_along)
{
  /* A first field, a second, and a second with the next frame's first. */
  static const guint64 missing = 1 << 6 | 1 << 13 | 1 << 21 | 1 << 22;
  SimCard *card = sim_add (CARD);
  g_autoptr (TestPipeline) pipeline =
      test_pipeline_launch (APPSRC "caps=\"" FIELDS "\" ! " SINK);

  for (guint i = 0; i < 40; i++) {
    GstBuffer *field = tiny_frame (0);
    guint8 row[SIM_MARK_SIZE];

    sim_mark_write (
        row, &(SimMark){ i / 2, i % 2 ? V4L2_FIELD_BOTTOM : V4L2_FIELD_TOP });
    gst_buffer_fill (field, 0, row, sizeof row);
    GST_BUFFER_PTS (field) = i * PAL_FRAME / 2;
    GST_BUFFER_DURATION (field) = PAL_FRAME / 2;
    GST_BUFFER_FLAG_SET (field,
        i % 2 ? GST_VIDEO_BUFFER_FLAG_BOTTOM_FIELD
              : GST_VIDEO_BUFFER_FLAG_TOP_FIELD);
    if (missing >> i & 1)
      gst_buffer_unref (field);
    else
      push (pipeline, "src", field);
  }
  finish (pipeline);

  /* Preroll shows the first field as both. */
  ck_assert_uint_eq (expect_pairs (card, V4L2_FIELD_TOP, 1), 16);
  ck_assert_uint_eq (get_stat (pipeline, "dropped-unusable"), 4);
  expect_account (pipeline, 20);
}
GST_END_TEST;

GST_START_TEST (timecode_goes_with_its_frame)
{
  SimCard *card = sim_add (CARD);
  g_autoptr (TestPipeline) pipeline = play (4, TINY_NTSC,
      "timecodestamper drop-frame=true set-internal-timecode=\"10:00:59;28\" "
      "! " SINK);
  g_autoptr (GArray) shown = take_fresh (card, SIM_VIDEO);
  static const guint8 labels[][3] = { { 0, 59, 28 }, { 0, 59, 29 }, { 1, 0, 2 },
    { 1, 0, 3 } };

  ck_assert_uint_eq (shown->len, 4);
  for (guint i = 0; i < shown->len; i++) {
    const struct v4l2_timecode *timecode = &SHOWN (shown, i)->timecode;

    fail_if (!(SHOWN (shown, i)->flags & V4L2_BUF_FLAG_TIMECODE));
    ck_assert_uint_eq (timecode->type, V4L2_TC_TYPE_30FPS);
    fail_if (!(timecode->flags & V4L2_TC_FLAG_DROPFRAME));
    ck_assert_uint_eq (timecode->hours, 10);
    ck_assert_uint_eq (timecode->minutes, labels[i][0]);
    ck_assert_uint_eq (timecode->seconds, labels[i][1]);
    ck_assert_uint_eq (timecode->frames, labels[i][2]);
  }
  test_pipeline_expect_clean (pipeline);
}
GST_END_TEST;

GST_START_TEST (compressed_frames_keep_size_and_type)
{
  static const struct {
    guint position;
    guint32 type;
  } frames[] = { { 1, V4L2_BUF_FLAG_KEYFRAME }, { 4, V4L2_BUF_FLAG_PFRAME },
    { 2, V4L2_BUF_FLAG_BFRAME }, { 3, V4L2_BUF_FLAG_BFRAME },
    { 5, V4L2_BUF_FLAG_PFRAME }, { 6, V4L2_BUF_FLAG_KEYFRAME } };
  SimCard *card = sim_add ("output,formats=H264,fields=progressive");
  g_autoptr (TestPipeline) pipeline = test_pipeline_launch (APPSRC
      "caps=\"video/x-h264,stream-format=byte-stream,alignment=au,width=720,"
      "height=576,framerate=25/1\" ! " SINK);

  for (guint i = 0; i < G_N_ELEMENTS (frames); i++) {
    GstBuffer *buffer = tiny_frame (frames[i].position);

    gst_buffer_set_size (buffer, 1000 + i);
    GST_BUFFER_DTS (buffer) = i * PAL_FRAME;
    if (frames[i].type != V4L2_BUF_FLAG_KEYFRAME)
      GST_BUFFER_FLAG_SET (buffer, GST_BUFFER_FLAG_DELTA_UNIT);
    /* However late, none may be dropped. */
    if (i == 1)
      sleep_frames (20);
    push (pipeline, "src", buffer);
  }
  finish (pipeline);

  g_autoptr (GArray) shown = take_fresh (card, SIM_VIDEO);
  ck_assert_uint_eq (shown->len, G_N_ELEMENTS (frames));
  for (guint i = 0; i < shown->len; i++) {
    ck_assert_uint_eq (SHOWN (shown, i)->bytesused, 1000 + i);
    ck_assert_uint_eq (SHOWN (shown, i)->flags &
            (V4L2_BUF_FLAG_KEYFRAME | V4L2_BUF_FLAG_PFRAME |
                V4L2_BUF_FLAG_BFRAME | V4L2_BUF_FLAG_TIMECODE),
        frames[i].type);
  }
}
GST_END_TEST;

GST_START_TEST (a_byte_stream_arrives_whole)
{
  const gsize size = 3000000;
  SimCard *card =
      sim_add ("ivtv-output,record=pixels%s", __i__ ? ",io=mmap" : "");
  g_autoptr (TestPipeline) pipeline = test_pipeline_launch (APPSRC "! " SINK);
  g_autoptr (GstPad) pad =
      gst_element_get_static_pad (test_pipeline_get (pipeline, "sink"), "sink");
  g_autoptr (GstCaps) caps = gst_caps_fixate (gst_pad_query_caps (pad, NULL));
  g_autofree guint8 *bytes = g_malloc (size);
  gsize at = 0;

  for (gsize i = 0; i < size; i++)
    bytes[i] = i % 251;
  g_object_set (test_pipeline_get (pipeline, "src"), "caps", caps, NULL);
  push (pipeline, "src", gst_buffer_new_memdup (bytes, 1000));
  push (pipeline, "src", gst_buffer_new_memdup (bytes + 1000, size - 1000));
  finish (pipeline);
  sleep_frames (10);

  g_autoptr (GArray) shown = take_fresh (card, SIM_VIDEO);
  for (guint i = 0; i < shown->len; i++) {
    gsize length;
    const guint8 *data = g_bytes_get_data (SHOWN (shown, i)->data, &length);

    fail_if (at + length > size || memcmp (data, bytes + at, length) != 0);
    at += length;
  }
  ck_assert_uint_eq (at, size);
}
GST_END_TEST;

void
add_field_tests (TCase *tests)
{
  tcase_add_loop_test (tests, frames_get_the_field_mode_that_keeps_their_order,
      0, G_N_ELEMENTS (orders));
  tcase_add_loop_test (
      tests, split_frames_keep_their_parity_through_drift, 0, 4);
  tcase_add_test (tests, a_missing_field_takes_its_partner_along);
  tcase_add_test (tests, timecode_goes_with_its_frame);
  tcase_add_test (tests, compressed_frames_keep_size_and_type);
  tcase_add_loop_test (tests, a_byte_stream_arrives_whole, 0, 2);
}
