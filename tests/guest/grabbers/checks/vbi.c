/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* VBI data stays with its own frame. */
#include "rig.h"

/* On em28xx, the frame before the second loss comes after vbicombiner's
 * deadline. */
#define LOSSES "stall,+1,play,+6,stall,+6,play"
#define VBI_SINK "application/x-vbi-sliced ! fakesink name=lines " SINK_OPTIONS

GST_START_TEST (test_captions_on_their_frames)
{
  g_autoptr (Rig) rig = rig_new (NTSC, NULL);

  rig_launch (rig,
      "%s ! queue ! vbicombiner name=combiner ! " SINK
      " vbisrc ! queue ! combiner.vbi",
      rig_source (rig));
  rig_wait_for_buffers (rig, 10);

  const gint start = rig_run (rig, LOSSES);
  rig_wait_for_frame (rig, start + 18);
  rig_finish (rig);
  rig_expect_accounted (rig);
  rig_expect_missing (rig, start - 3, "...x......xxxxxx.....");
  for (gint number = frame_number (frames_get (rig->frames, 0));
       number < start + 18; number++) {
    const Frame *frame = frames_find (rig->frames, number);

    /* At first, the VBI stream may not have started. */
    rig_expect (rig,
        !frame || frame->caption == number ||
            (number < start - 3 && frame->caption == MARKS_NONE),
        "Frame %d has the caption of %d", number, frame->caption);
  }
}
GST_END_TEST;

/* A VBI buffer can be complete half a frame before its picture, so vbicombiner
 * looks for it from three quarters of a frame before to a quarter after.
 * Returns how many frames came on both nodes. */
static guint
expect_paired (Rig *rig, const Frames *lines)
{
  guint pairs = 0;

  for (guint i = 0; i < frames_count (lines); i++) {
    const Frame *vbi = frames_get (lines, i);
    const gint number = frame_number (vbi);
    const Frame *video =
        number == MARKS_NONE ? NULL : frames_find (rig->frames, number);

    if (!video)
      continue;

    const double lag = (double) GST_CLOCK_DIFF (video->pts, vbi->pts) /
        (double) video->duration;
    rig_expect (rig, lag > -0.75 && lag < 0.25,
        "The VBI of frame %d is %.2f frames after its picture", number, lag);
    pairs++;
  }
  return pairs;
}

static Frames *
capture_both (Rig *rig, const char *video_options, const char *vbi_options)
{
  rig_launch (rig, "%s %s ! " SINK " vbisrc %s ! " VBI_SINK, rig_source (rig),
      video_options, vbi_options);
  return frames_watch (
      test_pipeline_get (rig->pipeline, "lines"), rig->grabber);
}

/* Each field's row is a digit away from an earlier one, which recovery=repeats
 * must not put in its place. */
GST_START_TEST (test_teletext_with_its_frames)
{
  g_autoptr (Rig) rig = rig_new (PAL, NULL);
  g_autoptr (Frames) lines =
      capture_both (rig, "", __i__ ? "recovery=repeats" : "");

  rig_wait_for_buffers (rig, 10);

  const gint start = rig_run (rig, LOSSES);
  rig_wait_for_frame (rig, start + 18);
  rig_finish (rig);
  rig_expect_accounted (rig);
  fail_unless (expect_paired (rig, lines) >= 14);
  for (gint number = start - 3; number < start + 16; number++)
    rig_expect (rig,
        !frames_find (lines, number) == !frames_find (rig->frames, number),
        "Frame %d came on only one node", number);
}
GST_END_TEST;

/* With read(), em28xx starts a stream in the first poll or read. */
GST_START_TEST (test_both_nodes_by_read)
{
  g_autoptr (Rig) rig = rig_new (PAL, NULL);
  g_autoptr (Frames) lines = capture_both (rig, "io-mode=rw", "io-mode=rw");

  rig_wait_for_buffers (rig, 15);
  rig_finish (rig);
  rig_expect (rig, frames_count (lines) >= 8, "Only %u VBI frames came",
      frames_count (lines));
  fail_if (frame_number (frames_get (lines, 7)) == MARKS_NONE);
  fail_if (frame_number (frames_get (rig->frames, 14)) == MARKS_NONE);
}
GST_END_TEST;

/* The driver makes a VBI row twice as long as the video is wide. */
GST_START_TEST (test_narrow_video_is_named)
{
  g_autoptr (Rig) rig = rig_new (PAL, NULL);

  rig_launch (rig, "%s ! video/x-raw,width=640 ! " SINK, rig_source (rig));
  rig_wait_for_buffers (rig, 1);

  g_autoptr (TestPipeline) vbi = test_pipeline_launch ("vbisrc ! " VBI_SINK);
  test_pipeline_expect_error (vbi, "720", NULL);
}
GST_END_TEST;

void
add_vbi_tests (TCase *tests)
{
  tcase_add_test (tests, test_captions_on_their_frames);
  tcase_add_loop_test (tests, test_teletext_with_its_frames, 0, 2);
  tcase_add_test (tests, test_both_nodes_by_read);
  if (g_str_equal (card->chip, "cx231xx"))
    tcase_add_test (tests, test_narrow_video_is_named);
}
