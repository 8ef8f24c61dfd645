/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The schedule, against a model of a driver that shows its buffers in order. */
#include <math.h>

#include "common/playout/slotlog.h"
#include "suites.h"

#define PERIOD (40 * STD_MSECOND)
#define EPOCH (1000 * STD_SECOND)
#define AHEAD (2 * PERIOD)

static const StdCadence pal = { 25, 1, TRUE };

typedef struct {
  guint frames;
  gdouble ppm;
  gint64 phase;
  gint64 stamp_jitter, due_jitter;
  gboolean keep_last, locked;
} Scenario;

typedef struct {
  guint drops, repeats, counted_repeats;
  gint64 worst; /* distance from the due time */
  gdouble ppm;
} Outcome;

typedef struct {
  Scenario scenario;
  StdSchedule *schedule;
  GRand *rand;
  gint64 now;
  gint64 slots[STD_SCHEDULE_CAPACITY]; /* of the frames queued, as a ring */
  guint64 queued, returned;
} Model;

static gdouble
true_period (const Model *self)
{
  return PERIOD / (1 + self->scenario.ppm * 1e-6);
}

static gint64
slot_start (const Model *self, gint64 slot)
{
  return EPOCH + self->scenario.phase + llround (slot * true_period (self));
}

static gint64 *
slot_of (Model *self, guint64 frame)
{
  return &self->slots[frame % G_N_ELEMENTS (self->slots)];
}

static gint64
noise (Model *self, gint64 most)
{
  return llround (g_rand_double (self->rand) * most);
}

/* Moves on to @time, or only as far as the next frame that comes back. */
static void
wait_until (Model *self, gint64 time)
{
  const gboolean keeps = self->scenario.keep_last;
  StdSlot slot;

  if (self->queued - self->returned > (keeps ? 1 : 0)) {
    const gint64 end = keeps ? *slot_of (self, self->returned + 1)
                             : *slot_of (self, self->returned) + 1;
    const gint64 stamp =
        slot_start (self, end) + noise (self, self->scenario.stamp_jitter);

    if (stamp <= time) {
      self->now = MAX (self->now, stamp);
      self->returned++;
      std_schedule_returned (self->schedule,
          &(StdArrival){ TRUE, stamp, 0, end, 0, self->now, 0, TRUE }, &slot);
      return;
    }
  }
  self->now = MAX (self->now, time);
}

static void
play_frame (Model *self, gint64 due, Outcome *outcome)
{
  StdPlan plan;

  while (self->now < due - AHEAD)
    wait_until (self, due - AHEAD);
  for (;;) {
    plan = std_schedule_plan (self->schedule, self->now, STD_FRAME_NORMAL, due);
    if (plan.drop || plan.queue_at <= self->now)
      break;
    wait_until (self, plan.queue_at);
  }
  if (plan.drop) {
    std_schedule_dropped (self->schedule, &plan);
    outcome->drops++;
    return;
  }

  gint64 slot =
      floor ((self->now - slot_start (self, 0)) / true_period (self)) + 1;

  if (self->queued > 0) {
    const gint64 first_free = *slot_of (self, self->queued - 1) + 1;

    slot = MAX (slot, first_free);
    outcome->repeats += slot - first_free;
  }
  *slot_of (self, self->queued++) = slot;
  std_schedule_queued (self->schedule, self->now, &plan);
  outcome->worst = MAX (outcome->worst, ABS (slot_start (self, slot) - due));
}

static Outcome
run (Scenario scenario)
{
  g_autoptr (StdSchedule) schedule =
      std_schedule_new (&pal, STD_PACING_MEASURED);
  g_autoptr (GRand) rand = g_rand_new_with_seed (scenario.phase);
  Model model = { scenario, schedule, rand, EPOCH };
  Outcome outcome = { 0 };

  std_schedule_set_locked (schedule, scenario.locked);
  for (guint i = 0; i < scenario.frames; i++) {
    play_frame (&model,
        EPOCH + STD_SECOND + i * PERIOD + noise (&model, scenario.due_jitter),
        &outcome);
  }
  for (guint i = 0; i < 8; i++)
    wait_until (&model, model.now + STD_SECOND);
  outcome.counted_repeats = std_schedule_get_repeats (schedule);
  outcome.ppm = std_schedule_get_rate_ppm (schedule);
  return outcome;
}

static void
test_every_phase (void)
{
  for (gint64 phase = 1; phase < PERIOD; phase += PERIOD / 97) {
    const Outcome outcome =
        run ((Scenario){ 100, .phase = phase, .keep_last = phase % 2 });

    g_assert_cmpint (outcome.worst, <=, PERIOD / 2);
    g_assert_cmpuint (outcome.drops + outcome.repeats, ==, 0);
  }
}

/* 4.32 s of drift is 108 frames. Stamps are late by up to 2 ms, and the slots
 * seem so too. */
static void
test_six_hours (gconstpointer data)
{
  const gint ppm = GPOINTER_TO_INT (data);
  const Outcome outcome = run ((Scenario){ 6 * 3600 * 25, ppm, 7 * STD_MSECOND,
      2 * STD_MSECOND, .keep_last = ppm > 0 });

  g_assert_cmpuint (ppm > 0 ? outcome.repeats : outcome.drops, ==, 108);
  g_assert_cmpuint (ppm > 0 ? outcome.drops : outcome.repeats, ==, 0);
  g_assert_cmpuint (outcome.counted_repeats, ==, outcome.repeats);
  g_assert_cmpint (outcome.worst, <=, PERIOD / 2 + 2 * STD_MSECOND);
  g_assert_cmpfloat_with_epsilon (outcome.ppm, ppm, 20);
}

static void
test_noise_at_the_limit (void)
{
  for (gint64 phase = 17 * STD_MSECOND; phase < 24 * STD_MSECOND;
       phase += STD_MSECOND / 4) {
    Scenario scenario = { 2000, 0, phase, 2 * STD_MSECOND, STD_MSECOND };
    Outcome outcome = run (scenario);

    g_assert_cmpuint (outcome.drops + outcome.repeats, <=, 1);
    scenario.locked = TRUE;
    outcome = run (scenario);
    g_assert_cmpuint (outcome.drops + outcome.repeats, ==, 0);
  }
}

static StdPlan
offer (StdSchedule *schedule, gint64 now, StdFrameKind kind, gint64 due)
{
  const StdPlan plan = std_schedule_plan (schedule, now, kind, due);

  if (!plan.drop)
    std_schedule_queued (schedule, MAX (now, plan.queue_at), &plan);
  return plan;
}

static void
test_late_frames (void)
{
  g_autoptr (StdSchedule) schedule =
      std_schedule_new (&pal, STD_PACING_MEASURED);
  const gint64 due = EPOCH - STD_SECOND;

  g_assert_false (offer (schedule, EPOCH, STD_FRAME_NORMAL, due).drop);
  g_assert_true (offer (schedule, EPOCH, STD_FRAME_NORMAL, due + PERIOD).drop);
  g_assert_false (
      offer (schedule, EPOCH, STD_FRAME_UNDROPPABLE, due + PERIOD).drop);
  g_assert_false (
      offer (schedule, EPOCH, STD_FRAME_NORMAL, STD_TIME_NONE).drop);
}

/* Even a stream at twice the rate gets no more than the output can take. */
static void
test_estimated_pace (void)
{
  g_autoptr (StdSchedule) timed = std_schedule_new (&pal, STD_PACING_ESTIMATED);
  g_autoptr (StdSchedule) untimed =
      std_schedule_new (&pal, STD_PACING_ESTIMATED);
  gint64 now = EPOCH;
  guint written = 0;

  for (gint64 i = 0; i < 1000; i++) {
    const gint64 due = EPOCH + i * PERIOD / 2;

    written += !offer (timed, due - AHEAD, STD_FRAME_NORMAL, due).drop;
    /* Waking late must not slow the pace. */
    now = offer (untimed, now, STD_FRAME_NORMAL, STD_TIME_NONE).queue_at;
    g_assert_cmpint (now, ==, EPOCH + i * PERIOD);
    now += 3 * STD_MSECOND;
  }
  g_assert_cmpuint (written, >=, 500);
  g_assert_cmpuint (written, <=, 510);
}

static void
test_slot_log (void)
{
  StdSlotLog slots = { 0 };
  gint64 start = 0;

  g_assert_cmpint (
      std_slot_log_find (&slots, EPOCH, PERIOD, &start), ==, STD_SLOT_PENDING);
  for (gint64 i = 0; i < 200; i++) {
    StdPlan plan = { .due = EPOCH + i * PERIOD, .drop = i == 198, .start = -1 };

    if (i == 190)
      continue;
    std_slot_log_add (&slots, &plan);
    plan.start = i;
    std_slot_log_add (&slots, &plan);
  }

  static const struct {
    gint64 frame;
    StdSlotStatus status;
  } cases[] = { { 0, STD_SLOT_NO_VIDEO }, { 150, STD_SLOT_ASSIGNED },
    { 190, STD_SLOT_NO_VIDEO }, { 198, STD_SLOT_DROPPED },
    { 199, STD_SLOT_ASSIGNED }, { 200, STD_SLOT_PENDING } };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    const gint64 due = EPOCH + cases[i].frame * PERIOD - STD_MSECOND;

    g_assert_cmpint (
        std_slot_log_find (&slots, due, PERIOD, &start), ==, cases[i].status);
    if (cases[i].status == STD_SLOT_ASSIGNED)
      g_assert_cmpint (start, ==, cases[i].frame);
  }
}

void
add_slot_tests (void)
{
  g_test_add_func ("/schedule/every-phase", test_every_phase);
  g_test_add_data_func (
      "/schedule/six-hours/fast", GINT_TO_POINTER (200), test_six_hours);
  g_test_add_data_func (
      "/schedule/six-hours/slow", GINT_TO_POINTER (-200), test_six_hours);
  g_test_add_func ("/schedule/noise-at-the-limit", test_noise_at_the_limit);
  g_test_add_func ("/schedule/late-frames", test_late_frames);
  g_test_add_func ("/schedule/estimated-pace", test_estimated_pace);
  g_test_add_func ("/slot-log", test_slot_log);
}
