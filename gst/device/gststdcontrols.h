/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A video element's picture controls: the properties brightness, contrast,
 * saturation, hue and extra-controls, GstColorBalance and GstVideoOrientation.
 * What is set takes effect at once, and again whenever the device is opened.
 * Any thread. */
#pragma once

#include "device/gststdbinding.h"

typedef struct GstStdControls GstStdControls;

/* For G_DEFINE_TYPE_WITH_CODE. */
void gst_std_controls_add_interfaces (GType type);

/* The ids follow GST_STD_PROP_CONTROLS_FIRST. */
void gst_std_controls_install (GObjectClass *klass);

/* @element owns the result, and frees it when it is finalized. */
GstStdControls *gst_std_controls_attach (
    GstElement *element, GstStdBinding *binding);

/* FALSE for a property that is not a control. */
gboolean gst_std_controls_set_property (
    GstStdControls *self, guint id, const GValue *value);
gboolean gst_std_controls_get_property (
    GstStdControls *self, guint id, GValue *value);

/* Whether "extra-controls" names the control @key. */
gboolean gst_std_controls_has_extra (GstStdControls *self, const char *key);

/* Call after the device is opened or found again, without the binding's lock:
 * it posts a warning for each control that the device refuses. */
void gst_std_controls_apply (GstStdControls *self);
