/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finding the tape's standard, and being wrong about it. */
#include "rig.h"

#define RATE_FRAMES 40
/* The ten that wait-for-signal asks for, and 0.3 s to notice the signal. */
#define WAITED_FRAMES 19

static void
wait_for_height (Rig *rig, guint height)
{
  for (guint i = 0;; i++) {
    gint actual = 0;

    rig_wait_for_buffers (rig, i + 1);
    gst_structure_get_int (
        gst_caps_get_structure (frames_get (rig->frames, i)->caps, 0), "height",
        &actual);
    if (actual == (gint) height) {
      rig_wait_for_buffers (rig, i + 5);
      return;
    }
    rig_expect (rig, i < 150, "The height never became %u", height);
  }
}

static void
expect_standard (Rig *rig, const Standard *standard)
{
  const Frame *last = frames_get (rig->frames, frames_count (rig->frames) - 1);

  rig_expect_caps (rig, "%s,height=%u,framerate=%s", card->media_type,
      standard->height, standard->rate);
  rig_expect (rig, frame_number (last) != MARKS_NONE, "The picture is wrong");
}

/* The card is set to NTSC, and a PAL tape plays. */
GST_START_TEST (test_wrong_norm_is_reported)
{
  g_autoptr (Rig) rig = rig_new (PAL, NULL);
  guint64 lost;

  rig_launch (rig, "stdsrc name=src norm=NTSC ! " SINK);
  rig_wait_for_buffers (rig, RATE_FRAMES);
  rig_expect (rig,
      test_pipeline_count (rig->pipeline, GST_MESSAGE_WARNING, "PAL") == 1,
      "No single warning names PAL");

  g_autoptr (GstStructure) stats = NULL;
  g_object_get (
      test_pipeline_get (rig->pipeline, "src"), "stats", &stats, NULL);
  fail_unless (gst_structure_get_uint64 (stats, "lost", &lost));
  rig_expect (rig, lost == 0, "Frames are said to be lost");
}
GST_END_TEST;

/* An earlier program has left the card in the other standard. */
GST_START_TEST (test_auto_finds_the_standard)
{
  g_autoptr (Rig) rig = rig_new (__i__, NULL);

  rig_launch (rig, "stdsrc norm=%s ! " SINK, standards[!__i__].name);
  test_pipeline_set_state (rig->pipeline, GST_STATE_PLAYING);
  g_usleep (G_TIME_SPAN_SECOND / 10);
  rig_launch (rig, "stdsrc name=src ! " SINK);
  wait_for_height (rig, rig->standard->height);
  expect_standard (rig, rig->standard);
}
GST_END_TEST;

GST_START_TEST (test_change_of_standard)
{
  g_autoptr (Rig) rig = rig_new (__i__, NULL);
  const Standard *next = &standards[!__i__];
  g_autofree char *script =
      g_strdup_printf ("no-signal,+5,%s,play", next->name);

  rig_capture (rig, "");
  rig_run (rig, script);
  wait_for_height (rig, next->height);
  expect_standard (rig, next);
}
GST_END_TEST;

/* The recorder is started first, and Play is pressed later. */
GST_START_TEST (test_wait_for_signal)
{
  g_autoptr (Rig) rig = rig_new (__i__ % 2, __i__ < 2 ? "no-signal" : "blank");

  rig_launch (rig, "%s wait-for-signal=true ! " SINK, rig_source (rig));
  g_usleep ((2 * card->start_frames + 2 * card->change_frames + 35) *
      G_TIME_SPAN_SECOND / 25);
  rig_expect (rig, frames_count (rig->frames) == 0, "It did not wait");

  const gint start = rig_run (rig, "play");
  rig_wait_for_buffers (rig, 10);
  rig_finish (rig);

  const Frame *first = frames_get (rig->frames, 0);
  rig_expect (rig,
      frame_number (first) >= start &&
          frame_number (first) <=
              start + WAITED_FRAMES + card->change_frames + card->start_frames,
      "The tape began at frame %d", start);
  fail_unless (
      gst_caps_is_equal (first->caps, frames_get (rig->frames, 9)->caps));
  expect_standard (rig, rig->standard);
  rig_expect_accounted (rig);
}
GST_END_TEST;

/* A TVP5150 reports it as no signal. */
GST_START_TEST (test_monochrome_tape_is_kept)
{
  g_autoptr (Rig) rig = rig_new (PAL, NULL);

  rig_capture (rig, "no-signal=drop");

  const gint start = rig_run (rig, "monochrome,+20,play");
  rig_wait_for_frame (rig, start + 24);
  rig_expect_missing (rig, start, "........................");
}
GST_END_TEST;

GST_START_TEST (test_monochrome_tape_ends_the_wait)
{
  g_autoptr (Rig) rig = rig_new (__i__, "blank");

  rig_launch (rig, "stdsrc name=src wait-for-signal=true ! " SINK);
  g_usleep ((2 * card->start_frames + 2 * card->change_frames + 35) *
      G_TIME_SPAN_SECOND / 25);
  rig_expect (rig, frames_count (rig->frames) == 0, "It did not wait");

  const gint start = rig_run (rig, "monochrome");
  rig_wait_for_buffers (rig, 50);
  rig_finish (rig);
  rig_expect (rig,
      frame_number (frames_get (rig->frames, 0)) <=
          start + WAITED_FRAMES + card->change_frames + card->start_frames,
      "The tape began at frame %d", start);
  expect_standard (rig, rig->standard);
  rig_expect_accounted (rig);
  rig_expect (rig,
      test_pipeline_count (rig->pipeline, GST_MESSAGE_WARNING, "no colour") ==
          (card->needs_colour ? 1 : 0),
      "The lack of colour was not reported as the card sees it");
}
GST_END_TEST;

void
add_standard_tests (TCase *tests)
{
  tcase_add_test (tests, test_wrong_norm_is_reported);
  tcase_add_loop_test (
      tests, test_wait_for_signal, 0, card->detects_signal ? 4 : 2);
  /* Set to PAL, the others send nothing of an NTSC tape. */
  if (!card->is_uvc)
    tcase_add_loop_test (tests, test_auto_finds_the_standard, PAL,
        card->detects_standard ? N_STANDARDS : PAL + 1);
  if (card->detects_standard) {
    tcase_add_loop_test (tests, test_change_of_standard, 0, N_STANDARDS);
    tcase_add_test (tests, test_monochrome_tape_is_kept);
    tcase_add_loop_test (
        tests, test_monochrome_tape_ends_the_wait, 0, N_STANDARDS);
  }
}
