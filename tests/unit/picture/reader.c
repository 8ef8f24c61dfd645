/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/vbi/payload.h"
#include "pictures.h"

#define BT601 (720 / 13.5e6)

typedef struct {
  guint row;
  StdVbiLine line; /* as it should be read */
} Row;

static StdVbiPictureReader *
reader_new (const Picture *picture)
{
  return std_vbi_picture_reader_new (
      picture->width, picture->height, picture->system, STD_VBI_ALL_SERVICES);
}

/* Letters, which are of neither field in particular. */
static StdVbiLine
letters (guint field, GRand *rand)
{
  return (StdVbiLine){ STD_VBI_CAPTION_525, field, 21,
    .data = { std_vbi_parity_encode (g_rand_int_range (rand, 0x20, 0x80)),
        std_vbi_parity_encode (g_rand_int_range (rand, 0x20, 0x80)) } };
}

/* @rows are in the order in which their lines should come. */
static void
check (StdVbiPictureReader *reader, const Picture *picture, const Row *rows,
    guint n_rows, GRand *rand)
{
  g_autofree guint8 *luma = picture_new (picture, rand);
  g_autofree char *name = g_strdup_printf ("%ux%u, %.1f us", picture->width,
      picture->height, picture->row_time * 1e6);
  StdVbiLine expected[STD_VBI_PICTURE_MAX_ROWS], got[STD_VBI_PICTURE_MAX_ROWS];
  gsize n_got;

  for (guint i = 0; i < n_rows; i++) {
    picture_draw (picture, luma, rows[i].row, &rows[i].line, rand);
    expected[i] = rows[i].line;
  }
  n_got = std_vbi_picture_reader_read (
      reader, luma, STD_VBI_PICTURE_MAX_ROWS, -1, got);
  assert_lines (name, (StdVbiFrame){ got, n_got }, expected, n_rows);
}

/* Each picture has a reader of its own, so none profits from an earlier one. */
static void
test_any_row_and_scale (void)
{
  static const guint widths[] = { 352, 480, 640, 704, 720, 768, 1024, 1920 };
  g_autoptr (GRand) rand = g_rand_new_with_seed (1);

  for (guint i = 0; i < 400; i++) {
    const guint top = g_rand_int_range (rand, 0, 24);
    Picture picture = { i % 2 ? 525 : 625, widths[i / 2 % 8], i % 2 ? 486 : 576,
      g_rand_double_range (rand, 51.8e-6, 56e-6),
      { .blanking = g_rand_int_range (rand, 0, 40),
          .white = g_rand_int_range (rand, 150, 256),
          .bandwidth = 3e6,
          .noise = 3 } };
    g_autoptr (StdVbiPictureReader) reader = reader_new (&picture);
    const Row ntsc[] = { { top, random_line (STD_VBI_VITC, 0, 0, rand) },
      { top + 14, letters (0, rand) }, { top + 15, letters (1, rand) } };
    const Row pal[] = { { top, random_line (STD_VBI_VITC, 0, 0, rand) },
      { top + 8, random_line (STD_VBI_WSS, 0, 23, rand) } };

    if (picture.system == 525)
      check (reader, &picture, ntsc, 3, rand);
    else /* WSS needs 7.5 MHz */
      check (reader, &picture, pal, picture.width < 480 ? 1 : 2, rand);
  }
}

static void
test_blanking_rows (void)
{
  const Picture pal = { 625, 720, 608, BT601, { .noise = 2 } };
  const Picture ntsc = { 525, 720, 512, BT601, { .noise = 2 } };
  g_autoptr (StdVbiPictureReader) pal_reader = reader_new (&pal);
  g_autoptr (StdVbiPictureReader) ntsc_reader = reader_new (&ntsc);
  g_autoptr (GRand) rand = g_rand_new_with_seed (2);

  for (guint i = 0; i < 20; i++) {
    check (pal_reader, &pal,
        (Row[]){ { 0, random_line (STD_VBI_TELETEXT_B, 0, 0, rand) },
            { 24, random_line (STD_VBI_VITC, 0, 0, rand) },
            { 18, random_line (STD_VBI_VPS, 0, 16, rand) },
            { 32, random_line (STD_VBI_WSS, 0, 23, rand) },
            { 3, random_line (STD_VBI_TELETEXT_B, 1, 0, rand) } },
        5, rand);
    check (ntsc_reader, &ntsc,
        (Row[]){ { 14, random_line (STD_VBI_VITC, 0, 0, rand) },
            { 26, random_line (STD_VBI_CGMS, 0, 20, rand) },
            { 28, letters (0, rand) }, { 29, letters (1, rand) } },
        4, rand);
  }
}

/* Row 9 of a field of 608 rows is line 16, and row 30 is in the picture. */
static void
test_blanking_rows_of_a_field (void)
{
  const Picture picture = { 625, 720, 608, BT601, { .noise = 2 } };
  g_autoptr (StdVbiPictureReader) reader = reader_new (&picture);
  g_autoptr (GRand) rand = g_rand_new_with_seed (5);
  g_autofree guint8 *luma = picture_new (&picture, rand);
  const StdVbiLine above = random_line (STD_VBI_TELETEXT_B, 1, 0, rand);
  const StdVbiLine inside = random_line (STD_VBI_TELETEXT_B, 1, 0, rand);
  StdVbiLine got[STD_VBI_PICTURE_MAX_ROWS];
  gsize n_got;

  picture_draw (&picture, luma, 9, &above, rand);
  picture_draw (&picture, luma, 30, &inside, rand);
  n_got = std_vbi_picture_reader_read (
      reader, luma, STD_VBI_PICTURE_MAX_ROWS, 1, got);
  assert_lines ("second field", (StdVbiFrame){ got, n_got }, &above, 1);
}

static void
test_fields (void)
{
  const Picture picture = { 525, 720, 486, BT601 };
  const StdVbiLine xds = { STD_VBI_CAPTION_525, 1, 21, .data = { 0x01, 0x83 } };
  g_autoptr (GRand) rand = g_rand_new_with_seed (3);
  g_autoptr (StdVbiPictureReader) usual = reader_new (&picture);
  g_autoptr (StdVbiPictureReader) late = reader_new (&picture);
  g_autoptr (StdVbiPictureReader) swapped = reader_new (&picture);
  StdVbiLine early = xds;

  /* A row keeps its field while the other is away. */
  check (usual, &picture, (Row[]){ { 1, letters (0, rand) } }, 1, rand);
  check (usual, &picture, (Row[]){ { 2, letters (1, rand) } }, 1, rand);

  /* The picture starts below line 21. */
  check (late, &picture, (Row[]){ { 0, xds } }, 1, rand);
  check (late, &picture, (Row[]){ { 0, letters (1, rand) } }, 1, rand);

  /* Against the order of two rows, one code is not enough. */
  early.field = 0;
  check (swapped, &picture, (Row[]){ { 0, early }, { 1, letters (1, rand) } },
      2, rand);
  check (swapped, &picture, (Row[]){ { 1, letters (0, rand) }, { 0, xds } }, 2,
      rand);
}

static void
test_false_lines (void)
{
  static const Picture pictures[] = { { 525, 720, 486, BT601 },
    { 625, 720, 576, BT601 }, { 525, 720, 512, BT601 },
    { 625, 720, 608, BT601 } };

  for (guint i = 0; i < G_N_ELEMENTS (pictures); i++)
    g_assert_cmpuint (picture_count_false_lines (&pictures[i], 500, i), ==, 0);
}

static void
test_odd_sizes (void)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (4);

  g_assert_null (std_vbi_picture_reader_new (64, 480, 525, STD_VBI_CAPTIONS));
  g_assert_null (
      std_vbi_picture_reader_new (100000, 480, 525, STD_VBI_CAPTIONS));
  for (guint width = 128; width < 13000; width = width * 5 / 4 + 1) {
    const Picture picture = { 525, width, 1, BT601 };
    const StdVbiLine line = letters (0, rand);
    g_autoptr (StdVbiPictureReader) reader = reader_new (&picture);
    g_autofree guint8 *luma = g_malloc (width);
    StdVbiLine got[STD_VBI_PICTURE_MAX_ROWS];

    picture_draw (&picture, luma, 0, &line, rand);
    assert_lines ("one row",
        (StdVbiFrame){
            got, std_vbi_picture_reader_read (reader, luma, 1, -1, got) },
        &line, 1);
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/picture/any-row-and-scale", test_any_row_and_scale);
  g_test_add_func ("/picture/blanking-rows", test_blanking_rows);
  g_test_add_func (
      "/picture/blanking-rows-of-a-field", test_blanking_rows_of_a_field);
  g_test_add_func ("/picture/fields", test_fields);
  g_test_add_func ("/picture/odd-sizes", test_odd_sizes);
  g_test_add_func ("/picture/false-lines", test_false_lines);
  return g_test_run ();
}
