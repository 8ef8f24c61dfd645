/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How video flows through vbicombiner, whatever the VBI input does. */
#include <gst/allocators/allocators.h>
#include <sys/mman.h>

#include "combiner-rig.h"

/* Waits until the combiner waits on the clock, and returns until when. */
static GstClockTime
next_deadline (Rig *rig)
{
  g_autoptr (GstTestClock) clock = gst_harness_get_testclock (rig->video);
  GstClockTime time;
  GstClockID id;

  gst_test_clock_wait_for_next_pending_id (clock, &id);
  time = gst_clock_id_get_time (id);
  gst_clock_id_unref (id);
  return time;
}

/* Lets every wait on the clock end whose time has come, until @count frames are
 * out. A test clock never ends one by itself. */
static void
await_output (Rig *rig, guint count)
{
  g_autoptr (GstTestClock) clock = gst_harness_get_testclock (rig->video);

  while (gst_harness_buffers_received (rig->video) < count) {
    GstClockID id = gst_test_clock_process_next_clock_id (clock);

    if (id)
      gst_clock_id_unref (id);
    else
      g_usleep (1000);
  }
}

GST_START_TEST (live_video_waits_for_the_stated_latency_and_no_longer)
{
  g_autoptr (Rig) rig = rig_new (625, RIG_VIDEO, SLICED_625, TRUE);
  const GstClockTime latency = gst_harness_query_latency (rig->video);

  ck_assert_uint_eq (latency, PAL_FRAME + 80 * GST_MSECOND);

  /* VBI that comes after the video but in time. The clock does not move. */
  rig_push_video (rig, rig_video_new (rig, 0));
  ck_assert_uint_eq (next_deadline (rig), RIG_START + latency);
  rig_push_caption (rig, 0, 0);
  await_output (rig, 1);
  ck_assert_uint_eq (rig_pull_caption (rig), 0);

  /* VBI that does not come. */
  rig_push_video (rig, rig_video_new (rig, 1));
  ck_assert_uint_eq (next_deadline (rig), RIG_START + PAL_FRAME + latency);
  ck_assert_uint_eq (gst_harness_buffers_in_queue (rig->video), 0);
  gst_harness_set_time (rig->video, RIG_START + PAL_FRAME + latency);
  await_output (rig, 2);
  ck_assert_uint_eq (rig_pull_caption (rig), NO_CAPTION);

  /* When it comes after all, it does not land on the next frame. */
  rig_push_caption (rig, 1, 0);
  rig_push_caption (rig, 2, 0);
  rig_push_video (rig, rig_video_new (rig, 2));
  await_output (rig, 3);
  ck_assert_uint_eq (rig_pull_caption (rig), 2);
}
GST_END_TEST

GST_START_TEST (stalled_video_neither_blocks_nor_loses_live_vbi)
{
  g_autoptr (Rig) rig = rig_new (625, RIG_VIDEO, SLICED_625, TRUE);
  g_autoptr (GstClock) clock = gst_system_clock_obtain ();

  /* Time stands an hour short of the frames, so no deadline of theirs passes.
   */
  gst_element_set_clock (rig->video->element, clock);
  gst_element_set_base_time (rig->video->element, gst_clock_get_time (clock));
  for (guint i = 90000; i < 90100; i++)
    rig_push_caption (rig, i % 1000, 3600 * GST_SECOND);
  for (guint i = 0; i < 100; i++) {
    rig_push_video (rig, rig_video_new (rig, 90000 + i));
    ck_assert_uint_eq (rig_pull_caption (rig), i);
  }
}
GST_END_TEST

GST_START_TEST (video_does_not_wait_for_vbi_that_cannot_come)
{
  const gboolean live = __i__ % 2;
  const guint kind = __i__ / 2;
  g_autoptr (Rig) rig =
      rig_new (625, RIG_VIDEO, kind ? SLICED_625 : NULL, live);

  if (kind == 1) {
    gst_harness_push_event (rig->vbi, gst_event_new_eos ());
  } else if (kind == 2) {
    g_autoptr (GstPad) pad = gst_pad_get_peer (rig->vbi->srcpad);

    gst_pad_unlink (rig->vbi->srcpad, pad);
  } else if (kind == 3) {
    gst_harness_push_event (
        rig->vbi, gst_event_new_gap (RIG_START, 3 * PAL_FRAME));
  }
  for (guint i = 0; i < 3; i++) {
    rig_push_video (rig, rig_video_new (rig, i));
    ck_assert_uint_eq (rig_pull_caption (rig), NO_CAPTION);
  }
  gst_harness_push_event (rig->video, gst_event_new_eos ());
  gst_event_unref (pull_event (rig->video, GST_EVENT_EOS));
}
GST_END_TEST

GST_START_TEST (vbi_can_be_linked_later)
{
  g_autoptr (Rig) rig = rig_new (625, RIG_VIDEO, NULL, FALSE);

  rig_push_video (rig, rig_video_new (rig, 0));
  ck_assert_uint_eq (rig_pull_caption (rig), NO_CAPTION);

  rig->vbi = gst_harness_new_with_element (rig->video->element, "vbi", NULL);
  gst_harness_set_live (rig->vbi, FALSE);
  rig_push_video (rig, rig_video_new (rig, 1));
  gst_harness_set_src_caps_str (rig->vbi, SLICED_625);
  rig_push_caption (rig, 1, 0);
  ck_assert_uint_eq (rig_pull_caption (rig), 1);
}
GST_END_TEST

GST_START_TEST (bad_vbi_does_not_stop_the_video)
{
  StdVbiLayout layout = std_vbi_card_layout (STD_VBI_CARD_BT8X8, 625);

  if (__i__)
    layout.sampling_rate = 1;
  g_autofree char *caps = raw_caps (&layout);
  g_autoptr (Rig) rig = rig_new (625, RIG_VIDEO, caps, FALSE);

  for (guint i = 0; i < 3; i++)
    gst_buffer_unref (rig_combine (rig, i, caption_line (625, 0, i)));
  expect_message (
      rig->bus, GST_MESSAGE_WARNING, __i__ ? "sampling-rate" : "64 bytes");
  ck_assert (!pop_text (rig->bus, GST_MESSAGE_WARNING | GST_MESSAGE_ERROR));
}
GST_END_TEST

GST_START_TEST (video_events_pass_and_vbi_events_do_not)
{
  static const GstEventType expected[] = { GST_EVENT_STREAM_START,
    GST_EVENT_CAPS, GST_EVENT_SEGMENT, GST_EVENT_TAG, GST_EVENT_GAP };
  g_autoptr (Rig) rig = rig_new (625, RIG_VIDEO, SLICED_625, FALSE);
  GstEvent *gap = gst_event_new_gap (RIG_START, 2 * PAL_FRAME);

  gst_harness_push_event (rig->vbi,
      gst_event_new_custom (
          GST_EVENT_CUSTOM_DOWNSTREAM, gst_structure_new_empty ("vbi")));
  gst_harness_push_event (rig->video,
      gst_event_new_tag (gst_tag_list_new (GST_TAG_TITLE, "Tape", NULL)));
  gst_harness_push_event (rig->video, gap);
  for (guint i = 0; i < G_N_ELEMENTS (expected); i++) {
    g_autoptr (GstEvent) event = gst_harness_pull_event (rig->video);

    ck_assert_int_eq (GST_EVENT_TYPE (event), expected[i]);
  }
  for (guint i = 0; i < 3; i++)
    rig_push_caption (rig, i, 0);
  rig_push_video (rig, rig_video_new (rig, 2));
  ck_assert_uint_eq (rig_pull_caption (rig), 2);
  ck_assert_uint_eq (gst_harness_buffers_received (rig->video), 1);
}
GST_END_TEST

GST_START_TEST (dmabuf_and_video_meta_pass_untouched)
{
  static const char caps_text[] =
      "video/x-raw(memory:DMABuf),format=GRAY8,width=16,height=16,framerate=25/"
      "1";
  g_autoptr (Rig) rig = rig_new (625, caps_text, SLICED_625, FALSE);
  g_autoptr (GstCaps) caps = gst_caps_from_string (caps_text);
  g_autoptr (GstQuery) query = gst_query_new_allocation (caps, TRUE);
  g_autoptr (GstAllocator) allocator = gst_dmabuf_allocator_new ();
  g_autoptr (GstBuffer) in = frame_new (625, 0, NULL, 0);

  gst_harness_add_propose_allocation_meta (
      rig->video, GST_VIDEO_META_API_TYPE, NULL);
  ck_assert (gst_pad_peer_query (rig->video->srcpad, query));
  ck_assert (
      gst_query_find_allocation_meta (query, GST_VIDEO_META_API_TYPE, NULL));

  /* The file is empty, so reading a pixel would be fatal. The buffer is shared,
   * as it is behind a tee. */
  gst_buffer_append_memory (in,
      gst_dmabuf_allocator_alloc (allocator, memfd_create ("frame", 0), 4096));
  gst_buffer_add_video_meta (in, 0, GST_VIDEO_FORMAT_GRAY8, 16, 16)->stride[0] =
      64;
  rig_push_caption (rig, 0, 0);
  rig_push_video (rig, gst_buffer_ref (in));

  g_autoptr (GstBuffer) out = gst_harness_pull (rig->video);
  ck_assert_uint_eq (caption_of (out), 0);
  ck_assert_uint_eq (caption_of (in), NO_CAPTION);
  ck_assert (gst_buffer_peek_memory (out, 0) == gst_buffer_peek_memory (in, 0));
  ck_assert_int_eq (gst_buffer_get_video_meta (out)->stride[0], 64);
}
GST_END_TEST

#define SEEKABLE_VIDEO                                              \
  "videotestsrc ! video/x-raw,width=16,height=16,framerate=25/1 ! " \
  "vbicombiner name=c ! " APPSINK " max-buffers=1"

GST_START_TEST (flushing_seeks_keep_the_pairs)
{
  const gboolean linked = __i__;
  StdVbiLine lines[200];

  for (guint i = 0; i < G_N_ELEMENTS (lines); i++)
    lines[i] = caption_line (625, 0, i);
  g_autoptr (TempFile) file = temp_file_new (lines, sizeof lines);
  g_autoptr (TestPipeline) pipeline = test_pipeline_new (SEEKABLE_VIDEO
      " filesrc location=%s ! vbiparse packets-per-frame=1 ! %s",
      file, linked ? "c.vbi" : "fakesink");

  test_pipeline_set_state (pipeline, GST_STATE_PLAYING);
  for (guint i = 1; i <= 20; i++) {
    const guint target = i * 71 % 230;

    ck_assert (gst_element_seek_simple (test_pipeline_get (pipeline, "out"),
        GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH, target * PAL_FRAME));
    /* A seek that overtakes the bin's return to PLAYING leaves the sink in
     * preroll. */
    ck_assert_int_eq (
        gst_element_get_state (pipeline->pipeline, NULL, NULL, TEST_TIMEOUT),
        GST_STATE_CHANGE_SUCCESS);
    for (guint n = target; n < target + 3; n++) {
      g_autoptr (GstSample) sample = test_pipeline_pull (pipeline, "out");

      ck_assert_uint_eq (
          gst_sample_get_segment (sample)->start, target * PAL_FRAME);
      ck_assert_uint_eq (
          GST_BUFFER_PTS (gst_sample_get_buffer (sample)), n * PAL_FRAME);
      ck_assert_uint_eq (caption_of (gst_sample_get_buffer (sample)),
          linked && n < G_N_ELEMENTS (lines) ? n : NO_CAPTION);
    }
  }
  test_pipeline_expect_clean (pipeline);
}
GST_END_TEST

GST_START_TEST (a_seek_that_vbi_cannot_follow_is_refused)
{
  g_autoptr (TestPipeline) pipeline = test_pipeline_launch (
      SEEKABLE_VIDEO " " APPSRC ("vbi", SLICED_625) " ! c.vbi");

  for (guint i = 0; i < 10; i++) {
    const StdVbiLine line = caption_line (625, 0, i);

    feed (pipeline, "vbi", frame_new (625, i, &line, sizeof line));
    g_autoptr (GstSample) sample = test_pipeline_pull (pipeline, "out");
    ck_assert_uint_eq (caption_of (gst_sample_get_buffer (sample)), i);
    ck_assert (!gst_element_seek_simple (
        pipeline->pipeline, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH, GST_SECOND));
  }
}
GST_END_TEST

/* Pushes frame 0 at @now, and ends every wait but its extended one. */
static void
push_overdue_video (Rig *rig, GstClockTime now)
{
  g_autoptr (GstTestClock) clock = gst_harness_get_testclock (rig->video);

  gst_harness_query_latency (rig->video);
  gst_harness_set_time (rig->video, now);
  rig_push_video (rig, rig_video_new (rig, 0));
  while (next_deadline (rig) <= now) {
    GstClockID id = gst_test_clock_process_next_clock_id (clock);

    g_clear_pointer (&id, gst_clock_id_unref);
  }
}

GST_START_TEST (overdue_video_still_meets_the_vbi_that_comes_with_it)
{
  g_autoptr (Rig) rig = rig_new (625, RIG_VIDEO, SLICED_625, TRUE);
  const GstClockTime now = RIG_START + GST_SECOND;

  push_overdue_video (rig, now);
  ck_assert_uint_eq (next_deadline (rig), now + 40 * GST_MSECOND);
  rig_push_caption (rig, 0, 0);
  await_output (rig, 1);
  ck_assert_uint_eq (rig_pull_caption (rig), 0);
}
GST_END_TEST;

GST_START_TEST (overdue_video_waits_only_once_for_vbi_that_has_stopped)
{
  g_autoptr (Rig) rig = rig_new (625, RIG_VIDEO, SLICED_625, TRUE);
  const GstClockTime now = RIG_START + GST_SECOND;

  push_overdue_video (rig, now);
  gst_harness_set_time (rig->video, now + 40 * GST_MSECOND);
  await_output (rig, 1);
  rig_push_video (rig, rig_video_new (rig, 1));
  await_output (rig, 2);
  ck_assert_uint_eq (rig_pull_caption (rig), NO_CAPTION);
}
GST_END_TEST;

static GstPadProbeReturn
note_event (GstPad *pad, GstPadProbeInfo *info, gpointer events)
{
  g_ptr_array_add (events, gst_event_ref (GST_PAD_PROBE_INFO_EVENT (info)));
  return GST_PAD_PROBE_OK;
}

static GPtrArray *
note_events (TestPipeline *pipeline, const char *element)
{
  g_autoptr (GstPad) pad = gst_element_get_static_pad (
      test_pipeline_get (pipeline, element), "sink");
  GPtrArray *events =
      g_ptr_array_new_with_free_func ((GDestroyNotify) gst_event_unref);

  gst_pad_add_probe (
      pad, GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, note_event, events, NULL);
  return events;
}

/* With tags, an event follows the segment ahead of the first buffer. */
GST_START_TEST (the_video_keeps_its_stream_and_its_one_segment)
{
  g_autoptr (TestPipeline) pipeline =
      test_pipeline_new ("videotestsrc num-buffers=2 ! %s ! vbicombiner name=c "
                         "! fakesink name=out",
          __i__ ? "taginject tags=title=x" : "identity");
  g_autoptr (GPtrArray) sent = note_events (pipeline, "c");
  g_autoptr (GPtrArray) received = note_events (pipeline, "out");
  g_autoptr (GstPad) srcpad =
      gst_element_get_static_pad (test_pipeline_get (pipeline, "c"), "src");
  g_autoptr (GstEvent) sticky = NULL;

  test_pipeline_set_state (pipeline, GST_STATE_PLAYING);
  test_pipeline_wait_eos (pipeline, TEST_TIMEOUT);
  ck_assert_uint_eq (sent->len, 4 + __i__);
  ck_assert_uint_eq (received->len, sent->len);
  for (guint i = 0; i < sent->len; i++) {
    ck_assert_str_eq (GST_EVENT_TYPE_NAME (received->pdata[i]),
        GST_EVENT_TYPE_NAME (sent->pdata[i]));
  }
  sticky = gst_pad_get_sticky_event (srcpad, GST_EVENT_STREAM_START, 0);
  ck_assert (received->pdata[0] == sent->pdata[0] && sticky == sent->pdata[0]);
}
GST_END_TEST;

TCase *
combiner_stream_tests (void)
{
  TCase *tests = tcase_create ("combiner-stream");

  tcase_add_test (tests, live_video_waits_for_the_stated_latency_and_no_longer);
  tcase_add_test (tests, stalled_video_neither_blocks_nor_loses_live_vbi);
  tcase_add_loop_test (
      tests, video_does_not_wait_for_vbi_that_cannot_come, 0, 8);
  tcase_add_test (tests, overdue_video_still_meets_the_vbi_that_comes_with_it);
  tcase_add_test (
      tests, overdue_video_waits_only_once_for_vbi_that_has_stopped);
  tcase_add_test (tests, vbi_can_be_linked_later);
  tcase_add_loop_test (tests, bad_vbi_does_not_stop_the_video, 0, 2);
  tcase_add_test (tests, video_events_pass_and_vbi_events_do_not);
  tcase_add_loop_test (
      tests, the_video_keeps_its_stream_and_its_one_segment, 0, 2);
  tcase_add_test (tests, dmabuf_and_video_meta_pass_untouched);
  tcase_add_loop_test (tests, flushing_seeks_keep_the_pairs, 0, 2);
  tcase_add_test (tests, a_seek_that_vbi_cannot_follow_is_refused);
  return tests;
}
