/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The VBI input of vbicombiner: slices what arrives, and keeps it until its
 * video asks for it. For the thread of the source pad, except where noted. */
#pragma once

#include "common/vbi/service.h"
#include "vbi/gststdvbicombinerprivate.h"
#include "vbi/gststdvbipairing.h"

G_BEGIN_DECLS

typedef struct GstStdCombinerVbi GstStdCombinerVbi;

/* @pad belongs to @aggregator, and neither is referenced. */
GstStdCombinerVbi *gst_std_combiner_vbi_new (
    GstAggregator *aggregator, GstAggregatorPad *pad);
void gst_std_combiner_vbi_free (GstStdCombinerVbi *self);

/* For the aggregator's functions of these names. */
void gst_std_combiner_vbi_start (GstStdCombinerVbi *self);
void gst_std_combiner_vbi_stop (GstStdCombinerVbi *self);
void gst_std_combiner_vbi_flush (GstStdCombinerVbi *self);

/* Takes an @event of the pad. Flushes come on any thread. */
gboolean gst_std_combiner_vbi_event (GstStdCombinerVbi *self, GstEvent *event);

/* Tells the base class whether to wait for the pad, as it would for any that
 * has not ended, linked or not. Any thread. */
void gst_std_combiner_vbi_expect (GstStdCombinerVbi *self, gboolean expected);

/* 525 or 625; 0 until the pad has had usable caps. */
guint gst_std_combiner_vbi_get_system (const GstStdCombinerVbi *self);

/* Reads the next buffer, of frames that take @period. FALSE if there is none.
 */
gboolean gst_std_combiner_vbi_read (
    GstStdCombinerVbi *self, GstClockTimeDiff period);

/* Whether the VBI of @place, or later VBI, has been read. */
gboolean gst_std_combiner_vbi_has (
    GstStdCombinerVbi *self, const GstStdVbiPlace *place);

/* Reads as far as @place needs. FALSE if some of that has yet to come. */
gboolean gst_std_combiner_vbi_catch_up (
    GstStdCombinerVbi *self, const GstStdVbiPlace *place);

/* Replaces @lines, an array of StdVbiLine, with those of @place. */
void gst_std_combiner_vbi_take (
    GstStdCombinerVbi *self, const GstStdVbiPlace *place, GArray *lines);

G_END_DECLS
