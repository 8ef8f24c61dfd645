/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Syntek STK1160 with an SAA7113: drivers/media/usb/stk1160 */
#include <string.h>

#include "chip.h"
#include "decoder.h"

enum {
  SOUND_ENDPOINT = 0x81,
  VIDEO_ENDPOINT = 0x82,
};

typedef enum {
  R_DCTRL = 0x100,
  R_H_UNITS = 0x104,
  R_V_UNITS = 0x105,
  R_DMCTRL = 0x106,
  R_START_Y = 0x112,
  R_END_Y = 0x116,
  R_I2C_CONTROL = 0x200,
  R_I2C_STATUS = 0x201,
  R_I2C_ADDRESS = 0x203,
  R_I2C_WRITE_INDEX = 0x204,
  R_I2C_WRITE_DATA = 0x205,
  R_I2C_READ_INDEX = 0x208,
  R_I2C_READ_DATA = 0x209,
  R_AC97_CONTROL = 0x500,
  N_REGISTERS = 0x600,
} Register;

enum {
  DCTRL_CAPTURE = 0x80,
  DECIMATE = 0x01,
  DECIMATE_OVER_HALF = 0x02,
  I2C_WRITE = 0x01,
  I2C_READ = 0x20,
  I2C_WRITTEN = 0x04,
  I2C_HAS_READ = 0x01,
  AC97_BUSY = 0x06,
  PACKET_OPENS_FIELD = 0x80,
  PACKET_TOP_FIELD = 0x40,
};

#define HEADER_SIZE 4

typedef struct {
  Chip chip;
  guint8 registers[N_REGISTERS], decoder[256];
} Stk1160;

static void
describe (const ChipModel *model, Descriptors *descriptors)
{
  static const guint sizes[] = { 0, 512, 1020, 1024, 2048, 3072 };

  for (guint i = 0; i < G_N_ELEMENTS (sizes); i++) {
    descriptors_add_vendor_interface (descriptors, 0, i);
    descriptors_add_isochronous (descriptors, VIDEO_ENDPOINT, sizes[i], 1);
  }
  sound_describe_class (descriptors, 1, SOUND_ENDPOINT);
}

static void
transfer_i2c (Stk1160 *self, guint command)
{
  guint8 *registers = self->registers;

  registers[R_I2C_STATUS] = 0;
  if (registers[R_I2C_ADDRESS] != saa7113_decoder.address)
    return;
  if (command == I2C_WRITE) {
    self->decoder[registers[R_I2C_WRITE_INDEX]] = registers[R_I2C_WRITE_DATA];
    registers[R_I2C_STATUS] = I2C_WRITTEN;
  } else if (command == I2C_READ) {
    registers[R_I2C_READ_DATA] = saa7113_decoder.read (self->decoder,
        registers[R_I2C_READ_INDEX], tape_frame (self->chip.tape, 0));
    registers[R_I2C_STATUS] = I2C_HAS_READ;
  }
}

static gboolean
control (gpointer device, const UsbRequest *request)
{
  Stk1160 *self = device;

  if (request->index >= N_REGISTERS)
    return FALSE;
  if (request->in)
    request->data[0] = self->registers[request->index];
  else if (request->index == R_I2C_CONTROL)
    transfer_i2c (self, request->value);
  else if (request->index == R_AC97_CONTROL)
    self->registers[request->index] = request->value & ~AC97_BUSY;
  else
    self->registers[request->index] = request->value;
  return TRUE;
}

/* Of every @units + 1, it either drops one or keeps one. */
static guint
decimate (guint size, guint mode, guint units)
{
  if (!(mode & DECIMATE))
    return size;
  return size * (mode & DECIMATE_OVER_HALF ? 1 : units) / (units + 1);
}

static void
build_field (Stk1160 *self)
{
  Scan *scan = &self->chip.video;
  const guint8 *registers = self->registers;
  const guint full_height = 2 *
      (registers[R_END_Y] + (registers[R_END_Y + 1] << 8) -
          registers[R_START_Y]);
  const guint width = decimate (720, registers[R_DMCTRL], registers[R_H_UNITS]);
  const guint height =
      decimate (full_height, registers[R_DMCTRL] >> 2, registers[R_V_UNITS]);
  guint8 row[2 * SCAN_MAX_WIDTH];

  scan_draw_uyvy (scan, scan->parity, width, row);
  scan_append (scan, row, 2 * (gsize) width,
      scan_rows (scan, (height + 1 - scan->parity) / 2,
          full_height > 480 ? 625 : 525));
}

static gsize
packet (gpointer device, guint endpoint, gint64 time, guint8 *data, gsize room)
{
  Stk1160 *self = device;
  Chip *chip = device;
  Scan *scan = &chip->video;

  if (endpoint == SOUND_ENDPOINT)
    return sound_fill_packet (&chip->sound, chip->tape, time, data, room);
  if (!(self->registers[R_DCTRL] & DCTRL_CAPTURE))
    return 0;

  memset (data, 0, 2 * HEADER_SIZE);
  if (scan_begin_field (scan, chip->tape, time, SCAN_PICTURE_START, SCAN_END)) {
    build_field (self);
    data[0] = PACKET_OPENS_FIELD | (scan->parity ? 0 : PACKET_TOP_FIELD);
    return 2 * HEADER_SIZE;
  }
  return HEADER_SIZE +
      scan_take (scan, time, data + HEADER_SIZE, room - HEADER_SIZE, 4);
}

const ChipModel stk1160_model = {
  .name = "stk1160",
  .product_name = "USB 2.0 Video Capture Controller",
  .vendor = 0x05e1,
  .product = 0x0408,
  .size = sizeof (Stk1160),
  .describe = describe,
  .usb = { control, packet },
};
