/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Empia EM2860, with an EM202 sound codec: drivers/media/usb/em28xx */
#include <string.h>

#include "chip.h"
#include "decoder.h"

enum {
  VIDEO_ENDPOINT = 0x82,
  SOUND_ENDPOINT = 0x84,
  REQUEST_REGISTER = 0,
  REQUEST_I2C = 2,
  REQUEST_I2C_NO_STOP = 3,
};

typedef enum {
  R_CHIPCFG = 0x00,
  R_I2C_STATUS = 0x05,
  R_CHIPID = 0x0a,
  R_XCLK = 0x0f,
  R_VINCTRL = 0x11,
  R_VINENABLE = 0x12,
  R_CWIDTH = 0x1e,
  R_CHEIGHT = 0x1f,
  R_OUTFMT = 0x27,
  R_HSCALE = 0x30,
  R_VSCALE = 0x32,
  R_VBI_HEIGHT = 0x37,
  R_AC97_DATA = 0x40,
  R_AC97_ADDRESS = 0x42,
} Register;

enum {
  CHIPCFG_AC97 = 0x10,
  CHIPID_EM2860 = 34,
  I2C_NO_ACK = 0x10,
  XCLK_UNMUTE = 0x80,
  VINCTRL_RAW_VBI = 0x40,
  VINENABLE_VIDEO = 0x40,
  OUTFMT_MASK = 0x1f,
  OUTFMT_RGB565 = 0x04,
  OUTFMT_YUYV = 0x14,
  OUTFMT_YUV411 = 0x18,
  AC97_READ_RESET = 0x80,
};

#define HEADER_SIZE 4
#define VBI_RATE 13500000
#define VBI_WIDTH 720

typedef struct {
  Chip chip;
  guint8 registers[256], decoder[256];
  guint8 decoder_index;
} Em2860;

static void
describe (const ChipModel *model, Descriptors *descriptors)
{
  static const guint sizes[] = { 0, 1024, 1448, 2048, 2304, 2580, 2892, 3072 };

  for (guint i = 0; i < G_N_ELEMENTS (sizes); i++) {
    descriptors_add_vendor_interface (descriptors, 0, i);
    descriptors_add_isochronous (descriptors, VIDEO_ENDPOINT, sizes[i], 1);
  }
  sound_describe_class (descriptors, 1, SOUND_ENDPOINT);
}

static guint8
read_register (const Em2860 *self, guint8 index)
{
  /* The features, and for any other register the vendor, of an EM202. */
  const guint codec =
      self->registers[R_AC97_ADDRESS] == AC97_READ_RESET ? 0x6a90 : 0xffff;

  switch (index) {
    case R_CHIPCFG:
      return CHIPCFG_AC97;
    case R_CHIPID:
      return CHIPID_EM2860;
    case R_AC97_DATA:
      return codec;
    case R_AC97_DATA + 1:
      return codec >> 8;
    default:
      return self->registers[index];
  }
}

static void
transfer_i2c (Em2860 *self, const UsbRequest *request)
{
  const DecoderModel *decoder = self->chip.model->variant;
  const gboolean present = request->index == decoder->address;

  self->registers[R_I2C_STATUS] = present ? 0 : I2C_NO_ACK;
  for (guint i = 0; present && i < request->length; i++) {
    if (request->in)
      request->data[i] = decoder->read (self->decoder, self->decoder_index++,
          tape_frame (self->chip.tape, 0));
    else if (i == 0)
      self->decoder_index = request->data[i];
    else
      self->decoder[self->decoder_index++] = request->data[i];
  }
}

static gboolean
control (gpointer device, const UsbRequest *request)
{
  Em2860 *self = device;

  if (request->request == REQUEST_I2C ||
      request->request == REQUEST_I2C_NO_STOP) {
    transfer_i2c (self, request);
    return TRUE;
  }
  if (request->request != REQUEST_REGISTER)
    return FALSE;

  for (guint i = 0; i < request->length; i++) {
    const guint8 index = request->index + i;

    if (request->in)
      request->data[i] = read_register (self, index);
    else
      self->registers[index] = request->data[i];
  }
  self->chip.sound.muted = !(self->registers[R_XCLK] & XCLK_UNMUTE);
  return TRUE;
}

static guint
scaled_size (const Em2860 *self, Register quarter, Register scale)
{
  return (self->registers[quarter] << 14) /
      (4096 + self->registers[scale] + (self->registers[scale + 1] << 8));
}

/* Converts a row of YUYV, without its colour, and returns the new size. */
static gsize
convert_row (guint format, gsize width, guint8 *row)
{
  if (format == OUTFMT_YUYV)
    return 2 * width;

  for (gsize i = 0; i < width; i++) {
    const guint luma = row[2 * i];
    const guint16 grey = (luma >> 3) << 11 | (luma >> 2) << 5 | luma >> 3;

    if (format == OUTFMT_RGB565)
      memcpy (row + 2 * i, &grey, sizeof grey);
    else
      row[i] = luma;
  }
  if (format == OUTFMT_RGB565)
    return 2 * width;
  return format == OUTFMT_YUV411 ? width * 3 / 2 : width;
}

static void
build_field (Em2860 *self)
{
  Scan *scan = &self->chip.video;
  const guint width = scaled_size (self, R_CWIDTH, R_HSCALE);
  const guint height = scaled_size (self, R_CHEIGHT, R_VSCALE);
  const guint lines = self->registers[R_CHEIGHT] * 4 > 480 ? 625 : 525;
  guint8 row[2 * SCAN_MAX_WIDTH];

  if (self->registers[R_VINCTRL] & VINCTRL_RAW_VBI) {
    const guint count = self->registers[R_VBI_HEIGHT];
    g_autofree guint8 *vbi = scan_draw_vbi (scan, VBI_RATE, count);

    scan_append (scan, vbi, (gsize) count * VBI_WIDTH, 1);
  }
  scan_draw_yuyv (scan, scan->parity, width, row);
  scan_append (scan, row,
      convert_row (self->registers[R_OUTFMT] & OUTFMT_MASK, width, row),
      scan_rows (scan, (height + 1 - scan->parity) / 2, lines));
}

static gsize
packet (gpointer device, guint endpoint, gint64 time, guint8 *data, gsize room)
{
  Em2860 *self = device;
  Chip *chip = device;
  Scan *scan = &chip->video;

  if (endpoint == SOUND_ENDPOINT)
    return sound_fill_packet (&chip->sound, chip->tape, time, data, room);
  if (!(self->registers[R_VINENABLE] & VINENABLE_VIDEO))
    return 0;
  if (scan_begin_field (scan, chip->tape, time, SCAN_VBI_START, SCAN_END))
    build_field (self);

  const gboolean opens_field = scan->position == 0;
  const gboolean has_vbi = self->registers[R_VINCTRL] & VINCTRL_RAW_VBI;
  const guint8 opening[] = { has_vbi ? 0x33 : 0x22, has_vbi ? 0x95 : 0x5a,
    scan->parity, 0 };
  const gsize size =
      scan_take (scan, time, data + HEADER_SIZE, room - HEADER_SIZE, 4);

  if (opens_field)
    memcpy (data, opening, HEADER_SIZE);
  else
    memset (data, 0x88, HEADER_SIZE);
  return size ? HEADER_SIZE + size : 0;
}

const ChipModel em2860_saa7113_model = {
  .name = "em2860-saa7113",
  .product_name = "TerraTec Grabby",
  .vendor = 0x0ccd,
  .product = 0x0096,
  .has_vbi = TRUE,
  .variant = &saa7113_decoder,
  .size = sizeof (Em2860),
  .describe = describe,
  .usb = { control, packet },
};

const ChipModel em2860_tvp5150_model = {
  .name = "em2860-tvp5150",
  .product_name = "USB 2861 Device",
  .vendor = 0xeb1a,
  .product = 0x5051,
  .has_vbi = TRUE,
  .variant = &tvp5150_decoder,
  .size = sizeof (Em2860),
  .describe = describe,
  .usb = { control, packet },
};
