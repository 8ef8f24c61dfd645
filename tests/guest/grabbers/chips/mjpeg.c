/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Every row of blocks is the same, so one is compressed and then repeated
 * between restart markers. */
#include "mjpeg.h"

#include <stdio.h>
#include <stdlib.h>

#include <jpeglib.h>

#define QUALITY 90
#define MARKER_SOF0 0xc0
#define MARKER_SOS 0xda

static guint8 *
compress_strip (const guint8 *rows[2], gsize width, unsigned long *size)
{
  g_autofree guint8 *planar = g_malloc (4 * width);
  JSAMPROW y[DCTSIZE], u[DCTSIZE], v[DCTSIZE];
  struct jpeg_compress_struct jpeg;
  struct jpeg_error_mgr errors;
  guint8 *strip = NULL;

  for (gsize row = 0; row < DCTSIZE; row++) {
    y[row] = planar + row % 2 * 2 * width;
    u[row] = y[row] + width;
    v[row] = u[row] + width / 2;
    for (gsize x = 0; row < 2 && x < width; x++) {
      y[row][x] = rows[row][2 * x];
      (x % 2 ? v : u)[row][x / 2] = rows[row][2 * x + 1];
    }
  }

  jpeg.err = jpeg_std_error (&errors);
  jpeg_create_compress (&jpeg);
  jpeg_mem_dest (&jpeg, &strip, size);
  jpeg.image_width = width;
  jpeg.image_height = DCTSIZE;
  jpeg.input_components = 3;
  jpeg.in_color_space = JCS_YCbCr;
  jpeg_set_defaults (&jpeg);
  jpeg_set_quality (&jpeg, QUALITY, TRUE);
  jpeg.comp_info[0].v_samp_factor = 1;
  jpeg.raw_data_in = TRUE;
  jpeg.restart_in_rows = 1;
  jpeg_start_compress (&jpeg, TRUE);
  jpeg_write_raw_data (&jpeg, (JSAMPARRAY[]){ y, u, v }, DCTSIZE);
  jpeg_finish_compress (&jpeg);
  jpeg_destroy_compress (&jpeg);
  return strip;
}

void
mjpeg_append (GByteArray *to, const guint8 *top, const guint8 *bottom,
    guint width, guint height)
{
  const guint n_strips = height / DCTSIZE;
  unsigned long size = 0;
  guint8 *strip =
      compress_strip ((const guint8 *[]){ top, bottom }, width, &size);
  guint8 *scan = strip + 2;
  guint8 marker;

  do {
    marker = scan[1];
    if (marker == MARKER_SOF0) {
      scan[5] = height >> 8;
      scan[6] = height;
    }
    scan += 2 + (scan[2] << 8 | scan[3]);
  } while (marker != MARKER_SOS);

  g_byte_array_append (to, strip, scan - strip);
  for (guint i = 0; i < n_strips; i++) {
    strip[size - 1] = i + 1 < n_strips ? JPEG_RST0 + i % 8 : JPEG_EOI;
    g_byte_array_append (to, scan, strip + size - scan);
  }
  free (strip);
}
