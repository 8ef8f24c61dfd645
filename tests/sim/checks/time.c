/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The time modes, and the stamps and numbers that buffers get. */
#include "client.h"

#include <sys/eventfd.h>

#define CAPTURE V4L2_BUF_TYPE_VIDEO_CAPTURE

static gpointer
capture_exactly (gpointer card)
{
  g_auto (Client) client = client_start (card, CAPTURE);

  for (guint i = 0; i < 2000; i++) {
    const struct v4l2_buffer buffer = client_next (&client);

    g_assert_cmpuint (client_mark (&client, &buffer).frame, ==, i);
    g_assert_cmpint (
        sim_now () / 1000, ==, (sim_frame_time (card, i + 1) + 999) / 1000);
  }
  return NULL;
}

static void
threads_keep_step (void)
{
  GThread *threads[4];

  for (guint i = 0; i < G_N_ELEMENTS (threads); i++)
    threads[i] = g_thread_new (
        NULL, capture_exactly, sim_add ("cx88,picture=none,ppm=%u", 300 * i));
  for (guint i = 0; i < G_N_ELEMENTS (threads); i++)
    g_thread_join (threads[i]);
}

static gpointer
work_then_ring (gpointer fd)
{
  const gint64 end = sim_real_now () + 20 * MSECOND;

  while (sim_real_now () < end)
    continue;
  eventfd_write (GPOINTER_TO_INT (fd), 1);
  return NULL;
}

static void
work_takes_no_time (void)
{
  g_auto (Client) client = client_start (sim_add ("cx88"), CAPTURE);
  const int bell = eventfd (0, 0);
  struct pollfd fds[] = { { client.fd, POLLIN }, { bell, POLLIN } };
  const gint64 start = sim_now ();
  GThread *thread = g_thread_new (NULL, work_then_ring, GINT_TO_POINTER (bell));

  g_assert_cmpint (poll (fds, 2, 1), ==, 1);
  g_assert_cmphex (fds[1].revents, ==, POLLIN);
  g_assert_cmpint (sim_now (), ==, start);
  g_thread_join (thread);
  close (bell);
}

static void
timeouts_are_exact (void)
{
  const gint64 hour = 3600 * (gint64) G_USEC_PER_SEC,
               start = g_get_monotonic_time ();
  const gint64 wall = g_get_real_time ();
  g_autoptr (GAsyncQueue) queue = g_async_queue_new ();

  g_usleep (hour);
  g_assert_null (g_async_queue_timeout_pop (queue, hour));
  g_assert_cmpint (poll (NULL, 0, hour / 1000), ==, 0);
  g_assert_cmpint (g_get_monotonic_time () - start, ==, 3 * hour);
  g_assert_cmpint (g_get_real_time () - wall, ==, 3 * hour);

  sim_set_time_mode (SIM_TIME_REAL);
  g_assert_null (g_async_queue_timeout_pop (queue, 1000));
  g_assert_cmpint (g_get_monotonic_time () - start, >=, 3 * hour + 1000);
}

/* Not g_usleep(), which since GLib 2.78 makes no call for a time of 0. */
static void
short_sleeps_move_time (void)
{
  const gint64 end = sim_now () + 2500;
  guint sleeps = 0;

  for (; sim_now () < end && sleeps < 100; sleeps++)
    usleep ((end - sim_now ()) / 1000);
  g_assert_cmpint (sim_now (), ==, end + 500);
}

static void
free_running (void)
{
  sim_set_time_mode (SIM_TIME_FREE);

  g_auto (Client) client = client_start (sim_add ("cx88"), CAPTURE);
  const guint64 calls = sim_counters ().calls;

  for (guint i = 0; i < 10000; i++) {
    const struct v4l2_buffer buffer = client_next (&client);

    g_assert_cmpint (stamp_of (&buffer), ==, g_get_monotonic_time () * 1000);
    g_assert_cmpuint (client_mark (&client, &buffer).frame, ==, i);
  }
  g_assert_cmpuint (sim_counters ().calls - calls, ==, 3 * 10000);
}

static void
real_time (void)
{
  sim_set_time_mode (SIM_TIME_REAL);

  const gint64 start = sim_real_now ();
  g_auto (Client) client = client_start (sim_add ("generic"), CAPTURE);

  for (guint i = 0; i < 3; i++)
    g_assert_cmpuint (client_dequeue (&client).sequence, ==, i);
  g_assert_cmpint (sim_real_now () - start, >=, 3 * PAL_FRAME);
}

static void
jitter_and_rate (void)
{
  SimCard *card = sim_add ("generic,jitter=4ms,spikes=4%%,ppm=1000");
  g_auto (Client) client = client_start (card, CAPTURE);
  guint spikes = 0;
  gint64 sum = 0;

  for (guint i = 0; i < 5000; i++) {
    const struct v4l2_buffer buffer = client_next (&client);
    gint64 late = stamp_of (&buffer) - sim_frame_time (card, i + 1);

    g_assert_cmpuint (sim_now () - stamp_of (&buffer), <=, 1000);
    if (late > 8 * MSECOND) {
      spikes++;
      late -= 12 * MSECOND;
    }
    g_assert_true (late > -1000 && late <= 4 * MSECOND);
    sum += late;
  }
  g_assert_cmpfloat_with_epsilon (spikes, 200, 40);
  g_assert_cmpfloat_with_epsilon (sum / 5000.0, 2e6, 1e5);
  g_assert_cmpfloat_with_epsilon (
      sim_frame_time (card, 1001) - sim_frame_time (card, 0), 4e10, 2);
}

static void
rate_changes (void)
{
  SimCard *card = sim_add ("generic,@5,phase=20ms,@10,signal=NTSC,"
                           "@20,signal=PAL,wander=100");
  g_auto (Client) client = client_start (card, CAPTURE);
  const struct {
    guint frame;
    double length;
  } cases[] = { { 3, 40e6 }, { 4, 60e6 }, { 10, 1001e6 / 30 },
    { 3750, 39996e3 } };

  client_next (&client);
  g_usleep (200 * G_USEC_PER_SEC);
  for (guint i = 0; i < G_N_ELEMENTS (cases); i++)
    g_assert_cmpfloat_with_epsilon (sim_frame_time (card, cases[i].frame + 1) -
            sim_frame_time (card, cases[i].frame),
        cases[i].length, 2);
}

static void
sequences (void)
{
  static const struct {
    const char *options;
    guint32 expected; /* for frame 5, after the loss of 2 to 4 */
  } cases[] = {
    { "sequence=honest,@2,lose=3", 5 },
    { "sequence=honest,@2,stall,for=3", 2 },
    { "sequence=deliveries,@2,lose=3", 2 },
    { "sequence=fields,@2,lose=3", 10 },
    { "sequence=stuck,@2,lose=3", 0 },
    { "sequence-start=0xfffffffe,@2,loss=100%,for=3", 3 },
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    SimCard *card = sim_add ("generic,%s", cases[i].options);
    g_auto (Client) client = client_start (card, CAPTURE);

    client_next (&client);
    client_next (&client);

    const struct v4l2_buffer buffer = client_next (&client);
    g_assert_cmpuint (client_mark (&client, &buffer).frame, ==, 5);
    g_assert_cmpuint (buffer.sequence, ==, cases[i].expected);
    g_assert_cmpuint (sim_state (card).streams[SIM_VIDEO].lost, ==, 3);
  }
}

static void
shared_counter (void)
{
  SimCard *card = sim_add ("em28xx");
  g_auto (Client) video = client_start (card, CAPTURE);
  g_auto (Client) vbi = client_start (card, V4L2_BUF_TYPE_VBI_CAPTURE);

  for (guint i = 0; i < 5; i++) {
    g_assert_cmpuint (client_next (&vbi).sequence, ==, 2 * i);
    g_assert_cmpuint (client_next (&video).sequence, ==, 2 * i + 1);
  }
}

static void
stamps (void)
{
  SimCard *card = sim_add (
      "generic,@1,stamps=constant,for=1,@2,stamps=zero,for=1,"
      "@3,stamp-offset=-1s,for=1,@4,soe,for=1,@5,stamps=wall,wall-step=5s");
  g_auto (Client) client = client_start (card, CAPTURE);
  const gint64 start = sim_now (), wall = g_get_real_time () * 1000;
  const gint64 expected[] = { start + PAL_FRAME, start + PAL_FRAME, 0,
    start - 21 * PAL_FRAME, start + 4 * PAL_FRAME, wall + 131 * PAL_FRAME };

  for (guint i = 0; i < G_N_ELEMENTS (expected); i++) {
    const struct v4l2_buffer buffer = client_next (&client);

    g_assert_cmpint (stamp_of (&buffer), ==, expected[i]);
    g_assert_cmpint (
        !(buffer.flags & V4L2_BUF_FLAG_TSTAMP_SRC_SOE), ==, i != 4);
    g_assert_cmpint (
        !(buffer.flags & V4L2_BUF_FLAG_TIMESTAMP_MONOTONIC), ==, i == 5);
  }
}

static void
timecode (void)
{
  g_auto (Client) client = client_start (
      sim_add ("generic,norm=NTSC,timecode=30,"
               "drop-frame,user-bits=0x04030201,set-timecode=01:00:59:29,"
               "@2,set-timecode=10:09:59:29,@4,bad-timecode"),
      CAPTURE);
  const char *const labels[] = { "1:0:59:29", "1:1:0:2", "10:9:59:29",
    "10:10:0:0", "10:10:0:99" };

  for (guint i = 0; i < G_N_ELEMENTS (labels); i++) {
    const struct v4l2_timecode code = client_next (&client).timecode;
    g_autofree char *label = g_strdup_printf (
        "%u:%u:%u:%u", code.hours, code.minutes, code.seconds, code.frames);

    g_assert_cmpstr (label, ==, labels[i]);
    g_assert_cmpuint (code.type, ==, V4L2_TC_TYPE_30FPS);
    g_assert_cmphex (code.flags, ==, V4L2_TC_FLAG_DROPFRAME);
    g_assert_cmpmem (code.userbits, 4, "\1\2\3\4", 4);
  }
}

void
add_time_checks (void)
{
  add_check ("/time/virtual/threads-keep-step", threads_keep_step);
  add_check ("/time/virtual/work-takes-no-time", work_takes_no_time);
  add_check ("/time/virtual/timeouts-are-exact", timeouts_are_exact);
  add_check ("/time/virtual/short-sleeps-move-time", short_sleeps_move_time);
  add_check ("/time/free", free_running);
  add_check ("/time/real", real_time);
  add_check ("/time/jitter-and-rate", jitter_and_rate);
  add_check ("/time/rate-changes", rate_changes);
  add_check ("/time/sequences", sequences);
  add_check ("/time/shared-counter", shared_counter);
  add_check ("/time/stamps", stamps);
  add_check ("/time/timecode", timecode);
}
