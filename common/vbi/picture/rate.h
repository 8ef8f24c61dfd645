/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tells from a row's edges whether it may carry a service, and at what sampling
 * rate. Pictures are scaled and cropped, so their width gives only a rough one.
 * Private to common/vbi/picture. */
#pragma once

#include "common/vbi/row.h"
#include "common/vbi/service.h"

#define STD_VBI_MAX_EDGES 128

typedef struct {
  double rate; /* the rough one, Hz */
  guint n;
  float times[STD_VBI_MAX_EDGES]; /* falling edges, in microseconds at @rate */
} StdVbiEdges;

/* FALSE if @row, sampled at roughly @rate, has too few edges for any service.
 */
gboolean std_vbi_edges_find (StdVbiEdges *edges, StdVbiRow *row, double rate);

/* Whether @service has edges that every line of it shares. */
gboolean std_vbi_service_has_clock (const StdVbiService *service);

/* The sampling rate at which those are among @edges, or 0. */
double std_vbi_edges_match (
    const StdVbiEdges *edges, const StdVbiService *service);
