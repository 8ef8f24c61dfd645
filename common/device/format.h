/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Video formats, the same for the single- and the multi-planar API. */
#pragma once

#include "common/device/standard.h"

/* No pixel format has more. */
#define STD_MAX_PLANES 4

/* How large a driver's buffer is, plane by plane, in bytes. */
typedef struct {
  guint n_planes;
  guint32 sizes[STD_MAX_PLANES];
} StdBufferShape;

typedef struct {
  guint32 fourcc;
  guint32 width, height; /* of one buffer: a field's height with ALTERNATE */
  enum v4l2_field field;
  StdBufferShape shape;
  guint32 strides[STD_MAX_PLANES]; /* in a request, 0 leaves it to the driver */
  /* With defaults resolved, unless the colorspace itself is unknown. */
  enum v4l2_colorspace colorspace;
  enum v4l2_ycbcr_encoding encoding;
  enum v4l2_quantization quantization;
  enum v4l2_xfer_func transfer;
} StdFormat;

/* Sizes or frame rates: one value when min equals max. */
typedef struct {
  guint32 min_width, max_width, min_height, max_height;
} StdSizeRange;

typedef struct {
  StdFraction min, max;
} StdRateRange;

/* The buffer type for a video @role. */
enum v4l2_buf_type std_format_buffer_type (const StdNode *node, StdRole role);

/* The pixel formats on offer, as an array of guint32. */
GArray *std_format_list (const StdNode *node, StdRole role);

gboolean std_format_get (
    const StdNode *node, StdRole role, StdFormat *format, GError **error);

/* Replaces @format with what the driver would make of it, changing nothing. A
 * driver that cannot say is taken to agree. */
gboolean std_format_try (
    const StdNode *node, StdRole role, StdFormat *format, GError **error);

/* Replaces @format with what the driver really set. Sizes that no device could
 * have are an error. */
gboolean std_format_set (
    const StdNode *node, StdRole role, StdFormat *format, GError **error);

/* @format as it should be labelled under @standard. */
StdFormat std_format_with_true_colours (
    const StdFormat *format, const StdStandard *standard);

/* An array of StdSizeRange: those enumerated, or else the limits found by
 * trying. */
GArray *std_format_sizes (const StdNode *node, StdRole role, guint32 fourcc);

/* An array of StdRateRange for a size; empty if the driver does not say. */
GArray *std_format_rates (
    const StdNode *node, guint32 fourcc, guint32 width, guint32 height);

/* Whether @a is within 1% of @b, as 30 is of 29.97. */
gboolean std_rate_is_near (StdFraction a, StdFraction b);

/* Whether the driver lists a rate near @rate for a size, or lists none. */
gboolean std_format_has_rate (const StdNode *node, guint32 fourcc,
    guint32 width, guint32 height, StdFraction rate);

/* Asks for @wanted frames a second, unless that is 0, and returns the rate in
 * force: 0/1 if the driver does not say. */
StdFraction std_format_set_rate (
    const StdNode *node, StdRole role, StdFraction wanted);
