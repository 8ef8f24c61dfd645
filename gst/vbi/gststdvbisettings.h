/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The properties by which vbiparse and vbienc are told a layout: "layout",
 * "norm", and one for each field of the raw caps. */
#pragma once

#include "shared/gststdnorm.h"
#include "vbi/gststdvbicaps.h"

G_BEGIN_DECLS

/* The values of "layout" that are not a StdVbiCard. */
enum {
  GST_STD_VBI_LAYOUT_AUTO = -1,
  GST_STD_VBI_LAYOUT_T42 = -2,
  GST_STD_VBI_LAYOUT_SLICED = -3,
  GST_STD_VBI_LAYOUT_T34 = -4,
  GST_STD_VBI_LAYOUT_T33 = -5,
};

/* The properties take the ids below this one. */
#define GST_STD_VBI_SETTINGS_N_PROPERTIES 32

/* Its owner does the locking. */
typedef struct {
  gint layout;
  GstStdNorm norm;
  GstStructure *fields; /* the caps fields that were set */
} GstStdVbiSettings;

/* With @for_files, "layout" also offers the files that hold no samples. */
void gst_std_vbi_settings_install (GObjectClass *klass, gboolean for_files);

void gst_std_vbi_settings_init (GstStdVbiSettings *self);
void gst_std_vbi_settings_copy (
    GstStdVbiSettings *self, const GstStdVbiSettings *other);
void gst_std_vbi_settings_clear (GstStdVbiSettings *self);

void gst_std_vbi_settings_set (
    GstStdVbiSettings *self, guint id, const GValue *value, GParamSpec *pspec);
void gst_std_vbi_settings_get (
    const GstStdVbiSettings *self, guint id, GValue *value, GParamSpec *pspec);

/* Sets @form if the properties give it. */
gboolean gst_std_vbi_settings_get_form (
    const GstStdVbiSettings *self, GstStdVbiForm *form);

/* The value of "layout" for a file of sliced lines or packets. */
const char *gst_std_vbi_settings_form_name (GstStdVbiForm form);

/* Whether the properties, with what @layout has, leave nothing open. */
gboolean gst_std_vbi_settings_are_complete (
    const GstStdVbiSettings *self, const StdVbiLayout *layout);

/* Sets @lines to 525 or 625 if "lines", "framerate" or "norm" tells which, and
 * otherwise leaves it. Fails with STD_ERROR_SETTINGS if they disagree. */
gboolean gst_std_vbi_settings_get_lines (
    const GstStdVbiSettings *self, guint *lines, GError **error);

/* The layout of @card for the norm that is set, or else for @lines lines. */
StdVbiLayout gst_std_vbi_settings_card_layout (
    const GstStdVbiSettings *self, StdVbiCard card, guint lines);

/* Changes @layout, which holds what is known from elsewhere and is 0 for the
 * rest, as the properties say. Fails with STD_ERROR_SETTINGS if the result is
 * incomplete or impossible. */
gboolean gst_std_vbi_settings_apply (
    const GstStdVbiSettings *self, StdVbiLayout *layout, GError **error);

G_END_DECLS
