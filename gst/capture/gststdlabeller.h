/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Gives captured video its timecode, and reports the breaks in it. */
#pragma once

#include "capture/gststdtimestamper.h"
#include "timing/gststdtimecode.h"

typedef enum {
  GST_STD_TIMECODE_DRIVER,
  GST_STD_TIMECODE_COUNT,
  GST_STD_TIMECODE_NONE,
} GstStdTimecodeSource;

/* Zeroed but for the source, it has seen no frame. */
typedef struct {
  GstStdTimecodeSource source;
  StdTimecodeRun run;
} GstStdLabeller;

/* Labels the writable @buffer that @element made of @item, a filler too. */
void gst_std_labeller_label (GstStdLabeller *self, GstElement *element,
    const GstStdItem *item, const GstVideoInfo *info, GstBuffer *buffer);
