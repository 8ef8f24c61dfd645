/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Each function adds the tests of one file. */
#pragma once

void add_detect_tests (void);
void add_kernel_tests (void);
void add_layout_tests (void);
void add_payload_tests (void);
void add_recording_tests (void);
void add_refusal_tests (void);
void add_renderer_tests (void);
void add_slicer_tests (void);
void add_stream_tests (void);
