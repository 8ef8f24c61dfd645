/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The video decoders that sit on a bridge's I2C bus. */
#pragma once

#include "tape/tape.h"

typedef struct {
  guint8 address; /* with the read bit, as the bridges take it */
  guint8 (*read) (
      const guint8 *registers, guint8 index, const TapeFrame *frame);
} DecoderModel;

extern const DecoderModel saa7113_decoder, tvp5150_decoder;
