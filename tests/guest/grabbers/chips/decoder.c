/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* drivers/media/i2c/saa7115.c and tvp5150.c */
#include "decoder.h"

enum {
  SAA7113_VERSION = 0x00,
  SAA7113_STATUS = 0x1f,
  SAA7113_READY = 0x81,
  SAA7113_60_HZ = 0x20,
  SAA7113_UNLOCKED = 0x40,
};

enum {
  TVP5150_STANDARD = 0x28,
  TVP5150_ID = 0x80,
  TVP5150_STATUS_1 = 0x88,
  TVP5150_STATUS_5 = 0x8c,
  TVP5150_SYNC_LOCKED = 0x06,
  TVP5150_COLOUR_LOCKED = 0x08,
  TVP5150_NTSC = 0x01,
  TVP5150_PAL = 0x03,
  TVP5150_AUTOSWITCH = 0x80,
};

static guint8
saa7113_read (const guint8 *registers, guint8 index, const TapeFrame *frame)
{
  /* What is written to the register selects a digit. */
  static const guint8 version[16] = { 1, 0xf, 7, 1, 1, 3, 0xd, 0, 0xe, 1 };

  if (index == SAA7113_VERSION)
    return version[registers[index] % 16];
  if (index != SAA7113_STATUS)
    return registers[index];
  if (!tape_frame_has_signal (frame))
    return SAA7113_UNLOCKED;
  return SAA7113_READY | (frame->state.lines == 525 ? SAA7113_60_HZ : 0);
}

/* It reports the standard that it works in, which is the signal's only while
 * none is set. Colour locks if the two agree. */
static guint8
tvp5150_read (const guint8 *registers, guint8 index, const TapeFrame *frame)
{
  static const guint8 id[] = { 0x51, 0x50, 0x04, 0x00 };
  const guint8 set = registers[TVP5150_STANDARD];
  const guint8 signal = frame->state.lines == 525 ? TVP5150_NTSC : TVP5150_PAL;
  const gboolean colour =
      frame->state.picture != TAPE_MONOCHROME && (!set || set - 1 == signal);

  if (index >= TVP5150_ID && index < TVP5150_ID + sizeof id)
    return id[index - TVP5150_ID];
  if (index == TVP5150_STATUS_5)
    return set ? set - 1 : TVP5150_AUTOSWITCH | signal;
  if (index != TVP5150_STATUS_1)
    return registers[index];
  if (!tape_frame_has_signal (frame))
    return 0;
  return TVP5150_SYNC_LOCKED | (colour ? TVP5150_COLOUR_LOCKED : 0);
}

const DecoderModel saa7113_decoder = { 0x4a, saa7113_read };
const DecoderModel tvp5150_decoder = { 0xb8, tvp5150_read };
