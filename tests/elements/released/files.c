/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Files that the first release saved open whole. Each holds four frames of a
 * simulated card, of which the third was lost. NAME.sliced is what that
 * release's vbidec made of NAME.gdp. */
#include <gst/check/gstcheck.h>

#include "support.h"

static const struct {
  const char *file, *chain, *expected;
  GstClockTime last_pts;
} files[] = {
  { "raw-625.gdp", "gdpdepay ! vbidec", "raw-625.sliced", 100000000 },
  { "raw-525.gdp", "gdpdepay ! vbidec", "raw-525.sliced", 83416334 },
  { "sliced-625.gdp", "gdpdepay ! vbidec", "sliced-625.sliced", 100000000 },
  { "sliced-525.gdp", "gdpdepay ! vbidec", "sliced-525.sliced", 83416334 },
  { "sliced-625.gdp", "gdpdepay ! vbidec ! application/x-t42", "pages.t42",
      100000000 },
  { "pages.t42", "vbiparse ! vbienc ! vbidec ! application/x-t42", "pages.t42",
      0 },
};

GST_START_TEST (a_saved_file_opens_whole)
{
  g_autofree char *path = g_build_filename (FOLDER, files[__i__].file, NULL);
  g_autofree char *answer =
      g_build_filename (FOLDER, files[__i__].expected, NULL);
  g_autoptr (TestPipeline) test = test_pipeline_new (
      "filesrc name=in ! %s ! appsink name=out sync=false", files[__i__].chain);
  g_autofree char *expected = NULL;
  GstClockTime pts = GST_CLOCK_TIME_NONE;
  gsize size, at = 0;

  ck_assert (g_file_get_contents (answer, &expected, &size, NULL));
  ck_assert_uint_gt (size, 0);
  g_object_set (test_pipeline_get (test, "in"), "location", path, NULL);
  test_pipeline_set_state (test, GST_STATE_PLAYING);
  while (at < size) {
    g_autoptr (GstSample) sample = test_pipeline_pull (test, "out");
    GstBuffer *buffer = gst_sample_get_buffer (sample);
    const gsize length = gst_buffer_get_size (buffer);

    ck_assert_uint_le (at + length, size);
    ck_assert_int_eq (gst_buffer_memcmp (buffer, 0, expected + at, length), 0);
    at += length;
    pts = GST_BUFFER_PTS (buffer);
  }
  ck_assert_uint_eq (pts, files[__i__].last_pts);
  ck_assert (!test_pipeline_try_pull (test, "out", TEST_TIMEOUT));
  test_pipeline_expect_clean (test);
}
GST_END_TEST;

static Suite *
released_suite (void)
{
  Suite *suite = suite_create ("released");
  TCase *tc = tcase_create ("files");

  suite_add_tcase (suite, tc);
  tcase_add_loop_test (tc, a_saved_file_opens_whole, 0, G_N_ELEMENTS (files));
  return suite;
}

GST_CHECK_MAIN (released)
