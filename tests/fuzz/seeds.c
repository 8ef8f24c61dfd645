/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Writes the VBI fuzzers' first inputs to the folder that it is given. */
#include "common/vbi/packing.h"
#include "input.h"
#include "signals.h"

/* A few seeds are long enough for their rows to be seen to repeat. */
#define N_FRAMES(number) ((number) % 4 ? 3u : 12u)

static void
append_line (GByteArray *seed, Form form, const StdVbiLine *line)
{
  guint8 packed[STD_VBI_DATA_UNIT_SIZE];

  if (form == FORM_SLICED) {
    g_byte_array_append (seed, (const guint8 *) line, sizeof *line);
  } else if (form == FORM_T42) {
    g_byte_array_append (seed, line->data, STD_VBI_T42_SIZE);
  } else if (form == FORM_DATA_UNITS) {
    std_vbi_data_unit_pack (line, packed);
    g_byte_array_append (seed, packed, STD_VBI_DATA_UNIT_SIZE);
  } else {
    std_vbi_triplet_pack (line, packed);
    g_byte_array_append (seed, packed, STD_VBI_TRIPLET_SIZE);
  }
}

/* Two rows a frame keep the inputs short. */
static GByteArray *
make_seed (
    const StdVbiService *service, StdVbiCard card, Form form, guint number)
{
  StdVbiLayout layout =
      single_row_layout (card, service->lines, service->usual_line);
  g_autoptr (GRand) rand = g_rand_new_with_seed (number);
  Channel channel = { .noise = 3, .blur = number % 3 * 55e-9, .sync = TRUE };
  GByteArray *seed = g_byte_array_new ();
  Header header = {
    .lines = layout.lines,
    .services = STD_VBI_ALL_SERVICES,
    .form = form,
    .slicer_flags = g_rand_int (rand),
    .cpu_level = g_rand_int (rand),
    .described = form == FORM_RAW || g_rand_boolean (rand),
    .output = g_rand_int (rand),
    .chunk_size = g_rand_int (rand),
  };

  layout.line_count[0] = 2;
  header.format = std_vbi_layout_to_v4l2 (&layout);
  g_byte_array_append (seed, (const guint8 *) &header, sizeof header);

  for (guint i = 0; i < N_FRAMES (number); i++) {
    StdVbiLine line =
        random_line (service->id, 0, service->usual_line + i % 2, rand);

    if (form == FORM_RAW) {
      g_autofree guint8 *samples = transmit (&layout, &line, 1, &channel, rand);

      g_byte_array_append (seed, samples, std_vbi_layout_frame_size (&layout));
    } else {
      append_line (seed, form, &line);
    }
  }
  return seed;
}

int
main (int argc, char **argv)
{
  static const StdVbiCard cards[] = { STD_VBI_CARD_BT8X8, STD_VBI_CARD_EM28XX,
    STD_VBI_CARD_TBC };
  guint number = 0;

  if (argc != 2 || g_mkdir_with_parents (argv[1], 0755) != 0) {
    g_printerr ("Usage: %s WRITABLE-FOLDER\n", argv[0]);
    return 2;
  }

  for (const StdVbiService *service = std_vbi_services; service->id;
       service++) {
    for (guint i = 0; i < G_N_ELEMENTS (cards) * N_FORMS; i++, number++) {
      g_autoptr (GByteArray) seed =
          make_seed (service, cards[i / N_FORMS], i % N_FORMS, number);
      g_autofree char *path = g_strdup_printf ("%s/seed-%u", argv[1], number);
      g_autoptr (GError) error = NULL;

      g_file_set_contents_full (path, (const char *) seed->data, seed->len,
          G_FILE_SET_CONTENTS_NONE, 0644, &error);
      g_assert_no_error (error);
    }
  }
  return 0;
}
