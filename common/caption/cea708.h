/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* CEA-608 pairs in the containers of CEA-708. All functions are pure. */
#pragma once

#include <glib.h>

/* The most that either function writes. */
#define STD_CEA708_MAX_SIZE (13 + 3 * 25)

typedef struct {
  const guint8 *pairs[2]; /* of each field, or NULL */
  double rate; /* pictures a second; the nearest that CEA-708 has is used */
} StdCea708Picture;

/* Writes the cc_data triplets of @picture, padded to the count that its rate
 * calls for. Returns their size. */
gsize std_cea708_pack_cc_data (const StdCea708Picture *picture, guint8 *data);

/* The same in a caption distribution packet of SMPTE 334-2. */
gsize std_cea708_pack_cdp (
    const StdCea708Picture *picture, guint16 sequence, guint8 *data);
