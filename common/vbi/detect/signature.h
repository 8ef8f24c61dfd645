/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Recognises the files that are mistaken for VBI data. */
#pragma once

#include <glib.h>

/* If the @size bytes at the @head of a file show another kind of file, says
 * which and how to read it, in whole sentences. Otherwise NULL. Free with
 * g_free(). */
char *std_vbi_describe_other_file (const guint8 *head, gsize size);
