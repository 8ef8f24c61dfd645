/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The processor time and memory that a benchmark has used. */
#pragma once

double usage_thread_microseconds (void);
double usage_process_microseconds (void);

/* The resident set of the process, now. */
double usage_megabytes (void);
