/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Captions, which must go out exactly once, and with their picture. */
#include "vbi-rig.h"

#define CAPTIONS(format, rate)                                              \
  APPSRC "caps=\"closedcaption/x-cea-608,format=" format ",framerate=" rate \
         "\" ! "

/* The wire frame in which each numbered caption of the first field left. They
 * must be all from 0 on, in order. */
static GArray *
take_captions (SimCard *card, guint32 id, guint line)
{
  g_autoptr (GArray) shown = take_fresh (card, SIM_VBI);
  GArray *frames = g_array_new (FALSE, FALSE, sizeof (guint64));

  for (guint i = 0; i < shown->len; i++) {
    g_autoptr (GArray) lines = read_shown (card, SHOWN (shown, i));
    const StdVbiLine *caption = find_line (lines, id, 0);

    if (!caption || line_number (caption) < 0)
      continue;
    ck_assert_uint_eq (caption->line, line);
    ck_assert_int_eq (line_number (caption), frames->len);
    g_array_append_val (frames, SHOWN (shown, i)->frame);
  }
  return frames;
}

static void
push_pairs (TestPipeline *pipeline, guint system, guint from, guint to)
{
  for (guint i = from; i < to; i++) {
    const StdVbiLine line = numbered_line (STD_VBI_CAPTION_525, 0, 21, i);

    push (pipeline, "src", vbi_frame (system, i, line.data, 2));
  }
}

GST_START_TEST (captions_go_out_in_either_system)
{
  static const struct {
    const char *card;
    guint system, line;
  } cases[] = { { "output", 525, 21 }, { "output,vbi=raw", 525, 21 },
    { "output,norm=NTSC", 625, 22 } };
  const guint system = cases[__i__].system;
  SimCard *card = sim_add ("%s", cases[__i__].card);
  g_autoptr (TestPipeline) pipeline = test_pipeline_launch (
      CAPTIONS ("raw", "%s") VBISINK, system == 525 ? "30000/1001" : "25/1");

  push_pairs (pipeline, system, 0, 10);
  test_pipeline_set_state (pipeline, GST_STATE_PAUSED);
  sleep_frames (5);
  test_pipeline_set_state (pipeline, GST_STATE_PLAYING);
  push_pairs (pipeline, system, 10, 20);
  finish (pipeline);
  sleep_frames (5);

  g_autoptr (GArray) frames = take_captions (card,
      system == 525 ? STD_VBI_CAPTION_525 : STD_VBI_CAPTION_625,
      cases[__i__].line);
  ck_assert_uint_eq (frames->len, 20);
  test_pipeline_expect_clean (pipeline);
}
GST_END_TEST;

/* ivtv takes any amount at once, and loses what its queue cannot hold. */
GST_START_TEST (writes_that_never_block_are_paced)
{
  SimCard *card = sim_add ("ivtv-output,vbi-backlog=8");
  g_autoptr (TestPipeline) pipeline = test_pipeline_launch (
      CAPTIONS ("raw", "30000/1001") VBISINK "sync=%d", __i__);

  push_pairs (pipeline, 525, 0, 600);
  finish (pipeline);

  g_autoptr (GArray) frames = take_captions (card, STD_VBI_CAPTION_525, 21);
  ck_assert_uint_eq (frames->len, 600);
  /* The first write starts the card, so all fall on the very edge of a slot,
   * and rounding may once put one on the other side. */
  ck_assert_uint_le (
      g_array_index (frames, guint64, 599) - g_array_index (frames, guint64, 0),
      600);
  ck_assert_uint_eq (sim_state (card).streams[SIM_VBI].lost, 0);
}
GST_END_TEST;

/* Frames have a caption in threes, with padding between: frame 4n + k has
 * number 3n + k. */
static GstPadProbeReturn
add_caption (GstPad *pad, GstPadProbeInfo *probe, gpointer unused)
{
  const guint frame = GST_BUFFER_OFFSET (probe->data);
  const StdVbiLine line =
      numbered_line (STD_VBI_CAPTION_525, 0, 21, frame - frame / 4);
  guint8 triplets[] = { 0x8c, 0x80, 0x80, 0x0c, 0x80, 0x80 };

  if (frame % 4 != 3)
    memcpy (triplets + 1, line.data, 2);
  gst_buffer_add_video_caption_meta (probe->data,
      GST_VIDEO_CAPTION_TYPE_CEA608_S334_1A, triplets, sizeof triplets);
  return GST_PAD_PROBE_OK;
}

static const struct {
  const char *card;
  guint phase; /* ms */
} partners[] = {
  { "keep-last", 0 },
  { "keep-last", 9 },
  { "keep-last", 17 },
  { "jitter=2ms", 25 },
  { "keep-last,fields=alternate", 5 },
  { "keep-last,jitter=2ms,ppm=3000", 0 },
  { "keep-last,jitter=2ms,ppm=-3000", 0 },
};

GST_START_TEST (extracted_captions_stay_on_their_frames)
{
  const guint frames = strstr (partners[__i__].card, "ppm") ? 1200 : 40;
  SimCard *card = sim_add (CARD ",%s", partners[__i__].card);
  g_autoptr (TestPipeline) pipeline = test_pipeline_new (SOURCE
      "ccextractor name=cc cc.src ! queue ! videosink name=video "
      "cc.caption ! queue ! " VBISINK,
      frames, TINY_NTSC);
  g_autoptr (GstPad) pad =
      gst_element_get_static_pad (test_pipeline_get (pipeline, "src"), "src");
  guint displaced = 0;

  mark_frames (pipeline);
  gst_pad_add_probe (pad, GST_PAD_PROBE_TYPE_BUFFER, add_caption, NULL, NULL);
  test_pipeline_set_state (pipeline, GST_STATE_PAUSED);
  g_usleep (partners[__i__].phase * 1000);
  test_pipeline_set_state (pipeline, GST_STATE_PLAYING);
  test_pipeline_wait_eos (pipeline, 2 * TEST_TIMEOUT);

  g_autoptr (GArray) captions = take_captions (card, STD_VBI_CAPTION_525, 21);
  g_autoptr (GArray) shown = take_fresh (card, SIM_VIDEO);
  guint since_drop = G_MAXUINT16, previous = 0;

  ck_assert_uint_eq (captions->len, frames * 3 / 4);
  ck_assert_uint_ge (
      shown->len + get_stat_of (pipeline, "video", "dropped"), frames);
  for (guint i = 0; i < shown->len; i++) {
    const guint frame = SHOWN (shown, i)->mark.frame;

    since_drop = frame > previous + 1 ? 0 : since_drop + 1;
    previous = frame;
    /* Frame 0 is shown from preroll on. */
    if (frame == 0 || frame % 4 == 3)
      continue;
    const guint64 late = g_array_index (captions, guint64, frame - frame / 4) -
        SHOWN (shown, i)->frame;

    /* A dropped frame's caption pushes the next along, up to the padding. */
    fail_if (late > (since_drop < 2), "frame %u", frame);
    displaced += late;
  }
  ck_assert_uint_le (displaced, 2 * get_stat_of (pipeline, "video", "dropped"));
  ck_assert_uint_eq (get_stat (pipeline, "dropped"),
      get_stat_of (pipeline, "video", "dropped"));
  test_pipeline_expect_clean (pipeline);
}
GST_END_TEST;

void
add_caption_tests (TCase *tests)
{
  tcase_add_loop_test (tests, captions_go_out_in_either_system, 0, 3);
  tcase_add_loop_test (tests, writes_that_never_block_are_paced, 0, 2);
  tcase_add_loop_test (tests, extracted_captions_stay_on_their_frames, 0,
      G_N_ELEMENTS (partners));
}
