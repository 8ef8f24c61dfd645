/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Scripted faults, as a client meets them. */
#include "client.h"

#define CAPTURE V4L2_BUF_TYPE_VIDEO_CAPTURE

static guint32
status_of (const Client *client)
{
  struct v4l2_input input = { 0 };

  assert_call (client, ENUMINPUT, &input, 0);
  return input.status;
}

static void
signal_loss (void)
{
  SimCard *card = sim_add ("generic,reset-norm=SECAM,@2,signal=none,for=2");
  g_auto (Client) client = client_start (card, CAPTURE);

  assert_call (&client, SUBSCRIBE_EVENT,
      &(struct v4l2_event_subscription){ V4L2_EVENT_SOURCE_CHANGE }, 0);
  for (guint i = 0; i < 6; i++) {
    const struct v4l2_buffer buffer = client_next (&client);
    const gboolean lost = i == 2 || i == 3, changed = i == 2 || i == 4;

    g_assert_cmpint (client_mark (&client, &buffer).no_signal, ==, lost);
    g_assert_cmphex (status_of (&client), ==, lost ? V4L2_IN_ST_NO_SIGNAL : 0);
    g_assert_cmphex (
        client_poll (&client, POLLPRI, 0), ==, changed ? POLLPRI : 0);
    assert_call (
        &client, DQEVENT, &(struct v4l2_event){ 0 }, changed ? 0 : ENOENT);
  }
  g_assert_cmphex (sim_state (card).norm, ==, V4L2_STD_SECAM);

  sim_script (card, "flap=1");
  for (guint i = 0; i < 4; i++) {
    g_assert_cmpint (status_of (&client) != 0, ==, i % 2);
    client_next (&client);
  }
}

static void
silence (void)
{
  static const struct {
    const char *card;
    guint first;
  } cases[] = {
    { "hdmi,signal=none,for=100", 100 },
    { "hdmi,signal=720p50,for=100", 100 },
    { "cx88,first-frame=1.5s", 38 },
    { "cx88,streams=vbi,lose=10", 0 },
    { "saa7134,lose=1,signal=none", 13 },
    /* Faults that overlap each end in their own time. */
    { "cx88,stall,for=10,@5,stall,for=10", 15 },
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_auto (Client) client =
        client_start (sim_add ("%s", cases[i].card), CAPTURE);
    const struct v4l2_buffer buffer = client_next (&client);

    g_assert_cmpuint (client_mark (&client, &buffer).frame, ==, cases[i].first);
  }
}

static void
cured_by_restart (void)
{
  static const struct {
    const char *fault;
    short revents;
    int error;
  } cases[] = {
    { "hang", 0, EAGAIN },
    { "queue-error", POLLERR, EIO },
    { "epipe", POLLIN, EPIPE },
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_auto (Client) client =
        client_start (sim_add ("generic,@1,%s", cases[i].fault), CAPTURE);
    struct v4l2_buffer buffer = client_next (&client);

    g_assert_cmphex (client_poll (&client, POLLIN, 5000), ==, cases[i].revents);
    assert_call (&client, DQBUF, &buffer, cases[i].error);
    assert_call (&client, STREAMOFF, &client.type, 0);
    g_assert_cmpint (client_queue (&client, 0), ==, 0);
    assert_call (&client, STREAMON, &client.type, 0);
    g_assert_cmpuint (client_next (&client).sequence, ==, 0);
  }
}

static void
failing_calls (void)
{
  SimCard *card =
      sim_add ("generic,fail=G_STD:EIO:2,fail=G_INPUT:EINTR:always");
  g_auto (Client) client = client_open (card, CAPTURE);
  v4l2_std_id id;

  for (guint i = 0; i < 4; i++) {
    assert_call (&client, G_STD, &id, i < 2 ? EIO : 0);
    assert_call (&client, G_INPUT, &id, EINTR);
  }
  g_assert_cmpuint (sim_ioctl_count (card, VIDIOC_G_STD), ==, 4);
  g_assert_cmpuint (sim_counters ().changes, ==, 0);

  assert_call (
      &client, S_CTRL, (&(struct v4l2_control){ V4L2_CID_HUE, 500 }), 0);
  g_assert_cmpint (sim_control (card, V4L2_CID_HUE), ==, 127);
  g_assert_cmpuint (sim_counters ().changes, ==, 1);
}

static void
bad_buffers (void)
{
  g_auto (Client) client = client_start (
      sim_add ("generic,corrupt,for=1,@1,bytesused=short,@2,bytesused=empty,"
               "@3,bytesused=oversized,@4,nonsense=index,last"),
      CAPTURE);

  g_assert_true (client_next (&client).flags & V4L2_BUF_FLAG_ERROR);
  g_assert_cmpuint (client_next (&client).bytesused, ==, client.length / 2);
  g_assert_cmpuint (client_next (&client).bytesused, ==, 0);
  g_assert_cmpuint (client_next (&client).bytesused, >, client.length);

  struct v4l2_buffer buffer = client_dequeue (&client);
  g_assert_cmpuint (buffer.index, >, VIDEO_MAX_FRAME);
  g_assert_cmphex (buffer.flags & (V4L2_BUF_FLAG_LAST | V4L2_BUF_FLAG_ERROR),
      ==, V4L2_BUF_FLAG_LAST);
  assert_call (&client, DQBUF, &buffer, EPIPE);
}

static void
nonsense (void)
{
  g_auto (Client) client = client_open (
      sim_add ("generic,nonsense=names+endless+period+stride"), CAPTURE);
  struct v4l2_standard standard = { .index = 1000000 };
  struct v4l2_format format = { CAPTURE };

  assert_call (&client, ENUMSTD, &standard, 0);
  g_assert_null (memchr (standard.name, 0, sizeof standard.name));
  g_assert_cmpuint (standard.frameperiod.denominator, ==, 0);
  assert_call (&client, G_FMT, &format, 0);
  g_assert_cmpuint (format.fmt.pix.bytesperline, >, format.fmt.pix.sizeimage);
}

static void
unplugging (void)
{
  SimCard *card = sim_add ("cx88,@1,unplug,for=25,node=5");
  g_auto (Client) client = client_start (card, CAPTURE);

  assert_call (&client, S_INPUT, &(int){ 1 }, 0);

  const struct v4l2_buffer held = client_dequeue (&client);
  g_assert_cmphex (client_poll (&client, POLLIN, -1), ==, POLLERR | POLLHUP);
  g_assert_null (sim_path (card, SIM_VIDEO));

  g_usleep (G_USEC_PER_SEC);
  g_assert_cmpstr (sim_path (card, SIM_VBI), ==, "/dev/vbi5");
  g_assert_cmpuint (sim_state (card).input, ==, 0);
  g_assert_cmpint (client_queue (&client, held.index), ==, ENODEV);
  g_assert_cmpuint (client_mark (&client, &held).frame, ==, 0);
}

void
add_fault_checks (void)
{
  add_check ("/faults/signal-loss", signal_loss);
  add_check ("/faults/silence", silence);
  add_check ("/faults/cured-by-restart", cured_by_restart);
  add_check ("/faults/failing-calls", failing_calls);
  add_check ("/faults/bad-buffers", bad_buffers);
  add_check ("/faults/nonsense", nonsense);
  add_check ("/faults/unplugging", unplugging);
}
