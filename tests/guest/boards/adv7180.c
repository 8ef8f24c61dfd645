/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The adv7180 driver behind test-bridge. Its chip is i2c-stub's registers. */
#include <fcntl.h>
#include <linux/i2c-dev.h>
#include <linux/i2c.h>
#include <sys/ioctl.h>

#include "cases.h"

#define CHIP_ADDRESS 0x21
#define REG_VIDEO_SELECT 0x02
#define REG_BRIGHTNESS 0x0a
#define REG_STATUS1 0x10

/* Values of REG_STATUS1, and the top half of REG_VIDEO_SELECT. */
enum {
  NO_SIGNAL = 0,
  NTSC_SIGNAL = 0x01,
  PAL_SIGNAL = 0x41,
};
enum {
  SELECT_NTSC = 0x5,
  SELECT_PAL_60 = 0x6,
  SELECT_PAL = 0x8,
};

static guint8
access_register (guint8 direction, guint8 address, guint8 value)
{
  const int fd = open ("/dev/i2c-0", O_RDWR);
  union i2c_smbus_data data = { .byte = value };
  struct i2c_smbus_ioctl_data request = { direction, address,
    I2C_SMBUS_BYTE_DATA, &data };

  fail_if (ioctl (fd, I2C_SLAVE_FORCE, CHIP_ADDRESS) ||
      ioctl (fd, I2C_SMBUS, &request));
  close (fd);
  return data.byte;
}

static guint8
read_register (guint8 address)
{
  return access_register (I2C_SMBUS_READ, address, 0);
}

static void
send_signal (guint8 status)
{
  access_register (I2C_SMBUS_WRITE, REG_STATUS1, status);
}

static void
wire_interrupt (gboolean wired)
{
  g_free (run_command (
      "sh -c 'echo %d >/sys/module/test_bridge/parameters/interrupts'", wired));
}

/* Byte 0 of a picture is the signal, and byte 1 the buffer's number. */
static guint8
byte_of (GstSample *sample, gsize offset)
{
  guint8 value;

  gst_buffer_extract (gst_sample_get_buffer (sample), offset, &value, 1);
  return value;
}

static void
pull_until (TestPipeline *pipeline, const char *caps, guint8 signal)
{
  for (guint i = 0; i < PATIENCE; i++) {
    g_autoptr (GstSample) sample = pull (pipeline);

    if (has_caps (sample, caps) && byte_of (sample, 0) == signal &&
        !GST_BUFFER_FLAG_IS_SET (
            gst_sample_get_buffer (sample), GST_BUFFER_FLAG_GAP))
      return;
  }
  fail ("No frame came in %s", caps);
}

static const struct {
  guint8 signal, selected;
  const char *properties, *caps;
  guint8 rows[2]; /* the numbers of the buffers that the first two come from */
} pictures[] = {
  { PAL_SIGNAL, SELECT_PAL, "", PAL_CAPS ",colorimetry=bt601", { 4, 5 } },
  { NTSC_SIGNAL, SELECT_NTSC, "", NTSC_CAPS, { 5, 4 } },
  { PAL_SIGNAL, SELECT_PAL, "field=none",
      "video/x-raw,height=576,framerate=50/1,interlace-mode=progressive",
      { 2, 0 } },
  { NTSC_SIGNAL, SELECT_PAL_60, "norm=PAL-60", NTSC_CAPS, { 5, 4 } },
};

/* With no "device" it is found among vimc's nodes, and its link is enabled. */
GST_START_TEST (first_frame_is_right)
{
  g_autoptr (GstSample) sample = NULL;

  g_free (run_command ("media-ctl -d /dev/media1 -r"));
  send_signal (pictures[__i__].signal);
  sample = capture_one ("stdsrc %s", pictures[__i__].properties);
  expect_caps (sample, pictures[__i__].caps);
  assert_equals_int (byte_of (sample, 1), pictures[__i__].rows[0]);
  assert_equals_int (byte_of (sample, 2 * 720 + 1), pictures[__i__].rows[1]);
  assert_equals_int (
      read_register (REG_VIDEO_SELECT) >> 4, pictures[__i__].selected);
}
GST_END_TEST

/* By the chip's interrupt, or without it by the rate of the frames. */
GST_START_TEST (change_from_pal_to_ntsc_is_followed)
{
  g_autoptr (TestPipeline) pipeline = NULL;

  wire_interrupt (__i__ == 0);
  send_signal (PAL_SIGNAL);
  pipeline = test_pipeline_launch ("stdsrc name=src ! " APPSINK);
  pull_until (pipeline, PAL_CAPS, PAL_SIGNAL);
  send_signal (NTSC_SIGNAL);
  pull_until (pipeline, NTSC_CAPS, NTSC_SIGNAL);
  expect_message (pipeline, "v4l2std-standard", 1, "norm", "NTSC");
  assert_equals_int (read_register (REG_VIDEO_SELECT) >> 4, SELECT_NTSC);
  assert_equals_int (
      test_pipeline_count (pipeline, GST_MESSAGE_WARNING, "at the rate of"),
      __i__);
}
GST_END_TEST

GST_START_TEST (signal_comes_and_goes)
{
  g_autoptr (TestPipeline) pipeline = NULL;

  wire_interrupt (FALSE);
  send_signal (NO_SIGNAL);
  pipeline = test_pipeline_launch ("stdsrc name=src ! " APPSINK " drop=true");
  expect_message (pipeline, "v4l2std-signal", 0, "present", "false");
  send_signal (PAL_SIGNAL);
  expect_message (pipeline, "v4l2std-signal", 1, "present", "true");
  pull_until (pipeline, PAL_CAPS, PAL_SIGNAL);

  wire_interrupt (TRUE);
  send_signal (NO_SIGNAL);
  expect_message (pipeline, "v4l2std-signal", 2, "present", "false");
}
GST_END_TEST

GST_START_TEST (controls_are_the_decoders)
{
  send_signal (PAL_SIGNAL);
  gst_sample_unref (capture_one ("stdsrc brightness=37"));
  assert_equals_int (read_register (REG_BRIGHTNESS), 37);
}
GST_END_TEST

GST_START_TEST (provider_lists_the_decoders_standards)
{
  g_autoptr (GstDeviceProvider) provider =
      gst_device_provider_factory_get_by_name ("v4l2stddeviceprovider");
  const guint8 selected = read_register (REG_VIDEO_SELECT);
  g_autolist (GstDevice) devices = gst_device_provider_get_devices (provider);
  g_autoptr (GstStructure) properties = NULL;

  assert_equals_int (g_list_length (devices), 1);
  properties = gst_device_get_properties (devices->data);
  assert_equals_string (
      gst_structure_get_string (properties, "device.path"), BRIDGE);
  fail_unless (strstr (
      gst_structure_get_string (properties, "device.standards"), "PAL-Nc"));
  assert_equals_int (read_register (REG_VIDEO_SELECT), selected);
}
GST_END_TEST

void
add_adv7180_tests (TCase *tests)
{
  tcase_add_loop_test (tests, first_frame_is_right, 0, G_N_ELEMENTS (pictures));
  tcase_add_loop_test (tests, change_from_pal_to_ntsc_is_followed, 0, 2);
  tcase_add_test (tests, signal_comes_and_goes);
  tcase_add_test (tests, controls_are_the_decoders);
  tcase_add_test (tests, provider_lists_the_decoders_standards);
}
