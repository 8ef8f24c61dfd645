/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A robust straight-line fit of one time scale, y, against another, x, that
 * runs at nearly the same rate. It is the frame clock (timestamps against
 * nominal frame times) and the heart of the clock map. Nanoseconds throughout.
 */
#pragma once

#include "common/timing/slot.h"

/* This many points fix the phase, at the start and after a jump. */
#define STD_FIT_WINDOW 8

typedef struct {
  /* The line passes through (x, y), with a slope of 1 + drift. */
  gint64 x, y;
  gdouble drift;
  /* The covariance of y and drift. */
  gdouble var_y, covar, var_drift;
  /* How far the smooth curve is above the line at x. */
  gdouble lag;
  /* How far the last point moved the line. */
  gint64 moved;

  /* The standard deviation of a point, outliers apart. */
  gdouble noise;
  guint noise_points;
  gdouble last_residual;
  /* The recent mean residual, in units of noise. */
  gdouble bias;
  /* Whether the phase has ever jumped, and a count that each bias since has
   * raised and each point lowered. */
  gboolean jumpy;
  guint unrest;

  /* Points since the phase was last in doubt, up to G_MAXINT. */
  guint points;
  /* The residuals of the first points, or of an unbroken run of outliers. */
  gdouble window[STD_FIT_WINDOW];
  guint outliers;
} StdFit;

/* Starts a line of slope 1 at a first point. */
void std_fit_init (StdFit *self, gint64 x, gint64 y);

/* Starts again at a new first point, but keeps the slope and the noise. */
void std_fit_anchor (StdFit *self, gint64 x, gint64 y);

/* Adds a point. Returns TRUE if it confirms a phase jump. The line takes a jump
 * at once; the smooth curve slews after it. */
gboolean std_fit_add (StdFit *self, gint64 x, gint64 y);

/* Whether the phase has held for a while. It never does when the two scales
 * run at quite different rates. */
gboolean std_fit_is_locked (const StdFit *self);

/* Whether a source that has jumped now changes its rate so fast that small
 * jumps cannot be told from that. */
gboolean std_fit_is_wandering (const StdFit *self);

/* Renames every x to x + @distance. */
void std_fit_shift (StdFit *self, gint64 distance);

/* Puts the smooth curve on the line. */
void std_fit_snap (StdFit *self);

/* The best estimate of y. */
gint64 std_fit_line (const StdFit *self, gint64 x);

/* A rising curve that new points never break, and that approaches the line at
 * a bounded rate. */
gint64 std_fit_smooth (const StdFit *self, gint64 x);
