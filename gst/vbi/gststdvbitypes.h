/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The "services" and "recovery" properties. */
#pragma once

#include <gst/gst.h>

#include "common/vbi/service.h"

G_BEGIN_DECLS

typedef enum {
  GST_STD_VBI_RECOVERY_AUTO,
  GST_STD_VBI_RECOVERY_OFF,
  GST_STD_VBI_RECOVERY_REPEATS,
} GstStdVbiRecovery;

/* Flags whose values are StdVbiServices. */
#define GST_TYPE_STD_VBI_SERVICES (gst_std_vbi_services_get_type ())
GType gst_std_vbi_services_get_type (void);

#define GST_TYPE_STD_VBI_RECOVERY (gst_std_vbi_recovery_get_type ())
GType gst_std_vbi_recovery_get_type (void);

/* Floating specifications, for g_object_class_install_property(). The defaults
 * are STD_VBI_ALL_SERVICES and GST_STD_VBI_RECOVERY_AUTO. */
GParamSpec *gst_std_vbi_param_spec_services (void);
GParamSpec *gst_std_vbi_param_spec_recovery (void);

G_END_DECLS
