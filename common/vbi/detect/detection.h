/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the content of a raw file shows of its layout. */
#pragma once

#include "common/vbi/layout.h"
#include "common/vbi/service.h"

typedef enum {
  STD_VBI_CONTENT_FLAT, /* nothing above blanking */
  STD_VBI_CONTENT_NO_ROWS, /* a signal that does not repeat as rows do */
  STD_VBI_CONTENT_UNREADABLE, /* rows, of a known length, but no service */
  STD_VBI_CONTENT_KNOWN,
} StdVbiContent;

/* What the caps must state although the content does not show it. */
typedef enum {
  STD_VBI_ASSUMED_ROW_LENGTH = 1 << 0,
  STD_VBI_ASSUMED_LINE_COUNT = 1 << 1,
  STD_VBI_ASSUMED_LINES = 1 << 2,
} StdVbiAssumed;

/* A card with one of the norms that it samples in a way of its own. */
typedef struct {
  StdVbiCard card;
  v4l2_std_id norm;
  const char *norm_name;
  StdVbiLayout layout;
} StdVbiKnownLayout;

typedef struct {
  StdVbiContent content;
  StdVbiLayout layout; /* line numbers are 0 unless it is a known one */
  StdVbiKnownLayout known; /* norm is 0 if it is none */
  guint depth; /* bits of a sample that are in use */
  guint period; /* a frame is a multiple of so many rows; 0 if not shown */
  StdVbiServices services; /* that were read */
  StdVbiAssumed assumed;
} StdVbiDetection;

/* Steps through the known layouts. @index starts at 0. */
gboolean std_vbi_known_layout_next (guint *index, StdVbiKnownLayout *known);

/* Whether the content is known, and @layout would misread it. */
gboolean std_vbi_detection_contradicts (
    const StdVbiDetection *self, const StdVbiLayout *layout);

/* Known content in words and as the properties of vbiparse, or else what is
 * wrong with it, to follow a colon. Free with g_free(). */
char *std_vbi_detection_to_string (const StdVbiDetection *self);

/* The properties that are assumed, joined with ", ". Free with g_free(). */
char *std_vbi_assumed_to_string (StdVbiAssumed assumed);
