/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The raw and the sliced VBI interface of a node, for a VBI @role. */
#pragma once

#include "common/device/node.h"
#include "common/vbi/layout.h"

typedef enum {
  STD_VBI_FORMAT_GET,
  STD_VBI_FORMAT_TRY,
  STD_VBI_FORMAT_SET,
} StdVbiFormatCall;

gboolean std_vbi_has_raw (const StdNode *node, StdRole role);

/* The V4L2_SLICED_* services that the driver's sliced interface carries in the
 * current standard; 0 if it has no such interface. */
guint32 std_vbi_sliced_services (const StdNode *node, StdRole role);

enum v4l2_buf_type std_vbi_buffer_type (StdRole role, gboolean sliced);

/* Each leaves the driver's answer in @layout or @format. A driver that cannot
 * try or set answers with what it has. @lines is 525 or 625. */
gboolean std_vbi_raw_layout (const StdNode *node, StdRole role,
    StdVbiFormatCall call, guint lines, StdVbiLayout *layout, GError **error);
gboolean std_vbi_sliced_format (const StdNode *node, StdRole role,
    StdVbiFormatCall call, struct v4l2_sliced_vbi_format *format,
    GError **error);

/* For capture. The driver's layout. If it keeps the lines that an earlier
 * program set, it has its default ones instead, plus @extra in each field. It
 * sets nothing. */
gboolean std_vbi_default_layout (const StdNode *node, guint lines, guint extra,
    StdVbiLayout *layout, GError **error);

/* For capture. Sets those default lines, unless someone is capturing. */
void std_vbi_reset_lines (const StdNode *node);

/* For capture. Fails if the width of the card's video garbles its raw VBI. With
 * @set_width it first sets a width that does not, unless someone captures
 * video. */
gboolean std_vbi_check_video_width (
    const StdNode *node, gboolean set_width, GError **error);
