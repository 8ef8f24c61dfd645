/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Telling a picture from a flat screen and from noise. */
#include "common/video/content.h"

#include "suites.h"

#define WIDTH 720
#define HEIGHT 576

/* Grey, with a bright patch in the middle that has @share of the width and of
 * the height. The noise lies within @noise levels, and keeps its value for
 * @streak pixels. */
static gboolean
is_picture (gint contrast, double share, gint noise, guint streak)
{
  g_autoptr (GRand) random = g_rand_new_with_seed (contrast + noise + streak);
  g_autofree guint8 *samples = g_malloc ((gsize) WIDTH * HEIGHT);
  gint offset = 0;

  for (gint i = 0; i < WIDTH * HEIGHT; i++) {
    const gint x = i % WIDTH - WIDTH / 2, y = i / WIDTH - HEIGHT / 2;
    const gboolean inside =
        2 * ABS (x) < share * WIDTH && 2 * ABS (y) < share * HEIGHT;

    if (i % streak == 0)
      offset = g_rand_int_range (random, -noise, noise + 1);
    samples[i] = 100 + (inside ? contrast : 0) + offset;
  }
  return std_content_is_picture (samples, 1, WIDTH, WIDTH, HEIGHT);
}

static void
contrast_is_a_picture (void)
{
  g_assert_true (is_picture (16, 0.5, 0, 1));
  g_assert_true (is_picture (16, 0.5, 6, 1));
  g_assert_true (is_picture (60, 0.5, 30, 8));
  g_assert_true (is_picture (130, 0.1, 6, 1));
}

static void
flat_screens_borders_and_noise_are_none (void)
{
  g_assert_false (is_picture (0, 0, 0, 1));
  g_assert_false (is_picture (100, 0.8, 2, 1));
  for (gint noise = 4; noise <= 100; noise *= 5) {
    g_assert_false (is_picture (0, 0, noise, 1));
    g_assert_false (is_picture (0, 0, noise, 40));
    g_assert_false (is_picture (0, 0, noise, WIDTH));
  }
}

static void
any_size_is_read_within_its_bounds (void)
{
  for (guint side = 1; side < 40; side++) {
    g_autofree guint8 *samples = g_malloc0 ((gsize) side * side);

    g_assert_false (std_content_is_picture (samples, 1, side, side, side));
  }
}

void
add_content_tests (void)
{
  g_test_add_func ("/content/pictures", contrast_is_a_picture);
  g_test_add_func ("/content/none", flat_screens_borders_and_noise_are_none);
  g_test_add_func ("/content/sizes", any_size_is_read_within_its_bounds);
}
