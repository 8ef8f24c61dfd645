/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The field order from motion, on a textured scene with a tape's noise. */
#include "common/video/field-order.h"

#include "suites.h"

#define WIDTH 256
#define HEIGHT 144
#define TEXTURE_SIZE 512
#define TWO_SECONDS 50
#define OBJECT_SIZE 64

/* When each field of frame n was shot, in field periods. */
typedef enum {
  TOP_FIRST,
  BOTTOM_FIRST,
  FILM,
  FILM_WITH_PULLDOWN, /* 3:2, top field first */
} Camera;

typedef struct {
  const char *name;
  gint pan_x, pan_y; /* pixels a field, of the background */
  gint object; /* the same, of a square in front of it */
  gint noise, flicker; /* in levels; flicker is between the two fields */
  guint shot_length; /* frames between cuts, or 0 */
} Scene;

static const Scene moving[] = {
  { "pan", 2 },
  { "noisy pan", 2, .noise = 16 },
  { "tilt", 0, 1, .noise = 6 },
  { "fast tilt", 0, 2, .noise = 6 },
  { "object", .object = 2, .noise = 6 },
  { "object and flicker", .object = 3, .noise = 6, .flicker = 3 },
  { "cuts", 1, 1, .noise = 6, .shot_length = 7 },
};

static const Scene motionless[] = {
  { "still" },
  { "noisy still", .noise = 12, .flicker = 4 },
  { "snow", .noise = 127 },
  { "slide show", .noise = 4, .shot_length = 3 },
};

static guint8 texture[TEXTURE_SIZE][TEXTURE_SIZE];

/* Rectangles of all sizes over each other, which is how photographs look to
 * statistics. */
static void
paint_texture (GRand *random)
{
  for (guint i = 0; i < 6000; i++) {
    const guint limit = 4 + 6000 / (i + 30);
    const guint left = g_rand_int (random), top = g_rand_int (random);
    const guint width = 4 + g_rand_int (random) % limit;
    const guint height = 4 + g_rand_int (random) % limit;
    const guint8 level = (guint8) g_rand_int_range (random, 40, 200);

    for (guint n = 0; n < width * height; n++)
      texture[(top + n / width) % TEXTURE_SIZE]
             [(left + n % width) % TEXTURE_SIZE] = level;
  }
}

static guint
time_of (Camera camera, guint frame, guint row)
{
  switch (camera) {
    case TOP_FIRST:
      return 2 * frame + row % 2;
    case BOTTOM_FIRST:
      return 2 * frame + 1 - row % 2;
    case FILM:
      return 2 * frame;
    default:
      return (2 * frame + row % 2) * 2 / 5 * 2;
  }
}

static void
shoot (const Scene *scene, Camera camera, guint frame, GRand *random,
    guint8 picture[HEIGHT][WIDTH])
{
  const guint shot = scene->shot_length ? frame / scene->shot_length : 0;
  guint32 noise = g_rand_int (random);

  for (guint y = 0; y < HEIGHT; y++) {
    const guint time = time_of (camera, frame, y);

    for (guint x = 0; x < WIDTH; x++) {
      const guint within = (x - time * scene->object) % WIDTH;
      const gboolean on_object =
          scene->object && within < OBJECT_SIZE && y - 40 < OBJECT_SIZE;
      const gint level = on_object
          ? texture[300 + y][within]
          : texture[(y + time * scene->pan_y + 97 * shot) % TEXTURE_SIZE]
                   [(x + time * scene->pan_x + 151 * shot) % TEXTURE_SIZE];
      gint value = level + (gint) (y % 2) * scene->flicker;

      noise = noise * 1664525 + 1013904223;
      value += (gint) ((noise >> 16) % (2 * scene->noise + 1)) - scene->noise;
      picture[y][x] = (guint8) CLAMP (value, 0, 255);
    }
  }
}

/* The first verdict within @frames, which are numbered @step apart. */
static StdScan
judge (const Scene *scene, Camera camera, guint frames, guint step)
{
  static guint8 picture[HEIGHT][WIDTH];
  g_autoptr (StdFieldOrder) order = std_field_order_new (WIDTH, HEIGHT);
  g_autoptr (GRand) random = g_rand_new_with_seed (625);
  StdScan scan = STD_SCAN_UNKNOWN;

  g_test_message ("%s, camera %d", scene->name, camera);
  paint_texture (random);
  for (guint n = 0; n < frames && scan == STD_SCAN_UNKNOWN; n++) {
    shoot (scene, camera, n, random, picture);
    scan = std_field_order_push (order, n * step, picture[0], 1, WIDTH);
  }
  return scan;
}

static void
movement_tells_within_two_seconds (void)
{
  for (guint i = 0; i < G_N_ELEMENTS (moving); i++) {
    g_assert_cmpint (
        judge (&moving[i], TOP_FIRST, TWO_SECONDS, 1), ==, STD_SCAN_TOP_FIRST);
    g_assert_cmpint (judge (&moving[i], BOTTOM_FIRST, TWO_SECONDS, 1), ==,
        STD_SCAN_BOTTOM_FIRST);
  }
  g_assert_cmpint (judge (&moving[0], FILM_WITH_PULLDOWN, TWO_SECONDS, 1), ==,
      STD_SCAN_TOP_FIRST);
}

static void
stills_noise_and_film_tell_nothing (void)
{
  for (guint i = 0; i < G_N_ELEMENTS (moving); i++)
    g_assert_cmpint (judge (&moving[i], FILM, 250, 1), ==, STD_SCAN_UNKNOWN);
  for (guint i = 0; i < G_N_ELEMENTS (motionless); i++)
    g_assert_cmpint (
        judge (&motionless[i], TOP_FIRST, 250, 1), ==, STD_SCAN_UNKNOWN);
}

static void
frames_with_a_gap_between_them_are_not_compared (void)
{
  g_assert_cmpint (
      judge (&moving[0], TOP_FIRST, TWO_SECONDS, 2), ==, STD_SCAN_UNKNOWN);
}

static void
any_size_is_read_within_its_bounds (void)
{
  static const guint sizes[] = { 1, 2, 20, 21, 31, 32, 33, 37 };

  for (guint i = 0; i < G_N_ELEMENTS (sizes) * G_N_ELEMENTS (sizes); i++) {
    const guint width = sizes[i % G_N_ELEMENTS (sizes)];
    const guint height = sizes[i / G_N_ELEMENTS (sizes)];
    g_autoptr (StdFieldOrder) order = std_field_order_new (width, height);
    g_autofree guint8 *samples = g_malloc0 ((gsize) width * height);

    for (guint n = 0; n < 2; n++)
      g_assert_cmpint (std_field_order_push (order, n, samples, 1, width), ==,
          STD_SCAN_UNKNOWN);
  }
}

void
add_field_order_tests (void)
{
  g_test_add_func ("/field-order/movement", movement_tells_within_two_seconds);
  g_test_add_func ("/field-order/silence", stills_noise_and_film_tell_nothing);
  g_test_add_func (
      "/field-order/gaps", frames_with_a_gap_between_them_are_not_compared);
  g_test_add_func ("/field-order/sizes", any_size_is_read_within_its_bounds);
}
