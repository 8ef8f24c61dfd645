/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The formats on the pads of a route: which of the source's formats reach the
 * video node, and as what. Pure functions of the route and of the answers that
 * its entities give through a StdEntityFunc. */
#pragma once

#include <linux/v4l2-subdev.h>

#include "common/device/media/route.h"
#include "common/device/port.h"

#define STD_PLAN_MAX_FOURCCS 64

/* An ioctl on the node of @entity. Returns 0 or an errno value. */
typedef int (*StdEntityFunc) (const StdEntity *entity, unsigned long request,
    void *argument, gpointer user_data);

typedef struct {
  const StdRoute *route;
  StdSignalKind kind; /* of the source */
  enum v4l2_buf_type type; /* of the video node */
  StdEntityFunc call;
  gpointer user_data;
} StdPads;

/* What becomes of the signal's fields, from the best to the worst. */
typedef enum {
  STD_FIELDS_KEPT, /* or the signal has none */
  STD_FIELDS_DEINTERLACED, /* by the source, to a frame for each */
  STD_FIELDS_UNLABELLED, /* the receiver calls each a progressive picture */
} StdFieldHandling;

/* One way to set the pads. */
typedef struct {
  struct v4l2_mbus_framefmt source; /* on the source's pad */
  struct v4l2_mbus_framefmt last; /* on the pad before the video node */
  StdFieldHandling fields;
  guint32 fourccs[STD_PLAN_MAX_FOURCCS]; /* what the node can make of that */
  guint n_fourccs;
} StdPlan;

/* The plans that validate, as an array of StdPlan with the best first. Nothing
 * is changed. A source without standards keeps its format if that validates.
 * When there is no plan, @error names the two pads that disagree. */
GArray *std_pads_list_plans (const StdPads *self, GError **error);

/* The plan that the pads are set to, whether or not it validates. */
gboolean std_pads_read (const StdPads *self, StdPlan *plan, GError **error);

/* Sets the source to @plan and carries its format down, along the branches too.
 * Only pads that disagree are written, so a scaler or a crop that was set up
 * for this format stays. */
gboolean std_pads_apply (
    const StdPads *self, const StdPlan *plan, GError **error);

/* Fails, naming both ends, at the first link whose formats disagree. */
gboolean std_pads_validate (const StdPads *self, GError **error);

/* The best of @plans that gives @fourcc, or failing that the best of all.
 * V4L2_FIELD_NONE asks for the deinterlacer. @plans is not empty. */
const StdPlan *std_plan_choose (
    const GArray *plans, guint32 fourcc, enum v4l2_field field);

/* Changes a request for the node's @format to one that validates against
 * @plan. With @weaves the receiver can join or leave out fields. */
void std_plan_fit_format (
    const StdPlan *plan, gboolean weaves, struct v4l2_format *format);

/* Gives @format the pads' colorimetry, which a node only guesses or echoes. */
void std_plan_copy_colorimetry (
    const StdPlan *plan, struct v4l2_format *format);
