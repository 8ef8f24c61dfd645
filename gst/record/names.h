/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The names of a recording's files. Each is NAME, a dot and a suffix. */
#pragma once

#include <glib.h>

/* Checks that files called @name can be made, and that none of them exists. */
gboolean record_names_check (const char *name, GError **error);

/* @name, or else the first of NAME-2, NAME-3 and so on that has no files. */
char *record_names_find_free (const char *name);
