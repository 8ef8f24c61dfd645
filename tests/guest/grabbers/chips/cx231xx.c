/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Conexant CX23102, as in the Hauppauge USB-Live2: drivers/media/usb/cx231xx,
 * and drivers/media/i2c/cx25840 for the decoder inside it. */
#include <string.h>

#include "chip.h"

enum {
  SOUND_ENDPOINT = 0x83,
  VIDEO_ENDPOINT = 0x84,
  VBI_ENDPOINT = 0x85,
  CAPTION_ENDPOINT = 0x86,
  REQUEST_LAST_I2C = 0x06,
  REQUEST_SET_REGISTER = 0x0c,
  REQUEST_GET_REGISTER = 0x0d,
};

enum {
  R_BOARD_CONFIG = 0x00,
  R_ENDPOINTS = 0x18,
  BOARD_ANALOG_ONLY = 0xc1, /* high speed, bus power, decoder enabled */
  ENABLE_VIDEO = 0x08,
  ENABLE_VBI = 0x10,
  I2C_CONTINUES = 0x40,
  DECODER_ADDRESS = 0x44,
};

typedef enum {
  DECODER_ID = 0x100,
  DECODER_STATUS = 0x40e,
  DECODER_HSCALE = 0x418,
  DECODER_VSCALE = 0x41c,
  DECODER_HACTIVE = 0x471,
  DECODER_VACTIVE = 0x475,
  DECODER_SIZE = 0x1000,
} DecoderRegister;

/* The last byte of the codes that start a line. The driver expects none at the
 * end of one. */
enum {
  CODE_PICTURE = 0x80,
  CODE_VBI = 0x20,
  CODE_SECOND_FIELD = 0x40,
};

#define VBI_RATE 27000000
#define VBI_WIDTH 1440
#define VBI_POLL 2000000

typedef struct {
  Chip chip;
  guint8 registers[256];
  guint8 decoder[DECODER_SIZE];
  guint8 other_blocks[DECODER_SIZE]; /* the driver only reads them back */
  guint i2c_index;
} Cx231xx;

static void
describe_stream (Descriptors *descriptors, guint interface, guint endpoint,
    const guint *sizes)
{
  descriptors_add_vendor_interface (descriptors, interface, 0);
  descriptors_add_bulk (descriptors, endpoint);
  for (guint i = 0; sizes[i]; i++) {
    descriptors_add_vendor_interface (descriptors, interface, i + 1);
    descriptors_add_isochronous (descriptors, endpoint, sizes[i], 1);
  }
}

static void
describe (const ChipModel *model, Descriptors *descriptors)
{
  descriptors_add_vendor_interface (descriptors, 0, 0);
  descriptors_add (descriptors, USB_DT_INTERFACE_ASSOCIATION, 1, 5,
      USB_CLASS_VENDOR_SPEC, 0, 0, 0);
  descriptors_add_vendor_interface (descriptors, 1, 0);
  describe_stream (descriptors, 2, SOUND_ENDPOINT, (const guint[]){ 28, 0 });
  describe_stream (
      descriptors, 3, VIDEO_ENDPOINT, (const guint[]){ 728, 1448, 2892, 0 });
  describe_stream (descriptors, 4, VBI_ENDPOINT, (const guint[]){ 0 });
  describe_stream (descriptors, 5, CAPTION_ENDPOINT, (const guint[]){ 0 });
}

static void
transfer (guint8 *registers, gsize size, guint index, const UsbRequest *request,
    guint first)
{
  for (guint i = first; i < request->length; i++, index++) {
    if (request->in)
      request->data[i] = registers[index % size];
    else
      registers[index % size] = request->data[i];
  }
}

/* The register's index is in the request, or else leads the data. */
static void
transfer_i2c (Cx231xx *self, const UsbRequest *request)
{
  const gboolean is_decoder = request->value >> 9 == DECODER_ADDRESS;
  const gboolean has_index = request->value >> 2 & 3;
  const gboolean continues = request->value & I2C_CONTINUES;
  guint first = 0;

  if (has_index && !continues) {
    self->i2c_index = request->index;
  } else if (!continues && !request->in && request->length >= 2) {
    self->i2c_index = request->data[0] << 8 | request->data[1];
    first = 2;
  }
  self->decoder[DECODER_ID] = 0x3e;
  self->decoder[DECODER_ID + 1] = 0x5a;
  self->decoder[DECODER_STATUS] =
      tape_frame_has_signal (tape_frame (self->chip.tape, 0)) ? 0x3f : 0;
  transfer (is_decoder ? self->decoder : self->other_blocks, DECODER_SIZE,
      self->i2c_index, request, first);
  self->i2c_index += request->length - first;
}

static gboolean
control (gpointer device, const UsbRequest *request)
{
  Cx231xx *self = device;

  self->registers[R_BOARD_CONFIG] = BOARD_ANALOG_ONLY;
  if (request->request <= REQUEST_LAST_I2C)
    transfer_i2c (self, request);
  else if (request->request == REQUEST_SET_REGISTER ||
      request->request == REQUEST_GET_REGISTER)
    transfer (
        self->registers, sizeof self->registers, request->index, request, 0);
  return TRUE;
}

static guint
read_decoder (const Cx231xx *self, DecoderRegister index, guint bits)
{
  guint32 word;

  memcpy (&word, self->decoder + index, sizeof word);
  return GUINT32_FROM_LE (word) % (1 << bits);
}

static guint
active_size (const Cx231xx *self, DecoderRegister index)
{
  return read_decoder (self, index, 14) >> 4;
}

static guint
expected_lines (const Cx231xx *self)
{
  return active_size (self, DECODER_VACTIVE) > 525 ? 625 : 525;
}

static void
append_line (Scan *scan, guint code, const guint8 *row, gsize size)
{
  const guint8 field = scan->parity ? CODE_SECOND_FIELD : 0;

  scan_append (scan, (const guint8[]){ 0xff, 0, 0, code | field }, 4, 1);
  scan_append (scan, row, size, 1);
}

/* The decoder's window has a few more rows than the driver takes. */
static void
build_field (Cx231xx *self)
{
  Scan *scan = &self->chip.video;
  const guint width = (active_size (self, DECODER_HACTIVE) << 20) /
      ((1 << 20) + read_decoder (self, DECODER_HSCALE, 24));
  const guint vscale = -read_decoder (self, DECODER_VSCALE, 13) % (1 << 13);
  const guint height =
      (active_size (self, DECODER_VACTIVE) << 9) / ((1 << 9) + vscale);
  guint8 row[2 * SCAN_MAX_WIDTH];

  scan_draw_uyvy (scan, scan->parity, width, row);
  for (guint n = scan_rows (scan, height / 2, expected_lines (self)); n; n--)
    append_line (scan, CODE_PICTURE, row, 2 * (gsize) width);
}

static gsize
packet (gpointer device, guint endpoint, gint64 time, guint8 *data, gsize room)
{
  Cx231xx *self = device;
  Chip *chip = device;

  if (endpoint == SOUND_ENDPOINT)
    return sound_fill_packet (&chip->sound, chip->tape, time, data, room);
  if (!(self->registers[R_ENDPOINTS] & ENABLE_VIDEO))
    return 0;
  if (scan_begin_field (
          &chip->video, chip->tape, time, SCAN_PICTURE_START - 1, SCAN_END))
    build_field (self);
  return scan_take (&chip->video, time, data, room, 4);
}

static gsize
bulk (gpointer device, guint endpoint, gint64 time, guint8 *data, gsize room,
    gint64 *retry)
{
  Cx231xx *self = device;
  Scan *scan = &self->chip.vbi;

  *retry = time + VBI_POLL;
  if (endpoint != VBI_ENDPOINT || !(self->registers[R_ENDPOINTS] & ENABLE_VBI))
    return 0;
  if (scan_begin_field (scan, self->chip.tape, time, SCAN_PICTURE_START,
          SCAN_PICTURE_START)) {
    const guint count = expected_lines (self) == 625 ? 18 : 12;
    g_autofree guint8 *rows = scan_draw_vbi (scan, VBI_RATE, count);

    scan->lossy = FALSE; /* bulk transfers are retried */
    for (gsize i = 0; i < count; i++)
      append_line (scan, CODE_VBI, rows + i * VBI_WIDTH, VBI_WIDTH);
  }
  return scan_take (scan, time, data, room, 4);
}

const ChipModel cx231xx_model = {
  .name = "cx231xx",
  .product_name = "Hauppauge Device",
  .vendor = 0x2040,
  .product = 0xc200,
  .has_vbi = TRUE,
  .size = sizeof (Cx231xx),
  .describe = describe,
  .usb = { control, packet, bulk },
};
