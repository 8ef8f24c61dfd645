/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A bad tape, a bad cable and a slow consumer. */
#include "rig.h"

/* The documented latency with fillers, 3.5 frames, and a frame for a UVC stick,
 * which holds each one back. */
#define MAX_LAG 5
/* The documented 0.3 s for which frames without a signal can pass. */
#define STATUS_FRAMES 9

static void
expect_signal_messages (Rig *rig)
{
  test_pipeline_wait (rig->pipeline, GST_MESSAGE_INFO, "Signal recovered", 0);
  rig_expect (rig,
      test_pipeline_count (rig->pipeline, GST_MESSAGE_WARNING, "Signal lost") ==
          1,
      "The loss of signal was not reported once");
}

static void
expect_reason (Rig *rig, gint number, const char *reason)
{
  rig_expect (rig, g_str_equal (rig_reason (rig, number), reason),
      "The reason for frame %d is %s, not %s", number, rig_reason (rig, number),
      reason);
}

/* Each frame of the range has a buffer that came in time. */
static void
expect_live (Rig *rig, gint first, gint last)
{
  for (gint number = first; number <= last; number++) {
    const Frame *frame = rig_buffer_at (rig, number);

    rig_expect (rig, frame && frame->arrival <= number + MAX_LAG,
        "Nothing came in time for frame %d", number);
  }
}

GST_START_TEST (test_lost_and_short_frames)
{
  g_autoptr (Rig) rig = rig_new (__i__, NULL);

  rig_capture (rig, "");

  const gint start = rig_run (rig, "stall,+1,play,+6,stall,+3,play,+6,short");
  const gint cut = start + 16;
  rig_wait_for_frame (rig, cut + 6);
  rig_finish (rig);
  rig_expect_accounted (rig);
  rig_expect_missing (rig, start - 3, "...x......xxx......?......");
  expect_reason (rig, start, "driver");

  const Frame *frame = rig_buffer_at (rig, cut);
  rig_expect (rig, !frame == (card->short_frame == SHORT_LOST),
      "The short frame %s", frame ? "came" : "was lost");
  if (card->short_frame == SHORT_FLAGGED)
    fail_unless (frame && frame->flags & GST_BUFFER_FLAG_CORRUPTED);
}
GST_END_TEST;

/* Stops the frames for a while, by the script's @step. Fillers must stay live,
 * and at most @extra more frames may be lost. */
static void
expect_interruption (
    Rig *rig, const char *step, gint length, gint extra, const char *reason)
{
  g_autofree char *script = g_strdup_printf ("%s,+%d,play", step, length);

  rig_capture (rig, "fill=repeat");

  const gint start = rig_run (rig, script);
  const gint back = rig_wait_for_frame (rig, start);
  rig_wait_for_frame (rig, back + 8);
  expect_signal_messages (rig);
  rig_finish (rig);
  rig_expect_accounted (rig);
  rig_expect_missing (rig, start - 3, card->completes_late ? "..?x" : "...x");
  rig_expect (rig, back <= start + length + extra,
      "The tape went on at frame %d, and the capture at %d", start + length,
      back);
  expect_live (rig, start - 1, back + 8);
  expect_reason (rig, start + 20, reason);
}

/* Where the card says why nothing comes, no restart adds to the loss. */
GST_START_TEST (test_outage)
{
  g_autoptr (Rig) rig = rig_new (PAL, NULL);

  expect_interruption (rig, "no-signal", 30, card->detects_signal ? 0 : 2,
      card->detects_signal ? "no-signal" : "stall");
}
GST_END_TEST;

/* It lasts long enough for a restart. */
GST_START_TEST (test_stall)
{
  g_autoptr (Rig) rig = rig_new (NTSC, NULL);

  expect_interruption (rig, "stall", 120, card->start_frames, "stall");
}
GST_END_TEST;

GST_START_TEST (test_frames_without_signal)
{
  g_autoptr (Rig) rig = rig_new (NTSC, NULL);

  rig_capture (rig, "no-signal=drop");

  const gint start = rig_run (rig, "blank,+20,play");
  rig_wait_for_frame (rig, start + 20 + STATUS_FRAMES);
  expect_signal_messages (rig);
  rig_finish (rig);
  rig_expect_accounted (rig);
  for (gint i = STATUS_FRAMES + 1; i < 19; i++)
    expect_reason (rig, start + i, "no-signal");
  /* No picture of the tape is dropped with them. */
  rig_expect_missing (rig, start - 3, "...x");
  rig_expect_missing (rig, start + 19, "x.........");
}
GST_END_TEST;

/* The card is away for 5 s, and then its driver has to probe it. */
GST_START_TEST (test_replug)
{
  g_autoptr (Rig) rig = rig_new (NTSC, NULL);

  rig_capture (rig, "");

  const gint start = rig_run (rig, "unplug,+150,plug");
  const gint back = rig_wait_for_frame (rig, start);
  rig_wait_for_frame (rig, back + 8);
  rig_finish (rig);
  rig_expect_caps (rig, "%s,height=480", card->media_type);
  rig_expect_accounted (rig);
  rig_expect_missing (rig, back, ".........");
  expect_reason (rig, start + 75, "unplugged");
}
GST_END_TEST;

static GstPadProbeReturn
hold_up (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  g_usleep (G_TIME_SPAN_SECOND);
  return GST_PAD_PROBE_REMOVE;
}

/* Most of these drivers leave no gap in their sequence when that happens. */
GST_START_TEST (test_slow_consumer)
{
  g_autoptr (Rig) rig = rig_new (PAL, NULL);

  rig_capture (rig, "buffers=8");

  g_autoptr (GstPad) pad = gst_element_get_static_pad (
      test_pipeline_get (rig->pipeline, "sink"), "sink");
  const gint start = grabber_frame (rig->grabber);
  gst_pad_add_probe (pad, GST_PAD_PROBE_TYPE_BUFFER, hold_up, NULL, NULL);
  rig_wait_for_frame (rig, start + 35);
  rig_finish (rig);
  rig_expect_accounted (rig);
  expect_reason (rig, start + 18, "consumer");
  rig_expect_missing (rig, start + 30, "......");
}
GST_END_TEST;

void
add_fault_tests (TCase *tests)
{
  tcase_add_loop_test (tests, test_lost_and_short_frames, 0, N_STANDARDS);
  tcase_add_test (tests, test_outage);
  tcase_add_test (tests, test_stall);
  tcase_add_test (tests, test_slow_consumer);
  if (!card->crashes_when_unplugged)
    tcase_add_test (tests, test_replug);
  if (card->detects_signal)
    tcase_add_test (tests, test_frames_without_signal);
}
