/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The device's side of vbisink: chooses between the driver's sliced and raw
 * interface, and fills its buffers. Everything needs the binding's lock.
 *
 * A frame's first buffer holds the frame's sliced lines, and its second, if
 * any, the samples that they were read from. */
#pragma once

#include "common/playout/vbi-feed.h"
#include "common/vbi/renderer.h"
#include "output/gststdbasesink.h"

typedef struct GstStdVbiWriter GstStdVbiWriter;

typedef struct {
  guint lines; /* 525 or 625; 0 if the data suits either */
  /* What it is known to hold, and what else it may. */
  StdVbiServices certain, possible;
  gboolean whole; /* no service is to be left out */
  gboolean is_picture; /* of samples in the device's layout */
  StdVbiLayout layout; /* of other samples; zeroed if it has none */
} GstStdVbiStream;

/* Sets @sink up to send through the writer, and does not reference it. */
GstStdVbiWriter *gst_std_vbi_writer_new (GstStdBaseSink *sink);
void gst_std_vbi_writer_free (GstStdVbiWriter *self);

/* Takes effect when the device is next configured. */
void gst_std_vbi_writer_set_stream (
    GstStdVbiWriter *self, const GstStdVbiStream *stream);

/* A StdVbiWssAspect to signal instead of the stream's, or -1. Any thread, with
 * no lock. */
void gst_std_vbi_writer_set_wss (GstStdVbiWriter *self, gint aspect);
gint gst_std_vbi_writer_get_wss (GstStdVbiWriter *self);

/* Forgets the captions that are waiting, and the last WSS and VPS. */
void gst_std_vbi_writer_flush (GstStdVbiWriter *self);

/* The raw layout that the device was last set to. */
const StdVbiLayout *gst_std_vbi_writer_get_layout (const GstStdVbiWriter *self);
