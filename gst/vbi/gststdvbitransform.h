/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The base of vbidec and vbienc: a converter between two pads.
 *
 * It is not a GstBaseTransform, because frames that were held back and the gaps
 * between them must leave in order, ahead of any new caps or segment. */
#pragma once

#include "vbi/gststdvbiconverter.h"

G_BEGIN_DECLS

#define GST_TYPE_STD_VBI_TRANSFORM (gst_std_vbi_transform_get_type ())
G_DECLARE_DERIVABLE_TYPE (GstStdVbiTransform, gst_std_vbi_transform, GST,
    STD_VBI_TRANSFORM, GstElement)

/* A subclass adds the pad templates "sink" and "src", and its debug category.
 */
struct _GstStdVbiTransformClass {
  GstElementClass parent_class;

  GstDebugCategory *debug_category;

  /* Both are optional, and are called on the streaming thread with the object
   * lock held whenever the output is negotiated. */

  /* Changes the default @options. */
  void (*get_options) (GstStdVbiTransform *self, GstStdVbiOptions *options);
  /* Chooses the @layout to draw @in in. @wanted is what downstream takes. */
  gboolean (*get_layout) (GstStdVbiTransform *self, const GstStdVbiInfo *in,
      const GstCaps *wanted, StdVbiLayout *layout, GError **error);
};

G_END_DECLS
