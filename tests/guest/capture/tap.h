/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Watches what leaves a source, without holding it up or keeping its buffers.
 *
 * vivid drops frames at random, so tests do not expect a number of losses. They
 * expect the account of them to be right. */
#pragma once

#include "support.h"

typedef struct Tap Tap;

/* On the element called @name, before the pipeline starts. The element owns
 * the tap, and must be a source to be audited. */
Tap *tap_new (TestPipeline *pipeline, const char *name);

GstElement *tap_source (const Tap *self);

/* The next buffer. The caller owns it. */
GstSample *tap_take (Tap *self);

/* The next buffer with @caps that is not flagged GAP. The caller owns it. */
GstSample *tap_take_good (Tap *self, const char *caps);

/* Waits for @n more buffers that are not flagged GAP. */
void tap_wait (Tap *self, guint n);

/* How many buffers so far had all of @flags. */
guint tap_count (Tap *self, GstBufferFlags flags);

/* How many different caps there have been in a row. */
guint tap_count_caps (Tap *self);

/* Waits for a few more frames and checks the whole run up to them:
 * - there was no error, and PTS and offsets always rose;
 * - each hole in the offsets has a GAP event before it ends, and then DISCONT;
 * - "stats", the drop messages and QoS count exactly the frames that were
 *   missing or filled, and the messages give their places;
 * - offsets and PTS kept pace with the driver's stamps.
 * Gives the number of frames in holes. */
guint64 tap_audit (Tap *self);

/* A running pipeline of stdsrc, vbisrc or both, with a tap on each. */
typedef struct {
  TestPipeline *pipeline;
  Tap *video, *vbi;
  Tap *taps[3]; /* those of the two that there are, and then NULL */
} Tapped;

/* Each of @video and @vbi is what follows the name of its source, up to the
 * sink, or NULL to leave that source out. Waits until frames flow. */
Tapped tapped_launch (const char *video, const char *vbi);

/* Audits every tap, and stops. */
void tapped_finish (Tapped *self);
