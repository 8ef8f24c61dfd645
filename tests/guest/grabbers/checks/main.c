/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* stdsrc and vbisrc on the real driver of the chip that V4L2STD_CHIP names. */
#include "rig.h"

#define EM28XX                                                               \
  .detects_standard = TRUE, .detects_signal = TRUE, .has_vbi = TRUE,         \
  .starts_muted = TRUE, .completes_late = TRUE, .media_type = "video/x-raw", \
  .short_frame = SHORT_UNNOTICED
#define UVC .is_uvc = TRUE, .start_frames = 4

static const Card cards[] = {
  { "usbtv", .media_type = "video/x-raw", .start_frames = 4 },
  { "em2860-saa7113", EM28XX, .start_frames = 5, .change_frames = 19 },
  { "em2860-tvp5150", EM28XX, .needs_colour = TRUE, .start_frames = 80,
      .change_frames = 19 },
  { "stk1160", .detects_standard = TRUE, .detects_signal = TRUE,
      .completes_late = TRUE, .media_type = "video/x-raw", .start_frames = 4 },
  { "cx231xx", .crashes_when_unplugged = TRUE, .detects_signal = TRUE,
      .has_vbi = TRUE, .short_frame = SHORT_LOST, .media_type = "video/x-raw",
      .start_frames = 4 },
  { "uvc", UVC, .short_frame = SHORT_LOST, .media_type = "video/x-raw" },
  { "uvc-mjpeg", UVC, .short_frame = SHORT_UNNOTICED,
      .media_type = "image/jpeg" },
  /* It has no size of a standard, and gets only the tests that need none. */
  { "uvc-hdmi", UVC },
};

const Card *card;

static Suite *
grabbers_suite (void)
{
  static const char *const elements[] = { "stdsrc", "fakesink", "matroskamux",
    "videoconvert" };
  Suite *suite = suite_create ("grabbers");

  for (guint i = 0; i < G_N_ELEMENTS (cards); i++) {
    if (!g_strcmp0 (cards[i].chip, g_getenv ("V4L2STD_CHIP")))
      card = &cards[i];
  }
  if (!card)
    g_error ("Set V4L2STD_CHIP to one of the chips in docs/guest.md");
  /* Once, rather than in each test's process: the guest is slow to load them.
   */
  for (guint i = 0; i < G_N_ELEMENTS (elements); i++)
    gst_object_unref (gst_element_factory_make (elements[i], NULL));

  TCase *tests = tcase_create (card->chip);
  if (card->is_uvc)
    add_uvc_tests (tests);
  if (card->media_type) {
    add_picture_tests (tests);
    add_standard_tests (tests);
    add_fault_tests (tests);
    add_sound_tests (tests);
  }
  if (card->has_vbi)
    add_vbi_tests (tests);
  suite_add_tcase (suite, tests);
  return suite;
}

GST_CHECK_MAIN (grabbers)
