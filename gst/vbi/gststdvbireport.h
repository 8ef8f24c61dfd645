/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The v4l2std-vbi message: WSS, VPS and copy control, whenever they change. */
#pragma once

#include <gst/gst.h>

#include "common/vbi/payload.h"
#include "common/vbi/service.h"

G_BEGIN_DECLS

#define GST_STD_VBI_REPORTED_SERVICES (STD_VBI_WSS | STD_VBI_VPS | STD_VBI_CGMS)

/* The values reported last. Zeroed, it has reported nothing. */
typedef struct {
  StdVbiServices seen;
  guint64 wss, vps, cgms;
} GstStdVbiReport;

/* The message's structure if @line is valid and differs from the value
 * reported last, otherwise NULL. */
GstStructure *gst_std_vbi_report_line (
    GstStdVbiReport *report, const StdVbiLine *line, GstClockTime running_time);

G_END_DECLS
