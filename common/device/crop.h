/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Which part of the signal becomes the picture, and the shape of its pixels. */
#pragma once

#include "common/device/format.h"

typedef struct {
  guint top, left, bottom, right;
} StdMargins;

/* In the driver's own units, which need not be the standard's samples. */
typedef struct {
  struct v4l2_rect whole; /* the whole picture */
  struct v4l2_rect used;
  StdFraction pixel_aspect; /* x/y of one unit */
} StdCrop;

/* Reads or sets one V4L2_SEL_TGT_* rectangle; @rect is then what is in force.
 * FALSE if the driver has no such thing. */
gboolean std_selection_get (
    const StdNode *node, StdRole role, guint32 target, struct v4l2_rect *rect);
gboolean std_selection_set (
    const StdNode *node, StdRole role, guint32 target, struct v4l2_rect *rect);

/* Sets V4L2_SEL_TGT_CROP or V4L2_SEL_TGT_COMPOSE to @wanted within its default,
 * a side of 0 being the default's. Even a zeroed @wanted is set, as a driver
 * keeps the last program's rectangle, but only another one can fail. */
gboolean std_selection_place (const StdNode *node, StdRole role, guint32 target,
    const struct v4l2_rect *wanted);

/* The uncropped picture of @standard. The driver's idea of the pixel aspect
 * counts only where it gives a picture of a believable shape. */
void std_crop_read (const StdNode *node, StdRole role,
    const StdStandard *standard, StdCrop *crop);

/* Narrows @crop by @margins, without touching the device. */
gboolean std_crop_narrow (
    StdCrop *crop, const StdMargins *margins, GError **error);

/* Sets a capture device to @crop, which is then what the driver made of it. */
gboolean std_crop_apply (const StdNode *node, StdCrop *crop, GError **error);

/* The size at which @crop needs no scaling beyond that of the whole picture. */
void std_crop_native_size (const StdCrop *crop, const StdStandard *standard,
    guint *width, guint *height);

/* The pixel aspect of @crop when it is scaled to @width by @height. */
StdFraction std_crop_pixel_aspect (
    const StdCrop *crop, guint width, guint height);
