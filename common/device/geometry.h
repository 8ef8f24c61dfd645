/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The picture that a capture device makes of a standard: after its
 * deinterlacer, the user's margins and the choice of fields. */
#pragma once

#include "common/device/crop.h"
#include "common/device/field.h"

/* What the user asked for. */
typedef struct {
  enum v4l2_field field;
  StdScan field_order;
  StdFraction pixel_aspect; /* 0/1 for the device's */
  gboolean force_aspect; /* no other may stand in for it */
  StdMargins margins;
} StdGeometrySettings;

typedef struct {
  StdStandard standard; /* as the driver delivers it */
  StdCrop crop;
  StdStandard shaped; /* the same after cropping */
} StdGeometry;

/* Changes nothing on the device. It fails for impossible margins, and leaves
 * the picture whole then. */
gboolean std_geometry_read (StdGeometry *self, const StdNode *node,
    const StdStandard *standard, const StdGeometrySettings *settings,
    GError **error);

/* The same, but sets the deinterlacer and the crop, which decide the sizes and
 * rates that the driver offers. Fails if someone else is capturing. */
gboolean std_geometry_prepare (StdGeometry *self, const StdNode *node,
    const StdStandard *standard, const StdGeometrySettings *settings,
    GError **error);

/* Sets @format so that @crop fills it. Both, and the standard of @self, are
 * then what the driver really did. */
gboolean std_geometry_set_format (StdGeometry *self, const StdNode *node,
    const StdStandard *standard, StdFormat *format, StdCrop *crop,
    GError **error);
