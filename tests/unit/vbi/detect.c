/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finding the layout of a raw file from its content. */
#include <math.h>

#include "common/vbi/detect/aligner.h"
#include "common/vbi/detect/signature.h"
#include "files.h"
#include "suites.h"

static const StdVbiServices mixes[] = { STD_VBI_ALL_SERVICES, STD_VBI_TELETEXTS,
  STD_VBI_CAPTIONS };

/* Line numbers may be unknown, but never wrong. */
static void
assert_detected (const StdVbiDetection *found, const StdVbiLayout *layout,
    double rate_tolerance)
{
  const StdVbiLayout *got = &found->layout;
  const gsize size = std_vbi_layout_frame_size (layout);
  g_autofree char *text = std_vbi_detection_to_string (found);
  gboolean right = found->content == STD_VBI_CONTENT_KNOWN &&
      got->format == layout->format && got->interlaced == layout->interlaced &&
      fabs ((double) got->sampling_rate / layout->sampling_rate - 1) <=
          rate_tolerance &&
      (got->lines == layout->lines || found->assumed & STD_VBI_ASSUMED_LINES);

  /* Lone lines show the size of a field, which may be taken for a frame. */
  if (found->assumed & STD_VBI_ASSUMED_ROW_LENGTH)
    right &= std_vbi_layout_frame_size (got) == size ||
        std_vbi_layout_frame_size (got) == size / 2;
  else
    right &= got->samples_per_line == layout->samples_per_line &&
        std_vbi_layout_rows (got) == std_vbi_layout_rows (layout);
  for (guint field = 0; field < 2; field++)
    right &= got->first_line[field] == 0 ||
        got->first_line[field] == layout->first_line[field];
  if (!right) {
    g_test_fail_printf ("%u Hz, %u x %u, %u lines from %u, %u: %s, from %u, %u",
        layout->sampling_rate, layout->samples_per_line,
        std_vbi_layout_rows (layout), layout->lines, layout->first_line[0],
        layout->first_line[1], text, got->first_line[0], got->first_line[1]);
  }
}

static void
test_known_layouts (void)
{
  StdVbiKnownLayout known;

  for (guint index = 0; std_vbi_known_layout_next (&index, &known);) {
    const gboolean whole = known.card == STD_VBI_CARD_TBC;

    for (guint i = 0; i < (whole ? 1 : G_N_ELEMENTS (mixes)); i++) {
      g_autoptr (GByteArray) file = record_file (
          &known.layout, mixes[i], whole ? 1 : 5, &clean_channel, NULL);
      const StdVbiDetection found = detect_file (file);

      assert_detected (&found, &known.layout, 0);
      g_assert_cmpuint (found.layout.first_line[0], !=, 0);
    }
  }
}

/* No known layout has a row length like these. */
static StdVbiLayout
random_card (guint lines, GRand *rand)
{
  const guint rate = g_rand_int_range (rand, 12000000, 42000000);
  const double start = g_rand_double_range (rand, 0.1e-6, 9e-6);
  const guint count = g_rand_int_range (rand, 17, 20);
  const guint first = lines == 525 ? 8 : 6;

  return (StdVbiLayout){
    .sampling_rate = rate,
    .offset = start * rate,
    .samples_per_line =
        (guint) ((g_rand_double_range (rand, 63e-6, 64e-6) - start) * rate) /
            4 * 4 +
        1,
    .first_line = { first, first + std_vbi_field_distance (lines) },
    .line_count = { count, count },
    .synchronous = TRUE,
    .lines = lines,
  };
}

static void
test_unknown_cards (void)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (1);

  for (guint i = 0; i < (g_test_thorough () ? 160 : 16); i++) {
    const StdVbiLayout layout = random_card (i % 2 ? 525 : 625, rand);
    const gboolean worn = i / 2 % 4 == 3;
    Channel channel = worn ? worn_channel : clean_channel;
    g_autoptr (GByteArray) file = NULL;
    StdVbiDetection found;

    channel.row_start = (double) layout.offset / layout.sampling_rate;
    channel.sync = i / 8 % 2;
    file = record_file (&layout, worn ? STD_VBI_TELETEXTS : mixes[i / 2 % 4], 6,
        &channel, NULL);
    g_byte_array_remove_range (file, 0,
        i % 3 ? 0 : g_rand_int_range (rand, 1, layout.samples_per_line));
    found = detect_file (file);
    assert_detected (&found, &layout, found.assumed ? 0.01 : 0.003);
    g_assert_cmpuint (found.layout.first_line[0], ==, 0);
    if (i % 3 && !found.assumed)
      g_assert_cmpfloat_with_epsilon (
          found.layout.offset, layout.offset, 0.5e-6 * layout.sampling_rate);
  }
}

static void
test_depths (void)
{
  for (guint depth = 8; depth <= 16; depth += 2) {
    StdVbiLayout layout = std_vbi_card_layout (STD_VBI_CARD_CX88, 625);
    g_autoptr (GByteArray) file =
        record_file (&layout, STD_VBI_TELETEXTS, 3, &worn_channel, NULL);
    StdVbiDetection found;

    widen_samples (file, depth);
    layout.format = STD_VBI_FORMAT_GRAY16_LE;
    found = detect_file (file);
    assert_detected (&found, &layout, 0);
    g_assert_cmpuint (found.depth, ==, depth);
  }
}

static void
test_interlaced (void)
{
  for (guint lines = 525; lines <= 625; lines += 100) {
    StdVbiLayout layout = std_vbi_card_layout (STD_VBI_CARD_VIVID, lines);
    g_autoptr (GByteArray) file = NULL;
    StdVbiDetection found;

    layout.interlaced = TRUE;
    file = record_file (
        &layout, STD_VBI_CAPTIONS | STD_VBI_WSS, 5, &clean_channel, NULL);
    found = detect_file (file);
    assert_detected (&found, &layout, 0);
  }
}

/* Rows of 1439 samples read well as rows of 1440, for a while. */
static void
test_length_is_exact (void)
{
  StdVbiLayout layout = std_vbi_card_layout (STD_VBI_CARD_IVTV, 625);
  g_autoptr (GByteArray) file = NULL;
  StdVbiDetection found;

  layout.samples_per_line = 1439;
  file = record_file (&layout, STD_VBI_TELETEXTS, 2, &clean_channel, NULL);
  found = detect_file (file);
  assert_detected (&found, &layout, 0);
}

/* Captions at the rate of 625 lines, as vivid sends them, every 12 rows. Three
 * such fields would also make a frame of 625 lines. */
static void
test_pattern_decides_system (void)
{
  const StdVbiLayout layout = std_vbi_card_layout (STD_VBI_CARD_VIVID, 525);
  Channel channel = clean_channel;
  g_autoptr (GByteArray) file = NULL;
  StdVbiDetection found;

  channel.clock_error = 0.007;
  file = record_file (&layout, STD_VBI_CAPTIONS, 12, &channel, NULL);
  g_byte_array_remove_range (file, 0, 700);
  found = detect_file (file);
  assert_detected (&found, &layout, 0);
  g_assert_cmpuint (found.assumed, ==, 0);
}

static void
test_lead (gconstpointer is_snow)
{
  const StdVbiLayout layout = std_vbi_card_layout (STD_VBI_CARD_EM28XX, 625);
  const gsize size = std_vbi_layout_frame_size (&layout);
  const guint n_frames = is_snow ? 250 : 60 * 25;
  g_autoptr (GRand) rand = g_rand_new_with_seed (2);
  g_autoptr (GByteArray) blank =
      record_file (&layout, 0, 1, &clean_channel, NULL);
  g_autoptr (GByteArray) data =
      record_file (&layout, STD_VBI_ALL_SERVICES, 5, &clean_channel, NULL);
  g_autoptr (GByteArray) file = g_byte_array_new ();
  StdVbiDetection found;

  for (guint i = 0; i < n_frames; i++) {
    if (is_snow)
      fill_with_snow (&layout, blank->data, rand);
    g_byte_array_append (file, blank->data, size);
  }
  for (guint i = 0; i < (is_snow ? 20 : 1); i++)
    g_byte_array_append (file, data->data, data->len);
  found = detect_file (file);
  assert_detected (&found, &layout, 0);
}

static void
test_no_layout (void)
{
  const StdVbiLayout layout = std_vbi_card_layout (STD_VBI_CARD_BT8X8, 625);
  const Channel ruined = { .blanking = 60, .white = 200, .blur = 400e-9 };
  g_autoptr (GRand) rand = g_rand_new_with_seed (3);
  g_autoptr (GByteArray) file =
      record_file (&layout, 0, 4, &clean_channel, NULL);
  g_autoptr (GByteArray) smeared =
      record_file (&layout, STD_VBI_TELETEXTS, 4, &ruined, NULL);
  const StdVbiDetection rows = detect_file (smeared);

  g_assert_cmpint (rows.content, ==, STD_VBI_CONTENT_UNREADABLE);
  g_assert_cmpuint (rows.layout.samples_per_line, ==, 2048);

  g_assert_cmpint (detect_file (file).content, ==, STD_VBI_CONTENT_FLAT);
  for (guint i = 0; i < file->len; i++)
    file->data[i] = g_rand_int (rand);
  g_assert_cmpint (detect_file (file).content, ==, STD_VBI_CONTENT_NO_ROWS);
  for (guint i = 0; i < 4; i++)
    fill_with_picture (&layout, file->data + i * file->len / 4, rand);
  g_assert_cmpint (detect_file (file).content, !=, STD_VBI_CONTENT_KNOWN);
}

/* Snow, dropouts and another timing are no reason to move the rows. */
static void
test_aligner_leaves_whole_files (void)
{
  const StdVbiLayout layout = std_vbi_card_layout (STD_VBI_CARD_CX88, 625);
  const gsize size = std_vbi_layout_frame_size (&layout);
  g_autoptr (StdVbiAligner) aligner = std_vbi_aligner_new (&layout);
  g_autoptr (GRand) rand = g_rand_new_with_seed (4);
  g_autoptr (GByteArray) file = g_byte_array_new ();
  guint n_examined = 0;

  for (guint part = 0; part < 6; part++) {
    Channel channel = part % 2 ? worn_channel : clean_channel;
    g_autoptr (GByteArray) frames = NULL;

    channel.row_start = (6 + part % 3 * 1.5) * 1e-6;
    frames = record_file (&layout, mixes[part % 3], 4, &channel, NULL);
    (part % 2 ? fill_with_snow : fill_with_picture) (
        &layout, frames->data, rand);
    memset (frames->data + 2 * size + 20000, 255, 1000);
    for (guint i = 0; i < 8; i++)
      g_byte_array_append (file, frames->data, frames->len);
  }
  for (gsize at = 0; at < file->len; at += size) {
    StdVbiLoss loss;

    if (std_vbi_aligner_accept (aligner, file->data + at))
      continue;
    std_vbi_aligner_examine (aligner, file->data + at,
        MIN (file->len - at, std_vbi_aligner_get_lookahead (aligner)), &loss);
    g_assert_cmpint (loss.kind, ==, STD_VBI_LOSS_NONE);
    n_examined++;
  }
  g_assert_cmpuint (n_examined, >=, 6);
  g_assert_cmpuint (n_examined, <=, 6 + file->len / size / 25);
}

/* Flat samples at any level, such as that of a transport stream's sync byte. */
static void
test_samples_have_no_signature (void)
{
  guint8 head[2048];

  for (guint level = 0; level < 256; level++) {
    memset (head, level, sizeof head);
    g_assert_null (std_vbi_describe_other_file (head, sizeof head));
  }
}

void
add_detect_tests (void)
{
  g_test_add_func ("/detect/known-layouts", test_known_layouts);
  g_test_add_func ("/detect/unknown-cards", test_unknown_cards);
  g_test_add_func ("/detect/depths", test_depths);
  g_test_add_func ("/detect/interlaced", test_interlaced);
  g_test_add_func ("/detect/exact-length", test_length_is_exact);
  g_test_add_func ("/detect/line-system", test_pattern_decides_system);
  g_test_add_data_func ("/detect/blank-lead", NULL, test_lead);
  g_test_add_data_func ("/detect/snow-lead", "snow", test_lead);
  g_test_add_func ("/detect/no-layout", test_no_layout);
  g_test_add_func ("/detect/whole-files", test_aligner_leaves_whole_files);
  g_test_add_func ("/detect/signatures", test_samples_have_no_signature);
}
