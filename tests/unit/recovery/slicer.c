/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Recovery as the slicer uses it. */
#include "tests/unit/recovery/recording.h"
#include "tests/unit/recovery/tests.h"

#define DICTIONARY "/usr/share/dict/british-english"
#define PACKET_SIZE 42

#define FILE_FLAGS STD_VBI_SLICER_RECOVER
#define LIVE_FLAGS (STD_VBI_SLICER_RECOVER | STD_VBI_SLICER_LIVE)

static Recording *
record_vhs (guint n_frames, guint n_packets)
{
  g_auto (Tape) tape = tape_new (STD_VBI_CARD_BT8X8, STD_VBI_TELETEXT_B, 1);

  tape.wear = tape_vhs;
  return recording_new_from_tape (&tape, n_frames, n_packets, OTHER_BLANK);
}

static void
test_live_from_first_frame (void)
{
  g_autoptr (Recording) recording = record_vhs (2, 24);

  g_assert_cmpuint (
      recording_slice (recording, LIVE_FLAGS, NULL).exact, ==, 48);
  g_assert_cmpuint (
      recording_slice (recording, STD_VBI_SLICER_DEFAULT, NULL).exact, <, 5);
}

/* With a packet a frame, the first model comes from one line. */
static void
test_one_packet_a_frame (void)
{
  g_autoptr (Recording) recording = record_vhs (12, 1);

  g_assert_cmpuint (
      recording_slice (recording, LIVE_FLAGS, NULL).exact, >=, 11);
  g_assert_cmpuint (
      recording_slice (recording, FILE_FLAGS, NULL).exact, ==, 12);
}

/* As subtitles are sent: a few lines, and then none for longer than frames are
 * held back. */
static void
test_sparse_packets (void)
{
  Score score = { 0 };

  for (guint32 seed = 0; seed < 30; seed++) {
    g_auto (Tape) tape =
        tape_new (STD_VBI_CARD_BT8X8, STD_VBI_TELETEXT_B, seed);
    g_autoptr (Recording) recording = recording_new (&tape.layout, 24);

    tape.wear = tape_vhs;
    for (guint frame = 0; frame < recording->n_frames; frame += 12) {
      for (guint row = 0; row <= seed % 3; row++)
        tape_record_packet (&tape,
            recording_send (recording, &tape, frame, row),
            recording_row (recording, frame, row));
    }
    score_add (&score, recording_slice (recording, FILE_FLAGS, NULL));
  }
  g_assert_cmpfloat (score_percent_exact (score), >=, 95);
}

static void
test_sample_depths (void)
{
  for (guint depth = 8; depth <= 16; depth++) {
    g_auto (Tape) tape = tape_new (STD_VBI_CARD_BT8X8, STD_VBI_TELETEXT_B, 1);
    g_autoptr (Recording) recording = NULL;
    gsize size;

    tape.wear = tape_vhs;
    tape.layout.format = STD_VBI_FORMAT_GRAY16_LE;
    recording = recording_new_from_tape (&tape, 1, 24, OTHER_BLANK);
    size = std_vbi_layout_frame_size (&tape.layout);
    for (guint8 *s = recording->samples; s < recording->samples + size;
         s += 2) {
      guint value = (s[0] | s[1] << 8) >> (16 - depth);

      s[0] = value;
      s[1] = value >> 8;
    }
    g_assert_cmpuint (
        recording_slice (recording, FILE_FLAGS, NULL).exact, ==, 24);
  }
}

/* Rows that lack so many bits of the packet, on a clean and on a worn tape. */
static void
test_cut_rows (void)
{
  static const struct {
    double start, end;
  } cuts[] = { { 4, -8 }, { 9, -8 }, { 12, -8 }, { 0, 1 }, { 12, 1 } };

  for (guint i = 0; i < 6 * G_N_ELEMENTS (cuts); i++) {
    static const StdVbiServices services[] = { STD_VBI_TELETEXT_B,
      STD_VBI_TELETEXT_B_525, STD_VBI_NABTS };
    g_auto (Tape) tape = tape_new (STD_VBI_CARD_BT8X8, services[i % 3], i);
    double period = tape.layout.sampling_rate / tape.service->element_rate;
    double start =
        tape.service->start * tape.layout.sampling_rate - tape.layout.offset;
    double end = start + (24 + tape.service->payload_bits) * period;
    guint first = start + cuts[i / 6].start * period;
    g_autoptr (Recording) whole = NULL;
    g_autoptr (Recording) cut = NULL;

    if (i % 2)
      tape.wear = tape_vhs;
    tape.wear.start_jitter = tape.wear.rate_jitter = 0;
    tape.payload = PAYLOAD_PARITY;
    whole = recording_new_from_tape (&tape, 2, 24, OTHER_BLANK);
    cut = recording_new_cropped (
        whole, first, end - cuts[i / 6].end * period - first);

    g_test_message ("cut %u of %s", i / 6, tape.service->name);
    g_assert_cmpuint (recording_slice (cut, FILE_FLAGS, NULL).exact, >=, 47);
  }
}

static guint64
count_worn (const Recording *recording, guint *n_found)
{
  g_autoptr (StdVbiSlicer) slicer =
      std_vbi_slicer_new (&recording->layout, STD_VBI_ALL_SERVICES, FILE_FLAGS);

  *n_found = recording_play (recording, slicer, NULL).found;
  return std_vbi_slicer_get_n_worn (slicer);
}

static void
test_worn_rows_are_counted (void)
{
  g_auto (Tape) tape = tape_new (STD_VBI_CARD_BT8X8, STD_VBI_TELETEXT_B, 1);
  g_autoptr (Recording) readable = record_vhs (4, 24);
  g_autoptr (Recording) ruined = NULL;
  guint n_found;

  g_assert_cmpuint (count_worn (readable, &n_found), ==, 0);

  tape.wear = tape_vhs;
  for (Other other = 0; other < N_OTHERS; other++) {
    g_autoptr (Recording) recording =
        recording_new_from_tape (&tape, 8, 0, other);

    g_assert_cmpuint (count_worn (recording, &n_found), ==, 0);
  }

  tape.wear.grain = 25;
  ruined = recording_new_from_tape (&tape, 4, 24, OTHER_BLANK);
  g_assert_cmpuint (count_worn (ruined, &n_found), >=, 24);
  g_assert_cmpuint (n_found, <, 10);
}

/* The tape is bad enough for any difference in the models to show, and changes
 * while frames are being decoded ahead. */
static void
test_threads_give_same_lines (void)
{
  static const guint n_threads[] = { 1, 2, 3, 100, 0 };
  g_auto (Tape) tape = tape_new (STD_VBI_CARD_BT8X8, STD_VBI_TELETEXT_B, 1);
  g_autoptr (Recording) recording = recording_new (&tape.layout, 60);
  g_autoptr (GArray) expected = NULL;

  tape.wear = tape_vhs;
  tape.wear.grain = 13;
  for (guint frame = 0; frame < recording->n_frames; frame++) {
    if (frame == 30)
      tape.wear = tape_random_wear (tape.rand);
    for (guint row = 0; row < 16; row++)
      tape_record_packet (&tape, recording_send (recording, &tape, frame, row),
          recording_row (recording, frame, row));
  }

  for (guint i = 0; i < G_N_ELEMENTS (n_threads); i++) {
    g_autoptr (StdVbiSlicer) slicer =
        std_vbi_slicer_new (&tape.layout, STD_VBI_TELETEXTS, FILE_FLAGS);
    g_autoptr (GArray) lines = g_array_new (FALSE, FALSE, sizeof (StdVbiLine));
    Score score;

    /* A reset must cope with frames that other threads are still decoding. */
    std_vbi_slicer_set_threads (slicer, n_threads[i]);
    for (guint frame = 0; frame < 20; frame++)
      std_vbi_slicer_push (slicer, recording_row (recording, frame, 0));
    std_vbi_slicer_reset (slicer);

    score = recording_play (recording, slicer, lines);
    g_assert_cmpuint (score.exact, >, score.sent / 2);
    g_assert_cmpuint (score.exact, <, score.found);
    if (!expected)
      expected = g_array_ref (lines);
    g_assert_cmpmem (lines->data, lines->len * sizeof (StdVbiLine),
        expected->data, expected->len * sizeof (StdVbiLine));
  }
}

static void
test_file_with_change_of_tape (void)
{
  g_auto (Tape) tape = tape_new (STD_VBI_CARD_BT8X8, STD_VBI_TELETEXT_B, 1);
  g_autoptr (Recording) recording = recording_new (&tape.layout, 96);

  for (guint frame = 0; frame < recording->n_frames; frame++) {
    if (frame % 12 == 0)
      tape.wear = tape_random_wear (tape.rand);
    for (guint row = 0; row < 8; row++)
      tape_record_packet (&tape, recording_send (recording, &tape, frame, row),
          recording_row (recording, frame, row));
  }

  g_assert_cmpfloat (
      score_percent_exact (recording_slice (recording, FILE_FLAGS, NULL)), >=,
      98);
}

static void
test_every_layout_and_service (void)
{
  for (const StdVbiService *s = std_vbi_services; s->id; s++) {
    if (!(s->id & STD_VBI_TELETEXTS))
      continue;

    for (StdVbiCard card = 0; card < STD_VBI_N_CARDS; card++) {
      g_auto (Tape) tape = tape_new (card, s->id, card);
      g_autoptr (Recording) recording = NULL;

      g_test_message ("%s on %s", s->name, std_vbi_card_name (card));
      tape.wear = tape_vhs;
      recording = recording_new_from_tape (&tape, 2, 24, OTHER_BLANK);
      g_assert_cmpfloat (
          score_percent_exact (recording_slice (recording, FILE_FLAGS, NULL)),
          >=, 95);
    }
  }
}

/* NULL if it is not installed. */
static GHashTable *
load_dictionary (void)
{
  g_autofree char *text = NULL;
  GHashTable *words;

  if (!g_file_get_contents (DICTIONARY, &text, NULL, NULL))
    return NULL;

  words = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);
  for (char *word = text, *end; (end = strchr (word, '\n')); word = end + 1)
    g_hash_table_add (words, g_ascii_strdown (word, end - word));
  return words;
}

/* The runs of four or more letters after the address, parity aside, that are
 * in the dictionary in any case. A word counts each time that it occurs. */
static guint
count_words (GHashTable *dictionary, const guint8 *packet)
{
  char word[PACKET_SIZE];
  guint length = 0, count = 0;

  for (guint i = 2; i <= PACKET_SIZE; i++) {
    if (i < PACKET_SIZE && g_ascii_isalpha (packet[i] & 0x7f)) {
      word[length++] = g_ascii_tolower (packet[i] & 0x7f);
      continue;
    }
    word[length] = '\0';
    count += length >= 4 && g_hash_table_contains (dictionary, word);
    length = 0;
  }
  return count;
}

static guint
count_words_of_peer (GHashTable *dictionary)
{
  g_autofree char *path = g_build_filename (
      g_getenv ("V4L2STD_SAMPLES"), "ceefax-vhs.deconvolved.t42", NULL);
  g_autofree char *packets = NULL;
  guint count = 0;
  gsize size;

  g_assert_true (g_file_get_contents (path, &packets, &size, NULL));
  for (gsize at = 0; at + PACKET_SIZE <= size; at += PACKET_SIZE)
    count += count_words (dictionary, (guint8 *) &packets[at]);
  return count;
}

static void
test_real_tape (void)
{
  g_autoptr (Recording) recording =
      recording_new_from_sample ("ceefax-vhs.vbi", STD_VBI_CARD_BT8X8);
  g_autoptr (GHashTable) dictionary = recording ? load_dictionary () : NULL;

  if (!dictionary) {
    g_test_skip (
        recording ? "wbritish is not installed" : "V4L2STD_SAMPLES is not set");
    return;
  }
  g_assert_cmpuint (count_words_of_peer (dictionary), ==, 62);

  for (guint live = 0; live < 2; live++) {
    g_autoptr (GArray) lines = g_array_new (FALSE, FALSE, sizeof (StdVbiLine));
    guint count = 0, n_lines = 0;

    recording_slice (recording, live ? LIVE_FLAGS : FILE_FLAGS, lines);
    for (guint i = 0; i < lines->len; i++) {
      const StdVbiLine *line = &g_array_index (lines, StdVbiLine, i);

      n_lines += line->id != 0;
      count += count_words (dictionary, line->data);
    }

    g_test_message (
        "%s: %u words in %u lines", live ? "live" : "file", count, n_lines);
    g_assert_cmpuint (n_lines, ==, 120);
    g_assert_cmpuint (count, >=, 125);
  }
}

void
add_slicer_tests (void)
{
  g_test_add_func ("/recovery/slicer/live", test_live_from_first_frame);
  g_test_add_func ("/recovery/slicer/one-packet", test_one_packet_a_frame);
  g_test_add_func ("/recovery/slicer/sparse", test_sparse_packets);
  g_test_add_func ("/recovery/slicer/depths", test_sample_depths);
  g_test_add_func ("/recovery/slicer/cut-rows", test_cut_rows);
  g_test_add_func ("/recovery/slicer/worn-rows", test_worn_rows_are_counted);
  g_test_add_func ("/recovery/slicer/threads", test_threads_give_same_lines);
  g_test_add_func (
      "/recovery/slicer/change-of-tape", test_file_with_change_of_tape);
  g_test_add_func ("/recovery/slicer/layouts", test_every_layout_and_service);
  g_test_add_func ("/recovery/slicer/real-tape", test_real_tape);
}
