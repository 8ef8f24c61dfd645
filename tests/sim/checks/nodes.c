/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Descriptions, the nodes in /dev, and inputs and standards. */
#include "client.h"

#include <glob.h>
#include <sys/stat.h>

#define CAPTURE V4L2_BUF_TYPE_VIDEO_CAPTURE

static void
bad_descriptions (void)
{
  static const char *const cases[][2] = {
    { "btv", "there are: generic bttv" },
    { "", "is not a profile" },
    { "bttv,speed=2", "'speed=2' is not an option" },
    { "bttv,", "is not an option" },
    { "bttv,jitter=4", "a time such as" },
    { "bttv,sequence=odd", "one of: honest" },
    { "bttv,io=mmap+dma", "joined by +: rw" },
    { "bttv,signal=PAL-X", "follow, none" },
    { "bttv,formats=YUYV+", "YUYV+NV12" },
    { "bttv,inputs=A:B", "TV:tuner" },
    { "bttv,fail=QBUF:EOOPS", "QBUF:EIO" },
    { "bttv,@soon", "frame number" },
    { "bttv,stall,for=0", "from 1 up" },
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (GError) error = NULL;

    g_assert_null (sim_try_add (cases[i][0], &error));
    g_assert_nonnull (strstr (error->message, cases[i][1]));
  }
  g_assert_false (g_file_test ("/dev/video0", G_FILE_TEST_EXISTS));
}

static void
listing (void)
{
  g_autoptr (GString) names = g_string_new (NULL);
  g_autoptr (GDir) dev = g_dir_open ("/dev", 0, NULL);
  struct stat status;
  glob_t found;

  sim_add ("bttv");
  sim_add ("uvcvideo,node=7");
  sim_add ("cx88,access=denied");
  for (const char *name; (name = g_dir_read_name (dev));) {
    if (g_str_has_prefix (name, "video") || g_str_has_prefix (name, "vbi"))
      g_string_append (names, name);
  }
  g_assert_cmpstr (names->str, ==, "video0video1video7vbi0vbi1");

  g_assert_cmpint (glob ("/dev/vbi*", 0, NULL, &found), ==, 0);
  g_assert_cmpuint (found.gl_pathc, ==, 2);
  globfree (&found);

  g_assert_no_errno (stat ("/dev/video7", &status));
  g_assert_true (S_ISCHR (status.st_mode));
  g_assert_true (access ("/dev/video1", R_OK) < 0 && errno == EACCES);
  g_assert_true (open ("/dev/vbi1", O_RDWR) < 0 && errno == EACCES);
  g_assert_true (open ("/dev/video2", O_RDWR) < 0 && errno == ENOENT);
}

static void
standards_by_input (void)
{
  SimCard *card = sim_add ("generic,inputs=A:PAL-I/0x200000000+B:none+C:dv");
  g_auto (Client) client = client_open (card, CAPTURE);
  struct v4l2_standard standard = { .index = 1 };
  struct v4l2_dv_timings timings;

  assert_call (&client, ENUMSTD, &standard, 0);
  g_assert_cmphex (standard.id, ==, 0x200000000);
  g_assert_cmpuint (standard.framelines, ==, 525);
  assert_call (&client, S_STD, &standard.id, 0);
  g_assert_cmpuint (
      sim_state (card).streams[SIM_VIDEO].format.fmt.pix.height, ==, 480);
  assert_call (&client, S_STD, &(v4l2_std_id){ V4L2_STD_SECAM }, EINVAL);

  assert_call (&client, S_INPUT, &(int){ 1 }, 0);
  assert_call (&client, ENUMSTD, &standard, ENODATA);
  assert_call (&client, S_INPUT, &(int){ 2 }, 0);
  sim_script (card, "signal=720p59.94");
  assert_call (&client, QUERY_DV_TIMINGS, &timings, 0);
  g_assert_cmpuint (timings.bt.pixelclock, ==, 74175824);
  sim_script (card, "signal=none");
  assert_call (&client, QUERY_DV_TIMINGS, &timings, ENOLINK);
}

static void
detection (void)
{
  static const struct {
    const char *card;
    int error;
    v4l2_std_id id;
  } cases[] = {
    { "generic,signal=PAL-M", 0, V4L2_STD_PAL_M },
    { "stk1160,signal=PAL-M", 0, V4L2_STD_525_60 },
    { "stk1160,signal=none", 0, 0 },
    { "saa7134,signal=PAL-M", 0, V4L2_STD_PAL },
    { "saa7134,signal=none", 0, 0 },
    { "saa7134,signal-input=1", 0, 0 },
    { "bttv,signal=PAL-M", 0, V4L2_STD_525_60 },
    { "bttv,signal=none", 0, V4L2_STD_625_50 },
    { "generic,querystd=all", 0, V4L2_STD_ALL },
    { "cx88", ENOTTY },
    { "tw686x", EBUSY },
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_auto (Client) client =
        client_start (sim_add ("%s", cases[i].card), CAPTURE);
    v4l2_std_id id = 0;

    assert_call (&client, QUERYSTD, &id, cases[i].error);
    g_assert_cmphex (id, ==, cases[i].id);
  }
}

static void
busy_rules (void)
{
  static const struct {
    const char *card;
    int error; /* with buffers, before streaming */
    v4l2_std_id result;
  } cases[] = {
    { "cx88", EBUSY, V4L2_STD_PAL },
    { "em28xx", 0, V4L2_STD_NTSC },
    { "bttv", 0, V4L2_STD_NTSC },
    { "bttv,s-std=ignored", 0, V4L2_STD_PAL },
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    SimCard *card = sim_add ("%s", cases[i].card);
    g_auto (Client) video = client_open (card, CAPTURE);
    g_auto (Client) vbi = client_open (card, V4L2_BUF_TYPE_VBI_CAPTURE);

    client_allocate (&vbi, 2);
    assert_call (
        &video, S_STD, &(v4l2_std_id){ V4L2_STD_NTSC }, cases[i].error);
    g_assert_cmphex (sim_state (card).norm, ==, cases[i].result);
  }
}

void
add_node_checks (void)
{
  add_check ("/nodes/bad-descriptions", bad_descriptions);
  add_check ("/nodes/listing", listing);
  add_check ("/nodes/standards-by-input", standards_by_input);
  add_check ("/nodes/detection", detection);
  add_check ("/nodes/busy-rules", busy_rules);
}
