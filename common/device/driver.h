/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What each driver really does, where that differs from the V4L2 specification
 * or cannot be asked. No other code compares a driver's name. */
#pragma once

#include <glib.h>

/* Which field of a captured analog frame is the older. */
typedef enum {
  STD_DRIVER_ORDER_STANDARD, /* bottom with 525 lines, otherwise top */
  STD_DRIVER_ORDER_TOP_FIRST,
  STD_DRIVER_ORDER_BOTTOM_FIRST,
} StdDriverOrder;

/* How a missing signal shows. */
typedef enum {
  STD_DRIVER_SIGNAL_STATUS, /* in the input's status, if at all */
  /* VIDIOC_QUERYSTD finds no standard. With a TVP5150 or an SAA7115 it also
   * finds none in a signal without colour, so a picture counts as a signal. */
  STD_DRIVER_SIGNAL_QUERYSTD,
} StdDriverSignal;

/* All zero describes a driver that follows the specification. */
typedef struct {
  const char *name; /* in v4l2_capability, less any "[instance]" */
  const char *source; /* the kernel's file, from drivers/media */

  StdDriverOrder field_order;
  StdDriverSignal signal;
  guint32 false_status; /* V4L2_IN_ST_* bits that are set for a good signal */

  /* A buffer is completed and stamped when the next frame begins, however long
   * that takes. */
  gboolean completes_at_next_frame;
  /* VIDIOC_QUERYSTD knows only the colour system, and names its usual
   * standard. */
  gboolean detects_colour_only;
  /* The format ioctls fail with EFAULT while there is no signal. */
  gboolean format_needs_signal;
  /* Fields are woven as if every format had 16 bits a pixel. */
  gboolean weaves_16_bits_only;
  /* The video node takes V4L2_FIELD_INTERLACED at twice the height of a
   * sub-device that sends single fields. */
  gboolean weaves_fields;
  /* Any open resets the crop, and any close puts the tuner to sleep. */
  gboolean open_disturbs;
  /* The card starts muted, though its mute control reads 0. */
  gboolean hides_mute;
  /* v4l2loopback: it may claim to be a codec, and VIDIOC_DQBUF returns buffers
   * in rotation, whether or not they were queued. */
  gboolean loopback;

  /* With read(), a frame counter replaces the last four raw VBI samples. */
  gboolean vbi_read_counter;
  /* A raw VBI line is twice as long as the video is wide, whatever the VBI
   * format says. */
  gboolean vbi_follows_width;
  /* The default number of VBI lines in a field, for a driver that keeps the
   * lines that an earlier program set; otherwise 0. */
  guint vbi_default_lines;
} StdDriver;

/* The row for these names of a v4l2_capability. An unknown driver gets one that
 * is all zero. Never NULL, and constant. */
const StdDriver *std_driver_find (const char *driver, const char *card);
