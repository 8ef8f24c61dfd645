/* SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include <gst/check/gstcheck.h>

#include "sim.h"
#include "support.h"

void add_dmabuf_tests (TCase *tests);
void add_pad_tests (TCase *tests);
