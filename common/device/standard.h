/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A television standard, analog or DV timings, and the picture that it
 * implies. Pure facts and decisions; standard-io.h talks to the device. */
#pragma once

#include "common/device/port.h"

typedef struct {
  gint n, d;
} StdFraction;

typedef struct {
  StdSignalKind kind; /* with STD_SIGNAL_FREE the rest is zero */
  char name[STD_NAME_SIZE];
  v4l2_std_id id; /* analog only */
  struct v4l2_dv_timings timings; /* DV only */

  guint lines; /* of a frame, with blanking */
  guint width, height; /* the native picture */
  StdFraction rate; /* frames a second */
  StdFraction pixel_aspect; /* x/y, at the native size */
  gboolean interlaced;
  gboolean bottom_first;
  /* The driver keeps that order whatever its format's field says. */
  gboolean fixed_order;
  /* The device has no standards, and the user says that this is on the wire. */
  gboolean stated;
} StdStandard;

/* The nearest fraction to @n/@d with terms that fit a gint. */
StdFraction std_fraction (guint64 n, guint64 d);

/* Reads a positive "16/11", "16:11" or "2". NULL or blank @text gives a
 * numerator of 0. Leaves @fraction alone if it fails. */
gboolean std_fraction_parse (const char *text, StdFraction *fraction);

/* The reverse: "16/11", or NULL for a numerator of 0. */
char *std_fraction_to_string (StdFraction fraction);

/* From a driver's description, whose name, period and lines may be missing or
 * nonsense. FALSE when neither they nor the id tell what the picture is. */
gboolean std_standard_from_analog (
    StdStandard *standard, const struct v4l2_standard *description);

/* From an id alone, named as the entry of @offered that fits it best. */
gboolean std_standard_from_id (
    StdStandard *standard, v4l2_std_id id, const GArray *offered);

/* FALSE for timings that make no picture. A measured rate within 0.2% of a
 * nominal one, such as 60 or 59.94, becomes the nearest such. */
gboolean std_standard_from_timings (
    StdStandard *standard, const struct v4l2_dv_timings *timings);

/* Whether both give the same size, rate and interlacing. */
gboolean std_standard_same_picture (const StdStandard *a, const StdStandard *b);

/* Whether both are the same setting of the device. */
gboolean std_standard_equal (const StdStandard *a, const StdStandard *b);

/* A number that is the same for two readings of one signal. */
guint64 std_standard_key (const StdStandard *standard);

/* The length of a frame in ns, or 0 with STD_SIGNAL_FREE. */
gint64 std_standard_period (const StdStandard *standard);

typedef enum {
  STD_DETECTED_NOTHING, /* no signal, or the driver cannot tell */
  STD_DETECTED_LATER, /* the driver tells only while it does not stream */
  STD_DETECTED_SAME, /* the signal fits the current standard */
  STD_DETECTED_OTHER,
} StdDetection;

/* Reads the set @detected that VIDIOC_QUERYSTD gave. With STD_DETECTED_OTHER,
 * @found is the entry of @offered (an array of StdStandard) to change to. */
StdDetection std_standard_choose (const GArray *offered, v4l2_std_id current,
    v4l2_std_id detected, StdStandard *found);

/* The likeliest entry of @offered among @standards, which are those of 525 or
 * of 625 lines: @preferred if that is one of them. */
void std_standard_guess (const GArray *offered, v4l2_std_id preferred,
    v4l2_std_id standards, StdStandard *found);

/* The names in @standards, with commas between them, or "none". */
char *std_standard_names (const GArray *standards);
