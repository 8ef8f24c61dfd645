/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* An emulated grabber, as its Linux driver sees it. */
#pragma once

#include "scan.h"
#include "sound.h"
#include "usb/port.h"

typedef struct ChipModel ChipModel;

/* The start of every chip's state, which is zeroed at power-on. */
typedef struct {
  const ChipModel *model;
  const Tape *tape;
  Scan video, vbi;
  Sound sound;
} Chip;

struct ChipModel {
  const char *name;
  const char *product_name;
  guint16 vendor, product;
  gboolean has_vbi;
  gconstpointer variant; /* for models that share their functions */

  gsize size; /* of the state */
  void (*describe) (const ChipModel *model, Descriptors *descriptors);
  UsbFunctions usb; /* they get the state */
};

extern const ChipModel usbtv_model, em2860_saa7113_model, em2860_tvp5150_model,
    stk1160_model, cx231xx_model, uvc_model, uvc_mjpeg_model, uvc_hdmi_model;
