/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Bytes of a raw file as 8-bit samples, and where they hold a signal. Private
 * to common/vbi. */
#pragma once

#include "common/vbi/layout.h"

typedef struct {
  const guint8 *data;
  gsize n;
  StdVbiFormat format; /* of the bytes */
  guint depth; /* bits in use: 8, 10, 12, 14 or 16 */
  guint skipped; /* 1 if the bytes began in the middle of a sample */

  /*< private >*/
  guint8 *storage;
} StdVbiSamples;

/* Whether @bytes look like samples of one byte or of two. */
StdVbiFormat std_vbi_guess_format (const guint8 *bytes, gsize size);

/* @bytes must stay valid until the samples are cleared. */
void std_vbi_samples_init (
    StdVbiSamples *self, const guint8 *bytes, gsize size, StdVbiFormat format);
void std_vbi_samples_clear (StdVbiSamples *self);

/* Whether nothing in @bytes rises above blanking but light noise, colour burst
 * and a frame counter. */
gboolean std_vbi_bytes_are_flat (
    const guint8 *bytes, gsize size, StdVbiFormat format);

/* The places, as gsize, where a signal begins after a long flat stretch. Each
 * is a few dozen samples early. */
GArray *std_vbi_samples_find_onsets (const StdVbiSamples *self);

/* Cuts the samples into rows of @length from @first on, and returns the starts,
 * as gsize, of those that hold a signal. */
GArray *std_vbi_samples_find_active_rows (
    const StdVbiSamples *self, gsize first, guint length);

/* The mean of @n samples from @first, which must all exist. */
guint std_vbi_samples_mean (const StdVbiSamples *self, gsize first, gsize n);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (StdVbiSamples, std_vbi_samples_clear)
