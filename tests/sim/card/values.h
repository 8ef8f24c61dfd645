/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Option values that have a structure: standards, timings, inputs, layouts. */
#pragma once

#include <glib.h>
#include <linux/videodev2.h>

#define SIM_MAX_INPUTS 16

/* A kind of signal. It has a standard, or timings, or neither. */
typedef struct {
  v4l2_std_id std;
  struct v4l2_dv_timings timings;
  guint width, height; /* of a frame */
  gboolean interlaced;
  struct v4l2_fract period;
} SimMode;

typedef enum {
  SIM_INPUT_ANALOG,
  SIM_INPUT_TUNER,
  SIM_INPUT_DV,
  SIM_INPUT_PLAIN,
} SimInputKind;

typedef struct {
  char name[32];
  SimInputKind kind;
  v4l2_std_id standards;
} SimInput;

#define SIM_MAX_RATES 4

/* A size that a camera lists for a format, and its rates, falling. */
typedef struct {
  guint32 fourcc;
  guint width, height;
  guint n_rates, rates[SIM_MAX_RATES];
} SimListedMode;

/* Entry @n among those for @fourcc in a list such as
 * "YUYV:640:480:30:15+MJPG:1280:720:30". FALSE past the last. */
gboolean sim_listed_modes_nth (
    const char *list, guint32 fourcc, guint n, SimListedMode *mode);

/* Names or numbers joined by "/". Returns 0 for a bad list. */
v4l2_std_id sim_standards_parse (const char *text);

/* Driver-defined standards have 625 lines on even bits and 525 on odd ones. */
SimMode sim_mode_from_std (v4l2_std_id std);
SimMode sim_mode_from_timings (const struct v4l2_dv_timings *timings);

/* A standard, or the name of timings such as "1080i50". */
gboolean sim_mode_parse (const char *text, SimMode *mode);

/* The timings that cards list, or NULL past the last. */
const struct v4l2_dv_timings *sim_timings_nth (guint n);

/* Fills up to SIM_MAX_INPUTS. Returns their number, or -1 for a bad list. */
gint sim_inputs_parse (
    const char *text, v4l2_std_id standards, SimInput *inputs);

gboolean sim_vbi_layout_parse (
    const char *text, struct v4l2_vbi_format *format);
gboolean sim_timecode_parse (const char *text, struct v4l2_timecode *timecode);

gboolean sim_norm_check (const char *text);
gboolean sim_timings_check (const char *text);
gboolean sim_signal_check (const char *text);
gboolean sim_inputs_check (const char *text);
gboolean sim_listed_modes_check (const char *text);
gboolean sim_vbi_layout_check (const char *text);
gboolean sim_timecode_check (const char *text);
