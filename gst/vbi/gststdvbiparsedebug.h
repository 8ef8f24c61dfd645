/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The debug category "vbiparse", of that element and its modules. */
#pragma once

#include <gst/gst.h>

GST_DEBUG_CATEGORY_EXTERN (gst_std_vbi_parse_debug);
#define GST_CAT_DEFAULT gst_std_vbi_parse_debug
