/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The fault policy, against a model of a device. */
#include "common/device/watchdog.h"
#include "suites.h"

#define MS STD_MSECOND
#define PERIOD (40 * MS)

typedef struct {
  StdWatchdog watchdog;
  gint64 now;

  /* The device. */
  gboolean signal, silent, hung, plugged, refuses, blocks;
  guint64 wire, setting;
  gint64 first_frame_delay, frame_at;
  gboolean streaming;

  /* What the watchdog made of it. */
  guint counts[STD_ACTION_GIVE_UP + 1];
  gint64 reported_at, given_up_at;
} World;

static World
world_new (gint64 reconnect_timeout)
{
  World world = { .now = 1000 * MS,
    .signal = TRUE,
    .plugged = TRUE,
    .first_frame_delay = PERIOD };

  std_watchdog_init (&world.watchdog, reconnect_timeout);
  return world;
}

static void
start (World *world)
{
  if (world->refuses) {
    std_watchdog_failed (&world->watchdog, world->now);
    return;
  }
  world->streaming = TRUE;
  world->hung = FALSE;
  world->setting = world->wire;
  world->frame_at = world->now + world->first_frame_delay;
  std_watchdog_started (&world->watchdog, world->now, PERIOD);
}

static void
act (World *world, StdAction action)
{
  const StdFinding change =
      world->wire != world->setting ? STD_FINDING_CHANGE : STD_FINDING_NOTHING;

  world->counts[action]++;
  if (action == STD_ACTION_START)
    start (world);
  else if (action == STD_ACTION_STOP)
    world->streaming = FALSE;
  else if (action == STD_ACTION_READ_STATUS)
    std_watchdog_status (&world->watchdog, world->now, world->signal);
  else if (action == STD_ACTION_READ_STANDARD)
    std_watchdog_standard (&world->watchdog, world->now,
        world->blocks ? STD_FINDING_BLOCKED : change, world->wire);
  else if (action == STD_ACTION_REPORT_SIGNAL)
    world->reported_at = world->now;
  else if (action == STD_ACTION_RECONNECT && world->plugged)
    std_watchdog_returned (&world->watchdog, world->now);
  else if (action == STD_ACTION_GIVE_UP)
    world->given_up_at = world->now;
}

static void
live (World *world, gint64 duration)
{
  const gint64 end = world->now + duration;

  while (world->now < end && !world->given_up_at) {
    gint64 deadline;
    const StdAction action =
        std_watchdog_next (&world->watchdog, world->now, &deadline);

    if (action != STD_ACTION_WAIT) {
      act (world, action);
      continue;
    }
    g_assert_cmpint (deadline, >, world->now);
    world->now = MIN (
        MIN (deadline, end), world->streaming ? world->frame_at : G_MAXINT64);
    if (world->streaming && world->now == world->frame_at) {
      world->frame_at += PERIOD;
      if (!world->silent && !world->hung)
        std_watchdog_frame (&world->watchdog, world->now);
    }
  }
}

static void
unplug (World *world)
{
  world->plugged = world->streaming = FALSE;
  std_watchdog_gone (&world->watchdog, world->now);
}

static void
test_a_healthy_device_is_polled_seldom (void)
{
  World world = world_new (0);

  live (&world, 100 * STD_SECOND);
  g_assert_cmpuint (world.counts[STD_ACTION_START], ==, 1);
  g_assert_cmpuint (world.counts[STD_ACTION_REPORT_SIGNAL], ==, 0);
  g_assert_cmpuint (world.counts[STD_ACTION_READ_STATUS], <=, 400);
  g_assert_cmpuint (world.counts[STD_ACTION_READ_STANDARD], <=, 100);
}

static void
test_an_outage_is_reported_within_half_a_second (void)
{
  g_autoptr (GRand) random = g_rand_new_with_seed (1);

  for (guint i = 0; i < 1000; i++) {
    World world = world_new (0);
    gboolean *fault = i % 2 ? &world.silent : &world.signal;

    live (&world, g_rand_int_range (random, 1000, 3000) * MS);
    for (guint edge = 1; edge <= 2; edge++) {
      const gint64 changed_at = world.now;

      *fault = !*fault;
      live (&world, g_rand_int_range (random, 600, 3000) * MS);
      g_assert_cmpuint (world.counts[STD_ACTION_REPORT_SIGNAL], ==, edge);
      g_assert_cmpint (world.watchdog.present, ==, edge == 2);
      g_assert_cmpint (world.reported_at - changed_at, <=, 500 * MS);
    }
  }
}

static void
test_flapping_is_one_outage (void)
{
  for (gint64 half = 40 * MS; half <= 240 * MS; half += 40 * MS) {
    World world = world_new (0);

    live (&world, STD_SECOND);
    for (gint64 spent = 0; spent < 5 * STD_SECOND; spent += half) {
      world.signal = !world.signal;
      live (&world, half);
    }
    world.signal = TRUE;
    live (&world, STD_SECOND);
    g_assert_cmpuint (world.counts[STD_ACTION_REPORT_SIGNAL], ==, 2);
  }
}

static void
test_a_hang_is_restarted_but_not_without_a_signal (void)
{
  World world = world_new (0);

  live (&world, STD_SECOND);
  world.hung = TRUE;
  world.signal = FALSE;
  live (&world, 60 * STD_SECOND);
  g_assert_cmpuint (world.counts[STD_ACTION_STOP], ==, 0);
  g_assert_cmpint (std_watchdog_loss (&world.watchdog), ==, STD_LOSS_NO_SIGNAL);

  world.signal = TRUE;
  live (&world, 2 * STD_SECOND);
  g_assert_cmpuint (world.counts[STD_ACTION_STOP], ==, 1);
  g_assert_true (world.watchdog.present);
}

static void
test_a_slow_start_delays_the_restart (void)
{
  World world = world_new (0);

  std_watchdog_start_cost (&world.watchdog, 2 * STD_SECOND);
  std_watchdog_start_cost (&world.watchdog, 0);
  live (&world, STD_SECOND);
  world.hung = TRUE;
  live (&world, 5900 * MS);
  g_assert_cmpuint (world.counts[STD_ACTION_STOP], ==, 0);
  g_assert_false (world.watchdog.present);
  live (&world, 200 * MS);
  g_assert_cmpuint (world.counts[STD_ACTION_STOP], ==, 1);
}

static void
test_the_timeout_grows_until_a_slow_device_starts (void)
{
  World world = world_new (0);

  world.first_frame_delay = 10 * STD_SECOND;
  live (&world, 20 * STD_SECOND);
  g_assert_cmpuint (world.counts[STD_ACTION_START], ==, 3);
  g_assert_cmpint (world.watchdog.state, ==, STD_WATCHDOG_FLOWING);
}

static void
test_only_a_confirmed_standard_restarts (void)
{
  World world = world_new (0);

  live (&world, 1500 * MS);
  world.wire = 1;
  std_watchdog_source_change (&world.watchdog, world.now);
  live (&world, 100 * MS);
  world.wire = 0;
  live (&world, 3 * STD_SECOND);
  g_assert_cmpuint (world.counts[STD_ACTION_STOP], ==, 0);

  world.wire = 2;
  std_watchdog_source_change (&world.watchdog, world.now);
  live (&world, 250 * MS);
  g_assert_cmpuint (world.setting, ==, 2);
  g_assert_cmpint (
      std_watchdog_loss (&world.watchdog), ==, STD_LOSS_RECONFIGURE);
}

static void
test_a_driver_that_cannot_detect_while_streaming_is_stopped_on_suspicion (void)
{
  World world = world_new (0);

  world.blocks = TRUE;
  live (&world, 5 * STD_SECOND);
  world.signal = FALSE;
  live (&world, 500 * MS);
  world.signal = TRUE;
  live (&world, 5 * STD_SECOND);
  g_assert_cmpuint (world.counts[STD_ACTION_STOP], ==, 0);

  world.signal = FALSE;
  live (&world, 2 * STD_SECOND);
  world.signal = TRUE;
  live (&world, 5 * STD_SECOND);
  g_assert_cmpuint (world.counts[STD_ACTION_STOP], ==, 1);
}

static void
test_failures_back_off_and_end (void)
{
  World first = world_new (-1), later = world_new (0), patient = world_new (-1);
  World *running[] = { &later, &patient };

  first.refuses = TRUE;
  live (&first, STD_SECOND);
  g_assert_cmpuint (first.counts[STD_ACTION_START], ==, 5);
  g_assert_cmpint (first.given_up_at, !=, 0);

  for (guint i = 0; i < G_N_ELEMENTS (running); i++) {
    live (running[i], STD_SECOND);
    running[i]->refuses = TRUE;
    running[i]->streaming = FALSE;
    std_watchdog_failed (&running[i]->watchdog, running[i]->now);
    live (running[i], 100 * STD_SECOND);
  }
  g_assert_cmpint (later.given_up_at / STD_SECOND, ==, 12);
  g_assert_cmpint (patient.given_up_at, ==, 0);
  g_assert_cmpuint (patient.counts[STD_ACTION_START], <, 110);
}

static void
test_the_reconnect_timeout_counts_from_each_unplugging (void)
{
  World world = world_new (2 * STD_SECOND);

  for (guint i = 0; i < 3; i++) {
    live (&world, STD_SECOND);
    g_assert_true (world.watchdog.present);
    unplug (&world);
    live (&world, 1500 * MS);
    g_assert_cmpint (
        std_watchdog_loss (&world.watchdog), ==, STD_LOSS_UNPLUGGED);
    world.plugged = i < 2;
  }
  live (&world, STD_SECOND);
  g_assert_cmpint (world.given_up_at, ==, 9 * STD_SECOND);
}

void
add_watchdog_tests (void)
{
  g_test_add_func ("/watchdog/healthy", test_a_healthy_device_is_polled_seldom);
  g_test_add_func (
      "/watchdog/outage", test_an_outage_is_reported_within_half_a_second);
  g_test_add_func ("/watchdog/flapping", test_flapping_is_one_outage);
  g_test_add_func (
      "/watchdog/hang", test_a_hang_is_restarted_but_not_without_a_signal);
  g_test_add_func ("/watchdog/slow-start",
      test_the_timeout_grows_until_a_slow_device_starts);
  g_test_add_func (
      "/watchdog/standard", test_only_a_confirmed_standard_restarts);
  g_test_add_func ("/watchdog/suspicion",
      test_a_driver_that_cannot_detect_while_streaming_is_stopped_on_suspicion);
  g_test_add_func (
      "/watchdog/start-cost", test_a_slow_start_delays_the_restart);
  g_test_add_func ("/watchdog/failures", test_failures_back_off_and_end);
  g_test_add_func ("/watchdog/reconnect",
      test_the_reconnect_timeout_counts_from_each_unplugging);
}
