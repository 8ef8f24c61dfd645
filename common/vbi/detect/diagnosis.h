/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Says why raw frames gave no lines. */
#pragma once

#include "common/vbi/layout.h"
#include "common/vbi/service.h"

typedef struct StdVbiDiagnosis StdVbiDiagnosis;

/* It keeps up to 2 MiB of frames, or one frame, from the first that is not
 * flat. It is used by one thread at a time. */
StdVbiDiagnosis *std_vbi_diagnosis_new (const StdVbiLayout *layout);
void std_vbi_diagnosis_free (StdVbiDiagnosis *self);

void std_vbi_diagnosis_push (StdVbiDiagnosis *self, const guint8 *frame);

/* The likely cause and the way out, to follow a colon. @wanted is what was
 * looked for, and @worn whether tape recovery met lines that it could not read.
 * With @search, other layouts are tried too, which may take half a second. Free
 * with g_free(). */
char *std_vbi_diagnosis_explain (const StdVbiDiagnosis *self,
    StdVbiServices wanted, gboolean worn, gboolean search);

/* The same where the lines of other services were @found. */
char *std_vbi_diagnosis_name_services (StdVbiServices found);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (StdVbiDiagnosis, std_vbi_diagnosis_free)
