/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Lines that are read from all their copies. */
#include "common/vbi/payload.h"
#include "common/vbi/recovery/repeats-store.h"
#include "tests/unit/recovery/carousel.h"
#include "tests/unit/recovery/tests.h"

#define N_ROUNDS 5
#define LAST (N_ROUNDS - 1)

/* Alone, few lines of the first are exact, and nearly all of the second. */
#define BAD_GRAIN 17
#define FAIR_GRAIN 11

typedef struct {
  Tape tape;
  Carousel carousel;
  Recording *recording;
} Broadcast;

static Broadcast
broadcast_new (StdVbiServices service, double grain, guint n_frames)
{
  Broadcast self = { tape_new (STD_VBI_CARD_BT8X8, service, 1) };

  self.tape.wear = tape_vhs;
  self.tape.wear.grain = grain;
  self.carousel = carousel_new (&self.tape, NULL,
      n_frames * std_vbi_layout_rows (&self.tape.layout), N_ROUNDS);
  return self;
}

static void
broadcast_clear (Broadcast *self)
{
  g_clear_pointer (&self->recording, recording_free);
  carousel_clear (&self->carousel);
  tape_clear (&self->tape);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Broadcast, broadcast_clear)

static void
broadcast_record (Broadcast *self)
{
  self->recording =
      carousel_record (&self->carousel, &self->tape, tape_record_packet);
}

static guint8 *
broadcast_row (const Broadcast *self, guint round, guint line)
{
  return recording_row (
      self->recording, 0, round * self->carousel.n_lines + line);
}

/* The percentage of each round that is exact. */
typedef struct {
  double alone[N_ROUNDS], together[N_ROUNDS];
} Result;

static Result
broadcast_read (const Broadcast *self, StdVbiSlicerFlags flags)
{
  g_autoptr (GArray) alone =
      carousel_read (self->recording, CAROUSEL_AUTO | flags);
  g_autoptr (GArray) together =
      carousel_read (self->recording, CAROUSEL_REPEATS | flags);
  Result result;

  for (guint round = 0; round < N_ROUNDS; round++) {
    result.alone[round] = carousel_score (&self->carousel, alone, round);
    result.together[round] = carousel_score (&self->carousel, together, round);
    g_test_message ("round %u: %.1f%% alone, %.1f%% together", round + 1,
        result.alone[round], result.together[round]);
  }
  return result;
}

static void
assert_copies_help (Result result)
{
  g_assert_cmpfloat (result.alone[LAST], <, 50);
  g_assert_cmpfloat (result.together[LAST], >=, 90);
  for (guint round = 1; round < N_ROUNDS; round++)
    g_assert_cmpfloat (result.together[round], >, result.alone[round]);
}

static void
test_every_service (void)
{
  for (const StdVbiService *s = std_vbi_services; s->id; s++) {
    if (s->id & STD_VBI_TELETEXTS) {
      g_auto (Broadcast) broadcast = broadcast_new (s->id, BAD_GRAIN, 6);

      broadcast_record (&broadcast);
      assert_copies_help (broadcast_read (&broadcast, 0));
      assert_copies_help (broadcast_read (&broadcast, STD_VBI_SLICER_LIVE));
    }
  }
}

static void
test_any_order (void)
{
  g_auto (Broadcast) broadcast =
      broadcast_new (STD_VBI_TELETEXT_B, BAD_GRAIN, 8);

  carousel_shuffle (&broadcast.carousel, broadcast.tape.rand);
  broadcast_record (&broadcast);
  assert_copies_help (broadcast_read (&broadcast, 0));
}

static void
test_tape_too_bad_for_single_lines (void)
{
  g_auto (Broadcast) broadcast = broadcast_new (STD_VBI_TELETEXT_B, 20, 6);
  Result result;

  broadcast_record (&broadcast);
  result = broadcast_read (&broadcast, 0);
  g_assert_cmpfloat (result.alone[LAST], <, 5);
  g_assert_cmpfloat (result.together[LAST], >=, 85);
}

static void
test_new_text_wins (void)
{
  g_auto (Broadcast) broadcast =
      broadcast_new (STD_VBI_TELETEXT_B, FAIR_GRAIN, 12);
  StdVbiLine *last = carousel_round (&broadcast.carousel, LAST);
  Result result;

  for (guint i = 0; i < broadcast.carousel.n_lines; i++)
    carousel_change_character (&last[i], broadcast.tape.rand);
  broadcast_record (&broadcast);

  result = broadcast_read (&broadcast, 0);
  g_assert_cmpfloat (result.alone[LAST], >, 90);
  g_assert_cmpfloat (result.together[LAST], >=, result.alone[LAST] - 2);
}

/* Families of eight rows that differ from each other in a character or two. */
static void
test_similar_rows_stay_apart (void)
{
  g_auto (Broadcast) broadcast =
      broadcast_new (STD_VBI_TELETEXT_B, FAIR_GRAIN, 8);
  Carousel *carousel = &broadcast.carousel;
  Result result;

  for (guint i = 0; i < carousel->n_lines; i++) {
    StdVbiLine line = carousel->lines[i / 8 * 8];

    if (i % 8 != 0)
      carousel_change_character (&line, broadcast.tape.rand);
    for (guint round = 0; round < N_ROUNDS; round++)
      carousel_round (carousel, round)[i] = line;
  }
  carousel_shuffle (carousel, broadcast.tape.rand);
  broadcast_record (&broadcast);

  result = broadcast_read (&broadcast, 0);
  g_assert_cmpfloat (result.alone[LAST], >, 90);
  for (guint round = 0; round < N_ROUNDS; round++)
    g_assert_cmpfloat (result.together[round], >=, result.alone[round] - 2);
}

/* Any bytes after the address of any row: parity must not be forced on them. */
static void
test_packets_without_parity (void)
{
  g_auto (Broadcast) broadcast = broadcast_new (STD_VBI_TELETEXT_B, 6, 4);
  Result result;

  carousel_clear (&broadcast.carousel);
  broadcast.tape.payload = PAYLOAD_DATA;
  broadcast.carousel = carousel_new (&broadcast.tape, NULL, 128, N_ROUNDS);
  broadcast_record (&broadcast);

  result = broadcast_read (&broadcast, 0);
  g_assert_cmpfloat (result.alone[LAST], >, 90);
  for (guint round = 0; round < N_ROUNDS; round++)
    g_assert_cmpfloat (result.together[round], >=, result.alone[round]);
}

static void
test_dropouts_are_filled (void)
{
  g_auto (Broadcast) broadcast = broadcast_new (STD_VBI_TELETEXT_B, 6, 4);
  Result result;

  broadcast_record (&broadcast);
  for (guint i = 0; i < broadcast.carousel.n_lines; i++) {
    guint at = g_rand_int_range (broadcast.tape.rand, 400, 1800);

    memset (broadcast_row (&broadcast, LAST, i) + at, i % 2 ? 250 : 0, 100);
  }

  result = broadcast_read (&broadcast, 0);
  g_assert_cmpfloat (result.alone[LAST], <, 10);
  g_assert_cmpfloat (result.together[LAST], >=, 90);
}

/* The same pages go on through another deck, which the old copies do not fit.
 */
static void
test_change_of_channel (void)
{
  for (guint32 seed = 0; seed < 6; seed++) {
    g_auto (Broadcast) broadcast = broadcast_new (STD_VBI_TELETEXT_B, 13, 5);
    g_autoptr (GRand) rand = g_rand_new_with_seed (seed);
    const Carousel *carousel = &broadcast.carousel;
    Result result;

    broadcast_record (&broadcast);
    broadcast.tape.wear = tape_random_wear (rand);
    broadcast.tape.wear.grain += 6;
    for (guint i = 0; i < carousel->n_lines; i++)
      tape_record_packet (&broadcast.tape, &carousel->lines[i],
          broadcast_row (&broadcast, LAST, i));

    result = broadcast_read (&broadcast, 0);
    g_assert_cmpfloat (result.together[LAST], >=, result.alone[LAST] - 2);
  }
}

/* In the last three rounds each row has another signal, the same one each time
 * but for the noise, in the place where a line is expected. */
static void
test_other_signals_give_nothing (void)
{
  g_auto (Broadcast) broadcast =
      broadcast_new (STD_VBI_TELETEXT_B, BAD_GRAIN, 16);
  const guint n_lines = broadcast.carousel.n_lines;
  const gsize size = std_vbi_layout_row_size (&broadcast.tape.layout);
  g_autoptr (GArray) read = NULL;

  broadcast_record (&broadcast);
  for (guint i = 0; i < n_lines; i++) {
    guint8 signal[TAPE_MAX_SAMPLES];
    float noise[TAPE_MAX_SAMPLES];

    broadcast.tape.wear.grain = i % 2 ? BAD_GRAIN : 0;
    tape_record_other (&broadcast.tape, i % N_OTHERS, signal);
    for (guint round = 2; round < N_ROUNDS; round++) {
      guint8 *row = broadcast_row (&broadcast, round, i);

      tape_make_noise (broadcast.tape.rand, 12, noise, size);
      for (gsize k = 0; k < size; k++)
        row[k] = CLAMP (signal[k] + noise[k], 0, 255);
    }
  }

  read = carousel_read (broadcast.recording, CAROUSEL_REPEATS);
  g_assert_cmpfloat (carousel_score (&broadcast.carousel, read, 1), >, 50);
  for (guint i = 2 * n_lines; i < read->len; i++)
    g_assert_cmphex (g_array_index (read, StdVbiLine, i).id, ==, 0);
}

/* The second and later runs also show that a reset forgets the copies. */
static void
test_threads_give_same_lines (void)
{
  g_auto (Broadcast) broadcast =
      broadcast_new (STD_VBI_TELETEXT_B, BAD_GRAIN, 6);
  g_autoptr (GArray) expected = NULL;

  broadcast_record (&broadcast);
  expected = carousel_read (broadcast.recording, CAROUSEL_REPEATS);
  for (guint n_threads = 2; n_threads <= 4; n_threads += 2) {
    g_autoptr (StdVbiSlicer) slicer = std_vbi_slicer_new (
        &broadcast.tape.layout, STD_VBI_TELETEXTS, CAROUSEL_REPEATS);
    g_autoptr (GArray) lines = g_array_new (FALSE, FALSE, sizeof (StdVbiLine));

    std_vbi_slicer_set_threads (slicer, n_threads);
    recording_loop (broadcast.recording, slicer, 12);
    std_vbi_slicer_reset (slicer);
    recording_play (broadcast.recording, slicer, lines);
    g_assert_cmpmem (lines->data, lines->len * sizeof (StdVbiLine),
        expected->data, expected->len * sizeof (StdVbiLine));
  }
}

static StdRecord *
add_random_record (StdStore *store, GRand *rand)
{
  StdRecord *record = std_store_add (store);

  record->is_repeated = FALSE;
  for (guint i = 0; i < STD_MAX_PACKET_BYTES; i++)
    record->packet[i] = g_rand_int (rand);
  std_store_note (store, record);
  return record;
}

static gboolean
store_has (StdStore *store, const guint8 *packet)
{
  StdCandidate candidates[STD_STORE_MAX_CANDIDATES];
  guint n = std_store_find (store, packet, candidates);

  for (guint i = 0; i < n; i++)
    if (memcmp (candidates[i].record->packet, packet, STD_MAX_PACKET_BYTES) ==
        0)
      return TRUE;
  return FALSE;
}

/* Lines that never come again, such as clocks, must not push out the pages. */
static void
test_full_store_keeps_repeated_lines (void)
{
  StdStore *store = std_store_new (STD_MAX_PACKET_BYTES);
  g_autoptr (GRand) rand = g_rand_new_with_seed (1);
  StdRecord *page = add_random_record (store, rand);
  const StdRecord repeated = *page, once = *add_random_record (store, rand);

  for (guint i = 0; i < 140000; i++) {
    if (i % 30000 == 0) {
      page->is_repeated = TRUE;
      std_store_note (store, page);
    }
    add_random_record (store, rand);
  }
  g_assert_true (store_has (store, repeated.packet));
  g_assert_false (store_has (store, once.packet));
  std_store_free (store);
}

void
add_repeats_tests (void)
{
  g_test_add_func ("/recovery/repeats/services", test_every_service);
  g_test_add_func ("/recovery/repeats/any-order", test_any_order);
  g_test_add_func (
      "/recovery/repeats/very-bad", test_tape_too_bad_for_single_lines);
  g_test_add_func ("/recovery/repeats/new-text", test_new_text_wins);
  g_test_add_func ("/recovery/repeats/similar", test_similar_rows_stay_apart);
  g_test_add_func ("/recovery/repeats/data", test_packets_without_parity);
  g_test_add_func ("/recovery/repeats/dropouts", test_dropouts_are_filled);
  g_test_add_func ("/recovery/repeats/other-channel", test_change_of_channel);
  g_test_add_func (
      "/recovery/repeats/other-signals", test_other_signals_give_nothing);
  g_test_add_func ("/recovery/repeats/threads", test_threads_give_same_lines);
  g_test_add_func (
      "/recovery/repeats/full-store", test_full_store_keeps_repeated_lines);
}
