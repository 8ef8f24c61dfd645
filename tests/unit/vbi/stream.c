/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* When frames come out of a slicer that has tape recovery. */
#include "rig.h"
#include "suites.h"

static guint
pull_all (StdVbiSlicer *slicer, GQueue *sent)
{
  StdVbiFrame frame;
  guint n_frames = 0;

  for (; std_vbi_slicer_pull (slicer, &frame); n_frames++) {
    g_autoptr (GArray) lines = g_queue_pop_head (sent);

    assert_lines ("pulled", frame, LINES (lines));
  }
  return n_frames;
}

/* Pushes a frame, with Teletext too smeared for a threshold if @worn. */
static void
push_frame (Rig *rig, gboolean worn, GQueue *sent)
{
  rig_choose (rig, STD_VBI_TELETEXT_B | STD_VBI_WSS | STD_VBI_VITC);
  rig_transmit (rig, (Channel){ .blur = worn ? 105e-9 : 0, .noise = 3 });
  std_vbi_slicer_push (rig->slicer, rig->samples);
  g_queue_push_tail (sent, g_array_ref (rig->lines));
}

static void
test_file_is_held_back (void)
{
  g_auto (Rig) rig = rig_new (
      std_vbi_card_layout (STD_VBI_CARD_CX88, 625), STD_VBI_SLICER_RECOVER);
  guint max_delay = std_vbi_slicer_get_max_delay (rig.slicer);
  GQueue sent = G_QUEUE_INIT;

  push_frame (&rig, FALSE, &sent);
  g_assert_cmpuint (pull_all (rig.slicer, &sent), ==, 1);

  push_frame (&rig, TRUE, &sent);
  g_assert_cmpuint (pull_all (rig.slicer, &sent), ==, 0);
  std_vbi_slicer_drain (rig.slicer);
  g_assert_cmpuint (pull_all (rig.slicer, &sent), ==, 1);

  for (guint i = 0; i < 2 * max_delay; i++) {
    push_frame (&rig, TRUE, &sent);
    pull_all (rig.slicer, &sent);
    g_assert_cmpuint (sent.length, <=, max_delay);
  }
  /* A trained model has the frames decoded that far ahead. */
  g_assert_cmpuint (sent.length, ==, max_delay);
  std_vbi_slicer_drain (rig.slicer);
  g_assert_cmpuint (pull_all (rig.slicer, &sent), ==, max_delay);

  /* A reset starts the learning anew, and a second one drops what it holds. */
  std_vbi_slicer_reset (rig.slicer);
  push_frame (&rig, TRUE, &sent);
  g_assert_cmpuint (pull_all (rig.slicer, &sent), ==, 0);
  std_vbi_slicer_reset (rig.slicer);
  std_vbi_slicer_drain (rig.slicer);
  g_assert_cmpuint (pull_all (rig.slicer, &sent), ==, 0);
  g_array_unref (g_queue_pop_head (&sent));
}

static void
test_live_is_prompt (void)
{
  g_auto (Rig) rig = rig_new (std_vbi_card_layout (STD_VBI_CARD_CX88, 625),
      STD_VBI_SLICER_RECOVER | STD_VBI_SLICER_LIVE);
  GQueue sent = G_QUEUE_INIT;

  g_assert_cmpuint (std_vbi_slicer_get_max_delay (rig.slicer), ==, 0);
  for (guint i = 0; i < 4; i++) {
    push_frame (&rig, TRUE, &sent);
    g_assert_cmpuint (pull_all (rig.slicer, &sent), ==, 1);
  }
}

/* No line is lost, and no frame stays held, when the signal becomes clean. */
static void
test_clean_after_worn (void)
{
  g_auto (Rig) rig = rig_new (
      std_vbi_card_layout (STD_VBI_CARD_CX88, 625), STD_VBI_SLICER_RECOVER);
  GQueue sent = G_QUEUE_INIT;

  push_frame (&rig, TRUE, &sent);
  for (guint i = 0; i < 4; i++)
    push_frame (&rig, FALSE, &sent);
  g_assert_cmpuint (pull_all (rig.slicer, &sent), ==, 5);
}

void
add_stream_tests (void)
{
  g_test_add_func ("/slicer/clean-after-worn", test_clean_after_worn);
  g_test_add_func ("/slicer/file-is-held-back", test_file_is_held_back);
  g_test_add_func ("/slicer/live-is-prompt", test_live_is_prompt);
}
