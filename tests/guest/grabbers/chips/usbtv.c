/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Fushicai USBTV007: drivers/media/usb/usbtv */
#include <string.h>

#include "chip.h"

enum {
  VIDEO_ENDPOINT = 0x81,
  SOUND_ENDPOINT = 0x83,
  REQUEST_REGISTER = 12,
  REGISTER_STANDARD = 0xc16f,
};

#define WIDTH 720
#define CHUNK_SIZE 1024
#define CHUNK_PICTURE 960
#define HEADER_SIZE 4

#define SOUND_CHUNK_SIZE 256
#define SOUND_CHUNK_SAMPLES 60
/* The driver's limits on the period suggest transfers of this many chunks. */
#define SOUND_CHUNKS 48

typedef struct {
  Chip chip;
  gboolean is_625;
} Usbtv;

static void
describe (const ChipModel *model, Descriptors *descriptors)
{
  for (guint alternate = 0; alternate < 2; alternate++) {
    descriptors_add_vendor_interface (descriptors, 0, alternate);
    descriptors_add_isochronous (
        descriptors, VIDEO_ENDPOINT, alternate * 3 * CHUNK_SIZE, 1);
    descriptors_add_bulk (descriptors, 0x82);
    descriptors_add_bulk (descriptors, SOUND_ENDPOINT);
    descriptors_add_bulk (descriptors, 0x84);
  }
}

static gboolean
control (gpointer device, const UsbRequest *request)
{
  Usbtv *self = device;

  /* The values for PAL, PAL-Nc and SECAM are the ones with this bit. */
  if (request->request == REQUEST_REGISTER &&
      request->index == REGISTER_STANDARD)
    self->is_625 = (request->value & 0x40) != 0;
  return TRUE;
}

/* The driver ends a frame with the field that it puts on top. */
static void
build_field (Usbtv *self)
{
  Scan *scan = &self->chip.video;
  const guint rows = self->is_625 ? scan_rows (scan, 288, 625) : 240;
  const guint id = 2 * scan->frame.number + scan->parity;
  guint8 two_rows[2][2 * WIDTH];
  guint8 chunks[3][CHUNK_SIZE] = { 0 };

  scan_draw_yuyv (scan, scan->parity, WIDTH, two_rows[0]);
  memcpy (two_rows[1], two_rows[0], sizeof two_rows[0]);
  for (gsize i = 0; i < 3; i++)
    memcpy (chunks[i] + HEADER_SIZE, (guint8 *) two_rows + i * CHUNK_PICTURE,
        CHUNK_PICTURE);

  for (guint n = 0; n < rows * 3 / 2; n++) {
    const guint8 header[] = { 0x88, id, scan->parity << 7 | n >> 8, n };

    memcpy (chunks[n % 3], header, HEADER_SIZE);
    scan_append (scan, chunks[n % 3], CHUNK_SIZE, 1);
  }
}

static gsize
packet (gpointer device, guint endpoint, gint64 time, guint8 *data, gsize room)
{
  Chip *chip = device;

  if (scan_begin_field (
          &chip->video, chip->tape, time, SCAN_PICTURE_START, SCAN_END))
    build_field (device);
  return scan_take (&chip->video, time, data, room, CHUNK_SIZE);
}

static gsize
bulk (gpointer device, guint endpoint, gint64 time, guint8 *data, gsize room,
    gint64 *retry)
{
  Chip *chip = device;
  const gsize n_chunks = MIN (room / SOUND_CHUNK_SIZE, SOUND_CHUNKS);
  const gsize needed = n_chunks * SOUND_CHUNK_SAMPLES;
  const gsize waiting = sound_waiting (
      &chip->sound, chip->tape, time, needed + needed / SOUND_CHUNKS * 4);

  if (waiting < needed) {
    *retry = time + (gint64) (needed - waiting) * 1000000000 / TAPE_SOUND_RATE;
    return 0;
  }
  memset (data, 0, n_chunks * SOUND_CHUNK_SIZE);
  for (gsize i = 0; i < n_chunks; i++)
    sound_take (&chip->sound, chip->tape,
        data + i * SOUND_CHUNK_SIZE + HEADER_SIZE, SOUND_CHUNK_SAMPLES);
  return n_chunks * SOUND_CHUNK_SIZE;
}

const ChipModel usbtv_model = {
  .name = "usbtv",
  .product_name = "usbtv007",
  .vendor = 0x1b71,
  .product = 0x3002,
  .size = sizeof (Usbtv),
  .describe = describe,
  .usb = { control, packet, bulk },
};
