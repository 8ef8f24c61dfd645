/* SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

void add_viterbi_tests (void);
void add_stream_tests (void);
void add_rejection_tests (void);
void add_repeats_tests (void);
void add_slicer_tests (void);
