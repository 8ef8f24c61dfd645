/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/caption/cea708.h"

#include <math.h>

#define MARKER 0xf8
#define VALID 0x04
#define TYPE_DTVCC_DATA 0x02

#define CDP_HAS_CC_DATA 0x40
#define CDP_SERVICE_ACTIVE 0x02
#define CDP_RESERVED 0x01
#define CDP_CC_DATA_ID 0x72
#define CDP_FOOTER_ID 0x74
#define CDP_HEADER_SIZE 9
#define CDP_FOOTER_SIZE 4

/* In the order of their CDP codes, which start at 1. */
static const struct {
  double rate;
  guint8 cc_count;
} rates[] = {
  { 24 / 1.001, 25 },
  { 24, 25 },
  { 25, 24 },
  { 30 / 1.001, 20 },
  { 30, 20 },
  { 50, 12 },
  { 60 / 1.001, 10 },
  { 60, 10 },
};

static guint
nearest_rate (double rate)
{
  guint best = 0;

  for (guint i = 1; i < G_N_ELEMENTS (rates); i++) {
    if (fabs (rates[i].rate - rate) < fabs (rates[best].rate - rate))
      best = i;
  }
  return best;
}

gsize
std_cea708_pack_cc_data (const StdCea708Picture *picture, guint8 *data)
{
  const guint count = rates[nearest_rate (picture->rate)].cc_count;
  guint n = 0;

  for (guint8 field = 0; field < 2; field++) {
    const guint8 *pair = picture->pairs[field];

    if (pair)
      memcpy (data + 3 * n++,
          (guint8[]){ MARKER | VALID | field, pair[0], pair[1] }, 3);
  }
  for (; n < count; n++)
    memcpy (data + 3 * n, (guint8[]){ MARKER | TYPE_DTVCC_DATA, 0, 0 }, 3);
  return 3 * count;
}

gsize
std_cea708_pack_cdp (
    const StdCea708Picture *picture, guint16 sequence, guint8 *data)
{
  const gsize cc_size =
      std_cea708_pack_cc_data (picture, data + CDP_HEADER_SIZE);
  const gsize size = CDP_HEADER_SIZE + cc_size + CDP_FOOTER_SIZE;
  const guint8 header[CDP_HEADER_SIZE] = { 0x96, 0x69, size,
    (nearest_rate (picture->rate) + 1) << 4 | 0x0f,
    CDP_HAS_CC_DATA | CDP_SERVICE_ACTIVE | CDP_RESERVED, sequence >> 8,
    sequence & 0xff, CDP_CC_DATA_ID, 0xe0 | cc_size / 3 };
  const guint8 footer[CDP_FOOTER_SIZE] = { CDP_FOOTER_ID, sequence >> 8,
    sequence & 0xff };
  guint8 sum = 0;

  memcpy (data, header, sizeof header);
  memcpy (data + size - sizeof footer, footer, sizeof footer);
  for (gsize i = 0; i < size; i++)
    sum += data[i];
  data[size - 1] = -sum;
  return size;
}
