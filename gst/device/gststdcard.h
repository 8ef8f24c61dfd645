/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the video and the VBI element of one card share, in one direction. A
 * card has one standard, which most drivers change only while neither of them
 * has buffers. */
#pragma once

#include "common/device/node.h"

typedef struct {
  /* Guards the members, and all that they do to the device. */
  GMutex lock;
  GPtrArray *members;
} GstStdCard;

/* The card of @node for this process. A node without a sibling, such as one
 * channel of many, gets a card of its own. */
GstStdCard *gst_std_card_obtain (const StdNode *node, StdRole role);
void gst_std_card_release (GstStdCard *card);
