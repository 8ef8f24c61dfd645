/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The television standards that have a name, and what follows from an id. */
#pragma once

#include <glib.h>
#include <linux/videodev2.h>

typedef struct {
  v4l2_std_id id;
  const char *name;
} StdNorm;

/* The named norms, ended by an entry whose name is NULL. */
extern const StdNorm std_norms[];

/* The name of exactly @id, or NULL. */
const char *std_norm_name (v4l2_std_id id);

/* The id of the norm called @name in any letter case, or 0. */
v4l2_std_id std_norm_from_name (const char *name);

/* 525 or 625 when every standard in @id has that many lines, otherwise 0. */
guint std_norm_lines (v4l2_std_id id);
