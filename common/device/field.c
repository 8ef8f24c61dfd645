/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/device/field.h"

StdScan
std_scan_of (
    const StdFormat *format, const StdStandard *standard, StdScan override)
{
  const StdScan usual =
      standard->bottom_first ? STD_SCAN_BOTTOM_FIRST : STD_SCAN_TOP_FIRST;

  if (format->field == V4L2_FIELD_TOP || format->field == V4L2_FIELD_BOTTOM)
    return STD_SCAN_PROGRESSIVE;
  if (override != STD_SCAN_UNKNOWN)
    return override;
  if (standard->fixed_order && V4L2_FIELD_HAS_BOTH (format->field))
    return usual;

  switch (format->field) {
    case V4L2_FIELD_INTERLACED_TB:
    case V4L2_FIELD_SEQ_TB:
      return STD_SCAN_TOP_FIRST;
    case V4L2_FIELD_INTERLACED_BT:
    case V4L2_FIELD_SEQ_BT:
      return STD_SCAN_BOTTOM_FIRST;
    case V4L2_FIELD_INTERLACED:
    case V4L2_FIELD_ALTERNATE:
      return usual;
    default:
      if (format->field == V4L2_FIELD_NONE &&
          standard->kind != STD_SIGNAL_ANALOG)
        return STD_SCAN_PROGRESSIVE;
      return standard->interlaced && format->height > standard->height / 2
          ? usual
          : STD_SCAN_PROGRESSIVE;
  }
}

guint
std_format_frame_height (const StdFormat *format)
{
  return format->field == V4L2_FIELD_ALTERNATE ? 2 * format->height
                                               : format->height;
}
