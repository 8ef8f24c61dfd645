/* SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include <gst/gst.h>

GST_DEBUG_CATEGORY_EXTERN (gst_std_audio_src_debug);

GST_ELEMENT_REGISTER_DECLARE (stdaudiosrc);
