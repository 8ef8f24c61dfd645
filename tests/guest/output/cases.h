/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the play-out tests share, beyond the rig of the capture tests. */
#pragma once

#include <gst/app/gstappsrc.h>

#include "rig.h"

#define VBI_OUTPUT "/dev/vbi1"
#define PLANAR_OUTPUT "/dev/video5"

/* Wires the S-Video output of card 0 or 1 to its S-Video input. */
void connect_loop (guint card);

void add_loop_tests (TCase *tests);
void add_loopback_tests (TCase *tests);
void add_m2m_tests (TCase *tests);
void add_sink_fault_tests (TCase *tests);
void add_vbi_loop_tests (TCase *tests);
