/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/timing/fit.h"

#include <math.h>
#include <stdlib.h>

#define INITIAL_NOISE (1.5 * STD_MSECOND)
#define MIN_NOISE (0.1 * STD_MSECOND)
#define NOISE_MEMORY 128

/* How far off the slope may be at first, and how far a restart may move it. */
#define INITIAL_DRIFT 500e-6
#define RESTART_DRIFT 50e-6
#define MAX_DRIFT 0.05
/* The variance that the drift gains per nanosecond: 2 ppm in a second, which
 * makes the fit remember about half a minute of a noisy driver's timestamps. */
#define WANDER (2e-6 * 2e-6 / STD_SECOND)

/* Residuals that stay to one side show a source that wanders faster, such as
 * a tape deck, or a jump too small to stand out. The fit then lets go of its
 * phase, and allows for more wander, unless it has reason to expect a jump. */
#define BIAS_MEMORY 16
#define BIAS_LIMIT 0.9
#define FAST_WANDER (WANDER * 3e3)
/* Once it has seen a jump, it expects up to five small ones in quick
 * succession, and one more every 500 points. */
#define SMALL_JUMP_BIAS 0.7
#define SMALL_JUMP_UNREST 500
#define MAX_UNREST (4 * SMALL_JUMP_UNREST)

/* In units of noise, but never less than MIN_OUTLIER. */
#define OUTLIER 3.0
#define MIN_OUTLIER (2.0 * STD_MSECOND)

#define SLEW_TIME (0.4 * STD_SECOND)
#define MAX_SLEW 0.025

static gdouble
lag_at (const StdFit *self, gint64 x)
{
  const gdouble elapsed = MAX (x - self->x, 0);
  const gdouble slew = -self->lag * expm1 (-elapsed / SLEW_TIME);

  return self->lag - CLAMP (slew, -MAX_SLEW * elapsed, MAX_SLEW * elapsed);
}

gint64
std_fit_line (const StdFit *self, gint64 x)
{
  return self->y + (x - self->x) + llrint ((x - self->x) * self->drift);
}

gint64
std_fit_smooth (const StdFit *self, gint64 x)
{
  return std_fit_line (self, x) + llrint (lag_at (self, x));
}

void
std_fit_init (StdFit *self, gint64 x, gint64 y)
{
  *self = (StdFit){
    .var_drift = INITIAL_DRIFT * INITIAL_DRIFT,
    .noise = INITIAL_NOISE,
    .noise_points = 4,
  };
  std_fit_anchor (self, x, y);
}

void
std_fit_anchor (StdFit *self, gint64 x, gint64 y)
{
  *self = (StdFit){
    .x = x,
    .y = y,
    .drift = self->drift,
    .var_drift = MIN (self->var_drift + RESTART_DRIFT * RESTART_DRIFT,
        INITIAL_DRIFT * INITIAL_DRIFT),
    .noise = self->noise,
    .noise_points = self->noise_points,
    .jumpy = self->jumpy,
    .unrest = self->unrest,
    .points = 1,
  };
}

gboolean
std_fit_is_locked (const StdFit *self)
{
  return self->points >= 3 * STD_FIT_WINDOW;
}

gboolean
std_fit_is_wandering (const StdFit *self)
{
  return self->unrest > MAX_UNREST;
}

void
std_fit_shift (StdFit *self, gint64 distance)
{
  self->x += distance;
}

void
std_fit_snap (StdFit *self)
{
  self->lag = 0;
}

/* The prediction step of a Kalman filter. */
static void
advance (StdFit *self, gint64 x)
{
  const gdouble step = x - self->x;
  const gboolean biased = fabs (self->bias) > BIAS_LIMIT;
  const gdouble wander = fabs (step) * (biased ? FAST_WANDER : WANDER);

  self->lag = lag_at (self, x);
  self->y = std_fit_line (self, x);
  self->x = x;
  self->var_y +=
      step * (2 * self->covar + step * (self->var_drift + wander / 3));
  self->covar += step * (self->var_drift + wander / 2);
  self->var_drift += wander;
  if (biased)
    self->var_y += self->noise * self->noise / BIAS_MEMORY;
}

static void
move_line (StdFit *self, gdouble distance)
{
  const gint64 whole = llrint (distance);

  self->moved += whole;
  self->y += whole;
  self->lag -= whole;
  self->last_residual -= whole;
}

/* The update step of a Kalman filter, with the pull of a point bounded. */
static void
correct (StdFit *self, gdouble residual)
{
  const gdouble variance = self->var_y + self->noise * self->noise;
  const gdouble limit = OUTLIER * sqrt (variance);
  const gdouble pull = CLAMP (residual, -limit, limit);
  const gdouble gain = self->var_y / variance;
  const gdouble drift_gain = self->covar / variance;

  move_line (self, gain * pull);
  self->drift = CLAMP (self->drift + drift_gain * pull, -MAX_DRIFT, MAX_DRIFT);
  self->var_drift -= drift_gain * self->covar;
  self->covar *= 1 - gain;
  self->var_y *= 1 - gain;
  self->bias += (pull / sqrt (variance) - self->bias) / BIAS_MEMORY;
}

/* From the change between residuals, which a jump disturbs only once. */
static void
measure_noise (StdFit *self, gdouble residual)
{
  const gdouble deviation =
      fabs (residual - self->last_residual) * sqrt (G_PI) / 2;

  self->noise_points = MIN (self->noise_points + 1, NOISE_MEMORY);
  self->noise +=
      (MIN (deviation, 4 * self->noise) - self->noise) / self->noise_points;
  self->noise = MAX (self->noise, MIN_NOISE);
  self->last_residual = residual;
}

static int
compare_doubles (const void *a, const void *b)
{
  const gdouble first = *(const gdouble *) a, second = *(const gdouble *) b;

  return (first > second) - (first < second);
}

/* Moves the line to the median of the window. With only a few points that is
 * the lower one, since timestamps err on the late side. */
static void
move_to_median (StdFit *self, guint count)
{
  qsort (self->window, count, sizeof self->window[0], compare_doubles);

  const gdouble median = count == STD_FIT_WINDOW
      ? (self->window[count / 2 - 1] + self->window[count / 2]) / 2
      : self->window[(count - 1) / 2];
  for (guint i = 0; i < count; i++)
    self->window[i] -= median;
  move_line (self, median);

  self->points = count;
  self->outliers = 0;
  self->bias = 0;
  self->var_y = 4 * self->noise * self->noise / count;
  self->covar = 0;
}

/* A source that has jumped will do so again, and a small jump must not bend the
 * slope either. One after another is the slope after all. */
static void
look_for_small_jump (StdFit *self)
{
  self->unrest -= self->unrest > 0;
  if (self->jumpy && !std_fit_is_wandering (self) &&
      fabs (self->bias) > SMALL_JUMP_BIAS) {
    self->unrest += SMALL_JUMP_UNREST;
    self->bias = 0;
    self->var_y = 4 * self->noise * self->noise;
    self->covar = 0;
  } else if (self->jumpy && fabs (self->bias) > BIAS_LIMIT) {
    self->unrest = MAX_UNREST + SMALL_JUMP_UNREST;
  }
}

gboolean
std_fit_add (StdFit *self, gint64 x, gint64 y)
{
  const gint64 step = x - self->x;

  advance (self, x);
  self->moved = 0;

  const gdouble residual = y - self->y;
  const gboolean outlier =
      fabs (residual) > MAX (OUTLIER * self->noise, MIN_OUTLIER);
  /* Late points that arrive in a burst are a hold-up that is clearing. */
  const gboolean draining =
      residual > 0 && self->last_residual - residual > step / 2.0;

  measure_noise (self, residual);
  if (self->points < STD_FIT_WINDOW) {
    self->window[self->points] = residual;
    move_to_median (self, self->points + 1);
    return FALSE;
  }

  /* A lone outlier counts, once it is known not to begin a jump, which must
   * not bend the slope. */
  if (!outlier && self->outliers == 1)
    correct (self, self->window[0]);
  if (!outlier || draining ||
      (self->outliers && residual * self->window[0] < 0))
    self->outliers = 0;
  if (outlier)
    self->window[self->outliers++] = residual;
  if (self->outliers == STD_FIT_WINDOW) {
    /* One jump is a change of phase. One after another is the wrong slope. */
    if (std_fit_is_locked (self))
      self->jumpy = TRUE;
    else
      self->var_drift = INITIAL_DRIFT * INITIAL_DRIFT;
    move_to_median (self, STD_FIT_WINDOW);
    return TRUE;
  }

  if (!outlier)
    correct (self, y - self->y);
  look_for_small_jump (self);
  self->points = MIN (self->points + 1, G_MAXINT);
  return FALSE;
}
